"""Means over sampling units, such as tows or trawls, with their variances and covariances."""

from dataclasses import dataclass, field

import numpy as np

from estimation.methods.statistics.estimates import Estimate, FloatArray


@dataclass(frozen=True)
class UnitMean:
    """A weighted mean over sampling units. Each array has an entry for every unit, which is 0 if it was not used."""

    value: float
    # Their sum of squares is the mean's variance. Their sum of products with another mean's is the covariance.
    residuals: FloatArray
    # Each unit's share of the total weight.
    shares: FloatArray
    # Like the residuals, but for the errors that do not come from these units. It is empty if there are none.
    other_errors: FloatArray = field(default_factory=lambda: np.zeros(0))

    @property
    def units(self) -> int:
        """The number of units that contribute to the mean."""
        return int(np.count_nonzero(self.shares))

    @property
    def estimate(self) -> Estimate:
        """The mean with its variance."""
        return Estimate(self.value, self.covariance_with(self), degrees_of_freedom=self.units - 1)

    def covariance_with(self, other: "UnitMean") -> float:
        """Return the covariance with another mean over the same units."""
        covariance = float(self.residuals @ other.residuals)
        if self.other_errors.size and other.other_errors.size:
            covariance += float(self.other_errors @ other.other_errors)
        return covariance


def weighted_mean(values: FloatArray, sizes: FloatArray) -> UnitMean | None:
    """Return the mean of the units' values, weighted by their sizes.

    This is Eqs. 2–5 of Picquelle and Stauffer (1985), which differ only in the sizes. A unit with no value or no size
    does not contribute. The result is None if fewer than two units contribute, because there is then no variance.

    Example:
        >>> weighted_mean(np.array([10.0, 20.0, np.nan]), sizes=np.array([3.0, 1.0, 5.0])).value
        12.5
    """
    contributes = np.isfinite(values) & (sizes > 0)
    unit_count = int(contributes.sum())
    if unit_count < 2:
        return None
    values = np.where(contributes, values, 0.0)
    shares = np.where(contributes, sizes, 0.0) / sizes[contributes].sum()
    mean = float(shares @ values)
    residuals = shares * (values - mean) * np.sqrt(unit_count / (unit_count - 1))
    return UnitMean(value=mean, residuals=residuals, shares=shares)
