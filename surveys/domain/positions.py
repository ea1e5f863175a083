"""Positions: the CalCOFI grid, and longitudes on either side of 180°."""

from functools import cache
from typing import Any

import numpy as np
import pyproj

EARTH_RADIUS_KM = 6371.0
_WGS84 = pyproj.Geod(ellps="WGS84")


@cache
def _calcofi() -> pyproj.Proj:
    return pyproj.Proj("+proj=calcofi +ellps=clrk66")


def calcofi_position(line: float, station: float) -> tuple[float, float]:
    """Latitude and longitude of a CalCOFI line and station."""
    longitude, latitude = _calcofi()(line, station, inverse=True)
    return latitude, longitude


def unwrapped(longitude: Any, centre: float) -> Any:
    """Longitudes within 180° of `centre`, so that a survey across 180° stays in one piece."""
    return longitude - 360 * ((longitude - centre + 180) // 360)


def middle_longitude(longitude: Any) -> float:
    """The mean direction, which for 179° and −179° is 180° and not 0°."""
    return float(np.degrees(np.angle(np.exp(1j * np.radians(longitude)).sum())))


def signed_longitude(longitude: float) -> float:
    """From 0–360° to ±180°."""
    return round(longitude - 360, 10) if longitude > 180 else longitude


def sphere_km(latitude: Any, longitude: Any) -> Any:
    """Points in space, whose straight distances serve for finding neighbours anywhere on the globe."""
    north, east = np.radians(latitude), np.radians(longitude)
    return EARTH_RADIUS_KM * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def distance_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Between two places, each a latitude and longitude."""
    return float(_WGS84.inv(one[1], one[0], other[1], other[0])[2]) / 1000
