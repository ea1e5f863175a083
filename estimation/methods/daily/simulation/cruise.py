"""A whole simulated cruise, with its tows, its trawls and its true values."""

from datetime import timedelta

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import SimulatedExample
from estimation.methods.daily.simulation.adults import simulated_adults
from estimation.methods.daily.simulation.ages import add_lengths_and_ages, true_values_at_age
from estimation.methods.daily.simulation.tows import simulated_tows
from estimation.methods.daily.simulation.world import CRUISE_DAYS, OUT_OF_RANGE, START, World, true_values
from estimation.methods.geometry.polygons import LandSource
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.species import Species

MAX_NAME_LENGTH = 200
TIMEZONE = "America/Los_Angeles"

NO_DAILY_PEAK = message_type(
    "simulation.no_daily_peak",
    "The simulator needs a daily peak of spawning and the mean ages of the stages. "
    "The profile of {species} does not have these.",
)


def simulate_cruise(species: Species, world: World, seed: int, land_within: LandSource) -> CruiseTables:
    """Return a simulated cruise, whose `truth` holds the true values. The same seed gives the same cruise.

    Raises:
        EstimateError: If the species has no daily peak of spawning, or if the world's temperature is outside the valid
            temperature range of its development curve.
    """
    check_species(species, world)
    random = np.random.default_rng(seed)
    tows = simulated_tows(species, world, random, land_within)
    trawls, fish = simulated_adults(world, random)
    truth = true_values(world)
    if fish and world.aged_share:
        # These draws come last, so that they change no other value.
        add_lengths_and_ages(fish, world, random)
        truth |= true_values_at_age(truth["biomass_t"])
    return CruiseTables(
        code=f"simulated-{seed}",
        name=cruise_name(species),
        species=species,
        timezone=TIMEZONE,
        start_date=START.date(),
        end_date=START.date() + timedelta(days=CRUISE_DAYS),
        simulated=True,
        truth=truth,
        **frames_of(species, {"tows": tows, "trawls": trawls, "fish": fish}),
    )


def simulate_example(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Return one simulated cruise of the default size, which needs no settings."""
    return SimulatedExample(cruises=[simulate_cruise(species, World(), seed, land_within)], settings={})


def check_species(species: Species, world: World) -> None:
    """Raise EstimateError unless the species' eggs can be simulated in this world."""
    if not species.has_daily_peak:
        raise EstimateError(NO_DAILY_PEAK(species=species.name))
    low_c = species.development.min_temperature_c
    high_c = species.development.max_temperature_c
    if not low_c <= world.temperature_c <= high_c:
        raise EstimateError(OUT_OF_RANGE(name="temperature_c", low=low_c, high=high_c, value=world.temperature_c))


def cruise_name(species: Species) -> str:
    """Return the cruise's name. It is stored as the cruise's own data, so it is not translated."""
    species_name = "anchovy" if species.key == "northern-anchovy" else species.name
    return f"Simulated {species_name} survey off California"[:MAX_NAME_LENGTH]
