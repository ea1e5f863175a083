"""Batch fecundity on ovary-free weight (Hunter, Lo and Leong 1985)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.methods.statistics.estimates import FloatArray, IntArray
from estimation.methods.statistics.regression import Fit, FitError, fit_linear, fit_nonlinear

MIN_TRAWLS = 5


@dataclass(frozen=True)
class FecundityLine:
    form: str
    fit: Fit

    def at(self, weight_g: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Eggs per batch, and their derivatives by the two coefficients."""
        return _curve(self.form, self.fit.coefficients, weight_g)


def batches_from_samples(fish: pd.DataFrame, ovary_samples: pd.DataFrame) -> pd.Series:
    """For each fish, the mean over her tissue samples of oocytes per gram, times her ovary's weight."""
    per_g = ovary_samples.assign(oocytes_per_g=ovary_samples.hydrated_oocytes / ovary_samples.sample_weight_g)
    means = per_g.groupby(["trawl", "fish"]).oocytes_per_g.mean()
    return means.reindex(pd.MultiIndex.from_frame(fish[["trawl", "fish"]])).to_numpy() * fish.gonad_weight_g


def fit_fecundity(form: str, weight_g: FloatArray, batch: FloatArray) -> FecundityLine:
    """a + b·w, the same weighted, a·w^b or a·exp(b·w); all with additive errors."""
    design = np.column_stack([np.ones(len(weight_g)), weight_g])
    line = fit_linear(design, batch)
    if form == "linear":
        return FecundityLine(form, line)
    if form == "weighted":
        sd = design @ fit_linear(design, np.abs(batch - design @ line.coefficients)).coefficients
        # The fitted scatter can reach zero at one end, which would give one female all the weight.
        return FecundityLine(form, fit_linear(design, batch, np.maximum(sd, max(sd.mean() / 4, 1e-9)) ** -2.0))
    mean_g = weight_g.mean()
    start = [batch.mean() / mean_g, 1] if form == "power" else [batch.mean() / np.e, 1 / mean_g]
    return FecundityLine(form, fit_nonlinear(lambda c: _curve(form, c, weight_g), np.array(start), batch))


def with_errors_by_trawl(
    line: FecundityLine, weight_g: FloatArray, batch: FloatArray, trawl: IntArray
) -> FecundityLine:
    """With the jackknife's covariance, because one trawl's females are alike. Too few trawls leave it as it is."""
    trawls = trawl.max() + 1
    if trawls < MIN_TRAWLS:
        return line
    try:
        fits = [fit_fecundity(line.form, weight_g[trawl != out], batch[trawl != out]) for out in range(trawls)]
    except FitError:
        return line
    # A curve's coefficients can swing widely while the curve hardly moves, so they are taken by their effect.
    fitted, gradient = line.at(weight_g)
    scale = np.linalg.norm(gradient, axis=0)
    moved = np.column_stack([other.at(weight_g)[0] - fitted for other in fits])
    covariance = (trawls - 1) * np.cov(np.linalg.lstsq(gradient / scale, moved)[0] / scale[:, None], bias=True)
    return replace(line, fit=replace(line.fit, covariance=covariance))


def _curve(form: str, coefficients: FloatArray, weight_g: FloatArray) -> tuple[FloatArray, FloatArray]:
    a, b = coefficients
    if form in ("linear", "weighted"):
        return a + b * weight_g, np.column_stack([np.ones(len(weight_g)), weight_g])
    x = np.log(np.where(weight_g > 0, weight_g, np.nan)) if form == "power" else weight_g
    growth = np.exp(np.minimum(b * x, 100))
    return a * growth, np.column_stack([growth, a * growth * x])
