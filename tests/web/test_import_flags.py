"""The plausibility flags in the preview of an import."""

from dataclasses import replace

import pytest

from epmsite.text import Message
from surveys.commands.import_report import preview_lines
from surveys.files.writing import cruise_files
from surveys.importing.previews import stored_preview
from surveys.models import Cruise
from surveys.quality.checks import findings_of
from surveys.store import store_cruise
from tests.support import edited, simulated, with_values
from tests.web.support import Screen, client_of
from tests.web.test_import import act, upload

pytestmark = pytest.mark.django_db
TICK = 'name="has_seen_doubts"'
HEAVY_GONAD = with_values([2], gonad_weight_g=99.0)


def files_of(cruise):
    return {name: content.decode() for name, content in cruise_files(cruise).items()}


def gonad_places(record):
    record.refresh_from_db()
    groups = [group for group in stored_preview(record).flag_groups if "Ovaries or testes" in str(group.title)]
    return [str(flag.place) for group in groups for flag in group.flags]


def test_the_browser_waits_at_the_flags_of_a_new_folder_but_a_released_post_does_not(biologist):
    files = files_of(edited(simulated(trawls=4), fish=HEAVY_GONAD))
    assert "pause_for_doubts" in biologist.get("/cruises/import/").text
    record = upload(biologist, files, pause_for_doubts="yes")
    assert not Cruise.objects.exists()
    assert gonad_places(record) == ["Trawl 1, fish 3 (fish.csv, row 4)"]
    assert TICK in biologist.get(record.get_absolute_url()).text
    printed = "\n".join(preview_lines(stored_preview(record)))
    assert "  Trawl 1, fish 3 (fish.csv, row 4): The gonad weighs 99 g" in printed
    assert upload(biologist, files).imported_at
    cruise_url = Cruise.objects.get().get_absolute_url()
    assert "The gonad weighs 99 g" in biologist.get(cruise_url).text
    assert "The gonad weighs 99 g" not in client_of("stager").get(cruise_url).text


def test_a_clean_folder_is_imported_at_once(biologist):
    assert upload(biologist, files_of(simulated(trawls=4)), pause_for_doubts="yes").imported_at


def test_the_flags_are_those_that_would_be_open_afterwards(biologist):
    clean = simulated(trawls=4)
    cruise = store_cruise(edited(clean, fish=with_values([2, 5, 7], gonad_weight_g=99.0)))
    *_others, accepted = findings_of(cruise)["gonads"]
    Screen(biologist, "quality", cruise.pk).save(finding=accepted, note="Weighed twice")

    # The files correct fish 3, spoil fish 1, and lack fish 6 and 8.
    fish = with_values([0], gonad_weight_g=98.0)(with_values([2], gonad_weight_g=0.5)(clean.fish.copy()))[:4]
    record = upload(biologist, files_of(replace(clean, fish=fish, ovary_samples=clean.ovary_samples[:0])))
    assert gonad_places(record) == ["Trawl 1, fish 1 (fish.csv, row 2)", "Trawl 1, fish 6"]
    act(biologist, record, action="import")
    assert len(findings_of(cruise)["gonads"]) == 3


def test_a_doubtful_reading_stands_apart_from_the_notes(biologist):
    record = upload(biologist, files_of(simulated(trawls=4)))
    preview = stored_preview(record)
    assert not preview.has_doubts
    preview.notes = [Message("doubtful_reading.made_up", {}, "A row is odd.")]
    assert preview.has_doubts
    assert preview_lines(preview)[-1] == "Check: A row is odd."
