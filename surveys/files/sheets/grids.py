"""Read any table file, whether text or a spreadsheet, as named grids of cells."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from epmsite.text import LazyMessage, message_type, quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets import limits, spreadsheets, uploads
from surveys.files.sheets.delimited import read_rows

# The sheets of a workbook that stand for TOML files. They hold keys and values, and their cells keep their types.
KEY_SHEETS = ("cruise", "species")
# Blank lines do not count as rows, so a file may have more lines than rows.
_MAX_LINES_PER_ROW = 4

_SHEET_NAME = message_type("grid.sheet_name", "{file}, sheet {sheet}")


class CellRange(NamedTuple):
    """A block of cells, as indices into `Grid.rows`. Both ends are included."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int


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
    # Only the first cell of each block holds its value.
    merged_ranges: tuple[CellRange, ...] = ()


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
        grids = []
        for worksheet in spreadsheets.read_sheets(file, content, self.findings):
            name = LazyMessage.of(_SHEET_NAME(file=file, sheet=quoted(worksheet.name)))
            stem = spreadsheets.sheet_stem(worksheet.name)
            rows: list[list[Any]]
            if stem in KEY_SHEETS:
                rows = list(worksheet.rows)
            else:
                rows = self._collect_rows(name, spreadsheets.as_text(worksheet.rows))
            grids.append(Grid(name, stem, rows, is_spreadsheet=True))
        if len(grids) == 1 and grids[0].stem not in KEY_SHEETS:
            # A single table goes by the name of its file, because its sheet is often just "Sheet1".
            return [Grid(file, file_stem(file), grids[0].rows, is_spreadsheet=True)]
        return grids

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
