"""How precisely batch fecundity is measured. The equations are those of Hunter, Lo and Leong (1985).

θ (`theta`) is the variance between the tissue samples of one ovary, divided by the variance of the true batches about
the regression.
"""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from estimation.methods.daily.adults.fecundity import fit_fecundity
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.methods.statistics.regression import Fit, fit_linear
from estimation.workbench.anova import indicators

CurveForm: TypeAlias = Literal["linear", "logarithmic", "power", "exponential"]

FORMULAS: dict[CurveForm, str] = {
    "linear": "a + b·w",
    "logarithmic": "a + b·ln w",
    "power": "a·w^b",
    "exponential": "a·exp(b·w)",
}
MIN_SAMPLES_PER_OVARY = 2
MAX_SAMPLES_PER_OVARY = 30
# A regression with two coefficients has a residual variance only with this many females.
MIN_FEMALES_FOR_VARIANCE = 3


class FittedCurve(NamedTuple):
    """A regression of batch fecundity on weight, and the batches that it predicts at some weights."""

    fit: Fit
    predicted_batch: FloatArray


def fit_curve(form: CurveForm, weight_g: FloatArray, batch: FloatArray, predict_at_g: FloatArray) -> FittedCurve:
    """Fit one of the four curves by least squares. Raises FitError."""
    if form == "logarithmic":
        return fit_curve("linear", np.log(weight_g), batch, np.log(predict_at_g))
    regression = fit_fecundity(form, weight_g, batch)
    return FittedCurve(regression.fit, regression.at(predict_at_g)[0])


def within_ovary_variance(fish: pd.Series, batch: pd.Series) -> float | None:
    """Return Eq. 5, from each tissue sample's own estimate of the batch. None if no ovary has two samples."""
    degrees_of_freedom = len(fish) - fish.nunique()
    if degrees_of_freedom == 0:
        return None
    deviations = batch - batch.groupby(fish).transform("mean")
    return float((deviations**2).sum() / degrees_of_freedom)


def inflation(theta: float, samples: float) -> float:
    """Return K of Eq. 9: the variance about the regression, relative to that if whole ovaries were counted."""
    return 1 + theta / samples


def best_samples(theta: float, funds: float, fish_cost: float) -> int | None:
    """Return the tissue samples per ovary that minimise Eq. 8, or None if the funds pay for too few fish.

    The unit of `funds` and of `fish_cost` is the cost of one tissue sample.
    """
    variance_by_samples = {}
    for samples in range(MIN_SAMPLES_PER_OVARY, MAX_SAMPLES_PER_OVARY + 1):
        fish = funds / (fish_cost + samples)
        if fish > 2:
            about_regression = inflation(theta, samples) ** 2 / (fish - 2)
            within_ovaries = (theta / samples) ** 2 / (fish * (samples - 1))
            variance_by_samples[samples] = about_regression + within_ovaries
    return min(variance_by_samples, key=variance_by_samples.__getitem__, default=None)


def cv_of_mean_batch(females: float, residual_sd: float, mean_batch: float, weight_offset_sd: float) -> float:
    """Return Eq. 10, at a weight that is `weight_offset_sd` standard deviations from the females' mean weight."""
    return residual_sd / mean_batch * math.sqrt(1 / females + weight_offset_sd**2 / (females - 1))


def females_for(target_cv: float, residual_sd: float, mean_batch: float, weight_offset_sd: float) -> int:
    """Return the smallest number of females for which `cv_of_mean_batch` reaches the target."""
    # Eq. 10 with n in place of n − 1 can be solved directly. The exact answer is at most 2 above that.
    approximate = (1 + weight_offset_sd**2) * (residual_sd / mean_batch / target_cv) ** 2
    lower_bound = max(math.floor(approximate), MIN_FEMALES_FOR_VARIANCE)
    for females in (lower_bound, lower_bound + 1):
        if cv_of_mean_batch(females, residual_sd, mean_batch, weight_offset_sd) <= target_cv:
            return females
    return lower_bound + 2


def adjusted_means(group: pd.Series, weight_g: FloatArray, batch: FloatArray) -> list[Estimate]:
    """Return each group's batch at the mean weight of all females, by a common slope, in the order of `group`."""
    fit = fit_linear(np.column_stack([indicators(group), weight_g - weight_g.mean()]), batch)
    # The last coefficient is the slope.
    means = fit.coefficients[:-1]
    variances = np.diag(fit.covariance)[:-1]
    return [
        Estimate(float(mean), float(variance), fit.degrees_of_freedom)
        for mean, variance in zip(means, variances, strict=True)
    ]
