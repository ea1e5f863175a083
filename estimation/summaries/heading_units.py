"""The units that reports print in their headings, such as "P0 (eggs/0.05 m²/day)", "F (thousands)" and "CV (%)"."""

import re
from typing import NamedTuple

from estimation.methods.daily.parameters import P0, D, F, P, R, S, W
from estimation.summaries.columns import AREA, DENSITY, PARAMETER_COLUMNS
from surveys.domain import units
from surveys.domain.table_types import Column
from surveys.domain.vocabulary import without_accents

_RAISED_EXPONENT = re.compile(r"10([⁰¹²³⁴-⁹]+)")
_POWER_OF_TEN = re.compile(r"[x×*]?\s*(?:10\^|1?e\+?(?=\d))(\d\d?)(?![\d.])")
_NAMED_MULTIPLES = {
    re.compile(r"thousands?(\s+of)?|^[x×*]?\s*['’1]?,?000s?(?![\d,])"): 1e3,
    re.compile(r"millions?(\s+of)?"): 1e6,
}
_AMOUNT = r"(\d*[.,]?\d+)?\s*"
_PER_AREA = re.compile(rf"(?:/|\bper)\s*{_AMOUNT}m\^?2|{_AMOUNT}m\^?-2")
_EGGS = r"eggs?|oocytes?|no\.?|n"
_PER_DAY = r"(/|per)\s*(day|d)|(day|d)\^?-1"
# What a unit may also say of each parameter, without changing its numbers.
_PLAIN_WORDS = {
    P0: rf"{_EGGS}|{_PER_DAY}",
    P: rf"{_EGGS}|{_PER_DAY}",
    W: "g",
    F: rf"{_EGGS}|(/|per)\s*(female|batch)",
    S: _PER_DAY,
    R: r"g female/g",
    D: rf"{_EGGS}|{_PER_DAY}|(/|per)\s*g|g\^?-1",
}
_PARAMETER_OF = {
    DENSITY.name: P0,
    **{column.name: parameter for parameter, columns in PARAMETER_COLUMNS.items() for column in columns[:2]},
}
_CV_NAMES = {columns.cv.name for columns in PARAMETER_COLUMNS.values()}


class Scale(NamedTuple):
    """How the numbers under a heading become those of EPM's column."""

    factor: float
    # The area that a density of eggs is for, if the unit names one. The factor does not include it.
    per_m2: float | None = None


def may_be_percent(column: Column) -> bool:
    """Return whether a column holds a fraction, which a report may print as a percentage."""
    return column.name in _CV_NAMES or _PARAMETER_OF.get(column.name) in (S, R)


def scale_of(unit: str, column: Column) -> Scale | None:
    """Return the scale of a unit for this column, or None if any part of the unit is not understood.

    Example:
        >>> scale_of("10³ eggs per 10 m² per day", PARAMETER_COLUMNS[P0].value)
        Scale(factor=1000.0, per_m2=10.0)
    """
    if may_be_percent(column) and units.unit_named(unit) == units.PERCENT:
        return Scale(0.01)
    parameter = _PARAMETER_OF.get(column.name)
    if parameter is None and column.name != AREA.name:
        return None
    text = without_accents(_RAISED_EXPONENT.sub(r"10^\1", unit)).replace("−", "-")
    per_m2 = None
    if parameter == P0 and (found := _PER_AREA.search(text)):
        per_m2 = float((found[1] or found[2] or "1").replace(",", "."))
        text = text.replace(found[0], " ", 1)
    factor, text = _without_multiple(text)
    if convert := units.converter(column, units.unit_named(text)):
        return Scale(factor * convert(1))
    if parameter is None:
        return Scale(factor) if units.unit_named(text) == AREA.unit else None
    is_understood = re.fullmatch(rf"([\s·.]*({_PLAIN_WORDS[parameter]}))*\s*", text) and per_m2 != 0
    return Scale(factor, per_m2) if is_understood else None


def _without_multiple(text: str) -> tuple[float, str]:
    if found := _POWER_OF_TEN.search(text):
        return 10.0 ** int(found[1]), text.replace(found[0], " ", 1)
    for pattern, multiple in _NAMED_MULTIPLES.items():
        if pattern.search(text):
            return multiple, pattern.sub(" ", text, count=1)
    return 1.0, text
