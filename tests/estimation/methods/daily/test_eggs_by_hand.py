"""Egg counts, the classic fits in two regions and the sum over regions, against hand calculations."""

import math

import numpy as np
import pytest

from estimation.api import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.biomass import daily_fecundity, spawning_biomass, total_biomass
from estimation.methods.daily.eggs.cohorts import ends_from_means_h, stage_densities
from estimation.methods.daily.eggs.densities import mapped_eggs_per_m2, tow_counts, with_disintegrated_shared
from estimation.methods.daily.eggs.mortality import (
    EggsAtAge,
    MortalityCurve,
    fit_half_days,
    fit_least_squares,
    fit_log_linear,
    half_day_means,
)
from estimation.methods.daily.eggs.production import Production, RegionEggs
from estimation.methods.daily.eggs.stated_z import earlier_surveys
from estimation.methods.daily.method import METHOD
from estimation.methods.daily.parameters import D, F, P, R, S, W
from estimation.methods.statistics.estimates import Estimate
from surveys.domain.columns import stage_names
from tests.support import MACKEREL, edited, recommended, region, simulated, small_cruise, with_values

STAGES = stage_names(11)
# How long stage 1 of a mackerel egg lasts at 10 °C.
STAGE_1_DAYS = math.exp(6.902 - 1.313 * math.log(10)) / 24


def counts_of(cruise, **settings):
    return tow_counts(cruise, METHOD.settings_from(settings, "classic"), WarningLog())


def in_two_groups(age_days, first, second):
    return EggsAtAge(
        age_days=np.tile(age_days, 2),
        eggs_per_m2=np.concatenate([first, second]),
        weights=np.ones(2 * len(age_days)),
        group=np.repeat([0, 1], len(age_days)),
    )


def test_a_density_is_the_count_over_area_fraction_sorted_and_retention():
    cruise = small_cruise()
    densities = mapped_eggs_per_m2(cruise, counts_of(cruise, net_retention=0.8))
    assert densities == pytest.approx([40 / (200 / 100) / 0.8, 5 / (100 / 100) / 0.5 / 0.8, 0])


@pytest.mark.parametrize(
    ("columns", "has_eggs", "is_counted"),
    [
        ({"total_eggs": 0}, False, True),
        ({}, False, False),
        ({"total_eggs": 1}, True, False),
        ({"disintegrated": 1}, True, False),
        ({"total_eggs": 0, "stage_1": 3}, True, False),
    ],
)
def test_blank_stages_are_zeros_only_in_an_empty_jar(columns, has_eggs, is_counted):
    blanks = dict.fromkeys([*STAGES, "disintegrated", "total_eggs"])
    counts = counts_of(edited(simulated(), tows=lambda tows: tows[:1].assign(**blanks | columns)))
    assert (counts.has_eggs.item(), counts.is_counted.item()) == (has_eggs, is_counted)


def test_one_staged_egg_is_enough_to_place_the_disintegrated_ones():
    eggs = with_disintegrated_shared(np.array([[0.0, 1]]), np.array([4.0]), stratum_total=np.array([9.0, 1]))
    assert eggs.tolist() == [[0, 5]]


@pytest.mark.parametrize(("mean_ages_h", "ends_h"), [([10], [20]), ([10, 30], [20, 40])])
def test_the_ends_of_the_stages_on_a_scale_of_one_or_two(mean_ages_h, ends_h):
    assert ends_from_means_h(np.array([mean_ages_h], float)).tolist() == [ends_h]


def test_stages_are_numbered_from_1(anchovy):
    assert stage_densities(anchovy, np.array([15.0]), np.ones((1, 11))).stage.tolist() == list(range(1, 12))


def test_the_second_region_of_a_curve_takes_its_errors_from_its_own_p0_and_from_z():
    covariance = np.array([[9, 0.1, 0.02], [0.1, 0.25, 0.01], [0.02, 0.01, 0.0016]])
    curve = MortalityCurve(np.array([30.0, 4]), math.log(2), covariance, degrees_of_freedom=[5, 6, 7])
    assert curve.z == Estimate(math.log(2), 0.0016, degrees_of_freedom=7)
    # At 1 day, the derivatives by P₀ and Z are 0.5 and −2.
    eggs_per_m2, se = curve.at(np.array([1.0]), group=1)
    assert eggs_per_m2.item() == pytest.approx(2)
    assert se.item() ** 2 == pytest.approx(0.5**2 * 0.25 + 2**2 * 0.0016 - 2 * 0.5 * 2 * 0.01)


def test_least_squares_and_half_days_recover_the_curves_of_two_regions():
    age_days = 0.25 + (np.arange(400) + 0.5) / 200
    survival = np.exp(-0.6 * age_days)
    eggs = in_two_groups(age_days, 50 * survival, 0.5 * survival)
    for curve in (fit_least_squares(eggs), fit_half_days(half_day_means(eggs, 0.25, 2.25))):
        assert [*curve.p0_per_m2, curve.z_per_day] == pytest.approx([50, 0.5, 0.6], rel=1e-5)


def test_an_egg_of_the_oldest_age_is_in_the_last_half_day_of_its_own_region():
    means = half_day_means(in_two_groups([0.5, 1.0, 1.5], [8.0, 4, 2], [80.0, 40, 20]), 0.5, 1.5)
    assert means.age_days.tolist() == [0.75, 1.25, 0.75, 1.25]
    assert means.eggs_per_m2.tolist() == [8, 3, 80, 30]


def test_level_half_days_give_their_level_and_an_empty_one_is_ignored():
    means = EggsAtAge(np.array([0.25, 0.75, 1.25, 1.75]), np.array([1.0, 1, 0, 1]), np.ones(4), np.zeros(4, int))
    curve = fit_half_days(means)
    assert (curve.p0().value, curve.z_per_day) == pytest.approx((1, 0))


def test_each_regions_share_of_empty_days_adds_its_own_binomial_error():
    age_days = np.array([0.5, 1, 1.5, 2])
    survival = np.exp(-0.3 * age_days)
    curve = fit_log_linear(in_two_groups(age_days, 40 * survival * [1, 1, 1, 0], 10 * survival * [1, 0, 1, 0]))
    assert curve.p0_per_m2 == pytest.approx([30, 5])
    # The line is exact, so only the shares have an error. A share q of 4 has the variance q·(1 − q)/4.
    assert curve.covariance == pytest.approx(np.diag([40**2 * 3 / 64, 10**2 / 16, 0]), abs=1e-9)


def test_only_the_regions_of_one_curve_are_correlated():
    shared = MortalityCurve(np.array([3.0, 5]), 0.2, np.array([[0.04, 0.03, 0], [0.03, 0.09, 0], [0, 0, 1]]))
    separate = MortalityCurve(np.array([7.0]), 0.2, np.diag([0.16, 1]))
    regions = {
        "North": RegionEggs(1, tows_used=9, eggs_per_day=shared.p0(0), curve=shared),
        "South": RegionEggs(1, tows_used=9, eggs_per_day=shared.p0(1), curve=shared, group=1),
        "Gulf": RegionEggs(1, tows_used=9, eggs_per_day=separate.p0(), curve=separate),
        "Empty": RegionEggs(1, tows_used=9, eggs_per_day=Estimate(0, 0)),
        "Uncounted": RegionEggs(1, tows_used=0),
    }
    expected = np.diag([0.04, 0.09, 0.16, 0, 0])
    expected[0, 1] = expected[1, 0] = 0.03
    assert Production(regions, eggs_per_m2=None, observations=None).covariance == pytest.approx(expected)


def test_an_error_that_two_regions_share_does_not_average_out():
    regions = [spawning_biomass({P: Estimate(eggs, 0), D: Estimate.from_cv(10, 0.2)}) for eggs in (1e7, 3e7)]
    total = total_biomass(regions, shared={D: np.full((2, 2), 0.2**2)})
    assert (total.tonnes, total.estimate.cv) == pytest.approx((4, 0.2))
    assert total.variance_shares[D] == pytest.approx(1)


def test_a_biomass_with_no_variance_has_no_shares_of_it():
    assert spawning_biomass({P: Estimate(1e7, 0), D: Estimate(10, 0)}).variance_shares is None


def test_regions_that_spawn_round_the_clock_have_their_own_areas_and_share_the_error_of_z():
    tows = (
        "tow,region,latitude,longitude,temperature_c,sampled_area_m2,fraction_sorted,station_area_km2,stage_1\n"
        "1,North,51,-12,10,1,1,100,1\n2,North,51,-11,10,1,1,100,1\n"
        "3,South,50,-12,10,1,1,300,1\n4,South,50,-11,10,1,1,300,1\n"
    )
    result = recommended(small_cruise(tows=tows), z_source="fixed", z_per_day=0.3, z_se_per_day=0.1)
    assert [part["spawning_area_km2"] for part in result["regions"]] == [200, 600]

    def eggs_per_day(z_per_day):
        return 800e6 * z_per_day / (1 - math.exp(-z_per_day * STAGE_1_DAYS))

    # The tows are all alike, so the only error is that of Z.
    total = result["total"]["daily_egg_production"]
    assert total["estimate"] == pytest.approx(eggs_per_day(0.3))
    assert total["se"] == pytest.approx((eggs_per_day(0.4) - eggs_per_day(0.2)) / 2)


@pytest.mark.parametrize(("temperature_c", "tows_used"), [(0, 2), (0.5, 3)])
def test_a_tow_has_a_rate_only_above_freezing(temperature_c, tows_used):
    tows = MACKEREL["tows.csv"].replace("50.5,-12,10", f"50.5,-12,{temperature_c}")
    assert region(small_cruise(tows=tows))["tows_used"] == tows_used


def test_the_age_limits_themselves_are_fitted():
    # Spawning peaks at 22:00, so the nights of a tow at 10:00 are exactly 12, 36 and 60 h old.
    def at_10_in_the_morning(tows):
        return tows.assign(time=[time.replace(hour=10, minute=0, second=0, microsecond=0) for time in tows.time])

    result = recommended(edited(simulated(), tows=at_10_in_the_morning), min_age_h=12, max_age_h=36)
    assert set(result["evidence"]["egg_observations"]["age_h"]) == {12, 36}


def test_densities_far_below_one_egg_per_m2_still_give_a_curve():
    def p0_with(sampled_area_m2):
        cruise = edited(simulated(), tows=lambda tows: tows.assign(sampled_area_m2=sampled_area_m2))
        return region(cruise)["p0_per_m2"]["estimate"]

    assert p0_with(1e4) == pytest.approx(p0_with(1) / 1e4, rel=1e-5)


def test_eggs_in_stratum_0_do_not_decide_the_stages_of_disintegrated_eggs():
    tows = simulated().tows
    empty_tow = tows[tows.stratum == 1].total_eggs.idxmin()
    cruise = edited(simulated(), tows=with_values([empty_tow], disintegrated=50, total_eggs=50))
    with_stray_eggs = edited(cruise, tows=with_values(lambda tows: tows.stratum == 0, stage_2=99, total_eggs=99))
    assert region(with_stray_eggs)["p0_per_m2"] == region(cruise)["p0_per_m2"]


def test_an_earlier_z_may_be_negative_and_as_large_as_10():
    surveys = earlier_surveys("-0.2 +- 0.5; 10 +- 10")
    assert [survey.z for survey in surveys] == [Estimate(-0.2, 0.25), Estimate(10, 100)]


@pytest.mark.parametrize("entry", ["0.3 +- 0", "11 +- 1"])
def test_an_earlier_z_that_is_exact_or_too_large_is_refused(entry):
    with pytest.raises(EstimateError):
        earlier_surveys(f"0.2 +- 0.1; {entry}")


def test_daily_fecundity_and_its_cv_by_hand():
    adults = {W: Estimate.from_cv(20, 0.03), F: Estimate.from_cv(8000, 0.04), S: Estimate(0.1, 0), R: Estimate(0.5, 0)}
    eggs_per_g = daily_fecundity(adults, covariances={})
    assert (eggs_per_g.value, eggs_per_g.cv) == pytest.approx((20, 0.05))
