"""Time zones, and times with their offsets."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from epmsite.text import quoted
from surveys.domain.problems import AmbiguousError

_FIXED_OFFSET = re.compile(r"(?:UTC)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?")
_TIME = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:T|\s+)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)


def zone_named(name: str) -> tzinfo:
    """A named zone such as America/Los_Angeles, or a fixed offset such as UTC-08:00."""
    if match := _FIXED_OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset <= timedelta(hours=14):
            return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(
            f"{quoted(name)} is not a time zone. Use a name such as America/Los_Angeles or UTC, "
            "or a fixed offset such as UTC-08:00."
        ) from None


def parse_time(text: str, zone: tzinfo) -> datetime:
    """A time with a fixed offset: its own, or the one that `zone` had at that time."""
    match = _TIME.fullmatch(text)
    if not match:
        raise ValueError(f"{quoted(text)} is not a date and time. Write it as 1984-02-05 21:30.")
    year, month, day, hour, rest, offset = match.groups()
    if not 1850 <= int(year) <= 2200:
        raise ValueError(f"{quoted(text)} is not between the years 1850 and 2200.")
    try:
        offset = (offset or "").upper().replace("UTC", "Z")
        time = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest}{offset}")
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date and time that exists.") from None
    return time if time.tzinfo else in_zone(time, zone)


def in_zone(wall_time: datetime, zone: tzinfo, repeated_hour: str = "") -> datetime:
    """Fix a wall-clock time's offset, refusing the hours that daylight saving skips or repeats."""
    first, second = (wall_time.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    if first > second and repeated_hour:
        return wall_time.replace(tzinfo=timezone(first if repeated_hour == "first" else second))
    if first != second:
        example = wall_time.replace(tzinfo=timezone(min(first, second))).isoformat(" ", "minutes")
        message = (
            f"{wall_time:%Y-%m-%d %H:%M} {'occurs twice' if first > second else 'does not occur'} in {zone}, "
            f"because the clocks changed. Add its offset, as in {example}. If the ship kept standard time "
            f"throughout, set the cruise's timezone to {timezone(min(first, second))}."
        )
        raise AmbiguousError("repeated_hour", message) if first > second else ValueError(message)
    return wall_time.replace(tzinfo=timezone(first))


def standard_offset(zone: tzinfo, when: datetime) -> timedelta:
    """The zone's offset without daylight saving, around the date `when`."""
    january = datetime(when.year, 1, 15, tzinfo=UTC).astimezone(zone)
    # The zone database files Irish winter time as a negative saving from summer time.
    local = january if (january.dst() or timedelta()) < timedelta() else when.astimezone(zone)
    return (local.utcoffset() or timedelta()) - max(local.dst() or timedelta(), timedelta())


def clock_hour(time: datetime, offset: timedelta) -> float:
    local = time.astimezone(timezone(offset))
    return local.hour + local.minute / 60 + local.second / 3600


def hour_on(clock: str, time: datetime, standard: timedelta, longitude: float) -> float:
    """On one of `species.CLOCKS`. `standard` is the offset of the cruise's standard time."""
    return (
        clock_hour(time, standard if clock == "standard" else timedelta()) + longitude / 15 * (clock == "solar")
    ) % 24
