"""Read and write delimited text, such as CSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import message_type
from surveys.domain.cells import format_cell
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets import limits
from surveys.files.sheets.encodings import decode

CELL_SPANS_ROWS = message_type(
    "file.cell_spans_rows", "A cell continues over the next rows. Look for a quotation mark that is not closed."
)
CELL_NEVER_ENDS = message_type(
    "file.cell_never_ends", "A cell never ends. Look for a quotation mark that is not closed."
)
LINE_TOO_LONG = message_type(
    "file.line_too_long",
    "This line is longer than the limit of {megabytes} MB. Each row of a table should be on a line of its own.",
)

_LINE = re.compile(r"[^\r\n]++(?:\r\n?|\n)?|\r\n?|\n")
# Where two of these fit a file equally well, the earlier one is used.
_DELIMITERS = "\t;|,"
_LINES_SAMPLED = 80
_CHARACTERS_SAMPLED_PER_LINE = 20_000
# With fewer, a few short lines of prose would pass for a table.
_MIN_COLUMNS_BETWEEN_SPACES = 4
_DOS_END_OF_FILE = "\x1a"
# A spreadsheet runs a cell that begins with one of these signs, unless the cell is only a signed number.
_FORMULA_START = re.compile(r"(?![+-][\d.,]+$)[=+\-@]")


def read_rows(content: bytes, file: str, findings: Findings) -> Iterator[list[str]]:
    """Yield the cells of each row. The encoding and the delimiter are detected. Raises CruiseFileError."""
    _check_line_lengths(content, file)
    text = decode(content, file, findings).removesuffix(_DOS_END_OF_FILE)
    sample = [line[:_CHARACTERS_SAMPLED_PER_LINE] for line in islice(_lines(text), _LINES_SAMPLED)]
    delimiter = _detect_delimiter(sample)
    lines = _lines(text)
    if delimiter == " ":
        yield from (line.split() for line in lines)
        return

    # Quotation marks can join many lines into one row, which would be held whole before its cells could be counted.
    if text.count(delimiter) > limits.MAX_CELLS:
        raise CruiseFileError([Problem(file, limits.TOO_MANY_CELLS)])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    row_number = 0
    try:
        for row_number, cells in enumerate(reader, 1):
            has_multiline_cells = reader.line_num > row_number
            if has_multiline_cells and _has_swallowed_rows(cells, delimiter):
                raise CruiseFileError([Problem(file, CELL_SPANS_ROWS(), row_number)])
            yield cells
    except csv.Error:
        raise CruiseFileError([Problem(file, CELL_NEVER_ENDS(), row_number + 1)]) from None


def _check_line_lengths(content: bytes, file: str) -> None:
    start = 0
    while (end := start + limits.MAX_LINE_BYTES) < len(content):
        last_line_end = max(content.rfind(b"\n", start, end), content.rfind(b"\r", start, end))
        if last_line_end < 0:
            row = max(content.count(b"\n", 0, start), content.count(b"\r", 0, start)) + 1
            message = LINE_TOO_LONG(megabytes=limits.MAX_LINE_BYTES // limits.MEGABYTE)
            raise CruiseFileError([Problem(file, message, row)])
        start = last_line_end + 1


def _lines(text: str) -> Iterator[str]:
    """Yield each line with its ending. A StringIO would need four bytes for every character of the text."""
    return (line[0] for line in _LINE.finditer(text))


def _has_swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Return whether a cell holds whole rows, as it does after an unclosed quotation mark.

    In a column that is not read, those rows would otherwise be lost unnoticed.
    """
    delimiters_in_a_row = max(2, len(cells) - 1)
    multiline_cells = (cell for cell in cells if "\n" in cell or "\r" in cell)
    return any(cell.count(delimiter) >= delimiters_in_a_row for cell in multiline_cells)


class _Regularity(NamedTuple):
    """How well a delimiter splits some lines. More is better."""

    # How many lines have the most common number of cells, and that number.
    lines: int
    width: int


def _detect_delimiter(lines: list[str]) -> str:
    """Return the delimiter that splits the most lines into the same number of cells. A space is the last resort."""
    regularities = {}
    for delimiter in _DELIMITERS:
        # Each line is split by itself, so that a stray quotation mark spoils only that line.
        rows = (next(csv.reader([line], delimiter=delimiter), []) for line in lines)
        regularities[delimiter] = _regularity(rows)
    best_delimiter = max(regularities, key=lambda delimiter: regularities[delimiter])
    if regularities[best_delimiter].lines:
        return best_delimiter
    if _regularity(line.split() for line in lines).width >= _MIN_COLUMNS_BETWEEN_SPACES:
        return " "
    return ","


def _regularity(rows: Iterable[list[str]]) -> _Regularity:
    irregular = _Regularity(lines=0, width=0)
    lines_by_width = Counter(len(cells) for cells in rows if "".join(cells).strip())
    most_common = max((_Regularity(lines, width) for width, lines in lines_by_width.items()), default=irregular)
    return most_common if most_common.width > 1 else irregular


def write_csv(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    """Return a CSV file with the columns `names`. Text is guarded, so that a spreadsheet does not run it."""
    formatted_rows = ([format_cell(row[name]) for name in names] for row in rows)
    return write_unguarded([names, *formatted_rows])


def write_frame(frame: pd.DataFrame) -> bytes:
    """Return a data frame as `write_csv` would write it, but much faster."""
    columns = [_formatted_column(values) for _, values in frame.items()]
    return write_unguarded([list(frame), *zip(*columns, strict=True)])


def _formatted_column(values: pd.Series) -> list[str]:
    """Return the text of each value. A value that repeats is formatted only once."""
    if values.dtype == object and isinstance(next(iter(values.dropna()), None), datetime):
        # Times are formatted one by one, because equal times may have different offsets.
        return [format_cell(time) if pd.notna(time) else "" for time in values.tolist()]
    indexes, distinct_values = pd.factorize(values)
    # A missing value has the index -1, which selects the blank at the end.
    texts = np.array([*map(format_cell, distinct_values.tolist()), ""], object)
    return texts[indexes].tolist()


def write_rows(rows: Iterable[Sequence[str]]) -> bytes:
    """Return a CSV file of cells as they came in a user's file.

    Formulas are guarded with an apostrophe. A signed number and the text NA are written unchanged.
    """
    return write_unguarded(list(map(_guarded, row)) for row in rows)


def _guarded(cell: str) -> str:
    return f"'{cell}" if _FORMULA_START.match(cell) else cell


def write_unguarded(rows: Iterable[Sequence[str]]) -> bytes:
    """Return a CSV file of exactly these cells. Never offer it as a download: a spreadsheet would run its formulas."""
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(rows)
    return output.getvalue().encode()
