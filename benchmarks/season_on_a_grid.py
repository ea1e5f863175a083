"""Measure the bias and the interval coverage of a season on a grid, with one tow to a cell on every other line.

python -m benchmarks.season_on_a_grid [--surveys N]
"""

import argparse
from datetime import date, timedelta

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WarningLog
from estimation.methods.seasonal.components import stock_of
from estimation.methods.seasonal.cruise import analyse_cruise
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.total import component_eggs
from estimation.methods.statistics.estimates import FloatArray, confidence_interval
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.development import first_stage_duration_h
from surveys.domain.shoreline import land_within

SPECIES = built_in_species()["atlantic-mackerel"]
ROWS = 21
COLUMNS = 14
CELL_DEGREES = 0.5
CELL_M2 = 2e9
SEASON_START = date(2020, 2, 1)
SEASON_DAYS = 160
FIRST_DAYS = (20, 55, 85, 120)
CRUISE_DAYS = 20
TEMPERATURE_C = 12.0
PEAK_EGGS_PER_M2_DAY = 100
# So many cells of each cruise have a second tow, which the variance of WGMEGS needs.
REPEATED_CELLS = 8
# The working group's CVs for the western periods of 2019 are 1.2 to 3.1.
TOW_CVS = (1.0, 2.0)


def true_rates(row: FloatArray, column: FloatArray, day: FloatArray | float) -> FloatArray:
    """Return the eggs spawned per m² and day. Spawning rises and falls, and moves north through the season."""
    centre_row = 6 + 8 * day / SEASON_DAYS
    squared_distance = ((row - centre_row) / 4) ** 2 + ((column - 6.5) / 3) ** 2
    return PEAK_EGGS_PER_M2_DAY * np.exp(-squared_distance / 2) * np.sin(np.pi * day / SEASON_DAYS) ** 2


def simulated_cruise(first_day: int, tow_cv: float, random: np.random.Generator) -> CruiseTables:
    """Return a cruise that samples every other row of cells. Each catch is its true mean times a lognormal factor."""
    cell_row, cell_column = np.divmod(np.arange(ROWS * COLUMNS, dtype=float), COLUMNS)
    sampled = np.flatnonzero(cell_row % 2 == 0)
    cells = np.concatenate([sampled, random.choice(sampled, REPEATED_CELLS, replace=False)])
    days = first_day + random.uniform(0, CRUISE_DAYS, len(cells))
    log_variance = np.log1p(tow_cv**2)
    patchiness = random.lognormal(-log_variance / 2, np.sqrt(log_variance), len(cells))
    stage_1_days = first_stage_duration_h(SPECIES, np.array(TEMPERATURE_C)) / 24
    counts = random.poisson(true_rates(cell_row[cells], cell_column[cells], days) * stage_1_days * patchiness)

    south = 45 + CELL_DEGREES * cell_row
    west = -30 + CELL_DEGREES * cell_column
    grid = pd.DataFrame({"west": west, "east": west + CELL_DEGREES, "south": south, "north": south + CELL_DEGREES})
    grid = grid.assign(cell=grid.index.astype(str), area_km2=CELL_M2 / 1e6, sea_ratio=1)
    tows = pd.DataFrame({"latitude": south[cells] + 0.25, "longitude": west[cells] + 0.25, "stage_1": counts})
    tows = tows.assign(tow=tows.index.astype(str), temperature_c=TEMPERATURE_C, sampled_area_m2=1, fraction_sorted=1)
    start_date = SEASON_START + timedelta(days=first_day)
    return CruiseTables(
        code=f"simulated-{first_day}",
        species=SPECIES,
        timezone="UTC",
        simulated=True,
        start_date=start_date,
        end_date=start_date + timedelta(days=CRUISE_DAYS - 1),
        season_start=SEASON_START,
        season_end=SEASON_START + timedelta(days=SEASON_DAYS - 1),
        **frames_of(SPECIES, {"tows": tows.to_dict("records"), "grid": grid.to_dict("records")}),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=200)
    surveys = parser.parse_args().surveys
    row, column, day = np.meshgrid(np.arange(ROWS), np.arange(COLUMNS), np.arange(0.5, SEASON_DAYS))
    truth = true_rates(row, column, day).sum() * CELL_M2
    settings = SeasonalSettings()

    outcomes = []
    for tow_cv in TOW_CVS:
        random = np.random.default_rng(1)
        for _survey in range(surveys):
            cruises = [simulated_cruise(first_day, tow_cv, random) for first_day in FIRST_DAYS]
            analysed = [analyse_cruise(cruise, settings, land_within, WarningLog()) for cruise in cruises]
            eggs = component_eggs(stock_of(analysed, settings, WarningLog()).components[""], settings)
            for variance in ("stations", "wgmegs"):
                estimate = eggs.estimate(variance)
                low, high = confidence_interval(estimate, skewed=True)
                outcomes.append((tow_cv, variance, estimate.value / truth, estimate.se / truth, low < truth < high))
    table = pd.DataFrame(outcomes, columns=["tow_cv", "variance", "ratio", "se", "covers"])
    summary = table.groupby(["tow_cv", "variance"]).agg(
        ratio_to_truth=("ratio", "mean"), true_sd=("ratio", "std"), mean_se=("se", "mean"), coverage=("covers", "mean")
    )
    print(summary.round(3).to_string())


if __name__ == "__main__":
    main()
