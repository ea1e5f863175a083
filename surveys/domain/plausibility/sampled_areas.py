"""Checks of how much sea each tow sampled."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epmsite.text import gettext_lazy, listed, message_type, plural_message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.ranges import Range
from surveys.domain.plausibility.records import where
from surveys.domain.plausibility.robust import MIN_RECORDS, differs_by, is_outlying_ratio, median, robust_sd, rounded
from surveys.domain.plausibility.survey import Survey

# From a net of 15 cm hauled vertically, to a ring net of 2 m towed for a long time in shallow water.
SAMPLED_AREA_M2 = Range(0.015, 2000)
# An area that is the same in every tow is the mouth of a vertical net, or a standard such as 10 m².
MAX_VERTICAL_MOUTH_M2 = 1.5
STANDARD_AREA_M2 = 10
TOW_DEPTH_M = Range(1, 1000)
MAX_USUAL_DEPTH_M = 400
GEAR_RANGES = {
    "mouth_area_m2": Range(0.01, 10),
    "egg_retention": Range(0.3, 1),
    "flowmeter_m_per_rev": Range(0.005, 2),
}
# A sampled area is a typing error if it is this many times more or less than the median of its gear.
MAX_AREA_FACTOR = 20
# It is doubtful from this factor, if the other tows are close to the median.
MIN_OUTLIER_FACTOR = 3
SERIOUS_FACTOR = 6
# More outliers than this are probably another net, or another unit.
MAX_SINGLE_OUTLIERS = 10
# The median area of a run of tows has stepped if it changes by this factor.
RUN_LENGTH = 11
MIN_STEP_FACTOR = 1.7
# If the logarithms of the areas scatter more, the depth of the water varies, and that makes real steps.
MAX_STEP_SCATTER = 0.19
# Two ways to calculate one tow's area disagree beyond this factor.
MAX_DISAGREEMENT = 1.6

ODD_SAMPLED_AREAS = plural_message_type(
    "odd_sampled_area",
    "The sampled area of {count:,} tow ({names}) is over {factor} times larger or smaller than usual. Check it.",
    "The sampled areas of {count:,} tows ({names}) are over {factor} times larger or smaller than usual. Check them.",
)
UNUSUAL_AREA = message_type(
    "sampled_area.unusual",
    "The sampled area is {area_m2:,.10g} m², but the median for this gear is {median_m2:,.10g} m². Check {columns}.",
)
UNUSUAL_AREAS = message_type(
    "sampled_area.many_unusual",
    "The sampled areas of {count:,} tows ({names}) are far from the median of {median_m2:,.10g} m². Check {columns}. "
    "If these tows used another net, give each tow its gear.",
)
STEP = message_type(
    "sampled_area.step",
    "The sampled areas around tow {tow} differ by a factor of {factor:g} from those around tow {other}. Check the unit "
    "of {columns}. If these tows used another net, give each tow its gear.",
)
IMPLAUSIBLE_AREA = message_type(
    "sampled_area.implausible",
    "A sampled area of {area_m2:,.10g} m² is not plausible for a plankton net. "
    "Check the value and the unit of {columns}.",
)
WIDE_MOUTH = message_type(
    "sampled_area.wide_mouth",
    "“Sampled area” (sampled_area_m2) is {area_m2:,.10g} m² in most tows. An area that does not vary is the mouth of a "
    "vertical net, but this is too large for one. It may be the volume filtered, or in another unit.",
)
AREA_AGAINST_GEAR = message_type(
    "sampled_area.against_gear",
    "The sampled area is {area_m2:,.10g} m², but the gear and its readings give {other_m2:,.10g} m². Check {columns}.",
)
AREA_AGAINST_VOLUME = message_type(
    "sampled_area.against_volume",
    "“Sampled area” (sampled_area_m2) is {area_m2:,.10g} m², but “Volume filtered” (volume_m3) over “Tow depth” "
    "(depth_m) is {other_m2:,.10g} m².",
)
IMPLAUSIBLE_DEPTH = message_type(
    "sampled_area.depth",
    "“Tow depth” (depth_m) is {depth_m:,.10g} m. "
    "It must be the depth in metres that the net reached, and not that of the sea bed.",
)
DEEPER_THAN_WIRE = message_type(
    "sampled_area.deeper_than_wire",
    "“Tow depth” (depth_m) is {depth_m:,.10g} m, but “Wire out” (wire_out_m) is only {wire_out_m:,.10g} m.",
)
IMPLAUSIBLE_GEAR = message_type(
    "sampled_area.gear", "{column} is {value:,.10g}, but the plausible range is {low:,.10g} to {high:,.10g}."
)


def _labels(survey: Survey, index: int) -> list[object]:
    return [survey.tows.label(name) for name in survey.area_columns(index)]


def _unusual_area(survey: Survey, index: int, median_m2: float) -> Flag:
    area_m2 = rounded(survey.sampled_areas_m2[index])
    message = UNUSUAL_AREA(area_m2=area_m2, median_m2=rounded(median_m2), columns=_labels(survey, index))
    # A tow without eggs has none at any area, and a shallow tow often samples several times the usual area.
    is_serious = bool(survey.eggs[index] != 0 or differs_by(np.array(area_m2 / median_m2), SERIOUS_FACTOR))
    return survey.tows.flag(index, survey.area_columns(index), message, affects_estimate=is_serious)


def _mistyped_areas(survey: Survey) -> Iterator[Flag]:
    if len(survey.tows) < MIN_RECORDS:
        return
    medians_m2 = survey.median_of_gear(survey.sampled_areas_m2, min_tows=1)
    for index in where(differs_by(survey.sampled_areas_m2 / medians_m2, MAX_AREA_FACTOR)):
        yield _unusual_area(survey, index, medians_m2[index])


def _doubtful_areas(survey: Survey) -> Iterator[Flag]:
    yield from _implausible_gears(survey)
    yield from _implausible_depths(survey)
    yield from _disagreeing_areas(survey)
    yield from _implausible_areas(survey)
    yield from list(_outlying_areas(survey)) or _step_in_areas(survey)


def _implausible_gears(survey: Survey) -> Iterator[Flag]:
    gears = survey.gears
    for name, (low, high, _) in GEAR_RANGES.items():
        for index in where(GEAR_RANGES[name].excludes(gears[name])):
            message = IMPLAUSIBLE_GEAR(column=gears.label(name), value=gears[name][index], low=low, high=high)
            yield gears.flag(index, [name], message)


def _implausible_depths(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    depth_m = tows["depth_m"]
    is_too_deep = depth_m > MAX_DISAGREEMENT * tows["wire_out_m"]
    # A surface net has no depth to speak of, and its area is then given.
    is_out = TOW_DEPTH_M.excludes(depth_m) & (np.isnan(tows["sampled_area_m2"]) | (depth_m > TOW_DEPTH_M.high))
    if survey.is_most(depth_m > MAX_USUAL_DEPTH_M, np.isfinite(depth_m)):
        is_out |= depth_m > MAX_USUAL_DEPTH_M
    flags = []
    for index in where(is_too_deep | is_out):
        columns = ("depth_m", "wire_out_m") if is_too_deep[index] else ("depth_m",)
        declaration = DEEPER_THAN_WIRE if is_too_deep[index] else IMPLAUSIBLE_DEPTH
        is_used = "depth_m" in survey.area_columns(index)
        flags.append(tows.flag(index, columns, declaration(**tows.row(index, columns)), affects_estimate=is_used))
    yield from survey.one_or_each(flags, np.isfinite(depth_m).sum())


def _disagreeing_areas(survey: Survey) -> Iterator[Flag]:
    """Flag the tows whose area can be calculated in two ways, with different results."""
    tows = survey.tows
    area_m2 = survey.sampled_areas_m2
    from_volume_m2 = tows["volume_m3"] / tows["depth_m"]
    against_volume = differs_by(tows["sampled_area_m2"] / from_volume_m2, MAX_DISAGREEMENT)
    against_gear = differs_by(area_m2 / survey.gear_areas_m2, MAX_DISAGREEMENT)
    flags = []
    for index in where(against_gear | against_volume):
        if against_gear[index]:
            areas = {"area_m2": rounded(area_m2[index]), "other_m2": rounded(survey.gear_areas_m2[index])}
            message = AREA_AGAINST_GEAR(**areas, columns=_labels(survey, index))
            flags.append(tows.flag(index, survey.area_columns(index), message))
        else:
            message = AREA_AGAINST_VOLUME(area_m2=rounded(area_m2[index]), other_m2=rounded(from_volume_m2[index]))
            flags.append(tows.flag(index, ["sampled_area_m2", "volume_m3", "depth_m"], message))
    yield from survey.one_or_each(flags, np.isfinite(area_m2).sum())


def _implausible_areas(survey: Survey) -> Iterator[Flag]:
    area_m2 = survey.sampled_areas_m2
    is_known = np.isfinite(area_m2)
    is_out = SAMPLED_AREA_M2.excludes(area_m2)
    if survey.is_most(area_m2 == median(area_m2), is_known):
        is_out |= area_m2 > STANDARD_AREA_M2
        is_given = np.isfinite(survey.tows["sampled_area_m2"])
        is_too_wide = is_given & (area_m2 > MAX_VERTICAL_MOUTH_M2) & (area_m2 < STANDARD_AREA_M2)
        if is_known.sum() >= MIN_RECORDS and survey.is_most(is_too_wide, is_known):
            yield survey.tows.column_flag(["sampled_area_m2"], WIDE_MOUTH(area_m2=rounded(median(area_m2))))
    flags = []
    for index in where(is_out):
        message = IMPLAUSIBLE_AREA(area_m2=rounded(area_m2[index]), columns=_labels(survey, index))
        flags.append(survey.tows.flag(index, survey.area_columns(index), message))
    yield from survey.one_or_each(flags, is_known.sum())


def _outlying_areas(survey: Survey) -> Iterator[Flag]:
    medians_m2 = survey.median_of_gear(survey.sampled_areas_m2, min_tows=MIN_RECORDS // 2)
    ratios = survey.sampled_areas_m2 / medians_m2
    is_outlier = is_outlying_ratio(ratios, MIN_OUTLIER_FACTOR)
    if len(survey.tows) >= MIN_RECORDS:
        is_outlier &= ~differs_by(ratios, MAX_AREA_FACTOR)
    outliers = where(is_outlier)
    if survey.is_whole and len(outliers) > MAX_SINGLE_OUTLIERS:
        first = outliers[0]
        message = UNUSUAL_AREAS(
            count=len(outliers),
            names=listed(survey.tows["tow"][outliers]),
            median_m2=rounded(medians_m2[first]),
            columns=_labels(survey, first),
        )
        yield survey.tows.column_flag(survey.area_columns(first), message)
    else:
        yield from (_unusual_area(survey, index, medians_m2[index]) for index in outliers)


def _step_in_areas(survey: Survey) -> list[Flag]:
    """Flag a run of tows whose areas are all too large or too small, because their depths or volumes changed unit."""
    tows = survey.tows
    log_ratios = np.log(survey.sampled_areas_m2 / survey.median_of_gear(survey.sampled_areas_m2, MIN_RECORDS))
    known = np.flatnonzero(np.isfinite(log_ratios))
    if not survey.is_whole or len(known) < 3 * RUN_LENGTH or len(set(tows["ship"])) > 1:
        return []
    # Differences between consecutive tows show the scatter, even if half of the tows have the slip.
    scatter = robust_sd(np.diff(log_ratios[known])) / np.sqrt(2)
    levels = np.median(np.lib.stride_tricks.sliding_window_view(log_ratios[known], RUN_LENGTH), axis=1)
    if scatter > MAX_STEP_SCATTER or np.ptp(levels) <= np.log(MIN_STEP_FACTOR):
        return []
    odd, usual = sorted((levels.argmin(), levels.argmax()), key=lambda start: -abs(levels[start]))
    index = known[odd + RUN_LENGTH // 2]
    message = STEP(
        tow=tows["tow"][index],
        factor=round(np.exp(np.ptp(levels)), 1),
        other=tows["tow"][known[usual + RUN_LENGTH // 2]],
        columns=_labels(survey, index),
    )
    return [tows.column_flag(survey.area_columns(index), message)]


MISTYPED_AREAS = Check(
    "odd_sampled_area",
    gettext_lazy("Sampled areas that look like typing errors"),
    gettext_lazy("Some sampled areas look like typing errors."),
    _mistyped_areas,
    at_entry=("tows",),
    released_warning=partial(ODD_SAMPLED_AREAS, factor=MAX_AREA_FACTOR),
)
AREAS = Check(
    "sampled_area",
    gettext_lazy("Doubtful sampled areas, volumes and depths"),
    gettext_lazy("The amount of sea that some tows sampled is doubtful."),
    _doubtful_areas,
    at_entry=("tows", "gears"),
)
