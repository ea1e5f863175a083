"""Turn a table that has a row for each parameter, as reports print them, into one with a column for each."""

from collections.abc import Sequence

from estimation.summaries.columns import NAMES_AN_ERROR, REGION, column_named, name_and_unit, symbol_or_heading
from surveys.domain.table_types import Table, normalised_heading

_MIN_PARAMETERS = 2
_VALUE_WORDS = ("estimate", "value", "mean")
_UNIT_WORDS = ("unit", "units")
_NOT_VALUES = (*_UNIT_WORDS, "symbol", "description")
_ERROR_WORDS = {"se": "se", "standarderror": "se", "cv": "cv", "var": "var", "variance": "var"}


def turned(rows: Sequence[list[str]], table: Table) -> list[list[str]] | None:
    """Return the table with a column for each parameter, or None if its first column does not list parameters.

    Its other columns are either the regions, or one region's estimate and errors. There may also be one of units.
    """

    def names_column(cell: str) -> bool:
        column = column_named(cell, table) or column_named(name_and_unit(cell)[0], table)
        return bool(column and column.kind == "number")

    # A title or a footnote has one cell.
    filled = [[symbol_or_heading(row[0], table), *row[1:]] for row in rows if any(row[1:])]
    if not filled or sum(map(names_column, filled[0])) >= _MIN_PARAMETERS:
        return None
    if names_column(filled[0][0]):
        # With no header, only a single column of values has a plain meaning.
        filled.insert(0, ["", _VALUE_WORDS[0]])
    header, *body = filled
    if sum(names_column(row[0]) for row in body) < _MIN_PARAMETERS or any(any(row[len(header) :]) for row in body):
        return None
    body = [[*row, *[""] * (len(header) - len(row))] for row in body]
    columns = [(title, [row[index] for row in body]) for index, title in enumerate(header) if index]
    unit_cells = next((cells for title, cells in columns if normalised_heading(title) in _UNIT_WORDS), [""] * len(body))
    columns = [
        (title, cells) for title, cells in columns if any(cells) and normalised_heading(title) not in _NOT_VALUES
    ]
    headings = [f"{row[0]} ({unit})" if unit else row[0] for row, unit in zip(body, unit_cells, strict=True)]
    if any(normalised_heading(title) in _VALUE_WORDS for title, _cells in columns[:1]):
        return _of_one_region(headings, columns)
    # Beside regions, a column of errors would be taken for another region.
    if any(NAMES_AN_ERROR.search(title) for title, _cells in columns):
        return None
    return [[REGION.name, *headings], *([title, *cells] for title, cells in columns)]


def _of_one_region(headings: list[str], columns: list[tuple[str, list[str]]]) -> list[list[str]]:
    (_title, values), *others = columns
    pairs = list(zip(headings, values, strict=True))
    for title, cells in others:
        word, unit = name_and_unit(title)
        ending = _ERROR_WORDS.get(normalised_heading(word), word) + (f" ({unit})" if unit else "")
        for heading, cell in zip(headings, cells, strict=True):
            if cell:
                pairs.append((f"{name_and_unit(heading)[0]} {ending}", cell))
    return [[heading for heading, _cell in pairs], [cell for _heading, cell in pairs]]
