"""The spawning hour and the durations of the stages, from eggs caught at sea (Smith and Hewitt 1985)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.eggs.mortality import EggsAtAge, fit_least_squares
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.methods.statistics.regression import FitError

# The day is divided into classes of this many hours, from midnight.
CLASS_H = 2
CLASS_COUNT = 24 // CLASS_H
RADIANS_PER_HOUR = 2 * np.pi / 24
MIN_POSITIVE_SAMPLES = 3
MIN_STAGES = 3

HOURS_NOT_SAMPLED = message_type(
    "field_ages.hours_not_sampled",
    "The spawning hour needs samples from all hours of the day. No sample was taken in the {class_h} h from {hours}.",
)
TOO_FEW_POSITIVE_SAMPLES = message_type(
    "field_ages.too_few_positive",
    "The spawning hour needs the youngest stage in at least {needed} samples, but it is in only {caught}.",
)
STAGES_MISSING = message_type(
    "field_ages.stages_missing",
    "The durations need eggs of every stage, and at least {stages} stages. Add more tows or cruises.",
)
MORTALITY_NOT_FITTED = message_type(
    "field_ages.mortality_not_fitted", "Egg mortality cannot be fitted. {cause} Type it in the settings."
)


@dataclass(frozen=True)
class DailyPeak:
    """The time of day at which the eggs of one stage are most abundant."""

    hour: Estimate
    # The circular standard deviation of the eggs' hours.
    sd_h: float
    # The mean resultant length: 0 if eggs are equally common at all hours, and 1 if they are all at one hour.
    concentration: float
    # The mean density in each class of hours.
    class_means: FloatArray


class StageDurations(NamedTuple):
    """How long each stage lasts, and the egg mortality that was allowed for."""

    durations_h: FloatArray
    z_per_day: float


def daily_peak(clock_h: FloatArray, density: FloatArray) -> DailyPeak:
    """Return the circular mean of the samples' hours, weighted by their eggs. Raises EstimateError.

    Each class of hours has the same weight, however often it was sampled.
    """
    hour_class = (clock_h % 24 // CLASS_H).astype(int)
    samples_by_class = np.bincount(hour_class, minlength=CLASS_COUNT)
    if not samples_by_class.all():
        hours = [f"{CLASS_H * empty_class:02}:00" for empty_class in np.flatnonzero(samples_by_class == 0)]
        raise EstimateError(HOURS_NOT_SAMPLED(class_h=CLASS_H, hours=hours))
    positive_samples = np.count_nonzero(density)
    if positive_samples < MIN_POSITIVE_SAMPLES:
        raise EstimateError(TOO_FEW_POSITIVE_SAMPLES(needed=MIN_POSITIVE_SAMPLES, caught=positive_samples))

    # Each sample is a vector in the complex plane. It points to its hour, and its length is its weight.
    vectors = density / samples_by_class[hour_class] * np.exp(1j * RADIANS_PER_HOUR * clock_h)
    resultant = vectors.sum()
    peak_h = float(np.angle(resultant) / RADIANS_PER_HOUR % 24)
    # The part of a vector that lies across the resultant is how far that sample moves the peak.
    influence_h = (vectors / (resultant or 1)).imag / RADIANS_PER_HOUR
    concentration = float(abs(resultant) / np.abs(vectors).sum())
    circular_variance = max(-2 * np.log(max(concentration, 1e-9)), 0)
    return DailyPeak(
        hour=Estimate(peak_h, variance=float(influence_h @ influence_h)),
        sd_h=float(np.sqrt(circular_variance) / RADIANS_PER_HOUR),
        concentration=concentration,
        class_means=np.bincount(hour_class, density) / samples_by_class,
    )


def stage_durations_h(abundance: FloatArray, incubation_h: float, z_per_day: float | None) -> StageDurations:
    """Return each stage's duration, from its mean abundance at sea. Raises EstimateError.

    If `z_per_day` is None, it is fitted as if all stages lasted equally long (Smith and Hewitt 1985, Table 8).
    """
    if len(abundance) < MIN_STAGES or not abundance.all():
        raise EstimateError(STAGES_MISSING(stages=MIN_STAGES))
    if z_per_day is None:
        return _durations_with_fitted_z(abundance, incubation_h)

    # With x = Z × incubation time, the share of all eggs that is younger than a share t of the incubation time is
    # (1 − exp(−x·t)) / (1 − exp(−x)). Solving that for t gives the end of each stage.
    share_of_eggs = np.cumsum(abundance) / abundance.sum()
    total_mortality = z_per_day * incubation_h / 24
    if total_mortality == 0:
        share_of_time = share_of_eggs
    else:
        share_of_time = -np.log1p(share_of_eggs * np.expm1(-total_mortality)) / total_mortality
    ends_h = incubation_h * np.minimum(share_of_time, 1)
    return StageDurations(np.diff(ends_h, prepend=0), z_per_day)


def _durations_with_fitted_z(abundance: FloatArray, incubation_h: float) -> StageDurations:
    stage_count = len(abundance)
    equal_duration_h = incubation_h / stage_count
    age_days = (np.arange(stage_count) + 0.5) * equal_duration_h / 24
    equal_areas = np.ones(stage_count)
    one_group = np.zeros(stage_count, np.intp)
    try:
        curve = fit_least_squares(EggsAtAge(age_days, abundance, equal_areas, one_group))
    except FitError as error:
        raise EstimateError(MORTALITY_NOT_FITTED(cause=error)) from None
    expected_abundance = curve.at(age_days)[0]
    return StageDurations(equal_duration_h * abundance / expected_abundance, curve.z_per_day)
