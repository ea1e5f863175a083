"""The regression of batch fecundity on ovary-free weight (Hunter, Lo and Leong 1985)."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epmsite.text import message_type
from estimation.methods.statistics.estimates import FloatArray, IntArray
from estimation.methods.statistics.log_link import Family, fit_log_link, log_link_lines
from estimation.methods.statistics.regression import Fit, FitError, fit_linear, fit_nonlinear, weighted_lines

# With fewer trawls, the jackknife's covariance is itself too uncertain to use.
MIN_JACKKNIFE_TRAWLS = 5
# Keeps a trial step of the nonlinear fit from overflowing.
MAX_EXPONENT = 100
# The forms that are fitted with a log link, and the distribution of the batches in each.
LOG_LINK_FORMS: dict[str, Family] = {
    "gamma": "gamma",
    "gamma_power": "gamma",
    "negative_binomial": "negative_binomial",
}
# What `automatic` uses if the straight line is not above zero. docs/method.md compares the candidates.
POSITIVE_FORM = "gamma_power"
_POWER_FORMS = ("power", "gamma_power")

WEIGHT_NOT_POSITIVE = message_type(
    "fit.weight_not_positive", "An ovary-free weight is not above 0, so it has no logarithm."
)


@dataclass(frozen=True)
class FecundityRegression:
    """A fitted regression. `form` is a value of the setting `fecundity_line`, but never "automatic"."""

    form: str
    fit: Fit

    def at(self, weight_g: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the eggs per batch at each ovary-free weight, and their derivatives by the two coefficients."""
        return _curve(self.form, self.fit.coefficients, weight_g)


def batches_from_samples(fish: pd.DataFrame, ovary_samples: pd.DataFrame) -> pd.Series:
    """Return each fish's batch: the mean oocytes per gram of her tissue samples, times the weight of her ovary."""
    samples = ovary_samples.assign(oocytes_per_g=ovary_samples.hydrated_oocytes / ovary_samples.sample_weight_g)
    mean_per_g = samples.groupby(["trawl", "fish"]).oocytes_per_g.mean()
    fish_keys = pd.MultiIndex.from_frame(fish[["trawl", "fish"]])
    return mean_per_g.reindex(fish_keys).to_numpy() * fish.gonad_weight_g


def fit_fecundity(form: str, weight_g: FloatArray, batch: FloatArray) -> FecundityRegression:
    """Fit batch fecundity to ovary-free weight, w.

    Args:
        form: "linear" is a + b·w, and "weighted" is the same with a variance that changes with weight.
            "power" is a·w^b, and "exponential" is a·exp(b·w). These four have additive errors.
            "gamma" and "negative_binomial" are exp(a + b·w), and "gamma_power" is exp(a + b·ln w).
        weight_g: The ovary-free weight of each hydrated female.
        batch: The eggs in her batch.

    Raises:
        FitError: If the females are too few or too alike, or if the fit does not converge.
    """
    if form in _POWER_FORMS and (weight_g <= 0).any():
        raise FitError(WEIGHT_NOT_POSITIVE())
    if form in LOG_LINK_FORMS:
        return FecundityRegression(form, fit_log_link(LOG_LINK_FORMS[form], _predictor(form, weight_g), batch))
    design = _straight_line_design(weight_g)
    straight_line = fit_linear(design, batch)
    if form == "linear":
        return FecundityRegression(form, straight_line)
    if form == "weighted":
        absolute_residuals = np.abs(batch - design @ straight_line.coefficients)
        scatter = design @ fit_linear(design, absolute_residuals).coefficients
        # The fitted scatter can reach zero at one end, which would give one female all the weight.
        min_scatter = max(scatter.mean() / 4, 1e-9)
        return FecundityRegression(form, fit_linear(design, batch, weights=np.maximum(scatter, min_scatter) ** -2.0))

    # Each curve starts through the mean female, with fecundity proportional to weight there.
    mean_g = weight_g.mean()
    start = [batch.mean() / mean_g, 1] if form == "power" else [batch.mean() / np.e, 1 / mean_g]
    fit = fit_nonlinear(lambda coefficients: _curve(form, coefficients, weight_g), np.array(start), batch)
    return FecundityRegression(form, fit)


def with_errors_by_trawl(
    regression: FecundityRegression, weight_g: FloatArray, batch: FloatArray, trawl_number: IntArray
) -> FecundityRegression:
    """Return the regression with the covariance of a jackknife over trawls, because one trawl's females are alike.

    It is returned unchanged if there are too few trawls, or if a fit without one of them fails.
    """
    trawl_count = trawl_number.max() + 1
    if trawl_count < MIN_JACKKNIFE_TRAWLS:
        return regression
    fitted, gradient = regression.at(weight_g)
    is_kept = trawl_number != np.arange(trawl_count)[:, None]
    at_g = np.broadcast_to(weight_g, is_kept.shape)
    fitted_changes = refitted_batches(regression.form, weight_g, batch, is_kept.astype(float), at_g) - fitted
    if np.isnan(fitted_changes).any():
        return regression

    # A curve's coefficients can swing widely while the curve hardly moves. So each refit is expressed as the change in
    # the coefficients that would move the fitted values as far, if the curve were linear in them.
    scale = np.linalg.norm(gradient, axis=0)
    coefficient_changes = np.linalg.lstsq(gradient / scale, fitted_changes.T)[0] / scale[:, None]
    covariance = (trawl_count - 1) * np.cov(coefficient_changes, bias=True)
    return replace(regression, fit=replace(regression.fit, covariance=covariance))


def refitted_batches(
    form: str, weight_g: FloatArray, batch: FloatArray, times_drawn: FloatArray, at_g: FloatArray
) -> FloatArray:
    """Fit the regression once for each replicate of a bootstrap or a jackknife, and return its batches.

    A failed fit gives NaN.

    Args:
        form: As in `fit_fecundity`.
        weight_g: The ovary-free weight of each hydrated female.
        batch: The eggs in her batch.
        times_drawn: How often she (a column) counts in each replicate (a row).
        at_g: The ovary-free weights to predict at, with a row for each replicate.
    """
    if form == "linear":
        intercept, slope = weighted_lines(weight_g, batch, times_drawn)
        return intercept + slope * at_g
    if form in LOG_LINK_FORMS:
        intercept, slope = log_link_lines(LOG_LINK_FORMS[form], _predictor(form, weight_g), batch, times_drawn)
        return np.exp(np.minimum(intercept + slope * _predictor(form, at_g), MAX_EXPONENT))
    batches = np.full(at_g.shape, np.nan)
    for replicate, repeats in enumerate(times_drawn.astype(np.intp)):
        with suppress(FitError):
            regression = fit_fecundity(form, weight_g.repeat(repeats), batch.repeat(repeats))
            batches[replicate], _ = regression.at(at_g[replicate])
    return batches


def _predictor(form: str, weight_g: FloatArray) -> FloatArray:
    """Return what the logarithm of a curve is linear in: weight, or for a power curve its logarithm."""
    if form in _POWER_FORMS:
        return np.log(np.where(weight_g > 0, weight_g, np.nan))
    return weight_g


def _straight_line_design(weight_g: FloatArray) -> FloatArray:
    return np.column_stack([np.ones(len(weight_g)), weight_g])


def _curve(form: str, coefficients: FloatArray, weight_g: FloatArray) -> tuple[FloatArray, FloatArray]:
    a, b = coefficients
    if form in ("linear", "weighted"):
        return a + b * weight_g, _straight_line_design(weight_g)
    x = _predictor(form, weight_g)
    if form in LOG_LINK_FORMS:
        batch = np.exp(np.minimum(a + b * x, MAX_EXPONENT))
        return batch, np.column_stack([batch, batch * x])
    growth = np.exp(np.minimum(b * x, MAX_EXPONENT))
    return a * growth, np.column_stack([growth, a * growth * x])
