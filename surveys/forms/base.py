"""The form that every entry screen is built on. It never overwrites what someone else has saved meanwhile.

A form carries `base`, the values as they were when it was opened. On saving, each record is compared three ways:
base, what was typed, and what is stored now.
"""

import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django import forms
from django.db import models
from django.forms.utils import ErrorDict

from surveys.forms.fields import ParsedField
from surveys.history.log import Edit, owner_of
from surveys.models import ChangeSet, Cruise


@dataclass(frozen=True)
class Conflict:
    name: str
    label: str
    mine: str
    theirs: str
    # "mine" or "theirs" where only that side changed the field; empty where both did.
    suggested: str


class EntryForm(forms.Form):
    use_required_attribute = False
    # Whether the form makes a record, so that there is none to conflict with.
    is_new = False
    # Whether sending it unchanged is itself a decision to save.
    saves_unchanged = False
    even_if_locked = False
    focus = ""

    def __init__(self, request: Any, cruise: Cruise | None) -> None:
        super().__init__()
        self.user, self.cruise = request.user, cruise
        self.posted: Mapping[str, str] = request.POST
        self.base = _read_base(self.posted.get("base", ""))
        self.token = secrets.token_hex(16)
        self.conflicts: list[Conflict] = []
        self.fields.update(self.build())
        values = self.stored()
        self.initial = {name: self._show(name, values.get(name)) for name in self.fields}
        if request.method == "POST":
            self._bind()
        first_error = next((name for name in self.fields if name in self.errors), "")
        if (focus := first_error or self.focus or next(iter(self.fields), "")) and not self.conflicts:
            self.fields[focus].widget.attrs["autofocus"] = True

    def build(self) -> dict[str, forms.Field]:
        raise NotImplementedError

    def stored(self) -> Mapping[str, Any]:
        """Each field's value in the database now; for a new record, its suggestion."""
        raise NotImplementedError

    def subject(self) -> models.Model | None:
        """The record whose history tells who saved last."""
        return None

    def record_key(self, name: str) -> str:
        """Fields with the same key belong to one record, and conflict together."""
        return ""

    def save(self, edit: Edit) -> str:
        """Write the records, and say in a sentence what was done."""
        raise NotImplementedError

    def next_url(self) -> str:
        raise NotImplementedError

    @property
    def base_json(self) -> str:
        return json.dumps(self.initial)

    @property
    def needs_saving(self) -> bool:
        return self.is_new or self.saves_unchanged or self.differs(list(self.fields))

    def differs(self, names: Sequence[str]) -> bool:
        return any(self._canonical(name, self.data[name]) != self.initial[name] for name in names)

    def last_change(self) -> ChangeSet | None:
        record = self.subject()
        return ChangeSet.objects.filter(changes__owner=owner_of(record)).order_by("-pk").first() if record else None

    def _show(self, name: str, value: Any) -> str:
        field = self.fields[name]
        if isinstance(field, forms.BooleanField):
            return "yes" if value else ""
        return field.show(value) if isinstance(field, ParsedField) else str(value or "")

    def _canonical(self, name: str, text: str) -> str:
        """So that 12.0 and 12, or f and F, are no difference."""
        try:
            return self._show(name, self.fields[name].to_python(text))
        except forms.ValidationError:
            return text.strip()

    def _bind(self) -> None:
        typed = {}
        for name in self.fields:
            if self.posted.get(f"keep:{name}") == "theirs":
                typed[name] = self.base.get(name, "")
            elif name in self.posted or name in self.base or self.is_new:
                typed[name] = self.posted.get(name, "")
            else:
                # The field has appeared since the form was opened.
                typed[name] = self.base[name] = self.initial[name]
        for _, names in groupby(() if self.is_new else self.fields, self.record_key):
            self._reconcile(list(names), typed)
        self.data, self.is_bound = typed, True
        if self.conflicts:
            self._errors = ErrorDict()

    def _reconcile(self, names: list[str], typed: dict[str, str]) -> None:
        now = {name: self.initial[name] for name in names}
        was, mine = ({name: self._canonical(name, side.get(name, "")) for name in names} for side in (self.base, typed))
        if now == was:
            return
        if mine == was and not self.saves_unchanged:
            typed.update(now)
            return
        for name in names:
            if mine[name] != now[name]:
                suggested = "theirs" if mine[name] == was[name] else "mine" if now[name] == was[name] else ""
                self.conflicts.append(Conflict(name, str(self.fields[name].label), mine[name], now[name], suggested))


def _read_base(text: str) -> dict[str, str]:
    """A missing or damaged base counts as all blank, which makes every stored value a conflict."""
    try:
        base = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return {name: value for name, value in base.items() if isinstance(value, str)} if isinstance(base, dict) else {}


class RecordForm(EntryForm):
    """A form whose fields are the attributes of one record."""

    # Heading -> the fields under it.
    sections: dict[str, tuple[str, ...]] = {}

    def __init__(self, request: Any, cruise: Cruise | None, record: Any) -> None:
        self.record, self.is_new = record, record.pk is None
        super().__init__(request, cruise)

    def stored(self) -> dict[str, Any]:
        return {name: getattr(self.record, name, None) for name in self.fields}

    def subject(self) -> models.Model | None:
        return None if self.is_new else self.record

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        sections = self.sections or {"": tuple(self.fields)}
        return [(title, [self[name] for name in names if name in self.fields]) for title, names in sections.items()]

    def refuse_taken_code(self, siblings: Any) -> None:
        code = self.cleaned_data.get("code")
        if code and siblings.filter(code=code).exclude(pk=self.record.pk).exists():
            self.add_error("code", f"There is already a {self.record._meta.verbose_name} {code}.")

    def save(self, edit: Edit) -> str:
        for name, value in self.cleaned_data.items():
            setattr(self.record, name, value)
        edit.save(self.record)
        return f"{'Added' if self.is_new else 'Changed'} {self.record._meta.verbose_name} {self.record}."
