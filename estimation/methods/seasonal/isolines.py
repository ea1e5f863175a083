"""The eggs spawned under each square metre during the surveyed period: a surface, its isolines and its integral."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from contourpy import ContourGenerator, FillType, contour_generator
from scipy.interpolate import griddata
from scipy.ndimage import distance_transform_edt
from scipy.spatial import QhullError

from epmsite.text import message_type
from estimation.methods.common.map_data import Polygons, rings_of
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.seasonal.result import IsolineBand, Isolines
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import Measure
from estimation.methods.statistics.estimates import BoolArray, FloatArray

# Along the longer side of the surveyed area.
GRID_CELLS = 200
MAX_ISOLINES = 6
# The highest isoline lies below this quantile of the surface, so that a single rich tow does not set the scale.
TOP_QUANTILE = 0.995
# The densities that an isoline can have: 1, 2, 5, 10, 20 and so on.
ROUND_LEVELS = [digit * 10.0**exponent for exponent in range(-12, 15) for digit in (1, 2, 5)]
# Outlines are simplified to a sixth of a cell. Long straight edges are cut up, because they curve in degrees.
DRAWING_STEPS_PER_CELL = 6
MAX_SEGMENT_KM = 50
# Tows within a metre of each other are at one place.
PLACE_DECIMALS = 3

STATIONS_WITH_AREA = message_type("season.stations_with_area", "Stations that span an area of sea, in {cruise}")
NO_MAP = message_type("season.no_isoline_map", "There is no isoline map.")
NEEDS_TWO_LINES = message_type("season.needs_two_lines", "The cruise needs more than one line of stations.")


class IsolineMap(NamedTuple):
    """The integral of the surface, and what its map is drawn from."""

    isolines: Isolines
    # For each band, the sea with at least its density, in degrees.
    outlines: list[Polygons]
    centre_longitude: float


class _CruiseLayer(NamedTuple):
    """What one cruise adds to the surface."""

    # The longitude and latitude of each counted tow.
    positions: FloatArray
    # At each of those tows, during the days that the cruise stands for.
    eggs_per_m2: FloatArray
    # The outline of its station polygons or grid cells, in degrees.
    sea: shapely.Geometry


class _Surface(NamedTuple):
    """The sum of the cruises' layers, on a grid of square cells. Each array has an entry for each cell."""

    x_km: FloatArray
    y_km: FloatArray
    eggs_per_m2: FloatArray
    # Whether any cruise covered the cell.
    is_covered: BoolArray
    cell_km: float
    # The sea that any cruise covered, in km.
    sea: shapely.Geometry


def isoline_map(
    season: Season, measure: Measure, land_within: LandSource, warning_log: WarningLog
) -> IsolineMap | None:
    """Return the map of the surveyed period's eggs. None if a cruise has no area, or if no cell of the grid has eggs.

    Each cruise is interpolated linearly between its stations, and counts only within its own polygons or cells.
    """
    layers = _cruise_layers(season, measure, warning_log)
    if layers is None:
        return None
    positions = np.vstack([layer.positions for layer in layers])
    projection = EqualAreaMap(latitude=positions[:, 1], longitude=positions[:, 0])
    surface = _surface(layers, projection)
    if any(cruise.grid for cruise in season.cruises):
        # Station polygons stop at the shore, but a grid's cells do not.
        land = land_within(*shapely.total_bounds([layer.sea for layer in layers]))
        surface = _without_land(surface, land, projection)
    if not surface.eggs_per_m2.any():
        return None
    top = np.quantile(surface.eggs_per_m2[surface.eggs_per_m2 > 0], TOP_QUANTILE)
    levels = [level for level in ROUND_LEVELS if level < top][-MAX_ISOLINES:]
    return IsolineMap(_integral(surface, levels), _outlines(surface, levels, projection), projection.centre_longitude)


def _cruise_layers(season: Season, measure: Measure, warning_log: WarningLog) -> list[_CruiseLayer] | None:
    layers = []
    for cruise, days, area_m2 in zip(season.cruises, season.days, season.areas_m2, strict=True):
        tows = cruise.stations.tows
        sea = cruise.sea
        if sea.is_empty:
            warning_log.add_missing_input(STATIONS_WITH_AREA(cruise=cruise.code), NO_MAP(), NEEDS_TWO_LINES())
            return None
        spawning = cruise.spawning[measure]
        positions = tows.loc[spawning.notna(), ["longitude", "latitude"]].to_numpy()
        # The ratio of the two areas adjusts the cruise to the common area, if there is one.
        eggs_per_m2 = spawning.dropna().to_numpy() * days * area_m2 / M2_PER_KM2 / cruise.area_km2
        layers.append(_CruiseLayer(positions, eggs_per_m2, sea))
    return layers


def _surface(layers: Sequence[_CruiseLayer], projection: EqualAreaMap) -> _Surface:
    seas = [shapely.make_valid(shapely.transform(layer.sea, projection.to_km), method="structure") for layer in layers]
    west, south, east, north = shapely.total_bounds(seas)
    cell_km = max(east - west, north - south) / GRID_CELLS
    # The grid reaches at least one cell beyond the sea on every side.
    x_km, y_km = np.meshgrid(
        np.arange(west - cell_km, east + 2 * cell_km, cell_km), np.arange(south - cell_km, north + 2 * cell_km, cell_km)
    )
    eggs_per_m2 = np.zeros(x_km.shape)
    is_covered = np.zeros(x_km.shape, bool)
    for layer, sea in zip(layers, seas, strict=True):
        is_inside = shapely.contains_xy(sea, x_km, y_km)
        cells_km = np.column_stack([x_km[is_inside], y_km[is_inside]])
        eggs_per_m2[is_inside] += _interpolated(projection.to_km(layer.positions), layer.eggs_per_m2, cells_km)
        is_covered |= is_inside
    return _Surface(x_km, y_km, eggs_per_m2, is_covered, cell_km, shapely.union_all(seas))


def _without_land(surface: _Surface, land: shapely.Geometry, projection: EqualAreaMap) -> _Surface:
    """Return the surface with no eggs on land, which is in degrees."""
    is_at_sea = ~shapely.contains_xy(shapely.transform(land, projection.to_km), surface.x_km, surface.y_km)
    return surface._replace(eggs_per_m2=surface.eggs_per_m2 * is_at_sea, is_covered=surface.is_covered & is_at_sea)


def _interpolated(tows_km: FloatArray, values: FloatArray, cells_km: FloatArray) -> FloatArray:
    """Return the tows' values at the cells: linear between the stations, and that of the nearest one beyond them."""
    places_km, place_of_tow = np.unique(tows_km.round(PLACE_DECIMALS), axis=0, return_inverse=True)
    place_means = np.bincount(place_of_tow, values) / np.bincount(place_of_tow)
    nearest = griddata(places_km, place_means, cells_km, "nearest")
    try:
        linear = griddata(places_km, place_means, cells_km, "linear")
    except QhullError:
        # The counted tows form no triangle.
        return nearest
    return np.maximum(np.where(np.isnan(linear), nearest, linear), 0)


def _integral(surface: _Surface, levels: list[float]) -> Isolines:
    """Return the eggs of the whole surface, and the area and eggs between each isoline and the next."""
    cell_km2 = surface.cell_km**2
    cell_m2 = cell_km2 * M2_PER_KM2
    eggs_per_m2 = surface.eggs_per_m2[surface.is_covered]
    band_of_cell = np.searchsorted(levels, eggs_per_m2, side="right")
    bands = []
    for number, lower_limit in enumerate([0.0, *levels]):
        is_in_band = band_of_cell == number
        area_km2 = float(is_in_band.sum() * cell_km2)
        eggs = float(eggs_per_m2[is_in_band].sum() * cell_m2)
        bands.append(IsolineBand(from_per_m2=lower_limit, area_km2=area_km2, eggs=eggs))
    return Isolines(eggs=float(surface.eggs_per_m2.sum() * cell_m2), bands=bands)


def _outlines(surface: _Surface, levels: list[float], projection: EqualAreaMap) -> list[Polygons]:
    """Return the outline of the whole sea, and then that of the sea within each isoline, in degrees."""
    # Each cell outside the survey takes the nearest value inside, so that isolines cross its edge and are cut there.
    nearest_covered_cell = distance_transform_edt(~surface.is_covered, return_distances=False, return_indices=True)
    extended = surface.eggs_per_m2[tuple(nearest_covered_cell)]
    contours = contour_generator(surface.x_km, surface.y_km, extended, fill_type=FillType.OuterOffset)
    shapes_km = [surface.sea]
    shapes_km += [_at_or_above(contours, level).intersection(surface.sea) for level in levels]

    outlines = []
    for shape_km in shapes_km:
        simplified_km = shape_km.simplify(surface.cell_km / DRAWING_STEPS_PER_CELL).segmentize(MAX_SEGMENT_KM)
        outlines.append(rings_of(shapely.transform(simplified_km, projection.to_degrees)))
    return outlines


def _at_or_above(contours: ContourGenerator, level: float) -> shapely.Geometry:
    """Return the part of the grid where the surface is at least as high as this level."""
    polygons = []
    # Each polygon comes as the points of all its rings, with the offset at which each ring starts and the last ends.
    for points, ring_offsets in zip(*contours.filled(level, np.inf), strict=True):
        outer_ring, *holes = np.split(points, ring_offsets[1:-1])
        polygon = shapely.Polygon(outer_ring, holes)
        polygons.append(shapely.make_valid(polygon, method="structure", keep_collapsed=False))
    return shapely.union_all(polygons)
