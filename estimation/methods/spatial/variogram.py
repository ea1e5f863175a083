"""The variogram of daily egg production: how much two stations differ, by the distance between them.

It is that of the rates' square roots, because a few rich tows would decide that of the rates themselves. Only its shape
is used: the kriging weights do not depend on the sill, and the size of the errors comes from the residuals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from estimation.methods.statistics.estimates import FloatArray, IntArray

# Pairs are used up to this many times the median distance to the nearest station, in classes of that width.
LAG_COUNT = 12
# Beyond this share of the greatest distance, pairs come only from the survey's opposite edges.
MAX_LAG_SHARE = 0.5
# The range is sought between the first multiple of the lags' width and the second of the longest lag. With a
# shorter range, the map would fall back on the survey's mean between stations, and so put eggs in empty sea.
MIN_RANGE_IN_LAGS = 12
MAX_RANGE_IN_LONGEST_LAGS = 3
RANGE_STEPS = 30
# The nugget's possible shares of the sill. With no nugget, one tow would count as exact. With a large one, all
# stations would count alike, and a rich ground that was sampled more densely would count too much.
NUGGET_SHARES = np.linspace(0.05, 0.4, 15)


@dataclass(frozen=True)
class Variogram:
    """An exponential variogram. Its variances are of square roots, and so are in eggs/m² per day."""

    nugget: float
    partial_sill: float
    # The distance at which the correlation has fallen to exp(−3), which is 5%.
    range_km: float

    def covariance(self, distance_km: FloatArray) -> FloatArray:
        """Return the covariance of the true production at two places. It has no nugget, which is the tows' noise."""
        return self.partial_sill * np.exp(distance_km * (-3 / self.range_km))

    def semivariance(self, distance_km: FloatArray) -> FloatArray:
        """Return half the expected squared difference of two stations."""
        return self.nugget + self.partial_sill - self.covariance(distance_km)


class Lags(NamedTuple):
    """The pairs of stations in classes of distance. Each array has an entry for each class that has a pair."""

    distance_km: FloatArray
    semivariance: FloatArray
    pairs: IntArray
    width_km: float


def observed_lags(xy_km: FloatArray, values: FloatArray) -> Lags:
    """Return half the mean squared difference of the stations' square roots, in each class of distance."""
    distance_km = pdist(xy_km)
    half_squares = pdist(np.sqrt(values)[:, None], "sqeuclidean") / 2
    to_neighbours_km, _stations = KDTree(xy_km).query(xy_km, 2)
    width_km = float(np.median(to_neighbours_km[:, 1]))
    longest_km = min((LAG_COUNT + 0.5) * width_km, max(MAX_LAG_SHARE * distance_km.max(), 2.5 * width_km))
    is_used = distance_km <= longest_km
    lag = np.rint(distance_km[is_used] / width_km).astype(np.intp)
    pairs = np.bincount(lag)
    has_pairs = pairs > 0
    return Lags(
        distance_km=np.bincount(lag, distance_km[is_used])[has_pairs] / pairs[has_pairs],
        semivariance=np.bincount(lag, half_squares[is_used])[has_pairs] / pairs[has_pairs],
        pairs=pairs[has_pairs],
        width_km=width_km,
    )


def fit_variogram(lags: Lags) -> Variogram:
    """Fit the variogram by least squares. A class counts by its pairs over its distance, as the short ones matter most.

    For any range and share of the nugget, the best sill is a ratio of two sums. So only those two are searched.
    """
    weights = lags.pairs / np.maximum(lags.distance_km, lags.width_km)
    shortest_km = MIN_RANGE_IN_LAGS * lags.width_km
    longest_km = max(MAX_RANGE_IN_LONGEST_LAGS * lags.distance_km.max(), shortest_km)
    ranges_km = np.geomspace(shortest_km, longest_km, RANGE_STEPS)
    # The variograms with a sill of 1, in the shape (nugget's share, range, lag).
    shapes = 1 - (1 - NUGGET_SHARES[:, None, None]) * np.exp(-3 * lags.distance_km / ranges_km[:, None])
    sills = shapes @ (weights * lags.semivariance) / (shapes**2 @ weights)
    misfits = (lags.semivariance - sills[..., None] * shapes) ** 2 @ weights
    share, step = np.unravel_index(misfits.argmin(), misfits.shape)
    sill = float(sills[share, step])
    nugget = sill * float(NUGGET_SHARES[share])
    return Variogram(nugget, partial_sill=sill - nugget, range_km=float(ranges_km[step]))
