"""The built-in formats. The parametrised tests cover every file in surveys/files/formats, including a new one."""

from datetime import UTC

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.clock import zone_named
from surveys.domain.problems import CruiseFileError
from surveys.files.mapped import read_known_layout
from surveys.files.mapping.fields import FieldReader
from surveys.files.mapping.formats import built_in_formats, default_species, match_formats
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.layouts import layouts_for
from surveys.files.mapping.model import parse_mapping
from surveys.files.sheets.grids import Grid

each_format = pytest.mark.parametrize("mapping", built_in_formats().values(), ids=built_in_formats())


def example_grid(part):
    """Return the smallest file that a part should recognise."""
    if part.width:
        return Grid("example.csv", "example", [["1"] * part.width])
    formulas = [formula for rule in part.rules.values() for formula in formulas_of(rule.source)]
    headings = part.recognise or [heading for formula in formulas for heading in formula.columns]
    return Grid("example.csv", "example", [list(headings), ["1"] * len(headings)])


@each_format
def test_a_format_names_real_fields_with_valid_rules(mapping):
    species = built_in_species()[mapping.species] if mapping.species else default_species()
    zone_named(mapping.timezone or "UTC")
    assert mapping.name
    for part in (part for part in mapping.parts if part.has_records):
        layout = layouts_for(species)[part.holds]
        assert {field.name for field in layout.fields if field.required} <= set(part.rules)
        for name, rule in part.rules.items():
            assert layout.field(name), f"{part.holds} has no field {name}"
            FieldReader(layout.field(name), rule, UTC, {})


@each_format
def test_no_other_format_takes_a_formats_files(mapping):
    matches = match_formats([example_grid(part) for part in mapping.parts], built_in_formats().values())
    assert [match and match.mapping.name for match in matches] == [mapping.name] * len(mapping.parts)
    assert [match.part for match in matches] == mapping.parts


def test_gulf_tows_share_the_area_of_their_cruise():
    table = (
        "year,trajet,station,bongo,lat,lon,n,n_m2,total_area\n"
        "2019,1,4.1,B,47.5,-63,12,3,6e9\n"
        "2019,1,4.2,B,47.8,-63,0,0,6e9\n"
    )
    (cruise,) = read_known_layout({"tows.csv": table.encode()}, answers={}, filters=[])
    assert cruise.code == "gulf-2019-1"
    assert cruise.tows.tow.tolist() == ["4.1", "4.2"]
    assert cruise.tows.stage_1.tolist() == [12, 0]
    assert cruise.tows.station_area_km2.tolist() == [3000, 3000]


def test_the_example_in_an_error_is_how_the_key_is_written():
    columns = {"sex": {"source": "[Sx]", "codes": {"H": "F"}}}
    with pytest.raises(CruiseFileError, match=r'columns\.sex\.codes should be text in quotes, such as codes = "…"'):
        parse_mapping({"name": "A mapping", "file": [{"holds": "fish", "columns": columns}]}, "m.toml")
