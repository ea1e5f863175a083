"""How well a cruise covers its grid: what was interpolated, and what the empty cells may hide."""

from typing import Literal

import numpy as np
import pandas as pd

from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.common.grid_data import GridCells, GridMap, GridSummary, GridTows
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.stations import Stations
from estimation.methods.geometry.grid import OUTSIDE
from estimation.methods.geometry.grid_filling import FilledGrid
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.positions import unwrapped

# Beyond these shares of the egg production, the warning is a Check.
MAX_INTERPOLATED_SHARE = 1 / 3
MAX_SHARE_BESIDE_EGGS = 0.15
# A smaller share would be printed as 0%.
MIN_REPORTED_SHARE = 0.005

INTERPOLATED = plural_message_type(
    "grid.interpolated",
    "EPM filled {count:,} unsampled grid cell from its neighbours, so {area_share:.0%} of the area and "
    "{production_share:.0%} of the egg production are interpolated.",
    "EPM filled {count:,} unsampled grid cells from their neighbours, so {area_share:.0%} of the area and "
    "{production_share:.0%} of the egg production are interpolated.",
)
BESIDE_EGGS = plural_message_type(
    "grid.beside_eggs",
    "{count:,} grid cell beside cells with eggs is neither sampled nor filled, and counts as zero. "
    "With the mean of its neighbours, it would add {share:.0%} to egg production.",
    "{count:,} grid cells beside cells with eggs are neither sampled nor filled, and count as zero. "
    "With the mean of their neighbours, they would add {share:.0%} to egg production.",
)
SEE_THE_MAP = message_type(
    "grid.see_the_map",
    "Look at the grid's map. If they lie between the lines of stations, the cells are too small for this survey. "
    "If they lie beyond its edge, treat the estimate as a minimum.",
)
# Each pair has the same words. Only their codes tell whether the warning is a Check.
LITTLE_INTERPOLATED = message_type("grid_interpolated", "{details}")
MUCH_INTERPOLATED = message_type("grid_much_interpolated", "{details}")
LITTLE_BESIDE_EGGS = message_type("grid_empty_cells", "{details}")
MUCH_BESIDE_EGGS = message_type("grid_many_empty_cells", "{details}")


def report_coverage(
    stations: Stations, rates: FloatArray, warning_log: WarningLog, densities: FloatArray | None = None
) -> GridSummary | None:
    """Return how the stations cover their grid, and warn of it. Without a grid, return None.

    `rates` and `densities` have a value for each of `stations.tows`. `summarise_grid` says what they are.
    """
    if stations.grid is None:
        return None
    is_placed = stations.has_polygon
    summary = summarise_grid(
        stations.grid,
        stations.tows[is_placed],
        rates[is_placed],
        densities=None if densities is None else densities[is_placed],
        generated_cell_degrees=stations.generated_cell_degrees,
    )
    warn_of_coverage(summary, warning_log)
    return summary


def summarise_grid(
    filled: FilledGrid,
    tows: pd.DataFrame,
    rates: FloatArray,
    *,
    densities: FloatArray | None = None,
    generated_cell_degrees: float | None = None,
) -> GridSummary:
    """Return how the tows cover their grid.

    Args:
        filled: The grid with the tows in it.
        tows: Those tows, in the same order.
        rates: The eggs spawned per m² and day in the sea that each tow stands for.
        densities: Each tow's eggs per m², if its rate is not its own but that of its whole stratum. They are then what
            the map shows, and what the empty cells are judged by.
        generated_cell_degrees: The size of a cell, if the settings generated the grid.
    """
    sea_km2 = filled.grid.sea_km2
    cell_eggs = filled.cell_rates(np.nan_to_num(rates)) * sea_km2
    cell_values = _cell_means(filled, rates if densities is None else densities)
    known_values = np.nan_to_num(cell_values)
    hidden_eggs = _neighbours_mean(filled, known_values) * sea_km2 * filled.is_empty
    return GridSummary(
        generated_cell_degrees=generated_cell_degrees,
        sampled_cells=int(filled.is_sampled.sum()),
        filled_cells=int(filled.is_filled.sum()),
        empty_cells=int(filled.is_empty.sum()),
        sampled_km2=float(sea_km2[filled.is_sampled].sum()),
        filled_km2=float(sea_km2[filled.is_filled].sum()),
        empty_km2=float(sea_km2[filled.is_empty].sum()),
        interpolated_area_share=_share(sea_km2[filled.is_filled].sum(), sea_km2[~filled.is_empty].sum()),
        interpolated_production_share=_share(cell_eggs[filled.is_filled].sum(), cell_eggs.sum()),
        empty_cells_beside_eggs=int(np.count_nonzero(hidden_eggs)),
        share_beside_eggs=_share(hidden_eggs.sum(), float(known_values @ sea_km2)),
        tows_outside=int(filled.is_outside.sum()),
        map=_map(filled, tows, cell_values, "rate" if densities is None else "density"),
    )


def warn_of_coverage(summary: GridSummary, warning_log: WarningLog) -> None:
    """Say what share was interpolated, and what the empty cells beside the eggs could add."""
    if summary.filled_cells:
        interpolated = INTERPOLATED(
            count=summary.filled_cells,
            area_share=summary.interpolated_area_share,
            production_share=summary.interpolated_production_share,
        )
        is_much = summary.interpolated_production_share > MAX_INTERPOLATED_SHARE
        warning_log.warn((MUCH_INTERPOLATED if is_much else LITTLE_INTERPOLATED)(details=interpolated))
    warn_of_empty_cells(summary, warning_log)


def warn_of_empty_cells(summary: GridSummary, warning_log: WarningLog) -> None:
    """Say what the empty cells beside the eggs could add."""
    beside_eggs = BESIDE_EGGS(count=summary.empty_cells_beside_eggs, share=summary.share_beside_eggs)
    if summary.share_beside_eggs > MAX_SHARE_BESIDE_EGGS:
        warning_log.warn(MUCH_BESIDE_EGGS(details=sentences(beside_eggs, SEE_THE_MAP())))
    elif summary.share_beside_eggs > MIN_REPORTED_SHARE:
        warning_log.warn(LITTLE_BESIDE_EGGS(details=beside_eggs))


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else 0.0


def _cell_means(filled: FilledGrid, tow_values: FloatArray) -> FloatArray:
    """Return each cell's mean over the tows that have a value. It is NaN if there are none, as in an empty cell."""
    has_value: BoolArray = np.isfinite(tow_values)
    weights = filled.cell_rates(has_value.astype(float))
    sums = filled.cell_rates(np.where(has_value, tow_values, 0))
    return np.divide(sums, weights, out=np.full(len(sums), np.nan), where=weights > 0)


def _neighbours_mean(filled: FilledGrid, cell_values: FloatArray) -> FloatArray:
    """Return the mean of the sampled and filled cells that touch each cell, or zero if none does."""
    touches = filled.grid.neighbours.by_corner
    return touches @ cell_values / np.maximum(touches @ (~filled.is_empty).astype(float), 1)


def _map(
    filled: FilledGrid, tows: pd.DataFrame, cell_values: FloatArray, measure: Literal["rate", "density"]
) -> GridMap:
    grid = filled.grid
    cells = pd.DataFrame(
        {
            "cell": grid.names,
            "west": grid.west,
            "east": grid.east,
            "south": grid.south,
            "north": grid.north,
            "sea_km2": grid.sea_km2,
            "status": np.select([filled.is_sampled, filled.is_filled], ["sampled", "filled"], "empty"),
            "tows": filled.tow_counts,
            "value": cell_values,
        }
    )
    placed_tows = tows[["tow", "latitude"]].assign(
        longitude=unwrapped(tows.longitude, grid.centre_longitude),
        cell=[None if cell == OUTSIDE else grid.names[cell] for cell in filled.cell_of_tow],
    )
    return GridMap(measure=measure, cells=GridCells.from_frame(cells), tows=GridTows.from_frame(placed_tows))
