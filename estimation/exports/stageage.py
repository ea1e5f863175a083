"""The outputs of the program STAGEAGE (Lo 1985, Tables 5a–e), from the ageing of the classic preset."""

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import EstimateError, WarningLog
from estimation.methods.daily.eggs.ageing import DECIMALS, ages_by_stage_window_h
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.eggs.egg_days import observations, spawning_clock_h
from estimation.methods.daily.plot_data import survey_stations
from estimation.methods.daily.settings import PRESETS
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.development import stage_timing_h
from surveys.domain.shoreline import land_within
from surveys.files.sheets.workbooks import Rows, write_workbook

_OF_TOW = [
    "tow",
    "calcofi_line",
    "calcofi_station",
    "region",
    "stratum",
    "station_area_km2",
    "clock_h",
    "temperature_c",
]
# The eggs of a spawning under way, then each older day.
DAYS = "SABCDEFGHIJKLMNOPQR"


def stageage_tables(cruise: CruiseTables) -> dict[str, pd.DataFrame]:
    """Counts are as staged. Only the regression input has the disintegrated eggs shared out."""
    species = cruise.species
    if not species.has_daily_peak or cruise.tows.failed.fillna(False).all():
        raise EstimateError(
            "STAGEAGE ages the tows of a species that spawns at one time of day, and this cruise has none."
        )
    cruise, counts, stations = survey_stations(cruise, land_within)
    tows = stations.tows.assign(clock_h=spawning_clock_h(cruise, stations.tows, WarningLog()))
    aged = counts.is_counted & tows.temperature_c.notna().to_numpy()
    if not aged.any():
        raise EstimateError("No tow has both a temperature and a count of every stage, so no egg can be aged.")
    when = tows.temperature_c.to_numpy()[aged], tows.clock_h.to_numpy()[aged]
    age_h, (mean_age_h, lag_h, window_h) = ages_by_stage_window_h(species, *when), stage_timing_h(species, *when)
    row = np.repeat(np.flatnonzero(aged), len(species.stages))
    day = np.floor((age_h.round(DECIMALS) - (species.spawning_half_width_h or 0)) / 24).astype(int) + 1
    stages = (
        tows[_OF_TOW]
        .iloc[row]
        .assign(
            stage=np.tile(species.stages, aged.sum()),
            eggs=counts.staged[aged].ravel(),
            age_h=age_h.ravel(),
            day=[DAYS[min(number, len(DAYS) - 1)] for number in day.ravel()],
        )
    )
    timing = stages.assign(
        expected_clock_h=((species.spawning_hour or 0) + mean_age_h.ravel()) % 24,
        hours_from_expected=lag_h.ravel(),
        allowed_h=window_h.ravel(),
    )
    days = stages.groupby([stages.index, "day"]).agg(eggs=("eggs", "sum"), age_h=("age_h", "mean")).unstack()
    days = days[[(value, day) for day in DAYS if ("eggs", day) in days for value in ("eggs", "age_h")]]
    days.columns = [f"{day}_{value}" for value, day in days.columns]
    by_day = tows.loc[aged, _OF_TOW].join(days).join(tows[["disintegrated", "total_eggs"]])
    classic = PRESETS["classic"]
    fitted = observations(cruise, stations.tows, tow_counts(cruise, classic, WarningLog()), classic, WarningLog())[0]
    return {
        "eggs_by_day": by_day,
        "ages_by_stage": stages,
        "unexpected_times": timing[(timing.eggs > 0) & (timing.hours_from_expected.abs() > timing.allowed_h)],
        "regression_input": fitted[["tow", "region", "station_area_km2", "eggs_per_m2"]].assign(
            eggs=fitted.eggs_per_m2 * fitted.effective_area_m2, age_days=fitted.age_h / 24
        ),
        "not_aged": tows.loc[~aged, ["tow", "temperature_c", "total_eggs", "left_out"]],
    }


def stageage_workbook(cruise: CruiseTables) -> bytes:
    sheets: dict[str, Rows] = {
        name: [list(table.columns), *(list(row.values()) for row in rows_of(table))]
        for name, table in stageage_tables(cruise).items()
    }
    return write_workbook(sheets, "SIMULATED DATA" * cruise.simulated)
