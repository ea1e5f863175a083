"""Operations on points and polygons in a plane, which know nothing of surveys."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import Delaunay

from estimation.methods.statistics.estimates import FloatArray, IntArray

# An array of shapely geometries.
ShapeArray = NDArray[np.object_]

# The corners of a square around the origin, in their order around it.
SQUARE_CORNERS = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])


class Mesh(NamedTuple):
    """Edges and triangles that join points. A row holds the indices of an edge's two or a triangle's three points."""

    edges: IntArray
    triangles: IntArray


def triangulate(xy_km: FloatArray) -> Mesh:
    """Return the Delaunay triangulation of any points. Points on one line have edges, but no triangle."""
    triangles = Delaunay(with_far_corners(xy_km)).simplices.astype(np.intp)
    low, high = np.sort(sides_of(triangles)).T
    # Most edges are a side of two triangles. Writing each as one number lets `unique` drop the repeats quickly.
    base = high.max() + 1
    edges = np.column_stack(np.divmod(np.unique(low * base + high), base))
    # The far corners come after the points, so whatever touches one has a higher index.
    point_count = len(xy_km)
    return Mesh(edges=edges[edges.max(axis=1) < point_count], triangles=triangles[triangles.max(axis=1) < point_count])


def sides_of(triangles: IntArray) -> IntArray:
    """Return the sides of triangles as edges, with three rows for each triangle in turn."""
    return triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)


def with_far_corners(xy_km: FloatArray) -> FloatArray:
    """Return the points, followed by four distant ones around them.

    With these, even points on one line can be triangulated, and the Voronoi polygon of every point is closed.
    """
    distance_km = 10 * (np.ptp(xy_km, axis=0).max() + 1)
    corners_km = xy_km.mean(axis=0) + distance_km * SQUARE_CORNERS
    return np.vstack([xy_km, corners_km])


def union_of_tiles(tiles: ShapeArray) -> shapely.Geometry:
    """Return the union of polygons that share their sides and do not overlap."""
    # This union is far quicker than the general one, but it can fail if some tiles are flat.
    with suppress(shapely.errors.GEOSException):
        union = shapely.coverage_union_all(tiles)
        if union.is_valid:
            return union
    return shapely.union_all(tiles)


def without_holes(shape: shapely.Geometry) -> shapely.Geometry:
    """Return a shape with all of its holes filled."""
    outer_rings = shapely.get_exterior_ring(shapely.get_parts(shape))
    return shapely.union_all(shapely.polygons(outer_rings))
