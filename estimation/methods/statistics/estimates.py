"""An estimate with its variance, and the confidence interval that follows from them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, stdtrit

from estimation.methods.common.results import Quantity

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]

# A 95% interval leaves 2.5% in each tail. Z_95 is this quantile of the normal distribution.
UPPER_QUANTILE_95 = 0.975
Z_95 = 1.959963984540054
# A two-sided test at the 1% level leaves 0.5% in each tail.
UPPER_QUANTILE_99 = 0.995
# The greatest half width of an interval on the log scale. It keeps the limits of a hopeless estimate finite.
MAX_LOG_HALF_WIDTH = 30.0
MIN_DEGREES_OF_FREEDOM = 3.0
# Stands for infinity in Student's t, which is the normal distribution by then.
MAX_DEGREES_OF_FREEDOM = 1e9


@dataclass(frozen=True)
class Estimate:
    """An estimated value with its variance."""

    value: float
    variance: float
    # How well the variance is known. Infinity means that it is taken as exact.
    degrees_of_freedom: float = math.inf
    # What the value was divided by to remove a bias. A skewed interval is placed around the value before that.
    correction: float = 1.0

    @classmethod
    def from_cv(cls, value: float, cv: float) -> "Estimate":
        """Return the estimate that has this value and this coefficient of variation."""
        return cls(value, (value * cv) ** 2)

    @property
    def se(self) -> float:
        """The standard error. A variance that rounding has made negative counts as zero."""
        return math.sqrt(max(self.variance, 0.0))

    @property
    def cv(self) -> float:
        """The coefficient of variation. Raises ZeroDivisionError if the value is zero."""
        return self.se / abs(self.value)

    def times(self, factor: float) -> "Estimate":
        """Return this estimate multiplied by a factor that has no error."""
        return replace(self, value=self.value * factor, variance=self.variance * factor**2)


class Interval(NamedTuple):
    """The limits of a confidence interval."""

    low: float
    high: float


def degrees_of_freedom_of_residuals(residuals: FloatArray) -> float:
    """Return the degrees of freedom of a variance that is the sum of squares of these residuals.

    A χ² variable with ν degrees of freedom has a squared CV of 2/ν. The squared CV of the sum is estimated from the
    residuals' kurtosis, so ν is small where a few units make most of the sum. It is at least 3, but at most n − 1.
    """
    usual_degrees_of_freedom = len(residuals) - 1.0
    if not residuals.any():
        return usual_degrees_of_freedom
    # Scaling keeps the fourth powers in range.
    squares = (residuals / np.abs(residuals).max()) ** 2
    squared_cv = float(squares @ squares / squares.sum() ** 2) - 1 / len(squares)
    from_kurtosis = 2 / max(squared_cv, 1e-12)
    return min(usual_degrees_of_freedom, max(from_kurtosis, MIN_DEGREES_OF_FREEDOM))


def degrees_of_freedom_of_sum(parts: Iterable[tuple[float, float]]) -> float:
    """Return Satterthwaite's degrees of freedom for a sum of variances.

    Args:
        parts: Each variance, with its own degrees of freedom.
    """
    # The first part adds nothing. It gives the array its shape when there is no other.
    variances, degrees_of_freedom = np.array([(0.0, math.inf), *parts]).T
    shares = variances / (variances.sum() or 1)
    reciprocal = float((shares**2 / degrees_of_freedom).sum())
    return 1 / reciprocal if reciprocal else math.inf


def sum_of(parts: Sequence[Estimate], variance: float) -> Estimate:
    """Return the sum of several estimates. `variance` is that of the sum, including any covariances."""
    value = sum(part.value for part in parts)
    uncorrected_value = sum(part.value * part.correction for part in parts)
    return Estimate(
        value=value,
        variance=variance,
        degrees_of_freedom=_joint_degrees_of_freedom(parts),
        correction=uncorrected_value / value if value else 1.0,
    )


def differ_significantly(first: Estimate | None, second: Estimate | None) -> bool:
    """Whether two independent estimates of one thing differ at the 1% level. False if either is missing."""
    if first is None or second is None:
        return False
    critical_t = _t_quantile(UPPER_QUANTILE_99, _joint_degrees_of_freedom([first, second]))
    se_of_difference = math.hypot(first.se, second.se)
    return abs(first.value - second.value) > critical_t * se_of_difference


def confidence_interval(estimate: Estimate, *, skewed: bool, floor: float = 0.0, ceiling: float = math.inf) -> Interval:
    """Return the 95% confidence interval of an estimate.

    Args:
        estimate: The value and its variance.
        skewed: False gives ± 1.96 standard errors. True uses Student's t: on the log scale for a positive amount, on
            the logit scale for a proportion, and symmetrically for anything else.
        floor: The least possible value. It is 0 for an amount or a proportion, and −∞ for a rate such as Z.
        ceiling: The greatest possible value. It is 1 for a proportion.

    Example:
        >>> low, high = confidence_interval(Estimate(100, variance=25), skewed=False)
        >>> round(low, 1), round(high, 1)
        (90.2, 109.8)
    """
    if not skewed:
        return _symmetric_interval(estimate, Z_95, floor, ceiling)
    critical_t = _t_quantile(UPPER_QUANTILE_95, estimate.degrees_of_freedom)
    has_logarithm = floor == 0 and 0 < estimate.value < ceiling
    if not has_logarithm or estimate.se == 0:
        return _symmetric_interval(estimate, critical_t, floor, ceiling)

    log_offsets = np.array([-critical_t, critical_t]) * estimate.cv
    if ceiling == 1:
        # By the delta method, the standard error of logit(p) is CV / (1 − p).
        low, high = expit(logit(estimate.value) + log_offsets / (1 - estimate.value))
    else:
        # An estimate that is right on average lies below the truth more often than above it.
        centre = estimate.value * estimate.correction * math.sqrt(1 + estimate.cv**2)
        low, high = centre * np.exp(np.clip(log_offsets, -MAX_LOG_HALF_WIDTH, MAX_LOG_HALF_WIDTH))
    return Interval(min(float(low), estimate.value), float(high))


def quantity(estimate: Estimate, interval: tuple[float, float]) -> Quantity:
    """Return an estimate and its interval in the form that results hold."""
    low, high = interval
    return Quantity(
        estimate=float(estimate.value),
        se=estimate.se,
        cv=float(estimate.cv) if estimate.value else None,
        low=float(low),
        high=float(high),
    )


def skewed_quantity(estimate: Estimate | None, floor: float = 0.0) -> Quantity | None:
    """Return an estimate with its skewed interval in the form that results hold, or None if there is no estimate."""
    if estimate is None:
        return None
    return quantity(estimate, confidence_interval(estimate, skewed=True, floor=floor))


def _symmetric_interval(estimate: Estimate, standard_errors: float, floor: float, ceiling: float) -> Interval:
    half_width = standard_errors * estimate.se
    return Interval(max(estimate.value - half_width, floor), min(estimate.value + half_width, ceiling))


def _t_quantile(probability: float, degrees_of_freedom: float) -> float:
    return float(stdtrit(min(degrees_of_freedom, MAX_DEGREES_OF_FREEDOM), probability))


def _joint_degrees_of_freedom(estimates: Iterable[Estimate]) -> float:
    return degrees_of_freedom_of_sum((estimate.variance, estimate.degrees_of_freedom) for estimate in estimates)


def ratio(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    """Return the quotient, or NaN where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)
