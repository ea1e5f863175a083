"""Means, regressions and significance tests, against hand calculations, NumPy and SciPy."""

import numpy as np
import pytest
from scipy import stats

from estimation.methods.statistics.estimates import (
    Estimate,
    confidence_interval,
    degrees_of_freedom_of_residuals,
    differ_significantly,
    quantity,
    sum_of,
)
from estimation.methods.statistics.regression import FitError, fit_linear, fit_nonlinear, weighted_lines
from estimation.methods.statistics.sampling import weighted_mean
from estimation.methods.statistics.significance import chi_squared_test, one_sample_t_test, p_of_equal_means


def test_a_mean_of_two_units_ignores_those_with_no_value_or_no_size():
    mean = weighted_mean(np.array([10.0, 20, np.nan, 99]), sizes=np.array([0.75, 0.25, 5, 0]))
    assert mean.shares.tolist() == [0.75, 0.25, 0, 0]
    # Both weighted deviations are 1.875, and n / (n − 1) is 2.
    assert mean.estimate == Estimate(12.5, pytest.approx(2 * 2 * 1.875**2), degrees_of_freedom=1)


def test_a_unit_with_no_size_does_not_give_a_lone_unit_a_variance():
    assert weighted_mean(np.array([10.0, 20]), sizes=np.array([1.0, 0])) is None


def test_a_sum_of_zeros_has_no_correction_and_no_cv():
    total = sum_of([Estimate(0.0, 0.0), Estimate(0.0, 0.0)], variance=0)
    assert total.correction == 1
    assert quantity(total, (0, 0)).cv is None


def test_a_missing_estimate_differs_from_none():
    assert not differ_significantly(None, Estimate(1, 0))
    assert not differ_significantly(Estimate(1, 0), None)


@pytest.mark.parametrize(("value", "limits"), [(0, (0, 0.196)), (1, (0.804, 1))])
def test_a_proportion_of_0_or_1_has_a_normal_interval_that_is_cut(value, limits):
    assert confidence_interval(Estimate(value, 0.1**2), skewed=True, ceiling=1) == pytest.approx(limits, abs=1e-4)


def test_an_estimate_with_no_error_is_its_own_interval_even_if_it_was_corrected():
    assert confidence_interval(Estimate(5, 0, correction=1.2), skewed=True) == (5, 5)


def test_a_weighted_line_is_numpys():
    x = np.array([1.0, 2, 4, 7, 9])
    y = np.array([3.0, 2, 8, 9, 20])
    weights = np.array([5.0, 1, 2, 8, 0.5])
    coefficients, covariance = np.polyfit(x, y, deg=1, w=np.sqrt(weights), cov=True)
    fit = fit_linear(np.column_stack([x, np.ones(len(x))]), y, weights)
    assert fit.coefficients == pytest.approx(coefficients)
    assert fit.covariance == pytest.approx(covariance)


def test_two_points_do_not_give_a_line_with_errors():
    with pytest.raises(FitError):
        fit_linear(np.array([[1.0, 1], [1, 2]]), np.array([3.0, 5]))


def test_a_coefficient_that_no_observation_depends_on_is_not_fitted():
    with pytest.raises(FitError):
        fit_linear(np.array([[1.0, 0], [1, 0], [1, 0]]), np.array([3.0, 5, 4]))


def test_a_fit_that_is_not_a_number_is_refused():
    def model_without_derivatives(coefficients):
        return np.full(3, coefficients[0]), np.full((3, 1), np.nan)

    with pytest.raises(FitError):
        fit_nonlinear(model_without_derivatives, np.array([1.0]), np.array([1.0, 2, 3]))


def test_a_replicate_that_draws_one_point_has_no_line():
    x = np.random.default_rng(1).uniform(100, 900, 40)
    one_point_three_times = 3 * np.eye(len(x))
    assert np.isnan(weighted_lines(x, 2 * x, one_point_three_times).slope).all()


def test_a_line_far_from_the_origin_keeps_its_precision():
    x = 1e8 + np.array([0.0, 1, 2])
    assert weighted_lines(x, np.array([5.0, 7, 9]), np.ones(3)).slope.item() == pytest.approx(2)


def test_chi_squared_ignores_an_empty_row_and_column_but_not_a_count_of_one():
    counts = np.array([[12.0, 5, 1], [3, 9, 0], [0, 1, 0]])
    expected = stats.chi2_contingency(counts)
    with_empty_row_and_column = np.pad(counts, (0, 1))
    assert chi_squared_test(with_empty_row_and_column) == pytest.approx(
        (expected.statistic, expected.dof, expected.pvalue)
    )


def test_a_table_of_one_row_shows_no_difference():
    assert chi_squared_test(np.array([[3.0, 4]])).p_value == 1


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_the_t_test_is_scipys_in_any_unit(unit):
    values = np.array([1.0, 4, -1, 3, 2.5])
    expected = stats.ttest_1samp(values, 0)
    assert one_sample_t_test(unit * values) == pytest.approx((expected.statistic, expected.pvalue))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_welchs_analysis_of_four_means_is_scipys_in_any_unit(unit):
    samples = [[1.0, 2, 4], [3.0, 9, 4, 7], [2.0, 2.5, 3, 2, 4], [8.0, 1, 12]]
    means = [Estimate(np.mean(sample), stats.sem(sample) ** 2, len(sample) - 1).times(unit) for sample in samples]
    assert p_of_equal_means(means) == pytest.approx(stats.f_oneway(*samples, equal_var=False).pvalue)


def test_a_variance_that_comes_from_few_units_has_few_degrees_of_freedom():
    # Four equal squares among 20 give a squared CV of 1/4 − 1/20, and a χ² variable has one of 2/ν.
    residuals = np.array([3.0, -3, 3, -3, *[0] * 16])
    assert degrees_of_freedom_of_residuals(residuals) == pytest.approx(10)
