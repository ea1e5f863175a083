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
from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_sum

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

    def estimates(self, per_tonne: FloatArray, trawl_counts: FloatArray) -> list[Estimate]:
        """Return each group's amount in the whole stock. `trawl_counts` says how many trawls each group rests on."""
        amounts = self.amounts(per_tonne)
        is_complete = np.isfinite(amounts).all(axis=1)
        from_trawls = amounts[1:][is_complete[1:]].var(axis=0, ddof=1)
        complete = per_tonne[is_complete]
        from_others = (complete * (self.other_covariance @ complete)).sum(axis=1).mean(axis=0)
        estimates = []
        for value, of_trawls, of_others, count in zip(amounts[0], from_trawls, from_others, trawl_counts, strict=True):
            parts = [(of_trawls, max(count - 1, 1)), (of_others, self.total.degrees_of_freedom)]
            estimates.append(
                Estimate(value, of_trawls + of_others, degrees_of_freedom_of_sum(parts), self.total.correction)
            )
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


def _trawl_effects(analysis: Analysis, region: str, trawl_count: int) -> FloatArray:
    """Return the relative change in a region's biomass if each of its trawls counted once more."""
    effects = np.zeros(trawl_count)
    for parameter, mean in analysis.parameters[region].means.items():
        exponent = 1 if parameter == W else -1
        effects += exponent * mean.residuals / mean.value * math.sqrt(1 - 1 / trawl_count)
    return effects


def _covariance(sds: FloatArray, between_regions: float) -> FloatArray:
    """Return the matrix with these standard deviations and one correlation, whose other cells have this sum."""
    products = np.outer(sds, sds)
    own = np.diag(sds**2)
    if np.count_nonzero(sds) < 2:
        return own
    correlation = np.clip(between_regions / (products - own).sum(), -1 / (len(sds) - 1), 1)
    return own + correlation * (products - own)
