"""The ship's route from station to station, around any land between them. It is for timing, not for navigation.

Every position is in km, on an equal-area map of the survey.
"""

from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from epmsite.text import gettext as _
from estimation.methods.common.method import OnProgress
from estimation.methods.statistics.estimates import FloatArray

# How far from the shore a detour passes.
CLEARANCE_KM = 1.5
# The search joins every pair of headlands, so its time grows with the square of their number.
MAX_HEADLANDS = 250
# The land within these distances of a leg is searched in turn, because most detours are short.
_SEARCH_RADII_KM = (40, 160, 640)
_PORT_SEARCH_RADIUS_KM = 200
# The nodes of the search's graph that stand for the two ends of a leg.
_START = 0
_END = 1


def legs_km(
    stops_km: FloatArray, land_km: shapely.Geometry, mapped_area_km: shapely.Geometry, on_progress: OnProgress
) -> list[FloatArray | None]:
    """Return the turning points of each leg, with its two ends. A leg is None if no route around the land is found.

    `mapped_area_km` is the convex area within which the land is known. A route never leaves it.
    """
    shapely.prepare(land_km)
    legs: list[FloatArray | None] = []
    for legs_done, ends in enumerate(pairwise(stops_km)):
        straight_leg = np.array(ends)
        if land_km.intersects(shapely.LineString(straight_leg)):
            on_progress(legs_done / len(stops_km), _("Finding a route around the land"))
            legs.append(_detour(straight_leg, land_km, mapped_area_km))
        else:
            legs.append(straight_leg)
    return legs


def nearest_sea_km(place_km: FloatArray, land_km: shapely.Geometry) -> FloatArray:
    """Return the nearest place that is clear of land. The shoreline is so coarse that a harbour is often on land."""
    point = shapely.Point(place_km)
    if not shapely.dwithin(land_km, point, CLEARANCE_KM):
        return place_km
    nearby_land = land_km.intersection(point.buffer(_PORT_SEARCH_RADIUS_KM))
    clear_water = nearby_land.buffer(CLEARANCE_KM, quad_segs=2).boundary
    return shapely.get_coordinates(shapely.shortest_line(point, clear_water))[1]


def _detour(ends_km: FloatArray, land_km: shapely.Geometry, mapped_area_km: shapely.Geometry) -> FloatArray | None:
    for radius_km in _SEARCH_RADII_KM:
        nearby_land = land_km.intersection(shapely.LineString(ends_km).buffer(radius_km, quad_segs=2))
        headlands = _headlands(nearby_land)
        is_at_sea = shapely.contains_xy(mapped_area_km, *headlands.T) & ~shapely.contains_xy(land_km, *headlands.T)
        route = _shortest_route(np.vstack([ends_km, headlands[is_at_sea]]), land_km)
        if route is not None:
            return route
    return None


def _headlands(land_km: shapely.Geometry) -> FloatArray:
    """Return the corners of an outline just off the land, which is made coarser until they are few enough."""
    tolerance_km = CLEARANCE_KM / 2
    while True:
        outline = land_km.buffer(2 * tolerance_km, quad_segs=1).simplify(tolerance_km)
        corners = shapely.get_coordinates(outline)
        if len(corners) <= MAX_HEADLANDS:
            return corners
        tolerance_km *= 1.5


def _shortest_route(points_km: FloatArray, land_km: shapely.Geometry) -> FloatArray | None:
    """Return the shortest chain from the first point to the second, in which no link crosses land."""
    point_count = len(points_km)
    pairs = np.column_stack(np.triu_indices(point_count, 1))
    crosses_land = shapely.intersects(land_km, shapely.linestrings(points_km[pairs]))
    pairs = pairs[~crosses_land]
    lengths_km = np.hypot(*(points_km[pairs[:, 0]] - points_km[pairs[:, 1]]).T)
    graph = coo_array((lengths_km, pairs.T), shape=(point_count, point_count))
    # The search starts at the end, so that each point's predecessor is the next point on the route.
    _distances, next_point = dijkstra(graph, directed=False, indices=_END, return_predecessors=True)
    if next_point[_START] < 0:
        return None
    route = [_START]
    while route[-1] != _END:
        route.append(next_point[route[-1]])
    return points_km[route]
