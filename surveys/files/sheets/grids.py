"""Read any table file, whether text or a spreadsheet, as named grids of cells."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from epmsite.text import LazyMessage, Message, as_message, message_type, plural_message_type, quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets import limits, spreadsheets, uploads
from surveys.files.sheets.addresses import CellRange as CellRange
from surveys.files.sheets.addresses import address_of
from surveys.files.sheets.delimited import read_rows
from surveys.files.sheets.encodings import UNSTORABLE
from surveys.files.sheets.marked_cells import ErrorCell
from surveys.files.sheets.sheet_cells import SheetCells

# The sheets of a workbook that stand for TOML files. They hold keys and values, and their cells keep their types.
KEY_SHEETS = ("cruise", "species")
# Blank lines do not count as rows, so a file may have more lines than rows.
_MAX_LINES_PER_ROW = 4


UNSTORABLE_CELL = message_type(
    "file.unstorable_cell", "Cell {cell} holds {text}, which has a control character. Type the cell again."
)
ERROR_ROWS_SKIPPED = plural_message_type(
    "file.error_rows_skipped",
    "The last row holds only errors such as #DIV/0!, so it was not read.",
    "The last {count:,} rows hold only errors such as #DIV/0!, so they were not read.",
)
# A formula gives these when it has been copied below the data, where the cells that it needs are blank.
_ERRORS_OF_BLANKS = {"#DIV/0!", "#VALUE!", "#N/A", "#NUM!"}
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
    # The row and the column of each cell that is struck through. Only the reading needs them, so they are not stored.
    struck_cells: frozenset[tuple[int, int]] = frozenset()
    # The first cell of each block holds the value that is shown. No block reaches beyond the sheet's last cell.
    merged_ranges: tuple[CellRange, ...] = ()
    # By column, the numbers with a point or a comma that are stored as text. In those, a point may mark thousands.
    text_numbers: Mapping[int, frozenset[str]] = field(default_factory=dict)
    # By column, the texts that number formats show beside the numbers, such as kg.
    format_units: Mapping[int, frozenset[str]] = field(default_factory=dict)

    def to_stored(self, row_count: int) -> dict[str, object]:
        """Return the grid's first rows as JSON data, which `from_stored` reads."""
        rows = [list(map(str, row)) for row in self.rows[:row_count]]
        texts = {cell for row in rows for cell in row}
        return {
            "name": as_message(self.name).to_stored(),
            "stem": self.stem,
            "rows": rows,
            "is_spreadsheet": self.is_spreadsheet,
            "sheet_name": self.sheet_name,
            "is_hidden": self.is_hidden,
            "hidden_rows": sorted(row for row in self.hidden_rows if row < row_count),
            "hidden_columns": sorted(self.hidden_columns),
            "merged_ranges": [list(block) for block in _clipped(self.merged_ranges, rows)],
            "text_numbers": [[column, sorted(found & texts)] for column, found in self.text_numbers.items()],
            "format_units": [[column, sorted(found)] for column, found in self.format_units.items()],
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Grid":
        """Read what `to_stored` gave. Earlier releases stored only its first four keys."""
        return cls(
            name=LazyMessage.of(Message.from_stored(stored["name"])),
            stem=stored["stem"],
            rows=stored["rows"],
            is_spreadsheet=stored.get("is_spreadsheet", False),
            sheet_name=stored.get("sheet_name", ""),
            is_hidden=stored.get("is_hidden", False),
            hidden_rows=frozenset(stored.get("hidden_rows", ())),
            hidden_columns=frozenset(stored.get("hidden_columns", ())),
            merged_ranges=tuple(CellRange(*block) for block in stored.get("merged_ranges", ())),
            text_numbers={column: frozenset(found) for column, found in stored.get("text_numbers", ())},
            format_units={column: frozenset(found) for column, found in stored.get("format_units", ())},
        )


def _clipped(blocks: Iterable[CellRange], rows: list[list[Any]]) -> tuple[CellRange, ...]:
    """Return the parts of some blocks of cells that lie within these rows."""
    width = max(map(len, rows), default=0)
    return tuple(
        block._replace(last_row=min(block.last_row, len(rows) - 1), last_column=min(block.last_column, width - 1))
        for block in sorted(blocks)
        if block.first_row < len(rows) and block.first_column < width
    )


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
        self._character_count = 0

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
        rows = self._collect_rows(file, (map(str.strip, row) for row in read_rows(content, file, self.findings)))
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
        cells = SheetCells(worksheet)
        rows: list[list[Any]]
        # A further species' sheets have its name and a full stop before the usual one.
        if stem.rpartition(".")[2] in KEY_SHEETS:
            rows = list(cells.typed_rows())
        else:
            rows = self._collect_rows(name, cells.text_rows())
            self._drop_last_rows_of_errors(name, rows)
        self._check_texts(name, rows)
        merged_ranges = _clipped(facts.merged_ranges, rows)
        # Only blocks that overlap can cover more than the sheet.
        if sum(block.size for block in merged_ranges) > limits.MAX_CELLS:
            raise CruiseFileError([Problem(name, limits.TOO_MANY_CELLS)])
        width = max(map(len, rows), default=0)
        return Grid(
            name,
            stem,
            rows,
            is_spreadsheet=True,
            sheet_name=worksheet.name,
            is_hidden=worksheet.is_hidden,
            hidden_rows=frozenset(row for row in facts.hidden_rows if row < len(rows)),
            hidden_columns=frozenset(column for column in facts.hidden_columns if column < width),
            struck_cells=frozenset(facts.struck_cells),
            merged_ranges=merged_ranges,
            text_numbers=cells.text_numbers(),
            format_units=cells.format_units(),
        )

    def _drop_last_rows_of_errors(self, name: str, rows: list[list[str]]) -> None:
        count = 0
        while rows and all(
            isinstance(cell, ErrorCell) and cell in _ERRORS_OF_BLANKS for cell in filter(None, rows[-1])
        ):
            count += bool(rows.pop())
        if count:
            self.findings.notes.append(Problem(name, ERROR_ROWS_SKIPPED(count=count)))

    def _check_texts(self, name: str, rows: list[list[Any]]) -> None:
        """Raise CruiseFileError if there is too much text, or a character that cannot be stored."""
        for row, cells in enumerate(rows):
            text = "".join(map(str, cells))
            self._character_count += len(text)
            if self._character_count > limits.MAX_CHARACTERS:
                raise CruiseFileError([Problem(name, limits.TOO_MUCH_TEXT)])
            if not text.isprintable() and UNSTORABLE.search(text):
                column = next(column for column, cell in enumerate(cells) if UNSTORABLE.search(str(cell)))
                message = UNSTORABLE_CELL(cell=address_of(row, column), text=quoted(cells[column]))
                raise CruiseFileError([Problem(name, message, row + 1)])

    def _collect_rows(self, name: str, rows: Iterable[Iterable[str]]) -> list[list[str]]:
        """Return the rows as lists. Raises CruiseFileError as soon as a limit is passed."""
        # Most cells repeat, so each text is kept in memory only once. A marked cell has its own address.
        shared_texts: dict[str, str] = {}
        collected_rows = []
        for texts in rows:
            cells = [shared_texts.setdefault(text, text) if type(text) is str else text for text in texts]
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
