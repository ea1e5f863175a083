"""Write rows straight to a table, without model instances. Only the log and its replay use this."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import connection, models

from epmsite.databases import insert_rows, last_key, reserve_keys

_encode_json = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode


class BulkWriter:
    """Inserts and deletes many rows of one model. It validates nothing and logs nothing."""

    def __init__(self, model: type[models.Model]) -> None:
        self.table = model._meta.db_table
        self.fields = [field for field in model._meta.concrete_fields if not field.primary_key]
        # The default of each field that cannot be NULL.
        self.defaults = {field.attname: field.get_default() for field in self.fields if not field.null}
        self.time_fields = [field.attname for field in self.fields if isinstance(field, models.DateTimeField)]

    def reserve_primary_keys(self, count: int) -> list[int]:
        """Return primary keys that no other row will get, so that rows can refer to each other before they exist."""
        if connection.vendor == "postgresql":
            query = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
            with connection.cursor() as cursor:
                cursor.execute(query, [self.table, count])
                return [key for (key,) in cursor.fetchall()]
        # On SQLite a transaction is the only writer, so nobody can take a key between these two steps.
        last_used = last_key(self.table)
        reserve_keys(self.table, last_used + count)
        return list(range(last_used + 1, last_used + 1 + count))

    def write(self, primary_keys: Sequence[int] | None, rows: Sequence[dict[str, Any]]) -> None:
        """Insert rows, each given as values by attribute name. Without primary keys, the database chooses them."""
        columns: dict[str, Sequence[Any]] = {}
        if primary_keys:
            columns["id"] = primary_keys
        for field in self.fields:
            values = [row.get(field.attname) for row in rows]
            is_all_null = field.null and values.count(None) == len(values)
            if not is_all_null:
                columns[str(field.column)] = _database_values(field, values)
        insert_rows(self.table, list(columns), zip(*columns.values(), strict=True))

    def delete_without_cascade(self, primary_keys: Sequence[int]) -> None:
        """Delete these rows, but not the rows that refer to them."""
        table = connection.ops.quote_name(self.table)
        placeholders = ", ".join("%s" for _ in primary_keys)
        connection.cursor().execute(f"DELETE FROM {table} WHERE id IN ({placeholders})", primary_keys)


def _database_values(field: "models.Field[Any, Any]", values: list[Any]) -> list[Any]:
    """Return the values of one column in the form that the database driver takes."""
    if isinstance(field, models.JSONField):
        return [None if value is None else _encode_json(value) for value in values]
    if isinstance(field, models.IntegerField):
        # Tables hold whole numbers as floats, and PostgreSQL's COPY refuses "1.0".
        return [int(value) if isinstance(value, float) and value.is_integer() else value for value in values]
    if isinstance(field, models.DateTimeField):
        return list(map(connection.ops.adapt_datetimefield_value, values))
    return values
