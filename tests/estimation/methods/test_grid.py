"""Survey grids: the rule that fills them, their faults, and the daily method on them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from estimation.methods.common.errors import EstimateError
from estimation.methods.geometry.grid import Grid
from estimation.methods.geometry.grid_filling import fill_grid
from estimation.methods.geometry.grid_generation import CellSize, Limits, generate_grid, limits_around
from surveys.domain.cruise import frame_of
from surveys.domain.grid_columns import GRID
from surveys.domain.grid_faults import doubtful_areas, grid_faults
from tests.support import edited, left_out, run, shared, simulated, small_cruise, warning, with_values

HALF_DEGREE = CellSize(0.5, 0.5)
# Stage 1 of the mackerel at 10 °C, by Mendiola et al. (2006).
STAGE_1_DAYS = np.exp(6.902 - 1.313 * np.log(10)) / 24


def no_land(*box):
    return shapely.Polygon()


def table_of(*cells):
    """Each cell is its west, east, south and north edges, and may go on with its area and sea ratio."""
    return frame_of(GRID, [dict(zip(GRID.names, (f"c{n}", *cell), strict=False)) for n, cell in enumerate(cells)])


def drawn(*lines, west=-20):
    """A grid of 0.5° cells in the open sea, and its tows. In a line, a digit is a tow's eggs, and "." has no tow."""
    limits = Limits(west, west + len(lines[0]) / 2, 0, len(lines) / 2)
    tows = [
        {"latitude": row / 2 + 0.25, "longitude": (west + column / 2 + 180.25) % 360 - 180, "eggs": int(mark)}
        for row, line in enumerate(lines)
        for column, mark in enumerate(line)
        if mark != "."
    ]
    return generate_grid(limits, HALF_DEGREE, no_land).assign(area_km2=3090.0), pd.DataFrame(tows)


def mackerel(*lines, more_tows=""):
    """Each tow samples 1 m² at 10 °C, and has a given station area of 3,090 km², as each cell has."""
    grid, tows = drawn(*lines)
    heading = "tow,latitude,longitude,temperature_c,sampled_area_m2,fraction_sorted,station_area_km2,stage_1\n"
    rows = [f"{tow.Index},{tow.latitude},{tow.longitude},10,1,1,3090,{tow.eggs}\n" for tow in tows.itertuples()]
    return replace(small_cruise(tows=heading + "".join(rows) + more_tows), grid=grid)


def in_cells_of_eggs(result):
    """The production, in units of one cell that has one egg per m²."""
    return result["total"]["daily_egg_production"]["estimate"] * STAGE_1_DAYS / 3090e6


@pytest.mark.parametrize("west", [-20, 179, 179.5])
def test_a_cell_between_two_edges_takes_the_mean_of_all_that_touch_it(west):
    table, tows = drawn("2.4.", "9...", "..1.", west=west)
    filled = fill_grid(Grid.from_table(table), tows.latitude, tows.longitude)
    rates = filled.cell_rates(tows.eggs.to_numpy(float))
    # The second cell of the middle row has one sampled edge and three corners, and its filled neighbours do not count.
    assert rates.reshape(3, 4).tolist() == [[2, 5, 4, 0], [9, 0, 2.5, 0], [0, 0, 1, 0]]
    assert (filled.tow_own_km2() + filled.tow_lent_km2()) @ tows.eggs == pytest.approx(23.5 * 3090)


def test_tows_share_their_cell_and_land_is_not_lent():
    table = table_of((0, 1, 0, 1, 100, 1), (1, 2, 0, 1, 100, 0.4), (2, 3, 0, 1, 100, 0.5))
    filled = fill_grid(Grid.from_table(table), [0.5] * 4, [0.3, 0.6, 2.5, 7])
    assert filled.tow_own_km2().tolist() == [50, 50, 50, 0]
    assert filled.tow_lent_km2().tolist() == [10, 10, 20, 0]
    assert filled.tow_lent_km2(with_land=True).tolist() == [25, 25, 50, 0]
    assert filled.is_outside.tolist() == [False, False, False, True]


def test_a_tow_on_an_edge_goes_north_and_west():
    grid = Grid.from_table(drawn("1.", "..")[0])
    cells = grid.cells_at(np.array([0.5, 0.48, 0.495, 0.489]), np.array([-19.5, -19.48, -19.495, -19.489]))
    assert cells.tolist() == [2, 1, 2, 2]


def test_neighbours_share_corners_even_if_their_edges_are_rounded():
    table = table_of((0, 0.333, 0, 0.5), (0.3333, 0.667, 0, 0.5), (0.6667, 1.667, 0, 0.25))
    neighbours = Grid.from_table(table).neighbours
    assert neighbours.by_edge.toarray()[1].tolist() == [1, 0, 0]
    assert neighbours.by_corner.toarray()[1].tolist() == [1, 0, 1]
    assert grid_faults(table) == []


def test_a_generated_grid_has_the_sea_of_the_ellipsoid_and_omits_the_land():
    def land_within(*box):
        return shapely.box(10.75, 0, 20, 80)

    limits = limits_around(np.array([60.2]), np.array([10.7]), HALF_DEGREE)
    assert limits == (10, 11.5, 59.5, 61)
    table = generate_grid(limits, HALF_DEGREE, land_within)
    assert table.cell.tolist()[:3] == ["59.5N 10E", "59.5N 10.5E", "60N 10E"]
    sea_m2, _perimeter = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(10, 59.5, 10.75, 61))
    unknown_sea = Grid.from_table(table.assign(sea_ratio=np.nan), land_within)
    assert Grid.from_table(table).sea_km2.sum() == pytest.approx(sea_m2 / 1e6, rel=0.007)
    assert unknown_sea.sea_ratio.tolist() == [1, 0.5] * 3


@pytest.mark.parametrize(
    ("limits", "words"),
    [((-5, -10, 0, 1), "western limit"), ((0, 1, 2, 1), "western limit"), ((0, 100, 0, 60), "24,000 cells")],
)
def test_a_grid_that_cannot_be_generated_says_why(limits, words):
    with pytest.raises(EstimateError, match=words):
        generate_grid(Limits(*limits), HALF_DEGREE, no_land)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ((2, 1, 0, 1), "western edge is not west"),
        ((1, 2, 1, 0), "southern edge is not south"),
        ((0.5, 2, 0, 1), "cell c0 overlaps cell c1"),
        ((360, 1, 0, 1), "cell c0 overlaps cell c1"),
        ((1, 2, 0, 1, 12364e6), "edges enclose 12,363.7 km²"),
        ((1, 2, 0, 1, 3600), "far from what its edges enclose"),
        ((1, 2, 0, 1, None, 80), "not as a percentage"),
    ],
)
def test_a_faulty_grid_is_refused(cell, words):
    (fault,) = grid_faults(table_of((0, 1, 0, 1), cell))
    assert words in str(fault)
    assert "c1" in str(fault)


def test_an_area_without_its_land_is_doubted():
    table = table_of((0, 1, 0, 1, 12309), (1, 2, 0, 1, 3000))
    assert grid_faults(table) == []
    assert "1 grid cell (c1)" in str(doubtful_areas(table))


def test_the_estimate_fills_the_gaps_and_says_how_much():
    cruise = mackerel("00000", "04440", ".....", "02220", "00000")
    result = run(cruise)
    # The filled row is 6/4, 12/6, 18/6, 12/6 and 6/4.
    assert in_cells_of_eggs(result) == pytest.approx(18 + 10)
    assert result["grid"]["interpolated_area_share"] == pytest.approx(5 / 25)
    assert result["grid"]["interpolated_production_share"] == pytest.approx(10 / 28)
    assert "20% of the area and 36% of the egg production" in warning(result, "grid_much_interpolated")
    assert warning(result, "grid_replaces_areas")

    without = run(cruise, grid="ignore")
    assert in_cells_of_eggs(without) == pytest.approx(18)
    assert without["grid"] is None
    assert warning(without, "grid_not_used")
    assert "of the sea between the stations uncovered" in warning(without, "areas_leave_gaps")


def test_empty_cells_beside_eggs_and_eggs_outside_the_grid_are_checks():
    result = run(mackerel("3..3", "3..3", more_tows="far,3,-19,10,1,1,3090,4\n"))
    assert in_cells_of_eggs(result) == pytest.approx(12)
    assert "4 grid cells" in warning(result, "grid_many_empty_cells")
    assert "add 100%" in warning(result, "grid_many_empty_cells")
    assert "(far)" in warning(result, "eggs_outside_grid")
    assert left_out(result, "outside the survey grid") == ["far"]


def test_the_cell_of_an_excluded_tow_is_filled_or_reported():
    cruise = edited(mackerel("292", "222", "..9"), tows=with_values([1, 6], left_out="Torn"))
    result = run(cruise)
    assert in_cells_of_eggs(result) == pytest.approx(12)
    assert "(6)" in warning(result, "grid_cells_lost")


def test_an_empty_tow_with_no_fraction_sorted_is_not_filled_from_its_neighbours():
    cruise = edited(mackerel("303", "333"), tows=with_values([1], fraction_sorted=None))
    assert in_cells_of_eggs(run(cruise)) == pytest.approx(15)


def test_an_estimate_refuses_a_faulty_grid_and_that_of_another_sea():
    cruise = mackerel("12", "34")
    with pytest.raises(EstimateError, match="No usable tow lies in the survey grid"):
        run(replace(cruise, grid=table_of((19, 20, 0, 1))))
    with pytest.raises(EstimateError, match="overlap"):
        run(replace(cruise, grid=table_of((-20, -19, 0, 1), (-20, -19.5, 0, 1))))


def test_a_mortality_curve_on_a_grid_is_that_of_the_same_areas_given_by_hand():
    cruise = simulated()
    on_grid = run(cruise, grid_cell_degrees=0.25)
    areas_km2 = on_grid["evidence"]["map"]["tows"]["station_area_km2"]
    by_hand = run(edited(cruise, tows=lambda tows: tows.assign(station_area_km2=areas_km2)))
    assert on_grid["total"]["biomass_t"] == pytest.approx(by_hand["total"]["biomass_t"])
    assert sum(areas_km2) == pytest.approx(on_grid["grid"]["sampled_km2"] + on_grid["grid"]["filled_km2"])
    assert sum(areas_km2) == pytest.approx(cruise.tows.station_area_km2.sum(), rel=0.25)


def test_the_western_survey_of_2019_has_the_cells_and_production_of_wgmegs():
    table = pd.read_csv(shared("data/raw/grid_western_bounds.csv")).set_axis(GRID.names, axis=1)
    grid = Grid.from_table(table.assign(area_km2=table.area_km2 / 1e6))
    sheet = pd.read_csv(shared("data/raw/megs2019_eggs.csv"), encoding="latin-1", low_memory=False)
    counts = []
    eggs_per_day = []
    for _period, tows in sheet.query("Year == 2019 and Component == 'W'").groupby("Period"):
        temperature_c = tows.Temp20m.fillna(tows["TempSur(5m)"]).astype(float)
        eggs_per_m2 = tows.Raised_MacStage1.astype(float) * tows.Sdepth.astype(float) / tows.VolFilt.astype(float)
        rates = eggs_per_m2 * 24 / np.exp(6.90 - 1.31 * np.log(temperature_c))
        filled = fill_grid(grid, tows.declat, tows.declon)
        counts.append((filled.is_sampled.sum(), filled.is_filled.sum()))
        eggs_per_day.append(filled.cell_rates(rates.to_numpy()) @ grid.sea_km2 * 1e6)
    assert counts == [(99, 30), (255, 47), (230, 79), (372, 190), (419, 223), (144, 85)]
    assert np.array(eggs_per_day) / 1e12 == pytest.approx([0.037, 11.345, 17.624, 11.411, 4.607, 0.5665], rel=2e-4)
