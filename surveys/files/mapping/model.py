"""A mapping: how the columns of some files become records. It is saved as TOML."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import tomli_w

from surveys.domain.keys import Keys
from surveys.domain.questions import parse_answer
from surveys.files.mapping.layouts import HOLDINGS

LONGEST_RULE = 500
REPEATS = {
    "refuse": "Report it",
    "first": "Keep the first row's details",
    "add": "Add up the counts",
    "number": "Number the repeats, as 12 (2)",
}


@dataclass(frozen=True)
class Rule:
    # [A column], a fixed value, or a formula of columns. A bar parts alternatives; the first with a value is taken.
    source: str
    unit: str = ""
    # As "1=M, 2=F, 3=". A star stands for every other value.
    codes: str = ""


@dataclass
class Part:
    """The mapping of one file or sheet."""

    holds: str
    rules: dict[str, Rule] = field(default_factory=dict)
    # Column -> the values of the rows to keep, with commas between them. "not" before them turns that round.
    keep: dict[str, str] = field(default_factory=dict)
    repeats: str = "refuse"
    # Tows with the same value here share one station area.
    share_by: str = ""
    # Of a lookup table: its own column, and the other files' column that names its rows.
    key: str = ""
    matches: str = ""
    header_row: int | None = None
    # The headings that tell this file from others. For one with no header, the number of its columns.
    recognise: list[str] = field(default_factory=list)
    width: int | None = None


@dataclass
class FileMapping:
    name: str = ""
    note: str = ""
    # Suggestions for a new cruise.
    species: str = ""
    timezone: str = ""
    parts: list[Part] = field(default_factory=list)
    reading: dict[str, str] = field(default_factory=dict)

    def document(self) -> dict[str, Any]:
        files = []
        for part in self.parts:
            columns = {
                name: _filled(asdict(rule)) if rule.unit or rule.codes else rule.source
                for name, rule in part.rules.items()
            }
            files.append(_filled(vars(part) | {"rules": None, "columns": columns}))
        return _filled(vars(self) | {"parts": None, "file": files})

    def toml(self) -> str:
        return tomli_w.dumps(self.document())


def _filled(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "", [], {})}


def parse_mapping(document: Mapping[str, Any], file: str) -> FileMapping:
    """Raises CruiseFileError, naming each bad key."""
    keys = Keys(document, file)
    texts = {name: keys.text(name, longest=LONGEST_RULE) for name in ("name", "note", "species", "timezone")}
    reading = {}
    for name, value in keys.scalars("reading").items():
        try:
            reading[name] = parse_answer(name, value)
        except ValueError as error:
            keys.fail(f"reading.{name}", str(error))
    parts = [_parse_part(table) for table in keys.tables("file")]
    keys.finish()
    return FileMapping(**texts, parts=parts, reading=reading)


def _parse_part(keys: Keys) -> Part:
    columns, rules = keys.table("columns"), {}
    for name, value in columns.document.items():
        if isinstance(value, dict):
            rule = columns.table(name)
            rules[name] = Rule(*(rule.text(key, key == "source", LONGEST_RULE) for key in ("source", "unit", "codes")))
        else:
            rules[name] = Rule(columns.text(name, True, LONGEST_RULE))
    header_row, width = (keys.number(name, 0, 10_000) for name in ("header_row", "width"))
    return Part(
        holds=keys.choice("holds", tuple(HOLDINGS)),
        rules=rules,
        keep={name: str(values) for name, values in keys.scalars("keep").items()},
        repeats=keys.choice("repeats", tuple(REPEATS), "refuse"),
        share_by=keys.text("share_by", longest=LONGEST_RULE),
        key=keys.text("key", longest=LONGEST_RULE),
        matches=keys.text("matches", longest=LONGEST_RULE),
        header_row=None if header_row is None else int(header_row),
        recognise=list(keys.texts("recognise", LONGEST_RULE)),
        width=None if width is None else int(width),
    )
