"""What disintegrated and misread eggs do to an estimate, with and without EPM's allowance for them.

Run it as `python -m benchmarks.staging [SURVEYS] [TOWS]`. It takes about three minutes.

Each simulated survey of the field sea is estimated as it was caught, and again after each kind of damage. The shift of
egg production between the two is far steadier than either estimate, so few surveys are needed.
"""

import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.grid_accuracy import no_land
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import analyse
from estimation.methods.daily.eggs.spawning_clock import spawning_clock_h
from estimation.methods.daily.settings import PRESETS, Settings
from estimation.methods.daily.simulation import FieldWorld, simulate_field_cruise
from estimation.methods.daily.simulation.field import SIZE_KM
from estimation.methods.statistics.estimates import FloatArray, confidence_interval
from surveys.domain.built_in_species import built_in_species
from surveys.domain.columns import reading_names, second_readings_table, stage_names
from surveys.domain.cruise import CruiseTables, frame_of

FIRST_SEED = 20_000
STAGES = 11
RECOMMENDED = PRESETS["recommended"]
WITHOUT_ALLOWANCE = RECOMMENDED.with_changes({"disintegrated_eggs": "proportion", "misread_stages": "ignored"})


class Damage(NamedTuple):
    """What happens to the eggs, beyond the 3% of every stage that the simulator always disintegrates."""

    # The share of each stage that disintegrates.
    shares: tuple[float, ...] = (0,) * STAGES
    # Whether that happens only in the tows from 21:00 to 06:00.
    at_night: bool = False
    # The standard deviation of the log odds between tows.
    tow_sd: float = 0
    misread_share: float = 0
    # The share of the jars that are read twice.
    reread_share: float = 0


YOUNG = (0.3,) * 3 + (0,) * 8
DAMAGES = {
    "None, with second readings": Damage(reread_share=0.2),
    "30% of I–III": Damage(YOUNG),
    "30% of I–III, and 20% misread": Damage(YOUNG, misread_share=0.2),
    "The same, with second readings": Damage(YOUNG, misread_share=0.2, reread_share=0.2),
    "30% of I–III, varying between tows": Damage(YOUNG, tow_sd=1),
    "30% of IX–XI": Damage((0,) * 8 + (0.3,) * 3),
    "60% of II": Damage((0, 0.6) + (0,) * 9),
    "From 40% of I down to none of XI": Damage(tuple(np.linspace(0.4, 0, STAGES))),
    "30% of all stages at night": Damage((0.3,) * STAGES, at_night=True),
    "25% of all stages, varying between tows": Damage((0.25,) * STAGES, tow_sd=1),
}


def damaged(cruise: CruiseTables, damage: Damage, random: np.random.Generator) -> CruiseTables:
    """Return the cruise with this damage done to its eggs."""
    tows = cruise.tows.copy()
    caught = tows[stage_names(STAGES)].to_numpy(dtype=int)
    shares = np.array(damage.shares)
    odds = shares / (1 - shares) * random.lognormal(0, damage.tow_sd, (len(tows), 1))
    if damage.at_night:
        clock_h = spawning_clock_h(cruise, tows, WarningLog())
        odds *= ((clock_h >= 21) | (clock_h < 6))[:, None]
    broken = random.binomial(caught, odds / (1 + odds))
    tows["disintegrated"] += broken.sum(axis=1)

    misread = damage.misread_share / 2 * (np.eye(STAGES, k=1) + np.eye(STAGES, k=-1))
    read_as = misread + np.diag(1 - misread.sum(axis=1))
    first, second = (random.multinomial(caught - broken, read_as).sum(axis=1).astype(float) for _reader in range(2))
    tows[stage_names(STAGES)] = first
    names = ["tow", *reading_names("first", STAGES), *reading_names("second", STAGES)]
    readings = [
        dict(zip(names, [tows.tow[row], *first[row], lost, *second[row], lost], strict=True))
        for row, lost in enumerate(tows.disintegrated)
        if random.random() < damage.reread_share
    ]
    return replace(cruise, tows=tows, second_readings=frame_of(second_readings_table(STAGES), readings))


def outcome(cruise: CruiseTables, settings: Settings) -> FloatArray:
    """Return production over its truth, whether its interval holds, and whether stages and hours were found."""
    production = analyse(cruise, settings, no_land, WarningLog()).production
    assert production.total
    assert production.staging
    truth = cruise.truth["daily_egg_production"]
    low, high = confidence_interval(production.total, skewed=True)
    fragility = production.staging.fragility
    found = (fragility.goes_with_stages, fragility.goes_with_hours) if fragility else (False, False)
    return np.array([production.total.value / truth, low < truth < high, *found])


def main(surveys: int = 60, tows: int = 480) -> None:
    """Print a row of a table for each kind of damage."""
    species = built_in_species()["northern-anchovy"]
    world = FieldWorld(tows=tows, trawls=0)
    cruises = []
    for seed in range(FIRST_SEED, FIRST_SEED + surveys):
        cruise = simulate_field_cruise(species, world, seed)
        # The stations are evenly spaced, and drawing their polygons would take most of the time.
        areas = cruise.tows.assign(station_area_km2=np.prod(SIZE_KM) / len(cruise.tows), stratum=1.0)
        cruises.append(replace(cruise, tows=areas))
    as_caught, holds, *_found = np.array([outcome(cruise, WITHOUT_ALLOWANCE) for cruise in cruises]).T
    print(f"As caught: bias {as_caught.mean() - 1:+.1%}, SD {as_caught.std():.1%}, interval holds {holds.mean():.0%}")
    print("| Damage | In proportion | `recommended` | Its SD | Interval holds | Stages found | Hours found |")
    for name, damage in DAMAGES.items():
        random = np.random.default_rng(FIRST_SEED)
        after = [damaged(cruise, damage, random) for cruise in cruises]
        plain = np.array([outcome(cruise, WITHOUT_ALLOWANCE)[0] for cruise in after]) / as_caught - 1
        ratio, holds, stages, hours = np.array([outcome(cruise, RECOMMENDED) for cruise in after]).T
        shift = ratio / as_caught - 1
        print(
            f"| {name} | {plain.mean():+.1%} | {shift.mean():+.1%} | {shift.std():.1%} | {holds.mean():.0%} "
            f"| {stages.mean():.0%} | {hours.mean():.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
