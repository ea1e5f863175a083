"""Replace the database's contents with a backup.

Run as a program, with the paths OLDER and NEWER, this module upgrades a backup. See `_upgrade_in_subprocess`.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import IO, Any, cast

import django
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Field, Model

from epmsite.backups.archive import verify_backup, write_backup
from epmsite.backups.manifest import Manifest, TableEntry, table_file_name
from epmsite.backups.schema import applied_migrations, models_by_table
from epmsite.backups.upgrade import upgrade_database
from epmsite.databases import insert_rows, reserve_keys
from epmsite.jobs.files import jobs_folder
from epmsite.refusals import RefusalError
from epmsite.text import gettext as _

BYTES_PER_BATCH = 2**23
# How much of the end of a failed upgrade's output the user is shown.
ERROR_CHARACTERS_SHOWN = 300
# A backup does not hold these. They refer to people by primary key, so after a restore they would name the wrong ones.
TABLES_ALSO_EMPTIED = {"django_session", "jobs_job"}
# The database's driver does not take these as JSON gives them.
FIELD_TYPES_TO_CONVERT = ("BinaryField", "DateField", "DateTimeField", "JSONField", "UUIDField")


def restore(path: Path, manifest: Manifest) -> None:
    """Restore all of a backup, or none of it, into a database that is up to date.

    `manifest` is what `verify_backup` returned for the file. Raises RefusalError if nothing was restored.
    """
    if manifest.migrations == applied_migrations():
        _load(path, manifest)
    else:
        with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as scratch_folder:
            upgraded_path = _upgrade_in_subprocess(path, Path(scratch_folder))
            _load(upgraded_path, verify_backup(upgraded_path))
    shutil.rmtree(jobs_folder(), ignore_errors=True)


def _upgrade_in_subprocess(path: Path, scratch_folder: Path) -> Path:
    """Return a copy of an old backup that has this version's tables.

    Migrations write to their process's own database. So another process runs them, on a scratch SQLite database.
    """
    upgraded_path = scratch_folder / "newer.zip"
    environment = {
        **os.environ,
        "EPM_DATA_DIR": str(scratch_folder),
        "DATABASE_URL": "",
        "DJANGO_SETTINGS_MODULE": "epmsite.settings",
    }
    # -P keeps the current folder off Python's path, so that no file there is imported by mistake.
    command = [sys.executable, "-P", "-m", __name__, str(path), str(upgraded_path)]
    process = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if process.returncode:
        error = _("The backup could not be upgraded to this version of EPM: {details}")
        raise RefusalError(error.format(details=process.stderr[-ERROR_CHARACTERS_SHOWN:].strip()))
    return upgraded_path


def _load(path: Path, manifest: Manifest) -> None:
    """Empty the database and fill it, in one transaction. It must have the same migrations as the backup."""
    models = models_by_table(manifest.migrations)
    other_tables = TABLES_ALSO_EMPTIED.intersection(connection.introspection.table_names())
    try:
        with zipfile.ZipFile(path) as archive, transaction.atomic():
            _empty_tables([*models, *other_tables])
            for table, entry in manifest.tables.items():
                with archive.open(table_file_name(table)) as table_file:
                    _load_table(table_file, entry, models[table])
    except (DatabaseError, ValidationError, ValueError, TypeError) as error:
        raise RefusalError(_("The database refused the backup's rows: {error}").format(error=error)) from None


def _empty_tables(tables: list[str]) -> None:
    statements = connection.ops.sql_flush(no_style(), tables, reset_sequences=True, allow_cascade=True)
    connection.ops.execute_sql_flush(statements)


def _load_table(table_file: IO[bytes], entry: TableEntry, model: type[Model]) -> None:
    """Insert a table's rows. Model instances are not used, because they are slow and would set `auto_now` times."""
    table = model._meta.db_table
    fields = [cast(Field, model._meta.get_field(name)) for name in entry.columns]
    while lines := table_file.readlines(BYTES_PER_BATCH):
        rows = [json.loads(line) for line in lines]
        _convert_for_driver(rows, fields)
        insert_rows(table, [str(field.column) for field in fields], rows)
    highest_key = model._default_manager.order_by("-pk").values_list("pk", flat=True).first()
    reserve_keys(table, max(entry.last_key, highest_key or 0))


def _convert_for_driver(rows: list[list[Any]], fields: list[Field]) -> None:
    """Change the rows' JSON values, in place, into those that the database's driver takes."""
    # The global `connection` is a proxy, which is slow to use for every cell.
    database = transaction.get_connection()
    for position, field in enumerate(fields):
        if field.get_internal_type() in FIELD_TYPES_TO_CONVERT:
            for row in rows:
                row[position] = field.get_db_prep_save(field.to_python(row[position]), database)


def _upgrade_backup(older_path: Path, newer_path: Path) -> None:
    """Load an old backup into this process's empty database, migrate that, and back it up again."""
    django.setup()
    manifest = verify_backup(older_path)
    # The migrations are sorted, so each app keeps its last one.
    last_migration_by_app = dict(manifest.migrations)
    MigrationExecutor(connection).migrate(list(last_migration_by_app.items()))
    _load(older_path, manifest)
    upgrade_database()
    write_backup(newer_path)


if __name__ == "__main__":
    _upgrade_backup(older_path=Path(sys.argv[1]), newer_path=Path(sys.argv[2]))
