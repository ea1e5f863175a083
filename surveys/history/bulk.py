"""Rows written straight to a table. Only the log and its replay use this."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import connection, models

from epmsite.databases import insert_rows, last_key, reserve_keys

_encode = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode


class BulkWriter:
    def __init__(self, model: type[models.Model]) -> None:
        self.table = model._meta.db_table
        self.fields = [field for field in model._meta.concrete_fields if not field.primary_key]
        self.defaults = {field.attname: field.get_default() for field in self.fields if not field.null}
        self.times = [field.attname for field in self.fields if isinstance(field, models.DateTimeField)]

    def new_keys(self, count: int) -> list[int]:
        if connection.vendor == "postgresql":
            query = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
            with connection.cursor() as cursor:
                cursor.execute(query, [self.table, count])
                return [key for (key,) in cursor.fetchall()]
        # A transaction on SQLite is the only writer.
        last = last_key(self.table)
        reserve_keys(self.table, last + count)
        return list(range(last + 1, last + 1 + count))

    def write(self, keys: Sequence[int] | None, records: Sequence[dict[str, Any]]) -> None:
        columns: dict[str, Sequence[Any]] = {"id": keys} if keys else {}
        for field in self.fields:
            values = [record.get(field.attname) for record in records]
            if field.null and values.count(None) == len(values):
                continue
            if isinstance(field, models.JSONField):
                values = [None if value is None else _encode(value) for value in values]
            elif isinstance(field, models.IntegerField):
                # Tables hold whole numbers as floats, and PostgreSQL's COPY refuses "1.0".
                values = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
            elif field.attname in self.times:
                values = list(map(connection.ops.adapt_datetimefield_value, values))
            columns[str(field.column)] = values
        insert_rows(self.table, list(columns), zip(*columns.values(), strict=True))

    def erase(self, keys: Sequence[int]) -> None:
        """And not what refers to them."""
        places = ", ".join(["%s"] * len(keys))
        connection.cursor().execute(f"DELETE FROM {connection.ops.quote_name(self.table)} WHERE id IN ({places})", keys)
