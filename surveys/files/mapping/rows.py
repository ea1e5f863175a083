"""Choose the rows of a sheet that are to be read, and fetch their cells, from the sheet or from a lookup table."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from epmsite.text import message_type, plural_message_type, quoted
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.filters import BLANK, compile_filter
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.model import Part
from surveys.files.mapping.special_cells import settled

RAGGED_ROW = plural_message_type(
    "import.ragged_row",
    "This row has {count} cell, but the header has {width}.",
    "This row has {count} cells, but the header has {width}.",
)
NO_FILTER_COLUMN = message_type("import.no_filter_column", "There is no column {heading} to filter by.")
NO_ROW_PASSES = message_type("import.no_row_passes", "No row is left by the filter {filter}. The column holds {cells}.")
REPEATED_LOOKUP_KEY = message_type(
    "import.repeated_lookup_key", "{key} is here twice, with different values. Filter the rows, or correct one of them."
)
NOT_IN_LOOKUP = plural_message_type(
    "import.not_in_lookup",
    "{count:,} row, with {example}, is not in {table}. Its {heading} is blank.",
    "{count:,} rows, such as {example}, are not in {table}. Their {heading} is blank.",
)
UNNAMED_COLUMN = message_type("import.unnamed_column", "This column has no heading, so it was not read.")
UNREAD_COLUMNS = plural_message_type(
    "import.unread_columns", "This column was not read: {headings}.", "These columns were not read: {headings}."
)

_EXAMPLES_SHOWN = 10


class MappedSheet(NamedTuple):
    """A sheet, and the part of a mapping that reads it."""

    sheet: Sheet
    part: Part


class SheetRows:
    """The rows of a sheet that are still to be read. What goes wrong is added to `findings`."""

    def __init__(
        self, sheet: Sheet, lookups: Sequence[MappedSheet], findings: Findings, answers: Answers | None = None
    ) -> None:
        self.sheet = sheet
        self._answers = answers or {}
        self.findings = findings
        self._lookups = [
            lookup for lookup in lookups if sheet.find(lookup.part.matches) and lookup.sheet.find(lookup.part.key)
        ]
        numbered_rows = enumerate(sheet.data_rows, sheet.rows_before_data + 1)
        self._rows_by_number = {number: row for number, row in numbered_rows if row}
        self._used_headings: set[str] = set()

    def __len__(self) -> int:
        return len(self._rows_by_number)

    @property
    def row_numbers(self) -> list[int]:
        """The number in the file of each row, counted from 1."""
        return list(self._rows_by_number)

    def has_column(self, heading: str) -> bool:
        """Return whether the sheet or one of its lookup tables has this heading."""
        return bool(self.sheet.find(heading)) or any(lookup.sheet.find(heading) for lookup in self._lookups)

    def column(self, heading: str) -> list[str]:
        """Return each row's cell under a heading for which `has_column` is true."""
        sheet_heading = self.sheet.find(heading)
        if not sheet_heading:
            return self._looked_up_column(heading)
        self._used_headings.add(sheet_heading)
        cells = self.peek(sheet_heading)
        if not self.sheet.grid.is_spreadsheet:
            return cells
        return settled(
            cells,
            file=self.sheet.name,
            heading=sheet_heading,
            row_numbers=self.row_numbers,
            answers=self._answers,
            findings=self.findings,
        )

    @property
    def unread_headings(self) -> list[str]:
        """The sheet's headings that nothing has asked for so far."""
        return [heading for heading in self.sheet.headings if heading not in self._used_headings]

    def peek(self, heading: str) -> list[str]:
        """Return each row's cell under one of the sheet's own headings, and leave the column counted as unread."""
        index = self.sheet.headings.index(heading)
        return [row[index] if index < len(row) else "" for row in self._rows_by_number.values()]

    def keep_rows(self, is_kept: Iterable[bool]) -> None:
        """Keep only some of the rows. `is_kept` has an item for each."""
        self._rows_by_number = dict(compress(self._rows_by_number.items(), is_kept))

    def _looked_up_column(self, heading: str) -> list[str]:
        lookup = next(lookup for lookup in self._lookups if lookup.sheet.find(heading))
        cells_by_key = self._lookup_cells_by_key(lookup, heading)
        keys = self.column(lookup.part.matches)
        absent_keys = [key for key in keys if key not in cells_by_key]
        if absent_keys:
            example = quoted(absent_keys[0] or BLANK)
            note = NOT_IN_LOOKUP(count=len(absent_keys), example=example, table=lookup.sheet.name, heading=heading)
            self.findings.notes.append(Problem(self.sheet.name, note, column=lookup.part.matches))
        return [cells_by_key.get(key, "") for key in keys]

    def _lookup_cells_by_key(self, lookup: MappedSheet, heading: str) -> dict[str, str]:
        rows = SheetRows(lookup.sheet, lookups=[], findings=self.findings, answers=self._answers)
        rows.apply_filters(lookup.part.keep)
        key_heading = lookup.part.key
        cells_by_key: dict[str, str] = {}
        for number, key, cell in zip(rows.row_numbers, rows.column(key_heading), rows.column(heading), strict=True):
            if key and cells_by_key.setdefault(key, cell) != cell:
                message = REPEATED_LOOKUP_KEY(key=quoted(key))
                self.findings.problems.append(Problem(lookup.sheet.name, message, number, key_heading, is_fatal=True))
        return cells_by_key

    def drop_ragged_rows(self) -> None:
        """Report and drop each row with too many or too few cells, because its cells may be in the wrong columns."""
        sheet = self.sheet
        width = len(sheet.headings)
        min_width = sheet.min_row_width
        ragged_numbers = [
            number for number, row in self._rows_by_number.items() if len(row) < min_width or any(row[width:])
        ]
        for number in ragged_numbers:
            row = self._rows_by_number.pop(number)
            self.findings.problems.append(Problem(sheet.name, RAGGED_ROW(count=len(row), width=width), number))

    def apply_filters(self, filters: Mapping[str, str]) -> None:
        """Keep only the rows that pass the filter under each of these headings."""
        for heading, filter_text in filters.items():
            if self.has_column(heading):
                self._apply_filter(heading, filter_text)
            else:
                self.findings.problems.append(Problem(self.sheet.name, NO_FILTER_COLUMN(heading=quoted(heading))))

    def _apply_filter(self, heading: str, filter_text: str) -> None:
        cells = self.column(heading)
        passing_cells = set(filter(compile_filter(filter_text), set(cells)))
        self.keep_rows(cell in passing_cells for cell in cells)
        if cells and not passing_cells:
            examples = [quoted(cell or BLANK) for cell, _ in Counter(cells).most_common(_EXAMPLES_SHOWN)]
            message = NO_ROW_PASSES(filter=quoted(filter_text), cells=examples)
            self.findings.problems.append(Problem(self.sheet.name, message, column=heading))

    def note_unread_columns(self) -> None:
        """Add notes about the columns that nothing has asked for."""
        sheet = self.sheet
        unread_headings = []
        for number, heading in enumerate(sheet.headings, 1):
            if heading in self._used_headings:
                continue
            is_gap_in_header = sheet.header_row > 0 and heading in sheet.unnamed
            if not is_gap_in_header:
                unread_headings.append(quoted(heading))
            elif any(self.column(heading)):
                self.findings.notes.append(Problem(sheet.name, UNNAMED_COLUMN(), column=str(number)))
        if unread_headings:
            note = UNREAD_COLUMNS(count=len(unread_headings), headings=unread_headings)
            self.findings.notes.append(Problem(sheet.name, note))
