"""Read a document of keys and values, from a TOML file or from a sheet of a workbook."""

import tomllib
from contextlib import suppress
from datetime import date, datetime
from typing import Any, NamedTuple

from epmsite.text import message_type, quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets.encodings import decode
from surveys.files.sheets.grids import Grid
from surveys.files.sheets.spreadsheets import TypedCell

INVALID_TOML = message_type(
    "file.invalid_toml", 'This file is not valid TOML: {reason}. Each line should look like code = "8402".'
)
REPEATED_KEY = message_type("file.repeated_key", "The key {name} is there twice.")

# In a sheet, these keys hold a list even if they have only one value.
_LIST_KEYS = ("stages", "stage_key", "stage_age_sd_h", "follicle_classes")
# These hold text even if the spreadsheet has made it a number, as it does with the code 8402.
_TEXT_KEYS = ("code", "name", "stages", "stage_key", "follicle_classes")


class Document(NamedTuple):
    """The keys and values of a file or a sheet, not yet validated."""

    content: dict[str, Any]
    # What problems call the file or the sheet.
    name: str


def read_toml(content: bytes, name: str, findings: Findings) -> dict[str, Any]:
    """Return the keys and values of a TOML file, in any encoding and with any line ends. Raises CruiseFileError."""
    text = decode(content, name, findings)
    return _parse_toml(text.replace("\r\n", "\n").replace("\r", "\n"), name)


def _parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise CruiseFileError([Problem(name, INVALID_TOML(reason=str(error)))]) from None


def read_key_sheet(grid: Grid) -> dict[str, Any]:
    """Return the keys and values of a sheet, as `read_toml` would. Raises CruiseFileError.

    The sheet has a row for each key and its values, or the keys across the top with one row of values, or a line of
    TOML in each row.
    """
    filled_rows = [row for row in grid.rows if any(cell != "" for cell in row)]
    rows = [[_toml_value(cell) for cell in row if cell != ""] for row in filled_rows]
    has_one_column = all(len(row) == 1 for row in rows)
    if has_one_column and any("=" in str(row[0]) for row in rows):
        return _parse_toml("\n".join(str(row[0]) for row in rows), grid.name)
    has_keys_across_top = len(rows) == 2 and len(rows[0]) > 2
    if has_keys_across_top:
        pairs = zip(*filled_rows, strict=False)
        rows = [[key, _toml_value(value)] for key, value in pairs if key != "" and value != ""]
    return _document_of_rows(rows, grid.name)


def _document_of_rows(rows: list[list[TypedCell]], sheet_name: str) -> dict[str, Any]:
    """Return the document in rows that each hold a key, such as "code" or "settings.z", and then its values."""
    document: dict[str, Any] = {}
    for full_key, *cells in rows:
        table_name, _, key = str(full_key).strip().lower().rpartition(".")
        is_header_row = len(cells) == 1 and str(cells[0]).lower() == "value"
        # In a table, a blank is kept, because it may be a setting that is deliberately empty.
        if is_header_row or not (cells or table_name):
            continue
        table = document.setdefault(table_name, {}) if table_name else document
        if not isinstance(table, dict) or key in table:
            raise CruiseFileError([Problem(sheet_name, REPEATED_KEY(name=quoted(full_key)))])
        table[key] = _value_of_key(key, cells)
    return document


def _value_of_key(key: str, cells: list[TypedCell]) -> object:
    if key in _TEXT_KEYS:
        cells = [str(cell) for cell in cells]
    if key in _LIST_KEYS or len(cells) > 1:
        return cells
    value = cells[0] if cells else ""
    if key.endswith("_date") and isinstance(value, str):
        with suppress(ValueError):
            return date.fromisoformat(value)
    return value


def _toml_value(cell: TypedCell) -> TypedCell:
    """Return a cell with the type that TOML would give it. A spreadsheet has no integers, and no dates without time."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if isinstance(cell, datetime):
        return cell.date()
    return cell
