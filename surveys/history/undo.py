"""Take a change set back, as a new change set. Later work is never overwritten by it."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

from django.apps import apps
from django.db import IntegrityError, models

from epmsite.jobs.running import task
from epmsite.text import message_type
from surveys.history.display import field_label
from surveys.history.log import Edit, EditError, Values, dependants, editing, fetch, snapshot, title_of
from surveys.models import Change, ChangeSet, Cruise, EggCount, Progress

# Beyond this, an undo takes over about two seconds.
MAX_QUICK_CHANGES = 2000

UNDID = message_type("history.undid", "Undid “{summary}”")


def why_not_undoable(change_set: ChangeSet) -> str:
    if hasattr(change_set, "undone_by"):
        return "It has been undone already."
    if change_set.cruise is None:
        return "Only changes to a cruise are undone here. Edit the record instead."
    if not change_set.changes.exists():
        return "It only tells of other changes."
    of_cruise = change_set.changes.filter(model="surveys.cruise").first()
    if of_cruise and of_cruise.before and "locked" in of_cruise.before:
        return "A cruise is locked and unlocked on its own page."
    if of_cruise and of_cruise.before is None and change_set.changes.count() == 1:
        return "A cruise is never removed, because its history belongs to it."
    return ""


def undo(change_set: ChangeSet, user: Any) -> ChangeSet:
    """Raises EditError if it cannot be done whole."""
    try:
        with editing(change_set.cruise, user, UNDID(summary=change_set.message)) as edit:
            if reason := why_not_undoable(ChangeSet.objects.get(pk=change_set.pk)):
                raise EditError(reason)
            edit.undoes = change_set
            # Runs of like changes are taken together, so that an import is undone in a few queries.
            for (label, was_created, was_deleted), run in groupby(change_set.changes.order_by("-pk"), _kind):
                model, changes = apps.get_model(label), list(run)
                if was_deleted:
                    _restore(edit, model, changes)
                elif not was_created:
                    _revert(edit, model, changes)
                elif model is not Cruise:
                    _remove(edit, model, changes)
    except IntegrityError:
        raise EditError("Another record has taken the same number or name since. Change that first.") from None
    assert edit.change_set
    return edit.change_set


@task
def undo_job(on_progress: Callable[[float, str], None], user: Any, pk: int) -> str:
    on_progress(0.1, "Taking the records back")
    change_set = ChangeSet.objects.get(pk=pk)
    return (getattr(change_set, "undone_by", None) or undo(change_set, user)).get_absolute_url()


def _kind(change: Change) -> tuple[str, bool, bool]:
    return change.model, change.before is None, change.after is None


def _as_left(model: type[models.Model], changes: list[Change]) -> list[models.Model]:
    """The records, provided that they still hold what the changes wrote."""
    found = {record.pk: record for record in fetch(model, [change.record_id for change in changes])}
    for change in changes:
        if change.record_id not in found:
            raise EditError(f"{change.label} has been deleted since. Undo that first.")
        now, left = snapshot(found[change.record_id]), change.after or {}
        if change.before is None:
            left = dict.fromkeys(field.attname for field in model._meta.concrete_fields if field.null) | left
        if differing := [field_label(name) for name in left if name in now and now[name] != left[name]]:
            raise EditError(f"{change.label} has been changed since ({', '.join(differing)}). Undo that first.")
    return [found[change.record_id] for change in changes]


def _remove(edit: Edit, model: type[models.Model], changes: list[Change]) -> None:
    records = _as_left(model, changes)
    ours = set(records)
    for _, found in dependants(records):
        if later := [other for other in found if other not in ours]:
            raise EditError(f"{title_of(later[0])} has been added since, and depends on it. Undo that first.")
    edit.delete(records)


def _revert(edit: Edit, model: type[models.Model], changes: list[Change]) -> None:
    for record, change in zip(_as_left(model, changes), changes, strict=True):
        _assign(record, change.before or {})
        _check_links(model, [record])
        if isinstance(record, Cruise) and "profile_id" in (change.before or {}) and record.tows.exists():
            raise EditError("The species cannot change once the cruise has tows.")
        if isinstance(record, EggCount) and record.progress != Progress.OTHER_SPECIES:
            if "staged_by_id" in (change.before or {}) and not record.is_staged and hasattr(record, "second_reading"):
                raise EditError(f"{change.label} has had a second reading since. Undo that first.")
            record.update_progress(record.tow.cruise.profile)
        edit.save(record)


def _restore(edit: Edit, model: type[models.Model], changes: list[Change]) -> None:
    records = [_assign(model(pk=change.record_id), change.before or {}) for change in reversed(changes)]
    _check_links(model, records)
    model._default_manager.bulk_create(records, batch_size=500)
    for record in fetch(model, [record.pk for record in records]):
        edit.log(record, None, snapshot(record))


def _assign(record: models.Model, values: Values) -> models.Model:
    for field in record._meta.concrete_fields:
        if field.attname in values:
            setattr(record, field.attname, field.to_python(values[field.attname]))
    return record


def _check_links(model: type[models.Model], records: list[models.Model]) -> None:
    for field in model._meta.concrete_fields:
        if target := field.related_model:
            wanted = {getattr(record, field.attname) for record in records} - {None}
            wanted -= {record.pk for record in records} if target is model else set()
            if len(fetch(target, list(wanted))) < len(wanted):  # type: ignore[arg-type]
                raise EditError(f"Its {field.verbose_name} has been deleted since. Undo that first.")
