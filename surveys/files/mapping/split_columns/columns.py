"""A sheet's columns, with their headings split into words."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from surveys.domain import vocabulary
from surveys.domain.cells import MISSING
from surveys.files.mapping.headings import Sheet, without_repeat_suffix

# The two ends of a haul or a sample, as the vocabulary calls them.
START = "start"
STOP = "stop"

_CELLS_SAMPLED = 200
# A column is of one kind even if a few of its cells are slips or codes.
_MIN_SHARE_ALIKE = 0.8
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
_BRACKETS = re.compile(r"\([^()]*\)")
_WORD = re.compile(r"[a-z]+|\d+")
_WHOLE_NUMBER = re.compile(r"[-+−]?\d{1,3}([.,]0*)?\s*[°º'′’]?", re.ASCII)


@dataclass(frozen=True)
class SheetColumn:
    """One column of a sheet."""

    sheet: Sheet
    index: int

    @property
    def heading(self) -> str:
        """The heading as the file wrote it, or "" if it has none."""
        heading = self.sheet.headings[self.index]
        return "" if heading in self.sheet.unnamed else without_repeat_suffix(heading)

    @property
    def unit(self) -> str:
        """The cell in the row of units."""
        return self.sheet.units[self.index]

    @property
    def reference(self) -> str:
        """The column as a formula names it."""
        return f"[{self.sheet.headings[self.index]}]"

    @property
    def previous(self) -> "SheetColumn | None":
        """The column on its left."""
        return SheetColumn(self.sheet, self.index - 1) if self.index else None

    @property
    def continues_previous(self) -> bool:
        """Whether it has no heading, or shares that of the column on its left, as under a merged cell."""
        previous = self.previous
        if not previous or self.heading not in ("", previous.heading):
            return False
        # A column that was copied with its heading is only a repeat.
        return not self.heading or self.cells != previous.cells

    @cached_property
    def cells(self) -> list[str]:
        """Some different cells from the top of the column, without those that stand for a missing value."""
        examples = self.sheet.examples(self.sheet.headings[self.index], _CELLS_SAMPLED)
        missing = MISSING | vocabulary.missing_words()
        return [cell for cell in examples if cell.casefold() not in missing and cell != self.heading]

    @cached_property
    def end(self) -> str:
        """START or STOP if the heading says which end of a haul it is about, or else ""."""
        words = words_of(self.heading)
        return next((end for end in (START, STOP) if not vocabulary.words(end).isdisjoint(words)), "")

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Return whether the column has cells, and nearly all of them pass a test."""
        return bool(self.cells) and sum(1 for cell in self.cells if test(cell)) >= _MIN_SHARE_ALIKE * len(self.cells)

    def has_whole_numbers(self) -> bool:
        """Return whether the column holds whole numbers of up to three digits."""
        return self.mostly(_WHOLE_NUMBER.fullmatch)


def columns_of(sheet: Sheet) -> list[SheetColumn]:
    """Return the columns of a sheet, from left to right."""
    return [SheetColumn(sheet, index) for index in range(len(sheet.headings))]


def words_of(text: str) -> list[str]:
    """Return the words and numbers of a heading such as "StartTime" or "Hora de inicio", without the small words."""
    words = _WORD.findall(vocabulary.without_accents(_CAMEL_CASE.sub(" ", text)))
    return [word for word in words if word not in ("de", "del", "da", "do", "du", "of")]


def without_brackets(text: str) -> str:
    """Return a heading without what it says in brackets."""
    return _BRACKETS.sub(" ", text)


def without_ends(words: Sequence[str]) -> list[str]:
    """Return words without those for the start or the stop."""
    return [word for word in words if word not in vocabulary.words(START) and word not in vocabulary.words(STOP)]


def for_end(columns: Sequence[SheetColumn], end: str) -> list[SheetColumn]:
    """Return the columns about one end of a haul. Those that name no end count for the start, and come first."""
    if end == STOP:
        return [column for column in columns if column.end == STOP]
    return sorted((column for column in columns if column.end != STOP), key=lambda column: column.end)
