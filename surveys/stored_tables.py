"""A stored cruise as the same tables that its files give."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Prefetch, QuerySet

from epmsite.databases import consistent_snapshot
from epmsite.text import Message
from surveys.domain.columns import COUNT_COLUMNS, Table, reading_names, stage_names
from surveys.domain.cruise import HEADER_FIELDS, CruiseTables, Row, frames_of, layout_for
from surveys.models import (
    Cruise,
    CufesSample,
    EggCount,
    FecundityFemale,
    Fish,
    Gear,
    GridCell,
    LarvaCount,
    OvarySample,
    SecondReading,
    Tow,
    Trawl,
)
from surveys.models.observations import local_time
from surveys.species_parts import SPECIES_PARTS, part_values


class Storage(NamedTuple):
    """Where the database keeps one of a cruise's tables."""

    # The class of the Django model.
    model: Any
    # The lookup that leads from the model to its cruise.
    cruise_lookup: str
    # The lookup for each column that is not a field of the same name. "parent_pk" is the record that owns the row.
    column_lookups: dict[str, str]
    # If each record is of one of the cruise's species, the lookup that leads to its `further_species`.
    species_lookup: str = ""


# By the name of the table.
STORAGE = {
    "gears": Storage(Gear, "cruise", {"gear": "code"}),
    "tows": Storage(
        Tow, "cruise", {"tow": "code", "gear": "gear__code", "region": "region__code", "repeat_of": "repeat_of__code"}
    ),
    "other_counts": Storage(EggCount, "tow__cruise", {"tow": "tow__code", "species": "species__name"}),
    "larvae": Storage(
        LarvaCount, "tow__cruise", {"tow": "tow__code", "species": "species__name", "parent_pk": "tow_id"}
    ),
    "second_readings": Storage(
        SecondReading, "egg_count__tow__cruise", {"tow": "egg_count__tow__code"}, "egg_count__further_species"
    ),
    "cufes": Storage(CufesSample, "cruise", {"sample": "code"}),
    "trawls": Storage(Trawl, "cruise", {"trawl": "code", "region": "region__code"}),
    "fish": Storage(Fish, "trawl__cruise", {"trawl": "trawl__code", "fish": "code"}, "further_species"),
    "ovary_samples": Storage(
        OvarySample,
        "fish__trawl__cruise",
        {"trawl": "fish__trawl__code", "fish": "fish__code", "parent_pk": "fish_id"},
        "fish__further_species",
    ),
    "fecundity_females": Storage(FecundityFemale, "cruise", {"female": "code"}, "further_species"),
    "grid": Storage(GridCell, "cruise", {"cell": "code"}),
}
# The columns of the table of tows that are stored in the tow's EggCount, beside its stages.
COUNT_NAMES = [column.name for column in COUNT_COLUMNS]
# The columns that are false in the database where they are blank in files.
FLAGS = ("failed", "wants_second_reading", "is_settled")


class _TimeFields(NamedTuple):
    """The two fields that hold one column of times."""

    column: str
    utc: str
    offset: str


def cruise_tables(cruise: Cruise) -> CruiseTables:
    """Return a stored cruise as the plain tables of its one species, all read at one moment."""
    with consistent_snapshot():
        return _tables_of(cruise)


def _tables_of(cruise: Cruise) -> CruiseTables:
    species = cruise.profile.as_species()
    rows = {table.name: stored_rows(cruise, table) for table in layout_for(species)}
    header = {name: getattr(cruise, name) for name in HEADER_FIELDS}
    notes = tuple(map(Message.from_stored, cruise.import_notes))
    return CruiseTables(code=cruise.code, species=species, notes=notes, **header, **frames_of(species, rows))


def whole_cruise_tables(cruise: Cruise) -> CruiseTables:
    """Return the tables of a stored cruise's first species, with those of each further one."""
    with consistent_snapshot():
        first, *further = map(_tables_of, cruise.each_species())
    return replace(first, further=tuple(further))


def records_of(cruise: Cruise, name: str) -> QuerySet[Any]:
    """Return the records behind the table of this name, in the order that they were entered.

    They are those that all species share, or those of the cruise's own species and no other that it stages.
    Each tow has `counts`, a list that holds the EggCount of the cruise's own species.
    """
    storage = STORAGE[name]
    records = storage.model.objects.filter(**{storage.cruise_lookup: cruise}).order_by("pk")
    if storage.species_lookup:
        records = records.filter(**{storage.species_lookup: cruise.further_species})
    if name == "tows":
        counts = Prefetch("egg_counts", EggCount.objects.filter(species=cruise.profile.species_id), to_attr="counts")
        return records.select_related("region", "gear", "repeat_of").prefetch_related(counts)
    if name == "other_counts":
        return records.exclude(species__key__in=[*_other_species_keys(cruise), cruise.species_key])
    if name == "larvae":
        return records.exclude(species__key__in=_other_species_keys(cruise))
    if name == "trawls":
        return records.select_related("region")
    if name == "fish":
        return records.select_related("trawl")
    return records


def _other_species_keys(cruise: Cruise) -> list[str]:
    return [other.species_key for other in cruise.each_species() if other.further_species != cruise.further_species]


def lists_of(name: str, stages: int) -> dict[str, list[str]]:
    """Return the model fields that each hold several columns of this table as a list, with those columns' names."""
    if name == "second_readings":
        return {"first_counts": reading_names("first", stages), "second_counts": reading_names("second", stages)}
    if name in ("tows", "cufes"):
        return {"stages": stage_names(stages)}
    return {}


def stored_rows(cruise: Cruise, table: Table, pks: Sequence[int] | None = None) -> list[Row]:
    """Return a table's rows, or only those whose records have these primary keys.

    Each row has all of the table's columns, and its record's `pk`. A tow also has its EggCount's, as `count_pk`.
    """
    list_fields = lists_of(table.name, len(cruise.profile.stages))
    time_fields = [_time_fields(column.name) for column in table.columns if column.kind == "time"]
    field_names = [*table.names, *list_fields]
    for time in time_fields:
        field_names += [time.utc, time.offset]
    rows = _field_values(cruise, table, field_names, pks)
    if table.name == "tows":
        _add_egg_counts(rows, cruise, pks)
    model = STORAGE[table.name].model
    if cruise.further_species and model in SPECIES_PARTS:
        values_by_pk = part_values(cruise, model, [row["pk"] for row in rows])
        rows = [row | values_by_pk[row["pk"]] for row in rows]

    flags = [name for name in FLAGS if name in table.names]
    for row in rows:
        for column, utc_field, offset_field in time_fields:
            row[column] = local_time(row.pop(utc_field), row.pop(offset_field))
        for field, columns in list_fields.items():
            values = row.pop(field) or [None] * len(columns)
            row.update(zip(columns, values, strict=True))
        for name in flags:
            row[name] = row[name] or None
    if table.name == "larvae":
        _blank_the_cruises_species(rows, cruise)
    return rows


def _time_fields(column: str) -> _TimeFields:
    """Return the fields of "time" or of "stop_time"."""
    prefix = column.removesuffix("time")
    return _TimeFields(column, utc=f"{prefix}time_utc", offset=f"{prefix}utc_offset_s")


def _field_values(cruise: Cruise, table: Table, names: list[str], pks: Sequence[int] | None) -> list[Row]:
    """Return a row for each record, with those of these fields that its model has, and with its column lookups."""
    storage = STORAGE[table.name]
    model_fields = {field.name for field in storage.model._meta.concrete_fields}
    lookups = {name: name for name in names if name in model_fields}
    lookups = {"pk": "pk", **lookups, **storage.column_lookups}
    records = records_of(cruise, table.name).prefetch_related(None)
    if pks is not None:
        records = records.filter(pk__in=pks)
    return [dict(zip(lookups, values, strict=True)) for values in records.values_list(*lookups.values())]


def _add_egg_counts(tows: list[Row], cruise: Cruise, pks: Sequence[int] | None) -> None:
    counts = EggCount.objects.filter(species=cruise.profile.species_id)
    counts = counts.filter(tow__cruise=cruise) if pks is None else counts.filter(tow__in=pks)
    rows = counts.values_list("tow_id", "pk", "stages", *COUNT_NAMES)
    values_by_tow = {row[0]: row[1:] for row in rows}
    names = ("count_pk", "stages", *COUNT_NAMES)
    # A species that is about to be added to the cruise has no counts yet.
    blanks = [None] * len(names)
    for tow in tows:
        tow.update(zip(names, values_by_tow.get(tow["pk"], blanks), strict=True))


def _blank_the_cruises_species(larvae: list[Row], cruise: Cruise) -> None:
    """In files, larvae of the cruise's own species have a blank in the column of species."""
    species_name = cruise.profile.species.name
    for row in larvae:
        if row["species"] == species_name:
            row["species"] = None
