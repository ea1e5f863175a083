"""The sea that each station stands for (Sette and Ahlstrom 1948)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import Voronoi

from estimation.methods.geometry.layout import EqualAreaMap, Layout, far_corners, joined_tiles, without_holes
from estimation.methods.statistics.estimates import BoolArray, FloatArray

# (west, south, east, north) -> the land in that box, in degrees.
LandSource = Callable[[float, float, float, float], shapely.Geometry]

# One skipped station or line is bridged. A wider gap in the survey's edge is unsurveyed sea.
WIDEST_GAP_STEPS = 2.5


@dataclass(frozen=True)
class StationPolygons:
    layout: Layout
    # For each station, on the layout's map.
    shapes: NDArray[np.object_]
    on_land: BoolArray
    # Whether unsurveyed sea, and not the coast, lies beyond the station.
    at_open_edge: BoolArray
    # Whether any edge cuts its polygon.
    is_cut: BoolArray

    @property
    def tow_areas_km2(self) -> FloatArray:
        """Tows at one station share its area equally."""
        station = self.layout.station_of_tow
        return (shapely.area(self.shapes) / np.bincount(station))[station]

    def outline(self, tows: BoolArray) -> shapely.Geometry:
        """The sea that these tows stand for, in degrees, simplified for drawing."""
        tolerance_km = self.layout.spacing_km.min() / 50
        chosen = np.unique(self.layout.station_of_tow[tows])
        shapes, is_cut = self.shapes[chosen], self.is_cut[chosen]
        merged = shapely.union_all([joined_tiles(shapes[~is_cut]), *shapes[is_cut]])
        closed = merged.buffer(tolerance_km, join_style="mitre").simplify(tolerance_km)
        return shapely.transform(closed.segmentize(50), self.layout.map.to_degrees)


def station_polygons(layout: Layout, land_within: LandSource) -> StationPolygons:
    """Polygons of perpendicular bisectors, bounded by the survey's edge and the coast."""
    surveyed = _surveyed_area(layout)
    land = land_around(surveyed, layout.map, land_within)

    # Water with no station in it, such as a gulf behind a peninsula, was not surveyed.
    stations = shapely.points(layout.xy_km)
    waters = shapely.get_parts(surveyed.difference(land))
    sea = shapely.multipolygons(waters[np.unique(shapely.STRtree(waters).query_nearest(stations)[1])])
    shapely.prepare([sea, land])

    shapes = bisector_polygons(layout.xy_km)
    at_edge = ~shapely.contains(sea, shapes)
    # An edge that runs close along the shore counts as the shore.
    shore = land.simplify(reach_km := float(np.median(layout.spacing_km.min(axis=1))) / 4).buffer(5 * reach_km, 2)
    open_edge = surveyed.boundary.difference(shore)
    shapely.prepare(open_edge)
    at_open_edge = at_edge & shapely.intersects(open_edge, shapes)
    shapes[at_edge] = shapely.intersection(shapes[at_edge], sea)
    return StationPolygons(layout, shapes, shapely.contains(land, stations), at_open_edge, at_edge)


def land_around(area_km: shapely.Geometry, chart: EqualAreaMap, land_within: LandSource) -> shapely.Geometry:
    west, south, east, north = shapely.transform(area_km.segmentize(20), chart.to_degrees).bounds
    land = land_within(west - 0.1, max(south - 0.1, -90), east + 0.1, min(north + 0.1, 90))
    land = shapely.transform(land.segmentize(0.1), chart.to_km)
    return shapely.make_valid(land, method="structure", keep_collapsed=False)


def bisector_polygons(xy_km: FloatArray) -> NDArray[np.object_]:
    diagram = Voronoi(np.vstack([xy_km, far_corners(xy_km)]))
    corners = [diagram.regions[region] for region in diagram.point_region[: len(xy_km)]]
    station = np.repeat(np.arange(len(xy_km)), [len(indices) for indices in corners])
    return shapely.convex_hull(shapely.multipoints(diagram.vertices[np.concatenate(corners)], indices=station))


def _surveyed_area(layout: Layout) -> shapely.Geometry:
    """All that lies between neighbouring stations, and half a spacing beyond the outer ones."""
    edges, triangles = layout.mesh(np.arange(len(layout.xy_km)), WIDEST_GAP_STEPS)
    interior = joined_tiles(shapely.polygons(layout.xy_km[triangles]))
    reach_km = layout.axes * layout.spacing_km[..., None] / 2
    corners = layout.xy_km[:, None] + np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]]) @ reach_km
    rectangles = shapely.polygons(corners)
    shapely.prepare(interior)
    is_outer = ~shapely.contains(interior, rectangles)

    # Sweeping a rectangle to its neighbour on a line, or on the next line, closes the gap between them.
    links = edges[(layout.steps(edges).min(axis=1) < 0.5) & is_outer[edges].all(axis=1)]
    swept = shapely.convex_hull(shapely.multipoints(corners[links].reshape(-1, 8, 2))) if len(links) else []
    return without_holes(shapely.union_all([interior, *rectangles[is_outer], *swept]))
