"""Measure the coverage and width of the daily method's bootstrap interval, beside the formula's on the same surveys.

python -m benchmarks.bootstrap [--surveys N] [--replicates N] [--preset NAME] [--world NAME]
"""

import argparse
from collections.abc import Iterator
from itertools import chain
from typing import Any

from benchmarks.outcomes import FIRST_SEED, Outcome, print_table
from estimation.api import EstimateError, simulate
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import analyse
from estimation.methods.daily.bootstrap import TOTAL, replicates_of

# A whole estimate would take twice as long, for diagnostics and figures that are not measured here.
from estimation.methods.daily.calculation import _Errors
from estimation.methods.daily.parameters import BIOMASS
from estimation.methods.daily.settings import DEFAULT_PRESET, PRESETS, Settings
from estimation.methods.daily.wild_replicates import parameters_by_percentiles
from surveys.domain.shoreline import land_within

WORLDS: dict[str, dict[str, Any]] = {
    "ordinary": {"field": True},
    "small": {"field": True, "tows": 120, "trawls": 12},
    "patchy": {"very_patchy": True, "tows": 256, "trawls": 25},
}


def outcomes_of(world: str, settings: Settings, seed: int) -> Iterator[Outcome]:
    """Yield one survey's biomass with the interval of the formula, and with that of the bootstrap."""
    cruise = simulate(seed, **WORLDS[world])
    true_t = cruise.truth["biomass_t"]
    try:
        analysis = analyse(cruise, settings, land_within, WarningLog())
    except EstimateError:
        analysis = None
    if analysis is None or analysis.total is None:
        yield from (Outcome(world, name, None, true_t) for name in ("Formula", "Bootstrap"))
        return
    for name, replicates in (("Formula", {}), ("Bootstrap", replicates_of(analysis))):
        errors = _Errors(settings, replicates, parameters_by_percentiles(analysis))
        yield Outcome(world, name, errors.quantity(TOTAL, BIOMASS, analysis.total.estimate), true_t)


def main() -> None:
    """Print two rows for each world."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=200)
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--preset", choices=list(PRESETS), default=DEFAULT_PRESET)
    parser.add_argument("--world", choices=list(WORLDS), action="append")
    arguments = parser.parse_args()
    settings = PRESETS[arguments.preset].with_changes({"bootstrap": arguments.replicates})
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.surveys)
    worlds = arguments.world or WORLDS
    print_table(chain.from_iterable(outcomes_of(world, settings, seed) for world in worlds for seed in seeds))


if __name__ == "__main__":
    main()
