"""Read the dates of a column of times."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from epmsite.text import Message, message_type, quoted
from surveys.domain import vocabulary
from surveys.domain.clock import NO_SUCH_TIME
from surveys.domain.problems import AmbiguousError
from surveys.files.mapping.answers import Answers

UNKNOWN_DATE_ORDER = message_type("ambiguous.date_order", "In {text}, either the day or the month could come first.")
UNKNOWN_CENTURY = message_type("ambiguous.century", "The year of {text} has only two digits.")
READ_DAY_FIRST = message_type(
    "import.read_day_first", "The dates were read with the day first, because that is the only order that fits all."
)
READ_MONTH_FIRST = message_type(
    "import.read_month_first", "The dates were read with the month first, because that is the only order that fits all."
)

# The answers to the question date_order.
DAY_FIRST = "day_first"
MONTH_FIRST = "month_first"

# A later year is reduced to this, so that it is refused as out of range, and adding a day cannot overflow.
_LARGEST_YEAR_PARSED = 9000
_SECONDS_PER_DAY = 86_400
# A spreadsheet's serial number counts the days since this date.
_SERIAL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


class _DateParts(NamedTuple):
    """The parts of a date, as they were written."""

    year: str
    month: str
    day: str


class Dates:
    """The dates of one column. One date with a 13th day shows the order of day and month in all of them."""

    def __init__(self, dates: Sequence[re.Match[str]], answers: Answers) -> None:
        self.answers = answers
        # DAY_FIRST or MONTH_FIRST, if the user has not said which and the dates themselves show it.
        self.detected_order = "" if "date_order" in answers else detect_date_order(dates)

    def notes(self) -> Iterator[Message]:
        """Yield the order of day and month, if it was inferred."""
        if self.detected_order:
            yield READ_DAY_FIRST() if self.detected_order == DAY_FIRST else READ_MONTH_FIRST()

    def read(self, text: str, date: re.Match[str]) -> datetime:
        """Return the start of a date, or the whole time of a serial number. Raises ValueError."""
        if date["serial"]:
            return _SERIAL_EPOCH + days(date["serial"])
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
            raise ValueError(NO_SUCH_TIME(text=quoted(text))) from None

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


def detect_date_order(dates: Sequence[re.Match[str]]) -> str:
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


def _month_number(month: str) -> int:
    """Return the number of a month in digits, in Roman numerals or by name, or 0 if there is no such month."""
    if month.isdigit():
        return int(month)
    if month in _ROMAN_MONTHS:
        return _ROMAN_MONTHS.index(month) + 1
    return vocabulary.month_number(month) or 0


def days(number: str) -> timedelta:
    """Return a number of days, written with a decimal point or comma, to the nearest second."""
    return timedelta(seconds=round(float(number.replace(",", ".")) * _SECONDS_PER_DAY))
