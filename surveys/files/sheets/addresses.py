"""The places of cells in a sheet, and their addresses such as B7."""

import re
from functools import lru_cache
from typing import NamedTuple

# A cell's row and column, both counted from 0.
Place = tuple[int, int]

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,9})\$?(\d{1,18})")
_LETTERS = 26


class CellRange(NamedTuple):
    """A block of cells, as indices into `Grid.rows`. Both ends are included."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int

    @property
    def size(self) -> int:
        """The number of its cells."""
        return (self.last_row - self.first_row + 1) * (self.last_column - self.first_column + 1)

    def places(self) -> list[Place]:
        """Return the place of each of its cells, row by row."""
        columns = range(self.first_column, self.last_column + 1)
        return [(row, column) for row in range(self.first_row, self.last_row + 1) for column in columns]


def place_of(address: str) -> Place:
    """Return the place of an address such as B7. Raises ValueError."""
    match = _ADDRESS.fullmatch(address)
    if not match or not int(match[2]):
        raise ValueError(address)
    return int(match[2]) - 1, column_index(match[1])


def range_of(addresses: str) -> CellRange:
    """Return the block of cells written as B7:C9, or as B7. Raises ValueError."""
    first, _, last = addresses.partition(":")
    return range_between(place_of(first), place_of(last or first))


def range_between(corner: Place, opposite_corner: Place) -> CellRange:
    """Return the block of cells that has these two corners."""
    rows, columns = zip(corner, opposite_corner, strict=True)
    return CellRange(min(rows), min(columns), max(rows), max(columns))


@lru_cache(1000)
def column_index(letters: str) -> int:
    """Return 0 for column A, 25 for Z and 26 for AA."""
    number = 0
    for letter in letters.upper():
        number = _LETTERS * number + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(column: int) -> str:
    """Return A for column 0, Z for 25 and AA for 26."""
    earlier, last = divmod(column, _LETTERS)
    return (column_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)


def address_of(row: int, column: int) -> str:
    """Return an address such as B7."""
    return f"{column_letters(column)}{row + 1}"
