"""Which trawls' positions decide what weighting by the eggs does to the biomass."""

from dataclasses import replace

import numpy as np

from estimation.methods.daily.local.stock import LocalAdults
from estimation.methods.daily.parameters import F, S, W
from estimation.methods.statistics.estimates import BoolArray, FloatArray

# Keeps the effect of a trawl that the surface passes through finite.
MAX_LEVERAGE = 0.999


def biomass_ratio(local: LocalAdults) -> float:
    """Return the biomass that these surfaces give, over that of the trawls' own means."""
    factors = local.factors(local.at_tows())
    return float(factors[W] / (factors[F] * factors[S]))


def ratio_without_positions(local: LocalAdults, is_blanked: BoolArray) -> float:
    """Return what `biomass_ratio` would be if these trawls had no position."""
    return biomass_ratio(_without_positions(local, is_blanked))


def leading_trawls(local: LocalAdults, count: int) -> BoolArray:
    """Return which trawls add most to the change in the biomass, in its own direction.

    They are taken one at a time, and the surfaces are fitted again, because neighbours hide each other's effect.
    """
    direction = np.sign(biomass_ratio(local) - 1)
    is_leading = np.zeros(len(local.ground.trawl_xy_km), dtype=bool)
    for _ in range(count):
        rest = _without_positions(local, is_leading) if is_leading.any() else local
        is_used = np.any([gradient.shares > 0 for gradient in rest.gradients.values()], axis=0)
        scores = np.where(is_used & rest.ground.is_placed, direction * _ratios_without_each(rest), np.inf)
        is_leading[np.argmin(scores)] = True
    return is_leading


def _without_positions(local: LocalAdults, is_blanked: BoolArray) -> LocalAdults:
    trawl_xy_km = np.where(is_blanked[:, None], np.nan, local.ground.trawl_xy_km)
    return LocalAdults.fitted(replace(local.ground, trawl_xy_km=trawl_xy_km), local.by_trawl)


def _ratios_without_each(local: LocalAdults) -> FloatArray:
    """Return `biomass_ratio` with each trawl in turn left out of the surfaces, under the same priors."""
    coefficients = {}
    for parameter, gradient in local.gradients.items():
        surface = gradient.surface
        fitted = (gradient.trawl_features - gradient.shares @ gradient.trawl_features) @ surface.coefficients
        residuals = gradient.values / (gradient.shares @ gradient.values) - 1 - fitted
        pulls = surface.smoother * residuals / (1 - np.minimum(surface.leverages, MAX_LEVERAGE))
        coefficients[parameter] = surface.coefficients - pulls.T
    factors = local.factors(local.at_tows(coefficients))
    return factors[W] / (factors[F] * factors[S])
