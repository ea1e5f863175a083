"""Every column's name, unit, range and aliases, declared once."""

import re
from dataclasses import dataclass
from typing import Literal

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

    @property
    def file(self) -> str:
        return f"{self.name}.csv"

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]


def plain(heading: str) -> str:
    """A heading without case, spacing or punctuation, for matching."""
    return re.sub(r"[\W_]+", "", heading.casefold().replace("²", "2").replace("³", "3"))


def _identifier(name: str, *aliases: str) -> Column:
    return Column(name, name.capitalize(), "text", required=True, aliases=(f"{name}_id", *aliases))


def _positive(name: str, label: str, unit: str, high: float, required: bool = False) -> Column:
    return Column(name, label, unit=unit, high=high, above_low=True, required=required)


TIME = Column("time", "Time", "time", aliases=("datetime",))
LATITUDE = Column("latitude", "Latitude", "degrees", unit="°N", low=-90, high=90, aliases=("lat",))
LONGITUDE = Column("longitude", "Longitude", "degrees", unit="°E", low=-180, high=360, aliases=("lon", "long"))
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
    Column("temperature_c", "Temperature", unit="°C", low=-2.5, high=40, aliases=("temp_c", "temperature")),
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
)


def stage_names(stages: int) -> list[str]:
    return [f"stage_{number}" for number in range(1, stages + 1)]


def tows_table(stages: int) -> Table:
    """The tows of a species with this many egg stages."""
    staged = (
        Column(name, name.replace("stage_", "Stage "), unit="eggs", high=MAX_EGGS) for name in stage_names(stages)
    )
    return Table("tows", (*TOW_COLUMNS, COUNT_COLUMNS[0], *staged, *COUNT_COLUMNS[1:]), ("tow",))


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
    ),
    ("gear",),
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
)
