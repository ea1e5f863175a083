"""A cruise's history as plain data, which a transfer file carries to another installation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple, Self
from uuid import UUID

from django.apps import apps
from django.db import models
from pydantic import BaseModel, ConfigDict, FiniteFloat, InstanceOf, model_validator

from epmsite.text import Message, as_message, message_type
from epmsite.text.messages import StoredMessage
from surveys.history.bulk import BulkWriter
from surveys.history.log import EditError, FieldValues, as_json
from surveys.models import Change, ChangeSet, Cruise
from surveys.models.titles import TITLE_FORMATS, title_from_identifiers

# A model's label and a record's primary key, such as ("surveys.tow", 12).
RecordKey = tuple[str, int]

CRUISE_MODEL = "surveys.cruise"
# Every model that is logged with a cruise, and the lookup that leads from it to that cruise.
CRUISE_LOOKUPS = {
    CRUISE_MODEL: "pk",
    "surveys.furtherspecies": "cruise",
    "surveys.region": "cruise",
    "surveys.gear": "cruise",
    "surveys.tow": "cruise",
    "surveys.trawl": "cruise",
    "surveys.cufessample": "cruise",
    "surveys.gridcell": "cruise",
    "surveys.fecundityfemale": "cruise",
    "surveys.plannedstation": "cruise",
    "surveys.acceptance": "cruise",
    "surveys.eggcount": "tow__cruise",
    "surveys.larvacount": "tow__cruise",
    "surveys.secondreading": "egg_count__tow__cruise",
    "surveys.cufescount": "sample__cruise",
    "surveys.catch": "trawl__cruise",
    "surveys.fish": "trawl__cruise",
    "surveys.ovarysample": "fish__trawl__cruise",
}

HISTORY_IS_INCOMPLETE = message_type(
    "history.incomplete",
    "Cruise {cruise} was changed outside EPM, so its history is incomplete. Export it as a folder instead.",
)


class LoggedChange(NamedTuple):
    """A `Change` as plain data. In a file it is a list, in this order."""

    model: str
    record_id: int
    # The record's identifiers, or its title in English if release 1 logged the change.
    name: list[str | FiniteFloat] | str
    owner: str
    fish_id: int | None
    # The replay checks each value against its field, so pydantic need not copy these.
    before: InstanceOf[FieldValues] | None
    after: InstanceOf[FieldValues] | None

    @property
    def key(self) -> RecordKey:
        """The model and the primary key of the changed record."""
        return self.model, self.record_id

    @property
    def title(self) -> Message:
        """The title that the record had when it was changed."""
        if isinstance(self.name, str):
            return as_message(self.name)
        return title_from_identifiers(self.model, self.name)


class LoggedChangeSet(BaseModel):
    """A `ChangeSet` and its changes as plain data. Its primary keys are those of the installation that sent it."""

    model_config = ConfigDict(defer_build=True)

    pk: int
    uid: UUID
    user_id: int | None
    at: datetime
    summary: str
    # Files of release 1 have neither of the next two.
    coded_summary: Message | None = None
    kind: ChangeSet.Kind = ChangeSet.Kind.OTHER
    undoes_id: int | None
    changes: list[LoggedChange]

    @property
    def message(self) -> Message:
        """The summary, as a code with values if the file has them."""
        return self.coded_summary or as_message(self.summary)

    @model_validator(mode="after")
    def _give_kind_to_release_1(self) -> Self:
        if "kind" not in self.model_fields_set:
            self.kind = kind_of_release_1_summary(self.summary)
        return self

    @model_validator(mode="after")
    def _check_that_it_can_be_shown(self) -> Self:
        """Refuse a summary, a note or a title now, if a page would later fail on it."""
        try:
            str(self.message)
            for stored_message in self._messages_in_fields():
                str(Message.from_stored(stored_message))
        except (LookupError, TypeError, OverflowError) as error:
            raise ValueError("A message cannot be put into words.") from error
        for change in self.changes:
            if change.model not in CRUISE_LOOKUPS:
                raise ValueError("A change is of a model that does not belong to a cruise.")
            if isinstance(change.name, list) and not TITLE_FORMATS[change.model].fits(change.name):
                raise ValueError("A change has the wrong number of identifiers.")
        return self

    def _messages_in_fields(self) -> Iterator[StoredMessage]:
        for change in self.changes:
            if change.model in (CRUISE_MODEL, "surveys.furtherspecies"):
                yield from (change.before or {}).get("import_notes", [])
                yield from (change.after or {}).get("import_notes", [])
            elif change.model == "surveys.acceptance":
                yield (change.before or {}).get("coded_subject") or ""
                yield (change.after or {}).get("coded_subject") or ""


def kind_of_release_1_summary(summary: str) -> ChangeSet.Kind:
    """Return the kind of a change set that release 1 wrote, which only its English summary tells."""
    if summary.startswith("Imported cruise "):
        return ChangeSet.Kind.NEW_CRUISE_IMPORT
    if summary.startswith("Imported into cruise "):
        return ChangeSet.Kind.FURTHER_IMPORT
    return ChangeSet.Kind.OTHER


def history_of(cruise: Cruise) -> list[LoggedChangeSet]:
    """Return a cruise's change sets, oldest first. Raises EditError if they do not add up to its stored records."""
    changes_by_set = _changes_by_set(cruise)
    history = []
    for change_set in cruise.change_sets.order_by("pk"):
        # The database's own rows need no validation, and there may be very many.
        logged = LoggedChangeSet.model_construct(
            pk=change_set.pk,
            uid=change_set.uid,
            user_id=change_set.user_id,
            at=change_set.at,
            summary=change_set.summary,
            coded_summary=change_set.message if change_set.coded_summary else None,
            kind=ChangeSet.Kind(change_set.kind),
            undoes_id=change_set.undoes_id,
            changes=changes_by_set[change_set.pk],
        )
        history.append(logged)
    if _stored_records(cruise) != records_after(history):
        raise EditError(HISTORY_IS_INCOMPLETE(cruise=cruise.code))
    return history


def changes_in(history: Iterable[LoggedChangeSet]) -> Iterator[LoggedChange]:
    """Yield every change of these change sets, in order."""
    for change_set in history:
        yield from change_set.changes


def records_after(history: Iterable[LoggedChangeSet]) -> dict[RecordKey, FieldValues]:
    """Return the records that exist once all of a history has happened, each with all of its values."""
    blanks = {model_label: blank_record(model_label) for model_label in CRUISE_LOOKUPS}
    records: dict[RecordKey, FieldValues] = {}
    for change in changes_in(history):
        key = change.key
        if change.after is None:
            records.pop(key, None)
        elif change.before is None:
            records[key] = blanks[change.model] | change.after
        elif key in records:
            # A change that was received from elsewhere may be of a record that had already been deleted.
            records[key] = records[key] | change.after
    return records


def blank_record(model_label: str) -> FieldValues:
    """Return the values that a new record of this model has in the fields that its change does not mention."""
    writer = BulkWriter(apps.get_model(model_label))
    return dict.fromkeys(field.attname for field in writer.fields) | writer.defaults


def foreign_keys_of(model_label: str) -> dict[str, str]:
    """Return the attribute of each foreign key of a model, with the label of the model that it refers to."""
    fields = apps.get_model(model_label)._meta.concrete_fields
    return {field.attname: field.related_model._meta.label_lower for field in fields if field.related_model}


def _changes_by_set(cruise: Cruise) -> dict[int, list[LoggedChange]]:
    columns = ("change_set", "model", "record_id", "identifiers", "label", "owner", "fish_id", "before", "after")
    rows = Change.objects.filter(change_set__cruise=cruise).order_by("pk").values_list(*columns)
    changes_by_set = defaultdict(list)
    for change_set_id, model, record_id, identifiers, label, owner, fish_id, before, after in rows:
        name = label if identifiers is None else identifiers
        changes_by_set[change_set_id].append(LoggedChange(model, record_id, name, owner, fish_id, before, after))
    return changes_by_set


def _stored_records(cruise: Cruise) -> dict[RecordKey, FieldValues]:
    records = {}
    for model_label, lookup in CRUISE_LOOKUPS.items():
        model = apps.get_model(model_label)
        date_fields = [field.attname for field in model._meta.concrete_fields if isinstance(field, models.DateField)]
        for row in model.objects.filter(**{lookup: cruise.pk}).values():
            for name in date_fields:
                row[name] = as_json(row[name])
            primary_key = row.pop("id")
            records[model_label, primary_key] = row
    return records
