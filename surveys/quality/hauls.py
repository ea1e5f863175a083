"""Checks of where and when the hauls were made. A haul is a plankton tow or a trawl."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from epmsite.text import message_type
from surveys.domain.positions import distance_km
from surveys.domain.shoreline import on_land
from surveys.models import Tow
from surveys.quality.findings import Finding, Records, haul_finding

MAX_SPEED_KNOTS = 20
KM_PER_NAUTICAL_MILE = 1.852
# Positions and clocks are rounded, so two hauls at one minute may be this far apart.
POSITION_TOLERANCE_KM = 2
# Without dates for the cruise, a haul is suspect this long before or after the middle half of the hauls.
STRAY_DAYS = 60

ON_LAND = message_type("quality.on_land", "The position {latitude:.4f}° N, {longitude:.4f}° E is on land.")
FAR_FROM_TOW = message_type(
    "quality.far_from_tow", "This tow is {distance_km:,.0f} km from tow {code}, which was made {hours:.1f} h earlier."
)
FAR_FROM_TRAWL = message_type(
    "quality.far_from_trawl",
    "This trawl is {distance_km:,.0f} km from trawl {code}, which was made {hours:.1f} h earlier.",
)
BEFORE_FIRST_DAY = message_type("quality.before_first_day", "The date {day} is before the cruise's first day, {limit}.")
AFTER_LAST_DAY = message_type("quality.after_last_day", "The date {day} is after the cruise's last day, {limit}.")
LONG_BEFORE = message_type("quality.long_before", "The date {day} is long before the other tows and trawls.")
LONG_AFTER = message_type("quality.long_after", "The date {day} is long after the other tows and trawls.")


def positions_on_land(records: Records) -> Iterator[Finding]:
    """Find the hauls whose position is on land."""
    hauls = [haul for haul in (*records.tows, *records.trawls) if haul.latitude is not None]
    latitude = np.array([haul.latitude for haul in hauls])
    longitude = np.array([haul.longitude for haul in hauls])
    for haul, is_on_land in zip(hauls, on_land(latitude, longitude), strict=True):
        if is_on_land:
            message = ON_LAND(latitude=haul.latitude, longitude=haul.longitude)
            yield haul_finding(haul, message, haul.latitude, haul.longitude)


def impossible_steaming(records: Records) -> Iterator[Finding]:
    """Find the hauls that are further from the ship's previous one than it could have travelled."""
    # Tows and trawls are often made by different ships, and so are followed separately.
    for previous, haul in (*_consecutive_hauls(records.tows), *_consecutive_hauls(records.trawls)):
        leg_km = distance_km((previous.latitude, previous.longitude), (haul.latitude, haul.longitude))
        hours = (haul.time - previous.time).total_seconds() / 3600
        if leg_km > POSITION_TOLERANCE_KM + MAX_SPEED_KNOTS * KM_PER_NAUTICAL_MILE * hours:
            declaration = FAR_FROM_TOW if isinstance(haul, Tow) else FAR_FROM_TRAWL
            message = declaration(distance_km=leg_km, code=previous.code, hours=hours)
            start = [previous.latitude, previous.longitude, previous.time_utc]
            end = [haul.latitude, haul.longitude, haul.time_utc]
            yield haul_finding(haul, message, start, end)


def _consecutive_hauls(hauls: list[Any]) -> Iterator[tuple[Any, Any]]:
    """Yield each pair of hauls that one ship made one after the other, among those with a time and a position."""
    located = [haul for haul in hauls if haul.time and haul.latitude is not None]
    located.sort(key=lambda haul: (haul.ship or "", haul.time))
    for _, track in groupby(located, key=lambda haul: haul.ship):
        yield from pairwise(track)


def times_outside_the_cruise(records: Records) -> Iterator[Finding]:
    """Find the hauls that are outside the cruise's dates or, where it has none, far in time from the others."""
    hauls = [haul for haul in (*records.tows, *records.trawls) if haul.time]
    if not hauls:
        return
    first_day = records.cruise.start_date
    last_day = records.cruise.end_date
    day_numbers = [haul.time.toordinal() for haul in hauls]
    lower_quartile, upper_quartile = np.quantile(day_numbers, [0.25, 0.75], method="nearest")
    for haul in hauls:
        day = haul.time.date()
        if first_day and day < first_day:
            message = BEFORE_FIRST_DAY(day=day, limit=first_day)
        elif not first_day and day.toordinal() < lower_quartile - STRAY_DAYS:
            message = LONG_BEFORE(day=day)
        elif last_day and day > last_day:
            message = AFTER_LAST_DAY(day=day, limit=last_day)
        elif not last_day and day.toordinal() > upper_quartile + STRAY_DAYS:
            message = LONG_AFTER(day=day)
        else:
            continue
        yield haul_finding(haul, message, haul.time_utc)
