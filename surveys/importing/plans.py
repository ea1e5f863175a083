"""What importing a draft would add to a stored cruise, and what it would change."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from surveys.domain.cells import format_value
from surveys.domain.columns import Table
from surveys.domain.cruise import Row, layout_for
from surveys.domain.differences import rows_by_key
from surveys.files.mapping.drafts import Draft, Key
from surveys.models import Cruise
from surveys.stored_tables import STORAGE, records_of, stored_rows

BATCH = 5000
_LINKS = ("pk", "count_pk")
NOUNS = {
    "tows": "Tows",
    "trawls": "Trawls",
    "fish": "Fish",
    "ovary_samples": "Ovary samples",
    "cufes": "CUFES samples",
    "larvae": "Length classes of larvae",
    "other_counts": "Counts of other species",
    "second_readings": "Second readings",
    "gears": "Gears",
}


@dataclass(frozen=True)
class Update:
    table: Table
    stored: Row
    values: Row


class Plan:
    """A stored record that the files lack is always kept. So is a stored value under a blank cell, unless told."""

    def __init__(
        self, draft: Draft, cruise: Cruise | None, clear_blanks: bool = False, is_folder: bool = False
    ) -> None:
        self.draft, self.cruise, self.clear_blanks = draft, cruise, clear_blanks
        self.tables = layout_for(draft.species)
        self.added: dict[str, list[Row]] = {}
        self.updates: list[Update] = []
        # Each fish whose tissue samples give way to those of the files.
        self.resampled: list[Key] = []
        self.header: dict[str, Any] = {}
        self.stored: dict[str, dict[Key, Row]] = {table.name: {} for table in self.tables}
        # By table; and values kept under a blank.
        self.same, self.changed, self.not_in_files = Counter[str](), Counter[str](), Counter[str]()
        self.kept_values = 0
        self.differences: list[tuple[str, str, str, str]] = []
        self.obstacle = self._obstacle(is_folder)
        if cruise and not self.obstacle:
            self._compare(cruise, is_folder)
        for table in self.tables:
            known = self.stored[table.name]
            self.added[table.name] = draft.new_rows(table, known.keys() - (set() if table.key else set(self.resampled)))
        if cruise and cruise.locked and self.has_changes:
            self.obstacle = f"Cruise {cruise} is locked. A biologist can unlock it."

    @property
    def has_changes(self) -> bool:
        return self.cruise is None or bool(self.header or self.updates or any(self.added.values()))

    @property
    def summary(self) -> str:
        counts = [f"{NOUNS[name]}: {len(self.added[name]):,}" for name in NOUNS if self.added[name]]
        added = "; ".join(text if n == 0 or text.startswith("CUFES") else text.lower() for n, text in enumerate(counts))
        if self.cruise is None:
            return f"Imported cruise {self.draft.code}. {added}."
        changed = f" Values changed: {len(self.differences):,}." if self.differences else ""
        return (
            f"Imported into cruise {self.draft.code}."
            + f" New {added[:1].lower()}{added[1:]}.".replace("cUFES", "CUFES") * bool(added)
            + changed
        )

    def _obstacle(self, is_folder: bool) -> str:
        cruise, species = self.cruise, self.draft.species
        if cruise is None or is_withdrawn(cruise):
            return ""
        own = cruise.profile.as_species()
        if own != species if is_folder else (own.key, own.stages) != (species.key, species.stages):
            other = "another profile of " * (own.key == species.key)
            return f"Cruise {cruise} is already stored, with {other}{own.name}. Import this one under another code."
        if not is_folder and cruise.timezone != self.draft.header["timezone"]:
            return f"Cruise {cruise} is already stored, with the time zone {cruise.timezone}. Choose that zone."
        return ""

    def _compare(self, cruise: Cruise, is_folder: bool) -> None:
        is_empty = is_withdrawn(cruise)
        for name, value in self.draft.header.items() if is_folder or is_empty else ():
            if value != getattr(cruise, name) and (value or self.clear_blanks or is_empty):
                self.header[name] = value
                self.differences.append(
                    ("Cruise", name.replace("_", " ").capitalize(), str(getattr(cruise, name) or ""), str(value or ""))
                )
        for table in self.tables if not is_empty else ():
            records = self.draft.tables[table.name]
            ours = records if table.key else rows_by_key(table, records.values())
            pks = list(records_of(cruise, table.name).prefetch_related(None).values_list("pk", flat=True))
            # In batches, to bound the memory. A fish's tissue samples must stay together.
            size = BATCH if table.key else max(len(pks), 1)
            for start in range(0, len(pks), size):
                rows = stored_rows(cruise, table, pks[start : start + size] if len(pks) > size else None)
                for row in rows:
                    self.stored[table.name][table.key_of(row)] = {name: row[name] for name in _LINKS if name in row}
                if self.draft.columns[table.name]:
                    self._compare_rows(table, rows_by_key(table, rows), ours)

    def _compare_rows(self, table: Table, stored: dict[Key, Row], ours: dict[Key, Row]) -> None:
        self.not_in_files[table.name] += sum(key not in ours for key in stored)
        names = [name for name in table.names if name in self.draft.columns[table.name] and name not in table.key]
        for key in (key for key in stored if key in ours):
            values = dict(self._differing(stored[key], ours[key], names if table.key else ["hydrated_oocytes"]))
            (self.changed if values else self.same)[table.name] += 1
            self.differences += [
                (table.title(key), table[name].heading, format_value(stored[key][name]), format_value(value))
                for name, value in values.items()
            ]
            if values and table.key:
                self.updates.append(Update(table, stored[key], values))
            elif values:
                self.resampled.append(key)

    def _differing(self, stored: Row, ours: Row, names: list[str]) -> Iterator[tuple[str, Any]]:
        for name in names:
            value = ours.get(name, True if name == "random_sample" and self.clear_blanks else None)
            if value is None and stored[name] is not None and not self.clear_blanks:
                self.kept_values += name != "random_sample"
            elif value != stored[name] or (name.endswith("time") and format_value(value) != format_value(stored[name])):
                yield name, value


def is_withdrawn(cruise: Cruise) -> bool:
    """Its import was undone and nothing has come since. It stays, because its history belongs to it."""
    return Cruise.objects.withdrawn().filter(pk=cruise.pk).exists()


def stored_keys(code: str) -> dict[str, set[Key]]:
    cruise = Cruise.objects.filter(code=code).select_related("profile__species").first()
    if cruise is None or is_withdrawn(cruise):
        return {}
    tables = (
        table
        for table in layout_for(cruise.profile.as_species())
        if table.name in ("gears", "tows", "cufes", "trawls", "fish")
    )
    return {
        table.name: set(
            records_of(cruise, table.name)
            .prefetch_related(None)
            .values_list(*map(STORAGE[table.name][2].__getitem__, table.key))
        )
        for table in tables
    }
