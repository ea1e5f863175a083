"""Ordinary kriging of the stations' daily production, and the errors of its map and of its sums.

The map
-------
PyKrige gives the production at each cell, and its kriging variance. The values are kriged as they are, not as
logarithms. So each estimate is a weighted mean of the stations, and no back-transformation can bias a total.

The error of a sum
------------------
A total is Σ a·z over cells with the areas a. Its error is not the sum of theirs, because neighbours err together, and
PyKrige does not give it. Let K be the stations' covariances with the nugget on the diagonal, c each station's
covariance with the sum, and C the variance of the sum itself. The stations' weights w solve

    K·w + μ = c,   Σ w = Σ a,

and the variance of the error is C − w·c − μ·Σ a. Of this, (nugget)·Σ w² comes from the tows' noise, and the rest from
the pattern between the stations.

Why the errors are rescaled
---------------------------
That variance takes the noise to be the same everywhere, but eggs vary far more where there are many. So each station is
also predicted from all the others, which leaves the residual r. Let u be r over its kriging standard error. The mean of
u² is the factor by which the variogram is too low there.

In a sum, the noise's part is replaced by Σ w²·r², which does not rely on the fitted nugget. The pattern's part is
multiplied by the mean of u², weighted by w². A cell's variance is multiplied by its mean at the stations nearby.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import inv
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from estimation.methods.spatial.variogram import Variogram
from estimation.methods.statistics.estimates import FloatArray, degrees_of_freedom_of_residuals

# A cell's error is rescaled by so many stations, which count less with their distance.
LOCAL_STATIONS = 16
# So many cells are handled at once. PyKrige inverts its matrix for each batch, and a sum is quickest in small ones.
CELLS_KRIGED_AT_ONCE = 2500
CELLS_SUMMED_AT_ONCE = 32


class KrigedValues(NamedTuple):
    """The production at some places, in eggs/m² per day, and the variances of its errors at the Z that was used."""

    values: FloatArray
    variances: FloatArray


class SumError(NamedTuple):
    """The error of a weighted sum of kriged values."""

    variance: float
    degrees_of_freedom: float
    # The weight of each station in the sum.
    weights: FloatArray


class Kriging:
    """The kriging of one value at each station.

    Attributes:
        predicted: Each station's value as kriged from all the others.
        standard_residuals: The u of this module's docstring.
    """

    def __init__(self, xy_km: FloatArray, values: FloatArray, variogram: Variogram) -> None:
        self.xy_km = xy_km
        self.values = values
        self.variogram = variogram
        self._sill = variogram.nugget + variogram.partial_sill
        count = len(values)
        # Correlations in place of covariances keep the system well scaled beside its row of ones.
        system = np.ones((count + 1, count + 1))
        system[:count, :count] = variogram.covariance(cdist(xy_km, xy_km)) / self._sill
        np.fill_diagonal(system, 1)
        system[count, count] = 0
        self._inverse = inv(system)

        # The inverse gives every station's prediction from the others, with no system solved again.
        precisions = np.diag(self._inverse)[:count]
        residuals = self._inverse[:count, :count] @ values / precisions
        self.predicted = values - residuals
        self.standard_residuals = residuals * np.sqrt(precisions / self._sill)

    def at(self, xy_km: FloatArray) -> KrigedValues:
        """Return the production at these places, without the tows' noise. A value below zero is raised to zero."""
        # Imported here, because every page of a cruise imports this method to offer it.
        from pykrige.ok import OrdinaryKriging

        variogram = self.variogram
        model = OrdinaryKriging(
            *self.xy_km.T,
            self.values,
            variogram_model="exponential",
            variogram_parameters={"sill": 1.0, "range": variogram.range_km, "nugget": variogram.nugget / self._sill},
            exact_values=False,
        )
        parts = [model.execute("points", *xy_km[rows].T) for rows in _batches(len(xy_km), CELLS_KRIGED_AT_ONCE)]
        values, variances = np.concatenate([np.array(part) for part in parts], axis=1)
        # PyKrige's variance is that of a new tow, which has noise of its own.
        variances = np.maximum(variances * self._sill - variogram.nugget, 0)
        return KrigedValues(np.maximum(values, 0), variances * self._local_scale(xy_km))

    def _local_scale(self, xy_km: FloatArray) -> FloatArray:
        distance_km, stations = KDTree(self.xy_km).query(xy_km, min(LOCAL_STATIONS, len(self.values)))
        closeness = np.exp(-2 * (distance_km / distance_km[:, -1:]) ** 2)
        return np.average(self.standard_residuals[stations] ** 2, weights=closeness, axis=1)

    def errors_of_sums(self, xy_km: FloatArray, factors: FloatArray) -> list[SumError]:
        """Return the error of each sum over these places. `factors` has the shape (place, sum)."""
        with_stations = np.zeros((len(self.values), factors.shape[1]))
        with_itself = np.zeros(factors.shape[1])
        for rows in _batches(len(xy_km), CELLS_SUMMED_AT_ONCE):
            with_stations += self.variogram.covariance(cdist(self.xy_km, xy_km[rows])) @ factors[rows]
            # Each pair of places is taken once. A pair with a later batch stands for both of its orders.
            pair_factors = np.vstack([factors[rows], 2 * factors[rows.stop :]])
            with_places = self.variogram.covariance(cdist(xy_km[rows], xy_km[rows.start :])) @ pair_factors
            with_itself += (factors[rows] * with_places).sum(axis=0)
        right_sides = np.vstack([with_stations / self._sill, factors.sum(axis=0)])
        solutions = self._inverse @ right_sides
        variances = with_itself - self._sill * (solutions * right_sides).sum(axis=0)

        errors = []
        for weights, variance in zip(solutions[:-1].T, variances, strict=True):
            influence = weights * (self.values - self.predicted)
            from_pattern = max(variance - self.variogram.nugget * weights @ weights, 0)
            scale = np.average(self.standard_residuals**2, weights=weights**2)
            rescaled = float(influence @ influence + from_pattern * scale)
            errors.append(SumError(rescaled, degrees_of_freedom_of_residuals(influence), weights))
        return errors


def _batches(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]
