"""The form that every entry screen is built on. It never overwrites what someone else has saved meanwhile.

Each page carries a hidden field, `base`, with the values as they were when the page was opened. On saving, three
versions of each record are compared: the opened values, the typed values, and the values that are stored now.

| Stored since opening | Typed since opening | Outcome                                               |
|----------------------|---------------------|-------------------------------------------------------|
| unchanged            | anything            | The typed values are saved.                           |
| changed              | unchanged           | The stored values stay.                               |
| changed              | changed             | Each field in which the two differ is a `Conflict`.   |
"""

import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, cast

from django import forms
from django.db import models
from django.forms.utils import ErrorDict
from django.http import HttpRequest

from epmsite.accounts.models import signed_in_user
from epmsite.text import Message, MessageType, message_type
from surveys.domain.plausibility.flags import Flag
from surveys.forms.fields import Label, ParsedField
from surveys.history.log import Edit, owner_of
from surveys.models import ChangeSet, Cruise
from surveys.models.titles import record_title
from surveys.species_parts import SPECIES_PARTS, has_any_value, part_of

RECORD_ADDED = message_type("entry.record_added", "Added “{title}”.")
RECORD_CHANGED = message_type("entry.record_changed", "Changed “{title}”.")

# The text of a ticked box in `base`. The script of the entry screens writes the same.
TICKED = "yes"


class Side(StrEnum):
    """One of the two versions in a conflict. These are the values of the page's radio buttons."""

    MINE = "mine"
    THEIRS = "theirs"


@dataclass(frozen=True)
class Conflict:
    """A field in which the user's value differs from the one that someone else saved meanwhile."""

    name: str
    label: str
    mine: str
    theirs: str
    # The side that changed the field, or None if both did.
    suggested: Side | None


@dataclass(frozen=True)
class Query:
    """A plausibility check's flag on what was typed."""

    flag: Flag
    # The changed fields that it is about, the likeliest mistake first.
    field_names: list[str]
    # Whether it cannot be confirmed.
    is_refusal: bool


class FieldGroup(NamedTuple):
    """Fields that a page shows together, under a heading that may be empty."""

    heading: Label
    fields: list[forms.BoundField]


class EntryForm(forms.Form):
    """A form that binds itself to the request, and finds conflicts with what others have saved.

    A subclass implements `build`, `stored`, `save` and `next_url`. It sets whatever the first two need before it calls
    this constructor, which calls them.
    """

    use_required_attribute = False
    # Whether the form makes a record, so that there is none to conflict with.
    is_new = False
    # Whether sending the form unchanged is itself a decision to save.
    saves_unchanged = False
    # Whether the form may be saved while its cruise is locked.
    even_if_locked = False
    # The name of the field that gets the cursor. If this is empty, the first field gets it.
    focus = ""
    # Whether the plausibility checks judge the observations that it saves.
    is_checked = False
    # Whether the page has the stages of a vial, which some people may not see elsewhere.
    shows_stages = False
    # Whether what it saves is of one species, which the history then names if the cruise has several.
    is_of_one_species = True

    def __init__(self, request: HttpRequest, cruise: Cruise | None) -> None:
        super().__init__()
        self.user = signed_in_user(request)
        self.cruise = cruise
        self.posted = cast(Mapping[str, str], request.POST)
        self.opened_texts = _parse_base(self.posted.get("base", ""))
        # With this token, the server recognises a form that is sent twice.
        self.token = secrets.token_hex(16)
        self.conflicts: list[Conflict] = []
        self.queries: Sequence[Query] = ()
        self.queries_digest = ""
        self.fields.update(self.build())
        stored_values = self.stored()
        self.initial = {name: self.text_of(name, stored_values.get(name)) for name in self.fields}
        if request.method == "POST":
            self._bind()
        self._place_cursor()

    def build(self) -> dict[str, forms.Field]:
        """Return the form's fields by name, in the order of the page."""
        raise NotImplementedError

    def stored(self) -> Mapping[str, Any]:
        """Return each field's value in the database now. For a new record, return the suggested values."""
        raise NotImplementedError

    def subject(self) -> models.Model | None:
        """Return the record whose history tells who saved last, if there is one."""
        return None

    def record_key(self, name: str) -> str:
        """Return the key of the record that a field belongs to. Adjacent fields with one key conflict together."""
        return ""

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        """Return the names of the fields in which a column of a flag's record is typed. There may be none."""
        return [column] if column in self.fields else []

    def save(self, edit: Edit) -> Message:
        """Write the records through `edit`, and return the summary for the history."""
        raise NotImplementedError

    def next_url(self) -> str:
        """Return the address of the page that opens after saving."""
        raise NotImplementedError

    @property
    def base_json(self) -> str:
        """The stored values as JSON, for the page's hidden field `base`."""
        return json.dumps(self.initial)

    @property
    def needs_saving(self) -> bool:
        """Whether the submitted form has anything to write."""
        return self.is_new or self.saves_unchanged or self.differs(list(self.fields))

    def differs(self, names: Sequence[str]) -> bool:
        """Return whether the submitted value of any of these fields differs from the stored one."""
        return any(self._normalised(name, self.data[name]) != self.initial[name] for name in names)

    def show_queries(self, queries: Sequence[Query], digest: str) -> None:
        """Refuse the impossible values beside their fields. If there are none, ask about the doubtful ones."""
        for field in self.fields.values():
            field.widget.attrs.pop("autofocus", None)
        refusals = [query for query in queries if query.is_refusal]
        for refusal in refusals:
            self.add_error(refusal.field_names[0], str(refusal.flag.message))
        if refusals:
            self._place_cursor()
            return
        self.queries = queries
        self.queries_digest = digest
        for query in queries:
            for name in query.field_names:
                self.fields[name].widget.attrs["data-queried"] = True

    def shown_queries(self) -> list[tuple[forms.BoundField, Flag]]:
        """Return the first field and the flag of each query, for the page."""
        return [(self[query.field_names[0]], query.flag) for query in self.queries]

    def last_change(self) -> ChangeSet | None:
        """Return the latest entry in the history of the form's subject."""
        record = self.subject()
        if record is None:
            return None
        return ChangeSet.objects.filter(changes__owner=owner_of(record)).order_by("-pk").first()

    def text_of(self, name: str, value: Any) -> str:
        """Return a value as the field of this name shows it."""
        field = self.fields[name]
        if isinstance(field, forms.BooleanField):
            return TICKED if value else ""
        if isinstance(field, ParsedField):
            return field.show(value)
        return str(value or "")

    def _normalised(self, name: str, text: str) -> str:
        """Return typed text as its field would show it, so that 12.0 equals 12, and f equals F."""
        try:
            return self.text_of(name, self.fields[name].to_python(text))
        except forms.ValidationError:
            return text.strip()

    def _bind(self) -> None:
        """Take the posted values as the form's data, and find the conflicts."""
        typed_texts = self._typed_texts()
        if not self.is_new:
            for _key, names in groupby(self.fields, self.record_key):
                self._reconcile_record(list(names), typed_texts)
        self.data = typed_texts
        self.is_bound = True
        if self.conflicts:
            # Validation waits until the user has chosen which values to keep.
            self._errors = ErrorDict()

    def _typed_texts(self) -> dict[str, str]:
        """Return the text that the user wants in each field."""
        texts = {}
        for name in self.fields:
            if self.posted.get(f"keep:{name}") == Side.THEIRS:
                # The page that showed the conflict had the other person's values as its base.
                texts[name] = self.opened_texts.get(name, "")
            elif name in self.posted or name in self.opened_texts or self.is_new:
                texts[name] = self.posted.get(name, "")
            else:
                # The field has appeared since the form was opened, so the user has not changed it.
                texts[name] = self.initial[name]
                self.opened_texts[name] = self.initial[name]
        return texts

    def _reconcile_record(self, names: list[str], typed_texts: dict[str, str]) -> None:
        """Compare the three versions of one record. This may update `typed_texts`, or add conflicts."""
        stored = {name: self.initial[name] for name in names}
        opened = {name: self._normalised(name, self.opened_texts.get(name, "")) for name in names}
        if stored == opened:
            return
        typed = {name: self._normalised(name, typed_texts[name]) for name in names}
        if typed == opened and not self.saves_unchanged:
            typed_texts.update(stored)
            return
        for name in names:
            if typed[name] != stored[name]:
                conflict = Conflict(
                    name=name,
                    label=str(self.fields[name].label),
                    mine=typed[name],
                    theirs=stored[name],
                    suggested=_side_that_changed(opened[name], typed[name], stored[name]),
                )
                self.conflicts.append(conflict)

    def _place_cursor(self) -> None:
        """Put the cursor in the first field with an error, or else in the form's usual field."""
        if self.conflicts or not self.fields:
            return
        first_with_error = next((name for name in self.fields if name in self.errors), "")
        first_field = next(iter(self.fields))
        self.fields[first_with_error or self.focus or first_field].widget.attrs["autofocus"] = True


def _side_that_changed(opened: str, typed: str, stored: str) -> Side | None:
    """Return the only side that changed a field, or None if both did."""
    if typed == opened:
        return Side.THEIRS
    if stored == opened:
        return Side.MINE
    return None


def _parse_base(text: str) -> dict[str, str]:
    """Read the hidden field `base`. A missing or damaged one counts as all blank, so every stored value conflicts."""
    try:
        base = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    if not isinstance(base, dict):
        return {}
    return {name: value for name, value in base.items() if isinstance(value, str)}


class RecordForm(EntryForm):
    """A form whose fields are the attributes of one record. The record is new if it has no primary key."""

    # The names of the fields under each heading. If this is empty, all fields form one group with no heading.
    sections: Mapping[Any, tuple[str, ...]] = {}
    # The summaries for the history, each with the placeholder {record}. Without them, the record's title is used.
    added_summary: MessageType | None = None
    changed_summary: MessageType | None = None

    def __init__(self, request: HttpRequest, cruise: Cruise | None, record: Any) -> None:
        # Each subclass declares the model of its `record`.
        self.record = record
        self.is_new = record.pk is None
        super().__init__(request, cruise)

    def stored(self) -> dict[str, Any]:
        """Return the record's attribute for each field."""
        return {name: getattr(self.holder_of(name), name, None) for name in self.fields}

    @cached_property
    def species_part(self) -> Any:
        """The record that holds the values of the cruise's species. But for a further species, it is `record`."""
        return part_of(self.record, self.cruise) if self.cruise else self.record

    def holder_of(self, name: str) -> Any:
        """Return the record that has the attribute of this name: `record`, or its part for a further species."""
        part = SPECIES_PARTS.get(type(self.record))
        return self.species_part if part and name in part.fields else self.record

    def subject(self) -> models.Model | None:
        """Return the record, unless it is new."""
        return None if self.is_new else self.record

    def groups(self) -> list[FieldGroup]:
        """Return the fields under their headings, for `parts/sections.html`."""
        sections = self.sections or {"": tuple(self.fields)}
        groups = []
        for heading, names in sections.items():
            fields = [self[name] for name in names if name in self.fields]
            groups.append(FieldGroup(heading, fields))
        return groups

    def refuse_taken_code(self, siblings: models.Manager[Any] | models.QuerySet[Any], error: str) -> None:
        """Add an error if one of `siblings` has the typed code. `error` has the placeholder {code}."""
        code = self.cleaned_data.get("code")
        if code and siblings.filter(code=code).exclude(pk=self.record.pk).exists():
            self.add_error("code", error.format(code=code))

    def save(self, edit: Edit) -> Message:
        """Copy the cleaned values to the record, save it, and return the summary for the history."""
        for name, value in self.cleaned_data.items():
            setattr(self.holder_of(name), name, value)
        edit.save(self.record)
        self.save_species_part(edit)
        return self.summary()

    def save_species_part(self, edit: Edit) -> None:
        """Save the values of a further species. If all are blank, no record is added for them."""
        part = self.species_part
        if part is self.record:
            return
        values = [getattr(part, name) for name in SPECIES_PARTS[type(self.record)].fields]
        if part.pk or has_any_value(values):
            edit.save(part)

    def summary(self) -> Message:
        """Return the sentence that says that the record was added or changed."""
        specific_summary = self.added_summary if self.is_new else self.changed_summary
        if specific_summary:
            return specific_summary(record=str(self.record))
        general_summary = RECORD_ADDED if self.is_new else RECORD_CHANGED
        return general_summary(title=record_title(self.record))
