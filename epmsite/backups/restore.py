"""Put a backup in place of what the database holds."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import django
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from epmsite.backups.archive import Manifest, applied_migrations, models_at, verified, write_backup
from epmsite.backups.upgrade import upgrade
from epmsite.databases import insert_rows, reserve_keys
from epmsite.refusals import RefusalError

_CONVERTED = ("BinaryField", "DateField", "DateTimeField", "JSONField", "UUIDField")
BYTES_AT_ONCE = 2**23


def restore(path: Path, manifest: Manifest) -> None:
    """All of it or none, into a database that is up to date. `manifest` is from `verified`. Raises RefusalError."""
    if manifest["migrations"] == applied_migrations():
        _load(path, manifest)
    else:
        with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as scratch:
            newer = _upgraded(path, Path(scratch))
            _load(newer, verified(newer))
    shutil.rmtree(Path(settings.DATA_DIR) / "jobs", ignore_errors=True)


def _upgraded(path: Path, scratch: Path) -> Path:
    """Migrations write to a process's own database, so another process runs them on a scratch one."""
    own = {"EPM_DATA_DIR": str(scratch), "DATABASE_URL": "", "DJANGO_SETTINGS_MODULE": "epmsite.settings"}
    command = [sys.executable, "-P", "-m", __name__, str(path), str(newer := scratch / "newer.zip")]
    done = subprocess.run(command, env=os.environ | own, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RefusalError(f"It could not be brought up to this version. {done.stderr[-300:].strip()}")
    return newer


def _load(path: Path, manifest: Manifest) -> None:
    models = models_at(manifest["migrations"])
    # These two refer to people by their keys.
    emptied = [*models, *{"django_session", "jobs_job"} & set(connection.introspection.table_names())]
    try:
        with zipfile.ZipFile(path) as archive, transaction.atomic():
            flush = connection.ops.sql_flush(no_style(), emptied, reset_sequences=True, allow_cascade=True)
            connection.ops.execute_sql_flush(flush)
            for table, facts in manifest["tables"].items():
                with archive.open(f"{table}.jsonl") as member:
                    for rows in _batches(member):
                        _insert(models[table], facts["columns"], rows)
                highest = models[table]._default_manager.order_by("-pk").values_list("pk", flat=True).first()
                reserve_keys(table, max(facts["last_key"], highest or 0))
    except (DatabaseError, ValidationError, ValueError, TypeError) as error:
        raise RefusalError(f"The database refused its rows: {error}") from None


def _batches(member: IO[bytes]) -> Iterator[list[list[Any]]]:
    while lines := member.readlines(BYTES_AT_ONCE):
        yield list(map(json.loads, lines))


def _insert(model: Any, columns: list[str], rows: list[list[Any]]) -> None:
    """Not through instances, which are slow and would stamp the time anew."""
    fields, database = list(map(model._meta.get_field, columns)), transaction.get_connection()
    for number, field in enumerate(fields):
        for row in rows if field.get_internal_type() in _CONVERTED else ():
            row[number] = field.get_db_prep_save(field.to_python(row[number]), database)
    insert_rows(model._meta.db_table, [field.column for field in fields], rows)


def _upgrade_archive(older: Path, newer: Path) -> None:
    django.setup()
    manifest = verified(older)
    last_of_each_app = dict(manifest["migrations"])
    MigrationExecutor(connection).migrate(list(last_of_each_app.items()))
    _load(older, manifest)
    upgrade()
    write_backup(newer)


if __name__ == "__main__":
    _upgrade_archive(*map(Path, sys.argv[1:]))
