"""One cell's text to a number."""

import re
import unicodedata

from epmsite.text import Message, message_type, quoted
from surveys.domain import units
from surveys.domain.table_types import Column
from surveys.domain.vocabulary import without_accents

MIXED_DECIMAL_MARKS = message_type(
    "cell.mixed_decimal_marks", "{text} has a point, but other numbers in this file use a decimal comma."
)
NOT_A_NUMBER = message_type(
    "cell.not_a_number",
    "{text} is not a number. Write one in digits, or leave the cell blank if the value is unknown.",
)
NEGATIVE = message_type("cell.negative", "{text} is negative. Leave the cell blank if the value is unknown.")
OUT_OF_RANGE = message_type("cell.out_of_range", "{text} should be from {low} to {high}.")
OUT_OF_OPEN_RANGE = message_type("cell.out_of_open_range", "{text} should be above {low} and at most {high}.")
NOT_WHOLE = message_type("cell.not_whole", "{text} should be a whole number.")
WRONG_UNIT = message_type("cell.wrong_unit", "{text} has a unit that EPM cannot convert to {unit}.")
FRACTION_AS_DATE = message_type(
    "cell.fraction_as_date",
    "{text} is a date or a time. A spreadsheet makes one of a fraction such as 1/4. Write it as 0.25.",
)

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# The comma in 1,250 might be a decimal mark or a thousands separator.
AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# A calculated value is rounded, so that 38.1 cm is 381 mm and not 381.00000000000006.
CALCULATED_FORMAT = ".12g"
# A value that must be above its lower limit must be above it by this much.
_MIN_MARGIN = 1e-9
# A column without a unit whose values are at most this is a proportion, and may be written as a percentage.
_MAX_PROPORTION = 2

_SPACE_OR_APOSTROPHE = re.compile(r"[\s'’]")
# Such as 4 106 or 4'106. Unlike a point or a comma, these marks can only separate thousands.
_SPACED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([\s'’][0-9]{3})+(?![0-9])")
# Such as "12.4 g" or "25%".
_WITH_UNIT = re.compile(r"(?P<number>[+-]?[0-9.,]*[0-9])\s*(?P<unit>(?:[%°º]|[^\W\d_]).*)")
# Such as 1/4, 1:4 or "1 in 4". The slash of ¼ is another character.
_RATIO = re.compile(r"(?P<part>[0-9]{1,6})\s*(?:[/⁄:]|in|of|de|en|em|sur)\s*(?P<whole>[1-9][0-9]{0,5})")
# Such as x4 or 4×.
_RAISING_FACTOR = re.compile(r"[x×*]\s*(?P<after>[1-9][0-9.]*)|(?P<before>[1-9][0-9.]*)\s*[x×]", re.IGNORECASE)
_WHOLE_JAR_WORDS = ("all", "whole", "todo", "toda", "entera", "inteira", "tout", "entier", "total")
SHARES_IN_WORDS = {
    **dict.fromkeys(("half", "mitad", "metade", "moitie"), 1 / 2),
    **dict.fromkeys(("quarter", "cuarto", "quarto", "quart"), 1 / 4),
    **dict.fromkeys(("eighth", "octavo", "oitavo", "huitieme"), 1 / 8),
}
_ARTICLE = re.compile(r"^(a|one|un|um|la)[ -]")
_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d.*|0\d:\d\d(:\d\d)?|\d\d?-[^\W\d]{3,4}\.?|[^\W\d]{3,4}-\d\d?")


def without_spaced_thousands(text: str) -> str:
    """Return a text that begins with a number, without the spaces or apostrophes between its thousands."""
    match = _SPACED_THOUSANDS.match(text)
    return _SPACE_OR_APOSTROPHE.sub("", match[0]) + text[match.end() :] if match else text


def split_off_unit(text: str) -> tuple[str, str]:
    """Return the number and the unit of a text such as "12.4 g". Any other text is returned whole, with no unit."""
    parts = None if NUMBER.fullmatch(text.replace(",", ".")) else _WITH_UNIT.fullmatch(text)
    return (parts["number"], parts["unit"]) if parts else (text, "")


def written_share(text: str) -> float | None:
    """Return the share that a text such as 1/4, ¼, 25% or x4 states, or None. A bare number does not state one."""
    if _DATE_OR_TIME.fullmatch(text):
        return None
    text = unicodedata.normalize("NFKC", text).casefold()
    if text in _WHOLE_JAR_WORDS:
        return 1
    if share := SHARES_IN_WORDS.get(_ARTICLE.sub("", without_accents(text))):
        return share
    if ratio := _RATIO.fullmatch(text):
        return int(ratio["part"]) / int(ratio["whole"])
    if factor := _RAISING_FACTOR.fullmatch(text):
        digits = factor["after"] or factor["before"]
        return 1 / float(digits) if NUMBER.fullmatch(digits) else None
    digits, unit = split_off_unit(text)
    if unit and units.unit_named(unit) == units.PERCENT and NUMBER.fullmatch(digits):
        return float(format(float(digits) / 100, CALCULATED_FORMAT))
    return None


def self_described_value(text: str, column: Column) -> float | None:
    """Return the value, in the column's own unit, of a text that says what it is, as 1/4 and "1.2 kg" do, or None."""
    own_unit = units.own_unit(column)
    if own_unit == units.SHARE:
        return written_share(text)
    digits, unit_text = split_off_unit(text)
    if not unit_text or not NUMBER.fullmatch(digits):
        return None
    is_thousands = unit_text in ("k", "K") and units.THOUSANDS in units.other_units(column)
    unit = units.THOUSANDS if is_thousands else units.unit_named(unit_text)
    if unit == units.PERCENT and not own_unit and column.kind == "number" and column.high <= _MAX_PROPORTION:
        return written_share(text)
    if unit_text == own_unit or (unit and unit == own_unit) or (own_unit == "°C" and unit_text in "°º"):
        return float(digits)
    convert = units.converter(column, unit)
    return float(format(convert(float(digits)), CALCULATED_FORMAT)) if convert else None


def _unreadable(text: str, digits: str, column: Column) -> Message:
    """Return why a cell is not a number."""
    own_unit = units.own_unit(column)
    if own_unit == units.SHARE and _DATE_OR_TIME.fullmatch(text):
        return FRACTION_AS_DATE(text=quoted(text))
    number, unit_text = split_off_unit(digits)
    if own_unit and NUMBER.fullmatch(number) and units.unit_named(unit_text):
        return WRONG_UNIT(text=quoted(text), unit=units.unit_label(own_unit))
    return NOT_A_NUMBER(text=quoted(text))


def _unusual_number(text: str, digits: str, column: Column) -> float:
    """Return a number that has spaces between its thousands, or a unit, or is a fraction. Raises ValueError."""
    digits = without_spaced_thousands(digits)
    number = float(digits) if NUMBER.fullmatch(digits) else self_described_value(digits, column)
    if number is None:
        raise ValueError(_unreadable(text, digits, column))
    return number


def parse_number(text: str, column: Column, decimal_mark: str) -> float:
    """Return the number in a cell. Raises ValueError if it is not one that the column may hold."""
    digits = text.replace("−", "-")
    if decimal_mark == ",":
        if "." in digits:
            raise ValueError(MIXED_DECIMAL_MARKS(text=quoted(text)))
        digits = digits.replace(",", ".")
    number = float(digits) if NUMBER.fullmatch(digits) else _unusual_number(text, digits, column)
    # Adding zero turns -0 into 0.
    number += 0.0
    if number < 0 <= column.low:
        raise ValueError(NEGATIVE(text=quoted(text)))
    lowest = column.low + _MIN_MARGIN if column.above_low else column.low
    if not lowest <= number <= column.high:
        raise ValueError(out_of_range(text, column))
    if column.kind in ("whole", "pof") and not number.is_integer():
        raise ValueError(NOT_WHOLE(text=quoted(text)))
    return number


def out_of_range(text: str, column: Column) -> Message:
    """Return the message for a value that lies outside the column's range."""
    declaration = OUT_OF_OPEN_RANGE if column.above_low else OUT_OF_RANGE
    return declaration(text=quoted(text), low=column.low_text, high=column.high_with_unit)
