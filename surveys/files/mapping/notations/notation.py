"""What every notation is, and what it is chosen from."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from epmsite.text import Message, message_type
from surveys.domain.cells import Value
from surveys.domain.table_types import Column
from surveys.files.mapping.answers import Answers

JOINED_UNNAMED = message_type(
    "import.joined_unnamed", "A column with no heading of its own was read as a part of the column on its left."
)


class Notation(Protocol):
    """The way in which one column is written."""

    def read(self, text: str) -> Value:
        """Return the value of a text, which may be blank. Raises ValueError, or AmbiguousError to ask a question."""

    def notes(self) -> Iterator[Message]:
        """Yield a note for each thing that was inferred or is in doubt. Call this after reading the column."""


@dataclass(frozen=True)
class WholeColumn:
    """All that a sheet holds for one field."""

    column: Column
    # How many rows have each text. Blanks are not counted.
    texts: Counter[str]
    # The headings that the field is read from, each followed by its cell in the row of units, in lower case.
    label: str
    # The unit of the field's rule.
    unit: str
    answers: Answers
    # How the names of this table's reading settings begin: "tow", "trawl" or "cufes". Other tables have "".
    subject: str
    is_spreadsheet: bool
    # How many rows have only some of the cells that the field is joined from.
    incomplete_count: int
    # Whether it is joined from a named column and one with no heading of its own.
    has_unnamed_part: bool
