"""Find the columns of a time: its date, its time of day, AM or PM, and its offset from UTC."""

import re
from collections.abc import Sequence

from surveys.domain import units, vocabulary
from surveys.files.mapping.clock_names import season_named, with_utc_abbreviated, without_season
from surveys.files.mapping.model import Rule
from surveys.files.mapping.notations.time_text import split_time
from surveys.files.mapping.split_columns.columns import (
    STOP,
    SheetColumn,
    for_end,
    without_brackets,
    without_ends,
    words_of,
)

_USUAL_HEADINGS = ("time", "datetime", "timestamp", "stoptime")
# These may serve both ends of a sample.
_SHARED_PIECES = ("date", "year", "month", "day", "offset")
# A clock in a heading: UTC, GMT-3, or the abbreviation of a standard or summer time such as PST.
_CLOCK_NAME = re.compile(
    r"(?<![A-Za-z])(?:(?i:UTC|GMT)\s?(?P<offset>[-+−]\d\d?(?::?\d\d)?)|(?P<utc>(?i:UTC|GMT)|TU|UT|Z)"
    r"|(?P<abbreviation>[A-Z]{1,2}[SDE]T))(?![A-Za-z])"
)
# Such as hh:mm, HH.MM, dd/mm/yyyy, aaaa-mm-jj or 24h.
_FORMAT = re.compile(
    r"(?<![a-z])(hh?[:.,]?mm([:.]?ss)?|[djya]{2,4}[-/.]?mm[-/.]?[djya]{2,4}|(12|24) ?h)(?![a-z])", re.I
)
_AM_OR_PM = re.compile(r"[ap]\.?\s?m\.?|[ap]", re.IGNORECASE)
_OFFSET_IN_HOURS = re.compile(r"[-+−]?\d\d?([.,:]\d+)?")
_DATE_IN_DIGITS = re.compile(r"\d{8}|\d{5}([.,]\d+)?")
# A spreadsheet gives one of these years to a time of day that has no date.
_PLACEHOLDER_YEARS = ("1899", "1900")
# A ship's log gives the hours to add to its time to reach UTC, which is the offset with its sign reversed.
_ZONE_DESCRIPTIONS = ("zd", "zonedescription")
_UNITS_OF_DURATION = ("s", "min")

# The columns of a time, by the names of the vocabulary's time_pieces.
_Pieces = dict[str, SheetColumn]


def time_rule(columns: Sequence[SheetColumn], end: str) -> Rule | None:
    """Return the rule of the time at one end of a haul, or None if it needs none from here."""
    pieces = _find_pieces(columns, end)
    dates = _date_columns(pieces)
    clocks = _clock_columns(pieces)
    if whole := _whole_time_column(pieces, has_both_parts=bool(dates and clocks), end=end):
        used_columns = [whole]
        source = whole.reference
    elif dates and clocks:
        used_columns = [*dates, *clocks]
        source = f"{_joined(dates, '-')} {_joined(clocks, ':')}"
    else:
        return None

    sources = [source]
    if am_pm := _am_pm_column(pieces, used_columns[-1], columns):
        sources.insert(0, f"{source} {am_pm.reference}")
    clock_name = next(filter(None, map(_clock_name, reversed(used_columns))), "")
    if clock_name not in ("", units.UTC):
        sources = [f"{source} {clock_name}" for source in sources]
    elif offset := _offset_reference(pieces):
        sources = [*(f"{source} {offset}" for source in sources), *sources]

    is_usual = sources == [used_columns[0].reference] and vocabulary.folded(used_columns[0].heading) in _USUAL_HEADINGS
    return None if is_usual else Rule(" | ".join(sources), unit=units.UTC if clock_name == units.UTC else "")


def _find_pieces(columns: Sequence[SheetColumn], end: str) -> _Pieces:
    """Return the best column for each piece of a time that the sheet has."""
    named_columns = [column for column in columns if _piece(column)]
    candidates = for_end(named_columns, end)
    if end == STOP:
        candidates += [column for column in named_columns if column.end != STOP and _piece(column) in _SHARED_PIECES]
    pieces: _Pieces = {}
    for column in candidates:
        pieces.setdefault(_piece(column), column)
    # A sheet may give the time of day both in local time and in UTC. Only one of them goes with the date.
    if "date" in pieces and "clock" in pieces:
        clocks = [column for column in candidates if _piece(column) == "clock" and column.end == pieces["clock"].end]
        date_clock = _clock_name(pieces["date"])
        pieces["clock"] = min(clocks, key=lambda column: (_clock_name(column) != date_clock, len(_name(column))))
    return pieces


def _name(column: SheetColumn) -> str:
    """Return a heading, folded, without its brackets and without the words for its end, its clock and its format."""
    text = with_utc_abbreviated(without_brackets(column.heading))
    if season_named(text):
        # The word for time may be a part of the clock's name, as in "Heure d'été".
        text = without_season(text).strip() or "time"
    text = _FORMAT.sub(" ", _CLOCK_NAME.sub(" ", text))
    return "".join(word for word in without_ends(words_of(text)) if word not in vocabulary.words("local"))


def _piece(column: SheetColumn) -> str:
    """Return the piece of a time that a column's heading names, or ""."""
    pieces = vocabulary.meanings("time_pieces")
    whole_name = vocabulary.folded(column.heading)
    name = _name(column)
    if name in _ZONE_DESCRIPTIONS:
        return "offset"
    if piece := pieces.get(whole_name):
        return piece
    piece = pieces.get(name, "")
    in_brackets = column.heading.rpartition("(")[2]
    if piece == "clock" and any(units.unit_named(text) in _UNITS_OF_DURATION for text in (in_brackets, column.unit)):
        return ""
    if piece:
        return piece
    # Under a header of two rows: "Time hour", "Time min", "Date day".
    words = without_ends(words_of(_CLOCK_NAME.sub(" ", without_brackets(column.heading))))
    is_below_a_time = len(words) > 1 and pieces.get(words[0]) in ("clock", "date", "date_and_clock")
    last_words = "".join(words[1:])
    return (pieces.get(last_words) or {"h": "hour", "mm": "minute"}.get(last_words, "")) if is_below_a_time else ""


def _date_columns(pieces: _Pieces) -> list[SheetColumn]:
    if "date" in pieces:
        return [pieces["date"]]
    if {"year", "month", "day"} <= pieces.keys():
        return [pieces["year"], pieces["month"], pieces["day"]]
    if "day" in pieces and pieces["day"].mostly(split_time):
        return [pieces["day"]]
    return []


def _clock_columns(pieces: _Pieces) -> list[SheetColumn]:
    hour = pieces.get("hour") or pieces.get("clock")
    if not hour:
        return []
    if "minute" in pieces and _has_whole_hours(hour):
        seconds = [pieces["second"]] if "second" in pieces and pieces["second"].cells else []
        return [hour, pieces["minute"], *seconds]
    if _has_whole_hours(hour) and (minutes := _unnamed_minutes(hour)):
        return [hour, minutes]
    return [pieces.get("clock", hour)]


def _has_whole_hours(column: SheetColumn) -> bool:
    return not column.cells or column.mostly(lambda cell: re.fullmatch(r"([01]?\d|2[0-4])(\.0)?", cell))


def _unnamed_minutes(hour: SheetColumn) -> SheetColumn | None:
    if hour.index + 1 == len(hour.sheet.headings):
        return None
    column = SheetColumn(hour.sheet, hour.index + 1)
    holds_minutes = column.mostly(lambda cell: re.fullmatch(r"[0-5]?\d(\.0)?", cell))
    return column if holds_minutes and column.continues_previous else None


def _whole_time_column(pieces: _Pieces, *, has_both_parts: bool, end: str) -> SheetColumn | None:
    """Return the column that holds both the date and the time of day, if there is one."""
    for piece in ("clock", "hour"):
        if piece in pieces and any(map(_is_dated, pieces[piece].cells)):
            return pieces[piece]
    if has_both_parts:
        return None
    if "date_and_clock" in pieces:
        return pieces["date_and_clock"]
    date = pieces.get("date")
    if date and (end != STOP or date.end == STOP) and any(map(_has_time_of_day, date.cells)):
        return date
    return None


def _is_dated(cell: str) -> bool:
    # In digits alone, 93015 is as likely to be a time of day as a serial number.
    is_plain_number = _DATE_IN_DIGITS.fullmatch(cell) and cell.isdigit()
    parts = None if is_plain_number or cell.startswith(_PLACEHOLDER_YEARS) else split_time(cell)
    return bool(parts and parts.has_time_of_day)


def _has_time_of_day(cell: str) -> bool:
    return _is_dated(cell) and not re.search(r"[ T]0?0:00(:00)?Z?$", cell)


def _am_pm_column(pieces: _Pieces, clock: SheetColumn, columns: Sequence[SheetColumn]) -> SheetColumn | None:
    """Return the column that is headed AM/PM, or the one after the time of day if it holds nothing else."""
    if "am_pm" in pieces:
        return pieces["am_pm"]
    next_column = next((column for column in columns if column.index == clock.index + 1), None)
    if next_column and next_column.mostly(lambda cell: len(cell) > 1 and _AM_OR_PM.fullmatch(cell)):
        return next_column
    return None


def _offset_reference(pieces: _Pieces) -> str:
    column = pieces.get("offset")
    if not column:
        return ""
    if _name(column) in _ZONE_DESCRIPTIONS:
        return f"ZD{column.reference}"
    # A spreadsheet drops the plus sign of +1, and only "UTC" before it then tells it from a part of the time.
    return f"UTC{column.reference}" if column.mostly(_OFFSET_IN_HOURS.fullmatch) else column.reference


def _clock_name(column: SheetColumn) -> str:
    """Return "UTC", an offset or an abbreviation if the heading or the row of units has one, or else ""."""
    name = _CLOCK_NAME.search(" ".join(map(with_utc_abbreviated, (column.heading, column.unit))))
    if not name or name[0] == "DST":
        return ""
    if name["utc"]:
        return units.UTC
    # `declared.apply_declared_units` reads one that stands alone in brackets or in the row of units.
    if name[0] == column.unit.strip("() ") or column.heading.endswith(f"({name[0]})"):
        return ""
    return name[0].replace("−", "-")


def _joined(columns: Sequence[SheetColumn], separator: str) -> str:
    return separator.join(column.reference for column in columns)
