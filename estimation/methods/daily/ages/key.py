"""The age-length key, which shares the numbers and the weight of each length class among the ages."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.daily.ages.classes import sums_by
from estimation.methods.daily.ages.composition import PerTonne
from estimation.methods.daily.ages.sample import ClassedSample
from estimation.methods.statistics.estimates import BoolArray, FloatArray, ratio

# The limit of replicates times cells of the key in one pass, which bounds the memory.
MAX_CELLS_PER_PASS = 500_000


@dataclass(frozen=True)
class AgeLengthKey:
    """The aged fish. The axes of `numbers` and `grams` are the trawls, the length classes and the ages."""

    length_classes: FloatArray
    ages: FloatArray
    numbers: FloatArray
    # The older fish of a class are the heavier ones, so its weight is shared by their weight and not by their number.
    grams: FloatArray

    @classmethod
    def of(cls, lengths: ClassedSample, is_aged: BoolArray, *, is_raised: bool) -> "AgeLengthKey":
        """Return the key of these aged fish, with every length class that they or the measured fish have.

        If it is raised, an aged fish counts for all the measured fish of its class in its trawl, and not as one.
        """
        fish = lengths.fish
        length_classes = np.union1d(lengths.classes, fish.length_class[is_aged])
        ages, age_index = np.unique(fish.age_years[is_aged], return_inverse=True)
        rows = fish.trawl_row[is_aged]
        length_index = np.searchsorted(length_classes, fish.length_class[is_aged])
        counts = fish.maturity[is_aged]
        if is_raised:
            measured = lengths.catches(length_classes).numbers
            factors = ratio(measured, sums_by(rows, length_index, counts, measured.shape))[rows, length_index]
            # A fish whose trawl has no random fish of its class counts as one average measured fish.
            counts = counts * np.where(factors > 0, factors, measured.sum() / lengths.is_used.sum())

        cells = length_index * len(ages) + age_index
        shape = (len(fish.trawls), len(length_classes), len(ages))
        numbers, grams = (
            sums_by(rows, cells, amounts, (shape[0], shape[1] * shape[2])).reshape(shape)
            for amounts in (counts, counts * fish.weight_g[is_aged])
        )
        return cls(length_classes, ages, numbers, grams)

    @property
    def has_aged_fish(self) -> BoolArray:
        """Whether each length class has an aged fish anywhere in the cruise."""
        return self.numbers.sum(axis=(0, 2)) > 0

    def at_age(self, at_length: PerTonne, times_drawn: FloatArray, in_region: BoolArray) -> PerTonne:
        """Share a region's composition among the ages, in each replicate by the aged fish of the trawls drawn."""
        pass_size = max(MAX_CELLS_PER_PASS // self.numbers[0].size, 1)
        passes = [slice(start, start + pass_size) for start in range(0, len(times_drawn), pass_size)]

        def shared(amounts: FloatArray, aged: FloatArray) -> FloatArray:
            parts = [amounts[rows, None, :] @ self._shares(aged, times_drawn[rows], in_region) for rows in passes]
            return np.concatenate(parts)[:, 0]

        return PerTonne(shared(at_length.numbers, self.numbers), shared(at_length.tonnes, self.grams))

    def _shares(self, aged: FloatArray, times_drawn: FloatArray, in_region: BoolArray) -> FloatArray:
        """Return each age's share of each length class: in the region, or else in the cruise, or else next to it."""
        sums = np.tensordot(times_drawn, aged, axes=1)
        if not in_region.all():
            # A key holds only for the stock that it was made from, and regions differ in their ages.
            own = np.tensordot(times_drawn * in_region, aged, axes=1)
            sums = np.where(own.sum(axis=2, keepdims=True) > 0, own, sums)
        self._fill_from_nearest(sums)
        return ratio(sums, sums.sum(axis=2, keepdims=True))

    def _fill_from_nearest(self, sums: FloatArray) -> None:
        """Give each empty length class the aged fish of the nearest class that has some, or of both if two are."""
        has_fish = sums.sum(axis=2) > 0
        replicates, empty = np.nonzero(~has_fish)
        distances = np.abs(self.length_classes[empty, None] - self.length_classes)
        distances = np.where(has_fish[replicates], distances, np.inf)
        nearest_below = distances.argmin(axis=1)
        nearest_above = distances.shape[1] - 1 - distances[:, ::-1].argmin(axis=1)
        # If one class is nearest, it is counted twice, which leaves its shares as they are.
        sums[replicates, empty] = sums[replicates, nearest_below] + sums[replicates, nearest_above]
