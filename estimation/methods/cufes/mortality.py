"""The mortality curve P₀·exp(−Z·age) through the means of the age groups (Lo, Hunter and Charter 2001, Eq. 5)."""

from typing import NamedTuple

import numpy as np

from epmsite.text import message_type
from estimation.methods.cufes.age_groups import AgeGroups
from estimation.methods.cufes.transect_means import each_transect_once, means_over_transects
from estimation.methods.daily.eggs.mortality import EggsAtAge, MortalityCurve, fit_least_squares
from estimation.methods.statistics.estimates import BoolArray, FloatArray, degrees_of_freedom_of_residuals
from estimation.methods.statistics.regression import FitError

MIN_AGE_GROUPS = 3
# A replicate whose Z is not between these has run away, and gives no estimate.
MIN_Z_PER_DAY = -3.0
MAX_Z_PER_DAY = 5.0
# Z is searched for on a grid of this many steps to each side, and then on finer grids around the best value.
GRID_STEPS = 20
GRID_ROUNDS = 4
# Prevents a division by zero in a replicate that has no usable age group.
TINY = 1e-300

TOO_FEW_AGE_GROUPS = message_type(
    "cufes.too_few_age_groups",
    "The fit needs {minimum} age groups that were each found on 2 transects, but the number of such groups is {count}.",
)


class CurvePoints(NamedTuple):
    """The mean age and production of each age group. For replicates, each array has a row for each replicate."""

    age_days: FloatArray
    per_m2: FloatArray
    # Of `per_m2`.
    variance: FloatArray

    def is_usable(self, *, weighted: bool) -> BoolArray:
        """Return which points a fit can use. A point needs a variance to have a weight."""
        return self.variance > 0 if weighted else np.isfinite(self.per_m2)

    def of_replicate(self, row: int) -> "CurvePoints":
        """Return the points of one replicate."""
        return CurvePoints(self.age_days[row], self.per_m2[row], self.variance[row])


class ReplicateFits(NamedTuple):
    """The coefficients of each replicate's curve. They are NaN where it has no fit."""

    p0_per_m2: FloatArray
    z_per_day: FloatArray


def replicate_points(groups: AgeGroups, weights: FloatArray, draw_counts: FloatArray) -> CurvePoints:
    """Return the points of each replicate, from the transects' weights and how often each transect was drawn."""
    ages = means_over_transects(groups.age_days, weights, draw_counts)
    production = means_over_transects(groups.per_m2, weights, draw_counts)
    return CurvePoints(ages.mean, production.mean, production.variance)


def survey_points(groups: AgeGroups, weights: FloatArray) -> CurvePoints:
    """Return the points of the survey itself. A group that is on fewer than two transects has NaN."""
    return replicate_points(groups, weights, each_transect_once(len(weights))).of_replicate(0)


def fit_curve(points: CurvePoints, *, weighted: bool) -> MortalityCurve:
    """Fit the curve to one survey's points by least squares. Raises FitError.

    The weights are 1/SE². Lo, Hunter and Charter (2001) print them as 1/SE, but only the square reproduces their fit.
    """
    is_usable = points.is_usable(weighted=weighted)
    count = int(is_usable.sum())
    if count < MIN_AGE_GROUPS:
        raise FitError(TOO_FEW_AGE_GROUPS(minimum=MIN_AGE_GROUPS, count=count))
    weights = 1 / points.variance[is_usable] if weighted else np.ones(count)
    one_region = np.zeros(count, np.intp)
    return fit_least_squares(EggsAtAge(points.age_days[is_usable], points.per_m2[is_usable], weights, one_region))


def fit_replicates(points: CurvePoints, *, weighted: bool) -> ReplicateFits:
    """Fit the curves of all the replicates at once, which is far faster than calling `fit_curve` for each.

    For a given Z, write s = exp(−Z·age) for the survival, y for the production and w for the weight. The best P₀ is
    Σwsy / Σws², and the sum of squared errors is then Σwy² − (Σwsy)² / Σws². So only Z is searched for, and the best Z
    is the one that makes the last term largest.
    """
    is_usable = points.is_usable(weighted=weighted)
    # Arrays have the axes (replicate, trial value of Z, age group). An unusable point has the value 1 and no weight.
    age_days, per_m2, variance = np.where(is_usable, np.array(points), 1)[:, :, None, :]
    weights = is_usable[:, None, :] / (variance if weighted else 1)
    replicates = np.arange(len(is_usable))

    z_per_day = np.full(len(replicates), (MIN_Z_PER_DAY + MAX_Z_PER_DAY) / 2)
    half_width = (MAX_Z_PER_DAY - MIN_Z_PER_DAY) / 2
    for _round in range(GRID_ROUNDS):
        trial_z = z_per_day[:, None] + half_width * np.linspace(-1, 1, 2 * GRID_STEPS + 1)
        survival = np.exp(-trial_z[..., None] * age_days)
        sum_wsy = (weights * survival * per_m2).sum(axis=2)
        sum_ws2 = (weights * survival**2).sum(axis=2) + TINY
        best_trial = (sum_wsy**2 / sum_ws2).argmax(axis=1)
        z_per_day = trial_z[replicates, best_trial]
        half_width /= GRID_STEPS
    p0_per_m2 = (sum_wsy / sum_ws2)[replicates, best_trial]

    has_enough_groups = is_usable.sum(axis=1) >= MIN_AGE_GROUPS
    has_fit = has_enough_groups & (z_per_day > MIN_Z_PER_DAY) & (z_per_day < MAX_Z_PER_DAY)
    return ReplicateFits(np.where(has_fit, p0_per_m2, np.nan), np.where(has_fit, z_per_day, np.nan))


def jackknife_degrees_of_freedom(groups: AgeGroups, weights: FloatArray, *, weighted: bool) -> float:
    """Return the degrees of freedom of P₀'s variance, from fits that each omit one transect.

    They are few where one or two transects have most of the eggs.
    """
    draw_counts = 1 - np.eye(len(weights))[groups.transect_has_tows]
    p0_per_m2 = fit_replicates(replicate_points(groups, weights, draw_counts), weighted=weighted).p0_per_m2
    p0_per_m2 = p0_per_m2[np.isfinite(p0_per_m2)]
    if len(p0_per_m2) < 2:
        return 1.0
    return degrees_of_freedom_of_residuals(p0_per_m2 - p0_per_m2.mean())
