"""Turn a region's means over trawls into those of its stock, or say why that cannot be done."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epmsite.text import listed, message_type, plural_message_type
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.trawl_values import TrawlValues
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.local.influence import biomass_ratio, leading_trawls, ratio_without_positions
from estimation.methods.daily.local.stock import LocalAdults
from estimation.methods.daily.parameters import F, Parameter, S, W
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from estimation.methods.statistics.sampling import UnitMean

# A surface needs this many trawls with a position, and this share of the weight in the mean.
MIN_PLACED_TRAWLS = 8
MIN_PLACED_SHARE = 0.5
# The shares of the egg production far from every trawl above which there is a warning, and a Check.
NOTABLE_FAR_SHARE = 0.2
MAX_FAR_SHARE = 1 / 3
# A greater change in the biomass than this gets a warning.
MAX_QUIET_CHANGE = 0.15
# That change is traced to this many trawls.
LEADING_TRAWLS = 3
# It is a Check if under this share of the change is left without their positions.
MIN_SHARE_LEFT = 0.25
# With fewer trawls than this, any three are a large part of the sample, and the interval shows the doubt.
MIN_TRAWLS_FOR_CHECK = 30
# The trawls that lie beyond the eggs are named if their positions move the biomass by more than this.
MAX_QUIET_STRAY_EFFECT = 0.03
# The tilt of the trawls' weights is at most this, on the log scale, for each standard deviation of their W.
MAX_TILT = 3.0
# The tilted trawls' W must be within this share of the stock's.
WEIGHT_TOLERANCE = 0.01
_BISECTIONS = 40

TOO_FEW_PLACED = plural_message_type(
    "adults_not_weighted_by_eggs",
    "The eggs could not weight the adults, because {count:,} of the {total:,} usable trawls has a position. That needs "
    "at least {minimum}, with half of the fish. The trawls are weighted by subsample size, so the biomass is biased if "
    "the fish elsewhere differ from those that were caught.",
    "The eggs could not weight the adults, because {count:,} of the {total:,} usable trawls have a position. That "
    "needs at least {minimum}, with half of the fish. The trawls are weighted by subsample size, so the biomass is "
    "biased if the fish elsewhere differ from those that were caught.",
)
UNPLACED = plural_message_type(
    "trawls_without_position",
    "There is no position for {count:,} trawl ({names}). Its fish count as if it lay among the other trawls.",
    "There is no position for {count:,} trawls ({names}). Their fish count as if they lay among the other trawls.",
)
FAR_FROM_TRAWLS = message_type(
    "eggs_far_from_trawls",
    "{share:.0%} of the egg production lies far from any trawl, on average {distance_km:,.0f} km from the nearest. "
    "The fish there were not sampled, and the biomass is biased if they differ in a way that the trawls do not show. "
    "Check the trawls' positions on the map, and trawl where the eggs are.",
)
SOME_FAR_FROM_TRAWLS = message_type(
    "some_eggs_far_from_trawls",
    "{share:.0%} of the egg production lies far from any trawl, on average {distance_km:,.0f} km from the nearest. "
    "The fish there are predicted from those elsewhere.",
)
LARGE_CHANGE = message_type(
    "egg_weighting_matters",
    "Weighting the adults by the eggs changes the biomass by {change:+.0%}, because the trawls' fish differ from place "
    "to place. Without the positions of the {count} trawls that add most to it ({names}), the change would be "
    "{change_without:+.0%}. It is right only if the trawls show where such fish were during the tows. If they are from "
    "another month or year, weight them by subsample size ({setting}).",
)
RESTS_ON_FEW = message_type(
    "egg_weighting_rests_on_few",
    "Weighting the adults by the eggs changes the biomass by {change:+.0%}, but that rests on only {count} of the "
    "{total:,} trawls ({names}). The other trawls do not support it. Check the positions, weights and POF readings of "
    "those few. If they cannot stand for the fish around them, weight the trawls by subsample size ({setting}).",
)
BEYOND_THE_EGGS = plural_message_type(
    "trawls_beyond_eggs",
    "{count:,} trawl ({names}) lies far from every tow that has eggs, and its position changes the biomass by "
    "{change:+.0%}. Check that position. If it is in doubt, leave it blank.",
    "{count:,} trawls ({names}) lie far from every tow that has eggs, and their positions change the biomass by "
    "{change:+.0%}. Check those positions. Leave blank any that are in doubt.",
)
BEYOND_THE_TRAWLS = message_type(
    "stock_weight_beyond_trawls",
    "The stock's female weight is {stock_g:,.4g} g, but no weighting of the trawls comes nearer than {nearest_g:,.4g} "
    "g. Any numbers at age, at length or by weight class are therefore those of fish of another size.",
)


@dataclass(frozen=True)
class EggWeighting:
    """What weighting by the eggs did in one region."""

    ground: Ground
    # Whether each trawl gave a value of a parameter that can be modelled.
    is_used: BoolArray
    # The means that the stock's have replaced, and the surfaces. They are empty and None if none could be fitted.
    trawl_means: dict[Parameter, UnitMean]
    local: LocalAdults | None
    # What each trawl's weight is multiplied by, so that the sampled fish have the stock's W.
    tilts: FloatArray


def weighted_by_eggs(
    means: Mapping[Parameter, UnitMean], by_trawl: Mapping[Parameter, TrawlValues], ground: Ground
) -> tuple[dict[Parameter, UnitMean], EggWeighting | None]:
    """Return the stock's means, and how they were found. That is None if no measured parameter can be modelled."""
    # F follows W, so neither is modelled unless both are measured.
    # A joint fit accepts an S of zero, which has no surface.
    measured = {parameter for parameter, mean in means.items() if mean.value > 0}
    groups = [group for group in ((W, F), (S,)) if measured.issuperset(group)]
    if not groups:
        return dict(means), None
    is_used = np.any([means[group[0]].shares > 0 for group in groups], axis=0)
    tilts = np.ones(len(is_used))
    if not all(_has_enough_positions(means[group[0]], ground) for group in groups):
        return dict(means), EggWeighting(ground, is_used, trawl_means={}, local=None, tilts=tilts)

    trawl_means = {parameter: means[parameter] for group in groups for parameter in group}
    local = LocalAdults.fitted(ground, {parameter: by_trawl[parameter] for parameter in trawl_means})
    stock = local.stock_means(means, by_trawl[F].values if F in trawl_means else None)
    if W in stock:
        tilts = _tilts(by_trawl[W].values, means[W], stock[W].value)
        for parameter in (W, F):
            shares = stock[parameter].shares * tilts
            stock[parameter] = replace(stock[parameter], shares=shares / shares.sum())
    return dict(means) | stock, EggWeighting(ground, is_used, trawl_means, local, tilts)


def warn_of_egg_weighting(
    weighting: EggWeighting,
    means: Mapping[Parameter, UnitMean],
    trawls: pd.DataFrame,
    region: str,
    warning_log: WarningLog,
) -> None:
    """Warn of the trawls that have no position, and of the eggs and the fish that no trawl stands for."""
    is_placed = weighting.is_used & weighting.ground.is_placed
    if weighting.local is None:
        total = int(weighting.is_used.sum())
        warning_log.warn(TOO_FEW_PLACED(count=int(is_placed.sum()), total=total, minimum=MIN_PLACED_TRAWLS), region)
    else:
        warning_log.warn_about(UNPLACED, trawls.trawl[weighting.is_used & ~is_placed])
    if is_placed.any():
        share, distance_km = weighting.ground.far_from(is_placed)
        if share > MAX_FAR_SHARE:
            warning_log.warn(FAR_FROM_TRAWLS(share=share, distance_km=distance_km), region)
        elif share > NOTABLE_FAR_SHARE:
            warning_log.warn(SOME_FAR_FROM_TRAWLS(share=share, distance_km=distance_km), region)
    if weighting.local:
        _warn_of_large_change(weighting.local, is_placed, trawls, region, warning_log)
        _warn_of_strays(weighting.local, is_placed, trawls, region, warning_log)
    if weighting.local and W in weighting.local.gradients:
        nearest_g = float(means[W].shares @ weighting.local.gradients[W].values)
        if abs(nearest_g / means[W].value - 1) > WEIGHT_TOLERANCE:
            warning_log.warn(BEYOND_THE_TRAWLS(stock_g=means[W].value, nearest_g=nearest_g), region)


def _warn_of_large_change(
    local: LocalAdults, is_placed: BoolArray, trawls: pd.DataFrame, region: str, warning_log: WarningLog
) -> None:
    change = biomass_ratio(local) - 1
    if abs(change) <= MAX_QUIET_CHANGE:
        return
    is_leading = leading_trawls(local, LEADING_TRAWLS)
    change_without = ratio_without_positions(local, is_leading) - 1
    values = {
        "change": change,
        "count": LEADING_TRAWLS,
        "names": listed(list(trawls.trawl[is_leading])),
        "setting": setting_name("trawl_weighting"),
    }
    warning_log.warn(LARGE_CHANGE(change_without=change_without, **values), region)
    total = int(is_placed.sum())
    if total >= MIN_TRAWLS_FOR_CHECK and change_without / change < MIN_SHARE_LEFT:
        warning_log.warn(RESTS_ON_FEW(total=total, **values), region)


def _warn_of_strays(
    local: LocalAdults, is_placed: BoolArray, trawls: pd.DataFrame, region: str, warning_log: WarningLog
) -> None:
    is_stray = is_placed & local.ground.is_beyond_eggs()
    others = local.ground.is_placed & ~is_stray
    if not is_stray.any() or not all(gradient.shares[others].any() for gradient in local.gradients.values()):
        return
    change = biomass_ratio(local) / ratio_without_positions(local, is_stray) - 1
    if abs(change) > MAX_QUIET_STRAY_EFFECT:
        names = list(trawls.trawl[is_stray])
        warning_log.warn(BEYOND_THE_EGGS(count=len(names), names=listed(names), change=change), region)


def _has_enough_positions(mean: UnitMean, ground: Ground) -> bool:
    placed_shares = mean.shares[ground.is_placed]
    return bool(np.count_nonzero(placed_shares) >= MIN_PLACED_TRAWLS and placed_shares.sum() >= MIN_PLACED_SHARE)


def _tilts(weights_g: FloatArray, mean: UnitMean, stock_g: float) -> FloatArray:
    """Return the factors exp(λ·W) that bring the trawls' mean W to the stock's. No other factors change less."""
    deviations_g = np.where(mean.shares > 0, weights_g - mean.value, 0)
    spread_g = np.sqrt(mean.shares @ deviations_g**2)
    if not spread_g:
        return np.ones(len(weights_g))
    low = -MAX_TILT
    high = MAX_TILT
    for _ in range(_BISECTIONS):
        tilt = (low + high) / 2
        tilts = np.exp(tilt * deviations_g / spread_g)
        is_too_light = np.average(deviations_g, weights=mean.shares * tilts) < stock_g - mean.value
        low, high = (tilt, high) if is_too_light else (low, tilt)
    return tilts / (mean.shares @ tilts)
