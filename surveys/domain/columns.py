"""Every column's name, unit, range and aliases, declared once. Forms, imports and checks all follow from them."""

from dataclasses import replace
from functools import cache

from epmsite.text import LazyMessage, gettext_lazy, message_type
from surveys.domain.table_types import IDENTIFIER_LENGTH as IDENTIFIER_LENGTH
from surveys.domain.table_types import NOTE_LENGTH as NOTE_LENGTH
from surveys.domain.table_types import Column, Table
from surveys.domain.table_types import Kind as Kind
from surveys.domain.table_types import species_key as species_key

MAX_EGGS = 1e9
# As files and the database hold them, least advanced first.
OOCYTE_CLASSES = ("unyolked", "partially yolked", "yolked", "hydrated")

_STAGE_LABEL = message_type("column.stage", "Stage {number}")
_READING_STAGE_LABELS = {
    "first": message_type("column.first_stage", "First stage {number}"),
    "second": message_type("column.second_stage", "Second stage {number}"),
}
_READING_DISINTEGRATED_LABELS = {
    "first": gettext_lazy("First disintegrated"),
    "second": gettext_lazy("Second disintegrated"),
}


def _identifier(name: str, label: str, *aliases: str) -> Column:
    return Column(name, label, "text", required=True, aliases=(f"{name}_id", *aliases))


def _positive(name: str, label: str, unit: str, high: float, required: bool = False) -> Column:
    return Column(name, label, unit=unit, high=high, above_low=True, required=required)


def _egg_count(name: str, label: str) -> Column:
    return Column(name, label, unit="eggs", high=MAX_EGGS)


def _by_length(name: str, label: str, low: float, high: float) -> Column:
    return Column(name, label, "text", low=low, high=high, longest=500, by_length="any")


TOW = _identifier("tow", gettext_lazy("Tow"))
TRAWL = _identifier("trawl", gettext_lazy("Trawl"), "haul")
FISH_CODE = _identifier("fish", gettext_lazy("Fish"))
STRATUM = Column("stratum", gettext_lazy("Stratum"), "whole", high=1)
TIME = Column("time", gettext_lazy("Time"), "time", aliases=("datetime", "timestamp"))
LATITUDE = Column("latitude", gettext_lazy("Latitude"), "degrees", unit="°N", low=-90, high=90, aliases=("lat",))
LONGITUDE = Column(
    "longitude", gettext_lazy("Longitude"), "degrees", unit="°E", low=-180, high=360, aliases=("lon", "long")
)
TEMPERATURE = Column(
    "temperature_c", gettext_lazy("Temperature"), unit="°C", low=-2.5, high=40, aliases=("temp_c", "temperature")
)
REGION = Column("region", gettext_lazy("Region"), "text")
CALCOFI = (
    Column("calcofi_line", gettext_lazy("CalCOFI line"), low=-100, high=300, aliases=("line",)),
    Column("calcofi_station", gettext_lazy("CalCOFI station"), low=-100, high=500, aliases=("station",)),
)
SHIP = Column("ship", gettext_lazy("Ship"), "text")
NOTE = Column("note", gettext_lazy("Note"), "text", longest=NOTE_LENGTH)
# A biologist's justification for excluding the record. Blank means that the record is included.
# Here and below, an alias that reads like a label is the label of release 1, which users' files may have as a heading.
LEFT_OUT = Column(
    "left_out", gettext_lazy("Justification for excluding"), "text", longest=NOTE_LENGTH, aliases=("Left out because",)
)

TOW_COLUMNS = (
    TOW,
    TIME,
    LATITUDE,
    LONGITUDE,
    *CALCOFI,
    TEMPERATURE,
    _positive("sampled_area_m2", gettext_lazy("Sampled area"), unit="m²", high=1e5),
    _positive("volume_m3", gettext_lazy("Volume filtered"), unit="m³", high=1e6),
    _positive("depth_m", gettext_lazy("Tow depth"), unit="m", high=11000),
    Column("gear", gettext_lazy("Gear"), "text"),
    REGION,
    STRATUM,
    _positive("station_area_km2", gettext_lazy("Station area"), unit="km²", high=1e6),
    SHIP,
    Column("wire_angle_deg", gettext_lazy("Wire angle"), unit="°", high=90),
    _positive("wire_out_m", gettext_lazy("Wire out"), unit="m", high=20000),
    _positive("haul_time_s", gettext_lazy("Time hauling in"), unit="s", high=86400),
    Column("flowmeter_start", gettext_lazy("Meter start"), unit="rev"),
    Column("flowmeter_end", gettext_lazy("Meter end"), unit="rev"),
    Column("expected_eggs", gettext_lazy("Eggs seen at sea"), high=MAX_EGGS),
    Column("failed", gettext_lazy("Failed"), "yes_no"),
    Column("repeat_of", gettext_lazy("Repeat of tow"), "text"),
    NOTE,
    LEFT_OUT,
)
FRACTION_SORTED = _positive("fraction_sorted", gettext_lazy("Fraction sorted"), unit="", high=1)
TOTAL_EGGS = _egg_count("total_eggs", gettext_lazy("Total"))
LARVA_COUNT = Column("larvae", gettext_lazy("Larvae"), high=MAX_EGGS)
_AFTER_THE_STAGES = (
    _egg_count("disintegrated", gettext_lazy("Disintegrated")),
    TOTAL_EGGS,
    LARVA_COUNT,
    Column("other_inside_label", gettext_lazy("Label inside the jar, if different"), "text", longest=200),
    Column("sorting_note", gettext_lazy("Sorter's note"), "text", longest=NOTE_LENGTH),
    Column("staging_note", gettext_lazy("Stager's note"), "text", longest=NOTE_LENGTH),
    Column("wants_second_reading", gettext_lazy("Second reading asked for"), "yes_no"),
)
# Part of the format of cruise files: this value of staging_note records that a stager ticked the box for a recount
# and wrote no note. EPM must recognise it in any file, so it is never translated or reworded.
RECOUNT_MARKER = "Recounted, and the stages stand."
# What the laboratory records about a jar, apart from the count of each stage.
COUNT_COLUMNS = (FRACTION_SORTED, *_AFTER_THE_STAGES)
SPECIES = Column("species", gettext_lazy("Species"), "text", longest=200, aliases=("scientific_name", "taxon"))


def stage_names(stages: int) -> list[str]:
    """Return the names of the columns that count each of this many egg stages."""
    return [f"stage_{number}" for number in range(1, stages + 1)]


def reading_names(reading: str, stages: int) -> list[str]:
    """Return the names of the columns of a vial's "first" or "second" reading: each stage, then the disintegrated."""
    return [f"{reading}_{name}" for name in (*stage_names(stages), "disintegrated")]


def stage_column(number: int) -> Column:
    """Return the column that counts the eggs of one stage. The first stage is number 1."""
    return _egg_count(f"stage_{number}", LazyMessage.of(_STAGE_LABEL(number=number)))


def _stage_columns(stages: int) -> list[Column]:
    return [stage_column(number) for number in range(1, stages + 1)]


def _reading_columns(reading: str, stages: int) -> list[Column]:
    labels: list[str] = [LazyMessage.of(_READING_STAGE_LABELS[reading](number=n)) for n in range(1, stages + 1)]
    labels.append(_READING_DISINTEGRATED_LABELS[reading])
    return [_egg_count(name, label) for name, label in zip(reading_names(reading, stages), labels, strict=True)]


@cache
def tows_table(stages: int) -> Table:
    """Return the table of tows, for a species with this many egg stages."""
    columns = (*TOW_COLUMNS, FRACTION_SORTED, *_stage_columns(stages), *_AFTER_THE_STAGES)
    return Table("tows", columns, key=("tow",), label=gettext_lazy("Tow"))


@cache
def second_readings_table(stages: int) -> Table:
    """Return the table of vials that were staged twice, for a species with this many egg stages."""
    columns = (
        TOW,
        *_reading_columns("first", stages),
        *_reading_columns("second", stages),
        Column("second_note", gettext_lazy("Second reader's note"), "text", longest=NOTE_LENGTH),
        Column("is_settled", gettext_lazy("Resolved"), "yes_no", aliases=("Settled",)),
    )
    return Table(
        "second_readings",
        columns,
        key=("tow",),
        label=gettext_lazy("Second reading of tow"),
    )


@cache
def cufes_table(stages: int) -> Table:
    """Return the table of samples of the continuous underway fish egg sampler. A time and position are of the start."""
    columns = (
        _identifier("sample", gettext_lazy("Sample"), "sample_number"),
        Column("transect", gettext_lazy("Transect"), "text"),
        TIME,
        LATITUDE,
        LONGITUDE,
        Column("stop_time", gettext_lazy("Stop time"), "time"),
        replace(LATITUDE, name="stop_latitude", label=gettext_lazy("Stop latitude"), aliases=()),
        replace(LONGITUDE, name="stop_longitude", label=gettext_lazy("Stop longitude"), aliases=()),
        _positive("duration_min", gettext_lazy("Duration"), unit="min", high=1440),
        TEMPERATURE,
        _positive("pump_m3_per_min", gettext_lazy("Pump rate"), unit="m³/min", high=100),
        STRATUM,
        Column("eggs_at_sea", gettext_lazy("Count at sea"), unit="eggs", high=MAX_EGGS),
        Column("total_eggs", gettext_lazy("Laboratory count"), unit="eggs", high=MAX_EGGS, aliases=("eggs",)),
        *_stage_columns(stages),
        SHIP,
        NOTE,
        LEFT_OUT,
    )
    return Table("cufes", columns, key=("sample",), label=gettext_lazy("CUFES sample"))


# Counts of other species. Those of the cruise's own species are in the table of tows.
OTHER_COUNTS = Table(
    "other_counts",
    (TOW, replace(SPECIES, required=True), FRACTION_SORTED, TOTAL_EGGS, LARVA_COUNT),
    key=("tow", "species"),
    label=gettext_lazy("Count in tow"),
)
# A blank species is the cruise's own.
LARVAE = Table(
    "larvae",
    (
        TOW,
        SPECIES,
        _positive("length_mm", gettext_lazy("Length"), unit="mm", high=500, required=True),
        replace(LARVA_COUNT, required=True),
    ),
    key=("tow", "species", "length_mm"),
    label=gettext_lazy("Larvae of tow"),
)

LARVAL_CORRECTIONS = (
    _by_length("larva_retention", gettext_lazy("Share of larvae retained"), low=0.001, high=1),
    _by_length("day_catch", gettext_lazy("Day catch over night catch"), low=0.001, high=10),
    replace(
        _by_length("live_length_mm", gettext_lazy("Live length"), low=0.1, high=500), unit="mm", by_length="rising"
    ),
)
GEARS = Table(
    "gears",
    (
        _identifier("gear", gettext_lazy("Gear")),
        _positive("mouth_area_m2", gettext_lazy("Mouth area"), unit="m²", high=100),
        _positive("mesh_mm", gettext_lazy("Mesh"), unit="mm", high=100),
        _positive("egg_retention", gettext_lazy("Share of eggs retained"), unit="", high=1),
        Column("vertical", gettext_lazy("Towed vertically"), "yes_no"),
        _positive("flowmeter_m_per_rev", gettext_lazy("Flowmeter calibration"), unit="m/rev", high=100),
        Column("flowmeter_digits", gettext_lazy("Digits on the flowmeter"), "whole", low=2, high=9),
        _positive("min_speed_m_s", gettext_lazy("Slowest haul"), unit="m/s", high=20),
        _positive("max_speed_m_s", gettext_lazy("Fastest haul"), unit="m/s", high=20),
        Column("egg_retention_cv", gettext_lazy("CV of egg retention"), high=2),
        *LARVAL_CORRECTIONS,
    ),
    key=("gear",),
    label=gettext_lazy("Gear"),
)
TRAWLS = Table(
    "trawls",
    (
        TRAWL,
        TIME,
        LATITUDE,
        LONGITUDE,
        *CALCOFI,
        REGION,
        Column("catch_kg", gettext_lazy("Catch"), unit="kg", high=1e7),
        Column("females_counted", gettext_lazy("Females counted"), "whole", unit="fish", high=1e6),
        Column("males_counted", gettext_lazy("Males counted"), "whole", unit="fish", high=1e6),
        _positive("size_measure", gettext_lazy("Measure of size"), unit="", high=1e12),
        Column("haul_weight", gettext_lazy("Statistical weight of the haul"), high=1e12),
        SHIP,
        NOTE,
        LEFT_OUT,
    ),
    key=("trawl",),
    label=gettext_lazy("Trawl"),
)
FISH = Table(
    "fish",
    (
        TRAWL,
        FISH_CODE,
        Column("sex", gettext_lazy("Sex"), "sex"),
        Column("random_sample", gettext_lazy("Random sample"), "yes_no"),
        _positive("length_mm", gettext_lazy("Length"), unit="mm", high=5000),
        _positive("weight_g", gettext_lazy("Weight"), unit="g", high=1e6),
        Column("gonad_weight_g", gettext_lazy("Gonad weight"), unit="g", high=1e6, aliases=("ovary_weight_g",)),
        Column("mature", gettext_lazy("Mature"), "yes_no"),
        Column("oocyte_class", gettext_lazy("Most advanced oocytes"), "oocyte_class"),
        Column("hydrated", gettext_lazy("Hydrated"), "yes_no"),
        Column(
            "pof", gettext_lazy("POF age"), "pof", unit="days", high=30, aliases=("Follicle age", "Follicle age (days)")
        ),
        Column("atretic_state", gettext_lazy("Atretic state"), "whole", high=3),
        Column("batch_fecundity", gettext_lazy("Batch fecundity"), unit="eggs", high=MAX_EGGS),
        Column("maturity_stage", gettext_lazy("Stage on the maturity scale"), "text"),
        Column("follicle_stage", gettext_lazy("Stage on the follicle scale"), "text"),
        Column("otolith", gettext_lazy("Otolith number"), "text"),
        Column("age_years", gettext_lazy("Age of the fish"), "whole", unit="years", high=150),
        NOTE,
        LEFT_OUT,
    ),
    key=("trawl", "fish"),
    label=gettext_lazy("Fish"),
)
OVARY_SAMPLES = Table(
    "ovary_samples",
    (
        TRAWL,
        FISH_CODE,
        _positive("sample_weight_g", gettext_lazy("Sample weight"), unit="g", high=1e4, required=True),
        Column("hydrated_oocytes", gettext_lazy("Hydrated oocytes"), high=MAX_EGGS, required=True),
    ),
    key=(),
    label=gettext_lazy("Ovary samples of fish"),
)
