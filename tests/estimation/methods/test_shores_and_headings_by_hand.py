"""The shore, the direction of the lines and very close tows, against positions that are laid out in km."""

from itertools import permutations

import numpy as np
import pytest
import shapely

from estimation.methods.geometry.lines import main_direction
from estimation.methods.geometry.polygons import station_polygons
from tests.estimation.methods.test_geometry_by_hand import MAP, grid_km, layout_of, no_land


def test_a_headland_closes_the_edge_of_the_survey_beside_it():
    # The survey's edge is at 25 km north. The coast is 35 km beyond that, but the headland is only 5 km beyond.
    coast_km = [(-200, 60), (20, 60), (20, 30), (60, 30), (60, 60), (300, 60), (300, 300), (-200, 300)]
    land = shapely.Polygon([MAP(east_km, north_km, inverse=True) for east_km, north_km in coast_km])
    layout = layout_of(grid_km(10 * np.arange(9), [0, 10, 20]))
    polygons = station_polygons(layout, lambda *box: land)
    northern_line = layout.station_of_tow[18:]
    # The margin of 12.5 km reaches √(12.5² − 5²) = 11.5 km past each side of the headland, which is one whole cell.
    assert polygons.at_open_edge[northern_line].tolist() == [True, True, False, False, False, False, False, True, True]


def test_lines_that_were_steered_unevenly_outweigh_a_shorter_straight_passage():
    headings = np.radians([54, 60, 66] * 4 + [150] * 8)
    steps_km = np.column_stack([np.cos(headings), np.sin(headings)])
    assert np.degrees(main_direction(steps_km)) == pytest.approx(60)


def test_the_direction_is_east_if_the_ship_never_moved():
    assert main_direction(np.zeros((3, 2))) == 0


@pytest.mark.parametrize("north_km", list(permutations([0, 0.7, 1.4])))
def test_a_tow_near_two_stations_joins_only_the_southern_one_in_any_order_of_rows(north_km):
    # Tows within 1 km are one station, so the middle tow could join either end, but the ends are two stations.
    far_stations_km = grid_km([-20, 20], [-20, 20])
    layout = layout_of(np.vstack([grid_km([0], north_km), far_stations_km]))
    south, middle, north = layout.station_of_tow[np.argsort(north_km)]
    assert south == middle
    assert np.linalg.norm(layout.xy_km[north] - layout.xy_km[south]) == pytest.approx(1.4 - 0.35, rel=0.01)


def test_each_station_gets_its_cell_in_a_survey_that_is_one_kilometre_wide():
    polygons = station_polygons(layout_of(grid_km(0.25 * np.arange(5), 0.2 * np.arange(5))), no_land)
    assert polygons.tow_areas_km2 == pytest.approx(np.full(25, 0.25 * 0.2), rel=0.01)
