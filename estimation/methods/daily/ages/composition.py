"""What a tonne of each region's spawning stock is made of, by the classes of the sampled fish.

`times_drawn` has a row for each bootstrap replicate and a column for each trawl. It says how often the trawl counts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.methods.daily.ages.classes import sums_by
from estimation.methods.daily.ages.spawners import Spawners
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.statistics.estimates import BoolArray, FloatArray, ratio


class PerTonne(NamedTuple):
    """The fish and the tonnes of each class (the last axis) in one tonne of the stock."""

    numbers: FloatArray
    tonnes: FloatArray


@dataclass(frozen=True)
class TrawlCatches:
    """The raised numbers and grams of each class (columns) in each trawl (rows)."""

    numbers: FloatArray
    grams: FloatArray

    @classmethod
    def of(cls, fish: Spawners, is_used: BoolArray, class_of_fish: FloatArray, classes: FloatArray) -> "TrawlCatches":
        """Sum the used fish into these classes, which are sorted and include those of all the used fish."""
        factors = fish.raising_factors(is_used)[is_used]
        rows = fish.trawl_row[is_used]
        columns = np.searchsorted(classes, class_of_fish[is_used])
        shape = (len(fish.trawls), len(classes))
        grams = factors * fish.weight_g[is_used]
        return cls(sums_by(rows, columns, factors, shape), sums_by(rows, columns, grams, shape))

    def per_tonne(self, times_drawn: FloatArray) -> PerTonne:
        """Return the composition of the trawls drawn. It is NaN in a replicate that drew no fish."""
        grams = times_drawn @ self.grams
        total_g = grams.sum(axis=1, keepdims=True)
        return PerTonne(GRAMS_PER_TONNE * ratio(times_drawn @ self.numbers, total_g), ratio(grams, total_g))
