"""The track of a CUFES survey, against three straight transects that are laid out in km."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pyproj
import pytest

from estimation.api import analyse
from tests.regression.cases import stored_analysis
from tests.support import edited

MAP = pyproj.Proj(proj="laea", lat_0=30, lon_0=-135, units="km")
NORTH_KM = [0, 20, 50]
SAMPLE_KM = 6
MINUTES = 30
# The eggs in each sample of a transect. 60 eggs are the threshold.
EGGS = [3, 60, 6, 90, 0, 0, 120, 9, 0, 0, 0, 0]


@cache
def analysed():
    def on_three_transects(samples):
        east_km = np.tile(SAMPLE_KM * np.arange(len(EGGS)), len(NORTH_KM))
        north_km = np.repeat(NORTH_KM, len(EGGS))
        longitude, latitude = MAP(east_km, north_km, inverse=True)
        stop_longitude, stop_latitude = MAP(east_km + SAMPLE_KM, north_km, inverse=True)
        eggs = np.tile(EGGS, len(NORTH_KM))
        return samples[["sample"]][: len(eggs)].assign(
            latitude=latitude,
            longitude=longitude,
            stop_latitude=stop_latitude,
            stop_longitude=stop_longitude,
            duration_min=MINUTES,
            eggs_at_sea=eggs,
            total_eggs=eggs,
        )

    (cruise,) = stored_analysis("cufes").cruises
    cruise = edited(replace(cruise, tows=cruise.tows[:0], larvae=cruise.larvae[:0]), cufes=on_three_transects)
    return analyse("cufes", [cruise], {"threshold_per_min": 2, "bridged_samples": 1, "replicates": 200})


def test_the_high_stratum_has_the_samples_at_the_threshold_and_bridges_a_gap_of_one():
    for transect in analysed()["transects"]:
        assert transect["high_per_min"] == pytest.approx((60 + 6 + 90 + 120) / (4 * MINUTES), rel=1e-3)
        assert transect["low_per_min"] == pytest.approx((3 + 9) / (8 * MINUTES), rel=1e-3)


def test_the_area_reaches_half_a_gap_beyond_the_outer_transects():
    area_km2 = sum(stratum["area_km2"] for stratum in analysed()["strata"])
    assert area_km2 == pytest.approx((10 + 50 + 15) * len(EGGS) * SAMPLE_KM, rel=0.005)


def test_transects_are_numbered_from_1_and_give_the_distance_to_the_next():
    transects = analysed()["transects"]
    assert [transect["transect"] for transect in transects] == ["1", "2", "3"]
    assert [transect["to_next_km"] for transect in transects[:2]] == pytest.approx([20, 30], rel=0.005)
    assert transects[2]["to_next_km"] is None
    assert [transect["tows"] for transect in transects] == [0, 0, 0]


def test_transects_that_run_east_have_a_bearing_of_90_degrees():
    assert analysed()["variogram"]["bearing_deg"] == pytest.approx(90, abs=0.5)


def test_equal_counts_at_sea_and_in_the_laboratory_never_cross_the_threshold():
    comparison = analysed()["ship_against_laboratory"]
    assert comparison["ratio"]["estimate"] == pytest.approx(1)
    assert comparison["crossings"] == 0


def test_sorting_half_of_each_jar_doubles_the_eggs_and_the_larvae():
    analysis = stored_analysis("cufes")
    (cruise,) = analysis.cruises
    settings = analysis.settings | {"replicates": 200}
    half_sorted = replace(cruise, tows=cruise.tows.assign(fraction_sorted=cruise.tows.fraction_sorted / 2))
    whole = analyse("cufes", [cruise], settings)
    half = analyse("cufes", [half_sorted], settings)
    assert half["p0_high_per_m2"]["estimate"] == pytest.approx(2 * whole["p0_high_per_m2"]["estimate"], rel=1e-5)
    assert half["z_per_day"] == pytest.approx(whole["z_per_day"], rel=1e-4)
    assert whole["z_per_day"]["low"] < whole["z_per_day"]["estimate"]


def test_each_tow_is_on_one_transect_unless_it_is_far_from_the_track_or_in_the_low_stratum():
    analysis = stored_analysis("cufes")
    (cruise,) = analysis.cruises
    # The first tow is made again, 3° west of the survey.
    far_tow = cruise.tows[:1].assign(tow="Far", longitude=cruise.tows.longitude.min() - 3)
    # It is also made at the western edge, where the pump found few eggs.
    edge = cruise.cufes.loc[cruise.cufes.longitude.idxmin()]
    low_tow = cruise.tows[:1].assign(tow="Low", latitude=edge.latitude, longitude=edge.longitude)
    with_more_tows = replace(cruise, tows=pd.concat([cruise.tows, far_tow, low_tow], ignore_index=True))
    result = analyse("cufes", [with_more_tows], analysis.settings | {"replicates": 200})
    unused_tows = {tow for entry in result["left_out"] if entry["record"] == "tow" for tow in entry["identifiers"]}
    assert {"Far", "Low"} <= unused_tows
    assert sum(transect["tows"] for transect in result["transects"]) == len(with_more_tows.tows) - len(unused_tows)
