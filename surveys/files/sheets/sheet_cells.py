"""Turn a worksheet's typed cells into text, with what their formats and formulas add."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from surveys.files.sheets.addresses import Place, address_of
from surveys.files.sheets.calculation import calculate
from surveys.files.sheets.cell_text import TypedCell, as_text, cell_as_text
from surveys.files.sheets.marked_cells import Calculated, ErrorCell, MarkedCell, Scaled, Uncalculated
from surveys.files.sheets.number_formats import PLAIN, as_percent
from surveys.files.sheets.spreadsheets import Worksheet

_NUMBER_WITH_MARKS = re.compile(r"[-+−]?[\d\s']*+[.,][\d\s'.,]*+%?")
# Enough of a formula or an error to know it by.
_CHARACTERS_SHOWN = 60


class SheetCells:
    """The cells of one worksheet. Its rows can be taken only once."""

    def __init__(self, worksheet: Worksheet) -> None:
        self.facts = worksheet.facts
        self._rows: Iterable[list[TypedCell]] = worksheet.rows
        self._results: dict[Place, TypedCell] = {}
        if self.facts.formulas:
            self._rows = list(worksheet.rows)
            self._results = calculate(self._rows, self.facts)
            for place, formula in list(self.facts.formulas.items()):
                if formula.is_probably_zero and not self._results.get(place):
                    del self.facts.formulas[place]
                    self._results.pop(place, None)
        self._special_columns: dict[int, list[int]] = defaultdict(list)
        for row, column in {*self.facts.formats, *self.facts.formulas, *self.facts.errors}:
            self._special_columns[row].append(column)
        self._texts: set[tuple[int, str]] = set()
        self._units: set[tuple[int, str]] = set()

    def typed_rows(self) -> Iterator[list[TypedCell]]:
        """Yield each row with its cells' own types. A cell without a value is marked text."""
        for row, cells in enumerate(self._rows):
            for column in self._special_columns.get(row, ()):
                if column < len(cells):
                    cells[column] = self._value((row, column), cells[column])
            yield cells

    def text_rows(self) -> Iterator[list[str]]:
        """Yield each row as text without spaces around it."""
        return as_text(self._shown_rows())

    def text_numbers(self) -> dict[int, frozenset[str]]:
        """Return `Grid.text_numbers`, once the rows have been taken as text."""
        texts = ((column, text.strip()) for column, text in self._texts)
        return _by_column((column, text) for column, text in texts if _NUMBER_WITH_MARKS.fullmatch(text))

    def format_units(self) -> dict[int, frozenset[str]]:
        """Return `Grid.format_units`, once the rows have been taken as text."""
        return _by_column(self._units)

    def _value(self, place: Place, stored: TypedCell) -> TypedCell:
        if place in self.facts.errors:
            return ErrorCell(_printable(self.facts.errors[place]), address_of(*place))
        if place in self._results:
            return self._results[place]
        if place in self.facts.formulas:
            cell = Uncalculated("=" + _printable(self.facts.formulas[place].text), address_of(*place))
            cell.stored = "0" if stored == 0 else ""
            return cell
        return stored

    def _shown_rows(self) -> Iterator[list[TypedCell]]:
        for row, cells in enumerate(self.typed_rows()):
            self._texts.update([(column, cell) for column, cell in enumerate(cells) if type(cell) is str and cell])
            for column in self._special_columns.get(row, ()):
                if column < len(cells):
                    cells[column] = self._shown((row, column), cells[column])
            yield cells

    def _shown(self, place: Place, value: TypedCell) -> TypedCell:
        if isinstance(value, MarkedCell):
            return value
        number_format = self.facts.formats.get(place, PLAIN)
        if isinstance(value, int | float) and not isinstance(value, bool):
            if number_format.is_percent:
                value = as_percent(value)
            elif number_format.divisor != 1:
                # A unit in such a format is that of the number shown, and not of the number stored.
                cell = Scaled(cell_as_text(value), address_of(*place))
                cell.divisor = number_format.divisor
                return cell
            elif number_format.unit:
                self._units.add((place[1], number_format.unit))
        return Calculated(cell_as_text(value).strip(), address_of(*place)) if place in self._results else value


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text[:_CHARACTERS_SHOWN]))


def _by_column(texts: Iterable[tuple[int, str]]) -> dict[int, frozenset[str]]:
    by_column = defaultdict(set)
    for column, text in texts:
        by_column[column].add(text)
    return {column: frozenset(found) for column, found in by_column.items()}
