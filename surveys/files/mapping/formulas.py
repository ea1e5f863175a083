"""The small language of a mapping's rules: [columns], arithmetic, joined text, and codes."""

import ast
import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from epmsite.text import message_type, quoted

UNMATCHED_BRACKET = message_type("rule.unmatched_bracket", "{formula} has a square bracket without its partner.")
BAD_CODE = message_type("rule.bad_code", "The code {code} should be written like 1=M, or like 3= for a blank.")

# In a list of codes, this stands for every value that is not listed.
ANY_OTHER_CODE = "*"

_COLUMN = re.compile(r"\[([^\[\]]+)\]")
_ARITHMETIC_SIGNS = re.compile(r"[\d\s.eE+*/()×−-]*")
# A float holds a whole number of up to 14 digits exactly. Longer ones are compared as text.
_SHORT_NUMBER = re.compile(r"-?\d{1,14}(\.\d*)?", re.ASCII)
_UNARY_OPERATORS: dict[type, Callable[[float], float]] = {ast.USub: operator.neg, ast.UAdd: operator.pos}
_BINARY_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}

# Calculates a formula from the values of its columns, in their order.
Arithmetic = Callable[[Sequence[float]], float]


@dataclass(frozen=True)
class Formula:
    """One alternative of a rule, such as "[Wov] * [Ncent] / [Wcent]" or "[Country]-[Haul]"."""

    text: str
    # The headings in square brackets, in order, with any repeats.
    columns: list[str]
    # None if the formula is not arithmetic. Its cells are then joined as text.
    arithmetic: Arithmetic | None

    @cached_property
    def is_one_column(self) -> bool:
        """Whether the formula is a [column] and nothing else."""
        return bool(_COLUMN.fullmatch(self.text))

    def filled_in(self, cells: Sequence[str]) -> str:
        """Return the formula's text, with these cells in place of its columns."""
        if self.is_one_column:
            return cells[0]
        remaining_cells = iter(cells)
        return _COLUMN.sub(lambda _: next(remaining_cells), self.text)


def formulas_of(source: str, as_number: bool = False) -> list[Formula]:
    """Return the alternatives in the source of a rule. Raises ValueError if a square bracket is unmatched.

    With `as_number`, "[A]-[B]" is a subtraction. Without it, it is two cells joined by a hyphen.
    """
    formulas = []
    for text in _entries(source.removeprefix("=").split("|")):
        outside_columns = _COLUMN.sub("", text)
        if "[" in outside_columns or "]" in outside_columns:
            raise ValueError(UNMATCHED_BRACKET(formula=quoted(text)))
        may_be_arithmetic = as_number and not _COLUMN.fullmatch(text)
        arithmetic = _parse_arithmetic(text) if may_be_arithmetic else None
        formulas.append(Formula(text, _COLUMN.findall(text), arithmetic))
    return formulas


def _entries(texts: list[str]) -> list[str]:
    return [text.strip() for text in texts if text.strip()]


def _parse_arithmetic(text: str) -> Arithmetic | None:
    """Return the function that a formula describes, or None if it is not arithmetic. The text is never executed."""
    if not _ARITHMETIC_SIGNS.fullmatch(_COLUMN.sub("", text)):
        return None
    # The columns become the variables c0, c1 and so on, so that Python's parser can read the formula.
    column_indexes = count()
    expression = _COLUMN.sub(lambda _: f" c{next(column_indexes)} ", text)
    expression = expression.replace("×", "*").replace("−", "-").strip()
    try:
        return _compile(ast.parse(expression, mode="eval").body)
    except (SyntaxError, KeyError, ValueError, RecursionError, MemoryError, OverflowError):
        return None


def _compile(node: ast.expr) -> Arithmetic:
    """Return the function for one node of a formula. Raises ValueError or KeyError if it is not plain arithmetic."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        number = float(node.value)
        return lambda _: number
    if isinstance(node, ast.Name) and node.id.startswith("c"):
        return operator.itemgetter(int(node.id.removeprefix("c")))
    if isinstance(node, ast.UnaryOp):
        apply_sign = _UNARY_OPERATORS[type(node.op)]
        operand = _compile(node.operand)
        return lambda values: apply_sign(operand(values))
    if isinstance(node, ast.BinOp):
        combine = _BINARY_OPERATORS[type(node.op)]
        left = _compile(node.left)
        right = _compile(node.right)
        return lambda values: combine(left(values), right(values))
    raise ValueError


def parse_codes(text: str) -> dict[str, str]:
    """Return the meaning of each code in a list such as "1=M, 2=F, 3=", by its `comparable` form. Raises ValueError."""
    meanings = {}
    for entry in _entries(re.split("[,;]", text)):
        code, equals_sign, meaning = entry.partition("=")
        if not equals_sign or not code.strip():
            raise ValueError(BAD_CODE(code=quoted(entry)))
        meanings[comparable(code)] = meaning.strip()
    return meanings


def comparable(text: str) -> str:
    """Return the form in which codes and filters compare a cell, so that 4, 4.0 and 04 are equal, as are W and w."""
    text = text.strip().casefold()
    return repr(float(text)) if _SHORT_NUMBER.fullmatch(text) else text
