"""Stations, spacings and lines, against patterns that are laid out in km."""

import numpy as np
import pyproj
import pytest
import shapely

from estimation.methods.geometry.layout import station_layout
from estimation.methods.geometry.lines import main_direction, mercator_km
from estimation.methods.geometry.polygons import station_polygons
from estimation.methods.geometry.shapes import sides_of
from estimation.methods.geometry.strata import spawning_ground

MAP = pyproj.Proj(proj="laea", lat_0=30, lon_0=-135, units="km")


def grid_km(x_km, y_km):
    return np.array([(x, y) for y in y_km for x in x_km], float)


def layout_of(xy_km, turn_degrees=0):
    turned_km = (xy_km @ [1, 1j]) * np.exp(1j * np.radians(turn_degrees))
    longitude, latitude = MAP(turned_km.real, turned_km.imag, inverse=True)
    return station_layout(latitude, longitude)


def no_land(*box):
    return shapely.Polygon()


@pytest.mark.parametrize("turn_degrees", [0, 30, 60, 90])
def test_the_first_axis_runs_along_the_lines_at_any_heading(turn_degrees):
    layout = layout_of(grid_km(5 * np.arange(6), 40 * np.arange(3)), turn_degrees)
    assert layout.spacing_km == pytest.approx(np.tile([5, 40], (18, 1)), rel=0.01)
    # The next station on the line is one step away, and so is the next line.
    pairs = layout.station_of_tow[np.array([[0, 1], [0, 6]])]
    assert layout.steps_between(pairs) == pytest.approx(np.eye(2), abs=0.01)


def test_steps_are_counted_in_the_spacing_of_the_more_widely_spaced_station():
    layout = layout_of(np.vstack([grid_km(4 * np.arange(8), [0]), grid_km(100 + 20 * np.arange(8), [0])]))
    pairs = layout.station_of_tow[np.array([[0, 15], [15, 0]])]
    assert layout.steps_between(pairs)[:, 0] == pytest.approx([240 / 20, 240 / 20], rel=0.01)


def test_two_stations_each_get_a_square():
    polygons = station_polygons(layout_of(grid_km([0, 10], [0])), no_land)
    assert polygons.tow_areas_km2 == pytest.approx([100, 100], rel=0.01)


def test_one_station_has_no_width():
    assert not layout_of(np.zeros((2, 2))).has_width


def test_stations_half_a_km_apart_on_a_fine_grid_stay_apart():
    polygons = station_polygons(layout_of(grid_km(0.5 * np.arange(5), 0.6 * np.arange(5))), no_land)
    assert polygons.tow_areas_km2 == pytest.approx(np.full(25, 0.5 * 0.6), rel=0.01)


@pytest.mark.parametrize("repeats", [2, 6])
def test_tows_that_drift_for_2_km_share_one_station_and_its_area(repeats):
    stations_km = grid_km(20 * np.arange(3), 30 * np.arange(3))
    tows_km = np.vstack([stations_km + np.array([drift_km, 0]) for drift_km in np.linspace(0, 2, repeats)])
    polygons = station_polygons(layout_of(tows_km), no_land)
    assert polygons.tow_areas_km2 == pytest.approx(np.full(9 * repeats, 20 * 30 / repeats), rel=0.01)


def test_lines_in_close_pairs_have_the_mean_of_their_two_gaps():
    layout = layout_of(grid_km(4 * np.arange(8), [0, 8, 60, 68, 120, 128, 180, 188]))
    assert np.median(layout.spacing_km, axis=0) == pytest.approx([4, (8 + 52) / 2], rel=0.01)


def test_a_distant_line_does_not_widen_its_neighbours():
    layout = layout_of(grid_km(4 * np.arange(8), [0, 10, 20, 30, 40, 200, 210]))
    assert layout.spacing_km[:, 1] == pytest.approx(np.full(56, 10), rel=0.01)


def test_only_the_outer_stations_that_do_not_face_the_coast_are_at_the_open_edge():
    xy_km = grid_km(10 * np.arange(7), 12 * np.arange(7))
    layout = layout_of(xy_km)
    # The coast is 3 km beyond the survey's western edge.
    coast_longitude, _latitude = MAP(-8, 36, inverse=True)

    def land_within(*box):
        return shapely.box(-140, 20, coast_longitude, 40).intersection(shapely.box(*box))

    at_open_edge = station_polygons(layout, land_within).at_open_edge[layout.station_of_tow].reshape(7, 7)
    assert at_open_edge[3].tolist() == [False] * 6 + [True]


def test_an_uncounted_tow_takes_the_stratum_of_its_nearest_neighbour_unless_it_is_enclosed():
    marks = np.array(list("?#?.#..?"))
    layout = layout_of(grid_km([0, 10, 21, 29, 40, 50, 60, 70], [0]))
    is_in_stratum_1 = spawning_ground(layout, has_eggs=marks == "#", is_counted=marks != "?")
    assert is_in_stratum_1.tolist() == [True] * 5 + [False] * 3


def test_a_triangle_has_three_sides():
    assert sides_of(np.array([[4, 5, 6]])).tolist() == [[4, 5], [5, 6], [6, 4]]


def test_a_degree_of_longitude_at_60_north_is_30_nautical_miles():
    west_km, east_km = mercator_km(np.array([60.0, 60]), np.array([4.0, 5]))
    assert east_km - west_km == pytest.approx([30 * 1.852, 0], rel=0.002)


def test_the_main_direction_is_the_commonest_one_and_not_the_mean():
    headings = np.radians([10] * 5 + [60, 65, 70, 75, 80, 85, 90])
    steps_km = np.column_stack([np.cos(headings), np.sin(headings)])
    assert np.degrees(main_direction(steps_km)) == pytest.approx(10)
