"""Where a region's eggs were spawned and where its trawls were made, in the terms that a surface is fitted in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from estimation.methods.statistics.estimates import BoolArray, FloatArray

# Distances are in spreads: standard deviations of position over the sea with eggs, along each of its two main axes.
# The narrow axis counts as at least this share of the long one, so that a single line of tows has a width.
MIN_WIDTH_SHARE = 0.1
MIN_SPREAD_KM = 1.0
# The plane is level beyond this distance from the middle, so that a far trawl cannot tilt it alone.
MAX_PLANE_SPREADS = 4.0
# The smooth field has a Gaussian correlation with this length.
FIELD_LENGTH_SPREADS = 1.0
# Features are added until no place lacks more than this share of the field's variance.
MAX_MISSING_VARIANCE = 0.05
MAX_FIELD_FEATURES = 40
# A tow is far from the trawls if none is within their spacing if spread evenly, kept to these limits.
FAR_SPREADS = (0.5, 1.25)
# A trawl is beyond the eggs if no tow with eggs is this near.
BEYOND_EGGS_SPREADS = 0.75
# The area of a rectangle, in square spreads.
SEA_AREA = 12


@dataclass(frozen=True)
class Ground:
    """A region's tows that have eggs, and all of its trawls. Positions are in km east and north, a row for each."""

    tow_xy_km: FloatArray
    tow_area_km2: FloatArray
    # Each tow's share of the region's egg production.
    egg_shares: FloatArray
    # NaN for a trawl without a position.
    trawl_xy_km: FloatArray

    @property
    def is_placed(self) -> BoolArray:
        """Whether each trawl has a position."""
        return np.isfinite(self.trawl_xy_km.sum(axis=1))

    @property
    def tow_features(self) -> FloatArray:
        """The features (columns) at each tow."""
        return self._features[: len(self.tow_xy_km)]

    def trawl_features(self, sizes: FloatArray) -> FloatArray:
        """Return the features at each trawl. One without a position takes the others' mean, weighted by these sizes."""
        placed = self._features[len(self.tow_xy_km) :]
        features = np.tile(np.average(placed, axis=0, weights=sizes[self.is_placed]), (len(sizes), 1))
        features[self.is_placed] = placed
        return features

    def far_from(self, is_used: BoolArray) -> tuple[float, float | None]:
        """Return the share of the eggs that is far from these trawls, and its mean distance in km from the nearest."""
        trawl_xy_km = self.trawl_xy_km[is_used & self.is_placed]
        spreads, _nearest = KDTree(self._in_spreads(trawl_xy_km)).query(self._in_spreads(self.tow_xy_km))
        is_far = spreads > np.clip(np.sqrt(SEA_AREA / len(trawl_xy_km)), *FAR_SPREADS)
        if not is_far.any():
            return 0.0, None
        distances_km, _nearest = KDTree(trawl_xy_km).query(self.tow_xy_km[is_far])
        far_shares = self.egg_shares[is_far]
        return float(far_shares.sum()), float(np.average(distances_km, weights=far_shares))

    def is_beyond_eggs(self) -> BoolArray:
        """Return whether each trawl is far from every tow that has eggs. One without a position is not."""
        is_beyond = np.zeros(len(self.trawl_xy_km), dtype=bool)
        tows = KDTree(self._in_spreads(self.tow_xy_km))
        spreads, _nearest = tows.query(self._in_spreads(self.trawl_xy_km[self.is_placed]))
        is_beyond[self.is_placed] = spreads > BEYOND_EGGS_SPREADS
        return is_beyond

    def _in_spreads(self, xy_km: FloatArray) -> FloatArray:
        area_shares = self.tow_area_km2 / self.tow_area_km2.sum()
        middle_km = area_shares @ self.tow_xy_km
        offsets_km = self.tow_xy_km - middle_km
        variances, axes = np.linalg.eigh((offsets_km.T * area_shares) @ offsets_km)
        least_variance = max(MIN_WIDTH_SHARE**2 * variances.max(), MIN_SPREAD_KM**2)
        return (xy_km - middle_km) @ axes / np.sqrt(np.maximum(variances, least_variance))

    @cached_property
    def _features(self) -> FloatArray:
        """The features at the tows, and then at the trawls that have a position."""
        places = self._in_spreads(np.vstack([self.tow_xy_km, self.trawl_xy_km[self.is_placed]]))
        distances = np.linalg.norm(places, axis=1, keepdims=True)
        plane = places / np.maximum(distances / MAX_PLANE_SPREADS, 1)
        return np.hstack([plane, _field_features(places, is_near=distances[:, 0] <= MAX_PLANE_SPREADS)])


def _field_features(places: FloatArray, is_near: BoolArray) -> FloatArray:
    """Return columns whose products give the field's correlations, by a Cholesky factorisation with pivoting.

    Only near places are pivots, so that trawls in another sea do not use up the features.
    """
    features = np.zeros((len(places), MAX_FIELD_FEATURES))
    missing = np.ones(len(places))
    for column in range(MAX_FIELD_FEATURES):
        pivot = np.argmax(missing * is_near)
        if missing[pivot] < MAX_MISSING_VARIANCE:
            return features[:, :column]
        correlations = np.exp(-((places - places[pivot]) ** 2).sum(axis=1) / (2 * FIELD_LENGTH_SPREADS**2))
        features[:, column] = (correlations - features @ features[pivot]) / np.sqrt(missing[pivot])
        missing -= features[:, column] ** 2
    return features
