"""Find the facts about each sheet of an xls file, and check its size before its values are read."""

import io
import struct
from collections.abc import Iterator
from typing import TYPE_CHECKING

from surveys.files.sheets import limits
from surveys.files.sheets.addresses import CellRange
from surveys.files.sheets.number_formats import PLAIN, NumberFormat, format_of
from surveys.files.sheets.sheet_facts import Formula, SheetFacts

if TYPE_CHECKING:
    from xlrd import Book
    from xlrd.sheet import Sheet

# The kinds of record that are looked at here. xlrd reads the others.
_FORMULA = 0x0006
_END_OF_SHEET = 0x000A
_PASSWORD = 0x002F
_SHEET_LISTING = 0x0085
_SHARED_TEXTS = 0x00FC
_DIMENSIONS = 0x0200
_WORKSHEET = 0
_EXCEL_97 = 80
_RECORD_HEAD = struct.Struct("<HH")
# A formula's row, column, style, result, options, a spare field and the length of its tokens.
_FORMULA_HEAD = struct.Struct("<HHH8sHIH")
_EMPTY_TEXT_RESULT = b"\x03"
_ASKS_FOR_CALCULATION = 0b11
_NOT_A_NUMBER = b"\xff\xff"
_EMPTY_TEXT_TOKEN = b"\x17\x00"
_SHARED_FORMULA_TOKEN = b"\x01"
_MAX_ROWS = 2**16
_MAX_COLUMNS = 2**8
# A row's height is in twentieths of a point, and a column's width in 256ths of a letter.
_MIN_ROW_HEIGHT = 20
_MIN_COLUMN_WIDTH = 50


class EncryptedError(Exception):
    """The workbook has a password."""


def sheet_names(content: bytes) -> list[str]:
    """Return the names of the worksheets. Raises an error of some kind if the file is damaged."""
    return list(_open(content).sheet_names())


def read_facts(content: bytes) -> list[SheetFacts]:
    """Return the facts of every sheet. Raises LimitError, EncryptedError, and other errors if the file is damaged."""
    stream = _workbook_stream(content)
    listings = []
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD:
            raise EncryptedError
        if kind == _SHEET_LISTING:
            listings.append(struct.unpack_from("<IxB", data))
        if kind == _SHARED_TEXTS and struct.unpack_from("<4xI", data)[0] > limits.MAX_SHARED_TEXTS:
            raise limits.LimitError(limits.TOO_MUCH_TEXT)
    if len(listings) > limits.MAX_FILES:
        raise limits.LimitError(limits.TOO_MANY_FILES)

    book = _open(content)
    formats = [_number_format(book, style.format_key) for style in book.xf_list]
    struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    struck_styles = {number for number, style in enumerate(book.xf_list) if style.font_index in struck_fonts}
    totals = limits.Totals()
    worksheet_numbers = iter(range(book.nsheets))
    all_facts = []
    for start, kind in listings:
        facts = SheetFacts()
        _read_records(book, stream, start, facts)
        if kind == _WORKSHEET:
            number = next(worksheet_numbers)
            _read_cells(book.sheet_by_index(number), formats, struck_styles, totals, facts)
            _read_layout(book.sheet_by_index(number), facts)
            book.unload_sheet(number)
        all_facts.append(facts)
    return all_facts


def _open(content: bytes) -> "Book":
    # Imported here, so that commands which read no such file start faster.
    import xlrd

    return xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )


def _workbook_stream(content: bytes) -> bytes:
    from xlrd.compdoc import CompDoc

    document = CompDoc(content, logfile=io.StringIO(), ignore_workbook_corruption=True)
    if any(entry.name == "EncryptedPackage" for entry in document.dirlist):
        # An xlsx file with a password is wrapped in the container of an xls file.
        raise EncryptedError
    return bytes(document.get_named_stream("Workbook") or document.get_named_stream("Book"))


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the data of each record from a position to the end of its sheet."""
    while position + _RECORD_HEAD.size <= len(stream):
        kind, length = _RECORD_HEAD.unpack_from(stream, position)
        if kind == _END_OF_SHEET:
            return
        position += _RECORD_HEAD.size + length
        yield kind, stream[position - length : position]


def _number_format(book: "Book", key: int) -> NumberFormat:
    known_format = book.format_map.get(key)
    return format_of(known_format.format_str or "") if known_format else PLAIN


def _read_records(book: "Book", stream: bytes, start: int, facts: SheetFacts) -> None:
    """Find the formulas that have no result, and check the size that the sheet announces."""
    for kind, data in _records(stream, start):
        if kind == _DIMENSIONS and book.biff_version >= _EXCEL_97:
            first_row, end_row, first_column, end_column = struct.unpack_from("<IIHH", data)
            if max(first_row, end_row) > _MAX_ROWS or max(first_column, end_column) > _MAX_COLUMNS + 1:
                raise limits.LimitError(limits.TOO_MANY_CELLS)
        elif kind == _FORMULA:
            row, column, _, result, options, _, length = _FORMULA_HEAD.unpack_from(data)
            tokens = data[_FORMULA_HEAD.size :]
            # Some scripts store a zero and ask for it to be calculated. LibreOffice asks that of true results too.
            is_probably_zero = not any(result) and bool(options & _ASKS_FOR_CALCULATION)
            if is_probably_zero or _is_placeholder(result, tokens):
                text = _formula_text(book, tokens, length, row, column)
                facts.add_formula(CellRange(row, column, row, column), Formula(text, None, is_probably_zero))


def _is_placeholder(result: bytes, tokens: bytes) -> bool:
    """Return whether a result is empty text that the formula cannot have given, which is what scripts store."""
    is_empty_text = result.startswith(_EMPTY_TEXT_RESULT) and result.endswith(_NOT_A_NUMBER)
    # Only spreadsheet programs share formulas between cells, and those calculate them.
    return is_empty_text and _EMPTY_TEXT_TOKEN not in tokens and not tokens.startswith(_SHARED_FORMULA_TOKEN)


def _formula_text(book: "Book", tokens: bytes, length: int, row: int, column: int) -> str:
    from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

    try:
        return str(decompile_formula(book, tokens, length, FMLA_TYPE_CELL, row, column) or "")
    except Exception:
        # xlrd does not know every token. Such a formula is one that EPM cannot calculate.
        return ""


def _read_cells(
    sheet: "Sheet", formats: list[NumberFormat], struck_styles: set[int], totals: limits.Totals, facts: SheetFacts
) -> None:
    import xlrd

    row_count = 0
    column_count = 0
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            row_count = row + 1
            column_count = max(column_count, column + 1)
            if kind == xlrd.XL_CELL_TEXT:
                totals.add(characters=len(value))
            elif kind == xlrd.XL_CELL_ERROR:
                facts.add_error(CellRange(row, column, row, column), xlrd.error_text_from_code.get(value, "#N/A"))
            style = sheet.cell_xf_index(row, column)
            if style in struck_styles:
                facts.struck_cells.add((row, column))
            if (number_format := formats[style]) != PLAIN:
                facts.formats[row, column] = number_format
    # All sheets are held at once, each with the empty cells between its values.
    totals.add(cells=row_count * column_count)


def _read_layout(sheet: "Sheet", facts: SheetFacts) -> None:
    for row, layout in sheet.rowinfo_map.items():
        if layout.hidden or (layout.height_mismatch and layout.height < _MIN_ROW_HEIGHT):
            facts.hide_rows(row)
    for column, layout in sheet.colinfo_map.items():
        if layout.hidden or layout.width < _MIN_COLUMN_WIDTH:
            facts.hide_columns(column)
    for first_row, end_row, first_column, end_column in sheet.merged_cells:
        facts.add_merged_range(CellRange(first_row, first_column, end_row - 1, end_column - 1))
