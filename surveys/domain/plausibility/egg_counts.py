"""Checks of the counts of eggs. Eggs are very patchy, so a large count is not a fault in itself."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import Message, gettext_lazy, listed, message_type
from surveys.domain.counts import counts_differ, is_beyond_miscount
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.ranges import range_of
from surveys.domain.plausibility.records import FloatArray, IntArray, where
from surveys.domain.plausibility.robust import MIN_RECORDS, rounded
from surveys.domain.plausibility.survey import MIN_FOR_COLUMN, Survey

# This many counts above 0 do not have a common factor by chance.
MIN_COUNTS_FOR_FACTOR = 12
# Nor do this many in a row of one stage all end in 0.
MIN_ROUND_RUN = 5
# A density that was rounded gives back its count to within this.
ROUNDING_EGGS = 0.05
# The densest tow is doubtful if it is this many times the next, among at least this many tows with eggs.
MAX_DENSITY_FACTOR = 15
MIN_TOWS_WITH_EGGS = 20
# In a large survey it is from this factor, if that one tow also holds this share of the eggs.
DOMINANT_FACTOR = 5
DOMINANT_SHARE = 0.4
MIN_TOWS_FOR_DOMINANCE = 50
# One slip made two or three times must not hide itself. In a large survey, such tows must hold this share together.
MAX_DENSE_GROUP = 3
DOMINANT_GROUP_SHARE = 0.6
# It is doubtful from a smaller factor if this many of its counts are above 0, and each of them ends in 0.
MIN_ROUND_COUNTS = 2
ROUND_DENSITY_FACTOR = 2.5
# Any tow is doubtful if this many do.
MANY_ROUND_COUNTS = 5
# So many disintegrated eggs are doubtful if they are over this share of all the eggs.
MIN_DISINTEGRATED = 50
MAX_DISINTEGRATED_SHARE = 0.3

COUNTS_DIFFER = message_type(
    "quality.counts_differ", "The stager's total is {staged_eggs:,.10g}, but the sorter counted {sorted_eggs:,.10g}."
)
MOST_COUNTS_DIFFER = message_type(
    "egg_count.most_differ",
    "In {count:,} tows, the stages do not add up to “Total” (total_eggs). They add up to {staged_eggs:,.10g} eggs, and "
    "the totals to {sorted_eggs:,.10g}. A column of counts may be missing, misplaced or in another unit.",
)
DENSITY = message_type(
    "egg_count.density",
    "The tow has {density:,.10g} eggs/m², but the plausible range is {low:,.10g} to {high:,.10g} eggs/m². "
    "Check the counts, the fraction sorted and the sampled area.",
)
DENSEST = message_type(
    "egg_count.densest",
    "The tow has {density:,.10g} eggs/m², which is {factor:,.10g} times as many as any other tow. "
    "Check {column}, the fraction sorted and the sampled area.",
)
DENSEST_GROUP = message_type(
    "egg_count.densest_group",
    "The tow has {density:,.10g} eggs/m². It is one of {count:,} tows that have at least {factor:,.10g} times as many "
    "as any other. Check {column}, the fraction sorted and the sampled area.",
)
ROUND_COUNTS = message_type(
    "egg_count.round", "Every count of this tow ends in 0. Check that they were not multiplied by 10."
)
COMMON_FACTOR = message_type(
    "egg_count.common_factor",
    "Every count of eggs by stage (stage_1 and the others) is a multiple of {factor:,}. They may be densities, or "
    "already raised. They must be the eggs that were counted.",
)
ROUND_RUN = message_type(
    "egg_count.round_run",
    "From tow {first} to tow {last}, every count in {column} ends in 0. Check that they were not multiplied by 10.",
)
NOT_WHOLE = message_type(
    "egg_count.not_whole",
    "The counts in {column} look like eggs per m². They must be the eggs that were counted.",
)
ALREADY_RAISED = message_type(
    "egg_count.already_raised",
    "In every jar that was split, the counts seem to be already raised to the whole jar. "
    "EPM raises them again by “Fraction sorted” (fraction_sorted).",
)
MANY_DISINTEGRATED = message_type(
    "egg_count.disintegrated",
    "“Disintegrated” (disintegrated) holds {share:.0%} of all the eggs. Check its decimal mark, and that it is not "
    "swapped with another column.",
)
STRATA_INVERTED = message_type(
    "egg_count.strata_inverted",
    "Most of the eggs are in tows whose “Stratum” (stratum) is 0. Stratum 1 must be the spawning ground.",
)
FIRST_STAGE_BLANK = message_type(
    "egg_count.first_stage_blank",
    "{first} is blank in {count:,} tows ({names}), although {second} is counted there. The estimate uses only the "
    "first stage. Check whether these two columns are swapped.",
)
MOSTLY_FAILED = message_type(
    "egg_count.mostly_failed",
    "{count:,} of the {total:,} tows are marked in “Failed” (failed). Yes and no may be swapped.",
)


def _unreconciled_counts(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    sorted_eggs = tows["total_eggs"]
    is_blank = np.isnan(survey.staged)
    is_judged = ~is_blank.all(axis=1) & np.isfinite(sorted_eggs)
    differs = is_judged & counts_differ(survey.eggs, sorted_eggs, ~is_blank.any(axis=1))
    is_serious = differs & is_beyond_miscount(survey.eggs, sorted_eggs)
    columns = ["total_eggs", *survey.stage_names, "disintegrated"]
    if differs.sum() >= MIN_RECORDS and survey.is_most(differs, is_judged & (survey.eggs + sorted_eggs > 0)):
        totals = {"staged_eggs": survey.eggs[differs].sum(), "sorted_eggs": sorted_eggs[differs].sum()}
        yield tows.column_flag(columns, MOST_COUNTS_DIFFER(count=differs.sum(), **totals), bool(is_serious.any()))
        return
    for index in where(differs):
        totals = {"staged_eggs": float(survey.eggs[index]), "sorted_eggs": float(sorted_eggs[index])}
        yield tows.flag(
            index,
            columns,
            COUNTS_DIFFER(**totals),
            values=list(totals.values()),
            affects_estimate=bool(is_serious[index]),
        )


def _doubtful_columns(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    has_failed = tows.of_every_record("failed") == 1
    if survey.is_most(has_failed, np.ones_like(has_failed)):
        yield tows.column_flag(["failed"], MOSTLY_FAILED(count=has_failed.sum(), total=len(has_failed)))
    if not survey.is_whole:
        return
    yield from _raised_counts(survey)
    yield from _first_stage_blank(survey)
    disintegrated = np.nansum(tows["disintegrated"])
    is_staged = np.nansum(survey.staged) > 0
    if (
        is_staged
        and disintegrated >= MIN_DISINTEGRATED
        and disintegrated > MAX_DISINTEGRATED_SHARE * np.nansum(survey.eggs)
    ):
        yield tows.column_flag(["disintegrated"], MANY_DISINTEGRATED(share=disintegrated / np.nansum(survey.eggs)))
    eggs_outside = np.nansum(survey.eggs_per_m2[tows["stratum"] == 0])
    has_enough_tows = ((tows["stratum"] == 0) & (survey.eggs > 0)).sum() >= MIN_RECORDS // 2
    if has_enough_tows and eggs_outside > np.nansum(survey.eggs_per_m2) / 2:
        yield tows.column_flag(["stratum"], STRATA_INVERTED())


def _first_stage_blank(survey: Survey) -> Iterator[Flag]:
    """Flag tows that have only later stages. For a species with no daily peak, often only the first is counted."""
    tows = survey.tows
    if survey.species.has_daily_peak or len(survey.stage_names) < 2:
        return
    first, second = survey.stage_names[:2]
    is_odd = np.isnan(tows[first]) & np.isfinite(tows[second])
    if is_odd.sum() >= MIN_FOR_COLUMN:
        labels = {"first": tows.label(first), "second": tows.label(second)}
        message = FIRST_STAGE_BLANK(**labels, count=is_odd.sum(), names=listed(tows["tow"][is_odd]))
        yield tows.column_flag([first, second], message)


def _raised_counts(survey: Survey) -> Iterator[Flag]:
    """Flag counts that were multiplied or divided by something, and so are not what was seen in the jar."""
    tows = survey.tows
    # With a sampled area of 1 or 10 m², densities are what is meant.
    is_count = ~np.isin(survey.sampled_areas_m2, (1, 10))
    staged = np.where(is_count[:, None], survey.staged, np.nan)
    factor = _common_factor(staged)
    # Counts that were raised from a half or a quarter are right, if the fraction sorted is then 1.
    if factor.bit_count() > 1:
        yield tows.column_flag(survey.stage_names, COMMON_FACTOR(factor=factor), spoils=True)
        return
    for name, counts in zip(survey.stage_names, staged.T, strict=True):
        round_run = _longest_round_run(counts)
        if len(round_run) >= MIN_ROUND_RUN and np.ptp(counts[round_run]) > 0:
            first, last = tows["tow"][round_run[[0, -1]]]
            yield tows.column_flag([name], ROUND_RUN(column=tows.label(name), first=first, last=last))
            break
        if _look_like_densities(survey, counts):
            yield tows.column_flag([name], NOT_WHOLE(column=tows.label(name)))
            break
    split_counts = (staged * tows["fraction_sorted"][:, None])[tows["fraction_sorted"] <= 0.5]
    split_counts = split_counts[split_counts > 0]
    if len(split_counts) >= MIN_COUNTS_FOR_FACTOR and np.allclose(split_counts, split_counts.round()):
        yield tows.column_flag(["fraction_sorted"], ALREADY_RAISED())


def _look_like_densities(survey: Survey, counts: FloatArray) -> bool:
    """Whether counts are not whole numbers, but become so when they are taken as eggs per m²."""
    is_fractional = counts % 1 > 0
    eggs = (counts * survey.sampled_areas_m2 * survey.tows["fraction_sorted"])[is_fractional]
    if len(eggs) < MIN_COUNTS_FOR_FACTOR or not survey.is_most(is_fractional, counts > 0):
        return False
    # A density above 0 comes from at least one egg.
    return bool(np.median(np.abs(eggs - np.maximum(eggs.round(), 1))) < ROUNDING_EGGS)


def _longest_round_run(counts: FloatArray) -> IntArray:
    """Return the indices of the longest run of counts that end in 0. Blanks and zeros are passed over."""
    positive = np.flatnonzero(counts > 0)
    is_round = counts[positive] % 10 == 0
    run_numbers = np.cumsum(~is_round)[is_round]
    return positive[is_round][run_numbers == np.bincount(run_numbers, minlength=1).argmax()]


def _common_factor(counts: FloatArray) -> int:
    """Return the greatest common divisor of the counts above 0, or 1 if they are too few, or not whole."""
    counts = counts[counts > 0]
    if len(counts) < MIN_COUNTS_FOR_FACTOR or (counts % 1).any() or np.ptp(counts) == 0:
        return 1
    return int(np.gcd.reduce(counts.astype(np.int64)))


def _doubtful_counts(survey: Survey) -> Iterator[Flag]:
    yield from _doubtful_columns(survey)
    density = np.where(survey.eggs > 0, survey.eggs_per_m2, np.nan)
    low, high, _ = plausible = range_of(survey.species, "eggs_per_m2")
    is_out = plausible.excludes(density)
    flags = [
        _count_flag(survey, index, DENSITY(density=rounded(density[index]), low=low, high=high))
        for index in where(is_out)
    ]
    yield from survey.one_or_each(flags, np.isfinite(density).sum())

    is_positive = survey.staged > 0
    is_round = (~is_positive | (survey.staged % 10 == 0)).all(axis=1)
    round_counts = np.where(is_round, is_positive.sum(axis=1), 0)
    is_flagged = is_out.copy()
    if np.isfinite(density).sum() >= MIN_TOWS_WITH_EGGS:
        second, densest = np.argsort(np.nan_to_num(density))[-2:].tolist()
        factor = density[densest] / density[second]
        limit = ROUND_DENSITY_FACTOR if round_counts[densest] >= MIN_ROUND_COUNTS else MAX_DENSITY_FACTOR
        is_dominant = density[densest] > DOMINANT_SHARE * np.nansum(density)
        if survey.is_whole and is_dominant and np.isfinite(density).sum() >= MIN_TOWS_FOR_DOMINANCE:
            limit = min(limit, DOMINANT_FACTOR)
        if factor > limit and not is_out[densest]:
            is_flagged[densest] = True
            column = survey.tows.label(_largest_count(survey, densest))
            message = DENSEST(density=rounded(density[densest]), factor=round(factor, 1), column=column)
            yield _count_flag(survey, densest, message)
    group, factor = _densest_group(survey, density)
    for index in group[~is_flagged[group]].tolist():
        is_flagged[index] = True
        column = survey.tows.label(_largest_count(survey, index))
        message = DENSEST_GROUP(density=rounded(density[index]), count=len(group), factor=factor, column=column)
        yield _count_flag(survey, index, message)
    if survey.is_whole:
        for index in where((round_counts >= MANY_ROUND_COUNTS) & ~is_flagged):
            yield _count_flag(survey, index, ROUND_COUNTS())


def _densest_group(survey: Survey, density: FloatArray) -> tuple[IntArray, float]:
    """Return the two or three tows that are far denser than all the others, if any are, and by what factor."""
    positive = np.flatnonzero(np.isfinite(density))
    order = positive[np.argsort(-density[positive])]
    for size in range(2, MAX_DENSE_GROUP + 1):
        if len(order) < MIN_TOWS_WITH_EGGS + size - 1:
            break
        factor = float(density[order[size - 1]] / density[order[size]])
        holds_most = density[order[:size]].sum() > DOMINANT_GROUP_SHARE * density[order].sum()
        is_dominant = holds_most and survey.is_whole and len(order) >= MIN_TOWS_FOR_DOMINANCE
        if factor > (DOMINANT_FACTOR if is_dominant else MAX_DENSITY_FACTOR):
            return order[:size], int(factor)
    return order[:0], 1


def _largest_count(survey: Survey, index: int) -> str:
    """Return the name of the column that holds most of a tow's eggs."""
    if np.isnan(survey.staged[index]).all():
        return "total_eggs"
    return survey.stage_names[np.nanargmax(survey.staged[index])]


def _count_flag(survey: Survey, index: int, message: Message) -> Flag:
    counts = [name for name in (*survey.stage_names, "disintegrated", "total_eggs") if survey.tows[name][index] > 0]
    columns = [_largest_count(survey, index), *counts, "fraction_sorted", *survey.area_columns(index)]
    return survey.tows.flag(index, list(dict.fromkeys(columns)), message)


TOTALS = Check(
    "counts",
    gettext_lazy("Counts that do not agree"),
    gettext_lazy("In some tows, the eggs by stage do not add up to the total."),
    _unreconciled_counts,
    released_code="counts_differ",
    yields_to_earlier=False,
)
COUNTS = Check(
    "egg_count",
    gettext_lazy("Doubtful counts of eggs"),
    gettext_lazy("Some counts of eggs are not plausible."),
    _doubtful_counts,
    at_entry=("tows",),
)
