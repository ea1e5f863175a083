"""A doubtful reading of a mapped file stays with its cruise, until the file is imported again without it."""

import pytest

from surveys.domain.problems import is_doubtful_reading
from surveys.models import Cruise, Import
from surveys.stored_tables import cruise_tables
from tests.surveys.files.test_applied_formats import CATCHES, EH_HEADER, EM_HEADER, HAULS, adults, egg_sheet, haul
from tests.web.support import Screen
from tests.web.test_import import act, upload
from tests.web.test_import import epm as epm

pytestmark = pytest.mark.django_db


@pytest.fixture
def store(epm, tmp_path):
    def store(name, text, *flags):
        (tmp_path / name).write_text(text)
        return epm("import", tmp_path / name, "--code", "C", "--update", *flags)

    return store


def doubts():
    return [str(note) for note in cruise_tables(Cruise.objects.get()).notes if is_doubtful_reading(note)]


def test_a_doubt_goes_when_its_own_file_is_imported_without_it(store):
    store("eggs.csv", egg_sheet((2019, 3), (2019, 4)))
    store("adults.csv", adults(0, 1))
    assert [doubt.split(":")[0] for doubt in doubts()] == ["eggs.csv", "adults.csv"]
    # No stored value changes: the period and the fish's year are not stored.
    store("eggs.csv", egg_sheet((2019, 4), (2019, 4)))
    assert doubts() == ["adults.csv: These fish are of 2022, but the tows of cruise C are of 2019."]
    assert "already stored" in store("adults.csv", adults(0, 1))[1]
    store("adults.csv", adults(0, 1).replace("2022", "2019"))
    assert doubts() == []


def test_mackerel_is_not_added_to_a_stored_cruise_of_another_species(store):
    store("hauls.csv", "\n".join([EH_HEADER, *HAULS]), "--species", "name:Sardina pilchardus")
    status, text = store("eggs.csv", egg_sheet((2019, 4)))
    assert status == 1
    assert "Atlantic mackerel" in text


def test_catches_that_come_after_their_hauls_tell_of_the_empty_ones(store):
    store("hauls.csv", "\n".join([EH_HEADER, *HAULS]), "--species", "atlantic-mackerel")
    store("catches.csv", "\n".join([EM_HEADER, *CATCHES[:2]]))
    assert "2 stored tows have no row" in doubts()[0]


def test_the_ices_upload_form_imports_in_the_browser_and_as_a_saved_mapping(biologist):
    # The measurements begin below the rows that the page for matching is given.
    hauls = [*HAULS, *(haul(f"H{number}") for number in range(70))]
    for code in ("first", "second"):
        record = upload(biologist, {"2020DE.csv": "\n".join([*hauls, *CATCHES])})
        Screen(biologist, "import-match", record.pk).save({"code": code, "species": "atlantic-mackerel"})
        if not Import.objects.get(pk=record.pk).preview:
            Screen(biologist, "import-match", record.pk).save({})
        assert "built-in layout “ICES Eggs and Larvae records”" in act(
            biologist, record, action="save_mapping", name="Ours"
        )
        act(biologist, record, action="import")
        assert cruise_tables(Cruise.objects.get(code=code)).tows.stage_1.tolist() == [17] + [0] * 72


def test_tows_are_compared_with_the_year_of_fish_that_came_first(store):
    store("adults.csv", adults(0, 1))
    assert doubts() == []
    store("eggs.csv", egg_sheet((2019, 4)))
    assert doubts() == ["adults.csv: These fish are of 2022, but the tows of cruise C are of 2019."]
    store("eggs.csv", egg_sheet((2022, 4)))
    assert doubts() == []
