"""Spawning biomass, B = P·W/(R·F·S), with its variance and bias by the delta method (Parker 1985)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Final, TypeAlias

import numpy as np

from estimation.methods.daily.parameters import D, F, P, Parameter, R, S, VarianceSource, W
from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_sum, sum_of

# The key of the part of the variance that all the covariances add together.
COVARIANCES: Final = "covariances"
GRAMS_PER_TONNE = 1e6

Covariances: TypeAlias = Mapping[tuple[Parameter, Parameter], float]

# The power to which each parameter is raised in the formula for biomass.
_EXPONENTS = {P: 1, W: 1, F: -1, S: -1, R: -1, D: -1}


@dataclass(frozen=True)
class Biomass:
    """A spawning biomass in tonnes, with its bias and the sources of its variance."""

    estimate: Estimate
    bias_t: float
    # What each parameter, and the covariances together, add to the variance.
    variance_parts: dict[VarianceSource, float]

    @property
    def tonnes(self) -> float:
        """The estimated biomass."""
        return self.estimate.value

    @property
    def variance_shares(self) -> dict[VarianceSource, float] | None:
        """Each source's share of the variance, or None if there is no variance."""
        variance = self.estimate.variance
        if not variance > 0:
            return None
        return {source: part / variance for source, part in self.variance_parts.items()}


# The biomass of a region that has no eggs.
ZERO_BIOMASS = Biomass(Estimate(0.0, 0.0), bias_t=0.0, variance_parts={})


def daily_fecundity(adults: Mapping[Parameter, Estimate], covariances: Covariances) -> Estimate:
    """Return R·F·S/W, in eggs per gram of mature fish per day."""
    value = math.prod(estimate.value ** -_EXPONENTS[parameter] for parameter, estimate in adults.items())
    squared_cv = max(sum(_squared_cv_parts(adults, covariances).values()), 0)
    # The parameters come from the same trawls, so their degrees of freedom do not add up.
    degrees_of_freedom = min(estimate.degrees_of_freedom for estimate in adults.values())
    return Estimate(value, value**2 * squared_cv, degrees_of_freedom)


def spawning_biomass(parameters: Mapping[Parameter, Estimate], covariances: Covariances | None = None) -> Biomass:
    """Return the biomass by Eqs. 5 and 7–9 of Parker (1985). The printed Eq. 9 lacks CV(R)², which is included here.

    Args:
        parameters: P, with either W, F, S and R, or D.
        covariances: Those between the adult parameters, each pair once. A pair that is absent has none.

    Example:
        >>> biomass = spawning_biomass({P: Estimate.from_cv(3e12, 0.3), D: Estimate.from_cv(30, 0.4)})
        >>> round(biomass.tonnes), round(biomass.estimate.cv, 2)
        (100000, 0.5)
    """
    covariances = covariances or {}
    adults = dict(parameters)
    eggs_per_day = adults.pop(P)
    eggs_per_g = daily_fecundity(adults, covariances)
    tonnes = eggs_per_day.value / eggs_per_g.value / GRAMS_PER_TONNE

    squared_cvs = _squared_cv_parts(parameters, covariances)
    degrees_of_freedom = degrees_of_freedom_of_sum(
        (factor.cv**2, factor.degrees_of_freedom) for factor in (eggs_per_day, eggs_per_g)
    )
    # Only the divisors and the covariances bias a ratio.
    divisors = [parameter for parameter in parameters if _EXPONENTS[parameter] < 0]
    relative_bias = sum(squared_cvs[parameter] for parameter in divisors) + squared_cvs[COVARIANCES] / 2
    return Biomass(
        Estimate(tonnes, tonnes**2 * sum(squared_cvs.values()), degrees_of_freedom, eggs_per_day.correction),
        bias_t=tonnes * relative_bias,
        variance_parts={source: tonnes**2 * part for source, part in squared_cvs.items()},
    )


def _squared_cv_parts(
    parameters: Mapping[Parameter, Estimate], covariances: Covariances
) -> dict[VarianceSource, float]:
    """Return the terms whose sum is the squared CV of a product of these parameters, each raised to its exponent."""
    parts: dict[VarianceSource, float] = {parameter: estimate.cv**2 for parameter, estimate in parameters.items()}
    relative_covariance = 0.0
    for (first, second), covariance in covariances.items():
        sign = _EXPONENTS[first] * _EXPONENTS[second]
        relative_covariance += sign * covariance / (parameters[first].value * parameters[second].value)
    parts[COVARIANCES] = 2 * relative_covariance
    return parts


def total_biomass(regions: Sequence[Biomass], shared: Mapping[VarianceSource, FloatArray] | None = None) -> Biomass:
    """Return the sum of the regions' biomasses.

    Args:
        regions: The biomass of each region.
        shared: For each source of error that the regions share, the matrix of the covariances that it causes between
            their biomasses, relative to those biomasses. Its diagonal is ignored, because each region has its own.
    """
    variance_parts: dict[VarianceSource, float] = {}
    for region in regions:
        for source, part in region.variance_parts.items():
            variance_parts[source] = variance_parts.get(source, 0.0) + part

    tonnes = np.array([region.tonnes for region in regions])
    for source, relative_covariance in (shared or {}).items():
        between_regions = relative_covariance - np.diag(np.diag(relative_covariance))
        variance_parts[source] += float(tonnes @ between_regions @ tonnes)
    total = sum_of([region.estimate for region in regions], sum(variance_parts.values()))
    return Biomass(total, bias_t=sum(region.bias_t for region in regions), variance_parts=variance_parts)
