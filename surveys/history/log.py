"""The one way that observations are written: inside `editing`, which logs every change."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from typing import Any, TypeVar

from django.db import models, transaction
from django.utils.text import capfirst

from epmsite.refusals import RefusalError
from epmsite.text import Text
from surveys.history.bulk import BulkWriter
from surveys.models import Change, ChangeSet, Cruise, EggCount, Fish, LarvaCount, OvarySample, SecondReading

Record = TypeVar("Record", bound=models.Model)
Values = dict[str, Any]

NEVER_LOGGED = {"id", "password", "last_login"}
BATCH = 500
# What a record's label and owner are read from.
RELATED: dict[type[models.Model], list[str]] = {
    EggCount: ["tow", "species"],
    LarvaCount: ["tow", "species"],
    SecondReading: ["egg_count__tow"],
    Fish: ["trawl"],
    OvarySample: ["fish__trawl"],
}


class EditError(RefusalError):
    """The change was refused, and nothing was written. The message says why."""


def snapshot(record: models.Model) -> Values:
    values = {field.attname: getattr(record, field.attname) for field in record._meta.concrete_fields}
    return {name: as_json(value) for name, value in values.items() if name not in NEVER_LOGGED}


def as_json(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    return value.isoformat() if isinstance(value, date) else value


def owner_of(record: models.Model) -> str:
    if isinstance(record, SecondReading):
        return owner_of(record.egg_count)
    if isinstance(record, OvarySample):
        return owner_of(record.fish)
    if isinstance(record, EggCount | LarvaCount):
        return f"tow:{record.tow_id}"
    return f"trawl:{record.trawl_id}" if isinstance(record, Fish) else f"{record._meta.model_name}:{record.pk}"


def fetch(model: type[Record], values: Sequence[int], field: str = "pk") -> list[Record]:
    """In batches, because a database takes only so many parameters."""
    records = model._default_manager.select_related(*RELATED[model]) if model in RELATED else model._default_manager
    batches = (values[start : start + BATCH] for start in range(0, len(values), BATCH))
    return [record for batch in batches for record in records.filter(**{f"{field}__in": batch}).order_by("pk")]


def dependants(records: Sequence[models.Model]) -> Iterator[tuple[Any, list[models.Model]]]:
    """For records of one model: each relation that points at them, and the records that do."""
    for relation in records[0]._meta.related_objects if records else ():
        model: Any = relation.related_model
        if found := fetch(model, [record.pk for record in records], relation.field.name):
            yield relation, found


def title_of(record: models.Model) -> str:
    kind = capfirst(str(record._meta.verbose_name))
    return f"{kind}{' of' if isinstance(record, EggCount | LarvaCount | SecondReading | OvarySample) else ''} {record}"


class Edit:
    def __init__(self, cruise: Cruise | None, user: Any, summary: Text) -> None:
        self.cruise = cruise
        self.user = user
        self.summary = summary
        self.kind = ChangeSet.Kind.OTHER
        self.changes: list[Change] = []
        self.undoes: ChangeSet | None = None
        # Set once the edit has been logged; None if nothing changed.
        self.change_set: ChangeSet | None = None

    def save(self, record: Record) -> Record:
        if record._state.adding:
            record.save()
            self.log(record, None, snapshot(record))
            return record
        before, after = snapshot(type(record)._default_manager.get(pk=record.pk)), snapshot(record)
        if changed := [name for name in after if after[name] != before[name]]:
            record.save(update_fields=changed)
            self.log(record, {name: before[name] for name in changed}, {name: after[name] for name in changed})
        return record

    def create_all(self, model: type[Record], records: Iterable[Record]) -> None:
        for record in model._default_manager.bulk_create(records, batch_size=BATCH):
            self.log(record, None, snapshot(record))

    def insert(self, model: type[models.Model], rows: Sequence[tuple[Values, str, str]]) -> list[int]:
        """Add many records without making instances, which is far slower. Gives their primary keys.

        Each row is the values by attribute, the record's title, and its owner, in which {} stands for its own key.
        """
        if not rows:
            return []
        change_set, writer, label = self.flush(), BulkWriter(model), model._meta.label_lower
        pks, records = writer.new_keys(len(rows)), [writer.defaults | values for values, _, _ in rows]
        writer.write(pks, records)
        changes = [
            {
                "change_set_id": change_set.pk,
                "model": label,
                "record_id": pk,
                "label": title,
                "owner": owner.format(pk),
                "fish_id": pk if model is Fish else values.get("fish_id"),
                "after": values | {name: as_json(values[name]) for name in writer.times if name in values},
            }
            for pk, values, (_, title, owner) in zip(pks, records, rows, strict=True)
        ]
        BulkWriter(Change).write(None, changes)
        return pks

    def flush(self) -> ChangeSet:
        """Write the changes so far, so that the log stays in order."""
        if self.change_set is None:
            self.change_set = ChangeSet(cruise=self.cruise, user=self.user, kind=self.kind, undoes=self.undoes)
            self.change_set.message = self.summary
            self.change_set.save()
        for change in self.changes:
            change.change_set = self.change_set
        Change.objects.bulk_create(self.changes, batch_size=BATCH)
        self.changes = []
        return self.change_set

    def delete(self, records: Sequence[models.Model]) -> None:
        """Delete records of one model, and first what belongs to them."""
        ours = set(records)
        for relation, found in dependants(records):
            if relation.on_delete is models.CASCADE:
                self.delete(found)
            elif users := [other for other in found if other not in ours]:
                more = f" and {len(users) - 1:,} more refer" if len(users) > 1 else " refers"
                raise EditError(f"{title_of(users[0])}{more} to it. Change that first.")
        for record in records:
            self.log(record, snapshot(record), None)
        for start in range(0, len(records), BATCH):
            type(records[0])._default_manager.filter(pk__in=[r.pk for r in records[start : start + BATCH]]).delete()

    def log(self, record: models.Model, before: Values | None, after: Values | None) -> None:
        change = Change(model=record._meta.label_lower, record_id=record.pk, label=title_of(record))
        change.owner, change.before, change.after = owner_of(record), before, after
        change.fish_id = record.pk if isinstance(record, Fish) else getattr(record, "fish_id", None)
        self.changes.append(change)


def hold(cruise_id: int) -> bool:
    """Make other writers to the cruise wait until this transaction ends. Tells whether the cruise is locked."""
    return Cruise.objects.select_for_update().values_list("locked", flat=True).get(pk=cruise_id)


@contextmanager
def editing(cruise: Cruise | None, user: Any, summary: Text = "", even_if_locked: bool = False) -> Iterator[Edit]:
    """All of the changes are saved and logged, or none. Raises EditError if the cruise is locked."""
    with transaction.atomic():
        if cruise and cruise.pk and hold(cruise.pk) and not even_if_locked:
            raise EditError(f"Cruise {cruise} is locked. A biologist can unlock it.")
        edit = Edit(cruise, user, summary)
        yield edit
        if edit.changes:
            edit.flush()
