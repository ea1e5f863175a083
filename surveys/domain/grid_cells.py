"""The edges and areas of a survey grid's cells."""

import numpy as np
from numpy.typing import NDArray

from surveys.domain.positions import EARTH_RADIUS_KM, middle_longitude, unwrapped

Degrees = NDArray[np.float64]

# Edges that are this close are the same edge. It allows for thirds of a degree that are written to three decimals.
EDGE_TOLERANCE_DEGREES = 0.0011


def continuous_edges(west: Degrees, east: Degrees) -> tuple[Degrees, Degrees]:
    """Return the cells' west and east edges, running on past ±180° where the grid crosses that meridian.

    A cell reaches eastward from its west edge, so one from 179.5° to −180° is half a degree wide.
    """
    continuous_west = unwrapped(west, middle_longitude(west))
    return continuous_west, continuous_west + (east - west) % 360


def cell_areas_km2(west: Degrees, east: Degrees, south: Degrees, north: Degrees) -> NDArray[np.float64]:
    """Return the area of each cell on the sphere, with any land."""
    width_rad = np.radians((east - west) % 360)
    return EARTH_RADIUS_KM**2 * width_rad * (np.sin(np.radians(north)) - np.sin(np.radians(south)))
