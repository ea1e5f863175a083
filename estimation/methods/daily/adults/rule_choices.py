"""The defensible rules for the spawning fraction, and the warning that they give very different biomasses."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import pandas as pd

from epmsite.text import Message, message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.adults.given import parameters_to_measure
from estimation.methods.daily.adults.samples import TrawlSamples
from estimation.methods.daily.adults.spawning_fraction import day_counts
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.parameters import D, S
from estimation.methods.daily.settings import Settings
from surveys.domain.plausibility.robust import rounded

# Day 0 may be counted only if its number is within this many Poisson standard errors of that of day 1.
MAX_DAY_0_DIFFERENCE_IN_SE = 2

DAY_1 = message_type("rule.day_1", "the day-1 rule")
DAYS_0_1 = message_type("rule.days_0_1", "days 0 and 1")
DAYS_1_2 = message_type("rule.days_1_2", "days 1 and 2")
WGMEGS = message_type("rule.wgmegs", "the WGMEGS rule")
DAY_1_BY_SUBSAMPLE = message_type("rule.day_1_by_subsample", "the day-1 rule, with trawls weighted by subsample size")
WGMEGS_BY_FEMALES = message_type("rule.wgmegs_by_females", "the WGMEGS rule, with trawls weighted by mature females")

RULES_DIFFER = message_type(
    "choices_differ",
    "The choice of rule for the spawning fraction matters more than the interval shows. The highest biomass is "
    "{spread:.0%} above the lowest, but the half width of the interval is {half_width:.0%} of the estimate. "
    "{biomasses} Say which rule was used, and keep to one rule in a series.",
)
THIS_ESTIMATE = message_type("rule.this_estimate", "This estimate is {biomass_t:,.10g} t.")
OTHER_RULES = message_type("rule.others", "Other defensible rules give {outcomes}.")
OUTCOME = message_type("rule.outcome", "{biomass_t:,.10g} t by {rule}")
_TWO_OUTCOMES = message_type("rule.outcome_pair", "{first}; {second}")


class Rule(NamedTuple):
    """A way to estimate the spawning fraction, as the changes to a run's settings that choose it."""

    name: Message
    changes: dict[str, Any]


class RegionSamples(NamedTuple):
    """A region's egg production, with the trawls that give its adult parameters."""

    eggs_per_day: float
    trawls: pd.DataFrame
    # None unless the eggs weight the trawls.
    ground: Ground | None = None


def defensible_rules(adults: Adults, trawls: pd.DataFrame, settings: Settings) -> list[Rule]:
    """Return the published rules that the data allow, apart from the run's own.

    Each is tried with the run's weighting of trawls. Those of Picquelle and of WGMEGS are also tried with their own.
    """
    days = day_counts(TrawlSamples(trawls, adults.fish))
    day_1 = {"spawning_fraction": "day_1", "day_0_correction": True}
    wgmegs = {"spawning_fraction": "wgmegs"}
    rules = [Rule(DAY_1(), day_1), Rule(DAY_1_BY_SUBSAMPLE(), day_1 | {"trawl_weighting": "subsample"})]
    if abs(days.day_0 - days.day_1) <= MAX_DAY_0_DIFFERENCE_IN_SE * math.sqrt(days.day_0 + days.day_1):
        rules.append(Rule(DAYS_0_1(), {"spawning_fraction": "days_0_1"}))
    if days.day_2:
        rules.append(Rule(DAYS_1_2(), {"spawning_fraction": "days_1_2", "day_0_correction": True}))
        rules.append(Rule(WGMEGS(), wgmegs))
        rules.append(Rule(WGMEGS_BY_FEMALES(), wgmegs | {"trawl_weighting": "mature_females"}))

    settings_tried = [settings]
    others = []
    for rule in rules:
        changed = replace(settings, **rule.changes)
        if changed not in settings_tried:
            settings_tried.append(changed)
            others.append(rule)
    return others


def warn_if_rules_differ(
    biomass_t: Quantity | None,
    adults: Adults | None,
    regions: Sequence[RegionSamples],
    settings: Settings,
    warning_log: WarningLog,
) -> None:
    """Warn if the defensible rules give biomasses that differ by more than the half width of the estimate's interval.

    Both are taken as ratios, because an interval grows with its estimate. So the verdict hardly depends on which of
    the rules the run used.
    """
    if not (biomass_t and biomass_t.estimate and adults and S in parameters_to_measure(settings)):
        return
    outcomes = []
    for rule in defensible_rules(adults, pd.concat([region.trawls for region in regions]), settings):
        tonnes = _biomass_t(adults, regions, replace(settings, **rule.changes))
        if tonnes:
            outcomes.append((tonnes, rule.name))
    all_tonnes = [biomass_t.estimate, *(tonnes for tonnes, _ in outcomes)]
    spread = max(all_tonnes) / min(all_tonnes) - 1
    half_width = relative_half_width(biomass_t)
    if spread <= half_width:
        return
    outcomes.sort(key=lambda outcome: outcome[0])
    each_outcome = [OUTCOME(biomass_t=rounded(tonnes), rule=name) for tonnes, name in outcomes]
    biomasses = sentences(
        THIS_ESTIMATE(biomass_t=rounded(biomass_t.estimate)), OTHER_RULES(outcomes=joined(each_outcome))
    )
    warning_log.warn(RULES_DIFFER(spread=spread, half_width=half_width, biomasses=biomasses))


def relative_half_width(biomass_t: Quantity) -> float:
    """Return half of the width of an estimate's interval, as a share of the estimate."""
    return (biomass_t.high - biomass_t.low) / 2 / biomass_t.estimate


def joined(outcomes: Sequence[Message]) -> Message:
    """Return a list with semicolons, because its items contain commas."""
    return reduce(lambda first, second: _TWO_OUTCOMES(first=first, second=second), outcomes)


def _biomass_t(adults: Adults, regions: Sequence[RegionSamples], settings: Settings) -> float | None:
    """Return the total biomass under other settings of S and of the weighting, or None if they give none."""
    tonnes = 0.0
    for eggs_per_day, trawls, ground in regions:
        if not eggs_per_day:
            continue
        try:
            eggs_per_g = adult_parameters(adults, trawls, WHOLE_SURVEY, settings, WarningLog(), ground).estimate(D)
        except EstimateError:
            return None
        if eggs_per_g is None:
            return None
        tonnes += eggs_per_day / eggs_per_g.value / GRAMS_PER_TONNE
    return tonnes
