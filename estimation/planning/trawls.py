"""The trawls and the fish per trawl that give a target CV of the spawning fraction (Picquelle 1985)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.sampling import weighted_mean

# A variance needs two trawls.
MIN_PLANNED_TRAWLS = 2
MIN_TRAWLS_FOR_CORRELATION = 5
# Keeps a whole number of trawls from being rounded up because of a floating-point error.
_ROUNDING_ERROR = 1e-9

TOO_FEW_TRAWLS = message_type(
    "trawl_plan.too_few_trawls",
    "The cruise needs {trawls} trawls that each have several females with a POF age, and some of those females need "
    "day-1 POFs. Type the spawning fraction and the correlation instead.",
)


class TrawlPlan(NamedTuple):
    """A number of trawls, and the mature females to read from each."""

    trawls: int
    fish_per_trawl: int


class SamplingCosts(NamedTuple):
    """The cost of making one trawl and of reading one female, in any one unit."""

    trawl: float
    fish: float

    def total(self, trawls: float, fish_per_trawl: float) -> float:
        """Return the cost of this many trawls with their fish."""
        return trawls * (self.trawl + fish_per_trawl * self.fish)


@dataclass(frozen=True)
class Sampling:
    """Two-stage sampling of the spawning fraction: trawls first, and then females within each trawl."""

    spawning_fraction: float
    # ρ, the correlation between the females of one trawl.
    correlation: float

    def cv(self, trawls: float, fish_per_trawl: float) -> float:
        """Return the CV of the spawning fraction from a survey of this size."""
        design_effect = 1 + self.correlation * (fish_per_trawl - 1)
        expected_spawners = self.spawning_fraction * trawls * fish_per_trawl
        return math.sqrt((1 - self.spawning_fraction) * design_effect / expected_spawners)

    def trawls_for(self, target_cv: float, fish_per_trawl: float) -> float:
        """Return the trawls that give the target CV, without rounding."""
        return (self.cv(1, fish_per_trawl) / target_cv) ** 2

    def whole_trawls_for(self, target_cv: float, fish_per_trawl: float) -> int:
        """Return the smallest whole number of trawls that reaches the target CV."""
        return max(math.ceil(self.trawls_for(target_cv, fish_per_trawl) - _ROUNDING_ERROR), MIN_PLANNED_TRAWLS)

    def limiting_trawls(self, target_cv: float) -> float:
        """Return the number of trawls at or below which no number of fish reaches the target CV."""
        return (1 - self.spawning_fraction) * self.correlation / (self.spawning_fraction * target_cv**2)

    def fish_for(self, target_cv: float, trawls: float) -> float | None:
        """Return the females per trawl that give the target CV (Eq. 9), or None if no number of them does."""
        denominator = (trawls - self.limiting_trawls(target_cv)) * self.spawning_fraction * target_cv**2
        if denominator <= 0:
            return None
        return (1 - self.spawning_fraction) * (1 - self.correlation) / denominator

    def cheapest_fish(self, trawl_cost: float, fish_cost: float) -> float:
        """Return the females per trawl that give any CV most cheaply (Eq. 13). It is infinite if ρ is 0."""
        if self.correlation == 0:
            return math.inf
        return math.sqrt((1 - self.correlation) * trawl_cost / (self.correlation * fish_cost))

    def cheapest_plan(
        self, target_cv: float, costs: SamplingCosts, max_trawls: int | None, max_fish_per_trawl: int
    ) -> TrawlPlan | None:
        """Return the cheapest plan in whole trawls and fish, or None if the limits do not allow the target CV."""
        plans = [TrawlPlan(self.whole_trawls_for(target_cv, fish), fish) for fish in range(1, max_fish_per_trawl + 1)]
        if max_trawls is not None:
            plans = [plan for plan in plans if plan.trawls <= max_trawls]
        return min(plans, key=lambda plan: costs.total(*plan), default=None)


def observed_sampling(spawners: FloatArray, females: FloatArray) -> Sampling:
    """Return the spawning fraction and the correlation that each trawl's counts show, by Eq. 4.

    The correlation may be negative. Raises EstimateError if the trawls are too few to measure it.
    """
    too_few = EstimateError(TOO_FEW_TRAWLS(trawls=MIN_TRAWLS_FOR_CORRELATION))
    # A trawl with no females has no weight. Clipping only avoids 0/0.
    mean = weighted_mean(spawners / females.clip(1e-9), females)
    if not mean or mean.units < MIN_TRAWLS_FOR_CORRELATION or not 0 < mean.value < 1:
        raise too_few
    # With unequal samples, Picquelle's m is the mean, over all females, of the size of each one's sample.
    fish_per_trawl = float(females @ females / females.sum())
    if fish_per_trawl <= 1:
        raise too_few
    binomial_variance = mean.value * (1 - mean.value) / float(females.sum())
    design_effect = mean.estimate.variance / binomial_variance
    return Sampling(mean.value, correlation=(design_effect - 1) / (fish_per_trawl - 1))
