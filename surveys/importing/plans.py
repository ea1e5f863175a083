"""The plan of an import: what a draft would add to a stored cruise, and what it would change."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

from epmsite.text import Message, gettext_lazy, message_type, plural_message_type, sentences
from surveys.domain.cells import format_value
from surveys.domain.columns import Table
from surveys.domain.cruise import SPECIES_HEADER_FIELDS, Row, layout_for
from surveys.domain.differences import rows_by_key
from surveys.domain.species import Species
from surveys.domain.species_columns import is_species_table, species_columns
from surveys.files.mapping.drafts import Draft, Key, StoredKeys
from surveys.files.mapping.otolith_lists import STORED_OTOLITHS
from surveys.history.log import CRUISE_IS_LOCKED, FieldValues
from surveys.history.queries import batches
from surveys.models import Cruise, FurtherSpecies, SpeciesProfile
from surveys.models import Species as StoredSpecies
from surveys.stored_tables import STORAGE, records_of, stored_rows

# Stored rows are compared this many at a time, to bound the memory.
ROWS_PER_COMPARISON = 5000
# The tables whose records the rows of other tables refer to.
_PARENT_TABLES = ("gears", "tows", "cufes", "trawls", "fish", "fecundity_females", "grid")
_TIME_COLUMNS = ("time", "stop_time")
# The values of a cruise itself that mapped files can give.
_MAPPED_HEADER_FIELDS = ("start_date", "end_date", "component", "season_start", "season_end")

# In the order in which previews and summaries list the tables.
TABLE_TITLES = {
    "tows": gettext_lazy("Tows"),
    "trawls": gettext_lazy("Trawls"),
    "fish": gettext_lazy("Fish"),
    "ovary_samples": gettext_lazy("Ovary samples"),
    "cufes": gettext_lazy("CUFES samples"),
    "larvae": gettext_lazy("Length classes of larvae"),
    "other_counts": gettext_lazy("Counts of other species"),
    "second_readings": gettext_lazy("Second readings"),
    "gears": gettext_lazy("Gears"),
    "fecundity_females": gettext_lazy("Females for realised fecundity"),
    "grid": gettext_lazy("Grid cells"),
}
_ROW_COUNTS = {
    "tows": plural_message_type("import.tows", "{count:,} tow", "{count:,} tows"),
    "trawls": plural_message_type("import.trawls", "{count:,} trawl", "{count:,} trawls"),
    "fish": plural_message_type("import.fish", "{count:,} fish", "{count:,} fish"),
    "ovary_samples": plural_message_type("import.ovary_samples", "{count:,} ovary sample", "{count:,} ovary samples"),
    "cufes": plural_message_type("import.cufes", "{count:,} CUFES sample", "{count:,} CUFES samples"),
    "larvae": plural_message_type(
        "import.larvae", "{count:,} length class of larvae", "{count:,} length classes of larvae"
    ),
    "other_counts": plural_message_type(
        "import.other_counts", "{count:,} count of another species", "{count:,} counts of other species"
    ),
    "second_readings": plural_message_type(
        "import.second_readings", "{count:,} second reading", "{count:,} second readings"
    ),
    "gears": plural_message_type("import.gears", "{count:,} gear", "{count:,} gears"),
    "fecundity_females": plural_message_type(
        "import.fecundity_females",
        "{count:,} female for realised fecundity",
        "{count:,} females for realised fecundity",
    ),
    "grid": plural_message_type("import.grid", "{count:,} grid cell", "{count:,} grid cells"),
}

IMPORTED_CRUISE = message_type("import.new_cruise", "Imported cruise {cruise}.")
IMPORTED_INTO_CRUISE = message_type("import.into_cruise", "Imported into cruise {cruise}.")
ADDED_SPECIES = message_type("import.added_species", "Added {species} as a further species.")
_OF_SPECIES = message_type("import.of_species", "Species: {species}.")
_ADDED_RECORDS = message_type("import.added_records", "Added {counts}.")
_CHANGED_VALUES = plural_message_type("import.changed_values", "Changed {count:,} value.", "Changed {count:,} values.")

OTHER_SPECIES = message_type(
    "import.other_species",
    "Cruise {cruise} is already stored, with the species {species}. Import this cruise under another code. "
    "To become a further species of it, a folder must have the same tows, at the same positions.",
)
OTHER_PROFILE = message_type(
    "import.other_profile",
    "Cruise {cruise} is already stored, with another profile of {species}. Import this cruise under another code.",
)
STAGED_SPECIES = message_type(
    "import.staged_species",
    "The files count {species} as another species, but cruise {cruise} has it as one of its own. "
    "Remove those rows, and import them for that species.",
)
OTHER_TIME_ZONE = message_type(
    "import.other_time_zone", "Cruise {cruise} is already stored, with the time zone {timezone}. Choose that time zone."
)


class StoredRecord(NamedTuple):
    """The primary keys behind a stored row."""

    pk: int
    # Only a tow has one: that of its egg count of the cruise's species.
    egg_count_pk: int | None


class Update(NamedTuple):
    """A stored row, and the values that the files would change in it."""

    table: Table
    stored_row: Row
    new_values: Row


class ChangedValue(NamedTuple):
    """One stored value that the files would overwrite. Both values are as a file would hold them."""

    # None, with an empty key, for a value of the cruise itself.
    table: Table | None
    key: Key
    column: str
    stored: str
    imported: str


@dataclass
class Plan:
    """What importing one draft would do. Making a plan reads the database, and writes nothing.

    A stored record that the files lack is always kept. So is a stored value whose cell is blank, unless `clear_blanks`.
    """

    draft: Draft
    # None if no cruise has the draft's code yet. The plan replaces it with the cruise as the draft's species sees it.
    cruise: Cruise | None
    clear_blanks: bool = False
    # A cruise folder also gives the cruise's own values and its whole species profile. Mapped files do not.
    is_folder: bool = False
    # Whether the draft is of a further species of a folder. An earlier plan then adds the records that it shares.
    is_further: bool = False

    # Why the plan cannot be carried out, if it cannot.
    obstacle: Message | None = field(init=False, default=None)
    # Whether the cruise would gain the draft's species as a further one.
    adds_species: bool = field(init=False, default=False)
    # The next two are by table name.
    stored: dict[str, dict[Key, StoredRecord]] = field(init=False)
    new_rows: dict[str, list[Row]] = field(init=False, default_factory=dict)
    updates: list[Update] = field(init=False, default_factory=list)
    # Ovary samples have no identifiers, so the files replace all of a fish's samples if any differs.
    fish_with_new_samples: list[Key] = field(init=False, default_factory=list)
    cruise_updates: FieldValues = field(init=False, default_factory=dict)
    changed_values: list[ChangedValue] = field(init=False, default_factory=list)
    # Numbers of stored rows, by table name.
    changed_rows: Counter[str] = field(init=False, default_factory=Counter)
    unchanged_rows: Counter[str] = field(init=False, default_factory=Counter)
    rows_not_in_files: Counter[str] = field(init=False, default_factory=Counter)
    # The number of stored values that are kept although their cells are blank.
    kept_value_count: int = field(init=False, default=0)
    # Whether the cruise would gain or lose a note of a doubtful reading. That can happen though no value changes.
    changes_doubts: bool = field(init=False, default=False)

    def __post_init__(self) -> None:
        self.tables = layout_for(self.draft.species)
        self.stored = {table.name: {} for table in self.tables}
        self.adds_species = self._is_new_species()
        if self.cruise:
            self.cruise = self._of_own_species(self.cruise)
            self._compare_with(self.cruise)
        for table in self.tables:
            keys_to_skip = set(self.stored[table.name])
            if not table.key:
                keys_to_skip -= set(self.fish_with_new_samples)
            self.new_rows[table.name] = self.draft.new_rows(table, keys_to_skip)
        if self.cruise and self.cruise.locked and self.has_changes:
            self.obstacle = CRUISE_IS_LOCKED(cruise=self.cruise.code)

    @property
    def has_changes(self) -> bool:
        """Whether carrying out the plan would write anything."""
        return (
            self.cruise is None
            or self.adds_species
            or self.changes_doubts
            or bool(self.cruise_updates or self.updates or self.new_row_count)
        )

    @property
    def new_row_count(self) -> int:
        """The number of rows that would be added, in all tables."""
        return sum(map(self.added_count, self.new_rows))

    def added_count(self, table_name: str) -> int:
        """Return the number of rows that this plan, and no earlier one, would add to a table."""
        return len(self.new_rows[table_name]) if self.reports_on(table_name) else 0

    def reports_on(self, table_name: str) -> bool:
        """Return whether a table's rows are this plan's to count. Those that a folder's species share count once."""
        table = next(table for table in self.tables if table.name == table_name)
        return not self.is_further or is_species_table(table)

    @property
    def changes_stored_records(self) -> bool:
        """Whether it would add to or change what a cruise with records has, other than by giving it a new species."""
        if self.adds_species:
            return bool(self.changed_values)
        return self.has_changes and any(self.stored.values())

    def made_again(self) -> "Plan":
        """Return the plan of the same draft, compared with the database as it is now."""
        cruise = Cruise.objects.filter(code=self.draft.code).first()
        plan = Plan(self.draft, cruise, self.clear_blanks, self.is_folder, self.is_further)
        plan.changes_doubts = self.changes_doubts
        return plan

    @property
    def summary(self) -> Message:
        """What the history will say was done."""
        opening = IMPORTED_INTO_CRUISE if self.cruise else IMPORTED_CRUISE
        return sentences(opening(cruise=self.draft.code), *self._details())

    @property
    def further_summary(self) -> Message:
        """The summary without its opening, to follow that of the same cruise's first species."""
        return sentences(*self._details())

    def _details(self) -> list[Message]:
        parts = []
        if self.adds_species:
            parts.append(ADDED_SPECIES(species=self.draft.species.name))
        elif self.cruise and self.cruise.further:
            parts.append(_OF_SPECIES(species=self.draft.species.name))
        counts = [_ROW_COUNTS[name](count=self.added_count(name)) for name in TABLE_TITLES if self.added_count(name)]
        if counts:
            parts.append(_ADDED_RECORDS(counts=counts))
        if self.changed_values:
            parts.append(_CHANGED_VALUES(count=len(self.changed_values)))
        return parts

    def _is_new_species(self) -> bool:
        if self.cruise is None or is_withdrawn(self.cruise):
            return self.is_further
        if self.cruise.has_species(self.draft.species.key):
            return False
        # Without the same tows, a whole folder of another species is another cruise that has the same code.
        return self.is_further or not self.is_folder or self._has_tows_of(self.cruise)

    def _has_tows_of(self, cruise: Cruise) -> bool:
        """Return whether most of the draft's tows are stored in a cruise, with the same identifiers and positions."""
        stored_tows = set(cruise.tows.values_list("code", "latitude", "longitude"))
        tows = [(row["tow"], row.get("latitude"), row.get("longitude")) for row in self.draft.tables["tows"].values()]
        return sum(tow in stored_tows for tow in tows) > len(tows) / 2

    def _of_own_species(self, cruise: Cruise) -> Cruise:
        species = self.draft.species
        if not self.adds_species:
            return cruise.of_species(species.key if cruise.has_species(species.key) else "")
        # The stored tows are new to this species, so they get the same defaults as new tows.
        tows = next(table for table in self.tables if table.name == "tows")
        if any("fraction_sorted" in row for row in self.draft.new_rows(tows)):
            self.draft.columns["tows"].add("fraction_sorted")
        return _with_new_species(cruise, species, self.draft.header)

    def _compare_with(self, cruise: Cruise) -> None:
        if is_withdrawn(cruise) and not self.is_further:
            # It is empty, so the draft takes its place whatever it was like.
            self._compare_cruise_values(cruise, clear_blanks=True)
            return
        self.obstacle = self._mismatch_with(cruise)
        if self.obstacle:
            return
        names = None if self.is_folder else _MAPPED_HEADER_FIELDS
        self._compare_cruise_values(cruise, self.clear_blanks, SPECIES_HEADER_FIELDS if self.is_further else names)
        for table in self.tables:
            self._compare_table(cruise, table)

    def _mismatch_with(self, cruise: Cruise) -> Message | None:
        """Return why the draft cannot be added to this cruise, or None."""
        stored_species = self.draft.species if self.adds_species else cruise.profile.as_species()
        draft_species = self.draft.species
        if stored_species.key != draft_species.key:
            return OTHER_SPECIES(cruise=cruise.code, species=stored_species.name)
        if stored_species.stages != draft_species.stages or (self.is_folder and stored_species != draft_species):
            return OTHER_PROFILE(cruise=cruise.code, species=stored_species.name)
        if not self.is_folder and cruise.timezone != self.draft.header["timezone"]:
            return OTHER_TIME_ZONE(cruise=cruise.code, timezone=cruise.timezone)
        counted_keys = {key[1] for name in ("other_counts", "larvae") for key in self.draft.tables[name]}
        for other in cruise.each_species():
            if other.species_key in counted_keys - {draft_species.key}:
                return STAGED_SPECIES(species=other.profile.name, cruise=cruise.code)
        return None

    def _compare_cruise_values(self, cruise: Cruise, clear_blanks: bool, only: Collection[str] | None = None) -> None:
        for name, value in self.draft.header.items():
            if only is not None and name not in only:
                continue
            stored_value = getattr(cruise, name)
            if value != stored_value and (value or clear_blanks):
                self.cruise_updates[name] = value
                self.changed_values.append(ChangedValue(None, (), name, str(stored_value or ""), str(value or "")))

    def _compare_table(self, cruise: Cruise, table: Table) -> None:
        draft_rows = self.draft.tables[table.name]
        if not table.key:
            draft_rows = rows_by_key(table, draft_rows.values())
        primary_keys = list(records_of(cruise, table.name).prefetch_related(None).values_list("pk", flat=True))
        if not primary_keys:
            return
        # A fish's ovary samples are compared together, so that table is never split.
        if table.key and len(primary_keys) > ROWS_PER_COMPARISON:
            for batch in batches(primary_keys, ROWS_PER_COMPARISON):
                self._compare_rows(table, stored_rows(cruise, table, batch), draft_rows)
        else:
            self._compare_rows(table, stored_rows(cruise, table), draft_rows)

    def _compare_rows(self, table: Table, rows: list[Row], draft_rows: dict[Key, Row]) -> None:
        for row in rows:
            self.stored[table.name][table.key_of(row)] = StoredRecord(row["pk"], row.get("count_pk"))
        columns_in_files = self.draft.columns[table.name]
        if not columns_in_files:
            return
        if table.key:
            columns = [name for name in table.names if name in columns_in_files and name not in table.key]
        else:
            # `rows_by_key` describes all of a fish's ovary samples in this one column.
            columns = ["hydrated_oocytes"]

        for key, stored_row in rows_by_key(table, rows).items():
            if key not in draft_rows:
                self.rows_not_in_files[table.name] += 1
                continue
            new_values = self._new_values(stored_row, draft_rows[key], columns)
            if new_values:
                self._add_update(table, key, stored_row, new_values)
            else:
                self.unchanged_rows[table.name] += 1

    def _new_values(self, stored_row: Row, draft_row: Row, columns: list[str]) -> Row:
        """Return the values of the draft's row that would overwrite stored ones."""
        new_values = {}
        for name in columns:
            stored_value = stored_row[name]
            value = draft_row.get(name)
            if value is None and name == "random_sample":
                # This field is never blank: clearing it restores its default.
                value = True if self.clear_blanks else stored_value
            if value is None and stored_value is not None and not self.clear_blanks:
                self.kept_value_count += 1
            elif value != stored_value:
                new_values[name] = value
            elif name in _TIME_COLUMNS and format_value(value) != format_value(stored_value):
                # It is the same instant, but on another clock.
                new_values[name] = value
        return new_values

    def _add_update(self, table: Table, key: Key, stored_row: Row, new_values: Row) -> None:
        self.changed_rows[table.name] += 1
        own_names = species_columns(table) if self.adds_species else []
        for name, value in new_values.items():
            if name in own_names and stored_row[name] is None:
                # A species that is being added has nothing that could be overwritten.
                continue
            changed = ChangedValue(table, key, name, format_value(stored_row[name]), format_value(value))
            self.changed_values.append(changed)
        if table.key:
            self.updates.append(Update(table, stored_row, new_values))
        else:
            self.fish_with_new_samples.append(key)


def _with_new_species(cruise: Cruise, species: Species, header: Mapping[str, object]) -> Cruise:
    """Return a cruise as a species that it is yet to get would see it. Nothing is saved."""
    stored_species = StoredSpecies.objects.filter(key=species.key).first() or StoredSpecies(pk=0, key=species.key)
    profile = SpeciesProfile(species=stored_species, name=species.name, stages=list(species.stages))
    own_values = {name: header[name] for name in SPECIES_HEADER_FIELDS if name in header}
    return cruise.as_further_species(FurtherSpecies(key=species.key, profile=profile, **own_values))


def is_withdrawn(cruise: Cruise) -> bool:
    """Whether a cruise's import was undone, and nothing has been added to it since."""
    return Cruise.objects.withdrawn().filter(pk=cruise.pk).exists()


def stored_keys_of(species: Species) -> StoredKeys:
    """Return the function that gives `stored_keys` for an import of this species, and remembers them."""
    return cache(partial(stored_keys, species=species))


def stored_keys(code: str, species: Species | None = None) -> dict[str, set[Key]]:
    """Return the keys of the stored records that rows imported into this cruise may refer to, by table name.

    They are those of this species, or else of the cruise's first.
    """
    cruise = Cruise.objects.filter(code=code).select_related("profile__species").first()
    if cruise is None or is_withdrawn(cruise):
        return {}
    species = species or cruise.profile.as_species()
    cruise = (
        cruise.of_species(species.key) if cruise.has_species(species.key) else _with_new_species(cruise, species, {})
    )
    keys = {}
    for table in layout_for(species):
        if table.name in _PARENT_TABLES:
            column_lookups = STORAGE[table.name].column_lookups
            records = records_of(cruise, table.name).prefetch_related(None)
            keys[table.name] = set(records.values_list(*(column_lookups[name] for name in table.key)))
    keys[STORED_OTOLITHS] = set(cruise.fish().filter(otolith__gt="").values_list("trawl__code", "code", "otolith"))
    return keys
