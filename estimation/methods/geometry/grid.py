"""A survey grid: cells bounded by meridians and parallels, with their areas and their neighbours."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from estimation.methods.geometry.polygons import LandSource
from estimation.methods.geometry.shapes import ShapeArray
from estimation.methods.statistics.estimates import FloatArray, IntArray
from surveys.domain.grid_cells import EDGE_TOLERANCE_DEGREES, cell_areas_km2, continuous_edges
from surveys.domain.positions import unwrapped

OUTSIDE = -1
# WGMEGS moves each tow this far north and west, so that a tow on an edge falls in one cell only.
TOW_SHIFT_DEGREES = 0.011
# In a grid that is much finer than theirs, such a move would put many tows in the wrong cell.
MAX_SHIFT_SHARE_OF_SIDE = 0.05


class Neighbours(NamedTuple):
    """Which cells are neighbours. Each is a symmetric matrix of ones and zeros, with a row for each cell."""

    # They share two corners.
    by_edge: csr_array
    # They share at least one corner.
    by_corner: csr_array


@dataclass(frozen=True)
class Grid:
    """The cells of a survey grid. Longitudes run on past ±180° where the grid crosses that meridian."""

    names: list[str]
    west: FloatArray
    east: FloatArray
    south: FloatArray
    north: FloatArray
    # With any land.
    area_km2: FloatArray
    sea_ratio: FloatArray

    @classmethod
    def from_table(cls, table: pd.DataFrame, land_within: LandSource | None = None) -> Self:
        """Return the grid of a cruise's `grid` table, which has at least one row.

        A blank area comes from the cell's edges. A blank sea ratio comes from the shoreline, or is 1 without one.
        """
        west, east = continuous_edges(table.west.to_numpy(float), table.east.to_numpy(float))
        south = table.south.to_numpy(float)
        north = table.north.to_numpy(float)
        given_km2 = table.area_km2.to_numpy(float)
        area_km2 = np.where(np.isnan(given_km2), cell_areas_km2(west, east, south, north), given_km2)

        sea_ratio = table.sea_ratio.to_numpy(float, copy=True)
        is_blank = np.isnan(sea_ratio)
        if land_within and is_blank.any():
            sea_ratio[is_blank] = sea_ratios(shapely.box(west, south, east, north)[is_blank], land_within)
        return cls(table.cell.tolist(), west, east, south, north, area_km2, np.nan_to_num(sea_ratio, nan=1.0))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def sea_km2(self) -> FloatArray:
        """Each cell's area without its land."""
        return self.area_km2 * self.sea_ratio

    @property
    def centre_longitude(self) -> float:
        """The longitude halfway between the grid's limits."""
        return float(self.west.min() + self.east.max()) / 2

    @cached_property
    def boxes(self) -> ShapeArray:
        """Each cell as a polygon, in degrees."""
        return shapely.box(self.west, self.south, self.east, self.north)

    @cached_property
    def neighbours(self) -> Neighbours:
        """The cells that share corners, as WGMEGS counts neighbours.

        So two cells of unequal size that meet along part of a side are neighbours by a corner at most.
        """
        corner_longitudes = _same_within_tolerance(np.concatenate([self.west, self.west, self.east, self.east]))
        corner_latitudes = _same_within_tolerance(np.concatenate([self.south, self.north, self.south, self.north]))
        corner_numbers = corner_longitudes * (corner_latitudes.max() + 1) + corner_latitudes
        _numbers, corner = np.unique(corner_numbers, return_inverse=True)
        cell = np.tile(np.arange(len(self)), 4)
        has_corner = csr_array((np.ones(len(cell)), (cell, corner)))

        shared_corners = has_corner @ has_corner.T
        shared_corners.setdiag(0)
        return Neighbours(by_edge=(shared_corners >= 2).astype(float), by_corner=(shared_corners >= 1).astype(float))

    def cells_at(self, latitude: FloatArray, longitude: FloatArray) -> IntArray:
        """Return the index of each tow's cell, or OUTSIDE, after a small move north and west."""
        shortest_side = min((self.east - self.west).min(), (self.north - self.south).min())
        shift = min(TOW_SHIFT_DEGREES, MAX_SHIFT_SHARE_OF_SIDE * shortest_side)
        points = shapely.points(unwrapped(longitude - shift, self.centre_longitude), latitude + shift)
        tows, cells = shapely.STRtree(self.boxes).query(points)

        # The move itself can put a tow on an edge. It then goes on, to the cell that is north and west of that edge.
        order = np.lexsort((-self.west[cells], self.south[cells]))
        cell_of_tow = np.full(len(points), OUTSIDE)
        cell_of_tow[tows[order]] = cells[order]
        return cell_of_tow


def sea_ratios(boxes: ShapeArray, land_within: LandSource) -> FloatArray:
    """Return the share of each cell that is sea, according to the shoreline. The cells are polygons in degrees."""
    land = shapely.get_parts(land_within(*shapely.total_bounds(boxes)))
    shapely.prepare(land)
    pieces, cells = shapely.STRtree(boxes).query(land, predicate="intersects")
    is_inland = shapely.contains(land[pieces], boxes[cells])

    # Within one cell, shares of square degrees are near enough to shares of area.
    land_share = np.ones(len(cells))
    coastal_boxes = boxes[cells[~is_inland]]
    land_in_boxes = shapely.intersection(land[pieces[~is_inland]], coastal_boxes)
    land_share[~is_inland] = shapely.area(land_in_boxes) / shapely.area(coastal_boxes)
    return np.clip(1 - np.bincount(cells, land_share, minlength=len(boxes)), 0, 1)


def _same_within_tolerance(degrees: FloatArray) -> IntArray:
    """Return a number for each value, which is the same for values that differ only by rounding."""
    distinct, position = np.unique(degrees, return_inverse=True)
    starts_group = np.diff(distinct, prepend=distinct[0]) > EDGE_TOLERANCE_DEGREES
    return np.cumsum(starts_group.astype(np.intp))[position]
