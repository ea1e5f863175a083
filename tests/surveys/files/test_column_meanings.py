"""An unread column that may be a needed one is read or asked about, and any other is left in peace."""

from dataclasses import replace

import pandas as pd
import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import Findings, is_doubtful_reading
from surveys.domain.species_names import is_species
from surveys.files.mapped import grids_of, mapping_for, read_mapped
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.model import parse_mapping
from tests.surveys.files.columns_support import FISH, TOWS, as_csv, notes_of, questions, read

ANCHOVY = built_in_species()["northern-anchovy"]
MACKEREL = built_in_species()["atlantic-mackerel"]


@pytest.mark.parametrize(
    ("verdict", "names"),
    [
        (True, ["Engraulis mordax Girard, 1854", "E. mordax", "NPA", "Anchoa", "ANCHOVY", "northern-anchovy"]),
        (
            False,
            ["Sardinops sagax", "Engraulis ringens", "PIL", "sardinha", "European anchovy", "Lipolagus ochotensis"],
        ),
        (None, ["31", "Engraulis mordx", "anchovvy", "Engraulis", "Mixed catch", "Anchoa chica"]),
    ],
)
def test_names_of_a_species(verdict, names):
    assert [is_species(ANCHOVY, name) for name in names] == [verdict] * len(names)


def test_a_profile_with_only_a_common_name_is_not_told_from_its_namesakes():
    sardine = replace(ANCHOVY, key="sardine", name="Sardine", scientific_name="")
    assert [is_species(sardine, name) for name in ("sardine", "Sardina pilchardus", "ANE")] == [True, None, False]


@pytest.mark.parametrize(
    ("heading", "own", "other"),
    [("species", "Scomber scombrus", "Scomber colias"), ("Especie", "Caballa", "Jurel"), ("code", "MAC", "HOM")],
)
def test_only_the_fish_of_the_cruises_species_are_read(heading, own, other):
    cruise = read(fish={heading: [own, other, own, other]})
    assert list(cruise.fish.fish) == ["1", "3"]
    assert f"2 rows of “{other}” were not" in notes_of(cruise)


def test_unknown_and_blank_species_are_asked_about_one_by_one():
    fish = {"sp": ["17", "MAC", "", "HOM"]}
    assert questions(fish=fish) == ["species.fish.sp.17", "species.fish.sp.blank"]
    answers = {"species.fish.sp.17": "read", "species.fish.sp.blank": "skip"}
    assert list(read(fish=fish, answers=answers).fish.fish) == ["1", "2"]
    assert questions(fish={"sp": ["HOM"] * 4}) == ["species.fish.sp.hom"]


def test_a_tow_with_only_another_species_is_kept():
    tows = {"tow": [1, 1, 2, 3], "latitude": [50, 50, 52, 53], "species": ["HOM", "MAC", "MAC", "HOM"]}
    assert questions(tows=tows) == ["unlisted"]
    assert list(read(tows=tows, answers={"unlisted": "zero"}).tows.stage_1) == [8, 0, 0]
    assert pd.isna(read(tows=tows, answers={"unlisted": "uncounted"}).tows.stage_1[2])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("valid", ["yes", "no", "yes", "yes"]),
        ("Válido", ["Sí", "No", "Sí", "Sí"]),
        ("use_tow", [1, 0, 1, 1]),
        ("discard", ["", "x", "", ""]),
        ("QC", ["OK", "bad", "OK", ""]),
        ("status", ["", "Do not use", "", ""]),
    ],
)
def test_a_clear_flag_excludes_its_tow(heading, cells):
    cruise = read(tows={heading: cells})
    assert list(cruise.tows.left_out.notna()) == [False, True, False, False]
    assert "1 row is excluded" in notes_of(cruise)


@pytest.mark.parametrize(
    ("table", "heading", "cells", "word"),
    [
        ("tows", "qc", [1, 4, 1, 1], "4"),
        ("tows", "elhaulflag", ["", "U", "", ""], "u"),
        ("tows", "ok", ["y", "", "y", "y"], "blank"),
        ("tows", "remarks", ["calm", "invalid", "", "rain"], "invalid"),
        ("fish", "valid", ["yes", "no", "yes", "yes"], "no"),
    ],
)
def test_an_unclear_flag_is_asked_about(table, heading, cells, word):
    changes = {table: {heading: cells}}
    setting = f"flag.{table}.{heading}.{word}"
    assert questions(**changes) == [setting]
    excluded = getattr(read(**changes, answers={setting: "exclude"}), table).left_out
    assert list(excluded.notna()) == [False, True, False, False]
    assert getattr(read(**changes, answers={setting: "include"}), table).left_out.isna().all()


@pytest.mark.parametrize(
    ("table", "heading", "field"),
    [
        ("fish", "gonad wt", "gonad_weight_g"),
        ("fish", "Peso", "weight_g"),
        ("tows", "stage 2 (n)", "stage_2"),
        ("tows", "Stage 2 (N)", "stage_2"),
        ("tows", "n_stage_2", "stage_2"),
        ("tows", "Estádio II", "stage_2"),
        ("tows", "Température", "temperature_c"),
        ("tows", "Tow depth", "depth_m"),
    ],
)
def test_a_heading_with_one_meaning_is_read(table, heading, field):
    assert list(getattr(read(**{table: {heading: [3, 4, 5, 6]}}), table)[field]) == [3, 4, 5, 6]


@pytest.mark.parametrize(
    ("table", "heading", "field"),
    [
        ("fish", "wieght_g", "weight_g"),
        ("fish", "ovary_mass", "gonad_weight_g"),
        ("fish", "fecundity", "batch_fecundity"),
        ("tows", "stge_2", "stage_2"),
        ("tows", "stage_2_live", "stage_2"),
        ("tows", "temp_10m", "temperature_c"),
        ("tows", "desintegrated", "disintegrated"),
        ("tows", "stage_1_recount", "stage_1"),
    ],
)
def test_a_heading_that_is_like_a_field_is_asked_about(table, heading, field):
    changes = {table: {heading: [3, 4, 5, 6]}}
    setting = f"column.{table}.{heading}.{field}"
    assert questions(**changes) == [setting]
    assert list(getattr(read(**changes, answers={setting: "read"}), table)[field]) == [3, 4, 5, 6]
    assert getattr(read(**changes, answers={setting: "ignore"}), table)[field][0] != 3


def test_columns_that_compete_are_asked_about_only_if_they_differ():
    weights = {"weight_g": [10, 11, 12, 13]}
    assert read(fish=weights | {"weight_corrected": [10, 11, 12, 13]}).fish.weight_g[0] == 10
    assert questions(fish=weights | {"weight_corrected": [9, 11, 12, 13]}) == ["column.fish.weight_corrected.weight_g"]


def test_a_corrected_column_that_is_filled_in_part_replaces_only_those_rows():
    fish = {"weight_g": [10, 11, 12, 13], "weight_corrected": [9, "", "", ""]}
    answers = {"column.fish.weight_corrected.weight_g": "read"}
    assert list(read(fish=fish, answers=answers).fish.weight_g) == [9, 11, 12, 13]


def test_the_parts_of_a_stage_are_added():
    tows = {"stage_1": None, "Stage IA": [1, 2, 3, 4], "Stage IB": [10] * 4}
    assert list(read(tows=tows, answers=dict.fromkeys(questions(tows=tows), "read")).tows.stage_1) == [11, 12, 13, 14]


def test_depth_beside_a_tow_depth_is_the_sea_bed():
    for heading in ("Depth", "Depth (m)", "Profundidad"):
        assert list(read(tows={heading: [90, 900, 300, 80], "Tow depth (m)": [70] * 4}).tows.depth_m) == [70] * 4


def test_depth_alone_is_asked_about_if_it_looks_like_the_sea_bed():
    assert read(tows={"Depth": [200, 200, 50, 100], "volume_m3": [140, 150, 36, 70]}).tows.depth_m[2] == 50
    for depths in ([200, 1600, 900, 250], [80, 300, 150, 110]):
        tows = {"Depth (m)": depths, "volume_m3": [3.5, 3.6, 3.4, 3.5]}
        (setting,) = questions(tows=tows)
        assert list(read(tows=tows, answers={setting: "read"}).tows.depth_m) == depths
        assert read(tows=tows, answers={setting: "ignore"}).tows.depth_m.isna().all()


def test_a_measure_with_several_usual_units_is_asked_about():
    changes = {"tows": {"Station area": [100] * 4}, "fish": {"Length": [38] * 4}}
    length_setting, area_setting = sorted(questions(**changes))
    cruise = read(**changes, answers={area_setting: "nmi2", length_setting: "cm"})
    assert cruise.tows.station_area_km2[0] == pytest.approx(342.99, abs=0.01)
    assert cruise.fish.length_mm[0] == 380


def test_a_column_that_the_user_names_is_asked_about_if_its_unit_is_unknown():
    fish = {"Weight (arrobas)": [2] * 4}
    answers = dict.fromkeys(questions(fish=fish), "read")
    (setting,) = questions(fish=fish, answers=answers)
    assert read(fish=fish, answers=answers | {setting: "kg"}).fish.weight_g[0] == 2000


def test_fish_that_were_picked_on_purpose():
    assert list(read(fish={"kind": ["random", "Dirigido"] * 2}).fish.random_sample) == [True, False] * 2
    fish = {"Sampling": ["R", "D"] * 2}
    answers = dict(zip(questions(fish=fish), ("random", "picked"), strict=True))
    assert list(read(fish=fish, answers=answers).fish.random_sample) == [True, False] * 2


def test_a_column_of_units():
    assert list(read(fish={"Weight": [1, 2, 3, 4], "unit": ["kg", "g", "g", ""]}).fish.weight_g) == [1000, 2, 3, 4]
    both = {"Weight": [1] * 4, "Gonad weight": [20] * 4}
    assert read(fish=both | {"weight_unit": ["kg"] * 4}).fish.gonad_weight_g[0] == 20
    assert questions(fish=both | {"units": ["kg"] * 4}) == [
        "joins.fish.units.weight_g",
        "joins.fish.units.gonad_weight_g",
    ]
    assert any(map(is_doubtful_reading, read(fish=both | {"units": ["stone"] * 4}).notes))


@pytest.mark.parametrize(
    ("columns", "field", "expected"),
    [
        ({"time": ["2020-02-01 21:30"] * 4, "watch": ["+01:00"] * 4}, "time", "2020-02-01 21:30:00+01:00"),
        ({"longitude": [12] * 4, "side": ["W"] * 4}, "longitude", "-12.0"),
    ],
)
def test_a_leftover_piece_of_a_time_or_position_is_asked_about(columns, field, expected):
    (setting,) = questions(tows=columns)
    assert str(read(tows=columns, answers={setting: "read"}).tows[field][0]) == expected


def test_ordinary_further_columns_raise_no_question():
    tows = {
        "latitude": [50.5] * 4,
        "temperature_c": [10] * 4,
        "temp_50m": [9] * 4,
        "air_temp": [7] * 4,
        "Lat min": [0] * 4,
        "salinity": [35.1] * 4,
        "bottom_depth": [900] * 4,
        "leg": [1, 1, 2, 2],
        "beaufort": [1, 2, 3, 4],
        "sampled_area_m2": [2] * 4,
        "standard_haul_factor": [4.8, 2, 4, 1],
        "sorted_by": ["AB"] * 4,
        "valid": ["yes"] * 4,
        "qc": ["A"] * 4,
        "wind_from": ["N", "S", "S", "N"],
        "displacement_volume_ml": [12, 8, 9, 30],
    }
    fish = {"weight_g": [300] * 4, "liver_weight": [4] * 4, "gonad_free_weight": [280] * 4, "species": ["MAC"] * 4}
    assert not any(map(is_doubtful_reading, read(tows=tows, fish=fish | {"age": [1, 2, 4, 1]}).notes))


def read_by_mapping(files, change=lambda document: None, answers=None):
    """Read files by the suggested mapping, after a round trip through its document, which may be changed."""
    grids = grids_of({name: as_csv(columns) for name, columns in files.items()}, Findings())
    document = mapping_for(grids, [], {}).document()
    change(document)
    into = Draft("A", MACKEREL, {"timezone": "UTC"})
    return read_mapped(grids, parse_mapping(document, "mapping"), into, answers or {}, Findings())


def test_a_suggested_mapping_asks_and_one_that_a_person_wrote_does_not():
    files = {"plankton.csv": TOWS | {"q": [1, 0.5, 0.25, 1], "qc": [1, 4, 1, 1]}}
    assert [problem.setting for problem in read_by_mapping(files).problems] == ["flag.tows.qc.4", "split.tows.q"]
    reading = read_by_mapping(files, lambda document: document["file"][0].pop("ask_about_unread"))
    assert not reading.problems
    assert not any(is_doubtful_reading(note.message) for note in reading.notes)


def test_a_written_mapping_that_misses_a_split_or_a_species_gives_a_check():
    def as_written(document):
        for file in document["file"]:
            del file["ask_about_unread"]
            file["columns"].pop("fraction_sorted", None)

    fish = FISH | {"sex": ["F"] * 4, "weight_g": [9] * 4, "species": ["MAC", "HOM"] * 2}
    reading = read_by_mapping({"plankton.csv": TOWS | {"split": [1, 0.5, 1, 1]}, "fish.csv": fish}, as_written)
    assert [note.column for note in reading.notes if is_doubtful_reading(note.message)] == ["split", "species"]
