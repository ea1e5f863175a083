"""Which tows are one station, and the spacing of uneven patterns, against positions that are laid out in km."""

import numpy as np
import pytest

from estimation.methods.geometry.strata import spawning_ground
from tests.estimation.methods.test_geometry_by_hand import grid_km, layout_of


def towed_repeatedly(stations_km, repeats):
    """Return the positions of tows that are evenly spaced on a circle of radius 2 km around each station."""
    angles = 2 * np.pi * np.arange(repeats) / repeats
    drift_km = 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    return (stations_km[:, None] + drift_km).reshape(-1, 2)


@pytest.mark.parametrize(("repeats", "expected_stations"), [(2, 9), (6, 9), (7, 9 * 7)])
def test_up_to_six_tows_that_drifted_apart_are_one_station(repeats, expected_stations):
    stations_km = grid_km([0, 40, 80], [0, 40, 80])
    assert len(layout_of(towed_repeatedly(stations_km, repeats)).xy_km) == expected_stations


def test_twelve_tows_are_too_few_to_tell_drift_from_spacing():
    twelve_km = towed_repeatedly(grid_km([0, 40, 80], [0, 40]), repeats=2)
    assert len(layout_of(twelve_km).xy_km) == 12
    thirteen_km = np.vstack([twelve_km, [40, 80]])
    assert len(layout_of(thirteen_km).xy_km) == 7


def test_stations_beyond_the_end_of_the_next_line_take_the_usual_distance_between_lines():
    long_line_km = grid_km(5 * np.arange(30), [0])
    short_line_km = grid_km(5 * np.arange(5), [20])
    layout = layout_of(np.vstack([long_line_km, short_line_km]))
    far_station = layout.station_of_tow[25]
    assert layout.spacing_km[far_station] == pytest.approx([5, 20], rel=0.01)


def test_lines_in_close_pairs_have_the_mean_of_their_two_gaps_even_under_a_kilometre():
    layout = layout_of(grid_km(0.1 * np.arange(10), [0, 0.3, 0.9, 1.2, 1.8]))
    middle_station = layout.station_of_tow[25]
    assert layout.spacing_km[middle_station] == pytest.approx([0.1, (0.3 + 0.6) / 2], rel=0.01)


@pytest.mark.parametrize(("last_gap_km", "expected_km"), [(50, (10 + 50) / 2), (70, 10)])
def test_a_gap_of_more_than_twice_the_usual_ratio_is_unsurveyed_sea(last_gap_km, expected_km):
    # Most lines have one gap that is 3 times the other, so the limit is 6 times.
    north_km = np.cumsum([0, 10, 30, 10, 30, 10, last_gap_km])
    layout = layout_of(grid_km(2 * np.arange(10), north_km))
    before_last_gap = layout.station_of_tow[55]
    assert layout.spacing_km[before_last_gap] == pytest.approx([2, expected_km], rel=0.01)


def test_an_uncounted_tow_among_the_eggs_stays_in_the_spawning_ground_when_its_nearest_counted_tow_is_outside():
    xy_km = grid_km([0, 10, 20], [0, 4, 8])
    east_km, north_km = xy_km.T
    is_south = north_km < 8
    has_eggs = is_south & (east_km != 10)
    is_counted = has_eggs | ~is_south
    is_inside = spawning_ground(layout_of(xy_km), has_eggs=has_eggs, is_counted=is_counted)
    assert is_inside.tolist() == is_south.tolist()
