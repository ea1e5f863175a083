"""The egg mortality curve P₀·exp(−Z·t), and its three fits in Picquelle and Stauffer (1985).

Eggs are spawned at the rate P₀ per m² each day, and die at the constant rate Z. So a night's eggs have the density
P₀·exp(−Z·t) at the age t, and P₀ is that curve's value at the age zero. Each fit gives one P₀ for every group of
observations, and one Z for them all.

- Least squares fits the curve to the densities as they are.
- The log-linear fit uses ln(density) = ln P₀ − Z·t. If the logarithms scatter normally with the variance s², the mean
  density is exp(s²/2) times the median that the line gives. So P₀ = exp(intercept + s²/2).
- The half-day fit first averages the densities over intervals of Δt = 12 h, which removes most zeros. Over an interval,
  the curve's mean is sinh(x)/x times its value at the middle, where x = Z·Δt/2. So a line through the logarithms of
  the means, at their middles, gives P₀ = exp(intercept)·x/sinh(x).

The recommended fit is in `count_model.py`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epmsite.text import message_type
from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray
from estimation.methods.statistics.regression import FitError, fit_linear, fit_nonlinear

# Beyond this rate the curve is a spike on the youngest or the oldest observation.
RUNAWAY_Z_PER_DAY = 10.0
# A usual rate, from which least squares starts its search.
STARTING_Z_PER_DAY = 0.2
MIN_AGE_SPAN_DAYS = 1e-6
HALF_DAY = 0.5
# This keeps the P₀ of a hopeless fit, and its variance, finite.
MAX_LOG_P0 = 100

Z_RAN_AWAY = message_type("fit.z_ran_away", "The fit did not converge: Z went beyond ±{limit:g} per day.")
ONE_AGE = message_type("fit.one_age", "All the observations have the same age.")


@dataclass(frozen=True)
class EggsAtAge:
    """The observations that a curve is fitted to. Each array has an entry for each observation."""

    age_days: FloatArray
    eggs_per_m2: FloatArray
    weights: FloatArray
    # Observations of one group share a P₀. Groups are numbered from 0.
    group: IntArray
    # The tow of each observation, numbered from 0. Only the jackknife and the bootstrap need it.
    tow: IntArray | None = None
    # A further weight in the count model's equation for Z, the same throughout a tow. None means that there is none.
    z_weights: FloatArray | None = None

    def repeated(self, times_drawn: IntArray) -> "EggsAtAge":
        """Return a bootstrap sample, which has each tow's observations as many times as that tow was drawn."""
        assert self.tow is not None
        rows = np.repeat(np.arange(len(self.tow)), times_drawn[self.tow])
        return EggsAtAge(
            age_days=self.age_days[rows],
            eggs_per_m2=self.eggs_per_m2[rows],
            weights=self.weights[rows],
            group=self.group[rows],
            tow=self.tow[rows],
            z_weights=None if self.z_weights is None else self.z_weights[rows],
        )

    @property
    def membership(self) -> FloatArray:
        """A matrix with a 1 where an observation (row) is in a group (column), and 0 elsewhere."""
        return np.eye(self.group.max() + 1)[self.group]


@dataclass(frozen=True)
class MortalityCurve:
    """A fitted curve, with a P₀ for each group and one Z. Making one raises FitError if Z has run away."""

    p0_per_m2: FloatArray
    z_per_day: float
    # Of each P₀ in turn, and then Z.
    covariance: FloatArray
    # In the same order. Empty if the fit does not give them.
    degrees_of_freedom: Sequence[float] = ()
    # What each P₀ has been divided by to remove its bias. Empty if the fit has no such correction.
    corrections: Sequence[float] = ()
    # The Z that this survey alone gives. Only the count model sets it.
    fitted_z: Estimate | None = None
    # The weight of a stated Z in `z_per_day`, from 0 to 1.
    stated_z_weight: float = 0.0
    # If Z is fitted jointly with other surveys: the value that has that weight, and how far one standard error of it
    # moves each ln P₀.
    series_z: Estimate | None = None
    log_p0_errors_from_series: Sequence[float] = ()

    def __post_init__(self) -> None:
        require_converged_z(self.z_per_day)

    def p0(self, group: int = 0) -> Estimate:
        """Return a group's daily egg production per m², with its variance."""
        return Estimate(
            value=float(self.p0_per_m2[group]),
            variance=float(self.covariance[group, group]),
            degrees_of_freedom=self.degrees_of_freedom[group] if self.degrees_of_freedom else math.inf,
            correction=self.corrections[group] if self.corrections else 1.0,
        )

    @property
    def z(self) -> Estimate:
        """The egg mortality per day, with its variance."""
        return Estimate(
            value=self.z_per_day,
            variance=float(self.covariance[-1, -1]),
            degrees_of_freedom=self.degrees_of_freedom[-1] if self.degrees_of_freedom else math.inf,
        )

    def at(self, age_days: FloatArray, group: int = 0) -> tuple[FloatArray, FloatArray]:
        """Return a group's eggs per m² at these ages, and their standard errors by the delta method."""
        survival = np.exp(-self.z_per_day * age_days)
        eggs_per_m2 = self.p0_per_m2[group] * survival
        # The derivatives with respect to P₀ and Z.
        gradient = np.column_stack([survival, -age_days * eggs_per_m2])
        p0_and_z = [group, -1]
        covariance = self.covariance[np.ix_(p0_and_z, p0_and_z)]
        variance = ((gradient @ covariance) * gradient).sum(axis=1)
        return eggs_per_m2, np.sqrt(np.maximum(variance, 0))


def require_converged_z(z_per_day: float) -> None:
    """Raise FitError if Z is too far from zero to be a real fit, or is not a number."""
    if not abs(z_per_day) < RUNAWAY_Z_PER_DAY:
        raise FitError(Z_RAN_AWAY(limit=RUNAWAY_Z_PER_DAY))


def require_several_ages(eggs: EggsAtAge) -> None:
    """Raise FitError if the observations all have one age, since they then say nothing of Z."""
    if np.ptp(eggs.age_days) < MIN_AGE_SPAN_DAYS:
        raise FitError(ONE_AGE())


def fit_least_squares(eggs: EggsAtAge) -> MortalityCurve:
    """Fit the curve by weighted nonlinear least squares (Picquelle and Stauffer 1985, Eq. 1). Raises FitError."""
    membership = eggs.membership
    require_several_ages(eggs)

    # The coefficients are each group's P₀, and then Z.
    def model(coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        survival = np.exp(-coefficients[-1] * eggs.age_days)
        fitted = coefficients[eggs.group] * survival
        derivatives = np.column_stack([membership * survival[:, None], -eggs.age_days * fitted])
        return fitted, derivatives

    mean_eggs_per_m2 = eggs.eggs_per_m2 @ membership / membership.sum(axis=0)
    start = np.append(mean_eggs_per_m2, STARTING_Z_PER_DAY)
    fit = fit_nonlinear(model, start, eggs.eggs_per_m2, eggs.weights)
    return MortalityCurve(fit.coefficients[:-1], float(fit.coefficients[-1]), fit.covariance)


def fit_log_linear(eggs: EggsAtAge, *, scale_for_zeros: bool = True) -> MortalityCurve:
    """Fit a line through the logarithms of the densities that are not zero. Raises FitError.

    The line gives the mean of the egg days that have eggs. With `scale_for_zeros`, P₀ is multiplied by their share of
    all the egg days, which makes it the mean of all of them.
    """
    membership = eggs.membership
    has_eggs = eggs.eggs_per_m2 > 0
    design = np.column_stack([membership, -eggs.age_days])
    fit = fit_linear(design[has_eggs], np.log(eggs.eggs_per_m2[has_eggs]), eggs.weights[has_eggs])
    log_p0 = fit.coefficients[:-1] + fit.residual_variance / 2
    covariance = fit.covariance.copy()
    # Every ln P₀ shares the error of s²/2, whose variance is s⁴ / (2·degrees of freedom).
    covariance[:-1, :-1] += fit.residual_variance**2 / (2 * fit.degrees_of_freedom)
    if scale_for_zeros:
        share_with_eggs = (eggs.weights * has_eggs) @ membership / (eggs.weights @ membership)
        log_p0 += np.log(share_with_eggs)
        # The logarithm of a binomial share q of n observations has the variance (1 − q) / (q·n).
        covariance[:-1, :-1] += np.diag((1 - share_with_eggs) / (share_with_eggs * membership.sum(axis=0)))
    return _curve_from_logarithms(log_p0, fit.coefficients[-1], covariance)


def half_day_means(eggs: EggsAtAge, youngest_days: float, oldest_days: float) -> EggsAtAge:
    """Return each group's weighted mean density in each 12 h from the youngest age.

    A mean has the age of its interval's middle. The last interval ends at the oldest age, so it may be shorter.
    """
    # Rounding keeps an age that is on a boundary from falling just short of it.
    interval_count = int(np.ceil(round((oldest_days - youngest_days) / HALF_DAY, 6)))
    interval = np.round((eggs.age_days - youngest_days) / HALF_DAY, 9).astype(int)
    interval = np.minimum(interval, interval_count - 1)

    # A cell is one interval of one group. Only those that have observations are listed.
    cells, cell_of_observation = np.unique(eggs.group * interval_count + interval, return_inverse=True)
    group_of_cell, interval_of_cell = np.divmod(cells, interval_count)
    weights = np.bincount(cell_of_observation, eggs.weights).astype(float)
    weighted_eggs = np.bincount(cell_of_observation, eggs.weights * eggs.eggs_per_m2)
    start_days = youngest_days + interval_of_cell * HALF_DAY
    end_days = np.minimum(start_days + HALF_DAY, oldest_days)
    return EggsAtAge(
        age_days=(start_days + end_days) / 2, eggs_per_m2=weighted_eggs / weights, weights=weights, group=group_of_cell
    )


def fit_half_days(means: EggsAtAge) -> MortalityCurve:
    """Fit a line through the logarithms of the `half_day_means` that are not zero. Raises FitError."""
    has_eggs = means.eggs_per_m2 > 0
    design = np.column_stack([means.membership, -means.age_days])
    fit = fit_linear(design[has_eggs], np.log(means.eggs_per_m2[has_eggs]))
    z_per_day = fit.coefficients[-1]
    # Picquelle's factor (1 − exp(−Z·Δt)) / (Z·Δt) is for the start of an interval. This is the same, for its middle.
    x = z_per_day * HALF_DAY / 2
    mean_over_middle = np.sinh(x) / x if x else 1.0
    log_p0 = fit.coefficients[:-1] - np.log(mean_over_middle)
    return _curve_from_logarithms(log_p0, z_per_day, fit.covariance)


def _curve_from_logarithms(log_p0: FloatArray, z_per_day: float, log_covariance: FloatArray) -> MortalityCurve:
    """Return the curve, with the covariance of ln P₀ converted to that of P₀ by the delta method."""
    p0_per_m2 = np.exp(np.minimum(log_p0, MAX_LOG_P0))
    scale = np.append(p0_per_m2, 1)
    return MortalityCurve(p0_per_m2, float(z_per_day), log_covariance * np.outer(scale, scale))
