"""Confidence intervals, against the quantiles in statistical tables and against simulated truths."""

import math

import numpy as np
import pytest

from estimation.methods.statistics.estimates import (
    Estimate,
    confidence_interval,
    degrees_of_freedom_of_sum,
    differ_significantly,
)
from estimation.methods.statistics.sampling import weighted_mean
from tests.support import recommended, run, simulated

# The 97.5% points of the normal distribution, and of Student's t by its degrees of freedom.
NORMAL = 1.960
STUDENT = {3: 3.182, 10: 2.228, 19: 2.093}


def log_odds(share):
    return math.log(share / (1 - share))


def test_a_normal_interval_is_1_96_standard_errors_each_way():
    estimate = Estimate(100, variance=10**2, degrees_of_freedom=10)
    assert confidence_interval(estimate, skewed=False) == pytest.approx((80.40, 119.60), abs=0.005)


def test_a_normal_interval_is_cut_at_what_is_possible():
    assert confidence_interval(Estimate(0.5, variance=1), skewed=False, ceiling=1) == (0, 1)


def test_the_skewed_interval_of_an_amount_is_students_on_the_log_scale():
    estimate = Estimate(100, variance=20**2, degrees_of_freedom=10, correction=1.1)
    # The centre is 110·√1.04 = 112.18, and the factor each way is exp(2.228 × 0.2) = 1.5615.
    assert confidence_interval(estimate, skewed=True) == pytest.approx((71.84, 175.16), abs=0.01)


def test_the_skewed_interval_of_a_proportion_is_students_on_the_logit_scale():
    estimate = Estimate(0.2, variance=0.04**2, degrees_of_freedom=10)
    # The odds are 0.25. The standard error of their logarithm is 0.04 / (0.2 × 0.8) = 0.25.
    # So they run from 0.1432 to 0.4364.
    assert confidence_interval(estimate, skewed=True, ceiling=1) == pytest.approx((0.1253, 0.3038), abs=1e-4)


def test_the_skewed_interval_of_a_rate_that_may_be_negative_is_symmetric():
    estimate = Estimate(0.1, variance=0.1**2, degrees_of_freedom=10)
    assert confidence_interval(estimate, skewed=True, floor=-math.inf) == pytest.approx((-0.1228, 0.3228), abs=1e-4)


@pytest.mark.parametrize(
    ("skewed", "ceiling"), [(False, math.inf), (True, math.inf), (True, 1)], ids=["normal", "log", "logit"]
)
def test_95_of_100_intervals_hold_the_true_mean(skewed, ceiling):
    true_mean = 0.2
    samples = np.random.default_rng(1).beta(2, 8, size=(2000, 60))
    covered = 0
    for sample in samples:
        estimate = weighted_mean(sample, sizes=np.ones(len(sample))).estimate
        low, high = confidence_interval(estimate, skewed=skewed, ceiling=ceiling)
        covered += low < true_mean < high
    assert covered / len(samples) == pytest.approx(0.95, abs=0.02)


def test_the_classic_preset_gives_normal_95_percent_intervals():
    result = run(simulated())
    (region,) = result["regions"]
    keys = ("p0_per_m2", "z_per_day", "female_weight_g", "batch_fecundity", "spawning_fraction", "sex_ratio")
    for quantity in (result["total"]["biomass_t"], *(region[key] for key in keys)):
        assert quantity["high"] - quantity["estimate"] == pytest.approx(NORMAL * quantity["se"], rel=1e-3)
        assert quantity["estimate"] - quantity["low"] == pytest.approx(NORMAL * quantity["se"], rel=1e-3)


def test_the_recommended_preset_gives_skewed_95_percent_intervals():
    result = recommended(simulated(trawls=20))
    (region,) = result["regions"]

    weight = region["female_weight_g"]
    assert math.log(weight["high"] / weight["low"]) == pytest.approx(2 * STUDENT[19] * weight["cv"], rel=1e-3)

    fraction = region["spawning_fraction"]
    se_of_log_odds = fraction["se"] / (fraction["estimate"] * (1 - fraction["estimate"]))
    width = log_odds(fraction["high"]) - log_odds(fraction["low"])
    assert width == pytest.approx(2 * STUDENT[19] * se_of_log_odds, rel=1e-3)

    # The eggs' degrees of freedom depend on their patchiness, but are at least 3.
    biomass = result["total"]["biomass_t"]
    assert NORMAL < math.log(biomass["high"] / biomass["low"]) / (2 * biomass["cv"]) < STUDENT[3]


def test_two_estimates_differ_beyond_2_576_standard_errors_of_their_difference():
    # The standard errors 3 and 4 give 5 for the difference, so the limit is 12.88.
    assert not differ_significantly(Estimate(0, 3**2), Estimate(12.8, 4**2))
    assert differ_significantly(Estimate(0, 3**2), Estimate(12.9, 4**2))


def test_satterthwaites_degrees_of_freedom_by_hand():
    assert degrees_of_freedom_of_sum([(1, 4), (3, 9)]) == pytest.approx(4**2 / (1 / 4 + 9 / 9))
