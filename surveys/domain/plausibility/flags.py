"""What a plausibility check is, and what it finds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from epmsite.text import Message
from surveys.domain.table_types import RecordKey
from surveys.domain.wording import record_title

if TYPE_CHECKING:
    from surveys.domain.plausibility.survey import Survey


class Severity(StrEnum):
    """How sure a flag is. An entry form refuses what is impossible, and asks about what is doubtful."""

    IMPOSSIBLE = "impossible"
    DOUBTFUL = "doubtful"


@dataclass(frozen=True)
class Flag:
    """Something that is probably a mistake, in one record or in a whole column."""

    table: str
    # None if the flag is about a whole column, or the whole cruise.
    key: RecordKey | None
    # The columns that may hold the mistake, the most likely first.
    columns: tuple[str, ...]
    # Whole sentences. They name the column, but not the record that `key` identifies.
    message: Message
    # The recorded values at fault, as JSON data. An acceptance holds for as long as these stay the same, so changing
    # their shape reopens every finding that users have accepted.
    values: object = None
    severity: Severity = Severity.DOUBTFUL
    # False if the mistake could hardly change an estimate, which then does not warn of it.
    affects_estimate: bool = True
    # For whole columns: whether their values cannot be trusted, so that the later checks say no more of them.
    spoils_columns: bool = False
    # The key of the check. It is filled in when the check is run.
    check: str = ""

    @property
    def subject(self) -> Message | None:
        """The title of the record, such as "Tow 12"."""
        return None if self.key is None else record_title(self.table, self.key)


@dataclass(frozen=True)
class Check:
    """One plausibility check."""

    # Part of the digest of each stored acceptance, so it must not change.
    key: str
    # The heading of its flags.
    title: str
    # One sentence for a manager, for when an estimate warns of its flags.
    summary: str
    find: "Callable[[Survey], Iterable[Flag]]"
    # The tables whose records it judges as they are entered. Empty if it needs a finished cruise.
    at_entry: tuple[str, ...] = ()
    # The code of its warning in an estimate, where that is not the key.
    released_code: str = ""
    # The words of that warning for several records, if it has its own. They take `count` and `names`.
    released_warning: Callable[..., Message] | None = None
    # Whether to drop its flag on a value that an earlier check has flagged.
    yields_to_earlier: bool = True

    @property
    def warning_code(self) -> str:
        """The code of its warning in an estimate."""
        return self.released_code or self.key
