"""A draft: the records of a cruise as some files give them, before they are stored or estimated from."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Set
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, TypedDict, cast

from surveys.domain.columns import Table
from surveys.domain.cruise import HEADER_FIELDS, CruiseTables, Row
from surveys.domain.species import Species
from surveys.files.mapping.stages import is_stage_field

# The values that identify a record in its table, such as (trawl, fish). An ovary sample has no identifier of its own,
# so its key is that of its fish, followed by whatever makes it unique.
Key = tuple[Any, ...]
# Given a cruise's code, returns the keys of its stored records in each table.
StoredKeys = Callable[[str], Mapping[str, Set[Key]]]

_FISH_KEY_LENGTH = 2
_UNSTAGED_COUNTS = ("total_eggs", "larvae", "disintegrated")


class Origin(NamedTuple):
    """The row that a record came from."""

    file: str
    row: int


class CruiseDetails(TypedDict, total=False):
    """The facts about a cruise that some files give: those of HEADER_FIELDS, as `CruiseTables` describes them."""

    name: str
    timezone: str
    start_date: date | None
    end_date: date | None
    component: str
    season_start: date | None
    season_end: date | None
    weights: str
    cufes_threshold_per_min: float | None
    settings: dict[str, Any]
    simulated: bool
    truth: dict[str, float]


@dataclass
class Draft:
    """The records of one cruise. They may be the whole cruise, or additions to a stored one."""

    code: str
    species: Species
    header: CruiseDetails
    # The records of each table, by key. A record holds only the values that are not blank.
    tables: dict[str, dict[Key, Row]] = field(default_factory=lambda: defaultdict(dict))
    # For each table, the first row that gave each record.
    origins: dict[str, dict[Key, Origin]] = field(default_factory=lambda: defaultdict(dict))
    # For each table, the columns that the files have, even if they are blank.
    columns: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def new_rows(self, table: Table, stored: Set[Key] = frozenset()) -> list[Row]:
        """Return the records of a table whose keys are not in `stored`, with their defaults filled in.

        For ovary samples, `stored` holds the keys of fish.
        """
        records = self.tables[table.name]
        if table.key:
            rows = [row for key, row in records.items() if key not in stored]
        else:
            rows = [row for key, row in records.items() if key[:_FISH_KEY_LENGTH] not in stored]
        if table.name == "tows":
            _assume_whole_samples(rows, all_tows=records.values())
        elif table.name == "fish":
            for row in rows:
                row.setdefault("random_sample", True)
        return rows


def _assume_whole_samples(new_tows: list[Row], all_tows: Collection[Row]) -> None:
    """Give the counted tows a fraction sorted of 1. But if any tow has a fraction, a blank one is unknown, not 1."""
    if any("fraction_sorted" in tow for tow in all_tows):
        return
    for tow in new_tows:
        if any(map(_is_count, tow)):
            tow["fraction_sorted"] = 1.0


def _is_count(name: str) -> bool:
    return is_stage_field(name) or name in _UNSTAGED_COUNTS


def draft_of(cruise: CruiseTables, code: str = "") -> Draft:
    """Return the draft that would store a cruise, under its own code or under `code`."""
    details = cast(CruiseDetails, {name: getattr(cruise, name) for name in HEADER_FIELDS})
    draft = Draft(code or cruise.code, cruise.species, details)
    for table in cruise.layout:
        draft.columns[table.name] = set(table.names)
        for number, row in enumerate(cruise.rows(table)):
            key = table.key_of(row)
            if not table.key:
                key += (number,)
            draft.tables[table.name][key] = {name: value for name, value in row.items() if value is not None}
    return draft
