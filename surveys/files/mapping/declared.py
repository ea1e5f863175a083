"""What a file itself says of a column's unit or clock, held against how the column is to be read."""

import re
from datetime import UTC, datetime, timezone, tzinfo

from epmsite.text import quoted
from surveys.domain.clock import zone_named
from surveys.files.mapping import units
from surveys.files.mapping.fields import FieldReader
from surveys.files.mapping.headings import Sheet

# Words of measure. A unit that has one of these and is not known cannot be a mere description.
_MEASURE = re.compile(
    r"\b(per|ft|feet|mi|miles?|nmi?|inch(es)?|lbs?|oz|acres?|gal(lons?)?|[mc]l)[23²³]?\b|/ ?\d*\s?k?m", re.I
)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-]\d\d?(?::?\d\d)?)", re.IGNORECASE)


def declared_units(sheet: Sheet, heading: str) -> list[str]:
    """In brackets at the heading's end, and in the row of units."""
    bracketed = re.search(r"\(([^()]+)\)$", heading)
    texts = [bracketed[1] if bracketed else "", sheet.units[sheet.headings.index(heading)].strip("()[] ")]
    return [text for text in texts if text and not text.startswith("column ")]


def heed_declared(reader: FieldReader, sheet: Sheet) -> None:
    """Takes up a declared clock. Raises ValueError for a unit that the rule would misread."""
    column, chosen = reader.column, reader.rule.unit
    for formula in reader.formulas:
        for heading in filter(None, map(sheet.find, formula.columns)):
            for text in declared_units(sheet, heading):
                unit = units.unit_named(text)
                if column.kind == "time":
                    reader.zone = reader.zone if chosen else _clock(text, heading, reader.zone)
                elif not formula.is_one_column or column.kind not in ("number", "degrees"):
                    continue
                elif unit in units.other_units(column) and unit != chosen:
                    raise ValueError(f"{quoted(heading)} is in {unit}. Choose that unit, or convert it with a formula.")
                elif not unit and not chosen and _MEASURE.search(text) and not units.is_unit(text):
                    raise ValueError(f"{quoted(heading)} is in {quoted(text)}, which EPM cannot convert.")


def _clock(text: str, heading: str, zone: tzinfo) -> tzinfo:
    if units.unit_named(text) == units.UTC:
        return UTC
    if found := _OFFSET.fullmatch(text):
        return zone_named(found[1])
    if not re.fullmatch(r"[A-Z]{2,4}T", text):
        return zone
    for time in (datetime(2020, month, 15, tzinfo=zone) for month in (1, 7)):
        if time.tzname() == text and (offset := time.utcoffset()) is not None:
            return timezone(offset)
    raise ValueError(f"{quoted(heading)} is on {text}, which is not a clock of {zone}. Write its offset, as UTC+01:00.")
