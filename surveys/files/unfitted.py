"""Warn of the tables that a mapping leaves unread because their headings do not fit it."""

from collections.abc import Iterator, Sequence

from epmsite.text import LazyMessage, listed, message_type, quoted
from surveys.domain.problems import Problem
from surveys.domain.species import Species
from surveys.files.folder_tables import TableFinder
from surveys.files.mapping.formats import built_in_formats, detect_sheet
from surveys.files.mapping.layouts import SKIP
from surveys.files.mapping.model import FileMapping, Part
from surveys.files.mapping.preparing.editing import rule_headings
from surveys.files.sheets.grids import Grid

LACKS_HEADINGS = message_type(
    "doubtful_reading.lacks_mapped_headings",
    "This was not read, because it does not have {headings}, which the mapping expects. Its records are missing.",
)
EMPTY_FILE = message_type("doubtful_reading.empty_file", "This file is empty, so whatever it should add is missing.")
TABLE_NOT_MAPPED = message_type(
    "doubtful_reading.table_not_mapped",
    "This has the headings of a cruise's table, but it does not fit the mapping, so it was not read. "
    "Its records may be missing.",
)

# A sheet was probably meant for a part of a mapping if it has this share of that part's headings.
_MIN_SHARED_HEADINGS = 0.5


def unfitted_table_notes(
    grids: Sequence[Grid], applied: FileMapping, chosen: FileMapping | None, species: Species
) -> Iterator[Problem]:
    """Yield a doubtful reading for each unread grid that seems to hold records.

    `applied` has a part for each grid. `chosen` is the mapping that the user named, if there is one.
    """
    finder = TableFinder(species)
    expected_parts = chosen.parts if chosen else _companion_parts(applied)
    for grid, part in zip(grids, applied.parts, strict=True):
        is_skipped_by_name = bool(part.recognise)
        if part.holds != SKIP or is_skipped_by_name or grid.is_hidden:
            continue
        if not any(grid.rows):
            # A workbook often has a blank sheet, but a file was named because it should hold something.
            if not isinstance(grid.name, LazyMessage):
                yield Problem(grid.name, EMPTY_FILE())
        elif lacking := _lacking_headings(grid, expected_parts):
            yield Problem(grid.name, LACKS_HEADINGS(headings=listed(map(quoted, lacking))))
        elif finder.table_by_headings(grid, [grid.stem]):
            yield Problem(grid.name, TABLE_NOT_MAPPED())


def _companion_parts(applied: FileMapping) -> list[Part]:
    """Return the parts for grids and dates of the built-in formats that were applied."""
    formats = [mapping for mapping in built_in_formats().values() if mapping.name in applied.name]
    return [part for mapping in formats for part in mapping.parts if not part.needs_a_cruise]


def _lacking_headings(grid: Grid, parts: Sequence[Part]) -> list[str]:
    """Return the headings that a grid lacks of the part that it fits best, or none if it is unlike every part."""
    candidates = []
    for part in parts:
        if part.has_records and not part.width:
            sheet = detect_sheet(grid, part.header_row)
            headings = part.recognise or [heading for rule in part.rules.values() for heading in rule_headings(rule)]
            lacking = [heading for heading in dict.fromkeys(headings) if not sheet.find(heading)]
            if len(lacking) <= (1 - _MIN_SHARED_HEADINGS) * len(set(headings)):
                candidates.append(lacking)
    return min(candidates, key=len, default=[])
