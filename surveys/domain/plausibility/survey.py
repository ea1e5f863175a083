"""What the checks look at: a cruise's tables as arrays, and the quantities that several checks derive from them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epmsite.text import Message, listed, message_type
from surveys.domain.columns import stage_names
from surveys.domain.cruise import CruiseTables, Row, layout_for
from surveys.domain.plausibility.flags import Flag
from surveys.domain.plausibility.records import BoolArray, FloatArray, IntArray, Records
from surveys.domain.plausibility.robust import median
from surveys.domain.species import Species
from surveys.domain.table_types import RecordKey

# With fewer faulty records, each has its own flag.
MIN_FOR_COLUMN = 4
NEARLY_ALL = 0.9

_IN_MOST_RECORDS = message_type(
    "plausibility.most_records", "{count:,} records have the same fault. This is the first of them. {record}: {fault}"
)
_IN_SOME_FISH = message_type(
    "plausibility.some_fish", "This describes {count:,} of the {total:,} fish, in these trawls: {names}."
)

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
        self.other_counts = self.tables["other_counts"]
        self.larvae = self.tables["larvae"]
        self.cufes = self.tables["cufes"]
        self.trawls = self.tables["trawls"]
        self.fish = self.tables["fish"]
        self.ovary_samples = self.tables["ovary_samples"]
        self._drop_records_of_excluded()

    def _drop_records_of_excluded(self) -> None:
        for records, hauls, name in (
            (self.fish, self.trawls, "trawl"),
            (self.other_counts, self.tows, "tow"),
            (self.larvae, self.tows, "tow"),
        ):
            excluded_hauls = set(hauls.of_every_record(name)) - set(hauls[name]) if len(records) else ()
            if excluded_hauls:
                records.drop(np.array([haul in excluded_hauls for haul in records[name]], bool))
        if len(self.ovary_samples):
            every_fish = zip(self.fish.of_every_record("trawl"), self.fish.of_every_record("fish"), strict=True)
            excluded_fish = set(every_fish) - set(self.fish.keys)
            self.ovary_samples.drop(np.array([key in excluded_fish for key in self.ovary_samples.keys], bool))

    @property
    def is_whole(self) -> bool:
        """Whether these are all of a cruise's records."""
        return self.cruise is not None

    def is_most(self, is_faulty: BoolArray, is_judged: BoolArray) -> bool:
        """Whether so many of the records that could be judged are faulty that the whole column is at fault."""
        return self._is_most(int(is_faulty.sum()), int(is_judged.sum()))

    def one_or_each(self, flags: list[Flag], judged_count: int) -> list[Flag]:
        """Return these flags on single records or, if most of those judged have one, a single flag on their columns."""
        if not self._is_most(len(flags), judged_count):
            return flags
        first = flags[0]
        message = _IN_MOST_RECORDS(count=len(flags), record=first.subject, fault=first.message)
        return [self.tables[first.table].column_flag(first.columns, message, first.affects_estimate, spoils=True)]

    def which_fish(self, is_faulty: BoolArray, is_judged: BoolArray) -> Message | None:
        """Return a sentence that says where the faulty fish are, unless they are nearly all of those judged."""
        if is_faulty.sum() >= NEARLY_ALL * is_judged.sum():
            return None
        names = listed(dict.fromkeys(self.fish["trawl"][is_faulty]))
        return _IN_SOME_FISH(count=is_faulty.sum(), total=is_judged.sum(), names=names)

    def _is_most(self, faulty_count: int, judged_count: int) -> bool:
        return self.is_whole and faulty_count >= MIN_FOR_COLUMN and faulty_count > judged_count / 2

    def is_entered(self, records: Records) -> BoolArray:
        """Return whether each record is being entered."""
        if records.table.name != self.entered_table:
            return np.zeros(len(records), bool)
        return np.array([key in self.entered_keys for key in records.keys], bool)

    @cached_property
    def stage_names(self) -> list[str]:
        """The names of the columns that count each stage."""
        return stage_names(len(self.species.stages))

    @cached_property
    def staged(self) -> FloatArray:
        """The count of each stage (columns) in each tow (rows)."""
        return np.column_stack([self.tows[name] for name in self.stage_names])

    @cached_property
    def eggs(self) -> FloatArray:
        """The eggs that were counted in each tow: the stager's sum, or else the sorter's total."""
        staged_eggs = np.nansum(self.staged, axis=1) + np.nan_to_num(self.tows["disintegrated"])
        return np.where(np.isnan(self.staged).all(axis=1), self.tows["total_eggs"], staged_eggs)

    @cached_property
    def flowmeter_lengths_m(self) -> FloatArray:
        """The length of the column of water that each tow's flowmeter shows."""
        return self.flowmeter_turns * self.of_gear("flowmeter_m_per_rev")

    @cached_property
    def flowmeter_turns(self) -> FloatArray:
        """The revolutions of each tow's flowmeter. As in `nets.flowmeter_m`, a lower end reading is a rollover."""
        start = self.tows["flowmeter_start"]
        end = self.tows["flowmeter_end"]
        digits = np.fmax(self.of_gear("flowmeter_digits"), np.floor(np.log10(np.maximum(start, 1))) + 1)
        return np.where(end < start, end + 10**digits, end) - start

    @cached_property
    def gear_areas_m2(self) -> FloatArray:
        """The area of sea surface that each tow's gear and readings give, as in `nets.area_from_gear_m2`."""
        mouth_m2 = self.of_gear("mouth_area_m2")
        oblique_m2 = mouth_m2 * self.flowmeter_lengths_m / self.tows["depth_m"]
        return np.where(self.of_gear("vertical") == 1, mouth_m2, oblique_m2)

    @cached_property
    def sampled_areas_m2(self) -> FloatArray:
        """The area of sea surface that each tow sampled: as given, or else from its volume, or else from its gear."""
        tows = self.tows
        area_m2 = self.gear_areas_m2
        for preferred_m2 in (tows["volume_m3"] / tows["depth_m"], tows["sampled_area_m2"]):
            area_m2 = np.where(np.isnan(preferred_m2), area_m2, preferred_m2)
        return np.where(np.isfinite(area_m2) & (area_m2 > 0), area_m2, np.nan)

    @cached_property
    def eggs_per_m2(self) -> FloatArray:
        """The density of eggs in each tow."""
        return self.eggs / self.sampled_areas_m2 / np.nan_to_num(self.tows["fraction_sorted"], nan=1)

    def area_columns(self, index: int) -> tuple[str, ...]:
        """Return the columns that a tow's sampled area comes from."""
        if not np.isnan(self.tows["sampled_area_m2"][index]):
            return ("sampled_area_m2",)
        if not np.isnan(self.tows["volume_m3"][index]):
            return ("volume_m3", "depth_m")
        if not np.isnan(self.tows["flowmeter_end"][index]):
            return ("flowmeter_end", "flowmeter_start", "depth_m")
        return ("gear",)

    def median_of_gear(self, values: FloatArray, min_tows: int) -> FloatArray:
        """Return for each tow the median of these values over its gear's tows, or NaN if too few of them have one."""
        medians = np.full(len(values), np.nan)
        for uses_gear in self._tows_of_each_gear:
            medians[uses_gear] = median(values[uses_gear], min_tows)
        return medians

    @cached_property
    def _tows_of_each_gear(self) -> list[BoolArray]:
        return [self.tows["gear"] == code for code in set(self.tows["gear"])]

    @cached_property
    def is_female(self) -> BoolArray:
        """Whether each fish is recorded as female."""
        return self.fish["sex"] == "F"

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

    @cached_property
    def trawl_of_fish(self) -> IntArray:
        """For each fish, the index of its trawl, or −1 if that is not among the trawls."""
        index_of = {trawl: index for index, trawl in enumerate(self.trawls["trawl"])}
        return np.array([index_of.get(trawl, -1) for trawl in self.fish["trawl"]], np.intp)

    @cached_property
    def fish_of_sample(self) -> IntArray:
        """For each ovary sample, the index of its fish, or −1 if that is not among the fish."""
        if not len(self.ovary_samples):
            return np.empty(0, np.intp)
        index_of = {key: index for index, key in enumerate(self.fish.keys)}
        return np.array([index_of.get(key, -1) for key in self.ovary_samples.keys], np.intp)
