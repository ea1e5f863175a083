"""The development curve and the spread of ages within stages, from an incubation experiment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.eggs.cohorts import NARROWEST_CV, ends_from_means_h, stage_probabilities
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import Fit, FitError, fit_linear, fit_nonlinear

# An egg staged wrongly must not set the whole spread.
STRAY_CHANCE = 1e-4
LEAST_SPAN_C = 1.0


@dataclass(frozen=True)
class StageModel:
    # In the order of `species.CURVES["stage_age"]`.
    coefficients: FloatArray
    cv: float
    # Of the coefficients and then the CV.
    se: FloatArray


def mean_age_h(coefficients: FloatArray, temperature_c: FloatArray, stage: FloatArray) -> FloatArray:
    scale_h, temperature_rate, stage_rate, stage_power = coefficients
    return scale_h * np.exp(temperature_rate * temperature_c + stage_rate * stage) * stage**stage_power


def fit_mean_ages(temperature_c: FloatArray, stage: FloatArray, age_h: FloatArray) -> Fit:
    """Lo's (1985) Eq. 3, by least squares on the hours. That reproduces her Eq. 4."""
    if len(set(stage)) < 3 or len(stage) < 6 or np.ptp(temperature_c) < LEAST_SPAN_C:
        raise EstimateError(
            f"The curve needs 6 mean ages, of at least 3 stages, at temperatures {LEAST_SPAN_C:g} °C or more apart. "
            "There are "
            f"{len(stage)}, of {len(set(stage))} stages, spanning {np.ptp(temperature_c) if len(stage) else 0:g} °C."
        )
    design = np.column_stack([np.ones(len(stage)), temperature_c, stage, np.log(stage)])

    def curve(coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        fitted = mean_age_h(coefficients, temperature_c, stage)
        return fitted, design * fitted[:, None] / [coefficients[0], 1, 1, 1]

    try:
        first, *rest = fit_linear(design, np.log(age_h)).coefficients
        return fit_nonlinear(curve, np.array([np.exp(min(first, 50)), *rest]), age_h)
    except FitError as error:
        raise EstimateError(
            f"The curve cannot be fitted: {error}. It needs several stages at each temperature."
        ) from None


def means_of_counts(counts: pd.DataFrame) -> pd.DataFrame:
    """Each stage's mean age at each temperature, weighted by its share of each sample and that sample's hours."""
    samples = counts.groupby(["temperature_c", "age_h"], as_index=False).eggs.sum()
    samples = samples[samples.eggs > 0]
    samples["hours"] = samples.groupby("temperature_c").age_h.transform(lambda h: np.gradient(h) if len(h) > 1 else 1.0)
    joined = counts[counts.eggs > 0].merge(samples, on=["temperature_c", "age_h"], suffixes=("", "_of_sample"))
    weight = joined.eggs / joined.eggs_of_sample * joined.hours
    sums = (
        joined.assign(weight=weight, age_h=weight * joined.age_h)
        .groupby(["temperature_c", "stage"], as_index=False)
        .sum()
    )
    return sums.assign(age_h=sums.age_h / sums.weight)[["temperature_c", "stage", "age_h"]]


def shares_by_stage(
    coefficients: FloatArray, cv: float, stages: int, temperature_c: FloatArray, age_h: FloatArray
) -> FloatArray:
    """Of the unhatched eggs in each sample (rows), by the model that the estimator ages eggs with."""
    ends_h = ends_from_means_h(mean_age_h(coefficients, temperature_c[:, None], np.arange(1.0, stages + 1)))
    chance = np.maximum(stage_probabilities(age_h[:, None], ends_h, cv)[:, 0], 0)
    chance[:, -1] += 1e-12
    return (chance / chance.sum(axis=1, keepdims=True) + STRAY_CHANCE) / (1 + stages * STRAY_CHANCE)


def fit_stage_model(temperature_c: FloatArray, age_h: FloatArray, eggs: FloatArray, start: FloatArray) -> StageModel:
    """By multinomial likelihood, for samples (rows) counted by stage. The errors allow for overdispersion."""
    middle_c, stages = float(temperature_c.mean()), eggs.shape[1]

    def unpacked(values: FloatArray) -> FloatArray:
        return np.array([np.exp(values[0] - values[1] * middle_c), *values[1:4], np.exp(values[4])])

    def log_shares(values: FloatArray) -> FloatArray:
        *coefficients, cv = unpacked(values)
        return np.log(shares_by_stage(np.array(coefficients), cv, stages, temperature_c, age_h))

    first = [np.log(start[0]) + start[1] * middle_c, *start[1:], np.log(0.2)]
    bounds = [(-10, 15), (-1, 1), (-3, 3), (-5, 10), (np.log(NARROWEST_CV), 0)]
    best = minimize(lambda values: -(eggs * log_shares(values)).sum() / eggs.sum(), first, bounds=bounds, tol=1e-12).x
    steps, shares = 1e-5 * np.eye(5), np.exp(log_shares(best))
    slopes = np.array([log_shares(best + step) - log_shares(best - step) for step in steps]) / 2e-5
    inverse = np.linalg.pinv(np.einsum("ans,bns,ns->ab", slopes, slopes, shares * eggs.sum(axis=1, keepdims=True)))
    scores = (slopes * eggs).sum(axis=2)
    gradient = np.array([unpacked(best + step) - unpacked(best) for step in steps]).T / 1e-5
    errors = gradient @ inverse @ scores * np.sqrt(len(eggs) / max(len(eggs) - 5, 1))
    return StageModel(unpacked(best)[:4], float(unpacked(best)[4]), np.linalg.norm(errors, axis=1))
