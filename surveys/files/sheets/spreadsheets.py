"""Read xlsx, xls and ods files."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from epmsite.text import quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets import limits

ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_FAR_CELL = re.compile(rb'r="[A-Z](?:[A-Z]|[2-9]\d{5}|\d{7})')
_ODS_PART = re.compile(rb'number-(rows|columns)-repeated="(\d+)"|(value-type)=|<table:table(-row)?[ >]')


def read_sheets(file: str, content: bytes, findings: Findings) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    """Each worksheet's name, and its rows from A1 as the spreadsheet typed them."""
    try:
        if content.startswith(b"PK"):
            _refuse_huge(file, content)
            findings.notes += _error_cells(file, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_name(about.name)).start:
                if tall := [first for first, last in sheet.merged_cell_ranges or () if last[0] > first[0]]:
                    message = (
                        f"Sheet {quoted(about.name)} has cells merged down a column. Only the top one has a value."
                    )
                    findings.notes.append(Problem(file, message, tall[0][0] + 1))
                yield about.name, ([""] * (sheet.total_width + 1 - len(row)) + row for row in sheet.iter_rows())
    except (CruiseFileError, GeneratorExit, KeyboardInterrupt):
        raise
    except PasswordError:
        raise CruiseFileError([Problem(file, "It has a password. Save a copy without one.")]) from None
    except BaseException:  # a damaged file can make the reader panic, which is no Exception
        raise CruiseFileError([Problem(file, "It is not a spreadsheet, or it is damaged. Save it again.")]) from None


def sheet_names(content: bytes) -> list[str]:
    """If it cannot be read, the one name that sends it on to `read_sheets`, which says why."""
    try:
        if content.startswith(b"PK"):
            # Opening an ods reads all of its cells.
            _refuse_huge("", content, only_ods=True)
        return CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names
    except KeyboardInterrupt:
        raise
    except BaseException:
        return ["cruise"]


def sheet_stem(name: str) -> str:
    return name.strip().lower().removesuffix(".csv").removesuffix(".toml")


def _refuse_huge(file: str, content: bytes, only_ods: bool = False) -> None:
    """The reader sets aside memory for every cell up to the farthest, so that is found first."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise CruiseFileError([Problem(file, limits.UNPACKS_TOO_LARGE)])
        for name in archive.namelist():
            if name == "content.xml" or ("sheet" in name and name.endswith(".xml") and not only_ods):
                for rows, columns in (_ods_extents if name == "content.xml" else _xlsx_extents)(_chunks(archive, name)):
                    if (
                        rows > limits.MAX_ROWS + 100
                        or columns > limits.MAX_COLUMNS
                        or rows * columns > limits.MAX_CELLS
                    ):
                        raise CruiseFileError([Problem(file, limits.TOO_MANY_CELLS)])


def _error_cells(file: str, content: bytes) -> list[Problem]:
    """The reader gives them as blanks, and does not say so."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        chunks = (
            c
            for name in archive.namelist()
            if re.search(r"(sheet\d+|content)\.xml$", name)
            for c in _chunks(archive, name)
        )
        marked = [chunk for chunk in chunks if b't="e"' in chunk or b'value-type="error"' in chunk][:1]
    found = marked and re.search(rb'r="([A-Z]+\d+)"[^>]*t="e"', marked[0])
    where = f", first in {found[1].decode()}" if found else ""
    return [Problem(file, f"Cells with an error such as #DIV/0! were read as blank{where}.")] * len(marked)


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Each ends with a whole tag."""
    with archive.open(name) as member:
        rest = b""
        while chunk := member.read(2**22):
            whole, end, rest = (rest + chunk).rpartition(b">")
            yield whole + end


def _xlsx_extents(chunks: Iterable[bytes]) -> Iterator[tuple[int, int]]:
    rows = columns = 0
    for chunk in chunks:
        # Up to column Z and row 200,000 the last cells tell enough, and reading every address is slow.
        if not (cells := _XLSX_CELL.findall(chunk if _FAR_CELL.search(chunk) else chunk[-5000:])):
            continue
        letters, numbers = map(set, zip(*cells, strict=True))
        rows = max(rows, *(int(number[:9]) for number in numbers))
        columns = max(columns, *(sum((c - 64) * 26**n for n, c in enumerate(name[3::-1])) for name in letters))
        yield rows, columns


def _ods_extents(chunks: Iterable[bytes]) -> Iterator[tuple[int, int]]:
    """Only runs of repeated rows and columns that come before a value count."""
    rows = columns = 0
    for chunk in chunks:
        for kind, repeats, value, of_row in _ODS_PART.findall(chunk):
            if value:
                yield rows + 1, columns + 1
            elif kind == b"rows":
                rows += int(repeats[:9]) - 1
            elif kind:
                columns += int(repeats[:9])
            else:
                rows, columns = rows + 1 if of_row else 0, 0


def as_text(rows: Iterable[list[Any]]) -> Iterator[list[str]]:
    of_number = lru_cache(20_000)(_text)
    for row in rows:
        yield [of_number(cell) if type(cell) is float else cell if type(cell) is str else _text(cell) for cell in row]


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, int | float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min  # noqa: DTZ901
    minutes, seconds = divmod(round(cell.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
