"""What a result holds of a survey grid: its counts, what was interpolated, and the cells for its map."""

from typing import Literal, TypeAlias

from estimation.methods.common.map_data import ColumnTable
from estimation.methods.common.results import ResultModel

CellStatus: TypeAlias = Literal["sampled", "filled", "empty"]


class GridCells(ColumnTable):
    """The cells of a grid. Longitudes run on past ±180° where the grid crosses that meridian."""

    cell: list[str]
    west: list[float]
    east: list[float]
    south: list[float]
    north: list[float]
    sea_km2: list[float]
    status: list[CellStatus]
    tows: list[int]
    # The mean over its tows, or over the cells that fill it. None if it is empty, or if no tow gives a value.
    value: list[float | None]


class GridTows(ColumnTable):
    """The tows that were put in the grid, with longitudes that run on as those of its cells do."""

    tow: list[str]
    latitude: list[float]
    longitude: list[float]
    # None for a tow outside the grid.
    cell: list[str | None]


class GridMap(ResultModel):
    """All that the map of a grid needs."""

    # What the cells' values are: eggs spawned per m² and day, or eggs per m².
    measure: Literal["rate", "density"]
    cells: GridCells
    tows: GridTows


class GridSummary(ResultModel):
    """How one cruise covered its grid. Areas are of sea, without land."""

    # The size of a cell, if the settings generated the grid. None if the cruise has its own.
    generated_cell_degrees: float | None
    sampled_cells: int
    filled_cells: int
    empty_cells: int
    sampled_km2: float
    filled_km2: float
    empty_km2: float
    # The filled cells' share of the sampled and filled area, and of the egg production.
    interpolated_area_share: float
    interpolated_production_share: float
    # The empty cells that touch a cell with eggs, and the share that they would add with their neighbours' mean.
    empty_cells_beside_eggs: int
    share_beside_eggs: float
    tows_outside: int
    map: GridMap
