"""Filters, which choose the rows of a file by their value in one column."""

import re
from collections.abc import Callable

from surveys.domain.cells import MISSING_TEXT
from surveys.domain.numbers import NUMBER
from surveys.files.mapping.formulas import comparable

# These words are the syntax of a stored filter, so they are the same in every language.
BLANK = "(blank)"
_NEGATION = "not "
_RANGE = re.compile(r"(?P<low>-?\d+\.?\d*) to (?P<high>-?\d+\.?\d*)")


def compile_filter(text: str) -> Callable[[str], bool]:
    """Return a function that tells whether a cell passes a filter.

    A filter lists values and ranges, with commas between them: "A, 2 to 5, (blank)". If it begins with "not", it
    passes everything except those.
    """
    is_negated = text.lower().startswith(_NEGATION)
    if is_negated:
        text = text[len(_NEGATION) :]

    values = set()
    ranges = []
    for entry in map(str.strip, text.split(",")):
        values.add("" if entry.lower() == BLANK else comparable(entry))
        if limits := _RANGE.fullmatch(entry):
            ranges.append((float(limits["low"]), float(limits["high"])))

    def is_listed(cell: str) -> bool:
        if comparable(cell) in values:
            return True
        if cell in MISSING_TEXT:
            return "" in values
        return bool(NUMBER.fullmatch(cell)) and any(low <= float(cell) <= high for low, high in ranges)

    return lambda cell: is_listed(cell) != is_negated


def widened_filter(text: str, values: list[str]) -> str:
    """Return a filter that also passes some values. One that begins with "not" is left as it is."""
    return text if text.lower().startswith(_NEGATION) else ", ".join([text, *values])
