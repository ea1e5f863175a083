"""What needs different SQL on SQLite and on PostgreSQL: snapshots, the counters of primary keys, and fast inserts."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction


@contextmanager
def consistent_snapshot() -> Iterator[None]:
    """Make all the queries in the block see the database as it was at the first one. The block must only read."""
    is_outermost = not connection.in_atomic_block
    if is_outermost and connection.vendor == "sqlite":
        # Django's own transaction would take the write lock, and make everyone who is typing wait.
        connection.cursor().execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.cursor().execute("ROLLBACK")
        return
    with transaction.atomic():
        if is_outermost:
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


def last_key(table: str) -> int:
    """Return the highest primary key that a table has ever given out, or 0.

    The history names deleted records by their keys, so no key may be given out twice.
    """
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, 'id'))", [table])
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        return int(cursor.fetchone()[0] or 0)


def reserve_keys(table: str, highest_key: int) -> None:
    """Make sure that a table never gives out a primary key up to and including this one."""
    if highest_key <= last_key(table):
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, highest_key])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, highest_key])


def insert_rows(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows by the database's fastest way. The values must already be in the form that its driver takes."""
    quote = connection.ops.quote_name
    column_list = ", ".join(quote(column) for column in columns)
    target = f"{quote(table)} ({column_list})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            placeholders = ", ".join("%s" for _column in columns)
            cursor.executemany(f"INSERT INTO {target} VALUES ({placeholders})", list(rows))
