"""Take the text of a date and time apart, without deciding what the parts mean."""

import re
from functools import cache
from typing import NamedTuple

from surveys.domain import vocabulary

# These patterns match lower-case text. A part may end in ".0" if it came from a spreadsheet's column of numbers.
_DATE = re.compile(
    r"""
    # Three parts: 1984-02-05, 5/2/84, 5-feb-1984, 5 févr. 1984, 5-ii-1984 or february 5, 1984.
    (?P<first>\d{1,4}|[a-z]{3,10}) (?:\.0(?=[-/ ]))? (?:[-/. ]{1,3}|(?<=\d)(?=[a-z]{3}))
    (?P<second>\d\d?|[a-z]{1,10}) (?:\.0(?=[-/ ]))? (?:[-/., ]{1,3}|(?<=[a-z]{3}))
    (?P<third>\d{1,4}) (?:\.0)? (?![\d:/]|\.\d)
    # No separators: 19840205.
    | (?P<compact>\d{8}) (?:\.0(?!\d))?
    # A spreadsheet's serial number, whose fraction is the time of day: 30717.896.
    | (?P<serial>\d{5}(?P<serial_fraction>[.,]\d+)?) (?!\d)
    """,
    re.ASCII | re.VERBOSE,
)
_CLOCK = re.compile(
    r"""
    [t,\s]* (?:-\s)?
    # A spreadsheet's date column brings a midnight of its own, and its time column brings a date.
    (?:0?0:00(?::00)?\s+(?=[\d.]))?
    (?:(?:1899-12-3[01]|1900-01-01)[t\s])?
    (?:
        # 21:30, 21h30, 21'30, 21 h 30 min, 21.30.15 or 21:30:15.5.
        (?P<hour>\d\d?) (?:\.0(?=:))? (?::|\s?h\s?|['’](?=\d\d)|\.(?=\d\d\.\d\d)) (?P<minute>\d\d?) (?:\.0(?!\d))?
        (?:(?::|m|(?<=\.\d\d)\.) (?P<second>\d\d?(?:[.,]\d+)?) s? | \s?(?:min|mn|m|'))?
        # 21h.
        | (?P<whole_hour>\d\d?) \s?h
        # No separators: 21, 2130 or 213015.
        | (?P<digits>\d{1,6}) (?:\.0)?
        # Hours and minutes, decimal hours, or a fraction of a day: 21.30, 21,5 or 0.896.
        | (?P<decimal>\d{0,2}[.,]\d+)
    )?
    (?:\s?(?:h|hs|hrs?|horas|hours)(?![a-z])\.?)?
    \s* (?:(?P<am_pm>[ap])(?:\.?\s?m)?\.?(?![a-z]))?
    \s* \(?
    (?:
        (?P<offset> (?:(?:utc|gmt|zd)\s?[+-]?|[+-]) \d\d? (?::?[0-5]\d|[.,]\d\d?)? )
        # Such as z, utc, pst, local or america/lima.
        | (?P<zone_name> [a-z]{1,6} | [a-z]+/[a-z_/-]+ )
    )?
    \)?
    """,
    re.ASCII | re.VERBOSE,
)
# 1st, 1er or 1º, before the name of a month or a year.
_ORDINAL_ENDING = re.compile(r"(?<![\d:.])(\d\d?)(?:st|nd|rd|th|er|ro|o|°)(?=[ ,])")
_FIRST_WORD = re.compile(r"(?P<word>[a-z]+(?:-feira)?)[.,\s]+")


class TimeText(NamedTuple):
    """The matches of a date, and of the time of day and zone that follow it."""

    date: re.Match[str]
    clock: re.Match[str]

    @property
    def has_time_of_day(self) -> bool:
        """Whether there is more than a date."""
        return any(self.clock.group("hour", "whole_hour", "digits", "decimal")) or bool(self.date["serial_fraction"])


def split_time(text: str) -> TimeText | None:
    """Return the parts of a text, or None if it is not a date with or without a time of day."""
    if parts := _match(text.lower()):
        return parts
    plain_text = " ".join(vocabulary.without_accents(text).replace("−", "-").split())
    plain_text = _fillers().sub("", _ORDINAL_ENDING.sub(r"\1", plain_text))
    # In Spanish and French, "mar" is both March and Tuesday, so a weekday is dropped only if the date needs that.
    if parts := _match(plain_text):
        return parts
    first_word = _FIRST_WORD.match(plain_text)
    if first_word and vocabulary.folded(first_word["word"]) in vocabulary.words("weekday"):
        return _match(plain_text[first_word.end() :])
    return None


def _match(text: str) -> TimeText | None:
    date = _DATE.match(text)
    clock = _CLOCK.fullmatch(text, date.end()) if date else None
    return TimeText(date, clock) if date and clock else None


@cache
def _fillers() -> re.Pattern[str]:
    """Return the pattern of the small words in "5 de febrero de 2020 a las 21:30". The a of "a m" is not one."""
    return re.compile(rf"(?<!\S)(?:{'|'.join(sorted(vocabulary.words('date_filler')))}) (?!m\b)")
