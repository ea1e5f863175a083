"""Read a column of dates and times as laboratories write them."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from epmsite.text import Message, message_type, plural_message_type, quoted
from surveys.domain import units, vocabulary
from surveys.domain.cells import Value, parse_cell
from surveys.domain.clock import (
    BAD_YEAR,
    FIRST_YEAR,
    LAST_YEAR,
    MAX_OFFSET,
    NO_SUCH_TIME,
    NOT_A_TIME,
    in_zone,
    zone_named,
)
from surveys.domain.numbers import NUMBER
from surveys.domain.plausibility.times_of_day import MIN_DIFFERENT_HOURS, MIN_TOWS_FOR_CLOCK
from surveys.files.mapping.clock_names import SUMMER_TIME, season_named
from surveys.files.mapping.notations.dates import Dates
from surveys.files.mapping.notations.notation import JOINED_UNNAMED, WholeColumn
from surveys.files.mapping.notations.time_text import TimeText, split_time
from surveys.files.mapping.notations.times_of_day import TimesOfDay

NO_TIME_OF_DAY = message_type("import.no_time_of_day", "{text} has no time of day. Write it as 1984-02-05 21:30.")
NOT_UNIX_TIME = message_type("import.not_unix_time", "{text} is not a number of seconds since 1970.")
UNKNOWN_ZONE = message_type(
    "import.unknown_zone",
    "{text} ends in {name}, which is not a clock of the time zone {zone}. Write the offset instead, such as +01:00.",
)
READ_AS_MIDNIGHT = plural_message_type(
    "import.read_as_midnight",
    "{count:,} date without a time of day was read as midnight.",
    "{count:,} dates without a time of day were read as midnight.",
)
INCOMPLETE_TIMES = plural_message_type(
    "import.incomplete_times",
    "In {count:,} row, part of the time is missing, so the time was left blank.",
    "In {count:,} rows, part of the time is missing, so the time was left blank.",
)
TWELVE_HOUR_CLOCK = message_type(
    "doubtful_reading.twelve_hour_clock",
    "No time of day is later than 12:59, so the times may be on a 12-hour clock without AM or PM. They were read on "
    "a 24-hour clock, which would put those after noon 12 hours too early. Write AM or PM, or use a 24-hour clock.",
)
SOME_WITHOUT_AM_PM = message_type(
    "doubtful_reading.no_am_or_pm",
    "Other times in this column have AM or PM, but {text} has neither. It was read on a 24-hour clock.",
)
OFFSET_REVERSED = message_type(
    "doubtful_reading.offset_reversed",
    "The offset from UTC in {text} is that of the cruise's time zone with the opposite sign. "
    "It was read as written, but an offset should be negative to the west of Greenwich.",
)
READ_AS_SUMMER_TIME = message_type("import.summer_time", "Times without an offset were read as summer time.")
READ_AS_STANDARD_TIME = message_type("import.standard_time", "Times without an offset were read as standard time.")
NO_SUMMER_TIME = message_type(
    "doubtful_reading.no_summer_time",
    "The times are said to be in summer time, but the time zone {zone} has none. They were read in that time zone.",
)

_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_OFFSET = re.compile(r"(?P<hours>\d\d?(?:[.,]\d+)?):?(?P<minutes>\d\d)?$")
_NAMES_OF_UTC = ("z", "utc", "ut", "gmt", "tu")
_STANDARD_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?(Z|[+-](0\d|1[0-3]):[0-5]\d)?", re.ASCII)
# The end of a time as EPM and other programs write it, which is on a 24-hour clock.
_ISO_ENDING = re.compile(r"\d(z|[+-]\d\d:\d\d)$")
# Round the clock, this many different times all fall before 13:00 by chance in under 1% of columns.
_MIN_TIMES_FOR_TWELVE_HOURS = 8
# Work that passes noon or midnight on a 12-hour clock has times in both. A morning's or a night's work has not.
_HOURS_BEFORE_TWELVE = frozenset({10, 11, 12})
_HOURS_AFTER_TWELVE = frozenset({1, 2, 3})


class TimeNotation:
    """A column of times. `zone` is the clock of those that name none."""

    def __init__(self, whole: WholeColumn, zone: tzinfo) -> None:
        self._whole = whole
        self._zone = zone
        # Most large files have only standard times, which are far quicker to read and need no evidence.
        self._standard_times = {text: time for text in whole.texts if (time := _standard_time(text))}
        other_texts = [text for text in whole.texts if text not in self._standard_times]
        self._parts_of = {text: parts for text in other_texts if (parts := split_time(text))}
        all_parts = self._parts_of.values()
        self._dates = Dates([parts.date for parts in all_parts], whole.answers)
        self._times_of_day = TimesOfDay([parts.clock for parts in all_parts], whole)
        # A spreadsheet drops the time of day at midnight. So if most cells have one, a bare date means midnight.
        came_from_spreadsheet = whole.is_spreadsheet or any(parts.date["serial"] for parts in all_parts)
        bare_date_count = sum(not parts.has_time_of_day for parts in all_parts)
        most_have_a_clock = 2 * bare_date_count <= len(all_parts) + len(self._standard_times)
        self._bare_date_is_midnight = came_from_spreadsheet and most_have_a_clock
        self._midnight_count = 0
        # One text for each hour and minute that was read with nothing to show which half of the day it is in.
        self._unmarked_times: dict[tuple[int, int], str] = {}
        self._reversed_offset_text = ""
        self._season = "" if whole.unit else season_named(whole.label)
        self._season_note: Message | None = None

    def read(self, text: str) -> Value:
        """Return a time with a fixed offset. Raises ValueError, or AmbiguousError if a reading setting is needed."""
        if not text:
            return parse_cell(text, self._whole.column, self._zone)
        if self._whole.unit == units.UNIX and NUMBER.fullmatch(text):
            return _parse_unix_time(text)
        if text in self._standard_times:
            return self._read_standard(text, self._standard_times[text])
        if text in self._parts_of:
            return self._read_parts(text, self._parts_of[text])
        raise ValueError(NOT_A_TIME(text=quoted(text)))

    def _read_standard(self, text: str, time: datetime) -> datetime:
        _check_year(text, time)
        if time.tzinfo:
            return time
        self._unmarked_times[time.hour, time.minute] = text
        return in_zone(time, self._usual_zone(time.year), self._whole.answers.get("repeated_hour", ""))

    def _read_parts(self, text: str, parts: TimeText) -> datetime:
        wall_time = self._dates.read(text, parts.date) + self._time_of_day(text, parts)
        _check_year(text, wall_time)
        is_iso = _ISO_ENDING.search(parts.clock.string)
        if parts.has_time_of_day and not parts.clock["am_pm"] and not is_iso:
            self._unmarked_times[wall_time.hour, wall_time.minute] = text
        if not parts.clock["offset"]:
            zone = self._zone_named(text, parts.clock["zone_name"], wall_time.year)
            return in_zone(wall_time, zone, self._whole.answers.get("repeated_hour", ""))
        offset = _offset(text, parts.clock["offset"])
        if offset and not is_iso and self._zone.utcoffset(wall_time) == -offset:
            self._reversed_offset_text = self._reversed_offset_text or text
        return wall_time.replace(tzinfo=timezone(offset))

    def _time_of_day(self, text: str, parts: TimeText) -> timedelta:
        if any(parts.clock.group("hour", "whole_hour", "digits", "decimal")):
            return self._times_of_day.read(text, parts.clock)
        # The fraction of a serial number is read with its date.
        if not parts.date["serial_fraction"]:
            if not self._bare_date_is_midnight:
                raise ValueError(NO_TIME_OF_DAY(text=quoted(text)))
            self._midnight_count += 1
        return timedelta()

    def _usual_zone(self, year: int) -> tzinfo:
        """Return the clock of a time that names none. The column may be on summer or standard time all year."""
        if not self._season:
            return self._zone
        offsets = {datetime(year, month, 15, tzinfo=self._zone).utcoffset() or timedelta() for month in (1, 7)}
        is_summer = self._season == SUMMER_TIME
        if len(offsets) == 1:
            self._season_note = NO_SUMMER_TIME(zone=str(self._zone)) if is_summer else None
            return self._zone
        self._season_note = READ_AS_SUMMER_TIME() if is_summer else READ_AS_STANDARD_TIME()
        return timezone(max(offsets) if is_summer else min(offsets))

    def _zone_named(self, text: str, name: str | None, year: int) -> tzinfo:
        if not name or name in vocabulary.words("local"):
            return self._usual_zone(year)
        if name in _NAMES_OF_UTC:
            return UTC
        if "/" in name:
            return zone_named(text.rstrip(")")[-len(name) :])
        # Abbreviations are not unique in the world, so only the winter and summer ones of the cruise's zone are known.
        for month in (1, 7):
            time = datetime(year, month, 15, tzinfo=self._zone)
            if time.tzname() == name.upper():
                return timezone(time.utcoffset() or timedelta())
        raise ValueError(UNKNOWN_ZONE(text=quoted(text), name=quoted(name.upper()), zone=str(self._zone)))

    def notes(self) -> Iterator[Message]:
        """Yield how the times were read, and any doubt about their clock."""
        yield from self._dates.notes()
        yield from self._times_of_day.notes()
        if self._midnight_count:
            yield READ_AS_MIDNIGHT(count=self._midnight_count)
        if self._whole.has_unnamed_part:
            yield JOINED_UNNAMED()
        if self._whole.incomplete_count:
            yield INCOMPLETE_TIMES(count=self._whole.incomplete_count)
        if self._season_note:
            yield self._season_note
        if self._reversed_offset_text:
            yield OFFSET_REVERSED(text=quoted(self._reversed_offset_text))
        yield from self._doubts_about_half_of_day()

    def _doubts_about_half_of_day(self) -> Iterator[Message]:
        hours = {hour for hour, _ in self._unmarked_times}
        if not hours or max(hours) > 12:
            return
        halves = {parts.clock["am_pm"] for parts in self._parts_of.values()}
        if "a" in halves or "p" in halves:
            if text := next((text for (hour, _), text in self._unmarked_times.items() if hour), ""):
                yield SOME_WITHOUT_AM_PM(text=quoted(text))
            return
        # UTC is kept on a 24-hour clock, and a night in the Pacific is its morning.
        zone_names = {parts.clock["zone_name"] for parts in self._parts_of.values()}
        if self._whole.unit == units.UTC or not zone_names.isdisjoint(_NAMES_OF_UTC):
            return
        passes_twelve = bool(hours & _HOURS_BEFORE_TWELVE and hours & _HOURS_AFTER_TWELVE)
        # The plausibility checks judge this many tows, and know whether their times of day matter.
        is_many = self._whole.texts.total() >= MIN_TOWS_FOR_CLOCK and len(hours) >= MIN_DIFFERENT_HOURS
        is_checked_later = self._whole.subject == "tow" and is_many
        if len(self._unmarked_times) >= _MIN_TIMES_FOR_TWELVE_HOURS and passes_twelve and not is_checked_later:
            yield TWELVE_HOUR_CLOCK()


def _standard_time(text: str) -> datetime | None:
    """Return a time that is written as 1984-02-05 21:30, with or without seconds and an offset, or else None."""
    try:
        return datetime.fromisoformat(text) if _STANDARD_TIME.fullmatch(text) else None
    except ValueError:
        return None


def _offset(text: str, offset_text: str) -> timedelta:
    """Return an offset such as "-8", "+05:30", "utc1", "utc-3.5" or "zd+8". Raises ValueError."""
    parts = _OFFSET.search(offset_text)
    hours = float(parts["hours"].replace(",", ".")) if parts else 0.0
    size = timedelta(hours=hours, minutes=int(parts["minutes"] or 0) if parts else 0)
    # Every zone is a whole number of quarters of an hour from UTC, so 5.30 is not decimal hours.
    if size > MAX_OFFSET or not (hours * 4).is_integer():
        raise ValueError(NO_SUCH_TIME(text=quoted(text)))
    # A ship's zone description (ZD) is positive to the west.
    is_west = ("-" in offset_text) != offset_text.startswith("zd")
    return -size if is_west else size


def _check_year(text: str, time: datetime) -> None:
    if not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise ValueError(BAD_YEAR(text=quoted(text), first_year=FIRST_YEAR, last_year=LAST_YEAR))


def _parse_unix_time(text: str) -> datetime:
    """Return the time, in UTC, of a number of seconds since 1970. Raises ValueError."""
    try:
        time = _UNIX_EPOCH + timedelta(seconds=round(float(text)))
    except (ValueError, OverflowError):
        raise ValueError(NOT_UNIX_TIME(text=quoted(text))) from None
    _check_year(text, time)
    return time
