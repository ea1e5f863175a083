"""The outputs of the program STAGEAGE (Lo 1985, Tables 5a–e), from the ageing of the classic preset."""

import numpy as np
import pandas as pd

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.ageing import AGE_DECIMALS, ages_by_stage_window_h
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.eggs.egg_days import egg_observations
from estimation.methods.daily.eggs.spawning_clock import spawning_clock_h
from estimation.methods.daily.plot_data.maps import PlacedSurvey, survey_stations
from estimation.methods.daily.settings import PRESETS
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.development import stage_timing_h
from surveys.domain.shoreline import land_within
from surveys.domain.species import Species
from surveys.files.sheets.workbooks import Rows, write_workbook

_TOW_COLUMNS = [
    "tow",
    "calcofi_line",
    "calcofi_station",
    "region",
    "stratum",
    "station_area_km2",
    "clock_h",
    "temperature_c",
]
# S is for the eggs of a spawning that is under way. Then each older day has a letter.
DAY_LETTERS = "SABCDEFGHIJKLMNOPQR"
HOURS_PER_DAY = 24

NO_TOWS_TO_AGE = message_type(
    "export.stageage_no_tows",
    "STAGEAGE ages the tows of a species that spawns at one time of day, and this cruise has no such tows.",
)
NO_EGGS_TO_AGE = message_type(
    "export.stageage_no_eggs", "No tow has a time, a temperature and a count of every stage, so no egg can be aged."
)


def stageage_workbook(cruise: CruiseTables) -> bytes:
    """Return a workbook with a sheet for each of `stageage_tables`. Raises EstimateError if no egg can be aged."""
    sheets: dict[str, Rows] = {}
    for name, table in stageage_tables(cruise).items():
        cells = [list(row.values()) for row in rows_of(table)]
        sheets[name] = [list(table.columns), *cells]
    return write_workbook(sheets, mark="SIMULATED DATA" if cruise.simulated else "")


def stageage_tables(cruise: CruiseTables) -> dict[str, pd.DataFrame]:
    """Return STAGEAGE's tables by the names of their sheets.

    The counts are as staged. Only the regression input has the disintegrated eggs shared among the stages.

    Raises:
        EstimateError: If no egg can be aged.
    """
    if not cruise.species.has_daily_peak or cruise.tows.failed.fillna(False).all():
        raise EstimateError(NO_TOWS_TO_AGE())
    survey = survey_stations(cruise, land_within)
    clock_h = spawning_clock_h(survey.cruise, survey.stations.tows, WarningLog())
    tows = survey.stations.tows.assign(clock_h=clock_h)
    can_be_aged = survey.counts.is_counted & tows.temperature_c.notna().to_numpy() & np.isfinite(clock_h)
    if not can_be_aged.any():
        raise EstimateError(NO_EGGS_TO_AGE())
    aged_tows = tows[can_be_aged]
    by_stage = _ages_by_stage(cruise.species, aged_tows, survey.counts.staged[can_be_aged])
    return {
        "eggs_by_day": _eggs_by_day(aged_tows, by_stage),
        "ages_by_stage": by_stage,
        "unexpected_times": _unexpected_times(cruise.species, aged_tows, by_stage),
        "regression_input": _regression_input(survey),
        "not_aged": tows.loc[~can_be_aged, ["tow", "temperature_c", "total_eggs", "left_out"]],
    }


def _ages_by_stage(species: Species, tows: pd.DataFrame, staged: FloatArray) -> pd.DataFrame:
    """Return a row for each tow and stage. Each row keeps its tow's index. `staged` has the shape (tow, stage)."""
    age_h = ages_by_stage_window_h(species, tows.temperature_c.to_numpy(), tows.clock_h.to_numpy()).ravel()
    hours_since_spawning_ended = age_h.round(AGE_DECIMALS) - (species.spawning_half_width_h or 0)
    day_numbers = np.floor(hours_since_spawning_ended / HOURS_PER_DAY).astype(int) + 1
    last_day_number = len(DAY_LETTERS) - 1
    repeated_tows = tows.loc[tows.index.repeat(len(species.stages)), _TOW_COLUMNS]
    return repeated_tows.assign(
        stage=np.tile(species.stages, len(tows)),
        eggs=staged.ravel(),
        age_h=age_h,
        day=[DAY_LETTERS[min(number, last_day_number)] for number in day_numbers],
    )


def _eggs_by_day(tows: pd.DataFrame, by_stage: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each tow, with the eggs and the mean age of each day, in columns such as A_eggs and A_age_h."""
    by_tow_and_day = by_stage.groupby([by_stage.index, "day"])
    eggs = by_tow_and_day.eggs.sum().unstack()
    age_h = by_tow_and_day.age_h.mean().unstack()
    day_columns = {}
    for letter in DAY_LETTERS:
        if letter in eggs:
            day_columns[f"{letter}_eggs"] = eggs[letter]
            day_columns[f"{letter}_age_h"] = age_h[letter]
    return tows[_TOW_COLUMNS].assign(**day_columns, disintegrated=tows.disintegrated, total_eggs=tows.total_eggs)


def _unexpected_times(species: Species, tows: pd.DataFrame, by_stage: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `by_stage` whose eggs were caught at an hour when that stage is not normally seen."""
    timing = stage_timing_h(species, tows.temperature_c.to_numpy(), tows.clock_h.to_numpy())
    table = by_stage.assign(
        expected_clock_h=((species.spawning_hour or 0) + timing.mean_age_h.ravel()) % HOURS_PER_DAY,
        hours_from_expected=timing.lag_h.ravel(),
        allowed_h=timing.max_lag_h.ravel(),
    )
    is_unexpected = table.hours_from_expected.abs() > table.allowed_h
    return table[(table.eggs > 0) & is_unexpected]


def _regression_input(survey: PlacedSurvey) -> pd.DataFrame:
    """Return the observations that the classic preset fits its mortality curve to."""
    settings = PRESETS["classic"]
    counts = tow_counts(survey.cruise, settings, WarningLog())
    observations = egg_observations(survey.cruise, survey.stations.tows, counts, settings, WarningLog()).to_fit
    return observations[["tow", "region", "station_area_km2", "eggs_per_m2"]].assign(
        eggs=observations.eggs_per_m2 * observations.effective_area_m2, age_days=observations.age_h / HOURS_PER_DAY
    )
