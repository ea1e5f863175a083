"""Thousands, splits, units and densities, as laboratories write them."""

from datetime import UTC

import pytest

from surveys.domain.cells import parse_cell
from surveys.domain.columns import FISH as FISH_TABLE
from surveys.domain.columns import FRACTION_SORTED
from surveys.domain.problems import CruiseFileError, is_doubtful_reading
from tests.surveys.files.columns_support import FISH, TOWS, as_xlsx, questions, read

BATCHES = [4106, 12100, 950, 7995]
FRACTIONS = [1, 0.5, 0.25, 1]


@pytest.mark.parametrize("text", ["1/4", "1 / 4", "¼", "1:4", "25%", "25 %", "x4", "4×", "1 in 4", "2/8"])
def test_ways_to_write_a_quarter(text):
    assert parse_cell(text, FRACTION_SORTED, UTC) == 0.25


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("4/1", FRACTION_SORTED, "at most 1"),
        ("1/0", FRACTION_SORTED, "not a number"),
        ("2024-01-04", FRACTION_SORTED, "A spreadsheet makes one of a fraction"),
        ("01:04:00", FRACTION_SORTED, "A spreadsheet makes one of a fraction"),
        ("1/4", FISH_TABLE["weight_g"], "not a number"),
        ("25%", FISH_TABLE["weight_g"], "cannot convert to g"),
        ("12 cm", FISH_TABLE["weight_g"], "cannot convert to g"),
        ("12 4", FISH_TABLE["weight_g"], "not a number"),
        ("1 2345", FISH_TABLE["weight_g"], "not a number"),
    ],
)
def test_a_cell_that_is_no_value_of_its_column_is_refused_with_the_cause(text, column, cause):
    with pytest.raises(ValueError, match=cause):
        parse_cell(text, column, UTC)


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (["4.106", "12.100", "950", "7.995"], ["12,4"] * 4),
        (["4 106", "12\u00a0100", "950", "7\u202f995"], ["12,4"] * 4),
        (["4'106", "12’100", "950", "7\u2009995"], ["12.4"] * 4),
        (["4,106", "12,100", "950", "7,995"], ["12.4"] * 4),
        (["4.106,0", "12.100", "950", "7 995,0"], ["12,4"] * 4),
    ],
)
def test_thousands_are_read_where_the_file_settles_them(cells, weights):
    fish = read(fish={"weight_g": weights, "batch_fecundity": cells}).fish
    assert list(fish.batch_fecundity) == BATCHES
    assert list(fish.weight_g) == [12.4] * 4


@pytest.mark.parametrize(
    "changes",
    [
        {"fish": {"weight_g": [12.4] * 4, "batch_fecundity": ["4.106", "12.100", "950", "7.995"]}},
        {"fish_xlsx": as_xlsx(FISH | {"batch_fecundity": ["4.106", "12.100", 950, "7.995"]})},
        # A spreadsheet in English has taken them for decimals.
        {"fish_xlsx": as_xlsx(FISH | {"batch_fecundity": [4.106, 12.1, 950, 7.995]})},
    ],
)
def test_batches_with_three_decimals_are_asked_about(changes):
    (setting,) = questions(**changes)
    assert setting == "point.fish.batch_fecundity"
    assert list(read(**changes, answers={setting: "thousands"}).fish.batch_fecundity) == BATCHES
    assert read(**changes, answers={"point": "decimal"}).fish.batch_fecundity[0] == 4.106


def test_a_point_among_decimal_commas_is_not_taken_for_thousands_without_evidence():
    with pytest.raises(CruiseFileError, match=r"“2.175” has a point"):
        read(fish={"weight_g": ["12,4"] * 4, "gonad_weight_g": ["2.175", "0.354", "1.660", "2.027"]})
    assert questions(fish={"gonad_weight_g": ["2.175", "0,35", "1,66", "2,02"]}) == ["point.fish.gonad_weight_g"]


def test_true_decimals_with_three_places_raise_no_question():
    gonads = [2.175, 1.354, 1.661, 2.027]
    assert list(read(fish={"gonad_weight_g": gonads}).fish.gonad_weight_g) == gonads
    workbook = as_xlsx(FISH | {"weight_g": ["12,4"] * 4, "gonad_weight_g": gonads})
    assert list(read(fish_xlsx=workbook).fish.gonad_weight_g) == gonads
    assert read(tows={"latitude": [50.5] * 4, "stage_1": [13.333, 0, 1, 2]}).tows.stage_1[0] == 13.333


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("percent_sorted", [100, 50, 25, 100]),
        ("% sorted", ["100", "50,0", "25", "100"]),
        ("Porcentaje analizado", [100, 50, 25, 100]),
        ("percent_sorted", FRACTIONS),
        ("Fraction sorted (%)", ["100%", "50", "25 %", "1/1"]),
        ("fraction_sorted", [100, 50, 25, 100]),
        ("fraction_sorted", [1, "1/2", "25%", "all"]),
        ("split", FRACTIONS),
        ("Alícuota", ["1", "½", "1:4", "1"]),
        ("Sous-échantillon", [100, 50, 25, 100]),
        ("SubFactor", [1, 2, 4, 1]),
        ("RAISINGFACTOR", [1, "x2", "1/4", 1]),
        ("Factor de elevación", [1, 2, 4, 1]),
        ("halvings", [0, 1, 2, 0]),
    ],
)
def test_splits_under_any_name_and_in_any_unit(heading, cells):
    assert list(read(tows={heading: cells}).tows.fraction_sorted) == FRACTIONS


@pytest.mark.parametrize("heading", ["Fraction sorted (%)", "fraction_sorted", "percent sorted"])
def test_cells_formatted_as_percentages_are_divided_once(heading):
    assert list(read(tows_xlsx=as_xlsx(TOWS | {heading: FRACTIONS}, "0%")).tows.fraction_sorted) == FRACTIONS


@pytest.mark.parametrize(
    ("heading", "cells", "answer"),
    [
        ("split", [1, 2, 4, 1], "factor"),
        ("split", [0, 1, 2, 0], "halvings"),
        ("n_splits", [0, 1, 2, 0], "halvings"),
        ("fraction_sorted", [1, 50, 25, 1], "fraction_or_percent"),
        ("percent_sorted", [100, 0.5, 25, 1], "fraction_or_percent"),
        ("subfactor", [1, 0.5, 4, 1], "fraction_or_factor"),
        ("fraction_sortd", FRACTIONS, "fraction"),
        ("macfactor", [1, 2, 4, 1], "factor"),
        ("q", FRACTIONS, "fraction"),
        ("q", [1, 2, 4, 1], "factor"),
        ("rf", [1, 2, 4, 1], "factor"),
        ("q", [100, 50, 25, 100], "percent"),
        ("q", [1, "1/2", "1/4", 1], "fraction"),
    ],
)
def test_a_doubtful_split_is_asked_about(heading, cells, answer):
    setting = f"split.tows.{heading}"
    assert questions(tows={heading: cells}) == [setting]
    assert list(read(tows={heading: cells}, answers={setting: answer}).tows.fraction_sorted) == FRACTIONS
    assert not (read(tows={heading: cells}, answers={setting: "ignore"}).tows.fraction_sorted < 1).any()


def test_a_column_that_is_1_in_every_empty_jar_may_be_a_split():
    tows = {"tow": range(36), "latitude": [50] * 36, "longitude": [-12] * 36, "stage_1": [0, 5, 80] * 12}
    assert questions(tows=tows | {"k": [1, 1, 3] * 12}) == ["split.tows.k"]
    assert len(read(tows=tows | {"k": [1] * 24 + [3] * 12}).tows) == 36


def test_fractions_typed_into_percentage_cells_give_a_check():
    assert any(map(is_doubtful_reading, read(tows={"fraction_sorted": ["1%", "0.5%", "0.25%", "1%"]}).notes))


def test_a_second_split_is_asked_about_only_if_it_says_something_else():
    assert list(read(tows={"fraction_sorted": FRACTIONS, "SubFactor": [1, 2, 4, 1]}).tows.fraction_sorted) == FRACTIONS
    assert questions(tows={"fraction_sorted": [1] * 4, "SubFactor": [1, 2, 4, 1]}) == ["split.tows.subfactor"]


@pytest.mark.parametrize(
    ("heading", "cell", "field", "expected"),
    [
        ("weight_g", "12.4 g", "weight_g", 12.4),
        ("weight_g", "0,5kg", "weight_g", 500),
        ("Weight (kg)", "12.4 g", "weight_g", 12.4),
        ("Wt (kg)", 0.5, "weight_g", 500),
        ("Weight in kg", 0.5, "weight_g", 500),
        ("Peso (gramos)", 12.4, "weight_g", 12.4),
        ("Peso de la gónada (mg)", 500, "gonad_weight_g", 0.5),
        ("Talla (cm)", 12.5, "length_mm", 125),
        ("Batch fecundity (x1000)", 4.106, "batch_fecundity", 4106),
        ("Batch fecundity (×10³)", 4.106, "batch_fecundity", 4106),
        ("Batch fecundity ('000 eggs)", 4.106, "batch_fecundity", 4106),
        ("batch_fecundity_thousands", 4.106, "batch_fecundity", 4106),
        ("Fecundidad parcial (miles de huevos)", 4.106, "batch_fecundity", 4106),
    ],
)
def test_units_in_cells_and_headings(heading, cell, field, expected):
    assert list(read(fish={heading: [cell] * 4}).fish[field]) == [expected] * 4


def test_a_unit_that_only_the_number_format_shows():
    assert read(fish_xlsx=as_xlsx(FISH | {"Weight": [0.5] * 4}, '0.0 "kg"')).fish.weight_g[0] == 500


@pytest.mark.parametrize(
    ("heading", "densities"),
    [
        ("stage_1 (eggs/m²)", [2, 8, 0, 1]),
        ("stage_1_per_10_m2", [20, 80, 0, 10]),
        ("Estadio 1 (nº/100 m3)", [4, 16, 0, 2]),
        ("Stage I (n m-3)", [0.04, 0.16, 0, 0.02]),
        ("stage 1 (raised)", [4, 16, 0, 2]),
    ],
)
def test_densities_become_the_numbers_counted(heading, densities):
    effort = {"volume_m3": [100] * 4, "depth_m": [50] * 4, "fraction_sorted": [1, 0.5, 1, 1]}
    assert list(read(tows=effort | {"stage_1": None, heading: densities}).tows.stage_1) == TOWS["stage_1"]


def test_raised_counts_are_not_raised_again():
    tows = {"stage_1": None, "Raised stage 1": [4, 16, 0, 2], "SubFactor": [1, 2, 1, 1]}
    assert list(read(tows=tows, answers=dict.fromkeys(questions(tows=tows), "read")).tows.stage_1) == TOWS["stage_1"]


def test_a_split_of_a_table_that_has_no_field_for_it_gives_a_check():
    cruise = read(larvae_csv=b"tow,length_mm,larvae,SubFactor\n1,5,3,4\n")
    assert [note.values["column"] for note in cruise.notes if is_doubtful_reading(note)] == ["SubFactor"]


def test_densities_without_effort():
    densities = {"stage_1": None, "stage_1 (per 10 m2)": [20, 80, 0, 10]}
    tows = read(tows=densities).tows
    assert list(tows.stage_1 / tows.sampled_area_m2) == [2, 8, 0, 1]
    with pytest.raises(CruiseFileError, match=r"row 3, .*must give sampled_area_m2"):
        read(tows=densities | {"sampled_area_m2": [2, "", "", 2]})


def test_a_count_without_a_unit_beside_densities_is_asked_about():
    tows = {"sampled_area_m2": [2] * 4, "stage_1": None, "stage_1 (per m2)": [1] * 4, "disintegrated": [3] * 4}
    (setting,) = questions(tows=tows)
    assert read(tows=tows, answers={setting: "per_m2"}).tows.disintegrated[0] == 6
    assert read(tows=tows, answers={setting: "eggs"}).tows.disintegrated[0] == 3
