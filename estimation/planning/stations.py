"""Stations on parallel lines or on the CalCOFI grid, in the order of steaming."""

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.warnings import EstimateError
from estimation.methods.geometry.layout import EqualAreaMap
from estimation.methods.geometry.lines import along_and_across
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.positions import calcofi_position, middle_longitude, unwrapped

KM_PER_NMI = 1.852
MAX_STATIONS, WIDEST_DEGREES = 5000, 50


def area_in_degrees(latitude: FloatArray, longitude: FloatArray) -> shapely.Polygon:
    corners = (
        np.column_stack([unwrapped(longitude, middle_longitude(longitude)), latitude])
        if len(latitude)
        else np.empty((0, 2))
    )
    if len(np.unique(corners, axis=0)) < 3 or not shapely.multipoints(corners).convex_hull.area:
        raise EstimateError(
            "The area needs at least 3 corners that are not on one line. Click them on the map, or list them."
        )
    if np.ptp(corners, axis=0).max() > WIDEST_DEGREES or np.abs(latitude).max() > 85:
        raise EstimateError(
            f"The area spans over {WIDEST_DEGREES}°, or reaches a pole. Check the signs: south and west are negative."
        )
    if not (area := shapely.Polygon(corners)).is_valid:
        raise EstimateError("The area's edge crosses itself. List its corners in their order around it.")
    return area.segmentize(0.2)


def _refuse_too_many(count: float, most: int = MAX_STATIONS) -> None:
    if count > most:
        raise EstimateError(f"That makes over {MAX_STATIONS:,} stations. Widen the spacing, or plan a smaller area.")


def regular_grid(
    area_km: shapely.Polygon, line_km: float, station_km: float, bearing_deg: float | None
) -> tuple[pd.DataFrame, float]:
    """Centred on the area, with the lines' bearing. Unless that is given, they run across its longer side."""
    if bearing_deg is None:
        side = max(
            np.diff(shapely.get_coordinates(area_km.minimum_rotated_rectangle), axis=0), key=lambda s: np.hypot(*s)
        )
        bearing_deg = float(-np.degrees(np.arctan2(side[1], side[0])) % 180)
    direction = np.radians(90 - bearing_deg)
    spans = along_and_across(shapely.get_coordinates(area_km), direction)
    counts = [max(round(np.ptp(span) / step_km), 1) for span, step_km in zip(spans, (station_km, line_km), strict=True)]
    _refuse_too_many(counts[0] * counts[1], 100 * MAX_STATIONS)
    place, line = (part.ravel() for part in np.meshgrid(*map(np.arange, counts)))
    on_axes = [
        (span.min() + span.max()) / 2 + (number - (count - 1) / 2) * step_km
        for span, number, count, step_km in zip(spans, (place, line), counts, (station_km, line_km), strict=True)
    ]
    x_km, y_km = along_and_across(np.column_stack(on_axes), -direction)
    grid = pd.DataFrame({"line": line, "place": place, "x_km": x_km, "y_km": y_km})
    return grid[shapely.contains_xy(area_km, x_km, y_km)], bearing_deg


def calcofi_grid(lines: tuple[float, float, float], stations: tuple[float, float, float]) -> pd.DataFrame:
    """Each is the first, the last and the step. Lines are written to a tenth, so a step of 3.3 stands for 10/3."""
    steps = [
        thirds if abs((thirds := round(step * 3) / 3) - step) < 0.04 and thirds else step
        for step in (lines[2], stations[2])
    ]
    numbers = []
    for (first, last, _), step in zip((lines, stations), steps, strict=True):
        first = thirds if abs((thirds := round(first * 3) / 3) - first) < 0.04 else first
        numbers.append(np.arange(first, last + 0.05, step).round(1))
    _refuse_too_many(len(numbers[0]) * len(numbers[1]), 4 * MAX_STATIONS)
    line, place = (part.ravel() for part in np.meshgrid(*numbers))
    latitude, longitude = np.array([calcofi_position(*pair) for pair in zip(line, place, strict=True)]).reshape(-1, 2).T
    columns = {"line": line, "place": place, "calcofi_line": line, "calcofi_station": place}
    return pd.DataFrame(columns | {"latitude": latitude, "longitude": longitude})


def in_order(stations: pd.DataFrame, start_km: FloatArray | None) -> pd.DataFrame:
    """Line by line, entering each at its nearer end, from whichever corner makes the shortest track."""
    _refuse_too_many(len(stations))
    stations = stations.sort_values(["line", "place"]).reset_index(drop=True)
    xy_km, lines = (
        stations[["x_km", "y_km"]].to_numpy(),
        [np.asarray(rows) for rows in stations.groupby("line").indices.values()],
    )
    orders = []
    for first, *others in (lines, lines[::-1]):
        for way in (1, -1):
            order = list(first[::way])
            for line in others:
                to_first_km, to_last_km = np.hypot(*(xy_km[line[[0, -1]]] - xy_km[order[-1]]).T)
                order += list(line if to_first_km <= to_last_km else line[::-1])
            orders.append(order)

    def length_km(order: list[int]) -> tuple[float, float]:
        port = [] if start_km is None else [start_km]
        legs_km = np.hypot(*np.diff(np.array([*port, *xy_km[order], *port]), axis=0).T)
        return round(float(legs_km.sum()), 3), float(legs_km[:1].sum())

    ordered = stations.iloc[min(orders, key=length_km)].reset_index(drop=True)
    return ordered.assign(line=pd.factorize(ordered.line)[0] + 1)


def on_map(stations: pd.DataFrame, chart: EqualAreaMap) -> pd.DataFrame:
    x_km, y_km = chart.to_km(stations[["longitude", "latitude"]].to_numpy()).T
    return stations.assign(x_km=x_km, y_km=y_km)
