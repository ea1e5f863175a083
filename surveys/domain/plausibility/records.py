"""One table's records as arrays, which is how the checks read them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epmsite.text import Message, message_type
from surveys.domain.cruise import Row
from surveys.domain.plausibility.flags import Flag, Severity
from surveys.domain.positions import sphere_km
from surveys.domain.table_types import RecordKey, Table

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
IntArray = NDArray[np.intp]

_COLUMN = message_type("plausibility.column", "“{label}” ({name})")

_NUMBERED_CODE = re.compile(r"(.*?)([0-9]{1,12})")
_NUMERIC_KINDS = ("number", "whole", "degrees", "yes_no")


class Records:
    """The records of one table that are judged, which are those that are not excluded and did not fail.

    `records[name]` is a column. Numbers are floats, with NaN for a blank, and yes and no are 1 and 0.
    Texts and times are objects, with None for a blank. The arrays are shared, and must not be changed.
    """

    def __init__(self, table: Table, source: pd.DataFrame | Sequence[Mapping[str, Any]]) -> None:
        self.table = table
        self._source = source
        self._kinds = {column.name: column.kind for column in table.columns}
        self._columns: dict[str, Any] = {}
        self._is_kept = np.ones(len(source), bool)
        if "left_out" in self._kinds:
            self._is_kept &= ~self.of_every_record("left_out").astype(bool)
        if "failed" in self._kinds:
            self._is_kept &= self.of_every_record("failed") != 1

    def __len__(self) -> int:
        return int(np.count_nonzero(self._is_kept))

    def __getitem__(self, name: str) -> Any:
        if name not in self._columns:
            self._columns[name] = self.of_every_record(name)[self._is_kept]
        return self._columns[name]

    def of_every_record(self, name: str) -> Any:
        """Return a column with the excluded and the failed records too."""
        is_numeric = self._kinds[name] in _NUMERIC_KINDS
        if not len(self._source):
            return np.empty(0, float if is_numeric else object)
        if not isinstance(self._source, pd.DataFrame):
            return np.array([row.get(name) for row in self._source], float if is_numeric else object)
        if is_numeric:
            return self._source[name].to_numpy(float, na_value=np.nan)
        return self._source[name].to_numpy(object, na_value=None)

    def drop(self, is_dropped: BoolArray) -> None:
        """Stop judging some more records. Call it before any check runs."""
        self._is_kept[np.flatnonzero(self._is_kept)[is_dropped]] = False
        self._columns.clear()
        vars(self).pop("keys", None)

    @cached_property
    def keys(self) -> list[RecordKey]:
        """The key of each record."""
        names = self.table.key or ("trawl", "fish")
        if "species" in names:
            return [self.table.key_of(self.row(index, names)) for index in range(len(self))]
        return list(zip(*(self[name].tolist() for name in names), strict=True))

    @cached_property
    def hours(self) -> FloatArray:
        """Each record's time, in hours since the start of 1970 in UTC."""
        return np.array([time and time.timestamp() for time in self["time"]], float) / 3600

    @cached_property
    def days(self) -> FloatArray:
        """The ordinal of each record's date, on its own clock."""
        return np.array([time and time.toordinal() for time in self["time"]], float)

    @cached_property
    def has_position(self) -> BoolArray:
        """Whether each record has both a latitude and a longitude."""
        return np.isfinite(self["latitude"] + self["longitude"])

    @cached_property
    def points_km(self) -> FloatArray:
        """Each record's position as x, y and z on the globe."""
        return sphere_km(self["latitude"], self["longitude"])

    @cached_property
    def numbers_of_every_record(self) -> FloatArray:
        """The number that each record's code ends in, if its code starts as most others do."""
        parts = [_NUMBERED_CODE.fullmatch(code or "") for code in self.of_every_record(self.table.key[-1])]
        prefixes = Counter(part[1] for part in parts if part)
        usual = max(prefixes, key=prefixes.__getitem__, default=None)
        return np.array([part[2] if part and part[1] == usual else np.nan for part in parts], float)

    @property
    def numbers(self) -> FloatArray:
        """The same numbers, for the records that are judged."""
        return self.numbers_of_every_record[self._is_kept]

    def value(self, index: int, name: str) -> Any:
        """Return one cell as a plain value, with None for a blank."""
        value = self[name][index]
        if self._kinds[name] not in _NUMERIC_KINDS:
            return value
        if np.isnan(value):
            return None
        return bool(value) if self._kinds[name] == "yes_no" else float(value)

    def row(self, index: int, names: Sequence[str]) -> Row:
        """Return some cells of one record as plain values."""
        return {name: self.value(index, name) for name in names}

    def flag(
        self,
        index: int,
        columns: Sequence[str],
        message: Message,
        severity: Severity = Severity.DOUBTFUL,
        values: object = None,
        affects_estimate: bool = True,
    ) -> Flag:
        """Return a flag on one record. Unless `values` are given, those at fault are its values in these columns."""
        if values is None:
            cells = self.row(index, columns).values()
            values = [cell if isinstance(cell, float | bool | None) else str(cell) for cell in cells]
        return Flag(self.table.name, self.keys[index], tuple(columns), message, values, severity, affects_estimate)

    def column_flag(
        self, columns: Sequence[str], message: Message, affects_estimate: bool = True, spoils: bool = False
    ) -> Flag:
        """Return a flag on whole columns. The numbers in its message identify it."""
        numbers = [value for value in message.values.values() if isinstance(value, int | float)]
        values = [message.code, [f"{number:.2g}" for number in numbers]]
        return Flag(self.table.name, None, tuple(columns), message, values, Severity.DOUBTFUL, affects_estimate, spoils)

    def label(self, name: str) -> Message:
        """Return a column's label and its name in files, such as “Weight” (weight_g)."""
        return _COLUMN(label=self.table[name].label_message, name=name)


def where(is_true: BoolArray) -> list[int]:
    """Return the indices at which an array is true."""
    return np.flatnonzero(is_true).tolist()
