"""Rules that span cells or files: links between records, positions and times."""

from collections.abc import Iterator, Mapping, Set

from epmsite.text import quoted
from surveys.domain.columns import Table
from surveys.domain.cruise import Row, layout_for
from surveys.domain.positions import calcofi_position, signed_longitude
from surveys.files.mapping.drafts import Draft, Key, Origin

# Table -> the table that each of its records belongs to.
PARENTS = {
    "fish": "trawls",
    "ovary_samples": "fish",
    "other_counts": "tows",
    "larvae": "tows",
    "second_readings": "tows",
}
# The record's row, the field at fault, what is wrong, and the missing parent's table and key if that is it.
Fault = tuple[Origin, str, str, tuple[str, Key] | None]


def named(table: Table, key: Key) -> str:
    return ", ".join(f"{name} {quoted(value)}" for name, value in zip(table.key, key, strict=False) if value)


def faults_of(draft: Draft, stored: Mapping[str, Set[Key]], lists_gears: bool) -> Iterator[Fault]:
    """Also fills in what the format defines: positions from the CalCOFI grid, and gears that are only named."""
    tables = {table.name: table for table in layout_for(draft.species)}

    def exists(name: str, key: Key) -> bool:
        return key in draft.tables[name] or key in stored.get(name, ())

    def orphan(origin: Origin, parent: Table, key: Key) -> Fault:
        absent = "" if draft.columns[parent.name] or stored else ", which is missing"
        return origin, parent.key[-1], f"There is no {named(parent, key)} in {parent.file}{absent}.", (parent.name, key)

    for name, table in tables.items():
        parent = tables.get(PARENTS.get(name, ""))
        for key, row in list(draft.tables[name].items()):
            origin, is_new = draft.origins[name][key], key not in stored.get(name, ())
            if parent and not exists(parent.name, key[: len(parent.key)]):
                yield orphan(origin, parent, key[: len(parent.key)])
            if name == "other_counts" and draft.species.is_called(row["species"]):
                yield origin, "species", "This is the cruise's own species, whose counts belong in the tows.", None
            if "latitude" in table.names and (field := _complete_position(row, is_new and name != "trawls")):
                yield origin, field, "The position is incomplete.", None
            if name == "cufes" and (fault := fault_of_sample(row, is_new)):
                yield origin, *fault, None
            if name != "tows":
                continue
            if is_new and draft.species.has_daily_peak and "time" not in row:
                yield (
                    origin,
                    "time",
                    f"A time is required, because eggs of {draft.species.name} are aged by the clock.",
                    None,
                )
            if "repeat_of" in row and (row["repeat_of"] == row["tow"] or not exists(name, (row["repeat_of"],))):
                yield (
                    origin,
                    "repeat_of",
                    f"There is no other tow {quoted(row['repeat_of'])}.",
                    (name, (row["repeat_of"],)),
                )
            if "gear" in row and not exists("gears", (row["gear"],)):
                if lists_gears:
                    yield orphan(origin, tables["gears"], (row["gear"],))
                else:
                    draft.tables["gears"][row["gear"],] = {"gear": row["gear"]}


def _complete_position(row: Row, required: bool) -> str:
    """The field that is lacking, if one is."""
    if "stop_longitude" in row:
        row["stop_longitude"] = signed_longitude(row["stop_longitude"])
    blank = [name for name in ("latitude", "longitude") if name not in row]
    if not blank:
        row["longitude"] = signed_longitude(row["longitude"])
    elif len(blank) == 2 and "calcofi_line" in row and "calcofi_station" in row:
        row["latitude"], row["longitude"] = calcofi_position(row["calcofi_line"], row["calcofi_station"])
    elif required or len(blank) == 1:
        return blank[0]
    return ""


def fault_of_sample(row: Row, is_new: bool) -> tuple[str, str] | None:
    if ("stop_latitude" in row) != ("stop_longitude" in row):
        return "stop_latitude", "The position at the stop is incomplete."
    if "time" in row and "stop_time" in row and row["stop_time"] <= row["time"]:
        return "stop_time", "The sample stops before it starts."
    if is_new and "duration_min" not in row and not ("time" in row and "stop_time" in row):
        return "stop_time", "A sample needs its duration, or the times of its start and stop."
    return None
