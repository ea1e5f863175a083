"""The size of egg patches, from robust variograms of the detrended log density."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from estimation.methods.geometry.lines import turn_from
from estimation.methods.statistics.estimates import FloatArray

# Clockwise from the transects.
DIRECTIONS_DEG = (0, 45, 90, 135)
MIN_PAIRS, MIN_LAGS, MAX_LAGS = 10, 4, 200


@dataclass(frozen=True)
class Spherical:
    nugget: float
    # Above the nugget.
    sill: float
    range_km: float

    def at(self, lag_km: FloatArray) -> FloatArray:
        share = np.minimum(lag_km / self.range_km, 1)
        return self.nugget + self.sill * (1.5 * share - 0.5 * share**3)


def loess(xy_km: FloatArray, values: FloatArray, span: float) -> FloatArray:
    """A local quadratic surface with tricube weights, at each of the points."""
    x, y = ((xy_km - xy_km.mean(axis=0)) / (np.ptp(xy_km, axis=0).max() or 1)).T
    basis = np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])
    products, last = (basis[:, :, None] * basis[:, None, :]).reshape(len(x), -1), max(int(span * len(x)) - 1, 0)
    fitted = []
    for rows in np.array_split(np.arange(len(x)), len(x) // 500 + 1):
        distance = cdist(xy_km[rows], xy_km)
        reach = np.maximum(np.partition(distance, last, axis=1)[:, last, None], 1e-9)
        weights = np.maximum(1 - (distance / reach) ** 3, 0) ** 3
        # Points on one or two lines do not fix all six terms, and need not.
        inverse = np.linalg.pinv((weights @ products).reshape(-1, 6, 6), rtol=1e-10, hermitian=True)
        fitted.append(np.einsum("pi,pij,pj->p", basis[rows], inverse, weights @ (basis * values[:, None])))
    return np.concatenate(fitted)


def directional_variograms(
    xy_km: FloatArray, values: FloatArray, direction: float, lag_km: float, longest_km: float
) -> list[FloatArray]:
    """For each direction, rows of mean distance, semivariance and pairs, by Cressie and Hawkins's estimator."""
    first, second = KDTree(xy_km).query_pairs(longest_km, output_type="ndarray").T
    steps_km, roots = xy_km[second] - xy_km[first], np.sqrt(np.abs(values[second] - values[first]))
    distance_km = np.hypot(*steps_km.T)
    sector = np.round(-np.degrees(turn_from(steps_km, direction)) / 45).astype(int) % len(DIRECTIONS_DEG)
    lag = np.maximum(np.round(distance_km / max(lag_km, longest_km / MAX_LAGS)).astype(int), 1)
    variograms = []
    for chosen in (sector == number for number in range(len(DIRECTIONS_DEG))):
        pairs = np.bincount(lag[chosen])
        enough = pairs >= MIN_PAIRS
        mean_km, mean_root = (np.bincount(lag[chosen], v[chosen])[enough] / pairs[enough] for v in (distance_km, roots))
        variograms.append(np.array([mean_km, mean_root**4 / (0.457 + 0.494 / pairs[enough]) / 2, pairs[enough]]))
    return variograms


def fit_spherical(lag_km: FloatArray, semivariance: FloatArray, pairs: FloatArray) -> Spherical | None:
    """Least squares weighted by pairs over distance², so that the rise counts. None with too few classes."""
    if len(lag_km) < MIN_LAGS or not semivariance.any() or lag_km[0] <= 0:
        return None
    root, fits = np.sqrt(pairs) / lag_km, []
    for range_km in np.linspace(lag_km[0], lag_km[-1], 400).tolist():
        design = np.column_stack([np.ones(len(lag_km)), Spherical(0, 1, range_km).at(lag_km)])
        (nugget, sill), misfit = nnls(design * root[:, None], semivariance * root)
        fits.append((round(misfit / float(semivariance @ root), 9), range_km, float(nugget), float(sill)))
    _, range_km, nugget, sill = min(fits)
    return Spherical(nugget, sill, range_km)
