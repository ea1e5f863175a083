"""Read any table file, whether text or a spreadsheet, as named grids of cells."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from epmsite.text import LazyMessage, message_type, quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets import limits, spreadsheets, uploads
from surveys.files.sheets.addresses import CellRange as CellRange
from surveys.files.sheets.addresses import address_of
from surveys.files.sheets.delimited import read_rows
from surveys.files.sheets.number_formats import as_percent

# The sheets of a workbook that stand for TOML files. They hold keys and values, and their cells keep their types.
KEY_SHEETS = ("cruise", "species")
# Blank lines do not count as rows, so a file may have more lines than rows.
_MAX_LINES_PER_ROW = 4

_NUMBER_WITH_MARKS = re.compile(r"[-+−]?[\d\s']*[.,][\d\s'.,]*%?")

ERROR_CELLS_FROM = message_type(
    "file.error_cells_from", "Cells with an error such as #DIV/0! were read as blank. The first of them is {cell}."
)
_SHEET_NAME = message_type("grid.sheet_name", "{file}, sheet {sheet}")


@dataclass
class Grid:
    """The cells of one text file, or of one sheet of a workbook."""

    # The name by which problems and notes refer to it. That of a sheet is a `LazyMessage`.
    name: str
    # The name of the file without its ending, or the name of the sheet, in lower case.
    stem: str
    # Each cell is text without spaces around it, except in KEY_SHEETS. A blank row is an empty list.
    rows: list[list[Any]] = field(repr=False)
    is_spreadsheet: bool = False
    # The rest is of a workbook's sheet only. Its name as it is on the tab:
    sheet_name: str = ""
    is_hidden: bool = False
    # Indices into `rows`, and into each row.
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    # The first cell of each block holds the value that is shown. No block reaches beyond the sheet's last cell.
    merged_ranges: tuple[CellRange, ...] = ()
    # By column, the numbers with a point or a comma that are stored as text. In those, a point may mark thousands.
    text_numbers: Mapping[int, frozenset[str]] = field(default_factory=dict)
    # By column, the texts that number formats show beside the numbers, such as kg.
    format_units: Mapping[int, frozenset[str]] = field(default_factory=dict)


def file_stem(name: str) -> str:
    """Return a file's name without its ending, in lower case."""
    return name.lower().rpartition(".")[0]


class GridReader:
    """Reads the files of one import, and applies the limits to all of them together."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self._row_count = 0
        self._cell_count = 0
        self._grid_count = 0

    def read(self, file: str, content: bytes) -> list[Grid]:
        """Return the one grid of a text file, or a grid for each sheet of a workbook. Raises CruiseFileError."""
        if file.lower().endswith(uploads.TEXT_ENDINGS):
            return [self._read_text(file, content)]
        return self._read_workbook(file, content)

    def _read_text(self, file: str, content: bytes) -> Grid:
        # Counting the line ends is far quicker than reading the lines.
        line_count = max(content.count(b"\n"), content.count(b"\r"))
        if line_count > _MAX_LINES_PER_ROW * limits.MAX_ROWS:
            raise CruiseFileError([Problem(file, limits.TOO_MANY_CELLS)])
        rows = self._collect_rows(file, read_rows(content, file, self.findings))
        return Grid(file, file_stem(file), rows)

    def _read_workbook(self, file: str, content: bytes) -> list[Grid]:
        grids = [self._read_sheet(file, worksheet) for worksheet in spreadsheets.read_sheets(file, content)]
        if len(grids) == 1 and grids[0].stem not in KEY_SHEETS:
            # A single table goes by the name of its file, because its sheet is often just "Sheet1".
            return [replace(grids[0], name=file, stem=file_stem(file))]
        return grids

    def _read_sheet(self, file: str, worksheet: spreadsheets.Worksheet) -> Grid:
        name = LazyMessage.of(_SHEET_NAME(file=file, sheet=quoted(worksheet.name)))
        stem = spreadsheets.sheet_stem(worksheet.name)
        facts = worksheet.facts
        texts: dict[int, set[str]] = defaultdict(set)
        units: dict[int, set[str]] = defaultdict(set)

        def formatted_rows() -> Iterator[list[spreadsheets.TypedCell]]:
            for row, cells in enumerate(worksheet.rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        texts[column].add(cell)
                    elif type(cell) in (int, float) and (number_format := facts.formats.get((row, column))):
                        if number_format.is_percent:
                            cells[column] = as_percent(cell)
                        elif number_format.unit:
                            units[column].add(number_format.unit)
                yield cells

        rows: list[list[Any]]
        if stem in KEY_SHEETS:
            rows = list(worksheet.rows)
        else:
            rows = self._collect_rows(name, spreadsheets.as_text(formatted_rows()))
        if facts.errors:
            self.findings.notes.append(Problem(file, ERROR_CELLS_FROM(cell=address_of(*min(facts.errors)))))
        width = max(map(len, rows), default=0)
        merged_ranges = tuple(
            block._replace(last_row=min(block.last_row, len(rows) - 1), last_column=min(block.last_column, width - 1))
            for block in sorted(facts.merged_ranges)
            if block.first_row < len(rows) and block.first_column < width
        )
        numbers = {
            column: frozenset(filter(_NUMBER_WITH_MARKS.fullmatch, map(str.strip, column_texts)))
            for column, column_texts in texts.items()
        }
        return Grid(
            name,
            stem,
            rows,
            is_spreadsheet=True,
            sheet_name=worksheet.name,
            is_hidden=worksheet.is_hidden,
            hidden_rows=frozenset(row for row in facts.hidden_rows if row < len(rows)),
            hidden_columns=frozenset(column for column in facts.hidden_columns if column < width),
            merged_ranges=merged_ranges,
            text_numbers={column: found for column, found in numbers.items() if found},
            format_units={column: frozenset(found) for column, found in units.items()},
        )

    def _collect_rows(self, name: str, rows: Iterable[list[str]]) -> list[list[str]]:
        """Return the rows with their cells stripped. Raises CruiseFileError as soon as a limit is passed."""
        # Most cells repeat, so each text is kept in memory only once.
        shared_texts: dict[str, str] = {}
        collected_rows = []
        for raw_cells in rows:
            cells = [shared_texts.setdefault(text, text) for text in map(str.strip, raw_cells)]
            self._cell_count += len(cells)
            if any(cells):
                self._row_count += 1
            else:
                cells = []
            collected_rows.append(cells)
            if limits.is_too_large(rows=self._row_count, columns=len(cells), cells=self._cell_count):
                raise CruiseFileError([Problem(name, limits.TOO_MANY_CELLS)])
        self._grid_count += 1
        if self._grid_count > limits.MAX_FILES:
            raise CruiseFileError([Problem(name, limits.TOO_MANY_FILES)])
        return collected_rows
