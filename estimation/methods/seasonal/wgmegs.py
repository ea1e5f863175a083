"""The variance of the ICES working group WGMEGS, and the inputs without which an estimate is not theirs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import mapped_eggs_per_m2
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.seasonal.cruise import SeasonCruise
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import Measure
from estimation.methods.statistics.estimates import FloatArray

# The working group fits a mean to each cell, which its scripts can do only for two cells or more.
MIN_REPEATED_CELLS = 2

NO_GRID = plural_message_type(
    "not_wgmegs.no_grid",
    "This is not the WGMEGS estimate: {count} cruise ({names}) uses no survey grid, so no cell was filled. "
    "Add the grid.",
    "This is not the WGMEGS estimate: {count} cruises ({names}) use no survey grid, so no cell was filled. "
    "Add the grid.",
)
NO_PERIOD_DATES = plural_message_type(
    "not_wgmegs.no_period_dates",
    "This is not the WGMEGS estimate: the dates of {count} cruise ({names}) are not stated, so those of its tows "
    "were used. Add the dates of the periods.",
    "This is not the WGMEGS estimate: the dates of {count} cruises ({names}) are not stated, so those of their tows "
    "were used. Add the dates of the periods.",
)
LACKS_LIMIT = message_type(
    "not_wgmegs.no_limits",
    "This is not the WGMEGS estimate: it lacks a limit of the spawning season, so the eggs before cruise {first} or "
    "after cruise {last} are not counted. Add the first and the last day of spawning.",
)


class _Scatter(NamedTuple):
    """How the log densities of tows with eggs vary within cells that have several of them."""

    sum_of_squares: float
    degrees_of_freedom: int
    cells: int

    @property
    def tow_cv(self) -> float:
        """The CV of one tow, if densities are lognormal."""
        return math.sqrt(math.expm1(self.sum_of_squares / self.degrees_of_freedom))


class WgmegsVariance(NamedTuple):
    """The working group's variance for one component. Each array has an entry for each cruise."""

    tow_cvs: FloatArray
    # Of the cruise's eggs per day.
    daily_variances: FloatArray
    # Of the season's eggs. The gaps between the cruises add nothing.
    season_variance: float


def wgmegs_variance(season: Season, measure: Measure) -> WgmegsVariance | None:
    """Return the working group's variance. None unless every cruise has a grid, and some cells have repeated tows.

    A cruise with too few such cells takes the CV of all the component's cruises together.
    """
    if not all(cruise.grid for cruise in season.cruises):
        return None
    scatters = [_scatter_within_cells(cruise) for cruise in season.cruises]
    pooled = _Scatter(*map(sum, zip(*scatters, strict=True)))
    if pooled.cells < MIN_REPEATED_CELLS:
        return None
    tow_cvs = np.array([(scatter if scatter.cells >= MIN_REPEATED_CELLS else pooled).tow_cv for scatter in scatters])
    variances_at_unit_cv = np.array([_variance_at_unit_cv(cruise, measure) for cruise in season.cruises])
    area_factors = season.areas_m2 / M2_PER_KM2 / [cruise.area_km2 for cruise in season.cruises]
    daily_variances = variances_at_unit_cv * (tow_cvs * area_factors) ** 2
    own_days = np.array([cruise.duration_days for cruise in season.cruises])
    return WgmegsVariance(tow_cvs, daily_variances, float(own_days**2 @ daily_variances))


def _scatter_within_cells(cruise: SeasonCruise) -> _Scatter:
    assert cruise.grid is not None
    density = mapped_eggs_per_m2(cruise.tables, cruise.counts)[cruise.stations.has_polygon]
    has_eggs = (density > 0) & ~cruise.grid.is_outside
    log_density = pd.Series(np.log(density[has_eggs]))
    by_cell = log_density.groupby(cruise.grid.cell_of_tow[has_eggs])
    return _Scatter(
        sum_of_squares=float(((log_density - by_cell.transform("mean")) ** 2).sum()),
        degrees_of_freedom=len(log_density) - by_cell.ngroups,
        cells=int((by_cell.size() > 1).sum()),
    )


def _variance_at_unit_cv(cruise: SeasonCruise, measure: Measure) -> float:
    """Return Σ (rate × (own + lent area))² / tows over the sampled cells. The areas include land, as theirs do."""
    assert cruise.grid is not None
    cells = cruise.grid
    rates = cells.cell_rates(cruise.spawning[measure].to_numpy()[cruise.stations.has_polygon])
    areas_m2 = (cells.own_km2(with_land=True) + cells.lent_km2(with_land=True)) * M2_PER_KM2
    return float(((rates * areas_m2) ** 2 / np.maximum(cells.tow_counts, 1)).sum())


def warn_of_lacking_inputs(seasons: Sequence[Season], warning_log: WarningLog) -> None:
    """Warn of each input that the working group's rules need and the cruises lack."""
    cruises = [cruise for season in seasons for cruise in season.cruises]
    warning_log.warn_about(NO_GRID, [cruise.code for cruise in cruises if cruise.grid is None])
    warning_log.warn_about(NO_PERIOD_DATES, [cruise.code for cruise in cruises if not cruise.has_stated_dates])
    for season in seasons:
        if not all(season.limits):
            warning_log.warn(LACKS_LIMIT(first=season.cruises[0].code, last=season.cruises[-1].code))
