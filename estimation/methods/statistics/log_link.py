"""Gamma and negative binomial regressions with a log link: the mean is exp(a + b·x), and so is never negative.

The variance of the gamma is proportional to μ², and the factor does not affect a or b. That of the negative binomial
is μ + μ²/θ, and θ is estimated by maximum likelihood, in turn with the coefficients.

These are EPM's own, and not statsmodels', because a bootstrap needs thousands of refits. Here they are rows of one
array. A test checks them against R's `glm` and `MASS::glm.nb`.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import digamma

from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import NOT_CONVERGED, Fit, FitError, Lines, fit_linear, weighted_lines

Family: TypeAlias = Literal["gamma", "negative_binomial"]

MAX_ITERATIONS = 100
# A fit has converged when a step moves no logarithm of a mean by more than this.
TOLERANCE = 1e-9
# A step is shortened until it moves none by more than this, because Newton's method can overshoot from afar.
MAX_STEP = 1.0
# At the upper limit, the counts are as good as Poisson.
THETA_RANGE = (1e-3, 1e7)
# This many halvings find ln θ to about 1e-6.
THETA_HALVINGS = 24
# θ and the coefficients are orthogonal, so each hardly moves the other, and a few turns are enough.
THETA_TURNS = 3


class _Solution(NamedTuple):
    lines: Lines
    # None for the gamma.
    theta: FloatArray | None


def fit_log_link(family: Family, x: FloatArray, y: FloatArray) -> Fit:
    """Fit ln(mean of y) = a + b·x by maximum likelihood, with the covariance that R gives.

    The fit's `residual_variance` is the dispersion: Pearson's for the gamma, and 1 for the negative binomial.

    Raises:
        FitError: If the observations are too few or too alike, or if the fit does not converge.
    """
    design = np.column_stack([np.ones(len(x)), x])
    # The straight line fails for the same faults of the data, and names them.
    degrees_of_freedom = fit_linear(design, y).degrees_of_freedom
    lines, theta = _solve(family, x, y, np.ones((1, len(x))))
    coefficients = np.array([lines.intercept.item(), lines.slope.item()])
    if not np.isfinite(coefficients).all():
        raise FitError(NOT_CONVERGED())

    mean = np.exp(design @ coefficients)
    if theta is None:
        dispersion = float(((y / mean - 1) ** 2).sum()) / degrees_of_freedom
        information = np.ones(len(x))
    else:
        dispersion = 1.0
        information = mean / (1 + mean / theta.item())
    covariance = dispersion * np.linalg.inv(design.T @ (design * information[:, None])).astype(float)
    return Fit(coefficients, covariance, dispersion, degrees_of_freedom)


def log_link_lines(family: Family, x: FloatArray, y: FloatArray, weights: FloatArray) -> Lines:
    """Fit the same points once for each row of weights, which say how often each point counts.

    Each line gives the logarithm of the mean. It is NaN if its fit fails.
    """
    return _solve(family, x, y, weights).lines


def _solve(family: Family, x: FloatArray, y: FloatArray, weights: FloatArray) -> _Solution:
    # A failed fit is NaN, and must not stop the others.
    with np.errstate(all="ignore"):
        log_mean_y = np.log(weights @ y / weights.sum(axis=1))[:, None]
        lines = _maximised(Lines(log_mean_y, np.zeros_like(log_mean_y)), None, x, y, weights)
        theta = None
        if family == "negative_binomial":
            for _ in range(THETA_TURNS):
                theta = _theta(np.exp(lines.intercept + lines.slope * x), y, weights)
                lines = _maximised(lines, theta, x, y, weights)
    return _Solution(lines, theta)


def _maximised(start: Lines, theta: FloatArray | None, x: FloatArray, y: FloatArray, weights: FloatArray) -> Lines:
    """Return the lines of greatest likelihood, by Newton's method. The likelihood is concave, so it has one maximum."""
    intercept, slope = start
    for _ in range(MAX_ITERATIONS):
        mean = np.exp(intercept + slope * x)
        # These are the first derivative of each point's log likelihood by ln(mean), and minus the second.
        if theta is None:
            score = y / mean - 1
            curvature = y / mean
        else:
            score = theta * (y - mean) / (theta + mean)
            curvature = theta * mean * (theta + y) / (theta + mean) ** 2
        # A zero has no curvature under the gamma. This floor changes the path, but not where it ends.
        curvature = np.maximum(curvature, 1e-6)
        step = _newton_step(x, weights * score, weights * curvature)
        step_size = np.abs(step.intercept + step.slope * np.array([x.min(), x.max()])).max(axis=1, keepdims=True)
        shortening = np.minimum(MAX_STEP / step_size, 1)
        intercept = intercept + shortening * step.intercept
        slope = slope + shortening * step.slope
        if not (step_size > TOLERANCE).any():
            break
    has_spread = np.isfinite(weighted_lines(x, y, weights).slope)
    has_converged = has_spread & (step_size <= TOLERANCE)
    return Lines(np.where(has_converged, intercept, np.nan), np.where(has_converged, slope, np.nan))


def _newton_step(x: FloatArray, score: FloatArray, curvature: FloatArray) -> Lines:
    """Solve the two equations of each row. With x centred on its weighted mean, they are independent."""
    total_curvature = curvature.sum(axis=1, keepdims=True)
    centre = (curvature @ x)[:, None] / total_curvature
    centred_x = x - centre
    slope = (score * centred_x).sum(axis=1, keepdims=True) / (curvature * centred_x**2).sum(axis=1, keepdims=True)
    return Lines(score.sum(axis=1, keepdims=True) / total_curvature - slope * centre, slope)


def _theta(mean: FloatArray, y: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the negative binomial's θ of greatest likelihood for each row of means, by bisection of its score."""
    low, high = (np.full((len(mean), 1), np.log(limit)) for limit in THETA_RANGE)
    for _ in range(THETA_HALVINGS):
        middle = (low + high) / 2
        theta = np.exp(middle)
        scores = digamma(y + theta) - digamma(theta) - np.log1p(mean / theta) + (mean - y) / (theta + mean)
        is_too_low = (weights * scores).sum(axis=1, keepdims=True) > 0
        low = np.where(is_too_low, middle, low)
        high = np.where(is_too_low, high, middle)
    return np.exp((low + high) / 2)
