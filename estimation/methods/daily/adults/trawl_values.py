"""Each trawl's value of each adult parameter, and its weight in the mean (Picquelle and Stauffer 1985).

An array over fish or trawls may have a leading axis of bootstrap replicates.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from estimation.methods.daily.parameters import F, R, S, W
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray

CATCH_COLUMNS = {"catch": ["catch_kg"], "catch_over_size": ["catch_kg", "size_measure"]}


class Trawls:
    """Sums and means over the randomly sampled fish of some trawls. Arrays over fish cover the whole cruise."""

    def __init__(self, trawls: pd.DataFrame, fish: pd.DataFrame) -> None:
        self.table, self.fish = trawls, fish
        position = pd.Index(trawls.trawl).get_indexer(fish.trawl)
        self.sampled = fish.random.to_numpy() & (position >= 0)
        rows = np.flatnonzero(self.sampled)
        self._holds = csr_array((np.ones(len(rows)), (position[rows], rows)), shape=(len(trawls), len(fish)))

    def total(self, chosen: ArrayLike, values: ArrayLike = 1.0) -> FloatArray:
        return (self._holds @ np.where(chosen, values, 0.0).T).T

    def mean(self, chosen: ArrayLike, values: ArrayLike) -> FloatArray:
        return ratio(self.total(chosen, values), self.total(chosen))


def ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    return top / np.where(bottom > 0, bottom, np.nan)


def trawl_values(
    by: Trawls, weight_g: FloatArray, batch: FloatArray | None, settings: Settings, times: FloatArray
) -> dict[str, tuple[FloatArray, FloatArray]]:
    """For each parameter, the trawls' values and sizes. `times` is how often each trawl was drawn."""
    is_weighed = np.isfinite(weight_g)
    weighed = by.fish.mature.to_numpy() & is_weighed
    spawners, females = _spawners(by, settings)
    female_g, male_g = (_mass_g(by, sex, weight_g, is_weighed, times) for sex in ("female", "male"))
    totals = {
        W: (by.total(weighed, weight_g), by.total(weighed)),
        S: (spawners, females),
        R: (female_g, female_g + male_g),
    }
    if batch is not None:
        predicted = weighed & np.isfinite(batch)
        totals[F] = (by.total(predicted, batch), by.total(predicted))
    sizes = {name: bottom for name, (_, bottom) in totals.items()}
    if settings.trawl_weighting == "equal":
        sizes = dict.fromkeys(totals, np.ones(len(by.table)))
    elif columns := CATCH_COLUMNS.get(settings.trawl_weighting):
        # Eqs. 3 and 4 weight by numbers of fish, and by mass for the sex ratio.
        mass_kg = (by.table.catch_kg / (by.table.size_measure if len(columns) == 2 else 1)).to_numpy()
        sizes = dict.fromkeys(totals, 1000 * mass_kg / by.mean(is_weighed, weight_g)) | {R: mass_kg}
    return {name: (ratio(*totals[name]), sizes[name] * times) for name in totals}


def _spawners(by: Trawls, settings: Settings) -> tuple[FloatArray, FloatArray]:
    """The females that spawn in one day, and the mature females that they are among."""
    read, day_0 = by.fish.read.to_numpy(), by.fish.day_0.to_numpy()
    if settings.spawning_fraction == "day_0":
        return by.total(read & day_0), by.total(read)
    ages = ["1"] if settings.spawning_fraction == "day_1" else ["1", "2"]
    marked = by.fish.pof.isin(ages).to_numpy()
    spawners = by.total(read & marked) / len(ages)
    if settings.day_0_correction:
        # Eq. 9: the oversampled day-0 females give way to as many as spawned on an ordinary day.
        return spawners, spawners + by.total(read & (marked | ~day_0))
    return spawners, by.total(read)


def _mass_g(by: Trawls, sex: str, weight_g: FloatArray, is_weighed: ArrayLike, times: FloatArray) -> FloatArray:
    """Number counted times mean weight (Eq. 10); in a trawl without both counts, the weighed fish themselves."""
    weighed = by.fish[sex].to_numpy() & is_weighed
    sample_g, fish = by.total(weighed, weight_g), by.total(weighed)
    region_g = ratio(*((times * part).sum(axis=-1, keepdims=True) for part in (sample_g, fish)))
    cruise_g = by.fish.weight_g[by.fish[sex] & by.fish.random].mean()
    mean_g = np.where(fish > 0, ratio(sample_g, fish), np.where(np.isnan(region_g), cruise_g, region_g))
    count = by.table[f"{sex}s_counted"].to_numpy()
    has_counts = (by.table.females_counted.notna() & by.table.males_counted.notna()).to_numpy()
    return np.where(has_counts, np.where(count == 0, 0, count * mean_g), sample_g)
