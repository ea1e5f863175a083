"""A simulated season with known truth: the simulated anchovy ground, on which spawning rises and falls."""

from datetime import timedelta

import numpy as np

from estimation.methods.common.method import SimulatedExample
from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.simulation import START, World, simulated_tows, true_values
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.species import Species

WORLD = World(tows=200, trawls=0)
# Times are in days after START, which is the first day of the season.
SEASON_DAYS = 145
CRUISE_FIRST_DAYS = (14, 34, 56, 76, 98, 118)
CRUISE_DAYS = 11
# Spawning follows a normal curve in time.
PEAK_DAY = 70
SD_DAYS = 24
ANNUAL_FECUNDITY_PER_G = 4000.0
SEX_RATIO = 0.5


def simulate_season(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Return the cruises of a simulated season, and the settings that state its true mortality, dates and adults."""
    random = np.random.default_rng(seed)
    cruises = []
    for number, first_day in enumerate(CRUISE_FIRST_DAYS, start=1):
        tows = simulated_tows(
            species, WORLD, random, land_within, first_day=first_day, days=CRUISE_DAYS, strength=_share_of_peak
        )
        cruise = CruiseTables(
            code=f"simulated-season-{seed}-{number}",
            name=f"Cruise {number} of a simulated season",
            species=species,
            timezone="America/Los_Angeles",
            simulated=True,
            truth=_truth(),
            **frames_of(species, {"tows": tows}),
        )
        cruises.append(cruise)
    return SimulatedExample(cruises, _true_settings())


def _share_of_peak(day: FloatArray) -> FloatArray:
    """Return the spawning at these times, as a share of the spawning at the peak."""
    standard_deviations = (day - PEAK_DAY) / SD_DAYS
    return np.exp(-(standard_deviations**2) / 2)


def _truth() -> dict[str, float]:
    middays = np.arange(0.5, SEASON_DAYS, dtype=float)
    peak_eggs_per_day = true_values(WORLD)["daily_egg_production"]
    eggs = peak_eggs_per_day * float(_share_of_peak(middays).sum())
    biomass_t = eggs / (SEX_RATIO * ANNUAL_FECUNDITY_PER_G) / GRAMS_PER_TONNE
    return {"season_eggs": eggs, "season_biomass_t": biomass_t}


def _true_settings() -> dict[str, SettingValue]:
    first_day = START.date()
    last_day = first_day + timedelta(days=SEASON_DAYS - 1)
    return {
        "z_per_day": WORLD.z_per_day,
        "z_se_per_day": 0,
        "outside": "dates",
        "season_start": first_day.isoformat(),
        "season_end": last_day.isoformat(),
        "annual_fecundity_per_g": ANNUAL_FECUNDITY_PER_G,
        "annual_fecundity_cv": 0,
        "sex_ratio": SEX_RATIO,
        "sex_ratio_cv": 0,
        "fecundity_source": "The simulated truth",
    }
