"""The historical method's typed lists, and what a year reports, against values that are known beforehand."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from estimation.api import analyse
from estimation.methods.historical.list_settings import Region, read_regions
from estimation.methods.historical.result import YearResult
from estimation.methods.historical.settings import _correction_option
from estimation.methods.historical.survival import fit_pareto
from tests.estimation.methods.test_historical_series_by_hand import estimates_and_flags
from tests.support import small_cruise


def test_the_limits_of_a_region_are_read_in_either_order():
    assert read_regions("North: 68960, lines 76.7 to 84, longitudes -118 to -121.5; South: 31710") == [
        Region("North", 68960, {"calcofi_line": (76.7, 84), "longitude": (-121.5, -118)}),
        Region("South", 31710, {}),
    ]


def test_a_catch_may_fall_with_length_but_a_live_length_must_rise():
    read_day_catch = _correction_option("day_catch", "", "").reader
    assert read_day_catch("3: 0.9; 9: 0.2").tolist() == [[3, 9], [0.9, 0.2]]
    read_live_length = _correction_option("live_length_mm", "", "").reader
    assert read_live_length("3: 4; 9: 11").tolist() == [[3, 9], [4, 11]]
    with pytest.raises(ValueError, match=r"9: 3\.5"):
        read_live_length("3: 4; 9: 3.5")


def test_a_year_gives_the_alpha_of_each_series():
    # The year 1979 in Lo (1985), Table 3.
    estimates, _flags = estimates_and_flags(eggs_per_m2=8.06, yolk_sac_per_m2=10.05 - 8.06)
    year = YearResult.model_construct(series_1=estimates.series_1, series_2=estimates.series_2)
    assert year.alpha_per_day(1).estimate == pytest.approx(0.365, abs=0.002)
    assert year.alpha_per_day(2).estimate == pytest.approx(0.479, abs=0.002)
    assert year.model_copy(update={"series_2": None}).alpha_per_day(2) is None


@pytest.mark.parametrize("at_hatching", [1e-6, 1, 1e6])
def test_the_larval_curve_is_found_however_many_the_larvae(at_hatching):
    ages_days = np.array([4.7, 8.6, 11.58, 14.15])
    curve = fit_pareto(
        youngest_days=ages_days,
        oldest_days=ages_days,
        production=at_hatching * (ages_days / 3.21) ** -2.22,
        hatching_days=3.21,
    )
    assert [curve.at_hatching / at_hatching, curve.beta] == pytest.approx([1, 2.22], rel=1e-4)


def test_a_year_without_temperatures_gives_only_the_standing_stock():
    cruise = small_cruise()
    tows = cruise.tows.assign(total_eggs=[40.0, 5, 0], temperature_c=np.nan, time=datetime(2020, 3, 1, tzinfo=UTC))
    year = analyse("historical", [replace(cruise, tows=tows)], {})["years"][0]
    assert year["eggs_per_m2"]["estimate"] == pytest.approx((40 / 2 + 5 / 0.5 + 0) / 3)
    assert year["p0_without_deaths_per_m2"] is None
