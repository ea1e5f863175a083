"""An estimate with its variance."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, stdtrit

from estimation.methods.common.results import Quantity as Quantity

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]

Z_95 = 1.959963984540054
# Keeps the limits of a hopeless estimate finite.
WIDEST_LOG = 30.0
MIN_DEGREES_OF_FREEDOM = 3.0


@dataclass(frozen=True)
class Estimate:
    value: float
    variance: float
    # Degrees of freedom of the variance.
    degrees_of_freedom: float = math.inf
    # What the value was divided by to take off a bias. A skewed interval is placed without it.
    correction: float = 1.0

    @classmethod
    def from_cv(cls, value: float, cv: float) -> "Estimate":
        return cls(value, (value * cv) ** 2)

    @property
    def se(self) -> float:
        return math.sqrt(max(self.variance, 0.0))

    @property
    def cv(self) -> float:
        return self.se / abs(self.value)

    def times(self, factor: float) -> "Estimate":
        return replace(self, value=self.value * factor, variance=self.variance * factor**2)


def degrees_of_freedom_of_residuals(residuals: FloatArray) -> float:
    """Degrees of freedom of a sum of squares, from its kurtosis: few where a few units make most of it."""
    most = len(residuals) - 1.0
    if not residuals.any():
        return most
    squares = (residuals / np.abs(residuals).max()) ** 2
    excess = float(squares @ squares / squares.sum() ** 2) - 1 / len(squares)
    return min(most, max(2 / max(excess, 1e-12), MIN_DEGREES_OF_FREEDOM))


def degrees_of_freedom_of_sum(parts: Iterable[tuple[float, float]]) -> float:
    """Satterthwaite's degrees of freedom for a sum of variances, each given with its own."""
    variance, degrees_of_freedom = np.array([(0.0, math.inf), *parts]).T
    spread = float(((variance / (variance.sum() or 1)) ** 2 / degrees_of_freedom).sum())
    return 1 / spread if spread else math.inf


def sum_of(parts: Sequence[Estimate], variance: float) -> Estimate:
    """`variance` is that of the sum, with any covariances."""
    value = sum(part.value for part in parts)
    correction = sum(part.value * part.correction for part in parts) / value if value else 1.0
    return Estimate(
        value,
        variance,
        degrees_of_freedom_of_sum((part.variance, part.degrees_of_freedom) for part in parts),
        correction,
    )


def conflict(one: Estimate | None, other: Estimate | None) -> bool:
    """Whether two independent estimates of one thing differ at the 1% level."""
    if not (one and other):
        return False
    degrees_of_freedom = degrees_of_freedom_of_sum((part.variance, part.degrees_of_freedom) for part in (one, other))
    return abs(one.value - other.value) > float(stdtrit(min(degrees_of_freedom, 1e9), 0.995)) * math.hypot(
        one.se, other.se
    )


def limits(estimate: Estimate, skewed: bool, floor: float = 0.0, ceiling: float = math.inf) -> tuple[float, float]:
    """A 95% interval: normal and cut at what is possible, or skewed on the log or logit scale with Student's t."""
    value, se = estimate.value, estimate.se
    reach = float(stdtrit(min(estimate.degrees_of_freedom, 1e9), 0.975)) if skewed else Z_95
    if not (skewed and se and floor == 0 < value < ceiling):
        return max(value - reach * se, floor), min(value + reach * se, ceiling)
    sides = np.array([-reach, reach]) * estimate.cv
    if ceiling == 1:
        low, high = expit(logit(value) + sides / (1 - value))
    else:
        # An estimate that is right on average lies below the truth more often than above it.
        centre = value * estimate.correction * math.sqrt(1 + estimate.cv**2)
        low, high = centre * np.exp(np.clip(sides, -WIDEST_LOG, WIDEST_LOG))
    return min(float(low), value), float(high)


def quantity(estimate: Estimate, interval: tuple[float, float]) -> Quantity:
    """As results give it."""
    return Quantity(
        estimate=float(estimate.value),
        se=estimate.se,
        cv=float(estimate.cv) if estimate.value else None,
        low=float(interval[0]),
        high=float(interval[1]),
    )


def skewed_quantity(estimate: Estimate | None, floor: float = 0.0) -> Quantity | None:
    return quantity(estimate, limits(estimate, True, floor)) if estimate else None
