"""The one way to write observations: inside `editing`, which logs every change.

    with editing(cruise, user, CORRECTED_TOW(tow=tow.code)) as edit:
        tow.temperature_c = 14.2
        edit.save(tow)

Undo and the transfer of cruises both rely on the log holding every write.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from django.db import models, transaction

from epmsite.accounts.models import User
from epmsite.refusals import RefusalError
from epmsite.text import Text, message_type, plural_message_type
from surveys.history.bulk import BulkWriter
from surveys.history.queries import BATCH_SIZE, Record, batches, dependants_of
from surveys.models import (
    Catch,
    Change,
    ChangeSet,
    Cruise,
    CufesCount,
    EggCount,
    Fish,
    FurtherSpecies,
    LarvaCount,
    OvarySample,
    SecondReading,
)
from surveys.models.titles import Identifiers, identifiers_of, record_title

# The values of a record's fields, by attribute name. A foreign key's attribute ends in "_id".
FieldValues = dict[str, Any]

NEVER_LOGGED = {"id", "password", "last_login"}

CRUISE_IS_LOCKED = message_type("history.cruise_locked", "Cruise {cruise} is locked. A biologist can unlock it.")
_IN_USE = message_type("history.in_use", "“{record}” refers to this record. Change that record first.")
_IN_USE_BY_MANY = plural_message_type(
    "history.in_use_by_many",
    "“{record}” and {count:,} other record refer to this record. Change those records first.",
    "“{record}” and {count:,} other records refer to this record. Change those records first.",
)


class EditError(RefusalError):
    """The change was refused, and nothing was written. The message says why."""


class NewRow(NamedTuple):
    """A record for `Edit.insert` to add, with what the log would otherwise read from a model instance."""

    values: FieldValues
    # As `identifiers_of` would give them.
    identifiers: Identifiers
    # As `owner_of` would give it. None for a record that is its own owner, since its key is not known yet.
    owner: str | None


def snapshot(record: models.Model) -> FieldValues:
    """Return a record's values as the log stores them."""
    names = [field.attname for field in record._meta.concrete_fields]
    return {name: as_json(getattr(record, name)) for name in names if name not in NEVER_LOGGED}


def as_json(value: object) -> object:
    """Return a date or a time as ISO text, with times in UTC. Any other value is returned as it is."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return value


def owner_of(record: models.Model) -> str:
    """Return the record on whose history page this record's changes show, such as "tow:12" for an egg count."""
    if isinstance(record, SecondReading):
        return owner_of(record.egg_count)
    if isinstance(record, OvarySample):
        return owner_of(record.fish)
    if isinstance(record, EggCount | LarvaCount):
        return f"tow:{record.tow_id}"
    if isinstance(record, Fish | Catch):
        return f"trawl:{record.trawl_id}"
    if isinstance(record, CufesCount):
        return f"cufessample:{record.sample_id}"
    if isinstance(record, FurtherSpecies):
        return f"cruise:{record.cruise_id}"
    return f"{record._meta.model_name}:{record.pk}"


def title_of(record: models.Model) -> str:
    """Return a record's title in the reader's language. To store a title, use `record_title`."""
    return str(record_title(record))


class Edit:
    """The changes that will be logged as one change set. `editing` makes it.

    `summary`, `kind`, `cruise` and `undoes` can be set at any time before the first `insert` or the end of the block.
    """

    def __init__(self, cruise: Cruise | None, user: User | None, summary: Text) -> None:
        self.cruise = cruise
        self.user = user
        self.summary = summary
        self.kind = ChangeSet.Kind.OTHER
        self.undoes: ChangeSet | None = None
        # It is set once the edit has been logged, and stays None if nothing changed.
        self.change_set: ChangeSet | None = None
        self.unsaved_changes: list[Change] = []

    def save(self, record: Record) -> Record:
        """Save a new or changed record, and log the fields that changed. An unchanged record is not logged."""
        if record._state.adding:
            record.save()
            self.log(record, before=None, after=snapshot(record))
            return record
        before = snapshot(type(record)._default_manager.get(pk=record.pk))
        after = snapshot(record)
        changed_fields = [name for name in after if after[name] != before[name]]
        if changed_fields:
            record.save(update_fields=changed_fields)
            self.log(
                record,
                before={name: before[name] for name in changed_fields},
                after={name: after[name] for name in changed_fields},
            )
        return record

    def create_all(self, model: type[Record], records: Iterable[Record]) -> None:
        """Save and log many new records of one model in a few queries."""
        for record in model._default_manager.bulk_create(records, batch_size=BATCH_SIZE):
            self.log(record, before=None, after=snapshot(record))

    def insert(self, model: type[models.Model], rows: Sequence[NewRow]) -> list[int]:
        """Add and log many new records, and return their primary keys.

        This is far faster than `create_all`, because it makes no model instances.
        """
        if not rows:
            return []
        change_set = self.flush()
        writer = BulkWriter(model)
        primary_keys = writer.reserve_primary_keys(len(rows))
        records = [writer.defaults | row.values for row in rows]
        writer.write(primary_keys, records)

        model_label = model._meta.label_lower
        changes = []
        for primary_key, values, row in zip(primary_keys, records, rows, strict=True):
            times = {name: as_json(values[name]) for name in writer.time_fields if name in values}
            changes.append(
                {
                    "change_set_id": change_set.pk,
                    "model": model_label,
                    "record_id": primary_key,
                    "identifiers": row.identifiers,
                    "label": "",
                    "owner": row.owner or f"{model._meta.model_name}:{primary_key}",
                    "fish_id": primary_key if model is Fish else values.get("fish_id"),
                    "after": values | times,
                }
            )
        BulkWriter(Change).write(None, changes)
        return primary_keys

    def delete(self, records: Sequence[models.Model]) -> None:
        """Delete and log records of one model, after the records that belong to them.

        Raises EditError if a record that does not belong to them refers to them.
        """
        to_delete = set(records)
        for dependants in dependants_of(records):
            if dependants.cascade:
                self.delete(dependants.records)
                continue
            remaining = [record for record in dependants.records if record not in to_delete]
            if len(remaining) == 1:
                raise EditError(_IN_USE(record=record_title(remaining[0])))
            if remaining:
                raise EditError(_IN_USE_BY_MANY(record=record_title(remaining[0]), count=len(remaining) - 1))
        for record in records:
            self.log(record, before=snapshot(record), after=None)
        for batch in batches(records):
            model = type(batch[0])
            model._default_manager.filter(pk__in=[record.pk for record in batch]).delete()

    def log(self, record: models.Model, before: FieldValues | None, after: FieldValues | None) -> None:
        """Log a change that the caller has written itself. `before` is None if added, and `after` if deleted."""
        fish_id = record.pk if isinstance(record, Fish) else getattr(record, "fish_id", None)
        change = Change(
            model=record._meta.label_lower,
            record_id=record.pk,
            identifiers=identifiers_of(record),
            owner=owner_of(record),
            fish_id=fish_id,
            before=before,
            after=after,
        )
        self.unsaved_changes.append(change)

    def flush(self) -> ChangeSet:
        """Write the changes that have been logged so far, so that the log stays in order, and return their set."""
        if self.change_set is None:
            self.change_set = ChangeSet(cruise=self.cruise, user=self.user, kind=self.kind, undoes=self.undoes)
            self.change_set.message = self.summary
            self.change_set.save()
        for change in self.unsaved_changes:
            change.change_set = self.change_set
        Change.objects.bulk_create(self.unsaved_changes, batch_size=BATCH_SIZE)
        self.unsaved_changes = []
        return self.change_set


def lock_cruise_row(cruise_id: int) -> bool:
    """Make other writers to this cruise wait until the current transaction ends.

    Returns the cruise's `locked` field, which is a different thing: whether a biologist has closed it to changes.
    """
    return Cruise.objects.select_for_update().values_list("locked", flat=True).get(pk=cruise_id)


@contextmanager
def editing(cruise: Cruise | None, user: Any, summary: Text = "", even_if_locked: bool = False) -> Iterator[Edit]:
    """Open an edit, whose changes are either all saved and logged, or none of them.

    Args:
        cruise: The cruise that the records belong to. None for people, species and stocks.
        user: The `User` who makes the changes. None from the command line.
        summary: What the history will say was done. It can also be set later, as `edit.summary`.
        even_if_locked: Allow changes to a locked cruise, as unlocking it needs.

    Raises:
        EditError: If the cruise is locked.
    """
    with transaction.atomic():
        if cruise and cruise.pk:
            is_locked = lock_cruise_row(cruise.pk)
            if is_locked and not even_if_locked:
                raise EditError(CRUISE_IS_LOCKED(cruise=cruise.code))
        edit = Edit(cruise, user, summary)
        yield edit
        if edit.unsaved_changes:
            edit.flush()
