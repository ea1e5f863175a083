"""The scales of maturity and of follicles in a profile's file. Every scale here is made up."""

from dataclasses import replace

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.plausibility.fish_stages import STAGES
from surveys.domain.plausibility.survey import Survey
from surveys.domain.problems import CruiseFileError
from surveys.domain.profile_document import parse_species, species_document
from surveys.files.folder import read_files
from surveys.files.writing import cruise_files, cruise_workbook
from tests.support import small_cruise


def mackerel_with(**tables):
    return parse_species(species_document(built_in_species()["atlantic-mackerel"]) | tables, "profile.toml")


def test_no_built_in_profile_has_a_table_of_spawning_days():
    assert not any(species.follicles.table for species in built_in_species().values())


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["A 0-24 0.5 0.4 0 0"], "add up to 0.9"),
        (["A 0-24 50 50 0 0"], "add up to 100"),
        (["A 0-24 1.5 -0.5 0 0"], "A row needs"),
        (["A 0-24 1 0 0"], "A row needs"),
        (["A 0-24 nan 0 0 0"], "A row needs"),
        (["A 6-6 1 0 0 0"], "two hours should differ"),
        (["A 0-25 1 0 0 0"], "two hours should differ"),
        (["A 0-12 1 0 0 0", "A 12:30-24 1 0 0 0"], "no row for the stage “A” at 12:00"),
        (["A 18-7 1 0 0 0", "A 6-18 1 0 0 0"], "two rows for the stage “A” at 06:00"),
        (["A 0-24 1 0 0 0", "B 0-24 1 0 0 0"], "“B”, which is not in follicles.stages"),
        (["A 0-12 1 0 0 0", "A 12-0 0 1 0 0"], "follicles.clock is needed"),
    ],
)
def test_a_faulty_table_is_refused(rows, words):
    with pytest.raises(CruiseFileError, match=words):
        mackerel_with(follicles={"stages": ["A"], "table": rows})


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"follicles": {"stages": ["A", "B"], "table": ["A 0-24 1 0 0 0"]}}, "no row for the stage “B”"),
        ({"follicles": {"stages": ["A", "a"]}}, "each with a different name"),
        ({"maturity": {"stages": ["1", "2"]}}, "maturity.mature is needed"),
        ({"maturity": {"stages": ["1"], "mature": ["2"]}}, "not in maturity.stages"),
        ({"maturity": {"stages": ["1", "2"], "mature": ["2"], "hydrated": ["1"]}}, "not in maturity.mature"),
    ],
)
def test_a_faulty_scale_is_refused(tables, words):
    with pytest.raises(CruiseFileError, match=words):
        mackerel_with(**tables)


def test_scales_survive_both_kinds_of_export():
    species = mackerel_with(
        maturity={"stages": ["1", "2"], "mature": ["2"], "hydrated": ["2"], "source": "Made up"},
        follicles={
            "stages": ["1 a"],
            "clock": "solar",
            "table": ["1 a 18:20-6 0,33 .33 0.33 0", "1 a 6-18:20 0 1 0 0"],
        },
    )
    assert species.follicles.spawning_days("1 a", hour=0) == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0])
    cruise = replace(small_cruise(), species=species)
    assert read_files(cruise_files(cruise).items()).species == species
    assert read_files([("cruise.xlsx", cruise_workbook(cruise))]).species == species


def test_a_stage_that_is_not_on_the_scale_is_flagged():
    species = mackerel_with(maturity={"stages": ["1", "2"], "mature": ["2"]})
    fish = [
        {"trawl": "A", "fish": str(number), "maturity_stage": stage} for number, stage in enumerate(["2.0", "7", None])
    ]
    assert [flag.key for flag in STAGES.find(Survey(species, {"fish": fish}))] == [("A", "1")]
