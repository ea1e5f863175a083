"""A regular survey grid, generated from a cell size and limits."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.geometry.grid import sea_ratios
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.positions import middle_longitude, unwrapped

MIN_CELL_DEGREES = 0.01
MAX_CELL_DEGREES = 10
MAX_CELLS = 20_000
MAX_SPAN_DEGREES = 180
# Edges are rounded to about 10 cm, so that sums such as 0.1 + 0.2 are stored as a person would write them.
EDGE_DECIMALS = 6
SEA_RATIO_DECIMALS = 3

LIMITS_REVERSED = message_type(
    "grid.limits_reversed",
    "The western limit must be west of the eastern one, and the southern limit south of the northern one. "
    "South and west are negative.",
)
TOO_MANY_CELLS = message_type(
    "grid.too_many_cells",
    "This grid would have {count:,} cells, but the most that EPM generates is {maximum:,}. Use larger cells.",
)
NO_SEA = message_type(
    "grid.no_sea", "This grid would lie wholly on land. Check the signs of its limits: south and west are negative."
)


class CellSize(NamedTuple):
    """The size of a cell, in degrees of longitude and of latitude."""

    width: float
    height: float


class Limits(NamedTuple):
    """The limits of a grid in degrees. It reaches eastward from `west`, across 180° if need be."""

    west: float
    east: float
    south: float
    north: float


def limits_around(latitude: FloatArray, longitude: FloatArray, size: CellSize) -> Limits:
    """Return limits at multiples of the cell size, with a spare cell beyond the outermost of these positions."""
    longitude = unwrapped(longitude, middle_longitude(longitude))
    west = (math.ceil(longitude.min() / size.width) - 2) * size.width
    east = (math.floor(longitude.max() / size.width) + 2) * size.width
    south = (math.ceil(latitude.min() / size.height) - 2) * size.height
    north = (math.floor(latitude.max() / size.height) + 2) * size.height
    limits = (unwrapped(west, 0), -unwrapped(-east, 0), max(south, -90), min(north, 90))
    # Adding zero turns −0 into 0.
    return Limits(*(round(float(degrees), EDGE_DECIMALS) + 0 for degrees in limits))


def generate_grid(limits: Limits, size: CellSize, land_within: LandSource) -> pd.DataFrame:
    """Return a `grid` table that starts at the south-west corner of the limits and covers them.

    Each cell is named by its south-west corner, and gets its share of sea from the shoreline. Cells that are all land
    are omitted.

    Raises:
        EstimateError: If the limits are reversed, or hold too many cells, or no sea.
    """
    span_degrees = (limits.east - limits.west) % 360
    if not 0 < span_degrees <= MAX_SPAN_DEGREES or limits.south >= limits.north:
        raise EstimateError(LIMITS_REVERSED())
    meridians = _edges(limits.west, span_degrees, size.width)
    parallels = np.minimum(_edges(limits.south, limits.north - limits.south, size.height), 90)
    cell_count = (len(meridians) - 1) * (len(parallels) - 1)
    if cell_count > MAX_CELLS:
        raise EstimateError(TOO_MANY_CELLS(count=cell_count, maximum=MAX_CELLS))

    west, south = (edges.ravel() for edges in np.meshgrid(meridians[:-1], parallels[:-1]))
    east, north = (edges.ravel() for edges in np.meshgrid(meridians[1:], parallels[1:]))
    sea_ratio = sea_ratios(shapely.box(west, south, east, north), land_within).round(SEA_RATIO_DECIMALS)
    if not sea_ratio.any():
        raise EstimateError(NO_SEA())
    west = unwrapped(west, 0).round(EDGE_DECIMALS) + 0
    # An eastern edge on the 180th meridian is +180°, and a western one is −180°.
    east = -unwrapped(-east, 0).round(EDGE_DECIMALS) + 0
    names = pd.Series([_name(*corner) for corner in zip(south, west, strict=True)], dtype=object)
    edges = {"west": west, "east": east, "south": south, "north": north}
    table = pd.DataFrame({"cell": names, **edges, "area_km2": np.nan, "sea_ratio": sea_ratio})
    return table[sea_ratio > 0].reset_index(drop=True)


def _edges(start: float, span: float, step: float) -> FloatArray:
    count = max(math.ceil(round(span / step, 3)), 1)
    edges: FloatArray = start + step * np.arange(count + 1, dtype=np.float64)
    return edges.round(EDGE_DECIMALS) + 0


def _name(south: float, west: float) -> str:
    """Return an identifier such as "48.5N 10.5W". It is stored, so it is not translated."""
    return f"{abs(south):g}{'S' if south < 0 else 'N'} {abs(west):g}{'W' if west < 0 else 'E'}"
