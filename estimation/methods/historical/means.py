"""Means of catches from samples of unequal size, and their weighting by region."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from estimation.methods.common.results import Quantity
from estimation.methods.statistics.estimates import (
    Estimate,
    FloatArray,
    confidence_interval,
    degrees_of_freedom_of_residuals,
    quantity,
)

# The dispersion k is searched for between these logarithms. At the upper end the counts are as good as Poisson.
MIN_LOG_K = -9.0
MAX_LOG_K = 9.0
LOG_K_TOLERANCE = 1e-3
MAX_ITERATIONS = 200
RELATIVE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class LinearisedEstimate:
    """A value with its error split by independent source, so that the delta method can carry covariances.

    The sum of squares of the residuals is the variance. For two values with the same sources, the sum of products of
    their residuals is the covariance.
    """

    value: float
    residuals: FloatArray

    @property
    def estimate(self) -> Estimate:
        """The value with its variance and degrees of freedom."""
        variance = float(self.residuals @ self.residuals)
        return Estimate(self.value, variance, degrees_of_freedom_of_residuals(self.residuals))

    def to_quantity(self, floor: float = 0.0) -> Quantity:
        """Return the value with its skewed 95% interval. `floor` is the lowest value that is possible."""
        estimate = self.estimate
        return quantity(estimate, confidence_interval(estimate, skewed=True, floor=floor))

    def plus(self, other: "LinearisedEstimate") -> "LinearisedEstimate":
        """Return the sum of two values that have the same sources of error."""
        return LinearisedEstimate(self.value + other.value, self.residuals + other.residuals)


class NegativeBinomialFit(NamedTuple):
    """A negative binomial distribution of counts, in which a sample's expected count is proportional to its size."""

    mean_per_unit_size: float
    # The dispersion. A smaller k means patchier counts.
    k: float


class RegionalMean(NamedTuple):
    """A mean over regions, with one residual and one contribution for each tow."""

    value: float
    residuals: FloatArray
    # What each tow adds to the value.
    contributions: FloatArray


def fit_negative_binomial(counts: FloatArray, sizes: FloatArray) -> NegativeBinomialFit:
    """Fit the weighted model that Lo (1985) uses for larvae, by maximum likelihood."""
    if not counts.any():
        return NegativeBinomialFit(0.0, float(np.exp(MAX_LOG_K)))

    def negative_log_likelihood(log_k: float) -> float:
        k = np.exp(log_k)
        expected = _best_mean_given_k(counts, sizes, k) * sizes
        terms = gammaln(counts + k) - gammaln(k) - k * np.log1p(expected / k) - counts * np.log1p(k / expected)
        return -float(terms.sum())

    solution = minimize_scalar(
        negative_log_likelihood, bounds=(MIN_LOG_K, MAX_LOG_K), method="bounded", options={"xatol": LOG_K_TOLERANCE}
    )
    k = float(np.exp(solution.x))
    return NegativeBinomialFit(_best_mean_given_k(counts, sizes, k), k)


def _best_mean_given_k(counts: FloatArray, sizes: FloatArray, k: float) -> float:
    """Solve the likelihood equation of the mean. The weights depend on the mean, so it takes iteration."""
    mean = counts.sum() / sizes.sum()
    for _iteration in range(MAX_ITERATIONS):
        previous_mean = mean
        weights = 1 / (k + mean * sizes)
        mean = weights @ counts / (weights @ sizes)
        if abs(mean - previous_mean) < RELATIVE_TOLERANCE * mean:
            break
    return float(mean)


def regional_mean(
    counts: FloatArray,
    sizes: FloatArray,
    region_of_tow: np.ndarray,
    area_shares: Mapping[str, float],
    *,
    negative_binomial: bool,
) -> RegionalMean:
    """Return the sum over the regions of each one's area share multiplied by its mean of count per size.

    A tow whose count or size is NaN is not used. A region with no tow adds zero, so the caller sets the shares to suit.
    Within a region the tows have equal weights, or else those of the negative binomial model.
    """
    is_usable = np.isfinite(counts + sizes)
    contributions = np.zeros(len(counts))
    residuals = np.zeros(len(counts))
    for region, area_share in area_shares.items():
        in_region = is_usable & (region_of_tow == region)
        tow_count = int(in_region.sum())
        if tow_count == 0:
            continue
        if negative_binomial:
            fit = fit_negative_binomial(counts[in_region], sizes[in_region])
            weights = sizes[in_region] / (fit.k + fit.mean_per_unit_size * sizes[in_region])
        else:
            weights = np.ones(tow_count)
        tow_shares = area_share * weights / weights.sum()
        densities = counts[in_region] / sizes[in_region]
        contributions[in_region] = tow_shares * densities
        if tow_count == 1:
            # One tow shows no scatter, so its error is taken to be as large as its catch.
            residuals[in_region] = contributions[in_region]
        else:
            region_mean = contributions[in_region].sum() / area_share
            residuals[in_region] = tow_shares * (densities - region_mean) * np.sqrt(tow_count / (tow_count - 1))
    return RegionalMean(float(contributions.sum()), residuals, contributions)
