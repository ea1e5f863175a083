"""What a tonne of each region's spawning stock is made of, by the fish's own classes or through an age-length key.

`times_drawn` has a row for each bootstrap replicate and a column for each trawl. It says how often the trawl counts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.methods.daily.adults.samples import ratio
from estimation.methods.daily.ages.classes import sums_by
from estimation.methods.daily.ages.spawners import Spawners
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.statistics.estimates import BoolArray, FloatArray

# The limit of replicates times cells of the key in one pass, which bounds the memory.
MAX_CELLS_PER_PASS = 500_000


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


@dataclass(frozen=True)
class AgeLengthKey:
    """The aged fish of each trawl, length class and age (the three axes of `counts`)."""

    length_classes: FloatArray
    counts: FloatArray

    @classmethod
    def of(cls, fish: Spawners, is_aged: BoolArray, length_classes: FloatArray, ages: FloatArray) -> "AgeLengthKey":
        """Count the aged fish into these length classes and ages, which are sorted and include all of theirs."""
        length_index = np.searchsorted(length_classes, fish.length_class[is_aged])
        cells = length_index * len(ages) + np.searchsorted(ages, fish.age_years[is_aged])
        shape = (len(fish.trawls), len(length_classes) * len(ages))
        counts = sums_by(fish.trawl_row[is_aged], cells, fish.maturity[is_aged], shape)
        return cls(length_classes, counts.reshape(len(fish.trawls), len(length_classes), len(ages)))

    @property
    def has_aged_fish(self) -> BoolArray:
        """Whether each length class has an aged fish anywhere in the cruise."""
        return self.counts.sum(axis=(0, 2)) > 0

    def at_age(self, at_length: PerTonne, times_drawn: FloatArray, in_region: BoolArray) -> PerTonne:
        """Share each length class's numbers and tonnes among the ages, by the aged fish of the trawls drawn."""
        pass_size = max(MAX_CELLS_PER_PASS // self.counts[0].size, 1)
        both = np.stack(at_length, axis=1)
        passes = [
            both[start : start + pass_size] @ self._shares(times_drawn[start : start + pass_size], in_region)
            for start in range(0, len(times_drawn), pass_size)
        ]
        at_age = np.concatenate(passes)
        return PerTonne(at_age[:, 0], at_age[:, 1])

    def _shares(self, times_drawn: FloatArray, in_region: BoolArray) -> FloatArray:
        """Return each age's share of each length class: in the region, or else the cruise, or else next to it."""
        counts = np.tensordot(times_drawn, self.counts, axes=1)
        if not in_region.all():
            # A key holds only for the stock that it was made from, and regions differ in their ages.
            own = np.tensordot(times_drawn * in_region, self.counts, axes=1)
            counts = np.where(own.sum(axis=2, keepdims=True) > 0, own, counts)
        counts = self._filled_from_nearest(counts)
        return ratio(counts, counts.sum(axis=2, keepdims=True))

    def _filled_from_nearest(self, counts: FloatArray) -> FloatArray:
        """Give each empty length class the aged fish of the nearest class that has some, or of both if two are."""
        has_fish = counts.sum(axis=2) > 0
        replicates, empty = np.nonzero(~has_fish)
        distances = np.abs(self.length_classes[empty, None] - self.length_classes)
        distances = np.where(has_fish[replicates], distances, np.inf)
        nearest_below = distances.argmin(axis=1)
        nearest_above = distances.shape[1] - 1 - distances[:, ::-1].argmin(axis=1)
        # If one class is nearest, it is counted twice, which leaves its shares as they are.
        counts[replicates, empty] = counts[replicates, nearest_below] + counts[replicates, nearest_above]
        return counts
