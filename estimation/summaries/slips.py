"""Warn of stated values that look like a slip of units. The limits are our own, and are wide enough for any fish."""

import math
from collections.abc import Sequence

import numpy as np

from epmsite.text import Message, listed, message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.parameters import D, F, R, S, W
from estimation.summaries.regions import RegionValues
from estimation.summaries.weight_classes import WeightClasses

LARGE_AREA = message_type(
    "summary_slip.large_area",
    "The area is {area:,.0f} km², which is larger than nearly any spawning ground. If it is in m², head its column "
    "area_m2, or divide it by a million.",
)
SMALL_AREA = message_type("summary_slip.small_area", "The area is only {area:.2g} km². Check its unit.")
EGGS_PER_GRAM = message_type(
    "summary_slip.eggs_per_gram",
    "F and W give {eggs_per_g:,.4g} eggs for each gram of female. W should be in grams, and F in eggs for each female.",
)
UNUSUAL_SHARE = message_type(
    "summary_slip.unusual_share", "{symbol} is {value:g}, where it is usually from {low:g} to {high:g}."
)
LARGE_ERROR = message_type(
    "summary_slip.large_error",
    "The CV of {symbol} is {cv:,.0%}. Its variance may have been given as a standard error, or a percentage as a CV.",
)
SMALL_ERROR = message_type(
    "summary_slip.small_error",
    "The CV of {symbol} is only {cv:.2%}. A standard error and a variance may have been confused, or the error may be "
    "in another unit than the value.",
)
UNUSUAL_DENSITY = message_type(
    "summary_slip.unusual_density",
    "The biomass is {t_per_km2:,.3g} t for each km². Check the units of the area and of the egg production.",
)
TINY_BIOMASS = message_type(
    "summary_slip.tiny_biomass",
    "The biomass is only {tonnes:.2g} t. If P is in multiples, say so in its heading, as in P (10^12 eggs/day).",
)
UNUSUAL_DAILY_FECUNDITY = message_type(
    "summary_slip.daily_fecundity", "D is {value:,.4g}. It should be the eggs that a gram of fish spawns in a day."
)
CLASS_FECUNDITY = message_type(
    "summary_slip.class_fecundity",
    "The class of {weight_g:,g} g has {eggs_per_g:,.4g} eggs for each gram, where the median class has {median:,.4g}. "
    "Check it for a slip.",
)
MANY_FEMALES = message_type(
    "summary_slip.many_females",
    "The weight classes have {females:,} females. If those are raised to the catch or the stock, the errors are too "
    "small. Give the numbers that were sampled.",
)
SAME_AREA = message_type(
    "summary_slip.same_area",
    "Regions {names} have the same area and the same adults, and their biomasses were added. If they are "
    "alternative estimates of one region, give each by itself.",
)
MAY_BE_TOTAL = message_type(
    "summary_slip.may_be_total",
    "Its egg production or its area is the sum of the other regions'. If it is their total, remove it, because the "
    "biomass counts it as one more region.",
)

# A printed total differs from the sum of its rounded parts by less than this share.
_SUM_TOLERANCE = 0.005
_AREA_KM2 = (1.0, 2e6)
# The ICES mackerel has about 25, and anchovies have up to about 700.
_EGGS_PER_G = (3.0, 3000.0)
_USUAL_SHARES = {S: (0.02, 1.0), R: (0.2, 0.85)}
_CV = (0.005, 1.0)
_DAILY_EGGS_PER_G = (0.2, 1000.0)
_MIN_BIOMASS_T = 1.0
# By what factor a class's eggs for each gram may differ from the median class's.
_MAX_CLASS_RATIO = 4.0
# The ICES mackerel survey samples about 3,000.
_MAX_FEMALES_SAMPLED = 20_000
# The snapper of South Australia has about 0.03, and anchovies and mackerel up to tens.
_BIOMASS_T_PER_KM2 = (0.001, 500.0)


def warn_of_slips(region: RegionValues, biomass_t: float, warning_log: WarningLog) -> None:
    """Add a Check for each of a region's values that is unlikely in the unit that it was taken to be in."""
    estimates = region.estimates
    slips = []
    if region.area_km2 and region.area_km2 > _AREA_KM2[1]:
        slips.append(LARGE_AREA(area=region.area_km2))
    elif region.area_km2 and region.area_km2 < _AREA_KM2[0]:
        slips.append(SMALL_AREA(area=region.area_km2))
    if F in estimates and W in estimates:
        eggs_per_g = estimates[F].value / estimates[W].value
        if not _is_within(eggs_per_g, _EGGS_PER_G):
            slips.append(EGGS_PER_GRAM(eggs_per_g=eggs_per_g))
    for parameter, (low, high) in _USUAL_SHARES.items():
        if parameter in estimates and not low <= estimates[parameter].value <= high:
            slips.append(UNUSUAL_SHARE(symbol=parameter.symbol, value=estimates[parameter].value, low=low, high=high))
    for parameter, estimate in estimates.items():
        is_calculated = parameter in region.from_hauls or (region.classes and parameter in (W, F))
        has_stated_error = estimate.value and estimate.variance and not is_calculated
        if has_stated_error and not _is_within(estimate.cv, _CV):
            slip = LARGE_ERROR if estimate.cv > _CV[1] else SMALL_ERROR
            slips.append(slip(symbol=parameter.symbol, cv=estimate.cv))
    if biomass_t and region.area_km2 and not _is_within(biomass_t / region.area_km2, _BIOMASS_T_PER_KM2):
        slips.append(UNUSUAL_DENSITY(t_per_km2=biomass_t / region.area_km2))
    if not region.area_km2 and 0 < biomass_t < _MIN_BIOMASS_T:
        slips.append(TINY_BIOMASS(tonnes=biomass_t))
    if D in estimates and not _is_within(estimates[D].value, _DAILY_EGGS_PER_G):
        slips.append(UNUSUAL_DAILY_FECUNDITY(value=estimates[D].value))
    if region.classes:
        slips += _class_slips(region.classes)
        if region.classes.females_sampled > _MAX_FEMALES_SAMPLED:
            slips.append(MANY_FEMALES(females=region.classes.females_sampled))
    for message in slips:
        warning_log.warn(message, region.name)


def _class_slips(classes: WeightClasses) -> list[Message]:
    eggs_per_g = classes.batch_fecundity / classes.weight_g
    median = float(np.median(eggs_per_g))
    return [
        CLASS_FECUNDITY(weight_g=float(weight_g), eggs_per_g=float(value), median=median)
        for weight_g, value in zip(classes.weight_g, eggs_per_g, strict=True)
        if not _is_within(value, (median / _MAX_CLASS_RATIO, median * _MAX_CLASS_RATIO))
    ]


def warn_of_alternatives(regions: Sequence[RegionValues], warning_log: WarningLog) -> None:
    """Add a Check for regions that differ only in their eggs, as one region does under several values of Z."""
    names_by_values: dict[object, list[str]] = {}
    for region in regions:
        if region.area_km2:
            names_by_values.setdefault((region.area_km2, *region.adults.values()), []).append(region.name)
    for names in names_by_values.values():
        if len(names) > 1:
            warning_log.warn(SAME_AREA(names=listed(names)))


def warn_of_total(regions: Sequence[RegionValues], warning_log: WarningLog) -> None:
    """Add a Check for a region that looks like the total of the others, whatever it is called."""
    for amounts in ([region.area_km2 for region in regions], [region.eggs_per_day.value for region in regions]):
        known = [amount for amount in amounts if amount]
        for region, amount in zip(regions, amounts, strict=True):
            if amount and len(known) > 2 and math.isclose(amount, sum(known) - amount, rel_tol=_SUM_TOLERANCE):
                warning_log.warn(MAY_BE_TOTAL(), region.name)
                return


def _is_within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]
