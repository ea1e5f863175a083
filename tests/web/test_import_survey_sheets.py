"""Grids, dates and a second species' columns, through the import assistant and into stored cruises."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from surveys.models import Cruise, GridCell, Import
from surveys.stored_tables import cruise_tables
from tests.surveys.files.test_survey_sheets import DATES, SOUTHERN_TOW, egg_sheet, grid
from tests.web.support import Screen, assert_history_is_whole
from tests.web.test_import import act, upload

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
EGGS = egg_sheet({}, {"Period": 5}, SOUTHERN_TOW)


def import_files(client, files, **choices):
    record = upload(client, files)
    if choices:
        Screen(client, "import-match", record.pk).save(**choices)
    Screen(client, "import-match", record.pk).save()
    act(client, record, action="import")
    record.refresh_from_db()
    assert record.imported_at
    return record


def cells_by_cruise():
    return sorted(GridCell.objects.values_list("cruise__code", "code"))


def test_the_chosen_species_is_read_from_its_own_columns(biologist):
    import_files(biologist, {"eggs.csv": EGGS, "dates.csv": DATES, "w.csv": grid("w", 50)}, species="horse-mackerel")
    cruise = cruise_tables(Cruise.objects.get(code="MEGS-2019-W4"))
    assert (cruise.species.key, cruise.tows.stage_1[0], cruise.tows.fraction_sorted[0]) == ("horse-mackerel", 3, 0.25)
    assert (cruise.component, cruise.season_end, cruise.grid.cell.tolist()) == ("W", date(2019, 8, 7), ["w50"])
    assert "is not used there" not in " ".join(map(str, cruise.notes))
    assert "is not used there" in " ".join(map(str, cruise_tables(Cruise.objects.get(code="MEGS-2019-S4")).notes))


def test_a_link_can_choose_the_species_that_is_added_to_stored_cruises(biologist):
    import_files(biologist, {"eggs.csv": EGGS})
    uploads = [SimpleUploadedFile("eggs.csv", EGGS.encode())]
    biologist.post(reverse("import") + "?species=horse-mackerel", {"uploads": uploads})
    Screen(biologist, "import-match", Import.objects.last().pk).save()
    act(biologist, Import.objects.last(), action="import")
    cruise = Cruise.objects.get(code="MEGS-2019-W4")
    assert [cruise_tables(view).tows.stage_1[0] for view in cruise.each_species()] == [7, 3]


def test_dates_and_grids_can_follow_the_tows(biologist):
    import_files(biologist, {"eggs.csv": EGGS})
    dates = import_files(biologist, {"dates.csv": DATES})
    cruise = Cruise.objects.get(code="MEGS-2019-W5")
    assert (cruise.start_date, cruise.season_start) == (date(2019, 6, 1), date(2019, 2, 5))

    import_files(biologist, {"w.csv": grid("w", 50)})
    assert cells_by_cruise() == [("MEGS-2019-W4", "w50"), ("MEGS-2019-W5", "w50")]
    import_files(biologist, {"own.csv": "Rectangle,West,East,South,North\nA,-9,-8,43,44"}, code="MEGS-2019-S4")
    assert cells_by_cruise()[0] == ("MEGS-2019-S4", "A")

    act(biologist, dates, action="undo")
    assert not Cruise.objects.exclude(start_date=None).exists()
    assert_history_is_whole()
