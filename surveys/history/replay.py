"""Replay a cruise's history that another installation has sent.

The log holds every write, so replaying it gives the records. "Ours" is this installation and "theirs" is the sender.
A record has a different primary key in each place, but a change set has the same `uid` everywhere. The steps are:

1. Match. A change set that both places have lists the same changes in the same order, so it pairs their key of each
   record with ours. The change sets that we lack are the new ones.
2. Load. Read our copies of the records that the new changes touch, and reserve keys for the records that we lack.
3. Merge. Apply each new change to those copies, in memory. A record may have been changed here too, so this is a
   three-way merge. `surveys.history.merge` derives its rules, with a worked example.
4. Write the records.
5. Log the new change sets as they applied here, with their own uids, authors and times.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from uuid import UUID

from django.apps import apps
from django.db import connection, models
from django.utils.translation import gettext as _

from epmsite.text import Message, message_type
from surveys.history.bulk import BulkWriter
from surveys.history.labels import field_label
from surveys.history.log import EditError, FieldValues, lock_cruise_row, snapshot
from surveys.history.merge import LookAhead, MergedChange, NetChange, merge_change, net_changes
from surveys.history.queries import fetch_records
from surveys.history.replay_writing import write_records
from surveys.history.serialisation import (
    CRUISE_LOOKUPS,
    CRUISE_MODEL,
    LoggedChange,
    LoggedChangeSet,
    RecordKey,
    blank_record,
    changes_in,
    foreign_keys_of,
    records_after,
)
from surveys.models import Change, ChangeSet, Cruise

LOCKED_HERE = message_type("replay.locked_here", "Cruise {cruise} is locked here. Unlock it first.")
DELETED_HERE = message_type(
    "replay.deleted_here",
    "“{record}” has been deleted here, but changed in the other EPM. Undo the deletion here, or delete it there too.",
)
CHANGED_IN_BOTH = message_type(
    "replay.changed_in_both",
    "“{record}” has been changed in both places ({fields}). "
    "Give it the same values in both places, or undo the change in one of them.",
)


class Replay:
    """One replay of a received history. Make it and `run` it inside one transaction.

    Args:
        history: All of the cruise's change sets in the other installation, oldest first.
        our_keys: Our primary key for each of their people, species and profiles. The replay adds their records to it.
    """

    def __init__(self, history: list[LoggedChangeSet], our_keys: dict[RecordKey, int]) -> None:
        self.history = history
        self.our_keys = our_keys
        # None if the cruise has never been here.
        self.cruise = Cruise.objects.filter(change_sets__uid=history[0].uid).first()
        self.is_locked = False
        # Our primary key of each change set of the cruise, by uid, in the order of our log.
        self.change_set_ids: dict[UUID, int] = {}
        if self.cruise:
            self.is_locked = lock_cruise_row(self.cruise.pk)
            self.change_set_ids = dict(self.cruise.change_sets.order_by("pk").values_list("uid", "pk"))
        self.new_change_sets = [logged for logged in history if logged.uid not in self.change_set_ids]

        # The working copies, by our keys. None stands for a record that the replay has deleted.
        self._records: dict[RecordKey, FieldValues | None] = {}
        self._last_changes: dict[RecordKey, LoggedChange] = {}
        self._foreign_keys = {label: foreign_keys_of(label) for label in CRUISE_LOOKUPS}
        self._blank_records = {label: blank_record(label) for label in CRUISE_LOOKUPS}
        self._json_types = {label: _json_types_of(label) for label in CRUISE_LOOKUPS}

    def run(self, on_progress: Callable[[float, str], None]) -> Cruise:
        """Bring the cruise up to date with the history, and return it.

        Raises:
            EditError: If the two places conflict, or the cruise is locked here.
            IntegrityError: If one place has deleted a record that the other has since referred to.
        """
        self._match_records()
        if self.new_change_sets and self.is_locked:
            raise EditError(LOCKED_HERE(cruise=self.cruise))
        self._load_records()
        stored_keys = set(self._records)
        change_rows = [list(map(self._apply_change, logged.changes)) for logged in self.new_change_sets]

        on_progress(0.5, _("Storing the records"))
        write_records(self.cruise, self._records, stored_keys, self._title_of)
        # A history starts with the addition of its cruise.
        their_cruise_id = self.history[0].changes[0].record_id
        cruise = Cruise.objects.get(pk=self.our_keys[CRUISE_MODEL, their_cruise_id])

        for number, (logged, rows) in enumerate(zip(self.new_change_sets, change_rows, strict=True)):
            on_progress(0.7 + 0.2 * number / len(change_rows), _("Storing the history"))
            self._log_change_set(cruise, logged, rows)
        if self.cruise and self.new_change_sets:
            connection.check_constraints([apps.get_model(label)._meta.db_table for label in CRUISE_LOOKUPS])
        return cruise

    def _match_records(self) -> None:
        """Step 1: pair their key of each record with ours, through the change sets that both places have."""
        if self.cruise is None:
            return
        our_record_ids = defaultdict(list)
        our_changes = Change.objects.filter(change_set__cruise=self.cruise).order_by("pk")
        for change_set_id, record_id in our_changes.values_list("change_set", "record_id"):
            our_record_ids[change_set_id].append(record_id)
        for logged in self.history:
            if logged.uid in self.change_set_ids:
                record_ids = our_record_ids[self.change_set_ids[logged.uid]]
                for change, record_id in zip(logged.changes, record_ids, strict=True):
                    self.our_keys[change.key] = record_id

    def _load_records(self) -> None:
        """Step 2: read the records that are to change, and reserve keys for those that are to be added."""
        their_ids_by_model: dict[str, set[int]] = {label: set() for label in CRUISE_LOOKUPS}
        for change in changes_in(self.new_change_sets):
            their_ids_by_model[change.model].add(change.record_id)
        for label, their_ids in their_ids_by_model.items():
            model = apps.get_model(label)
            unmatched_ids = sorted(pk for pk in their_ids if (label, pk) not in self.our_keys)
            our_ids = [self.our_keys[label, pk] for pk in their_ids.difference(unmatched_ids)]
            for record in fetch_records(model, our_ids):
                self._records[label, record.pk] = snapshot(record)
            reserved_ids = BulkWriter(model).reserve_primary_keys(len(unmatched_ids))
            for their_id, our_id in zip(unmatched_ids, reserved_ids, strict=True):
                self.our_keys[label, their_id] = our_id

    def _apply_change(self, change: LoggedChange) -> FieldValues:
        """Step 3: apply one change to the working copies, and return the row that logs it here."""
        our_id = self.our_keys[change.key]
        our_key = (change.model, our_id)
        before = self._with_our_keys(change.model, change.before)
        after = self._with_our_keys(change.model, change.after)
        current = self._records.get(our_key)
        if current is not None:
            merged = self._merge(change, current, before, after)
            before = merged.before
            after = merged.after
            self._records[our_key] = None if after is None else current | after
        elif before is None:
            self._records[our_key] = None if after is None else self._blank_records[change.model] | after
        elif our_key not in self._records and change.key in self._their_final_records:
            # We have deleted the record, and they still have it. Had they deleted it too, the change would
            # only be logged.
            raise EditError(DELETED_HERE(record=change.title))
        self._last_changes[our_key] = change
        return self._change_row(change, our_id, before, after)

    def _merge(
        self, change: LoggedChange, current: FieldValues, before: FieldValues | None, after: FieldValues | None
    ) -> MergedChange:
        """Merge a change with the working copy of its record. Raises EditError if they conflict."""
        final = self._their_final_records.get(change.key, {})
        final_with_our_keys = self._with_our_keys(change.model, final) or {}
        net_by_field = self._their_net_changes.get(change.key, {})
        look_ahead = LookAhead(
            agreed={name for name, value in final_with_our_keys.items() if current[name] == value},
            taken_back={name for name, net in net_by_field.items() if net.first == net.last},
            out_of_date={name for name, net in net_by_field.items() if net.last != final.get(name)},
        )
        merged = merge_change(current, before, after, look_ahead)
        if merged.conflicting_fields:
            labels = [field_label(change.model, name) for name in merged.conflicting_fields]
            raise EditError(CHANGED_IN_BOTH(record=change.title, fields=labels))
        return merged

    @cached_property
    def _their_final_records(self) -> dict[RecordKey, FieldValues]:
        return records_after(self.history)

    @cached_property
    def _their_net_changes(self) -> dict[RecordKey, dict[str, NetChange]]:
        return net_changes(self.new_change_sets)

    def _with_our_keys(self, model_label: str, values: FieldValues | None) -> FieldValues | None:
        """Return their values with our keys in the foreign keys. Raises TypeError for a value of the wrong type."""
        if values is None:
            return None
        json_types = self._json_types[model_label]
        for name, value in values.items():
            if value is not None and not isinstance(value, json_types[name]):
                raise TypeError(f"The value of {model_label}.{name} has the wrong type.")
        translated = values.copy()
        for name, target_label in self._foreign_keys[model_label].items():
            their_id = values.get(name)
            if their_id is not None:
                translated[name] = self.our_keys[target_label, their_id]
        return translated

    def _change_row(
        self, change: LoggedChange, our_id: int, before: FieldValues | None, after: FieldValues | None
    ) -> FieldValues:
        owner_model, their_owner_id = change.owner.split(":")
        owner_id = self.our_keys[f"surveys.{owner_model}", int(their_owner_id)]
        is_of_release_1 = isinstance(change.name, str)
        return {
            "model": change.model,
            "record_id": our_id,
            "identifiers": None if is_of_release_1 else change.name,
            "label": change.name if is_of_release_1 else "",
            "owner": f"{owner_model}:{owner_id}",
            "fish_id": self.our_keys["surveys.fish", change.fish_id] if change.fish_id else None,
            "before": before,
            "after": after,
        }

    def _title_of(self, our_key: RecordKey) -> Message:
        return self._last_changes[our_key].title

    def _log_change_set(self, cruise: Cruise, logged: LoggedChangeSet, change_rows: list[FieldValues]) -> None:
        """Step 5: add one of their change sets to our log."""
        change_set = ChangeSet(uid=logged.uid, cruise=cruise, kind=logged.kind)
        change_set.message = logged.message
        if logged.user_id:
            change_set.user_id = self.our_keys["accounts.user", logged.user_id]
        if logged.undoes_id:
            change_set.undoes_id = self.change_set_ids[self._their_uids[logged.undoes_id]]
        change_set.save()
        # Saving stamps it with the present time.
        ChangeSet.objects.filter(pk=change_set.pk).update(at=logged.at)
        self.change_set_ids[logged.uid] = change_set.pk
        for row in change_rows:
            row["change_set_id"] = change_set.pk
        if change_rows:
            BulkWriter(Change).write(None, change_rows)

    @cached_property
    def _their_uids(self) -> dict[int, UUID]:
        return {logged.pk: logged.uid for logged in self.history}


def _json_types_of(model_label: str) -> dict[str, tuple[type, ...]]:
    """Return the types that each field's value may have in JSON. SQLite would accept text for a number."""
    types: dict[str, tuple[type, ...]] = {}
    for field in BulkWriter(apps.get_model(model_label)).fields:
        if isinstance(field, models.JSONField):
            types[field.attname] = (object,)
        elif isinstance(field, models.CharField | models.TextField | models.DateField):
            types[field.attname] = (str,)
        else:
            types[field.attname] = (int, float)
    return types
