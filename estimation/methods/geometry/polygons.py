"""The sea that each station stands for (Sette and Ahlstrom 1948).

A station stands for the sea that is nearer to it than to any other station. That is its Voronoi polygon, whose sides
are the perpendicular bisectors between it and its neighbours. The outer stations' polygons have no outer side, and
some cover land, so each is cut to the surveyed sea:

1. The surveyed area is the union of the triangles between neighbouring stations, and of a rectangle around each outer
   station that reaches half a spacing each way. Holes in it are filled.
2. The land is taken out, and so is each piece of water that is then left without a station.
3. A polygon that does not lie wholly in what remains is cut to it.

On a regular grid, each station thus gets its cell. All of this is done on an equal-area map, in km.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Voronoi

from estimation.methods.geometry.layout import Layout
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.geometry.shapes import (
    SQUARE_CORNERS,
    ShapeArray,
    union_of_tiles,
    with_far_corners,
    without_holes,
)
from estimation.methods.statistics.estimates import BoolArray, FloatArray

# Takes the west, south, east and north limits of a box. Returns the land in that box. All are in degrees.
LandSource = Callable[[float, float, float, float], shapely.Geometry]

# One skipped station or line is bridged. A wider gap in the survey's edge is unsurveyed sea.
MAX_GAP_STEPS = 2.5
# Two stations are in one row of the grid if they are less than this many steps apart on either axis.
SAME_ROW_STEPS = 0.5
# The survey's edge counts as the shore where it is within this many spacings of land.
SHORE_MARGIN_STEPS = 1.25
# The land is fetched for a box that is this much larger than the survey.
LAND_MARGIN_DEGREES = 0.1

# A side that is straight in degrees is curved on the map. So long sides are divided before they are converted.
MAX_SIDE_DEGREES = 0.1
MAX_SIDE_KM = 20
MAX_DRAWN_SIDE_KM = 50


@dataclass(frozen=True)
class StationPolygons:
    """The polygons of a survey's stations. Each array has an entry for each station of the layout."""

    layout: Layout
    # On the layout's map, in km.
    shapes: ShapeArray
    # Whether the station itself lies on land.
    on_land: BoolArray
    # Whether unsurveyed sea, and not the coast, lies beyond the station.
    at_open_edge: BoolArray
    # Whether the survey's edge or the coast cuts its polygon.
    is_cut: BoolArray

    @property
    def tow_areas_km2(self) -> FloatArray:
        """The area that each tow stands for. Tows at one station share its area equally."""
        station_of_tow = self.layout.station_of_tow
        area_per_tow_km2 = shapely.area(self.shapes) / np.bincount(station_of_tow)
        return area_per_tow_km2[station_of_tow]

    def outline(self, tows: BoolArray) -> shapely.Geometry:
        """Return the sea that the selected tows stand for, in degrees, simplified for drawing."""
        stations = np.unique(self.layout.station_of_tow[tows])
        shapes = self.shapes[stations]
        is_cut = self.is_cut[stations]
        # Only the uncut polygons are sure to share their sides exactly.
        union = shapely.union_all([union_of_tiles(shapes[~is_cut]), *shapes[is_cut]])
        # Growing the union a little closes the cracks that rounding leaves between polygons.
        tolerance_km = self.layout.spacing_km.min() / 50
        simplified = union.buffer(tolerance_km, join_style="mitre").simplify(tolerance_km)
        return shapely.transform(simplified.segmentize(MAX_DRAWN_SIDE_KM), self.layout.map.to_degrees)


def station_polygons(layout: Layout, land_within: LandSource) -> StationPolygons:
    """Return each station's polygon of perpendicular bisectors, cut by the survey's edge and by the coast."""
    surveyed_area = _surveyed_area(layout)
    land = land_around(surveyed_area, layout.map, land_within)
    stations = shapely.points(layout.xy_km)
    sea = _water_with_stations(surveyed_area.difference(land), stations)
    open_edge = _open_edge(surveyed_area, land, layout.typical_spacing_km)
    shapely.prepare([sea, land, open_edge])

    shapes = bisector_polygons(layout.xy_km)
    is_cut = ~shapely.contains(sea, shapes)
    at_open_edge = is_cut & shapely.intersects(open_edge, shapes)
    shapes[is_cut] = shapely.intersection(shapes[is_cut], sea)
    return StationPolygons(
        layout=layout,
        shapes=shapes,
        on_land=shapely.contains(land, stations),
        at_open_edge=at_open_edge,
        is_cut=is_cut,
    )


def land_around(area_km: shapely.Geometry, projection: EqualAreaMap, land_within: LandSource) -> shapely.Geometry:
    """Return the land in and near an area. Both are on the projection's map, in km."""
    area_degrees = shapely.transform(area_km.segmentize(MAX_SIDE_KM), projection.to_degrees)
    west, south, east, north = area_degrees.bounds
    land_degrees = land_within(
        west - LAND_MARGIN_DEGREES,
        max(south - LAND_MARGIN_DEGREES, -90),
        east + LAND_MARGIN_DEGREES,
        min(north + LAND_MARGIN_DEGREES, 90),
    )
    land_km = shapely.transform(land_degrees.segmentize(MAX_SIDE_DEGREES), projection.to_km)
    return shapely.make_valid(land_km, method="structure", keep_collapsed=False)


def bisector_polygons(xy_km: FloatArray) -> ShapeArray:
    """Return the Voronoi polygon of each point. Those of the outer points reach far out, and need to be cut."""
    diagram = Voronoi(with_far_corners(xy_km))
    corners_by_point = [diagram.regions[region] for region in diagram.point_region[: len(xy_km)]]
    corner_counts = [len(corners) for corners in corners_by_point]
    point_of_corner = np.repeat(np.arange(len(xy_km)), corner_counts)
    corners_km = diagram.vertices[np.concatenate(corners_by_point)]
    # A Voronoi polygon is convex, so the hull of its corners puts them in order.
    return shapely.convex_hull(shapely.multipoints(corners_km, indices=point_of_corner))


def _surveyed_area(layout: Layout) -> shapely.Geometry:
    """Return all that lies between neighbouring stations, and half a spacing beyond the outer ones."""
    edges, triangles = layout.mesh(np.arange(len(layout.xy_km)), MAX_GAP_STEPS)
    interior = union_of_tiles(shapely.polygons(layout.xy_km[triangles]))
    shapely.prepare(interior)

    half_steps_km = layout.axes * layout.spacing_km[..., None] / 2
    # Shape (station, corner, x or y).
    corners_km = layout.xy_km[:, None] + SQUARE_CORNERS @ half_steps_km
    rectangles = shapely.polygons(corners_km)
    is_outer = ~shapely.contains(interior, rectangles)

    # The hull around the eight corners of two neighbouring rectangles closes any gap between them.
    is_in_one_row = layout.steps_between(edges).min(axis=1) < SAME_ROW_STEPS
    outer_pairs = edges[is_in_one_row & is_outer[edges].all(axis=1)]
    bridges = []
    if len(outer_pairs):
        bridges = shapely.convex_hull(shapely.multipoints(corners_km[outer_pairs].reshape(-1, 8, 2)))
    return without_holes(shapely.union_all([interior, *rectangles[is_outer], *bridges]))


def _water_with_stations(water: shapely.Geometry, stations: ShapeArray) -> shapely.Geometry:
    """Return the pieces of water that hold a station. Any other, such as a gulf behind a peninsula, is unsurveyed."""
    pieces = shapely.get_parts(water)
    # A station that seems to be on land belongs to the nearest piece.
    _stations, nearest_pieces = shapely.STRtree(pieces).query_nearest(stations)
    return shapely.multipolygons(pieces[np.unique(nearest_pieces)])


def _open_edge(surveyed_area: shapely.Geometry, land: shapely.Geometry, spacing_km: float) -> shapely.Geometry:
    """Return the part of the survey's edge that has unsurveyed sea beyond it, and not the shore."""
    # A rough shoreline is enough, and is much quicker to widen.
    rough_land = land.simplify(spacing_km / 4)
    shore = rough_land.buffer(SHORE_MARGIN_STEPS * spacing_km, quad_segs=2)
    return surveyed_area.boundary.difference(shore)
