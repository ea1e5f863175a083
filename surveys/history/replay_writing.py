"""Step 4 of a replay: write the merged records to their tables."""

from collections.abc import Callable
from datetime import datetime

from django.apps import apps
from django.db import models

from epmsite.text import Message, message_type
from surveys.history.bulk import BulkWriter
from surveys.history.log import EditError, FieldValues
from surveys.history.queries import batches
from surveys.history.serialisation import CRUISE_LOOKUPS, RecordKey
from surveys.models import Cruise

CODE_TAKEN = message_type(
    "replay.code_taken", "Another cruise here has the code {code}. Change the code of one of the two cruises."
)
ENTERED_IN_BOTH = message_type(
    "replay.entered_in_both", "“{record}” has been entered in both places. Renumber it or delete it in one of them."
)


def write_records(
    cruise: Cruise | None,
    records: dict[RecordKey, FieldValues | None],
    stored_keys: set[RecordKey],
    title_of: Callable[[RecordKey], Message],
) -> None:
    """Make the tables hold these records. Raises EditError if one has the identifier of another record here.

    Changed rows are deleted and then inserted again, so that two records that have swapped numbers never collide.

    Args:
        cruise: The stored cruise, or None if it is one of the new records.
        records: All the values of each record, or None for a record that is to be deleted.
        stored_keys: Those of the records that are in the tables now.
        title_of: Names a record in a refusal.
    """
    for model_label, rows in _rows_by_model(records).items():
        model = apps.get_model(model_label)
        writer = BulkWriter(model)
        for row in rows.values():
            _parse_times(row, writer.time_fields)

        if model is Cruise:
            _check_cruise_codes(rows)
            if cruise:
                # This row is updated and not replaced, because others may be waiting for its lock.
                Cruise.objects.filter(pk=cruise.pk).update(**rows.get(cruise.pk, {}))
                continue

        stored_ids = [pk for label, pk in stored_keys if label == model_label]
        for batch in batches(stored_ids):
            writer.delete_without_cascade(batch)
        if not rows:
            continue
        duplicate_id = _first_duplicate(cruise, model, rows) if cruise else None
        if duplicate_id is not None:
            raise EditError(ENTERED_IN_BOTH(record=title_of((model_label, duplicate_id))))
        writer.write(list(rows), list(rows.values()))


def _rows_by_model(records: dict[RecordKey, FieldValues | None]) -> dict[str, dict[int, FieldValues]]:
    """Return the records that are not deleted, by model and then by primary key."""
    rows_by_model: dict[str, dict[int, FieldValues]] = {label: {} for label in CRUISE_LOOKUPS}
    for (model_label, primary_key), values in records.items():
        if values is not None:
            rows_by_model[model_label][primary_key] = values
    return rows_by_model


def _parse_times(row: FieldValues, time_fields: list[str]) -> None:
    for name in time_fields:
        if row[name]:
            row[name] = datetime.fromisoformat(row[name])


def _check_cruise_codes(rows: dict[int, FieldValues]) -> None:
    for primary_key, row in rows.items():
        if Cruise.objects.filter(code=row["code"]).exclude(pk=primary_key).exists():
            raise EditError(CODE_TAKEN(code=row["code"]))


def _first_duplicate(cruise: Cruise, model: type[models.Model], rows: dict[int, FieldValues]) -> int | None:
    """Return the key of a row that breaks a unique constraint. The database would refuse it without naming it."""
    stored_records = model._default_manager.filter(**{CRUISE_LOOKUPS[model._meta.label_lower]: cruise})
    for attributes in _unique_attributes(model):
        taken = set(stored_records.values_list(*attributes))
        for primary_key, row in rows.items():
            values = tuple(row[name] for name in attributes)
            if None not in values and values in taken:
                return primary_key
    return None


def _unique_attributes(model: type[models.Model]) -> list[list[str]]:
    """Return each group of attributes whose values no two records of this model may share."""
    attribute_of = {field.name: field.attname for field in model._meta.concrete_fields}
    groups = [[attribute_of[name] for name in unique.fields] for unique in model._meta.total_unique_constraints]
    groups += [[field.attname] for field in model._meta.concrete_fields if field.one_to_one]
    return groups
