"""A mapping, which says how the columns of some files become records, and the TOML document that stores it.

The dataclasses are what the program builds and edits. They may hold anything that a user's file does, such as a
heading with a control character. The pydantic models below them define what a stored document may hold.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Annotated, Any

import tomli_w
from pydantic import AfterValidator, BeforeValidator, Field

from epmsite.text import gettext_lazy
from surveys.domain.cells import parse_text
from surveys.domain.key_rules import (
    EMPTY_LIST_IF_FALSE,
    EMPTY_TABLE_IF_FALSE,
    Flag,
    NumberBetween,
    OneOf,
    Scalars,
    TextsUpTo,
    TextUpTo,
)
from surveys.domain.units import unit_named
from surveys.domain.validation import REQUIRED, KeyFault, TomlModel, validate_document
from surveys.files.mapping.answers import validate_answers
from surveys.files.mapping.layouts import CRUISE_DATES, HOLDS_CHOICES, LOOKUP, SKIP

MAX_RULE_LENGTH = 500
_MAX_ROW_OR_COLUMN = 10_000

# What to do when two rows of one file have the same identifier.
REFUSE_REPEATS = "refuse"
KEEP_FIRST = "first"
ADD_COUNTS = "add"
NUMBER_REPEATS = "number"
REPEATS_CHOICES: dict[str, str] = {
    REFUSE_REPEATS: gettext_lazy("Report it"),
    KEEP_FIRST: gettext_lazy("Keep the details from the first row"),
    ADD_COUNTS: gettext_lazy("Add up the counts"),
    NUMBER_REPEATS: gettext_lazy("Number the repeats, such as 12 (2)"),
}


@dataclass(frozen=True)
class Rule:
    """Where one field gets its value from."""

    # A [column], a fixed value, or a formula of columns. A bar separates alternatives: the first with a value is used.
    source: str
    # The unit that the file uses, if it is not the field's own.
    unit: str = ""
    # What the file's codes mean, such as "1=M, 2=F, 3=". A star stands for every other value.
    codes: str = ""

    @classmethod
    def for_column(cls, heading: str, unit: str = "") -> "Rule":
        """Return the rule that reads the column with this heading."""
        return cls(f"[{heading}]", unit)

    def document(self) -> str | dict[str, Any]:
        """Return the rule as a mapping document holds it: as a table, or as text if it has only a source."""
        if self.unit or self.codes:
            return _without_empty_values(asdict(self))
        return self.source


@dataclass
class Part:
    """The mapping of one file or sheet."""

    # What its rows are: a key of HOLDS_CHOICES.
    holds: str
    # The rule for each field, by the field's name.
    rules: dict[str, Rule] = field(default_factory=dict)
    # A filter for each of some headings. See `filters.compile_filter`.
    keep: dict[str, str] = field(default_factory=dict)
    # A key of REPEATS_CHOICES.
    repeats: str = REFUSE_REPEATS
    # Tows with the same value under this heading share one station area.
    share_by: str = ""
    # For a lookup table: the heading of its key column, and the heading in the other files that refers to it.
    key: str = ""
    matches: str = ""
    # Counted from 1. It is 0 if there is no header, and None if the header is to be detected.
    header_row: int | None = None
    # The headings that tell this file from others.
    recognise: list[str] = field(default_factory=list)
    # For a file whose columns go by position and not by heading, the number of its columns.
    width: int | None = None
    # The headings that name the mapping's species, such as Mac1. Their counts are never stored as another species.
    species_columns: list[str] = field(default_factory=list)
    # Whether to ask about an unread column that may be a needed one. A part that EPM made from the headings does.
    # One that a person wrote leaves its columns out on purpose.
    ask_about_unread: bool = False
    # For a file that has columns for several species, the rules of each, by the species' key. `rules` includes those
    # of one of them. See `species_columns.for_species`.
    by_species: dict[str, dict[str, Rule]] = field(default_factory=dict)
    # The order of day and month in this file, unless a reading setting gives another.
    date_order: str = ""

    @property
    def species_in_rules(self) -> str | None:
        """The key in `by_species` that has most of its rules in use, or None if no one key has."""
        counts = {
            key: sum(self.rules.get(name) == rule for name, rule in rules.items())
            for key, rules in self.by_species.items()
        }
        most = max(counts.values(), default=0)
        keys = [key for key, count in counts.items() if count == most]
        return keys[0] if most and len(keys) == 1 else None

    @property
    def needs_a_cruise(self) -> bool:
        """Whether its rows make a cruise. A grid and a list of dates only add to the cruises of other files."""
        return self.has_records and self.holds not in ("grid", CRUISE_DATES)

    @property
    def has_records(self) -> bool:
        """Whether its rows become records. Those of a lookup table and of a skipped file do not."""
        return self.holds not in (LOOKUP, SKIP)

    def document(self) -> dict[str, Any]:
        """Return the part as a [[file]] table of a mapping document."""
        table = asdict(self)
        del table["rules"]
        table["ask_about_unread"] = self.ask_about_unread or None
        table["columns"] = _rules_document(self.rules)
        table["by_species"] = {key: _rules_document(rules) for key, rules in self.by_species.items()}
        return _without_empty_values(table)


@dataclass
class FileMapping:
    """The mapping of all the files of one import, or of all the kinds of file in one format."""

    name: str = ""
    note: str = ""
    # The species and time zone that are suggested for a new cruise.
    species: str = ""
    timezone: str = ""
    parts: list[Part] = field(default_factory=list)
    # Reading settings, such as date_order.
    reading: dict[str, str] = field(default_factory=dict)

    def document(self) -> dict[str, Any]:
        """Return the mapping as data for TOML or JSON, which `parse_mapping` reads."""
        document = asdict(self)
        del document["parts"]
        document["file"] = [part.document() for part in self.parts]
        return _without_empty_values(document)

    def toml(self) -> str:
        """Return the text of a mapping file."""
        return tomli_w.dumps(self.document())


def _rules_document(rules: Mapping[str, Rule]) -> dict[str, Any]:
    return {name: rule.document() for name, rule in rules.items()}


def _without_empty_values(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value not in (None, "", [], {})}


_Text = Annotated[str, TextUpTo(MAX_RULE_LENGTH)]
_Position = Annotated[float | None, NumberBetween(0, _MAX_ROW_OR_COLUMN)]


class _RuleTable(TomlModel):
    """One entry of [file.columns]."""

    source: _Text
    unit: _Text = ""
    codes: _Text = ""


def _expand_short_rule(rule: object) -> object:
    """Return a rule as a table, if it was written as only its source."""
    if isinstance(rule, dict):
        return rule
    if rule is None or (isinstance(rule, str) and not rule.strip()):
        raise KeyFault(REQUIRED)
    if not isinstance(rule, str):
        raise TextUpTo(MAX_RULE_LENGTH).fault(rule)
    # Checked here, so that a fault names the key as the user wrote it, without ".source".
    return {"source": parse_text(rule.strip(), MAX_RULE_LENGTH)}


_RuleOrSource = Annotated[_RuleTable, BeforeValidator(_expand_short_rule)]


def _rules_of(columns: Mapping[str, _RuleTable]) -> dict[str, Rule]:
    """Return the rules. A unit may be spelt as in a heading: "m2" is m²."""
    return {name: Rule(rule.source, unit_named(rule.unit) or rule.unit, rule.codes) for name, rule in columns.items()}


class _FileTable(TomlModel):
    """One [[file]] table. `Part` describes its keys."""

    holds: Annotated[str, OneOf(HOLDS_CHOICES)]
    columns: Annotated[dict[str, _RuleOrSource], EMPTY_TABLE_IF_FALSE] = Field(default_factory=dict)
    keep: Scalars
    repeats: Annotated[str, OneOf(REPEATS_CHOICES)] = REFUSE_REPEATS
    share_by: _Text = ""
    key: _Text = ""
    matches: _Text = ""
    header_row: _Position = None
    recognise: Annotated[tuple[str, ...], TextsUpTo(MAX_RULE_LENGTH)] = ()
    width: _Position = None
    species_columns: Annotated[tuple[str, ...], TextsUpTo(MAX_RULE_LENGTH)] = ()
    ask_about_unread: Flag = False
    by_species: dict[str, dict[str, _RuleOrSource]] = Field(default_factory=dict)
    date_order: Annotated[str, OneOf(("day_first", "month_first"))] = ""

    def to_part(self, species_key: str) -> Part:
        """Return the part that this table describes. If `columns` has no species' fields, it gets this species'."""
        rules = _rules_of(self.columns)
        by_species = {key: _rules_of(columns) for key, columns in self.by_species.items()}
        if by_species and all(rules.keys().isdisjoint(own_rules) for own_rules in by_species.values()):
            rules |= by_species.get(species_key) or next(iter(by_species.values()))
        return Part(
            holds=self.holds,
            rules=rules,
            by_species=by_species,
            date_order=self.date_order,
            keep={heading: str(values) for heading, values in self.keep.items()},
            repeats=self.repeats,
            share_by=self.share_by,
            key=self.key,
            matches=self.matches,
            header_row=None if self.header_row is None else int(self.header_row),
            recognise=list(self.recognise),
            width=None if self.width is None else int(self.width),
            species_columns=list(self.species_columns),
            ask_about_unread=self.ask_about_unread,
        )


class _MappingDocument(TomlModel):
    """A whole mapping file. `FileMapping` describes its keys."""

    name: _Text = ""
    note: _Text = ""
    species: _Text = ""
    timezone: _Text = ""
    reading: Annotated[Scalars, AfterValidator(validate_answers)]
    file: Annotated[list[_FileTable], EMPTY_LIST_IF_FALSE] = Field(default_factory=list)


def parse_mapping(document: Mapping[str, Any], file: str) -> FileMapping:
    """Return the mapping in a TOML or JSON document.

    Raises CruiseFileError with a problem for each bad key. `file` is what those problems call the document.
    """
    valid = validate_document(_MappingDocument, document, file)
    return FileMapping(
        name=valid.name,
        note=valid.note,
        species=valid.species,
        timezone=valid.timezone,
        parts=[table.to_part(valid.species) for table in valid.file],
        reading={name: str(answer) for name, answer in valid.reading.items()},
    )
