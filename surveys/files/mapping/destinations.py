"""The cruises that a reading can add to, apart from those that its own rows make."""

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import Message
from surveys.domain.problems import Problem
from surveys.domain.species import Species
from surveys.files.mapping.drafts import Draft, Key


class Position(NamedTuple):
    """Where a tow was made."""

    latitude: float
    longitude: float


class StoredCruise(NamedTuple):
    """What a file of dates or a grid needs to know about a stored cruise."""

    code: str
    species: Species
    timezone: str
    tow_positions: Sequence[Position]
    # The keys of the cells of its grid.
    cells: Set[Key]

    def empty_draft(self) -> Draft:
        """Return a draft that would add nothing to the cruise."""
        return Draft(self.code, self.species, {"timezone": self.timezone})


@dataclass(frozen=True)
class Destinations:
    """Where the rows that make no cruise of their own may go. By default there is nowhere."""

    # Returns the stored cruise that has a code, if there is one.
    stored_cruise: Callable[[str], StoredCruise | None] = lambda code: None
    # Returns the codes of the unlocked cruises of a species that have no grid.
    codes_without_grid: Callable[[Species], Iterable[str]] = lambda species: ()
    # The cruise of the records that name none, unless the other files name exactly one.
    default_code: str = ""


class CruiseNote(Problem):
    """A note that concerns only some of the cruises of a reading."""

    # None if it concerns them all.
    codes: frozenset[str] | None

    def __init__(self, file: str, message: Message, codes: Iterable[str] | None, column: str | None = None) -> None:
        super().__init__(file, message, column=column)
        vars(self)["codes"] = None if codes is None else frozenset(codes)

    def concerns(self, code: str) -> bool:
        """Return whether the note is about the cruise with this code."""
        return self.codes is None or code in self.codes
