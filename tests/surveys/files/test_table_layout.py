"""Totals, footnotes, repeated cells, headers of several rows, and units in titles."""

from datetime import timedelta

import pytest

from tests.support import MACKEREL
from tests.surveys.files.layout_support import (
    FISH,
    FISH_HEADER,
    LEG_1,
    LEG_2,
    TOWS,
    TOWS_HEADER,
    asked,
    assert_reads_clean,
    doubts,
    problems,
    read,
    workbook,
)

ROWS = LEG_1 + LEG_2
FIRST_FISH_ONLY = FISH_HEADER + "1,1,F,110,10\n,2,M,220,20\n,3,F,150,30\n2,1,F,330,30\n,2,M,300,10\n"
FISH_IN_KG = "1,1,F,0.11,0.01\n1,2,M,0.22,0.02\n1,3,F,0.15,0.03\n2,1,F,0.33,0.03\n2,2,M,0.3,0.01\n"
PLACES = "tow,lat,lon,volume_m3,depth_m"


@pytest.mark.parametrize(
    ("tows", "dropped_rows"),
    [
        (TOWS + "TOTAL,,,,,22,10,6\n", "Row 6"),
        (TOWS + ",,,,Somme,22,10,6\n", "Row 6"),
        (TOWS + "\n,,,600,,22,10,6\n", "Row 7"),
        (TOWS + "Média,51.5,-12,150,100,5.5,2.5,1.5\nSD,,,57,0,2.6,3.1,2.4\n", "6–7"),
        (TOWS_HEADER + LEG_1 + "Subtotal etapa 1,,,,,10,7,1\n" + LEG_2 + ",,,,,12,3,5\n,,,,,22,10,6\n", "4, 7–8"),
        (TOWS + "Nota: red cambiada, tras el lance 3\nSorted by A. B. in May\n-----\n", "6–8"),
        (TOWS + "1 Net changed after tow 3\nn = 4\n", "6–7"),
        (TOWS_HEADER + "Leg 1\n" + LEG_1 + "Leg 2,,,,,,,\n" + LEG_2, "2, 5"),
        (TOWS_HEADER + LEG_1 + "Page 2 of 2\n" + TOWS_HEADER.upper() + LEG_2, "Row 5"),
    ],
)
def test_rows_that_are_not_records_are_noted_by_number(tows, dropped_rows):
    assert dropped_rows in assert_reads_clean({"tows.csv": tows})


@pytest.mark.parametrize(
    "tows",
    [
        TOWS_HEADER
        + LEG_1
        + "lat,tow,lon,volume_m3,depth_m,stage_3,stage_2,stage_1\n52,3,-12,200,100,0,2,3\n53,4,-12,100,100,5,1,9\n",
        TOWS_HEADER
        + LEG_1
        + TOWS_HEADER.replace("volume_m3", "Volume filtered (L)")
        + LEG_2.replace("00,100", "00000,100"),
        TOWS.replace("2,51,-12,100,100", "2,51,〃,100,idem").replace("3,52,-12", "3,52,''"),
        f"{PLACES},Egg stage,,\n,,,,,1,2,3\n{ROWS}",
        f"{PLACES},,Estadio,\n,,,m3,m,I,II,III\n{ROWS}",
        f"{PLACES},Stade,Stade,Stade\n{PLACES},1,2,3\n{ROWS}",
        f",,,,,Eggs per stage,,\n{PLACES},1,2,3\n{ROWS}",
        f"tow,Position,,volume_m3,depth_m,Stage,,\n,lat,lon,,,1,2,3\n,°N,°E,m3,m,n,n,n\n{ROWS}",
        f",,,,,Stage,,\n{PLACES},1,2,3\n{LEG_1},,,,,Stage,,\n{PLACES},1,2,3\n{LEG_2}",
        "Survey (2020)\n" + TOWS,
        "Survey in May 2020 to 100 miles offshore; tows over 20 ft\n" + TOWS,
    ],
)
def test_other_headers_and_ditto_marks_read_the_same(tows):
    assert_reads_clean({"tows.csv": tows})


@pytest.mark.parametrize(
    "fish",
    [
        FIRST_FISH_ONLY,
        FIRST_FISH_ONLY.replace("\n2,1", "\n,,,480,60\n2,1") + "2 Total,,,630,40\n",
        FIRST_FISH_ONLY.replace("\n,", '\n"""",'),
        "trawl,fish,sex,Weight (kg),\n,,,total,gonad\n" + FISH_IN_KG,
        ",,,Weight (kg),\ntrawl,fish,sex,total,gonad\n" + FISH_IN_KG,
        "All weights in kg\ntrawl,fish,sex,Weight,Gonad weight\n" + FISH_IN_KG,
        "trawl,fish,sex,Weight,Gonad weight\n" + FISH_IN_KG + "Nota: pesos en kilogramos\n",
        "Weights in g. Catch weights in kg\n" + FISH,
    ],
)
def test_fish_as_people_lay_them_out(fish):
    assert_reads_clean({"fish.csv": fish})


@pytest.mark.parametrize(
    "changes",
    [
        {"tows.csv": TOWS + "5\n"},
        {"tows.csv": TOWS + "5b,,,,,,,\n"},
        {"tows.csv": TOWS + ",,,,,8,3,2\n"},
        {"tows.csv": TOWS + ",54,-12,200,100,22,10,6\n"},
        {"fish.csv": FISH.replace("\n1,3", "\n,3")},
        {"fish.csv": FISH + ",,F,,\n"},
    ],
)
def test_a_row_that_may_be_a_record_is_never_dropped(changes):
    assert problems(changes)[0].row


def test_records_with_unusual_names_are_kept():
    trawls = "trawl,catch_kg\n1,5\n2,7\nMax,9\nNorth bank,3\nSouth bank,\n"
    assert len(read({"trawls.csv": trawls}).trawls) == 5
    files = {"tows.csv": TOWS + "Total,54,-12,200,100,1,1,1\n"}
    assert asked(files) == ["summary_rows.tows_csv"]
    assert len(read(files, summary_rows="read").tows) == 5
    assert_reads_clean(files, summary_rows="skip")


def test_a_plain_table_is_read_as_it_stands():
    trawls = 'trawl,catch_kg,note\n1,5,a\n2,7,""""\nTOTAL,12,\n* spare,,\n'
    cruise = read({"trawls.csv": trawls}, table_layout="plain")
    assert (list(cruise.trawls.trawl), cruise.trawls.note[1]) == (["1", "2", "TOTAL", "* spare"], '"')


def test_a_count_equal_to_the_sum_of_those_above_is_kept():
    files = {"tows.csv": "tow,lat,lon\n1,50,-12\n", "eggs.csv": "tow,stage,count\n1,1,2\n,2,3\n,3,5\n"}
    assert read(files, unlisted="zero").tows.stage_3[0] == 5


def test_a_marked_value_and_an_unusual_title_are_checks():
    marked = read({"tows.csv": TOWS.replace(",6,7", ",6*,7") + "* Jar was spilt\n"})
    assert marked.tows.stage_1[1] == 6
    assert "row 3" in doubts(marked)
    assert "“Rejected tows” in row 4" in doubts(read({"tows.csv": TOWS_HEADER + LEG_1 + "Rejected tows\n" + LEG_2}))


def test_a_merged_cell_is_read_for_each_row_unless_it_is_an_amount():
    assert_reads_clean({"fish.xlsx": workbook({"a": FIRST_FISH_ONLY}, merged=["A2:A4", "A5:A6"])})
    pooled = {"tows.xlsx": workbook({"a": TOWS.replace(",6,7", ",,7")}, merged=["F2:F3"])}
    assert asked(pooled) == ["merged_amounts.tows_xlsx"]
    for answer, counts in {"each": [4, 4], "shared": [2, 2], "first": [4, -1]}.items():
        assert list(read(pooled, merged_amounts=answer, blank_counts="uncounted").tows.stage_1.fillna(-1)[:2]) == counts
    across = {"tows.xlsx": workbook({"a": TOWS.replace(",6,7", ",13,")}, merged=["F3:G3"])}
    assert "merged over several columns" in doubts(read(across, blank_counts="uncounted"))


@pytest.mark.parametrize(
    "header",
    [
        f"{PLACES},Eggs per 10 m²,,\n,,,,,I,II,III\n",
        f",,,,,Huevos/10 m2,,\n{PLACES},1,2,3\n",
        f"{PLACES},Egg stage (n/10 m²),,\n,,,,,1,2,3\n",
        f"{PLACES},Eggs per 10 m2,,\n,,,,,St 1,St 2,St 3\n",
        "Eggs per 10 m²\n" + TOWS_HEADER,
    ],
)
def test_densities_under_a_wide_heading_become_counts(header):
    # The tow sampled 2 m² of sea.
    assert list(read({"tows.csv": header + "1,50,-12,200,100,20,0,5\n"}).tows.loc[0, "stage_1":"stage_3"]) == [4, 0, 1]


@pytest.mark.parametrize(
    ("changes", "answer", "value"),
    [
        ({"fish.csv": "All weights in kg\ntrawl,fish,weight_g\n1,1,0.11\n"}, "kg", 110),
        ({"fish.csv": "trawl,fish,weight_g\n1,1,0.11\n", "README.txt": "Weights are in kg.\n"}, "kg", 110),
        ({"fish.csv": "trawl,fish,weight_g\n,,stones\n1,1,110\n"}, "g", 110),
        ({"fish.csv": "trawl,fish,weight_g\n,,cm\n1,1,110\n"}, "g", 110),
    ],
)
def test_a_unit_in_doubt_is_asked_about(changes, answer, value):
    (setting,) = asked(changes)
    assert read(changes, **{setting: answer}).fish.weight_g[0] == pytest.approx(value)


@pytest.mark.parametrize(
    "header",
    [
        "Counts are standardised to 10 m² of sea surface\n" + TOWS_HEADER,
        "Eggs per 0.05 m2\n" + TOWS_HEADER,
        f"{PLACES},Egg density,,\n,,,,,I,II,III\n",
    ],
)
def test_counts_that_may_be_densities_are_asked_about(header):
    (setting,) = asked({"tows.csv": header + ROWS})
    assert_reads_clean({"tows.csv": header + ROWS}, **{setting: "eggs"})


def test_a_unit_between_the_rows_is_not_taken_for_all_of_them():
    assert asked({"fish.csv": "trawl,fish,Weight\n1,1,110\nWeights in kg\n2,1,0.3\n"})


@pytest.mark.parametrize("title", ["Batch fecundity x1000", "Fecundidad en miles de huevos", "Fecundity (thousands)"])
def test_a_title_gives_thousands(title):
    fish = f"{title}\ntrawl,fish,batch_fecundity\n1,1,41.5\n"
    assert read({"fish.csv": fish}).fish.batch_fecundity[0] == 41_500


def test_a_title_or_a_footnote_gives_the_clock():
    def files(title="", footnote=""):
        header = MACKEREL["cruise.toml"].replace("UTC", "Asia/Tokyo")
        return {
            "cruise.toml": header,
            "tows.csv": f"{title}\ntow,lat,lon,time\n1,50,-12,2020-02-05 21:30\n{footnote}\n",
        }

    def offset(changes, **answers):
        return read(changes, **answers).tows.time[0].utcoffset() / timedelta(hours=1)

    assert offset(files("Times are UTC")) == 0
    assert offset(files(footnote="Nota: horas en GMT−3")) == -3
    assert offset(files("WEST COAST NET SURVEY")) == 9
    unclear = files("Local time; subtract 9 hours for UTC")
    assert asked(unclear) == ["stated_clock.tows_csv"]
    assert (offset(unclear, stated_clock="apply"), offset(unclear, stated_clock="ignore")) == (0, 9)
