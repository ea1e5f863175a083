"""The estimators that mend the intervals of the CUFES and historical methods, against independent calculations."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from estimation.methods.cufes.age_groups import AgeGroups
from estimation.methods.cufes.jackknife import jackknife_estimates
from estimation.methods.cufes.result import spherical_rise
from estimation.methods.cufes.second_differences import fit_second_differences, second_difference_variogram
from estimation.methods.cufes.strata import TransectDensities
from estimation.methods.cufes.variogram import directional_variograms, fit_spherical

AGES_DAYS = np.array([0.4, 0.9, 1.5, 2.1])
# A row for each transect.
PER_M2 = np.array([[90, 70, 66, 40], [210, 130, 120, 95], [60, 65, 30, 33], [150, 100, 110, 60], [120, 80, 55, 61.0]])
# The low-density stratum, and then the high-density one.
AREAS_KM2 = np.array([[700, 300, 850, 500, 600], [300, 700, 150, 500, 400.0]])
EGGS_PER_MIN = np.array([[0.2, 0.7, 0.1, 0.5, 0.4], [3, 8, 2.5, 5, 4]])


def by_hand(kept):
    """P₀ over both strata, and Z, of a survey that had only these transects."""
    low_km2, high_km2 = AREAS_KM2[:, kept]
    means = np.average(PER_M2[kept], axis=0, weights=high_km2)
    (p0, z), _ = curve_fit(lambda age, p0, z: p0 * np.exp(-z * age), AGES_DAYS, means, [100, 0.3])
    q = np.average(EGGS_PER_MIN[0, kept], weights=low_km2) / np.average(EGGS_PER_MIN[1, kept], weights=high_km2)
    return p0 * (high_km2.sum() + q * low_km2.sum()) / (high_km2.sum() + low_km2.sum()), z


def jackknifed(per_m2=PER_M2, area_factor=1):
    groups = AgeGroups([], per_m2, AGES_DAYS + 0 * per_m2, np.full(4, 5))
    densities = TransectDensities(EGGS_PER_MIN, weights=AREAS_KM2, sizes=AREAS_KM2, averages_ratios=False)
    values = dict(zip(("p0_per_m2", "z_per_day"), by_hand(np.arange(5)), strict=True))
    return jackknife_estimates(values, groups, densities, area_factor * AREAS_KM2.sum(axis=1), weighted=False)


@pytest.mark.parametrize("area_factor", [1, 3])
def test_the_jackknife_equals_five_surveys_that_each_lack_a_transect_and_its_sea(area_factor):
    p0, z = by_hand(np.arange(5))
    p0_without, z_without = np.array([by_hand(np.delete(np.arange(5), omitted)) for omitted in range(5)]).T
    estimates = jackknifed(area_factor=area_factor)
    assert estimates["p0_per_m2"].cv == pytest.approx(np.linalg.norm(np.log(p0_without / p0)), rel=1e-3)
    assert estimates["z_per_day"].se == pytest.approx(np.linalg.norm(z_without - z), rel=1e-3)
    assert 3 <= estimates["p0_per_m2"].degrees_of_freedom <= 4


def test_there_is_no_jackknife_if_the_fit_needs_every_transect_with_tows():
    on_two_transects = np.where(np.arange(5)[:, None] < 2, PER_M2, np.nan)
    assert jackknifed(on_two_transects) is None


def test_second_differences_by_hand():
    along_km = np.arange(12.0)
    # Each second difference of this is 2 at a gap of 1 km. The second transect adds a slope and a jump.
    values = np.concatenate([along_km**2, 500 + 7 * along_km + along_km**2])
    shuffled = np.random.default_rng(1).permutation(24)
    transects, along_km = np.repeat([0, 1], 12), np.tile(along_km, 2)
    found = second_difference_variogram(transects[shuffled], along_km[shuffled], values[shuffled], 1, 4)
    assert (found.lag_km, found.pairs) == ([1, 2], [20, 16])
    assert found.semivariance == pytest.approx([2**2 / 6 / (0.457 + 0.494 / 20), 8**2 / 6 / (0.457 + 0.494 / 16)])


def test_a_straight_trend_leaves_nothing_between_uneven_samples():
    along_km = np.cumsum(np.random.default_rng(1).uniform(4, 6, 60))
    found = second_difference_variogram(np.zeros(60, int), along_km, 3 * along_km, 5, 40)
    assert found.semivariance == pytest.approx([0] * 4, abs=1e-20)


def test_samples_with_a_length_lower_a_straight_variogram_by_a_third_of_that_length():
    # Far below its range, the model rises by 1.5 for each range. Two points of a sample are a third of it apart.
    assert spherical_rise(np.array([12.0]), 15_000, sample_km=6) == pytest.approx([(12 - 2) / 10_000], rel=0.01)


def test_second_differences_find_the_patches_under_a_trend_that_misleads_the_variogram():
    x_km = np.arange(1500.0)
    covariance = 1 - spherical_rise(np.minimum(x_km, 1500 - x_km), 24)
    noise = np.random.default_rng(2).normal(size=(40, 1500))
    field = np.fft.ifft(np.sqrt(np.abs(np.fft.fft(covariance))) * np.fft.fft(noise)).real
    patches = field.reshape(40, 250, 6).mean(axis=2).ravel()
    transects, along_km = np.repeat(np.arange(40), 250), np.tile(np.arange(250) * 6.0, 40)
    samples = patches + 2 * np.sin(along_km / 40)

    model, under_trend = (
        fit_second_differences(second_difference_variogram(transects, along_km, values, 6, 96), 6, 6, 96)
        for values in (patches, samples)
    )
    assert (model.range_km, under_trend.range_km) == pytest.approx((24, 24), rel=0.1)
    assert (model.nugget, model.sill) == pytest.approx((0, 1), abs=0.1)
    ordinary = directional_variograms(np.column_stack([along_km, 1000 * transects]), samples, 0, 6, 96)[0]
    assert fit_spherical(ordinary).range_km > 48
