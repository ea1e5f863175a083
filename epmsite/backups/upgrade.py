"""Create the database, or bring it up to this version."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from epmsite.databases import last_key, reserve_keys
from epmsite.refusals import RefusalError

APPS = ("accounts", "surveys", "estimation")
# Any number that nothing else on the server locks.
_LOCK, _WAIT_S = 0x45504D, 3600


def safety_copy(reason: str, ending: str) -> Path:
    folder = Path(settings.DATA_DIR) / "backups"
    folder.mkdir(exist_ok=True)
    return folder / f"before-{reason}-{timezone.now():%Y%m%d-%H%M%S-%f}{ending}"


def upgrade() -> Path | None:
    """Gives the copy that was made first, if a SQLite database needed migrating. Raises RefusalError."""
    with _alone():
        executor, copy = MigrationExecutor(connection), None
        applied = executor.loader.applied_migrations
        if any(key[0] in APPS and key not in executor.loader.graph.nodes for key in applied):
            raise RefusalError("A newer EPM has used this database. Install that one, or restore an older backup.")
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return None
        keys = {}
        if applied and connection.vendor == "sqlite":
            with closing(sqlite3.connect(copy := safety_copy("upgrade", ".sqlite3"))) as target:
                connection.connection.backup(target)
            # Altering a table on SQLite copies it, which forgets the keys of deleted rows.
            keys = {table: last_key(table) for table in connection.introspection.table_names()}
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        for table, last in keys.items():
            reserve_keys(table, last)
        return copy


@contextmanager
def _alone() -> Iterator[None]:
    """Processes that start together take turns. Either lock ends with its process."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_LOCK])
        try:
            yield
        finally:
            connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [_LOCK])
    else:
        with closing(sqlite3.connect(Path(settings.DATA_DIR) / "upgrade.lock", _WAIT_S)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield
