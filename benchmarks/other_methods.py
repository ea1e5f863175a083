"""Measure the bias and the interval coverage of the CUFES, historical and seasonal methods, on simulated surveys.

python -m benchmarks.other_methods [--surveys N]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from estimation.api import analyse, simulate_for

CUFES_VARIANTS: dict[str, dict[str, object]] = {
    "default": {},
    "Goodman's errors": {"variance": "goodman"},
    "weights by minutes": {"weighting": "minutes"},
    "weighted fit": {"fit": "weighted"},
    "eggs only": {"yolk_sac_days": None},
}


class Estimated(TypedDict):
    """An estimate from a result, with its 95% interval if it has one."""

    estimate: float
    low: NotRequired[float]
    high: NotRequired[float]


class Outcome(NamedTuple):
    """One estimate from one simulated survey, and its true value."""

    name: str
    # None if the method gave no estimate.
    estimated: Estimated | None
    truth: float


def cufes_outcomes(seed: int) -> Iterator[Outcome]:
    """Yield one CUFES survey's egg production under each variant of the settings, and its patch size."""
    cruises, settings = simulate_for("cufes", seed)
    truth = cruises[0].truth
    for name, changes in CUFES_VARIANTS.items():
        result = analyse("cufes", cruises, settings | changes)
        production = result["total"]["daily_egg_production"]
        yield Outcome(f"CUFES production, {name}", production, truth["daily_egg_production"])
    # The variogram is the same in every variant.
    range_km = result["variogram"]["spherical"]["range_km"]
    yield Outcome("CUFES patch size", Estimated(estimate=range_km), truth["patch_km"])


def historical_outcomes(seed: int) -> Iterator[Outcome]:
    """Yield β and both series of P₀ for each simulated year, with each kind of variance."""
    cruises, settings = simulate_for("historical", seed)
    for variance in ("tows", "regression"):
        years = analyse("historical", cruises, settings | {"variance": variance})["years"]
        for year, cruise in zip(years, cruises, strict=True):
            yield Outcome(f"Historical β, errors by {variance}", year["beta"], cruise.truth["beta"])
            for number in (1, 2):
                series = year[f"series_{number}"]
                p0 = series["p0_per_m2"] if series else None
                yield Outcome(f"Historical P₀, series {number}, errors by {variance}", p0, cruise.truth["p0_per_m2"])


def seasonal_outcomes(seed: int) -> Iterator[Outcome]:
    """Yield one season's eggs by each measure of spawning, and without the correction for mortality."""
    cruises, settings = simulate_for("season", seed)
    true_eggs = cruises[0].truth["season_eggs"]
    result = analyse("season", cruises, settings)
    yield Outcome("Season, youngest group", result["total"]["season_eggs"], true_eggs)
    # The first two entries are those of the youngest group.
    for entry in result["estimates"][2:]:
        if entry["weights"] == "polygon":
            yield Outcome(f"Season, {entry['measure']}", Estimated(estimate=entry["season_eggs"]), true_eggs)
    result = analyse("season", cruises, settings | {"z_per_day": None, "z_se_per_day": None})
    yield Outcome("Season, youngest group, no mortality", result["total"]["season_eggs"], true_eggs)


def all_outcomes(seed: int) -> list[Outcome]:
    """Return the outcomes of all three methods for one seed."""
    return [*cufes_outcomes(seed), *historical_outcomes(seed), *seasonal_outcomes(seed)]


def summary_text(outcomes: list[Outcome]) -> str:
    """Return the bias, spread and coverage of one estimate over all the surveys."""
    relative_errors = []
    intervals_hold = []
    for _name, estimated, truth in outcomes:
        if estimated is None:
            continue
        relative_errors.append(estimated["estimate"] / truth - 1)
        if "low" in estimated:
            intervals_hold.append(estimated["low"] <= truth <= estimated["high"])
    errors = np.array(relative_errors)
    parts = [f"bias {errors.mean():+.1%} ± {errors.std() / np.sqrt(len(errors)):.1%}", f"sd {errors.std():.0%}"]
    if intervals_hold:
        parts.append(f"coverage {np.mean(intervals_hold):.0%}")
    parts.append(f"{len(outcomes) - len(errors)} of {len(outcomes)} without an estimate")
    return ", ".join(parts)


def main() -> None:
    """Print a line for each estimate."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=200)
    seeds = range(1, parser.parse_args().surveys + 1)
    outcomes_by_name: dict[str, list[Outcome]] = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for outcomes in pool.map(all_outcomes, seeds):
            for outcome in outcomes:
                outcomes_by_name[outcome.name].append(outcome)
    for name, outcomes in outcomes_by_name.items():
        print(f"{name:<52} {summary_text(outcomes)}")


if __name__ == "__main__":
    main()
