"""Means of catches from samples of unequal size, and their weighting by region."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_residuals

LOG_K_RANGE = (-9.0, 9.0)


@dataclass(frozen=True)
class Mean:
    value: float
    # One for each source of error. Their sum of squares is the variance; sums of products are covariances.
    residuals: FloatArray

    @property
    def estimate(self) -> Estimate:
        return Estimate(
            self.value, float(self.residuals @ self.residuals), degrees_of_freedom_of_residuals(self.residuals)
        )


def negative_binomial_fit(counts: FloatArray, sizes: FloatArray) -> tuple[float, float]:
    """The mean for a unit of size, and the dispersion k, by maximum likelihood. A count's mean is its size times that.

    This is the weighted model that Lo (1985) uses for larvae.
    """

    def mean_at(k: float) -> float:
        mean = counts.sum() / sizes.sum()
        for _ in range(200):
            weights, last = 1 / (k + mean * sizes), mean
            if abs((mean := weights @ counts / (weights @ sizes)) - last) < 1e-9 * mean:
                break
        return float(mean)

    def misfit(log_k: float) -> float:
        k = np.exp(log_k)
        expected = mean_at(k) * sizes
        terms = gammaln(counts + k) - gammaln(k) - k * np.log1p(expected / k) - counts * np.log1p(k / expected)
        return -float(terms.sum())

    if not counts.any():
        return 0.0, float(np.exp(LOG_K_RANGE[1]))
    k = float(np.exp(minimize_scalar(misfit, bounds=LOG_K_RANGE, method="bounded", options={"xatol": 1e-3}).x))
    return mean_at(k), k


def regional_mean(
    counts: FloatArray, sizes: FloatArray, region: np.ndarray, shares: Mapping[str, float], weighted: bool
) -> tuple[Mean, FloatArray]:
    """Σ share × each region's mean, and what each tow adds to it. A tow whose count or size is NaN is not used.

    A region with no tow has a mean of zero, so the caller sets the shares to suit.
    """
    usable = np.isfinite(counts + sizes)
    parts, residuals = np.zeros(len(counts)), np.zeros(len(counts))
    for name, share in shares.items():
        if not (n := int((here := usable & (region == name)).sum())):
            continue
        density, weights = counts[here] / sizes[here], np.ones(n)
        if weighted:
            mean, k = negative_binomial_fit(counts[here], sizes[here])
            weights = sizes[here] / (k + mean * sizes[here])
        parts[here] = share * weights / weights.sum() * density
        scatter = share * weights / weights.sum() * (density - parts[here].sum() / share)
        # One tow shows no scatter, so its error is taken to be as large as its catch.
        residuals[here] = scatter * np.sqrt(n / (n - 1)) if n > 1 else parts[here]
    return Mean(float(parts.sum()), residuals), parts
