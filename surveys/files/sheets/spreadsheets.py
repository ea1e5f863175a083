"""Read xlsx, xls and ods files."""

import io
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from epmsite.text import message_type, quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets.spreadsheet_xml import check_sheet_sizes, error_cells_note

HAS_PASSWORD = message_type("file.has_password", "This file has a password. Save a copy without a password.")
DAMAGED_SPREADSHEET = message_type(
    "file.damaged_spreadsheet", "This file is not a spreadsheet, or it is damaged. Save it again."
)
MERGED_CELLS = message_type(
    "file.merged_cells", "Sheet {sheet} has cells that are merged down a column. Only the top cell has a value."
)

ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
# xlsx and ods files are zips. An xls file is not.
_ZIP_SIGNATURE = b"PK"
_NUMBERS_CACHED = 20_000

# A cell, with the type that the spreadsheet gave it. A blank is "".
TypedCell = str | int | float | bool | datetime | date | time | timedelta


class Worksheet(NamedTuple):
    """One sheet of a workbook. Its rows start at cell A1."""

    name: str
    rows: Iterator[list[TypedCell]]


def is_spreadsheet(name: str) -> bool:
    """Return whether a file of this name is a spreadsheet."""
    return name.lower().endswith(ENDINGS)


def read_sheets(file: str, content: bytes, findings: Findings) -> Iterator[Worksheet]:
    """Yield each worksheet that has any cells. Raises CruiseFileError."""
    try:
        if content.startswith(_ZIP_SIGNATURE):
            check_sheet_sizes(file, content)
            if note := error_cells_note(content):
                findings.notes.append(Problem(file, note))
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for metadata in workbook.sheets_metadata:
            if metadata.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(metadata.name)
            if sheet.start:
                _note_merged_cells(file, sheet, findings)
                yield Worksheet(metadata.name, _rows_from_column_a(sheet))
    except (CruiseFileError, GeneratorExit, KeyboardInterrupt):
        raise
    except PasswordError:
        raise CruiseFileError([Problem(file, HAS_PASSWORD())]) from None
    except BaseException:
        # A damaged file can make the library's Rust code panic, and a panic is not an Exception.
        raise CruiseFileError([Problem(file, DAMAGED_SPREADSHEET())]) from None


def _note_merged_cells(file: str, sheet: CalamineSheet, findings: Findings) -> None:
    for (top_row, _), (bottom_row, _) in sheet.merged_cell_ranges or ():
        if bottom_row > top_row:
            findings.notes.append(Problem(file, MERGED_CELLS(sheet=quoted(sheet.name)), top_row + 1))
            return


def _rows_from_column_a(sheet: CalamineSheet) -> Iterator[list[TypedCell]]:
    """Yield each row, with the empty columns on its left that the library omits."""
    width = sheet.total_width + 1
    for row in sheet.iter_rows():
        padding: list[TypedCell] = [""] * (width - len(row))
        yield padding + row


def may_have_sheet(content: bytes, stem: str) -> bool:
    """Return whether a workbook has a sheet with this stem.

    A workbook that cannot be opened gives True, so that it goes on to `read_sheets`, which reports the cause.
    """
    try:
        if content.startswith(_ZIP_SIGNATURE):
            # Merely opening an ods file reads all of its cells.
            check_sheet_sizes("", content, only_ods=True)
        names = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names
    except KeyboardInterrupt:
        raise
    except BaseException:
        return True
    return stem in map(sheet_stem, names)


def sheet_stem(name: str) -> str:
    """Return a sheet's name in lower case, without the file ending that people may have copied into it."""
    return name.strip().lower().removesuffix(".csv").removesuffix(".toml")


def as_text(rows: Iterable[list[TypedCell]]) -> Iterator[list[str]]:
    """Yield each row with its cells as the text that a CSV file would hold."""
    # Nearly every cell is text or a float, and most of the floats repeat.
    float_as_text = lru_cache(_NUMBERS_CACHED)(_cell_as_text)
    for row in rows:
        texts = []
        for cell in row:
            if type(cell) is float:
                texts.append(float_as_text(cell))
            elif isinstance(cell, str):
                texts.append(cell)
            else:
                texts.append(_cell_as_text(cell))
        yield texts


def _cell_as_text(cell: int | float | bool | datetime | date | time | timedelta) -> str:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, int | float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        # isoformat cuts off the fraction, so half a second more rounds to the nearest second.
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    total_minutes, seconds = divmod(round(cell.total_seconds()), 60)
    hours, minutes = divmod(total_minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}"
