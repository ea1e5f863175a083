"""Spawning biomass, B = P·W/(R·F·S), with its variance and bias (Parker 1985)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.methods.daily.parameters import D, F, P, R, S, W
from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_sum, sum_of

COVARIANCES = "covariances"
GRAMS_PER_TONNE = 1e6
Covariances = Mapping[tuple[str, str], float]

_POWER = {P: 1, W: 1, F: -1, S: -1, R: -1, D: -1}


@dataclass(frozen=True)
class Biomass:
    estimate: Estimate
    bias_t: float
    # What each parameter, and the covariances together, add to the variance.
    variance_parts: dict[str, float]

    @property
    def tonnes(self) -> float:
        return self.estimate.value

    @property
    def variance_shares(self) -> dict[str, float] | None:
        variance = self.estimate.variance
        return {name: part / variance for name, part in self.variance_parts.items()} if variance > 0 else None


NO_BIOMASS = Biomass(Estimate(0.0, 0.0), 0.0, {})


def _relative_variances(parameters: Mapping[str, Estimate], covariances: Covariances) -> dict[str, float]:
    together = sum(
        _POWER[a] * _POWER[b] * covariance / (parameters[a].value * parameters[b].value)
        for (a, b), covariance in covariances.items()
    )
    return {name: estimate.cv**2 for name, estimate in parameters.items()} | {COVARIANCES: 2 * together}


def daily_fecundity(adults: Mapping[str, Estimate], covariances: Covariances) -> Estimate:
    """R·F·S/W, in eggs per gram of mature fish per day. The four share their trawls, and so their freedom."""
    value = math.prod(estimate.value ** -_POWER[name] for name, estimate in adults.items())
    cv2 = max(sum(_relative_variances(adults, covariances).values()), 0)
    return Estimate(value, value**2 * cv2, min(estimate.degrees_of_freedom for estimate in adults.values()))


def spawning_biomass(parameters: Mapping[str, Estimate], covariances: Covariances | None = None) -> Biomass:
    """Eqs. 5 and 7–9, from P with either W, F, S and R, or D. The printed Eq. 9 lacks CV(R)², which is included."""
    eggs = parameters[P]
    per_g = daily_fecundity({name: value for name, value in parameters.items() if name != P}, covariances or {})
    tonnes = eggs.value / per_g.value / GRAMS_PER_TONNE
    cv2 = _relative_variances(parameters, covariances or {})
    degrees_of_freedom = degrees_of_freedom_of_sum((part.cv**2, part.degrees_of_freedom) for part in (eggs, per_g))
    return Biomass(
        Estimate(tonnes, tonnes**2 * sum(cv2.values()), degrees_of_freedom, eggs.correction),
        bias_t=tonnes * (sum(cv2[name] for name in parameters if _POWER[name] < 0) + cv2[COVARIANCES] / 2),
        variance_parts={name: tonnes**2 * part for name, part in cv2.items()},
    )


def total_biomass(regions: Sequence[Biomass], shared: Mapping[str, FloatArray] | None = None) -> Biomass:
    """The sum over regions. `shared` holds, for a parameter, its relative covariances between regions."""
    tonnes = np.array([region.tonnes for region in regions])
    names = dict.fromkeys(name for region in regions for name in region.variance_parts)
    parts = {name: sum(region.variance_parts.get(name, 0.0) for region in regions) for name in names}
    for name, covariance in (shared or {}).items():
        parts[name] += float(tonnes @ (covariance - np.diag(np.diag(covariance))) @ tonnes)
    total = sum_of([region.estimate for region in regions], sum(parts.values()))
    return Biomass(total, sum(region.bias_t for region in regions), parts)
