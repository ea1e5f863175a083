"""Means over sampling units, with their variances and covariances."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.statistics.estimates import Estimate, FloatArray


@dataclass(frozen=True)
class UnitMean:
    value: float
    # One for each unit. Their sum of squares is the variance; sums of products are covariances.
    residuals: FloatArray
    # Each unit's share of the weight.
    shares: FloatArray

    @property
    def units(self) -> int:
        return int(np.count_nonzero(self.shares))

    @property
    def estimate(self) -> Estimate:
        return Estimate(self.value, float(self.residuals @ self.residuals), self.units - 1)


def weighted_mean(values: FloatArray, sizes: FloatArray) -> UnitMean | None:
    """Mean over units weighted by size (Picquelle and Stauffer 1985, Eqs. 2–5, which differ in the sizes).

    A unit with no value or no size does not contribute. Fewer than two that do give no variance, and None.
    """
    contributes = np.isfinite(values) & (sizes > 0)
    n = int(contributes.sum())
    if n < 2:
        return None
    values = np.where(contributes, values, 0.0)
    shares = np.where(contributes, sizes, 0.0) / sizes[contributes].sum()
    mean = float(shares @ values)
    return UnitMean(mean, shares * (values - mean) * np.sqrt(n / (n - 1)), shares)
