"""A cruise's records as some files give them. They may be the whole cruise, or additions to a stored one."""

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass, field
from typing import Any

from surveys.domain.columns import Table
from surveys.domain.cruise import HEADER_FIELDS, CruiseTables, Row
from surveys.domain.species import Species

Key = tuple[Any, ...]
# A file's name, and a row's number in it.
Origin = tuple[str, int]


@dataclass
class Draft:
    code: str
    species: Species
    # Those of HEADER_FIELDS that were given.
    header: dict[str, Any]
    # Table -> key -> the values that are not blank. An ovary sample's key ends in its number.
    tables: dict[str, dict[Key, Row]] = field(default_factory=lambda: defaultdict(dict))
    origins: dict[str, dict[Key, Origin]] = field(default_factory=lambda: defaultdict(dict))
    # Table -> the columns that the files have, blank or not.
    columns: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def new_rows(self, table: Table, stored: Set[Key] = frozenset()) -> list[Row]:
        """Those that are not stored yet, with their defaults."""
        records = self.tables[table.name]
        rows = [row for key, row in records.items() if (key if table.key else key[:2]) not in stored]
        if table.name == "tows":
            # Where some tows have a fraction, a blank one is unknown and not 1.
            whole = not any("fraction_sorted" in row for row in records.values())
            for row in (row for row in rows if whole and any(map(_is_count, row))):
                row["fraction_sorted"] = 1.0
        for row in rows if table.name == "fish" else ():
            row.setdefault("random_sample", True)
        return rows


def _is_count(name: str) -> bool:
    return name.startswith("stage_") or name in ("total_eggs", "larvae", "disintegrated")


def draft_of(cruise: CruiseTables, code: str = "") -> Draft:
    draft = Draft(code or cruise.code, cruise.species, {name: getattr(cruise, name) for name in HEADER_FIELDS})
    for table in cruise.layout:
        draft.columns[table.name] = set(table.names)
        for number, row in enumerate(cruise.rows(table)):
            key = table.key_of(row) + (() if table.key else (number,))
            draft.tables[table.name][key] = {name: value for name, value in row.items() if value is not None}
    return draft
