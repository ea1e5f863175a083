"""One cell's text to its value, and back."""

import re
from collections.abc import Mapping
from datetime import datetime, tzinfo

from epmsite.text import quoted
from surveys.domain.by_length import points_by_length
from surveys.domain.clock import parse_time
from surveys.domain.columns import IDENTIFIER_LENGTH, OOCYTE_CLASSES, Column

Value = str | float | bool | datetime | None

MISSING = {"na", "n/a", "#n/a", "n.a.", "nan", "null", "<na>", "nat", "."}
# In a text column these mean missing too, as programs write them. Other spellings are more likely names.
MISSING_TEXT = {"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"}
_WORDS: dict[str, Mapping[str, str | bool]] = {
    "yes_no": dict.fromkeys(("yes", "y", "true", "t", "1", "1.0"), True)
    | dict.fromkeys(("no", "n", "false", "f", "0", "0.0"), False),
    "sex": dict.fromkeys(("f", "female", "fem", "♀"), "F") | dict.fromkeys(("m", "male", "♂"), "M"),
    "oocyte_class": {name: name for name in OOCYTE_CLASSES},
}
_EXPECTED = {"yes_no": "yes or no", "sex": "F or M", "oocyte_class": " or ".join(OOCYTE_CLASSES)}
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# 1,250 might be a decimal, or a thousand and more.
AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_DEGREES = re.compile(
    r"(?P<before>[-+NSEW]?)\s*(?P<degrees>\d+(?:\.\d+)?)"
    r"(?:[\s°º:]+(?P<minutes>\d+(?:\.\d*)?)\s*['′’]?"
    r"(?:[\s:]*(?<=['′’\s:])(?P<seconds>\d+(?:\.\d*)?)\s*(?:[\"″”]|'')?)?)?[\s°º]*(?P<after>[NSEW]?)",
    re.ASCII,
)
# A spreadsheet runs text that begins with one of these signs, unless an apostrophe comes first.
# The same apostrophe keeps the text NA from being read as missing.
_NEEDS_GUARD = re.compile(rf"'*([=+\-@]|({'|'.join(map(re.escape, MISSING_TEXT))})$)")


def parse_cell(text: str, column: Column, zone: tzinfo, decimal_mark: str = ".") -> Value:
    """The value of a cell, or None if it is blank. A ValueError says what is wrong with it."""
    text = text.strip()
    if is_missing(text, column):
        if column.required:
            raise ValueError("A value is required here.")
        return None
    if column.kind == "text":
        return column_text(text[1:] if text[0] == "'" and _NEEDS_GUARD.match(text) else text, column)
    if column.kind == "time":
        return parse_time(text, zone)
    if column.kind in _WORDS:
        if text.casefold() not in _WORDS[column.kind]:
            raise ValueError(f"{quoted(text)} should be {_EXPECTED[column.kind]}, or blank if unknown.")
        return _WORDS[column.kind][text.casefold()]
    if column.kind == "pof":
        return _parse_follicles(text, column, decimal_mark)
    if column.kind == "degrees":
        return _parse_degrees(text, column, decimal_mark)
    return _parse_number(text, column, decimal_mark)


def is_missing(text: str, column: Column) -> bool:
    """An identifier is never missing by its spelling."""
    if column.kind == "text":
        return not text or (text in MISSING_TEXT and not column.required)
    return not text or text.casefold() in MISSING


def column_text(text: str, column: Column) -> str:
    if column.by_length:
        points_by_length(text, column.low, column.high, column.by_length == "rising")
    return parse_text(text, column.longest)


def parse_text(text: str, longest: int = IDENTIFIER_LENGTH) -> str:
    if len(text) > longest:
        raise ValueError(f"{quoted(text)} is longer than {longest} characters.")
    if re.search(r"[\x00-\x1f\x7f-\x9f]", text):
        raise ValueError(f"{quoted(text)} holds a line break or another control character.")
    return text


def _parse_number(text: str, column: Column, decimal_mark: str) -> float:
    digits = text.replace("−", "-")
    if decimal_mark == ",":
        if "." in digits:
            raise ValueError(f"{quoted(text)} has a point, but other numbers in this file use a decimal comma.")
        digits = digits.replace(",", ".")
    if not NUMBER.fullmatch(digits):
        raise ValueError(
            f"{quoted(text)} is not a number. Write digits with no unit or thousands separator, "
            "or leave the cell blank if the value is unknown."
        )
    number = float(digits) + 0.0  # turns -0 into 0
    if number < 0 <= column.low:
        raise ValueError(f"{quoted(text)} is negative. Leave the cell blank if the value is unknown.")
    if not column.low <= number <= column.high or (column.above_low and number < column.low + 1e-9):
        raise ValueError(f"{quoted(text)} should be {column.range_text}.")
    if column.kind in ("whole", "pof") and not number.is_integer():
        raise ValueError(f"{quoted(text)} should be a whole number.")
    return number


def _parse_degrees(text: str, column: Column, decimal_mark: str) -> float:
    """Decimal degrees, or degrees and decimal minutes; with a sign or a hemisphere."""
    digits = text.replace(decimal_mark, ".").replace("−", "-")
    if NUMBER.fullmatch(digits):
        return _parse_number(text, column, decimal_mark)
    hemispheres = "NS" if column.name.endswith("latitude") else "EW"
    match = _DEGREES.fullmatch(digits.upper())
    marks = match["before"] + match["after"] if match else ""
    if not match or marks not in ("", "+", "-", *hemispheres) or (match["minutes"] and "." in match["degrees"]):
        if len(marks) > 1:
            raise ValueError(f"{quoted(text)} has two marks of its hemisphere. Give a sign or a letter.")
        raise ValueError(
            f"{quoted(text)} is not a {column.label.lower()}. Write it as 34.15, or as 34 09.0 {hemispheres[0]}."
        )
    minutes = float(match["minutes"] or 0) + float(match["seconds"] or 0) / 60
    if minutes >= 60 or float(match["seconds"] or 0) >= 60:
        raise ValueError(f"{quoted(text)} has 60 minutes or more, or as many seconds.")
    degrees = round(float(match["degrees"]) + minutes / 60, 7) * (-1 if marks in ("-", hemispheres[1]) else 1)
    if not column.low <= degrees <= column.high:
        raise ValueError(f"{quoted(text)} should be {column.range_text}.")
    return degrees + 0.0


def _parse_follicles(text: str, column: Column, decimal_mark: str) -> str:
    if text.casefold() == "none":
        return "none"
    try:
        return str(int(_parse_number(text, column, decimal_mark)))
    except ValueError:
        raise ValueError(
            f"{quoted(text)} should be none, or the follicles' age in whole days, or blank if unread."
        ) from None


def format_value(value: Value | int) -> str:
    """The text that `parse_cell` reads back as this value."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, str):
        return value
    return repr(float(value)).removesuffix(".0")


def format_cell(value: Value | int) -> str:
    """`format_value`, guarded so that a spreadsheet shows text as text."""
    return f"'{value}" if isinstance(value, str) and _NEEDS_GUARD.match(value) else format_value(value)
