"""Look in the XML of an xlsx or ods file for what the spreadsheet library does not report."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from epmsite.text import Message, message_type
from surveys.domain.problems import CruiseFileError, Problem
from surveys.files.sheets import limits
from surveys.files.sheets.archives import check_unpacked_size

ERROR_CELLS = message_type("file.error_cells", "Cells with an error such as #DIV/0! were read as blank.")
ERROR_CELLS_FROM = message_type(
    "file.error_cells_from", "Cells with an error such as #DIV/0! were read as blank. The first of them is {cell}."
)

_ODS_CONTENT = "content.xml"
_SHEET_MEMBER = re.compile(r"(sheet\d+|content)\.xml$")
_CHUNK_BYTES = 4 * limits.MEGABYTE
_TAIL_BYTES = 5000
# Longer numbers and column names are far beyond the limits anyway, and would be slow to convert.
_MAX_DIGITS = 9
_MAX_COLUMN_LETTERS = 4

# The column letters and row number of a cell that is not empty.
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# An address beyond column Z, or from row 200,000 on.
_XLSX_FAR_CELL = re.compile(rb'r="[A-Z](?:[A-Z]|[2-9]\d{5}|\d{7})')
_XLSX_ERROR_CELL = re.compile(rb'r="([A-Z]+\d+)"[^>]*t="e"')
# A run of repeated rows or columns, a cell with a value, or the start of a sheet or of a row.
_ODS_TOKEN = re.compile(rb'number-(rows|columns)-repeated="(\d+)"|(value-type)=|<table:table(-row)?[ >]')


class _Extent(NamedTuple):
    """How far from A1 the cells of a sheet reach."""

    rows: int
    columns: int


def check_sheet_sizes(file: str, content: bytes, *, only_ods: bool = False) -> None:
    """Raise CruiseFileError if a sheet reaches beyond the limits.

    Call this before opening a workbook, because the library reserves memory for every cell up to the farthest.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(file, archive.infolist())
        for member in archive.namelist():
            if member == _ODS_CONTENT:
                extents = _ods_extents(_chunks(archive, member))
            elif "sheet" in member and member.endswith(".xml") and not only_ods:
                extents = _xlsx_extents(_chunks(archive, member))
            else:
                continue
            for rows, columns in extents:
                if limits.is_too_large(rows=rows, columns=columns, cells=rows * columns):
                    raise CruiseFileError([Problem(file, limits.TOO_MANY_CELLS)])


def error_cells_note(content: bytes) -> Message | None:
    """Return a note if any cell holds an error such as #DIV/0!, which the library gives as a blank."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in filter(_SHEET_MEMBER.search, archive.namelist()):
            for chunk in _chunks(archive, member):
                if b't="e"' in chunk or b'value-type="error"' in chunk:
                    address = _XLSX_ERROR_CELL.search(chunk)
                    return ERROR_CELLS_FROM(cell=address[1].decode()) if address else ERROR_CELLS()
    return None


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Yield a member's XML in pieces, each of which ends with a whole tag."""
    with archive.open(member) as stream:
        unfinished_tag = b""
        while chunk := stream.read(_CHUNK_BYTES):
            whole_tags, bracket, unfinished_tag = (unfinished_tag + chunk).rpartition(b">")
            yield whole_tags + bracket


def _xlsx_extents(chunks: Iterable[bytes]) -> Iterator[_Extent]:
    """Yield the extent of the sheet so far, after each chunk."""
    rows = 0
    columns = 0
    for chunk in chunks:
        # Reading every address is slow. Where no cell is far out, the last few tell enough.
        searched_xml = chunk if _XLSX_FAR_CELL.search(chunk) else chunk[-_TAIL_BYTES:]
        addresses = _XLSX_CELL.findall(searched_xml)
        if not addresses:
            continue
        column_names, row_numbers = zip(*addresses, strict=True)
        rows = max(rows, *(int(number[:_MAX_DIGITS]) for number in set(row_numbers)))
        columns = max(columns, *map(_column_number, set(column_names)))
        yield _Extent(rows, columns)


def _column_number(letters: bytes) -> int:
    """Return 1 for column A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters[:_MAX_COLUMN_LETTERS]:
        number = 26 * number + letter - ord("A") + 1
    return number


def _ods_extents(chunks: Iterable[bytes]) -> Iterator[_Extent]:
    """Yield how far out each cell with a value lies. Empty rows and columns count only if a value follows them."""
    rows = 0
    columns = 0
    for chunk in chunks:
        for repeated, repeats, has_value, starts_row in _ODS_TOKEN.findall(chunk):
            if has_value:
                yield _Extent(rows + 1, columns + 1)
            elif repeated == b"rows":
                rows += int(repeats[:_MAX_DIGITS]) - 1
            elif repeated == b"columns":
                columns += int(repeats[:_MAX_DIGITS])
            elif starts_row:
                rows += 1
                columns = 0
            else:
                # A new sheet starts.
                rows = 0
                columns = 0
