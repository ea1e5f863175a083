"""Spawning biomass from a stated egg production and the adults' means, by the daily method's own formulas."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import listed, message_type
from epmsite.version import program_version
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.biomass import (
    COVARIANCES,
    GRAMS_PER_TONNE,
    ZERO_BIOMASS,
    Biomass,
    daily_fecundity,
    spawning_biomass,
    total_biomass,
)
from estimation.methods.daily.parameters import ADULT_PARAMETERS, P0, D, F, P, Parameter, R, S, VarianceSource
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity, sum_of
from estimation.summaries.regions import RegionValues, regions_of
from estimation.summaries.result import BareValue, BiomassRegion, BiomassResult, BiomassTotal, WeightClass
from estimation.summaries.settings import BiomassSettings
from estimation.summaries.slips import warn_of_alternatives, warn_of_slips, warn_of_total
from estimation.summaries.warnings import marked_warnings

NO_ERROR = message_type(
    "summary_no_error",
    "No error is given for {symbols}, so the biomass has no interval. Give a standard error, a CV or a variance. "
    "Write 0 for a value that is taken as exact.",
)
SHARED_ERROR = message_type(
    "summary_shared",
    "{symbol} has the same value and error in {regions}. It is taken as one estimate, whose error does not average "
    "out in the total.",
)

# What the number of females, P/(F·S), depends on besides the eggs.
_PER_FEMALE = (F, S)


class _Shown(NamedTuple):
    """Turns the estimates of some regions into what the result holds."""

    regions: Sequence[RegionValues]
    is_skewed: bool

    def __call__(
        self, estimate: Estimate, depends_on: Collection[Parameter], *, is_share: bool = False
    ) -> Quantity | BareValue:
        if any(region.without_error.intersection(depends_on) for region in self.regions):
            return BareValue(estimate=estimate.value)
        ceiling = 1.0 if is_share else np.inf
        return quantity(estimate, confidence_interval(estimate, skewed=self.is_skewed, ceiling=ceiling))


def biomass_from(rows: pd.DataFrame | None, settings: BiomassSettings, warning_log: WarningLog) -> BiomassResult:
    """Return each region's biomass and their total, from the rows of `columns.ANY_ROWS`. Raises EstimateError."""
    regions = regions_of(rows, settings, warning_log)
    warn_of_total(regions, warning_log)
    warn_of_alternatives(regions, warning_log)
    for region in regions:
        warn_of_slips(region, _biomass(region).tonnes, warning_log)
        if symbols := [parameter.symbol for parameter in region.estimates if parameter in region.without_error]:
            warning_log.warn(NO_ERROR(symbols=listed(symbols)), region.name)
    shared = _shared_errors(regions, warning_log) if settings.equal_values_shared else {}
    is_skewed = settings.intervals == "skewed"
    return BiomassResult(
        method="biomass",
        version=program_version(),
        settings=settings.as_dict(),
        warnings=marked_warnings(warning_log),
        total=_total(_Shown(regions, is_skewed), shared),
        regions=[_region_result(region, is_skewed) for region in regions],
        shared=list(shared),
    )


def _biomass(region: RegionValues) -> Biomass:
    if not region.eggs_per_day.value:
        return ZERO_BIOMASS
    return spawning_biomass({P: region.eggs_per_day, **region.adults}, region.covariances)


def _females_in_millions(region: RegionValues) -> Biomass:
    """Return P/(F·S), which is the biomass if W and R are 1. Its tonnes are then millions of females."""
    if not region.eggs_per_day.value:
        return ZERO_BIOMASS
    covariances = {pair: value for pair, value in region.covariances.items() if set(pair) == set(_PER_FEMALE)}
    divisors = {parameter: region.estimates[parameter] for parameter in _PER_FEMALE}
    return spawning_biomass({P: region.eggs_per_day, **divisors}, covariances)


def _shared_errors(regions: Sequence[RegionValues], warning_log: WarningLog) -> dict[Parameter, FloatArray]:
    """Return the relative covariances between the regions, for each parameter that some of them have in common."""
    shared: dict[Parameter, FloatArray] = {}
    for parameter in (P0, *ADULT_PARAMETERS, D):
        numbers_by_estimate: dict[Estimate, list[int]] = {}
        for number, region in enumerate(regions):
            estimate = region.estimates.get(parameter)
            if estimate and estimate.variance and region.eggs_per_day.value:
                numbers_by_estimate.setdefault(estimate, []).append(number)
        covariance = np.zeros((len(regions), len(regions)))
        for estimate, numbers in numbers_by_estimate.items():
            if len(numbers) > 1:
                covariance[np.ix_(numbers, numbers)] = estimate.cv**2
                names = listed(regions[number].name for number in numbers)
                warning_log.warn(SHARED_ERROR(symbol=parameter.symbol, regions=names))
        if covariance.any():
            shared[P if parameter == P0 else parameter] = covariance
    return shared


def _total(shown: _Shown, shared: dict[Parameter, FloatArray]) -> BiomassTotal:
    regions = shown.regions

    def summed(of_region: Callable[[RegionValues], Biomass], sources: Collection[Parameter]) -> Biomass:
        shared_sources: dict[VarianceSource, FloatArray] = {key: shared[key] for key in sources if key in shared}
        parts = [of_region(region) for region in regions]
        if shared_sources:
            shared_sources[COVARIANCES] = _shared_covariances(regions, parts)
        return total_biomass(parts, shared_sources)

    biomass = summed(_biomass, list(Parameter))
    females = None
    if not any(D in region.estimates for region in regions):
        millions = summed(_females_in_millions, (P, *_PER_FEMALE)).estimate
        females = shown(millions.times(GRAMS_PER_TONNE), (P0, P, *_PER_FEMALE))
    biomass_t = shown(biomass.estimate, list(Parameter))
    return BiomassTotal(
        biomass_t=biomass_t,
        daily_egg_production=shown(_total_production(regions, shared.get(P)), (P0, P)),
        females=females,
        variance_shares=biomass.variance_shares if isinstance(biomass_t, Quantity) else None,
    )


def _shared_covariances(regions: Sequence[RegionValues], parts: Sequence[Biomass]) -> FloatArray:
    """Return what the adults' covariances add between regions that have the same hauls or the same weight classes."""
    relative = np.zeros((len(regions), len(regions)))
    for row, (region, part) in enumerate(zip(regions, parts, strict=True)):
        for column, other in enumerate(regions):
            if part.tonnes and region.covariances == other.covariances:
                relative[row, column] = part.variance_parts[COVARIANCES] / part.tonnes**2
    return relative


def _total_production(regions: Sequence[RegionValues], relative_covariance: FloatArray | None) -> Estimate:
    productions = [region.eggs_per_day for region in regions]
    values = np.array([production.value for production in productions])
    covariance = np.outer(values, values) * (0 if relative_covariance is None else relative_covariance)
    np.fill_diagonal(covariance, [production.variance for production in productions])
    return sum_of(productions, float(covariance.sum()))


def _weight_classes(region: RegionValues, shown: _Shown) -> list[WeightClass]:
    if region.classes is None or not region.eggs_per_day.value:
        return []
    return [
        WeightClass(
            weight_g=each.weight_g,
            share=each.share,
            batch_fecundity=each.batch_fecundity,
            females=shown(each.females, (P0, P, *_PER_FEMALE)),
            biomass_t=shown(each.biomass_t, list(Parameter)),
        )
        for each in region.classes.estimates(region.eggs_per_day, region.adults)
    ]


def _region_result(region: RegionValues, is_skewed: bool) -> BiomassRegion:
    shown = _Shown([region], is_skewed)
    parameters = {
        parameter.value: shown(estimate, [parameter], is_share=parameter in (S, R))
        for parameter, estimate in region.estimates.items()
        if parameter != P
    }
    if len(region.adults) == len(ADULT_PARAMETERS):
        parameters[D.value] = shown(daily_fecundity(region.adults, region.covariances), ADULT_PARAMETERS)
    return BiomassRegion(
        name=region.name,
        spawning_area_km2=region.area_km2,
        hauls=region.hauls,
        weight_classes=_weight_classes(region, shown),
        **parameters,
        **dict(_total(shown, shared={})),
    )
