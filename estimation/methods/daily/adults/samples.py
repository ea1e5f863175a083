"""Sums over the fish of each trawl. An array over fish or trawls may have a leading axis of bootstrap replicates."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray, ratio


class TrawlSamples:
    """Sums and means, by trawl, over the fish that were sampled at random from some trawls.

    An array over fish always covers all of `fish`, including those of other trawls.
    """

    def __init__(self, trawls: pd.DataFrame, fish: pd.DataFrame) -> None:
        self.trawls = trawls
        self.fish = fish
        trawl_row = pd.Index(trawls.trawl).get_indexer(fish.trawl)
        self.is_sampled = fish.random.to_numpy() & (trawl_row >= 0)
        fish_rows = np.flatnonzero(self.is_sampled)
        # It has a 1 where the trawl of that row has the fish of that column in its sample.
        self._membership = csr_array(
            (np.ones(len(fish_rows)), (trawl_row[fish_rows], fish_rows)), shape=(len(trawls), len(fish))
        )

    def total(self, is_included: ArrayLike, values: ArrayLike = 1.0) -> FloatArray:
        """Return each trawl's sum of the values of the included fish. Without values, it counts those fish."""
        return (self._membership @ np.where(is_included, values, 0.0).T).T

    def mean(self, is_included: ArrayLike, values: ArrayLike) -> FloatArray:
        """Return each trawl's mean of the values of the included fish. It is NaN for a trawl that has none."""
        return ratio(self.total(is_included, values), self.total(is_included))

    def is_large_enough(self, settings: Settings) -> BoolArray:
        """Return whether each trawl has the least number of mature fish that the settings ask for."""
        return self.total(self.fish.adult) >= (settings.min_fish_per_trawl or 0)

    def has_enough_females(self, settings: Settings) -> BoolArray:
        """Return whether each trawl has the least number of mature females that the settings ask of W."""
        return self.total(self.fish.mature) >= (settings.min_females_per_trawl or 0)


class Fraction(NamedTuple):
    """The two sums in each trawl whose ratio is a parameter. The denominator is the size of the subsample."""

    numerator: FloatArray
    denominator: FloatArray
