"""Choose the grid of an estimate, and put the tows in it."""

import numpy as np
import pandas as pd

from epmsite.text import listed, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EGG_PRODUCTION
from estimation.methods.common.results import RecordKind
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.settings import AreaSettings
from estimation.methods.geometry.grid import OUTSIDE, Grid
from estimation.methods.geometry.grid_filling import FilledGrid, fill_grid
from estimation.methods.geometry.grid_generation import CellSize, generate_grid, limits_around
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.grid_faults import doubtful_areas, grid_faults

# If the tows outside the grid hold more than this share of the eggs, the warning is a Check.
MAX_SHARE_OUTSIDE = 0.05
# A filled cell has two sampled neighbours.
MIN_CELLS_TO_FILL = 3
# With more in the median sampled cell, a cell is over twice as wide as the spacing of the stations.
MAX_TOWS_IN_GENERATED_CELL = 4

GRID_NOT_USED = message_type(
    "grid_not_used", "The cruise has a survey grid, but this estimate does not use it, because of setting {setting}."
)
SEA_FROM_SHORELINE = plural_message_type(
    "grid_sea_computed",
    "The share of sea is blank in {count:,} grid cell ({names}), so EPM calculated it from the shoreline.",
    "The share of sea is blank in {count:,} grid cells ({names}), so EPM calculated it from the shoreline.",
)
GIVEN_AREAS_NOT_USED = message_type(
    "grid_replaces_areas",
    "The tows' areas come from the survey grid, so their given station areas are not used. "
    "Setting {setting} can change that.",
)
ALL_OUTSIDE = message_type(
    "grid.all_outside",
    "No usable tow lies in the survey grid. Check that it is the grid of this survey, and the signs of its edges: "
    "south and west are negative.",
)
EGGS_ALL_OUTSIDE = message_type(
    "grid.eggs_all_outside",
    "Every tow with eggs lies outside the survey grid. Check that it is the grid of this survey.",
)
TOWS_OUTSIDE = plural_message_type(
    "tows_outside_grid",
    "{count:,} tow ({names}) lies outside the survey grid, and is not used. It adds no eggs.",
    "{count:,} tows ({names}) lie outside the survey grid, and are not used. They add no eggs.",
)
EGGS_OUTSIDE = plural_message_type(
    "grid.eggs_outside",
    "{count:,} tow with eggs ({names}) lies outside the survey grid, so its eggs are not counted. "
    "They are {share:.1%} of the eggs per m² in all the tows. Check its position, or extend the grid.",
    "{count:,} tows with eggs ({names}) lie outside the survey grid, so their eggs are not counted. "
    "They are {share:.1%} of the eggs per m² in all the tows. Check their positions, or extend the grid.",
)
# These two have the same words. Only their codes tell whether the warning is a Check.
FEW_EGGS_OUTSIDE = message_type("few_eggs_outside_grid", "{details}")
MANY_EGGS_OUTSIDE = message_type("eggs_outside_grid", "{details}")
CELLS_LEFT_EMPTY = plural_message_type(
    "grid_cells_lost",
    "The grid cell of {count:,} excluded or unusable tow ({names}) cannot be filled, so it counts as having no eggs.",
    "The grid cells of {count:,} excluded or unusable tows ({names}) cannot be filled, so they count as having no "
    "eggs.",
)
EGGS_WITHOUT_SEA = plural_message_type(
    "grid_eggs_without_sea",
    "{count:,} tow with eggs ({names}) lies in a grid cell that has no sea, so its eggs stand for no area there. "
    "They are {share:.0%} of the eggs per m² in all the tows. Check that the grid gives shares of sea, not of land.",
    "{count:,} tows with eggs ({names}) lie in grid cells that have no sea, so their eggs stand for no area there. "
    "They are {share:.0%} of the eggs per m² in all the tows. Check that the grid gives shares of sea, not of land.",
)
CELLS_LARGE = message_type(
    "grid_cells_large",
    "A generated cell typically holds {tows:.0f} tows, so the outer cells may spread their eggs over sea that was not "
    "surveyed. Make the cells about as large as the spacing of the stations ({setting}).",
)
CELLS_APART = message_type(
    "grid_cells_apart",
    "No two cells of the grid share an edge, so none can be filled, and the unsampled ones count as empty. "
    "Give neighbours the same edge: 0.5 for both, not 0.49 and 0.5.",
)
OUTSIDE_GRID = message_type("unused.outside_grid", "It lies outside the survey grid.")


def grid_in_use(
    cruise: CruiseTables, settings: AreaSettings, land_within: LandSource, warning_log: WarningLog
) -> Grid | None:
    """Return the grid that gives the tows their areas: one that the settings generate, the cruise's own, or None.

    Raises:
        EstimateError: If the cruise's grid has a fault, or if none can be generated.
    """
    overriding_setting = settings.setting_that_overrides_grid
    if overriding_setting and not cruise.grid.empty:
        warning_log.warn(GRID_NOT_USED(setting=setting_name(overriding_setting)))
    if settings.grid_cell_degrees:
        size = CellSize(settings.grid_cell_degrees, settings.grid_cell_degrees)
        limits = limits_around(cruise.tows.latitude.to_numpy(), cruise.tows.longitude.to_numpy(), size)
        grid = Grid.from_table(generate_grid(limits, size, land_within))
        _warn_of_large_cells(grid, cruise.tows, warning_log)
        return grid
    if overriding_setting or cruise.grid.empty:
        return None

    if faults := grid_faults(cruise.grid):
        raise EstimateError(sentences(*faults))
    if doubt := doubtful_areas(cruise.grid):
        warning_log.warn(doubt)
    warning_log.warn_about(SEA_FROM_SHORELINE, cruise.grid.cell[cruise.grid.sea_ratio.isna()])
    if cruise.tows.station_area_km2.notna().any():
        warning_log.warn(GIVEN_AREAS_NOT_USED(setting=setting_name("grid")))
    grid = Grid.from_table(cruise.grid, land_within)
    if len(grid) >= MIN_CELLS_TO_FILL and not grid.neighbours.by_edge.count_nonzero():
        warning_log.warn(CELLS_APART())
    return grid


def _warn_of_large_cells(grid: Grid, tows: pd.DataFrame, warning_log: WarningLog) -> None:
    cells = grid.cells_at(tows.latitude.to_numpy(), tows.longitude.to_numpy())
    _cells, tow_counts = np.unique(cells[cells != OUTSIDE], return_counts=True)
    if len(tow_counts) and np.median(tow_counts) > MAX_TOWS_IN_GENERATED_CELL:
        warning_log.warn(CELLS_LARGE(tows=float(np.median(tow_counts)), setting=setting_name("grid_cell_degrees")))


def place_in_grid(
    grid: Grid, tows: pd.DataFrame, is_usable: BoolArray, eggs_per_m2: FloatArray, warning_log: WarningLog
) -> FilledGrid:
    """Put the usable tows in the grid, and log those that lie outside it.

    `is_usable` and `eggs_per_m2` have a value for each tow. Daily rates serve as well as densities.

    Raises:
        EstimateError: If no usable tow, or none of those that have eggs, lies in the grid.
    """
    usable = tows[is_usable]
    eggs_per_m2 = np.nan_to_num(eggs_per_m2[is_usable])
    has_eggs = eggs_per_m2 > 0
    filled = fill_grid(grid, usable.latitude.to_numpy(), usable.longitude.to_numpy())
    if filled.is_outside.all():
        raise EstimateError(ALL_OUTSIDE())
    if has_eggs.any() and filled.is_outside[has_eggs].all():
        raise EstimateError(EGGS_ALL_OUTSIDE())
    warning_log.exclude(RecordKind.TOW, usable.tow[filled.is_outside], EGG_PRODUCTION, OUTSIDE_GRID())
    if outside_with_eggs := list(usable.tow[filled.is_outside & has_eggs]):
        share = eggs_per_m2[filled.is_outside].sum() / eggs_per_m2.sum()
        details = EGGS_OUTSIDE(count=len(outside_with_eggs), names=listed(outside_with_eggs), share=share)
        warning_log.warn((MANY_EGGS_OUTSIDE if share > MAX_SHARE_OUTSIDE else FEW_EGGS_OUTSIDE)(details=details))
    warning_log.warn_about(TOWS_OUTSIDE, usable.tow[filled.is_outside & ~has_eggs])
    lacks_sea = has_eggs & ~filled.is_outside & (grid.sea_ratio[filled.cell_of_tow] == 0)
    if eggs_per_m2[lacks_sea].sum() > MAX_SHARE_OUTSIDE * eggs_per_m2.sum():
        share = eggs_per_m2[lacks_sea].sum() / eggs_per_m2.sum()
        warning_log.warn_about(EGGS_WITHOUT_SEA, usable.tow[lacks_sea], share=float(share))

    unusable = tows[~is_usable]
    cells = grid.cells_at(unusable.latitude.to_numpy(), unusable.longitude.to_numpy())
    warning_log.warn_about(CELLS_LEFT_EMPTY, unusable.tow[(cells != OUTSIDE) & filled.is_empty[cells]])
    return filled
