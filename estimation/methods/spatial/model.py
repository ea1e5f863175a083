"""The kriged surface of one cruise, and what is read from it: totals, the centre and the extent of spawning."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.geometry.layout import Layout
from estimation.methods.spatial.cells import Cells, cells_over
from estimation.methods.spatial.kriging import Kriging
from estimation.methods.spatial.rates import TowRates
from estimation.methods.spatial.result import Centre
from estimation.methods.spatial.sites import Sites, sites_of
from estimation.methods.spatial.variogram import Lags, fit_variogram, observed_lags
from estimation.methods.statistics.estimates import BoolArray, Estimate, FloatArray
from surveys.domain.positions import signed_longitude

MIN_SITES = 15
# The surveyed sea has this many cells for each station, within these limits.
CELLS_PER_SITE = 4
MIN_CELLS = 1200
MAX_CELLS = 6000
# A small drawn area has finer cells, so that it has this many.
MIN_CELLS_IN_PART = 300

TOO_FEW_STATIONS = plural_message_type(
    "spatial.too_few_stations",
    "Kriging needs at least {minimum} stations with a usable tow, but there is {count}.",
    "Kriging needs at least {minimum} stations with a usable tow, but there are {count}.",
)
NO_VARIATION = message_type(
    "spatial.no_variation", "Neighbouring stations all have the same egg production, so no variogram can be fitted."
)


class Surface(NamedTuple):
    """The kriged production of some cells, in eggs/m² per day."""

    cells: Cells
    values: FloatArray
    # They include the error of Z.
    se: FloatArray

    @property
    def eggs_per_day(self) -> FloatArray:
        """The production of each cell."""
        return self.values * self.cells.area_km2 * M2_PER_KM2

    def least_area_km2(self, share: float) -> float:
        """Return the least area that holds this share of the production."""
        richest_first = np.argsort(-self.values)
        eggs = np.append(0, np.cumsum(self.eggs_per_day[richest_first]))
        area_km2 = np.append(0, np.cumsum(self.cells.area_km2[richest_first]))
        return float(np.interp(share * eggs[-1], eggs, area_km2))


@dataclass(frozen=True)
class SpatialModel:
    """The kriging of one cruise's rates over its surveyed sea."""

    layout: Layout
    rates: TowRates
    sites: Sites
    lags: Lags
    kriging: Kriging
    sea_km: shapely.Geometry

    def surface(self, part_km: shapely.Geometry) -> Surface:
        """Return the production over the surveyed sea, or over a part of it."""
        cell_count = np.clip(CELLS_PER_SITE * len(self.sites), MIN_CELLS, MAX_CELLS)
        cell_km2 = min(self.sea_km.area / cell_count, part_km.area / MIN_CELLS_IN_PART)
        cells = cells_over(part_km, self.layout.map, cell_km2)
        values, variances = self.kriging.at(cells.xy_km)
        # A cell's production has the Z of the nearest tow that has eggs.
        has_eggs = self.rates.eggs_per_m2_per_day > 0
        _distances_km, nearest = KDTree(self.layout.xy_km[self.layout.station_of_tow[has_eggs]]).query(cells.xy_km)
        from_z = values**2 * self.rates.relative_variance_from_z()[has_eggs][nearest]
        return Surface(cells, values, np.sqrt(variances + from_z))

    def totals(self, surface: Surface, selections: list[BoolArray]) -> list[Estimate]:
        """Return the eggs per day in each selection of a surface's cells, with the errors of the kriging and of Z."""
        areas_m2 = np.column_stack(selections) * surface.cells.area_km2[:, None] * M2_PER_KM2
        errors = self.kriging.errors_of_sums(surface.cells.xy_km, areas_m2)
        totals = []
        for eggs_per_day, error in zip(surface.values @ areas_m2, errors, strict=True):
            at_fixed_z = Estimate(float(eggs_per_day), error.variance, error.degrees_of_freedom)
            tow_weights = self.sites.tow_weights(error.weights, len(self.layout.station_of_tow))
            totals.append(self.rates.with_error_of_z(at_fixed_z, tow_weights))
        return totals

    def centre(self, surface: Surface) -> Centre:
        """Return the mean position of a surface's production."""
        cells = surface.cells
        centre_km = np.average(cells.xy_km, weights=surface.eggs_per_day, axis=0)
        # To first order, an error in a cell moves the centre toward it by its share of the production.
        pulls = (cells.xy_km - centre_km) * cells.area_km2[:, None] / (surface.values @ cells.area_km2)
        east, north = self.kriging.errors_of_sums(cells.xy_km, pulls)
        ((longitude, latitude),) = self.layout.map.to_degrees(centre_km[None])
        return Centre(
            latitude=latitude,
            longitude=signed_longitude(longitude),
            north_se_km=np.sqrt(north.variance),
            east_se_km=np.sqrt(east.variance),
        )


def fit_model(layout: Layout, rates: TowRates, sea_km: shapely.Geometry) -> SpatialModel:
    """Fit the variogram to the stations' rates. Raises EstimateError if there are too few, or if they do not vary."""
    sites = sites_of(layout, rates.is_known)
    if len(sites) < MIN_SITES:
        raise EstimateError(TOO_FEW_STATIONS(count=len(sites), minimum=MIN_SITES))
    xy_km = sites.positions_km(layout)
    values = sites.means(rates.eggs_per_m2_per_day)
    lags = observed_lags(xy_km, values)
    if np.allclose(lags.semivariance / values.max(), 0, atol=1e-20):
        raise EstimateError(NO_VARIATION())
    return SpatialModel(layout, rates, sites, lags, Kriging(xy_km, values, fit_variogram(lags)), sea_km)
