"""Simulated years of eggs and larvae with known truth. Apart from the incubation time, the figures are made up.

Each egg is followed through death, hatching, growth, shrinkage and the net.
"""

from datetime import datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np

from estimation.methods.common.method import SimulatedExample
from estimation.methods.daily.simulation import positions_at
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables, Row, frames_of
from surveys.domain.species import Species


class TrueYear(NamedTuple):
    """The true values of one year. Its P₀ is the mean over the whole area."""

    year: int
    p0_per_m2: float
    alpha_per_day: float
    beta: float


class SimulatedRegion(NamedTuple):
    """A strip of sea that runs along the coast."""

    name: str
    nearest_km: float
    farthest_km: float
    area_share: float
    # Its egg production divided by the mean of the whole area.
    relative_density: float
    tows: int


YEARS = [
    TrueYear(2011, p0_per_m2=40, alpha_per_day=0.3, beta=1.4),
    TrueYear(2012, p0_per_m2=70, alpha_per_day=0.25, beta=1.8),
    TrueYear(2013, p0_per_m2=150, alpha_per_day=0.4, beta=2.0),
    TrueYear(2014, p0_per_m2=110, alpha_per_day=0.35, beta=1.2),
    TrueYear(2015, p0_per_m2=55, alpha_per_day=0.2, beta=1.6),
    TrueYear(2016, p0_per_m2=90, alpha_per_day=0.45, beta=1.5),
]
# The richest region gets the most tows, so a mean that ignores the regions is too high.
REGIONS = [
    SimulatedRegion("Inshore", nearest_km=50, farthest_km=95, area_share=0.2, relative_density=2.5, tows=70),
    SimulatedRegion("Middle", nearest_km=95, farthest_km=160, area_share=0.3, relative_density=1.25, tows=45),
    SimulatedRegion("Offshore", nearest_km=160, farthest_km=270, area_share=0.5, relative_density=0.25, tows=35),
]
AREA_KM2 = 80_000
HALF_COAST_KM = 180
MEAN_TEMPERATURE_C = 14.5
TEMPERATURE_SD_C = 0.7
SURVEY_DAYS = 50
PACIFIC_STANDARD_TIME = timezone(timedelta(hours=-8))
SAMPLED_AREA_RANGE_M2 = (1.5, 3)
# Tows are made in these hours or 12 hours later: far from dawn and dusk, so that day and night are certain.
DAY_HOURS = (9, 15)

# The lognormal patchiness that all ages in a tow share. Its mean is 1.
PATCH_LOG_MEAN = -0.32
PATCH_LOG_SD = 0.8
OLDEST_DAYS = 30
# How long after hatching the mortality stays at α. At zero, the years are as series 1 assumes.
CONSTANT_DAYS_AFTER_HATCHING = 0.0
# The incubation time of northern anchovy (Lo 1985).
INCUBATION_DAYS_AT_0C = 18.73
INCUBATION_RATE_PER_C = -0.125
# A Gompertz growth curve.
HATCHING_MM = 2.9
LONGEST_MM = 27.0
GROWTH_PER_DAY = 0.045

EGG_RETENTION = 0.3
# Preserved length divided by live length.
SHRINKAGE = 0.85
# Each is a share, by preserved length in mm.
LARVA_RETENTION = {2.75: 0.5, 5.75: 1.0}
DAY_CATCH = {2.75: 1.0, 8.75: 0.4}
GEAR_NAME = "Bongo"


def simulate_historical(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Return a cruise for each year, and the settings that they need. The tows are all at sea, so no land is used."""
    random = np.random.default_rng(seed)
    cruises = [_simulate_cruise(species, truth, seed, random) for truth in YEARS]

    regions = [f"{region.name}: {AREA_KM2 * region.area_share:g}" for region in REGIONS]
    ages_days = np.arange(0, 25, 3, dtype=float)
    growth = [f"{mm:.2f}: {days:g}" for mm, days in zip(_live_length_mm(ages_days), ages_days, strict=True)]
    return SimulatedExample(cruises, {"regions": "; ".join(regions), "growth": "; ".join(growth)})


def _simulate_cruise(species: Species, truth: TrueYear, seed: int, random: np.random.Generator) -> CruiseTables:
    temperature_c = round(random.normal(MEAN_TEMPERATURE_C, TEMPERATURE_SD_C), 1)
    tows: list[Row] = []
    larvae: list[Row] = []
    for region in REGIONS:
        near_corner_km = (region.nearest_km, -HALF_COAST_KM)
        far_corner_km = (region.farthest_km, HALF_COAST_KM)
        for position in positions_at(random.uniform(near_corner_km, far_corner_km, (region.tows, 2))):
            code = str(len(tows) + 1)
            tow = _simulate_tow(truth, region, temperature_c, random)
            tows.append({"tow": code, **position, **tow.columns})
            lengths_mm, counts = np.unique(tow.measured_lengths_mm, return_counts=True)
            for length_mm, count in zip(lengths_mm, counts, strict=True):
                larvae.append({"tow": code, "length_mm": length_mm, "larvae": count})
    return CruiseTables(
        code=f"simulated-{truth.year}-{seed}",
        name=f"Simulated larval survey of {truth.year}",
        species=species,
        timezone="America/Los_Angeles",
        simulated=True,
        truth={"p0_per_m2": truth.p0_per_m2, "alpha_per_day": truth.alpha_per_day, "beta": truth.beta},
        **frames_of(species, {"gears": [_gear_row()], "tows": tows, "larvae": larvae}),
    )


def _gear_row() -> Row:
    return {
        "gear": GEAR_NAME,
        "vertical": False,
        "egg_retention": EGG_RETENTION,
        "egg_retention_cv": 0,
        "larva_retention": _as_text(LARVA_RETENTION),
        "day_catch": _as_text(DAY_CATCH),
        # Shrinkage is the same at every length, so one pair of lengths states it.
        "live_length_mm": _as_text({4 * SHRINKAGE: 4}),
    }


def _as_text(values_by_length: dict[float, float]) -> str:
    return "; ".join(f"{length_mm:g}: {value:g}" for length_mm, value in values_by_length.items())


class _SimulatedTow(NamedTuple):
    """A tow's columns apart from its code and position, and the length of each larva that it caught."""

    columns: Row
    measured_lengths_mm: FloatArray


def _simulate_tow(
    truth: TrueYear, region: SimulatedRegion, temperature_c: float, random: np.random.Generator
) -> _SimulatedTow:
    is_day = random.random() < 0.5
    area_m2 = round(random.uniform(*SAMPLED_AREA_RANGE_M2), 2)
    time = _random_time(truth.year, random, is_day=is_day)

    hatching_days = INCUBATION_DAYS_AT_0C * np.exp(INCUBATION_RATE_PER_C * temperature_c)
    spawned_per_day = area_m2 * (truth.p0_per_m2 * region.relative_density)
    ages_days = _ages_of_survivors(spawned_per_day, truth, hatching_days, random)
    has_hatched = ages_days > hatching_days
    lengths_mm = _catch_larvae(ages_days[has_hatched] - hatching_days, random, is_day=is_day)
    columns = {
        "region": region.name,
        "temperature_c": temperature_c,
        "time": time,
        "gear": GEAR_NAME,
        "sampled_area_m2": area_m2,
        "fraction_sorted": 1,
        "larvae": len(lengths_mm),
        "total_eggs": random.binomial(int((~has_hatched).sum()), EGG_RETENTION),
    }
    return _SimulatedTow(columns, lengths_mm)


def _random_time(year: int, random: np.random.Generator, *, is_day: bool) -> datetime:
    hour = random.uniform(*DAY_HOURS)
    if not is_day:
        hour += 12
    days_into_survey = random.integers(SURVEY_DAYS).item()
    survey_start = datetime(year, 2, 1, tzinfo=PACIFIC_STANDARD_TIME)
    return survey_start + timedelta(days=days_into_survey, minutes=round(60 * hour))


def _ages_of_survivors(
    spawned_per_day: float, truth: TrueYear, hatching_days: float, random: np.random.Generator
) -> FloatArray:
    """Return the age in days of each egg and larva that is alive in the water that a net passes through."""
    patchiness_of_day = random.gamma(1, size=OLDEST_DAYS)
    patchiness = patchiness_of_day * random.lognormal(PATCH_LOG_MEAN, PATCH_LOG_SD)
    spawned_by_day = random.poisson(spawned_per_day * patchiness)
    whole_days = np.repeat(np.arange(OLDEST_DAYS), spawned_by_day)
    ages_days = whole_days + random.random(len(whole_days))

    critical_days = hatching_days + CONSTANT_DAYS_AFTER_HATCHING
    hazard_as_egg = truth.alpha_per_day * np.minimum(ages_days, critical_days)
    hazard_as_larva = truth.beta * np.log(np.maximum(ages_days / critical_days, 1))
    survives = random.exponential(size=len(ages_days)) > hazard_as_egg + hazard_as_larva
    return ages_days[survives]


def _catch_larvae(days_since_hatching: FloatArray, random: np.random.Generator, *, is_day: bool) -> FloatArray:
    """Return the preserved length of each larva that the net catches, to the nearest 0.5 mm."""
    preserved_mm = SHRINKAGE * _live_length_mm(days_since_hatching)
    catch_probability = _interpolated(LARVA_RETENTION, preserved_mm)
    if is_day:
        catch_probability *= _interpolated(DAY_CATCH, preserved_mm)
    is_caught = random.random(len(preserved_mm)) < catch_probability
    return np.round(2 * preserved_mm[is_caught]) / 2


def _live_length_mm(days_since_hatching: FloatArray) -> FloatArray:
    return LONGEST_MM * (HATCHING_MM / LONGEST_MM) ** np.exp(-GROWTH_PER_DAY * days_since_hatching)


def _interpolated(values_by_length: dict[float, float], length_mm: FloatArray) -> FloatArray:
    return np.interp(length_mm, list(values_by_length), list(values_by_length.values()))
