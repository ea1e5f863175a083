"""A species profile: stage scale, development curve, spawning hour and preservation gain.

These classes check only the types of their fields, so that a run or a simulation can vary a profile with
`dataclasses.replace`. The rules for a profile that a user gives are in `profile_document`.
"""

import re
import unicodedata
from dataclasses import field, replace

from pydantic import ConfigDict
from pydantic.dataclasses import dataclass

# pydantic cannot read typing.TypedDict before Python 3.12.
from typing_extensions import TypedDict

from epmsite.text import gettext_lazy, message_type
from surveys.domain.ovary_scales import FollicleScale, MaturityScale
from surveys.domain.table_types import IDENTIFIER_LENGTH, species_key

# The names of the coefficients of each form of curve. The formulas are in `development`.
CURVES = {
    "stage_age": ("scale_h", "temperature_rate", "stage_rate", "stage_power"),
    "first_stage_duration": ("intercept", "log_temperature_slope"),
    # Counts can be stored, but no egg production follows from them.
    "none": (),
}
CLOCKS: dict[str, str] = {
    "standard": gettext_lazy("Local standard time"),
    "solar": gettext_lazy("Local mean solar time"),
    "utc": gettext_lazy("UTC"),
}
COLDEST_SEA_C = -2.5
WARMEST_SEA_C = 40
# The lowest and highest valid value of each number in `Larvae`.
LARVAL_RANGES = {
    "incubation_days_at_0c": (0.01, 1000),
    "incubation_rate_per_c": (-0.5, 0),
    "yolk_sac_live_mm": (0.1, 100),
    "growth_temperature_c": (COLDEST_SEA_C, WARMEST_SEA_C),
    "yolk_sac_rate_per_c": (-0.5, 0),
}

NO_LATIN_LETTERS = message_type("species.no_latin_letters", "Name the species in Latin letters.")

_CONFIG = ConfigDict(extra="forbid", defer_build=True)


class Coefficients(TypedDict, total=False):
    """The coefficients of a development curve. It has those that `CURVES` lists for its form."""

    scale_h: float
    temperature_rate: float
    stage_rate: float
    stage_power: float
    intercept: float
    log_temperature_slope: float


@dataclass(frozen=True, config=_CONFIG)
class Development:
    """The curve that gives an egg's age from its stage and the temperature, with its valid temperature range."""

    # One of CURVES.
    form: str
    coefficients: Coefficients
    min_temperature_c: float
    max_temperature_c: float
    source: str = ""


@dataclass(frozen=True, config=_CONFIG)
class Larvae:
    """How the larvae hatch and grow. What is not known is None."""

    # Incubation lasts incubation_days_at_0c·exp(incubation_rate_per_c·T).
    incubation_days_at_0c: float | None = None
    incubation_rate_per_c: float | None = None
    # Days from hatching by live length, as `by_length.growth_points` reads them.
    growth: str | None = None
    # Up to this live length, the days are multiplied by exp(yolk_sac_rate_per_c·(T − growth_temperature_c)).
    yolk_sac_live_mm: float | None = None
    growth_temperature_c: float | None = None
    yolk_sac_rate_per_c: float | None = None
    source: str | None = None


@dataclass(frozen=True, config=_CONFIG)
class Plausible:
    """The lowest and the highest plausible value of some quantities. They raise warnings, and change no number."""

    # Of one fish.
    weight_g: tuple[float, float] | None = None
    length_mm: tuple[float, float] | None = None
    # One female's batch over her body weight.
    eggs_per_g: tuple[float, float] | None = None
    # In one tow that has eggs.
    eggs_per_m2: tuple[float, float] | None = None
    # Of an estimate.
    spawning_fraction: tuple[float, float] | None = None
    # Eggs a day for each gram of the stock.
    daily_specific_fecundity: tuple[float, float] | None = None
    biomass_t_per_km2: tuple[float, float] | None = None
    source: str | None = None


@dataclass(frozen=True, config=_CONFIG)
class Species:
    """One profile of a species: all that EPM knows of its biology."""

    key: str
    name: str
    # The names of the egg stages, youngest first.
    stages: tuple[str, ...]
    development: Development
    scientific_name: str = ""
    # The daily peak. None for a species that spawns at all hours.
    spawning_hour: float | None = None
    # Spawning lasts this long on either side of the peak.
    spawning_half_width_h: float | None = None
    # For each stage, the standard deviation of its eggs' ages.
    stage_age_sd_h: tuple[float, ...] = ()
    # A fish's preserved weight divided by its live weight.
    preservation_gain: float | None = None
    # How to recognise each stage under the microscope.
    stage_key: tuple[str, ...] = ()
    larvae: Larvae = field(default_factory=Larvae)
    # The clock that the spawning hour is given on: one of CLOCKS.
    spawning_clock: str = "standard"
    # How to recognise postovulatory follicles (POFs) of day 0, day 1, and so on.
    follicle_classes: tuple[str, ...] = ()
    # Only the ranges that differ from the built-in ones. `plausibility.ranges.range_of` gives those that apply.
    plausible: Plausible = field(default_factory=Plausible)
    maturity: MaturityScale = field(default_factory=MaturityScale)
    follicles: FollicleScale = field(default_factory=FollicleScale)

    @property
    def has_daily_peak(self) -> bool:
        """Whether the species spawns at one time of day, and has a curve that gives the age of each stage."""
        return self.development.form == "stage_age"

    def gives_same_numbers(self, other: "Species") -> bool:
        """Whether two profiles are the same, apart from their plausible ranges."""
        return replace(self, plausible=other.plausible) == other

    def is_called(self, name: str) -> bool:
        """Whether this is the species' key, name or scientific name, ignoring case and punctuation."""
        key = species_key(name)
        return bool(key) and key in (self.key, species_key(self.name), species_key(self.scientific_name))


def species_without_curve(name: str) -> Species:
    """Return a profile under which counts can be stored, but not aged. Raises ValueError if the name gives no key."""
    ascii_name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z0-9]+", ascii_name.lower())
    if not words:
        raise ValueError(NO_LATIN_LETTERS())
    return Species(
        key="-".join(words)[:IDENTIFIER_LENGTH].strip("-"),
        name=name,
        stages=("1",),
        development=Development("none", {}, COLDEST_SEA_C, WARMEST_SEA_C),
    )
