"""Find a grid's header and any row of units, past a title and blank rows."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from surveys.domain.cells import MISSING
from surveys.domain.columns import plain
from surveys.domain.problems import CruiseFileError, Problem
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.units import is_unit
from surveys.files.sheets.grids import Grid

HEADER_WITHIN_ROWS = 30
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"]
ROMAN += [f"X{numeral}" for numeral in ROMAN]
_IS_DATA = re.compile(r"[-+−]?[\d.,]*\d[\d\s.,:/TZeE+-]*")


@dataclass
class Sheet:
    grid: Grid
    # Counted from 1; 0 if there is none.
    header_row: int
    # All different, and with no square bracket or bar. A blank one is named "Column 7".
    headings: list[str]
    units: list[str]
    # How many of the grid's rows come before the data.
    skipped: int
    notes: list[Problem] = field(default_factory=list)
    unnamed: set[str] = field(default_factory=set)

    @property
    def name(self) -> str:
        return self.grid.name

    def find(self, heading: str) -> str | None:
        """Its heading of this name, in any case and spacing."""
        if heading in self.headings:
            return heading
        return next((own for own in self.headings if plain(own) == plain(heading) != ""), None)

    def examples(self, heading: str, most: int = 3) -> list[str]:
        index = self.headings.index(heading)
        cells = (row[index] for row in self.grid.rows[self.skipped : self.skipped + 200] if index < len(row))
        return list(dict.fromkeys(filter(None, cells)))[:most]


def sheet_of(
    grid: Grid, known: Collection[str], header_row: int | None = None, must_match: Layout | None = None
) -> Sheet:
    """`known` holds headings as `plain` writes them."""
    rows = grid.rows
    number = _find_header(rows, known, bool(must_match)) if header_row is None else min(header_row, len(rows))
    if must_match and not number:
        message = f"No header row was found. It should name the columns: {', '.join(must_match.table.names[:4])}, …"
        raise CruiseFileError([Problem(grid.name, message)])
    cells, skipped, notes = list(rows[number - 1]) if number else [""] * _usual_width(rows), number, []
    if any(rows[: max(number - 1, 0)]):
        notes.append(Problem(grid.name, f"The text above the header in row {number} was not read."))
    below = (
        next((index for index in range(number, min(number + 3, len(rows))) if rows[index]), None) if number else None
    )
    units = [""] * len(cells)
    if below is not None and _are_stages(rows[below]):
        cells = [under if under in ROMAN else over for over, under in zip(cells, rows[below] + units, strict=False)]
        skipped = below + 1
    elif below is not None and _are_units(rows[below], rows[below + 1 : below + 20]):
        units, skipped = (rows[below] + units)[: len(cells)], below + 1
        notes.append(Problem(grid.name, f"Row {skipped} was read as the columns' units."))
    headings: list[str] = []
    for index, cell in enumerate(cells, 1):
        name = " ".join(cell.translate(str.maketrans("[]|", "()/")).split())[:100] or f"Column {index}"
        headings.append(f"{name} (column {index})" if name in headings else name)
    unnamed = {heading for heading, cell in zip(headings, cells, strict=True) if not cell}
    return Sheet(grid, number, headings, units, skipped, notes, unnamed)


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows[:200] if row)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _find_header(rows: list[list[str]], known: Collection[str], only_known: bool) -> int:
    def score(row: list[str]) -> int:
        words = {cell for cell in row if cell and not _IS_DATA.fullmatch(cell) and cell.casefold() not in MISSING}
        matches = sum(plain(word) in known for word in words)
        if only_known:
            return matches
        return len(words) + 3 * matches if 2 * len(words) >= min(_usual_width(rows), sum(map(bool, row)) + 2) else 0

    scores = [0 if _are_stages(row) else score(row) for row in rows[:HEADER_WITHIN_ROWS]]
    return scores.index(max(scores)) + 1 if any(scores) else 0


def _are_stages(row: list[str]) -> bool:
    """The second line of a header whose first says only "Egg stages"."""
    return sum(map(bool, row)) > 2 and all(cell in ROMAN for cell in row if cell)


def _are_units(row: list[str], later: list[list[str]]) -> bool:
    if any(_IS_DATA.fullmatch(cell) for cell in row if cell):
        return False
    over_numbers = [
        cell for n, cell in enumerate(row) if any(n < len(other) and _IS_DATA.fullmatch(other[n]) for other in later)
    ]
    return any(map(is_unit, over_numbers)) or (len(over_numbers) > 1 and set(row) <= {"", "-"})
