"""Ageing, the mortality fits and egg production."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from scipy import stats

from estimation.methods.daily.eggs.ageing import ages_by_night_h, ages_by_stage_window_h, egg_days
from estimation.methods.daily.eggs.densities import with_disintegrated_shared
from estimation.methods.daily.eggs.mortality import (
    EggsAtAge,
    fit_half_days,
    fit_least_squares,
    fit_log_linear,
    half_day_means,
)
from surveys.domain.clock import standard_offset
from surveys.domain.development import mean_stage_ages_h
from tests.support import MACKEREL, edited, region, run, shared, simulated, small_cruise, warning, with_values

P = "daily_egg_production"


def observed(age_days, eggs, group=None):
    """Return observations of equal weight, which are of one group unless groups are given."""
    if group is None:
        group = np.zeros(len(eggs), int)
    return EggsAtAge(age_days, eggs, weights=np.ones(len(eggs)), group=group)


def test_all_143_cells_of_los_table_2(anchovy):
    text = shared("papers/lasker-1985-egg-production-method.txt").read_text()
    table = text[text.index("Table 2.—Average age and expected time of tow") :]
    rows = re.findall(r"^\| (\d\d) \|((?: [\d.]+ \|){11})$", table, re.MULTILINE)[:13]
    printed = [[int(h) + int(m) / 60 for h, m in re.findall(r"(\d+)\.(\d\d)", cells)] for _, cells in rows]
    assert np.shape(printed) == (13, 11)
    assert mean_stage_ages_h(anchovy, np.arange(10.5, 23)) == pytest.approx(np.array(printed), abs=1 / 60)


def test_eq_7_stops_at_two_standard_deviations_and_wraps_at_midnight(anchovy):
    # Stage V at 16.5 °C has a mean age of 24.48 h and an sd of 4 h, and is expected at 22:29.
    ages = ages_by_stage_window_h(anchovy, np.full(4, 16.5), np.array([22.0, 1.0, 9.0, 12.0]))[:, 4]
    assert ages == pytest.approx([24, 27, 32.48, 16.48], abs=0.01)


def test_eq_8_gives_time_since_a_peak_and_no_egg_before_spawning_starts(anchovy):
    clock_h = np.arange(0, 24, 0.5)
    ages = ages_by_night_h(anchovy, np.full(48, 15.0), clock_h)
    nights = (ages - clock_h[:, None] - 2) / 24
    assert nights == pytest.approx(nights.round())
    assert ages.min() == pytest.approx(-4)
    assert ages[clock_h == 14, 0] == pytest.approx(16)


def test_a_day_without_eggs_is_zero_and_a_day_without_stages_is_nothing():
    days = egg_days(np.array([[2.0, 10, 20, 55]]), np.array([[1.0, 0, 0, 7]]), 4)
    assert days[["day", "age_h", "eggs_per_m2"]].to_numpy().tolist() == [[-1, 2, 1], [0, 15, 0], [2, 55, 7]]


def test_disintegrated_eggs_follow_the_tow_or_else_the_stratum():
    eggs = with_disintegrated_shared(np.array([[3.0, 1], [0, 0]]), np.array([4.0, 10]), np.array([1.0, 4]))
    assert eggs.tolist() == [[6, 2], [2, 8]]


def test_least_squares_recovers_two_intercepts_and_one_slope():
    age = np.tile(np.linspace(0.2, 2.5, 6), 2)
    group = np.repeat([0, 1], 6)
    curve = fit_least_squares(observed(age, np.array([50, 200])[group] * np.exp(-0.4 * age), group))
    assert [*curve.p0_per_m2, curve.z_per_day] == pytest.approx([50, 200, 0.4])


def test_log_linear_is_the_line_through_the_logs_with_its_bias_correction():
    random = np.random.default_rng(1)
    age = random.uniform(0.2, 2.5, 4000)
    eggs = 100 * np.exp(-0.3 * age) * random.lognormal(-0.5, 1, 4000)
    line = stats.linregress(age, np.log(eggs))
    s2 = np.var(np.log(eggs) - line.intercept - line.slope * age, ddof=2)
    curve = fit_log_linear(observed(age, eggs))
    assert (curve.p0().value, curve.z.value, curve.z.se) == pytest.approx(
        (math.exp(line.intercept + s2 / 2), -line.slope, line.stderr)
    )
    assert curve.p0().value == pytest.approx(100, rel=0.08)

    halved = observed(np.tile(age, 2), np.append(eggs, 0 * eggs))
    assert fit_log_linear(halved).p0().value == pytest.approx(curve.p0().value / 2)
    assert fit_log_linear(halved, scale_for_zeros=False).p0().value == pytest.approx(curve.p0().value)


def test_half_day_means_give_back_the_curve_that_they_average():
    age = (np.arange(5000) + 0.5) / 2000
    curve = fit_half_days(half_day_means(observed(age, 100 * np.exp(-1.5 * age)), 0, 2.5))
    assert (curve.p0().value, curve.z.value) == pytest.approx((100, 1.5), rel=1e-6)


@pytest.mark.parametrize(
    "settings",
    [{}, {"ageing": "night"}, {"mortality_fit": "half_day"}, {"strata": "computed", "station_areas": "computed"}],
    ids=str,
)
def test_a_large_simulated_survey_gives_its_truth(settings):
    cruise = simulated(7, tows=12000, trawls=400, temperature_c=13.5)
    estimates = region(cruise, **settings)
    for name, true in cruise.truth.items():
        assert estimates[name]["estimate"] == pytest.approx(true, rel=0.25 if name == "z_per_day" else 0.08), name


def test_age_limits_choose_the_days():
    ages = run(simulated(), min_age_h=12, max_age_h=40)["evidence"]["egg_observations"]["age_h"]
    assert 12 <= min(ages) < 14
    assert 38 < max(ages) <= 40
    assert max(run(simulated(temperature_c=11), max_age_h=120)["evidence"]["egg_observations"]["age_h"]) > 76


@pytest.mark.parametrize("cruise", [simulated, small_cruise])
def test_net_retention_raises_production(cruise):
    assert region(cruise(), net_retention=0.91)[P]["estimate"] == pytest.approx(region(cruise())[P]["estimate"] / 0.91)


def test_fraction_sorted_raises_anchovy_densities():
    half = edited(simulated(), tows=lambda tows: tows.assign(fraction_sorted=0.5))
    assert region(half)[P]["estimate"] == pytest.approx(2 * region(simulated())[P]["estimate"])


def test_a_gears_retention_applies_unless_the_setting_overrules_it():
    tows = "".join(f"{line},{'Gulf' if n else 'gear'}\n" for n, line in enumerate(MACKEREL["tows.csv"].splitlines()))
    cruise = small_cruise(tows=tows, gears="gear,egg_retention\nGulf,0.8\n")
    plain = region(small_cruise())[P]
    assert region(cruise)[P]["estimate"] == pytest.approx(plain["estimate"] / 0.8)
    assert region(cruise, net_retention=1)[P] == plain


def test_round_the_clock_production_by_hand():
    days = math.exp(6.902 - 1.313 * math.log(10)) / 24
    estimates = region(small_cruise())
    assert estimates[P]["estimate"] == pytest.approx((20 + 10) / days * 1000e6)
    assert estimates["z_per_day"] is None


def test_the_printed_variance_lacks_one_area_share():
    corrected = region(simulated())
    printed = region(simulated(), production_variance="printed")
    share = corrected["spawning_area_km2"] / corrected["surveyed_area_km2"]
    assert printed[P]["se"] ** 2 == pytest.approx(corrected[P]["se"] ** 2 / share)


@pytest.mark.parametrize("zone", [UTC, ZoneInfo("America/Los_Angeles")])
def test_daylight_saving_never_shifts_an_age(zone):
    summer = edited(
        simulated(), tows=lambda t: t.assign(time=[(x + timedelta(days=150)).astimezone(zone) for x in t.time])
    )
    assert region(summer)[P] == pytest.approx(region(simulated())[P])


@pytest.mark.parametrize(("zone", "hours"), [("Europe/Dublin", 0), ("Australia/Adelaide", 9.5), ("America/Lima", -5)])
@pytest.mark.parametrize("month", [1, 7])
def test_standard_time(zone, hours, month):
    assert standard_offset(ZoneInfo(zone), datetime(2020, month, 1, tzinfo=UTC)) == timedelta(hours=hours)


def test_ageing_on_a_distant_clock_is_flagged():
    assert "8 h from solar time" in warning(run(replace(simulated(), timezone="UTC")), "clock_far_from_sun")


def test_uncounted_is_not_zero_unless_the_jar_was_empty():
    cruise = simulated()
    ground = cruise.tows[cruise.tows.stratum == 1]
    rich = ground.total_eggs.idxmax()
    empty = ground.total_eggs.idxmin()
    blanked = run(edited(cruise, tows=with_values([rich], stage_3=None)))
    dropped = region(edited(cruise, tows=lambda tows: tows.drop(rich)))
    assert blanked["regions"][0]["p0_per_m2"] == pytest.approx(dropped["p0_per_m2"])
    assert f"({ground.tow[rich]})" in warning(blanked, "tows_left_out")
    assert region(edited(cruise, tows=with_values([empty], stage_3=None)))[P] == region(cruise)[P]
