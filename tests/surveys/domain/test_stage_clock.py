"""The egg stages tell the hour, and the check names what is wrong with the times."""

from dataclasses import replace
from datetime import UTC, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from estimation.api import read_cruise, simulate
from surveys.domain.built_in_species import built_in_species
from surveys.domain.columns import stage_names
from surveys.domain.plausibility.clock import CLOCK
from surveys.domain.plausibility.survey import Survey

STAGES = stage_names(11)


@cache
def cruise(**world):
    return simulate(4, tows=300, trawls=0, **world)


def clock_text(cruise):
    """Return the words of the check's flag, or nothing."""
    survey = Survey(cruise.species, {"tows": cruise.tows}, cruise=cruise)
    return " ".join(str(flag.message) for flag in CLOCK.find(survey))


def with_times(cruise, change, rows=slice(None), **columns):
    times = cruise.tows.time.tolist()
    times[rows] = map(change, times[rows])
    return replace(cruise, tows=cruise.tows.assign(time=pd.Series(times, dtype=object), **columns))


def later(hours):
    return lambda time: time + timedelta(hours=hours)


def with_counts(cruise, change):
    tows = cruise.tows.copy()
    tows[STAGES] = change(tows[STAGES].to_numpy())
    return replace(cruise, tows=tows)


def misstaged(counts):
    """Put a fifth of the eggs in the next stage, and a tenth in the stage before."""
    random = np.random.default_rng(1)
    older = random.binomial(counts.astype(int), [0.2] * 10 + [0])
    younger = random.binomial(counts.astype(int) - older, [0] + [0.125] * 10)
    return counts - older - younger + np.roll(older, 1, axis=1) + np.roll(younger, -1, axis=1)


def test_ordinary_errors_raise_nothing():
    assert not clock_text(cruise())
    assert not clock_text(with_times(cruise(), later(1)))
    assert not clock_text(with_counts(cruise(development_speed=1.15, very_patchy=True), misstaged))


def test_the_stages_tell_a_12_hour_clock_from_a_survey_that_worked_only_in_the_morning():
    tows = cruise().tows
    assert not clock_text(replace(cruise(), tows=tows[[1 <= time.hour <= 8 for time in tows.time]]))
    two_watches = replace(cruise(), tows=tows[[1 <= time.hour % 12 <= 8 for time in tows.time]])
    assert "12-hour clock" in clock_text(with_times(two_watches, lambda time: time.replace(hour=time.hour % 12)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (later(8), "8 hours too late. They are probably in UTC"),
        (lambda time: time.replace(tzinfo=UTC), "8 hours too early. They are probably local times"),
        (later(12), "AM and PM may be swapped"),
        (later(-5), "spawning hour in the species profile, which is 22"),
    ],
)
def test_a_shift_is_named_with_its_cause(change, words):
    assert words in clock_text(with_times(cruise(), change))


def test_a_shift_shows_through_misstaging_and_a_curve_that_is_off():
    rough = with_counts(cruise(development_speed=1.15, very_patchy=True), misstaged)
    assert "probably in UTC" in clock_text(with_times(rough, later(8)))


def test_another_simulators_cruise():
    other = read_cruise(Path(__file__).parents[2] / "data/cruises/simulated-anchovy")
    assert not clock_text(other)
    assert "8 hours too late" in clock_text(with_times(other, later(8)))


def test_a_wrong_zone_is_named():
    assert "Europe/Madrid, is probably wrong" in clock_text(replace(cruise(), timezone="Europe/Madrid"))


def test_one_leg_or_one_ship_is_named():
    text = clock_text(with_times(cruise(), later(8), slice(150, None)))
    assert "from about tow 15" in text
    assert "probably in UTC" in text
    two_ships = with_times(cruise(), later(8), slice(1, None, 2), ship=["Ada", "Bea"] * 150)
    assert "tows of ship Bea" in clock_text(two_ships)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ([0, 1, 2, 4, 3, 5, 6, 7, 8, 9, 10], "column stage_4 were caught at the hours when those in stage_5"),
        (list(range(10, -1, -1)), "reverse order"),
    ],
)
def test_stage_columns_out_of_order_are_named(order, words):
    assert words in clock_text(with_counts(cruise(), lambda counts: counts[:, order]))


def test_stage_columns_moved_by_one_are_named():
    moved = with_counts(cruise(), lambda counts: np.column_stack([0 * counts[:, 0], counts[:, :-1]]))
    assert "belonged to the stage before" in clock_text(moved)


def test_temperatures_that_do_not_suit_the_eggs_are_named():
    tows = cruise().tows
    text = clock_text(replace(cruise(), tows=tows.assign(temperature_c=tows.temperature_c + 4)))
    assert "1.6 times as old" in text
    assert "temperature_c" in text


def test_a_profile_on_another_clock_is_followed():
    species = replace(cruise().species, spawning_clock="utc", spawning_hour=6)
    assert not clock_text(replace(cruise(), species=species))


def test_a_species_that_spawns_at_all_hours_is_not_judged():
    mackerel = replace(cruise(), species=built_in_species()["atlantic-mackerel"])
    assert not clock_text(with_times(mackerel, later(8)))
