"""Positions: the CalCOFI grid, and longitudes on either side of 180°."""

from functools import cache
from typing import Any

import numpy as np
import pyproj

EARTH_RADIUS_KM = 6371.0
_WGS84 = pyproj.Geod(ellps="WGS84")


@cache
def _calcofi_projection() -> pyproj.Proj:
    return pyproj.Proj("+proj=calcofi +ellps=clrk66")


def calcofi_position(line: float, station: float) -> tuple[float, float]:
    """Return the latitude and longitude of a CalCOFI line and station."""
    longitude, latitude = _calcofi_projection()(line, station, inverse=True)
    return latitude, longitude


def unwrapped(longitude: Any, centre: float) -> Any:
    """Return longitudes shifted to within 180° of `centre`, so that a survey across 180° stays in one piece."""
    return longitude - 360 * ((longitude - centre + 180) // 360)


def middle_longitude(longitude: Any) -> float:
    """Return the circular mean of some longitudes, which for 179° and −179° is 180° and not 0°."""
    unit_vectors = np.exp(1j * np.radians(longitude))
    return float(np.degrees(np.angle(unit_vectors.sum())))


def signed_longitude(longitude: float) -> float:
    """Return a longitude from −180° to 180°, for one that may be given from 0° to 360°."""
    return round(longitude - 360, 10) if longitude > 180 else longitude


def sphere_km(latitude: Any, longitude: Any) -> Any:
    """Return a row of x, y and z in km for each position.

    Straight distances between these points serve for finding neighbours anywhere on the globe.
    """
    latitude_rad = np.radians(latitude)
    longitude_rad = np.radians(longitude)
    x = np.cos(latitude_rad) * np.cos(longitude_rad)
    y = np.cos(latitude_rad) * np.sin(longitude_rad)
    z = np.sin(latitude_rad)
    return EARTH_RADIUS_KM * np.column_stack([x, y, z])


def distance_km(start: tuple[float, float], end: tuple[float, float]) -> float:
    """Return the distance on the WGS 84 ellipsoid between two positions, each a latitude and a longitude."""
    start_latitude, start_longitude = start
    end_latitude, end_longitude = end
    _, _, distance_m = _WGS84.inv(start_longitude, start_latitude, end_longitude, end_latitude)
    return float(distance_m) / 1000
