"""The syntax of a mapping file in docs/import.md: its example runs, and it leaves nothing out."""

import re
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError
from surveys.domain.units import other_units
from surveys.files.mapped import read_tables
from surveys.files.mapping.formats import default_species
from surveys.files.mapping.layouts import HOLDS_CHOICES, TRAWL_PREFIX, layouts_for
from surveys.files.mapping.model import Part, parse_mapping

MANUAL = (Path(__file__).parents[3] / "docs/import.md").read_text("utf-8").partition("## Mapping files")[2]
EXAMPLES = dict(re.findall(r"```(\w+)\n(.*?)```", MANUAL, re.DOTALL))
MAPPING = parse_mapping(tomllib.loads(EXAMPLES["toml"]), "example.toml")


def read_example(species_key):
    files = {"tows.csv": EXAMPLES["csv"].encode()}
    return read_tables(files, {}, [], built_in_species()[species_key], chosen=MAPPING)


@pytest.mark.parametrize(("key", "eggs"), [("atlantic-mackerel-lockwood", [14, 0]), ("horse-mackerel", [3, 5])])
def test_the_example_gives_its_two_tows(key, eggs):
    [cruise] = read_example(key)
    tows = cruise.tows
    assert (cruise.code, tows.tow.tolist(), tows.stage_1.tolist()) == ("S24", ["S24-1", "S24-2"], eggs)
    assert (tows.time[0].isoformat(), tows.gear[0]) == ("2024-04-03T21:30:00+00:00", "Gulf VII")
    numbers = tows[["longitude", "temperature_c", "sampled_area_m2", "fraction_sorted"]].to_numpy().tolist()
    assert numbers == [[-10.25, 11.5, 0.5, 0.5], [-10.25, 12.4, 0.5, 1]]


def test_the_example_is_refused_for_another_species_and_survives_saving():
    with pytest.raises(CruiseFileError, match="but none for Northern anchovy"):
        read_example("northern-anchovy")
    assert parse_mapping(tomllib.loads(MAPPING.toml()), "saved.toml") == MAPPING


def test_every_key_kind_of_file_field_and_unit_is_listed():
    words = {field.name for field in fields(Part)} - {"rules"} | set(HOLDS_CHOICES)
    for layout in layouts_for(default_species()).values():
        words |= {unit for field in layout.fields for unit in other_units(field)}
        further_fields = {field.name for field in layout.fields} - set(layout.table.names)
        words |= {name for name in further_fields if not name.startswith(TRAWL_PREFIX)}
    assert {word for word in words if f"`{word}`" not in MANUAL} == set()
