"""Read the times of day of a column of times."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta

from epmsite.text import Message, message_type, quoted
from surveys.domain.clock import NO_SUCH_TIME
from surveys.domain.problems import AmbiguousError
from surveys.files.mapping.notations.dates import days
from surveys.files.mapping.notations.notation import WholeColumn

HOURS_OR_MINUTES = message_type(
    "ambiguous.bare_clock", "The time in {text} could be an hour, or a number of minutes after midnight."
)
WHICH_MIDNIGHT = message_type(
    "ambiguous.hour_24", "{text} could be just after the midnight at the start of that date, or at its end."
)
WHICH_DECIMALS = message_type(
    "ambiguous.clock_decimals", "The time of day in {text} could be hours and minutes, or a number with decimals."
)
READ_AS_CLOCK = message_type(
    "import.read_as_clock", "The times of day are numbers, and {number} was read as {hour:02}:{minute:02}."
)

# The answers to the questions about a table's clock.
HOURS_AND_MINUTES = "hh.mm"
DECIMAL_HOURS = "decimal_hours"
DAY_FRACTION = "day_fraction"

# Decimals fall below .60 six times in ten, so twelve in a row do that by chance in 0.2% of columns.
_MIN_TIMES_BELOW_60 = 12
# Decimal hours have about 40% of their decimals above .59, or 25% if they are quarters. Fewer may be slips.
_MIN_SHARE_ABOVE_59 = 0.15
# Decimal hours that were rounded may all end in these.
_ROUND_DECIMALS = ("00", "25", "50")
# This many different numbers, none above 24, are hours and not all just after midnight.
_MIN_BARE_HOURS = 8
_DECLARATIONS = {HOURS_AND_MINUTES: re.compile(r"hh?[.,:]?mm"), DECIMAL_HOURS: re.compile(r"decim|hh?[.,]hh")}


class TimesOfDay:
    """The times of day of one column, which together show what a number such as 21.30 or 21 means."""

    def __init__(self, clocks: Sequence[re.Match[str]], whole: WholeColumn) -> None:
        self._answers = whole.answers
        self._setting = f"{whole.subject or 'tow'}_clock"
        unmarked_clocks = [clock for clock in clocks if not clock["am_pm"]]
        decimals = {clock["decimal"] for clock in unmarked_clocks if clock["decimal"]}
        digits = {clock["digits"] for clock in unmarked_clocks if clock["digits"]}
        self._decimal_style = _style_of(decimals, whole.label) or whole.answers.get(self._setting, "")
        # A spreadsheet drops the leading zeros of 001600, and of 0016.
        self._has_seconds = 2 * sum(len(number) > 4 for number in digits) > len(digits)
        self._digits_may_be_hours = all(len(number) <= 2 and int(number) <= 24 for number in digits)
        self._has_decimals = bool(decimals)
        self._has_many_bare_hours = len(digits) >= _MIN_BARE_HOURS
        self._example: Message | None = None

    def read(self, text: str, clock: re.Match[str]) -> timedelta:
        """Return the time since midnight. Raises ValueError."""
        if clock["hour"]:
            hour, minute, second = clock.group("hour", "minute", "second")
            return self._since_midnight(text, hour, minute, second, clock["am_pm"])
        if clock["whole_hour"]:
            return self._since_midnight(text, clock["whole_hour"], "0", "", clock["am_pm"])
        if clock["decimal"]:
            return self._read_decimal(text, clock["decimal"], clock["am_pm"])
        return self._read_digits(text, clock["digits"], clock["am_pm"])

    def notes(self) -> Iterator[Message]:
        """Yield an example of how numbers were read, if that was inferred."""
        if self._example:
            yield self._example

    def _read_decimal(self, text: str, number: str, am_pm: str | None) -> timedelta:
        hour, decimals = _split_decimal(number)
        style = HOURS_AND_MINUTES if am_pm else self._decimal_style
        if not style and int(decimals):
            raise AmbiguousError(self._setting, WHICH_DECIMALS(text=quoted(text)))
        value = float(f"{hour}.{decimals}")
        if style == DAY_FRACTION and value <= 1:
            time = days(number)
        elif style == DECIMAL_HOURS and value <= 24:
            time = timedelta(seconds=round(value * 3600))
        elif style in (HOURS_AND_MINUTES, "") and len(decimals) == 2:
            time = self._since_midnight(text, hour, decimals, "", am_pm)
        else:
            raise ValueError(NO_SUCH_TIME(text=quoted(text)))
        if int(decimals):
            self._keep_example(number, time)
        return time

    def _read_digits(self, text: str, digits: str, am_pm: str | None) -> timedelta:
        """Read a time of day without separators, such as 408 for 04:08."""
        if am_pm:
            is_whole_hour = len(digits) <= 2
        elif self._digits_may_be_hours and self._has_decimals:
            # A spreadsheet drops the decimals of 21.00.
            return self._read_decimal(text, f"{digits}.0", am_pm)
        else:
            is_whole_hour = self._digits_may_be_hours and self._is_bare_hour(text, digits)
        if is_whole_hour:
            digits += "00"
        digits = digits.zfill(6 if self._has_seconds or len(digits) > 4 else 4)
        return self._since_midnight(text, digits[:2], digits[2:4], digits[4:], am_pm)

    def _is_bare_hour(self, text: str, digits: str) -> bool:
        if "bare_clock" in self._answers:
            return self._answers["bare_clock"] == "hours"
        if not self._has_many_bare_hours:
            raise AmbiguousError("bare_clock", HOURS_OR_MINUTES(text=quoted(text)))
        self._keep_example(digits, timedelta(hours=int(digits)))
        return True

    def _keep_example(self, number: str, time: timedelta) -> None:
        if not self._example:
            hour, minute = divmod(round(time.total_seconds() / 60), 60)
            self._example = READ_AS_CLOCK(number=quoted(number), hour=hour, minute=minute)

    def _since_midnight(self, text: str, hours: str, minutes: str, seconds: str | None, am_pm: str | None) -> timedelta:
        hour = int(hours)
        minute = int(minutes)
        second = float(seconds.replace(",", ".")) if seconds else 0.0
        last_hour = {"a": 12, "p": 23}.get(am_pm or "", 24)
        if hour > last_hour or minute >= 60 or second >= 60 or (am_pm == "p" and hour == 0):
            raise ValueError(NO_SUCH_TIME(text=quoted(text)))
        if am_pm == "a":
            hour = hour % 12
        elif am_pm == "p":
            hour = hour % 12 + 12
        if hour == 24:
            if (minute or second) and "hour_24" not in self._answers:
                raise AmbiguousError("hour_24", WHICH_MIDNIGHT(text=quoted(text)))
            if self._answers.get("hour_24") == "same_day":
                hour = 0
        return timedelta(hours=hour, minutes=minute, seconds=second)


def _split_decimal(number: str) -> tuple[str, str]:
    """Return the whole part and at least two decimals. A spreadsheet holds 21.30 as 21.3, or as 21.300000000000001."""
    whole, _, decimals = f"{float(number.replace(',', '.')):.9f}".partition(".")
    return whole, decimals.rstrip("0").ljust(2, "0")


def _style_of(numbers: set[str], label: str) -> str:
    """Return what a column's times of day with a decimal mark are, or "" if they do not show it."""
    parts = [_split_decimal(number) for number in numbers]
    later_parts = [(hour, decimals) for hour, decimals in parts if hour != "0"]
    is_all_minutes = all(_may_be_minutes(decimals) for _, decimals in parts)
    has_padded_hours = any(re.fullmatch(r"0\d[.,]\d\d", number) for number in numbers)
    declared = next((style for style, pattern in _DECLARATIONS.items() if pattern.search(label)), "")
    if declared == DECIMAL_HOURS:
        return declared
    if is_all_minutes and has_padded_hours:
        return HOURS_AND_MINUTES
    if all(float(f"{hour}.{decimals}") <= 1 for hour, decimals in parts):
        return "" if is_all_minutes else DAY_FRACTION
    if declared:
        return declared
    if is_all_minutes:
        telling_count = sum(decimals not in _ROUND_DECIMALS for _, decimals in parts)
        return HOURS_AND_MINUTES if telling_count >= _MIN_TIMES_BELOW_60 else ""
    decimal_count = sum(not _may_be_minutes(decimals) for _, decimals in later_parts)
    return DECIMAL_HOURS if decimal_count >= _MIN_SHARE_ABOVE_59 * len(later_parts) else ""


def _may_be_minutes(decimals: str) -> bool:
    return len(decimals) == 2 and int(decimals) < 60
