"""Files as people save them read like clean ones, and what is ambiguous is refused by name."""

import io
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
import xlsxwriter

from surveys.domain.cells import format_value
from surveys.domain.problems import CruiseFileError
from surveys.files.folder import read_cruise, read_files
from surveys.files.sheets import limits
from surveys.files.sheets.archives import zipped
from tests.support import MACKEREL, small_cruise

TOWS, FISH, HEADER = (MACKEREL[name] for name in ("tows.csv", "fish.csv", "cruise.toml"))
STAGED = "tow,lat,lon,stage_1,stage_2,stage_3,stage_4,stage_5\n1,50,-12,4,0,2.5,0,0\n2,51,-12,0,7,0,0,0\n"
PLACES = "tow,lat,lon\n1,50,-12\n2,51,-12\n"
BY_ROW = "tow,stage,count\n" + "".join(
    f"{tow},{stage},{eggs}\n"
    for tow, counts in ((1, (4, 0, 2.5, 0, 0)), (2, (0, 7, 0, 0, 0)))
    for stage, eggs in enumerate(counts, 1)
)


def header_with_answers(**answers):
    return HEADER + "[reading]\n" + "".join(f'{name} = "{value}"\n' for name, value in answers.items())


def refusal(**changes):
    with pytest.raises(CruiseFileError) as caught:
        small_cruise(**changes)
    return str(caught.value)


def time_of(headings, cells, zone="UTC", **answers):
    header = header_with_answers(**answers).replace("UTC", zone)
    return format_value(small_cruise(cruise=header, tows=f"tow;lat;lon;{headings}\n1;50;-12;{cells}\n").tows.time[0])


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_workbook_reads_like_its_folder(ending):
    cruise, clean = read_cruise(Path(__file__).parent / "samples" / f"mackerel.{ending}"), small_cruise()
    assert cruise.fish.equals(clean.fish)
    assert cruise.tows.drop(columns="time").equals(clean.tows.drop(columns="time"))
    assert [f"{time:%d %H:%M}" for time in cruise.tows.time] == ["17 00:00", "17 06:16", "17 21:30"]


@pytest.mark.parametrize(
    "variant",
    [
        TOWS.replace("\n007", "\n,°N,degrees_east,°C,m3,m,,km2,eggs\n007"),
        "Survey; 2019\n\n" + TOWS.replace(",", ";;").replace("tow;", " TOW ;").replace("stage_1", "Stage  1"),
        TOWS.replace("longitude", "Lon (W)").replace("-1", "1") + "\x1a",
        TOWS.replace("\n007", "\n-,-,-,-,-,-,-,-,-\n007"),
        TOWS.replace("station_area_km2", "Station area (ha)").replace("000,", "00000,"),
        TOWS.replace(",50,-12,", ",50 00 00 N,12°00.0'W,").replace("-11.5", "11.5W"),
        TOWS.replace("longitude", "longitude,E/W").replace("-12", "12,W").replace("-11.5", "11.5,W"),
        TOWS.replace("50.5", '"50,5"').replace("0.5", '"0,5"').replace("-11.5", '"11 30,0 W"'),
        TOWS.replace("stage_1", "stage_1,region,left_out").replace("0\n", "0,NA,NULL\n").replace("5\n", "5,NaN,NA\n"),
    ],
)
def test_ordinary_tows_read_the_same(variant):
    assert small_cruise(tows=variant).tows.equals(small_cruise().tows)


def test_spellings_of_yes_no_sex_and_missing():
    fish = (
        FISH.replace("yes", "TRUE")
        .replace(",no,", ",N,")
        .replace(",F,", ",female,")
        .replace(",,,,,", ",NA,NULL,NaN,#N/A,.")
    )
    assert small_cruise(fish=fish).fish.equals(small_cruise().fish)


@pytest.mark.parametrize(
    "changes",
    [
        {"tows": STAGED.replace("stage_1,stage_2,stage_3,stage_4,stage_5", "I,II,III,IV,V")},
        {"tows": STAGED.replace("stage_1,stage_2,stage_3,stage_4,stage_5", "Egg stages,,,,\n,,,I,II,III,IV,V")},
        {"tows": PLACES, "eggs": BY_ROW},
        {"tows": BY_ROW.replace("tow,", "tow,lat,lon,").replace("\n1,", "\n1,50,-12,").replace("\n2,", "\n2,51,-12,")},
        {
            "tows": PLACES,
            "eggs": "tow,stage,count\n1,I,4\n1,III,2.5\n2,Stage 2,7\n",
            "cruise": header_with_answers(unlisted="zero"),
        },
    ],
)
def test_stages_as_numerals_or_rows(changes):
    assert small_cruise(**changes).tows.equals(small_cruise(tows=STAGED).tows)


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("date;time", "1984-02-05;21:30", "1984-02-05 21:30+00:00"),
        ("Date;Time", "19840205;408", "1984-02-05 04:08+00:00"),
        ("date;time", "1984-02-05;2400", "1984-02-06 00:00+00:00"),
        ("date;time", "1984-02-05 00:00:00;21:30:00", "1984-02-05 21:30+00:00"),
        ("date;time", "30717;0,895833333", "1984-02-05 21:30+00:00"),
        ("year;month;day;hour;minute", "1984;2;5;21;3", "1984-02-05 21:03+00:00"),
        ("date;time;utc_offset", "1984-02-05;21:30;-08:00", "1984-02-05 21:30-08:00"),
        ("time;utc_offset", "1984-02-05 21:30;+01:00", "1984-02-05 21:30+01:00"),
        ("Time (UTC+1)", "1984-02-05 21:30", "1984-02-05 21:30+01:00"),
        ("date;time", "1984-02-05;9 pm", "1984-02-05 21:00+00:00"),
        ("time", "30717.89583", "1984-02-05 21:30+00:00"),
        ("time", "13/02/1984 9:30 PM", "1984-02-13 21:30+00:00"),
        ("time", "2/13/1984 12:05 am", "1984-02-13 00:05+00:00"),
        ("time", "5-Feb-1984 21:30", "1984-02-05 21:30+00:00"),
        ("time", "February 5, 1984 21:30 UTC", "1984-02-05 21:30+00:00"),
        ("time", "1984-02-05T21:30:15.5+0530", "1984-02-05 21:30:15.500000+05:30"),
        ("time", "1984-02-05 21:30-8", "1984-02-05 21:30-08:00"),
    ],
)
def test_dates_and_times(headings, cells, expected):
    assert time_of(headings, cells) == expected


def test_a_heading_or_unit_of_utc_overrules_the_cruises_zone():
    assert time_of("Time (UTC)", "1984-02-05 21:30", "America/Los_Angeles").endswith("+00:00")
    tows = "tow,lat,lon,time\n,degrees_north,degrees_east,UTC\n1,50,-12,1984-02-05 21:30\n"
    assert small_cruise(cruise=HEADER.replace("UTC", "Asia/Tokyo"), tows=tows).tows.time[0].utcoffset() == timedelta()


@pytest.mark.parametrize(
    ("cell", "setting", "outcomes"),
    [
        ("05/02/2020 10:00", "date_order", {"day_first": "2020-02-05", "month_first": "2020-05-02"}),
        ("13/02/84 10:00", "century", {"1900": "1984", "2000": "2084"}),
        ("2020-11-01 01:30", "repeated_hour", {"first": "-07:00", "second": "-08:00"}),
        ("2020-01-01 21", "bare_clock", {"hours": "21:00", "minutes": "00:21"}),
        ("2020-01-01 24:10", "hour_24", {"next_day": "01-02 00:10", "same_day": "01-01 00:10"}),
    ],
)
def test_an_ambiguous_time_is_refused_with_its_setting(cell, setting, outcomes):
    with pytest.raises(CruiseFileError, match=f"row 2, column time.*set {setting} to"):
        time_of("time", cell, "America/Los_Angeles")
    for answer, expected in outcomes.items():
        assert expected in time_of("time", cell, "America/Los_Angeles", **{setting: answer})


@pytest.mark.parametrize(
    ("changes", "setting", "column", "outcomes"),
    [
        ({"tows": TOWS.replace(",40", ",-9")}, "missing_codes", "stage_1", {"-9": -1}),
        ({"tows": TOWS.replace("007,50,-12,10", "007,50,-9,-9")}, "missing_codes", "longitude", {"-9": -9}),
        (
            {"tows": 'tow,lat,lon,stage_1\n1,50,-12,"1,250"\n'},
            "decimal_mark",
            "stage_1",
            {"comma": 1.25, "point": 1250},
        ),
        (
            {"tows": "tow,lat,lon,stage_5,stage_6\n1,50,-12,1,2\n"},
            "extra_stages",
            "stage_5",
            {"leave_out": 1, "last_stage": 3},
        ),
        ({"tows": PLACES, "eggs": BY_ROW + "1,12,3\n"}, "extra_stages", "disintegrated", {"disintegrated": 3}),
        ({"tows": PLACES, "eggs": "tow,stage,count\n2,1,7\n"}, "unlisted", "stage_1", {"zero": 0, "uncounted": -1}),
    ],
)
def test_an_ambiguous_number_is_refused_with_its_setting(changes, setting, column, outcomes):
    assert f"set {setting} to" in refusal(**changes)
    for answer, expected in outcomes.items():
        assert (
            small_cruise(**changes, cruise=header_with_answers(**{setting: answer})).tows[column].fillna(-1)[0]
            == expected
        )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"tows": PLACES, "eggs": BY_ROW + "1,1,4\n"}, "row 12, column count: This count of tow “1” is also in row 2"),
        ({"tows": PLACES, "eggs": BY_ROW + "3,1,4\n"}, "row 12, column tow: There is no tow"),
        (
            {"tows": "tow,lat,lon,stage,count\n1,50,-12,1,4\n1,51,-12,2,4\n"},
            "row 3, column lat: Tow 1 has a different value, “50”, in row 2",
        ),
        ({"tows": "tow,lat,lon,time\n1,50,-12,1984-02-05\n"}, "has no time of day"),
        ({"tows": "tow,lat,lon,time\n1,50,-12,13/02/1984 1:00\n2,50,-11,02/13/1984 1:00\n"}, "date_order"),
        ({"fish": FISH.replace("\nA,1", "\n,,,kg,kg,,,,\nA,1")}, "The heading says g, but the row of units says kg"),
        (
            {"tows": "tow,lat,lon,time\n,°N,°E,CET\n1,50,-12,1984-02-05 1:00\n"},
            "are in CET, which is not used in the time zone UTC",
        ),
        ({"tows": "tow,lat,lon,volume_m3,stage_1\n,°N,°E,m3,per 10 m2\n1,50,-12,9,1\n"}, "per 10 m²"),
        ({"cruise": header_with_answers(date_order="british")}, "should be day_first or month_first"),
    ],
)
def test_what_cannot_be_resolved_is_an_error(changes, expected):
    assert expected in refusal(**changes)


def test_files_beyond_the_limits_are_refused(monkeypatch):
    far = io.BytesIO()
    with xlsxwriter.Workbook(far) as book:
        sheet = book.add_worksheet("cruise")
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with zipfile.ZipFile(Path(__file__).parent / "samples" / "mackerel.ods") as ods:
        parts = {name: ods.read(name) for name in ods.namelist()}
    parts["content.xml"] = parts["content.xml"].replace(
        b"<table:table-row ", b'<table:table-row table:number-rows-repeated="99999999" ', 1
    )
    for name, content in (("far.xlsx", far.getvalue()), ("long.ods", zipped(parts))):
        with pytest.raises(CruiseFileError, match="beyond the limit of 250,000 rows"):
            read_files([(name, content)])
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    assert "beyond the limit" in refusal(trawls="trawl\n" + "A\n" * 111)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(CruiseFileError, match="When this file is unpacked"):
        read_files([("big.zip", zipped({"tows.csv": b"0" * 1001}))])
