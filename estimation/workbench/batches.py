"""How well batch fecundity is measured (Hunter, Lo and Leong 1985)."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import ndtr

from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.adults.fecundity import fit_fecundity
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.methods.statistics.regression import Fit, fit_linear
from estimation.workbench.anova import indicators

CURVES = {"linear": "a + b·w", "logarithmic": "a + b·ln w", "power": "a·w^b", "exponential": "a·exp(b·w)"}
MAX_SAMPLES = 30


def fit_curve(form: str, weight_g: FloatArray, batch: FloatArray, at_g: FloatArray) -> tuple[Fit, FloatArray]:
    """One of the four curves, and its batches at other weights."""
    if form == "logarithmic":
        weight_g, at_g, form = np.log(weight_g), np.log(at_g), "linear"
    line = fit_fecundity(form, weight_g, batch)
    return line.fit, line.at(at_g)[0]


def within_ovary_variance(fish: pd.Series, batch: pd.Series) -> float | None:
    """Eq. 5, from each tissue sample's own estimate of the batch. None if no ovary has two."""
    degrees_of_freedom = len(fish) - fish.nunique()
    return (
        float(((batch - batch.groupby(fish).transform("mean")) ** 2).sum() / degrees_of_freedom)
        if degrees_of_freedom
        else None
    )


def inflation(theta: float, samples: float) -> float:
    """K of Eq. 9: the variance about the line, over what counting whole ovaries would leave."""
    return 1 + theta / samples


def best_samples(theta: float, funds: float, fish_cost: float) -> int | None:
    """The tissue samples per ovary that minimise Eq. 8. Funds and a fish's cost are in tissue samples."""

    def variance(samples: int) -> float:
        fish = funds / (fish_cost + samples)
        return inflation(theta, samples) ** 2 / (fish - 2) + (theta / samples) ** 2 / (fish * (samples - 1))

    return min((m for m in range(2, MAX_SAMPLES + 1) if funds / (fish_cost + m) > 2), key=variance, default=None)


def cv_of_mean_batch(females: float, sd: float, batch: float, off_centre: float) -> float:
    """Eq. 10, at a weight `off_centre` standard deviations from the sample's mean."""
    return sd / batch * math.sqrt(1 / females + off_centre**2 / (females - 1))


def females_for(target_cv: float, sd: float, batch: float, off_centre: float) -> int:
    least = max(math.floor((1 + off_centre**2) * (sd / batch / target_cv) ** 2), 3)
    return next(
        n for n in range(least, least + 3) if n == least + 2 or cv_of_mean_batch(n, sd, batch, off_centre) <= target_cv
    )


def adjusted_means(group: pd.Series, weight_g: FloatArray, batch: FloatArray) -> list[Estimate]:
    """Each group's batch at the mean weight of all, by a common slope. In the order of `group.unique()`."""
    fit = fit_linear(np.column_stack([indicators(group), weight_g - weight_g.mean()]), batch)
    return [
        Estimate(float(value), float(variance), fit.degrees_of_freedom)
        for value, variance in zip(fit.coefficients[:-1], np.diag(fit.covariance), strict=False)
    ]


@dataclass(frozen=True)
class Modes:
    # Oocytes in each size class by the fit: the smaller mode, and the advanced one.
    expected: FloatArray
    advanced_mm: float
    advanced_oocytes: float


def advanced_mode(diameter_mm: FloatArray, oocytes: FloatArray) -> Modes:
    """Two normal curves through rising, evenly spaced size classes. The smaller may be cut off by the first class."""
    if np.count_nonzero(oocytes) < 6 or oocytes.sum() < 50:
        raise EstimateError("it needs 50 oocytes in at least 6 size classes, starting below the advanced ones")
    width_mm = float(np.diff(diameter_mm).min())
    edges_mm = np.append(diameter_mm, diameter_mm[-1] + width_mm) - width_mm / 2

    def expected(values: FloatArray) -> FloatArray:
        shares = np.diff(ndtr((edges_mm - values[:2, None]) / values[2:4, None])) + 1e-12
        return oocytes.sum() * np.array([[1 - values[4]], [values[4]]]) * shares / shares.sum(axis=1, keepdims=True)

    low, span = float(edges_mm[0]), float(np.ptp(edges_mm))
    bounds = [(low - span, low + span), (low, low + span), *[(width_mm / 3, span)] * 2, (0.001, 0.999)]
    starts = ([low + 0.1 * span, low + at * span, span / 6, span / 8, 0.4] for at in (0.5, 0.7, 0.9))
    fits = (minimize(lambda v: -oocytes @ np.log(expected(v).sum(axis=0)), start, bounds=bounds) for start in starts)
    best = min(fits, key=lambda fit: fit.fun).x
    found, total = expected(best), expected(best).sum(axis=0)
    peak = int(found[1].argmax())
    has_valley = peak > 0 and total[:peak].min() < 0.8 * min(total[peak], total[: int(total[:peak].argmin()) + 1].max())
    if not has_valley or found[1].sum() < 10:
        raise EstimateError(
            "its advanced oocytes form no mode of their own; it needs a riper ovary, or smaller oocytes measured too"
        )
    return Modes(found, float(best[1]), float(found[1].sum()))
