"""The development curve and the spread of ages within stages, from an incubation experiment.

The curve's coefficients are always in the order of `species.CURVES["stage_age"]`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.eggs.cohorts import MIN_DEVELOPMENT_CV, ends_from_means_h, stage_probabilities
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import Fit, FitError, fit_linear, fit_nonlinear

MIN_MEAN_AGES = 6
MIN_STAGES = 3
MIN_TEMPERATURE_SPAN_C = 1.0
# The chance that an egg is put in any one stage by mistake. Without it, one such egg would set the whole spread.
MISSTAGING_CHANCE = 1e-4
# Keeps exp() finite for a hopeless starting value.
_MAX_LOG_SCALE = 50
# The stage model's parameters: the log of the scale at the mean temperature, the other coefficients, and the log of CV.
_PARAMETER_BOUNDS = [(-10, 15), (-1, 1), (-3, 3), (-5, 10), (np.log(MIN_DEVELOPMENT_CV), 0)]
_STARTING_CV = 0.2
# The step for numerical derivatives.
_STEP = 1e-5

TOO_FEW_AGES = message_type(
    "incubation.too_few_ages",
    "The curve needs {min_ages} mean ages, of at least {min_stages} stages, at temperatures that are {min_span_c:g} °C "
    "or more apart. Mean ages given: {ages}. Stages given: {stages}. Their temperatures span {span_c:g} °C.",
)
CURVE_NOT_FITTED = message_type(
    "incubation.not_fitted", "The curve cannot be fitted. {cause} It needs several stages at each temperature."
)


@dataclass(frozen=True)
class StageModel:
    """A development curve, with the CV of age within a stage."""

    coefficients: FloatArray
    # NaN if the fit does not measure it.
    cv: float
    # The standard error of each of `values`, or NaN.
    se: FloatArray

    @property
    def values(self) -> list[float]:
        """The coefficients, and then the CV."""
        return [*self.coefficients.tolist(), self.cv]

    @property
    def temperature_rate(self) -> float:
        """The change in the logarithm of age for each °C. It is negative if eggs develop faster when warm."""
        return float(self.coefficients[1])


def mean_age_h(coefficients: FloatArray, temperature_c: FloatArray, stage: FloatArray) -> FloatArray:
    """Return the mean age of a stage at a temperature, by Lo (1985, Eq. 3). Stages are numbered from 1."""
    scale_h, temperature_rate, stage_rate, stage_power = coefficients
    return scale_h * np.exp(temperature_rate * temperature_c + stage_rate * stage) * stage**stage_power


def fit_mean_ages(temperature_c: FloatArray, stage: FloatArray, age_h: FloatArray) -> Fit:
    """Fit Lo's (1985) Eq. 3 by least squares on the hours, which reproduces her Eq. 4. Raises EstimateError."""
    _check_enough_ages(temperature_c, stage)
    # The logarithm of the curve is linear in these columns.
    design = np.column_stack([np.ones(len(stage)), temperature_c, stage, np.log(stage)])

    def fitted_and_jacobian(coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        fitted_h = mean_age_h(coefficients, temperature_c, stage)
        return fitted_h, design * fitted_h[:, None] / [coefficients[0], 1, 1, 1]

    try:
        log_scale, *other_coefficients = fit_linear(design, np.log(age_h)).coefficients
        start = np.array([np.exp(min(log_scale, _MAX_LOG_SCALE)), *other_coefficients])
        return fit_nonlinear(fitted_and_jacobian, start, age_h)
    except FitError as error:
        raise EstimateError(CURVE_NOT_FITTED(cause=error)) from None


def _check_enough_ages(temperature_c: FloatArray, stage: FloatArray) -> None:
    stage_count = len(set(stage))
    span_c = float(np.ptp(temperature_c)) if len(stage) else 0.0
    if stage_count < MIN_STAGES or len(stage) < MIN_MEAN_AGES or span_c < MIN_TEMPERATURE_SPAN_C:
        message = TOO_FEW_AGES(
            min_ages=MIN_MEAN_AGES,
            min_stages=MIN_STAGES,
            min_span_c=MIN_TEMPERATURE_SPAN_C,
            ages=len(stage),
            stages=stage_count,
            span_c=span_c,
        )
        raise EstimateError(message)


def mean_ages_from_counts(counts: pd.DataFrame) -> pd.DataFrame:
    """Return each stage's mean `age_h` at each `temperature_c`, from the `eggs` of each `stage` in timed samples.

    A sample's age is weighted by the stage's share of that sample, and by the hours that the sample stands for.
    """
    sample_key = ["temperature_c", "age_h"]
    samples = counts.groupby(sample_key, as_index=False).eggs.sum()
    samples = samples[samples.eggs > 0]
    samples["hours"] = samples.groupby("temperature_c").age_h.transform(_hours_represented)
    rows = counts[counts.eggs > 0].merge(samples, on=sample_key, suffixes=("", "_of_sample"))
    rows["weight"] = rows.eggs / rows.eggs_of_sample * rows.hours
    rows["weighted_age_h"] = rows.weight * rows.age_h
    sums = rows.groupby(["temperature_c", "stage"], as_index=False)[["weight", "weighted_age_h"]].sum()
    return sums[["temperature_c", "stage"]].assign(age_h=sums.weighted_age_h / sums.weight)


def _hours_represented(sample_ages_h: pd.Series) -> FloatArray | float:
    return np.gradient(sample_ages_h) if len(sample_ages_h) > 1 else 1.0


def shares_by_stage(
    coefficients: FloatArray, cv: float, stage_count: int, temperature_c: FloatArray, age_h: FloatArray
) -> FloatArray:
    """Return each stage's share of the unhatched eggs in each sample (rows), by the estimator's own ageing model."""
    means_h = mean_age_h(coefficients, temperature_c[:, None], np.arange(1.0, stage_count + 1))
    chance = np.maximum(stage_probabilities(age_h[:, None], ends_from_means_h(means_h), cv)[:, 0], 0)
    # If every egg should have hatched, any that are left are in the last stage.
    chance[:, -1] += 1e-12
    shares = chance / chance.sum(axis=1, keepdims=True)
    return (shares + MISSTAGING_CHANCE) / (1 + stage_count * MISSTAGING_CHANCE)


def fit_stage_model(temperature_c: FloatArray, age_h: FloatArray, eggs: FloatArray, start: FloatArray) -> StageModel:
    """Fit the curve and the CV to samples (rows) that were counted by stage, by multinomial likelihood.

    `start` holds the coefficients of a curve through the mean ages. The errors allow for overdispersion.
    """
    # Measuring temperature from its mean keeps the scale and the temperature rate nearly uncorrelated.
    mean_c = float(temperature_c.mean())

    def coefficients_and_cv(parameters: FloatArray) -> FloatArray:
        scale_h = np.exp(parameters[0] - parameters[1] * mean_c)
        return np.array([scale_h, *parameters[1:4], np.exp(parameters[4])])

    def log_shares(parameters: FloatArray) -> FloatArray:
        values = coefficients_and_cv(parameters)
        return np.log(shares_by_stage(values[:-1], values[-1], eggs.shape[1], temperature_c, age_h))

    def negative_log_likelihood(parameters: FloatArray) -> float:
        return float(-(eggs * log_shares(parameters)).sum() / eggs.sum())

    first_parameters = [np.log(start[0]) + start[1] * mean_c, *start[1:], np.log(_STARTING_CV)]
    best = minimize(negative_log_likelihood, first_parameters, bounds=_PARAMETER_BOUNDS, tol=1e-12).x
    values = coefficients_and_cv(best)

    steps = _STEP * np.eye(len(best))
    slopes = np.array([log_shares(best + step) - log_shares(best - step) for step in steps]) / (2 * _STEP)
    jacobian = np.array([coefficients_and_cv(best + step) - values for step in steps]).T / _STEP
    se = _sandwich_errors(eggs, np.exp(log_shares(best)), slopes, jacobian)
    return StageModel(values[:-1], float(values[-1]), se)


def _sandwich_errors(eggs: FloatArray, shares: FloatArray, slopes: FloatArray, jacobian: FloatArray) -> FloatArray:
    """Return standard errors that take the samples, and not the eggs, as independent.

    Args:
        eggs: The counts, by sample and stage.
        shares: The fitted shares, by sample and stage.
        slopes: The derivatives of the logarithms of the shares, by parameter, sample and stage.
        jacobian: The derivatives of the reported values (rows) by the parameters.
    """
    expected_eggs = shares * eggs.sum(axis=1, keepdims=True)
    information = np.einsum("ans,bns,ns->ab", slopes, slopes, expected_eggs)
    scores_by_sample = (slopes * eggs).sum(axis=2)
    influence = jacobian @ np.linalg.pinv(information) @ scores_by_sample
    small_sample_factor = np.sqrt(len(eggs) / max(len(eggs) - len(slopes), 1))
    return np.linalg.norm(influence * small_sample_factor, axis=1)
