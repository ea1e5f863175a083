"""Decide from a whole sheet whether its points and commas are decimal marks or separate thousands."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from epmsite.text import message_type, quoted
from surveys.domain import units
from surveys.domain.numbers import AMBIGUOUS_COMMA
from surveys.domain.questions.numbers import DECIMAL, THOUSANDS
from surveys.files.mapping.fields import NUMERIC_KINDS, FieldReader
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.separators import (
    COMMA_THOUSANDS,
    POINT_THOUSANDS,
    SHORTENED_THOUSANDS,
    Separators,
    has_two_marks,
    number_in,
)

UNKNOWN_POINT = message_type("ambiguous.point", "The point in {text} could be a decimal mark or a thousands separator.")
READ_AS_THOUSANDS = message_type("import.read_as_thousands", "{text} was read as {number}, and so were others like it.")

_NUMBER_WITH_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_COMMA_AMONG_DIGITS = re.compile(r"\d,\d")
# A number from 100 to 999, beside which one of a thousand or more is no surprise.
_HUNDREDS = re.compile(r"[1-9]\d\d(,\d+)?")


@dataclass(frozen=True)
class _NumberColumn:
    """The different numbers under one heading of a field."""

    reader: FieldReader
    heading: str
    cells: set[str]
    # The numbers that have a point or a comma.
    marked: set[str]
    # Those of them that were typed as text. A workbook's true numbers always have a decimal point.
    typed: set[str]

    @property
    def is_count(self) -> bool:
        """Whether the cells themselves count something, so that a decimal in them would be unusual."""
        column = self.reader.column
        is_whole = column.kind == "whole" or units.own_unit(column) in (units.EGGS, "rev")
        is_as_written = not self.reader.rule.unit and all(formula.is_one_column for formula in self.reader.formulas)
        return is_whole and is_as_written

    @property
    def is_batch(self) -> bool:
        """Whether the cells are batch fecundities, which are hundreds or thousands of eggs."""
        return self.is_count and self.reader.column.name == "batch_fecundity"

    def shows_decimal_comma(self) -> bool:
        """Return whether a comma in it can only be a decimal mark. That of 1,250 could also separate thousands."""
        if self.reader.column.kind == "degrees":
            return any("," in cell and _COMMA_AMONG_DIGITS.search(cell) for cell in self.marked)
        return any(
            POINT_THOUSANDS.fullmatch(number)
            or (_NUMBER_WITH_COMMA.fullmatch(number) and not AMBIGUOUS_COMMA.fullmatch(number))
            for number in self.marked
            if "," in number
        )

    def shows_decimal_point(self) -> bool:
        """Return whether a point that was typed in it can only be a decimal mark."""
        is_position = self.reader.column.kind == "degrees"
        return any("." in number and (is_position or not POINT_THOUSANDS.fullmatch(number)) for number in self.typed)


def choose_separators(columns_by_reader: Mapping[FieldReader, list[list[str]]], review: ColumnReview) -> None:
    """Set the separators of each reader, given the cells under each of its headings. Ask where both meanings fit."""
    columns = [
        _number_column(reader, heading, set(cells), review)
        for reader, cell_columns in columns_by_reader.items()
        if reader.column.kind in (*NUMERIC_KINDS, "pof")
        for heading, cells in zip(reader.headings, cell_columns, strict=True)
    ]
    answer = review.answers.get("decimal_mark")
    has_decimal_comma = answer == "comma" if answer else any(column.shows_decimal_comma() for column in columns)
    has_decimal_point = any(column.shows_decimal_point() for column in columns)
    marks = _SheetMarks(review, has_decimal_comma, has_decimal_point)
    for column in columns:
        if column.reader.column.kind != "degrees":
            column.reader.separators[column.heading] = marks.separators_of(column)


def _number_column(reader: FieldReader, heading: str, cells: set[str], review: ColumnReview) -> _NumberColumn:
    marked_cells = {cell for cell in cells if "." in cell or "," in cell}
    is_position = reader.column.kind == "degrees"
    typed = marked = marked_cells if is_position else set(map(number_in, marked_cells)) - {""}
    sheet = review.sheet
    own_heading = sheet.find(heading)
    if sheet.grid.is_spreadsheet and own_heading:
        texts = sheet.grid.text_numbers.get(sheet.headings.index(own_heading), frozenset())
        typed = {number_in(cell) for cell in marked_cells if cell in texts or cell[-1].isalpha()} - {""}
    return _NumberColumn(reader, heading, cells, marked, typed)


@dataclass(frozen=True)
class _SheetMarks:
    """What the numbers of a whole sheet show."""

    review: ColumnReview
    has_decimal_comma: bool
    has_decimal_point: bool

    def separators_of(self, column: _NumberColumn) -> Separators:
        """Return the separators of one column, and add a note or a question."""
        doubtful = _numbers_that_may_have_thousands(column)
        point = self._meaning_of_point(column, doubtful) if doubtful else None
        is_spreadsheet = self.review.sheet.grid.is_spreadsheet
        separators = Separators(
            accepts_decimal_point=is_spreadsheet or not self.has_decimal_comma or point == DECIMAL,
            comma=self._meaning_of_comma(column),
            with_thousands=doubtful if point == THOUSANDS else frozenset(),
        )
        with_comma = set(filter(AMBIGUOUS_COMMA.fullmatch, column.marked)) if separators.comma == "thousands" else ()
        if example := min((*separators.with_thousands, *with_comma), default=""):
            note = READ_AS_THOUSANDS(text=quoted(example), number=separators.with_decimal_point(example))
            self.review.note(column.heading, note)
        return separators

    def _meaning_of_comma(self, column: _NumberColumn) -> Literal["decimal", "thousands", "unknown"]:
        if self.has_decimal_comma:
            return "decimal"
        with_comma = (number for number in column.marked if "," in number)
        has_clear_example = any(has_two_marks(number) and COMMA_THOUSANDS.fullmatch(number) for number in with_comma)
        if "decimal_mark" in self.review.answers or has_clear_example or (column.is_batch and self.has_decimal_point):
            return "thousands"
        return "unknown"

    def _meaning_of_point(self, column: _NumberColumn, doubtful: set[str]) -> str:
        review = self.review
        setting = review.setting("point", column.heading)
        if answer := review.answers.get(setting) or review.answers.get("point"):
            return answer
        is_spreadsheet = review.sheet.grid.is_spreadsheet
        has_clear_example = any(has_two_marks(number) and POINT_THOUSANDS.fullmatch(number) for number in column.marked)
        is_complete = all(map(POINT_THOUSANDS.fullmatch, doubtful))
        if has_clear_example and is_complete:
            return THOUSANDS
        if self.has_decimal_comma and doubtful <= column.typed and is_complete:
            has_hundreds = any(map(_HUNDREDS.fullmatch, column.cells))
            if column.is_count or has_hundreds:
                return THOUSANDS
            is_doubtful = True
        else:
            is_doubtful = column.is_batch or (not self.has_decimal_point and (column.is_count or is_spreadsheet))
        if is_doubtful and review.can_ask:
            review.ask(setting, column.heading, UNKNOWN_POINT(text=quoted(max(doubtful, key=_length_and_text))))
        return DECIMAL


def _length_and_text(text: str) -> tuple[int, str]:
    return len(text), text


def _numbers_that_may_have_thousands(column: _NumberColumn) -> set[str]:
    """Return the numbers with one point, if it may separate thousands in every one of them."""
    pointed = {number for number in column.marked if number.count(".") == 1 and "," not in number}
    if column.is_batch and all(map(SHORTENED_THOUSANDS.fullmatch, pointed)):
        complete_count = sum(bool(POINT_THOUSANDS.fullmatch(number)) for number in pointed)
        if 2 * complete_count >= len(pointed):
            return pointed
    typed = pointed & column.typed
    if not all(map(POINT_THOUSANDS.fullmatch, typed)):
        return set()
    field = column.reader.column
    is_too_large = any(abs(float(number.replace(".", ""))) > field.high for number in typed)
    return set() if is_too_large and not column.reader.rule.unit else typed
