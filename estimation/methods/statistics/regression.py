"""Weighted least squares, linear and not, with the covariance of the coefficients."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from estimation.methods.statistics.estimates import FloatArray

# Coefficients -> fitted values, and their derivatives with a column for each coefficient.
Model = Callable[[FloatArray], tuple[FloatArray, FloatArray]]


class FitError(ValueError):
    """The message completes "The fit failed: …"."""


@dataclass(frozen=True)
class Fit:
    coefficients: FloatArray
    covariance: FloatArray
    # For an observation of mean weight.
    residual_variance: float
    degrees_of_freedom: int


def fit_linear(design: FloatArray, observed: FloatArray, weights: FloatArray | None = None) -> Fit:
    root = _root_weights(observed, weights, design.shape[1])
    coefficients = np.linalg.lstsq(design * root[:, None], observed * root)[0].astype(float)
    return _with_covariance(coefficients, design * root[:, None], (observed - design @ coefficients) * root)


def weighted_lines(x: FloatArray, y: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The intercept and slope for each row of weights, as columns. NaN where the x do not differ."""
    middle = x.mean() if len(x) else 0.0
    dx = x - middle
    with np.errstate(all="ignore"):
        mean_x, mean_y, xx, xy = ((weights @ v / weights.sum(axis=-1))[..., None] for v in (dx, y, dx**2, dx * y))
        spread = xx - mean_x**2
        slope = np.where(spread > 1e-13 + 1e-10 * xx, (xy - mean_x * mean_y) / spread, np.nan)
    return mean_y - slope * (middle + mean_x), slope


def fit_nonlinear(model: Model, start: FloatArray, observed: FloatArray, weights: FloatArray | None = None) -> Fit:
    root = _root_weights(observed, weights, len(start))
    with np.errstate(all="ignore"):  # trial steps may overflow
        found = least_squares(
            lambda coefficients: (model(coefficients)[0] - observed) * root,
            start,
            jac=lambda coefficients: model(coefficients)[1] * root[:, None],
            method="lm",
            x_scale="jac",
            ftol=1e-14,
            xtol=1e-12,
            gtol=1e-12,
            max_nfev=1000,
        )
    if not found.success or not np.isfinite(found.jac).all() or not np.isfinite(found.fun).all():
        raise FitError("it did not converge")
    return _with_covariance(found.x, found.jac, found.fun, "it did not converge")


def _root_weights(observed: FloatArray, weights: FloatArray | None, coefficients: int) -> FloatArray:
    if len(observed) <= coefficients:
        raise FitError(f"it needs at least {coefficients + 1} observations and has {len(observed)}")
    return np.ones(len(observed)) if weights is None else np.sqrt(weights / weights.mean())


def _with_covariance(
    coefficients: FloatArray,
    jacobian: FloatArray,
    residuals: FloatArray,
    if_singular: str = "the observations are too alike to give a slope",
) -> Fit:
    with np.errstate(over="ignore"):
        scale = np.linalg.norm(jacobian, axis=0)
    if not ((scale > 1e-100) & (scale < 1e100)).all() or np.linalg.cond(jacobian / scale) > 1e7:
        raise FitError(if_singular)
    scaled = jacobian / scale
    degrees_of_freedom = len(residuals) - len(coefficients)
    variance = float(residuals @ residuals) / degrees_of_freedom
    return Fit(
        coefficients, variance * np.linalg.inv(scaled.T @ scaled) / np.outer(scale, scale), variance, degrees_of_freedom
    )
