"""Measure the bias and the coverage of the numbers at age and of DEPMWt, over simulated surveys. Prints Markdown.

python -m benchmarks.ages [--surveys N] [--first-seed N] [--world NAME]
"""

import argparse
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from estimation.api import EstimateError, simulate
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.ages.by_weight import stock_by_weight_class
from estimation.methods.daily.ages.parts import with_interval
from estimation.methods.daily.ages.result import MeanWeight, StockAtAge
from estimation.methods.daily.ages.structure import stock_structure
from estimation.methods.daily.analysis import analyse, reanalyse
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.settings import PRESETS
from surveys.domain.shoreline import land_within

AGES = (1, 2, 3, 4)
SETTINGS = PRESETS["recommended"].with_changes({"plus_group": AGES[-1]})
# The arguments of `simulate`, by the name of each world.
WORLDS: dict[str, dict[str, Any]] = {
    "usual": {},
    "small": {"tows": 256, "trawls": 25},
    "by-length": {"tows": 256, "trawls": 25, "ageing_by_length": True},
}


class Outcome(NamedTuple):
    """How one estimate compares with the truth."""

    ratio_to_truth: float
    # None if the estimate has no interval.
    interval_holds_truth: bool | None


def outcome(found: Quantity | MeanWeight, truth: float) -> Outcome:
    """Compare an estimate with its true value."""
    has_truth = None if found.low is None or found.high is None else found.low <= truth <= found.high
    return Outcome(found.estimate / truth, has_truth)


def outcomes_at_age(at_age: StockAtAge, truth: dict[str, float]) -> dict[tuple[str, str], Outcome]:
    """Return the outcomes by their row and column in the table."""
    true_total = sum(truth[f"numbers_at_age_{age}"] for age in AGES)
    outcomes = {}
    for group in at_age.groups:
        column = f"Age {group.age_years}"
        true_numbers = truth[f"numbers_at_age_{group.age_years}"]
        outcomes[f"Numbers, {at_age.method}", column] = outcome(group.numbers, true_numbers)
        outcomes[f"Share, {at_age.method}", column] = outcome(group.share, true_numbers / true_total)
        if group.mean_weight_g:
            true_g = truth[f"weight_at_age_{group.age_years}_g"]
            outcomes[f"Mean weight, {at_age.method}", column] = outcome(group.mean_weight_g, true_g)
    outcomes[f"Numbers, {at_age.method}", "All"] = outcome(at_age.total.numbers, true_total)
    return outcomes


def survey_outcomes(world: str, seed: int) -> tuple[dict[tuple[str, str], Outcome], bool]:
    """Simulate and estimate one survey. Also return whether direct ages warned of ageing by length.

    Raises:
        EstimateError: If the survey gives no egg production.
    """
    cruise = simulate(seed, **WORLDS[world])
    truth = cruise.truth
    log = WarningLog()
    analysis = analyse(cruise, SETTINGS, land_within, log)
    if analysis.total is None:
        return {}, False
    biomass_t = with_interval(analysis.total.estimate)
    outcomes = {("Biomass", "All"): outcome(biomass_t, truth["biomass_t"])}
    for method in ("key", "direct"):
        by_method = reanalyse(analysis, SETTINGS.with_changes({"age_method": method}), land_within, log)
        at_age = stock_structure(by_method, biomass_t, dict.fromkeys(analysis.biomasses, biomass_t), log).at_age
        assert at_age
        outcomes |= outcomes_at_age(at_age, truth)
    by_weight = stock_by_weight_class(analysis)
    assert by_weight
    true_females = truth["biomass_t"] * GRAMS_PER_TONNE * truth["sex_ratio"] / truth["female_weight_g"]
    outcomes["DEPMWt biomass", "All"] = outcome(by_weight.biomass_t, truth["biomass_t"])
    outcomes["DEPMWt females", "All"] = outcome(by_weight.females, true_females)
    return outcomes, bool(log.messages_with_code("aged_by_length"))


def cell(outcomes: list[Outcome]) -> str:
    """Write the mean bias, and the coverage of the 95% intervals."""
    if not outcomes:
        return ""
    bias = np.mean([each.ratio_to_truth for each in outcomes]) - 1
    coverage = np.mean([each.interval_holds_truth for each in outcomes if each.interval_holds_truth is not None])
    return f"{bias:+.1%}, {coverage:.0%}"


def print_world(world: str, seeds: range) -> None:
    """Print one world's table."""
    collected = defaultdict(list)
    warned = 0
    for seed in seeds:
        try:
            outcomes, has_warning = survey_outcomes(world, seed)
        except EstimateError:
            continue
        warned += has_warning
        for place, each in outcomes.items():
            collected[place].append(each)
    estimated = len(collected["Biomass", "All"])
    print(f"\n{world}: {estimated} of {len(seeds)} surveys gave a biomass, and {warned} warned of ageing by length.\n")
    columns = [*(f"Age {age}" for age in AGES), "All"]
    print("| Bias, coverage | " + " | ".join(columns) + " |")
    print("|---" * (len(columns) + 1) + "|")
    for row in dict.fromkeys(row for row, _column in list(collected)):
        print(f"| {row} | " + " | ".join(cell(collected[row, column]) for column in columns) + " |")


def main() -> None:
    """Print a table for each world."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--world", choices=WORLDS)
    arguments = parser.parse_args()
    for world in [arguments.world] if arguments.world else WORLDS:
        print_world(world, range(arguments.first_seed, arguments.first_seed + arguments.surveys))


if __name__ == "__main__":
    main()
