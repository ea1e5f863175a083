"""Each trawl's value of each adult parameter, and its weight in the mean (Picquelle and Stauffer 1985).

An array over fish or trawls may have a leading axis of bootstrap replicates.
"""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from estimation.methods.daily.parameters import F, Parameter, R, S, W
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray

GRAMS_PER_KG = 1000
# The columns of the trawls that each weighting by catch needs.
CATCH_COLUMNS = {"catch": ["catch_kg"], "catch_over_size": ["catch_kg", "size_measure"]}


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


class TrawlValues(NamedTuple):
    """One parameter's value in each trawl, and the size that each trawl is weighted by."""

    values: FloatArray
    sizes: FloatArray


class _Fraction(NamedTuple):
    """The two sums in each trawl whose ratio is a parameter. The denominator is the size of the subsample."""

    numerator: FloatArray
    denominator: FloatArray


def ratio(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    """Return the quotient, or NaN where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def trawl_values(
    samples: TrawlSamples, weight_g: FloatArray, batch: FloatArray | None, settings: Settings, times_drawn: FloatArray
) -> dict[Parameter, TrawlValues]:
    """Return the trawls' values and sizes for W, S and R, and for F if there are batches.

    Args:
        samples: The trawls and their fish.
        weight_g: The corrected weight of each fish.
        batch: The batch fecundity that the regression predicts for each fish.
        settings: They choose the spawning fraction and the trawl weighting.
        times_drawn: How often each trawl counts. It is 1 except in a bootstrap.
    """
    is_weighed = np.isfinite(weight_g)
    is_weighed_mature = samples.fish.mature.to_numpy() & is_weighed
    female_g = _mass_of_sex_g(samples, "female", weight_g, is_weighed, times_drawn)
    male_g = _mass_of_sex_g(samples, "male", weight_g, is_weighed, times_drawn)
    fractions = {
        W: _Fraction(samples.total(is_weighed_mature, weight_g), samples.total(is_weighed_mature)),
        S: _spawning_females(samples, settings),
        R: _Fraction(female_g, female_g + male_g),
    }
    if batch is not None:
        has_batch = is_weighed_mature & np.isfinite(batch)
        fractions[F] = _Fraction(samples.total(has_batch, batch), samples.total(has_batch))

    if settings.trawl_weighting == "subsample":
        sizes = {parameter: fraction.denominator for parameter, fraction in fractions.items()}
    elif settings.trawl_weighting == "equal":
        sizes = dict.fromkeys(fractions, np.ones(len(samples.trawls)))
    else:
        # Eqs. 3 and 4 weight by numbers of fish, but by mass for the sex ratio.
        catch_kg = samples.trawls.catch_kg.to_numpy()
        if settings.trawl_weighting == "catch_over_size":
            catch_kg = catch_kg / samples.trawls.size_measure.to_numpy()
        fish_caught = GRAMS_PER_KG * catch_kg / samples.mean(is_weighed, weight_g)
        sizes = {W: fish_caught, F: fish_caught, S: fish_caught, R: catch_kg}
    return {
        parameter: TrawlValues(ratio(*fraction), sizes[parameter] * times_drawn)
        for parameter, fraction in fractions.items()
    }


def _spawning_females(samples: TrawlSamples, settings: Settings) -> _Fraction:
    """Return the number of females that spawn in one day, and the number of mature females that they are among."""
    is_read = samples.fish.read.to_numpy()
    is_day_0 = samples.fish.day_0.to_numpy()
    if settings.spawning_fraction == "day_0":
        return _Fraction(samples.total(is_read & is_day_0), samples.total(is_read))
    pof_ages = ["1"] if settings.spawning_fraction == "day_1" else ["1", "2"]
    has_pof_age = samples.fish.pof.isin(pof_ages).to_numpy()
    spawning = samples.total(is_read & has_pof_age) / len(pof_ages)
    if settings.day_0_correction:
        # Eq. 9: the oversampled day-0 females are replaced by as many as spawned on an ordinary day.
        not_day_0 = samples.total(is_read & (has_pof_age | ~is_day_0))
        return _Fraction(spawning, spawning + not_day_0)
    return _Fraction(spawning, samples.total(is_read))


def _mass_of_sex_g(
    samples: TrawlSamples,
    sex: Literal["female", "male"],
    weight_g: FloatArray,
    is_weighed: BoolArray,
    times_drawn: FloatArray,
) -> FloatArray:
    """Return the mass of one sex in each trawl: the number counted, times their mean weight (Eq. 10).

    A trawl that lacks the count of either sex gives the mass of its weighed fish.
    """
    fish = samples.fish
    is_weighed_of_sex = fish[sex].to_numpy() & is_weighed
    weighed_g = samples.total(is_weighed_of_sex, weight_g)
    weighed_count = samples.total(is_weighed_of_sex)

    # A trawl that weighed no fish of this sex takes the mean weight of its region, or else that of the cruise.
    region_mean_g = ratio(
        (times_drawn * weighed_g).sum(axis=-1, keepdims=True), (times_drawn * weighed_count).sum(axis=-1, keepdims=True)
    )
    cruise_mean_g = fish.weight_g[fish[sex] & fish.random].mean()
    fallback_mean_g = np.where(np.isnan(region_mean_g), cruise_mean_g, region_mean_g)
    mean_g = np.where(weighed_count > 0, ratio(weighed_g, weighed_count), fallback_mean_g)

    count = samples.trawls[f"{sex}s_counted"].to_numpy()
    # No fish have no mass, even if their mean weight is unknown.
    counted_g = np.where(count == 0, 0, count * mean_g)
    return np.where(has_sex_counts(samples.trawls).to_numpy(), counted_g, weighed_g)


def has_sex_counts(trawls: pd.DataFrame) -> pd.Series:
    """Return whether each trawl has a count of both its females and its males."""
    return trawls.females_counted.notna() & trawls.males_counted.notna()
