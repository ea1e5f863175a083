"""A cruise's grid as the next estimate would fill it, at any stage of the survey."""

from typing import NamedTuple

import numpy as np

from epmsite.text import Message, as_message
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.grid_data import GridSummary
from estimation.methods.common.settings import with_labels
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import mapped_eggs_per_m2, tow_counts
from estimation.methods.daily.grid.coverage import summarise_grid, warn_of_empty_cells
from estimation.methods.daily.grid.placing import grid_in_use, place_in_grid
from estimation.methods.daily.settings import OPTIONS, Settings
from estimation.methods.geometry.grid_filling import fill_grid
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.development import first_stage_duration_h


class GridPreview(NamedTuple):
    """How a cruise's tows cover its grid."""

    # None if the cruise has no grid, or a faulty one.
    summary: GridSummary | None
    # The faults of the grid, or what an estimate would warn of.
    warnings: list[Message]


def preview_grid(cruise: CruiseTables, land_within: LandSource) -> GridPreview:
    """Return the cruise's own grid with its tows in it. The cruise needs no egg counts, and not even tows."""
    warning_log = WarningLog()
    try:
        grid = grid_in_use(cruise, Settings(), land_within, warning_log)
    except EstimateError as error:
        return GridPreview(None, [as_message(error)])
    if grid is None:
        return GridPreview(None, [])

    cruise = records_in_use(cruise, WarningLog())
    has_rates = not cruise.species.has_daily_peak and cruise.species.development.form != "none"
    values = _tow_values(cruise, has_rates)
    # A mortality curve serves even an uncounted tow. And before any count, the map shows what has been towed.
    is_placed = np.isfinite(values) if has_rates and np.isfinite(values).any() else np.ones(len(values), bool)
    tows = cruise.tows[is_placed]
    filled = fill_grid(grid, tows.latitude.to_numpy(), tows.longitude.to_numpy())
    if has_rates:
        summary = summarise_grid(filled, tows, values[is_placed])
    else:
        summary = summarise_grid(filled, tows, np.zeros(len(tows)), densities=values)

    if len(tows):
        try:
            place_in_grid(grid, cruise.tows, is_placed, values, warning_log)
        except EstimateError as error:
            warning_log.warn(as_message(error))
    warn_of_empty_cells(summary, warning_log)
    return GridPreview(summary, [with_labels(warning.message, OPTIONS) for warning in warning_log.warnings])


def _tow_values(cruise: CruiseTables, as_rates: bool) -> FloatArray:
    """Return each tow's eggs per m², or its eggs spawned per m² and day. It is NaN where it cannot be calculated."""
    if cruise.tows.empty:
        return np.empty(0)
    counts = tow_counts(cruise, Settings(), WarningLog())
    eggs_per_m2 = mapped_eggs_per_m2(cruise, counts)
    if not as_rates:
        return eggs_per_m2
    temperature_c = cruise.tows.temperature_c.where(cruise.tows.temperature_c > 0).to_numpy()
    return eggs_per_m2 * 24 / first_stage_duration_h(cruise.species, temperature_c)
