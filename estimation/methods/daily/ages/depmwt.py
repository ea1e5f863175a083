"""Biomass and females by weight class (DEPMWt), with their variances by the delta method.

With class shares p, mid-weights w and batch fecundities f, the females number P/(S·Σpf), and the biomass is that
number times Σpw/R. The shares sum to 1, and one curve gives all the fecundities, so each set has a full covariance.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.parameters import Parameter, R, S
from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_sum


@dataclass(frozen=True)
class WeightClasses:
    """The weight classes of mature females, which all regions share."""

    mid_weight_g: FloatArray
    batch_fecundity: FloatArray
    # G·C·Gᵀ, where C is the covariance of the curve's coefficients, and G has each class's derivatives by them.
    batch_covariance: FloatArray


@dataclass(frozen=True)
class RegionalFemales:
    """What one region's females by weight class are calculated from."""

    eggs_per_day: Estimate
    spawning_fraction: Estimate
    sex_ratio: Estimate
    # Each class's share of the mature females, by number.
    shares: FloatArray
    # For a simple random sample of n females, it is (diag(p) − p·pᵀ)/n.
    share_covariance: FloatArray
    # The covariances of S (first row) and R (second row) with each share. None if they are independent.
    covariance_with_shares: FloatArray | None = None
    covariance_of_s_and_r: float = 0.0

    @property
    def adult_covariance(self) -> FloatArray:
        """The covariance matrix of S, R and the shares, in that order."""
        with_shares = self.covariance_with_shares
        if with_shares is None:
            with_shares = np.zeros((2, len(self.shares)))
        of_s_and_r = np.array(
            [
                [self.spawning_fraction.variance, self.covariance_of_s_and_r],
                [self.covariance_of_s_and_r, self.sex_ratio.variance],
            ]
        )
        return np.block([[of_s_and_r, with_shares], [with_shares.T, self.share_covariance]])


class ByWeightClass(NamedTuple):
    """The sums over the regions. A class's biomass is that of its females over R, so it includes males."""

    females: Estimate
    biomass_t: Estimate
    females_by_class: list[Estimate]
    biomass_t_by_class: list[Estimate]


class _Linearised(NamedTuple):
    """One region's outputs, with their derivatives. The rows are each class's females, then each class's tonnes."""

    values: FloatArray
    by_production: FloatArray
    # The columns are S, R and the shares.
    by_adults: FloatArray
    by_batch: FloatArray


def by_weight_class(
    classes: WeightClasses,
    regions: Sequence[RegionalFemales],
    production_covariance: FloatArray | None = None,
    shared: Collection[Parameter] = (),
) -> ByWeightClass:
    """Return the mature females and the spawning biomass, in all and by weight class.

    Args:
        classes: Their weights and fecundities. Σpf must be positive in every region.
        regions: One or more regions, each with some egg production.
        production_covariance: The covariances between the regions' egg productions. Its diagonal is ignored.
        shared: Those of S and R whose one value, and so whose one error, serves every region.

    Example:
        >>> classes = WeightClasses(np.array([10.0, 30.0]), np.array([4000.0, 16000.0]), np.zeros((2, 2)))
        >>> production, s, r = Estimate.from_cv(1e12, 0.3), Estimate.from_cv(0.1, 0.4), Estimate(0.5, 0)
        >>> total = by_weight_class(classes, [RegionalFemales(production, s, r, np.full(2, 0.5), np.zeros((2, 2)))])
        >>> round(total.females.value), round(total.biomass_t.value), round(total.biomass_t.cv, 2)
        (1000000000, 40000, 0.5)
    """
    count = len(classes.mid_weight_g)
    # This adds two rows to the outputs: the sum of the females, and the sum of the tonnes.
    with_sums = np.vstack([np.eye(2 * count), np.kron(np.eye(2), np.ones(count))])
    parts = [_Linearised(*(with_sums @ array for array in _linearised(classes, region))) for region in regions]

    # Each source of error, as its variance in every output, with its degrees of freedom.
    sources: list[tuple[FloatArray, float]] = []
    for region, part in zip(regions, parts, strict=True):
        sources.append((part.by_production**2 * region.eggs_per_day.variance, region.eggs_per_day.degrees_of_freedom))
        adult_degrees = min(region.spawning_fraction.degrees_of_freedom, region.sex_ratio.degrees_of_freedom)
        sources.append((_variances(part.by_adults, region.adult_covariance), adult_degrees))
    by_batch = np.sum([part.by_batch for part in parts], axis=0)
    sources.append((_variances(by_batch, classes.batch_covariance), np.inf))

    values = np.sum([part.values for part in parts], axis=0)
    variances = np.sum([variance for variance, _degrees in sources], axis=0)
    variances += _between_regions(regions, parts, production_covariance, shared)
    corrections = [region.eggs_per_day.correction for region in regions]
    uncorrected = corrections @ np.array([part.values for part in parts])
    estimates = [
        Estimate(
            float(value),
            float(variances[row]),
            degrees_of_freedom_of_sum((variance[row], degrees) for variance, degrees in sources),
            correction=float(uncorrected[row] / value) if value else 1.0,
        )
        for row, value in enumerate(values)
    ]
    return ByWeightClass(estimates[-2], estimates[-1], estimates[:count], estimates[count:-2])


def _linearised(classes: WeightClasses, region: RegionalFemales) -> _Linearised:
    shares = region.shares
    mean_batch = shares @ classes.batch_fecundity
    females = region.eggs_per_day.value / (region.spawning_fraction.value * mean_batch)
    tonnes_per_female = classes.mid_weight_g / region.sex_ratio.value / GRAMS_PER_TONNE
    per_share = females * np.vstack([np.eye(len(shares)), np.diag(tonnes_per_female)])
    values = per_share @ shares

    is_tonnes = np.repeat([False, True], len(shares))
    by_s = -values / region.spawning_fraction.value
    by_r = -values * is_tonnes / region.sex_ratio.value
    by_shares = per_share - np.outer(values, classes.batch_fecundity) / mean_batch
    return _Linearised(
        values=values,
        by_production=values / region.eggs_per_day.value,
        by_adults=np.column_stack([by_s, by_r, by_shares]),
        by_batch=-np.outer(values, shares) / mean_batch,
    )


def _between_regions(
    regions: Sequence[RegionalFemales],
    parts: Sequence[_Linearised],
    production_covariance: FloatArray | None,
    shared: Collection[Parameter],
) -> FloatArray:
    """Return what the errors that the regions share in P, S and R add to the variance of each output."""
    is_pair = 1 - np.eye(len(regions))
    added = np.zeros(len(parts[0].values))
    if production_covariance is not None:
        by_production = np.column_stack([part.by_production for part in parts])
        added += _variances(by_production, production_covariance * is_pair)
    for column, parameter in enumerate((S, R)):
        if parameter in shared:
            by_parameter = np.column_stack([part.by_adults[:, column] for part in parts])
            added += _variances(by_parameter, regions[0].adult_covariance[column, column] * is_pair)
    return added


def _variances(derivatives: FloatArray, covariance: FloatArray) -> FloatArray:
    """Return the variance of each output, from its row of derivatives and the covariance of the inputs."""
    return ((derivatives @ covariance) * derivatives).sum(axis=1)
