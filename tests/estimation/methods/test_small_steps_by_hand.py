"""Small steps of the geometry and of the CUFES, historical and seasonal methods, against hand calculations."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely

from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes import samples, tows, transects
from estimation.methods.cufes.track import HIGH, LOW, Track
from estimation.methods.geometry import layout, polygons
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.historical import corrections, length_classes
from estimation.methods.historical.means import LinearisedEstimate
from estimation.methods.seasonal import reliability
from estimation.methods.statistics.estimates import ratio


def test_a_neighbour_whose_axes_are_turned_gives_its_gaps_in_the_other_order():
    east_first = np.eye(2)
    north_first = east_first[::-1]
    axes = np.array([east_first, north_first, north_first])
    # Every station has a gap of 5 km to the east, and of 20 km to the north.
    gap_km = np.array([[5.0, 20], [20, 5], [20, 5]])
    neighbourhood = np.array([[0, 1, 2], [1, 0, 2], [2, 1, 0]])
    assert layout._smoothed_km(gap_km, axes, neighbourhood) == pytest.approx(gap_km)


def test_land_at_each_edge_of_an_area_is_found():
    projection = EqualAreaMap(np.array([30.0]), np.array([-135.0]))
    area_km = shapely.box(-100, -100, 100, 100)
    land_km = polygons.land_around(area_km, projection, land_within=shapely.box)
    assert land_km.contains(area_km)


def test_only_a_tow_that_is_both_on_the_track_and_in_the_high_stratum_has_a_transect():
    track = SimpleNamespace(
        samples=pd.DataFrame({"is_high": [True, False]}),
        transects=SimpleNamespace(is_on_transect=np.array([True, True]), index_of_sample=np.array([0, 1])),
        distances_km=lambda places: np.array([[2.0, 30], [30, 2], [11, 30]]),
    )
    places = pd.DataFrame({"tow": ["High", "Low", "Far"]})
    expected = [0, transects.NO_TRANSECT, transects.NO_TRANSECT]
    assert tows.transects_of_tows(places, track, WarningLog()).tolist() == expected


def test_a_sample_without_a_value_adds_nothing_to_its_transects_sum():
    track = SimpleNamespace(
        samples=pd.DataFrame({"is_high": [True, True, False]}),
        transects=SimpleNamespace(is_on_transect=np.ones(3, bool), index_of_sample=np.zeros(3, int), count=1),
    )
    sums = Track.sums(track, pd.Series([7, np.nan, 2]))
    assert sums[[HIGH, LOW], 0].tolist() == [7, 2]


def test_the_ratio_of_the_strata_is_missing_only_if_the_high_stratum_has_no_eggs():
    ratios = ratio(np.array([0.1, 0.1]), np.array([0.5, 0]))
    assert ratios == pytest.approx([0.2, np.nan], nan_ok=True)


def test_three_samples_in_a_line_are_a_transect_but_two_are_not():
    steps_km = np.tile([5.0, 0], (5, 1))
    across_km = np.array([0.0, 0, 0, 20, 20])
    expected = [0, 0, 0, transects.NO_TRANSECT, transects.NO_TRANSECT]
    assert transects._transects_from_course(steps_km, across_km, direction=0).tolist() == expected


def test_two_samples_without_stop_positions_both_take_the_step_between_them():
    points_km = np.array([[0.0, 0], [3, 4]])
    segments = samples.Segments(start_km=points_km, stop_km=points_km)
    assert segments.steps_km().tolist() == [[3, 4], [3, 4]]


def test_the_gap_that_starts_a_line_follows_from_a_single_step():
    gap_km = reliability._min_line_gap_km(np.array([[30.0, 40]]))
    assert gap_km == pytest.approx(50 * reliability.MIN_LINE_GAP_STEPS)


def test_a_raising_factor_in_the_settings_may_lack_a_standard_error():
    table = pd.DataFrame(
        {"gear": ["A", "B"], "year": 1980, "raising_factor": 1.0, "raising_cv": 0.0, "raising_group": ""}
    )
    years = SimpleNamespace(low=1980, high=1980)
    factors = [
        SimpleNamespace(gear="A", years=years, factor=4, se=1),
        SimpleNamespace(gear="B", years=years, factor=2, se=None),
    ]
    corrections._overrule_raising_factors(table, factors, WarningLog())
    assert table.raising_factor.tolist() == [4, 2]
    assert table.raising_cv.tolist() == pytest.approx([0.25, np.nan], nan_ok=True)


def test_a_length_class_that_lasts_half_a_day_has_twice_its_density_as_daily_production():
    growth = SimpleNamespace(growth="3: 0; 4: 0.5; 5: 2.5", yolk_sac_live_mm=None)
    table = pd.DataFrame(
        {"region": ["All"], "larvae": 12.0, "sorted_area_m2": 1.0, "measured_share": 1.0, "temperature_c": 15.0}
    )
    data = SimpleNamespace(
        year=1980,
        tows=table,
        catches=SimpleNamespace(class_limits_mm=np.array([3.0, 4, 5]), larvae_by_class=np.array([[6.0, 6]])),
        species=SimpleNamespace(larvae=growth),
        settings=SimpleNamespace(oldest_days=20),
        warning_log=WarningLog(),
        correction=lambda name, lengths_mm: np.ones((1, len(lengths_mm))),
        share_caught=lambda lengths_mm: np.ones((1, len(lengths_mm))),
        mean_density=lambda counts, sizes, **options: LinearisedEstimate(counts[0] / sizes[0], np.array([1.0, -1])),
    )
    larvae = length_classes.larval_production(data, temperature_c=15, hatching_days=3)
    assert [length_class.production_per_m2 for length_class in larvae.classes] == pytest.approx([6 / 0.5, 6 / 2])
    assert larvae.yolk_sac_stock.value == pytest.approx(6)
