"""The errors of the numbers at age and at length.

Whole trawls are drawn with replacement within their regions, with their lengths and their ages, so a replicate has the
error of the trawls and that of the key. Its biomass moves with the adult parameters of the trawls that it drew. The
rest of the biomass's variance is independent of the trawls, and is added by the law of total variance. So the groups
together have the very variance that the result states for the biomass, and no egg is fitted again.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.parameters import W
from estimation.methods.statistics.estimates import (
    Estimate,
    FloatArray,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
)

REPLICATES = 1000
# Keeps these draws apart from those of the bootstrap of the biomass, which has the same seed.
_STREAM = 1


@dataclass(frozen=True)
class ResampledStock:
    """The biomass of each region that has any. The first row of each array is the survey, and the others replicates."""

    regions: list[str]
    # A column for each trawl.
    times_drawn: FloatArray
    # A column for each region.
    tonnes: FloatArray
    # The covariance of the regions' biomasses that does not come from the trawls.
    other_covariance: FloatArray
    total: Estimate

    def amounts(self, per_tonne: FloatArray) -> FloatArray:
        """Return the sum over the regions. `per_tonne` has an axis of replicates, then of regions, then of groups."""
        return np.einsum("br,brg->bg", self.tonnes, per_tonne)

    def spread(self, values: FloatArray, trawl_count: int, leverages: FloatArray | None = None) -> Estimate:
        """Return the survey's value with the variance of the replicates that have one.

        Args:
            values: That of the survey, and then those of the replicates.
            trawl_count: The number of trawls that it rests on.
            leverages: For the mean of a group, each trawl's share of its fish. All are below 1.
        """
        has_value = np.isfinite(values[1:])
        replicates = values[1:][has_value]
        # If a few trawls make most of the variance, as they do for a rare age, the variance is itself poorly known.
        trawl_effects = (replicates - replicates.mean()) @ self.times_drawn[1:][has_value]
        degrees_of_freedom = min(degrees_of_freedom_of_residuals(trawl_effects), trawl_count - 1)
        variance = float(replicates.var(ddof=1))
        if leverages is not None:
            variance *= _leverage_factor(trawl_effects, leverages)
        return Estimate(float(values[0]), variance, max(degrees_of_freedom, 1))

    def estimates(self, per_tonne: FloatArray, trawl_count: int) -> list[Estimate]:
        """Return each group's amount in the whole stock, with all its errors."""
        amounts = self.amounts(per_tonne)
        complete = per_tonne[np.isfinite(amounts).all(axis=1)]
        other_variances = (complete * (self.other_covariance @ complete)).sum(axis=1).mean(axis=0)
        estimates = []
        for values, other_variance in zip(amounts.T, other_variances, strict=True):
            own = self.spread(values, trawl_count)
            parts = [(own.variance, own.degrees_of_freedom), (other_variance, self.total.degrees_of_freedom)]
            variance = own.variance + other_variance
            estimates.append(Estimate(own.value, variance, degrees_of_freedom_of_sum(parts), self.total.correction))
        return estimates


def resampled_stock(
    analysis: Analysis, trawls: pd.DataFrame, biomasses: Mapping[str, Estimate], total: Estimate
) -> ResampledStock:
    """Draw the replicates.

    Args:
        analysis: It gives the seed, and each trawl's effect on the adult parameters.
        trawls: Those that lie in a region, with its name.
        biomasses: The biomass of each region that has any, with the variance that the result states.
        total: The same for their sum.
    """
    random = np.random.default_rng([analysis.settings.seed, _STREAM])
    times_drawn = np.ones((REPLICATES + 1, len(trawls)))
    for rows in trawls.groupby("region").indices.values():
        count = len(rows)
        if count > 1:
            # Drawing n − 1 of n removes the bootstrap's bias in the variance.
            draws = random.multinomial(count - 1, np.full(count, 1 / count), REPLICATES)
            times_drawn[1:, rows] = draws * count / (count - 1)

    tonnes = np.empty((REPLICATES + 1, len(biomasses)))
    for column, (name, biomass) in enumerate(biomasses.items()):
        in_region = (trawls.region == name).to_numpy()
        changes = (times_drawn[:, in_region] - 1) @ _trawl_effects(analysis, name, int(in_region.sum()))
        tonnes[:, column] = biomass.value * (1 + changes)

    variances = np.array([biomass.variance for biomass in biomasses.values()])
    other_sds = np.sqrt(np.maximum(variances - tonnes[1:].var(axis=0, ddof=1), 0))
    other_covariance = _covariance(other_sds, between_regions=total.variance - variances.sum())
    return ResampledStock(list(biomasses), times_drawn, tonnes, other_covariance, total)


def _leverage_factor(trawl_effects: FloatArray, leverages: FloatArray) -> float:
    """Return the factor by which the replicates understate the variance of a mean that a few trawls dominate.

    Such a trawl draws the mean toward itself, which hides its own deviation. Each effect is therefore divided by
    1 − leverage, as in a jackknife. The factor is 1 if all trawls count alike, since the draws allow for that case.
    """
    squares = trawl_effects**2
    if not squares.any():
        return 1.0
    return max(float(squares @ ((1 - leverages.mean()) / (1 - leverages)) ** 2 / squares.sum()), 1.0)


def _trawl_effects(analysis: Analysis, region: str, trawl_count: int) -> FloatArray:
    """Return the relative change in a region's biomass if each of its trawls counted once more."""
    effects = np.zeros(trawl_count)
    adults = analysis.parameters[region]
    for parameter, mean in adults.means.items():
        used = adults.estimate(parameter) or mean
        exponent = 1 if parameter == W else -1
        effects += exponent * adults.slope(parameter) * mean.residuals / used.value * math.sqrt(1 - 1 / trawl_count)
    return effects


def _covariance(sds: FloatArray, between_regions: float) -> FloatArray:
    """Return the matrix with these standard deviations and one correlation, whose other cells have this sum."""
    products = np.outer(sds, sds)
    own = np.diag(sds**2)
    if np.count_nonzero(sds) < 2:
        return own
    correlation = np.clip(between_regions / (products - own).sum(), -1 / (len(sds) - 1), 1)
    return own + correlation * (products - own)
