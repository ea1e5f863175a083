"""One cell's text to a number."""

import re

from epmsite.text import Message, message_type, quoted
from surveys.domain.table_types import Column

MIXED_DECIMAL_MARKS = message_type(
    "cell.mixed_decimal_marks", "{text} has a point, but other numbers in this file use a decimal comma."
)
NOT_A_NUMBER = message_type(
    "cell.not_a_number",
    "{text} is not a number. Write digits with no unit or thousands separator, "
    "or leave the cell blank if the value is unknown.",
)
NEGATIVE = message_type("cell.negative", "{text} is negative. Leave the cell blank if the value is unknown.")
OUT_OF_RANGE = message_type("cell.out_of_range", "{text} should be from {low} to {high}.")
OUT_OF_OPEN_RANGE = message_type("cell.out_of_open_range", "{text} should be above {low} and at most {high}.")
NOT_WHOLE = message_type("cell.not_whole", "{text} should be a whole number.")

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# The comma in 1,250 might be a decimal mark or a thousands separator.
AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# A value that must be above its lower limit must be above it by this much.
_MIN_MARGIN = 1e-9


def parse_number(text: str, column: Column, decimal_mark: str) -> float:
    """Return the number in a cell. Raises ValueError if it is not one that the column may hold."""
    digits = text.replace("−", "-")
    if decimal_mark == ",":
        if "." in digits:
            raise ValueError(MIXED_DECIMAL_MARKS(text=quoted(text)))
        digits = digits.replace(",", ".")
    if not NUMBER.fullmatch(digits):
        raise ValueError(NOT_A_NUMBER(text=quoted(text)))
    # Adding zero turns -0 into 0.
    number = float(digits) + 0.0
    if number < 0 <= column.low:
        raise ValueError(NEGATIVE(text=quoted(text)))
    lowest = column.low + _MIN_MARGIN if column.above_low else column.low
    if not lowest <= number <= column.high:
        raise ValueError(out_of_range(text, column))
    if column.kind in ("whole", "pof") and not number.is_integer():
        raise ValueError(NOT_WHOLE(text=quoted(text)))
    return number


def out_of_range(text: str, column: Column) -> Message:
    """Return the message for a value that lies outside the column's range."""
    declaration = OUT_OF_OPEN_RANGE if column.above_low else OUT_OF_RANGE
    return declaration(text=quoted(text), low=column.low_text, high=column.high_with_unit)
