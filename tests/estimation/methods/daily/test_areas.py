"""Station polygons and strata, against areas on the ellipsoid and patterns drawn by hand."""

import numpy as np
import pyproj
import pytest
import shapely

from estimation.methods.geometry.layout import station_layout
from estimation.methods.geometry.polygons import station_polygons
from estimation.methods.geometry.strata import spawning_ground
from surveys.domain.shoreline import land_within


def no_land(*box):
    return shapely.Polygon()


def grid(latitudes, longitudes):
    """Return the latitude and the longitude of a station at each crossing."""
    latitude, longitude = np.meshgrid(latitudes, longitudes, indexing="ij")
    return latitude.ravel().astype(float), (longitude.ravel() + 180.0) % 360 - 180


def areas_km2(latitude, longitude, land=no_land):
    return station_polygons(station_layout(latitude, longitude), land).tow_areas_km2


def geodesic_km2(shape):
    """Return the area on the ellipsoid of a shape in degrees, without any projection."""
    outline = shapely.orient_polygons(shape).segmentize(0.02)
    area_m2, _perimeter_m = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(outline)
    return abs(area_m2) / 1e6


@pytest.mark.parametrize(
    ("south", "west", "lines", "stations", "line_step", "station_step"),
    [
        (30, -130, 8, 8, 0.1, 0.116),
        (30, -130, 4, 50, 1.0, 0.03),
        (30, -130, 40, 3, 0.03, 1.0),
        (-40, 179, 5, 21, 0.5, 0.1),
        (70, 0, 6, 12, 0.25, 0.5),
        (10, -130, 2, 2, 0.5, 0.2),
    ],
    ids=["square", "far lines", "north-south lines", "across 180", "arctic", "four stations"],
)
def test_each_station_of_a_grid_gets_its_cell(south, west, lines, stations, line_step, station_step):
    latitude, longitude = grid(south + line_step * np.arange(lines), west + station_step * np.arange(stations))
    cells = [geodesic_km2(shapely.box(0, y - line_step / 2, station_step, y + line_step / 2)) for y in latitude]
    calculated_km2 = areas_km2(latitude, longitude)
    assert calculated_km2 == pytest.approx(cells, rel=0.1)  # a bisector is straight, and a parallel is not
    assert calculated_km2.sum() == pytest.approx(sum(cells), rel=0.005)


def test_slanted_lines_with_imprecise_positions():
    along, across = (part.ravel() for part in np.meshgrid(np.arange(30) * 5.0, np.arange(6) * 40.0))
    rotated_km = np.array([0.8 * along - 0.6 * across, 0.6 * along + 0.8 * across])
    x, y = rotated_km + np.random.default_rng(1).normal(0, 0.3, (2, 180))
    longitude, latitude = pyproj.Proj(proj="laea", lat_0=30, lon_0=-135, units="km")(x, y, inverse=True)
    assert areas_km2(latitude, longitude).sum() == pytest.approx(180 * 5 * 40, rel=0.02)


@pytest.mark.parametrize("drift_degrees", [0, 0.002, 0.01, 0.02, 0.03])
def test_repeated_tows_share_their_station(drift_degrees):
    latitude, longitude = grid(30 + 0.3 * np.arange(4), -130 + 0.1 * np.arange(8))
    once = areas_km2(latitude, longitude)
    twice = areas_km2(np.append(latitude, latitude + drift_degrees), np.tile(longitude, 2))
    assert twice == pytest.approx(np.tile(once / 2, 2), rel=0.01)


def test_lines_run_in_close_pairs_still_cover_the_sea_between_the_pairs():
    latitude, longitude = grid(30 + 0.7 * np.arange(8), -130 + 0.2 * np.arange(8))
    doubled = areas_km2(np.append(latitude, latitude + 0.08), np.tile(longitude, 2))
    assert doubled.sum() == pytest.approx(areas_km2(latitude, longitude).sum(), rel=0.12)


def test_sea_between_two_surveys_is_not_counted_but_a_skipped_station_is():
    latitude, longitude = grid(30 + 0.2 * np.arange(5), -130 + 0.1 * np.arange(8))
    whole = areas_km2(latitude, longitude).sum()
    assert areas_km2(np.tile(latitude, 2), np.append(longitude, longitude - 4)).sum() == pytest.approx(
        2 * whole, rel=0.01
    )
    was_towed = ~np.isin(np.arange(40), [3, 19, 20])
    assert areas_km2(latitude[was_towed], longitude[was_towed]).sum() == pytest.approx(whole, rel=0.01)


def test_the_coast_cuts_polygons_and_water_behind_it_is_dropped():
    latitude, longitude = grid(30 + 0.2 * np.arange(4), -130 + 0.2 * np.arange(4))
    spit = shapely.box(-129.38, 20, -129.35, 40)
    calculated_km2 = areas_km2(latitude, longitude, lambda *box: spit)
    assert calculated_km2.sum() == pytest.approx(geodesic_km2(shapely.box(-130.1, 29.9, -129.38, 30.7)), rel=0.005)


def test_real_islands_on_both_sides_of_180():
    latitude, longitude = grid(-18.5 + 0.25 * np.arange(12), 177 + 0.25 * np.arange(20))
    box = (176.875, -18.625, 181.875, -15.625)
    fiji = land_within(*box)
    assert fiji.contains(shapely.Point(178, -17.8))
    assert fiji.bounds[2] > 181
    lost_km2 = areas_km2(latitude, longitude).sum() - areas_km2(latitude, longitude, land_within).sum()
    assert lost_km2 == pytest.approx(geodesic_km2(fiji), rel=0.01)


def test_a_lake_is_water():
    land = land_within(-90, 44, -84, 50)
    assert not land.contains(shapely.Point(-87, 47.6))
    assert land.contains(shapely.Point(-89.5, 45))


# "#" has eggs; "o" is empty but belongs to stratum 1; "." is stratum 0; "?" was not counted.
@pytest.mark.parametrize(
    "picture",
    [
        "....... .#####. .#ooo#. .##o##. .......",
        "........... .##.....##. .##.....##. ...........",
        "....... .#oo#o# ....... .......",
        "######## #oooooo# #oooooo# #oooooo# #oooooo# #oooooo# ########",
        "..... ..#.. .....",
        ".#o#....#.",
        "...... .####. .####? ....##",
    ],
    ids=["patch", "two patches", "one line", "ring", "one tow", "single transect", "uncounted"],
)
@pytest.mark.parametrize("line_step", [0.1, 1.0])
def test_strata(picture, line_step):
    rows = picture.split()
    marks = np.array(list("".join(rows)))
    layout = station_layout(*grid(line_step * np.arange(len(rows)), 179.7 + 0.1 * np.arange(len(rows[0]))))
    assert list(spawning_ground(layout, marks == "#", marks != "?")) == list(marks != ".")
