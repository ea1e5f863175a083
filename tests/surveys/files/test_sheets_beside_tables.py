"""Legends, legs, repeated stations and other tables, which ordinary workbooks have beside their records."""

import pytest

from surveys.domain.plausibility.checking import check_cruise
from surveys.domain.problems import Findings
from surveys.files.mapped import grids_of, mapping_for
from tests.surveys.files.layout_support import (
    FISH,
    TOWS,
    TOWS_HEADER,
    asked,
    assert_reads_clean,
    problems,
    read,
    workbook,
)
from tests.surveys.files.notations import support as columns


def grid_of_tows(numbers, first_row=0, ending=""):
    places = (divmod(index, 5) for index in range(len(numbers)))
    return "".join(
        f"{number},{50 + (first_row + row) / 2},{-15 + column / 2},200,100,{number % 7},0,1{ending}\n"
        for number, (row, column) in zip(numbers, places, strict=True)
    )


def with_repeat(heading, good, bad, area_km2=2000, position="51.001,-14.0"):
    tows = grid_of_tows(range(1, 26), ending=f",2000,{good}")
    tows = tows.replace("51.0,-14.0,200,100,6,0,1,2000", f"51.0,-14.0,200,100,6,0,1,{area_km2}")
    header = f"{TOWS_HEADER.strip()},station_area_km2,{heading}\n"
    return read({"tows.csv": f"{header}99,{position},200,100,0,0,0,{area_km2},{bad}\n{tows}"})


def area_flags(cruise):
    return [flag for flag in check_cruise(cruise) if flag.check == "station_area" and flag.affects_estimate]


def failed_tows(cruise):
    return list(cruise.tows.tow[cruise.tows.failed.fillna(False).astype(bool)])


def test_a_flagged_tow_that_was_repeated_is_failed():
    cruise = with_repeat("Valid", "Y", "N")
    assert failed_tows(cruise) == ["99"]
    assert "read as failed" in " ".join(map(str, cruise.notes))
    assert not area_flags(cruise)


@pytest.mark.parametrize("options", [{"area_km2": 1000}, {"position": "49.5,-14.0"}])
def test_a_flagged_tow_keeps_an_area_that_no_other_tow_has(options):
    cruise = with_repeat("Valid", "Y", "N", **options)
    assert not failed_tows(cruise)
    assert not area_flags(cruise)


def test_an_excluded_tow_that_was_repeated_is_kept_and_flagged():
    cruise = with_repeat("left_out", "", "Net torn")
    assert not failed_tows(cruise)
    (flag,) = area_flags(cruise)
    assert flag.key == ("13",)
    assert "Mark tow 99 as “Failed”" in str(flag.message)


CTD = "Station,Depth (m),Temperature (C)\n" + "".join(f"{n},{z},{15 - z / 10}\n" for n in range(1, 5) for z in (5, 50))


def lengths(*sizes):
    return "Haul,Length (mm),Number\n" + "".join(f"{haul},{size},3\n" for haul in (1, 2) for size in sizes)


@pytest.mark.parametrize(
    ("name", "text", "is_skipped"),
    [
        ("ctd.csv", CTD, True),
        ("surface.csv", "Station,Depth (m),Temperature (C)\n1,70,14\n2,60,15\n3,70,13\n", False),
        ("sizes.csv", lengths(90, 100, 110), True),
        ("fish sizes.csv", lengths(9, 10, 11), True),
        ("sizes.csv", lengths(3, 4, 5), False),
    ],
)
def test_profiles_and_the_lengths_of_adults_are_not_matched(name, text, is_skipped):
    (part,) = mapping_for(grids_of({name: text.encode()}, Findings()), [], {}).parts
    assert (part.holds == "skip") == is_skipped


def test_a_sheet_of_profiles_in_a_folder_is_only_noted():
    assert "CTD" in assert_reads_clean({"tows.xlsx": workbook({"Eggs": TOWS, "CTD": CTD})})


@pytest.mark.parametrize(
    "legend",
    [
        "\nKey\nF,female\nM,male\n",
        "Leyenda:\n1,inmaduro\n2,en puesta\n",
        "\nF,female\nM,male\n",
        "\nCodes,F,femelle\n,M,mâle\n",
    ],
)
def test_a_legend_is_skipped(legend):
    assert "not read as records" in assert_reads_clean({"fish.csv": FISH + legend})
    assert_reads_clean({"fish.xlsx": workbook({"Fish": FISH + legend})})


def test_a_short_record_after_a_blank_row_is_not_a_legend():
    assert problems({"fish.csv": FISH + "\n2,female\n"})


def legs(second_name, numbers=range(16, 31), first_row=3):
    sheets = {"Emma Bardán": grid_of_tows(range(1, 16)), second_name: grid_of_tows(numbers, first_row)}
    return {"tows.xlsx": workbook({name: TOWS_HEADER + rows for name, rows in sheets.items()})}


def test_legs_named_for_ships_are_read():
    assert len(read(legs("Ramón Margalef")).tows) == 30


@pytest.mark.parametrize(
    "files",
    [legs("Rejected"), legs("Bongo"), legs("2019"), legs("Thalassa", first_row=0), legs("Thalassa", range(16, 19))],
)
def test_sheets_that_may_not_be_legs_are_asked_about(files):
    assert all(setting.startswith("other_sheets.") for setting in asked(files))


@pytest.mark.parametrize("heading", ["Nº de ovos por estádio", "Huevos (por estadío)", "Oeufs par échantillon"])
def test_eggs_by_stage_are_not_a_density(heading):
    assert_reads_clean({"tows.csv": f",,,,,{heading},,\n" + TOWS.replace("stage_", "")})


@pytest.mark.parametrize(("heading", "ending"), [("Time (UTC)", ""), ("Hora (UT)", ""), ("time", " GMT")])
def test_a_night_in_utc_is_not_a_twelve_hour_clock(heading, ending):
    rows = [f"2020-02-05;{hour}:15{ending}" for hour in range(2, 13)]
    assert not columns.read(f"date;{heading}", *rows, holds="trawls").doubts
