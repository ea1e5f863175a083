"""A species profile: stage scale, development curve, spawning hour and preservation gain."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import log
from typing import Any

from surveys.domain.by_length import growth_points
from surveys.domain.columns import IDENTIFIER_LENGTH, species_key
from surveys.domain.keys import Keys

# Form of curve -> its coefficients. The formulas are in surveys.domain.development.
CURVES = {
    "stage_age": ("scale_h", "temperature_rate", "stage_rate", "stage_power"),
    "first_stage_duration": ("intercept", "log_temperature_slope"),
    # Counts can be stored, but no egg production follows from them.
    "none": (),
}
LONGEST_DAYS = 200
CLOCKS = {"standard": "Local standard time", "solar": "Local mean solar time", "utc": "UTC"}
LARVAL_RANGES = {
    "incubation_days_at_0c": (0.01, 1000),
    "incubation_rate_per_c": (-0.5, 0),
    "yolk_sac_live_mm": (0.1, 100),
    "growth_temperature_c": (-2.5, 40),
    "yolk_sac_rate_per_c": (-0.5, 0),
}
_TOGETHER = (tuple(LARVAL_RANGES)[:2], tuple(LARVAL_RANGES)[2:])


@dataclass(frozen=True)
class Development:
    form: str
    coefficients: dict[str, float]
    min_temperature_c: float
    max_temperature_c: float
    source: str = ""


@dataclass(frozen=True)
class Larvae:
    """Hatching and growth. What is not known is None."""

    # Incubation lasts incubation_days_at_0c·exp(incubation_rate_per_c·T).
    incubation_days_at_0c: float | None = None
    incubation_rate_per_c: float | None = None
    # Days from hatching by live length, as `by_length.growth_points` reads them.
    growth: str | None = None
    # Up to this live length, the days are those at growth_temperature_c, times exp(rate·(T − that)).
    yolk_sac_live_mm: float | None = None
    growth_temperature_c: float | None = None
    yolk_sac_rate_per_c: float | None = None
    source: str | None = None

    def fault(self) -> tuple[str, str] | None:
        """A key, and what is wrong with it."""
        for group in _TOGETHER:
            if 0 < len(blank := [name for name in group if getattr(self, name) is None]) < len(group):
                return blank[0], f"is needed with {' and '.join(name for name in group if name not in blank)}."
        try:
            if self.growth:
                growth_points(self.growth)
        except ValueError as error:
            return "growth", f"cannot be read. {error}"
        return None


@dataclass(frozen=True)
class Species:
    key: str
    name: str
    stages: tuple[str, ...]
    development: Development
    scientific_name: str = ""
    # The daily peak; None for a species that spawns round the clock.
    spawning_hour: float | None = None
    # Spawning lasts this long on either side of the peak.
    spawning_half_width_h: float | None = None
    stage_age_sd_h: tuple[float, ...] = ()
    preservation_gain: float | None = None
    # How to tell each stage under the microscope.
    stage_key: tuple[str, ...] = ()
    larvae: Larvae = Larvae()
    # The clock that the spawning hour is given on: one of CLOCKS.
    spawning_clock: str = "standard"
    # How to tell postovulatory follicles of day 0, day 1, and so on.
    follicle_classes: tuple[str, ...] = ()

    @property
    def has_daily_peak(self) -> bool:
        """And a curve to age its eggs by."""
        return self.development.form == "stage_age"

    def is_called(self, name: str) -> bool:
        return species_key(name) in {self.key, species_key(self.name), species_key(self.scientific_name)} - {""}


def species_without_curve(name: str) -> Species:
    key = "-".join(
        re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower())
    )
    if not key:
        raise ValueError("Name the species in Latin letters.")
    return Species(key[:IDENTIFIER_LENGTH].strip("-"), name, ("1",), Development("none", {}, -2.5, 40))


def parse_species(document: Mapping[str, Any], file: str) -> Species:
    """The profile that a TOML document describes. Raises CruiseFileError, naming each bad key."""
    keys = Keys(document, file)
    curve, larvae = keys.table("development"), keys.table("larvae")
    form = curve.choice("form", tuple(CURVES))
    coefficients = {name: curve.number(name, -1e4, 1e4, required=True) for name in CURVES.get(form, ())}
    by_clock = form == "stage_age"
    species = Species(
        key=keys.text("key", required=True),
        name=keys.text("name", required=True, longest=200),
        scientific_name=keys.text("scientific_name", longest=200),
        stages=keys.texts("stages", longest=16),
        stage_key=keys.texts("stage_key", longest=500),
        development=Development(
            form=form,
            coefficients=coefficients,
            min_temperature_c=curve.number("min_temperature_c", -2.5, 40, required=True),
            max_temperature_c=curve.number("max_temperature_c", -2.5, 40, required=True),
            source=curve.text("source", longest=200),
        ),
        spawning_hour=keys.number("spawning_hour", 0, 24, required=by_clock),
        spawning_half_width_h=keys.number("spawning_half_width_h", 0, 12, required=by_clock),
        stage_age_sd_h=keys.numbers("stage_age_sd_h", 0, 100),
        preservation_gain=keys.number("preservation_gain", 0.5, 2),
        spawning_clock=keys.choice("spawning_clock", tuple(CLOCKS), default="standard"),
        follicle_classes=keys.texts("follicle_classes", longest=500),
        larvae=Larvae(
            **{name: larvae.number(name, *span) for name, span in LARVAL_RANGES.items()},
            growth=larvae.text("growth", longest=500) or None,
            source=larvae.text("source", longest=200) or None,
        ),
    )
    if not keys.problems and (fault := species.larvae.fault()):
        larvae.fail(*fault)
    if species.key and not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", species.key):
        keys.fail("key", "should be lower-case words joined by hyphens, such as northern-anchovy.")
    if not 1 <= len(species.stages) <= 50 or len(set(species.stages)) < len(species.stages):
        keys.fail("stages", "should list from 1 to 50 different stage names, youngest first.")
    if len(species.stage_key) not in (0, len(species.stages)):
        keys.fail("stage_key", "should hold one description for each stage.")
    if by_clock and len(species.stage_age_sd_h) != len(species.stages):
        keys.fail("stage_age_sd_h", "should hold one standard deviation for each stage.")
    if by_clock and coefficients["scale_h"] is not None and coefficients["scale_h"] <= 0:
        curve.fail("scale_h", "should be above 0.")
    if len(species.follicle_classes) not in (0, *range(2, 11)):
        keys.fail("follicle_classes", "should describe from 2 to 10 days, starting with day 0.")
    if form == "first_stage_duration" and species.spawning_hour is not None:
        keys.fail("spawning_hour", "needs a stage_age curve. Remove it if the species spawns round the clock.")
    keys.finish()
    if species.development.min_temperature_c >= species.development.max_temperature_c:
        curve.fail("max_temperature_c", "should be above min_temperature_c.")
    elif fault := _curve_fault(species):
        curve.fail(*fault)
    keys.finish()
    return species


def _curve_fault(species: Species) -> tuple[str, str] | None:
    """A dropped sign or digit, by its key. The ages are compared as logarithms, which cannot overflow."""
    values, coldest_c = species.development.coefficients, species.development.min_temperature_c
    for name in ("temperature_rate", "log_temperature_slope"):
        if values.get(name, 0) > 0:
            return name, "should be negative, because eggs develop faster when warm."
    if species.has_daily_peak:
        logs = [values["stage_rate"] * n + values["stage_power"] * log(n) for n in range(1, len(species.stages) + 1)]
        if falls := [name for name, pair in zip(species.stages[1:], pairwise(logs), strict=True) if pair[1] <= pair[0]]:
            return "stage_rate", f"and stage_power make stage {falls[0]} no older than the one before."
        if log(values["scale_h"]) + values["temperature_rate"] * coldest_c + logs[-1] > log(24 * LONGEST_DAYS):
            return (
                "scale_h",
                f"makes the eggs over {LONGEST_DAYS} days old at {coldest_c:g} °C. Check the coefficients.",
            )
    return None


def species_document(species: Species) -> dict[str, Any]:
    """The document that `parse_species` reads back as this profile."""
    curve = species.development
    values = {name: list(value) if isinstance(value, tuple) else value for name, value in vars(species).items()}
    values["development"] = {
        "form": curve.form,
        **curve.coefficients,
        "min_temperature_c": curve.min_temperature_c,
        "max_temperature_c": curve.max_temperature_c,
        "source": curve.source,
    }
    values["larvae"] = {name: value for name, value in vars(species.larvae).items() if value is not None}
    if species.spawning_clock == "standard":
        del values["spawning_clock"]
    return {name: value for name, value in values.items() if value not in (None, [], {})}
