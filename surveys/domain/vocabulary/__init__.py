"""The words that laboratories write in their files, in English, Spanish, Portuguese and French.

Each language has a TOML file here, and en.toml explains its tables. A file is read in all the languages at once,
whatever the language of its reader. Every word is returned `folded`, so fold a text before looking it up.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "es", "pt", "fr")

# The headings under this name apply to every table that has the field.
_ANY_TABLE = "any"
# In a phrase, this stands for any of the language's words for a number or a code.
_NUMBER_SIGN = "#"
_NOT_A_LETTER_OR_DIGIT = re.compile(r"[\W_]+")
_WORD_SEPARATORS = re.compile(r"(?<=[a-z])(?:[\s_-]+|\.$)")
_BETWEEN_WORDS = re.compile(r"[\s']+")


def without_accents(text: str) -> str:
    """Return a text in lower case and without accents, with plain spaces for narrow and non-breaking ones."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold().replace("œ", "oe")
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def folded(text: str) -> str:
    """Return a text without case, accents, spacing or punctuation: "Nº Estación" gives "noestacion"."""
    return _NOT_A_LETTER_OR_DIGIT.sub("", without_accents(text))


def folded_word(text: str) -> str:
    """Return a cell's word like `folded`, but with the signs that change its meaning: "F?" is not "F"."""
    return _WORD_SEPARATORS.sub("", without_accents(text))


@cache
def headings(table: str, field: str) -> frozenset[str]:
    """Return the headings that mean the same as a field's English label. They name no unit."""
    return _phrases("headings", _ANY_TABLE, field) | _phrases("headings", table, field)


@cache
def usual_headings(table: str, field: str) -> frozenset[str]:
    """Return the headings that mean a field, unless the other columns or the values speak against it."""
    return _phrases("usual_headings", _ANY_TABLE, field) | _phrases("usual_headings", table, field)


@cache
def likely_headings(table: str, field: str) -> frozenset[str]:
    """Return the headings that often mean a field, but may mean something else. They name no unit."""
    return _phrases("likely_headings", _ANY_TABLE, field) | _phrases("likely_headings", table, field)


@cache
def words(name: str) -> frozenset[str]:
    """Return the words for one thing, such as "total". The [words] table of en.toml lists the things."""
    return _phrases("words", name)


@cache
def meanings(group: str) -> Mapping[str, str]:
    """Return what each word of a group means. The groups are such tables of en.toml as "tables" and "sexes"."""
    names = dict.fromkeys(name for language in _languages() for name in language.get(group, {}))
    return {word: name for name in names for word in _phrases(group, name)}


@cache
def missing_words() -> frozenset[str]:
    """Return what stands for a missing value, in lower case. These keep their punctuation, unlike other words."""
    spellings = [word for language in _languages() for word in language["missing"]]
    return frozenset((*spellings, *map(without_accents, spellings)))


@lru_cache(maxsize=256)
def month_number(name: str) -> int | None:
    """Return the month that a name or its first three or more letters stand for, or None if not exactly one."""
    start = folded(name)
    numbers = {
        number
        for language in _languages()
        for number, spellings in enumerate(language["months"], 1)
        if any(folded(spelling).startswith(start) for spelling in spellings.split())
    }
    return numbers.pop() if len(start) >= 3 and len(numbers) == 1 else None


@cache
def _languages() -> list[dict[str, Any]]:
    folder = Path(__file__).parent
    return [tomllib.loads((folder / f"{code}.toml").read_text(encoding="utf-8")) for code in LANGUAGES]


def _phrases(*keys: str) -> frozenset[str]:
    """Return every spelling, in every language, of the phrases under these nested keys."""
    spellings: set[str] = set()
    for language in _languages():
        table = language
        for key in keys[:-1]:
            table = table.get(key, {})
        for phrase in _with_number_words(table.get(keys[-1], ()), language["number_words"]):
            main_words = [word for word in _BETWEEN_WORDS.split(phrase) if word not in language["small_words"]]
            spellings |= {folded(phrase), folded("".join(main_words))}
    return frozenset(spellings - {""})


def _with_number_words(phrases: Iterable[str], number_words: list[str]) -> Iterator[str]:
    for phrase in phrases:
        if _NUMBER_SIGN in phrase:
            yield from (phrase.replace(_NUMBER_SIGN, word) for word in (*number_words, ""))
        else:
            yield phrase
