"""How much an import may hold. A large survey has about 10,000 rows in 2 MB."""

MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 250_000, 500, 15_000_000
MAX_FILES = 200

TOO_LARGE = f"The files come to more than the limit of {MAX_BYTES // 2**20} MB."
UNPACKS_TOO_LARGE = f"Unpacked, it comes to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB."
TOO_MANY_FILES = f"There are more than the limit of {MAX_FILES} files or sheets."
TOO_MANY_CELLS = (
    f"It goes beyond the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS} columns and {MAX_CELLS:,} cells in one import. "
    "Split it, or clear any stray cell far from the rest."
)

# A cruise on its way between installations is no import, and has a page of its own.
TRANSFER_ENDING, TRANSFER_INDEX = ".epm", "transfer.json"
