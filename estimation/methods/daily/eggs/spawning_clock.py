"""The hour of each tow, on the clock that a species' spawning hour is given on."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from epmsite.text import message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.clock import DEGREES_PER_HOUR, hour_on, standard_offset, zone_named
from surveys.domain.cruise import CruiseTables
from surveys.domain.positions import middle_longitude

# A standard time that is further than this from solar time is probably not the local one.
MAX_CLOCK_FROM_SUN_H = 3.0
# If the zone suits this share of the tows, it is the longitudes of the others that are in doubt.
MIN_SHARE_NEAR_SUN = 0.2

CLOCK_FAR_FROM_SUN = message_type(
    "clock_far_from_sun",
    "Eggs are aged on the standard time of {timezone}, which is {hours:.0f} h from solar time at the tows. The ages "
    "are wrong unless the spawning hour is given on that clock. Check the sign of the longitudes. If it is right, set "
    "the cruise's time zone to the local one. If the tows' times are in UTC, write a Z after each of them.",
)


def spawning_clock_h(cruise: CruiseTables, tows: pd.DataFrame, warning_log: WarningLog) -> FloatArray:
    """Return the hour of each tow, from 0 to 24, or NaN if it has no time.

    The species profile chooses the clock: the standard time of the cruise's zone, UTC, or mean solar time at the tow.
    Daylight saving shifts none of them.
    """
    clock = cruise.species.spawning_clock
    known_times = tows.time.dropna()
    utc_offset = standard_offset(zone_named(cruise.timezone), min(known_times)) if len(known_times) else timedelta()
    if clock == "standard":
        from_sun_h = _hours_from_solar_time(utc_offset, middle_longitude(tows.longitude))
        is_near_sun = _hours_from_solar_time(utc_offset, tows.longitude) <= MAX_CLOCK_FROM_SUN_H
        if from_sun_h > MAX_CLOCK_FROM_SUN_H and is_near_sun.mean() < MIN_SHARE_NEAR_SUN:
            warning_log.warn(CLOCK_FAR_FROM_SUN(timezone=cruise.timezone, hours=from_sun_h))

    hours = [
        hour_on(clock, time, utc_offset, longitude) if pd.notna(time) else np.nan
        for time, longitude in zip(tows.time.tolist(), tows.longitude.tolist(), strict=True)
    ]
    return np.array(hours)


def _hours_from_solar_time(utc_offset: timedelta, longitude: Any) -> Any:
    """Return how far a clock is from mean solar time at a longitude, or at each of several, from 0 to 12 h."""
    # The sun is ahead of UTC in the east, where longitude is positive.
    ahead_of_sun_h = utc_offset.total_seconds() / 3600 - longitude / DEGREES_PER_HOUR
    return abs((ahead_of_sun_h + 12) % 24 - 12)
