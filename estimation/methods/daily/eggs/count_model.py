"""The count model: the egg mortality curve by quasi-likelihood, with errors from a jackknife over the tows.

The model
---------
An observation is one night's eggs in one tow. Its count has the mean (sampled area)·(share present)·μ, where

    μ = P₀·exp(−Z·t)

and t is the night's age in days. Each group of tows, which is a region, has its own P₀, and all groups share Z. The
count is divided by the first two factors, which gives a density y with the mean μ. Its variance is taken as
proportional to μ^p / w. The power p is in VARIANCE_POWERS. The weight w is (station area)·(share present). It is not
the sampled area, because rich jars are often split, and would then count for less.

Since ∂μ/∂(ln P₀) = μ and ∂μ/∂Z = −t·μ, the quasi-likelihood equations are

    Σ w·(y − μ)·μ^(1−p)   = 0   over the observations of each group,   (1)
    Σ w·(y − μ)·μ^(1−p)·t = 0   over all the observations.             (2)

Why a fit is a ratio of sums
----------------------------
Put μ = P₀·exp(−Z·t) into these. P₀ is the same throughout a group, so it comes out of the sums. That leaves four sums
for each group, which depend on Z alone:

    O = Σ w·y·exp((p−1)·Z·t)     Oₜ = the same, with each term multiplied by t     ("observed")
    E = Σ w·exp((p−2)·Z·t)       Eₜ = the same, with each term multiplied by t     ("expected", for P₀ = 1)

Equation 1 becomes O − P₀·E = 0. So for any Z,

    P₀ = O / E.                                                        (3)

Equation 2 becomes Σ P₀^(1−p)·(Oₜ − P₀·Eₜ) = 0 over the groups. With Eq. 3, its left side is

    score(Z) = Σ (O/E)^(2−p)·(E·Oₜ/O − Eₜ).                            (4)

The fitted Z makes the score zero. With one group that means Oₜ/O = Eₜ/E: the observed eggs have the mean age that the
curve expects. A Z that is too low expects eggs that are too old, so the score rises through zero at the fitted Z.

Each sum is a sum over tows. `Refits` calculates every tow's part of it once, at each Z of a fixed grid. To refit
without a tow, subtract that tow's part. To refit a bootstrap sample, multiply each tow's part by the number of times
that it was drawn. Then find where the score crosses zero, and read O/E there, both by interpolation on the grid. No
refit iterates or looks at an observation again, so thousands of them take one pass over an array.

The sums count age from its weighted mean t₀, which keeps the exponentials in range. This does not move the zero of the
score. But O/E is then the density at the age t₀, so P₀ = (O/E)·exp(Z·t₀).

Weights for Z alone
-------------------
A tow may have a further weight in Eq. 4, as `z_weights.py` explains. It multiplies that tow's part of all four sums.
Eq. 3 must stay a mean by area, so O and E are then held a second time without that weight, which makes six sums. The
weights stay as they are in every refit.

The arrays
----------
    sums_by_tow   (tow, 4, grid)          each tow's part of O, E, Oₜ and Eₜ, at each Z of the grid
    sums          (refit, group, 4, grid) the totals of each group, for each way of weighting the tows
    times_drawn   (refit, tow)            how many times each tow counts in each refit
    score         (refit, grid)           Eq. 4
    z_per_day     (refit,)
    p0_per_m2     (refit, group)

A *parameter* axis holds each group's ln P₀ in turn, and then Z.

The jackknife
-------------
The nights of one tow are not independent, so the tow is the sampling unit. Let dᵢ be the change in the parameters when
tow i of the n is excluded. Their covariance is (n − 1)/n·Σ (dᵢ − d̄)(dᵢ − d̄)ᵀ. The code holds the *residuals*
rᵢ = √((n − 1)/n)·(dᵢ − d̄), of shape (tow, parameter), so that the covariance is rᵀr. A variance that comes mostly from
a few tows is itself uncertain, so the residuals also give its degrees of freedom.

A stated Z
----------
Let this survey alone give Z_f with the variance V_f, and let a prior state Z_s with the variance V_s. They are weighted
by their precisions:

    Z = a·Z_s + (1 − a)·Z_f,   where a = V_f / (V_f + V_s).             (5)

A fixed Z has a = 1, and no stated Z has a = 0. P₀ follows from Eq. 3 at that Z. Excluding a tow now moves Z only
(1 − a) times as far as it moves Z_f. The stated value adds an error of a·√V_s to Z, which is independent of the tows.
It reaches ln P₀ through the slope t̄ = d(ln P₀)/dZ, which is a mean age in days. The variance of Z comes to
(1 − a)²·V_f + a²·V_s = 1 / (1/V_f + 1/V_s), as it should.

A stock's other surveys predict a distribution of Z that is not normal. `Prediction.combined_with` gives the a, Z_s and
V_s under which these formulas have the mean and the variance of the posterior.

The correction of P₀
--------------------
An error e in Z multiplies P₀ by exp(t̄·e). That is convex: a Z that is too high raises P₀ by more than a Z that is too
low lowers it. If e has the mean 0 and the variance V, the factor is on average about

    1 + t̄²·V/2,                                                        (6)

so P₀ is divided by this. V is the jackknife's variance of Z, without the error of a stated value. In a series it
includes the other surveys' part, because the true Z of a survey does lie at random around theirs.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from epmsite.text import message_type
from estimation.methods.daily.eggs.mortality import (
    RUNAWAY_Z_PER_DAY,
    EggsAtAge,
    MortalityCurve,
    require_converged_z,
    require_several_ages,
)
from estimation.methods.statistics.estimates import (
    Estimate,
    FloatArray,
    IntArray,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
)
from estimation.methods.statistics.hierarchical import Prediction
from estimation.methods.statistics.regression import NOT_CONVERGED, FitError

# The power p of each `mortality_fit`. 0 is least squares, 1 is Poisson and 2 is gamma. Patchy counts lie between the
# last two.
VARIANCE_POWERS = {"count": 1.5, "stage_density": 2.0, "nonlinear": 0.0}

# The grid of Z, relative to its centre. It is fine near the centre, and reaches any Z that counts as converged.
Z_OFFSETS = RUNAWAY_Z_PER_DAY * np.sinh(np.linspace(-4, 4, 65)) / np.sinh(4)
# The places of O, E, Oₜ and Eₜ on the axis of the four sums.
OBSERVED, EXPECTED, OBSERVED_AGE, EXPECTED_AGE = range(4)
# Where tows have weights for Z, O and E follow again without them.
OBSERVED_BY_AREA = 4
EXPECTED_BY_AREA = 5
# A sum that a subtraction leaves below this share of its former value is only rounding error.
ROUNDING_SHARE = 1e-12

MAX_ITERATIONS = 20
Z_TOLERANCE_PER_DAY = 1e-7
# The step in Z over which the slope of ln P₀ is measured.
SLOPE_STEP_PER_DAY = 1e-3
# Excluding a tow that holds all of a region's eggs would move ln P₀ without limit. It may move it this far.
MAX_INFLUENCE = 1.5
# Eq. 6 is an approximation for small errors, so it is not trusted beyond this.
MAX_CORRECTION = 1.5

TOO_FEW_TOWS = message_type("fit.too_few_tows", "The fit needs at least 2 tows in each region.")


class Refits:
    """The mortality curve for many weightings of the tows at once. This module's docstring gives the equations.

    Attributes:
        z_grid: The values of Z at which the sums are held.
        group_of_tow: Each tow's group. Tows are in the order of their numbers in `eggs`.
        with_all_tows: The sums of a single refit in which every tow counts once.

    Example:
        >>> ages = np.array([0.5, 1.5, 0.5, 1.5])
        >>> eggs = EggsAtAge(ages, 80 * np.exp(-0.3 * ages), np.ones(4), np.zeros(4, int), np.array([0, 0, 1, 1]))
        >>> refits = Refits(eggs, variance_power=1.5, centre_z_per_day=0.25)
        >>> sums = refits.without_each_tow()
        >>> refits.p0_per_m2(sums, refits.fitted_z(sums)).round(2).tolist()
        [[80.0], [80.0]]
    """

    def __init__(self, eggs: EggsAtAge, variance_power: float, centre_z_per_day: float) -> None:
        assert eggs.tow is not None
        self.variance_power = variance_power
        self.z_grid = centre_z_per_day + Z_OFFSETS
        self.mean_age_days = float(np.average(eggs.age_days, weights=eggs.weights))
        _numbers, first_observations, tow_of_observation = np.unique(eggs.tow, return_index=True, return_inverse=True)
        self.group_of_tow = eggs.group[first_observations]
        self._is_in_group = [self.group_of_tow == group for group in range(eggs.group.max() + 1)]
        self.sums_by_tow = self._sums_by_tow(eggs, tow_of_observation)
        # The places of the O and the E that give P₀.
        self._p0_sums = (OBSERVED, EXPECTED)
        if eggs.z_weights is not None:
            by_area = self.sums_by_tow
            self.sums_by_tow = np.concatenate([by_area, by_area[:, [OBSERVED, EXPECTED]]], axis=1)
            self.sums_by_tow[:, :OBSERVED_BY_AREA] *= eggs.z_weights[first_observations, np.newaxis, np.newaxis]
            self._p0_sums = (OBSERVED_BY_AREA, EXPECTED_BY_AREA)
        sums_by_group = [self.sums_by_tow[is_member].sum(axis=0) for is_member in self._is_in_group]
        self.with_all_tows = np.stack(sums_by_group)[np.newaxis]

    def _sums_by_tow(self, eggs: EggsAtAge, tow_of_observation: IntArray) -> FloatArray:
        """Return each tow's part of the four sums, in the shape (tow, 4, grid)."""
        tow_count = len(self.group_of_tow)
        age_days = eggs.age_days - self.mean_age_days
        sums = np.empty((tow_count, 4, len(self.z_grid)))

        def fill(plain_sum: int, age_sum: int, factors: FloatArray, power: float) -> None:
            """Sum factor·exp(power·Z·t) over each tow's observations, both as it is and multiplied by t."""
            # Many observations have no egg, and skipping them saves their exponentials.
            rows = np.flatnonzero(factors)
            # With a power of 0 every Z gives the same sums, so one column serves the whole grid.
            z_per_day = self.z_grid if power else self.z_grid[:1]
            exponentials = np.exp(np.outer(power * age_days[rows], z_per_day))
            # A sparse matrix of shape (tow, observation) multiplies by the factors and sums by tow in one step.
            cells = (tow_of_observation[rows], np.arange(len(rows)))
            shape = (tow_count, len(rows))
            sums[:, plain_sum] = csr_array((factors[rows], cells), shape) @ exponentials
            sums[:, age_sum] = csr_array((factors[rows] * age_days[rows], cells), shape) @ exponentials

        fill(OBSERVED, OBSERVED_AGE, eggs.weights * eggs.eggs_per_m2, power=self.variance_power - 1)
        fill(EXPECTED, EXPECTED_AGE, eggs.weights, power=self.variance_power - 2)
        return sums

    def reweighted(self, times_drawn: FloatArray) -> FloatArray:
        """Return the sums of refits (rows) in which each tow (columns) counts this many times."""
        sums_by_group = [
            np.tensordot(times_drawn[:, is_member], self.sums_by_tow[is_member], axes=1)
            for is_member in self._is_in_group
        ]
        return np.stack(sums_by_group, axis=1)

    def without_each_tow(self) -> FloatArray:
        """Return the sums of the jackknife's refits: the first excludes the first tow, and so on."""
        tow_count = len(self.sums_by_tow)
        sums = np.repeat(self.with_all_tows, tow_count, axis=0)
        sums[np.arange(tow_count), self.group_of_tow] -= self.sums_by_tow
        # Without the only tow that has eggs, O must be exactly zero. So must E without the only tow.
        for place in {OBSERVED, EXPECTED, *self._p0_sums}:
            is_rounding_error = sums[:, :, place] <= ROUNDING_SHARE * self.with_all_tows[:, :, place]
            sums[:, :, place][is_rounding_error] = 0
        return sums

    def fitted_z(self, sums: FloatArray) -> FloatArray:
        """Return the Z of each refit, at which its score is zero. It is ±infinity if that is nowhere on the grid."""
        score = self._score(sums)
        rises_through_zero = (score[:, :-1] < 0) & (score[:, 1:] >= 0)
        has_root = rises_through_zero.any(axis=1)
        # Of several such intervals of the grid, take the one that is nearest to the centre.
        distance_from_centre = np.abs(Z_OFFSETS[:-1] + Z_OFFSETS[1:])
        interval = np.where(rises_through_zero, distance_from_centre, np.inf).argmin(axis=1)

        refit = np.arange(len(score))
        score_below = score[refit, interval]
        score_above = score[refit, interval + 1]
        fall = np.where(has_root, score_below - score_above, 1)
        root = self.z_grid[interval] + np.diff(self.z_grid)[interval] * score_below / fall

        score_at_centre = score[:, len(Z_OFFSETS) // 2]
        runaway = np.where(score_at_centre < 0, np.inf, -np.inf)
        return np.where(has_root, root, runaway)

    def _score(self, sums: FloatArray) -> FloatArray:
        """Return Eq. 4 in the shape (refit, grid). A group without eggs adds nothing to it."""
        observed, expected, observed_age, expected_age = np.moveaxis(sums, 2, 0)[:OBSERVED_BY_AREA]
        with np.errstate(all="ignore"):
            group_weight = (observed / expected) ** (2 - self.variance_power)
            score_by_group = group_weight * (observed_age / observed * expected - expected_age)
        has_eggs = (observed > 0) & (expected > 0)
        return np.where(has_eggs, score_by_group, 0).sum(axis=1)

    def p0_per_m2(self, sums: FloatArray, z_per_day: FloatArray) -> FloatArray:
        """Return P₀ by Eq. 3, with a row for each Z and a column for each group.

        Args:
            sums: One refit for each Z, or a single refit that serves every Z.
            z_per_day: A value beyond the grid is taken as the grid's end.
        """
        z_per_day = np.clip(z_per_day, self.z_grid[0], self.z_grid[-1])
        interval = np.clip(np.searchsorted(self.z_grid, z_per_day) - 1, 0, len(self.z_grid) - 2)
        fraction = ((z_per_day - self.z_grid[interval]) / np.diff(self.z_grid)[interval])[:, np.newaxis]
        refit = np.zeros(len(z_per_day), np.intp) if len(sums) == 1 else np.arange(len(z_per_day))

        def density_at(grid_point: IntArray) -> FloatArray:
            """Return O/E, which is zero for a group that has no tow in a refit."""
            observed, expected = (sums[refit, :, place, grid_point] for place in self._p0_sums)
            return observed / np.where(expected > 0, expected, np.inf)

        # The logarithm of O/E is nearly straight in Z, so the interpolation is geometric.
        at_mean_age = density_at(interval) ** (1 - fraction) * density_at(interval + 1) ** fraction
        return at_mean_age * np.exp(z_per_day * self.mean_age_days)[:, np.newaxis]


class _WeightedZ(NamedTuple):
    """The Z of Eq. 5, with its two sources of error."""

    per_day: float
    # How far excluding each tow moves it.
    change_without_tow: FloatArray
    # The standard error that it takes from the stated value.
    se_from_stated: float = 0.0
    # The weight a of the stated value.
    stated_weight: float = 0.0
    # What this survey alone gives, if it gives a Z.
    fitted: Estimate | None = None
    # The value that has the weight a.
    stated: Estimate | None = None


def fit_count_model(
    eggs: EggsAtAge,
    variance_power: float,
    stated_z: Estimate | Prediction | None = None,
    *,
    is_z_fixed: bool = False,
    correct_p0: bool = False,
) -> MortalityCurve:
    """Fit the mortality curve by quasi-likelihood, with errors from the jackknife.

    Args:
        eggs: The observations, with their tows. Every group must have an egg.
        variance_power: The power of the curve to which the variance is proportional.
        stated_z: What is known of Z from elsewhere. It is also used if the eggs alone give no Z.
        is_z_fixed: Whether to use the stated Z as it is, and not as a prior.
        correct_p0: Whether to remove the bias that the error in Z gives to P₀.

    Raises:
        FitError: If a group has under 2 tows, or if Z can be neither fitted nor taken from `stated_z`.
    """
    _require_two_tows_in_each_group(eggs)
    z = _weighted_z(eggs, variance_power, stated_z, is_z_fixed)
    refits = Refits(eggs, variance_power, z.per_day)
    p0_per_m2, p0_at_higher_z = refits.p0_per_m2(refits.with_all_tows, z.per_day + np.array([0, SLOPE_STEP_PER_DAY]))
    log_p0_slopes = np.log(p0_at_higher_z / p0_per_m2) / SLOPE_STEP_PER_DAY

    residuals = _parameter_residuals(refits, p0_per_m2, z)
    # How far each parameter moves with Z. The last parameter is Z itself.
    slopes = np.append(log_p0_slopes, 1)
    log_covariance = residuals.T @ residuals + np.outer(slopes, slopes) * z.se_from_stated**2

    is_in_series = isinstance(stated_z, Prediction)
    corrections = np.ones(len(p0_per_m2))
    if correct_p0:
        z_residuals = residuals[:, -1]
        z_variance = log_covariance[-1, -1] if is_in_series else z_residuals @ z_residuals
        corrections = p0_bias_factors(log_p0_slopes, float(z_variance))
    corrected_p0_per_m2 = p0_per_m2 / corrections

    # By the delta method, an error in ln P₀ multiplied by P₀ is the error in P₀.
    scale = np.append(corrected_p0_per_m2, 1)
    return MortalityCurve(
        p0_per_m2=corrected_p0_per_m2,
        z_per_day=z.per_day,
        covariance=log_covariance * np.outer(scale, scale),
        degrees_of_freedom=_degrees_of_freedom(residuals, se_from_stated=slopes * z.se_from_stated),
        corrections=corrections.tolist(),
        fitted_z=z.fitted,
        stated_z_weight=z.stated_weight,
        series_z=z.stated if is_in_series else None,
        log_p0_errors_from_series=(log_p0_slopes * z.se_from_stated).tolist() if is_in_series else (),
    )


def p0_bias_factors(log_p0_slopes: FloatArray, z_variance: float) -> FloatArray:
    """Return the factor by which the error in Z raises each P₀ on average (Eq. 6)."""
    return np.minimum(1 + log_p0_slopes**2 * z_variance / 2, MAX_CORRECTION)


def _require_two_tows_in_each_group(eggs: EggsAtAge) -> None:
    assert eggs.tow is not None
    for group in np.unique(eggs.group):
        if len(np.unique(eggs.tow[eggs.group == group])) < 2:
            raise FitError(TOO_FEW_TOWS())


def _weighted_z(
    eggs: EggsAtAge, variance_power: float, stated_z: Estimate | Prediction | None, is_fixed: bool
) -> _WeightedZ:
    """Return the fitted Z, the stated Z, or their weighted mean (Eq. 5)."""
    assert eggs.tow is not None
    try:
        fitted_z, change_without_tow = _fit_z(eggs, variance_power)
    except FitError:
        if stated_z is None:
            raise
        stated = stated_z.expected if isinstance(stated_z, Prediction) else stated_z
        return _WeightedZ(stated.value, np.zeros(eggs.tow.max() + 1), stated.se, stated_weight=1.0, stated=stated)
    if stated_z is None:
        return _WeightedZ(fitted_z.value, change_without_tow, fitted=fitted_z)

    if isinstance(stated_z, Prediction):
        combined = stated_z.combined_with(fitted_z)
        stated_weight = combined.weight
        stated_z = combined.prior
    elif is_fixed:
        stated_weight = 1.0
    elif fitted_z.variance == 0:
        stated_weight = 0.0
    else:
        stated_weight = fitted_z.variance / (fitted_z.variance + stated_z.variance)
    return _WeightedZ(
        per_day=stated_weight * stated_z.value + (1 - stated_weight) * fitted_z.value,
        change_without_tow=(1 - stated_weight) * change_without_tow,
        se_from_stated=stated_weight * stated_z.se,
        stated_weight=stated_weight,
        fitted=fitted_z,
        stated=stated_z,
    )


def _fit_z(eggs: EggsAtAge, variance_power: float) -> tuple[Estimate, FloatArray]:
    """Return Z from these eggs alone, and how far excluding each tow moves it."""
    require_several_ages(eggs)
    z_per_day = 0.0
    # Interpolation is exact at the grid's centre. So centre the grid on the latest Z until Z stops moving.
    for _iteration in range(MAX_ITERATIONS):
        centre_z_per_day = z_per_day
        refits = Refits(eggs, variance_power, centre_z_per_day)
        z_per_day = float(refits.fitted_z(refits.with_all_tows)[0])
        require_converged_z(z_per_day)
        if abs(z_per_day - centre_z_per_day) < Z_TOLERANCE_PER_DAY:
            break
    else:
        raise FitError(NOT_CONVERGED())

    z_without_tow = refits.fitted_z(refits.without_each_tow())
    change_without_tow = np.clip(z_without_tow - z_per_day, Z_OFFSETS[0], Z_OFFSETS[-1])
    residuals = _jackknife_residuals(change_without_tow)
    fitted_z = Estimate(z_per_day, float(residuals @ residuals), degrees_of_freedom_of_residuals(residuals))
    return fitted_z, change_without_tow


def _parameter_residuals(refits: Refits, p0_per_m2: FloatArray, z: _WeightedZ) -> FloatArray:
    """Return the jackknife's residuals, in the shape (tow, parameter)."""
    p0_without_tow = refits.p0_per_m2(refits.without_each_tow(), z.per_day + z.change_without_tow)
    p0_ratio = np.clip(p0_without_tow / p0_per_m2, np.exp(-MAX_INFLUENCE), np.exp(MAX_INFLUENCE))
    return _jackknife_residuals(np.column_stack([np.log(p0_ratio), z.change_without_tow]))


def _jackknife_residuals(change_without_tow: FloatArray) -> FloatArray:
    """Return residuals whose sums of squares and of products are the jackknife's variances and covariances."""
    tow_count = len(change_without_tow)
    return (change_without_tow - change_without_tow.mean(axis=0)) * math.sqrt(1 - 1 / tow_count)


def _degrees_of_freedom(residuals: FloatArray, se_from_stated: FloatArray) -> list[float]:
    """Return those of each parameter's variance. The part that comes from a stated Z is taken as exact."""
    degrees_of_freedom = []
    for column, se in zip(residuals.T, se_from_stated, strict=True):
        from_tows = (column @ column, degrees_of_freedom_of_residuals(column))
        from_stated_z = (se**2, math.inf)
        degrees_of_freedom.append(degrees_of_freedom_of_sum([from_tows, from_stated_z]))
    return degrees_of_freedom
