"""Which tows lie on the spawning ground (Picquelle and Stauffer 1985)."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimation.methods.geometry.layout import Layout, joined_tiles, without_holes
from estimation.methods.statistics.estimates import BoolArray

# Two empty stations in a row may lie between positive ones. A wider gap parts two spawning grounds.
WIDEST_GAP_STEPS = 3.5


def spawning_ground(layout: Layout, has_eggs: BoolArray, is_counted: BoolArray) -> BoolArray:
    """Stratum 1: the tows with eggs, and the empty ones that lie between or are enclosed by them."""
    if not has_eggs.any():
        return has_eggs
    positive = np.unique(layout.station_of_tow[has_eggs])
    edges, triangles = layout.mesh(positive, WIDEST_GAP_STEPS)
    parts = [
        *shapely.points(layout.xy_km[np.setdiff1d(positive, edges)]),
        joined_tiles(shapely.polygons(layout.xy_km[triangles])),
    ]
    in_triangles = {frozenset(pair) for a, b, c in triangles.tolist() for pair in ((a, b), (b, c), (a, c))}
    parts += [shapely.LineString(layout.xy_km[edge]) for edge in edges if frozenset(edge.tolist()) not in in_triangles]
    # The margin takes in a station that strays a little from the line between its neighbours.
    ground = without_holes(shapely.union_all(parts).buffer(np.median(layout.spacing_km.min(axis=1)) / 5))
    inside = shapely.contains_xy(ground, *layout.xy_km.T)[layout.station_of_tow]

    # An uncounted tow is not an empty one: beside the ground, it takes after the nearest that is known.
    known = is_counted | has_eggs
    tow_xy_km = layout.xy_km[layout.station_of_tow]
    if not known.all():
        inside[~known] |= inside[known][KDTree(tow_xy_km[known]).query(tow_xy_km[~known])[1]]
    return inside
