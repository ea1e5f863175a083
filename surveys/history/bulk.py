"""Rows written straight to a table. Only `log.Edit.insert` uses this."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import connection, models

_encode = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode


class BulkWriter:
    def __init__(self, model: type[models.Model]) -> None:
        self.table = model._meta.db_table
        self.fields = [field for field in model._meta.concrete_fields if not field.primary_key]
        self.defaults = {field.attname: field.get_default() for field in self.fields if not field.null}
        self.times = [field.attname for field in self.fields if isinstance(field, models.DateTimeField)]

    def new_keys(self, count: int) -> list[int]:
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                query = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
                cursor.execute(query, [self.table, count])
                return [key for (key,) in cursor.fetchall()]
            # A transaction on SQLite is the only writer, and the sequence follows the keys that it inserts.
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [self.table])
            last = cursor.fetchone()[0] or 0
        return list(range(last + 1, last + 1 + count))

    def write(self, keys: Sequence[int] | None, records: Sequence[dict[str, Any]]) -> None:
        columns: dict[str, Sequence[Any]] = {"id": keys} if keys else {}
        for field in self.fields:
            values = [record.get(field.attname) for record in records]
            if field.null and values.count(None) == len(values):
                continue
            if isinstance(field, models.JSONField):
                values = [None if value is None else _encode(value) for value in values]
            elif field.attname in self.times:
                values = list(map(connection.ops.adapt_datetimefield_value, values))
            columns[str(field.column)] = values
        quote = connection.ops.quote_name
        target, rows = f"{quote(self.table)} ({', '.join(map(quote, columns))})", zip(*columns.values(), strict=True)
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
            else:
                cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", list(rows))
