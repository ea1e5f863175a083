"""The mortality curve by quasi-likelihood, with errors from leaving out one tow at a time.

A count has the mean (sampled area)·(share present)·P₀·exp(−Z·t), and a variance that grows as a power of that curve.
Each tow is weighted by the sea that it stands for, and not by the area sampled: rich jars are often split, and would
otherwise count for less. For a given Z each P₀ is then a ratio of sums over tows, so only Z has to be searched for.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from estimation.methods.daily.eggs.mortality import RUNAWAY_Z_PER_DAY, EggsAtAge, MortalityCurve
from estimation.methods.statistics.estimates import (
    Estimate,
    FloatArray,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
)
from estimation.methods.statistics.regression import FitError

# 0 is least squares, 1 is Poisson and 2 is gamma. Patchy counts lie between the last two.
VARIANCE_POWERS = {"count": 1.5, "stage_density": 2.0, "nonlinear": 0.0}
# Steps from the fitted Z at which the sums are kept: fine nearby, and out to any Z that counts as converged.
_STEPS = RUNAWAY_Z_PER_DAY * np.sinh(np.linspace(-4, 4, 65)) / np.sinh(4)
# A tow that holds all of a region's eggs would move ln P₀ without limit.
MAX_INFLUENCE = 1.5
MAX_CORRECTION = 1.5


class Refits:
    """The curve for many reweightings of the tows at once, interpolated between sums at fixed values of Z.

    `totals` have the axes: replicate, group, the four sums, Z.
    """

    def __init__(self, eggs: EggsAtAge, power: float, around_z: float) -> None:
        assert eggs.tow is not None
        self.power, self.z = power, around_z + _STEPS
        # Ages are counted from their mean, which keeps the exponentials in range.
        self.mean_age_days = float(np.average(eggs.age_days, weights=eggs.weights))
        age = eggs.age_days - self.mean_age_days
        _, firsts, tow = np.unique(eggs.tow, return_index=True, return_inverse=True)
        self.by_tow = np.empty((len(firsts), 4, len(self.z)))
        for which, weights in enumerate((eggs.weights * eggs.eggs_per_m2, eggs.weights)):
            rows, exponent = np.flatnonzero(weights), power - 1 - which
            growth = np.exp(np.outer(exponent * age[rows], self.z)) if exponent else np.ones((len(rows), 1))
            for place, values in ((which, weights[rows]), (which + 2, (weights * age)[rows])):
                by_row = csr_array((values, (tow[rows], np.arange(len(rows)))), (len(firsts), len(rows)))
                self.by_tow[:, place] = by_row @ growth
        self.group_of_tow = eggs.group[firsts]
        self.members = [self.group_of_tow == group for group in range(eggs.group.max() + 1)]
        self.whole = np.stack([self.by_tow[member].sum(axis=0) for member in self.members])[None]

    def reweighted(self, times: FloatArray) -> FloatArray:
        """`times` has a row for each replicate and a column for each tow."""
        return np.stack([np.tensordot(times[:, member], self.by_tow[member], 1) for member in self.members], 1)

    def without_each_tow(self) -> FloatArray:
        totals = np.repeat(self.whole, len(self.by_tow), axis=0)
        totals[np.arange(len(totals)), self.group_of_tow] -= self.by_tow
        totals[:, :, :2] *= totals[:, :, :2] > 1e-12 * self.whole[:, :, :2]
        return totals

    def fitted_z(self, totals: FloatArray) -> FloatArray:
        """Where the eggs seen and expected have the same mean age. With no such Z, ±infinity."""
        seen, expected, seen_age, expected_age = np.moveaxis(totals, 2, 0)
        with np.errstate(all="ignore"):
            terms = (seen / expected) ** (2 - self.power) * (seen_age / seen * expected - expected_age)
        score = np.where((seen > 0) & (expected > 0), terms, 0).sum(axis=1)
        crosses = (score[:, :-1] < 0) & (score[:, 1:] >= 0)
        step = np.where(crosses, np.abs(_STEPS[:-1] + _STEPS[1:]), np.inf).argmin(axis=1)
        below, above = (score[np.arange(len(score)), step + side] for side in (0, 1))
        found = crosses.any(axis=1)
        z = self.z[step] + np.diff(self.z)[step] * below / np.where(found, below - above, 1)
        return np.where(found, z, np.where(score[:, len(_STEPS) // 2] < 0, np.inf, -np.inf))

    def p0_per_m2(self, totals: FloatArray, z_per_day: FloatArray) -> FloatArray:
        """For each replicate and group. `totals` of a single replicate serve every Z."""
        z_per_day = np.clip(z_per_day, self.z[0], self.z[-1])
        step = np.clip(np.searchsorted(self.z, z_per_day) - 1, 0, len(self.z) - 2)
        beyond = ((z_per_day - self.z[step]) / np.diff(self.z)[step])[:, None]
        rows = np.arange(len(z_per_day)) % len(totals)
        below, above = (
            totals[rows, :, 0, at] / np.where(totals[rows, :, 1, at] > 0, totals[rows, :, 1, at], np.inf)
            for at in (step, step + 1)
        )
        return below ** (1 - beyond) * above**beyond * np.exp(z_per_day * self.mean_age_days)[:, None]


def fit_by_tow(
    eggs: EggsAtAge, power: float, stated: Estimate | None = None, is_fixed: bool = False, corrected: bool = False
) -> MortalityCurve:
    """A stated Z is fixed, or else is weighted with the fitted one by their precisions."""
    assert eggs.tow is not None
    tows = eggs.tow.max() + 1
    if min(len(np.unique(eggs.tow[eggs.group == group])) for group in np.unique(eggs.group)) < 2:
        raise FitError("it needs at least 2 tows in each region")
    try:
        own, own_steps = _own_z(eggs, power)
    except FitError:
        if not stated:
            raise
        own, own_steps = None, np.zeros(tows)
    stated = stated or Estimate(0.0, math.inf)
    share = own.variance / (own.variance + stated.variance or 1) if own and not is_fixed else 1.0
    z_per_day = share * stated.value + (1 - share) * (own.value if own else 0)
    z_steps, from_stated = (1 - share) * own_steps, share * stated.se if share else 0.0

    refits = Refits(eggs, power, z_per_day)
    p0_per_m2, a_little_above = refits.p0_per_m2(refits.whole, z_per_day + np.array([0, 1e-3]))
    without = refits.p0_per_m2(refits.without_each_tow(), z_per_day + z_steps) / p0_per_m2
    log_steps = np.log(np.clip(without, np.exp(-MAX_INFLUENCE), np.exp(MAX_INFLUENCE)))
    residuals = _jackknife_residuals(np.column_stack([log_steps, z_steps]))
    # How ln P₀ and Z move with Z. For ln P₀ it is the mean age, in days.
    slopes = np.append(np.log(a_little_above / p0_per_m2) / 1e-3, 1)
    covariance = residuals.T @ residuals + np.outer(slopes, slopes) * from_stated**2
    degrees_of_freedom = [
        degrees_of_freedom_of_sum(
            [(column @ column, degrees_of_freedom_of_residuals(column)), ((slope * from_stated) ** 2, math.inf)]
        )
        for column, slope in zip(residuals.T, slopes, strict=True)
    ]
    excess = slopes[:-1] ** 2 * (residuals[:, -1] @ residuals[:, -1]) / 2 if corrected else 0 * slopes[:-1]
    corrections = np.minimum(1 + excess, MAX_CORRECTION)
    scale = np.append(p0_per_m2 / corrections, 1)
    return MortalityCurve(
        scale[:-1], z_per_day, covariance * np.outer(scale, scale), degrees_of_freedom, corrections.tolist(), own, share
    )


def _own_z(eggs: EggsAtAge, power: float) -> tuple[Estimate, FloatArray]:
    """Z from these eggs alone, and how far leaving out each tow moves it."""
    if np.ptp(eggs.age_days) < 1e-6:
        raise FitError("all the observations are of one age")
    z_per_day = 0.0
    for _ in range(20):
        refits = Refits(eggs, power, z_per_day)
        last, z_per_day = z_per_day, float(refits.fitted_z(refits.whole)[0])
        if not abs(z_per_day) < RUNAWAY_Z_PER_DAY:
            raise FitError(f"it did not converge: Z ran away past ±{RUNAWAY_Z_PER_DAY:g} per day")
        if abs(z_per_day - last) < 1e-7:
            steps = np.clip(refits.fitted_z(refits.without_each_tow()) - z_per_day, _STEPS[0], _STEPS[-1])
            residuals = _jackknife_residuals(steps)
            return Estimate(z_per_day, float(residuals @ residuals), degrees_of_freedom_of_residuals(residuals)), steps
    raise FitError("it did not converge")


def _jackknife_residuals(steps: FloatArray) -> FloatArray:
    """Their sums of squares and products are the jackknife's variances and covariances."""
    return (steps - steps.mean(axis=0)) * math.sqrt(1 - 1 / len(steps))
