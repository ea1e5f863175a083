"""Which tows lie on the spawning ground, which is stratum 1 (Picquelle and Stauffer 1985)."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimation.methods.geometry.layout import Layout
from estimation.methods.geometry.shapes import sides_of, union_of_tiles, without_holes
from estimation.methods.statistics.estimates import BoolArray, IntArray

# Two empty stations in a row may lie between positive ones. A wider gap separates two spawning grounds.
MAX_GAP_STEPS = 3.5
# This margin takes in a station that strays a little from the line between its neighbours.
MARGIN_STEPS = 0.2


def spawning_ground(layout: Layout, has_eggs: BoolArray, is_counted: BoolArray) -> BoolArray:
    """Return whether each tow is in stratum 1: it has eggs, or it lies between or is enclosed by tows that have.

    Args:
        layout: The stations of all the tows.
        has_eggs: For each tow, whether any egg was found.
        is_counted: For each tow, whether its eggs were counted. An uncounted tow is not an empty one: outside the
            ground, it takes the stratum of the nearest tow whose catch is known.
    """
    if not has_eggs.any():
        return has_eggs
    positive_stations = np.unique(layout.station_of_tow[has_eggs])
    ground = _area_spanned_by(positive_stations, layout)
    station_is_inside = shapely.contains_xy(ground, *layout.xy_km.T)
    is_inside = station_is_inside[layout.station_of_tow]

    is_known = is_counted | has_eggs
    if not is_known.all():
        tow_xy_km = layout.xy_km[layout.station_of_tow]
        _distances_km, nearest_known = KDTree(tow_xy_km[is_known]).query(tow_xy_km[~is_known])
        is_inside[~is_known] |= is_inside[is_known][nearest_known]
    return is_inside


def _area_spanned_by(stations: IntArray, layout: Layout) -> shapely.Geometry:
    """Return the area of these stations, of the lines and triangles between near ones, and of all that they enclose."""
    edges, triangles = layout.mesh(stations, MAX_GAP_STEPS)
    lone_points = shapely.points(layout.xy_km[np.setdiff1d(stations, edges)])
    patches = union_of_tiles(shapely.polygons(layout.xy_km[triangles]))
    # An edge that is a side of a triangle would add nothing, and would slow the union.
    sides = {frozenset(side) for side in sides_of(triangles).tolist()}
    lone_lines = [shapely.LineString(layout.xy_km[edge]) for edge in edges if frozenset(edge.tolist()) not in sides]
    union = shapely.union_all([*lone_points, patches, *lone_lines])
    return without_holes(union.buffer(MARGIN_STEPS * layout.typical_spacing_km))
