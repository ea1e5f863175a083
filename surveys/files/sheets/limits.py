"""The limits on the size of one import. For comparison, a large survey has about 10,000 rows in 2 MB."""

from epmsite.text import Message, message_type

MEGABYTE = 2**20
MAX_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_ROWS = 250_000
MAX_COLUMNS = 500
MAX_CELLS = 15_000_000
MAX_FILES = 200
# The csv module takes no longer cell. Excel takes a quarter of this.
MAX_CELL_CHARACTERS = 131_072
# The text of all cells together, counting a shared text once for each cell that shows it.
MAX_CHARACTERS = 100_000_000
MAX_LINE_BYTES = MEGABYTE
MAX_SHARED_TEXTS = 2_000_000
# In one sheet: blocks of merged cells, and cells with an error or with a formula whose result is not stored.
MAX_MARKED_CELLS = 500_000
# Titles, headers and rows of units may come on top of MAX_ROWS.
SPARE_HEADER_ROWS = 100

_TOO_LARGE = message_type("file.too_large", "The files are larger than the limit of {megabytes} MB.")
_UNPACKS_TOO_LARGE = message_type(
    "file.unpacks_too_large", "When this file is unpacked, it is larger than the limit of {megabytes} MB."
)
_TOO_MANY_FILES = message_type("file.too_many_files", "The number of files and sheets is above the limit of {limit}.")
_TOO_MANY_CELLS = message_type(
    "file.too_many_cells",
    "This file goes beyond the limit of {rows:,} rows, {columns} columns and {cells:,} cells in one import. "
    "Split the file, or clear any stray cell that is far from the table.",
)
_CELL_TOO_LONG = message_type("file.cell_too_long", "A cell has more than the limit of {limit:,} characters.")
_TOO_MUCH_TEXT = message_type(
    "file.too_much_text",
    "The cells hold too much text. The limit is {limit:,} characters in one import. "
    "Look for a long text that was copied into many cells.",
)
_TOO_MANY_WITHOUT_VALUE = message_type(
    "file.too_many_without_value",
    "More than {limit:,} cells have an error, or a formula whose result is not stored. "
    "Open the file in a spreadsheet program, correct any errors, and save it again.",
)

TOO_LARGE = _TOO_LARGE(megabytes=MAX_BYTES // MEGABYTE)
UNPACKS_TOO_LARGE = _UNPACKS_TOO_LARGE(megabytes=MAX_UNPACKED_BYTES // MEGABYTE)
TOO_MANY_FILES = _TOO_MANY_FILES(limit=MAX_FILES)
TOO_MANY_CELLS = _TOO_MANY_CELLS(rows=MAX_ROWS, columns=MAX_COLUMNS, cells=MAX_CELLS)
CELL_TOO_LONG = _CELL_TOO_LONG(limit=MAX_CELL_CHARACTERS)
TOO_MUCH_TEXT = _TOO_MUCH_TEXT(limit=MAX_CHARACTERS)
TOO_MANY_WITHOUT_VALUE = _TOO_MANY_WITHOUT_VALUE(limit=MAX_MARKED_CELLS)

# A transfer file carries a cruise between installations. It is not imported: it has its own page.
TRANSFER_ENDING = ".epm"
TRANSFER_INDEX = "transfer.json"


def is_too_large(*, rows: int, columns: int, cells: int) -> bool:
    """Return whether any of these counts is above its limit."""
    return rows > MAX_ROWS + SPARE_HEADER_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS


class LimitError(Exception):
    """A file goes beyond a limit. The code that knows the file's name makes a problem of `message`."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


def check_extent(*, rows: int, columns: int) -> None:
    """Raise LimitError if a sheet reaches too far. Memory is needed for every cell up to the farthest."""
    if is_too_large(rows=rows, columns=columns, cells=rows * columns):
        raise LimitError(TOO_MANY_CELLS)


def check_text(*, longest: int = 0, total: int = 0) -> None:
    """Raise LimitError if one cell, or all cells together, have too many characters."""
    if longest > MAX_CELL_CHARACTERS:
        raise LimitError(CELL_TOO_LONG)
    if total > MAX_CHARACTERS:
        raise LimitError(TOO_MUCH_TEXT)


class Totals:
    """Counts the cells and the characters of a workbook."""

    def __init__(self) -> None:
        self.cells = 0
        self.characters = 0

    def add(self, *, cells: int = 0, characters: int = 0) -> None:
        """Count some more. Raises LimitError as soon as there are too many."""
        self.cells += cells
        self.characters += characters
        if self.cells > MAX_CELLS:
            raise LimitError(TOO_MANY_CELLS)
        if self.characters > MAX_CHARACTERS:
            raise LimitError(TOO_MUCH_TEXT)
