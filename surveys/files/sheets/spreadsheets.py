"""Read xlsx, xls and ods files."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from epmsite.text import message_type
from surveys.domain.problems import CruiseFileError, Problem
from surveys.files.sheets import limits, ods_facts, xlsx_facts
from surveys.files.sheets.addresses import CellRange
from surveys.files.sheets.archives import check_unpacked_size
from surveys.files.sheets.sheet_facts import SheetFacts

HAS_PASSWORD = message_type("file.has_password", "This file has a password. Save a copy without a password.")
DAMAGED_SPREADSHEET = message_type(
    "file.damaged_spreadsheet", "This file is not a spreadsheet, or it is damaged. Save it again."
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
    is_hidden: bool
    facts: SheetFacts


def is_spreadsheet(name: str) -> bool:
    """Return whether a file of this name is a spreadsheet."""
    return name.lower().endswith(ENDINGS)


def read_sheets(file: str, content: bytes) -> Iterator[Worksheet]:
    """Yield each worksheet that has any cells. Raises CruiseFileError."""
    try:
        # This comes first, because the library reserves memory for whatever the file asks.
        facts_by_sheet = _read_facts(file, content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for metadata in workbook.sheets_metadata:
            if metadata.typ != SheetTypeEnum.WorkSheet:
                continue
            facts = facts_by_sheet[metadata.name] if facts_by_sheet else SheetFacts()
            sheet = workbook.get_sheet_by_name(metadata.name)
            if sheet.start:
                is_hidden = metadata.visible != SheetVisibleEnum.Visible
                if not facts_by_sheet:
                    facts.merged_ranges = [CellRange(*a, *b) for a, b in sheet.merged_cell_ranges or ()]
                yield Worksheet(metadata.name, _rows_from_column_a(sheet), is_hidden, facts)
    except (CruiseFileError, GeneratorExit, KeyboardInterrupt, MemoryError):
        raise
    except limits.LimitError as error:
        raise CruiseFileError([Problem(file, error.message)]) from None
    except PasswordError:
        raise CruiseFileError([Problem(file, HAS_PASSWORD())]) from None
    except BaseException:
        # A damaged file can make the library's Rust code panic, and a panic is not an Exception.
        raise CruiseFileError([Problem(file, DAMAGED_SPREADSHEET())]) from None


def _read_facts(file: str, content: bytes) -> dict[str, SheetFacts]:
    if not content.startswith(_ZIP_SIGNATURE):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(file, archive.infolist())
        if ods_facts.CONTENT in archive.namelist():
            return ods_facts.read_facts(archive)
        return xlsx_facts.read_facts(archive)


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
        names = list(_read_facts("", content)) or CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names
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
