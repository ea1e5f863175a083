"""Read a document of keys and values, from a TOML file or from a sheet of a workbook."""

import re
import sys
import tomllib
from collections.abc import Sized
from contextlib import suppress
from datetime import date, datetime
from typing import Any, NamedTuple

from epmsite.text import message_type, quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets import limits
from surveys.files.sheets.encodings import UNSTORABLE, decode
from surveys.files.sheets.grids import Grid
from surveys.files.sheets.marked_cells import ErrorCell, Uncalculated
from surveys.files.sheets.spreadsheets import TypedCell

INVALID_TOML = message_type(
    "file.invalid_toml", 'This file is not valid TOML: {reason}. Each line should look like code = "8402".'
)
REPEATED_KEY = message_type("file.repeated_key", "The key {name} is there twice.")
INVALID_DATE = message_type(
    "file.invalid_toml_date", "{text} is not a valid date. Write the year, the month and the day: {key} = 2020-02-01"
)
DOCUMENT_TOO_LARGE = message_type(
    "file.document_too_large", "A file of keys and values may not be larger than {megabytes} MB."
)
TOO_DEEP = message_type("file.document_too_deep", "Keys, tables or lists are nested more than {limit} levels deep.")
UNSTORABLE_TEXT = message_type("file.unstorable_text", "The key {name} or its value holds a control character.")
NUMBER_TOO_LARGE = message_type("file.number_too_large", "The number under the key {name} is too large.")
TOO_MANY_DIGITS = message_type("file.too_many_digits", "A number in this file has far too many digits.")
NO_VALUE = message_type("file.key_without_value", "Cell {cell} holds {text} and no value. Type the value there.")

# For comparison, a species profile or a mapping has a few kilobytes, and four levels.
MAX_DOCUMENT_BYTES = limits.MEGABYTE
MAX_DEPTH = 20
_MAX_REASON_LENGTH = 200
# A key starts a line or a table's heading, or is in an inline table. Each of its parts is bare or quoted.
_KEY_OF_TOO_MANY_PARTS = re.compile(
    rf"""(?:^|[\[{{,]) (?:[ \t]*+ (?:[\w-]++ | "(?:[^"\\\n]|\\.)*" | '[^'\n]*+') [ \t]*+ \.){{{MAX_DEPTH}}}""",
    re.VERBOSE | re.MULTILINE,
)
_PLACE_OF_FAULT = re.compile(r"\(at line (\d+), column \d+\)$")
_DATE_ENTRY = re.compile(r"\s*+(?P<key>\w{0,30}date)\s*=\s*(?P<date>[^\s\"'#][^#]{0,40}?)\s*(?:#.*)?")

# In a sheet, these keys hold a list even if they have only one value.
_LIST_KEYS = ("stages", "stage_key", "stage_age_sd_h", "follicle_classes", "mature", "hydrated", "table")
# These hold text even if the spreadsheet has made it a number, as it does with the code 8402.
_TEXT_KEYS = ("code", "name", "component", "stages", "stage_key", "follicle_classes", "mature", "hydrated")
_DATE_KEY_ENDINGS = ("_date", "season_start", "season_end")


class Document(NamedTuple):
    """The keys and values of a file or a sheet, not yet validated."""

    content: dict[str, Any]
    # What problems call the file or the sheet.
    name: str


def read_toml(content: bytes, name: str, findings: Findings) -> dict[str, Any]:
    """Return the keys and values of a TOML file, in any encoding and with any line ends. Raises CruiseFileError."""
    _check_size(content, name)
    text = decode(content, name, findings)
    return _parse_toml(text.replace("\r\n", "\n").replace("\r", "\n"), name)


def _check_size(content: Sized, name: str) -> None:
    if len(content) > MAX_DOCUMENT_BYTES:
        raise CruiseFileError([Problem(name, DOCUMENT_TOO_LARGE(megabytes=MAX_DOCUMENT_BYTES // limits.MEGABYTE))])


def _parse_toml(text: str, name: str) -> dict[str, Any]:
    _check_size(text, name)
    # The memory that the parser needs for a key grows with the square of the number of its parts.
    if long_key := _KEY_OF_TOO_MANY_PARTS.search(text):
        row = text.count("\n", 0, long_key.end()) + 1
        raise CruiseFileError([Problem(name, TOO_DEEP(limit=MAX_DEPTH), row)])
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise CruiseFileError([Problem(name, TOO_DEEP(limit=MAX_DEPTH))]) from None
    except ValueError as error:
        raise CruiseFileError([_syntax_problem(text, str(error), name)]) from None
    _check_value(document, (), name)
    return document


def _syntax_problem(text: str, reason: str, name: str) -> Problem:
    if "int_max_str_digits" in reason:
        return Problem(name, TOO_MANY_DIGITS())
    lines = text.split("\n")
    # The parser gives the place of a fault only in words.
    place = _PLACE_OF_FAULT.search(reason)
    row = int(place[1]) if place else len(lines)
    if (entry := _DATE_ENTRY.fullmatch(lines[row - 1])) and not _is_iso_date(entry["date"]):
        return Problem(name, INVALID_DATE(text=quoted(entry["date"]), key=entry["key"]), row)
    return Problem(name, INVALID_TOML(reason=reason[:_MAX_REASON_LENGTH]))


def _is_iso_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _check_value(value: object, keys: tuple[str, ...], name: str, depth: int = 0) -> None:
    """Raise CruiseFileError if a value, or anything in it, could not be stored or shown."""
    if depth > MAX_DEPTH:
        raise CruiseFileError([Problem(name, TOO_DEEP(limit=MAX_DEPTH))])
    if isinstance(value, dict):
        for key, item in value.items():
            _check_value(key, (*keys, key), name)
            _check_value(item, (*keys, key), name, depth + 1)
    elif isinstance(value, list):
        for item in value:
            _check_value(item, keys, name, depth + 1)
    elif isinstance(value, str) and UNSTORABLE.search(value):
        raise CruiseFileError([Problem(name, UNSTORABLE_TEXT(name=quoted(".".join(keys))))])
    elif isinstance(value, int) and abs(value) > sys.float_info.max:
        raise CruiseFileError([Problem(name, NUMBER_TOO_LARGE(name=quoted(".".join(keys))))])


def read_key_sheet(grid: Grid) -> dict[str, Any]:
    """Return the keys and values of a sheet, as `read_toml` would. Raises CruiseFileError.

    The sheet has a row for each key and its values, or the keys across the top with one row of values, or a line of
    TOML in each row.
    """
    _check_values_are_known(grid)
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


def _check_values_are_known(grid: Grid) -> None:
    for number, row in enumerate(grid.rows, 1):
        for cell in row:
            if isinstance(cell, ErrorCell | Uncalculated):
                raise CruiseFileError([Problem(grid.name, NO_VALUE(cell=cell.address, text=quoted(cell)), number)])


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
    if key.endswith(_DATE_KEY_ENDINGS) and isinstance(value, str):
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
