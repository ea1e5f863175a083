"""Every column's name, unit, range and aliases, declared once."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

Kind = Literal["text", "number", "whole", "degrees", "time", "yes_no", "sex", "pof", "oocyte_class"]

IDENTIFIER_LENGTH = 64
NOTE_LENGTH = 500
MAX_EGGS = 1e9
OOCYTE_CLASSES = ("unyolked", "partially yolked", "yolked", "hydrated")


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    kind: Kind = "number"
    unit: str = ""
    low: float = 0
    high: float = 1e9
    above_low: bool = False
    required: bool = False
    aliases: tuple[str, ...] = ()
    longest: int = IDENTIFIER_LENGTH
    # Text that lists values by larval length, each from `low` to `high`; and whether they must rise with it.
    by_length: Literal["", "any", "rising"] = ""

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def range_text(self) -> str:
        low, high = (f"{limit:,.10g}" for limit in (self.low, self.high))
        span = f"above {low} and at most {high}" if self.above_low else f"from {low} to {high}"
        return f"{span} {self.unit}".strip()


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    # One record, as in "tow 12".
    noun: str

    @property
    def file(self) -> str:
        return f"{self.name}.csv"

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    def key_of(self, row: Mapping[str, Any]) -> tuple[Any, ...]:
        """Ovary samples have no key of their own, and go by their fish's."""
        return tuple(
            species_key(row.get(name) or "") if name == "species" else row.get(name)
            for name in self.key or ("trawl", "fish")
        )

    def title(self, key: tuple[Any, ...]) -> str:
        parts = (f"{part:g}" if isinstance(part, float) else part for part in key if part)
        return f"{self.noun[0].upper()}{self.noun[1:]} {'/'.join(parts)}"


def plain(heading: str) -> str:
    """A heading without case, spacing or punctuation, for matching."""
    return re.sub(r"[\W_]+", "", heading.casefold().replace("²", "2").replace("³", "3"))


def species_key(name: str) -> str:
    """So that spellings which differ only in case and punctuation are one species."""
    letters = re.sub(r"[^\w\s-]", "", unicodedata.normalize("NFKC", name).lower())
    return re.sub(r"[-\s]+", "-", letters).strip("-_")[:IDENTIFIER_LENGTH]


def _identifier(name: str, *aliases: str) -> Column:
    return Column(name, name.capitalize(), "text", required=True, aliases=(f"{name}_id", *aliases))


def _positive(name: str, label: str, unit: str, high: float, required: bool = False) -> Column:
    return Column(name, label, unit=unit, high=high, above_low=True, required=required)


TIME = Column("time", "Time", "time", aliases=("datetime", "timestamp"))
LATITUDE = Column("latitude", "Latitude", "degrees", unit="°N", low=-90, high=90, aliases=("lat",))
LONGITUDE = Column("longitude", "Longitude", "degrees", unit="°E", low=-180, high=360, aliases=("lon", "long"))
TEMPERATURE = Column("temperature_c", "Temperature", unit="°C", low=-2.5, high=40, aliases=("temp_c", "temperature"))
REGION = Column("region", "Region", "text")
CALCOFI = (
    Column("calcofi_line", "CalCOFI line", low=-100, high=300, aliases=("line",)),
    Column("calcofi_station", "CalCOFI station", low=-100, high=500, aliases=("station",)),
)
SHIP = Column("ship", "Ship", "text")
NOTE = Column("note", "Note", "text", longest=NOTE_LENGTH)
# A biologist's reason. Blank means that the record is used.
LEFT_OUT = Column("left_out", "Left out because", "text", longest=NOTE_LENGTH)

TOW_COLUMNS = (
    _identifier("tow"),
    TIME,
    LATITUDE,
    LONGITUDE,
    *CALCOFI,
    TEMPERATURE,
    _positive("sampled_area_m2", "Sampled area", "m²", 1e5),
    _positive("volume_m3", "Volume filtered", "m³", 1e6),
    _positive("depth_m", "Tow depth", "m", 11000),
    Column("gear", "Gear", "text"),
    REGION,
    Column("stratum", "Stratum", "whole", high=1),
    _positive("station_area_km2", "Station area", "km²", 1e6),
    SHIP,
    Column("wire_angle_deg", "Wire angle", unit="°", high=90),
    _positive("wire_out_m", "Wire out", "m", 20000),
    _positive("haul_time_s", "Time hauling in", "s", 86400),
    Column("flowmeter_start", "Meter start", unit="rev"),
    Column("flowmeter_end", "Meter end", unit="rev"),
    Column("expected_eggs", "Eggs seen at sea", high=MAX_EGGS),
    Column("failed", "Failed", "yes_no"),
    Column("repeat_of", "Repeat of tow", "text"),
    NOTE,
    LEFT_OUT,
)
COUNT_COLUMNS = (
    _positive("fraction_sorted", "Fraction sorted", "", 1),
    Column("disintegrated", "Disintegrated", unit="eggs", high=MAX_EGGS),
    Column("total_eggs", "Total", unit="eggs", high=MAX_EGGS),
    Column("larvae", "Larvae", high=MAX_EGGS),
    Column("other_inside_label", "Label inside the jar, if different", "text", longest=200),
    Column("sorting_note", "Sorter's note", "text", longest=NOTE_LENGTH),
    Column("staging_note", "Stager's note", "text", longest=NOTE_LENGTH),
    Column("wants_second_reading", "Second reading asked for", "yes_no"),
)
SPECIES = Column("species", "Species", "text", longest=200, aliases=("scientific_name", "taxon"))


def stage_names(stages: int) -> list[str]:
    return [f"stage_{number}" for number in range(1, stages + 1)]


def egg_column(name: str) -> Column:
    return Column(name, name.replace("_", " ").capitalize(), unit="eggs", high=MAX_EGGS)


def tows_table(stages: int) -> Table:
    """The tows of a species with this many egg stages."""
    staged = map(egg_column, stage_names(stages))
    return Table("tows", (*TOW_COLUMNS, COUNT_COLUMNS[0], *staged, *COUNT_COLUMNS[1:]), ("tow",), "tow")


def reading_names(reading: str, stages: int) -> list[str]:
    return [f"{reading}_{name}" for name in (*stage_names(stages), "disintegrated")]


def second_readings_table(stages: int) -> Table:
    counts = map(egg_column, reading_names("first", stages) + reading_names("second", stages))
    note = Column("second_note", "Second reader's note", "text", longest=NOTE_LENGTH)
    columns = (_identifier("tow"), *counts, note, Column("is_settled", "Settled", "yes_no"))
    return Table("second_readings", columns, ("tow",), "second reading of tow")


def cufes_table(stages: int) -> Table:
    """Samples of the continuous underway fish egg sampler. The time and position are those of the start."""
    columns = (
        _identifier("sample", "sample_number"),
        Column("transect", "Transect", "text"),
        TIME,
        LATITUDE,
        LONGITUDE,
        Column("stop_time", "Stop time", "time"),
        replace(LATITUDE, name="stop_latitude", label="Stop latitude", aliases=()),
        replace(LONGITUDE, name="stop_longitude", label="Stop longitude", aliases=()),
        _positive("duration_min", "Duration", "min", 1440),
        TEMPERATURE,
        _positive("pump_m3_per_min", "Pump rate", "m³/min", 100),
        Column("stratum", "Stratum", "whole", high=1),
        Column("eggs_at_sea", "Count at sea", unit="eggs", high=MAX_EGGS),
        Column("total_eggs", "Laboratory count", unit="eggs", high=MAX_EGGS, aliases=("eggs",)),
        *map(egg_column, stage_names(stages)),
        SHIP,
        NOTE,
        LEFT_OUT,
    )
    return Table("cufes", columns, ("sample",), "CUFES sample")


# Beside the cruise's own species, whose counts are in the tows.
OTHER_COUNTS = Table(
    "other_counts",
    (_identifier("tow"), replace(SPECIES, required=True), COUNT_COLUMNS[0], *COUNT_COLUMNS[2:4]),
    ("tow", "species"),
    "count in tow",
)
# A blank species is the cruise's own.
LARVAE = Table(
    "larvae",
    (
        _identifier("tow"),
        SPECIES,
        _positive("length_mm", "Length", "mm", 500, required=True),
        replace(COUNT_COLUMNS[3], required=True),
    ),
    ("tow", "species", "length_mm"),
    "larvae of tow",
)

LARVAL_CORRECTIONS = (
    Column("larva_retention", "Share of larvae retained", "text", low=0.001, high=1, longest=500, by_length="any"),
    Column("day_catch", "Day catch over night catch", "text", low=0.001, high=10, longest=500, by_length="any"),
    Column("live_length_mm", "Live length", "text", "mm", low=0.1, high=500, longest=500, by_length="rising"),
)
GEARS = Table(
    "gears",
    (
        _identifier("gear"),
        _positive("mouth_area_m2", "Mouth area", "m²", 100),
        _positive("mesh_mm", "Mesh", "mm", 100),
        _positive("egg_retention", "Share of eggs retained", "", 1),
        Column("vertical", "Towed vertically", "yes_no"),
        _positive("flowmeter_m_per_rev", "Flowmeter calibration", "m/rev", 100),
        Column("flowmeter_digits", "Digits on the flowmeter", "whole", low=2, high=9),
        _positive("min_speed_m_s", "Slowest haul", "m/s", 20),
        _positive("max_speed_m_s", "Fastest haul", "m/s", 20),
        Column("egg_retention_cv", "CV of egg retention", high=2),
        *LARVAL_CORRECTIONS,
    ),
    ("gear",),
    "gear",
)
TRAWLS = Table(
    "trawls",
    (
        _identifier("trawl", "haul"),
        TIME,
        LATITUDE,
        LONGITUDE,
        *CALCOFI,
        REGION,
        Column("catch_kg", "Catch", unit="kg", high=1e7),
        Column("females_counted", "Females counted", "whole", "fish", high=1e6),
        Column("males_counted", "Males counted", "whole", "fish", high=1e6),
        _positive("size_measure", "Measure of size", "", 1e12),
        SHIP,
        NOTE,
        LEFT_OUT,
    ),
    ("trawl",),
    "trawl",
)
FISH = Table(
    "fish",
    (
        _identifier("trawl", "haul"),
        _identifier("fish"),
        Column("sex", "Sex", "sex"),
        Column("random_sample", "Random sample", "yes_no"),
        _positive("length_mm", "Length", "mm", 5000),
        _positive("weight_g", "Weight", "g", 1e6),
        Column("gonad_weight_g", "Gonad weight", unit="g", high=1e6, aliases=("ovary_weight_g",)),
        Column("mature", "Mature", "yes_no"),
        Column("oocyte_class", "Most advanced oocytes", "oocyte_class"),
        Column("hydrated", "Hydrated", "yes_no"),
        Column("pof", "Follicle age", "pof", "days", high=30),
        Column("atretic_state", "Atretic state", "whole", high=3),
        Column("batch_fecundity", "Batch fecundity", unit="eggs", high=MAX_EGGS),
        NOTE,
        LEFT_OUT,
    ),
    ("trawl", "fish"),
    "fish",
)
OVARY_SAMPLES = Table(
    "ovary_samples",
    (
        _identifier("trawl", "haul"),
        _identifier("fish"),
        _positive("sample_weight_g", "Sample weight", "g", 1e4, required=True),
        Column("hydrated_oocytes", "Hydrated oocytes", high=MAX_EGGS, required=True),
    ),
    (),
    "ovary samples of fish",
)
