"""Logged changes, put into words for the history pages."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from epmsite.accounts.models import User
from epmsite.text import Message
from surveys.domain.cells import format_value
from surveys.domain.value_labels import shown_value
from surveys.history.labels import field_label
from surveys.history.log import FieldValues
from surveys.laboratory.blind_reading import Vial, show_readings
from surveys.models import Change

# These fields are derived from others, or the record's title already tells them.
_NEVER_SHOWN = {
    "progress",
    "cruise_id",
    "tow_id",
    "trawl_id",
    "fish_id",
    "egg_count_id",
    "species_id",
    "further_species",
    "sample_id",
    "finding",
    "coded_subject",
}
# The fields of each model that would give a reading away to a second reader.
_READING_FIELDS = {
    "surveys.eggcount": ("stages", "disintegrated", "staging_note"),
    "surveys.secondreading": ("first_counts", "second_counts", "second_note"),
}
_TIME_FIELDS = {"time_utc", "stop_time_utc", "created_at"}
_BLANK_VALUES: tuple[object, ...] = (None, "", [], {})


class ShownField(NamedTuple):
    """One field of a change, as text. A blank value is empty text."""

    label: str
    before: str
    after: str


@dataclass(frozen=True)
class ShownChange:
    """A change, with its fields in words."""

    change: Change
    fields: list[ShownField]

    @property
    def action(self) -> str:
        """What was done to the record, as a label."""
        if self.change.before is None:
            return pgettext("what was done to a record", "added")
        if self.change.after is None:
            return pgettext("what was done to a record", "deleted")
        return pgettext("what was done to a record", "changed")


def shown_changes(changes: Iterable[Change], reader: User) -> list[ShownChange]:
    """Return changes as this reader may see them, for the template parts/changes.html.

    A first reading of stages is hidden from a reader who could still make the blind second reading, in any role.
    """
    changes = list(changes)
    vials = _vials_of([change for change in changes if _holds_reading(change)])
    shown_vials = show_readings(reader, set(vials.values()))
    formatter = _ChangeFormatter(hidden_change_ids={pk for pk, vial in vials.items() if vial not in shown_vials})
    return [ShownChange(change, formatter.fields_of(change)) for change in changes]


def _holds_reading(change: Change) -> bool:
    """Return whether a change holds a reading of stages."""
    names = _READING_FIELDS.get(change.model, ())
    reading = [values.get(name) for values in (change.before or {}, change.after or {}) for name in names]
    return not all(value in _BLANK_VALUES for value in reading)


def _vials_of(changes: list[Change]) -> dict[int, Vial]:
    """Return the vial of each change of a reading, by the change's primary key. The vial may have been deleted."""
    species_by_count: dict[int, str] = {}
    of_counts = Change.objects.filter(model="surveys.eggcount", owner__in={change.owner for change in changes})
    for count_id, values in of_counts.filter(after__has_key="further_species").values_list("record_id", "after"):
        species_by_count[count_id] = (values or {}).get("further_species") or species_by_count.get(count_id, "")
    vials = {}
    for change in changes:
        if change.model == "surveys.eggcount":
            further_species = species_by_count.get(change.record_id, "")
        else:
            # A second reading is named by its tow, and then by its species if that is a further one.
            further_species = "".join((change.identifiers or [])[1:])
        vials[change.pk] = Vial(int(change.owner.removeprefix("tow:")), further_species)
    return vials


class _ChangeFormatter:
    """Words the fields of changes. It looks up each record that they refer to only once."""

    def __init__(self, hidden_change_ids: set[int]) -> None:
        self.hidden_change_ids = hidden_change_ids
        self.record_names: dict[tuple[type[models.Model], int], str] = {}

    def fields_of(self, change: Change) -> list[ShownField]:
        logged_values = change.after or change.before or {}
        shown_fields = []
        for field in apps.get_model(change.model)._meta.concrete_fields:
            if field.attname not in logged_values or field.attname in _NEVER_SHOWN:
                continue
            before = self._field_text(change, field, change.before or {})
            after = self._field_text(change, field, change.after or {})
            if before or after:
                label = field_label(change.model, field.attname)
                shown_fields.append(ShownField(str(label), before, after))
        return shown_fields

    def _field_text(self, change: Change, field: "models.Field[Any, Any]", values: FieldValues) -> str:
        name = field.attname
        value = values.get(name)
        if value is None or value in _BLANK_VALUES:
            return ""
        if name in _READING_FIELDS.get(change.model, ()) and change.pk in self.hidden_change_ids:
            return _("hidden until the second reading")
        if isinstance(field, models.ForeignKey):
            return self._record_name(field.target_field.model, value)
        if name in _TIME_FIELDS:
            return f"{datetime.fromisoformat(str(value)):%Y-%m-%d %H:%M:%S}"
        if name == "import_notes":
            return ", ".join(str(Message.from_stored(note)) for note in value)
        if name == "subject":
            return str(Message.from_stored(values.get("coded_subject") or value))
        if field.choices:
            return str(dict(field.flatchoices).get(value, value))
        if name in ("pof", "oocyte_class"):
            # Each of these two columns is of the kind that has its name.
            return shown_value(name, value)
        return _value_text(value)

    def _record_name(self, model: type[models.Model], primary_key: int) -> str:
        key = (model, primary_key)
        if key not in self.record_names:
            record = model._default_manager.filter(pk=primary_key).first()
            self.record_names[key] = str(record) if record else _("(deleted)")
        return self.record_names[key]


def _value_text(value: Any) -> str:
    """Return any JSON value as one line of text."""
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_value_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(_value_text(item) or "–" for item in value)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return format_value(value)
