"""Stations on parallel lines or on the CalCOFI grid, and the order in which a ship visits them.

A table of stations has the columns `line`, `place` (its rank along the line), `x_km` and `y_km`.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.geometry.lines import along_and_across
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.statistics.estimates import FloatArray, IntArray
from surveys.domain.positions import calcofi_position, middle_longitude, unwrapped

KM_PER_NMI = 1.852
MAX_STATIONS = 5000
MAX_SPAN_DEGREES = 50
MAX_LATITUDE = 85
# A grid may be larger before it is trimmed to the area and to the sea.
_MAX_UNTRIMMED_REGULAR = 100 * MAX_STATIONS
_MAX_UNTRIMMED_CALCOFI = 4 * MAX_STATIONS
# An area's sides are cut into pieces this short, so that they follow the map's curvature.
_MAX_SIDE_DEGREES = 0.2
# CalCOFI numbers are written to a tenth, so 3.3 stands for 10/3.
_THIRDS_TOLERANCE = 0.04
_HALF_OF_A_TENTH = 0.05

TOO_FEW_CORNERS = message_type(
    "plan.too_few_corners",
    "The area needs at least 3 corners that are not on one line. Click them on the map, or list them in the table.",
)
AREA_TOO_WIDE = message_type(
    "plan.area_too_wide",
    "The area spans more than {degrees}°, or reaches a pole. Check the signs: south and west are negative.",
)
EDGE_CROSSES_ITSELF = message_type(
    "plan.edge_crosses_itself", "The edge of the area crosses itself. List the corners in their order around the area."
)
TOO_MANY_STATIONS = message_type(
    "plan.too_many_stations",
    "These settings give more than {stations:,} stations. Widen the spacing, or plan a smaller area.",
)


class NumberRange(NamedTuple):
    """The CalCOFI lines, or the stations on each line, that a plan takes."""

    first: float
    last: float
    step: float

    def numbers(self) -> FloatArray:
        """Return each number from the first to the last, written to a tenth."""
        step = _exact_thirds(self.step) or self.step
        return np.arange(_exact_thirds(self.first), self.last + _HALF_OF_A_TENTH, step).round(1)


def _exact_thirds(number: float) -> float:
    nearest_third = round(number * 3) / 3
    return nearest_third if abs(nearest_third - number) < _THIRDS_TOLERANCE else number


def area_in_degrees(latitude: FloatArray, longitude: FloatArray) -> shapely.Polygon:
    """Return the polygon with these corners, which may cross the date line. Raises EstimateError for a bad shape."""
    if len(latitude) == 0:
        raise EstimateError(TOO_FEW_CORNERS())
    corners = np.column_stack([unwrapped(longitude, middle_longitude(longitude)), latitude])
    if len(np.unique(corners, axis=0)) < 3 or shapely.multipoints(corners).convex_hull.area == 0:
        raise EstimateError(TOO_FEW_CORNERS())
    if np.ptp(corners, axis=0).max() > MAX_SPAN_DEGREES or np.abs(latitude).max() > MAX_LATITUDE:
        raise EstimateError(AREA_TOO_WIDE(degrees=MAX_SPAN_DEGREES))
    area = shapely.Polygon(corners)
    if not area.is_valid:
        raise EstimateError(EDGE_CROSSES_ITSELF())
    return area.segmentize(_MAX_SIDE_DEGREES)


def bearing_across(area_km: shapely.Polygon) -> float:
    """Return the bearing, in degrees from north, of lines that run across the longer side of an area."""
    sides = np.diff(shapely.get_coordinates(area_km.minimum_rotated_rectangle), axis=0)
    east_km, north_km = max(sides, key=lambda side: np.hypot(*side))
    return float(-np.degrees(np.arctan2(north_km, east_km)) % 180)


def regular_grid(
    area_km: shapely.Polygon, line_spacing_km: float, station_spacing_km: float, bearing_deg: float
) -> pd.DataFrame:
    """Return the stations inside an area, on parallel lines with this bearing. The grid is centred on the area."""
    direction = np.radians(90 - bearing_deg)
    edge_along_km, edge_across_km = along_and_across(shapely.get_coordinates(area_km), direction)
    stations_per_line = max(round(np.ptp(edge_along_km) / station_spacing_km), 1)
    line_count = max(round(np.ptp(edge_across_km) / line_spacing_km), 1)
    _check_station_count(stations_per_line * line_count, _MAX_UNTRIMMED_REGULAR)

    place_grid, line_grid = np.meshgrid(np.arange(stations_per_line), np.arange(line_count))
    place = place_grid.ravel()
    line = line_grid.ravel()
    along_km = _middle(edge_along_km) + (place - (stations_per_line - 1) / 2) * station_spacing_km
    across_km = _middle(edge_across_km) + (line - (line_count - 1) / 2) * line_spacing_km
    x_km, y_km = along_and_across(np.column_stack([along_km, across_km]), -direction)
    grid = pd.DataFrame({"line": line, "place": place, "x_km": x_km, "y_km": y_km})
    return grid[shapely.contains_xy(area_km, x_km, y_km)]


def _middle(values: FloatArray) -> float:
    return float(values.min() + values.max()) / 2


def calcofi_grid(lines: NumberRange, stations: NumberRange) -> pd.DataFrame:
    """Return CalCOFI stations with their numbers and their positions in degrees. `with_map_positions` adds the km."""
    line_numbers = lines.numbers()
    station_numbers = stations.numbers()
    _check_station_count(len(line_numbers) * len(station_numbers), _MAX_UNTRIMMED_CALCOFI)
    line_grid, station_grid = np.meshgrid(line_numbers, station_numbers)
    line = line_grid.ravel()
    station = station_grid.ravel()
    positions = [calcofi_position(*numbers) for numbers in zip(line, station, strict=True)]
    latitude, longitude = np.array(positions).reshape(-1, 2).T
    return pd.DataFrame(
        {
            "line": line,
            "place": station,
            "calcofi_line": line,
            "calcofi_station": station,
            "latitude": latitude,
            "longitude": longitude,
        }
    )


def with_map_positions(stations: pd.DataFrame, projection: EqualAreaMap) -> pd.DataFrame:
    """Return the stations with `x_km` and `y_km`, from their longitude and latitude."""
    x_km, y_km = projection.to_km(stations[["longitude", "latitude"]].to_numpy()).T
    return stations.assign(x_km=x_km, y_km=y_km)


def in_steaming_order(stations: pd.DataFrame, port_km: FloatArray | None) -> pd.DataFrame:
    """Return the stations line by line, from whichever corner of the grid gives the shortest track.

    The lines are numbered again from 1, in that order.
    """
    _check_station_count(len(stations), MAX_STATIONS)
    stations = stations.sort_values(["line", "place"]).reset_index(drop=True)
    positions_km = stations[["x_km", "y_km"]].to_numpy()
    rows_by_line = [np.asarray(rows) for rows in stations.groupby("line").indices.values()]
    orders = []
    for first_line, *other_lines in (rows_by_line, rows_by_line[::-1]):
        orders.append(_back_and_forth(first_line, other_lines, positions_km))
        orders.append(_back_and_forth(first_line[::-1], other_lines, positions_km))
    shortest = min(orders, key=lambda order: _track_length(positions_km[order], port_km))
    ordered = stations.iloc[shortest].reset_index(drop=True)
    return ordered.assign(line=pd.factorize(ordered.line)[0] + 1)


def _back_and_forth(first_line: IntArray, other_lines: list[IntArray], positions_km: FloatArray) -> list[int]:
    """Return the rows of the stations in the order of a ship that enters each line at its nearer end."""
    order = list(first_line)
    for line in other_lines:
        ends_km = positions_km[line[[0, -1]]]
        to_first_km, to_last_km = np.hypot(*(ends_km - positions_km[order[-1]]).T)
        order.extend(line if to_first_km <= to_last_km else line[::-1])
    return order


class _TrackLength(NamedTuple):
    """Sorts tracks by their length. Of two equal tracks, the one with the shorter first leg comes first."""

    total_km: float
    first_leg_km: float


def _track_length(positions_km: FloatArray, port_km: FloatArray | None) -> _TrackLength:
    stops_km = positions_km if port_km is None else np.vstack([port_km, positions_km, port_km])
    legs_km = np.hypot(*np.diff(stops_km, axis=0).T)
    # Rounding to a metre lets a track tie with its reverse.
    return _TrackLength(round(float(legs_km.sum()), 3), float(legs_km[:1].sum()))


def _check_station_count(count: float, limit: int) -> None:
    if count > limit:
        raise EstimateError(TOO_MANY_STATIONS(stations=MAX_STATIONS))
