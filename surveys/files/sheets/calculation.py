"""Calculate the simple formulas of a sheet whose file holds no results for them.

Whatever is not certain to give what a spreadsheet would is left uncalculated. So is arithmetic on a blank cell, which a
spreadsheet would take for zero. But a SUM of blank cells is 0, as it is in every file that a spreadsheet has saved.
"""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import ROUND_HALF_UP, Decimal

from surveys.files.sheets import formula_syntax as syntax
from surveys.files.sheets.addresses import Place, range_between
from surveys.files.sheets.cell_text import TypedCell
from surveys.files.sheets.sheet_facts import SheetFacts

# All the formulas of a sheet may take this many steps, which is a few seconds. Any that are left stay uncalculated.
_MAX_STEPS = 5_000_000
_SIGNIFICANT_DIGITS = 15


def _rounded(number: float, digits: float = 0) -> float:
    """Round a half away from zero, as spreadsheets do."""
    step = Decimal(1).scaleb(-int(digits))
    return float(Decimal(f"{number:.{_SIGNIFICANT_DIGITS}g}").quantize(step, ROUND_HALF_UP))


_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    syntax.NEGATE: operator.neg,
    "%": lambda number: number / 100,
    "ABS": abs,
    "INT": math.floor,
    "PI": lambda: math.pi,
    "POWER": math.pow,
    "ROUND": _rounded,
    "SQRT": math.sqrt,
}
_SUMMARIES: dict[str, Callable[[list[float]], float]] = {
    "AVERAGE": lambda numbers: math.fsum(numbers) / len(numbers),
    "MAX": max,
    "MIN": min,
    "PRODUCT": math.prod,
    "SUM": math.fsum,
}
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def calculate(rows: list[list[TypedCell]], facts: SheetFacts) -> dict[Place, TypedCell]:
    """Return the result of each of `facts.formulas` that can be calculated from the cells of its own sheet."""
    calculator = _Calculator(rows, facts)
    for place in sorted(facts.formulas):
        with suppress(ValueError):
            calculator.value_at(place)
    return calculator.results


class _Calculator:
    """Its methods raise ValueError for whatever cannot be calculated."""

    def __init__(self, rows: list[list[TypedCell]], facts: SheetFacts) -> None:
        self.rows = rows
        self.facts = facts
        self.results: dict[Place, TypedCell] = {}
        # A formula that is here and has no result has failed, or refers to itself.
        self._started: set[Place] = set()
        self._steps_left = _MAX_STEPS

    def value_at(self, place: Place) -> TypedCell:
        """Return a cell's value, which is calculated if need be."""
        row, column = place
        if place in self.results:
            return self.results[place]
        if place in self._started or place in self.facts.errors or min(place) < 0:
            raise ValueError
        if place not in self.facts.formulas:
            return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else ""

        self._started.add(place)
        text, origin, _ = self.facts.formulas[place]
        shift = (row - origin[0], column - origin[1]) if origin else (0, 0)
        self._spend(len(text) // 4)
        try:
            result = self._value(syntax.parse(text), shift)
        except (ArithmeticError, TypeError, RecursionError):
            raise ValueError from None
        self.results[place] = _tidied(result)
        return self.results[place]

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise ValueError

    def _value(self, term: syntax.Term, shift: Place) -> TypedCell:
        self._spend(1)
        if isinstance(term, syntax.Reference):
            return self.value_at(term.place(shift))
        if not isinstance(term, syntax.Call):
            return term
        if term.name == "IF":
            return self._chosen(term.arguments, shift)
        if term.name in _SUMMARIES:
            numbers = [number for argument in term.arguments for number in self._numbers(argument, shift)]
            if not numbers and term.name != "SUM":
                raise ValueError
            return _SUMMARIES[term.name](numbers)
        values = [self._value(argument, shift) for argument in term.arguments]
        if term.name in ("=", "<>") and "" in term.arguments:
            # This tests whether a cell is blank.
            return (values == ["", ""]) == (term.name == "=")
        if term.name in _COMPARISONS:
            return _compared(term.name, *values)
        if term.name in _ARITHMETIC:
            return _ARITHMETIC[term.name](*map(_number, values))
        raise ValueError

    def _chosen(self, arguments: tuple[syntax.Term, ...], shift: Place) -> TypedCell:
        condition, if_true, if_false = arguments
        is_met = self._value(condition, shift)
        if not isinstance(is_met, bool):
            raise ValueError
        return self._value(if_true if is_met else if_false, shift)

    def _numbers(self, term: syntax.Term, shift: Place) -> Iterator[float]:
        """Yield the numbers that an argument of a function such as SUM stands for. Blank cells are skipped."""
        if isinstance(term, syntax.Call) and term.name == syntax.RANGE:
            first, last = (corner.place(shift) for corner in term.arguments if isinstance(corner, syntax.Reference))
            block = range_between(first, last)
            self._spend(block.size)
            yield from (_number(value) for value in map(self.value_at, block.places()) if value != "")
        elif (value := self._value(term, shift)) != "" or not isinstance(term, syntax.Reference):
            yield _number(value)


def _number(value: TypedCell) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError
    return float(value)


def _tidied(value: TypedCell) -> TypedCell:
    """Return a number to the digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if not math.isfinite(value):
        raise ValueError
    # Adding zero turns a negative zero into zero.
    return float(f"{value:.{_SIGNIFICANT_DIGITS}g}") + 0.0


def _compared(sign: str, left: TypedCell, right: TypedCell) -> bool:
    if isinstance(left, str) and isinstance(right, str) and sign in ("=", "<>"):
        return (left.lower() == right.lower()) == (sign == "=")
    return _COMPARISONS[sign](_number(_tidied(left)), _number(_tidied(right)))
