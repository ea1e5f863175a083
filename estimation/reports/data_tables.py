"""A result's numbers as tables for other programs: unrounded, and with headings that are never translated."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from estimation.methods.common.results import Quantity, ResultModel

# One row's values, by the headings of their columns.
DataRow: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class DataTable:
    """One CSV file of `--tables`, which is also one sheet of the workbook."""

    columns: Sequence[str]
    rows: Sequence[DataRow]

    @classmethod
    def from_rows(cls, rows: Sequence[DataRow]) -> Self:
        """Return a table with each column in which any row has a value."""
        headings = dict.fromkeys(heading for row in rows for heading in row)
        columns = [heading for heading in headings if any(row.get(heading) is not None for row in rows)]
        return cls(columns, rows)

    @classmethod
    def from_columns(cls, columns: Mapping[str, Sequence[Any]]) -> Self:
        """Return a table from lists of equal length."""
        rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
        return cls(list(columns), rows)

    @property
    def cells(self) -> list[list[Any]]:
        """Each row's values in the order of the columns, with None where it has none."""
        return [[row.get(column) for column in self.columns] for row in self.rows]


def quantity_cells(quantity: Quantity | None) -> DataRow:
    """Return an estimate and its errors as five cells, which are None if there is no estimate."""
    return quantity.to_record() if quantity else dict.fromkeys(Quantity.model_fields)


def flat_rows(parts: Iterable[ResultModel]) -> list[DataRow]:
    """Return a row for each part of a result, with its nested values side by side and without its lists."""
    return [flat_row(part.to_record()) for part in parts]


def flat_row(record: Mapping[str, Any], prefix: str = "") -> DataRow:
    """Put a record's nested values side by side: `q.se` becomes `q_se`, and `q.estimate` becomes `q`."""
    row: DataRow = {}
    for key, value in record.items():
        is_nested_blank = value is None and prefix != ""
        if isinstance(value, dict):
            row |= flat_row(value, prefix=f"{prefix}{key}_")
        elif not isinstance(value, list) and not is_nested_blank:
            row[f"{prefix}{key}".removesuffix("_estimate")] = value
    return row
