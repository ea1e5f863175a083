"""Checks of the weight and the length of each adult fish."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epmsite.text import gettext_lazy, message_type, plural_message_type
from surveys.domain.plausibility.flags import Check, Flag, Severity
from surveys.domain.plausibility.ranges import Range, range_of
from surveys.domain.plausibility.records import FloatArray, where
from surveys.domain.plausibility.robust import MIN_RECORDS, OUTLIER_SDS, is_outlying_ratio, median, robust_sd, rounded
from surveys.domain.plausibility.survey import Survey

# Fulton's condition factor, 100 × g / cm³. It is near 1 for most fishes, and these limits allow for very slender ones.
CONDITION = Range(0.1, 4)
# A weight is doubtful if it is this many times the median.
MAX_WEIGHT_FACTOR = 10
# Without a length, so is one that is this many times more or less than the median, if the others are close to it.
MIN_OUTLIER_FACTOR = 5
# With a length, a weight is never an outlier if it is within this factor of the expected one.
MIN_WEIGHT_RATIO = 1.3
# It affects an estimate only beyond this factor. Below it, the fish is lean or fat, or its length is at fault.
SERIOUS_WEIGHT_RATIO = 2
# A slope is fitted only if the logarithms of the lengths span more than this, which is about 5%.
MIN_LOG_LENGTH_SPAN = 0.05
REFITS = 3
# One fish within this factor of the species' range is more likely a rare fish than a slip.
NEAR_LIMIT = 1.2
# Even a hydrated ovary is less than this share of the body.
MAX_GONAD_SHARE = 0.45

HEAVY_GONAD = message_type(
    "quality.heavy_gonad", "The gonad weighs {gonad_weight_g:g} g, but the whole fish weighs {weight_g:g} g."
)
WEIGHT_OUTLIER = message_type(
    "quality.weight_outlier",
    "The fish weighs {weight_g:g} g, but a fish of {length_mm:g} mm usually weighs {expected_g:,.10g} g.",
)
ODD_WEIGHTS = plural_message_type(
    "odd_weight",
    "The weight of {count:,} fish ({names}) is over {factor} times the median. Check it.",
    "The weights of {count:,} fish ({names}) are over {factor} times the median. Check them.",
)
UNUSUAL_WEIGHT = message_type(
    "fish_size.unusual_weight", "The fish weighs {weight_g:,.10g} g, but the median weight is {median_g:,.10g} g."
)
OUT_OF_RANGE = message_type(
    "fish_size.out_of_range",
    "{column} is {value:,.10g} {unit}, but the plausible range is {low:,.10g} to {high:,.10g} {unit}.",
)
ODD_CONDITION = message_type(
    "fish_size.condition", "A weight of {weight_g:,.10g} g does not fit a length of {length_mm:,.10g} mm."
)
LARGE_GONAD = message_type(
    "fish_size.large_gonad", "The gonad weighs {gonad_weight_g:g} g, which is {share:.0%} of the weight of the fish."
)


def condition_factors(survey: Survey) -> FloatArray:
    """Return Fulton's condition factor of each fish."""
    return 100 * survey.fish["weight_g"] / (survey.fish["length_mm"] / 10) ** 3


def _heavy_gonads(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    columns = ("gonad_weight_g", "weight_g")
    for index in where(fish["gonad_weight_g"] >= fish["weight_g"]):
        yield fish.flag(index, columns, HEAVY_GONAD(**fish.row(index, columns)), Severity.IMPOSSIBLE)


def _very_heavy_fish(survey: Survey) -> Iterator[Flag]:
    weight_g = survey.fish["weight_g"]
    median_g = median(weight_g, MIN_RECORDS)
    for index in where(weight_g > MAX_WEIGHT_FACTOR * median_g):
        message = UNUSUAL_WEIGHT(weight_g=weight_g[index], median_g=rounded(median_g))
        yield survey.fish.flag(index, ["weight_g"], message)


def _length_weight_outliers(survey: Survey) -> Iterator[Flag]:
    """Flag the fish whose weight is far from what the cruise's other fish of that length weigh."""
    fish = survey.fish
    log_length = np.log(fish["length_mm"])
    log_weight = np.log(fish["weight_g"])
    measured = np.flatnonzero(np.isfinite(log_length + log_weight))
    if len(measured) < MIN_RECORDS:
        return
    residuals, max_residual = _robust_residuals(log_length[measured], log_weight[measured])
    is_outlier = np.abs(residuals) > max_residual
    for index, residual in zip(measured[is_outlier], residuals[is_outlier], strict=True):
        sizes = fish.row(index, ("length_mm", "weight_g"))
        message = WEIGHT_OUTLIER(**sizes, expected_g=rounded(sizes["weight_g"] / np.exp(residual)))
        is_serious = bool(abs(residual) > np.log(SERIOUS_WEIGHT_RATIO))
        values = list(sizes.values())
        yield fish.flag(index, ["weight_g", "length_mm"], message, values=values, affects_estimate=is_serious)


def _robust_residuals(log_length: FloatArray, log_weight: FloatArray) -> tuple[FloatArray, float]:
    """Return the residuals of log weight on log length, and the size above which a residual is an outlier.

    Weight starts as the cube of length. The line is then refitted without the outliers, which would drag it.
    """
    log_condition = log_weight - 3 * log_length
    residuals = log_condition - np.median(log_condition)
    for _ in range(REFITS):
        max_residual = max(OUTLIER_SDS * robust_sd(residuals), np.log(MIN_WEIGHT_RATIO))
        is_usual = np.abs(residuals) <= max_residual
        if is_usual.sum() > 2 and np.ptp(log_length[is_usual]) > MIN_LOG_LENGTH_SPAN:
            line = np.polyfit(log_length[is_usual], log_weight[is_usual], deg=1)
            residuals = log_weight - np.polyval(line, log_length)
    return residuals, max_residual


def _implausible_sizes(survey: Survey) -> Iterator[Flag]:
    """Flag each fish once, for the first of its sizes that is implausible."""
    first_flags: dict[object, Flag] = {}
    for flag in _size_flags(survey):
        if flag.key not in first_flags or (flag.affects_estimate and not first_flags[flag.key].affects_estimate):
            first_flags[flag.key] = flag
    yield from first_flags.values()


def _size_flags(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    weight_g = fish["weight_g"]
    is_any_out = np.zeros(len(fish), bool)
    for name in ("weight_g", "length_mm"):
        low, high, _ = plausible = range_of(survey.species, name)
        is_out = plausible.excludes(fish[name])
        is_any_out |= is_out
        for index in where(is_out):
            unit = fish.table[name].unit
            message = OUT_OF_RANGE(column=fish.label(name), value=fish[name][index], unit=unit, low=low, high=high)
            is_serious = name == "weight_g" and not low / NEAR_LIMIT <= fish[name][index] <= high * NEAR_LIMIT
            yield fish.flag(index, [name], message, affects_estimate=is_serious)

    columns = ("weight_g", "length_mm")
    for index in where(CONDITION.excludes(condition_factors(survey)) & ~is_any_out):
        yield fish.flag(index, columns, ODD_CONDITION(**fish.row(index, columns)))

    median_g = median(weight_g, MIN_RECORDS)
    may_be_juvenile = (fish["mature"] == 0) & (weight_g < median_g)
    is_outlier = is_outlying_ratio(weight_g / median_g, MIN_OUTLIER_FACTOR)
    for index in where(is_outlier & np.isnan(fish["length_mm"]) & ~may_be_juvenile):
        yield fish.flag(index, ["weight_g"], UNUSUAL_WEIGHT(weight_g=weight_g[index], median_g=rounded(median_g)))

    share = fish["gonad_weight_g"] / weight_g
    for index in where((share > MAX_GONAD_SHARE) & (share < 1)):
        message = LARGE_GONAD(gonad_weight_g=fish["gonad_weight_g"][index], share=share[index])
        yield fish.flag(index, ["gonad_weight_g", "weight_g"], message)


GONADS = Check(
    "gonads",
    gettext_lazy("Ovaries or testes as heavy as the fish"),
    gettext_lazy("Some gonads weigh as much as the whole fish."),
    _heavy_gonads,
    at_entry=("fish",),
    released_code="gonad_not_below_body_weight",
)
VERY_HEAVY = Check(
    "odd_weight",
    gettext_lazy("Very heavy fish"),
    gettext_lazy("Some fish weights look like typing errors."),
    _very_heavy_fish,
    at_entry=("fish",),
    released_warning=partial(ODD_WEIGHTS, factor=MAX_WEIGHT_FACTOR),
    yields_to_earlier=False,
)
LENGTH_WEIGHT = Check(
    "length-weight",
    gettext_lazy("Length–weight outliers"),
    gettext_lazy("The weights of some fish do not fit their lengths."),
    _length_weight_outliers,
    at_entry=("fish",),
    released_code="length_weight",
    yields_to_earlier=False,
)
SIZES = Check(
    "fish_size",
    gettext_lazy("Implausible weights and lengths"),
    gettext_lazy("Some fish have a weight that is not plausible."),
    _implausible_sizes,
    at_entry=("fish",),
)
