"""A cruise's mature females in weight classes, and the estimate that follows from them (DEPMWt)."""

import math

import numpy as np
import pandas as pd

from epmsite.text import message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import setting_name
from estimation.methods.daily.adults.estimates import AdultParameters
from estimation.methods.daily.ages.classes import class_edges, class_numbers, sums_by
from estimation.methods.daily.ages.depmwt import RegionalFemales, WeightClasses, by_weight_class
from estimation.methods.daily.ages.parts import with_interval
from estimation.methods.daily.ages.result import StockByWeightClass, WeightClass
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.parameters import F, R, S, W
from estimation.methods.statistics.estimates import Estimate, FloatArray, ratio

# An automatic width is the largest round number that cuts the usual weights into at least this many classes.
MIN_CLASSES = 8
# The usual weights lie between these percentiles, so that one mistyped weight does not widen the classes.
USUAL_PERCENTILES = (1, 99)
_ROUND_DIGITS = (5, 2, 1)
# The time for the covariances grows with the cube of this.
MAX_CLASSES = 300

TOO_MANY_CLASSES = message_type(
    "setting.too_many_weight_classes",
    "Setting {setting} makes {count:,} weight classes, but there can be at most {limit}. Choose a wider class.",
)


def stock_by_weight_class(analysis: Analysis) -> StockByWeightClass | None:
    """Return the females and the biomass by weight class. None unless the cruise's own fish give W, F and a biomass."""
    adults = analysis.adults
    if analysis.total is None or adults is None or adults.fecundity is None:
        return None
    has_biomass = np.array([bool(biomass and biomass.tonnes) for biomass in analysis.biomasses.values()])
    regions = [name for name, is_used in zip(analysis.biomasses, has_biomass, strict=True) if is_used]
    if not all({W, F} <= analysis.parameters[name].means.keys() for name in regions):
        return None

    trawls = analysis.cruise.trawls
    rows_by_region = {name: np.flatnonzero(analysis.stations.trawl_regions == name) for name in regions}
    trawl_shares = np.zeros(len(trawls))
    for name, rows in rows_by_region.items():
        trawl_shares[rows] = analysis.parameters[name].means[W].shares
    fish = adults.fish
    trawl_row = pd.Index(trawls.trawl).get_indexer(fish.trawl)
    is_used = (fish.in_w_and_f & fish.random & fish.weight_g.notna()).to_numpy(bool) & (trawl_shares[trawl_row] > 0)
    weight_g = fish.weight_g.to_numpy()[is_used]

    width_g = analysis.settings.weight_class_g or _round_width_g(weight_g)
    numbers, class_of_fish = np.unique(class_numbers(weight_g, width_g), return_inverse=True)
    if analysis.settings.weight_class_g and len(numbers) > MAX_CLASSES:
        name = "weight_class_g"
        raise SettingError(name, TOO_MANY_CLASSES(setting=setting_name(name), count=len(numbers), limit=MAX_CLASSES))
    counts = sums_by(trawl_row[is_used], class_of_fish, np.ones(len(weight_g)), (len(trawls), len(numbers)))
    mid_weight_g = (numbers + 0.5) * width_g
    # The regression is on ovary-free weight, but the classes are of whole weight.
    ovary_free_g = fish.ovary_free_g.to_numpy()[is_used]
    ovary_free_share = np.nansum(ovary_free_g) / weight_g[np.isfinite(ovary_free_g)].sum()
    batch, gradient = adults.fecundity.at(ovary_free_share * mid_weight_g)
    if adults.is_form_automatic:
        # Its line is above zero for every female, but the middle of the first class can be lighter than them all.
        gradient = gradient * (batch > 0)[:, None]
        batch = np.maximum(batch, 0)
    classes = WeightClasses(mid_weight_g, batch, gradient @ adults.fecundity.fit.covariance @ gradient.T)

    females = [
        _regional_females(analysis.production.regions[name].eggs_per_day, analysis.parameters[name], counts[rows])
        for name, rows in rows_by_region.items()
    ]
    if not all(0 < region.shares @ batch < math.inf for region in females):
        return None
    production_covariance = analysis.production.covariance[np.ix_(has_biomass, has_biomass)]
    estimates = by_weight_class(classes, females, production_covariance, shared=analysis.parameters[regions[0]].given)
    return StockByWeightClass(
        class_width_g=width_g,
        classes=[
            WeightClass(
                from_g=class_edges(number, width_g)[0],
                to_g=class_edges(number, width_g)[1],
                fish=int(counts[:, index].sum()),
                batch_fecundity=batch[index],
                females=with_interval(estimates.females_by_class[index]),
                biomass_t=with_interval(estimates.biomass_t_by_class[index]),
            )
            for index, number in enumerate(numbers)
        ],
        females=with_interval(estimates.females),
        biomass_t=with_interval(estimates.biomass_t),
    )


def _round_width_g(weight_g: FloatArray) -> float:
    lightest_g, heaviest_g = np.percentile(weight_g, USUAL_PERCENTILES)
    # Females of nearly one weight still get classes that are narrow beside that weight.
    widest_g = max((heaviest_g - lightest_g) / MIN_CLASSES, heaviest_g / 100)
    power = 10.0 ** math.floor(math.log10(widest_g))
    return next((digit * power for digit in _ROUND_DIGITS if digit * power <= widest_g), power)


def _regional_females(eggs_per_day: Estimate | None, adults: AdultParameters, counts: FloatArray) -> RegionalFemales:
    """Return a region's class shares, weighted as W is, with their covariances from the same trawls as S and R."""
    estimates = adults.all_four()
    # The region has a biomass, so it has these.
    assert eggs_per_day
    assert estimates
    weighting = adults.means[W]
    by_trawl = np.nan_to_num(ratio(counts, counts.sum(axis=1, keepdims=True)))
    shares = weighting.shares @ by_trawl
    # As in `weighted_mean`, for every class at once.
    residuals = weighting.shares[:, None] * (by_trawl - shares) * math.sqrt(weighting.units / (weighting.units - 1))
    no_residuals = np.zeros(len(counts))
    of_s_and_r = np.array([adults.means[name].residuals if name in adults.means else no_residuals for name in (S, R)])
    of_s_and_r[0] *= adults.slope(S)
    return RegionalFemales(
        eggs_per_day=eggs_per_day,
        spawning_fraction=estimates[S],
        sex_ratio=estimates[R],
        shares=shares,
        share_covariance=residuals.T @ residuals,
        covariance_with_shares=of_s_and_r @ residuals,
        covariance_of_s_and_r=adults.covariance(S, R),
    )
