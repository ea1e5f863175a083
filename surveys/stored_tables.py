"""A stored cruise as the same tables that its files give."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Prefetch, QuerySet

from epmsite.databases import one_moment
from epmsite.text import Message
from surveys.domain.columns import COUNT_COLUMNS, Table, reading_names, stage_names
from surveys.domain.cruise import HEADER_FIELDS, CruiseTables, Row, frames_of, layout_for
from surveys.models import Cruise, CufesSample, EggCount, Fish, Gear, LarvaCount, OvarySample, SecondReading, Tow, Trawl
from surveys.models.observations import on_its_clock

# Table -> its model, the way to its cruise, and the way to each column that is no field of that name.
STORAGE: dict[str, tuple[Any, str, dict[str, str]]] = {
    "gears": (Gear, "cruise", {"gear": "code"}),
    "tows": (
        Tow,
        "cruise",
        {"tow": "code", "gear": "gear__code", "region": "region__code", "repeat_of": "repeat_of__code"},
    ),
    "other_counts": (EggCount, "tow__cruise", {"tow": "tow__code", "species": "species__name"}),
    "larvae": (LarvaCount, "tow__cruise", {"tow": "tow__code", "species": "species__name", "parent_pk": "tow_id"}),
    "second_readings": (SecondReading, "egg_count__tow__cruise", {"tow": "egg_count__tow__code"}),
    "cufes": (CufesSample, "cruise", {"sample": "code"}),
    "trawls": (Trawl, "cruise", {"trawl": "code", "region": "region__code"}),
    "fish": (Fish, "trawl__cruise", {"trawl": "trawl__code", "fish": "code"}),
    "ovary_samples": (
        OvarySample,
        "fish__trawl__cruise",
        {"trawl": "fish__trawl__code", "fish": "fish__code", "parent_pk": "fish_id"},
    ),
}
COUNT_NAMES = [column.name for column in COUNT_COLUMNS]
# A false one is a blank in files.
FLAGS = ("failed", "wants_second_reading", "is_settled")


def cruise_tables(cruise: Cruise) -> CruiseTables:
    species = cruise.profile.as_species()
    with one_moment():
        rows = {table.name: stored_rows(cruise, table) for table in layout_for(species)}
    header = {name: getattr(cruise, name) for name in HEADER_FIELDS}
    return CruiseTables(
        code=cruise.code,
        species=species,
        notes=tuple(map(Message.from_stored, cruise.import_notes)),
        **header,
        **frames_of(species, rows),
    )


def records_of(cruise: Cruise, name: str) -> QuerySet[Any]:
    """The records behind a table, in the order that they were entered. A tow has its own species' as `counts`."""
    model, way, _ = STORAGE[name]
    records = model.objects.filter(**{way: cruise}).order_by("pk")
    if name == "tows":
        counts = Prefetch("egg_counts", EggCount.objects.filter(species=cruise.profile.species_id), "counts")
        return records.select_related("region", "gear", "repeat_of").prefetch_related(counts)
    if name == "other_counts":
        return records.exclude(species=cruise.profile.species_id)
    return (
        records.select_related({"fish": "trawl", "trawls": "region"}[name]) if name in ("fish", "trawls") else records
    )


def lists_of(name: str, stages: int) -> dict[str, list[str]]:
    """The fields that hold a list of a table's columns."""
    if name == "second_readings":
        return {f"{reading}_counts": reading_names(reading, stages) for reading in ("first", "second")}
    return {"stages": stage_names(stages)} if name in ("tows", "cufes") else {}


def stored_rows(cruise: Cruise, table: Table, pks: Sequence[int] | None = None) -> list[Row]:
    """Each has all of the table's columns, and its record's `pk`. A tow has its count's as `count_pk`."""
    model, _, ways = STORAGE[table.name]
    own = {field.name for field in model._meta.concrete_fields}
    lists, times = lists_of(table.name, len(cruise.profile.stages)), [c.name for c in table.columns if c.kind == "time"]
    extra = [*lists, *(f"{name}_utc" for name in times), *(name.replace("time", "utc_offset_s") for name in times)]
    ways = {"pk": "pk", **{name: name for name in (*table.names, *extra) if name in own}, **ways}
    records = records_of(cruise, table.name).prefetch_related(None)
    records = records if pks is None else records.filter(pk__in=pks)
    rows = [dict(zip(ways, values, strict=True)) for values in records.values_list(*ways.values())]
    if table.name == "tows":
        chosen: dict[str, Any] = {"tow__cruise": cruise} if pks is None else {"tow__in": pks}
        counts = EggCount.objects.filter(species=cruise.profile.species_id, **chosen)
        by_tow = {values[0]: values[1:] for values in counts.values_list("tow_id", "pk", "stages", *COUNT_NAMES)}
        for row in rows:
            row.update(zip(("count_pk", "stages", *COUNT_NAMES), by_tow[row["pk"]], strict=True))
    own_name, flags = cruise.profile.species.name, [name for name in FLAGS if name in table.names]
    for row in rows:
        for name in times:
            row[name] = on_its_clock(row.pop(f"{name}_utc"), row.pop(name.replace("time", "utc_offset_s")))
        for field, names in lists.items():
            row.update(zip(names, row.pop(field) or [None] * len(names), strict=True))
        for name in flags:
            row[name] = row[name] or None
        if table.name == "larvae" and row["species"] == own_name:
            row["species"] = None
    return rows
