"""Which cells of a survey grid are sampled, filled and empty, by the rule of the ICES working group WGMEGS.

A cell with tows is *sampled*, and has the plain mean of their rates. An unsampled cell is *filled* if at least two
sampled cells share an edge with it. It takes the mean of all the sampled cells that touch it, at a corner too. A filled
cell fills no other. The other cells are *empty*, and count as zero.

All these are means, so the total is a weighted sum of the tows' rates. A filled cell lends its area in equal parts to
the sampled cells that touch it, and a sampled cell shares its own and its lent area equally among its tows.
"""

from dataclasses import dataclass

import numpy as np

from estimation.methods.geometry.grid import OUTSIDE, Grid
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray

MIN_SAMPLED_EDGE_NEIGHBOURS = 2


@dataclass(frozen=True)
class FilledGrid:
    """A grid with the tows of one cruise in it. Arrays have an entry for each cell, unless they are named for tows."""

    grid: Grid
    # The index of each tow's cell, or OUTSIDE.
    cell_of_tow: IntArray
    tow_counts: IntArray
    is_filled: BoolArray

    @property
    def is_sampled(self) -> BoolArray:
        """Whether each cell has a tow."""
        return self.tow_counts > 0

    @property
    def is_empty(self) -> BoolArray:
        """Whether each cell is neither sampled nor filled."""
        return ~self.is_sampled & ~self.is_filled

    @property
    def is_outside(self) -> BoolArray:
        """Whether each tow lies in no cell."""
        return self.cell_of_tow == OUTSIDE

    def cell_rates(self, tow_rates: FloatArray) -> FloatArray:
        """Return each cell's rate, from a rate or a density for each tow. That of an empty cell is zero."""
        is_inside = ~self.is_outside
        sums = np.bincount(self.cell_of_tow[is_inside], tow_rates[is_inside], minlength=len(self.grid))
        sampled_rates = sums / np.maximum(self.tow_counts, 1)
        filled_rates = self.grid.neighbours.by_corner @ sampled_rates / self._lender_counts()
        return np.where(self.is_filled, filled_rates, sampled_rates)

    def own_km2(self, with_land: bool = False) -> FloatArray:
        """Return each sampled cell's sea area, or with `with_land` its whole area. Other cells have zero."""
        return np.where(self.is_sampled, self._areas_km2(with_land), 0)

    def lent_km2(self, with_land: bool = False) -> FloatArray:
        """Return the area that filled cells lend to each sampled cell. Other cells have zero."""
        part_km2 = np.where(self.is_filled, self._areas_km2(with_land), 0) / self._lender_counts()
        return np.where(self.is_sampled, self.grid.neighbours.by_corner @ part_km2, 0)

    def tow_own_km2(self, with_land: bool = False) -> FloatArray:
        """Return each tow's part of its cell's own area. A tow outside the grid has zero."""
        return self._shared_among_tows(self.own_km2(with_land))

    def tow_lent_km2(self, with_land: bool = False) -> FloatArray:
        """Return each tow's part of the area that is lent to its cell. A tow outside the grid has zero."""
        return self._shared_among_tows(self.lent_km2(with_land))

    def _areas_km2(self, with_land: bool) -> FloatArray:
        return self.grid.area_km2 if with_land else self.grid.sea_km2

    def _lender_counts(self) -> FloatArray:
        """Return how many sampled cells touch each cell, but at least 1, so that it can divide."""
        return np.maximum(self.grid.neighbours.by_corner @ self.is_sampled.astype(float), 1)

    def _shared_among_tows(self, cell_km2: FloatArray) -> FloatArray:
        per_tow_km2 = cell_km2 / np.maximum(self.tow_counts, 1)
        return np.where(self.is_outside, 0, per_tow_km2[self.cell_of_tow])


def fill_grid(grid: Grid, latitude: FloatArray, longitude: FloatArray) -> FilledGrid:
    """Put the usable tows, which have these positions, in their cells, and find the cells that they fill."""
    cell_of_tow = grid.cells_at(np.asarray(latitude, float), np.asarray(longitude, float))
    tow_counts = np.bincount(cell_of_tow[cell_of_tow != OUTSIDE], minlength=len(grid))
    is_sampled = tow_counts > 0
    sampled_edge_neighbours = grid.neighbours.by_edge @ is_sampled.astype(float)
    is_filled = ~is_sampled & (sampled_edge_neighbours >= MIN_SAMPLED_EDGE_NEIGHBOURS)
    return FilledGrid(grid, cell_of_tow, tow_counts, is_filled)
