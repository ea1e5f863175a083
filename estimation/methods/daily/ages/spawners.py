"""The sampled fish as members of the spawning stock, and how many of the stock's fish each one stands for.

The biomass is that of the mature females over R, so it is of the mature fish of both sexes. A fish that is known to
be immature is no part of it. One of unknown maturity counts by the share of the females of its size that are mature.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.samples import TrawlSamples
from estimation.methods.daily.adults.trawl_values import BY_SUBSAMPLE, trawl_values
from estimation.methods.daily.ages.classes import class_numbers
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.parameters import W
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray, ratio

# The width of a length class in mm, by the median length in mm from which it applies.
USUAL_CLASS_WIDTHS_MM = {0: 5.0, 200: 10.0, 500: 20.0}
# With fewer weighed fish, weight is taken to rise with the cube of length.
MIN_FISH_FOR_EXPONENT = 30
# A fitted exponent outside this range comes from too narrow a range of lengths, or from mistakes.
PLAUSIBLE_EXPONENTS = (2.0, 4.0)
# These give a trawl a weight that stands for all its fish, so the immature ones must be taken off.
_WEIGHTINGS_BY_ABUNDANCE = ("catch", "catch_over_size", "given_biomass")


@dataclass(frozen=True)
class Spawners:
    """The fish of the trawls that lie in a region. Each array has an entry for each fish, and NaN for a blank."""

    trawls: pd.DataFrame
    # Each trawl's weight in a mean. None if that is its number of fish.
    trawl_weights: FloatArray | None
    # What weighting by the eggs multiplies that weight by.
    trawl_tilts: FloatArray
    label: np.ndarray
    trawl_row: IntArray
    is_female: BoolArray
    is_male: BoolArray
    # Whether it was sampled at random, from a trawl that the adult settings give some weight.
    is_sampled: BoolArray
    # The probability that it is mature.
    maturity: FloatArray
    # Live, and without the water of hydration. If the fish was not weighed, this comes from its length.
    weight_g: FloatArray
    is_weight_from_length: BoolArray
    class_width_mm: float
    length_class: FloatArray
    age_years: FloatArray

    def raising_factors(self, is_used: BoolArray) -> FloatArray:
        """Return how many fish each of these stands for, up to one common factor. It is 0 for the others."""
        fish_count = self.maturity * is_used
        factors = fish_count * self._sex_factors(is_used)
        trawl_weights = self._by_trawl(fish_count) if self.trawl_weights is None else self.trawl_weights
        return factors * np.nan_to_num(ratio(self.trawl_tilts * trawl_weights, self._by_trawl(factors)))[self.trawl_row]

    def _sex_factors(self, is_used: BoolArray) -> FloatArray:
        """Return factors that restore each trawl's counts of the sexes, since more females than males are weighed."""
        factors = np.full(len(is_used), np.nan)
        has_counts = (self.trawls.females_counted.notna() & self.trawls.males_counted.notna()).to_numpy()
        for is_of_sex, column in ((self.is_female, "females_counted"), (self.is_male, "males_counted")):
            is_sampled = is_of_sex & self.is_sampled
            sampled = self._by_trawl(is_sampled)
            counted = np.where(has_counts, np.fmax(self.trawls[column].to_numpy(float), sampled), np.nan)
            mature_counted = counted * ratio(self._by_trawl(self.maturity * is_sampled), sampled)
            by_trawl = ratio(mature_counted, self._by_trawl(self.maturity * (is_of_sex & is_used)))
            factors[is_of_sex] = by_trawl[self.trawl_row[is_of_sex]]
        # A fish that was not sexed, or whose trawl has no counts, stands for as many as the trawl's average fish.
        is_raised = is_used & np.isfinite(factors)
        average = ratio(self._by_trawl(np.where(is_raised, factors, 0)), self._by_trawl(is_raised))
        return np.where(np.isfinite(factors), factors, np.nan_to_num(average, nan=1)[self.trawl_row])

    def _by_trawl(self, values: FloatArray | BoolArray) -> FloatArray:
        return np.bincount(self.trawl_row, weights=values, minlength=len(self.trawls)).astype(float)


def spawners_of(analysis: Analysis) -> Spawners:
    """Return a cruise's fish, ready to be divided by age and by length."""
    cruise = analysis.cruise
    settings = analysis.settings
    # Even if every adult parameter is taken from elsewhere, the fish still give the ages.
    fish = (analysis.adults or prepare_adults(cruise, settings, WarningLog())).fish
    trawls = cruise.trawls.assign(region=analysis.stations.trawl_regions)
    trawls = trawls[trawls.region.isin(analysis.biomasses)]
    trawl_row = pd.Index(trawls.trawl).get_indexer(fish.trawl)
    is_kept = trawl_row >= 0
    fish = fish[is_kept]
    trawl_row = trawl_row[is_kept]
    length_mm = cruise.fish.length_mm.to_numpy(float, na_value=np.nan)[is_kept]
    age_years = cruise.fish.age_years.to_numpy(float, na_value=np.nan)[is_kept]

    width_mm = settings.length_class_mm or _usual_class_width_mm(length_mm)
    length_class = class_numbers(length_mm, width_mm)
    measured_g = fish.weight_g.to_numpy()
    weight_g = np.where(np.isnan(measured_g), _weights_from_lengths(length_mm, measured_g), measured_g)
    is_recorded_mature = cruise.fish.mature.fillna(False).to_numpy(bool)[is_kept]
    maturity = _maturity(fish, is_recorded_mature, length_class, age_years)
    samples = TrawlSamples(trawls, fish)
    trawl_weights = _trawl_weights(samples, weight_g, maturity, settings)
    has_weight = samples.is_large_enough(settings) if trawl_weights is None else trawl_weights > 0
    return Spawners(
        trawls=trawls,
        trawl_weights=trawl_weights,
        trawl_tilts=_trawl_tilts(analysis, trawls),
        label=fish.label.to_numpy(),
        trawl_row=trawl_row,
        is_female=fish.female.to_numpy(bool),
        is_male=fish.male.to_numpy(bool),
        is_sampled=samples.is_sampled & has_weight[trawl_row],
        maturity=maturity,
        weight_g=weight_g,
        is_weight_from_length=np.isnan(measured_g) & np.isfinite(weight_g),
        class_width_mm=width_mm,
        length_class=length_class,
        age_years=age_years,
    )


def _trawl_tilts(analysis: Analysis, trawls: pd.DataFrame) -> FloatArray:
    tilts = np.ones(len(trawls))
    for name, parameters in analysis.parameters.items():
        if parameters.egg_weighting:
            tilts[(trawls.region == name).to_numpy(bool)] = parameters.egg_weighting.tilts
    return tilts


def _usual_class_width_mm(length_mm: FloatArray) -> float:
    median_mm = np.nanmedian(length_mm) if np.isfinite(length_mm).any() else 0
    return max(width for from_mm, width in USUAL_CLASS_WIDTHS_MM.items() if median_mm >= from_mm)


def _weights_from_lengths(length_mm: FloatArray, weight_g: FloatArray) -> FloatArray:
    """Return a·length^b for each fish. The fit gives the weighed fish their true total weight."""
    is_fitted = np.isfinite(length_mm) & (weight_g > 0)
    if not is_fitted.any():
        return np.full(len(length_mm), np.nan)
    exponent = 3.0
    if is_fitted.sum() >= MIN_FISH_FOR_EXPONENT and np.ptp(length_mm[is_fitted]) > 0:
        slope, _intercept = np.polyfit(np.log(length_mm[is_fitted]), np.log(weight_g[is_fitted]), deg=1)
        if PLAUSIBLE_EXPONENTS[0] <= slope <= PLAUSIBLE_EXPONENTS[1]:
            exponent = slope
    powers = length_mm**exponent
    return powers * weight_g[is_fitted].sum() / powers[is_fitted].sum()


def _maturity(
    fish: pd.DataFrame, is_recorded_mature: BoolArray, length_class: FloatArray, age_years: FloatArray
) -> FloatArray:
    """Return the probability that each fish is mature: as known, or else that of the females of its length or age."""
    is_immature = fish.immature.to_numpy(bool)
    is_mature = (fish.mature.to_numpy(bool) | is_recorded_mature) & ~is_immature
    is_known = is_mature | is_immature
    maturity = np.where(is_known, is_mature, np.nan)
    is_reference = is_known & (fish.female & fish.random).to_numpy(bool)
    for size in (length_class, age_years):
        has_size = is_reference & np.isfinite(size)
        if has_size.any():
            ogive = pd.Series(is_mature[has_size]).groupby(size[has_size]).mean()
            is_filled = np.isnan(maturity) & np.isfinite(size)
            maturity[is_filled] = np.interp(size[is_filled], ogive.index.to_numpy(float), ogive.to_numpy(float))
    return np.nan_to_num(maturity, nan=is_mature[is_reference].mean() if is_reference.any() else 1.0)


def _trawl_weights(
    samples: TrawlSamples, weight_g: FloatArray, maturity: FloatArray, settings: Settings
) -> FloatArray | None:
    """Return the weights that the adult settings give the trawls, unless those are the sizes of the subsamples."""
    if settings.trawl_weighting in BY_SUBSAMPLE:
        return None
    # The least number of females is a rule for W alone.
    for_both_sexes = replace(settings, min_females_per_trawl=None)
    weights = trawl_values(samples, weight_g, None, for_both_sexes, np.ones(len(samples.trawls)))[W].sizes
    if settings.trawl_weighting in _WEIGHTINGS_BY_ABUNDANCE:
        weights = weights * samples.mean(samples.is_sampled, maturity)
    return np.nan_to_num(weights)
