"""What the checks look at: a cruise's tables as arrays, and the quantities that several checks derive from them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from surveys.domain.columns import stage_names
from surveys.domain.cruise import CruiseTables, Row, layout_for
from surveys.domain.plausibility.records import BoolArray, FloatArray, Records
from surveys.domain.species import Species
from surveys.domain.table_types import RecordKey

# Takes latitudes and longitudes, and returns whether each position is on land.
LandTest = Callable[[FloatArray, FloatArray], BoolArray]


@dataclass
class Survey:
    """A whole cruise, or the records that are being entered together with some of their neighbours."""

    species: Species
    # By the table's name. A table or a column that is absent is blank.
    sources: Mapping[str, pd.DataFrame | Sequence[Mapping[str, Any]]]
    start_date: date | None = None
    end_date: date | None = None
    on_land: LandTest | None = None
    # None at entry. A check then flags each record, and never a whole column.
    cruise: CruiseTables | None = None
    # What is being entered.
    entered_table: str = ""
    entered_keys: Collection[RecordKey] = ()

    def __post_init__(self) -> None:
        self.tables = {
            table.name: Records(table, self.sources.get(table.name, ())) for table in layout_for(self.species)
        }
        self.gears = self.tables["gears"]
        self.tows = self.tables["tows"]
        self.cufes = self.tables["cufes"]
        self.trawls = self.tables["trawls"]
        self.fish = self.tables["fish"]
        self.ovary_samples = self.tables["ovary_samples"]
        excluded_trawls = set(self.trawls.of_every_record("trawl")) - set(self.trawls["trawl"])
        if excluded_trawls:
            self.fish.drop(np.array([trawl in excluded_trawls for trawl in self.fish["trawl"]], bool))

    @property
    def is_whole(self) -> bool:
        """Whether these are all of a cruise's records."""
        return self.cruise is not None

    @cached_property
    def stage_names(self) -> list[str]:
        """The names of the columns that count each stage."""
        return stage_names(len(self.species.stages))

    @cached_property
    def staged(self) -> FloatArray:
        """The count of each stage (columns) in each tow (rows)."""
        return np.column_stack([self.tows[name] for name in self.stage_names])

    @cached_property
    def gear_rows(self) -> dict[str, Row]:
        """Each gear's record, by its code."""
        names = self.gears.table.names
        return {code: self.gears.row(index, names) for index, code in enumerate(self.gears["gear"])}

    def of_gear(self, name: str) -> FloatArray:
        """Return for each tow a number that its gear states."""
        values = np.full(len(self.tows), np.nan)
        for code, value in zip(self.gears["gear"], self.gears[name], strict=True):
            values[self.tows["gear"] == code] = value
        return values
