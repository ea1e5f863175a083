"""From the composition of each region to the parts of the whole stock, with their errors."""

from typing import NamedTuple

import numpy as np

from estimation.methods.common.results import Quantity
from estimation.methods.daily.ages.composition import PerTonne
from estimation.methods.daily.ages.errors import ResampledStock
from estimation.methods.daily.ages.result import MeanWeight, StockPart
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity, ratio


class StockParts(NamedTuple):
    """Each group of the stock, and their sum."""

    groups: list[StockPart]
    total: StockPart


def stock_parts(stock: ResampledStock, composition: PerTonne, fish_counts: FloatArray) -> StockParts:
    """Return the groups of the stock.

    Args:
        stock: The regions' biomasses.
        composition: Its arrays have an axis of replicates, then of regions, then of groups.
        fish_counts: The fish behind each group (columns) in each trawl (rows).
    """
    numbers_per_tonne, tonnes_per_tonne, fish_counts = map(_with_sum, (*composition, fish_counts))
    # A trawl without a fish of some group still says how rare the group is.
    trawl_count = int(np.count_nonzero(fish_counts[:, -1]))
    numbers = stock.estimates(numbers_per_tonne, trawl_count)
    tonnes = stock.estimates(tonnes_per_tonne, trawl_count)

    replicate_numbers = stock.amounts(numbers_per_tonne)
    shares = ratio(replicate_numbers, replicate_numbers[:, -1:])
    weights_g = GRAMS_PER_TONNE * ratio(stock.amounts(tonnes_per_tonne), replicate_numbers)
    *groups, total = (
        StockPart(
            numbers=with_interval(numbers[group]),
            share=with_interval(stock.spread(shares[:, group], trawl_count), ceiling=1),
            biomass_t=with_interval(tonnes[group]),
            mean_weight_g=_mean_weight(stock, weights_g[:, group], fish_counts[:, group]),
            fish=int(fish_counts[:, group].sum()),
        )
        for group in range(len(numbers))
    )
    return StockParts(groups, total)


def with_interval(estimate: Estimate, ceiling: float = np.inf) -> Quantity:
    """Return an estimate with a skewed interval, because a rare group's error is far from symmetric."""
    return quantity(estimate, confidence_interval(estimate, skewed=True, ceiling=ceiling))


def _with_sum(groups: FloatArray) -> FloatArray:
    return np.concatenate([groups, groups.sum(axis=-1, keepdims=True)], axis=-1)


def _mean_weight(stock: ResampledStock, weights_g: FloatArray, fish_by_trawl: FloatArray) -> MeanWeight | None:
    trawl_count = int(np.count_nonzero(fish_by_trawl))
    if np.isnan(weights_g[0]):
        return None
    if trawl_count < 2:
        return MeanWeight(estimate=weights_g[0])
    leverages = fish_by_trawl / fish_by_trawl.sum()
    return MeanWeight(**dict(with_interval(stock.spread(weights_g, trawl_count, leverages))))
