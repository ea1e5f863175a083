"""Bias and interval coverage of biomass over simulated surveys, as a Markdown table."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from estimation.api import EstimateError, estimate, simulate
from estimation.methods.daily.settings import PRESETS

SMALL: dict[str, Any] = {"very_patchy": True, "tows": 256, "trawls": 25}
WORLDS: dict[str, dict[str, Any]] = {
    "15 °C, 900 tows, 70 trawls": {},
    "18 °C, the same effort": {"temperature_c": 18},
    "Very patchy, 256 tows, 25 trawls": SMALL,
}
# Other rates and temperatures, and eggs that do not develop as the species' profile says.
OTHER_WORLDS: dict[str, dict[str, Any]] = {
    "12 °C, Z of 0.1": {"temperature_c": 12, "z_per_day": 0.1},
    "16.5 °C, Z of 0.8": {"temperature_c": 16.5, "z_per_day": 0.8},
    "18 °C, development 5% faster and twice as variable": {
        "temperature_c": 18,
        "development_speed": 1.05,
        "development_cv": 0.14,
    },
    "Very patchy, 18 °C, Z of 0.6": SMALL | {"temperature_c": 18, "z_per_day": 0.6},
}


def one_survey(world: dict[str, Any], seed: int) -> list[tuple[float, float]]:
    """For each preset: biomass over its truth, and whether the interval holds the truth. NaN with no estimate."""
    cruise, outcomes = simulate(seed, **world), []
    true_t = cruise.truth["biomass_t"]
    for preset in PRESETS:
        try:
            biomass = estimate(cruise, preset)["total"]["biomass_t"]
        except EstimateError:
            biomass = None
        holds = biomass and biomass["low"] <= true_t <= biomass["high"]
        outcomes.append((biomass["estimate"] / true_t, float(holds)) if biomass else (np.nan, np.nan))
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=1000)
    parser.add_argument("--other-worlds", action="store_true")
    arguments = parser.parse_args()
    print(
        "| World | Preset | Mean bias (± SE) | Median bias | Largest, times the truth | Interval holds | No estimate |"
    )
    print("|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for name, world in (OTHER_WORLDS if arguments.other_worlds else WORLDS).items():
            survey = partial(one_survey, world)
            outcomes = np.array(list(pool.map(survey, range(arguments.surveys))))
            for preset, found in zip(PRESETS, outcomes.swapaxes(0, 1), strict=True):
                ratio, holds = found[~np.isnan(found[:, 0])].T
                print(
                    f"| {name} | `{preset}` | {ratio.mean() - 1:+.1%} ± {ratio.std() / len(ratio) ** 0.5:.1%} "
                    f"| {np.median(ratio) - 1:+.1%} | {ratio.max():,.1f} | {holds.mean():.1%} "
                    f"| {len(found) - len(ratio)} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
