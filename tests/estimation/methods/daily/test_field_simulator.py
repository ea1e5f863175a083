"""The simulated field sea has the features that it claims, and its truth is that of its field."""

import numpy as np
import pytest

from benchmarks.accuracy import ESTIMATORS, Outcome, outcome_of, summary_cells
from estimation.api import EstimateError, estimate, simulate
from estimation.methods.daily.simulation import FieldWorld, simulate_series, true_field
from estimation.methods.daily.simulation.field import EggField, true_field_values
from estimation.methods.daily.simulation.world import offshore_and_alongshore_km

STAGES = [f"stage_{stage}" for stage in range(1, 12)]


def surveyed(**world):
    return simulate(1, field=True, **{"trawls": 0, **world})


def km_of(table):
    return offshore_and_alongshore_km(table[["longitude", "latitude"]].to_numpy())


def test_the_field_has_its_mean_its_spread_and_its_smoothness():
    logs = np.array([np.log(true_field(FieldWorld(), seed).p0_per_m2 / 160) for seed in range(60)]) + 0.5
    assert logs.mean() == pytest.approx(0, abs=0.08)
    assert logs.std() == pytest.approx(1, abs=0.05)
    # A Gaussian kernel of 15 km gives a correlation of exp(−d²/(4·15²)), and 30 km is 15 cells.
    assert (logs[:, 15:] * logs[:, :-15]).mean() / logs.var() == pytest.approx(np.exp(-1), abs=0.05)


def test_the_true_biomass_is_the_integral_of_eggs_over_the_local_fecundity():
    even = EggField(np.full((120, 180), 100.0))
    truth = true_field_values(FieldWorld(offshore_spawning_ratio=4), even)
    eggs_per_day = 100 * 240 * 360 * 1e6
    # S runs from half to twice its middle value, so the mean of 1/S is (2 − 1/2)/ln 4 times that of the middle.
    eggs_per_g = 0.5 * (614 * 13.4 - 1104) * 0.13 / (13.4 * 1.05) * np.log(4) / 1.5
    assert truth["daily_egg_production"] == pytest.approx(eggs_per_day)
    assert truth["biomass_t"] == pytest.approx(eggs_per_day / eggs_per_g / 1e6, rel=1e-4)


def test_catches_follow_the_true_field():
    tows = surveyed().tows
    p0_per_m2 = true_field(FieldWorld(), 1).at_degrees(tows[["longitude", "latitude"]].to_numpy())
    assert tows.stratum.isna().all()
    assert tows.station_area_km2.isna().all()
    assert np.corrcoef(np.log1p(tows.total_eggs), np.log(p0_per_m2))[0, 1] > 0.5


def test_an_extra_line_follows_each_rich_one():
    tows = surveyed(extra_lines=True).tows
    eggs_per_m2 = tows.total_eggs.groupby(km_of(tows)[:, 1].round()).mean() / 0.05
    planned_km = np.arange(-171, 171, 18)
    after_rich_km = {km + 9 for km in planned_km if eggs_per_m2[km] > 320}
    assert after_rich_km
    assert set(eggs_per_m2.index) - {*planned_km, 171} == after_rich_km


def test_young_eggs_disintegrate_and_eggs_are_misread_without_any_being_lost():
    sound = surveyed().tows
    broken = surveyed(fragile_share=0.3).tows
    assert broken[STAGES[:3]].sum().sum() / sound[STAGES[:3]].sum().sum() == pytest.approx(0.7, abs=0.04)
    assert broken[STAGES[3:]].equals(sound[STAGES[3:]])
    assert broken.total_eggs.equals(sound.total_eggs)

    cruise = surveyed(misread_share=0.2, reread_share=1)
    counts = sound[STAGES].sum().to_numpy()
    expected = np.convolve(np.pad(counts, 1, mode="edge"), [0.1, 0.8, 0.1], mode="valid")
    first = cruise.tows[STAGES].sum().to_numpy()
    second = cruise.second_readings[[f"second_{stage}" for stage in STAGES]].sum().to_numpy()
    assert (first != second).any()
    for reading in (first, second):
        assert reading.sum() == counts.sum()
        assert (np.abs(reading - expected) < 2 * np.sqrt(expected)).all()


def test_trawls_keep_inshore_where_the_fish_are_smaller():
    cruise = surveyed(tows=20, trawls=60, offshore_weight_ratio=4, trawl_reach=0.25)
    assert km_of(cruise.trawls)[:, 0].max() < 50 + 60
    assert cruise.fish.weight_g.mean() == pytest.approx(13.4 * 1.05 * 4 ** (0.125 - 0.5), rel=0.08)


def test_a_series_has_a_cruise_for_each_year_and_its_z_follows_temperature():
    world = FieldWorld(tows=20, trawls=0)
    series = simulate_series(surveyed(tows=20).species, world, 1, 6, z_cv=0, temperature_sd_c=2, log_z_per_c=0.2)
    assert [cruise.tows.time[0].year for cruise in series] == list(range(2015, 2021))
    assert len({cruise.code for cruise in series}) == 6
    for cruise in series:
        expected_z = 0.3 * np.exp(0.2 * (cruise.tows.temperature_c.mean() - 15))
        assert cruise.truth["z_per_day"] == pytest.approx(expected_z, rel=0.1)


def test_a_share_beyond_its_range_is_refused():
    with pytest.raises(EstimateError, match="misread_share should be from 0 to 1"):
        surveyed(misread_share=20)


def test_the_benchmark_measures_what_a_user_gets():
    # The second cruise reuses the polygons of the first.
    for seed in (1, 2):
        cruise = simulate(seed, field=True, tows=120, trawls=12)
        outcome = outcome_of(cruise, ESTIMATORS["recommended"])
    biomass_t = estimate(cruise)["total"]["biomass_t"]
    expected = [biomass_t[key] / cruise.truth["biomass_t"] for key in ("estimate", "low", "high")]
    assert outcome[:3] == pytest.approx(expected)


def test_a_row_of_the_benchmark_by_hand():
    outcomes = [Outcome(1.3, 1.1, 1.6, False), Outcome(0.6, 0.4, 1.1, True), None]
    assert summary_cells(outcomes) == ["−5.0% ± 24.7%", "−5.0%", "35.4%", "50.0%", "60%", "50%", "1"]
