"""One cell's text to its value, and back."""

import re
from datetime import datetime, tzinfo

from epmsite.text import message_type, plural_message_type, quoted
from surveys.domain import vocabulary
from surveys.domain.by_length import points_by_length
from surveys.domain.clock import parse_time
from surveys.domain.degrees import parse_degrees
from surveys.domain.numbers import parse_number
from surveys.domain.table_types import IDENTIFIER_LENGTH, Column

Value = str | float | bool | datetime | None
# The meaning of a word for a fish whose sex could not be told.
UNSEXED = "unsexed"

VALUE_REQUIRED = message_type("cell.required", "A value is required here.")
TOO_LONG = plural_message_type(
    "cell.too_long", "{text} is longer than {count} character.", "{text} is longer than {count} characters."
)
CONTROL_CHARACTER = message_type("cell.control_character", "{text} holds a line break or another control character.")
NOT_A_POF_AGE = message_type(
    "cell.not_a_pof_age",
    "{text} should be none, or the POF age in whole days. Leave the cell blank if the slide has not been read.",
)
# For each kind of column that holds one of a few words.
_NOT_A_KNOWN_WORD = {
    "yes_no": message_type("cell.not_yes_or_no", "{text} should be yes or no, or blank if unknown."),
    "sex": message_type("cell.not_a_sex", "{text} should be F or M, or blank if unknown."),
    "oocyte_class": message_type(
        "cell.not_an_oocyte_class",
        "{text} should be unyolked, partially yolked, yolked or hydrated, or blank if unknown.",
    ),
}
# For each of those kinds, its group in the vocabulary, and the signs that are the same in every language.
_VOCABULARY_GROUPS = {"yes_no": "yes_no", "sex": "sexes", "oocyte_class": "oocyte_classes"}
_MEANINGS_OF_SIGNS = {
    "yes_no": {**dict.fromkeys(("1", "1.0", "✓", "✔"), "yes"), **dict.fromkeys(("0", "0.0"), "no")},
    "sex": {"♀": "F", "♂": "M", "?": UNSEXED, "-": UNSEXED},
}
# Only a screening is passed or failed. In a column such as "mature", these words could mean either.
_SCREENINGS = ("passed_histology", "passed_whole_mount")
_OUTCOMES = {"pass": "yes", "passed": "yes", "fail": "no", "failed": "no"}
# Follows a sign such as ♀ to choose its style.
_VARIATION_SELECTORS = "\ufe0e\ufe0f"

# What stands for a missing value, in any case, in a column that is not text.
MISSING = {"na", "n/a", "#n/a", "n.a.", "nan", "null", "<na>", "nat", "."}
# In a text column these mean missing too, as programs write them. Other spellings are more likely names.
MISSING_TEXT = {"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"}
# Such as "day 1", "día 1", "D1", "J1" or "1 day", in lower case and without accents.
_AGE_IN_DAYS = re.compile(r"(?:day|dia|jour|d|j)[ _-]?(\d)|(\d) ?(?:days?|dias?|jours?|d|j)")
# Stratum 1 is the area with eggs.
_STRATA_IN_WORDS = {
    **dict.fromkeys(("positive", "positivo", "positiva", "positif"), 1.0),
    **dict.fromkeys(("negative", "negativo", "negativa", "negatif"), 0.0),
}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# A spreadsheet runs text that begins with one of these signs, unless an apostrophe comes first.
# The same apostrophe keeps the text NA from being read as missing.
_NEEDS_APOSTROPHE = re.compile(rf"'*([=+\-@]|({'|'.join(map(re.escape, MISSING_TEXT))})$)")


def parse_cell(text: str, column: Column, zone: tzinfo, decimal_mark: str = ".") -> Value:
    """Return the value of a cell, or None if it is blank.

    `zone` applies to a time that has no offset. Raises ValueError with a message that says what is wrong.
    """
    text = text.strip()
    if is_missing(text, column):
        if column.required:
            raise ValueError(VALUE_REQUIRED())
        return None
    if column.kind == "text":
        has_protecting_apostrophe = text[0] == "'" and _NEEDS_APOSTROPHE.match(text)
        return column_text(text[1:] if has_protecting_apostrophe else text, column)
    if column.kind == "time":
        return parse_time(text, zone)
    if column.kind in _VOCABULARY_GROUPS:
        return _parse_word(text, column)
    if column.kind == "pof":
        return _parse_pof_age(text, column, decimal_mark)
    if column.kind == "degrees":
        return parse_degrees(text, column, decimal_mark)
    if column.name == "stratum" and vocabulary.without_accents(text) in _STRATA_IN_WORDS:
        return _STRATA_IN_WORDS[vocabulary.without_accents(text)]
    return parse_number(text, column, decimal_mark)


def is_missing(text: str, column: Column) -> bool:
    """Whether a cell's text stands for a missing value. An identifier is missing only if it is blank."""
    if column.kind == "text":
        return not text or (text in MISSING_TEXT and not column.required)
    lower_text = text.casefold()
    return not text or lower_text in MISSING or lower_text in vocabulary.missing_words()


def column_text(text: str, column: Column) -> str:
    """Return the text unchanged if this text column may hold it. Raises ValueError if not."""
    if column.by_length:
        points_by_length(text, column.low, column.high, rising=column.by_length == "rising")
    return parse_text(text, column.longest)


def parse_text(text: str, longest: int = IDENTIFIER_LENGTH) -> str:
    """Return the text unchanged if it is one line of at most `longest` characters. Raises ValueError if not."""
    if len(text) > longest:
        raise ValueError(TOO_LONG(text=quoted(text), count=longest))
    if _CONTROL_CHARACTERS.search(text):
        raise ValueError(CONTROL_CHARACTER(text=quoted(text)))
    return text


def word_meaning(text: str, column: Column) -> str | None:
    """Return what a word or a sign means in a column of sexes, of yes and no, or of oocyte classes, or None."""
    sign_meaning = _MEANINGS_OF_SIGNS.get(column.kind, {}).get(text.rstrip(_VARIATION_SELECTORS))
    word = vocabulary.folded_word(text)
    outcome = _OUTCOMES.get(word) if column.name in _SCREENINGS else None
    return sign_meaning or outcome or vocabulary.meanings(_VOCABULARY_GROUPS[column.kind]).get(word)


def _parse_word(text: str, column: Column) -> str | bool:
    meaning = word_meaning(text, column)
    # Only the reader of a whole file makes an unsexed fish blank, because it can say that it has done so.
    if meaning is None or meaning == UNSEXED:
        raise ValueError(_NOT_A_KNOWN_WORD[column.kind](text=quoted(text)))
    return meaning == "yes" if column.kind == "yes_no" else meaning


def _parse_pof_age(text: str, column: Column, decimal_mark: str) -> str:
    """Return "none" for a female with no postovulatory follicles (POFs), or else their age in days, as text."""
    if vocabulary.folded_word(text) in vocabulary.words("no_pof"):
        return "none"
    in_words = _AGE_IN_DAYS.fullmatch(vocabulary.without_accents(text))
    days = (in_words[1] or in_words[2]) if in_words else text
    try:
        return str(int(parse_number(days, column, decimal_mark)))
    except ValueError:
        raise ValueError(NOT_A_POF_AGE(text=quoted(text))) from None


def format_value(value: Value | int) -> str:
    """Return the text that `parse_cell` reads back as this value. It is for files, and so is never translated."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        has_seconds = value.second or value.microsecond
        return value.isoformat(" ", "auto" if has_seconds else "minutes")
    if isinstance(value, str):
        return value
    return repr(float(value)).removesuffix(".0")


def format_cell(value: Value | int) -> str:
    """Return `format_value`, with an apostrophe before text that a spreadsheet would take for a formula or a blank."""
    if isinstance(value, str) and _NEEDS_APOSTROPHE.match(value):
        return f"'{value}"
    return format_value(value)
