"""Weighted least squares, linear and nonlinear, with the covariance of the coefficients."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epmsite.text import MessageType, message_type, plural_message_type
from estimation.methods.statistics.estimates import FloatArray

# Takes the coefficients. Returns the fitted values, and their derivatives with a column for each coefficient.
Model = Callable[[FloatArray], tuple[FloatArray, FloatArray]]

# A fit counts as singular if its Jacobian, with columns of length 1, has a greater condition number than this.
MAX_CONDITION_NUMBER = 1e7
# It also does if the length of a column is outside these limits, within which its square is safe to calculate.
MIN_COLUMN_NORM = 1e-100
MAX_COLUMN_NORM = 1e100

NOT_CONVERGED = message_type("fit.not_converged", "The fit did not converge.")
OBSERVATIONS_TOO_ALIKE = message_type("fit.too_alike", "The observations are too alike to give a slope.")
TOO_FEW_OBSERVATIONS = plural_message_type(
    "fit.too_few_observations",
    "The fit has {count} observation, but it needs at least {needed}.",
    "The fit has {count} observations, but it needs at least {needed}.",
)


class FitError(ValueError):
    """A model cannot be fitted. It is raised with a Message, which gives the cause as a whole sentence."""


@dataclass(frozen=True)
class Fit:
    """The coefficients of a fitted model, with their errors."""

    coefficients: FloatArray
    covariance: FloatArray
    # The variance around the model of an observation that has the mean weight.
    residual_variance: float
    degrees_of_freedom: int


class Lines(NamedTuple):
    """Several straight lines. Each field is a column, with a row for each line."""

    intercept: FloatArray
    slope: FloatArray


def fit_linear(design: FloatArray, observed: FloatArray, weights: FloatArray | None = None) -> Fit:
    """Fit a linear model by weighted least squares.

    Args:
        design: A row for each observation, and a column for each coefficient.
        observed: The values to fit.
        weights: Only their ratios matter. By default they are equal.

    Raises:
        FitError: If the observations are too few, or do not determine the coefficients.
    """
    root_weights = _root_weights(observed, weights, coefficient_count=design.shape[1])
    weighted_design = design * root_weights[:, None]
    coefficients = np.linalg.lstsq(weighted_design, observed * root_weights)[0].astype(float)
    weighted_residuals = (observed - design @ coefficients) * root_weights
    return _fit_with_covariance(coefficients, weighted_design, weighted_residuals, if_singular=OBSERVATIONS_TOO_ALIKE)


def weighted_lines(x: FloatArray, y: FloatArray, weights: FloatArray) -> Lines:
    """Fit a straight line to the same points once for each row of weights, as a bootstrap needs.

    A line is NaN if the points that have weight all have the same x.
    """

    def mean_of(values: FloatArray) -> FloatArray:
        return (weights @ values / weights.sum(axis=-1))[..., None]

    # Centring x avoids the loss of precision in the difference of two large means.
    centre = x.mean() if len(x) else 0.0
    centred_x = x - centre
    with np.errstate(all="ignore"):
        mean_x = mean_of(centred_x)
        mean_y = mean_of(y)
        mean_square_x = mean_of(centred_x**2)
        variance_x = mean_square_x - mean_x**2
        covariance_xy = mean_of(centred_x * y) - mean_x * mean_y
        rounding_error = 1e-13 + 1e-10 * mean_square_x
        slope = np.where(variance_x > rounding_error, covariance_xy / variance_x, np.nan)
    return Lines(intercept=mean_y - slope * (centre + mean_x), slope=slope)


def fit_nonlinear(model: Model, start: FloatArray, observed: FloatArray, weights: FloatArray | None = None) -> Fit:
    """Fit a nonlinear model by weighted least squares, with the Levenberg–Marquardt algorithm.

    Args:
        model: Gives the fitted values and their derivatives for any coefficients.
        start: The coefficients that the search starts from.
        observed: The values to fit.
        weights: Only their ratios matter. By default they are equal.

    Raises:
        FitError: If the observations are too few, or if the search does not converge.
    """
    # Imported here, because it takes about 0.1 s and the default preset does not need it.
    from scipy.optimize import least_squares

    root_weights = _root_weights(observed, weights, coefficient_count=len(start))

    def weighted_residuals(coefficients: FloatArray) -> FloatArray:
        fitted, _derivatives = model(coefficients)
        return (fitted - observed) * root_weights

    def weighted_jacobian(coefficients: FloatArray) -> FloatArray:
        _fitted, derivatives = model(coefficients)
        return derivatives * root_weights[:, None]

    # Trial steps may overflow.
    with np.errstate(all="ignore"):
        solution = least_squares(
            weighted_residuals,
            start,
            jac=weighted_jacobian,
            method="lm",
            x_scale="jac",
            ftol=1e-14,
            xtol=1e-12,
            gtol=1e-12,
            max_nfev=1000,
        )
    is_finite = np.isfinite(solution.jac).all() and np.isfinite(solution.fun).all()
    if not (solution.success and is_finite):
        raise FitError(NOT_CONVERGED())
    return _fit_with_covariance(solution.x, solution.jac, solution.fun, if_singular=NOT_CONVERGED)


def _root_weights(observed: FloatArray, weights: FloatArray | None, coefficient_count: int) -> FloatArray:
    """Return the square roots of the weights, scaled to a mean weight of 1."""
    if len(observed) <= coefficient_count:
        raise FitError(TOO_FEW_OBSERVATIONS(count=len(observed), needed=coefficient_count + 1))
    if weights is None:
        return np.ones(len(observed))
    return np.sqrt(weights / weights.mean())


def _fit_with_covariance(
    coefficients: FloatArray, jacobian: FloatArray, residuals: FloatArray, if_singular: MessageType
) -> Fit:
    """Return the fit with the covariance s²·(JᵀJ)⁻¹. The Jacobian J and the residuals are already weighted."""
    with np.errstate(over="ignore"):
        column_norms = np.linalg.norm(jacobian, axis=0)
    is_in_range = (column_norms > MIN_COLUMN_NORM) & (column_norms < MAX_COLUMN_NORM)
    if not is_in_range.all():
        raise FitError(if_singular())
    # With columns of length 1, the coefficients' units do not affect the condition number.
    scaled_jacobian = jacobian / column_norms
    if np.linalg.cond(scaled_jacobian) > MAX_CONDITION_NUMBER:
        raise FitError(if_singular())

    degrees_of_freedom = len(residuals) - len(coefficients)
    residual_variance = float(residuals @ residuals) / degrees_of_freedom
    scaled_covariance = residual_variance * np.linalg.inv(scaled_jacobian.T @ scaled_jacobian)
    return Fit(
        coefficients=coefficients,
        covariance=scaled_covariance / np.outer(column_norms, column_norms),
        residual_variance=residual_variance,
        degrees_of_freedom=degrees_of_freedom,
    )
