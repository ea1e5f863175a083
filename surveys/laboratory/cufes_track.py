"""A cruise's CUFES samples as they are shown at sea, and whether they call for net tows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta, tzinfo
from typing import Literal

from surveys.domain.clock import zone_named
from surveys.domain.cufes import USUAL_THRESHOLD_PER_MIN, sample_minutes
from surveys.models import Cruise, CufesSample
from surveys.species_parts import part_values


@dataclass(frozen=True)
class TrackSample:
    """A CUFES sample, with the values that are calculated from it."""

    sample: CufesSample
    minutes: float | None
    # From the count at sea, or from the laboratory's count if there is none.
    eggs_per_min: float | None
    # On the cruise's clock, whichever clock it was recorded on.
    start_text: str


@dataclass(frozen=True)
class Signal:
    """What the ship should do about net tows, and the latest sample that says so."""

    action: Literal["start", "continue", "stop", "none"]
    last: TrackSample


def threshold_per_min(cruise: Cruise) -> float:
    """Return the rate of eggs at which this cruise starts to make net tows."""
    return cruise.cufes_threshold_per_min or USUAL_THRESHOLD_PER_MIN


def track_of(cruise: Cruise) -> list[TrackSample]:
    """Return the cruise's samples, oldest first. If any sample has no time, they are in the order of entry."""
    lacks_a_time = cruise.cufes.filter(time_utc=None).exists()
    samples = list(cruise.cufes.order_by("pk") if lacks_a_time else cruise.cufes.order_by("time_utc", "pk"))
    zone = zone_named(cruise.timezone)
    if cruise.further_species:
        _show_further_counts(samples, cruise)
    return [_track_sample(sample, zone) for sample in samples]


def _show_further_counts(samples: Collection[CufesSample], cruise: Cruise) -> None:
    """Give the samples the counts of the cruise's further species. They are only shown, and never saved."""
    values_by_pk = part_values(cruise, CufesSample, [sample.pk for sample in samples])
    for sample in samples:
        vars(sample).update(values_by_pk[sample.pk])


def _track_sample(sample: CufesSample, zone: tzinfo) -> TrackSample:
    minutes = sample_minutes(sample.duration_min, sample.time, sample.stop_time)
    eggs = sample.total_eggs if sample.eggs_at_sea is None else sample.eggs_at_sea
    eggs_per_min = eggs / minutes if minutes and eggs is not None else None
    start_text = f"{sample.time.astimezone(zone):%Y-%m-%d %H:%M}" if sample.time else ""
    return TrackSample(sample, minutes, eggs_per_min, start_text)


def signal_of(track: Sequence[TrackSample], threshold: float) -> Signal | None:
    """Return the signal from the latest counted sample and its ship's one before. None if no sample is counted."""
    counted = [entry for entry in track if entry.eggs_per_min is not None and not entry.sample.left_out]
    if not counted:
        return None
    *earlier, last = counted
    earlier_of_ship = [entry for entry in earlier if entry.sample.ship == last.sample.ship]
    was_towing = bool(earlier_of_ship) and _reaches(earlier_of_ship[-1], threshold)
    if _reaches(last, threshold):
        return Signal("continue" if was_towing else "start", last)
    return Signal("stop" if was_towing else "none", last)


def _reaches(entry: TrackSample, threshold: float) -> bool:
    return entry.eggs_per_min is not None and entry.eggs_per_min >= threshold


def next_sample(cruise: Cruise, last: TrackSample | None, code: str) -> CufesSample:
    """Return a new, unsaved sample that starts where and when the last one stopped."""
    sample = CufesSample(cruise=cruise, code=code)
    if not last:
        return sample
    previous = last.sample
    sample.transect = previous.transect
    sample.ship = previous.ship
    sample.latitude = previous.stop_latitude
    sample.longitude = previous.stop_longitude
    stop_time = previous.stop_time
    if not stop_time and previous.time:
        stop_time = previous.time + timedelta(minutes=last.minutes or 0)
    if stop_time:
        sample.time = stop_time.astimezone(zone_named(cruise.timezone))
    return sample
