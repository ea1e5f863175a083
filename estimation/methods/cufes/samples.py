"""Which CUFES samples can be used, and the stretch of track that each one covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EVERYTHING, EXCLUDED_BY_BIOLOGIST
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.cufes import FASTEST_KM_PER_MIN, LONG_SAMPLE_MIN, sample_minutes

# A long sample is reported only if it is also this many times as long as the median sample.
LONG_SAMPLE_MEDIANS = 3
# Allows for positions that were rounded.
POSITION_TOLERANCE_KM = 1
# A step to the next sample that is this many times the step before it probably leads to the next transect.
TURN_STEP_RATIO = 1.5

NO_SAMPLES = message_type(
    "cufes.no_samples", "The cruise has no CUFES samples. Enter them on its CUFES page, or import them."
)
NO_USABLE_SAMPLES = plural_message_type(
    "cufes.no_usable_samples",
    "The {count:,} CUFES sample cannot be used. A sample needs a count and a duration, and must not be excluded.",
    "None of the {count:,} CUFES samples can be used. A sample needs a count and a duration, and must not be excluded.",
)
NOT_COUNTED = message_type("cufes.sample_not_counted", "It was not counted.")
NO_DURATION = message_type("cufes.sample_without_duration", "Its duration is not known.")
NO_LABORATORY_COUNT = plural_message_type(
    "counts_mixed.laboratory",
    "The laboratory's count is blank in {count:,} sample ({names}), so the ship's count was used there.",
    "The laboratory's count is blank in {count:,} samples ({names}), so the ship's count was used there.",
)
NO_SHIP_COUNT = plural_message_type(
    "counts_mixed.ship",
    "The ship's count is blank in {count:,} sample ({names}), so the laboratory's count was used there.",
    "The ship's count is blank in {count:,} samples ({names}), so the laboratory's count was used there.",
)
LONG_SAMPLES = plural_message_type(
    "long_samples",
    "The pump ran for hours in {count:,} sample ({names}). Check its start and stop times.",
    "The pump ran for hours in {count:,} samples ({names}). Check their start and stop times.",
)
STOP_TOO_FAR = plural_message_type(
    "stop_too_far",
    "In {count:,} sample ({names}), the stop position is farther from the start than a ship can travel in that time. "
    "Only the start position was used. Check both positions.",
    "In {count:,} samples ({names}), the stop position is farther from the start than a ship can travel in that time. "
    "Only the start position was used. Check both positions.",
)


@dataclass(frozen=True)
class Segments:
    """Where each sample started and stopped, as rows of x and y. A sample with no usable stop is a point."""

    start_km: FloatArray
    stop_km: FloatArray

    @property
    def middle_km(self) -> FloatArray:
        """The middle of each sample."""
        return (self.start_km + self.stop_km) / 2

    def steps_km(self) -> FloatArray:
        """Return the ship's movement during each sample. For a point, it is the step to a neighbouring sample."""
        has_length = (self.stop_km != self.start_km).any(axis=1)
        return np.where(has_length[:, None], self.stop_km - self.start_km, self._steps_between_starts_km())

    def _steps_between_starts_km(self) -> FloatArray:
        steps_km = np.diff(self.start_km, axis=0)
        if len(steps_km) == 0:
            return np.zeros_like(self.start_km)
        to_next_km = np.vstack([steps_km, steps_km[-1:]])
        from_previous_km = np.vstack([steps_km[:1], steps_km])
        is_last_of_transect = lengths_of(to_next_km) > TURN_STEP_RATIO * lengths_of(from_previous_km)
        return np.where(is_last_of_transect[:, None], from_previous_km, to_next_km)


def lengths_of(steps: FloatArray) -> FloatArray:
    """Return the length of each row of x and y."""
    return np.hypot(steps[:, 0], steps[:, 1])


def usable_samples(cruise: CruiseTables, settings: CufesSettings, warning_log: WarningLog) -> pd.DataFrame:
    """Return the samples that can be used, with the columns `eggs`, `minutes` and `eggs_per_min` added.

    If all have a time, they are sorted by ship and time. Raises EstimateError if there are none.
    """
    samples = cruise.cufes
    if samples.empty:
        raise EstimateError(NO_SAMPLES())
    if settings.counts == "laboratory":
        preferred_count = samples.total_eggs
        other_count = samples.eggs_at_sea
        fallback_warning = NO_LABORATORY_COUNT
    else:
        preferred_count = samples.eggs_at_sea
        other_count = samples.total_eggs
        fallback_warning = NO_SHIP_COUNT
    samples = samples.assign(eggs=preferred_count.fillna(other_count), minutes=_minutes_pumped(samples))
    samples = _without_unusable(samples, warning_log)

    lacks_preferred_count = preferred_count[samples.index].isna()
    if not lacks_preferred_count.all():
        warning_log.warn_about(fallback_warning, samples["sample"][lacks_preferred_count])
    is_long = samples.minutes > max(LONG_SAMPLE_MIN, LONG_SAMPLE_MEDIANS * samples.minutes.median())
    warning_log.warn_about(LONG_SAMPLES, samples["sample"][is_long])

    samples = samples.assign(eggs_per_min=samples.eggs / samples.minutes)
    if samples.time.notna().all():
        samples = samples.sort_values(["ship", "time"], kind="stable")
    return samples.reset_index(drop=True)


def _minutes_pumped(samples: pd.DataFrame) -> FloatArray:
    rows = rows_of(samples[["duration_min", "time", "stop_time"]])
    return np.array([sample_minutes(row["duration_min"], row["time"], row["stop_time"]) for row in rows], float)


def _without_unusable(samples: pd.DataFrame, warning_log: WarningLog) -> pd.DataFrame:
    is_unusable_by_reason = {
        EXCLUDED_BY_BIOLOGIST(): samples.left_out.notna(),
        NOT_COUNTED(): samples.eggs.isna(),
        NO_DURATION(): samples.minutes.isna(),
    }
    is_usable = pd.Series(True, samples.index)
    for reason, is_unusable in is_unusable_by_reason.items():
        warning_log.exclude(RecordKind.CUFES_SAMPLE, samples["sample"][is_usable & is_unusable], EVERYTHING, reason)
        is_usable &= ~is_unusable
    if not is_usable.any():
        raise EstimateError(NO_USABLE_SAMPLES(count=len(samples)))
    return samples[is_usable]


def segments_of(samples: pd.DataFrame, projection: EqualAreaMap, warning_log: WarningLog) -> Segments:
    """Return each sample's stretch of track on the map. A stop that the ship cannot have reached is not used."""
    start_km = projection.to_km(samples[["longitude", "latitude"]].to_numpy())
    stop_degrees = samples[["stop_longitude", "stop_latitude"]].to_numpy()
    stop_km = np.where(np.isnan(stop_degrees), start_km, projection.to_km(np.nan_to_num(stop_degrees)))

    max_length_km = FASTEST_KM_PER_MIN * samples.minutes.to_numpy() + POSITION_TOLERANCE_KM
    is_reachable = lengths_of(stop_km - start_km) <= max_length_km
    warning_log.warn_about(STOP_TOO_FAR, samples["sample"][~is_reachable])
    return Segments(start_km, np.where(is_reachable[:, None], stop_km, start_km))
