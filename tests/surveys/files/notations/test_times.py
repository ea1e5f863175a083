import pytest

from surveys.domain.cells import format_value
from tests.surveys.files.notations.support import read

# Sixteen times of day, from 00:07 to 22:52, as hours and minutes.
ROUND_THE_CLOCK = [(3 * index // 2, 7 + 3 * index) for index in range(16)]


def times(*args, field="time", **options):
    return [format_value(time) for time in read(*args, **options)[field]]


def on_one_day(clocks):
    return [f"2020-02-05;{clock}" for clock in clocks]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time", "5 de febrero de 2020 21:30"),
        ("time", "miércoles, 5 de febrero de 2020 a las 9:30 p. m."),
        ("time", "quarta-feira, 5 de fevereiro de 2020 às 21h30"),
        ("time", "mer. 5 févr. 2020 à 21 h 30"),
        ("time", "Wed, February 5th, 2020 9:30 P.M."),
        ("time", "05-FEV-2020 21:30 hrs"),
        ("time", "05Feb2020 21h30min"),
        ("time", "5.II.2020 21.30.00"),
        ("time", "2020-02-05 09:30:00\u202fp.\u00a0m."),
        ("time", "2020-02-05 9.30 pm"),
        ("Fecha y hora", "2020-02-05 21:30"),
        ("Fecha", "2020-02-05 21:30"),
        ("Fecha;Hora", "2020-02-05;2130"),
        ("Data;Hora de início;Hora de fim", "2020-02-05;21:30;21:50"),
        ("Date (dd/mm/yyyy);Time (hh.mm)", "2020-02-05;21.3"),
        ("Date;Heure décimale", "2020-02-05;21,5"),
        ("Año;Mes;Día;Hora;Minuto", "2020;febrero;5;21;30"),
        ("year;month;day;hour;minute", "2020.0;2.0;5.0;21.0;30.0"),
        ("date;time;", "2020-02-05;21;30"),
        ("Date;Time hour;Time min", "2020-02-05;21;30"),
        ("date;hour;minute;AM/PM", "2020-02-05;9;30;PM"),
        ("date;time;half", "2020-02-05;9:30;p. m."),
        ("date;time;am_pm", "2020-02-05;21:30;"),
        ("date;lat;min;lon;min;hour;min", "2020-02-05;34;10;-120;20;21;30"),
        ("date;time;Tow time (min)", "2020-02-05;213000;12"),
    ],
)
def test_ways_to_write_one_time(headings, cells):
    assert times(headings, cells) == ["2020-02-05 21:30+00:00"]


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        ("1er août 2020", "2020-08-01"),
        ("1º de março de 2020", "2020-03-01"),
        ("mar 5, 2020", "2020-03-05"),
        ("mar. 4 feb 2020", "2020-02-04"),
        ("05-ene-20", "2020-01-05"),
        ("5 set 2020", "2020-09-05"),
        ("5 out 2020", "2020-10-05"),
        ("5 juil. 2020", "2020-07-05"),
    ],
)
def test_dates_with_words(cell, date):
    assert times("date;time", f"{cell};21:30", century="2000") == [f"{date} 21:30+00:00"]


@pytest.mark.parametrize("cell", ["5 jui 2020 21:30", "2020-02-05 21:30 am", "2020-02-05 9 10", "2020-02-05 9:30 CET"])
def test_a_time_with_no_clear_meaning_is_refused(cell):
    assert read("time", cell).asked == {""}


@pytest.mark.parametrize(
    ("headings", "cells", "offset"),
    [
        ("date;time;Zona horaria", "2020-02-05;21:30;1", "+01:00"),
        ("date;time;tz", "2020-02-05;2130;-3.5", "-03:30"),
        ("date;time;tz", "2020-02-05;21:30;America/Lima", "-05:00"),
        ("date;time;tz", "2020-02-05;21:30;PDT", "-07:00"),
        ("date;time;tz", "2020-02-05;21:30;local", "-08:00"),
        ("Fecha;Hora UTC-3", "2020-02-05;21:30", "-03:00"),
        ("Date;Heure TU", "2020-02-05;21:30", "+00:00"),
        ("Fecha;Hora (hh:mm GMT)", "2020-02-05;21:30", "+00:00"),
        ("Fecha;Hora UTC;Hora local", "2020-02-05;05:30;21:30", "-08:00"),
    ],
)
def test_a_clock_in_a_column_or_a_heading(headings, cells, offset):
    assert times(headings, cells, zone="America/Los_Angeles") == [f"2020-02-05 21:30{offset}"]


def test_an_offset_with_the_sign_reversed_is_doubted():
    assert "opposite sign" in read("date;time;tz", "2020-02-05;21:30;8", zone="America/Los_Angeles").doubts


@pytest.mark.parametrize(
    "written",
    [
        lambda hour, minute: f"{hour}.{minute:02}".rstrip("0"),
        lambda hour, minute: f"{hour:02},{minute:02}",
        lambda hour, minute: f"{hour + minute / 60:.4f}",
        lambda hour, minute: repr((hour + minute / 60) / 24),
        lambda hour, minute: str(100 * hour + minute),
        lambda hour, minute: str(10_000 * hour + 100 * minute),
    ],
    ids=["hh.mm", "hh,mm", "decimal hours", "day fraction", "hhmm", "hhmmss"],
)
def test_the_column_shows_what_its_numbers_are(written):
    rows = on_one_day(written(hour, minute) for hour, minute in ROUND_THE_CLOCK)
    result = read("date;time", *rows, is_spreadsheet=True)
    assert [(time.hour, time.minute) for time in result["time"]] == ROUND_THE_CLOCK
    assert not result.doubts


def test_a_few_numbers_are_asked_about_for_each_table():
    rows = on_one_day(["21.3", "22", "4.15"])
    assert read("date;time", *rows).asked == {"tow_clock"}
    assert read("date;time", *rows, holds="trawls", tow_clock="hh.mm").asked == {"trawl_clock"}
    for answer, expected in {
        "hh.mm": ["21:30", "22:00", "04:15"],
        "decimal_hours": ["21:18", "22:00", "04:09"],
    }.items():
        assert [time[11:16] for time in times("date;time", *rows, tow_clock=answer)] == expected


def test_one_slip_does_not_turn_minutes_into_decimals():
    rows = on_one_day([*(f"{hour}.{minute:02}" for hour, minute in ROUND_THE_CLOCK), "21.75"])
    assert read("date;time", *rows).asked == {"tow_clock"}
    assert [problem.row for problem in read("date;time", *rows, tow_clock="hh.mm").findings.problems] == [18]


def test_a_bare_number_among_clock_times_is_asked_about():
    assert read("date;time", *on_one_day(["20:15", "21"])).asked == {"bare_clock"}


@pytest.mark.parametrize("holds", ["tows", "trawls", "fish_and_trawls"])
def test_a_twelve_hour_clock_is_doubted(holds):
    rows = on_one_day(f"{hour % 12 or 12}:{minute:02}" for hour, minute in ROUND_THE_CLOCK)
    assert "12-hour clock" in read("date;time", *rows, holds=holds).doubts


@pytest.mark.parametrize("pattern", ["{hour}:{minute:02} am", "{hour:02}:{minute:02}-08:00", "{night}:{minute:02}"])
def test_mornings_that_say_so_and_one_nights_work_are_not_doubted(pattern):
    clocks = [pattern.format(hour=hour % 11 + 1, night=hour % 6, minute=minute) for hour, minute in ROUND_THE_CLOCK]
    assert not read("time", *(f"2020-02-05 {clock}" for clock in clocks)).doubts


def test_a_time_that_lacks_the_am_or_pm_of_the_others_is_doubted():
    assert "“2020-02-05 3:15” has neither" in read("date;time", *on_one_day(["9:30 pm", "3:15"])).doubts


def test_both_ends_of_a_cufes_sample_share_the_date():
    table = ("Fecha;Hora inicio;Hora fin", "2020-02-05;21:30;22:00")
    assert times(*table, holds="cufes") == ["2020-02-05 21:30+00:00"]
    assert times(*table, holds="cufes", field="stop_time") == ["2020-02-05 22:00+00:00"]
