"""Changes as a reader sees them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.apps import apps
from django.db import models

from surveys.domain.cells import format_value
from surveys.domain.columns import FISH, GEARS, OVARY_SAMPLES, TRAWLS, cufes_table, tows_table
from surveys.domain.cufes import THRESHOLD
from surveys.laboratory.blind_reading import is_blind_to
from surveys.models import Change, EggCount

_LABELS = {
    column.name: column.heading
    for table in (cufes_table(0), tows_table(0), TRAWLS, FISH, OVARY_SAMPLES, GEARS)
    for column in (*table.columns, THRESHOLD)
} | {"code": "Identifier", "time_utc": "Time (UTC)", "utc_offset_s": "Clock's offset from UTC (s)"}
# Derived, or plain from the record's title.
_UNSHOWN = {"progress", "cruise_id", "tow_id", "trawl_id", "fish_id", "egg_count_id", "species_id", "finding"}
_FIRST_READING = {"stages", "disintegrated", "staging_note"}
HIDDEN = "hidden until the second reading"


@dataclass(frozen=True)
class ShownChange:
    change: Change
    verb: str
    # Field, before, after.
    fields: list[tuple[str, str, str]]


def field_label(name: str) -> str:
    name = name.removesuffix("_id")
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def shown_changes(changes: Iterable[Change], reader: Any) -> list[ShownChange]:
    changes = list(changes)
    counts = EggCount.objects.filter(pk__in=[c.record_id for c in changes if c.model == "surveys.eggcount"])
    blind = {count.pk for count in counts.select_related("second_reading") if is_blind_to(reader, count)}

    @cache
    def name_of(model: type[models.Model], pk: int) -> str:
        return str(model._default_manager.filter(pk=pk).first() or "(deleted)")

    def text(change: Change, name: str, values: dict[str, Any] | None) -> str:
        value = (values or {}).get(name)
        if value in (None, "", [], {}):
            return ""
        if change.model == "surveys.eggcount" and change.record_id in blind and name in _FIRST_READING:
            return HIDDEN
        links: dict[str, Any] = {f.attname: f.related_model for f in apps.get_model(change.model)._meta.concrete_fields}
        if links.get(name):
            return name_of(links[name], value)
        return (
            f"{datetime.fromisoformat(str(value)):%Y-%m-%d %H:%M:%S}"
            if name in ("time_utc", "stop_time_utc", "created_at")
            else _text(value)
        )

    shown = []
    for change in changes:
        order = [field.attname for field in apps.get_model(change.model)._meta.concrete_fields]
        names = [name for name in order if name in (change.after or change.before or {}) and name not in _UNSHOWN]
        fields = [
            (field_label(name), text(change, name, change.before), text(change, name, change.after)) for name in names
        ]
        verb = "added" if change.before is None else "deleted" if change.after is None else "changed"
        shown.append(ShownChange(change, verb, [field for field in fields if field[1] or field[2]]))
    return shown


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_text(item)}" for key, item in value.items())
    return ", ".join(_text(item) or "–" for item in value) if isinstance(value, list) else format_value(value)
