"""Measure the bias of biomass, and the coverage of its interval, over simulated surveys. Prints a Markdown table.

python -m benchmarks.accuracy [--surveys N] [--other-worlds]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple, TypedDict

import numpy as np

from estimation.api import EstimateError, estimate, simulate
from surveys.domain.cruise import CruiseTables


class World(TypedDict, total=False):
    """The arguments of `simulate` that differ from their defaults."""

    tows: int
    trawls: int
    temperature_c: float
    z_per_day: float
    very_patchy: bool
    development_speed: float
    development_cv: float


class Outcome(NamedTuple):
    """How one estimate compares with the true biomass."""

    ratio_to_truth: float
    interval_holds_truth: bool


# The wgmegs preset has rules for mackerel, so it is not tried on anchovy.
PRESETS = ("recommended", "classic")
WORLDS = {
    "15 °C, 900 tows, 70 trawls": World(),
    "18 °C, the same effort": World(temperature_c=18),
    "Very patchy, 256 tows, 25 trawls": World(very_patchy=True, tows=256, trawls=25),
}
# Other rates and temperatures, and eggs that do not develop as the species' profile says.
OTHER_WORLDS = {
    "12 °C, Z of 0.1": World(temperature_c=12, z_per_day=0.1),
    "16.5 °C, Z of 0.8": World(temperature_c=16.5, z_per_day=0.8),
    "18 °C, development 5% faster and twice as variable": World(
        temperature_c=18, development_speed=1.05, development_cv=0.14
    ),
    "Very patchy, 18 °C, Z of 0.6": World(very_patchy=True, tows=256, trawls=25, temperature_c=18, z_per_day=0.6),
}


def outcome_of(cruise: CruiseTables, preset: str) -> Outcome | None:
    """Estimate a simulated cruise's biomass. Return None if there is no estimate."""
    try:
        biomass = estimate(cruise, preset)["total"]["biomass_t"]
    except EstimateError:
        return None
    if biomass is None:
        return None
    true_t = cruise.truth["biomass_t"]
    return Outcome(biomass["estimate"] / true_t, biomass["low"] <= true_t <= biomass["high"])


def outcomes_by_preset(world: World, seed: int) -> dict[str, Outcome | None]:
    """Simulate one survey, and estimate it with each preset."""
    cruise = simulate(seed, **world)
    return {preset: outcome_of(cruise, preset) for preset in PRESETS}


def summary_cells(outcomes: list[Outcome | None]) -> list[str]:
    """Return the cells of one row of the table, from the mean bias on."""
    estimated = [outcome for outcome in outcomes if outcome]
    ratios = np.array([outcome.ratio_to_truth for outcome in estimated])
    coverage = np.mean([outcome.interval_holds_truth for outcome in estimated])
    se_of_mean = ratios.std() / np.sqrt(len(ratios))
    return [
        f"{ratios.mean() - 1:+.1%} ± {se_of_mean:.1%}",
        f"{np.median(ratios) - 1:+.1%}",
        f"{ratios.max():,.1f}",
        f"{coverage:.1%}",
        str(len(outcomes) - len(estimated)),
    ]


def main() -> None:
    """Print a row for each world and preset."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=1000)
    parser.add_argument("--other-worlds", action="store_true")
    arguments = parser.parse_args()
    worlds = OTHER_WORLDS if arguments.other_worlds else WORLDS

    print(
        "| World | Preset | Mean bias (± SE) | Median bias | Largest, times the truth | Interval holds | No estimate |"
    )
    print("|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for name, world in worlds.items():
            surveys = list(pool.map(partial(outcomes_by_preset, world), range(arguments.surveys)))
            for preset in PRESETS:
                cells = summary_cells([survey[preset] for survey in surveys])
                print(f"| {name} | `{preset}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
