"""Recognise the tables that share some headings with a cruise's own, but hold something else."""

from collections import defaultdict
from statistics import median

from surveys.domain import vocabulary
from surveys.domain.fecundity_columns import are_fecundity_columns
from surveys.domain.numbers import NUMBER
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.model import Part
from surveys.files.mapping.sheet_words import words_of

_ROWS_SAMPLED = 500
# With fewer stations, the repeats are more likely slips in a table of tows.
_MIN_PROFILES = 3
# Lengths whose median is over this are those of trawled fish. The threshold is EPM's own.
_MAX_LARVA_LENGTH_MM = 50
_MM_PER_UNIT = {"": 1, "mm": 1, "cm": 10}


def is_other_table(sheet: Sheet, part: Part) -> bool:
    """Return whether the cells of a sheet show that it is not the table that its headings were matched to."""
    if part.holds == "fecundity_females":
        return not are_fecundity_columns(part.rules)
    return _is_depth_profiles(sheet, part) or _is_adult_length_frequency(sheet, part)


def _is_depth_profiles(sheet: Sheet, part: Part) -> bool:
    """Return whether a sheet has no counts, and several depths or temperatures for most stations, as a CTD gives."""
    if part.holds != "tows" or any(is_count_field(name) or name in ("count", "stage") for name in part.rules):
        return False
    columns = [cells for name in ("depth_m", "temperature_c") if (cells := _cells(sheet, part, name))]
    readings_by_station = defaultdict(set)
    for station, *readings in zip(_cells(sheet, part, "tow"), *columns, strict=False):
        if station:
            readings_by_station[station].add(tuple(readings))
    profile_count = sum(len(readings) > 1 for readings in readings_by_station.values())
    # A CTD that reads every metre has only a station or two in the rows that are sampled.
    is_many = profile_count >= _MIN_PROFILES or sum(map(len, readings_by_station.values())) > _ROWS_SAMPLED / 2
    return is_many and 2 * profile_count > len(readings_by_station)


def _is_adult_length_frequency(sheet: Sheet, part: Part) -> bool:
    """Return whether counts by length are of trawled fish, by their size or by the name of their file or sheet."""
    if part.holds not in ("larvae", "tows") or "length_mm" not in part.rules:
        return False
    if any(name.startswith("stage") or name in ("life_stage", "total_eggs") for name in part.rules):
        return False
    name_words = words_of(str(sheet.name))
    if any(word.startswith("larv") for word in (*name_words, *words_of(" ".join([*sheet.headings, *sheet.remarks])))):
        return False
    named_tables = {vocabulary.meanings("tables").get(word, word) for word in name_words}
    is_named_for_adults = "fish" in named_tables or any(word.startswith("adult") for word in name_words)
    if is_named_for_adults and named_tables.isdisjoint(("tows", "counts", "eggs", "plankton")):
        return True
    cells = [cell.replace(",", ".") for cell in _cells(sheet, part, "length_mm")]
    lengths = [float(cell) for cell in cells if NUMBER.fullmatch(cell)]
    return bool(lengths) and median(lengths) * _MM_PER_UNIT.get(part.rules["length_mm"].unit, 0) > _MAX_LARVA_LENGTH_MM


def _cells(sheet: Sheet, part: Part, field: str) -> list[str]:
    """Return the first cells of the column that a field is read from, or none if it has no column."""
    rule = part.rules.get(field)
    headings = [heading for formula in formulas_of(rule.source) for heading in formula.columns] if rule else []
    if not headings or headings[0] not in sheet.headings:
        return []
    index = sheet.headings.index(headings[0])
    return [row[index] if index < len(row) else "" for row in sheet.data_rows[:_ROWS_SAMPLED]]
