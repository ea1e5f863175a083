"""An equal-area map of a survey, on which areas and distances are measured."""

import numpy as np
import pyproj

from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.positions import middle_longitude, unwrapped


class EqualAreaMap:
    """Lambert's azimuthal equal-area projection in km, centred on some positions.

    Both conversions take and give a row for each point, so they can be passed to `shapely.transform`.
    """

    def __init__(self, latitude: FloatArray, longitude: FloatArray) -> None:
        self.centre_longitude = middle_longitude(longitude)
        self._projection = pyproj.Proj(
            proj="laea", lat_0=float(latitude.mean()), lon_0=self.centre_longitude, ellps="WGS84", units="km"
        )

    def to_km(self, longitude_latitude: FloatArray) -> FloatArray:
        """Return how far east and north of the centre each position is on the map."""
        # pyproj is given lists, because it reads an array of one value as a single number.
        longitude, latitude = longitude_latitude.T.tolist()
        return np.column_stack(self._projection(longitude, latitude))

    def to_degrees(self, xy_km: FloatArray) -> FloatArray:
        """Return each point's longitude and latitude. Longitudes go past ±180° where the survey crosses it."""
        x_km = xy_km[:, 0].tolist()
        y_km = xy_km[:, 1].tolist()
        longitude, latitude = np.array(self._projection(x_km, y_km, inverse=True))
        return np.column_stack([unwrapped(longitude, self.centre_longitude), latitude])
