"""A cruise's CUFES samples as the watch sees them, and whether they call for net tows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import F

from surveys.domain.clock import zone_named
from surveys.domain.cufes import USUAL_THRESHOLD_PER_MIN, sample_minutes
from surveys.models import Cruise, CufesSample


@dataclass(frozen=True)
class Pumped:
    sample: CufesSample
    minutes: float | None
    # By the count at sea, where there is one.
    eggs_per_min: float | None
    # On the cruise's clock, whichever it was recorded on.
    start_text: str


@dataclass(frozen=True)
class Signal:
    # start, continue, stop or none.
    action: str
    last: Pumped


def threshold_per_min(cruise: Cruise) -> float:
    return cruise.cufes_threshold_per_min or USUAL_THRESHOLD_PER_MIN


def track_of(cruise: Cruise) -> list[Pumped]:
    """Oldest first; in the order of entry, unless every sample has a time."""
    samples = cruise.cufes.order_by("pk" if cruise.cufes.filter(time_utc=None).exists() else F("time_utc").asc(), "pk")
    track, zone = [], zone_named(cruise.timezone)
    for sample in samples:
        minutes = sample_minutes(sample.duration_min, sample.time, sample.stop_time)
        eggs = sample.total_eggs if sample.eggs_at_sea is None else sample.eggs_at_sea
        start_text = f"{sample.time.astimezone(zone):%Y-%m-%d %H:%M}" if sample.time else ""
        track.append(Pumped(sample, minutes, eggs / minutes if minutes and eggs is not None else None, start_text))
    return track


def signal_of(track: Sequence[Pumped], threshold: float) -> Signal | None:
    """From the last two samples that were counted, on the last one's ship."""
    counted = [p for p in track if p.eggs_per_min is not None and not p.sample.left_out]
    counted = [p for p in counted if p.sample.ship == counted[-1].sample.ship]
    if not counted:
        return None
    *before, now = ((pumped.eggs_per_min or 0) >= threshold for pumped in counted[-2:])
    action = ("continue" if now else "stop") if any(before) else ("start" if now else "none")
    return Signal(action, counted[-1])


def next_sample(cruise: Cruise, last: Pumped | None, code: str) -> CufesSample:
    """It starts where and when the last one stopped."""
    sample = CufesSample(cruise=cruise, code=code)
    if last:
        before = last.sample
        sample.transect, sample.ship = before.transect, before.ship
        sample.latitude, sample.longitude = before.stop_latitude, before.stop_longitude
        stop = before.stop_time or (before.time and before.time + timedelta(minutes=last.minutes or 0))
        sample.time = stop and stop.astimezone(zone_named(cruise.timezone))
    return sample
