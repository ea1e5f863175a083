"""What describes a column and a table. The columns and tables themselves are declared in `columns`."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from epmsite.text import LazyMessage, Message, as_message, gettext_lazy, message_type
from surveys.domain.vocabulary import folded
from surveys.domain.wording import record_title

Kind = Literal["text", "number", "whole", "degrees", "time", "yes_no", "sex", "pof", "oocyte_class"]
# The values of a table's key columns, which identify one record.
RecordKey: TypeAlias = tuple[Any, ...]

IDENTIFIER_LENGTH = 64
NOTE_LENGTH = 500

_HEADING = message_type("column.heading", "{label} ({unit})")
_RANGE = message_type("column.range", "from {low} to {high}")
_RANGE_ABOVE = message_type("column.range_above", "above {low} and at most {high}")
_WITH_UNIT = message_type("column.with_unit", "{number} {unit}")
# The units that are words. The others are symbols, which are the same in every language.
_UNIT_LABELS = {
    "days": gettext_lazy("days"),
    "eggs": gettext_lazy("eggs"),
    "eggs/min": gettext_lazy("eggs/min"),
    "fish": gettext_lazy("fish"),
    "years": gettext_lazy("years"),
}


@dataclass(frozen=True)
class Column:
    """One column of a table: its name in files, its label on pages, and the values that it may hold.

    `label`, `heading` and `range_text` are lazy. `str`, an f-string and a template give them in the reader's language.
    Anything else, such as `normalised_heading`, sees the English, so matching a file never depends on who reads it.
    """

    name: str
    label: str
    kind: Kind = "number"
    # In English, because files and mappings name it. Show `unit_label`.
    unit: str = ""
    low: float = 0
    high: float = 1e9
    # Whether `low` itself is refused.
    above_low: bool = False
    required: bool = False
    # Other headings that a file may give it.
    aliases: tuple[str, ...] = ()
    # The most characters that a text may have.
    longest: int = IDENTIFIER_LENGTH
    # For text that lists values by larval length, each from `low` to `high`: whether they must rise with the length.
    by_length: Literal["", "any", "rising"] = ""

    @property
    def unit_label(self) -> str:
        """The unit as a reader sees it."""
        return _UNIT_LABELS.get(self.unit, self.unit)

    @property
    def heading(self) -> str:
        """The label with its unit, such as "Weight (g)"."""
        return LazyMessage.of(self.heading_message) if self.unit else self.label

    @property
    def label_message(self) -> Message:
        """The label as a value for a message that is stored."""
        return as_message(self.label)

    @property
    def heading_message(self) -> Message:
        """The heading as a value for a message that is stored."""
        if not self.unit:
            return self.label_message
        return _HEADING(label=self.label_message, unit=self.unit_label)

    @property
    def low_text(self) -> str:
        """The lower limit, as it is shown."""
        return f"{self.low:,.10g}"

    @property
    def high_with_unit(self) -> Message:
        """The upper limit with its unit, such as "11,000 m"."""
        number = f"{self.high:,.10g}"
        return _WITH_UNIT(number=number, unit=self.unit_label) if self.unit else as_message(number)

    @property
    def range_text(self) -> str:
        """The valid values as a label, such as "from 0 to 90 °"."""
        pattern = _RANGE_ABOVE if self.above_low else _RANGE
        return LazyMessage.of(pattern(low=self.low_text, high=self.high_with_unit))


@dataclass(frozen=True)
class Table:
    """One of a cruise's tables. `table[name]` is its column of that name."""

    name: str
    columns: tuple[Column, ...]
    # The names of the columns that identify a record.
    key: tuple[str, ...]
    # What one record is called, such as "Tow".
    label: str = ""

    @property
    def file(self) -> str:
        """The name of its file in a cruise folder."""
        return f"{self.name}.csv"

    @property
    def names(self) -> list[str]:
        """The names of its columns, in order."""
        return [column.name for column in self.columns]

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    def key_of(self, row: Mapping[str, Any]) -> RecordKey:
        """Return the key of a row. Ovary samples have no key of their own, and go by the key of their fish."""
        key_names = self.key or ("trawl", "fish")
        return tuple(species_key(row.get(name) or "") if name == "species" else row.get(name) for name in key_names)

    def record_title(self, key: RecordKey) -> Message:
        """Return the title of the record with this key, such as "Tow 12" or "Trawl 1, fish 3"."""
        return record_title(self.name, key)


def normalised_heading(heading: str) -> str:
    """Return a heading without case, accents, spacing or punctuation. A lazy label gives its English."""
    return folded(heading)


def species_key(name: str) -> str:
    """Return the key of a species' name. Spellings that differ only in case and punctuation have the same key."""
    letters = re.sub(r"[^\w\s-]", "", unicodedata.normalize("NFKC", name).lower())
    return re.sub(r"[-\s]+", "-", letters).strip("-_")[:IDENTIFIER_LENGTH]
