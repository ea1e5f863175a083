"""Find the header of a grid, below any title, and the row of units or of stages that may follow it."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from epmsite.text import message_type
from surveys.domain.cells import MISSING
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.stages import ROMAN_NUMERALS
from surveys.files.mapping.units import is_unit
from surveys.files.sheets.grids import Grid

NO_HEADER = message_type("import.no_header", "No header row was found. It should name the columns: {columns}, …")
TITLE_SKIPPED = message_type("import.title_skipped", "The text above the header in row {row} was not read.")
UNITS_ROW = message_type("import.units_row", "Row {row} was read as the units of the columns.")


_MAX_HEADER_ROW = 30
# A heading that EPM knows counts this many times more than any other word, in choosing the header row.
_KNOWN_HEADING_BONUS = 3
# How many rows below the header a row of units or of stages may be, past blank rows.
_SUBHEADER_WITHIN_ROWS = 3
_ROWS_SAMPLED_BELOW_UNITS = 19
_ROWS_SAMPLED = 200
_MIN_STAGES_IN_SUBHEADER = 3
_MAX_HEADING_LENGTH = 100
# A repeated heading ends in "(column 7)". That is part of the format of mapping files, so it is never translated.
REPEAT_MARKER = "column "
_COLUMNS_SUGGESTED = 4

# A number, a date or a time.
_DATA_CELL = re.compile(r"[-+−]?[\d.,]*\d[\d\s.,:/TZeE+-]*")
# Square brackets and bars have a meaning in formulas, so a heading must not contain them.
_FORMULA_SIGNS = str.maketrans("[]|", "()/")
_REPEAT_SUFFIX = re.compile(r" \(column \d+\)$")


@dataclass
class Sheet:
    """A grid whose header has been found."""

    grid: Grid
    # Counted from 1. It is 0 if there is no header.
    header_row: int
    # All different: a blank heading becomes "Column 7", and a repeated one "Depth (column 7)".
    # Mappings store these names, so they are the same in every language.
    headings: list[str]
    # The cell of the row of units under each heading, or "".
    units: list[str]
    rows_before_data: int
    notes: list[Problem] = field(default_factory=list)
    # The headings of the columns whose header cell is blank.
    unnamed: set[str] = field(default_factory=set)

    @property
    def name(self) -> str:
        """The name by which problems and notes refer to the sheet."""
        return self.grid.name

    @property
    def data_rows(self) -> list[list[str]]:
        """The rows below the header and its units."""
        return self.grid.rows[self.rows_before_data :]

    def find(self, heading: str) -> str | None:
        """Return the sheet's own spelling of a heading, whatever its case and spacing, or None if it has none."""
        if heading in self.headings:
            return heading
        wanted = normalised_heading(heading)
        if not wanted:
            return None
        return next((candidate for candidate in self.headings if normalised_heading(candidate) == wanted), None)

    def examples(self, heading: str, max_count: int = 3) -> list[str]:
        """Return some different cells from the top of a column."""
        index = self.headings.index(heading)
        top_rows = self.grid.rows[self.rows_before_data : self.rows_before_data + _ROWS_SAMPLED]
        cells = [row[index] for row in top_rows if index < len(row) and row[index]]
        return list(dict.fromkeys(cells))[:max_count]


def numbered_heading(number: int) -> str:
    """Return the heading of a column that goes by its position, counted from 1.

    Mapping files refer to the column by this heading, so it is never translated.
    """
    return f"Column {number}"


def without_repeat_suffix(heading: str) -> str:
    """Return a heading as the file wrote it, without the " (column 7)" that marks a repeat."""
    return _REPEAT_SUFFIX.sub("", heading)


def sheet_of(
    grid: Grid, known_headings: Collection[str], header_row: int | None = None, must_match: Layout | None = None
) -> Sheet:
    """Return a grid with its header found.

    Args:
        grid: The cells.
        known_headings: The headings to look for, normalised.
        header_row: The header's row if it is known, counted from 1, or 0 if there is no header.
        must_match: If given, only a row with known headings can be the header. Without one, CruiseFileError is
            raised, which names this layout's columns.
    """
    rows = grid.rows
    if header_row is None:
        header_row = _find_header_row(rows, known_headings, only_known=must_match is not None)
    header_row = min(header_row, len(rows))
    if header_row:
        return _sheet_with_header(grid, header_row)
    if must_match:
        raise CruiseFileError([Problem(grid.name, NO_HEADER(columns=must_match.table.names[:_COLUMNS_SUGGESTED]))])
    blanks = [""] * _usual_width(rows)
    headings = _unique_headings(blanks)
    return Sheet(grid, header_row=0, headings=headings, units=blanks, rows_before_data=0, unnamed=set(headings))


def _sheet_with_header(grid: Grid, header_row: int) -> Sheet:
    rows = grid.rows
    header_cells = rows[header_row - 1]
    width = len(header_cells)
    units = [""] * width
    rows_before_data = header_row
    notes = []
    if any(rows[: header_row - 1]):
        notes.append(Problem(grid.name, TITLE_SKIPPED(row=header_row)))

    next_row = _next_filled_row(rows, header_row)
    if next_row is not None:
        cells_below = rows[next_row - 1]
        padded_cells_below = (cells_below + [""] * width)[:width]
        if _is_row_of_stages(cells_below):
            header_cells = [below or above for above, below in zip(header_cells, padded_cells_below, strict=True)]
            rows_before_data = next_row
        elif _is_row_of_units(cells_below, rows[next_row : next_row + _ROWS_SAMPLED_BELOW_UNITS]):
            units = padded_cells_below
            rows_before_data = next_row
            notes.append(Problem(grid.name, UNITS_ROW(row=next_row)))

    headings = _unique_headings(header_cells)
    unnamed = {heading for heading, cell in zip(headings, header_cells, strict=True) if not cell}
    return Sheet(grid, header_row, headings, units, rows_before_data, notes, unnamed)


def _next_filled_row(rows: list[list[str]], header_row: int) -> int | None:
    """Return the number of the first row below the header that is not blank, if it is close to the header."""
    rows_below = rows[header_row : header_row + _SUBHEADER_WITHIN_ROWS]
    return next((number for number, row in enumerate(rows_below, header_row + 1) if row), None)


def _unique_headings(header_cells: list[str]) -> list[str]:
    headings: list[str] = []
    for number, cell in enumerate(header_cells, 1):
        words = cell.translate(_FORMULA_SIGNS).split()
        heading = " ".join(words)[:_MAX_HEADING_LENGTH] or numbered_heading(number)
        if heading in headings:
            heading = f"{heading} ({REPEAT_MARKER}{number})"
        headings.append(heading)
    return headings


def _usual_width(rows: list[list[str]]) -> int:
    """Return the most common number of cells in a row. Of two equally common ones, it is the larger."""
    rows_by_width = Counter(len(row) for row in rows[:_ROWS_SAMPLED] if row)
    return max(rows_by_width, key=lambda width: (rows_by_width[width], width), default=0)


def _find_header_row(rows: list[list[str]], known_headings: Collection[str], *, only_known: bool) -> int:
    """Return the number of the first row that looks most like a header, or 0 if none does."""
    usual_width = _usual_width(rows)

    def header_score(row: list[str]) -> int:
        if _is_row_of_stages(row):
            return 0
        words = set(filter(_is_word, row))
        known_count = sum(normalised_heading(word) in known_headings for word in words)
        if only_known:
            return known_count
        # A header has words in half of the table's columns, or in more than half of its own filled cells.
        is_mostly_words = 2 * len(words) >= min(usual_width, _count_filled(row) + 2)
        return len(words) + _KNOWN_HEADING_BONUS * known_count if is_mostly_words else 0

    scores = [header_score(row) for row in rows[:_MAX_HEADER_ROW]]
    return scores.index(max(scores)) + 1 if any(scores) else 0


def _is_word(cell: str) -> bool:
    return bool(cell) and not _DATA_CELL.fullmatch(cell) and cell.casefold() not in MISSING


def _count_filled(row: list[str]) -> int:
    return sum(1 for cell in row if cell)


def _is_row_of_stages(row: list[str]) -> bool:
    """Return whether a row holds only Roman numerals, as it does under a wide heading such as "Egg stages"."""
    return _count_filled(row) >= _MIN_STAGES_IN_SUBHEADER and all(cell in ROMAN_NUMERALS for cell in row if cell)


def _is_row_of_units(row: list[str], later_rows: list[list[str]]) -> bool:
    """Return whether a row has no data of its own, and has a unit, or only dashes, above columns of numbers."""
    if any(_DATA_CELL.fullmatch(cell) for cell in row):
        return False
    cells_above_numbers = [cell for index, cell in enumerate(row) if _has_data_in_column(later_rows, index)]
    if any(map(is_unit, cells_above_numbers)):
        return True
    return len(cells_above_numbers) > 1 and set(row) <= {"", "-"}


def _has_data_in_column(rows: list[list[str]], index: int) -> bool:
    return any(index < len(row) and _DATA_CELL.fullmatch(row[index]) for row in rows)
