"""The eggs that a simulated net catches. Each is followed through spawning, death, development and hatching."""

import numpy as np

from estimation.methods.daily.simulation.world import World
from estimation.methods.statistics.estimates import FloatArray, IntArray
from surveys.domain.columns import stage_names
from surveys.domain.cruise import Row
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.species import Species

NET_MOUTH_M2 = 0.05
SPAWNING_SD_H = 1.2
SHARE_DISINTEGRATED = 0.03
# Nights are followed back to this multiple of the incubation time, by when even slow eggs have hatched.
MAX_INCUBATION_MULTIPLE = 1.3

# Patchiness has two parts: a gamma factor for each night in each tow, and a lognormal factor for the whole tow.
NIGHT_GAMMA_SHAPE = 0.45
TOW_LOG_SD = 0.7
VERY_PATCHY_NIGHT_GAMMA_SHAPE = 0.2
VERY_PATCHY_TOW_LOG_SD = 1.0
# Where young eggs are patchier, the gamma shape is this multiple of the usual one at these ages.
PATCHY_YOUNG_AGES_H = (0, 24, 60)
PATCHY_YOUNG_SHAPE_MULTIPLES = (0.15, 0.6, 4)


def eggs_caught(
    species: Species,
    world: World,
    p0_per_m2: FloatArray,
    temperature_c: FloatArray,
    clock_h: FloatArray,
    random: np.random.Generator,
    *,
    patchy_young: bool = False,
    z_per_day: FloatArray | None = None,
) -> FloatArray:
    """Return the counts of each tow (rows): a column for each stage, and then one for the disintegrated eggs.

    Args:
        species: It spawns at one time of day.
        world: It gives the mortality, the patchiness and the speed of development.
        p0_per_m2: The mean daily egg production at each tow.
        temperature_c: For each tow.
        clock_h: The hour of each tow, on the clock of the species' spawning hour.
        random: The source of the random draws.
        patchy_young: Whether the patches spread as the eggs grow older.
        z_per_day: The mortality at each tow, in place of the world's.
    """
    assert species.spawning_hour is not None
    stage_ends_h = _stage_ends_h(species, temperature_c) / world.development_speed
    # Night 0 had the latest peak. Night −1 has the next one.
    nights = np.arange(-1, np.ceil(MAX_INCUBATION_MULTIPLE * stage_ends_h.max() / 24))
    since_peak_h = (clock_h[:, None] - species.spawning_hour) % 24 + 24 * nights
    shape_multiple = np.ones_like(since_peak_h)
    if patchy_young:
        shape_multiple = np.interp(since_peak_h, PATCHY_YOUNG_AGES_H, PATCHY_YOUNG_SHAPE_MULTIPLES)
    spawned = _eggs_spawned(world, p0_per_m2, shape_multiple, random)

    # From here on, each array has an entry for every egg.
    tow_and_night = np.repeat(np.arange(spawned.size), spawned.ravel())
    tow, night = np.divmod(tow_and_night, len(nights))
    egg_count = len(tow)
    age_h = since_peak_h[tow, night] - random.normal(0, SPAWNING_SD_H, egg_count)
    z_of_egg = world.z_per_day if z_per_day is None else z_per_day[tow]
    # An exponential draw exceeds Z·t with the probability exp(−Z·t).
    has_survived = random.exponential(size=egg_count) >= z_of_egg * age_h / 24
    developmental_age_h = age_h * random.lognormal(0, world.development_cv, egg_count)
    stage = (developmental_age_h[:, None] > stage_ends_h[tow]).sum(axis=1)

    stage_count = len(species.stages)
    has_hatched = stage == stage_count
    is_caught = (age_h >= 0) & has_survived & ~has_hatched
    is_disintegrated = random.random(egg_count) < SHARE_DISINTEGRATED
    column = np.where(is_disintegrated, stage_count, stage)
    counts = np.zeros((len(clock_h), stage_count + 1))
    np.add.at(counts, (tow[is_caught], column[is_caught]), 1)
    return counts


def staged_row(counts: FloatArray) -> Row:
    """Return one row of `eggs_caught` as the cells of a table, with their total."""
    columns = [*stage_names(len(counts) - 1), "disintegrated"]
    return {**dict(zip(columns, counts, strict=True)), "total_eggs": counts.sum()}


def _stage_ends_h(species: Species, temperature_c: FloatArray) -> FloatArray:
    """Return the age at which each stage ends, which is halfway to the next mean age. The last ends in hatching."""
    # The estimators have a function like this. It is not used here, so that a mistake in it would show in the tests.
    mean_age_h = mean_stage_ages_h(species, temperature_c)
    gaps_h = np.diff(mean_age_h)
    return mean_age_h + np.column_stack([gaps_h, gaps_h[:, -1]]) / 2


def _eggs_spawned(
    world: World, p0_per_m2: FloatArray, shape_multiple: FloatArray, random: np.random.Generator
) -> IntArray:
    """Return the number of eggs that is spawned in the path of each tow (rows) on each night (columns).

    `shape_multiple` scales the gamma shape of each tow and night. The smaller it is, the patchier are those eggs.
    """
    gamma_shape = shape_multiple * (VERY_PATCHY_NIGHT_GAMMA_SHAPE if world.very_patchy else NIGHT_GAMMA_SHAPE)
    log_sd = VERY_PATCHY_TOW_LOG_SD if world.very_patchy else TOW_LOG_SD
    tow_count = len(p0_per_m2)
    # Both factors have a mean of 1.
    night_factor = random.gamma(gamma_shape, 1 / gamma_shape)
    tow_factor = random.lognormal(-(log_sd**2) / 2, log_sd, (tow_count, 1))
    return random.poisson(NET_MOUTH_M2 * p0_per_m2[:, None] * (night_factor * tow_factor))
