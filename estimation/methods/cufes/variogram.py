"""Robust variograms in four directions, the trend that is removed before them, and the spherical model."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from estimation.methods.cufes.result import DirectionalVariogram, SphericalModel, spherical_rise
from estimation.methods.cufes.samples import lengths_of
from estimation.methods.cufes.settings import MIN_LAGS
from estimation.methods.geometry.lines import turn_from
from estimation.methods.statistics.estimates import FloatArray, IntArray

# Clockwise from the transects. Each pair of points belongs to the nearest of these directions.
DIRECTIONS_DEG = (0, 45, 90, 135)
SECTOR_DEG = 45
MIN_PAIRS_PER_LAG = 10
MAX_LAGS = 200
# The local fits are made for about this many points at a time, to limit the memory that their distances take.
LOESS_BATCH_SIZE = 500
MIN_LOESS_RADIUS_KM = 1e-9
# The number of ranges that are tried in fitting the model.
TRIAL_RANGES = 400
# Misfits that agree to this many decimals count as equal.
MISFIT_DECIMALS = 9


def loess(xy_km: FloatArray, values: FloatArray, span: float) -> FloatArray:
    """Return a local quadratic surface at each of the points, with tricube weights. It equals R's `loess`.

    `span` is the share of the points that each local fit uses.
    """
    count = len(values)
    extent_km = np.ptp(xy_km, axis=0).max() or 1
    x, y = ((xy_km - xy_km.mean(axis=0)) / extent_km).T
    basis = np.column_stack([np.ones(count), x, y, x * x, x * y, y * y])
    term_count = basis.shape[1]
    # With each point's products of terms in one row, the normal equations of many fits are one matrix product.
    term_products = (basis[:, :, None] * basis[:, None, :]).reshape(count, -1)
    rank_of_farthest = max(int(span * count) - 1, 0)

    fitted = []
    for batch in np.array_split(np.arange(count), count // LOESS_BATCH_SIZE + 1):
        distances_km = cdist(xy_km[batch], xy_km)
        farthest_km = np.partition(distances_km, rank_of_farthest, axis=1)[:, rank_of_farthest, None]
        radius_km = np.maximum(farthest_km, MIN_LOESS_RADIUS_KM)
        weights = np.maximum(1 - (distances_km / radius_km) ** 3, 0) ** 3
        normal_matrices = (weights @ term_products).reshape(-1, term_count, term_count)
        right_sides = weights @ (basis * values[:, None])
        # Points on one or two lines do not determine all six terms, but they do determine the fitted value.
        inverses = np.linalg.pinv(normal_matrices, rtol=1e-10, hermitian=True)
        fitted.append(np.einsum("pi,pij,pj->p", basis[batch], inverses, right_sides))
    return np.concatenate(fitted)


def directional_variograms(
    xy_km: FloatArray, values: FloatArray, direction: float, lag_km: float, longest_km: float
) -> list[DirectionalVariogram]:
    """Return a variogram for each of DIRECTIONS_DEG, without the distance classes that have too few pairs.

    Args:
        xy_km: A row of x and y for each value.
        values: The values, without their trend.
        direction: That of the transects, in radians anticlockwise from east.
        lag_km: The width of a distance class.
        longest_km: Points that are farther apart than this are not compared.
    """
    first, second = KDTree(xy_km).query_pairs(longest_km, output_type="ndarray").T
    steps_km = xy_km[second] - xy_km[first]
    distances_km = lengths_of(steps_km)
    root_differences = np.sqrt(np.abs(values[second] - values[first]))
    clockwise_deg = -np.degrees(turn_from(steps_km, direction))
    sector_of_pair = np.round(clockwise_deg / SECTOR_DEG).astype(int) % len(DIRECTIONS_DEG)
    class_width_km = max(lag_km, longest_km / MAX_LAGS)
    lag_of_pair = np.maximum(np.round(distances_km / class_width_km).astype(int), 1)

    variograms = []
    for sector, degrees in enumerate(DIRECTIONS_DEG):
        in_sector = sector_of_pair == sector
        variogram = robust_variogram(
            degrees, lag_of_pair[in_sector], distances_km[in_sector], root_differences[in_sector]
        )
        variograms.append(variogram)
    return variograms


def robust_variogram(
    degrees: int, lag_of_pair: IntArray, distances_km: FloatArray, root_differences: FloatArray
) -> DirectionalVariogram:
    """Apply Cressie and Hawkins's estimator, which averages the square roots of the absolute differences."""
    all_pair_counts = np.bincount(lag_of_pair)
    has_enough = all_pair_counts >= MIN_PAIRS_PER_LAG
    pair_counts = all_pair_counts[has_enough]
    mean_distance_km = np.bincount(lag_of_pair, distances_km)[has_enough] / pair_counts
    mean_root = np.bincount(lag_of_pair, root_differences)[has_enough] / pair_counts
    # It makes the fourth power of the mean unbiased for normal data.
    bias_correction = 0.457 + 0.494 / pair_counts
    semivariance = mean_root**4 / bias_correction / 2
    return DirectionalVariogram(
        degrees=degrees,
        lag_km=mean_distance_km.tolist(),
        semivariance=semivariance.tolist(),
        pairs=pair_counts.tolist(),
    )


class _TrialFit(NamedTuple):
    """The best model for one range. In this order of fields, `min` picks the shortest range among equal misfits."""

    misfit: float
    range_km: float
    nugget: float
    sill: float


def fit_spherical(variogram: DirectionalVariogram) -> SphericalModel | None:
    """Fit a spherical model by least squares. None if there are too few distance classes, or no variation."""
    lag_km = np.array(variogram.lag_km)
    if len(lag_km) < MIN_LAGS or not any(variogram.semivariance) or lag_km[0] <= 0:
        return None
    return best_model(variogram, lambda range_km: [spherical_rise(lag_km, range_km)], lag_km[0], lag_km[-1])


def best_model(
    variogram: DirectionalVariogram,
    terms_at: Callable[[float], list[FloatArray]],
    shortest_range_km: float,
    longest_range_km: float,
) -> SphericalModel:
    """Search for the range that fits best. `terms_at` gives what the sill, and then any other coefficient, multiplies.

    The weights are the number of pairs divided by the squared distance, so that the rising part counts most.
    """
    semivariance = np.array(variogram.semivariance)
    root_weights = np.sqrt(variogram.pairs) / np.array(variogram.lag_km)
    misfit_scale = float(semivariance @ root_weights)

    # For a given range, the model is linear in its other coefficients, and none may be negative.
    trials = []
    for range_km in np.linspace(shortest_range_km, longest_range_km, TRIAL_RANGES).tolist():
        design = np.column_stack([np.ones(len(semivariance)), *terms_at(range_km)])
        (nugget, sill, *_others), misfit = nnls(design * root_weights[:, None], semivariance * root_weights)
        trials.append(_TrialFit(round(misfit / misfit_scale, MISFIT_DECIMALS), range_km, float(nugget), float(sill)))
    best = min(trials)
    return SphericalModel(nugget=best.nugget, sill=best.sill, range_km=best.range_km)
