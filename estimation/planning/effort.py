"""The CV of biomass with more or fewer tows and trawls, by drawing surveys of those sizes from an earlier one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epmsite.text import MessageType, message_type, ngettext
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import OnProgress
from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.bootstrap import MAX_CELLS_PER_PASS, adult_replicates, egg_replicates
from estimation.methods.daily.parameters import P0, F, R, S, W
from estimation.methods.statistics.estimates import FloatArray

MIN_TOWS = 20
MIN_TRAWLS = 5
# If a larger share of the surveys gives no estimate, the CV of the others makes the plan look better than it is.
MAX_FAILED_SHARE = 0.05
_MAX_REPLICATES_PER_PASS = 500
_MAX_SPLITS = 2000
# Stands for a CV of zero, which has no logarithm.
_MIN_CV = 1e-9

NEEDS_MORE_TOWS = message_type(
    "effort.needs_more_tows",
    "Too many of the simulated surveys give no estimate. Choose an earlier cruise that has more tows.",
)
NEEDS_MORE_TRAWLS = message_type(
    "effort.needs_more_trawls",
    "Too many of the simulated surveys give no estimate. Choose an earlier cruise that has more trawls.",
)
BUDGET_TOO_SMALL = message_type(
    "effort.budget_too_small",
    "The budget should pay for at least {tows} tows and {trawls} trawls, which cost {cost:,.10g}.",
)


@dataclass(frozen=True)
class PrecisionCurve:
    """The CV of one factor of biomass, at rising numbers of tows or of trawls."""

    sizes: FloatArray
    cv: FloatArray

    def at(self, sizes: FloatArray) -> FloatArray:
        """Return the CV at other sizes, by interpolating on log scales. It is NaN beyond the simulated sizes."""
        log_cv = np.interp(np.log(sizes), np.log(self.sizes), np.log(self.cv), left=np.nan, right=np.nan)
        return np.exp(log_cv)


class Precision(NamedTuple):
    """The precision of the two factors of biomass."""

    # Of egg production, by the number of tows.
    eggs: PrecisionCurve
    # Of the grams of adults per egg spawned each day, by the number of trawls.
    adults: PrecisionCurve

    def cv_of_biomass(self, tows: FloatArray, trawls: FloatArray) -> FloatArray:
        """Return the CV of the product of the two factors, which are independent."""
        return np.sqrt((1 + self.eggs.at(tows) ** 2) * (1 + self.adults.at(trawls) ** 2) - 1)


class BudgetSplits(NamedTuple):
    """Pairs of whole numbers of tows and trawls, each of which uses up a budget."""

    tows: FloatArray
    trawls: FloatArray


@dataclass(frozen=True)
class _Factor:
    """One factor of biomass, and how it is simulated."""

    # Is given a size of survey and a number of replicates, and returns the factor in each replicate.
    draw: Callable[[Analysis, float, int, Generator], FloatArray]
    progress_text: Callable[[int], str]
    # The share of the whole simulation that is done when this factor starts.
    progress_at_start: float
    too_few_samples: MessageType


def simulate_precision(
    analysis: Analysis, tows: FloatArray, trawls: FloatArray, replicates: int, seed: int, on_progress: OnProgress
) -> Precision:
    """Simulate surveys of each size. Tows are spread over the strata, and fish over the trawls, as they were.

    Args:
        analysis: The earlier cruise, analysed as one region.
        tows: The rising numbers of tows to simulate.
        trawls: The rising numbers of trawls to simulate.
        replicates: The surveys to draw at each size.

    Raises:
        EstimateError: If too many of the surveys give no estimate.
    """
    random = np.random.default_rng(seed)
    egg_factor = _Factor(_draw_p0, _tows_progress, 0.0, NEEDS_MORE_TOWS)
    adult_factor = _Factor(_draw_grams_per_egg, _trawls_progress, 0.5, NEEDS_MORE_TRAWLS)
    return Precision(
        eggs=_precision_curve(egg_factor, analysis, tows, replicates, random, on_progress),
        adults=_precision_curve(adult_factor, analysis, trawls, replicates, random, on_progress),
    )


def _precision_curve(
    factor: _Factor, analysis: Analysis, sizes: FloatArray, replicates: int, random: Generator, on_progress: OnProgress
) -> PrecisionCurve:
    passes = _replicates_by_pass(analysis, replicates)
    cv = np.empty(len(sizes))
    for sizes_done, size in enumerate(sizes):
        draws = []
        for passes_done, count in enumerate(passes):
            share_done = (sizes_done + passes_done / len(passes)) / len(sizes)
            on_progress(factor.progress_at_start + share_done / 2, factor.progress_text(int(size)))
            draws.append(factor.draw(analysis, size, count, random))
        cv[sizes_done] = _cv_of(np.concatenate(draws), replicates)
    is_usable = np.isfinite(cv)
    if is_usable.sum() < 2:
        raise EstimateError(factor.too_few_samples())
    # Chance can make a larger survey look less precise, which it cannot be.
    return PrecisionCurve(sizes[is_usable], np.minimum.accumulate(cv[is_usable]))


def _replicates_by_pass(analysis: Analysis, replicates: int) -> list[int]:
    """Divide the replicates into passes that are small enough for the memory."""
    cells_per_replicate = max(len(analysis.cruise.fish), len(analysis.cruise.tows))
    per_pass = max(min(MAX_CELLS_PER_PASS // cells_per_replicate, _MAX_REPLICATES_PER_PASS), 1)
    return [min(per_pass, replicates - done) for done in range(0, replicates, per_pass)]


def _cv_of(draws: FloatArray, replicates: int) -> float:
    """Return the CV of the surveys that gave an estimate, or NaN if too many gave none."""
    estimates = draws[np.isfinite(draws)]
    if len(estimates) < (1 - MAX_FAILED_SHARE) * replicates:
        return np.nan
    return max(float(estimates.std(ddof=1) / estimates.mean()), _MIN_CV)


def _draw_p0(analysis: Analysis, tows: float, count: int, random: Generator) -> FloatArray:
    effort = tows / len(analysis.cruise.tows)
    return egg_replicates(analysis, count, random, effort)[WHOLE_SURVEY, P0]


def _draw_grams_per_egg(analysis: Analysis, trawls: float, count: int, random: Generator) -> FloatArray:
    effort = trawls / len(analysis.cruise.trawls)
    draws = adult_replicates(analysis, count, random, effort)
    daily_eggs_per_fish = draws[WHOLE_SURVEY, R] * draws[WHOLE_SURVEY, F] * draws[WHOLE_SURVEY, S]
    return draws[WHOLE_SURVEY, W] / np.where(daily_eggs_per_fish > 0, daily_eggs_per_fish, np.nan)


def _tows_progress(count: int) -> str:
    text = ngettext("Simulating surveys of {count:,} tow", "Simulating surveys of {count:,} tows", count)
    return text.format(count=count)


def _trawls_progress(count: int) -> str:
    text = ngettext("Simulating surveys of {count:,} trawl", "Simulating surveys of {count:,} trawls", count)
    return text.format(count=count)


def budget_splits(budget: float, tow_cost: float, trawl_cost: float) -> BudgetSplits:
    """Return the ways to spend a budget, from the fewest trawls to the most. Raises EstimateError if there is none."""
    max_trawls = (budget - MIN_TOWS * tow_cost) // trawl_cost
    if max_trawls < MIN_TRAWLS:
        min_cost = MIN_TOWS * tow_cost + MIN_TRAWLS * trawl_cost
        raise EstimateError(BUDGET_TOO_SMALL(tows=MIN_TOWS, trawls=MIN_TRAWLS, cost=min_cost))
    trawls = np.unique(np.geomspace(MIN_TRAWLS, max_trawls, _MAX_SPLITS).round())
    tows = (budget - trawls * trawl_cost) // tow_cost
    return BudgetSplits(tows, trawls)
