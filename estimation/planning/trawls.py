"""Trawls against fish per trawl, for a target CV of the spawning fraction (Picquelle 1985)."""

import math
from dataclasses import dataclass

from estimation.methods.common.warnings import EstimateError
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.sampling import weighted_mean


@dataclass(frozen=True)
class Sampling:
    spawning_fraction: float
    # Between the fish of one trawl.
    correlation: float

    def cv(self, trawls: float, fish: float) -> float:
        return math.sqrt(
            (1 - self.spawning_fraction)
            * (1 + self.correlation * (fish - 1))
            / (self.spawning_fraction * trawls * fish)
        )

    def trawls_for(self, target_cv: float, fish: float) -> float:
        return (self.cv(1, fish) / target_cv) ** 2

    def fewest_trawls(self, target_cv: float) -> float:
        """With no more than these, no number of fish is enough."""
        return (1 - self.spawning_fraction) * self.correlation / (self.spawning_fraction * target_cv**2)

    def fish_for(self, target_cv: float, trawls: float) -> float | None:
        """Eq. 9."""
        spare = (trawls - self.fewest_trawls(target_cv)) * self.spawning_fraction * target_cv**2
        return (1 - self.spawning_fraction) * (1 - self.correlation) / spare if spare > 0 else None

    def cheapest_fish(self, trawl_cost: float, fish_cost: float) -> float:
        """Eq. 13."""
        return (
            math.sqrt((1 - self.correlation) * trawl_cost / (self.correlation * fish_cost))
            if self.correlation
            else math.inf
        )

    def cheapest(
        self, target_cv: float, costs: tuple[float, float], most_trawls: int, most_fish: int
    ) -> tuple[int, int] | None:
        """In whole trawls and fish. None if the limits do not allow the target."""
        plans = ((max(math.ceil(self.trawls_for(target_cv, fish) - 1e-9), 2), fish) for fish in range(1, most_fish + 1))
        return min(
            (plan for plan in plans if plan[0] <= most_trawls),
            key=lambda p: p[0] * (costs[0] + p[1] * costs[1]),
            default=None,
        )


def sampling_seen(spawners: FloatArray, females: FloatArray) -> Sampling:
    """Eq. 4, from each trawl's counts. With unequal samples, m is their mean as a fish finds it. ρ may be negative."""
    mean = weighted_mean(spawners / females.clip(1e-9), females)
    size = float(females @ females / females.sum()) if mean else 0
    if not mean or mean.units < 5 or size <= 1 or not 0 < mean.value < 1:
        raise EstimateError(
            "The cruise needs 5 trawls with several females whose follicles were read, some of day 1. Type ρ instead."
        )
    at_random = mean.value * (1 - mean.value) / float(females.sum())
    return Sampling(mean.value, (mean.estimate.variance / at_random - 1) / (size - 1))
