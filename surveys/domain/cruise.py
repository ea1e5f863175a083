"""A cruise as plain tables: what files and the database both give to the estimators."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from epmsite.text import Message, as_message
from surveys.domain.columns import (
    FISH,
    GEARS,
    LARVAE,
    OTHER_COUNTS,
    OVARY_SAMPLES,
    TRAWLS,
    Table,
    cufes_table,
    second_readings_table,
    tows_table,
)
from surveys.domain.species import Species

Row = dict[str, Any]

HEADER_FIELDS = (
    "name",
    "timezone",
    "start_date",
    "end_date",
    "weights",
    "cufes_threshold_per_min",
    "settings",
    "simulated",
    "truth",
)
_DTYPES = {"number": "float64", "whole": "float64", "degrees": "float64", "yes_no": "boolean"}


@dataclass(frozen=True)
class CruiseTables:
    """One cruise and one species. Each table has all of its declared columns; blanks are missing values."""

    code: str
    species: Species
    timezone: str
    tows: pd.DataFrame
    trawls: pd.DataFrame
    fish: pd.DataFrame
    ovary_samples: pd.DataFrame
    gears: pd.DataFrame
    other_counts: pd.DataFrame
    larvae: pd.DataFrame
    second_readings: pd.DataFrame
    cufes: pd.DataFrame
    name: str = ""
    start_date: date | None = None
    end_date: date | None = None
    weights: str = "live"
    cufes_threshold_per_min: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    simulated: bool = False
    truth: dict[str, float] = field(default_factory=dict)
    # What the file reader skipped or had to assume. Plain text is turned into messages.
    notes: tuple[Message, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(as_message, self.notes)))

    @property
    def layout(self) -> tuple[Table, ...]:
        return layout_for(self.species)

    def rows(self, table: Table) -> list[Row]:
        return rows_of(getattr(self, table.name))


def layout_for(species: Species) -> tuple[Table, ...]:
    """Each table comes after those that it refers to."""
    stages = len(species.stages)
    eggs = (tows_table(stages), OTHER_COUNTS, LARVAE, second_readings_table(stages), cufes_table(stages))
    return GEARS, *eggs, TRAWLS, FISH, OVARY_SAMPLES


def frame_of(table: Table, rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Rows as a frame of the declared types. Times stay objects, so that each keeps its own offset."""
    if not (rows := list(rows)):
        return _empty(tuple((column.name, column.kind) for column in table.columns)).copy()
    try:
        cells: Iterable[Sequence[Any]] = list(zip(*map(itemgetter(*table.names), rows), strict=True))
    except KeyError:
        cells = ([row.get(name) for row in rows] for name in table.names)
    columns = zip(table.columns, cells, strict=True)
    return pd.DataFrame({column.name: _array(column.kind, values) for column, values in columns})


def _array(kind: str, values: Sequence[Any]) -> Any:
    """Numbers and flags go through numpy, because pandas takes ten times as long over a list with gaps."""
    if kind not in _DTYPES:
        return pd.Series(values, dtype=object)
    numbers = np.array(values, float)
    return pd.arrays.BooleanArray(numbers == 1, np.isnan(numbers)) if kind == "yes_no" else numbers


@cache
def _empty(columns: tuple[tuple[str, str], ...]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series([], dtype=_DTYPES.get(kind, object)) for name, kind in columns})


def frames_of(species: Species, rows: Mapping[str, Iterable[Mapping[str, Any]]]) -> dict[str, Any]:
    """Every table of a cruise, empty where `rows` has none of that name."""
    return {table.name: frame_of(table, rows.get(table.name, ())) for table in layout_for(species)}


def rows_of(frame: pd.DataFrame) -> list[Row]:
    """A frame as dictionaries of plain values, with None for what is missing."""
    columns = [
        [None if missing else value for value, missing in zip(cells.tolist(), cells.isna().tolist(), strict=True)]
        for _, cells in frame.items()
    ]
    names = list(frame.columns)
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]
