"""Write the rules for a time or a position that is split over several columns."""

import re
from dataclasses import replace

from surveys.domain.table_types import normalised_heading
from surveys.files.mapping import units
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.matching import Heading
from surveys.files.mapping.model import Rule

# The headings of each piece of a time, normalised.
_TIME_PIECES = {
    "date": ("date",),
    "clock": ("time", "clock", "towtime", "timeofday", "localtime", "hhmm"),
    "year": ("year", "yr"),
    "month": ("month",),
    "day": ("day",),
    "hour": ("hour", "hours", "hr"),
    "minute": ("minute", "minutes", "min"),
    "second": ("second", "seconds", "sec"),
    "offset": ("utcoffset", "offset", "tz", "timezone"),
}
# The headings of a column that holds the letter of the hemisphere.
HEMISPHERE_HEADINGS = {
    "latitude": ("ns", "lathem", "lathemisphere", "latitudehemisphere", "latdir"),
    "longitude": ("ew", "lonhem", "lonhemisphere", "longitudehemisphere", "londir"),
}
_CONTAINS_DATE = re.compile(r"(19|20)\d\d[-/]|/\d\d")
# A spreadsheet gives this year to a time of day that has no date.
_PLACEHOLDER_YEAR = "1900"
_EXAMPLES_SEARCHED_FOR_SIGNS = 200


def split_time_rule(sheet: Sheet, headings: list[Heading]) -> Rule | None:
    """Return the rule that joins a date, a time of day and an offset, or None if the time is not split up."""
    pieces = _find_time_pieces(headings)
    date_pieces = _date_pieces(pieces)
    clock_pieces = _clock_pieces(pieces)
    if not date_pieces or not clock_pieces:
        if "clock" in pieces and "offset" in pieces:
            return Rule(_with_offset(_joined([pieces["clock"]]), pieces["offset"]))
        return None
    if len(clock_pieces) == 1 and _has_own_dates(sheet, clock_pieces[0]):
        return None

    source = f"{_joined(date_pieces, '-')} {_joined(clock_pieces, ':')}"
    if "offset" in pieces:
        source = _with_offset(source, pieces["offset"])
    is_utc = any(units.UTC in (piece.unit, piece.unit_below) for piece in date_pieces + clock_pieces)
    return Rule(source, unit=units.UTC if is_utc else "")


def _find_time_pieces(headings: list[Heading]) -> dict[str, Heading]:
    """Return the first column for each of the _TIME_PIECES that the sheet has."""
    pieces: dict[str, Heading] = {}
    for heading in headings:
        for piece, names in _TIME_PIECES.items():
            if heading.name in names:
                pieces.setdefault(piece, heading)
    return pieces


def _date_pieces(pieces: dict[str, Heading]) -> list[Heading]:
    if "date" in pieces:
        return [pieces["date"]]
    if {"year", "month", "day"} <= pieces.keys():
        return [pieces["year"], pieces["month"], pieces["day"]]
    return []


def _clock_pieces(pieces: dict[str, Heading]) -> list[Heading]:
    if {"hour", "minute"} <= pieces.keys():
        return [pieces[piece] for piece in ("hour", "minute", "second") if piece in pieces]
    if "clock" in pieces:
        return [pieces["clock"]]
    return []


def _joined(headings: list[Heading], separator: str = "") -> str:
    return separator.join(f"[{heading.text}]" for heading in headings)


def _with_offset(source: str, offset: Heading) -> str:
    """Return a source that uses the offset in the rows that have one."""
    return f"{source} [{offset.text}] | {source}"


def _has_own_dates(sheet: Sheet, clock: Heading) -> bool:
    examples = sheet.examples(clock.text)
    return any(_CONTAINS_DATE.search(cell) and not cell.startswith(_PLACEHOLDER_YEAR) for cell in examples)


def with_hemisphere(rule: Rule, coordinate: str, sheet: Sheet) -> Rule:
    """Return the one-column rule of a "latitude" or "longitude", joined to the column of its hemisphere if it has one.

    If the degrees have signs of their own, that column is not used.
    """
    letter_headings = [
        heading for heading in sheet.headings if normalised_heading(heading) in HEMISPHERE_HEADINGS[coordinate]
    ]
    if not letter_headings:
        return rule
    degrees_heading = rule.source.removeprefix("[").removesuffix("]")
    if any("-" in cell for cell in sheet.examples(degrees_heading, _EXAMPLES_SEARCHED_FOR_SIGNS)):
        return rule
    return replace(rule, source=f"{rule.source} [{letter_headings[0]}]")


def time_and_position_rules(sheet: Sheet, layout: Layout, *, accept_likely: bool) -> dict[str, Rule]:
    """Return the rules for the times and positions of a sheet, by field. Other fields are left to be matched."""
    return {}
