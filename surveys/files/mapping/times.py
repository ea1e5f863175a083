"""Dates and times as laboratories write them."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from epmsite.text import quoted
from surveys.domain.clock import in_zone
from surveys.domain.problems import AmbiguousError

MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_DATE = re.compile(
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?:\.0)?[-/. ] ?(?P<b>\d\d?|[a-z]{3,9})(?:\.0)?"
    r"[-/., ] ?(?P<c>\d{1,4})(?:\.0)?(?![\d:/]|\.\d)"
    r"|(?P<compact>\d{8})|(?P<serial>\d{5}(?:[.,]\d+)?)(?!\d)",
    re.ASCII,
)
_CLOCK = re.compile(
    # A spreadsheet's date column brings a midnight of its own, and its time column a date.
    r"[t,\s]*(?:0?0:00(?::00)?\s+(?=[\d.]))?(?:(?:1899-12-3[01]|1900-01-01)[t\s])?"
    r"(?:(?P<h>\d\d?)(?:\.0)?[:h](?P<m>\d\d?)(?:\.0(?!\d))?(?::(?P<s>\d\d?(?:[.,]\d+)?))?"
    r"|(?P<share>0?[.,]\d+)|(?P<digits>\d{1,4}|\d{6}))?"
    r"\s*(?P<half>[ap])?(?(half)\.?m\.?)\s*(?P<offset>z|(?:utc|gmt)?\s?[+-]\d\d?(?::?[0-5]\d)?|utc|gmt)?",
    re.ASCII,
)
_EXCEL_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001


class TimeReader:
    """For one column, because one date with a 13th day settles the order of all."""

    def __init__(self, texts: Iterable[str], zone: tzinfo, answers: Mapping[str, str], is_spreadsheet: bool) -> None:
        self.zone, self.answers = zone, answers
        dates = [found for text in texts if (found := _DATE.match(text.lower()))]
        pairs = {
            (int(d["a"]), int(d["b"])) for d in dates if d["a"] and len(d["a"]) < 3 and (d["a"] + d["b"]).isdigit()
        }
        orders = {"day_first" for a, _ in pairs if a > 12} | {"month_first" for _, b in pairs if b > 12}
        # What the dates themselves show, if it was not given.
        self.found_order = orders.pop() if len(orders) == 1 and "date_order" not in answers else ""
        clocks = [
            found["digits"] for d in dates if (found := _CLOCK.fullmatch(d.string, d.end())) and not found["half"]
        ]
        self.may_be_hours = any(clocks) and all(digits and len(digits) < 3 and int(digits) <= 24 for digits in clocks)
        self.midnights = 0
        # A spreadsheet drops the clock of a midnight. Among cells that have one, a bare date is that.
        with_clock = sum(bool(d.string[d.end() :]) or not (d["serial"] or "0").isdigit() for d in dates)
        self.bare_is_midnight = 2 * with_clock >= len(dates) and (is_spreadsheet or any(d["serial"] for d in dates))

    def parse(self, text: str) -> datetime:
        lower = text.lower()
        date = _DATE.match(lower)
        clock = date and _CLOCK.fullmatch(lower, date.end())
        if not date or not clock:
            raise ValueError(f"{quoted(text)} is not a date and time. Write it as 1984-02-05 21:30.")
        try:
            time = self._date(text, date) + self._since_midnight(text, clock, not (date["serial"] or "0").isdigit())
            zone = _offset(clock["offset"]) if clock["offset"] else None
        except _ImpossibleError:
            raise ValueError(f"{quoted(text)} is not a date and time that exists.") from None
        if not 1850 <= time.year <= 2200:
            raise ValueError(f"{quoted(text)} is not between the years 1850 and 2200.")
        return time.replace(tzinfo=zone) if zone else in_zone(time, self.zone, self.answers.get("repeated_hour", ""))

    def _date(self, text: str, found: re.Match[str]) -> datetime:
        if found["serial"]:
            return _EXCEL_ZERO + timedelta(seconds=round(float(found["serial"].replace(",", ".")) * 86400))
        a, b, c = (
            (found["compact"][:4], found["compact"][4:6], found["compact"][6:])
            if found["compact"]
            else found.group("a", "b", "c")
        )
        if a.isdigit() and len(a) == 4:
            year, month, day = a, b, c
        elif not (a + b).isdigit():
            year, month, day = (c, b, a) if a.isdigit() else (c, a, b)
        else:
            order = self.answers.get("date_order") or self.found_order or "day_first" * (int(a) == int(b))
            if not order:
                raise AmbiguousError("date_order", f"In {quoted(text)}, either the day or the month could come first.")
            year, month, day = (c, b, a) if order == "day_first" else (c, a, b)
        if len(year) == 2 and "century" not in self.answers:
            raise AmbiguousError("century", f"The year of {quoted(text)} has only two digits.")
        try:
            number = int(month) if month.isdigit() else [name.startswith(month) for name in MONTHS].index(True) + 1
            century = int(self.answers["century"]) if len(year) == 2 else 0
            return datetime(min(century + int(year), 9000), number, int(day))  # noqa: DTZ001
        except ValueError:
            raise _ImpossibleError from None

    def _since_midnight(self, text: str, found: re.Match[str], is_in_date: bool) -> timedelta:
        if found["share"]:
            return timedelta(seconds=round(float(found["share"].replace(",", ".")) * 86400))
        if not (found["h"] or found["digits"]):
            if is_in_date or self.bare_is_midnight:
                self.midnights += not is_in_date
                return timedelta()
            raise ValueError(f"{quoted(text)} has no time of day. Write it as 1984-02-05 21:30.")
        if self.may_be_hours and not found["half"] and "bare_clock" not in self.answers:
            raise AmbiguousError("bare_clock", f"The time in {quoted(text)} may be an hour, or minutes after midnight.")
        digits = found["digits"] or ""
        is_hour = len(digits) < 3 and (found["half"] or (self.may_be_hours and self.answers["bare_clock"] == "hours"))
        digits = (digits + "00" * bool(is_hour)).zfill(4)
        hour, minute = (int(found["h"]), int(found["m"])) if found["h"] else (int(digits[:2]), int(digits[2:4]))
        second = float((found["s"] or digits[4:] or "0").replace(",", "."))
        if hour > (12 if found["half"] else 24) or minute > 59 or second >= 60:
            raise _ImpossibleError
        if found["half"]:
            hour = hour % 12 + 12 * (found["half"] == "p")
        if hour == 24 and (minute or second) and "hour_24" not in self.answers:
            raise AmbiguousError("hour_24", f"{quoted(text)} could be just after either midnight of that date.")
        hour -= 24 * (hour == 24 and self.answers.get("hour_24") == "same_day")
        return timedelta(hours=hour, minutes=minute, seconds=second)


class _ImpossibleError(Exception):
    pass


def _offset(text: str) -> tzinfo:
    if not (found := re.search(r"([+-])(\d\d?)??:?(\d\d)?$", text)):
        return UTC
    hours, minutes = (int(found[2]), int(found[3] or 0)) if found[2] else (int(found[3]), 0)
    if hours > 14:
        raise _ImpossibleError
    return timezone((-1 if found[1] == "-" else 1) * timedelta(hours=hours, minutes=minutes))


def from_unix(text: str) -> datetime:
    try:
        time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(float(text)))
    except (ValueError, OverflowError):
        raise ValueError(f"{quoted(text)} is not a number of seconds since 1970.") from None
    if not 1850 <= time.year <= 2200:
        raise ValueError(f"{quoted(text)} is not between the years 1850 and 2200.")
    return time
