"""The diagnostic of how patchy the eggs are at each age.

It gives the negative binomial's k by age, as Smith and Hewitt (1985) do, but by the method of moments.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import Message, message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.residuals import age_bands
from estimation.methods.daily.diagnostics.verdict import INTERVAL_IS_ROUGH, Details, Outcome, column
from estimation.methods.daily.result import Verdict

MIN_SAMPLES = 10
# Of the mean density of the youngest eggs.
MAX_CV = 0.5
# Below this k, a normal interval is a poor description of the error.
VERY_PATCHY_K = 1

TOO_FEW_SAMPLES = message_type("dispersion.too_few", "No age has both eggs and at least {minimum} tows.")
K_OF_YOUNGEST = message_type("dispersion.k_youngest", "For the youngest eggs, k is {k:.2f}.")
K_OF_YOUNGEST_TOO_LARGE = message_type("dispersion.no_k_youngest", "For the youngest eggs, k is too large to measure.")
K_OF_OLDEST = message_type("dispersion.k_oldest", "For the oldest eggs, k is {k:.2f}.")
K_OF_OLDEST_TOO_LARGE = message_type("dispersion.no_k_oldest", "For the oldest eggs, k is too large to measure.")
MEANING_AND_CV = message_type(
    "dispersion.meaning_and_cv", "A smaller k means patchier eggs. The mean of the youngest eggs has a CV of {cv:.0%}."
)
PATCHES_DECIDE_CURVE = message_type(
    "dispersion.patches_decide_curve",
    "A few patches of eggs decide the curve at {ages} h. Raise the youngest age, "
    "or use the setting “Source of Z” to draw Z toward a stated value or earlier surveys.",
)
PATCHES_DECIDE_PRODUCTION = message_type(
    "dispersion.patches_decide_production", "A few patches of eggs decide the production. Check those tows."
)
USE_SKEWED_INTERVALS = message_type(
    "dispersion.use_skewed",
    "For eggs as patchy as these, the upper limit of a normal interval is too low. "
    "Choose skewed intervals, or a bootstrap.",
)


class _AgeSamples(NamedTuple):
    """The densities of the eggs of one age band or stage, and the area that was sampled for each."""

    name: str
    eggs_per_m2: pd.Series
    sampled_m2: pd.Series


class _Dispersion(NamedTuple):
    """One row of the table, in the order of its columns."""

    name: str
    samples: int
    mean_per_m2: float
    # None if the eggs vary no more than Poisson counts would.
    k: float | None
    cv_of_mean: float


def check_dispersion(analysis: Analysis) -> Outcome:
    """Judge whether the youngest eggs are so patchy that a few tows decide the estimate."""
    dispersions = [
        _dispersion(samples)
        for samples in _samples_by_age(analysis)
        if len(samples.eggs_per_m2) >= MIN_SAMPLES and samples.eggs_per_m2.any()
    ]
    if not dispersions:
        return Outcome(Verdict.UNTESTED, TOO_FEW_SAMPLES(minimum=MIN_SAMPLES), INTERVAL_IS_ROUGH())

    has_daily_peak = analysis.cruise.species.has_daily_peak
    youngest = dispersions[0]
    finding = _finding(dispersions)
    details = _details(dispersions, _("Age (h)") if has_daily_peak else _("Stage"))
    if youngest.cv_of_mean > MAX_CV:
        next_step = PATCHES_DECIDE_CURVE(ages=youngest.name) if has_daily_peak else PATCHES_DECIDE_PRODUCTION()
        return Outcome(Verdict.CHECK, finding, next_step, details)
    has_normal_intervals = analysis.settings.intervals == "normal" and not analysis.settings.bootstrap
    if has_normal_intervals and youngest.k and youngest.k < VERY_PATCHY_K:
        return Outcome(Verdict.PASS, finding, USE_SKEWED_INTERVALS(), details)
    return Outcome(Verdict.PASS, finding, details=details)


def _samples_by_age(analysis: Analysis) -> Iterator[_AgeSamples]:
    """Yield the samples by band of age, or by stage for a species whose eggs have no age."""
    species = analysis.cruise.species
    if species.has_daily_peak:
        for ages, band in age_bands(analysis.production.observations):
            yield _AgeSamples(ages, band.eggs_per_m2, band.effective_area_m2 * band.present)
        return
    sampled_m2 = analysis.counts.effective_area_m2
    for stage, eggs in zip(species.stages, analysis.counts.staged.T, strict=True):
        eggs_per_m2 = pd.Series(eggs / sampled_m2).dropna()
        yield _AgeSamples(stage, eggs_per_m2, pd.Series(sampled_m2)[eggs_per_m2.index])


def _dispersion(samples: _AgeSamples) -> _Dispersion:
    """Solve variance = mean / area + mean² / k, which holds for the density of a negative binomial count."""
    count = len(samples.eggs_per_m2)
    mean = float(samples.eggs_per_m2.mean())
    variance = float(samples.eggs_per_m2.var())
    poisson_variance = mean * float((1 / samples.sampled_m2).mean())
    excess_variance = variance - poisson_variance
    k = mean**2 / excess_variance if excess_variance > 0 else None
    return _Dispersion(samples.name, count, mean, k, cv_of_mean=float(np.sqrt(variance / count) / mean))


def _finding(dispersions: list[_Dispersion]) -> Message:
    youngest = dispersions[0]
    oldest = dispersions[-1]
    parts = [K_OF_YOUNGEST(k=youngest.k) if youngest.k else K_OF_YOUNGEST_TOO_LARGE()]
    if len(dispersions) > 1:
        parts.append(K_OF_OLDEST(k=oldest.k) if oldest.k else K_OF_OLDEST_TOO_LARGE())
    return sentences(*parts, MEANING_AND_CV(cv=youngest.cv_of_mean))


def _details(dispersions: list[_Dispersion], first_heading: str) -> Details:
    youngest = dispersions[0]
    statistics = {"youngest_cv": youngest.cv_of_mean}
    if youngest.k:
        statistics["youngest_k"] = youngest.k
    columns = [
        column(first_heading),
        column(_("Samples"), ","),
        column(_("Mean (eggs/m²)"), ",.1f"),
        column("k", ".2f"),
        column(_("CV of the mean"), ".0%"),
    ]
    return Details(statistics, columns, rows=[list(dispersion) for dispersion in dispersions])
