"""How near the truth a gridded survey comes, and how often its interval holds it.

Run it as `python -m benchmarks.grid_accuracy`. It takes about half a minute.

The simulated sea has 20 by 21 cells of 0.5°. Mackerel spawn in one broad patch, each cell departs from the patch by a
lognormal factor, and each tow from its cell by another.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import analyse
from estimation.methods.daily.settings import PRESETS
from estimation.methods.geometry.grid import Grid
from estimation.methods.geometry.grid_generation import CellSize, Limits, generate_grid
from estimation.methods.statistics.estimates import confidence_interval
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.development import first_stage_duration_h

SURVEYS = 100
CELL_LOG_SD = 0.7
TOW_LOG_SD = 0.8
TEMPERATURE_C = 12.0
PEAK_EGGS_PER_M2 = 100
# For each design, every how many rows of cells there is a line of tows.
DESIGNS = {"every row": 1, "every second row": 2, "every third row": 3}


def no_land(*box: float) -> shapely.Geometry:
    """Return the land of a sea that has none."""
    return shapely.Polygon()


def survey(table: pd.DataFrame, row_step: int, random: np.random.Generator) -> tuple[CruiseTables, float]:
    """Return a simulated cruise on this grid, and its true eggs per day."""
    species = built_in_species()["atlantic-mackerel"]
    grid = Grid.from_table(table)
    latitude = grid.south + 0.25
    longitude = grid.west + 0.25
    patch = np.exp(-(((latitude - random.uniform(49, 51)) / 2.5) ** 2) - ((longitude + 25) / 2) ** 2)
    eggs_per_m2 = PEAK_EGGS_PER_M2 * patch * random.lognormal(-(CELL_LOG_SD**2) / 2, CELL_LOG_SD, len(grid))
    counts = random.poisson(eggs_per_m2 * random.lognormal(-(TOW_LOG_SD**2) / 2, TOW_LOG_SD, len(grid)))
    is_towed = np.round(2 * (grid.south - grid.south.min())) % row_step == 0
    tows = [
        {"tow": str(cell), "latitude": latitude[cell], "longitude": longitude[cell], "stage_1": counts[cell]}
        | {"temperature_c": TEMPERATURE_C, "sampled_area_m2": 1, "fraction_sorted": 1}
        for cell in np.flatnonzero(is_towed)
    ]
    cruise = CruiseTables(code="simulated", species=species, timezone="UTC", **frames_of(species, {"tows": tows}))
    stage_1_days = float(first_stage_duration_h(species, np.array([TEMPERATURE_C]))[0]) / 24
    return replace(cruise, grid=table), float(eggs_per_m2 @ grid.sea_km2) * 1e6 / stage_1_days


def main() -> None:
    """Print a line for each design."""
    table = generate_grid(Limits(-30, -20, 45, 55.5), CellSize(0.5, 0.5), no_land)
    random = np.random.default_rng(1)
    for name, row_step in DESIGNS.items():
        outcomes = []
        for _survey in range(SURVEYS):
            cruise, truth = survey(table, row_step, random)
            warning_log = WarningLog()
            estimate = analyse(cruise, PRESETS["recommended"], no_land, warning_log).production.total
            assert estimate
            low, high = confidence_interval(estimate, skewed=True)
            is_checked = bool(warning_log.messages_with_code("grid_many_empty_cells"))
            outcomes.append((estimate.value / truth - 1, estimate.se / truth, low < truth < high, is_checked))
        error, se, is_covered, has_check = np.array(outcomes).T
        print(
            f"{name}: bias {error.mean():+.1%}, SD {error.std():.1%}, stated SE {se.mean():.1%}, "
            f"coverage {is_covered.mean():.0%}, Check for empty cells {has_check.mean():.0%}"
        )


if __name__ == "__main__":
    main()
