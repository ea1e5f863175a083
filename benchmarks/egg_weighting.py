"""Compare weighting the adults by the eggs with weighting them by subsample size, on the same simulated surveys.

    python -m benchmarks.egg_weighting [--surveys 100] [--first-seed 20000] [WORLD ...]

Station areas and strata are given, which saves drawing them and changes nothing in the adults.
"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.grid_accuracy import no_land
from estimation import api
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import Analysis, analyse, reanalyse
from estimation.methods.daily.settings import PRESETS
from estimation.methods.daily.simulation import FEATURES
from estimation.methods.daily.simulation.field import SIZE_KM
from estimation.methods.statistics.estimates import confidence_interval

OFFSHORE = FEATURES["offshore-adults"]
WORLDS: dict[str, dict[str, Any]] = {
    "offshore": OFFSHORE,
    "no-gradient": {},
    "no-gradient-inshore": {"trawl_reach": 0.5},
    "only-s": OFFSHORE | {"offshore_weight_ratio": 1},
    "reversed": OFFSHORE | {"offshore_weight_ratio": 1 / 1.6, "offshore_spawning_ratio": 1 / 1.7},
    "small": OFFSHORE | {"tows": 120, "trawls": 12},
}


def outcome_of(analysis: Analysis) -> list[float]:
    """Return the relative errors of the biomass and of its adult part, and whether the interval holds the truth."""
    assert analysis.total
    assert analysis.production.total
    truth = analysis.cruise.truth
    of_biomass = analysis.total.tonnes / truth["biomass_t"]
    of_eggs = analysis.production.total.value / truth["daily_egg_production"]
    low, high = confidence_interval(analysis.total.estimate, skewed=True)
    return [of_biomass - 1, of_biomass / of_eggs - 1, low <= truth["biomass_t"] <= high]


def outcomes_of(world: dict[str, Any], seed: int) -> list[list[float]]:
    """Return one survey's outcome by subsample size, and then by the eggs."""
    cruise = api.simulate(seed, field=True, **world)
    tows = cruise.tows.assign(station_area_km2=SIZE_KM.prod() / len(cruise.tows), stratum=1.0)
    by_eggs = analyse(replace(cruise, tows=tows), PRESETS["recommended"], no_land, WarningLog())
    by_trawls = reanalyse(by_eggs, replace(by_eggs.settings, trawl_weighting="subsample"), no_land, WarningLog())
    return [outcome_of(by_trawls), outcome_of(by_eggs)]


def main() -> None:
    """Print a table in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("worlds", nargs="*", help=", ".join(WORLDS))
    parser.add_argument("--surveys", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=20_000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.surveys)
    print("| World | Weighting | Bias from the adults (± SE) | Their RMSE | RMSE of biomass | Interval holds |")
    print("|---|---|---|---|---|---|")
    for name in arguments.worlds or WORLDS:
        outcomes = np.array([outcomes_of(WORLDS[name], seed) for seed in seeds])
        for weighting, (biomass, adults, holds) in zip(("subsample", "eggs"), outcomes.transpose(1, 2, 0), strict=True):
            bias = f"{adults.mean():+.1%} ± {adults.std(ddof=1) / np.sqrt(len(seeds)):.1%}"
            errors = " | ".join(f"{np.sqrt(np.mean(errors**2)):.1%}" for errors in (adults, biomass))
            print(f"| {name} | `{weighting}` | {bias} | {errors} | {holds.mean():.1%} |", flush=True)


if __name__ == "__main__":
    main()
