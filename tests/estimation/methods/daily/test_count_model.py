"""The count model's jackknife and its correction of P₀, against closed forms and a simulated truth."""

import numpy as np
import pytest

from estimation.methods.daily.eggs.count_model import Refits, fit_count_model
from estimation.methods.daily.eggs.mortality import EggsAtAge
from tests.support import recommended, simulated

# The eggs per m² that six tows have at the ages of 1 and of 2 days.
YOUNG = np.array([90.0, 20, 150, 60, 10, 70])
OLD = np.array([30.0, 50, 40, 5, 60, 25])


def eggs_of_two_ages(young, old):
    """With only two ages the curve passes through both means, so Z = ln(young/old) and P₀ = young²/old."""
    tow_count = len(young)
    return EggsAtAge(
        age_days=np.repeat([1.0, 2.0], tow_count),
        eggs_per_m2=np.concatenate([young, old]),
        weights=np.ones(2 * tow_count),
        group=np.zeros(2 * tow_count, int),
        tow=np.tile(np.arange(tow_count), 2),
    )


def jackknife_variance_of_z():
    z_without_tow = np.log((YOUNG.sum() - YOUNG) / (OLD.sum() - OLD))
    return (len(YOUNG) - 1) * z_without_tow.var()


def test_the_curve_and_its_jackknife_by_hand():
    curve = fit_count_model(eggs_of_two_ages(YOUNG, OLD), variance_power=1.5)
    assert curve.z.value == pytest.approx(np.log(YOUNG.mean() / OLD.mean()))
    assert curve.p0().value == pytest.approx(YOUNG.mean() ** 2 / OLD.mean())
    assert curve.z.variance == pytest.approx(jackknife_variance_of_z(), rel=1e-3)


def test_a_reweighted_refit_is_the_curve_of_the_tows_drawn():
    times_drawn = np.array([2.0, 0, 1, 3, 0, 0])
    young = np.average(YOUNG, weights=times_drawn)
    old = np.average(OLD, weights=times_drawn)
    refits = Refits(eggs_of_two_ages(YOUNG, OLD), variance_power=1.5, centre_z_per_day=0.6)
    sums = refits.reweighted(times_drawn[np.newaxis])
    z_per_day = refits.fitted_z(sums)
    assert z_per_day.item() == pytest.approx(np.log(young / old), rel=1e-3)
    assert refits.p0_per_m2(sums, z_per_day).item() == pytest.approx(young**2 / old, rel=1e-3)


def test_the_correction_of_p0_by_hand():
    # With the variance power 1.5, each age counts by the square root of the curve there.
    mean_age_days = np.average([1, 2], weights=np.sqrt([YOUNG.mean(), OLD.mean()]))
    bias_factor = 1 + mean_age_days**2 * jackknife_variance_of_z() / 2
    assert bias_factor > 1.1

    p0 = fit_count_model(eggs_of_two_ages(YOUNG, OLD), variance_power=1.5, correct_p0=True).p0()
    assert p0.value == pytest.approx(YOUNG.mean() ** 2 / OLD.mean() / bias_factor, rel=1e-3)
    assert p0.correction == pytest.approx(bias_factor, rel=1e-3)


def test_the_correction_makes_p0_right_on_average_in_small_surveys():
    true_p0_per_m2 = 100
    true_means = true_p0_per_m2 * np.exp(-0.3 * np.array([1, 2]))
    # Shape (survey, age, tow).
    surveys = np.random.default_rng(1).exponential(true_means[:, np.newaxis], size=(600, 2, 16))
    young, old = surveys.mean(axis=2).T
    assert np.mean(young**2 / old) > 1.08 * true_p0_per_m2

    curves = [fit_count_model(eggs_of_two_ages(*survey), variance_power=1.5, correct_p0=True) for survey in surveys]
    assert np.mean([curve.p0().value for curve in curves]) == pytest.approx(true_p0_per_m2, rel=0.05)


def test_the_recommended_preset_divides_p0_by_its_bias():
    def region_with(**settings):
        (region,) = recommended(simulated(), **settings)["regions"]
        return region

    uncorrected = region_with(p0_correction=False)
    uncorrected_p0 = uncorrected["p0_per_m2"]["estimate"]
    z = uncorrected["z_per_day"]
    # One standard error of Z multiplies P₀ by exp(t̄·se), so the bias is half the square of that logarithm.
    at_higher_z = region_with(z_source="fixed", z_per_day=z["estimate"] + z["se"], z_se_per_day=0)
    bias = np.log(at_higher_z["p0_per_m2"]["estimate"] / uncorrected_p0) ** 2 / 2

    corrected_p0 = region_with()["p0_per_m2"]["estimate"]
    assert uncorrected_p0 / corrected_p0 - 1 == pytest.approx(bias, rel=0.05)
