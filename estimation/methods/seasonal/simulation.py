"""A simulated season with known truth: the simulated anchovy ground, on which spawning rises and falls."""

from datetime import timedelta

import numpy as np

from estimation.methods.common.method import SimulatedExample
from estimation.methods.daily.simulation import START, World, simulated_tows, true_values
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.species import Species

WORLD = World(tows=200, trawls=0)
FIRST_DAYS, CRUISE_DAYS = (14, 34, 56, 76, 98, 118), 11
PEAK_DAY, SD_DAYS, SEASON_DAYS = 70, 24, 145
ANNUAL_FECUNDITY_PER_G = 4000.0


def _strength(day: FloatArray) -> FloatArray:
    return np.exp(-(((day - PEAK_DAY) / SD_DAYS) ** 2) / 2)


def simulate_season(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Its cruises, and the settings that they need."""
    random = np.random.default_rng(seed)
    eggs = true_values(WORLD)["daily_egg_production"] * float(_strength(np.arange(0.5, SEASON_DAYS, dtype=float)).sum())
    cruises = [
        CruiseTables(
            code=f"simulated-season-{seed}-{number}",
            name=f"Cruise {number} of a simulated season",
            species=species,
            timezone="America/Los_Angeles",
            simulated=True,
            truth={"season_eggs": eggs, "season_biomass_t": eggs / (0.5 * ANNUAL_FECUNDITY_PER_G) / 1e6},
            **frames_of(
                species, {"tows": simulated_tows(species, WORLD, random, land_within, day, CRUISE_DAYS, _strength)}
            ),
        )
        for number, day in enumerate(FIRST_DAYS, 1)
    ]
    return SimulatedExample(
        cruises,
        {
            "z_per_day": WORLD.z_per_day,
            "z_se_per_day": 0,
            "outside": "dates",
            "season_start": START.date().isoformat(),
            "season_end": (START.date() + timedelta(SEASON_DAYS - 1)).isoformat(),
            "annual_fecundity_per_g": ANNUAL_FECUNDITY_PER_G,
            "annual_fecundity_cv": 0,
            "sex_ratio": 0.5,
            "sex_ratio_cv": 0,
            "fecundity_source": "The simulated truth",
        },
    )
