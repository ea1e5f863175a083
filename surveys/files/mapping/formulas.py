"""The small language of a mapping's rules: [columns], arithmetic, joined text, and codes."""

import ast
import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from epmsite.text import quoted

_COLUMN = re.compile(r"\[([^\[\]]+)\]")
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
Arithmetic = Callable[[Sequence[float]], float]


@dataclass(frozen=True)
class Formula:
    text: str
    columns: list[str]
    # None where the text is not a sum, and is to be joined.
    arithmetic: Arithmetic | None

    @property
    def is_one_column(self) -> bool:
        return bool(_COLUMN.fullmatch(self.text))

    def joined(self, cells: Sequence[str]) -> str:
        each = iter(cells)
        return cells[0] if self.is_one_column else _COLUMN.sub(lambda _: next(each), self.text)


def formulas_of(source: str, as_number: bool = False) -> list[Formula]:
    """The alternatives of a rule. Raises ValueError."""
    formulas = []
    for text in filter(None, map(str.strip, source.removeprefix("=").split("|"))):
        if set("[]") & set(_COLUMN.sub("", text)):
            raise ValueError(f"{quoted(text)} has a square bracket without its partner.")
        is_sum = as_number and not _COLUMN.fullmatch(text)
        formulas.append(Formula(text, _COLUMN.findall(text), _arithmetic(text) if is_sum else None))
    return formulas


def _arithmetic(text: str) -> Arithmetic | None:
    numbers = iter(range(len(text)))
    if not re.fullmatch(r"[\d\s.eE+*/()×−-]*", _COLUMN.sub("", text)):
        return None
    named = _COLUMN.sub(lambda _: f" c{next(numbers)} ", text).replace("×", "*").replace("−", "-")
    try:
        return _compiled(ast.parse(named.strip(), mode="eval").body)
    except (SyntaxError, KeyError, ValueError, RecursionError, MemoryError, OverflowError):
        return None


def _compiled(node: ast.expr) -> Arithmetic:
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        number = float(node.value)
        return lambda _: number
    if isinstance(node, ast.Name) and node.id[0] == "c":
        return operator.itemgetter(int(node.id[1:]))
    if isinstance(node, ast.UnaryOp):
        sign, inner = _OPERATORS[type(node.op)], _compiled(node.operand)
        return lambda values: sign(inner(values))
    if isinstance(node, ast.BinOp):
        join, left, right = _OPERATORS[type(node.op)], _compiled(node.left), _compiled(node.right)
        return lambda values: join(left(values), right(values))
    raise ValueError


def parse_codes(text: str) -> dict[str, str]:
    """From "1=M, 2=F, 3=". Raises ValueError."""
    codes = {}
    for entry in filter(None, map(str.strip, re.split("[,;]", text))):
        code, equals, meaning = entry.partition("=")
        if not equals or not code.strip():
            raise ValueError(f"The code {quoted(entry)} should read like 1=M, or like 3= for a blank.")
        codes[same_value(code)] = meaning.strip()
    return codes


def same_value(text: str) -> str:
    """So that 4, 4.0 and 04, or W and w, match as codes and in filters."""
    text = text.strip().casefold()
    return repr(float(text)) if re.fullmatch(r"-?\d{1,14}(\.\d*)?", text, re.ASCII) else text
