"""Which trawls' positions decide what weighting by the eggs does to the biomass."""

from dataclasses import replace

import numpy as np

from estimation.methods.daily.local.stock import LocalAdults
from estimation.methods.daily.parameters import F, S, W
from estimation.methods.statistics.estimates import BoolArray


def biomass_ratio(local: LocalAdults) -> float:
    """Return the biomass that these surfaces give, over that of the trawls' own means."""
    factors = local.factors(local.at_tows())
    return float(factors[W] / (factors[F] * factors[S]))


def ratio_without_positions(local: LocalAdults, is_blanked: BoolArray) -> float:
    """Return what `biomass_ratio` would be if these trawls had no position."""
    trawl_xy_km = np.where(is_blanked[:, None], np.nan, local.ground.trawl_xy_km)
    return biomass_ratio(LocalAdults.fitted(replace(local.ground, trawl_xy_km=trawl_xy_km), local.by_trawl))


def leading_trawls(local: LocalAdults, count: int) -> BoolArray:
    """Return which trawls add most to the change in the biomass, in its own direction and to first order."""
    effects = np.zeros(len(local.ground.trawl_xy_km))
    for source, gradient in local.gradients.items():
        slopes = local.slopes(source)
        deviations = gradient.values / (gradient.shares @ gradient.values) - 1
        effects += ((slopes[W] - slopes[F] - slopes[S]) @ gradient.surface.smoother) * deviations
    direction = np.sign(biomass_ratio(local) - 1)
    order = np.argsort(np.where(local.ground.is_placed, -direction * effects, np.inf), kind="stable")
    return np.isin(np.arange(len(effects)), order[:count])
