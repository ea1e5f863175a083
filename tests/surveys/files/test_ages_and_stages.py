"""The columns that describe a fish: they are read, but never at the cost of the file or of another field."""

import pytest

from surveys.domain.problems import Findings
from surveys.files.mapped import grids_of, mapping_for, read_tables
from tests.support import shared, small_cruise
from tests.surveys.files.columns_support import notes_of, questions, read


@pytest.mark.parametrize(
    "headings",
    [
        ("Age", "Otolith no.", "Maturity stage", "POF stage"),
        ("Edad (años)", "Nº otolito", "Estado de madurez", "Estadio FPO"),
        ("Idade", "Otólito", "Estado de maturação", "Estádio do FPO"),
        ("Âge", "N° d'otolithe", "Stade de maturité", "Stade des FPO"),
    ],
)
def test_they_are_read_in_four_languages(headings):
    columns = dict(zip(headings, ([3] * 4, ["07"] * 4, ["IV"] * 4, ["II"] * 4), strict=True))
    fish = read(fish={"mature": ["yes"] * 4, "pof": [1] * 4, **columns}).fish
    assert fish.iloc[0][["age_years", "otolith", "maturity_stage", "follicle_stage"]].tolist() == [3, "07", "IV", "II"]


def test_a_cell_that_is_no_age_is_named_and_keeps_its_fish():
    cruise = read(fish={"Age": ["3+", -9, 2018, "IV"]})
    assert cruise.fish.age_years.isna().tolist() == 4 * [True]
    for words in (
        "Row 2 has “3+”. That fish was read as not aged, so too few fish seem that old",
        "Row 5 has “IV”, which is not an age",
        "1 fish has “-9”",
        "Row 4 has “2018”, which looks like a year",
    ):
        assert words in notes_of(cruise)


def test_a_stage_can_still_say_who_is_mature():
    fish = {"Maturity stage": [1, 2, 2, 2]}
    assert questions(fish=fish) == ["column.fish.maturity_stage.mature"]
    answers = {"column.fish.maturity_stage.mature": "read"}
    answers |= {"mature.fish.maturity_stage.1": "no", "mature.fish.maturity_stage.2": "yes"}
    read_fish = read(fish=fish, answers=answers).fish
    assert (read_fish.mature.tolist(), read_fish.maturity_stage.tolist()) == ([False, True, True, True], list("1222"))


def test_a_stage_that_is_read_as_days_is_not_also_a_stage():
    fish = read(fish={"POF stage": [0, 1, 2, 1]}, answers={"column.fish.pof_stage.pof": "read"}).fish
    assert (fish.pof.tolist(), fish.follicle_stage.isna().all()) == (list("0121"), True)


def test_an_ordinary_sheet_of_fish_is_suggested_as_fish():
    text = b"Haul,Fish ID,Year,Total length,Total weight,Gonad weight,Sex\n1,1,2022,350,400,30,F\n"
    [part] = mapping_for(grids_of({"sheet.csv": text}, Findings()), [], {}).parts
    assert part.holds == "fish"


def test_a_plan_of_stations_is_not_a_grid():
    cruise = read(grid_csv=b"station,lat,lon\n1,50,-12\n2,51,-11\n")
    assert cruise.grid.empty
    assert "grid.csv: This file was not read." in notes_of(cruise)


def test_an_acoustic_biomass_is_the_given_weight_and_not_the_catch():
    cruise = small_cruise(trawls="trawl,Acoustic biomass (t)\nA,30\nB,28\nC,100\n")
    assert cruise.trawls.haul_weight.tolist() == [30, 28, 100]
    assert cruise.trawls.catch_kg.isna().all()


def test_every_real_reading_is_an_age_or_is_named():
    files = {"adults.csv": shared("data/raw/mackerel2022_adults.csv").read_bytes()}
    [cruise] = read_tables(files, {}, [], default_code="adults")
    assert (len(cruise.fish), cruise.fish.age_years.count(), cruise.fish.age_years.max()) == (6050, 3066 - 14 - 5, 16)
    assert "14 fish have “-9”, “no reading”" in notes_of(cruise)
    assert "Those 5 fish were read as not aged" in notes_of(cruise)
