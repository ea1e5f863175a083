"""The ship's way from station to station, around any land between them. It is for timing, and not for navigation."""

from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from estimation.methods.common.survey import OnProgress
from estimation.methods.statistics.estimates import FloatArray

CLEARANCE_KM, MAX_CORNERS = 1.5, 250


def legs_km(
    stops_km: FloatArray, land_km: shapely.Geometry, known_km: shapely.Geometry, on_progress: OnProgress
) -> list[FloatArray | None]:
    """The corners of each leg, with its ends. None where there is no way round within the convex area that is known."""
    shapely.prepare(land_km)
    legs: list[FloatArray | None] = []
    for number, ends in enumerate(pairwise(stops_km)):
        straight = np.array(ends)
        if land_km.intersects(shapely.LineString(straight)):
            on_progress(number / len(stops_km), "Finding the way around the land")
            found = (_around(straight, land_km, known_km, reach_km) for reach_km in (40, 160, 640))
            legs.append(next((way for way in found if way is not None), None))
        else:
            legs.append(straight)
    return legs


def nearest_sea_km(place_km: FloatArray, land_km: shapely.Geometry) -> FloatArray:
    """A harbour is on land, by a shoreline this coarse."""
    point = shapely.Point(place_km)
    if not shapely.dwithin(land_km, point, CLEARANCE_KM):
        return place_km
    shore = land_km.intersection(point.buffer(200)).buffer(CLEARANCE_KM, 2).boundary
    return shapely.get_coordinates(shapely.shortest_line(point, shore))[1]


def _around(
    ends_km: FloatArray, land_km: shapely.Geometry, known_km: shapely.Geometry, reach_km: float
) -> FloatArray | None:
    """The shortest chain of headlands that see each other."""
    near = land_km.intersection(shapely.LineString(ends_km).buffer(reach_km, 2))
    coarse_km = CLEARANCE_KM / 2
    while len(corners := shapely.get_coordinates(near.buffer(2 * coarse_km, 1).simplify(coarse_km))) > MAX_CORNERS:
        coarse_km *= 1.5
    is_sea = shapely.contains_xy(known_km, *corners.T) & ~shapely.contains_xy(land_km, *corners.T)
    points = np.vstack([ends_km, corners[is_sea]])
    pairs = np.column_stack(np.triu_indices(len(points), 1))
    pairs = pairs[~shapely.intersects(land_km, shapely.linestrings(points[pairs]))]
    lengths_km = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    graph = coo_array((lengths_km, pairs.T), shape=(len(points), len(points)))
    before = dijkstra(graph, directed=False, indices=1, return_predecessors=True)[1]
    if before[0] < 0:
        return None
    way = [0]
    while way[-1] != 1:
        way.append(before[way[-1]])
    return points[way]
