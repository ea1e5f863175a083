"""The variance floor, extreme scales and a fit that does not converge."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.stats import ttest_ind_from_stats

from estimation.methods.statistics import regression
from estimation.methods.statistics.estimates import Estimate, degrees_of_freedom_of_residuals
from estimation.methods.statistics.significance import p_of_equal_means


@pytest.mark.parametrize("values", [(0, 0), (1, 1 + 1e-13)])
def test_exact_means_that_differ_by_rounding_at_most_are_equal(values):
    means = [Estimate(value, variance=0, degrees_of_freedom=9) for value in values]
    assert p_of_equal_means(means) == pytest.approx(1, abs=1e-3)


def test_the_variance_floor_leaves_small_real_variances_alone():
    means = [Estimate(value, variance=1e-6**2 / 10, degrees_of_freedom=9) for value in (1, 1 + 1e-6)]
    welch = ttest_ind_from_stats(1, 1e-6, 10, 1 + 1e-6, 1e-6, 10, equal_var=False)
    assert p_of_equal_means(means) == pytest.approx(welch.pvalue)


@pytest.mark.parametrize("scale", [1e-60, 1, 1e60])
def test_degrees_of_freedom_do_not_depend_on_the_unit(scale):
    # Four equal squares among 20 have the squared CV 1/4 − 1/20.
    residuals = scale * np.array([1.0, -1, 1, -1] + [0] * 16)
    assert degrees_of_freedom_of_residuals(residuals) == pytest.approx(2 / (1 / 4 - 1 / 20))


def test_a_search_that_runs_out_of_steps_is_not_a_fit(monkeypatch):
    x = np.arange(4.0)

    def model(coefficients):
        fitted = np.exp(coefficients[0] * x)
        return fitted, (x * fitted)[:, np.newaxis]

    def two_steps(*arguments, **options):
        return least_squares(*arguments, **options | {"max_nfev": 2})

    start = np.array([2.0])
    assert regression.fit_nonlinear(model, start, np.exp(0.5 * x)).coefficients == pytest.approx([0.5])
    monkeypatch.setattr("scipy.optimize.least_squares", two_steps)
    with pytest.raises(regression.FitError):
        regression.fit_nonlinear(model, start, np.exp(0.5 * x))
