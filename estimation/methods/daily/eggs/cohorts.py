"""Eggs shared among nights of spawning by probability, for a species that spawns at one time of day.

The chance of each stage at an age and temperature, times the daily spawning curve, gives by Bayes' rule the chance
that an egg of that stage was spawned on each night.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.species import Species

# A night's spawning is summed over this many moments.
SPAWNING_STEPS = 9
# Stagers err, so no stage is impossible. This places an egg that fits no night in the least unlikely one.
STRAY_SD_H, STRAY_CHANCE = 8.0, 1e-4
NARROWEST_CV = 0.02


def stage_ends_h(species: Species, temperature_c: FloatArray) -> FloatArray:
    return ends_from_means_h(mean_stage_ages_h(species, temperature_c))


def ends_from_means_h(mean_age_h: FloatArray) -> FloatArray:
    """A stage ends halfway to the next one's mean age. The last ends in hatching, as far after its mean age."""
    mean_age_h = np.maximum.accumulate(mean_age_h, axis=1)
    if mean_age_h.shape[1] == 1:
        return 2 * mean_age_h
    gaps_h = np.diff(mean_age_h)
    return mean_age_h + np.column_stack([gaps_h, gaps_h[:, -1]]) / 2


def development_cv(species: Species) -> float:
    """How much eggs differ in speed: the slope of the profile's spreads on the mean ages, at mid-range temperature."""
    curve = species.development
    mean_age_h = mean_stage_ages_h(species, np.array([curve.min_temperature_c + curve.max_temperature_c]) / 2)[0]
    return max(float(mean_age_h @ species.stage_age_sd_h / (mean_age_h @ mean_age_h)), NARROWEST_CV)


def stage_probabilities(age_h: FloatArray, ends_h: FloatArray, cv: float) -> FloatArray:
    """For each tow, age and stage. The rest of the probability has hatched, or is not yet spawned."""
    not_past = ndtr((np.log(ends_h)[:, None, :] - np.log(np.maximum(age_h, 1e-9))[..., None]) / cv)
    return np.diff(not_past, prepend=0) * (age_h >= 0)[..., None]


def nights_by_probability(
    species: Species, temperature_c: FloatArray, clock_h: FloatArray, eggs_per_m2: FloatArray
) -> pd.DataFrame:
    """A row for each tow and night that can have left eggs, like those of `ageing.egg_days`.

    `present` is the share of that night's eggs that is already spawned and not yet hatched, and the density has been
    divided by it. `hatched` is the share that has hatched.
    """
    assert species.spawning_hour is not None
    assert species.spawning_half_width_h is not None
    ends_h, cv = stage_ends_h(species, temperature_c), development_cv(species)
    night = np.arange(-1, np.ceil(ends_h.max() * np.exp(3 * cv) / 24))
    age_h = ((clock_h - species.spawning_hour) % 24)[:, None] + 24 * night

    # The spawning curve is normal, and its half width is two standard deviations.
    moments = (np.arange(SPAWNING_STEPS) + 0.5) / SPAWNING_STEPS * 4 - 2
    shares = np.exp(-(moments**2) / 2) / np.exp(-(moments**2) / 2).sum()
    chance, spawned = np.zeros((*age_h.shape, ends_h.shape[1])), np.zeros(age_h.shape)
    for moment, share in zip(moments * species.spawning_half_width_h / 2, shares, strict=True):
        chance += share * stage_probabilities(age_h - moment, ends_h, cv)
        spawned += share * (age_h >= moment)

    off_h = age_h[..., None] - mean_stage_ages_h(species, temperature_c)[:, None, :]
    odds = chance + STRAY_CHANCE * np.exp(-((off_h / STRAY_SD_H) ** 2) / 2)
    shared = odds / odds.sum(axis=1, keepdims=True)
    # Without this, a night with no eggs would hold a trace of every other night's.
    shared[shared < 1e-4] = 0
    eggs = np.einsum("tns,ts->tn", shared / shared.sum(axis=1, keepdims=True), eggs_per_m2)
    present = np.maximum(chance.sum(axis=2), 1e-9)
    nights = pd.DataFrame(
        {
            "row": np.repeat(np.arange(len(age_h)), len(night)),
            "day": np.tile(night.astype(int), len(age_h)),
            "age_h": age_h.ravel().round(6),
            "eggs_per_m2": (eggs / present).ravel(),
            "present": present.ravel(),
            "hatched": np.maximum(spawned - present, 0).ravel(),
        }
    )
    # A night that can have left no eggs is listed only if it seems to have, so that leaving it out is reported.
    return nights[(nights.present > 0.01) | (eggs.ravel() > 0.01 * eggs.sum(axis=1)[nights.row])]


def hatched_share(species: Species, temperature_c: FloatArray, age_h: FloatArray) -> FloatArray:
    """Of eggs of one age each, as Lo's rules give it."""
    hatching_h = stage_ends_h(species, temperature_c)[:, -1]
    return ndtr(np.log(np.maximum(age_h, 1e-9) / hatching_h) / development_cv(species))


def stage_densities(species: Species, temperature_c: FloatArray, eggs_per_m2: FloatArray) -> pd.DataFrame:
    """A row for each tow and stage, with its eggs per day that the stage lasts. `present` is its share of incubation.

    The weighted mean of these, each raised by exp(Z·age), is P₀ by stage densities (McGarvey et al. 2018).
    """
    ends_h = stage_ends_h(species, temperature_c)
    lasts_h = np.maximum(np.diff(ends_h, prepend=0), 1e-6)
    return pd.DataFrame(
        {
            "row": np.repeat(np.arange(len(ends_h)), ends_h.shape[1]),
            "stage": np.tile(np.arange(ends_h.shape[1]) + 1, len(ends_h)),
            "age_h": mean_stage_ages_h(species, temperature_c).ravel(),
            "eggs_per_m2": (eggs_per_m2 * 24 / lasts_h).ravel(),
            "present": (lasts_h / ends_h[:, -1:]).ravel(),
        }
    )
