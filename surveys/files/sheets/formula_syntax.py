"""Parse a spreadsheet's formula into a tree: numbers, texts, references within the sheet, operators and functions."""

import re
from functools import lru_cache
from typing import NamedTuple

from surveys.files.sheets.addresses import Place, place_of

# The names of two operators in a `Call`.
NEGATE = "negate"
RANGE = ":"

_MAX_LENGTH = 1000
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<function>[A-Z][A-Z0-9.]*)\(
        | (?P<reference>\$?[A-Z]{1,3}\$?\d{1,7})
        | (?P<number>(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)
        | "(?P<text>(?:[^"]|"")*)"
        | (?P<sign><>|<=|>=|[-+*/^%=<>(),;:])
        | (?P<other>\S)
    )""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
# From the operators that bind least to those that bind most. All of them are applied from the left.
_PRECEDENCE = (("=", "<>", "<", "<=", ">", ">="), ("+", "-"), ("*", "/"), ("^",))
# Excel parts arguments with a comma, and OpenDocument with a semicolon.
_SEPARATORS = (",", ";")


class Reference(NamedTuple):
    """A cell's address as it is written, such as B7 or $B$7."""

    address: str

    def place(self, shift: Place) -> Place:
        """Return the cell that is meant in a copy of the formula, so many rows and columns from the original."""
        row, column = place_of(self.address)
        is_row_fixed = "$" in self.address[1:]
        is_column_fixed = self.address.startswith("$")
        return row + (0 if is_row_fixed else shift[0]), column + (0 if is_column_fixed else shift[1])


class Call(NamedTuple):
    """An operator or a function, with its arguments."""

    name: str
    arguments: tuple["Term", ...]


Term = float | str | Reference | Call


@lru_cache(1000)
def parse(formula: str) -> Term:
    """Return the tree of a formula without its equals sign. Raises ValueError if it has anything that is not known."""
    if len(formula) > _MAX_LENGTH:
        raise ValueError(formula)
    parser = _Parser(formula)
    term = parser.expression()
    if parser.tokens:
        raise ValueError(formula)
    return term


class _Parser:
    def __init__(self, formula: str) -> None:
        # The next token is the last.
        self.tokens = list(_TOKEN.finditer(formula.strip()))[::-1]

    def _take(self, *signs: str) -> str | None:
        """Take the next token if it is one of these signs."""
        return self.tokens.pop()["sign"] if self.tokens and self.tokens[-1]["sign"] in signs else None

    def expression(self, level: int = 0) -> Term:
        if level == len(_PRECEDENCE):
            return self._signed()
        term = self.expression(level + 1)
        while sign := self._take(*_PRECEDENCE[level]):
            term = Call(sign, (term, self.expression(level + 1)))
        return term

    def _signed(self) -> Term:
        # In a spreadsheet a minus sign binds more than a power, so that -2^2 is 4.
        if sign := self._take("-", "+"):
            return Call(NEGATE, (self._signed(),)) if sign == "-" else self._signed()
        term = self._operand()
        if self._take(RANGE):
            term = Call(RANGE, (term, self._operand()))
        while self._take("%"):
            term = Call("%", (term,))
        return term

    def _operand(self) -> Term:
        if not self.tokens:
            raise ValueError("The formula ends too soon.")
        token = self.tokens.pop()
        if token["number"]:
            return float(token["number"])
        if token["text"] is not None:
            return token["text"].replace('""', '"')
        if token["reference"]:
            return Reference(token["reference"])
        if token["function"]:
            return Call(token["function"].upper(), self._arguments())
        if token["sign"] != "(":
            raise ValueError(token[0])
        (term,) = self._arguments()
        return term

    def _arguments(self) -> tuple[Term, ...]:
        """Take the terms up to a closing bracket."""
        if self._take(")"):
            return ()
        arguments = [self.expression()]
        while self._take(*_SEPARATORS):
            arguments.append(self.expression())
        if not self._take(")"):
            raise ValueError("A bracket is not closed.")
        return tuple(arguments)
