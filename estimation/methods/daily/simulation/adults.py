"""The trawls of a simulated cruise, and the fish that are sampled from them. Each trawl catches one school."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from estimation.methods.daily.simulation.world import (
    CRUISE_DAYS,
    GROUND_CENTRE_KM,
    GROUND_RADII_KM,
    MEAN_OVARY_FREE_G,
    OVARY_RATIO,
    SPAWNING_FRACTION,
    START,
    World,
    mean_batch_fecundity,
    positions_at,
)
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import Row

# Trawls are made at night, and within this share of the spawning ground's radius.
FIRST_TRAWL_HOUR = 19
TRAWLING_HOURS = 8
MAX_RADIUS = 0.9
# The catch in kg is 1 plus a lognormal amount.
CATCH_LOG_MEAN = 3
CATCH_LOG_SD = 0.8

# How many fish of each trawl are sampled, at most.
FISH_SEXED = 50
FEMALES_WEIGHED = 25
MALES_WEIGHED = 10

# Schools differ in their share of females and in their spawning fraction, by beta distributions. These are the sums of
# their two parameters: the greater the sum, the more alike the schools are.
SEX_RATIO_CONCENTRATION = 16
SPAWNING_CONCENTRATION = 50
# Standard deviations on the log scale.
SCHOOL_WEIGHT_SD = 0.2
FISH_WEIGHT_SD = 0.15
OVARY_WEIGHT_SD = 0.25
BATCH_SD = 0.2

# Females that spawn on the night of the trawl are caught this many times too often.
DAY_0_OVERSAMPLING = 1.5
# Until this hour they are hydrated, with ovaries of this many times the usual weight. Afterward they have day-0 POFs.
SPAWNED_BY_HOUR = 23
HYDRATED_OVARY_MULTIPLE = 3
POF_AGES = ("0", "1", "2", "none")


class School(NamedTuple):
    """Where a school is trawled, and the means of the fish in that part of the sea."""

    position: Row
    ovary_free_g: float = MEAN_OVARY_FREE_G
    spawning_fraction: float = SPAWNING_FRACTION


def simulated_adults(world: World, random: np.random.Generator) -> tuple[list[Row], list[Row]]:
    """Return the rows of a simulated cruise's table of trawls, and those of its table of fish."""
    schools = [School(position) for position in positions_at(_trawl_positions_km(world.trawls, random))]
    return sampled_schools(schools, START, CRUISE_DAYS, random)


def sampled_schools(
    schools: list[School], start: datetime, days: int, random: np.random.Generator
) -> tuple[list[Row], list[Row]]:
    """Trawl the schools in their order over some days. Return the rows of the trawls, and those of the fish."""
    trawls = []
    fish = []
    for index, school in enumerate(schools):
        trawl = str(index + 1)
        day = index * days // len(schools)
        hour = FIRST_TRAWL_HOUR + TRAWLING_HOURS * random.random()
        share_female = random.beta(SEX_RATIO_CONCENTRATION / 2, SEX_RATIO_CONCENTRATION / 2)
        females = int(random.binomial(FISH_SEXED, share_female))
        males = FISH_SEXED - females
        catch_kg = 1 + random.lognormal(CATCH_LOG_MEAN, CATCH_LOG_SD)
        trawls.append(
            {
                "trawl": trawl,
                "time": start + timedelta(days=day, minutes=round(60 * hour)),
                **school.position,
                "catch_kg": round(catch_kg, 1),
                "females_counted": females,
                "males_counted": males,
            }
        )
        for number, cells in enumerate(_weighed_fish(school, females, males, hour, random), start=1):
            fish.append({"trawl": trawl, "fish": str(number), "random_sample": True, **cells})
    return trawls, fish


def _trawl_positions_km(trawl_count: int, random: np.random.Generator) -> FloatArray:
    """Return positions that are spread evenly over the spawning ground, in their order along the coast."""
    radius = MAX_RADIUS * np.sqrt(random.random(trawl_count))
    angle = 2 * np.pi * random.random(trawl_count)
    xy_km = GROUND_CENTRE_KM + GROUND_RADII_KM * np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return xy_km[np.argsort(xy_km[:, 1])]


def _weighed_fish(school: School, females: int, males: int, hour: float, random: np.random.Generator) -> list[Row]:
    """Return the weighed fish of one school, of which this many females and males were counted."""
    school_ovary_free_g = school.ovary_free_g * _factor_around_one(SCHOOL_WEIGHT_SD, random)
    spawning_fraction = random.beta(
        SPAWNING_CONCENTRATION * school.spawning_fraction, SPAWNING_CONCENTRATION * (1 - school.spawning_fraction)
    )
    weighed_females = [
        _female(school_ovary_free_g, spawning_fraction, hour, random) for _ in range(min(females, FEMALES_WEIGHED))
    ]
    weighed_males = [_male(school_ovary_free_g, random) for _ in range(min(males, MALES_WEIGHED))]
    return weighed_females + weighed_males


def _female(school_ovary_free_g: float, spawning_fraction: float, hour: float, random: np.random.Generator) -> Row:
    share_without_pof = max(1 - 3 * spawning_fraction, 0)
    odds = np.array([DAY_0_OVERSAMPLING * spawning_fraction, spawning_fraction, spawning_fraction, share_without_pof])
    pof_age = POF_AGES[random.choice(len(POF_AGES), p=odds / odds.sum())]
    is_hydrated = pof_age == "0" and hour < SPAWNED_BY_HOUR

    ovary_free_g = school_ovary_free_g * _factor_around_one(FISH_WEIGHT_SD, random)
    gonad_g = ovary_free_g * OVARY_RATIO * _factor_around_one(OVARY_WEIGHT_SD, random)
    if is_hydrated:
        gonad_g *= HYDRATED_OVARY_MULTIPLE
    batch_fecundity = mean_batch_fecundity(ovary_free_g) * _factor_around_one(BATCH_SD, random)
    return {
        "sex": "F",
        "weight_g": round(ovary_free_g + gonad_g, 1),
        "gonad_weight_g": round(gonad_g, 3),
        "mature": True,
        "hydrated": is_hydrated,
        # A hydrated female has not spawned yet. Only her batch can be counted.
        "pof": "none" if is_hydrated else pof_age,
        "batch_fecundity": round(batch_fecundity) if is_hydrated else None,
    }


def _male(school_ovary_free_g: float, random: np.random.Generator) -> Row:
    """Return a male. On average he weighs as much as a female, so half of the stock's weight is female."""
    weight_g = school_ovary_free_g * _factor_around_one(FISH_WEIGHT_SD, random) * (1 + OVARY_RATIO)
    return {"sex": "M", "weight_g": round(weight_g, 1)}


def _factor_around_one(log_sd: float, random: np.random.Generator) -> float:
    """Draw a lognormal factor whose mean is 1."""
    return float(random.lognormal(-(log_sd**2) / 2, log_sd))
