"""Checks of whole columns of the fish's sizes: their units, and whether two of them are swapped."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type, sentences
from surveys.domain.plausibility.fish_sizes import CONDITION, condition_factors
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.ranges import Range, range_of
from surveys.domain.plausibility.robust import MIN_RECORDS, median, rounded
from surveys.domain.plausibility.survey import Survey

# The median share of a mature female's weight that is ovary.
USUAL_GONAD_SHARE = Range(0.008, 0.3)
# Weight grows as about the cube of length, so its logarithm scatters three times as much, and never less.
MIN_CORRELATION = 0.7

WEIGHT_AND_GONAD_SWAPPED = message_type(
    "fish_columns.weight_and_gonad",
    "In most fish, “Gonad weight” (gonad_weight_g) is more than “Weight” (weight_g). "
    "The two columns may be swapped, or they may have different units. Both must be in grams.",
)
WEIGHT_AND_LENGTH_SWAPPED = message_type(
    "fish_columns.weight_and_length", "“Weight” (weight_g) and “Length” (length_mm) of the fish look swapped."
)
OUT_OF_RANGE = message_type(
    "fish_columns.out_of_range",
    "The median of {column} is {median:,.10g} {unit}, but the plausible range is {low:,.10g} to {high:,.10g} {unit}.",
)
KILOGRAMS = message_type("fish_columns.kilograms", "The weights look like kilograms. They must be in grams.")
MILLIGRAMS = message_type("fish_columns.milligrams", "The weights look like milligrams. They must be in grams.")
CENTIMETRES = message_type("fish_columns.centimetres", "The lengths look like centimetres. They must be in mm.")
UNIT_OR_MARK = message_type("fish_columns.unit_or_mark", "Check the unit, the decimal mark and the species.")
WEIGHTS_AGAINST_LENGTHS = message_type(
    "fish_columns.condition",
    "“Weight” (weight_g) does not fit “Length” (length_mm). A typical fish here is {length_mm:,.10g} mm long and "
    "weighs {weight_g:,.10g} g.",
)
GONAD_SHARE = message_type(
    "fish_columns.gonad_share",
    "In a typical mature female, “Gonad weight” (gonad_weight_g) is {percent:.10g}% of “Weight” (weight_g). "
    "It is usually from {low:.10g}% to {high:.10g}%. Check the unit and the decimal mark of both columns.",
)


def _faulty_columns(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    weight_g = fish["weight_g"]
    gonad_g = fish["gonad_weight_g"]
    is_in_kg = _is_out_of_range(survey, "weight_g") and range_of(survey.species, "weight_g").holds(
        1000 * median(weight_g)
    )
    # Weights in kg are below their gonads in grams too, but a swap leaves the gonads in the range of whole fish.
    is_gonad_heavier = survey.is_most(gonad_g > weight_g, np.isfinite(gonad_g + weight_g))
    if is_gonad_heavier and not (is_in_kg and median(gonad_g / weight_g / 1000) > USUAL_GONAD_SHARE.low * 4):
        yield fish.column_flag(["weight_g", "gonad_weight_g"], WEIGHT_AND_GONAD_SWAPPED(), spoils=True)
    if _is_length_swapped(survey):
        yield fish.column_flag(["weight_g", "length_mm"], WEIGHT_AND_LENGTH_SWAPPED(), spoils=True)
    yield from _column_out_of_range(survey, "weight_g")
    yield from _column_out_of_range(survey, "length_mm")
    yield from _weights_against_lengths(survey)

    share = median((gonad_g / weight_g)[survey.is_female & (fish["mature"] != 0)], MIN_RECORDS)
    if USUAL_GONAD_SHARE.excludes(share):
        low, high, _ = USUAL_GONAD_SHARE
        message = GONAD_SHARE(percent=rounded(100 * share), low=100 * low, high=100 * high)
        yield fish.column_flag(["gonad_weight_g", "weight_g"], message, spoils=True)


def _is_length_swapped(survey: Survey) -> bool:
    log_weight = np.log(survey.fish["weight_g"])
    log_length = np.log(survey.fish["length_mm"])
    is_measured = np.isfinite(log_weight + log_length)
    if is_measured.sum() < MIN_RECORDS:
        return False
    covariance = np.cov(log_weight[is_measured], log_length[is_measured])
    correlation = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    return bool(correlation > MIN_CORRELATION and 2 * covariance[0, 0] < covariance[1, 1])


def _is_out_of_range(survey: Survey, name: str) -> bool:
    values = survey.fish[name]
    return survey.is_most(range_of(survey.species, name).excludes(values), np.isfinite(values))


def _column_out_of_range(survey: Survey, name: str) -> Iterator[Flag]:
    if not _is_out_of_range(survey, name):
        return
    fish = survey.fish
    plausible = range_of(survey.species, name)
    is_out = plausible.excludes(fish[name])
    usual = median(fish[name][is_out])
    causes = {1000: KILOGRAMS, 0.001: MILLIGRAMS} if name == "weight_g" else {10: CENTIMETRES}
    cause = next((cause for factor, cause in causes.items() if plausible.holds(usual * factor)), UNIT_OR_MARK)
    fact = OUT_OF_RANGE(
        column=fish.label(name),
        median=rounded(usual),
        unit=fish.table[name].unit,
        low=plausible.low,
        high=plausible.high,
    )
    fact = sentences(fact, survey.which_fish(is_out, np.isfinite(fish[name])))
    # Lengths are not used in an estimate.
    yield fish.column_flag([name], sentences(fact, cause()), affects_estimate=name == "weight_g", spoils=True)


def _weights_against_lengths(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    condition = condition_factors(survey)
    is_out = CONDITION.excludes(condition)
    if not survey.is_most(is_out, np.isfinite(condition)):
        return
    sizes = {name: rounded(median(fish[name][is_out])) for name in ("length_mm", "weight_g")}
    fact = sentences(WEIGHTS_AGAINST_LENGTHS(**sizes), survey.which_fish(is_out, np.isfinite(condition)))
    condition = condition[is_out]
    if CONDITION.holds(median(condition) * 1000):
        yield fish.column_flag(["weight_g", "length_mm"], sentences(fact, KILOGRAMS()), spoils=True)
    elif CONDITION.holds(median(condition) / 1000):
        yield fish.column_flag(["length_mm", "weight_g"], sentences(fact, CENTIMETRES()), spoils=True)
    else:
        yield fish.column_flag(["weight_g", "length_mm"], sentences(fact, UNIT_OR_MARK()), spoils=True)


FISH_COLUMNS = Check(
    "fish_columns",
    gettext_lazy("Units of the fish's weights and lengths"),
    gettext_lazy("A whole column of the fish's measurements seems to be in the wrong unit or the wrong place."),
    _faulty_columns,
)
