"""Measure the error of biomass, and the coverage and width of its interval, over simulated surveys.

Prints a Markdown table. Every estimator gets the same surveys, so their differences are surer than their figures.

python -m benchmarks.accuracy [--worlds field|dome|other] [--surveys N] [--estimators NAME ...] [--set NAME=VALUE]
"""

import argparse
import os
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from estimation.api import EstimateError, simulate
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import analyse
from estimation.methods.daily.settings import PRESETS, Settings
from estimation.methods.daily.simulation import FEATURES
from estimation.methods.daily.stations import Stations
from estimation.methods.statistics.estimates import confidence_interval
from surveys.domain.cruise import CruiseTables
from surveys.domain.shoreline import land_within

# The estimators' constants were chosen on lower seeds.
FIRST_SEED = 100_000

# The wgmegs preset has rules for mackerel, so it is not tried on anchovy.
ESTIMATORS = {
    "recommended": PRESETS["recommended"],
    # The same preset as it was in release 1.
    "former": PRESETS["recommended"].with_changes(Settings.former_values() | {"trawl_weighting": "subsample"}),
    "classic": PRESETS["classic"],
}

# The arguments of `simulate` for each world.
_FIELD = {"field": True}
WORLDS: dict[str, dict[str, dict[str, Any]]] = {
    "field": {
        "Ordinary": _FIELD,
        "Young eggs far patchier than old": _FIELD | FEATURES["patchy-young"],
        "An extra line after each rich one": _FIELD | FEATURES["extra-lines"],
        "120 tows and 12 trawls": _FIELD | {"tows": 120, "trawls": 12},
        "Disintegrated and misread eggs": _FIELD | FEATURES["damaged-eggs"],
        "Larger fish offshore, trawls inshore": _FIELD | FEATURES["offshore-adults"],
    },
    "dome": {
        "15 °C, 900 tows, 70 trawls": {},
        "18 °C, the same effort": {"temperature_c": 18},
        "Very patchy, 256 tows, 25 trawls": {"very_patchy": True, "tows": 256, "trawls": 25},
    },
    # Other rates and temperatures, and eggs that do not develop or die as the estimators assume.
    "other": {
        "12 °C, Z of 0.1": {"temperature_c": 12, "z_per_day": 0.1},
        "16.5 °C, Z of 0.8": {"temperature_c": 16.5, "z_per_day": 0.8},
        "18 °C, development 5% faster and twice as variable": {
            "temperature_c": 18,
            "development_speed": 1.05,
            "development_cv": 0.14,
        },
        "Very patchy, 18 °C, Z of 0.6": {
            "very_patchy": True,
            "tows": 256,
            "trawls": 25,
            "temperature_c": 18,
            "z_per_day": 0.6,
        },
        "Field, 21 °C, Z of 0.8": _FIELD | {"temperature_c": 21, "z_per_day": 0.8},
        "Field, few eggs in small patches": _FIELD | {"p0_per_m2": 25, "field_sd": 1.5, "smoothing_km": 6},
        "Field, Z twice as high at ten times the density": _FIELD | {"z_density_power": 0.3},
    },
}
HEADINGS = (
    "Survey",
    "Estimator",
    "Mean bias (± SE)",
    "Median bias",
    "RMSE",
    "Interval holds",
    "Median width",
    "Z below 0",
    "No estimate",
)


class Outcome(NamedTuple):
    """One estimate of biomass and the limits of its interval, each divided by the true biomass."""

    estimate: float
    low: float
    high: float
    is_z_negative: bool


# The latest stations, by their positions. Most worlds keep their stations, whose polygons are slow to draw.
_latest_stations: dict[bytes, Stations] = {}


def outcome_of(cruise: CruiseTables, settings: Settings) -> Outcome | None:
    """Estimate a simulated cruise's biomass, without the diagnostics and the figures. None if there is no estimate."""
    positions = cruise.tows[["latitude", "longitude"]].to_numpy().tobytes()
    try:
        analysis = analyse(cruise, settings, land_within, WarningLog(), _latest_stations.get(positions))
    except EstimateError:
        return None
    _latest_stations.clear()
    _latest_stations[positions] = analysis.stations
    if analysis.total is None:
        return None
    biomass_t = analysis.total.estimate
    low_t, high_t = confidence_interval(biomass_t, skewed=settings.intervals == "skewed")
    true_t = cruise.truth["biomass_t"]
    is_z_negative = any(curve.z_per_day < 0 for curve, _regions in analysis.production.curves)
    return Outcome(biomass_t.value / true_t, low_t / true_t, high_t / true_t, is_z_negative)


def outcomes_of_survey(
    world: Mapping[str, Any], estimators: Mapping[str, Settings], seed: int
) -> dict[str, Outcome | None]:
    """Simulate one survey, and give it to each estimator."""
    # Ages do not bear on biomass, and take time.
    cruise = simulate(seed, aged_share=0, **world)
    return {name: outcome_of(cruise, settings) for name, settings in estimators.items()}


def summary_cells(outcomes: list[Outcome | None]) -> list[str]:
    """Return the cells of one row of the table, from the mean bias on."""
    estimated = [outcome for outcome in outcomes if outcome]
    ratio, low, high, is_z_negative = np.array(estimated, dtype=float).reshape(-1, len(Outcome._fields)).T
    error = ratio - 1
    cells = [
        f"{error.mean():+.1%} ± {error.std() / np.sqrt(len(error)):.1%}",
        f"{np.median(error):+.1%}",
        f"{np.sqrt(np.mean(error**2)):.1%}",
        f"{np.mean((low <= 1) & (high >= 1)):.1%}",
        f"{np.median(high - low):.0%}",
        f"{is_z_negative.mean():.0%}",
        str(len(outcomes) - len(estimated)),
    ]
    return [cell.replace("-", "−") for cell in cells]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--worlds", choices=WORLDS, default="field")
    add("--only", default="", metavar="TEXT", help="take only the worlds whose names have this text")
    add("--surveys", type=int, default=200)
    add("--first-seed", type=int, default=FIRST_SEED)
    add("--estimators", nargs="+", choices=ESTIMATORS, default=["recommended", "former"])
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="also try recommended with these settings")
    add("--processes", type=int, default=os.cpu_count())
    return parser.parse_args()


def main() -> None:
    """Print a row for each world and estimator."""
    arguments = _arguments()
    estimators = {name: ESTIMATORS[name] for name in arguments.estimators}
    if arguments.set:
        changes = dict(change.split("=", 1) for change in arguments.set)
        estimators[" ".join(arguments.set)] = PRESETS["recommended"].with_changes(changes)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.surveys)

    print(f"| {' | '.join(HEADINGS)} |")
    print("|---" * len(HEADINGS) + "|")
    with ExitStack() as stack:
        map_seeds: Any = map
        if arguments.processes > 1:
            map_seeds = stack.enter_context(ProcessPoolExecutor(arguments.processes)).map
        for name, world in WORLDS[arguments.worlds].items():
            if arguments.only not in name:
                continue
            surveys = list(map_seeds(partial(outcomes_of_survey, world, estimators), seeds))
            for estimator in estimators:
                cells = summary_cells([survey[estimator] for survey in surveys])
                print(f"| {name} | `{estimator}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
