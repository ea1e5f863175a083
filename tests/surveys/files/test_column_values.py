"""A column under an unknown heading is judged by its values, its unit and the columns beside it."""

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import Findings, is_doubtful_reading
from surveys.domain.questions.numbers import column_question
from surveys.domain.questions.sheets import sheet_question
from surveys.files.mapped import detect_sheet, grids_of
from surveys.files.mapping.suggest import suggested_part
from tests.surveys.files.columns_support import as_csv, questions, read

EGGS = [0] * 12 + [5, 9, 20, 40, 80, 120]
MANY_TOWS = {"tow": range(18), "latitude": [50] * 18, "longitude": [-12] * 18, "stage_1": EGGS}
MANY_FISH = {"trawl": ["A"] * 20, "fish": range(20), "sex": ["F"] * 10 + ["M"] * 10}
TRAWLS = {"trawl": list("ABCD")}


def confirmed(answer="read", **changes):
    """Return the cruise that is read once each question has this answer."""
    return read(**changes, answers=dict.fromkeys(questions(**changes), answer))


def checks(cruise):
    return " ".join(str(note) for note in cruise.notes if is_doubtful_reading(note))


@pytest.mark.parametrize(("females", "males"), [("H", "M"), ("F", "H"), ("nF", "nM"), ("No. F", "No. M"), ("♀", "♂")])
def test_sex_counts_under_short_headings_are_read(females, males):
    trawls = read(trawls_csv=as_csv(TRAWLS | {males: [20] * 4, females: [30] * 4})).trawls
    assert (trawls.females_counted[0], trawls.males_counted[0]) == (30, 20)


def test_two_columns_with_a_fixed_sum_may_count_the_sexes():
    trawls = as_csv(TRAWLS | {"p": [20, 31, 27, 5], "q": [30, 19, 23, 45], "wind": [3, 9, 4, 7]})
    assert list(confirmed(trawls_csv=trawls).trawls.males_counted) == [30, 19, 23, 45]


def test_a_sex_ratio_gives_a_check():
    assert "sex ratio" in checks(read(trawls_csv=as_csv(TRAWLS | {"Sex ratio": [0.4] * 4})))


@pytest.mark.parametrize(
    ("heading", "cells", "field"),
    [
        ("zz", [*EGGS[:-1], 480], "total_eggs"),
        ("zz", [0] * 14 + [1, 0, 3, 9], "disintegrated"),
        ("Polygone (km2)", [600] * 18, "station_area_km2"),
        ("CTD (°C)", [12] * 18, "temperature_c"),
    ],
)
def test_a_column_that_could_be_an_absent_field_is_asked_about(heading, cells, field):
    assert list(confirmed(tows=MANY_TOWS | {heading: cells}).tows[field]) == cells


def test_ordinary_columns_of_many_rows_raise_no_question():
    tows = {
        "Estado del mar": [0, 1, 2] * 6,
        "salinity": [35.1, 35.2] * 9,
        "cloud": ["1/8", "5/8"] * 9,
        "other eggs": [0] * 14 + [1, 2, 3, 9],
        "jars": [1, 1, 2] * 6,
        "note": ["sorted on 1/4/2020", "net 50% clogged"] * 9,
    }
    fish = {"Otolith": ["Y", "N"] * 10, "Maturity status": [2, 3] * 10, "mature": ["yes"] * 20}
    weights = {"Peso": [300] * 20, "Peso grasa": [4] * 20}
    assert not checks(read(tows=MANY_TOWS | tows, fish=MANY_FISH | fish | weights))


@pytest.mark.parametrize("heading", ["zz", "Hidr."])
def test_a_yes_of_a_few_females_may_be_hydrated(heading):
    fish = MANY_FISH | {heading: ["yes"] * 2 + ["no"] * 8 + [""] * 10}
    assert list(confirmed(fish=fish).fish.hydrated[:3]) == [True, True, False]


@pytest.mark.parametrize(
    "columns",
    [
        {"a": [200, 50, 200, 100], "b": [200] * 4},
        {"ml revisados": [90, 20, 70, 30], "ml muestra": [90, 80, 70, 60]},
        {"note": ["", "split 1/4", "rain", "half was sorted"]},
        {"lab": ["", "¼", "rain", "50% sorted"]},
    ],
)
def test_a_split_in_two_columns_or_in_remarks(columns):
    assert list(confirmed(tows=columns).tows.fraction_sorted) == [1, 0.25, 1, 0.5]
    assert confirmed("ignore", tows=columns).tows.fraction_sorted[1] != 0.25


def test_a_factor_beside_only_the_richest_jars():
    assert confirmed("factor", tows=MANY_TOWS | {"FM": [""] * 16 + [4, 4]}).tows.fraction_sorted[17] == 0.25


def test_the_part_that_was_not_sorted():
    assert confirmed("percent_left", tows={"% not sorted": [0, 75, 0, 50]}).tows.fraction_sorted[1] == 0.25


def test_a_split_of_unknown_size_gives_a_check():
    assert "not how much" in checks(read(tows={"Subsampled?": list("NYNN")}))


@pytest.mark.parametrize(
    "columns",
    [
        {"x": list("VIVV")},
        {"note": ["", "NO VÁLIDA - red rota", "", ""]},
        {"log": ["", "Torn, do not use", "calm", ""]},
    ],
)
def test_a_tow_that_may_be_invalid(columns):
    assert list(confirmed("exclude", tows=columns).tows.left_out.notna()) == [False, True, False, False]


def test_remarks_are_not_searched_in_files_that_are_read_as_written():
    tows = read(tows={"note": ["", "invalid, 1/4", "", ""]}, answers={"remarks": "ignore"}).tows
    assert tows.left_out.isna().all()


@pytest.mark.parametrize("heading", ["SppCode", "Cod_esp"])
def test_codes_of_species(heading):
    fish = {heading: [114, 33] * 2}
    answers = dict(zip(questions(fish=fish), ("read", "skip"), strict=True))
    assert list(read(fish=fish, answers=answers).fish.fish) == ["1", "3"]


def test_a_column_that_says_more_than_a_bare_one():
    cruise = confirmed(
        tows={"Temperatura": [11] * 4, "Temperatura 10 m": [12] * 4},
        fish={"Peso": [250] * 4, "Peso vivo": [300, "", 300, 300]},
    )
    assert cruise.tows.temperature_c[0] == 12
    assert list(cruise.fish.weight_g.dropna()) == [300] * 3


@pytest.mark.parametrize(("heading", "words"), [("Peso en formol (g)", "preserved"), ("Gutted weight", "guts")])
def test_weights_that_are_not_whole_and_fresh_give_a_check(heading, words):
    assert words in checks(confirmed(fish={heading: [300] * 4}))


def test_fields_that_are_calculated():
    tows = {"Standard haul factor": [4] * 4}
    fish = {"Weight (kg, ovary-free)": [0.3] * 4, "gonad_weight_g": [20, "", 20, 20]}
    cruise = confirmed(tows=tows, fish=fish)
    assert cruise.tows.sampled_area_m2[0] == 2.5
    assert list(cruise.fish.weight_g[:2]) == [320, 300]


@pytest.mark.parametrize(("answer", "batch"), [("whole", 15000), ("ovary_free", 14000), ("ovary", 1000)])
def test_fecundity_for_each_gram(answer, batch):
    fish = {"sex": ["F"] * 4, "weight_g": [300] * 4, "gonad_weight_g": [20] * 4, "Fecundity (eggs/g)": [50] * 4}
    assert confirmed(answer, fish=fish).fish.batch_fecundity[0] == batch


def test_maturity_on_a_scale_and_reversed():
    answers = {"mature.fish.mature.1": "no", "mature.fish.mature.3": "yes"}
    assert list(read(fish={"mature": [1, 3] * 2}, answers=answers).fish.mature) == [False, True] * 2
    assert list(confirmed(fish={"Immature": ["yes", "no"] * 2}).fish.mature) == [False, True] * 2


def test_pof_ages_in_hours_are_never_read_as_days():
    females = {"sex": ["F"] * 4}
    in_days = read(fish=females | {"pof": [0, 1, 2, "none"]}).fish.pof
    assert list(confirmed(fish=females | {"POF age (h)": [0, 24, 48, "none"]}).fish.pof) == list(in_days)
    with pytest.raises(ValueError, match="not whole days"):
        confirmed(fish=females | {"POF age (h)": [6, 18, 30, "none"]})


def test_a_series_of_stages_is_one_question_and_keeps_its_unit():
    tows = {"stage_1": None, "sampled_area_m2": [0.5] * 4}
    tows |= {f"Eggs per m2 St {number}": [10 * number] * 4 for number in (1, 2, 3)}
    assert questions(tows=tows) == ["column.tows.eggs_per_m2_st_1.stages"]
    assert list(confirmed(tows=tows).tows.loc[0, ["stage_1", "stage_2", "stage_3"]]) == [5, 10, 15]


def test_a_unit_in_a_heading_is_not_its_stage():
    assert questions(tows={"stage_1": None, "Eggs per m2 St 1": [4] * 4}) == ["column.tows.eggs_per_m2_st_1.stage_1"]


def suggested(columns):
    (grid,) = grids_of({"sheet.csv": as_csv(columns)}, Findings())
    return suggested_part(detect_sheet(grid), built_in_species()["northern-anchovy"])


def test_a_whole_scale_of_lettered_stages_is_read():
    part = suggested({"tow": [1]} | {f"E{number}": [0] for number in range(1, 12)})
    assert part.rules["stage_11"].source == "[E11]"


def test_a_sheet_of_trawls_is_not_suggested_as_fish():
    assert suggested(TRAWLS | {"latitude": [50] * 4, "catch_kg": [9] * 4}).holds == "trawls"


def test_a_question_quotes_the_file_and_not_the_setting():
    unit = column_question("unit.tows.area_de_la_estacion.station_area_km2", ["Área de la estación"])
    assert str(unit.text) == "In which unit is the column “Área de la estación”?"
    assert str(sheet_question("hidden_rows.tows_xlsx", ["tows.xlsx"]).text).endswith("(tows.xlsx)")
