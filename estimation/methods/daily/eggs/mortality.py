"""The egg mortality curve P₀·exp(−Z·t), in the three fits of Picquelle and Stauffer (1985).

Each fit gives one P₀ for every group of observations, and one Z for them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray
from estimation.methods.statistics.regression import FitError, fit_linear, fit_nonlinear

# Beyond this rate the curve is a spike on the youngest or oldest observation.
RUNAWAY_Z_PER_DAY = 10.0
HALF_DAY = 0.5


@dataclass(frozen=True)
class EggsAtAge:
    age_days: FloatArray
    eggs_per_m2: FloatArray
    weights: FloatArray
    # Numbered from 0.
    group: IntArray
    # The tow of each observation, numbered from 0. Only what resamples tows needs it.
    tow: IntArray | None = None

    def repeated(self, times: IntArray) -> "EggsAtAge":
        """With each tow's observations this many times."""
        rows = np.repeat(np.arange(len(self.group)), times[self.tow])
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    @property
    def membership(self) -> FloatArray:
        return np.eye(self.group.max() + 1)[self.group]


@dataclass(frozen=True)
class MortalityCurve:
    p0_per_m2: FloatArray
    z_per_day: float
    # Of each P₀ in turn, then Z.
    covariance: FloatArray
    # In the same order; empty where the fit does not tell.
    degrees_of_freedom: Sequence[float] = ()
    # What each P₀ has been divided by.
    corrections: Sequence[float] = ()
    # What this survey alone says of Z, and how much a stated Z counts beside it, from 0 to 1.
    fitted_z: Estimate | None = None
    stated_share: float = 0.0

    def __post_init__(self) -> None:
        if not abs(self.z_per_day) < RUNAWAY_Z_PER_DAY:
            raise FitError(f"it did not converge: Z ran away past ±{RUNAWAY_Z_PER_DAY:g} per day")

    def p0(self, group: int = 0) -> Estimate:
        return Estimate(
            float(self.p0_per_m2[group]),
            float(self.covariance[group, group]),
            self.degrees_of_freedom[group] if self.degrees_of_freedom else math.inf,
            self.corrections[group] if self.corrections else 1.0,
        )

    @property
    def z(self) -> Estimate:
        return Estimate(
            self.z_per_day,
            float(self.covariance[-1, -1]),
            self.degrees_of_freedom[-1] if self.degrees_of_freedom else math.inf,
        )

    def at(self, age_days: FloatArray, group: int = 0) -> tuple[FloatArray, FloatArray]:
        """Eggs per m² on the curve, and their standard error by the delta method."""
        survival = np.exp(-self.z_per_day * age_days)
        eggs_per_m2 = self.p0_per_m2[group] * survival
        gradient = np.column_stack([survival, -age_days * eggs_per_m2])
        covariance = self.covariance[np.ix_([group, -1], [group, -1])]
        return eggs_per_m2, np.sqrt(np.maximum(((gradient @ covariance) * gradient).sum(axis=1), 0))


def fit_least_squares(eggs: EggsAtAge) -> MortalityCurve:
    """Eq. 1, by weighted nonlinear least squares."""
    membership = eggs.membership
    if np.ptp(eggs.age_days) < 1e-6:
        raise FitError("all the observations are of one age")

    def curve(coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        survival = np.exp(-coefficients[-1] * eggs.age_days)
        fitted = coefficients[eggs.group] * survival
        return fitted, np.column_stack([membership * survival[:, None], -eggs.age_days * fitted])

    start = np.append(eggs.eggs_per_m2 @ membership / membership.sum(axis=0), 0.2)
    fit = fit_nonlinear(curve, start, eggs.eggs_per_m2, eggs.weights)
    return MortalityCurve(fit.coefficients[:-1], float(fit.coefficients[-1]), fit.covariance)


def fit_log_linear(eggs: EggsAtAge, scale_for_zeros: bool = True) -> MortalityCurve:
    """A line through the logarithms, with P₀ = exp(intercept + s²/2).

    That is the mean of the days with eggs. Times their share of all days, it is the mean of all days.
    """
    membership, positive = eggs.membership, eggs.eggs_per_m2 > 0
    design = np.column_stack([membership, -eggs.age_days])
    fit = fit_linear(design[positive], np.log(eggs.eggs_per_m2[positive]), eggs.weights[positive])
    log_p0 = fit.coefficients[:-1] + fit.residual_variance / 2
    covariance = fit.covariance.copy()
    covariance[:-1, :-1] += fit.residual_variance**2 / (2 * fit.degrees_of_freedom)
    if scale_for_zeros:
        share = (eggs.weights * positive) @ membership / (eggs.weights @ membership)
        log_p0 += np.log(share)
        covariance[:-1, :-1] += np.diag((1 - share) / (share * membership.sum(axis=0)))
    return _from_logarithms(log_p0, fit.coefficients[-1], covariance)


def half_day_means(eggs: EggsAtAge, youngest_days: float, oldest_days: float) -> EggsAtAge:
    """Weighted mean density in each 12 h from the youngest age, placed at the middle of the interval."""
    intervals = int(np.ceil(round((oldest_days - youngest_days) / HALF_DAY, 6)))
    interval = np.minimum(np.round((eggs.age_days - youngest_days) / HALF_DAY, 9).astype(int), intervals - 1)
    cells, cell = np.unique(eggs.group * intervals + interval, return_inverse=True)
    weights = np.bincount(cell, eggs.weights).astype(float)
    start = youngest_days + cells % intervals * HALF_DAY
    middle = (start + np.minimum(start + HALF_DAY, oldest_days)) / 2
    return EggsAtAge(middle, np.bincount(cell, eggs.weights * eggs.eggs_per_m2) / weights, weights, cells // intervals)


def fit_half_days(means: EggsAtAge) -> MortalityCurve:
    """A line through the logarithms of half-day means, which are P₀·exp(−Z·start)·(1 − exp(−ZΔt))/(ZΔt)."""
    positive = means.eggs_per_m2 > 0
    design = np.column_stack([means.membership, -means.age_days])
    fit = fit_linear(design[positive], np.log(means.eggs_per_m2[positive]))
    z_per_day = fit.coefficients[-1]
    # Measured from the middle of the interval, the manual's factor is sinh(x)/x.
    x = z_per_day * HALF_DAY / 2
    mean_over_middle = np.sinh(x) / x if x else 1.0
    return _from_logarithms(fit.coefficients[:-1] - np.log(mean_over_middle), z_per_day, fit.covariance)


def _from_logarithms(log_p0: FloatArray, z_per_day: float, covariance: FloatArray) -> MortalityCurve:
    p0_per_m2 = np.exp(np.minimum(log_p0, 100))
    scale = np.append(p0_per_m2, 1)
    return MortalityCurve(p0_per_m2, float(z_per_day), covariance * np.outer(scale, scale))
