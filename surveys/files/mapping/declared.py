"""Compare the unit or the clock that a file declares for a column with the rule that will read the column."""

import re
from datetime import UTC, datetime, timezone, tzinfo

from epmsite.text import message_type, quoted
from surveys.domain.clock import zone_named
from surveys.files.mapping import units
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

# Text with one of these words of measure is a unit, even if EPM does not know it, and not a mere description.
_WORD_OF_MEASURE = re.compile(
    r"\b(per|ft|feet|mi|miles?|nmi?|inch(es)?|lbs?|oz|acres?|gal(lons?)?|[mc]l)[23²³]?\b|/ ?\d*\s?k?m", re.IGNORECASE
)
_FINAL_BRACKETS = re.compile(r"\(([^()]+)\)$")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-]\d\d?(?::?\d\d)?)", re.IGNORECASE)
# Such as PST or CEST.
ZONE_ABBREVIATION = re.compile(r"[A-Z]{2,4}T")


def apply_declared_units(reader: FieldReader, sheet: Sheet) -> None:
    """Set a reader of times to the clock that the sheet declares, and check a reader of numbers against its unit.

    Raises ValueError if the rule would misread a column.
    """
    kind = reader.column.kind
    for formula in reader.formulas:
        for heading in filter(None, map(sheet.find, formula.columns)):
            for declared_unit in _declared_units(sheet, heading):
                if kind == "time" and not reader.rule.unit:
                    reader.zone = _declared_zone(declared_unit, heading, reader.zone)
                # A formula is trusted to do its own conversion.
                elif kind in ("number", "degrees") and formula.is_one_column:
                    _check_unit(declared_unit, heading, reader)


def _declared_units(sheet: Sheet, heading: str) -> list[str]:
    """Return the text in brackets at the end of a heading, and the text below it in the row of units."""
    brackets = _FINAL_BRACKETS.search(heading)
    in_heading = brackets[1] if brackets else ""
    in_units_row = sheet.units[sheet.headings.index(heading)].strip("()[] ")
    # "(column 7)" only marks a repeated heading.
    return [text for text in (in_heading, in_units_row) if text and not text.startswith(REPEAT_MARKER)]


def _check_unit(declared_unit: str, heading: str, reader: FieldReader) -> None:
    unit = units.unit_named(declared_unit)
    if unit in units.other_units(reader.column) and unit != reader.rule.unit:
        raise ValueError(UNIT_NOT_CHOSEN(heading=quoted(heading), unit=units.unit_label(unit)))
    is_unknown_unit = _WORD_OF_MEASURE.search(declared_unit) and not units.is_unit(declared_unit)
    if is_unknown_unit and not reader.rule.unit:
        raise ValueError(UNIT_NOT_KNOWN(heading=quoted(heading), unit=quoted(declared_unit)))


def _declared_zone(text: str, heading: str, cruise_zone: tzinfo) -> tzinfo:
    """Return the zone that a text such as "UTC", "UTC+1" or "PST" names, or the cruise's zone if it names none."""
    if units.unit_named(text) == units.UTC:
        return UTC
    if offset := _OFFSET.fullmatch(text):
        return zone_named(offset[1])
    if not ZONE_ABBREVIATION.fullmatch(text):
        return cruise_zone
    # Abbreviations are not unique in the world, so only the winter and summer ones of the cruise's zone are accepted.
    for month in (1, 7):
        time = datetime(2020, month, 15, tzinfo=cruise_zone)
        utc_offset = time.utcoffset()
        if time.tzname() == text and utc_offset is not None:
            return timezone(utc_offset)
    raise ValueError(CLOCK_NOT_KNOWN(heading=quoted(heading), clock=text, zone=str(cruise_zone)))
