"""Find the header of a grid, below any title, with its further rows of headings and its row of units."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import takewhile

from epmsite.text import message_type, quoted
from surveys.domain.cells import MISSING
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.table_types import normalised_heading
from surveys.domain.units import is_unit, unit_label, unit_named
from surveys.files.mapping.header_rows import Header, is_lower_header_row, joined_downwards, joined_upwards
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.sheet_words import DATA_CELL, words_of
from surveys.files.mapping.stages import ROMAN_NUMERALS
from surveys.files.mapping.statements import unit_statements
from surveys.files.sheets.grids import Grid

NO_HEADER = message_type("import.no_header", "No header row was found. It should name the columns: {columns}, …")
TITLE_SKIPPED = message_type(
    "import.title_not_record", "The header is in row {row}. The text above it is not a record: {text}."
)
UNITS_ROW = message_type("import.units_row", "Row {row} was read as the units of the columns.")
UNIT_FROM_REMARK = message_type("import.unit_from_remark", "The unit {unit} was taken from the text {text}.")
JOINED_HEADER = message_type("import.joined_header", "Rows {first} and {last} were read together as the header.")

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
_MAX_LOWER_HEADER_ROWS = 2
_MAX_WORDS_IN_UNIT = 4
_ROWS_WITH_FOOTNOTES = 10
# Longer cells are cut short before they are searched, which could otherwise be slow.
_MAX_HEADER_CELL_LENGTH = 500
FOOTNOTE_MARKS = "*†‡"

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
    # The unit of each column, as the row of units or a wide heading above the column has it, or "".
    units: list[str]
    rows_before_data: int
    notes: list[Problem] = field(default_factory=list)
    # The headings of the columns whose header cell is blank.
    unnamed: set[str] = field(default_factory=set)
    # The text of each cell above the header, and of wide headings. It may name a unit, a clock or a trawl.
    remarks: list[str] = field(default_factory=list)
    # The lines of any read-me beside it, which may name a unit or a clock too.
    read_me: list[str] = field(default_factory=list)
    # False if only its headings suggest that it is one of the cruise's tables, and neither its name nor a mapping.
    is_certain: bool = True

    @property
    def name(self) -> str:
        """The name by which problems and notes refer to the sheet."""
        return self.grid.name

    @property
    def data_rows(self) -> list[list[str]]:
        """The rows below the header and its units."""
        return self.grid.rows[self.rows_before_data :]

    @property
    def min_row_width(self) -> int:
        """The fewest cells that a row may have. It may stop before any columns at the right that have no heading."""
        named_columns = [number for number, heading in enumerate(self.headings, 1) if heading not in self.unnamed]
        return max(named_columns, default=len(self.headings))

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
        return _sheet_with_header(grid, header_row, known_headings)
    if must_match:
        raise CruiseFileError([Problem(grid.name, NO_HEADER(columns=must_match.table.names[:_COLUMNS_SUGGESTED]))])
    blanks = [""] * _usual_width(rows)
    headings = _unique_headings(blanks)
    return Sheet(grid, header_row=0, headings=headings, units=blanks, rows_before_data=0, unnamed=set(headings))


def _sheet_with_header(grid: Grid, header_row: int, known_headings: Collection[str]) -> Sheet:
    rows = grid.rows
    cells = _header_cells(rows[header_row - 1])
    header = Header(cells, units=[""] * len(cells))
    notes = []
    if header_row > 1 and rows[header_row - 2]:
        header = joined_upwards(header, _header_cells(rows[header_row - 2]), known_headings)
    is_joined_upwards = header.cells != cells or any(header.units)
    if is_joined_upwards:
        notes.append(Problem(grid.name, JOINED_HEADER(first=header_row - 1, last=header_row)))
    if title_row := next(filter(None, rows[: header_row - (2 if is_joined_upwards else 1)]), None):
        title = " ".join(filter(None, _header_cells(title_row)))
        notes.append(Problem(grid.name, TITLE_SKIPPED(row=header_row, text=quoted(title))))

    last_row = header_row
    for _lower_row in range(_MAX_LOWER_HEADER_ROWS):
        next_row = _next_filled_row(rows, last_row)
        if next_row is None or not is_lower_header_row(header.cells, _header_cells(rows[next_row - 1])):
            break
        header = joined_downwards(header, _header_cells(rows[next_row - 1]), known_headings)
        notes.append(Problem(grid.name, JOINED_HEADER(first=last_row, last=next_row)))
        last_row = next_row

    if next_row := _next_filled_row(rows, last_row):
        cells_below = _header_cells(rows[next_row - 1])
        pairs = list(zip(header.cells, header.units, cells_below + [""] * len(header.cells), strict=False))
        if _is_row_of_stages(cells_below):
            header.cells = [below or above for above, _unit, below in pairs]
            last_row = next_row
        elif _is_row_of_units(cells_below, rows[next_row : next_row + _ROWS_SAMPLED_BELOW_UNITS]):
            header.units = [_unit_of_column(unit, below) for _above, unit, below in pairs]
            last_row = next_row
            notes.append(Problem(grid.name, UNITS_ROW(row=next_row)))

    headings = _unique_headings(header.cells)
    unnamed = {heading for heading, cell in zip(headings, header.cells, strict=True) if not cell}
    titles = [" ".join(filter(None, _header_cells(row))) for row in rows[: header_row - 1] if row]
    remarks = [*titles[-_MAX_HEADER_ROW:], *header.remarks]
    sheet = Sheet(grid, header_row, headings, header.units, last_row, notes, unnamed, remarks)
    _add_stated_units(sheet)
    return sheet


def _add_stated_units(sheet: Sheet) -> None:
    """Give a heading without a unit, such as "Weight", the one that a title or a footnote plainly states for it."""
    last_rows = sheet.grid.rows[max(sheet.rows_before_data, len(sheet.grid.rows) - _ROWS_WITH_FOOTNOTES) :]
    footnotes = ["".join(_header_cells(row)) for row in takewhile(lambda row: _count_filled(row) <= 1, last_rows[::-1])]
    for statement in unit_statements([*sheet.remarks, *footnotes]):
        columns = [
            column
            for column, heading in enumerate(sheet.headings)
            if statement.covers_heading(heading) and not (sheet.units[column] or _may_name_unit(heading))
        ]
        # The counts of eggs all go together, whatever their headings, so they are left until their fields are known.
        if columns and statement.is_plain and statement.quantity != "eggs":
            for column in columns:
                sheet.units[column] = statement.unit
            note = UNIT_FROM_REMARK(unit=unit_label(statement.unit), text=quoted(statement.text))
            sheet.notes.append(Problem(sheet.name, note))


def _may_name_unit(heading: str) -> bool:
    return "(" in heading or "%" in heading or any(map(unit_named, words_of(heading)[1:]))


def _header_cells(row: list[str]) -> list[str]:
    return [str(cell)[:_MAX_HEADER_CELL_LENGTH] for cell in row]


def _unit_of_column(in_wide_heading: str, in_row_of_units: str) -> str:
    """Return the unit in a wide heading, such as "Eggs per m²", unless the row of units names a unit to convert."""
    return in_row_of_units if unit_named(in_row_of_units) or not in_wide_heading else in_wide_heading


def _next_filled_row(rows: list[list[str]], header_row: int) -> int | None:
    """Return the number of the first row below the header that is not blank, if it is close to the header."""
    rows_below = rows[header_row : header_row + _SUBHEADER_WITHIN_ROWS]
    return next((number for number, row in enumerate(rows_below, header_row + 1) if row), None)


def _unique_headings(header_cells: list[str]) -> list[str]:
    headings: list[str] = []
    for number, cell in enumerate(header_cells, 1):
        words = (cell.rstrip(FOOTNOTE_MARKS) or cell).translate(_FORMULA_SIGNS).split()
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
    if not any(scores):
        return 0
    best = scores.index(max(scores))
    # A header may be repeated further down with another column or two. The table begins at the first.
    best_words = set(filter(_is_word, rows[best]))
    for index, row in enumerate(rows[: max(best - 1, 0)]):
        is_same_header = scores[index] and 2 * len(best_words.intersection(row)) > len(best_words) > 2
        if is_same_header and any(DATA_CELL.fullmatch(cell) for between in rows[index + 1 : best] for cell in between):
            return index + 1
    return best + 1


def _is_word(cell: str) -> bool:
    return bool(cell) and not DATA_CELL.fullmatch(cell) and cell.casefold() not in MISSING


def _count_filled(row: list[str]) -> int:
    return sum(1 for cell in row if cell)


def _is_row_of_stages(row: list[str]) -> bool:
    """Return whether a row holds only Roman numerals, as it does under a wide heading such as "Egg stages"."""
    return _count_filled(row) >= _MIN_STAGES_IN_SUBHEADER and all(cell in ROMAN_NUMERALS for cell in row if cell)


def _is_row_of_units(row: list[str], later_rows: list[list[str]]) -> bool:
    """Return whether a row has no data of its own, and has a unit, or only dashes, above columns of numbers."""
    if any(DATA_CELL.fullmatch(cell) and not unit_named(cell) for cell in row):
        return False
    if row[0] and any(DATA_CELL.fullmatch(cell) for cell in row):
        return False
    cells_above_numbers = [cell for index, cell in enumerate(row) if _has_data_in_column(later_rows, index)]
    if any(map(is_unit, cells_above_numbers)):
        return True
    # A unit that EPM does not know must not be taken for a remark, and so be lost.
    filled_cells = [cell for cell in row if cell]
    if not row[0] and set(filled_cells) <= set(cells_above_numbers) and all(map(_may_be_unit, filled_cells)):
        return True
    return len(cells_above_numbers) > 1 and set(row) <= {"", "-"}


def _may_be_unit(cell: str) -> bool:
    return _is_word(cell) and len(cell.split()) <= _MAX_WORDS_IN_UNIT


def _has_data_in_column(rows: list[list[str]], index: int) -> bool:
    return any(index < len(row) and DATA_CELL.fullmatch(row[index]) for row in rows)
