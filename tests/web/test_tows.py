"""Entering cruises and tows."""

from datetime import timedelta

import pytest

from surveys.domain.columns import GEARS, tows_table
from surveys.domain.nets import tow_faults
from surveys.laboratory.sorting_priority import expected_eggs
from surveys.stored_tables import cruise_tables
from tests.support import MACKEREL, left_out, region, run, small_cruise
from tests.web.support import Screen

TOW = {"time": "1984-02-09 21:30", "latitude": "33", "longitude": "-121"}


@pytest.mark.parametrize(
    "typed",
    [
        {"latitude": "34.15", "longitude": "238.85"},
        {"latitude": "34,15", "longitude": "-121,15"},
        {"latitude": "34 09.0 N", "longitude": "121°09' w"},
        {"latitude": "N34 9", "longitude": "-121 09"},
        {"latitude": "", "longitude": "", "calcofi_line": "80", "calcofi_station": "60"},
    ],
)
def test_three_ways_to_give_a_position(biologist, cruise, typed):
    Screen(biologist, "new-tow", cruise.pk).save(TOW | typed)
    tow = cruise.tows.last()
    assert (tow.code, tow.gear.code, tow.time.utcoffset()) == ("4", "CalVET", timedelta(hours=-8))
    assert (tow.latitude, tow.longitude) == pytest.approx((34.15, -121.15), abs=1e-6)


def test_a_changed_station_moves_its_position(biologist, cruise):
    Screen(biologist, "new-tow", cruise.pk).save(time=TOW["time"], calcofi_line="80", calcofi_station="60")
    Screen(biologist, "tow", cruise.tows.last().pk).save(calcofi_station="70")
    assert cruise.tows.last().longitude < -121.5


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"latitude": "34 61 N"}, "60 minutes or more"),
        ({"latitude": "34 09 W"}, "is not a latitude"),
        ({"longitude": "-121 09 E"}, "has two marks of its hemisphere"),
        ({"longitude": ""}, "The position is incomplete"),
        ({"calcofi_line": "90", "calcofi_station": "60"}, "km from the latitude and longitude"),
        ({"code": "1"}, "already a tow 1"),
        ({"time": "1984-10-28 01:30"}, "occurs twice"),
        ({"volume_m3": "1,250"}, "is not a number"),
        ({"repeat_of": "99"}, "no other tow 99"),
    ],
)
def test_a_refused_tow_says_why_and_keeps_what_was_typed(biologist, cruise, typed, message):
    screen = Screen(biologist, "new-tow", cruise.pk)
    assert message in screen.refused(TOW | typed)
    assert (TOW | typed).items() <= screen.values.items()
    assert cruise.tows.count() == 3


@pytest.mark.parametrize(
    ("readings", "gear", "faults"),
    [
        ({"wire_angle_deg": 30, "flowmeter_start": 0, "flowmeter_end": 256, "haul_time_s": 60}, {}, []),
        ({"flowmeter_start": 99900, "flowmeter_end": 156}, {}, []),
        ({"flowmeter_start": 999900, "flowmeter_end": 156}, {"flowmeter_digits": 6}, []),
        ({"wire_angle_deg": 31}, {}, ["wire_angle_deg"]),
        # The manual's own example of a net that has begun to clog.
        ({"flowmeter_start": 0, "flowmeter_end": 231}, {}, ["flowmeter_end"]),
        ({"flowmeter_start": 0, "flowmeter_end": 234}, {}, []),
        ({"flowmeter_start": 1000, "flowmeter_end": 1283}, {}, ["flowmeter_end"]),
        ({"flowmeter_start": 500, "flowmeter_end": 500}, {}, ["flowmeter_end"]),
        ({"haul_time_s": 90}, {}, ["haul_time_s"]),
        ({"haul_time_s": 45}, {}, ["haul_time_s"]),
        ({"haul_time_s": 140}, {"min_speed_m_s": 0.5}, []),
        ({"wire_angle_deg": 45, "flowmeter_start": 0, "flowmeter_end": 3000}, {"vertical": False}, []),
    ],
)
def test_tow_checks(readings, gear, faults):
    tow = dict.fromkeys(tows_table(0).names) | {"depth_m": 70} | readings
    assert list(tow_faults(tow, dict.fromkeys(GEARS.names) | {"flowmeter_m_per_rev": 0.273} | gear)) == faults


def test_a_failed_tow_is_kept_marked_and_linked_to_its_repeat(biologist, cruise):
    screen = Screen(biologist, "new-tow", cruise.pk)
    assert "wire angle of 40° is over 30°" in screen.refused(TOW, wire_angle_deg="40")
    url = screen.save(failed="on")
    failed = cruise.tows.last()
    Screen(biologist, "new-tow", cruise.pk, query=url[url.index("?") :]).save(time="1984-02-09 21:45")
    repeat = cruise.tows.last()
    assert (failed.failed, repeat.failed, repeat.repeat_of, repeat.latitude) == (True, False, failed, 33)
    assert "Repeated by tow 5" in Screen(biologist, "tow", failed.pk).text
    assert failed.pk not in expected_eggs(cruise)
    assert list(cruise_tables(cruise).tows.repeat_of.dropna()) == ["4"]


def test_a_failed_tow_stays_out_of_the_estimate():
    lines = [*MACKEREL["tows.csv"].splitlines(), "9,50,-12,10,200,100,1,1000,9999"]
    tows = "".join(f"{line},{mark}\n" for line, mark in zip(lines, ["failed", "no", "", "", "yes"], strict=True))
    result = run(small_cruise(tows=tows))
    assert left_out(result, "failed") == ["9"]
    assert result["total"] == run(small_cruise())["total"]


@pytest.mark.parametrize(("vertical", "area_m2"), [("yes", 0.5), ("no", 0.5 * 400 * 0.25 / 50)])
def test_the_gear_gives_the_sampled_area(vertical, area_m2):
    def production(column, value, **files):
        rows = "".join(f"{n},50,{-12 + n},10,1000,{n},50,9800,200,{value}\n" for n in (1, 2))
        header = f"tow,lat,lon,temp_c,station_area_km2,stage_1,depth_m,flowmeter_start,flowmeter_end,{column}\n"
        return region(small_cruise(tows=header + rows, **files))["daily_egg_production"]

    gears = f"gear,mouth_area_m2,vertical,flowmeter_m_per_rev\nnet,0.5,{vertical},0.25\n"
    assert production("gear", "net", gears=gears) == pytest.approx(production("sampled_area_m2", area_m2))


def test_a_cruises_species_is_fixed_once_it_has_tows(biologist, cruise):
    screen = Screen(biologist, "edit-cruise", cruise.pk)
    assert "Select a valid choice" in screen.refused(species="atlantic-mackerel")
    assert "before the first" in screen.refused(
        species="northern-anchovy", start_date="1984-02-05", end_date="1984-02-01"
    )
