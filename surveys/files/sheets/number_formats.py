"""Find what a cell's number format adds to the meaning of its number."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

# The built-in formats that matter here, by their number. 67 and 68 are the Thai versions of 9 and 10.
BUILT_IN_CODES = {9: "0%", 10: "0.00%", 67: "0%", 68: "0.00%"}
# Excel allows no longer format.
_MAX_CODE_LENGTH = 255
# Quoted text, an escaped letter, a space or filling as wide as a letter, a colour or condition, or any other sign.
_TOKEN = re.compile(r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|[_*].|\[[^\]]*\]|(?P<sign>General|.)', re.DOTALL | re.I)
_DATE_OR_TEXT = re.compile(r"[ymdhs@]", re.I)
# Each comma after the last digit divides what is shown by 1,000.
_SCALING_COMMAS = re.compile(r"[0#?](,+)(?![,0#?])")
_HAS_UNIT = re.compile(r"[^\W\d_]|[%‰°]")
# Spreadsheets show no more digits than this. Any beyond are left by binary arithmetic.
_SIGNIFICANT_DIGITS = 15


class NumberFormat(NamedTuple):
    """How a number is shown, where that is more than rounding."""

    # Whether 0.25 is shown as 25%.
    is_percent: bool = False
    # What the number is divided by before it is shown, such as 1,000.
    divisor: int = 1
    # Text that is shown beside the number, such as kg.
    unit: str = ""


PLAIN = NumberFormat()
PERCENT = NumberFormat(is_percent=True)


@lru_cache(1000)
def format_of(code: str) -> NumberFormat:
    """Return what an Excel format, such as 0.0% or #,##0, "kg", does to a positive number."""
    signs = ""
    literal = ""
    for token in _TOKEN.finditer(code[:_MAX_CODE_LENGTH]):
        if token["sign"] == ";":
            break
        signs += token["sign"] or ""
        literal += token["quoted"] or token["escaped"] or ""
    if _DATE_OR_TEXT.search(signs):
        return PLAIN
    commas = _SCALING_COMMAS.search(signs)
    return NumberFormat("%" in signs, 1000 ** len(commas[1]) if commas else 1, unit_in(literal))


def unit_in(literal: str) -> str:
    """Return the text that a format shows beside a number, or "" if it is only punctuation."""
    text = literal[:_MAX_CODE_LENGTH].strip()
    return text if _HAS_UNIT.search(text) and text.isprintable() else ""


@lru_cache(1000)
def as_percent(number: float) -> str:
    """Return 0.07 as 7%, with every digit that it has."""
    return f"{Decimal(f'{number:.{_SIGNIFICANT_DIGITS}g}').scaleb(2):f}%"
