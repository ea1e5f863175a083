"""Delimited text, to and from rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from surveys.domain.cells import format_cell
from surveys.domain.problems import CruiseFileError, Findings, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LINES_SAMPLED = 80
_RUNS = re.compile(r"(?![+-][\d.,]+$)[=+\-@]")


def decode(content: bytes, file: str, findings: Findings) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        text = content.decode("cp1252", errors="replace")
        # Other alphabets come out as runs of accented letters, and damaged UTF-8 still has whole ones.
        is_other = re.search(r"[^\x00-\x7f]{4}|\ufffd", text) or not content.decode(errors="ignore").isascii()
        if encoding != "utf-8-sig" or is_other:
            row = content[: error.start].count(b"\n") + 1
            raise CruiseFileError([Problem(file, "It is not readable text. Save it as UTF-8.", row)]) from None
        findings.notes.append(Problem(file, "It is not UTF-8 and was read as Windows-1252. Check any accents."))
    if "\0" in text:
        raise CruiseFileError([Problem(file, "It is not readable text. Save it as UTF-8.")])
    return text


def read_rows(content: bytes, file: str, findings: Findings) -> Iterator[list[str]]:
    lines = io.StringIO(decode(content, file, findings).removesuffix("\x1a"), newline="")
    delimiter = _delimiter([line[:20_000] for line in islice(lines, LINES_SAMPLED)])
    lines.seek(0)
    if delimiter == " ":
        yield from (line.split() for line in lines)
        return
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    try:
        for number, cells in enumerate(reader, 1):
            # An unclosed quote in a column that is not read would otherwise swallow whole rows unnoticed.
            if reader.line_num > number and any(
                ("\n" in cell or "\r" in cell) and cell.count(delimiter) >= max(2, len(cells) - 1) for cell in cells
            ):
                raise CruiseFileError(
                    [Problem(file, "A cell runs on over other rows. Look for a stray quote.", number)]
                )
            yield cells
    except csv.Error:
        raise CruiseFileError([Problem(file, "A cell never ends. Look for a stray quote.", number + 1)]) from None


def _delimiter(lines: list[str]) -> str:
    """The one that splits the most lines into the same number of cells. Spaces, only if nothing else does."""

    def regularity(rows: Iterable[list[str]]) -> tuple[int, int]:
        widths = Counter(len(cells) for cells in rows if "".join(cells).strip())
        count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
        return (count, width) if width > 1 else (0, 0)

    # Each line by itself, so that a stray quote spoils only its own.
    scores = {mark: regularity(next(csv.reader([line], delimiter=mark), []) for line in lines) for mark in "\t;|,"}
    best = max(scores, key=lambda mark: scores[mark])
    if scores[best][0]:
        return best
    return " " if regularity(line.split() for line in lines)[1] > 3 else ","


def write_csv(names: Sequence[str], rows: Iterable[dict[str, Any]]) -> bytes:
    return write_unguarded([names, *([format_cell(row[name]) for name in names] for row in rows)])


def write_frame(frame: pd.DataFrame) -> bytes:
    """As `write_csv`, but far faster, because each value of a column is formatted once."""
    columns = []
    for _, cells in frame.items():
        if cells.dtype == object and isinstance(next(iter(cells.dropna()), None), datetime):
            # Times that are equal may differ in their offsets.
            columns.append([format_cell(time) if pd.notna(time) else "" for time in cells.tolist()])
        else:
            codes, values = pd.factorize(cells)
            columns.append(np.array([*map(format_cell, values.tolist()), ""], object)[codes].tolist())
    return write_unguarded([list(frame), *zip(*columns, strict=True)])


def write_rows(rows: Iterable[Sequence[str]]) -> bytes:
    """Cells as they came in a file, among which a number keeps its sign and NA stays as it is."""
    return write_unguarded([f"'{cell}" if _RUNS.match(cell) else cell for cell in row] for row in rows)


def write_unguarded(rows: Iterable[Sequence[str]]) -> bytes:
    """Not for a download: a spreadsheet would run any formula in it."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue().encode()
