"""Read the value of one field from the cells that its rule names."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import cast

from epmsite.text import message_type, quoted
from surveys.domain import units
from surveys.domain.cells import Value, is_missing, parse_cell
from surveys.domain.columns import Column
from surveys.domain.numbers import CALCULATED_FORMAT, NUMBER, self_described_value, written_share
from surveys.domain.problems import AmbiguousError
from surveys.domain.questions import missing_codes
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.formulas import ANY_OTHER_CODE, Formula, comparable, formulas_of, parse_codes
from surveys.files.mapping.model import Rule
from surveys.files.mapping.notations.notation import Notation
from surveys.files.mapping.separators import Separators

WRONG_UNIT = message_type("rule.wrong_unit", "“{label}” cannot have the unit {unit}.")
NOT_ARITHMETIC = message_type("rule.not_arithmetic", "{formula} is not a number or a formula such as [A] * 10 / [B].")
FROM_CELLS = message_type("import.from_cells", "This value comes from {cells}. {cause}")
NOT_A_NUMBER = message_type("import.not_a_number", "{text} is not a number.")
DIVISION_BY_ZERO = message_type("import.division_by_zero", "{text} leads to a division by zero.")
MAYBE_MISSING = message_type(
    "ambiguous.missing_codes", "{text} cannot be a measurement, but it may be a code for a missing value."
)

NUMERIC_KINDS = ("number", "whole", "degrees")
# The cells of one row that a field is read from, in the order of `FieldReader.headings`.
Cells = tuple[str, ...]

# The usual codes for a missing value: -9, -999, -99.9 and so on.
_NEGATIVE_NINES = re.compile(r"[-−]9+([.,]0*)?|-99+[.,]9+")
# A number, and the column that holds its unit.
_NUMBER_AND_UNIT = re.compile(r"\[[^\[\]]+\] \[[^\[\]]+\]")
_COMMA_AMONG_DIGITS = re.compile(r"(?<=\d),(?=\d)")
_NO_LIMIT = 1e300


class FieldReader:
    """Reads one field by its rule. Making one raises ValueError if the rule itself is wrong.

    A value is read in three steps: each cell is cleaned, the first formula whose cells are all filled gives a text,
    and that text is converted and parsed.
    """

    def __init__(self, column: Column, rule: Rule, zone: tzinfo, answers: Answers) -> None:
        self.column = column
        self.rule = rule
        self.answers = answers
        self.zone = UTC if rule.unit == units.UTC else zone
        self.formulas = formulas_of(rule.source, as_number=column.kind in NUMERIC_KINDS)
        self.codes = parse_codes(rule.codes)
        self.missing_codes = missing_codes(answers)
        self.convert = units.converter(column, rule.unit)
        # Set for a field whose whole column shows how it is written, such as one of times.
        self.notation: Notation | None = None
        # For a field of numbers, what the points and commas mean under each heading.
        self.separators = {heading: Separators() for heading in self.headings}
        # The field's range applies only after conversion.
        self._unlimited_column = replace(column, low=-_NO_LIMIT, high=_NO_LIMIT, above_low=False)
        self._check_rule()

    def _check_rule(self) -> None:
        column = self.column
        if self.rule.unit and self.rule.unit not in (units.own_unit(column), *units.other_units(column)):
            raise ValueError(WRONG_UNIT(label=column.label_message, unit=quoted(self.rule.unit)))
        # Degrees are not checked, because they may be joined from several columns, as in "[degrees] [minutes] W".
        if column.kind in ("number", "whole"):
            for formula in self.formulas:
                if not (formula.is_one_column or formula.arithmetic or _NUMBER_AND_UNIT.fullmatch(formula.text)):
                    raise ValueError(NOT_ARITHMETIC(formula=quoted(formula.text)))

    @property
    def headings(self) -> list[str]:
        """The headings that the rule names, in order, with any repeats."""
        return [heading for formula in self.formulas for heading in formula.columns]

    def read(self, cells: Cells) -> Value:
        """Return the field's value in one row, or None if it is blank. Raises ValueError."""
        text = self.text(cells)
        try:
            if self.notation and (text or not any(cells)):
                return self.notation.read(text)
            if text and self.convert:
                text = self._converted(text, self.convert)
            return parse_cell(text, self.column, self.zone)
        except ValueError as error:
            if isinstance(error, AmbiguousError) or self.column.kind == "time":
                raise
            for cell in cells:
                self._ask_if_missing_code(cell)
            if text in cells or not any(cells):
                raise
            # The error quotes a text that is nowhere in the file, so add the cells that it was made from.
            raise ValueError(FROM_CELLS(cells=[quoted(cell) for cell in cells if cell], cause=error)) from None

    def _converted(self, text: str, convert: units.Conversion) -> str:
        # A cell such as 25% or "12 g" overrules the unit of its column, so that it is not converted twice.
        if self_described_value(text, self.column) is not None:
            return text
        number = cast(float, parse_cell(text, self._unlimited_column, self.zone))
        has_hemisphere_letter = text[-1].isalpha()
        if has_hemisphere_letter:
            return text
        try:
            return format(convert(number), CALCULATED_FORMAT)
        except ZeroDivisionError:
            raise ValueError(DIVISION_BY_ZERO(text=quoted(text))) from None

    def text(self, cells: Cells) -> str:
        """Return the result of the first formula whose cells are all filled, or "" if there is none."""
        start = 0
        for formula in self.formulas:
            end = start + len(formula.columns)
            raw_cells = cells[start:end]
            clean_cells = list(map(self._cleaned, raw_cells, formula.columns))
            if all(clean_cells):
                return self._evaluate(formula, clean_cells, raw_cells)
            start = end
        return ""

    def _evaluate(self, formula: Formula, cells: list[str], raw_cells: Sequence[str]) -> str:
        if formula.arithmetic:
            numbers = [self._operand(cell) for cell in cells]
            try:
                return format(formula.arithmetic(numbers), CALCULATED_FORMAT)
            except ZeroDivisionError:
                raise ValueError(DIVISION_BY_ZERO(text=quoted(formula.filled_in(cells)))) from None
        text = formula.filled_in(cells)
        if not self.codes:
            return text
        was_decoded_as_a_cell = formula.is_one_column and comparable(raw_cells[0]) in self.codes
        if was_decoded_as_a_cell:
            return text
        return self.codes.get(comparable(text), self.codes.get(ANY_OTHER_CODE, text))

    def _operand(self, cell: str) -> float:
        if not NUMBER.fullmatch(cell):
            if (share := written_share(cell)) is not None and cell[0].isnumeric() and cell[-1] not in "xX×":
                return share
            raise ValueError(NOT_A_NUMBER(text=quoted(cell)))
        # Arithmetic could turn -9 into a plausible value, so ask first. But -9 degrees is a real place.
        if self.column.kind != "degrees":
            self._ask_if_missing_code(cell)
        return float(cell)

    def _cleaned(self, cell: str, heading: str) -> str:
        """Return a cell decoded, with a decimal point, and blank if it stands for a missing value."""
        if self.codes and comparable(cell) in self.codes:
            return self.codes[comparable(cell)]
        kind = self.column.kind
        if is_missing(cell, self.column):
            return ""
        if kind == "text":
            return cell
        cell = cell.replace("−", "-")
        if kind == "degrees":
            # No position reaches a thousand degrees, so a comma among digits is a decimal mark.
            cell = _COMMA_AMONG_DIGITS.sub(".", cell) if "," in cell else cell
        elif kind in NUMERIC_KINDS or kind == "pof":
            cell = self.separators[heading].with_decimal_point(cell)
        if self.is_missing_code(cell):
            # A code never blanks a valid position: -9 is also nine degrees west.
            is_position = kind == "degrees" and self.column.low <= float(cell) <= self.column.high
            return cell if is_position else ""
        return cell

    def is_missing_code(self, cell: str) -> bool:
        """Return whether a cell is one of the numbers that the user has said stand for a missing value."""
        return bool(self.missing_codes and NUMBER.fullmatch(cell)) and float(cell) in self.missing_codes

    def _ask_if_missing_code(self, cell: str) -> None:
        if _NEGATIVE_NINES.fullmatch(cell) and self.answers.get("missing_codes") != "none":
            raise AmbiguousError("missing_codes", MAYBE_MISSING(text=quoted(cell)))
