"""Read xlsx, xls and ods files."""

import io
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from epmsite.text import message_type, quoted
from surveys.domain.problems import CruiseFileError, Problem
from surveys.files.sheets import limits, ods_facts, xls_facts, xlsx_facts, xlsx_parts
from surveys.files.sheets.archives import check_unpacked_size
from surveys.files.sheets.cell_text import TypedCell as TypedCell
from surveys.files.sheets.encodings import UNSTORABLE
from surveys.files.sheets.sheet_facts import SheetFacts

HAS_PASSWORD = message_type("file.has_password", "This file has a password. Save a copy without a password.")
DAMAGED_SPREADSHEET = message_type(
    "file.damaged_spreadsheet", "This file is not a spreadsheet, or it is damaged. Save it again."
)
UNSTORABLE_SHEET_NAME = message_type(
    "file.unstorable_sheet_name", "The name of sheet {sheet} holds a control character. Rename the sheet."
)

ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
# xlsx and ods files are zips. An xls file is not.
_ZIP_SIGNATURE = b"PK"


class Worksheet(NamedTuple):
    """One sheet of a workbook. Its rows start at cell A1, and are all of one length."""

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
        # This comes first, because the library that reads values reserves memory for whatever the file asks.
        all_facts = _read_facts(file, content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for metadata, facts in zip(workbook.sheets_metadata, all_facts, strict=True):
            if UNSTORABLE.search(metadata.name):
                raise CruiseFileError([Problem(file, UNSTORABLE_SHEET_NAME(sheet=quoted(metadata.name)))])
            if workbook.sheet_names.count(metadata.name) > 1:
                raise ValueError("Two sheets have the same name.")
            if metadata.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(metadata.name)
            if sheet.start or facts.formulas or facts.errors:
                is_hidden = metadata.visible != SheetVisibleEnum.Visible
                yield Worksheet(metadata.name, _padded_rows(sheet, facts), is_hidden, facts)
    except (CruiseFileError, GeneratorExit, KeyboardInterrupt, MemoryError):
        raise
    except limits.LimitError as error:
        raise CruiseFileError([Problem(file, error.message)]) from None
    except (PasswordError, xls_facts.EncryptedError):
        raise CruiseFileError([Problem(file, HAS_PASSWORD())]) from None
    except BaseException:
        # A damaged file can make the library's Rust code panic, and a panic is not an Exception.
        raise CruiseFileError([Problem(file, DAMAGED_SPREADSHEET())]) from None


def _read_facts(file: str, content: bytes) -> list[SheetFacts]:
    """Return the facts of every sheet, in the order of their tabs."""
    if not content.startswith(_ZIP_SIGNATURE):
        return xls_facts.read_facts(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(file, archive.infolist())
        if _is_ods(archive):
            return list(ods_facts.read_facts(archive).values())
        return xlsx_facts.read_facts(archive)


def _is_ods(archive: zipfile.ZipFile) -> bool:
    names = archive.namelist()
    if ods_facts.CONTENT in names and any(name.lower().startswith("xl/") for name in names):
        # The library might read the other part, which would not have been measured.
        raise ValueError("The file is both an ods file and an xlsx file.")
    return ods_facts.CONTENT in names


def _padded_rows(sheet: CalamineSheet, facts: SheetFacts) -> Iterator[list[TypedCell]]:
    """Yield each row. The library omits empty columns on the left, and cells without a value on the other sides."""
    last_row, last_column = sheet.end or (-1, -1)
    places = [*facts.formulas, *facts.errors, (last_row, last_column)]
    width = 1 + max(column for _, column in places)
    on_right: list[TypedCell] = [""] * (width - last_column - 1)
    for row in sheet.iter_rows() if sheet.start else ():
        on_left: list[TypedCell] = [""] * (last_column + 1 - len(row))
        yield on_left + row + on_right
    for _ in range(last_row, max(row for row, _ in places)):
        yield [""] * width


def may_have_sheet(content: bytes, stem: str) -> bool:
    """Return whether a workbook has a sheet with this stem.

    A workbook that cannot be opened gives True, so that it goes on to `read_sheets`, which reports the cause.
    """
    try:
        return stem in map(sheet_stem, _sheet_names(content))
    except Exception:
        return True


def _sheet_names(content: bytes) -> list[str]:
    if not content.startswith(_ZIP_SIGNATURE):
        return xls_facts.sheet_names(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size("", archive.infolist())
        if _is_ods(archive):
            return list(ods_facts.read_facts(archive))
        return [name for name, _ in xlsx_parts.Package(archive).sheets]


def sheet_stem(name: str) -> str:
    """Return a sheet's name in lower case, without the file ending that people may have copied into it."""
    return name.strip().lower().removesuffix(".csv").removesuffix(".toml")
