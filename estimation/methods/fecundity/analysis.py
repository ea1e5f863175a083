"""Realised fecundity from the females of one or more cruises."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import MethodInput, OnProgress, ignore_progress
from estimation.methods.common.results import Quantity, Total
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import WarningLog
from estimation.methods.fecundity import data_checks
from estimation.methods.fecundity.alternatives import alternatives_of
from estimation.methods.fecundity.averages import averages_of, known
from estimation.methods.fecundity.bootstrap import Bootstrap, bootstrap
from estimation.methods.fecundity.females import has_females, pooled_females
from estimation.methods.fecundity.result import FecundityResult, FemaleCounts, FemaleValues, Resampled
from estimation.methods.fecundity.screening import FemaleSample, potential_per_live_g, screened_sample
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity
from surveys.domain.cruise import CruiseTables
from surveys.domain.fecundity import has_any
from surveys.domain.fecundity_columns import COUNT_COLUMNS

NO_FEMALES = message_type(
    "fecundity.no_females",
    "There are no females for realised fecundity. Enter them on a cruise's Fecundity tab, or import their sheets.",
)
NOTHING_USABLE = message_type(
    "fecundity.nothing_usable",
    "No part of realised fecundity can be estimated. Each needs at least two usable females: with an oocyte count, "
    "with histology, or with stereology.",
)
NOT_USED = plural_message_type(
    "fecundity.not_used",
    "{count:,} female was excluded from {part}. {reason}",
    "{count:,} females were excluded from {part}. {reason}",
)
ALL_LOST = message_type(
    "fecundity.all_lost",
    "The loss to atresia, {loss:,.0f} oocytes/g, is not less than the potential fecundity, {potential:,.0f} oocytes/g. "
    "Check that the area of a picture is in cm² and the tissue in mg, and check the two durations.",
)


@dataclass(frozen=True)
class FecundityFit:
    """The females, what each gave, and the estimates that follow."""

    females: pd.DataFrame
    sample: FemaleSample
    counts: FemaleCounts
    years: list[int]
    bootstrap: Bootstrap
    # By their names in `Averages`. One that the data do not give is absent.
    estimates: dict[str, Estimate]


def fit_fecundity(
    cruises: Sequence[CruiseTables],
    settings: FecunditySettings,
    warning_log: WarningLog,
    on_progress: OnProgress = ignore_progress,
) -> FecundityFit:
    """Estimate every part that the females of these cruises give. Raises EstimateError if they give none."""
    if not has_females(cruises):
        raise EstimateError(NO_FEMALES())
    females = pooled_females(cruises, warning_log)
    screened = screened_sample(females, settings, warning_log)
    sample = FemaleSample(
        *map(_unless_too_few, (screened.potential_per_g, screened.is_atretic, screened.intensity_per_g))
    )
    averages = averages_of(sample, settings)
    if all(map(math.isnan, averages)):
        reasons = [NOT_USED(count=entry.count, part=entry.of, reason=entry.reason) for entry in warning_log.left_out]
        raise EstimateError(sentences(NOTHING_USABLE(), *reasons))
    if averages.realised_fecundity_per_g <= 0:
        raise EstimateError(ALL_LOST(loss=averages.atretic_loss_per_g, potential=averages.potential_fecundity_per_g))

    counts = _counts(females, screened)
    years = sorted(int(year) for year in females.year.dropna().unique())
    data_checks.note_missing_parts(averages, warning_log)
    data_checks.warn_of_borrowed_constants(cruises[0].species, settings, warning_log)
    data_checks.warn_of_weak_sample(counts, averages, years, warning_log)
    data_checks.warn_of_unusual_averages(cruises[0].species, averages, warning_log)
    data_checks.warn_of_blank_hauls(females.haul[~np.isnan(sample.potential_per_g)], warning_log)
    resampled = bootstrap(females, sample, settings, on_progress)
    return FecundityFit(females, sample, counts, years, resampled, resampled.chosen(settings))


def analyse_fecundity(inputs: MethodInput[FecunditySettings]) -> FecundityResult:
    """Return the result of the method. Raises EstimateError."""
    warning_log = WarningLog()
    settings = inputs.settings
    fit = fit_fecundity(inputs.cruises, settings, warning_log, inputs.on_progress)
    quantities = quantities_of(fit.estimates)
    return FecundityResult(
        settings=settings,
        total=Total(biomass_t=None),
        potential_fecundity_per_g=quantities.get("potential_fecundity_per_g"),
        atresia_prevalence=quantities.get("atresia_prevalence"),
        atresia_intensity_per_g=quantities.get("atresia_intensity_per_g"),
        atretic_loss_per_g=quantities.get("atretic_loss_per_g"),
        realised_fecundity_per_g=quantities.get("realised_fecundity_per_g"),
        females=fit.counts,
        years=fit.years,
        resampled=Resampled(
            cv_by_female=_leading_cv(fit.bootstrap.by_female), cv_by_haul=_leading_cv(fit.bootstrap.by_haul)
        ),
        alternatives=alternatives_of(fit.sample, settings),
        evidence=_female_values(fit),
        **common_fields(inputs, warning_log),
    )


def quantities_of(estimates: dict[str, Estimate]) -> dict[str, Quantity]:
    """Return each estimate with its 95% interval."""
    quantities = {}
    for name, estimate in estimates.items():
        ceiling = 1 if name == "atresia_prevalence" else math.inf
        quantities[name] = quantity(estimate, confidence_interval(estimate, skewed=True, ceiling=ceiling))
    return quantities


def _unless_too_few(values: FloatArray) -> FloatArray:
    return values if len(known(values)) >= data_checks.MIN_FEMALES else np.full_like(values, np.nan)


def _counts(females: pd.DataFrame, sample: FemaleSample) -> FemaleCounts:
    used_for_potential = females[~np.isnan(sample.potential_per_g)]
    return FemaleCounts(
        sampled=len(females),
        counted=int(has_any(females, COUNT_COLUMNS).sum()),
        potential=len(used_for_potential),
        spawning=len(known(sample.is_atretic)),
        atretic=int((sample.is_atretic == 1).sum()),
        intensity=len(known(sample.intensity_per_g)),
        zero_intensity=int((sample.intensity_per_g == 0).sum()),
        hauls=len(used_for_potential[["cruise", "haul"]].dropna().drop_duplicates()),
    )


def _leading_cv(estimates: dict[str, Estimate]) -> float | None:
    estimate = estimates.get("realised_fecundity_per_g") or estimates.get("potential_fecundity_per_g")
    return estimate.cv if estimate else None


def _female_values(fit: FecundityFit) -> FemaleValues:
    females = fit.females
    sample = fit.sample
    return FemaleValues(
        female=females.identifier.tolist(),
        haul=[None if pd.isna(haul) else haul for haul in females.haul],
        weight_g=_optional((females.weight_g / females.preservation_gain).to_numpy()),
        potential_fecundity_per_g=_optional(potential_per_live_g(females)),
        is_used_for_potential=(~np.isnan(sample.potential_per_g)).tolist(),
        is_atretic=[None if value is None else bool(value) for value in _optional(sample.is_atretic)],
        atresia_intensity_per_g=_optional(sample.intensity_per_g),
    )


def _optional(values: FloatArray) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
