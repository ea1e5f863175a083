"""The likely cause of a shift between the tows' times and the hour that their egg stages tell."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from epmsite.text import Message, message_type, sentences
from surveys.domain.clock import DEGREES_PER_HOUR, zone_named
from surveys.domain.plausibility.records import FloatArray
from surveys.domain.positions import middle_longitude
from surveys.domain.species import Species

# A cause is named if it would give a shift within this much of the one that was found.
MATCH_H = 2.25
# A zone that is further than this from solar time is probably not the local one.
MAX_ZONE_FROM_SUN_H = 3

TOO_LATE = message_type("clock_shift.late", "The times seem to be about {hours:.0f} hours too late.")
TOO_EARLY = message_type("clock_shift.early", "The times seem to be about {hours:.0f} hours too early.")
UTC_AS_LOCAL = message_type(
    "clock_shift.utc_as_local",
    "They are probably in UTC, but were read as local time in {timezone} (UTC{offset_h:+g}). "
    "If so, write a Z after each time.",
)
LOCAL_AS_UTC = message_type(
    "clock_shift.local_as_utc",
    "They are probably local times (UTC{offset_h:+g}), but were read as UTC. "
    "If so, remove the Z or the word UTC, and check the cruise's time zone.",
)
WRONG_ZONE = message_type(
    "clock_shift.wrong_zone",
    "The cruise's time zone, {timezone}, is probably wrong, because local time at the tows is near UTC{offset_h:+g}.",
)
HALF_DAY = message_type("clock_shift.half_day", "AM and PM may be swapped or missing, as on a 12-hour clock.")
OTHER_CAUSE = message_type(
    "clock_shift.other_cause",
    "Check the ship's clock and the cruise's time zone. If they are right, check the spawning hour in the species "
    "profile, which is {hour:g}.",
)
OTHER_CAUSE_OF_PART = message_type(
    "clock_shift.other_cause_of_part", "Check which clock and time zone were used for these tows."
)


def _size_of_shift(shift_h: float) -> Message:
    """Return the sentence that says how far the recorded times are ahead of the eggs, or behind them."""
    return TOO_LATE(hours=round(shift_h)) if shift_h > 0 else TOO_EARLY(hours=round(-shift_h))


def shift_and_cause(
    shift_h: float, times: Iterable[datetime], longitudes: FloatArray, timezone: str, species: Species, is_whole: bool
) -> Message:
    """Return the likely shift, and each usual slip that would put the times this far ahead, or else what to check.

    `is_whole` says whether all the tows have the shift. Only then can the zone or the species profile be at fault.
    """
    zone = zone_named(timezone)
    offsets = [time.astimezone(zone).utcoffset() or timedelta() for time in times]
    zone_h = float(np.median([offset.total_seconds() for offset in offsets])) / 3600
    sun_h = round((middle_longitude(longitudes) / DEGREES_PER_HOUR + 12) % 24 - 12)
    is_local_zone = _hours_apart(zone_h, sun_h) <= MAX_ZONE_FROM_SUN_H
    local_h = zone_h if is_local_zone else sun_h

    shift_by_cause = {}
    if zone_h:
        shift_by_cause[UTC_AS_LOCAL(timezone=timezone, offset_h=zone_h)] = -zone_h
    if local_h:
        shift_by_cause[LOCAL_AS_UTC(offset_h=local_h)] = local_h
    shift_by_cause[HALF_DAY()] = 12
    causes = [cause for cause, cause_h in shift_by_cause.items() if _hours_apart(shift_h, cause_h) <= MATCH_H]
    causes.sort(key=lambda cause: _hours_apart(shift_h, shift_by_cause[cause]))
    # The fit is good to an hour or so, and a slip gives an exact shift.
    size = _size_of_shift(shift_by_cause[causes[0]] if causes else shift_h)
    if is_whole and not is_local_zone:
        causes.insert(0, WRONG_ZONE(timezone=timezone, offset_h=sun_h))
    other_cause = OTHER_CAUSE(hour=species.spawning_hour) if is_whole else OTHER_CAUSE_OF_PART()
    return sentences(size, *(causes or [other_cause]))


def _hours_apart(first_h: float, second_h: float) -> float:
    return abs((first_h - second_h + 12) % 24 - 12)
