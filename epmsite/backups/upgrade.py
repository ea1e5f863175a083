"""Create the database, or bring it up to this version."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from epmsite.databases import last_key, reserve_keys
from epmsite.refusals import RefusalError
from epmsite.text import gettext as _

# "EPM" in ASCII. Any number will do, if nothing else on the server locks it.
POSTGRESQL_LOCK_ID = 0x45504D
SQLITE_LOCK_TIMEOUT_S = 3600


def safety_copy_path(before: str, suffix: str) -> Path:
    """Return a new path in the data folder for a copy that is made before an "upgrade" or a "restore"."""
    folder = Path(settings.DATA_DIR) / "backups"
    folder.mkdir(exist_ok=True)
    return folder / f"before-{before}-{timezone.now():%Y%m%d-%H%M%S-%f}{suffix}"


def upgrade_database() -> Path | None:
    """Apply the migrations that the database lacks.

    An existing SQLite database is copied before it is changed, and the path of that copy is returned.
    Raises RefusalError if a newer EPM has migrated the database.
    """
    with _upgrade_lock():
        executor = MigrationExecutor(connection)
        _refuse_newer_database(executor.loader)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return None
        is_new_database = not executor.loader.applied_migrations
        if is_new_database or connection.vendor != "sqlite":
            _migrate()
            return None
        safety_copy = _copy_sqlite_database()
        # To alter a table, SQLite makes a new one, which forgets the primary keys of deleted rows.
        last_keys = {table: last_key(table) for table in connection.introspection.table_names()}
        _migrate()
        for table, key in last_keys.items():
            reserve_keys(table, key)
        return safety_copy


def _refuse_newer_database(loader: MigrationLoader) -> None:
    for app, name in loader.applied_migrations:
        if app in settings.BACKUP_APPS and (app, name) not in loader.graph.nodes:
            error = _("A newer EPM has used this database. Install that version, or restore an older backup.")
            raise RefusalError(error)


def _migrate() -> None:
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _copy_sqlite_database() -> Path:
    path = safety_copy_path(before="upgrade", suffix=".sqlite3")
    with closing(sqlite3.connect(path)) as target:
        connection.connection.backup(target)
    return path


@contextmanager
def _upgrade_lock() -> Iterator[None]:
    """Make processes that start together take turns. Either kind of lock is released if its process dies."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [POSTGRESQL_LOCK_ID])
        try:
            yield
        finally:
            connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [POSTGRESQL_LOCK_ID])
    else:
        # An empty SQLite database serves as a file lock that works on every system.
        lock_path = Path(settings.DATA_DIR) / "upgrade.lock"
        with closing(sqlite3.connect(lock_path, timeout=SQLITE_LOCK_TIMEOUT_S)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield
