"""Time zones, and times with their offsets."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from epmsite.text import message_type, quoted
from surveys.domain.problems import AmbiguousError

MAX_OFFSET = timedelta(hours=14)
FIRST_YEAR = 1850
LAST_YEAR = 2200
DEGREES_PER_HOUR = 15

_FIXED_OFFSET = re.compile(r"(?:UTC)?\s*(?P<sign>[+-])(?P<hours>\d{1,2})(?::?(?P<minutes>[0-5]\d))?")
_TIME = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)"  # The year, month and day.
    r"(?:T|\s+)(\d\d?)"  # The hour.
    r"(:\d\d(?::\d\d(?:[.,]\d+)?)?)"  # The minutes, and perhaps seconds.
    r"\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?",  # Perhaps an offset.
    re.IGNORECASE,
)

NOT_A_ZONE = message_type(
    "clock.not_a_zone",
    "{text} is not a time zone. Use a name such as America/Los_Angeles or UTC, or a fixed offset such as UTC-08:00.",
)
NOT_A_TIME = message_type("clock.not_a_time", "{text} is not a date and time. Write it as 1984-02-05 21:30.")
BAD_YEAR = message_type("clock.bad_year", "{text} is not between the years {first_year} and {last_year}.")
NO_SUCH_TIME = message_type("clock.no_such_time", "{text} is not a date and time that exists.")
REPEATED_TIME = message_type(
    "clock.repeated_time",
    "{time} occurs twice in {zone}, because the clocks changed. Add its offset, as in {example}. "
    "If the ship kept standard time throughout, set the cruise's timezone to {standard_zone}.",
)
SKIPPED_TIME = message_type(
    "clock.skipped_time",
    "{time} does not occur in {zone}, because the clocks changed. Add its offset, as in {example}. "
    "If the ship kept standard time throughout, set the cruise's timezone to {standard_zone}.",
)


def zone_named(name: str) -> tzinfo:
    """Return a named zone such as America/Los_Angeles, or a fixed offset such as UTC-08:00. Raises ValueError."""
    if match := _FIXED_OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        if offset <= MAX_OFFSET:
            return timezone(-offset if match["sign"] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(NOT_A_ZONE(text=quoted(name))) from None


def parse_time(text: str, zone: tzinfo) -> datetime:
    """Return a time with a fixed offset: its own, or the one that `zone` had at that time. Raises ValueError."""
    match = _TIME.fullmatch(text)
    if not match:
        raise ValueError(NOT_A_TIME(text=quoted(text)))
    year, month, day, hour, minutes_and_seconds, offset = match.groups()
    if not FIRST_YEAR <= int(year) <= LAST_YEAR:
        raise ValueError(BAD_YEAR(text=quoted(text), first_year=FIRST_YEAR, last_year=LAST_YEAR))
    offset = (offset or "").upper().replace("UTC", "Z")
    try:
        time = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{minutes_and_seconds}{offset}")
    except ValueError:
        raise ValueError(NO_SUCH_TIME(text=quoted(text))) from None
    return time if time.tzinfo else in_zone(time, zone)


def in_zone(wall_time: datetime, zone: tzinfo, repeated_hour: str = "") -> datetime:
    """Return a wall-clock time with the fixed offset that `zone` had then.

    A time in the hour that daylight saving skips raises ValueError. One in the hour that it repeats raises
    AmbiguousError, unless `repeated_hour` says whether the "first" or the "second" is meant.
    """
    offset_before = wall_time.replace(tzinfo=zone, fold=0).utcoffset() or timedelta()
    offset_after = wall_time.replace(tzinfo=zone, fold=1).utcoffset() or timedelta()
    if offset_before == offset_after:
        return wall_time.replace(tzinfo=timezone(offset_before))

    occurs_twice = offset_before > offset_after
    if occurs_twice and repeated_hour:
        offset = offset_before if repeated_hour == "first" else offset_after
        return wall_time.replace(tzinfo=timezone(offset))

    standard_zone = timezone(min(offset_before, offset_after))
    values = {
        "time": f"{wall_time:%Y-%m-%d %H:%M}",
        "zone": zone,
        "example": wall_time.replace(tzinfo=standard_zone).isoformat(" ", "minutes"),
        "standard_zone": standard_zone,
    }
    if occurs_twice:
        raise AmbiguousError("repeated_hour", REPEATED_TIME(**values))
    raise ValueError(SKIPPED_TIME(**values))


def standard_offset(zone: tzinfo, when: datetime) -> timedelta:
    """Return the zone's offset without daylight saving, around the date `when`."""
    january = datetime(when.year, 1, 15, tzinfo=UTC).astimezone(zone)
    # The zone database files Irish winter time as a negative saving from summer time.
    has_negative_saving = (january.dst() or timedelta()) < timedelta()
    local_time = january if has_negative_saving else when.astimezone(zone)
    saving = max(local_time.dst() or timedelta(), timedelta())
    return (local_time.utcoffset() or timedelta()) - saving


def clock_hour(time: datetime, offset: timedelta) -> float:
    """Return the hour of the day, with its fraction, on a clock that is `offset` ahead of UTC."""
    local_time = time.astimezone(timezone(offset))
    return local_time.hour + local_time.minute / 60 + local_time.second / 3600


def hour_on(clock: str, time: datetime, standard: timedelta, longitude: float) -> float:
    """Return the hour of the day on one of `species.CLOCKS`.

    `standard` is the offset of the cruise's standard time, and `longitude` is in degrees east.
    """
    if clock == "standard":
        return clock_hour(time, standard)
    utc_hour = clock_hour(time, timedelta())
    if clock == "solar":
        # Local mean solar time is ahead of UTC to the east of Greenwich.
        return (utc_hour + longitude / DEGREES_PER_HOUR) % 24
    return utc_hour
