"""Steps of the daily analysis with no eggs, preserved fish or blank values, against hand calculations."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily import analysis
from estimation.methods.daily.adults import fish
from estimation.methods.daily.eggs.production import RegionEggs
from estimation.methods.daily.eggs.spawning_clock import spawning_clock_h
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate
from tests.support import run, small_cruise


def test_a_region_without_eggs_has_a_biomass_of_zero_even_without_adults():
    no_adults = SimpleNamespace(given={}, all_four=lambda: None)
    no_eggs = RegionEggs(area_km2=100, tows_used=3, eggs_per_day=Estimate(0, 0))
    assert analysis.region_biomass(no_eggs, no_adults).tonnes == 0
    one_egg = RegionEggs(area_km2=100, tows_used=3, eggs_per_day=Estimate(1, 0))
    assert analysis.region_biomass(one_egg, no_adults) is None


@pytest.mark.parametrize("eggs_per_day", [None, Estimate(0, 0)])
def test_a_cruise_in_which_no_region_has_egg_production_has_no_estimate(monkeypatch, eggs_per_day):
    production = SimpleNamespace(regions={"All": RegionEggs(area_km2=100, tows_used=3, eggs_per_day=eggs_per_day)})
    monkeypatch.setattr(analysis, "production_from_first_stage", lambda *arguments: production)
    with pytest.raises(EstimateError):
        run(small_cruise())


def test_preserved_fish_are_lighter_by_the_gain_with_and_without_their_ovaries():
    records = small_cruise().fish.assign(weight_g=121.0, gonad_weight_g=11.0)
    classified = fish._classified(records, records.mature, preservation_gain=1.1, settings=Settings())
    assert classified.measured_g.to_numpy() == pytest.approx(110)
    assert classified.measured_free_g.to_numpy() == pytest.approx(100)


def test_a_fish_is_in_the_random_sample_unless_it_is_marked_otherwise():
    records = small_cruise().fish[:3].assign(random_sample=pd.array([True, None, False], dtype="boolean"))
    classified = fish._classified(records, records.mature, preservation_gain=1, settings=Settings())
    assert classified["random"].tolist() == [True, True, False]


@pytest.mark.parametrize(("times", "expected_h"), [(["2020-04-01 06:30", None], [6.5, np.nan]), ([None], [np.nan])])
def test_a_tow_without_a_time_has_no_hour(times, expected_h):
    cruise = small_cruise()
    cruise = replace(cruise, species=replace(cruise.species, spawning_clock="standard"))
    tows = pd.DataFrame({"time": pd.to_datetime(times, utc=True), "longitude": 0.0})
    assert spawning_clock_h(cruise, tows, WarningLog()) == pytest.approx(expected_h, nan_ok=True)
