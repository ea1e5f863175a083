"""Checks of the females that are sampled for realised fecundity. Most look for a value in the wrong unit."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from epmsite.text import MessageType, gettext_lazy, message_type, quoted
from surveys.domain import fecundity
from surveys.domain.fecundity_columns import ATRESIA_CLASSES
from surveys.domain.plausibility.flags import Check, Flag, Severity
from surveys.domain.plausibility.ranges import Range, range_of
from surveys.domain.plausibility.records import FloatArray, Records, where
from surveys.domain.plausibility.robust import MIN_RECORDS, differs_by, median, rounded
from surveys.domain.plausibility.survey import Survey
from surveys.domain.table_types import RecordKey

# A female's potential fecundity is unusual beyond this factor from the median.
MAX_POTENTIAL_FACTOR = 4
# Such females bear on the estimate, which is a median, only if together they move it by over this share.
MAX_MEDIAN_SHIFT = 0.02
# A grid is finer than an oocyte, so a profile usually covers several points.
MAX_PROFILES_PER_POINT = 2
# Two sheets may round one female's weight differently, by up to this share.
SAME_WEIGHT_TOLERANCE = 0.01
_PART_OF_NAME = re.compile(r"\d+|[^\W\d_]+")

OUTSIDE_RANGE = message_type(
    "female.size", "{column} is {value:,.10g} {unit}. The plausible range is {low:,.10g} to {high:,.10g} {unit}."
)
HEAVY_OVARY = message_type(
    "female.heavy_ovary",
    "The ovary weighs {ovary_g:,.10g} g, which is not less than the whole fish, {weight_g:,.10g} g. Both are in grams.",
)
CONDITION = message_type(
    "female.condition",
    "Fulton's K is {value:,.10g}, but {low:,.10g} to {high:,.10g} is plausible. "
    "The length is in mm, and the weight in g.",
)
GONAD_INDEX = message_type(
    "female.gonad_index",
    "The ovary is {value:,.10g}% of the weight, but {low:,.10g}% to {high:,.10g}% is plausible. Both are in grams.",
)
DIAMETER = message_type(
    "female.diameter", "The oocyte diameter is {value:,.10g} µm, but {low:,.10g} to {high:,.10g} µm is plausible."
)
DENSITY = message_type(
    "female.density",
    "The count gives {value:,.10g} oocytes in a gram of ovary, but {low:,.10g} to {high:,.10g} is plausible. "
    "The weight of the tissue is in mg.",
)
AREA = message_type(
    "female.area",
    "The pictures cover {value:,.10g} cm² together, but {low:,.10g} to {high:,.10g} cm² is plausible. "
    "The area of one picture is in cm².",
)
UNUSUAL_POTENTIAL = message_type(
    "female.unusual_potential",
    "The count gives {value:,.10g} oocytes/g of female. The median of the females is {median:,.10g} oocytes/g.",
)
SAME_NAME = message_type(
    "female.same_name",
    "She may be female {other} with her name written differently. Sheets are joined only where the names are the same.",
)
TOO_MANY_POINTS = message_type(
    "female.too_many_points", "{hit:,.10g} grid points were hit, but only {usable:,.10g} were usable."
)
NO_POINTS = message_type(
    "female.no_points",
    "Class {name} has profiles but no grid point. The formula then gives no number, so her stereology cannot be used.",
)
MORE_PROFILES = message_type(
    "female.more_profiles",
    "Class {name} has {profiles:,.10g} profiles but only {points:,.10g} grid points. The two may have been swapped.",
)


class _Bounded(NamedTuple):
    """A quantity that lies within wide limits for any species, and the columns that it comes from."""

    values: Callable[[Records], FloatArray]
    limits: Range
    columns: tuple[str, ...]
    message: MessageType


# The limits are our own. Each comment gives the range of the 1,717 mackerel of the ICES egg survey (WGMEGS) in 2022.
_BOUNDED = (
    # 0.48 to 1.25.
    _Bounded(fecundity.fulton_k, Range(0.2, 4), ("length_mm", "weight_g"), CONDITION),
    # 0.5% to 16%.
    _Bounded(fecundity.gonad_index_percent, Range(0.2, 40), ("gonad_weight_g", "weight_g"), GONAD_INDEX),
    # 304 to 914 µm.
    _Bounded(
        lambda females: females["oocyte_diameter_p95_um"], Range(100, 4000), ("oocyte_diameter_p95_um",), DIAMETER
    ),
    # 2,600 to 49,000.
    _Bounded(fecundity.oocytes_per_g_of_ovary, Range(300, 300_000), ("tissue_weight_mg", "oocytes"), DENSITY),
    # 0.26 to 1.0 cm².
    _Bounded(
        lambda females: females["field_area_cm2"] * females["pictures"],
        Range(0.02, 10),
        ("field_area_cm2", "pictures"),
        AREA,
    ),
)


def _implausible_females(survey: Survey) -> Iterator[Flag]:
    females = survey.tables["fecundity_females"]
    if not len(females):
        return
    flagged_cells: set[tuple[RecordKey | None, str]] = set()
    flags = (
        *_heavy_ovaries(females),
        *_sizes(survey, females),
        *_out_of_bounds(survey, females),
        *_unusual_potentials(females),
        *_stereology(females),
        *_split_females(females),
    )
    # One wrong value spoils everything that is calculated from it, and the first flag names the cause.
    for flag in flags:
        cells = {(key, column) for key in (flag.key, None) for column in flag.columns}
        if flag.severity is Severity.IMPOSSIBLE or cells.isdisjoint(flagged_cells):
            yield flag
        flagged_cells.add((flag.key, flag.columns[0]))


def _heavy_ovaries(females: Records) -> Iterator[Flag]:
    ovary_g = females["gonad_weight_g"]
    weight_g = females["weight_g"]
    for index in where(ovary_g >= weight_g):
        message = HEAVY_OVARY(ovary_g=ovary_g[index], weight_g=weight_g[index])
        yield females.flag(index, ("gonad_weight_g", "weight_g"), message, Severity.IMPOSSIBLE)


def _sizes(survey: Survey, females: Records) -> Iterator[Flag]:
    for name in ("weight_g", "length_mm"):
        limits = range_of(survey.species, name)
        values = females[name]
        column = {"column": females.label(name), "unit": females.table[name].unit}
        flags = [
            females.flag(index, (name,), OUTSIDE_RANGE(value=values[index], low=limits.low, high=limits.high, **column))
            for index in where(limits.excludes(values))
        ]
        yield from survey.one_or_each(flags, len(where(values > 0)))


def _out_of_bounds(survey: Survey, females: Records) -> Iterator[Flag]:
    for values_of, limits, columns, message in _BOUNDED:
        values = values_of(females)
        flags = [
            females.flag(index, columns, message(value=rounded(values[index]), low=limits.low, high=limits.high))
            for index in where(limits.excludes(values))
        ]
        yield from survey.one_or_each(flags, len(where(values >= 0)))


def _unusual_potentials(females: Records) -> Iterator[Flag]:
    per_g = fecundity.potential_fecundity_per_g(females)
    usual_per_g = median(per_g, MIN_RECORDS)
    is_unusual = differs_by(per_g / usual_per_g, MAX_POTENTIAL_FACTOR)
    moves_median = abs(median(per_g[~is_unusual], 1) / usual_per_g - 1) > MAX_MEDIAN_SHIFT if usual_per_g else False
    for index in where(is_unusual):
        message = UNUSUAL_POTENTIAL(value=rounded(per_g[index]), median=rounded(usual_per_g))
        columns = ("oocytes", "tissue_weight_mg", "gonad_weight_g", "weight_g")
        yield females.flag(index, columns, message, affects_estimate=moves_median)


def _split_females(females: Records) -> Iterator[Flag]:
    """Flag a name that is another's but for case, punctuation or leading zeros, unless the two weights differ."""
    weight_g = females["weight_g"]
    first_by_name: dict[tuple[str, ...], int] = {}
    for index, name in enumerate(females["female"]):
        plain_name = tuple(part.lstrip("0") for part in _PART_OF_NAME.findall(name.casefold()))
        first = first_by_name.setdefault(plain_name, index)
        differs_in_weight = abs(weight_g[index] / weight_g[first] - 1) > SAME_WEIGHT_TOLERANCE
        if first != index and not differs_in_weight:
            yield females.flag(index, ("female",), SAME_NAME(other=quoted(females["female"][first])))


def _stereology(females: Records) -> Iterator[Flag]:
    hit = fecundity.points_hit(females)
    usable = females["usable_points"]
    for index in where(hit > usable):
        columns = ("usable_points", *(f"{name}_points" for name in ATRESIA_CLASSES))
        yield females.flag(index, columns, TOO_MANY_POINTS(hit=hit[index], usable=usable[index]), Severity.IMPOSSIBLE)
    for name, label in ATRESIA_CLASSES.items():
        pair = (f"{name}_points", f"{name}_profiles")
        points = females[pair[0]]
        profiles = females[pair[1]]
        for index in where((points == 0) & (profiles > 0)):
            yield females.flag(index, pair, NO_POINTS(name=label))
        for index in where((points > 0) & (profiles > MAX_PROFILES_PER_POINT * points)):
            yield females.flag(index, pair, MORE_PROFILES(name=label, profiles=profiles[index], points=points[index]))


FEMALES = Check(
    "fecundity_females",
    gettext_lazy("Females for realised fecundity"),
    gettext_lazy("Some measurements of the females for realised fecundity are not plausible."),
    _implausible_females,
    at_entry=("fecundity_females",),
)
