"""A simulated cruise off central California, with known truth.

Each egg is followed through spawning, death, development and hatching. Only the development curve is shared
with the estimators. Apart from that curve and the fecundity line, the figures here are made up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

import numpy as np
import shapely

from estimation.methods.common.method import SimulatedExample
from estimation.methods.common.warnings import EstimateError
from estimation.methods.geometry.layout import EqualAreaMap
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.columns import stage_names
from surveys.domain.cruise import CruiseTables, Row, frames_of
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.species import Species

START = datetime(2020, 2, 1, tzinfo=timezone(timedelta(hours=-8)))
CRUISE_DAYS = 30

# Positions are km offshore and km alongshore from a point on the Big Sur coast.
_MAP = EqualAreaMap(np.array([35.9]), np.array([-121.5]))
_TO_MAP = np.array([[-np.sqrt(0.75), -0.5], [-0.5, np.sqrt(0.75)]])
LINE_LENGTH_KM, COAST_LENGTH_KM = 270.0, 360.0
GROUND_CENTRE_KM, GROUND_RADII_KM = np.array([140.0, 0.0]), np.array([95.0, 160.0])

NET_MOUTH_M2 = 0.05
MEAN_P0_PER_M2 = 160.0
SPAWNING_SD_H = 1.2
DISINTEGRATED = 0.03

OVARY_FREE_G, OVARY_RATIO = 13.4, 0.05
# Hunter, Lo and Leong (1985), all years together.
BATCH_INTERCEPT, BATCH_PER_G = -1104.0, 614.0
SPAWNING_FRACTION, DAY_0_OVERSAMPLING = 0.13, 1.5
FISH_SEXED, FEMALES_WEIGHED, MALES_WEIGHED = 50, 25, 10


@dataclass(frozen=True)
class World:
    tows: int = 900
    trawls: int = 70
    temperature_c: float = 15.0
    z_per_day: float = 0.3
    very_patchy: bool = False
    # Relative to the species' curve, and how much eggs differ in it. The estimators are told neither.
    development_speed: float = 1.0
    development_cv: float = 0.07

    def __post_init__(self) -> None:
        limits: dict[str, tuple[float, float]] = {
            "tows": (20, 100_000),
            "trawls": (0, 5000),
            "temperature_c": (-2.5, 40),
            "z_per_day": (0, 3),
        }
        limits |= {"development_speed": (0.5, 2), "development_cv": (0, 0.3)}
        for name, (low, high) in limits.items():
            if not low <= getattr(self, name) <= high:
                raise EstimateError(f"{name} should be from {low:,} to {high:,}, not {getattr(self, name):g}.")


def simulate_cruise(species: Species, world: World, seed: int, land_within: LandSource) -> CruiseTables:
    if not species.has_daily_peak:
        raise EstimateError(
            f"The simulator needs a daily peak and mean ages of the stages, which {species.name} lacks."
        )
    if not (span := _range_c(species))[0] <= world.temperature_c <= span[1]:
        raise EstimateError(f"temperature_c should be from {span[0]:g} to {span[1]:g}, not {world.temperature_c:g}.")
    random = np.random.default_rng(seed)
    tows = simulated_tows(species, world, random, land_within)
    trawls, fish = simulated_adults(world, random)
    return CruiseTables(
        code=f"simulated-{seed}",
        name=f"Simulated {'anchovy' if species.key == 'northern-anchovy' else species.name} survey off California"[
            :200
        ],
        species=species,
        timezone="America/Los_Angeles",
        start_date=START.date(),
        end_date=START.date() + timedelta(days=CRUISE_DAYS),
        simulated=True,
        truth=true_values(world),
        **frames_of(species, {"tows": tows, "trawls": trawls, "fish": fish}),
    )


def _range_c(species: Species) -> tuple[float, float]:
    return species.development.min_temperature_c, species.development.max_temperature_c


def true_values(world: World) -> dict[str, float]:
    eggs_per_day = float(MEAN_P0_PER_M2 * np.pi * GROUND_RADII_KM.prod() * 1e6)
    weight_g, batch = OVARY_FREE_G * (1 + OVARY_RATIO), BATCH_INTERCEPT + BATCH_PER_G * OVARY_FREE_G
    return {
        "biomass_t": eggs_per_day * weight_g / (0.5 * batch * SPAWNING_FRACTION) / 1e6,
        "daily_egg_production": eggs_per_day,
        "z_per_day": world.z_per_day,
        "female_weight_g": weight_g,
        "batch_fecundity": batch,
        "spawning_fraction": SPAWNING_FRACTION,
        "sex_ratio": 0.5,
    }


def positions_at(xy_km: FloatArray) -> list[Row]:
    return [{"longitude": lon, "latitude": lat} for lon, lat in _MAP.to_degrees(xy_km @ _TO_MAP).round(4).tolist()]


def _stations_km(tows: int, land_within: LandSource) -> tuple[FloatArray, FloatArray]:
    """Stations in the order of steaming, on lines that start just off the coast; and the area of each."""
    land = shapely.transform(land_within(-126, 32, -118, 40), lambda degrees: _MAP.to_km(degrees) @ _TO_MAP.T)
    lines = np.array_split(np.arange(tows), round(np.sqrt(tows * 0.65)))
    gap_km = COAST_LENGTH_KM / len(lines)
    stations, areas_km2 = [], []
    for number, line in enumerate(lines):
        alongshore_km = (number + 0.5) * gap_km - COAST_LENGTH_KM / 2
        coast_km = shapely.clip_by_rect(land, -200, alongshore_km - 2, 100, alongshore_km + 2).bounds[2] + 2
        step_km = (LINE_LENGTH_KM - coast_km) / len(line)
        offshore_km = coast_km + (np.arange(len(line)) + 0.5) * step_km
        stations += [(x, alongshore_km) for x in offshore_km[:: -1 if number % 2 else 1]]
        areas_km2 += [step_km * gap_km] * len(line)
    return np.array(stations), np.array(areas_km2)


def simulated_tows(
    species: Species,
    world: World,
    random: np.random.Generator,
    land_within: LandSource,
    first_day: int = 0,
    days: int = CRUISE_DAYS,
    strength: Callable[[FloatArray], FloatArray] = np.ones_like,
) -> list[Row]:
    """`strength` scales spawning, by the days since START."""
    xy_km, area_km2 = _stations_km(world.tows, land_within)
    # The cruise's time goes to steaming, and to a stay of varying length on each station.
    leg_km = np.linalg.norm(np.diff(xy_km, axis=0, prepend=xy_km[:1]), axis=1)
    elapsed = np.cumsum(leg_km + leg_km.mean() * random.random(world.tows))
    minute = (elapsed / elapsed[-1] * (days * 24 * 60 - 1)).round() + first_day * 24 * 60
    temperature_c = np.clip(random.normal(world.temperature_c, 0.6, world.tows), *_range_c(species)).round(1)
    # Spawning thins toward the edge of an ellipse; 1 − r⁴ has a mean of 2/3 over it.
    radius2 = (((xy_km - GROUND_CENTRE_KM) / GROUND_RADII_KM) ** 2).sum(axis=1)
    p0_per_m2 = MEAN_P0_PER_M2 * 1.5 * np.maximum(1 - radius2**2, 0) * strength(minute / 60 / 24)
    positions = positions_at(xy_km)
    ahead_h = {"standard": 0, "utc": 8, "solar": 8 + np.array([place["longitude"] for place in positions]) / 15}
    clock_h = (minute / 60 + np.array(ahead_h[species.spawning_clock])) % 24
    counts = eggs_caught(species, world, p0_per_m2, temperature_c, clock_h, random)
    return [
        {
            "tow": str(tow + 1),
            "time": START + timedelta(minutes=int(minute[tow])),
            **position,
            "temperature_c": temperature_c[tow],
            "sampled_area_m2": NET_MOUTH_M2,
            "fraction_sorted": 1,
            "stratum": int(radius2[tow] < 1),
            "station_area_km2": round(area_km2[tow], 3),
            **staged_row(counts[tow]),
        }
        for tow, position in enumerate(positions)
    ]


def staged_row(counts: FloatArray) -> Row:
    names = [*stage_names(len(counts) - 1), "disintegrated"]
    return {**dict(zip(names, counts, strict=True)), "total_eggs": counts.sum()}


def eggs_caught(
    species: Species,
    world: World,
    p0_per_m2: FloatArray,
    temperature_c: FloatArray,
    clock_h: FloatArray,
    random: np.random.Generator,
) -> FloatArray:
    """For each tow, the eggs of each stage and then the disintegrated ones."""
    assert species.spawning_hour is not None
    mean_age_h = mean_stage_ages_h(species, temperature_c)
    # A stage ends halfway to the next one's mean age; the last ends in hatching.
    gaps_h = np.diff(mean_age_h)
    stage_ends_h = (mean_age_h + np.column_stack([gaps_h, gaps_h[:, -1]]) / 2) / world.development_speed

    nights = np.arange(-1, np.ceil(1.3 * stage_ends_h.max() / 24))
    shape, sd = (0.2, 1.0) if world.very_patchy else (0.45, 0.7)
    patch = random.gamma(shape, 1 / shape, (len(clock_h), len(nights)))
    patch *= random.lognormal(-(sd**2) / 2, sd, (len(clock_h), 1))
    spawned = random.poisson(NET_MOUTH_M2 * p0_per_m2[:, None] * patch)

    tow, night = np.divmod(np.repeat(np.arange(spawned.size), spawned.ravel()), len(nights))
    age_h = (clock_h[tow] - species.spawning_hour) % 24 + 24 * nights[night] - random.normal(0, SPAWNING_SD_H, len(tow))
    alive = (age_h >= 0) & (random.exponential(size=len(tow)) >= world.z_per_day * age_h / 24)
    stage = ((age_h * random.lognormal(0, world.development_cv, len(tow)))[:, None] > stage_ends_h[tow]).sum(axis=1)
    stages = len(species.stages)
    caught = alive & (stage < stages)
    column = np.where(random.random(len(tow)) < DISINTEGRATED, stages, stage)
    counts = np.zeros((len(clock_h), stages + 1))
    np.add.at(counts, (tow[caught], column[caught]), 1)
    return counts


def simulated_adults(world: World, random: np.random.Generator) -> tuple[list[Row], list[Row]]:
    radius, angle = 0.9 * np.sqrt(random.random(world.trawls)), 2 * np.pi * random.random(world.trawls)
    xy_km = GROUND_CENTRE_KM + GROUND_RADII_KM * np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    trawls, fish = [], []
    for number, position in enumerate(positions_at(xy_km[np.argsort(xy_km[:, 1])]), 1):
        hour = 19 + 8 * random.random()
        females = int(random.binomial(FISH_SEXED, random.beta(8, 8)))
        day = (number - 1) * CRUISE_DAYS // world.trawls
        trawls.append(
            {
                "trawl": str(number),
                "time": START + timedelta(days=day, minutes=round(60 * hour)),
                **position,
                "catch_kg": round(1 + random.lognormal(3, 0.8), 1),
                "females_counted": females,
                "males_counted": FISH_SEXED - females,
            }
        )
        school_g = OVARY_FREE_G * _around_one(0.2, random)
        spawning = random.beta(50 * SPAWNING_FRACTION, 50 * (1 - SPAWNING_FRACTION))
        sample = [_female(school_g, spawning, hour < 23, random) for _ in range(min(females, FEMALES_WEIGHED))]
        sample += [
            {"sex": "M", "weight_g": round(school_g * _around_one(0.15, random) * (1 + OVARY_RATIO), 1)}
            for _ in range(min(FISH_SEXED - females, MALES_WEIGHED))
        ]
        fish += [
            {"trawl": str(number), "fish": str(n), "random_sample": True, **one} for n, one in enumerate(sample, 1)
        ]
    return trawls, fish


def _female(school_g: float, spawning: float, before_spawning: bool, random: np.random.Generator) -> Row:
    odds = np.array([DAY_0_OVERSAMPLING * spawning, spawning, spawning, max(1 - 3 * spawning, 0)])
    pof = ("0", "1", "2", "none")[random.choice(4, p=odds / odds.sum())]
    hydrated = pof == "0" and before_spawning
    ovary_free_g = school_g * _around_one(0.15, random)
    gonad_g = ovary_free_g * OVARY_RATIO * _around_one(0.25, random) * (3 if hydrated else 1)
    batch = (BATCH_INTERCEPT + BATCH_PER_G * ovary_free_g) * _around_one(0.2, random)
    return {
        "sex": "F",
        "weight_g": round(ovary_free_g + gonad_g, 1),
        "gonad_weight_g": round(gonad_g, 3),
        "mature": True,
        "hydrated": hydrated,
        "pof": "none" if hydrated else pof,
        "batch_fecundity": round(batch) if hydrated else None,
    }


def _around_one(sd: float, random: np.random.Generator) -> float:
    return float(random.lognormal(-(sd**2) / 2, sd))


def simulate_example(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Return one simulated cruise of the default size, which needs no settings."""
    return SimulatedExample([simulate_cruise(species, World(), seed, land_within)], {})
