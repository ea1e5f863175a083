import pytest

from tests.surveys.files.notations.support import read

# Whole degrees and minutes of sixteen places, north and west.
PLACES = [(33 + index // 6, 3 + 11 * (index % 6), 119 + index // 4, 7 + 13 * (index % 4)) for index in range(16)]


def position(*args, prefix="", **options):
    result = read(*args, **options)
    return pytest.approx((result[f"{prefix}latitude"][0], result[f"{prefix}longitude"][0]), abs=1e-6)


def rows_like(pattern):
    return [pattern.format(*place) for place in PLACES]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("lat;lon", "3330.75S;07215.75W"),
        ("lat;lon", "-3330,75;-7215,75"),
        ("lat;lon", "333045S;721545W"),
        ("lat;lon", "33º 30,75´ S;72º 15,75´ O"),
        ("lat;lon", "33°30'.75 Sur;72°15'.75 Oeste"),
        ("lat;lon", "S 33-30.75;W 72-15-45"),
        ("lat;lon", "-33.5125 S;-72.2625 W"),
        ("Latitud S;Longitud O", "33.5125;72.2625"),
        ("Latitud (Sur);Lon (O)", "33 30.75;72 15.75"),
        ("Lat °S;Long W", "-33.5125;-72.2625"),
        ("LatS;LongW", "3330.75;7215.75"),
        ("Lat (ddmmss);Lon (dddmmss)", "-333045;-721545"),
        ("Lat (dd.mm);Lon (dd.mm)", "-33.3075;-72.1575"),
        ("Lat (GG.MMSS);Lon (GG.MMSS)", "-33.3045;-72.1545"),
        ("lat;;lon;", "-33;30.75;-72;15.75"),
        ("lat;lat;lon;lon", "-33;30.75;-72;15.75"),
        ("Lat D;Lat M;Lat S;Lon D;Lon M;Lon S", "-33;30;45.00;-72;15;45"),
        ("Latitud;min;s;Longitud;min;s", "-33;30;45;-72;15;45"),
        ("Latitud;Latitud;Longitud;Longitud", "-33;30.75;-72;15.75"),
        ("lat;;;;lon;;;", "33;30;45;S;72;15;45;W"),
        ("lat;min;N/S;lon;min;E/O", "33;30,75;S;72;15,75;O"),
        ("latdeg;londeg;latmin;lonmin", "-33;-72;30.75;15.75"),
        ("Lat °;Lat ';Lat \";Lon °;Lon ';Lon \"", "-33;30;45;-72;15;45"),
        ("Latitud grados (S);Latitud minutos;Longitud grados (W);Longitud minutos", "33;30.75;72;15.75"),
        ("Lat;Hemisferio;Lon;Hemisferio", "33.5125;S;72.2625;W"),
        ("End lat;End lon;Start lat;Start lon", "-34;-73;-33.5125;-72.2625"),
    ],
)
def test_ways_to_write_one_position(headings, cells):
    assert position(headings, cells) == (-33.5125, -72.2625)


def test_trawls_and_both_ends_of_a_cufes_sample():
    fish = ("Longitud (mm);Latitud;Longitud", "120;3330.75S;7215.75O")
    assert position(*fish, holds="fish_and_trawls", prefix="trawl_") == (-33.5125, -72.2625)
    cufes = ("lat;;lon;;Latitud final;;Longitud final;", "33;30;-72;15;33;36;-72;18")
    assert position(*cufes, holds="cufes") == (33.5, -72.25)
    assert position(*cufes, holds="cufes", prefix="stop_") == (33.6, -72.3)


def test_the_length_of_a_fish_is_not_a_longitude():
    assert "trawl_longitude" not in read("Longitud", "120", holds="fish_and_trawls").columns


def test_whole_packed_numbers_are_read_if_many_and_asked_about_if_few():
    rows = rows_like("{}{:02};-{}{:02}")
    assert position("lat;lon", *rows) == (33.05, -(119 + 7 / 60))
    assert read("lat;lon", *rows[:2]).asked == {"tow_positions"}
    assert position("lat;lon", *rows[:2], tow_positions="ddmm") == (33.05, -(119 + 7 / 60))


def test_a_small_longitude_beside_a_packed_latitude_is_asked_about():
    assert read("lat;lon", "5030.0N;130.0W").asked == {"tow_positions"}
    assert position("lat;lon", "5030.0N;130.0W", tow_positions="ddmm") == (50.5, -1.5)
    assert position("lat;lon", "5030.0N;130.0W", tow_positions="decimal") == (50.5, -130)
    assert position("lat;lon", "5030.0N;00130.0W") == (50.5, -1.5)
    assert position("Lat (ddmm.m);Lon (ddmm.m)", "5030.0N;130.0W") == (50.5, -1.5)


def test_a_heading_does_not_turn_decimal_degrees_into_minutes():
    assert read("Lat (ddmm.m);Lon (ddmm.m)", "34.56;-120.75").asked == {"tow_positions"}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (["-120.5;34.5"], "should be from -90 to 90"),
        (["34.5;-120.5", "34.6;-120.6", "3430.5;-120.7"], "should be from -90 to 90"),
        (["3430.5;-12030.5", "3431.5;-12031.5", "34.56;-12032.5"], "not written like the rest"),
        (["34.5;120 W", "34.5;3 O"], "east or west"),
        (["34.5;-120 E"], "two marks"),
        (["34 -30;120"], "not a latitude"),
    ],
)
def test_a_slip_is_refused_and_not_unpacked(rows, fault):
    assert fault in read("lat;lon", *rows).faults


def test_decimals_that_never_pass_59_are_asked_about():
    rows = rows_like("{}.{:02};-{}.{:02}")
    assert read("lat;lon", *rows).asked == {"tow_positions"}
    assert read("lat;lon", *rows, holds="trawls", tow_positions="dd.mm").asked == {"trawl_positions"}
    assert position("lat;lon", *rows, tow_positions="dd.mm") == (33.05, -(119 + 7 / 60))
    assert position("lat;lon", *rows, tow_positions="decimal") == (33.03, -119.07)


def test_a_regular_grid_and_a_small_survey_are_not_asked_about():
    assert not read("lat;lon", *(f"{40 + index / 2};{-10.25 - index}" for index in range(30))).asked
    assert not read("lat;lon", *rows_like("34.{1:02};-120.{3:02}")).asked


def test_an_answer_does_not_change_positions_that_are_not_in_doubt():
    assert position("lat;lon", "34.30;-120.75", tow_positions="dd.mm") == (34.3, -120.75)


def test_zero_degrees_keep_their_sign():
    for cells in ("-0;30", "0;-30"):
        assert position("lat;lon;", f"50;{cells}") == (50, -0.5)
    assert "drops the sign" in read("lat;lon;", "50;-1;30", "50;0;30").doubts
    assert not read("lat;lon;", "50;-1;30", "50;-0;30", "50;0;30").doubts


def test_a_position_without_the_hemisphere_of_the_others_is_doubted():
    assert "“120 40” has no hemisphere" in read("lat;lon", "34;120 30 W", "34;120 40").doubts


def test_blank_minutes_are_not_zero():
    result = read("lat;;lon;", "34;30;-120;30", "34;;-120;30", holds="trawls")
    assert result["latitude"] == [34.5, None]
    assert "part of the position is missing" in result.notes
    assert "no heading of its own" in result.notes


def test_the_bounds_of_a_rectangle_are_not_minutes():
    assert read("lat;lat_min;lat_max;lon", "50;49.5;50.5;-12").columns["latitude"] == [50]


def test_decimal_degrees_are_preferred_to_their_parts():
    columns = read("Lat deg;Lat min;Lon deg;Lon min;Latitude;Longitude", "33;30;72;15;-33.5125;-72.2625").columns
    assert (columns["latitude"], columns["longitude"]) == ([-33.5125], [-72.2625])
