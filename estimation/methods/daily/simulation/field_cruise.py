"""A whole simulated cruise of the field sea, and a stock's series of them."""

from dataclasses import replace

import numpy as np

from estimation.methods.daily.simulation.adults import School, sampled_schools
from estimation.methods.daily.simulation.ages import add_lengths_and_ages
from estimation.methods.daily.simulation.cruise import TIMEZONE, check_species, cruise_name
from estimation.methods.daily.simulation.field import (
    CORNER_KM,
    FIELD_RANGES,
    SIZE_KM,
    SURVEY_DAYS,
    FieldWorld,
    true_field,
    true_field_values,
)
from estimation.methods.daily.simulation.field_tows import field_tows
from estimation.methods.daily.simulation.staging import staged_tables
from estimation.methods.daily.simulation.world import RANGES, START, positions_at
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.species import Species


def simulate_field_cruise(species: Species, world: FieldWorld, seed: int) -> CruiseTables:
    """Return a simulated cruise of the field sea, whose `truth` holds the true values.

    The field, the tows, the staging and the adults each have their own random draws. So two worlds that differ in one
    of these have the same others for the same seed, and can be compared in pairs.

    Raises:
        EstimateError: If the species has no daily peak of spawning, or if the world's temperature is outside the valid
            temperature range of its development curve.
    """
    check_species(species, world)
    for_tows, for_staging, for_adults = np.random.default_rng(seed).spawn(3)
    field = true_field(world, seed)
    tows = field_tows(species, world, field, for_tows)
    start = START.replace(year=world.year)
    trawls, fish = sampled_schools(_schools(world, for_adults), start, SURVEY_DAYS, for_adults)
    if fish and world.aged_share:
        add_lengths_and_ages(fish, world, for_adults)
    return CruiseTables(
        code=f"simulated-field-{seed}",
        name=cruise_name(species),
        species=species,
        timezone=TIMEZONE,
        start_date=start.date(),
        end_date=max(row["time"] for row in tows.rows + trawls).date(),
        simulated=True,
        truth=true_field_values(world, field),
        **frames_of(species, {**staged_tables(tows, world, for_staging), "trawls": trawls, "fish": fish}),
    )


def simulate_series(
    species: Species,
    world: FieldWorld,
    seed: int,
    years: int = 10,
    *,
    z_cv: float = 0.25,
    spawning_cv: float = 0,
    temperature_sd_c: float = 0,
    log_z_per_c: float = 0,
) -> list[CruiseTables]:
    """Return one stock's cruises, one a year up to the world's year. Each has a field of its own.

    Args:
        species: It spawns at one time of day.
        world: Its Z, spawning fraction and temperature are the means over the years.
        seed: The same seed gives the same series.
        years: The number of cruises.
        z_cv: The CV of Z between years of one temperature. Z is lognormal.
        spawning_cv: The same for the spawning fraction.
        temperature_sd_c: The standard deviation of the years' mean temperatures.
        log_z_per_c: How much ln Z rises for each °C above the mean.
    """
    check_species(species, world)
    random = np.random.default_rng(seed)
    curve = species.development
    cruises = []
    for year in range(world.year - years + 1, world.year + 1):
        temperature_c = random.normal(world.temperature_c, temperature_sd_c)
        temperature_c = float(np.clip(temperature_c, curve.min_temperature_c, curve.max_temperature_c))
        expected_z = world.z_per_day * np.exp(log_z_per_c * (temperature_c - world.temperature_c))
        z_per_day = np.clip(expected_z * _factor_with_cv(z_cv, random), *RANGES["z_per_day"])
        spawning_fraction = world.spawning_fraction * _factor_with_cv(spawning_cv, random)
        world_of_year = replace(
            world,
            year=year,
            temperature_c=temperature_c,
            z_per_day=float(z_per_day),
            spawning_fraction=float(np.clip(spawning_fraction, *FIELD_RANGES["spawning_fraction"])),
        )
        cruise = simulate_field_cruise(species, world_of_year, int(random.integers(2**62)))
        cruises.append(replace(cruise, code=f"simulated-{seed}-{year}"))
    return cruises


def _schools(world: FieldWorld, random: np.random.Generator) -> list[School]:
    """Return the schools that are trawled. They lie at random within the trawls' reach, in order along the coast."""
    xy_km = CORNER_KM + SIZE_KM * (world.trawl_reach, 1) * random.random((world.trawls, 2))
    xy_km = xy_km[np.argsort(xy_km[:, 1])]
    ovary_free_g = world.ovary_free_g_at(xy_km[:, 0]).tolist()
    spawning_fractions = world.spawning_fraction_at(xy_km[:, 0]).tolist()
    return [School(*values) for values in zip(positions_at(xy_km), ovary_free_g, spawning_fractions, strict=True)]


def _factor_with_cv(cv: float, random: np.random.Generator) -> float:
    """Draw a lognormal factor whose mean is 1."""
    log_variance = np.log1p(cv**2)
    return float(random.lognormal(-log_variance / 2, np.sqrt(log_variance)))
