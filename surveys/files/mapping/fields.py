"""One field's values from the cells that its rule names."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import Any

from epmsite.text import quoted
from surveys.domain.cells import AMBIGUOUS_COMMA, MISSING, NUMBER, is_missing, parse_cell
from surveys.domain.columns import Column
from surveys.domain.problems import AmbiguousError
from surveys.domain.questions import missing_codes
from surveys.files.mapping import units
from surveys.files.mapping.formulas import Formula, formulas_of, parse_codes, same_value
from surveys.files.mapping.model import Rule
from surveys.files.mapping.times import TimeReader, from_unix

NUMERIC = ("number", "whole", "degrees")
_NINES = re.compile(r"[-−]9+([.,]0*)?|-99+[.,]9+")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


class FieldReader:
    """Raises ValueError if the rule itself is at fault."""

    def __init__(self, column: Column, rule: Rule, zone: tzinfo, answers: Mapping[str, str]) -> None:
        self.column, self.rule, self.answers = column, rule, answers
        self.zone = UTC if rule.unit == units.UTC else zone
        self.formulas = formulas_of(rule.source, column.kind in NUMERIC)
        self.codes, self.missing = parse_codes(rule.codes), missing_codes(answers)
        self.convert = units.converter(column, rule.unit)
        if rule.unit and rule.unit not in (units.own_unit(column), *units.other_units(column)):
            raise ValueError(f"{column.label} cannot be in {quoted(rule.unit)}.")
        for formula in self.formulas:
            if column.kind in NUMERIC[:2] and not (formula.is_one_column or formula.arithmetic):
                raise ValueError(f"{quoted(formula.text)} is not a number or a formula such as [A] * 10 / [B].")
        # "." or ",", or for a spreadsheet with numbers typed as text, both.
        self.decimal_marks = "."
        self.times: TimeReader | None = None

    @property
    def columns(self) -> list[str]:
        return [name for formula in self.formulas for name in formula.columns]

    def prepare_times(self, rows: Sequence[tuple[str, ...]], is_spreadsheet: bool) -> None:
        self.times = TimeReader(map(self._text, rows), self.zone, self.answers, is_spreadsheet)

    def read(self, cells: tuple[str, ...]) -> Any:
        """`cells` are those of `columns` in one row. Raises ValueError."""
        text = self._text(cells)
        if text and self.times:
            return (
                from_unix(text) if self.rule.unit == units.UNIX and NUMBER.fullmatch(text) else self.times.parse(text)
            )
        try:
            if text and self.convert:
                anywhere = replace(self.column, low=-1e300, high=1e300, above_low=False)
                number: Any = parse_cell(text, anywhere, self.zone)
                text = text if text[-1].isalpha() else _worked_out(text, self.convert, number)
            return parse_cell(text, self.column, self.zone)
        except ValueError as error:
            for cell in cells:
                self._ask_if_a_code(cell)
            if text in cells or not any(cells):
                raise
            raise ValueError(f"From {', '.join(map(quoted, filter(None, cells)))}: {error}") from None

    def _text(self, cells: tuple[str, ...]) -> str:
        start = 0
        for formula in self.formulas:
            own = [self._cell(cell) for cell in cells[start : start + len(formula.columns)]]
            start += len(own)
            if all(own):
                return self._decoded(formula, own, cells[start - len(own) : start])
        return ""

    def _decoded(self, formula: Formula, cells: list[str], raw: Sequence[str]) -> str:
        if formula.arithmetic:
            for cell in cells:
                if not NUMBER.fullmatch(cell):
                    raise ValueError(f"{quoted(cell)} is not a number.")
                if self.column.kind != "degrees":
                    self._ask_if_a_code(cell)
            return _worked_out(formula.joined(cells), formula.arithmetic, [float(cell) for cell in cells])
        text = formula.joined(cells)
        if self.codes and not (formula.is_one_column and same_value(raw[0]) in self.codes):
            return self.codes.get(same_value(text), self.codes.get("*", text))
        return text

    def _cell(self, cell: str) -> str:
        """Decoded, blank if missing, and with a decimal point."""
        if self.codes and same_value(cell) in self.codes:
            return self.codes[same_value(cell)]
        if self.column.kind == "text":
            return "" if is_missing(cell, self.column) else cell
        if cell.casefold() in MISSING:
            return ""
        cell = cell.replace("−", "-")
        if self.column.kind in (*NUMERIC, "pof"):
            cell = self._with_point(cell)
        if self.missing and NUMBER.fullmatch(cell) and float(cell) in self.missing:
            # Nine degrees west is a place.
            is_place = self.column.kind == "degrees" and self.column.low <= float(cell) <= self.column.high
            return cell if is_place else ""
        return cell

    def _with_point(self, cell: str) -> str:
        if "," not in cell:
            if self.decimal_marks == "," and "." in cell:
                raise ValueError(f"{quoted(cell)} has a point, but other numbers in this file use a decimal comma.")
            return cell
        if "," in self.decimal_marks:
            return cell.replace(",", ".")
        if self.answers.get("decimal_mark") == "point" and _GROUPED.fullmatch(cell):
            return cell.replace(",", "")
        if "decimal_mark" not in self.answers and _GROUPED.fullmatch(cell):
            raise AmbiguousError("decimal_mark", f"{quoted(cell)} is not a number until its comma is explained.")
        return cell

    def _ask_if_a_code(self, cell: str) -> None:
        if _NINES.fullmatch(cell) and self.answers.get("missing_codes") != "none":
            raise AmbiguousError(
                "missing_codes", f"{quoted(cell)} cannot be a measurement, but may stand for a missing one."
            )


def shows_decimal_comma(cell: str) -> bool:
    """Whether it can be read no other way: 1,250 alone might be a thousand and more."""
    return bool(
        "," in cell
        and re.fullmatch(r"[+−-]?(\d+[ °]+)?\d*,\d+([eE][+-]?\d+|[ '°]*[NSEW]?)", cell)
        and not AMBIGUOUS_COMMA.fullmatch(cell)
    )


def _worked_out(shown: str, formula: Callable[[Any], float], values: Any) -> str:
    try:
        # Twelve digits, so that 38.1 cm is 381 mm and not 381.00000000000006.
        return f"{formula(values):.12g}"
    except ZeroDivisionError:
        raise ValueError(f"{quoted(shown)} leads to a division by zero.") from None
