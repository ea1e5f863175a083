"""A cruise plan: its stations in order, the track between them, and the ship's time."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.errors import EstimateError, SettingError
from estimation.methods.common.method import OnProgress
from estimation.methods.geometry.polygons import land_around
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.statistics.estimates import FloatArray
from estimation.planning import route
from estimation.planning.settings import PlanSettings
from estimation.planning.stations import (
    KM_PER_NMI,
    TOO_FEW_CORNERS,
    area_in_degrees,
    bearing_across,
    calcofi_grid,
    in_steaming_order,
    regular_grid,
    with_map_positions,
)
from surveys.domain.shoreline import land_within

MAX_PORT_DISTANCE_KM = 3000
# The land is mapped this far beyond the stations and the port, so no detour goes further.
MAX_DETOUR_KM = 700
# A long leg is straight on the map but not in degrees, so the track gets a point at least this often.
MAX_TRACK_STEP_KM = 80
# Five decimals of a degree are about 1 m.
POSITION_DECIMALS = 5

NO_REGULAR_STATION = message_type(
    "plan.no_regular_station", "No station falls inside the area. Narrow the spacing, or enlarge the area."
)
NO_CALCOFI_STATION = message_type(
    "plan.no_calcofi_station", "No station falls inside the area. Clear the table of corners, or enlarge the area."
)
PORT_TOO_FAR = message_type(
    "plan.port_too_far",
    "The port is more than {distance_km:,} km from the stations. Check the signs: south and west are negative.",
)
ALL_ON_LAND = plural_message_type(
    "plan.all_on_land",
    "The plan has {count:,} station, and it is on land or too near it. Check the signs: south and west are negative.",
    "All {count:,} stations are on land or too near it. Check the signs: south and west are negative.",
)


class ShipHours(NamedTuple):
    """The hours of a cruise, by what they are spent on."""

    steaming: float
    plankton_stations: float
    trawls: float
    not_worked: float
    weather: float

    @property
    def total(self) -> float:
        return sum(self)


@dataclass(frozen=True)
class Grid:
    """The stations inside the area, before those on land are removed."""

    stations: pd.DataFrame
    projection: EqualAreaMap
    # None for a CalCOFI grid that no area trims.
    area_km: shapely.Geometry | None
    # The bearing of the lines from north. None for the CalCOFI grid.
    bearing_deg: float | None


@dataclass(frozen=True)
class CruisePlan:
    """A finished plan. Its longitudes run on past 180°, so that a plan across the date line stays in one piece."""

    grid: Grid
    # In steaming order: `station`, `line`, `latitude`, `longitude`, any CalCOFI numbers, `from_last_nmi` and
    # `arrival_days`.
    stations: pd.DataFrame
    # Rows of longitude and latitude.
    track_degrees: FloatArray
    track_nmi: float
    hours: ShipHours
    # The number of the station at the end of each leg for which no route around the land was found.
    unreachable_stations: list[int]

    @property
    def stations_on_land(self) -> int:
        """The number of stations that were removed, because they are on land or too near it."""
        return len(self.grid.stations) - len(self.stations)


def plan_cruise(corners: pd.DataFrame | None, settings: PlanSettings, on_progress: OnProgress) -> CruisePlan:
    """Lay out the stations at sea, and route and time the ship. Raises EstimateError if no plan can be made.

    `corners` has the `latitude` and `longitude` of the area's corners. Only the CalCOFI grid can do without them.
    """
    grid = _regular_grid(corners, settings) if settings.grid == "regular" else _calcofi_grid(corners, settings)
    port_km = _port_km(grid.projection, settings)
    mapped_area_km = _area_to_map(grid.stations, port_km)
    land_km = land_around(mapped_area_km, grid.projection, land_within)
    shapely.prepare(land_km)

    stations = _stations_at_sea(grid.stations, land_km, settings.offshore_km)
    if port_km is not None:
        port_km = route.nearest_sea_km(port_km, land_km)
    stations = in_steaming_order(stations, port_km)
    stops_km = stations[["x_km", "y_km"]].to_numpy()
    if port_km is not None:
        stops_km = np.vstack([port_km, stops_km, port_km])

    legs_km = []
    unreachable_stations = []
    first_destination = 2 if port_km is None else 1
    for index, leg_km in enumerate(route.legs_km(stops_km, land_km, mapped_area_km, on_progress)):
        if leg_km is None:
            leg_km = stops_km[index : index + 2]
            # The leg back to the port is named by the last station.
            unreachable_stations.append(min(first_destination + index, len(stations)))
        legs_km.append(leg_km)

    legs_nmi = np.array([np.hypot(*np.diff(leg_km, axis=0).T).sum() / KM_PER_NMI for leg_km in legs_km])
    hours = _ship_hours(float(legs_nmi.sum()), len(stations), settings)
    # Without a port, the cruise starts at its first station.
    from_last_nmi = np.append(0.0, legs_nmi) if port_km is None else legs_nmi[:-1]
    return CruisePlan(
        grid=grid,
        stations=_timetable(stations, grid.projection, from_last_nmi, hours, settings),
        track_degrees=_track_degrees(stops_km[0], legs_km, grid.projection),
        track_nmi=float(legs_nmi.sum()),
        hours=hours,
        unreachable_stations=unreachable_stations,
    )


def _regular_grid(corners: pd.DataFrame | None, settings: PlanSettings) -> Grid:
    if corners is None:
        raise EstimateError(TOO_FEW_CORNERS())
    latitude = corners.latitude.to_numpy()
    longitude = corners.longitude.to_numpy()
    area = area_in_degrees(latitude, longitude)
    projection = EqualAreaMap(latitude, longitude)
    area_km = shapely.transform(area, projection.to_km)
    bearing_deg = bearing_across(area_km) if settings.bearing_deg is None else settings.bearing_deg
    stations = regular_grid(
        area_km,
        line_spacing_km=settings.line_nmi * KM_PER_NMI,
        station_spacing_km=settings.station_nmi * KM_PER_NMI,
        bearing_deg=bearing_deg,
    )
    if stations.empty:
        raise EstimateError(NO_REGULAR_STATION())
    return Grid(stations, projection, area_km, bearing_deg)


def _calcofi_grid(corners: pd.DataFrame | None, settings: PlanSettings) -> Grid:
    area = None if corners is None else area_in_degrees(corners.latitude.to_numpy(), corners.longitude.to_numpy())
    stations = calcofi_grid(settings.calcofi_lines, settings.calcofi_stations)
    projection = EqualAreaMap(stations.latitude.to_numpy(), stations.longitude.to_numpy())
    stations = with_map_positions(stations, projection)
    area_km = None
    if area is not None:
        area_km = shapely.transform(area, projection.to_km)
        stations = stations[shapely.contains_xy(area_km, stations.x_km, stations.y_km)]
    if stations.empty:
        raise EstimateError(NO_CALCOFI_STATION())
    return Grid(stations, projection, area_km, bearing_deg=None)


def _port_km(projection: EqualAreaMap, settings: PlanSettings) -> FloatArray | None:
    if settings.port_latitude is None:
        return None
    port_km: FloatArray = projection.to_km(np.array([[settings.port_longitude, settings.port_latitude]]))[0]
    # This is false for NaN too, which the projection may give on the far side of the world.
    is_near = np.hypot(*port_km) < MAX_PORT_DISTANCE_KM
    if not is_near:
        raise SettingError("port_longitude", PORT_TOO_FAR(distance_km=MAX_PORT_DISTANCE_KM))
    return port_km


def _area_to_map(stations: pd.DataFrame, port_km: FloatArray | None) -> shapely.Geometry:
    places_km = stations[["x_km", "y_km"]].to_numpy()
    if port_km is not None:
        places_km = np.vstack([places_km, port_km])
    return shapely.multipoints(places_km).envelope.buffer(MAX_DETOUR_KM, quad_segs=1)


def _stations_at_sea(stations: pd.DataFrame, land_km: shapely.Geometry, offshore_km: float) -> pd.DataFrame:
    points = shapely.points(stations[["x_km", "y_km"]].to_numpy())
    is_near_land = shapely.dwithin(land_km, points, offshore_km)
    if is_near_land.all():
        raise EstimateError(ALL_ON_LAND(count=len(stations)))
    return stations[~is_near_land]


def _ship_hours(track_nmi: float, station_count: int, settings: PlanSettings) -> ShipHours:
    steaming = track_nmi / settings.speed_kn
    plankton_stations = station_count * settings.station_min / 60
    trawls = settings.trawls * settings.trawl_h
    worked = steaming + plankton_stations + trawls
    not_worked = worked * (24 / settings.hours_a_day - 1)
    weather = (worked + not_worked) * settings.weather_percent / 100
    return ShipHours(steaming, plankton_stations, trawls, not_worked, weather)


def _timetable(
    stations: pd.DataFrame,
    projection: EqualAreaMap,
    from_last_nmi: FloatArray,
    hours: ShipHours,
    settings: PlanSettings,
) -> pd.DataFrame:
    """Return the stations with their numbers, positions and times of arrival.

    Trawls, rest and bad weather are spread evenly over the cruise, because their times are not known in advance.
    """
    earlier_stations = np.arange(len(stations))
    uninterrupted_h = np.cumsum(from_last_nmi) / settings.speed_kn + earlier_stations * settings.station_min / 60
    plankton_survey_h = hours.steaming + hours.plankton_stations
    arrival_days = uninterrupted_h * hours.total / (plankton_survey_h or 1) / 24
    longitude, latitude = projection.to_degrees(stations[["x_km", "y_km"]].to_numpy()).round(POSITION_DECIMALS).T
    calcofi_numbers = {name: stations[name] for name in ("calcofi_line", "calcofi_station") if name in stations}
    return pd.DataFrame(
        {
            "station": (earlier_stations + 1).astype(str),
            "line": stations.line,
            "latitude": latitude,
            "longitude": longitude,
            **calcofi_numbers,
            "from_last_nmi": from_last_nmi.round(2),
            "arrival_days": arrival_days.round(3),
        }
    )


def _track_degrees(start_km: FloatArray, legs_km: list[FloatArray], projection: EqualAreaMap) -> FloatArray:
    points_km = [start_km]
    for leg_km in legs_km:
        for from_km, to_km in pairwise(leg_km):
            steps = int(np.hypot(*(to_km - from_km)) // MAX_TRACK_STEP_KM) + 1
            points_km.append(np.linspace(from_km, to_km, steps + 1)[1:])
    return projection.to_degrees(np.vstack(points_km)).round(POSITION_DECIMALS)
