"""A cruise's history as plain data, and its replay in another installation.

The log holds every write, so replaying it gives the records. A change set has one `uid` everywhere, which tells what is
already here, and which of our records each of theirs is.
"""

from collections import defaultdict
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.apps import apps
from django.db import connection, models

from surveys.history.bulk import BulkWriter
from surveys.history.display import field_label
from surveys.history.log import BATCH, EditError, Values, as_json, fetch, hold, snapshot
from surveys.models import Change, ChangeSet, Cruise

CRUISE = "surveys.cruise"
# Every model that is logged with a cruise, and its way there.
WAYS = {
    CRUISE: "pk",
    **dict.fromkeys(("surveys.region", "surveys.gear", "surveys.tow", "surveys.trawl"), "cruise"),
    **dict.fromkeys(("surveys.cufessample", "surveys.plannedstation", "surveys.acceptance"), "cruise"),
    **dict.fromkeys(("surveys.eggcount", "surveys.larvacount"), "tow__cruise"),
    "surveys.secondreading": "egg_count__tow__cruise",
    "surveys.fish": "trawl__cruise",
    "surveys.ovarysample": "fish__trawl__cruise",
}
_PARTS = ("model", "record_id", "label", "owner", "fish_id", "before", "after")
# A model's label, and a record's key.
Key = tuple[str, int]
History = list[dict[str, Any]]


def _blank(label: str) -> Values:
    writer = BulkWriter(apps.get_model(label))
    return dict.fromkeys(field.attname for field in writer.fields) | writer.defaults


def _types_of(label: str) -> dict[str, type | tuple[type, ...]]:
    """As JSON has them. SQLite would store text in a column of numbers."""
    texts = models.CharField | models.TextField | models.DateField
    return {
        f.attname: object if isinstance(f, models.JSONField) else str if isinstance(f, texts) else (int, float)
        for f in BulkWriter(apps.get_model(label)).fields
    }


def links_of(label: str) -> dict[str, str]:
    fields = apps.get_model(label)._meta.concrete_fields
    return {field.attname: field.related_model._meta.label_lower for field in fields if field.related_model}


def history_of(cruise: Cruise) -> History:
    """Raises EditError if it does not account for the cruise's records."""
    changes = defaultdict(list)
    for set_pk, *parts in (
        Change.objects.filter(change_set__cruise=cruise).order_by("pk").values_list("change_set", *_PARTS)
    ):
        changes[set_pk].append(parts)
    fields = ("pk", "uid", "user_id", "at", "summary", "undoes_id")
    history = [
        {name: as_json(row[name]) for name in fields} | {"uid": str(row["uid"]), "changes": changes[row["pk"]]}
        for row in cruise.change_sets.order_by("pk").values(*fields)
    ]
    blanks, logged = {label: _blank(label) for label in WAYS}, dict[Key, Values]()
    for label, pk, *_, before, after in (change for entry in history for change in entry["changes"]):
        if after is None:
            logged.pop((label, pk), None)
        else:
            logged[label, pk] = (logged.get((label, pk), {}) if before is not None else blanks[label]) | after
    stored = {
        (label, row.pop("id")): {name: as_json(value) for name, value in row.items()}
        for label, way in WAYS.items()
        for row in apps.get_model(label).objects.filter(**{way: cruise.pk}).values()
    }
    if stored != logged:
        raise EditError(f"Cruise {cruise} was changed outside EPM, so its history is not whole. Export it as a folder.")
    return history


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
        self.links, self.blanks = ({label: of(label) for label in WAYS} for of in (links_of, _blank))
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

    def run(self, tell: Callable[[float, str], None]) -> Cruise:
        """Raises EditError where both sides have changed one value, and IntegrityError where their records clash."""
        if self.new and self.is_locked:
            raise EditError(f"Cruise {self.cruise} is locked here. Unlock it first.")
        stored = self._prepare()
        logs = [[self._apply(*change) for change in entry["changes"]] for entry in self.new]
        tell(0.5, "Storing the records")
        self._write_records(stored)
        cruise = Cruise.objects.get(pk=self.keys[CRUISE, self.history[0]["changes"][0][1]])
        uids, writer = {entry["pk"]: entry["uid"] for entry in self.history}, BulkWriter(Change)
        for number, (entry, changes) in enumerate(zip(self.new, logs, strict=True)):
            tell(0.7 + 0.2 * number / len(logs), "Storing the history")
            change_set = ChangeSet.objects.create(
                uid=entry["uid"],
                cruise=cruise,
                user_id=entry["user_id"] and self.keys["accounts.user", entry["user_id"]],
                summary=entry["summary"],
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
        if (before is None) != (now is None):
            raise EditError(f"{title} has been {'restored' if now else 'deleted'} here, and changed there.")
        if before and now:
            if differing := [name for name in before if now[name] not in (before[name], (after or before)[name])]:
                raise EditError(f"{title} has been changed in both places ({', '.join(map(field_label, differing))}).")
            before = {name: now[name] for name in before}
        self.records[label, pk] = None if after is None else (now or self.blanks[label]) | after
        kind, _, owner_pk = owner.partition(":")
        owner = f"{kind}:{self.keys[f'surveys.{kind}', int(owner_pk)]}"
        return dict(
            zip(_PARTS, (label, pk, title, owner, fish and self.keys["surveys.fish", fish], before, after), strict=True)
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
            if kept:
                writer.write(list(kept), list(kept.values()))
