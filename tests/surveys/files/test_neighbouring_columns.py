"""What a column means may depend on the columns beside it."""

import pytest

from surveys.domain.problems import CruiseFileError, is_doubtful_reading
from tests.surveys.files.columns_support import as_csv, questions, read

SHELF = {"Depth (m)": [100, 120, 110, 130], "volume_m3": [3.5] * 4}
TRAWLS = {"trawl": list("ABCD")}
FEMALES = [30, 10, 25, 0]


def checks(cruise):
    return " ".join(str(note) for note in cruise.notes if is_doubtful_reading(note))


@pytest.mark.parametrize("heading", ["Max. net depth (m)", "Prof. muestreo (m)", "Prof. amostragem", "Prof. du filet"])
def test_the_depth_of_the_net_comes_before_a_bare_depth(heading):
    assert list(read(tows=SHELF | {heading: [70] * 4}).tows.depth_m) == [70] * 4


@pytest.mark.parametrize("heading", ["Prof. max (m)", "Zmax", "Target depth", "Calado (m)"])
def test_another_depth_beside_a_bare_one_is_asked_about(heading):
    tows = SHELF | {heading: [70] * 4}
    (setting,) = questions(tows=tows)
    assert list(read(tows=tows, answers={setting: "read"}).tows.depth_m) == [70] * 4
    assert read(tows=tows, answers={setting: "ignore"}).tows.depth_m[0] == 100


def test_other_lengths_are_no_rivals_to_a_bare_depth():
    others = {"Bottom depth (m)": [900] * 4, "Water depth": [900] * 4, "Tide (m)": [2] * 4, "Sal 10 m": [35] * 4}
    assert read(tows=SHELF | others).tows.depth_m[0] == 100


def test_a_bare_depth_beyond_the_wire_is_asked_about():
    assert questions(tows=SHELF | {"wire_out_m": [70] * 4}) == ["column.tows.depth_m.depth_m"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Hembras": FEMALES, "Total sexados": [50] * 4},
        {"No. females": FEMALES, "No. sexed": [50] * 4},
        {"M": [20, 40, 25, 50], "N sexed": [50] * 4},
        {"No. of females": FEMALES, "M": [20, 40, 25, 50]},
        {"% femelles": [60, 20, 50, 0], "Nb sexés": [50] * 4},
    ],
)
def test_both_sexes_follow_from_one_and_the_number_sexed(columns):
    cruise = read(trawls_csv=as_csv(TRAWLS | columns))
    assert list(cruise.trawls.females_counted) == FEMALES
    assert list(cruise.trawls.males_counted) == [20, 40, 25, 50]
    assert not checks(cruise)


def test_a_mere_total_beside_one_sex_is_asked_about():
    trawls = as_csv(TRAWLS | {"Females": FEMALES, "Total": [50] * 4})
    (setting,) = questions(trawls_csv=trawls)
    assert read(trawls_csv=trawls, answers={setting: "read"}).trawls.males_counted[0] == 20
    assert "counts one sex" in checks(read(trawls_csv=trawls, answers={setting: "ignore"}))


@pytest.mark.parametrize("heading", ["% hembras", "% female", "Females (%)", "Proporção de machos"])
def test_a_percentage_of_one_sex_is_no_count(heading):
    cruise = read(trawls_csv=as_csv(TRAWLS | {heading: FEMALES}))
    assert cruise.trawls.females_counted.isna().all()
    assert "sex ratio" in checks(cruise)


def test_numbered_identifiers_and_abbreviations_are_read():
    cruise = read(
        tows={"tow": None, "Tow No.": [5, 6, 7, 8], "Area represented (km2)": [600] * 4},
        fish={"trawl": None, "fish": None, "Haul No.": ["A"] * 4, "Fish No.": [1, 2, 3, 4], "Batch fec.": [8000] * 4},
        trawls_csv=b"Haul No.,Catch wt (kg),# females,# males\nA,12,30,20\n",
    )
    assert (cruise.tows.tow[0], cruise.tows.station_area_km2[0], cruise.fish.batch_fecundity[0]) == ("5", 600, 8000)
    assert (cruise.trawls.catch_kg[0], cruise.trawls.females_counted[0]) == (12, 30)


@pytest.mark.parametrize(
    ("heading", "cells", "field", "doubt"),
    [
        ("Temp. superficial (ºC)", [15] * 4, "temperature_c", {"Temperatura 10 m": [14] * 4}),
        ("Œufs abîmés", [2, 1, 0, 0], "disintegrated", {"total_eggs": [4, 8, 0, 2]}),
        ("Damaged", [2, 1, 0, 0], "disintegrated", {"Damaged": [0, 1, 0, 0]}),
        ("Área boca red (m2)", [0.05] * 4, "sampled_area_m2", {"volume_m3": [3.5] * 4}),
        ("Net mouth area (m2)", [0.05] * 4, "sampled_area_m2", {"Type": ["oblique"] * 4}),
    ],
)
def test_a_usual_heading_is_read_unless_the_sheet_speaks_against_it(heading, cells, field, doubt):
    assert list(read(tows={heading: cells}).tows[field]) == cells
    (setting,) = questions(tows={heading: cells} | doubt)
    assert setting.endswith(field)


def test_dead_eggs_beside_their_stages_are_one_question():
    tows = {"stage_2": [1] * 4, "stage_1_dead": [3, "", 0, 1], "stage_2_dead": [0, 5, 0, 0]}
    (setting,) = questions(tows=tows)
    added = read(tows=tows, answers={setting: "read"})
    assert (list(added.tows.stage_1), list(added.tows.stage_2)) == ([7, 8, 0, 3], [1, 6, 1, 1])
    assert not checks(added)
    assert list(read(tows=tows, answers={setting: "ignore"}).tows.stage_1) == [4, 8, 0, 2]


@pytest.mark.parametrize("heading", ["sardine stage 1", "% stage 1", "stage 1 age"])
def test_other_columns_about_a_stage_are_not_offered_as_its_eggs(heading):
    assert read(tows={heading: [3, 1, 0, 1]}).tows.stage_1[0] == 4


@pytest.mark.parametrize(
    ("remark", "fraction"),
    [("se contó la mitad", 0.5), ("um oitavo da amostra", 0.125), ("three quarters counted", 0.75), ("Moitié", 0.5)],
)
def test_a_split_in_words_is_asked_about(remark, fraction):
    tows = {"note": [remark, "half moon", "", ""]}
    (setting,) = questions(tows=tows)
    assert list(read(tows=tows, answers={setting: "read"}).tows.fraction_sorted) == [fraction, 1, 1, 1]


def test_a_warning_about_something_else_is_no_flag():
    remarks = ["CTD not used", "Otolith unreadable, do not use for age", "no usar para edad", ""]
    assert len(read(tows={"note": remarks}).tows) == 4


@pytest.mark.parametrize("remark", ["Tow and CTD aborted", "CTD not used, tow aborted", "do not use for age or weight"])
def test_the_question_about_a_remark_quotes_it(remark):
    with pytest.raises(CruiseFileError, match=remark):
        read(tows={"note": [remark, "", "", ""]})
