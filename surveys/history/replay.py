"""The replay of a cruise's history in another installation.

The log holds every write, so replaying it gives the records. A change set has one `uid` everywhere, which tells what is
already here, and which of our records each of theirs is.
"""

from collections import defaultdict
from collections.abc import Callable
from datetime import datetime
from functools import cached_property
from typing import Any

from django.apps import apps
from django.db import connection, models

from surveys.history.bulk import BulkWriter
from surveys.history.display import field_label
from surveys.history.log import BATCH, EditError, Values, fetch, hold, snapshot
from surveys.history.serialisation import (
    CRUISE,
    PARTS,
    WAYS,
    History,
    Key,
    blank_of,
    kind_of_release_1_summary,
    links_of,
    records_left_by,
)
from surveys.models import Change, ChangeSet, Cruise


def _types_of(label: str) -> dict[str, type | tuple[type, ...]]:
    """As JSON has them. SQLite would store text in a column of numbers."""
    texts = models.CharField | models.TextField | models.DateField
    return {
        f.attname: object if isinstance(f, models.JSONField) else str if isinstance(f, texts) else (int, float)
        for f in BulkWriter(apps.get_model(label)).fields
    }


class Replay:
    """`keys` leads from their people, species and profiles to ours, and gains their records. Use in a transaction."""

    def __init__(self, history: History, keys: dict[Key, int]) -> None:
        self.history, self.keys = history, keys
        self.cruise = Cruise.objects.filter(change_sets__uid=history[0]["uid"]).first()
        self.is_locked = bool(self.cruise and hold(self.cruise.pk))
        ours = ChangeSet.objects.filter(cruise=self.cruise) if self.cruise else ChangeSet.objects.none()
        # Our key of each change set, by its uid.
        self.sets = {str(uid): pk for uid, pk in ours.order_by("pk").values_list("uid", "pk")}
        self.new = [entry for entry in history if entry["uid"] not in self.sets]
        # None is a record that has been deleted.
        self.records: dict[Key, Values | None] = {}
        self.titles: dict[Key, str] = {}
        self.links, self.blanks = ({label: of(label) for label in WAYS} for of in (links_of, blank_of))
        self.types = {label: _types_of(label) for label in WAYS}
        self._match(ours)

    def _match(self, ours: Any) -> None:
        record_ids = defaultdict(list)
        for set_pk, pk in (
            Change.objects.filter(change_set__in=ours).order_by("pk").values_list("change_set", "record_id")
        ):
            record_ids[set_pk].append(pk)
        for entry in (entry for entry in self.history if entry["uid"] in self.sets):
            for (label, theirs, *_), pk in zip(entry["changes"], record_ids[self.sets[entry["uid"]]], strict=True):
                self.keys[label, theirs] = pk

    def run(self, on_progress: Callable[[float, str], None]) -> Cruise:
        """Raises EditError where the two sides clash, and IntegrityError if one has deleted what the other uses."""
        if self.new and self.is_locked:
            raise EditError(f"Cruise {self.cruise} is locked here. Unlock it first.")
        stored = self._prepare()
        logs = [[self._apply(*change) for change in entry["changes"]] for entry in self.new]
        on_progress(0.5, "Storing the records")
        self._write_records(stored)
        cruise = Cruise.objects.get(pk=self.keys[CRUISE, self.history[0]["changes"][0][1]])
        uids, writer = {entry["pk"]: entry["uid"] for entry in self.history}, BulkWriter(Change)
        for number, (entry, changes) in enumerate(zip(self.new, logs, strict=True)):
            on_progress(0.7 + 0.2 * number / len(logs), "Storing the history")
            change_set = ChangeSet.objects.create(
                uid=entry["uid"],
                cruise=cruise,
                user_id=entry["user_id"] and self.keys["accounts.user", entry["user_id"]],
                summary=entry["summary"],
                coded_summary=entry.get("coded_summary"),
                kind=entry.get("kind") or kind_of_release_1_summary(entry["summary"]),
                undoes_id=entry["undoes_id"] and self.sets[uids[entry["undoes_id"]]],
            )
            ChangeSet.objects.filter(pk=change_set.pk).update(at=datetime.fromisoformat(entry["at"]))
            self.sets[entry["uid"]] = change_set.pk
            if changes:
                writer.write(None, [change | {"change_set_id": change_set.pk} for change in changes])
        if self.cruise and self.new:
            connection.check_constraints([apps.get_model(label)._meta.db_table for label in WAYS])
        return cruise

    def _prepare(self) -> set[Key]:
        """Reads the records that are to change, and gives keys to those that are to come. Tells which are stored."""
        touched: dict[str, set[int]] = {label: set() for label in WAYS}
        for label, theirs, *_ in (change for entry in self.new for change in entry["changes"]):
            touched[label].add(theirs)
        for label, pks in touched.items():
            model, fresh = apps.get_model(label), sorted(pk for pk in pks if (label, pk) not in self.keys)
            known = [self.keys[label, pk] for pk in pks.difference(fresh)]
            self.records |= {(label, record.pk): snapshot(record) for record in fetch(model, known)}
            self.keys.update(zip(((label, pk) for pk in fresh), BulkWriter(model).new_keys(len(fresh)), strict=True))
        return set(self.records)

    def _ours(self, label: str, values: Values | None) -> Values | None:
        links, types = self.links[label].items(), self.types[label]
        if not all(value is None or isinstance(value, types[name]) for name, value in (values or {}).items()):
            raise TypeError(f"A value of {label} is of the wrong kind.")
        return values and values | {n: self.keys[to, values[n]] for n, to in links if values.get(n) is not None}

    def _apply(self, label: str, theirs: int, title: str, owner: str, fish: int | None, *sides: Any) -> Values:
        pk, (before, after) = self.keys[label, theirs], (self._ours(label, side) for side in sides)
        now = self.records.get((label, pk))
        if now is None and before is not None:
            if (label, pk) not in self.records and (label, theirs) in self.their_records:
                raise EditError(f"{title} has been deleted here, and changed there. Undo that, or delete it there too.")
        else:
            if now is not None:
                before, after = self._joined((label, theirs), title, now, before, after)
            self.records[label, pk] = None if after is None else (now or self.blanks[label]) | after
        self.titles[label, pk] = title
        kind, _, owner_pk = owner.partition(":")
        owner = f"{kind}:{self.keys[f'surveys.{kind}', int(owner_pk)]}"
        return dict(
            zip(PARTS, (label, pk, title, owner, fish and self.keys["surveys.fish", fish], before, after), strict=True)
        )

    @cached_property
    def their_records(self) -> dict[Key, Values]:
        return records_left_by(self.history)

    @cached_property
    def their_moves(self) -> dict[tuple[Key, str], tuple[Any, Any]]:
        """Each value that the new changes touch, before the first of them and after the last."""
        moves: dict[tuple[Key, str], tuple[Any, Any]] = {}
        for label, theirs, *_, before, after in (change for entry in self.new for change in entry["changes"]):
            for name in after if before and after else ():
                place = (label, theirs), name
                moves[place] = moves[place][0] if place in moves else before[name], after[name]
        return moves

    def _joined(
        self, key: Key, title: str, now: Values, before: Values | None, after: Values | None
    ) -> tuple[Values | None, Values | None]:
        """Their change as it applies here. Ours stands where the sides have since agreed, or they undid theirs."""
        final = self.their_records.get(key, {})
        agreed = {name for name, value in (self._ours(key[0], final) or {}).items() if now[name] == value}
        if before is None:
            clashes = [name for name in after or () if now[name] != (after or {})[name] and name not in agreed]
            kept = now
        else:
            clashes = [name for name in before if now[name] not in (before[name], (after or before)[name])]
            kept = {}
            for name in after or ():
                first, last = self.their_moves[key, name]
                if (name in agreed or first == last) if name in clashes else name in agreed and last != final[name]:
                    kept[name] = now[name]
            clashes = [name for name in clashes if name not in agreed and name not in kept]
        if clashes:
            raise EditError(
                f"{title} has been changed in both places ({', '.join(map(field_label, clashes))}). "
                "Give it the same value in both, or undo the change in either."
            )
        return before and {name: now[name] for name in before}, after and after | kept

    def _refuse_twins(self, label: str, rows: dict[int, Values]) -> None:
        """The database would refuse them too, but without a name."""
        model = apps.get_model(label)
        names = [[model._meta.get_field(n).attname for n in c.fields] for c in model._meta.total_unique_constraints]
        for fields in names + [[field.attname] for field in model._meta.concrete_fields if field.one_to_one]:
            taken = set(model.objects.filter(**{WAYS[label]: self.cruise}).values_list(*fields))
            for pk, row in rows.items():
                if None not in (values := tuple(row[name] for name in fields)) and values in taken:
                    raise EditError(
                        f"{self.titles[label, pk]} has been entered in both places. Renumber or delete it in either."
                    )

    def _write_records(self, stored: set[Key]) -> None:
        """Changed rows are taken out and put back, so that two that have swapped numbers never clash."""
        for label in WAYS:
            model = apps.get_model(label)
            writer, rows = BulkWriter(model), {pk: row for (of, pk), row in self.records.items() if of == label}
            for row in filter(None, rows.values()):
                row.update({name: row[name] and datetime.fromisoformat(row[name]) for name in writer.times})
            old, kept = [pk for pk in rows if (label, pk) in stored], {pk: row for pk, row in rows.items() if row}
            for pk, row in kept.items() if model is Cruise else ():
                if Cruise.objects.filter(code=row["code"]).exclude(pk=pk).exists():
                    raise EditError(f"Another cruise here has the code {row['code']}. Edit the code of either.")
            if model is Cruise and self.cruise:
                # Others may be waiting for this row's lock.
                Cruise.objects.filter(pk=self.cruise.pk).update(**rows.get(self.cruise.pk) or {})
                continue
            for start in range(0, len(old), BATCH):
                writer.erase(old[start : start + BATCH])
            if kept and self.cruise:
                self._refuse_twins(label, kept)
            if kept:
                writer.write(list(kept), list(kept.values()))
