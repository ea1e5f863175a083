"""Queries for many records at once, as the log, undo and replay need them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from django.db import models

from surveys.models import Catch, CufesCount, EggCount, Fish, LarvaCount, OvarySample, SecondReading

Record = TypeVar("Record", bound=models.Model)
Item = TypeVar("Item")

# A database takes only a limited number of parameters in one query.
BATCH_SIZE = 500
# The related records that a record's title and owner are read from.
_SELECT_RELATED: dict[type[models.Model], list[str]] = {
    EggCount: ["tow", "species"],
    LarvaCount: ["tow", "species"],
    SecondReading: ["egg_count__tow"],
    CufesCount: ["sample"],
    Catch: ["trawl"],
    Fish: ["trawl"],
    OvarySample: ["fish__trawl"],
}


class Dependants(NamedTuple):
    """The records of one model that refer to some other records through one foreign key."""

    records: list[models.Model]
    # Whether they are deleted together with the records that they refer to.
    cascade: bool


def batches(items: Sequence[Item], size: int = BATCH_SIZE) -> Iterator[Sequence[Item]]:
    """Yield the items in consecutive slices of at most this size."""
    for start in range(0, len(items), size):
        yield items[start : start + size]


def fetch_records(model: type[Record], values: Sequence[int], field: str = "pk") -> list[Record]:
    """Return the records whose `field` has one of these values, however many values there are."""
    queryset = model._default_manager.order_by("pk")
    if model in _SELECT_RELATED:
        queryset = queryset.select_related(*_SELECT_RELATED[model])
    records: list[Record] = []
    for batch in batches(values):
        records += queryset.filter(**{f"{field}__in": batch})
    return records


def dependants_of(records: Sequence[models.Model]) -> Iterator[Dependants]:
    """Yield the records that refer to these, one foreign key at a time. The given records are all of one model."""
    if not records:
        return
    primary_keys = [record.pk for record in records]
    for relation in records[0]._meta.related_objects:
        referring = fetch_records(relation.field.model, primary_keys, relation.field.name)
        if referring:
            yield Dependants(referring, cascade=relation.on_delete is models.CASCADE)
