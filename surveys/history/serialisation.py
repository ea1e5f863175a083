"""A cruise's history as plain data."""

from collections import defaultdict
from typing import Any

from django.apps import apps

from surveys.history.bulk import BulkWriter
from surveys.history.log import EditError, Values, as_json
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
PARTS = ("model", "record_id", "label", "owner", "fish_id", "before", "after")
# A model's label, and a record's key.
Key = tuple[str, int]
History = list[dict[str, Any]]


def blank_of(label: str) -> Values:
    writer = BulkWriter(apps.get_model(label))
    return dict.fromkeys(field.attname for field in writer.fields) | writer.defaults


def links_of(label: str) -> dict[str, str]:
    fields = apps.get_model(label)._meta.concrete_fields
    return {field.attname: field.related_model._meta.label_lower for field in fields if field.related_model}


def kind_of_release_1_summary(summary: str) -> ChangeSet.Kind:
    """Return the kind of a change set that release 1 wrote, which only its English summary tells."""
    if summary.startswith("Imported cruise "):
        return ChangeSet.Kind.NEW_CRUISE_IMPORT
    if summary.startswith("Imported into cruise "):
        return ChangeSet.Kind.FURTHER_IMPORT
    return ChangeSet.Kind.OTHER


def history_of(cruise: Cruise) -> History:
    """Raises EditError if it does not account for the cruise's records."""
    changes = defaultdict(list)
    for set_pk, *parts in (
        Change.objects.filter(change_set__cruise=cruise).order_by("pk").values_list("change_set", *PARTS)
    ):
        changes[set_pk].append(parts)
    fields = ("pk", "uid", "user_id", "at", "summary", "coded_summary", "kind", "undoes_id")
    history = [
        {name: as_json(row[name]) for name in fields} | {"uid": str(row["uid"]), "changes": changes[row["pk"]]}
        for row in cruise.change_sets.order_by("pk").values(*fields)
    ]
    stored = {
        (label, row.pop("id")): {name: as_json(value) for name, value in row.items()}
        for label, way in WAYS.items()
        for row in apps.get_model(label).objects.filter(**{way: cruise.pk}).values()
    }
    if stored != records_left_by(history):
        raise EditError(f"Cruise {cruise} was changed outside EPM, so its history is not whole. Export it as a folder.")
    return history


def records_left_by(history: History) -> dict[Key, Values]:
    blanks, records = {label: blank_of(label) for label in WAYS}, dict[Key, Values]()
    for label, pk, *_, before, after in (change for entry in history for change in entry["changes"]):
        if after is None:
            records.pop((label, pk), None)
        # A change from elsewhere may be of a record that was already deleted here.
        elif before is None or (label, pk) in records:
            records[label, pk] = (blanks[label] if before is None else records[label, pk]) | after
    return records
