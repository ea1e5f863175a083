"""Regions that are blank, empty or uncounted, and their bootstrap, on surveys whose answers are known."""

import numpy as np
import pytest

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily import bootstrap
from estimation.methods.daily.analysis import analyse
from estimation.methods.daily.method import METHOD
from estimation.methods.daily.parameters import P0
from surveys.domain.shoreline import land_within
from tests.support import edited, in_two_regions, recommended, run, simulated, small_cruise, with_values

P, B = "daily_egg_production", "biomass_t"
HEADING = "tow,region,latitude,longitude,temperature_c,sampled_area_m2,fraction_sorted,station_area_km2,stage_1\n"
# Its tows are alike, so every bootstrap replicate of this region is the same.
NORTH = "1,North,51,-12,10,1,1,0.5,8\n2,North,51,-11,10,1,1,0.5,8\n"
EXACT_ADULTS = {"given_daily_fecundity_per_g": 30, "given_daily_fecundity_cv": 0}


def north_and(rows):
    return small_cruise(tows=HEADING + NORTH + rows)


def tows_by_region(result):
    return {part["name"]: part["tows"] for part in result["regions"]}


def test_a_tow_with_no_region_takes_the_nearest_ones_unless_the_regions_are_pooled():
    cruise = north_and("3,South,50,-12,10,1,1,1,2\n4,,50.1,-11.8,10,1,1,1,2\n5,,50.9,-11,10,1,1,1,2\n")
    assert tows_by_region(run(cruise)) == {"North": 3, "South": 2}
    assert tows_by_region(run(cruise, regions="pooled")) == {"All": 5}


def test_with_one_region_a_trawl_needs_no_position():
    assert run(north_and(""))["regions"][0]["trawls"] == 3


def test_a_trawl_keeps_its_region_although_another_is_nearer():
    cruise = north_and("3,South,50,-12,10,1,1,1,2\n4,South,50,-11,10,1,1,1,2\n")
    cruise = edited(cruise, trawls=lambda trawls: trawls.assign(region="South", latitude=51.0, longitude=-12.0))
    assert {part["name"]: part["trawls"] for part in run(cruise)["regions"]} == {"North": 0, "South": 3}


def test_a_bootstrap_draws_each_regions_tows_from_that_region():
    result = run(north_and("3,South,50,-12,10,1,1,1,2\n4,South,50,-11,10,1,1,1,2\n"), bootstrap=20, **EXACT_ADULTS)
    assert result["bootstrap"][B]["mean"] == pytest.approx(result["total"][B]["estimate"])
    assert result["total"][B]["cv"] == pytest.approx(0, abs=1e-9)


def test_a_region_without_eggs_or_adults_adds_nothing_to_any_replicate():
    outside = edited(simulated(), tows=lambda tows: tows.assign(region=np.where(tows.stratum == 0, "Outside", "In")))
    outside = edited(outside, trawls=lambda trawls: trawls.assign(region="In"))
    with_region = recommended(outside, bootstrap=20)["bootstrap"]
    assert with_region["failed"] == 0
    assert with_region[B]["mean"] == pytest.approx(recommended(simulated(), bootstrap=20)["bootstrap"][B]["mean"])


def test_a_region_with_one_tow_leaves_no_total_even_in_a_bootstrap():
    result = run(north_and("3,South,50,-12,10,1,1,1,2\n"), bootstrap=20, **EXACT_ADULTS)
    assert result["total"][P] is None
    assert result["bootstrap"][B] is None
    assert result["regions"][1]["p0_correction"] is None


def test_a_bootstrap_in_several_passes_makes_exactly_its_replicates(monkeypatch):
    # The small cruise has 12 fish, so the passes hold 4, 4 and 2 replicates.
    monkeypatch.setattr(bootstrap, "MAX_CELLS_PER_PASS", 4 * 12)
    settings = METHOD.settings_from({"bootstrap": 10}, "classic")
    replicates = bootstrap.replicates_of(analyse(small_cruise(), settings, land_within, WarningLog()))
    assert {len(draws) for draws in replicates.values()} == {10}


def test_four_times_the_tows_halve_the_error_of_a_mean():
    analysis = analyse(small_cruise(), METHOD.settings_from({}, "classic"), land_within, WarningLog())
    analysis.production.observations["station_area_km2"] = 1.0
    rates = analysis.production.observations.eggs_per_m2_per_day.to_numpy()
    draws = bootstrap.egg_replicates(analysis, 4000, np.random.default_rng(1), effort=4)["All", P0]
    assert (draws.mean(), draws.std()) == pytest.approx((rates.mean(), rates.std() / np.sqrt(4 * 3)), rel=0.05)


def test_given_values_with_no_correlation_are_drawn_independently():
    values = {"given_female_weight_g": 200, "given_batch_fecundity": 2000}
    cvs = {"given_female_weight_cv": 0.06, "given_batch_fecundity_cv": 0.08}
    exact = {"given_spawning_fraction": 0.2, "given_spawning_fraction_cv": 0}
    exact |= {"given_sex_ratio": 0.5, "given_sex_ratio_cv": 0}
    result = run(north_and(""), bootstrap=2000, **values, **cvs, **exact)
    assert result["total"][B]["cv"] == pytest.approx(np.hypot(0.06, 0.08), rel=0.05)


def test_a_trawl_with_no_mature_female_is_not_a_weight_of_zero_in_a_replicate():
    cruise = small_cruise(trawls="trawl\nA\nB\nC\nD\n")
    cruise = edited(cruise, fish=with_values(lambda fish: fish.sex == "F", weight_g=200.0, hydrated=False))
    (estimates,) = run(cruise, bootstrap=50, trawl_weighting="equal")["regions"]
    assert estimates["female_weight_g"]["se"] == pytest.approx(0, abs=1e-9)


def test_separate_regions_have_their_own_z():
    first, second = recommended(in_two_regions(simulated()), regional_z="separate")["regions"]
    alone = edited(in_two_regions(simulated()), tows=lambda tows: tows[tows.region == second["name"]])
    assert second["z_per_day"] == pytest.approx(recommended(alone)["regions"][0]["z_per_day"], rel=0.02)
    assert first["z_per_day"] != second["z_per_day"]
