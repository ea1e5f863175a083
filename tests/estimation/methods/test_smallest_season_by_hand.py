"""A season with too few stations for a map, against a hand calculation."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from estimation.api import analyse
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.method import METHOD
from estimation.methods.seasonal.spawning import shortcut_per_m2
from tests.support import small_cruise


# The first cruise is from 1 to 10 April. The second may overlap up to half of it.
@pytest.mark.parametrize(("second_start", "season_days"), [(11, 20), (6, 15)])
def test_two_tows_on_each_cruise_give_a_total_but_no_map(second_start, season_days):
    cruise = small_cruise()
    tows = cruise.tows[:2].assign(temperature_c=10.0, station_area_km2=[100.0, 300.0])
    cruises = [
        replace(cruise, code=str(day), tows=tows, start_date=date(2020, 4, day), end_date=date(2020, 4, day + 9))
        for day in (1, second_start)
    ]
    result = analyse("season", cruises, {})
    # The duration of stage 1 in mackerel (Mendiola et al. 2006).
    stage_1_days = np.exp(6.902 - 1.313 * np.log(10)) / 24
    eggs_per_day = (40 / 2 * 100e6 + 5 / 0.5 * 300e6) / stage_1_days
    assert result["total"]["season_eggs"]["estimate"] == pytest.approx(season_days * eggs_per_day)
    assert result["isolines"] is None


def test_the_shortcut_is_missing_without_temperatures():
    cruise = small_cruise()
    counts = tow_counts(cruise, METHOD.settings_from({}, "classic"), WarningLog())
    without_temperatures = replace(cruise, tows=cruise.tows.assign(temperature_c=np.nan))
    assert shortcut_per_m2(without_temperatures, counts, z_per_day=0) is None
