"""What titles, wide headings, dashes and struck-through text say about a table."""

import io

import pytest
import xlsxwriter

from tests.surveys.files.layout_support import (
    FISH,
    TOWS,
    TOWS_HEADER,
    asked,
    assert_reads_clean,
    doubts,
    read,
    workbook,
)
from tests.surveys.files.notations import support as columns

PLACE = "tow,lat,lon,volume_m3,depth_m"


@pytest.mark.parametrize(
    ("title", "fraction"),
    [("Split: 1/2", 0.5), ("Se analizó el 25% de cada muestra", 0.25), ("Moitié de chaque échantillon triée", 0.5)],
)
def test_a_split_in_a_title_is_asked_about(title, fraction):
    files = {"tows.csv": f"{title}\n{TOWS}"}
    assert asked(files) == ["stated_split.tows_csv"]
    assert set(read(files, stated_split="apply").tows["fraction_sorted"]) == {fraction}
    assert_reads_clean(files, stated_split="ignore")
    assert "some jars were split" in doubts(read(files, stated_split="some"))


def test_several_splits_in_a_title_are_doubted():
    assert "some jars were split" in doubts(read({"tows.csv": f"Rich jars were split 1/2 or 1/4\n{TOWS}"}))


@pytest.mark.parametrize(
    "title",
    [
        "Sorted on 5/2/1984",
        "Samples sorted in 4% formalin",
        "100% sorted",
        "Eggs counted on leg 1/2",
        "Mackerel and horse mackerel egg survey",
        "Campaña pelágica JAN 2020",
    ],
)
def test_a_harmless_title_is_only_quoted(title):
    assert title[:20] in assert_reads_clean({"tows.csv": f"{title}\n{TOWS}"})


@pytest.mark.parametrize(
    "files",
    [
        {"fish.csv": f"Horse mackerel biology\n{FISH}"},
        {"fish.xlsx": workbook({"Sardina": FISH})},
        {"fish.csv": None, "peces_jurel.csv": FISH},
        {"tows.csv": f"Mackerel survey\n,,,,,Sardine eggs,,\n{TOWS}"},
    ],
)
def test_another_species_is_asked_about(files):
    (setting,) = asked(files)
    assert setting.startswith("other_sheets.")
    assert_reads_clean(files, **{setting: "read"})


def test_of_two_species_side_by_side_the_cruises_is_read():
    header = f",,,,,Sardine,,,Mackerel,,\n{PLACE},stage_1,stage_2,stage_3,stage_1,stage_2,stage_3\n"
    rows = [row.split(",") for row in TOWS.splitlines()[1:]]
    assert_reads_clean({"tows.csv": header + "".join(",".join([*row[:5], "7,7,7", *row[5:]]) + "\n" for row in rows)})


def struck(text, places):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True, "in_memory": True}) as book:
        sheet = book.add_worksheet()
        line = book.add_format({"font_strikeout": True})
        for row, cells in enumerate(text.splitlines()):
            for column, cell in enumerate(cells.split(",")):
                sheet.write(row, column, cell, line if (row, column) in places else None)
    return content.getvalue()


def test_a_struck_tow_is_excluded_if_the_user_says_so():
    files = {"tows.xlsx": struck(TOWS, {(2, column) for column in range(8)})}
    assert asked(files) == ["struck_rows.tows_xlsx"]
    assert_reads_clean(files, struck_rows="read")
    assert list(read(files, struck_rows="skip").tows["left_out"] == "struck through") == [False, True, False, False]


def test_a_struck_fish_is_dropped_and_a_struck_value_is_doubted():
    cruise = read({"fish.xlsx": struck(FISH, {(1, 1), (3, 3)})}, struck_rows="skip")
    assert list(cruise.fish["weight_g"]) == [220, 150, 330, 300]
    assert "row 4 is struck through" in doubts(cruise)


def test_a_dash_is_zero_where_the_total_proves_it_and_is_otherwise_asked_about():
    proved = TOWS_HEADER.replace("\n", ",total_eggs\n") + "1,50,-12,200,100,4,-,1,5\n"
    assert list(read({"tows.csv": proved}).tows["stage_2"]) == [0]
    files = {"tows.csv": proved + "2,51,-12,200,100,4,–,1,9\n"}
    assert asked(files) == ["dashes.tows_csv"]
    assert list(read(files, dashes="none").tows["stage_2"]) == [0, 0]
    assert list(read(files, dashes="missing").tows["stage_2"].isna()) == [False, True]


def test_a_dash_is_missing_in_a_measurement_and_in_a_male():
    fish = "trawl,fish,sex,weight_g,batch_fecundity,pof\n1,1,F,110,-,día 1\n1,2,M,220,-,-\n"
    assert read({"fish.csv": fish}).fish["batch_fecundity"].isna().all()
    files = {"fish.csv": fish + "1,3,F,150,-,-\n"}
    assert asked(files) == ["dashes.fish_csv.pof"]
    assert list(read(files, dashes="none").fish["pof"].fillna("")) == ["1", "", "none"]


@pytest.mark.parametrize(
    ("heading", "cell", "is_doubted"),
    [
        ("Position", "50 30 N 12 15 W", False),
        ("Posición", "50N30.0 / 12.15.00 W", False),
        ("lon/lat", "-12.25 50.5", False),
        ("Position", "50.5 -12.25", True),
    ],
)
def test_both_coordinates_in_one_cell(heading, cell, is_doubted):
    cruise = read({"tows.csv": f"tow,{heading},volume_m3,depth_m,stage_1\n1,{cell},200,100,4\n"})
    assert cruise.tows[["latitude", "longitude"]].to_numpy().tolist() == [[50.5, -12.25]]
    assert bool(doubts(cruise)) == is_doubted


@pytest.mark.parametrize(
    ("headings", "cells", "offset"),
    [
        ("Data;Hora TMG", "21:30", "+00:00"),
        ("Date;Time (Zulu)", "21'30", "+00:00"),
        ("Date;Heure (heure d'été)", "21:30", "+02:00"),
        ("Date;Heure d'été", "21:30", "+02:00"),
        ("Date;Time (DST)", "21:30", "+02:00"),
        ("Date;Time;ZD", "21:30;+7", "-07:00"),
        ("Date;Time;ZD", "21:30;-2", "+02:00"),
    ],
)
def test_a_clock_in_a_heading(headings, cells, offset):
    (time,) = columns.read(headings, f"2020-02-05;{cells}", zone="Europe/Paris")["time"]
    assert time.isoformat() == f"2020-02-05T21:30:00{offset}"


def test_summer_time_in_a_zone_without_it_is_doubted():
    assert "has none" in columns.read("Time (summer time)", "2020-02-05 21:30").doubts


def test_a_mornings_work_is_not_taken_for_a_twelve_hour_clock():
    assert not columns.read("time", *(f"2020-02-05 {hour:02}:15" for hour in range(5, 13))).doubts


def test_a_cufes_sample_may_cross_midnight():
    cufes = "sample,lat,lon,date,start time,stop time,total_eggs\n1,50,-12,2020-02-05,23:45,00:15,3\n"
    (sample,) = read({"cufes.csv": cufes}).cufes.itertuples()
    assert (sample.stop_time - sample.time).total_seconds() == 30 * 60
