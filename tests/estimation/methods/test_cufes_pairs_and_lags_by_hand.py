"""The pairs of tows and CUFES samples, and the variogram's distance classes, against hand calculations."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes import comparisons, patch_size
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.tows import TowSamplePairs, pair_tows_with_samples
from tests.support import small_cruise


@pytest.mark.parametrize(
    ("spacing_km", "sample_count", "expected_lag_km", "expected_longest_km"),
    [
        # Half of a transect of 80 km.
        (2, 41, 2, 40),
        # Half of this transect is only two classes, so six are used.
        (2, 5, 2, 12),
        # No class is narrower than 100 m.
        (0.05, 41, 0.1, 1),
    ],
)
def test_the_default_distance_classes(spacing_km, sample_count, expected_lag_km, expected_longest_km):
    transects = SimpleNamespace(
        index_of_sample=np.repeat([0, 1], sample_count),
        along_km=np.tile(7 + spacing_km * np.arange(sample_count), 2),
        is_on_transect=np.ones(2 * sample_count, bool),
    )
    classes = patch_size._distance_classes(transects, CufesSettings())
    assert classes == pytest.approx((expected_lag_km, expected_longest_km))


def one_sample_for_each_tow(count):
    return TowSamplePairs(tow_rows=np.arange(count), sample_rows=np.arange(count))


def catch_ratio_of(eggs_per_tow, eggs_per_min):
    """Return the catch ratio of these pairs. The net has twice a CalVET's mouth, and so it catches twice the eggs."""
    count = len(eggs_per_tow)
    names = [str(number) for number in range(1, count + 1)]
    cruise = small_cruise()
    tows = cruise.tows.iloc[[0] * count].assign(tow=names, stage_1=np.nan, total_eggs=2 * np.array(eggs_per_tow))
    counts = SimpleNamespace(effective_area_m2=np.full(count, 0.1))
    track = SimpleNamespace(samples=pd.DataFrame({"sample": names, "eggs_per_min": eggs_per_min}))
    pairs = one_sample_for_each_tow(count)
    return comparisons.catch_ratio(replace(cruise, tows=tows), counts, track, pairs, WarningLog())


def test_the_catch_ratio_uses_every_counted_pair_that_has_an_egg():
    result = catch_ratio_of(eggs_per_tow=[1, 2, 4, 0.5, 0, 0, np.nan], eggs_per_min=[3, 2, 1, 0, 0.5, 0, 9])
    assert result.pairs.tow == ["1", "2", "3", "4", "5"]
    assert result.ratio.estimate == pytest.approx((3 + 4 + 4) / (1 + 4 + 16 + 0.25))


def test_the_catch_ratio_needs_three_tows_with_eggs_however_few_the_eggs():
    assert catch_ratio_of(eggs_per_tow=[0.5, 0.5, 0.5], eggs_per_min=[1, 2, 3]).ratio.estimate == pytest.approx(4)
    assert catch_ratio_of(eggs_per_tow=[5, 5, 0], eggs_per_min=[1, 2, 3]) is None


def selectivity_of(net_eggs, pump_eggs):
    """Return the test of stage selectivity for a species with two stages."""
    cruise = SimpleNamespace(species=SimpleNamespace(stages=["I", "II"]))
    counts = SimpleNamespace(staged=np.array(net_eggs, float))
    track = SimpleNamespace(samples=pd.DataFrame(pump_eggs, columns=["stage_1", "stage_2"], dtype=float))
    return comparisons.stage_selectivity(cruise, counts, track, one_sample_for_each_tow(len(net_eggs)), WarningLog())


def test_stage_selectivity_is_tested_when_one_stage_has_equal_catches():
    result = selectivity_of(net_eggs=[[4, 4], [6, 6]], pump_eggs=[[5, 10], [5, 20]])
    # For a table of two by two, χ² is n·(ad − bc)² divided by the product of the four margins.
    assert result.chi2 == pytest.approx(60 * (10 * 30 - 10 * 10) ** 2 / (20 * 40 * 20 * 40))


def test_stage_selectivity_needs_eggs_from_both_samplers():
    assert selectivity_of(net_eggs=[[0, 0]], pump_eggs=[[5, 10]]) is None
    assert selectivity_of(net_eggs=[[5, 10]], pump_eggs=[[0, 0]]) is None


def test_a_tow_is_paired_within_three_hours_of_the_pumping_or_if_it_has_no_time():
    start = pd.Timestamp("2020-04-01 12:00", tz="UTC")
    track = SimpleNamespace(
        samples=pd.DataFrame({"time": [start], "minutes": [60.0]}),
        distances_km=lambda tows: np.zeros((len(tows), 1)),
    )
    hours_after_start = pd.to_timedelta([-3.1, -3, 4, 4.1, np.nan], unit="h")
    tows = pd.DataFrame({"time": start + hours_after_start, "left_out": None})
    assert pair_tows_with_samples(tows, track).tow_rows.tolist() == [1, 2, 4]
