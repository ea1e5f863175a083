"""Check the rules that span several cells or files: links between records, positions and times."""

from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from epmsite.text import Message, message_type, quoted
from surveys.domain.columns import Table
from surveys.domain.cruise import Row, layout_for
from surveys.domain.positions import calcofi_position, signed_longitude
from surveys.files.mapping.drafts import Draft, Key, Origin

NO_PARENT = message_type("import.no_parent", "There is no {record} in {file}.")
NO_PARENT_FILE = message_type("import.no_parent_file", "There is no {record}, because {file} is missing.")
NO_REPEATED_TOW = message_type("import.no_repeated_tow", "There is no other tow {tow}.")
NOT_ANOTHER_SPECIES = message_type(
    "import.not_another_species", "This is the cruise's own species. Its counts belong in the tows."
)
INCOMPLETE_POSITION = message_type("import.incomplete_position", "The position is incomplete.")
TIME_REQUIRED = message_type(
    "import.time_required", "A time is required, because eggs of {species} are aged from the time of day."
)
INCOMPLETE_STOP = message_type("import.incomplete_stop", "The position at the stop is incomplete.")
STOPS_BEFORE_START = message_type("import.stops_before_start", "The sample stops before it starts.")
NO_DURATION = message_type("import.no_duration", "A sample needs its duration, or the times of its start and stop.")

# For each table whose records belong to other records, the table of those. A record's key begins with its parent's.
_PARENT_TABLES = {
    "fish": "trawls",
    "ovary_samples": "fish",
    "other_counts": "tows",
    "larvae": "tows",
    "second_readings": "tows",
}


class RecordReference(NamedTuple):
    """The table and the key of a record."""

    table: str
    key: Key


class Fault(NamedTuple):
    """What is wrong with a record."""

    field: str
    message: Message
    # The record that this one refers to, if the fault is that it does not exist.
    missing_record: RecordReference | None = None


def describe_key(table: Table, key: Key) -> str:
    """Return a key with the names of its columns, as files head them: trawl “A”, fish “9”."""
    return ", ".join(f"{name} {quoted(value)}" for name, value in zip(table.key, key, strict=False) if value)


class DraftChecker:
    """Checks the records of one draft.

    It also fills in what the cruise folder defines: positions on the CalCOFI grid, and gears that tows only name.
    """

    def __init__(
        self, draft: Draft, stored_keys: Mapping[str, Set[Key]], *, has_gears_file: bool, may_lack_times: bool
    ) -> None:
        self.draft = draft
        self.stored_keys = stored_keys
        self.has_gears_file = has_gears_file
        self.may_lack_times = may_lack_times
        self.tables = {table.name: table for table in layout_for(draft.species)}

    def faults(self) -> Iterator[tuple[Origin, Fault]]:
        """Yield every fault, with the row that it is in."""
        for table in self.tables.values():
            has_position = "latitude" in table.names
            for key, record in list(self.draft.tables[table.name].items()):
                for fault in self._record_faults(table, key, record, has_position=has_position):
                    yield self.draft.origins[table.name][key], fault

    def _record_faults(self, table: Table, key: Key, record: Row, *, has_position: bool) -> Iterator[Fault]:
        # A stored record already has what is required, so a file that adds to it may omit that.
        is_new = key not in self.stored_keys.get(table.name, ())
        if table.name in _PARENT_TABLES:
            parent_table = self.tables[_PARENT_TABLES[table.name]]
            parent_key = key[: len(parent_table.key)]
            if not self._exists(parent_table.name, parent_key):
                yield self._missing_record_fault(parent_table, parent_key)
        if has_position:
            blank_field = _complete_position(record, is_required=is_new and table.name != "trawls")
            if blank_field:
                yield Fault(blank_field, INCOMPLETE_POSITION())

        if table.name == "tows":
            yield from self._tow_faults(record, is_new=is_new)
        elif table.name == "other_counts" and self.draft.species.is_called(record["species"]):
            yield Fault("species", NOT_ANOTHER_SPECIES())
        elif table.name == "cufes" and (fault := fault_of_sample(record, is_new)):
            yield Fault(fault.field, fault.message)

    def _tow_faults(self, tow: Row, *, is_new: bool) -> Iterator[Fault]:
        species = self.draft.species
        if is_new and "time" not in tow and species.has_daily_peak and not self.may_lack_times:
            yield Fault("time", TIME_REQUIRED(species=species.name))
        if "repeat_of" in tow:
            repeated_tow = tow["repeat_of"]
            if repeated_tow == tow["tow"] or not self._exists("tows", (repeated_tow,)):
                message = NO_REPEATED_TOW(tow=quoted(repeated_tow))
                yield Fault("repeat_of", message, RecordReference("tows", (repeated_tow,)))
        if "gear" in tow:
            gear_key = (tow["gear"],)
            if self._exists("gears", gear_key):
                return
            if self.has_gears_file:
                yield self._missing_record_fault(self.tables["gears"], gear_key)
            else:
                self.draft.tables["gears"][gear_key] = {"gear": tow["gear"]}

    def _exists(self, table_name: str, key: Key) -> bool:
        return key in self.draft.tables[table_name] or key in self.stored_keys.get(table_name, ())

    def _missing_record_fault(self, table: Table, key: Key) -> Fault:
        is_file_missing = not self.draft.columns[table.name] and not self.stored_keys
        declaration = NO_PARENT_FILE if is_file_missing else NO_PARENT
        message = declaration(record=describe_key(table, key), file=table.file)
        return Fault(table.key[-1], message, RecordReference(table.name, key))


def _complete_position(record: Row, *, is_required: bool) -> str:
    """Put a record's position in its standard form. Return the field that it lacks, or "" if it lacks none."""
    if "stop_longitude" in record:
        record["stop_longitude"] = signed_longitude(record["stop_longitude"])
    if "latitude" in record and "longitude" in record:
        record["longitude"] = signed_longitude(record["longitude"])
        return ""
    if "latitude" in record:
        return "longitude"
    if "longitude" in record:
        return "latitude"
    if "calcofi_line" in record and "calcofi_station" in record:
        record["latitude"], record["longitude"] = calcofi_position(record["calcofi_line"], record["calcofi_station"])
        return ""
    return "latitude" if is_required else ""


class SampleFault(NamedTuple):
    """What is wrong with a CUFES sample, and in which field."""

    field: str
    message: Message


def fault_of_sample(row: Row, is_new: bool) -> SampleFault | None:
    """Return the first fault in the start and stop of a CUFES sample, or None.

    `row` holds only the values that are not blank. Only a new sample must have a duration.
    """
    if ("stop_latitude" in row) != ("stop_longitude" in row):
        return SampleFault("stop_latitude", INCOMPLETE_STOP())
    has_both_times = "time" in row and "stop_time" in row
    if has_both_times and row["stop_time"] <= row["time"]:
        return SampleFault("stop_time", STOPS_BEFORE_START())
    if is_new and not has_both_times and "duration_min" not in row:
        return SampleFault("stop_time", NO_DURATION())
    return None
