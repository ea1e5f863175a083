"""What every notation is."""

from collections.abc import Iterator
from typing import Protocol

from epmsite.text import Message
from surveys.domain.cells import Value


class Notation(Protocol):
    """The way in which one column is written."""

    def read(self, text: str) -> Value:
        """Return the value of a text that is not blank. Raises ValueError, or AmbiguousError to ask a question."""

    def notes(self) -> Iterator[Message]:
        """Yield a note for each thing that was inferred or is in doubt. Call this after reading the column."""
