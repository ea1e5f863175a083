"""A smooth surface through the trawls' values of one adult parameter.

The logarithm of the parameter, over its mean, is a plane plus a smooth random field. Both are sums of features of
position with normal priors on their coefficients, so the fit is a ridge regression. Its response is each trawl's value
over the mean, less 1, which is the first step of a fit with a log link and accepts a value of zero.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from estimation.methods.statistics.estimates import FloatArray

# The first features are the two coordinates, which make the plane.
PLANE_FEATURES = 2
# The prior standard deviations that are tried, on the log scale: of the plane's slopes, and of the smooth field.
# No slope's is near zero, because trawls that keep to one side cannot show that there is no gradient.
SLOPE_SDS = (0.25, 0.5)
FIELD_SDS = (0.01, 0.1, 0.25)
# The variances of a trawl about the surface that are tried, as multiples of the variance about the mean.
SCATTER_MULTIPLES = np.geomspace(0.01, 4, 60)
# Keeps the fit defined if every trawl has the same value.
MIN_SCATTER = 1e-8


@dataclass(frozen=True)
class Surface:
    """A fitted surface. Arrays over trawls have an entry for every trawl, which is 0 if it was not used."""

    # The prior covariance of the coefficients.
    prior: FloatArray
    # A trawl's relative variance about the surface is this over its size.
    scatter: float
    coefficients: FloatArray
    # How the coefficients (rows) move with each trawl's relative value (columns).
    smoother: FloatArray
    # The covariance of the coefficients that the trawls' scatter causes.
    sampling_covariance: FloatArray
    # Its product with its own transpose is the covariance of the part of the true surface that the fit misses.
    missed: FloatArray
    # Each trawl's pull on its own fitted value, from 0 to 1.
    leverages: FloatArray


def fit_surface(
    features: FloatArray, values: FloatArray, sizes: FloatArray, pattern: FloatArray | None = None
) -> Surface:
    """Fit a surface, with the prior variances that the trawls support.

    Args:
        features: A row for each trawl.
        values: Each trawl's value. Their mean is above zero.
        sizes: Each trawl's weight in the mean, which is 0 if it has no value.
        pattern: The coefficients of a shape that the surface may also follow. Its multiple has a standard normal prior.
    """
    shares = sizes / sizes.sum()
    centred = features - shares @ features
    deviations = np.where(sizes > 0, values / (shares @ values) - 1, 0)
    information = (centred.T * sizes) @ centred
    scores = centred.T @ (sizes * deviations)
    from_pattern = np.zeros_like(information) if pattern is None else np.outer(pattern, pattern)
    prior, scatter = _supported_variances(
        information, scores, float(sizes @ deviations**2), int(np.count_nonzero(sizes)) - 1, from_pattern
    )

    precision = np.linalg.inv(prior)
    posterior = np.linalg.inv(information / scatter + precision)
    smoother = posterior @ (centred.T * sizes) / scatter
    return Surface(
        prior=prior,
        scatter=scatter,
        coefficients=smoother @ deviations,
        smoother=smoother,
        sampling_covariance=posterior @ information @ posterior / scatter,
        missed=posterior @ np.linalg.cholesky(precision),
        leverages=shares + (centred * smoother.T).sum(axis=1),
    )


def refitted_coefficients(surface: Surface, features: FloatArray, values: FloatArray, sizes: FloatArray) -> FloatArray:
    """Return the coefficients in each bootstrap replicate (a row of `values` and `sizes`), under the same prior."""
    precision = np.linalg.inv(surface.prior) * surface.scatter
    coefficients = np.zeros((len(sizes), features.shape[1]))
    for replicate in np.flatnonzero((sizes * values).sum(axis=1) > 0):
        size = sizes[replicate]
        centred = features - size @ features / size.sum()
        relative = values[replicate] / np.average(values[replicate], weights=size)
        weighted = centred.T * size
        coefficients[replicate] = np.linalg.solve(weighted @ centred + precision, weighted @ relative)
    return coefficients


def _supported_variances(
    information: FloatArray,
    scores: FloatArray,
    sum_of_squares: float,
    degrees_of_freedom: int,
    from_pattern: FloatArray,
) -> tuple[FloatArray, float]:
    """Return the prior covariance and the scatter: means over those tried, weighted by their restricted likelihood."""
    is_plane = np.arange(len(scores)) < PLANE_FEATURES
    sds = np.array([np.where(is_plane, slope, field) for slope, field in product(SLOPE_SDS, FIELD_SDS)])
    priors = sds[:, :, None] ** 2 * np.eye(len(scores)) + from_pattern
    scatters = max(sum_of_squares / degrees_of_freedom, MIN_SCATTER) * SCATTER_MULTIPLES

    # In the eigenvectors' directions the coefficients are independent, so one decomposition serves every scatter.
    roots = np.linalg.cholesky(priors)
    eigenvalues, eigenvectors = np.linalg.eigh(roots.transpose(0, 2, 1) @ information @ roots)
    squared_scores = (scores @ (roots @ eigenvectors))[:, None, :] ** 2
    variances = np.maximum(eigenvalues, 0)[:, None, :] + scatters[:, None]
    unexplained = sum_of_squares - (squared_scores / variances).sum(axis=2)
    log_determinant = degrees_of_freedom * np.log(scatters) + np.log(variances / scatters[:, None]).sum(axis=2)
    deviance = log_determinant + unexplained / scatters
    weights = np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()
    return np.tensordot(weights.sum(axis=1), priors, axes=1), float(weights.sum(axis=0) @ scatters)
