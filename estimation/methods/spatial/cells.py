"""The surveyed sea, and the small cells over which the kriged production is mapped and summed."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.stations import Stations
from estimation.methods.geometry.polygons import LandSource, land_around
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.geometry.shapes import ShapeArray
from estimation.methods.statistics.estimates import FloatArray

KM_PER_DEGREE = 111.2
# A side that is straight in degrees is curved on the map, so it is drawn in pieces of this length.
MAX_SIDE_DEGREES = 0.1
# This closes the cracks that rounding leaves between the stations' polygons.
CRACK_KM = 1e-4
# A thin or scattered sea fills little of its bounds. Its cells are made larger, so that the bounds hold no more.
MAX_CELLS_IN_BOUNDS = 250_000

NO_SEA = message_type(
    "spatial.no_sea",
    "No map can be made, because the tows lie on one line, at one place or on land. "
    "Check their positions. Tows on one line can be mapped if the cruise has a survey grid.",
)


@dataclass(frozen=True)
class Cells:
    """The parts of a sea that lie in the cells of a lattice of meridians and parallels."""

    width_degrees: float
    height_degrees: float
    # The longitude and latitude of the middle of each whole cell.
    middles: FloatArray
    # The middle and the area of its part of the sea, on the survey's map.
    xy_km: FloatArray
    area_km2: FloatArray

    def __len__(self) -> int:
        return len(self.area_km2)


def on_map(shapes_degrees: ShapeArray | shapely.Geometry, projection: EqualAreaMap) -> shapely.Geometry:
    """Return shapes whose sides are straight in degrees as they lie on a survey's map."""
    return shapely.transform(shapely.segmentize(shapes_degrees, MAX_SIDE_DEGREES), projection.to_km)


def station_shapes_km(stations: Stations) -> ShapeArray:
    """Return the stations' polygons on the map of all the tows. They may have been drawn on a map of only some."""
    assert stations.polygons
    own_map = stations.polygons.layout.map
    if own_map is stations.layout.map:
        return stations.polygons.shapes
    shapes = shapely.transform(stations.polygons.shapes, lambda xy: stations.layout.map.to_km(own_map.to_degrees(xy)))
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def surveyed_sea_km(stations: Stations, land_within: LandSource) -> shapely.Geometry:
    """Return the sea of the stations' polygons, or of a grid's sampled and filled cells. Raises EstimateError."""
    projection = stations.layout.map
    if stations.grid:
        cells_km = on_map(shapely.union_all(stations.grid.grid.boxes[~stations.grid.is_empty]), projection).buffer(0)
        sea_km = cells_km.difference(land_around(cells_km, projection, land_within))
    elif stations.polygons:
        sea_km = shapely.union_all(shapely.buffer(station_shapes_km(stations), CRACK_KM, join_style="mitre"))
    else:
        raise EstimateError(NO_SEA())
    if sea_km.area == 0:
        raise EstimateError(NO_SEA())
    return sea_km


def cells_over(sea_km: shapely.Geometry, projection: EqualAreaMap, cell_km2: float) -> Cells:
    """Return the cells of about this area that cover a sea, each cut to it."""
    outline_degrees = projection.to_degrees(shapely.get_coordinates(sea_km.segmentize(10)))
    west, south = outline_degrees.min(axis=0)
    east, north = outline_degrees.max(axis=0)
    width_over_height = 1 / math.cos(math.radians((south + north) / 2))
    least_height_degrees = math.sqrt((east - west) * (north - south) / width_over_height / MAX_CELLS_IN_BOUNDS)
    height = max(math.sqrt(cell_km2) / KM_PER_DEGREE, least_height_degrees)
    width = height * width_over_height
    longitudes, latitudes = np.meshgrid(np.arange(west, east, width), np.arange(south, north, height))
    wests = longitudes.ravel()
    souths = latitudes.ravel()
    shapes = shapely.transform(
        shapely.box(wests, souths, wests + width, np.minimum(souths + height, 90)), projection.to_km
    )

    shapely.prepare(sea_km)
    rows = np.flatnonzero(shapely.intersects(sea_km, shapes))
    shapes = shapes[rows]
    is_cut = ~shapely.contains(sea_km, shapes)
    shapes[is_cut] = shapely.intersection(shapes[is_cut], sea_km)
    area_km2 = shapely.area(shapes)
    has_sea = area_km2 > 0
    return Cells(
        width_degrees=width,
        height_degrees=height,
        middles=np.column_stack([wests + width / 2, souths + height / 2])[rows[has_sea]],
        xy_km=shapely.get_coordinates(shapely.centroid(shapes[has_sea])),
        area_km2=area_km2[has_sea],
    )
