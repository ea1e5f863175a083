"""App labels, table names and the released migrations stay, so that an installed database can be upgraded."""

import hashlib
from pathlib import Path

import pytest
from django.apps import apps

from tests.release.support import recorded

pytestmark = pytest.mark.one_database

SCHEMA = recorded("schema")


def test_each_model_keeps_its_label_and_table():
    tables = {label: apps.get_model(label)._meta.db_table for label in SCHEMA["tables"]}
    assert tables == SCHEMA["tables"]


@pytest.mark.parametrize("migration", SCHEMA["migrations"])
def test_a_released_migration_is_unchanged(migration):
    app_label, name = migration.split("/")
    file = Path(apps.get_app_config(app_label).path) / "migrations" / name
    source = file.read_text(encoding="utf-8")
    assert hashlib.sha256(source.encode()).hexdigest() == SCHEMA["migrations"][migration]
