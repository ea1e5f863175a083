"""The cruise that most tests start from. It is typed once in each process, and its rows are copied after that."""

from copy import deepcopy
from functools import cache
from uuid import uuid4

from django.apps import apps
from django.db import transaction

from epmsite.accounts.models import User
from epmsite.databases import reserve_keys
from surveys.models import Change, ChangeSet, Cruise, Species
from tests.web.support import client_of, new_cruise


def copy_of_new_cruise(biologist):
    """What `new_cruise(biologist)` would store, with its history."""
    if Species.objects.exists() or ChangeSet.objects.exists():
        # The copy's keys may be taken.
        return new_cruise(biologist)
    with transaction.atomic():
        for model, records in deepcopy(_typed_records()).items():
            for record in records:
                _make_own(record, biologist.user)
            model._base_manager.bulk_create(records)
            reserve_keys(model._meta.db_table, records[-1].pk)
        # The history has the time of the typing, which inserting has overwritten.
        Cruise.objects.update(created_at=_typed_records()[Cruise][0].created_at)
    return Cruise.objects.get()


@cache
def _typed_records():
    with transaction.atomic():
        new_cruise(client_of("typist", "biologist"))
        models = apps.get_app_config("surveys").get_models(include_auto_created=True)
        records = {model: list(model._base_manager.order_by("pk")) for model in models}
        transaction.set_rollback(True)
    return {model: found for model, found in records.items() if found}


def _make_own(record, user):
    for name in _references_to_people(type(record)):
        if getattr(record, name):
            setattr(record, name, user.pk)
    if isinstance(record, Change):
        for values in filter(None, (record.before, record.after)):
            values |= {
                name: user.pk for name in _references_to_people(apps.get_model(record.model)) if values.get(name)
            }
    if isinstance(record, ChangeSet):
        # The product remembers some results by the uid of a cruise's last change.
        record.uid = uuid4()


def _references_to_people(model):
    return [field.attname for field in model._meta.concrete_fields if field.related_model is User]
