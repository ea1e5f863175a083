"""The limits on the size of one import. For comparison, a large survey has about 10,000 rows in 2 MB."""

from epmsite.text import message_type

MEGABYTE = 2**20
MAX_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_ROWS = 250_000
MAX_COLUMNS = 500
MAX_CELLS = 15_000_000
MAX_FILES = 200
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

TOO_LARGE = _TOO_LARGE(megabytes=MAX_BYTES // MEGABYTE)
UNPACKS_TOO_LARGE = _UNPACKS_TOO_LARGE(megabytes=MAX_UNPACKED_BYTES // MEGABYTE)
TOO_MANY_FILES = _TOO_MANY_FILES(limit=MAX_FILES)
TOO_MANY_CELLS = _TOO_MANY_CELLS(rows=MAX_ROWS, columns=MAX_COLUMNS, cells=MAX_CELLS)

# A transfer file carries a cruise between installations. It is not imported: it has its own page.
TRANSFER_ENDING = ".epm"
TRANSFER_INDEX = "transfer.json"


def is_too_large(*, rows: int, columns: int, cells: int) -> bool:
    """Return whether any of these counts is above its limit."""
    return rows > MAX_ROWS + SPARE_HEADER_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS
