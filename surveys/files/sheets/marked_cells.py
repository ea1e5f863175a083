"""Cells of a workbook about which something must be said, but only if their column is read.

Each is text, so it keeps its mark wherever its row is moved. `mapping.special_cells` says what there is to say.
"""

from typing import Self


class MarkedCell(str):
    """The text of a cell, with its address in its sheet, such as B7."""

    address: str

    def __new__(cls, text: str, address: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.address = address
        return cell


class Calculated(MarkedCell):
    """The result of a formula, which EPM calculated because the file has none."""


class Uncalculated(MarkedCell):
    """A formula that has no result. Its text starts with an equals sign, so it can never pass for a number."""

    # What the file has in place of the result: a zero or nothing.
    stored = ""


class ErrorCell(MarkedCell):
    """An error such as #DIV/0!."""


class Scaled(MarkedCell):
    """A number that its format shows in thousands or in millions. Its text is the number as it is stored."""

    divisor = 1000
