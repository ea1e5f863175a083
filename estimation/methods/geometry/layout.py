"""The pattern of a survey's stations on an equal-area map: which way the lines run, and how far apart they are.

A cruise does not say which stations form a line, so the pattern is found from the positions:

1. Tows at one place, within the ship's drift, are one station.
2. Each station gets two axes at right angles. The first points roughly at its nearest neighbour, which is usually the
   next station on its line. The second then points across the lines.
3. Its spacing on each axis is the distance to its neighbours in that direction.

Distances can then be counted in *steps*, or spacings. The next station and the next line are both one step away, even
if the lines are ten times as far apart as their stations. The rules for polygons and strata are written in steps.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.geometry.shapes import Mesh, sides_of, triangulate
from estimation.methods.statistics.estimates import FloatArray, IntArray

# Tows within this distance are one station. On a very fine grid it is a share of the spacing, but never under 10 m.
SAME_STATION_KM = 1.0
SAME_STATION_SHARE_OF_SPACING = 0.2
MIN_SAME_STATION_KM = 0.01
# A few tows that are further apart are also one station, if the next tow is this many times as far away.
MIN_CLUSTER_SEPARATION = 2.5
MAX_DRIFT_KM = 5.0
MAX_REPEATS = 6

# Direction and spacing are smoothed over this many stations, so that one stray position does not set them.
NEIGHBOURHOOD_STATIONS = 7
# A station's farther neighbour on an axis counts only if it is less than this many times as far as the nearer one.
MAX_GAP_RATIO = 4
# The sine and the cosine of 45°, beyond which a direction is closer to the other axis.
SINE_45 = np.sqrt(0.5)


@dataclass(frozen=True)
class Layout:
    """The stations of a survey and their spacing. A station is a place, and it may have been towed more than once."""

    map: EqualAreaMap
    # For each tow, the index of its station in the arrays below.
    station_of_tow: IntArray
    # Shape (station, x or y).
    xy_km: FloatArray
    # Two unit vectors at right angles for each station. Shape (station, axis, x or y).
    axes: FloatArray
    # Shape (station, axis).
    spacing_km: FloatArray
    # False for a single line or a single station, because nothing then shows how wide the survey is.
    has_width: bool

    @property
    def typical_spacing_km(self) -> float:
        """The median distance between neighbouring stations, in the direction in which they are closest."""
        return float(np.median(self.spacing_km.min(axis=1)))

    def steps_between(self, pairs: IntArray) -> FloatArray:
        """Return how many spacings lie between the stations of each pair (rows), on each axis (columns).

        The two stations may have different spacings. That of the more widely spaced one is used.
        """
        first, second = pairs.T
        offset_km = self.xy_km[second] - self.xy_km[first]
        from_first = np.abs(_on_axes(self.axes[first], offset_km)) / self.spacing_km[first]
        from_second = np.abs(_on_axes(self.axes[second], offset_km)) / self.spacing_km[second]
        first_is_wider = from_first.max(axis=1) <= from_second.max(axis=1)
        return np.where(first_is_wider[:, None], from_first, from_second)

    def mesh(self, stations: IntArray, max_steps: float) -> Mesh:
        """Return the edges and triangles that join these stations, except those that span more than `max_steps`."""
        whole_mesh = triangulate(self.xy_km[stations])
        edges = stations[whole_mesh.edges]
        triangles = stations[whole_mesh.triangles]
        edge_is_short = self.steps_between(edges).max(axis=1) <= max_steps
        side_is_short = self.steps_between(sides_of(triangles)).max(axis=1) <= max_steps
        triangle_is_small = side_is_short.reshape(-1, 3).all(axis=1)
        return Mesh(edges=edges[edge_is_short], triangles=triangles[triangle_is_small])


def station_layout(latitude: FloatArray, longitude: FloatArray) -> Layout:
    """Return the layout of the stations at which tows with these positions were made."""
    projection = EqualAreaMap(latitude, longitude)
    tow_xy_km = projection.to_km(np.column_stack([longitude, latitude]))
    xy_km, station_of_tow = _group_into_stations(tow_xy_km)
    if len(xy_km) < 2:
        return Layout(
            projection, station_of_tow, xy_km, axes=np.eye(2)[None], spacing_km=np.ones((1, 2)), has_width=False
        )

    # Each row is a station itself, followed by its neighbours from the nearest on.
    _distances_km, neighbourhood = KDTree(xy_km).query(xy_km, min(NEIGHBOURHOOD_STATIONS, len(xy_km)))
    axes = _grid_axes(xy_km, neighbourhood)

    gap_km = _gaps_km(xy_km, axes)
    has_gap_across = np.isfinite(gap_km[:, 1])
    has_width = bool(has_gap_across.any())
    default_across_km = np.nanmedian(gap_km[:, 1]) if has_width else gap_km[:, 0]
    gap_km[:, 1] = np.where(has_gap_across, gap_km[:, 1], default_across_km)

    spacing_km = _smoothed_km(gap_km, axes, neighbourhood)
    return Layout(projection, station_of_tow, xy_km, axes, spacing_km, has_width)


def _group_into_stations(tow_xy_km: FloatArray) -> tuple[FloatArray, IntArray]:
    """Return the mean position of each station's tows, and the station of each tow."""
    unassigned = -1
    first_tow_of_station = np.full(len(tow_xy_km), unassigned)
    nearby_tows = KDTree(tow_xy_km).query_ball_point(tow_xy_km, _repeat_radius_km(tow_xy_km))
    # Tows and stations are sorted by position, so that the order of rows in the file does not matter.
    for tow in np.lexsort(tow_xy_km.T):
        if first_tow_of_station[tow] == unassigned:
            members = [other for other in nearby_tows[tow] if first_tow_of_station[other] == unassigned]
            first_tow_of_station[members] = tow

    _first_tows, station_of_tow = np.unique(first_tow_of_station, return_inverse=True)
    tow_counts = np.bincount(station_of_tow)
    xy_km = np.column_stack([np.bincount(station_of_tow, coordinate) / tow_counts for coordinate in tow_xy_km.T])
    order = np.lexsort(xy_km.T)
    return xy_km[order], np.argsort(order)[station_of_tow]


def _repeat_radius_km(tow_xy_km: FloatArray) -> FloatArray:
    """Return, for each tow, the distance within which another tow is a repeat of it."""
    tow_count = len(tow_xy_km)
    even_spacing_km = np.sqrt(shapely.multipoints(tow_xy_km).convex_hull.area / tow_count)
    fixed_km = np.clip(even_spacing_km * SAME_STATION_SHARE_OF_SPACING, MIN_SAME_STATION_KM, SAME_STATION_KM)
    if tow_count <= 2 * MAX_REPEATS:
        return np.full(tow_count, fixed_km)

    # Repeats that drifted further show as a jump in the distances to a tow's nearest neighbours.
    distance_km, _neighbours = KDTree(tow_xy_km).query(tow_xy_km, MAX_REPEATS + 1)
    this_km = distance_km[:, :-1]
    next_km = distance_km[:, 1:]
    ends_cluster = (next_km > MIN_CLUSTER_SEPARATION * this_km) & (this_km <= MAX_DRIFT_KM)
    cluster_km = np.where(ends_cluster, this_km, 0).max(axis=1)
    # The small margin keeps rounding from putting the farthest repeat outside the radius.
    return np.maximum(fixed_km, 1.001 * cluster_km)


def _grid_axes(xy_km: FloatArray, neighbourhood: IntArray) -> FloatArray:
    """Return each station's two axes, from the directions between nearest neighbours around it."""
    to_nearest_km = xy_km[neighbourhood[:, 1]] - xy_km
    angle_to_nearest = np.angle(to_nearest_km @ np.array([1, 1j]))
    # A grid's four directions are 90° apart. Multiplying by four makes them one direction, which can be averaged.
    directions = np.exp(4j * angle_to_nearest)
    grid_angle = np.angle(directions[neighbourhood].sum(axis=1)) / 4
    axes = np.stack([_unit_vectors(grid_angle), _unit_vectors(grid_angle + np.pi / 2)], axis=1)
    # Put first the axis that points more nearly at the nearest neighbour.
    is_reversed = np.abs(np.sin(angle_to_nearest - grid_angle)) > SINE_45
    axes[is_reversed] = axes[is_reversed, ::-1]
    return axes


def _gaps_km(xy_km: FloatArray, axes: FloatArray) -> FloatArray:
    """Return the mean distance to the two neighbours of each station (rows), on each axis (columns).

    A gap on the second axis is NaN if the station has no neighbour within 45° of that axis.
    """
    sides_km = _distances_to_each_side_km(xy_km, axes)
    near_km = np.fmin(*sides_km)
    far_km = np.fmax(*sides_km)

    # A neighbour that is far out of proportion lies across unsurveyed sea. But if most stations have such a
    # neighbour, as where lines are run in close pairs, it is part of the design.
    has_both_sides = ~np.isnan(sides_km).any(axis=0)
    ratios = np.where(has_both_sides, far_km / near_km, np.nan)
    usual_ratio = np.array([np.nanmedian(on_axis) if np.isfinite(on_axis).any() else 1 for on_axis in ratios.T])
    is_in_proportion = far_km < np.maximum(MAX_GAP_RATIO, 2 * usual_ratio) * near_km

    gap_km = np.where(is_in_proportion, (near_km + far_km) / 2, near_km)
    gap_km[:, 0] = np.where(np.isnan(gap_km[:, 0]), gap_km[:, 1], gap_km[:, 0])
    return gap_km


def _distances_to_each_side_km(xy_km: FloatArray, axes: FloatArray) -> FloatArray:
    """Return the distance to the nearest neighbour, in the shape (behind or ahead, station, axis). NaN with none."""
    edges = triangulate(xy_km).edges
    station, neighbour = np.vstack([edges, edges[:, ::-1]]).T
    offset_km = _on_axes(axes[station], xy_km[neighbour] - xy_km[station])
    nearer_axis = np.abs(offset_km).argmax(axis=1)
    along_axis_km = offset_km[np.arange(len(nearer_axis)), nearer_axis]
    side = (along_axis_km > 0).astype(int)
    sides_km = np.full((2, len(xy_km), 2), np.nan)
    np.fmin.at(sides_km, (side, station, nearer_axis), np.abs(along_axis_km))
    return sides_km


def _smoothed_km(gap_km: FloatArray, axes: FloatArray, neighbourhood: IntArray) -> FloatArray:
    """Return the median gap on each axis over each station's neighbourhood."""
    # A neighbour's first axis may lie along this station's second one. Its two gaps then change places.
    cosine = np.einsum("sj,snj->sn", axes[:, 0], axes[neighbourhood, 0])
    is_turned = np.abs(cosine) < SINE_45
    neighbours_km = gap_km[neighbourhood]
    aligned_km = np.where(is_turned[..., None], neighbours_km[..., ::-1], neighbours_km)
    return np.median(aligned_km, axis=1)


def _unit_vectors(angle: FloatArray) -> FloatArray:
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _on_axes(axes: FloatArray, offset_km: FloatArray) -> FloatArray:
    """Return the components of each offset along its own two axes."""
    return np.einsum("pij,pj->pi", axes, offset_km)
