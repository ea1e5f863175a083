"""The count model where eggs or tows are few, against closed forms.

Every tow has eggs of 1 and of 2 days. The curve then passes through both means, so Z = ln(young/old).
"""

import numpy as np
import pytest

from estimation.methods.daily.eggs.count_model import Refits, fit_count_model
from estimation.methods.daily.eggs.mortality import EggsAtAge
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.regression import FitError


def eggs_of(young, old, group_of_tow=None, weight=1.0):
    tow_count = len(young)
    return EggsAtAge(
        age_days=np.repeat([1.0, 2.0], tow_count),
        eggs_per_m2=np.array([*young, *old], float),
        weights=np.full(2 * tow_count, weight),
        group=np.tile(group_of_tow or [0] * tow_count, 2),
        tow=np.tile(np.arange(tow_count), 2),
    )


@pytest.mark.parametrize("weight", [1e-8, 1, 1e8])
def test_two_tows_give_a_curve_whatever_the_unit_of_their_areas(weight):
    curve = fit_count_model(eggs_of([60, 20], [10, 30], weight=weight), variance_power=1.5)
    assert (curve.p0().value, curve.z.value) == pytest.approx((80, np.log(2)))
    # The jackknife of two tows gives half the difference between their own values.
    assert curve.z.se == pytest.approx((np.log(60 / 10) - np.log(20 / 30)) / 2, rel=0.01)


def test_one_tow_gives_no_curve():
    with pytest.raises(FitError):
        fit_count_model(eggs_of([60], [10]), variance_power=1.5)


@pytest.mark.parametrize(("times_drawn", "second_p0"), [([1, 1, 0, 2], 0), ([1, 1, 0, 0], 0), ([1, 1, 1, 1], 8)])
def test_a_region_that_draws_no_egg_or_no_tow_has_no_production_and_does_not_move_z(times_drawn, second_p0):
    refits = Refits(eggs_of([6, 2, 8, 0], [1, 3, 4, 0], group_of_tow=[0, 0, 1, 1]), 1.5, centre_z_per_day=np.log(2))
    sums = refits.reweighted(np.array([times_drawn], float))
    z_per_day = refits.fitted_z(sums)
    assert z_per_day.item() == pytest.approx(np.log(2))
    assert refits.p0_per_m2(sums, z_per_day)[0] == pytest.approx([8, second_p0])


def test_excluding_the_only_tow_with_eggs_leaves_no_production():
    refits = Refits(eggs_of([8, 0, 0], [4, 0, 0]), 1.5, centre_z_per_day=np.log(2))
    p0_per_m2 = refits.p0_per_m2(refits.without_each_tow(), np.full(3, np.log(2)))
    assert p0_per_m2.ravel() == pytest.approx([0, 8, 8])


def test_z_runs_up_without_old_eggs_and_down_without_young_ones():
    refits = Refits(eggs_of([5, 0], [0, 5], weight=0.01), 1.5, centre_z_per_day=0)
    assert refits.fitted_z(refits.reweighted(np.eye(2))).tolist() == [np.inf, -np.inf]


def test_a_z_that_runs_away_in_the_jackknife_counts_as_10_per_day():
    curve = fit_count_model(eggs_of([5, 0], [0, 5]), variance_power=1.5)
    assert (curve.z.value, curve.z.se) == pytest.approx((0, 10))


@pytest.mark.parametrize(("z_per_day", "used_z_per_day"), [(-50, -10), (-9, -9), (9, 9), (50, 10)])
def test_p0_at_an_extreme_z_by_hand(z_per_day, used_z_per_day):
    refits = Refits(eggs_of([6, 2], [1, 3]), variance_power=2, centre_z_per_day=0)
    # With the variance power 2, P₀ is the mean of each density multiplied by exp(Z·age).
    expected = (4 * np.exp(used_z_per_day) + 2 * np.exp(2 * used_z_per_day)) / 2
    p0_per_m2 = refits.p0_per_m2(refits.with_all_tows, np.array([z_per_day], float))
    assert p0_per_m2.item() == pytest.approx(expected, rel=1e-3)


def test_a_stated_z_has_all_the_weight_if_the_eggs_give_none():
    eggs_per_m2 = np.array([10.0, 20, 30, 40])
    of_one_age = EggsAtAge(np.full(4, 0.5), eggs_per_m2, np.ones(4), np.zeros(4, int), np.arange(4))
    curve = fit_count_model(of_one_age, 1.5, stated_z=Estimate(0.4, 0.1**2))
    assert curve.stated_z_weight == 1
    assert curve.z.se == pytest.approx(0.1)
    # The error of Z reaches ln P₀ multiplied by the age.
    jackknife_variance = 3 * np.log(eggs_per_m2.sum() - eggs_per_m2).var()
    assert curve.p0().cv ** 2 == pytest.approx(jackknife_variance + (0.5 * 0.1) ** 2)
