"""The places that are kriged from: the stations that have a rate, with their repeated tows averaged."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.geometry.layout import Layout
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray

# Kriging takes time as the cube of this number. A survey with more stations has its neighbours averaged.
MAX_SITES = 2000
POOLING_GROWTH = 1.1


@dataclass(frozen=True)
class Sites:
    """Groups of tows, each of which is one datum."""

    # The rows of the tows that have a rate, and the site of each of those.
    tows: IntArray
    site_of_tow: IntArray
    # The side of the squares within which stations were averaged, if there were too many.
    pooled_within_km: float | None

    def __len__(self) -> int:
        return int(self.site_of_tow.max()) + 1

    def means(self, tow_values: FloatArray) -> FloatArray:
        """Return each site's mean of a value that is given for every tow of the cruise."""
        return np.bincount(self.site_of_tow, tow_values[self.tows]) / np.bincount(self.site_of_tow)

    def positions_km(self, layout: Layout) -> FloatArray:
        """Return each site's place on the layout's map."""
        return np.column_stack([self.means(axis_km[layout.station_of_tow]) for axis_km in layout.xy_km.T])

    def tow_weights(self, site_weights: FloatArray, tow_count: int) -> FloatArray:
        """Return the weight of every tow of the cruise in a weighted sum of the sites' means."""
        weights = np.zeros(tow_count)
        weights[self.tows] = (site_weights / np.bincount(self.site_of_tow))[self.site_of_tow]
        return weights


def sites_of(layout: Layout, has_rate: BoolArray) -> Sites:
    """Return the sites of the tows that have a rate. There is at least one such tow."""
    tows = np.flatnonzero(has_rate)
    stations = layout.station_of_tow[tows]
    _stations, site_of_tow = np.unique(stations, return_inverse=True)
    side_km = None
    while site_of_tow.max() >= MAX_SITES:
        side_km = (side_km or layout.typical_spacing_km) * POOLING_GROWTH
        _squares, site_of_tow = np.unique(layout.xy_km[stations] // side_km, axis=0, return_inverse=True)
    return Sites(tows, site_of_tow, side_km)
