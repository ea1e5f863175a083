"""What the points and commas in a column of numbers mean. `thousands` decides that from the whole sheet."""

import re
from collections.abc import Set
from dataclasses import dataclass
from typing import Literal

from epmsite.text import message_type, quoted
from surveys.domain.numbers import MIXED_DECIMAL_MARKS, NUMBER, split_off_unit, without_spaced_thousands
from surveys.domain.problems import AmbiguousError

UNKNOWN_COMMA = message_type(
    "ambiguous.decimal_mark", "The comma in {text} could be a decimal mark or a thousands separator."
)

COMMA_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
POINT_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?")
# A spreadsheet that took 4.100 for a decimal shows it as 4.1.
SHORTENED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{1,3}")
_DIGITS_AND_MARKS = re.compile(r"[+-]?[\d.,]+([eE][+-]?\d+)?")


def number_in(cell: str) -> str:
    """Return a cell's digits, points and commas, without its unit. A cell that holds no number gives ""."""
    if _DIGITS_AND_MARKS.fullmatch(cell):
        return cell
    number, _unit = split_off_unit(without_spaced_thousands(cell.replace("−", "-")))
    return number if _DIGITS_AND_MARKS.fullmatch(number) else ""


def has_two_marks(number: str) -> bool:
    """Return whether a number has two points or commas, as 1.234,5 has, so that the first separates thousands."""
    return number.count(".") + number.count(",") > 1


@dataclass(frozen=True)
class Separators:
    """The meaning of the point and of the comma in one column."""

    # False in a text file with decimal commas.
    accepts_decimal_point: bool = True
    comma: Literal["decimal", "thousands", "unknown"] = "unknown"
    # The numbers in which the point separates thousands. In a workbook, the column's other numbers may be decimals.
    with_thousands: Set[str] = frozenset()

    def with_decimal_point(self, cell: str) -> str:
        """Return a cell with a decimal point and nothing between its thousands. Raises ValueError."""
        # Most cells need no change, and a large file has hundreds of thousands of them.
        if self.accepts_decimal_point and not self.with_thousands and NUMBER.fullmatch(cell):
            return cell
        text = without_spaced_thousands(cell)
        if "." not in text and "," not in text:
            return text
        number = number_in(text)
        if not number:
            return text.replace(",", ".") if self.comma == "decimal" else text
        return self._plain(number, cell) + text[len(number) :]

    def _plain(self, number: str, cell: str) -> str:
        if has_two_marks(number) and POINT_THOUSANDS.fullmatch(number):
            return number.replace(".", "").replace(",", ".")
        if has_two_marks(number) and COMMA_THOUSANDS.fullmatch(number):
            return number.replace(",", "")
        if number in self.with_thousands:
            thousands, _point, rest = number.partition(".")
            return thousands + rest.ljust(3, "0")
        if "," not in number:
            if not self.accepts_decimal_point and "." in number:
                raise ValueError(MIXED_DECIMAL_MARKS(text=quoted(cell)))
            return number
        if self.comma == "decimal":
            return number.replace(",", ".")
        if not COMMA_THOUSANDS.fullmatch(number):
            return number
        if self.comma == "thousands":
            return number.replace(",", "")
        raise AmbiguousError("decimal_mark", UNKNOWN_COMMA(text=quoted(cell)))
