"""Solar time, against the rule that the sun reaches a place 4 minutes later for each degree further west."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from estimation.api import simulate
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.spawning_clock import spawning_clock_h
from tests.support import edited, recommended, run, simulated


def on_solar_clock(cruise):
    return replace(cruise, species=replace(cruise.species, spawning_clock="solar"))


def one_tow_at_noon_utc(longitude):
    return pd.DataFrame({"time": [datetime(2020, 2, 1, 12, tzinfo=UTC)], "longitude": [longitude]})


@pytest.mark.parametrize(("longitude", "solar_hour"), [(0, 12), (-120, 4), (-75, 7), (22.5, 13.5), (150, 22)])
def test_the_solar_hour_at_noon_in_greenwich(longitude, solar_hour):
    hours = spawning_clock_h(on_solar_clock(simulated()), one_tow_at_noon_utc(longitude), WarningLog())
    assert hours.tolist() == pytest.approx([solar_hour])


@pytest.mark.parametrize("estimate", [run, recommended])
def test_tows_at_the_same_hours_by_the_sun_give_the_same_production(estimate):
    def delay_by_longitude(tows):
        # Pacific Standard Time is the solar time at 120° W. Further west, the sun shows the same hour later.
        delays = [timedelta(minutes=4 * (-120 - longitude)) for longitude in tows.longitude]
        return tows.assign(time=[time + delay for time, delay in zip(tows.time, delays, strict=True)])

    by_clock = estimate(simulated())
    by_sun = estimate(on_solar_clock(edited(simulated(), tows=delay_by_longitude)))
    production = "daily_egg_production"
    assert by_sun["total"][production] == pytest.approx(by_clock["total"][production], rel=1e-3)


def test_the_simulator_spawns_at_the_solar_hour():
    species = on_solar_clock(simulated()).species
    tows = simulate(species=species, tows=400, trawls=0).tows
    with_new_eggs = tows[tows.stage_1 > 0]
    assert len(with_new_eggs) > 10
    for time, longitude in zip(with_new_eggs.time, with_new_eggs.longitude, strict=True):
        solar_time = time.astimezone(UTC) - timedelta(minutes=4 * abs(longitude))
        # Spawning peaks at 22:00, and stage 1 lasts for a few hours.
        assert solar_time.hour >= 18 or solar_time.hour < 7


@pytest.mark.parametrize(("longitude", "is_flagged"), [(-120, False), (-80, False), (-70, True), (120, True)])
def test_a_standard_time_more_than_3_hours_from_the_sun_is_flagged(longitude, is_flagged):
    warning_log = WarningLog()
    spawning_clock_h(replace(simulated(), timezone="UTC-08:00"), one_tow_at_noon_utc(longitude), warning_log)
    assert bool(warning_log.messages_with_code("clock_far_from_sun")) == is_flagged
