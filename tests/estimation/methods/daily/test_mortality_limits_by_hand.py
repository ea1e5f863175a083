"""The count model at its limits, the switches of the mortality fit and the range of nights, against closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import norm, truncnorm

from estimation.methods.daily.eggs import daily_peak
from estimation.methods.daily.eggs.cohorts import nights_by_probability, stage_ends_h, stage_probabilities
from estimation.methods.daily.eggs.count_model import Refits, fit_count_model
from estimation.methods.daily.eggs.egg_days import youngest_age_h
from estimation.methods.daily.eggs.mortality import EggsAtAge, MortalityCurve
from estimation.methods.daily.eggs.production import AgeLimits, Production, RegionEggs
from estimation.methods.daily.method import METHOD
from estimation.methods.statistics.regression import FitError
from tests.estimation.methods.daily.test_count_model import OLD, YOUNG, eggs_of_two_ages, jackknife_variance_of_z
from tests.support import edited, region, simulated, with_values

STATED_Z = {"z_per_day": 0.3, "z_se_per_day": 0.4}


def settings_with(**changes):
    return METHOD.settings_from(changes, "recommended")


def curve_with(**changes):
    return daily_peak.fit_curve(eggs_of_two_ages(YOUNG, OLD), AgeLimits(0, 72), settings_with(**changes))


def one_tow(age_days, eggs_per_m2, weights):
    zeros = np.zeros(len(age_days), int)
    return EggsAtAge(np.array(age_days), np.array(eggs_per_m2), np.array(weights), group=zeros, tow=zeros)


def least_squares_z(eggs, centre_z_per_day):
    refits = Refits(eggs, variance_power=0, centre_z_per_day=centre_z_per_day)
    return refits.fitted_z(refits.with_all_tows).item()


@pytest.mark.parametrize("z_per_day", [-9.5, 9.5])
def test_a_z_just_within_the_limit_is_found(z_per_day):
    curve = fit_count_model(eggs_of_two_ages(YOUNG, YOUNG * np.exp(-z_per_day)), variance_power=1.5)
    assert curve.z_per_day == pytest.approx(z_per_day)


@pytest.mark.parametrize("z_per_day", [-10.5, 10.5])
def test_a_z_just_beyond_the_limit_is_refused(z_per_day):
    with pytest.raises(FitError):
        fit_count_model(eggs_of_two_ages(YOUNG, YOUNG * np.exp(-z_per_day)), variance_power=1.5)


def test_p0_at_and_beyond_the_ends_of_the_grid():
    refits = Refits(one_tow([1.0, 1.2], [8.0, 5], [1.0, 1]), variance_power=2, centre_z_per_day=0)
    p0_per_m2 = refits.p0_per_m2(refits.with_all_tows, np.array([-50.0, -10, 10, 50]))
    # With the variance power 2, P₀ is the mean of the densities, each taken back to the age zero.
    z_per_day = np.array([-10, -10, 10, 10])
    assert p0_per_m2.ravel() == pytest.approx((8 * np.exp(z_per_day) + 5 * np.exp(1.2 * z_per_day)) / 2)


@pytest.mark.parametrize("bounds", [(-5, -0.5), (0.5, 5)])
def test_of_two_least_squares_minima_a_refit_takes_the_nearer(bounds):
    eggs = one_tow([0.0, 1, 2, 3, 4], [10.0, 1, 0, 1, 10], [1.0, 1, 10, 1, 1])

    def sum_of_squares(z_per_day):
        survival = np.exp(-z_per_day * eggs.age_days)
        p0_per_m2 = (eggs.weights * survival) @ eggs.eggs_per_m2 / (eggs.weights @ survival**2)
        return eggs.weights @ (eggs.eggs_per_m2 - p0_per_m2 * survival) ** 2

    z_per_day = minimize_scalar(sum_of_squares, bounds=bounds).x
    assert least_squares_z(eggs, centre_z_per_day=z_per_day) == pytest.approx(z_per_day, rel=1e-3)


@pytest.mark.parametrize(("centre_z_per_day", "expected"), [(0.3, np.inf), (-0.3, -np.inf)])
def test_a_refit_without_a_minimum_runs_away_downhill(centre_z_per_day, expected):
    # The sum of squares is greatest at Z = 0, and falls without end on both sides.
    eggs = one_tow([0.5, 1, 1.5], [10.0, 0, 10], [1.0, 10, 1])
    assert least_squares_z(eggs, centre_z_per_day) == expected


def test_excluding_the_only_tow_with_eggs_moves_z_to_the_low_end_of_the_grid():
    eggs = eggs_of_two_ages(np.array([8.0, 0, 0, 0]), np.array([4.0, 0, 0, 0]))
    z = fit_count_model(eggs, variance_power=1.5).z
    assert (z.value, z.variance) == pytest.approx((np.log(2), 3 * np.var([-10, 0, 0, 0])))
    refits = Refits(eggs, variance_power=1.5, centre_z_per_day=z.value)
    assert refits.fitted_z(refits.without_each_tow())[0] == -np.inf


def test_a_prior_is_weighted_by_its_precision():
    precisions = [1 / 0.4**2, 1 / jackknife_variance_of_z()]
    expected = np.average([0.3, np.log(YOUNG.sum() / OLD.sum())], weights=precisions)
    assert curve_with(z_source="prior", **STATED_Z).z_per_day == pytest.approx(expected, rel=1e-3)


def test_stage_densities_take_even_a_prior_as_fixed():
    curve = curve_with(mortality_fit="stage_density", z_source="prior", **STATED_Z)
    p0_per_m2 = (YOUNG.mean() * np.exp(0.3) + OLD.mean() * np.exp(0.6)) / 2
    assert (curve.z_per_day, curve.p0().value) == pytest.approx((0.3, p0_per_m2))


def test_p0_is_not_corrected_if_the_correction_is_off():
    assert curve_with(p0_correction=False).p0().value == pytest.approx(YOUNG.mean() ** 2 / OLD.mean())


def test_least_squares_with_a_prior_is_never_corrected():
    curve = curve_with(mortality_fit="nonlinear", p0_correction=True, z_source="prior", **STATED_Z)
    survival = np.exp(-curve.z_per_day * np.array([1, 2]))
    assert curve.p0().value == pytest.approx(survival @ [YOUNG.mean(), OLD.mean()] / (survival @ survival))


def test_stage_densities_start_at_the_age_zero(anchovy):
    settings = settings_with(mortality_fit="stage_density", z_source="fixed", min_age_h=6, **STATED_Z)
    assert daily_peak._age_limits(pd.DataFrame({"age_h": [2.0, 50]}), anchovy, settings).youngest_h == 0


def test_spawning_that_takes_no_time_has_ended_at_the_age_zero(anchovy):
    assert youngest_age_h(replace(anchovy, spawning_half_width_h=0), settings_with(min_age_h=None)) == 0


def test_a_region_without_eggs_does_not_join_the_shared_curve():
    days = pd.DataFrame({"region": ["North", "North", "South"], "eggs_per_m2": [0.5, 0, 0]})
    assert daily_peak._regions_fitted_together(days, settings_with(regional_z="shared")) == [["North"]]


def test_regions_of_an_exact_curve_have_no_covariance():
    curve = MortalityCurve(np.array([3.0, 5]), 0.2, np.zeros((3, 3)))
    regions = {
        name: RegionEggs(1, tows_used=9, eggs_per_day=curve.p0(group), curve=curve, group=group)
        for group, name in enumerate(["North", "South"])
    }
    assert Production(regions, eggs_per_m2=None, observations=None).covariance.tolist() == [[0, 0], [0, 0]]


def test_a_tow_with_no_sea_is_not_fitted():
    cruise = simulated()
    richest_tow = cruise.tows.total_eggs.idxmax()
    on_land = edited(cruise, tows=with_values([richest_tow], station_area_km2=0.0))
    assert region(on_land)["tows_used"] == region(cruise)["tows_used"] - 1


def test_an_egg_spawned_at_the_time_of_the_tow_is_in_stage_1():
    probabilities = stage_probabilities(np.array([[-0.1, 0]]), ends_h=np.array([[5.0, 20]]), cv=0.1)
    assert probabilities.tolist() == [[[0, 0], [1, 0]]]


def test_the_oldest_night_is_listed_while_its_eggs_are_hatching(anchovy):
    # These eggs differ in speed by the least that is allowed, which is 2%, and hatch at 94 h on average.
    species = replace(anchovy, stage_age_sd_h=np.zeros(11))
    temperature_c = brentq(lambda celsius: stage_ends_h(species, np.array([celsius]))[0, -1] - 94, 5, 25)
    at_the_peak = np.array([species.spawning_hour])
    nights = nights_by_probability(species, np.array([temperature_c]), at_the_peak, np.ones((1, 11)))

    after_peak_h = truncnorm.ppf((np.arange(200) + 0.5) / 200, -2, 2, scale=species.spawning_half_width_h / 2)
    not_hatched = norm.cdf(np.log(94 / (96 - after_peak_h)) / 0.02).mean()
    assert nights.age_h.iloc[-1] == 96
    assert nights.present.iloc[-1] == pytest.approx(not_hatched, rel=0.01)
