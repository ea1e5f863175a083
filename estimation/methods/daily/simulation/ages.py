"""The lengths and ages of a simulated cruise's fish, and the true numbers at age.

A fish's age follows from a hidden score: the logarithm of its weight, plus its school's part and its own. So older
fish are heavier, and fish of one length are older in some schools than in others. The score is normal, which gives the
true shares and mean weights in closed form.
"""

import math
from collections import Counter
from itertools import groupby

import numpy as np
from scipy.special import ndtr, ndtri

from estimation.methods.daily.simulation.adults import FISH_WEIGHT_SD, SCHOOL_WEIGHT_SD
from estimation.methods.daily.simulation.world import G_PER_TONNE, MEAN_OVARY_FREE_G, OVARY_RATIO, World
from surveys.domain.cruise import Row

# Each age's true share of the numbers.
AGE_SHARES = {1: 0.55, 2: 0.30, 3: 0.11, 4: 0.04}
# The standard deviations of the school's part of the score, and of the fish's own.
SCHOOL_SCORE_SD = 0.05
FISH_SCORE_SD = 0.10
# The length of a fish of the mean weight. Weight rises with the cube of length.
MEAN_LENGTH_MM = 115.0
LENGTH_LOG_SD = 0.015
# Where ageing is by length, each trawl has the same number of fish aged in each class of this width.
SAMPLING_CLASS_MM = 5
# About how many of those classes a trawl's fish fill.
CLASSES_PER_TRAWL = 6

_LOG_WEIGHT_VARIANCE = SCHOOL_WEIGHT_SD**2 + FISH_WEIGHT_SD**2
_SCORE_SD = math.sqrt(_LOG_WEIGHT_VARIANCE + SCHOOL_SCORE_SD**2 + FISH_SCORE_SD**2)
# The scores, in standard deviations, at which each age gives way to the next.
_AGE_LIMITS = ndtri(np.cumsum(list(AGE_SHARES.values()))[:-1])


def add_lengths_and_ages(fish: list[Row], world: World, random: np.random.Generator) -> None:
    """Give every fish a length, and some an age and an otolith number. The rows are in the order of their trawls."""
    ages = list(AGE_SHARES)
    otolith_count = 0
    for _trawl, rows in groupby(fish, key=lambda row: row["trawl"]):
        school = list(rows)
        relative_weight = np.array([_ovary_free_g(row) for row in school]) / MEAN_OVARY_FREE_G
        length_mm = MEAN_LENGTH_MM * np.cbrt(relative_weight) * random.lognormal(0, LENGTH_LOG_SD, len(school))
        score = np.log(relative_weight) + _LOG_WEIGHT_VARIANCE / 2
        score += random.normal(0, SCHOOL_SCORE_SD) + random.normal(0, FISH_SCORE_SD, len(school))
        for row, length in zip(school, length_mm.round(), strict=True):
            row["length_mm"] = float(length)
        for index in _picked_for_ageing(school, world, random):
            otolith_count += 1
            school[index]["otolith"] = f"S{otolith_count:04}"
            school[index]["age_years"] = ages[np.searchsorted(_AGE_LIMITS, score[index] / _SCORE_SD)]


def _ovary_free_g(row: Row) -> float:
    if row["sex"] == "F":
        return row["weight_g"] - row["gonad_weight_g"]
    return row["weight_g"] / (1 + OVARY_RATIO)


def _picked_for_ageing(school: list[Row], world: World, random: np.random.Generator) -> list[int]:
    """Return the indexes of the fish that are aged, in order."""
    wanted = math.ceil(world.aged_share * len(school))
    shuffled = random.permutation(len(school)).tolist()
    if not world.ageing_by_length:
        return sorted(shuffled[:wanted])
    picked = []
    taken: Counter[float] = Counter()
    for index in shuffled:
        length_class = school[index]["length_mm"] // SAMPLING_CLASS_MM
        if taken[length_class] < wanted / CLASSES_PER_TRAWL:
            taken[length_class] += 1
            picked.append(index)
    return sorted(picked)


def true_values_at_age(biomass_t: float) -> dict[str, float]:
    """Return the true numbers and mean weight at each age, as `numbers_at_age_1` and `weight_at_age_1_g`."""
    mean_weight_g = MEAN_OVARY_FREE_G * (1 + OVARY_RATIO)
    numbers = biomass_t * G_PER_TONNE / mean_weight_g
    # Weighting a normal score by the fish's weight moves its mean by its covariance with the logarithm of weight.
    weight_shares = np.diff(ndtr(_AGE_LIMITS - _LOG_WEIGHT_VARIANCE / _SCORE_SD), prepend=0, append=1)
    truth = {}
    for (age, share), weight_share in zip(AGE_SHARES.items(), weight_shares.tolist(), strict=True):
        truth[f"numbers_at_age_{age}"] = numbers * share
        truth[f"weight_at_age_{age}_g"] = mean_weight_g * weight_share / share
    return truth
