"""The pattern of a survey's stations on an equal-area map: which way the lines run, and how far apart."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray
from surveys.domain.positions import middle_longitude, unwrapped

SAME_STATION_KM, FARTHEST_DRIFT_KM, MAX_REPEATS = 1.0, 5.0, 6
# Direction and spacing are smoothed over this many stations, so that one stray position does not set them.
NEIGHBOURHOOD = 7


class EqualAreaMap:
    """Lambert's azimuthal projection in km, centred on the positions."""

    def __init__(self, latitude: FloatArray, longitude: FloatArray) -> None:
        self.centre_longitude = middle_longitude(longitude)
        self._projection = pyproj.Proj(
            proj="laea", lat_0=float(latitude.mean()), lon_0=self.centre_longitude, ellps="WGS84", units="km"
        )

    def to_km(self, longitude_latitude: FloatArray) -> FloatArray:
        return np.column_stack(self._projection(*longitude_latitude.T.tolist()))

    def to_degrees(self, xy_km: FloatArray) -> FloatArray:
        longitude, latitude = np.array(self._projection(xy_km[:, 0].tolist(), xy_km[:, 1].tolist(), inverse=True))
        return np.column_stack([unwrapped(longitude, self.centre_longitude), latitude])


@dataclass(frozen=True)
class Layout:
    """A station is a place; it may have been towed more than once."""

    map: EqualAreaMap
    station_of_tow: IntArray
    xy_km: FloatArray
    # For each station, two unit vectors at right angles, and the spacing along each.
    axes: FloatArray
    spacing_km: FloatArray
    # False for a single line, whose width nothing tells.
    has_breadth: bool

    def steps(self, pairs: IntArray) -> FloatArray:
        """How many spacings lie between paired stations on each axis, by the wider-spaced of the two."""
        offset = self.xy_km[pairs[:, 1]] - self.xy_km[pairs[:, 0]]
        seen_from = [np.abs(np.einsum("pij,pj->pi", self.axes[end], offset)) / self.spacing_km[end] for end in pairs.T]
        first_is_wider = seen_from[0].max(axis=1) <= seen_from[1].max(axis=1)
        return np.where(first_is_wider[:, None], *seen_from)

    def mesh(self, stations: IntArray, most_steps: float) -> tuple[IntArray, IntArray]:
        """The edges and triangles that join these stations, without those that span more steps."""
        edges, triangles = (stations[part] for part in _triangulation(self.xy_km[stations]))
        sides = triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        is_short = (self.steps(sides).max(axis=1) <= most_steps).reshape(-1, 3)
        return edges[self.steps(edges).max(axis=1) <= most_steps], triangles[is_short.all(axis=1)]


def joined_tiles(tiles: NDArray[np.object_]) -> shapely.Geometry:
    """Polygons that share their sides allow a far quicker union, unless some are flat."""
    with suppress(shapely.errors.GEOSException):
        if (joined := shapely.coverage_union_all(tiles)).is_valid:
            return joined
    return shapely.union_all(tiles)


def station_layout(latitude: FloatArray, longitude: FloatArray) -> Layout:
    projection = EqualAreaMap(latitude, longitude)
    xy_km, station_of_tow = _stations(projection.to_km(np.column_stack([longitude, latitude])))
    if len(xy_km) < 2:
        return Layout(projection, station_of_tow, xy_km, np.eye(2)[None], np.ones((1, 2)), has_breadth=False)

    nearby = KDTree(xy_km).query(xy_km, min(NEIGHBOURHOOD, len(xy_km)))[1]
    to_nearest = (xy_km[nearby[:, 1]] - xy_km) @ np.array([1, 1j])
    # Four times the angle makes a grid's four directions one, so that they can be averaged.
    angle = np.angle(np.exp(4j * np.angle(to_nearest))[nearby].sum(axis=1)) / 4
    axes = np.stack([np.column_stack([np.cos(turn), np.sin(turn)]) for turn in (angle, angle + np.pi / 2)], axis=1)
    # The first axis of every station is the one that points more nearly at its nearest neighbour.
    swapped = np.abs(np.sin(np.angle(to_nearest) - angle)) > np.sqrt(0.5)
    axes[swapped] = axes[swapped, ::-1]

    gap_km = _gaps_km(xy_km, axes)
    has_breadth = bool(np.isfinite(gap_km[:, 1]).any())
    gap_km[:, 1] = np.where(
        np.isfinite(gap_km[:, 1]), gap_km[:, 1], np.nanmedian(gap_km[:, 1]) if has_breadth else gap_km[:, 0]
    )
    is_turned: BoolArray = np.abs(np.einsum("sj,snj->sn", axes[:, 0], axes[nearby, 0])) < np.sqrt(0.5)
    aligned_km = np.where(is_turned[..., None], gap_km[nearby][..., ::-1], gap_km[nearby])
    return Layout(projection, station_of_tow, xy_km, axes, np.median(aligned_km, axis=1), has_breadth)


def far_corners(xy_km: FloatArray) -> FloatArray:
    """Four distant points. With them any stations can be triangulated, and every polygon is closed."""
    reach_km = 10 * (np.ptp(xy_km, axis=0).max() + 1)
    return xy_km.mean(axis=0) + reach_km * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])


def without_holes(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape))))


def _repeat_radius_km(tow_xy_km: FloatArray) -> FloatArray:
    """For each tow, the distance within which another is a repeat of it.

    Beyond a fixed least distance, repeats show as a few tows much closer together than the next one is.
    """
    typical_spacing_km = np.sqrt(shapely.multipoints(tow_xy_km).convex_hull.area / len(tow_xy_km))
    least_km = np.full(len(tow_xy_km), np.clip(typical_spacing_km / 5, 0.01, SAME_STATION_KM))
    if len(tow_xy_km) <= 2 * MAX_REPEATS:
        return least_km
    distance_km = KDTree(tow_xy_km).query(tow_xy_km, MAX_REPEATS + 1)[0]
    near_km, next_km = distance_km[:, :-1], distance_km[:, 1:]
    stands_apart = (next_km > 2.5 * near_km) & (near_km <= FARTHEST_DRIFT_KM)
    return np.maximum(least_km, 1.001 * np.where(stands_apart, near_km, 0).max(axis=1))


def _stations(tow_xy_km: FloatArray) -> tuple[FloatArray, IntArray]:
    """Tows at one place, give or take the ship's drift, make one station."""
    first_tow = np.full(len(tow_xy_km), -1)
    close = KDTree(tow_xy_km).query_ball_point(tow_xy_km, _repeat_radius_km(tow_xy_km))
    # Sorted by position, so that the order of rows in the file does not matter.
    for tow in np.lexsort(tow_xy_km.T):
        if first_tow[tow] < 0:
            first_tow[[other for other in close[tow] if first_tow[other] < 0]] = tow
    station = np.unique(first_tow, return_inverse=True)[1]
    xy_km = np.column_stack([np.bincount(station, part) / np.bincount(station) for part in tow_xy_km.T])
    order = np.lexsort(xy_km.T)
    return xy_km[order], np.argsort(order)[station]


def _triangulation(xy_km: FloatArray) -> tuple[IntArray, IntArray]:
    triangles = Delaunay(np.vstack([xy_km, far_corners(xy_km)])).simplices.astype(np.intp)
    low, high = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)).T
    edges = np.column_stack(np.divmod(np.unique(low * (base := high.max() + 1) + high), base))
    return edges[edges.max(axis=1) < len(xy_km)], triangles[triangles.max(axis=1) < len(xy_km)]


def _gaps_km(xy_km: FloatArray, axes: FloatArray) -> FloatArray:
    """Mean distance along each axis to the nearest neighbour on either side, within 45°; NaN with none."""
    edges = _triangulation(xy_km)[0]
    start, end = np.vstack([edges, edges[:, ::-1]]).T
    offset_km = np.einsum("pij,pj->pi", axes[start], xy_km[end] - xy_km[start])
    axis = np.abs(offset_km).argmax(axis=1)
    along_km = offset_km[np.arange(len(axis)), axis]
    sides_km = np.full((2, len(xy_km), 2), np.nan)
    np.fmin.at(sides_km, ((along_km > 0).astype(int), start, axis), np.abs(along_km))
    near_km, far_km = np.fmin(*sides_km), np.fmax(*sides_km)
    # A far side out of all proportion looks across unsurveyed sea, unless most stations have one.
    ratios = np.where(np.isnan(sides_km).any(axis=0), np.nan, far_km / near_km).T
    usual = np.array([np.nanmedian(ratio) if np.isfinite(ratio).any() else 1 for ratio in ratios])
    gap_km = np.where(far_km < np.maximum(4, 2 * usual) * near_km, (near_km + far_km) / 2, near_km)
    gap_km[:, 0] = np.where(np.isnan(gap_km[:, 0]), gap_km[:, 1], gap_km[:, 0])
    return gap_km
