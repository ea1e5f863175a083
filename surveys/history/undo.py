"""Undo a change set by making a new one that reverses it. An undo never overwrites later work."""

from collections.abc import Callable
from enum import Enum, auto
from itertools import groupby

from django.apps import apps
from django.db import IntegrityError, models
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.jobs.running import task
from epmsite.text import Message, message_type
from surveys.further_species import complete_counts, refuse_records_without_species
from surveys.history.labels import field_label
from surveys.history.log import Edit, EditError, FieldValues, editing, snapshot
from surveys.history.queries import BATCH_SIZE, dependants_of, fetch_records
from surveys.models import Change, ChangeSet, Cruise, EggCount, FurtherSpecies, Progress
from surveys.models.titles import record_title

# An undo of more changes than this takes over about two seconds, so it runs as a job.
MAX_QUICK_CHANGES = 2000

UNDID = message_type("history.undid", "Undid “{summary}”")

ALREADY_UNDONE = message_type("undo.already_undone", "This change has been undone already.")
NOT_OF_A_CRUISE = message_type(
    "undo.not_of_a_cruise", "Only changes to a cruise can be undone here. Edit the record instead."
)
NO_CHANGES = message_type("undo.no_changes", "This entry only reports other changes, so it cannot be undone.")
LOCKING = message_type("undo.locking", "To lock or unlock a cruise, go to the cruise's own page.")
NEW_CRUISE = message_type("undo.new_cruise", "A cruise cannot be removed, because EPM keeps its history.")

IDENTIFIER_TAKEN = message_type(
    "undo.identifier_taken", "Another record has taken the same number or name since then. Change that record first."
)
DELETED_SINCE = message_type("undo.deleted_since", "“{record}” has been deleted since then. Undo that deletion first.")
CHANGED_SINCE = message_type(
    "undo.changed_since", "“{record}” has been changed since then ({fields}). Undo that change first."
)
ADDED_SINCE = message_type(
    "undo.added_since", "“{record}” has been added since then, and depends on this change. Undo that addition first."
)
READ_AGAIN_SINCE = message_type(
    "undo.read_again_since", "“{record}” has had a second reading since then. Undo that reading first."
)
TARGET_DELETED_SINCE = message_type(
    "undo.target_deleted_since",
    "The field “{field}” refers to a record that has been deleted since then. Undo that deletion first.",
)
SPECIES_IS_FIXED = message_type("undo.species_is_fixed", "The species cannot change once the cruise has tows.")


class _Action(Enum):
    ADDED = auto()
    CHANGED = auto()
    DELETED = auto()


def why_not_undoable(change_set: ChangeSet) -> Message | None:
    """Return the reason why this change set can never be undone, or None. `undo` also checks for later work."""
    if change_set.is_undone:
        return ALREADY_UNDONE()
    if change_set.cruise is None:
        return NOT_OF_A_CRUISE()
    if not change_set.changes.exists():
        return NO_CHANGES()
    cruise_change = change_set.changes.filter(model="surveys.cruise").first()
    if cruise_change is None:
        return None
    if cruise_change.before and "locked" in cruise_change.before:
        return LOCKING()
    if cruise_change.before is None and change_set.changes.count() == 1:
        return NEW_CRUISE()
    return None


def undo(change_set: ChangeSet, user: User | None) -> ChangeSet:
    """Reverse all of a change set, and return the change set that records this.

    Raises EditError, and changes nothing, if any part of it cannot be reversed.
    """
    try:
        with editing(change_set.cruise, user, UNDID(summary=change_set.message)) as edit:
            # Read it again, since someone else may have undone it while this edit waited for the cruise.
            reason = why_not_undoable(ChangeSet.objects.get(pk=change_set.pk))
            if reason:
                raise EditError(reason)
            edit.undoes = change_set
            _reverse_changes(edit, change_set)
            assert change_set.cruise
            refuse_records_without_species(change_set.cruise)
            # A tow that comes back may have been deleted before a species was added.
            complete_counts(edit, change_set.cruise)
    except IntegrityError:
        raise EditError(IDENTIFIER_TAKEN()) from None
    assert edit.change_set
    return edit.change_set


@task
def undo_job(on_progress: Callable[[float, str], None], user: User, pk: int) -> str:
    """Undo the change set with this primary key, and return the address of the undo's page."""
    on_progress(0.1, _("Undoing the changes"))
    change_set = ChangeSet.objects.get(pk=pk)
    # A job may be run twice.
    if change_set.is_undone:
        return change_set.undone_by.get_absolute_url()
    return undo(change_set, user).get_absolute_url()


def _reverse_changes(edit: Edit, change_set: ChangeSet) -> None:
    # Neighbouring changes of one kind are reversed together, so that an import is undone in a few queries.
    latest_first = change_set.changes.order_by("-pk")
    for (model_label, action), group in groupby(latest_first, _model_and_action):
        model = apps.get_model(model_label)
        changes = list(group)
        if action is _Action.DELETED:
            _restore_deleted(edit, model, changes)
        elif action is _Action.CHANGED:
            _revert_changed(edit, model, changes)
        elif model is not Cruise:
            # The cruise itself stays, because the history belongs to it.
            _delete_added(edit, model, changes)


def _model_and_action(change: Change) -> tuple[str, _Action]:
    if change.after is None:
        return change.model, _Action.DELETED
    if change.before is None:
        return change.model, _Action.ADDED
    return change.model, _Action.CHANGED


def _delete_added(edit: Edit, model: type[models.Model], changes: list[Change]) -> None:
    records = _untouched_records(model, changes)
    to_delete = set(records)
    for dependants in dependants_of(records):
        for record in dependants.records:
            if record not in to_delete:
                raise EditError(ADDED_SINCE(record=record_title(record)))
    edit.delete(records)


def _revert_changed(edit: Edit, model: type[models.Model], changes: list[Change]) -> None:
    for record, change in zip(_untouched_records(model, changes), changes, strict=True):
        old_values = change.before or {}
        _set_values(record, old_values)
        _check_foreign_keys(model, [record])
        if isinstance(record, Cruise) and "profile_id" in old_values and record.tows.exists():
            raise EditError(SPECIES_IS_FIXED())
        if isinstance(record, FurtherSpecies) and "profile_id" in old_values and record.cruise.tows.exists():
            raise EditError(SPECIES_IS_FIXED())
        if isinstance(record, EggCount) and "further_species" in old_values and hasattr(record, "second_reading"):
            raise EditError(READ_AGAIN_SINCE(record=change.title))
        if isinstance(record, EggCount) and record.progress != Progress.OTHER_SPECIES:
            removes_first_reading = "staged_by_id" in old_values and not record.is_staged
            if removes_first_reading and hasattr(record, "second_reading"):
                raise EditError(READ_AGAIN_SINCE(record=change.title))
            record.update_progress(record.tow.cruise.of_species_or_empty(record.further_species).profile)
        edit.save(record)


def _restore_deleted(edit: Edit, model: type[models.Model], changes: list[Change]) -> None:
    """Add the records again under their old primary keys, so that their history pages continue."""
    records = []
    for change in reversed(changes):
        record = model(pk=change.record_id)
        _set_values(record, change.before or {})
        records.append(record)
    _check_foreign_keys(model, records)
    model._default_manager.bulk_create(records, batch_size=BATCH_SIZE)
    for record in fetch_records(model, [record.pk for record in records]):
        edit.log(record, before=None, after=snapshot(record))


def _untouched_records(model: type[models.Model], changes: list[Change]) -> list[models.Model]:
    """Return the record of each change. Raises EditError unless each still holds what its change wrote."""
    record_ids = [change.record_id for change in changes]
    records = {record.pk: record for record in fetch_records(model, record_ids)}
    blanks = dict.fromkeys(field.attname for field in model._meta.concrete_fields if field.null)
    for change in changes:
        if change.record_id not in records:
            raise EditError(DELETED_SINCE(record=change.title))
        written = change.after or {}
        if change.before is None:
            # The log may omit the blank fields of a new record.
            written = blanks | written
        current = snapshot(records[change.record_id])
        changed_fields = [name for name in written if name in current and current[name] != written[name]]
        if changed_fields:
            labels = [field_label(change.model, name) for name in changed_fields]
            raise EditError(CHANGED_SINCE(record=change.title, fields=labels))
    return [records[record_id] for record_id in record_ids]


def _set_values(record: models.Model, values: FieldValues) -> None:
    for field in record._meta.concrete_fields:
        if field.attname in values:
            setattr(record, field.attname, field.to_python(values[field.attname]))


def _check_foreign_keys(model: type[models.Model], records: list[models.Model]) -> None:
    """Raise EditError if any of these records refers to a record that no longer exists."""
    for field in model._meta.concrete_fields:
        if not isinstance(field, models.ForeignKey):
            continue
        target_model = field.target_field.model
        target_ids = {getattr(record, field.attname) for record in records} - {None}
        if target_model is model:
            # A tow may be the repeat of another tow that is restored together with it.
            target_ids -= {record.pk for record in records}
        if len(fetch_records(target_model, list(target_ids))) < len(target_ids):
            raise EditError(TARGET_DELETED_SINCE(field=field_label(model._meta.label_lower, field.attname)))
