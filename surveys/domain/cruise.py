"""A cruise as plain tables: what files and the database both give to the estimators."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
from surveys.domain.fecundity_columns import FECUNDITY_FEMALES
from surveys.domain.grid_columns import GRID
from surveys.domain.species import Species

# One record, by the names of its table's columns.
Row = dict[str, Any]

# The fields of `CruiseTables` that a stored cruise has under the same names.
HEADER_FIELDS = (
    "name",
    "timezone",
    "start_date",
    "end_date",
    "component",
    "season_start",
    "season_end",
    "weights",
    "cufes_threshold_per_min",
    "settings",
    "simulated",
    "truth",
)
# Those of them that each species of a cruise has for itself.
SPECIES_HEADER_FIELDS = ("weights", "component", "season_start", "season_end", "settings", "truth")
# The dtype for each kind of column. Other kinds are held as objects.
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
    # Whether the fish were weighed "live" or "preserved".
    weights: str = "live"
    cufes_threshold_per_min: float | None = None
    # The [settings] table of cruise.toml, which the chosen method validates.
    settings: dict[str, Any] = field(default_factory=dict)
    simulated: bool = False
    # For a simulated cruise, the true values, named as in the result.
    truth: dict[str, float] = field(default_factory=dict)
    # What the file reader skipped or had to assume. Plain text is turned into messages.
    notes: tuple[Message, ...] = ()
    # The same cruise for each of its further species. They are for writing files and storing, and no method reads them.
    further: tuple["CruiseTables", ...] = ()
    grid: pd.DataFrame = field(default_factory=lambda: frame_of(GRID, ()))
    fecundity_females: pd.DataFrame = field(default_factory=lambda: frame_of(FECUNDITY_FEMALES, ()))
    # The part of the stock that the cruise surveyed, and the first and the last day of that part's spawning.
    component: str = ""
    season_start: date | None = None
    season_end: date | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(as_message, self.notes)))

    @property
    def layout(self) -> tuple[Table, ...]:
        """The declarations of its tables."""
        return layout_for(self.species)

    @property
    def species_keys(self) -> list[str]:
        """The keys of its own species and of the further ones."""
        return [cruise.species.key for cruise in (self, *self.further)]

    def of_species(self, key: str) -> "CruiseTables":
        """Return the tables of the species with this key alone. Raises LookupError if the cruise does not have it."""
        for cruise in (self, *self.further):
            if cruise.species.key == key:
                return replace(cruise, further=())
        raise LookupError(f"Cruise {self.code} has no species {key}.")

    def rows(self, table: Table) -> list[Row]:
        """Return the records of one of its tables, with None for what is missing."""
        return rows_of(getattr(self, table.name))


def layout_for(species: Species) -> tuple[Table, ...]:
    """Return the tables of a cruise for this species. Each table comes after those that it refers to."""
    stages = len(species.stages)
    return (
        GEARS,
        tows_table(stages),
        OTHER_COUNTS,
        LARVAE,
        second_readings_table(stages),
        cufes_table(stages),
        TRAWLS,
        FISH,
        OVARY_SAMPLES,
        FECUNDITY_FEMALES,
        GRID,
    )


def frame_of(table: Table, rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Return rows as a frame of the declared types. Times stay objects, so that each keeps its own offset."""
    rows = list(rows)
    if not rows:
        return _empty_frame(tuple((column.name, column.kind) for column in table.columns)).copy()
    columns = zip(table.columns, _values_by_column(table.names, rows), strict=True)
    return pd.DataFrame({column.name: _typed_array(column.kind, values) for column, values in columns})


def _values_by_column(names: list[str], rows: list[Mapping[str, Any]]) -> Sequence[Sequence[Any]]:
    try:
        # The fast way, for rows that have every column.
        return list(zip(*map(itemgetter(*names), rows), strict=True))
    except KeyError:
        return [[row.get(name) for row in rows] for name in names]


def _typed_array(kind: str, values: Sequence[Any]) -> Any:
    if kind not in _DTYPES:
        return pd.Series(values, dtype=object)
    # Numbers and flags go through numpy, because pandas takes ten times as long over a list with gaps.
    numbers = np.array(values, float)
    if kind == "yes_no":
        return pd.arrays.BooleanArray(numbers == 1, mask=np.isnan(numbers))
    return numbers


@cache
def _empty_frame(names_and_kinds: tuple[tuple[str, str], ...]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series([], dtype=_DTYPES.get(kind, object)) for name, kind in names_and_kinds})


def frames_of(species: Species, rows: Mapping[str, Iterable[Mapping[str, Any]]]) -> dict[str, pd.DataFrame]:
    """Return every table of a cruise as a frame, from rows by the table's name. A table with no rows is empty."""
    return {table.name: frame_of(table, rows.get(table.name, ())) for table in layout_for(species)}


def rows_of(frame: pd.DataFrame) -> list[Row]:
    """Return a frame as dictionaries of plain values, with None for what is missing."""
    names = list(frame.columns)
    columns = [_plain_values(column) for _, column in frame.items()]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def _plain_values(column: pd.Series) -> list[Any]:
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return [None if is_missing else value for value, is_missing in cells]
