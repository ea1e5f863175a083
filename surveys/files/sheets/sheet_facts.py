"""What a workbook says about a sheet besides the values of its cells. The library that reads those does not tell."""

from dataclasses import dataclass, field
from typing import NamedTuple

from surveys.files.sheets import limits
from surveys.files.sheets.addresses import CellRange, Place
from surveys.files.sheets.number_formats import NumberFormat


class Formula(NamedTuple):
    """A formula whose result is not stored."""

    # Without the equals sign, as Excel writes it. It is "" if it cannot be known.
    text: str
    # The cell that `text` was written for, if this cell has a copy in which the references move.
    origin: Place | None = None
    # Whether the file has a zero that is most likely the true result. It is kept unless calculating gives another.
    is_probably_zero: bool = False


@dataclass
class SheetFacts:
    """The facts about one sheet. Rows and columns are counted from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged_ranges: list[CellRange] = field(default_factory=list)
    # Only of the cells whose format adds to their meaning.
    formats: dict[Place, NumberFormat] = field(default_factory=dict)
    formulas: dict[Place, Formula] = field(default_factory=dict)
    # The text of each error, such as #DIV/0!.
    errors: dict[Place, str] = field(default_factory=dict)
    # The filled cells whose text is struck through.
    struck_cells: set[Place] = field(default_factory=set)

    def hide_rows(self, first: int, count: int = 1) -> None:
        """Record hidden rows, apart from those so far down that no table reaches them."""
        self.hidden_rows.update(range(max(first, 0), min(first + count, limits.MAX_ROWS + limits.SPARE_HEADER_ROWS)))

    def hide_columns(self, first: int, count: int = 1) -> None:
        """Record hidden columns, apart from those so far to the right that no table reaches them."""
        self.hidden_columns.update(range(max(first, 0), min(first + count, limits.MAX_COLUMNS)))

    def add_merged_range(self, block: CellRange) -> None:
        """Record merged cells. Raises LimitError if there are too many blocks."""
        self.merged_ranges.append(block)
        if len(self.merged_ranges) > limits.MAX_MARKED_CELLS:
            raise limits.LimitError(limits.TOO_MANY_CELLS)

    def add_formula(self, block: CellRange, formula: Formula) -> None:
        """Record a formula without a result in each cell of a block. Raises LimitError if there are too many."""
        self._make_room(block)
        self.formulas.update(dict.fromkeys(block.places(), formula))

    def add_error(self, block: CellRange, text: str) -> None:
        """Record an error in each cell of a block. Raises LimitError if there are too many."""
        self._make_room(block)
        self.errors.update(dict.fromkeys(block.places(), text))

    def _make_room(self, block: CellRange) -> None:
        limits.check_extent(rows=block.last_row + 1, columns=block.last_column + 1)
        if len(self.formulas) + len(self.errors) + block.size > limits.MAX_MARKED_CELLS:
            raise limits.LimitError(limits.TOO_MANY_WITHOUT_VALUE)
