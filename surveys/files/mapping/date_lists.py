"""What a list of dates leaves unsaid: the order of day and month, and which cruise a numbered period is."""

import re
from dataclasses import replace

from surveys.domain import vocabulary
from surveys.files.mapping.layouts import CRUISE_DATES
from surveys.files.mapping.model import Part
from surveys.files.mapping.notations.dates import detect_date_order
from surveys.files.sheets.grids import Grid

# A program may have written 4 as 4.0, or as 4.0E+00.
_LAST_NUMBER = re.compile(r"\d+(\.\d+([eE][+-]\d+)?)?$")
_DATE = re.compile(r"(?P<first>\d{1,2})[-/. ]+(?P<second>\d{1,2})[-/. ]+\d{2,4}\b")


def with_date_order(part: Part, grid: Grid) -> Part:
    """Return the part of a list of dates with the order that all its columns show together, or any other part as it is.

    Such a list is short, so one of its columns often has no day above 12.
    """
    if part.holds != CRUISE_DATES:
        return part
    dates = [date for row in grid.rows for cell in row if (date := _DATE.match(cell))]
    return replace(part, date_order=detect_date_order(dates) or part.date_order)


def last_number(text: str) -> float | None:
    """Return the number that a period, such as "P4", or a cruise's code ends in."""
    number = _LAST_NUMBER.search(text)
    return float(number[0]) if number else None


def is_whole_season(period: str) -> bool:
    """Return whether a period stands for the whole season: it is 0, as in the files of WGMEGS, or a word for that."""
    return last_number(period) == 0 or vocabulary.folded(period) in vocabulary.words("season")


def is_same_component(first: str, second: str) -> bool:
    """Return whether two names may be of one component: they agree, one is the other's initial, or one is blank."""
    shorter, longer = sorted((first.casefold(), second.casefold()), key=len)
    return shorter in ("", longer, longer[:1])
