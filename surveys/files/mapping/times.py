"""Read dates and times as laboratories write them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

from epmsite.text import message_type, quoted
from surveys.domain.clock import BAD_YEAR, FIRST_YEAR, LAST_YEAR, NO_SUCH_TIME, NOT_A_TIME, in_zone
from surveys.domain.problems import AmbiguousError
from surveys.files.mapping.answers import Answers

NO_TIME_OF_DAY = message_type("import.no_time_of_day", "{text} has no time of day. Write it as 1984-02-05 21:30.")
NOT_UNIX_TIME = message_type("import.not_unix_time", "{text} is not a number of seconds since 1970.")
UNKNOWN_DATE_ORDER = message_type("ambiguous.date_order", "In {text}, either the day or the month could come first.")
UNKNOWN_CENTURY = message_type("ambiguous.century", "The year of {text} has only two digits.")
HOURS_OR_MINUTES = message_type(
    "ambiguous.bare_clock", "The time in {text} could be an hour, or a number of minutes after midnight."
)
WHICH_MIDNIGHT = message_type(
    "ambiguous.hour_24", "{text} could be just after the midnight at the start of that date, or at its end."
)

# The answers to the question date_order.
DAY_FIRST = "day_first"
MONTH_FIRST = "month_first"

# A later year is reduced to this, so that it is refused as out of range, and adding a day cannot overflow.
_LARGEST_YEAR_PARSED = 9000
_MAX_OFFSET_HOURS = 14
_SECONDS_PER_DAY = 86_400
# A spreadsheet's serial number counts the days since this date.
_SERIAL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)

# These patterns match lower-case text. A part may end in ".0" if it came from a spreadsheet's column of numbers.
_DATE = re.compile(
    r"""
    # Three parts: 1984-02-05, 5/2/84, 5-feb-1984 or february 5, 1984.
    (?P<first>\d{1,4}|[a-z]{3,9}) (?:\.0)? [-/. ] [ ]?
    (?P<second>\d\d?|[a-z]{3,9}) (?:\.0)? [-/., ] [ ]?
    (?P<third>\d{1,4}) (?:\.0)? (?![\d:/]|\.\d)
    # No separators: 19840205.
    | (?P<compact>\d{8})
    # A spreadsheet's serial number, whose fraction is the time of day: 30717.896.
    | (?P<serial>\d{5}(?P<serial_fraction>[.,]\d+)?) (?!\d)
    """,
    re.ASCII | re.VERBOSE,
)
_CLOCK = re.compile(
    r"""
    [t,\s]*
    # A spreadsheet's date column brings a midnight of its own, and its time column brings a date.
    (?:0?0:00(?::00)?\s+(?=[\d.]))?
    (?:(?:1899-12-3[01]|1900-01-01)[t\s])?
    (?:
        # 21:30, 21h30 or 21:30:15.5.
        (?P<hour>\d\d?) (?:\.0)? [:h] (?P<minute>\d\d?) (?:\.0(?!\d))? (?::(?P<second>\d\d?(?:[.,]\d+)?))?
        # A fraction of a day: 0.896.
        | (?P<day_fraction>0?[.,]\d+)
        # No separators: 21, 2130 or 213015.
        | (?P<digits>\d{1,4}|\d{6})
    )?
    \s* (?:(?P<am_pm>[ap])\.?m\.?)?
    \s* (?P<offset> z | (?:utc|gmt)?\s?[+-]\d\d?(?::?[0-5]\d)? | utc | gmt )?
    """,
    re.ASCII | re.VERBOSE,
)
_OFFSET = re.compile(r"(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?$")


class _DateParts(NamedTuple):
    """The parts of a date, as they were written."""

    year: str
    month: str
    day: str


class _ImpossibleTimeError(Exception):
    """The text has the form of a time, but no such time exists: 30 February, for example."""


class TimeReader:
    """Reads the times of one column.

    It looks at the whole column first, because one date with a 13th day shows the order of day and month in all.
    """

    def __init__(self, texts: Iterable[str], zone: tzinfo, answers: Answers, *, is_spreadsheet: bool) -> None:
        self.zone = zone
        self.answers = answers
        dates = list(filter(None, (_DATE.match(text.lower()) for text in texts)))
        # DAY_FIRST or MONTH_FIRST, if the user has not said which and the dates themselves show it.
        self.detected_order = "" if "date_order" in answers else _detect_date_order(dates)
        # How many different dates without a time of day have been read as midnight.
        self.midnight_count = 0
        self._digits_may_be_hours = _could_all_be_hours(dates)
        # A spreadsheet drops the time of day at midnight. So if most cells have one, a bare date means midnight.
        came_from_spreadsheet = is_spreadsheet or any(date["serial"] for date in dates)
        most_have_a_clock = 2 * sum(map(_has_time_of_day, dates)) >= len(dates)
        self._bare_date_is_midnight = came_from_spreadsheet and most_have_a_clock

    def parse(self, text: str) -> datetime:
        """Return a time with a fixed offset. Raises ValueError, or AmbiguousError if a reading setting is needed."""
        lower_text = text.lower()
        date = _DATE.match(lower_text)
        clock = _CLOCK.fullmatch(lower_text, date.end()) if date else None
        if not date or not clock:
            raise ValueError(NOT_A_TIME(text=quoted(text)))
        try:
            wall_time = self._date(text, date) + self._time_of_day(text, date, clock)
            stated_zone = _zone_of_offset(clock["offset"]) if clock["offset"] else None
        except _ImpossibleTimeError:
            raise ValueError(NO_SUCH_TIME(text=quoted(text))) from None
        _check_year(text, wall_time)
        if stated_zone:
            return wall_time.replace(tzinfo=stated_zone)
        return in_zone(wall_time, self.zone, self.answers.get("repeated_hour", ""))

    def _date(self, text: str, date: re.Match[str]) -> datetime:
        if date["serial"]:
            return _SERIAL_EPOCH + _days(date["serial"])
        parts = self._date_parts(text, date)
        century = 0
        if len(parts.year) == 2:
            if "century" not in self.answers:
                raise AmbiguousError("century", UNKNOWN_CENTURY(text=quoted(text)))
            century = int(self.answers["century"])
        try:
            year = min(century + int(parts.year), _LARGEST_YEAR_PARSED)
            return datetime(year, _month_number(parts.month), int(parts.day))  # noqa: DTZ001
        except ValueError:
            raise _ImpossibleTimeError from None

    def _date_parts(self, text: str, date: re.Match[str]) -> _DateParts:
        if compact := date["compact"]:
            return _DateParts(year=compact[:4], month=compact[4:6], day=compact[6:])
        first, second, third = date.group("first", "second", "third")
        if first.isdigit() and len(first) == 4:
            return _DateParts(year=first, month=second, day=third)
        if self._is_day_first(text, first, second):
            return _DateParts(year=third, month=second, day=first)
        return _DateParts(year=third, month=first, day=second)

    def _is_day_first(self, text: str, first: str, second: str) -> bool:
        has_month_name = not (first.isdigit() and second.isdigit())
        if has_month_name:
            return first.isdigit()
        if order := self.answers.get("date_order") or self.detected_order:
            return order == DAY_FIRST
        if int(first) == int(second):
            return True
        raise AmbiguousError("date_order", UNKNOWN_DATE_ORDER(text=quoted(text)))

    def _time_of_day(self, text: str, date: re.Match[str], clock: re.Match[str]) -> timedelta:
        if clock["day_fraction"]:
            return _days(clock["day_fraction"])
        if clock["hour"]:
            hour, minute, second = clock.group("hour", "minute", "second")
        elif clock["digits"]:
            hour, minute, second = self._split_digits(text, clock)
        elif date["serial_fraction"]:
            # The date already includes the time of day.
            return timedelta()
        elif self._bare_date_is_midnight:
            self.midnight_count += 1
            return timedelta()
        else:
            raise ValueError(NO_TIME_OF_DAY(text=quoted(text)))
        seconds = float(second.replace(",", ".")) if second else 0.0
        return self._since_midnight(text, int(hour), int(minute), seconds, clock["am_pm"])

    def _split_digits(self, text: str, clock: re.Match[str]) -> tuple[str, str, str]:
        """Return the hour, minute and second of a time of day without separators, such as 408 for 04:08."""
        digits = clock["digits"]
        if clock["am_pm"]:
            is_whole_hour = len(digits) <= 2
        elif self._digits_may_be_hours:
            if "bare_clock" not in self.answers:
                raise AmbiguousError("bare_clock", HOURS_OR_MINUTES(text=quoted(text)))
            is_whole_hour = self.answers["bare_clock"] == "hours"
        else:
            is_whole_hour = False
        if is_whole_hour:
            digits += "00"
        digits = digits.zfill(4)
        return digits[:2], digits[2:4], digits[4:]

    def _since_midnight(self, text: str, hour: int, minute: int, second: float, am_pm: str | None) -> timedelta:
        last_hour = 12 if am_pm else 24
        if hour > last_hour or minute >= 60 or second >= 60:
            raise _ImpossibleTimeError
        if am_pm == "a":
            hour = hour % 12
        elif am_pm == "p":
            hour = hour % 12 + 12
        if hour == 24:
            if (minute or second) and "hour_24" not in self.answers:
                raise AmbiguousError("hour_24", WHICH_MIDNIGHT(text=quoted(text)))
            if self.answers.get("hour_24") == "same_day":
                hour = 0
        return timedelta(hours=hour, minutes=minute, seconds=second)


def _detect_date_order(dates: list[re.Match[str]]) -> str:
    """Return the order that the dates show by a number above 12, or "" if they show no order or both."""
    orders = set()
    for date in dates:
        first, second = date.group("first", "second")
        if first and len(first) <= 2 and first.isdigit() and second.isdigit():
            if int(first) > 12:
                orders.add(DAY_FIRST)
            if int(second) > 12:
                orders.add(MONTH_FIRST)
    return orders.pop() if len(orders) == 1 else ""


def _could_all_be_hours(dates: list[re.Match[str]]) -> bool:
    """Return whether every time of day, apart from any with AM or PM, is a bare number up to 24."""
    has_bare_number = False
    for date in dates:
        clock = _CLOCK.fullmatch(date.string, date.end())
        if not clock or clock["am_pm"]:
            continue
        digits = clock["digits"]
        if not digits or len(digits) > 2 or int(digits) > 24:
            return False
        has_bare_number = True
    return has_bare_number


def _has_time_of_day(date: re.Match[str]) -> bool:
    return date.end() < len(date.string) or bool(date["serial_fraction"])


def _month_number(month: str) -> int:
    """Return the number of a month that is given in digits, or by the start of its name. Raises ValueError."""
    if month.isdigit():
        return int(month)
    for number, name in enumerate(_MONTH_NAMES, 1):
        if name.startswith(month):
            return number
    raise ValueError(month)


def _days(number: str) -> timedelta:
    """Return a number of days, written with a decimal point or comma, to the nearest second."""
    return timedelta(seconds=round(float(number.replace(",", ".")) * _SECONDS_PER_DAY))


def _zone_of_offset(text: str) -> tzinfo:
    """Return the zone of an offset such as "z", "utc", "-8" or "+05:30"."""
    offset = _OFFSET.search(text)
    if not offset:
        return UTC
    hours = int(offset["hours"])
    if hours > _MAX_OFFSET_HOURS:
        raise _ImpossibleTimeError
    size = timedelta(hours=hours, minutes=int(offset["minutes"] or 0))
    return timezone(-size if offset["sign"] == "-" else size)


def _check_year(text: str, time: datetime) -> None:
    if not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise ValueError(BAD_YEAR(text=quoted(text), first_year=FIRST_YEAR, last_year=LAST_YEAR))


def parse_unix_time(text: str) -> datetime:
    """Return the time, in UTC, of a number of seconds since 1970. Raises ValueError."""
    try:
        time = _UNIX_EPOCH + timedelta(seconds=round(float(text)))
    except (ValueError, OverflowError):
        raise ValueError(NOT_UNIX_TIME(text=quoted(text))) from None
    _check_year(text, time)
    return time
