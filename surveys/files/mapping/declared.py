"""Read the unit or the clock that a file declares for a column, in its heading or in the row of units."""

import re
from datetime import UTC, datetime, timezone, tzinfo

from epmsite.text import message_type, quoted
from surveys.domain import units
from surveys.domain.clock import zone_named
from surveys.files.mapping.clock_names import season_named, with_utc_abbreviated
from surveys.files.mapping.fields import FieldReader
from surveys.files.mapping.headings import REPEAT_MARKER, Sheet

UNIT_NOT_CHOSEN = message_type(
    "import.unit_not_chosen", "{heading} is in {unit}. Choose that unit, or convert it with a formula."
)
UNIT_NOT_KNOWN = message_type("import.unit_not_known", "{heading} is in {unit}, which EPM cannot convert.")
CLOCK_NOT_KNOWN = message_type(
    "import.clock_not_known",
    "The times in {heading} are in {clock}, which is not used in the time zone {zone}. "
    "Write the offset instead, such as UTC+01:00.",
)

_FINAL_BRACKETS = re.compile(r"\(([^()]+)\)$")
_OFFSET = re.compile(r"(?:UTC|GMT|UT|TU)?\s*([+-]\s*\d\d?(?::?\d\d)?)", re.IGNORECASE)
_NAMES_OF_UTC = ("UT", "TU", "Z")
# Such as PST or CEST.
ZONE_ABBREVIATION = re.compile(r"[A-Z]{2,4}T")


def apply_declared_units(reader: FieldReader, sheet: Sheet) -> None:
    """Set a reader of times to the clock that the sheet declares. Raises ValueError if that clock is not known.

    `preparing.stated_units` deals with the units of numbers.
    """
    if reader.column.kind != "time" or reader.rule.unit:
        return
    for heading in filter(None, map(sheet.find, reader.headings)):
        for text in declared_units(sheet, heading):
            reader.zone = _declared_zone(text, heading, reader.zone)


def declared_units(sheet: Sheet, heading: str) -> list[str]:
    """Return the text in brackets at the end of a heading, and the text below it in the row of units."""
    brackets = _FINAL_BRACKETS.search(heading)
    in_heading = brackets[1] if brackets else ""
    in_units_row = sheet.units[sheet.headings.index(heading)].strip("()[] ")
    # "(column 7)" only marks a repeated heading.
    return [text for text in (in_heading, in_units_row) if text and not text.startswith(REPEAT_MARKER)]


def names_clock(text: str) -> bool:
    """Return whether a text such as "UTC", "UTC+1" or "PST" names a clock."""
    is_offset = bool(_OFFSET.fullmatch(text.replace("−", "-")))
    return _is_utc(text) or is_offset or bool(ZONE_ABBREVIATION.fullmatch(text) or season_named(text))


def _is_utc(text: str) -> bool:
    return units.unit_named(with_utc_abbreviated(text)) == units.UTC or text.upper() in _NAMES_OF_UTC


def _declared_zone(text: str, heading: str, cruise_zone: tzinfo) -> tzinfo:
    """Return the zone that a text such as "UTC", "UTC+1" or "PST" names, or the cruise's zone if it names none."""
    if _is_utc(text):
        return UTC
    if offset := _OFFSET.fullmatch(text.replace("−", "-")):
        return zone_named(offset[1].replace(" ", ""))
    # `notations.times` reads summer time, whose offset depends on the year.
    if season_named(text) or not ZONE_ABBREVIATION.fullmatch(text):
        return cruise_zone
    # Abbreviations are not unique in the world, so only the winter and summer ones of the cruise's zone are accepted.
    for month in (1, 7):
        time = datetime(2020, month, 15, tzinfo=cruise_zone)
        utc_offset = time.utcoffset()
        if time.tzname() == text and utc_offset is not None:
            return timezone(utc_offset)
    raise ValueError(CLOCK_NOT_KNOWN(heading=quoted(heading), clock=text, zone=str(cruise_zone)))
