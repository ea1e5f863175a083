"""Each trawl's value of each adult parameter, and its weight in the mean (Picquelle and Stauffer 1985).

An array over fish or trawls may have a leading axis of bootstrap replicates.
"""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from estimation.methods.daily.adults.samples import Fraction, TrawlSamples
from estimation.methods.daily.adults.spawning_fraction import spawning_females
from estimation.methods.daily.parameters import F, Parameter, R, S, W
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray, ratio

GRAMS_PER_KG = 1000
# Weighting by the eggs starts from the means by subsample size.
BY_SUBSAMPLE = ("subsample", "eggs")
# The columns of the trawls that each weighting needs.
WEIGHTING_COLUMNS = {
    "catch": ["catch_kg"],
    "catch_over_size": ["catch_kg", "size_measure"],
    "given": ["haul_weight"],
    "given_biomass": ["haul_weight"],
}


class TrawlValues(NamedTuple):
    """One parameter's value in each trawl, and the size that each trawl is weighted by."""

    values: FloatArray
    sizes: FloatArray


def trawl_values(
    samples: TrawlSamples, weight_g: FloatArray, batch: FloatArray | None, settings: Settings, times_drawn: FloatArray
) -> dict[Parameter, TrawlValues]:
    """Return the trawls' values and sizes for W, S and R, and for F if there are batches.

    Args:
        samples: The trawls and their fish.
        weight_g: The corrected weight of each fish.
        batch: The batch fecundity that the regression predicts for each fish.
        settings: They choose the spawning fraction and the trawl weighting. A trawl with too few fish has size 0.
        times_drawn: How often each trawl counts. It is 1 except in a bootstrap.
    """
    is_weighed = np.isfinite(weight_g)
    is_weighed_mature = samples.fish.in_w_and_f.to_numpy() & is_weighed
    female_g = _mass_of_sex_g(samples, "female", weight_g, is_weighed, times_drawn)
    male_g = _mass_of_sex_g(samples, "male", weight_g, is_weighed, times_drawn)
    fractions = {
        W: Fraction(samples.total(is_weighed_mature, weight_g), samples.total(is_weighed_mature)),
        S: spawning_females(samples, settings),
        R: Fraction(female_g, female_g + male_g),
    }
    if batch is not None:
        has_batch = is_weighed_mature & np.isfinite(batch)
        fractions[F] = Fraction(samples.total(has_batch, batch), samples.total(has_batch))

    sizes = _sizes(samples, fractions, weight_g, settings)
    times_used = times_drawn * samples.is_large_enough(settings)
    sizes[W] = sizes[W] * samples.has_enough_females(settings)
    return {
        parameter: TrawlValues(ratio(*fraction), sizes[parameter] * times_used)
        for parameter, fraction in fractions.items()
    }


def _sizes(
    samples: TrawlSamples, fractions: dict[Parameter, Fraction], weight_g: FloatArray, settings: Settings
) -> dict[Parameter, FloatArray]:
    """Return the weight of each trawl in the mean of each parameter."""
    weighting = settings.trawl_weighting
    trawls = samples.trawls
    if weighting in BY_SUBSAMPLE:
        return {parameter: fraction.denominator for parameter, fraction in fractions.items()}
    if weighting == "equal":
        return dict.fromkeys(fractions, np.ones(len(trawls)))
    if weighting == "given":
        return dict.fromkeys(fractions, trawls.haul_weight.to_numpy())
    if weighting == "mature_females":
        # Weighting R by the females too would favour the trawls in which it is high.
        return dict.fromkeys(fractions, samples.total(samples.fish.mature)) | {R: samples.total(samples.fish.adult)}

    # Eqs. 3 and 4 weight by numbers of fish, but by mass for the sex ratio. Only the ratios of the masses matter.
    mass_kg = (trawls.haul_weight if weighting == "given_biomass" else trawls.catch_kg).to_numpy()
    if weighting == "catch_over_size":
        mass_kg = mass_kg / trawls.size_measure.to_numpy()
    fish_count = GRAMS_PER_KG * mass_kg / samples.mean(np.isfinite(weight_g), weight_g)
    return dict.fromkeys(fractions, fish_count) | {R: mass_kg}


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
