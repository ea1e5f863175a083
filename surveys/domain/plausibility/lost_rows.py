"""The check for rows that were lost, where the other records show it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, listed, message_type, plural_message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.positions import split_by_sign
from surveys.domain.plausibility.records import BoolArray, Records, where
from surveys.domain.plausibility.robust import MIN_RECORDS, median
from surveys.domain.plausibility.survey import Survey

# The tows are numbered consecutively if at least this share of their numbers follow on from another.
MIN_CONSECUTIVE_SHARE = 0.5
# Stations are often skipped, so fewer missing numbers than this, or than this share, say nothing.
MIN_MISSING_NUMBERS = 2
MIN_MISSING_SHARE = 0.02
# Missing numbers affect an estimate if one gap is this share of the tows.
WIDE_GAP_SHARE = 0.05
# With given areas they also do if they are this share in all, or if runs of them would hold that share of the eggs.
SERIOUS_MISSING_SHARE = 0.08
MIN_RUN = 3
SERIOUS_EGG_SHARE = 0.05
# A catch below this share of the median is often not sampled.
SMALL_CATCH_SHARE = 0.2
# Fish are missing if this share of their numbers are. A larger step starts a new series, as of extra females.
MIN_MISSING_FISH_SHARE = 0.1
MAX_FISH_STEP = 6
MIN_CONSECUTIVE_FISH_SHARE = 0.3
# A trawl is outside the egg survey if it is further beyond the outermost tows than their spacing, and also this far.
MIN_OUTSIDE_KM = 15
# The outline of the tows is a convex polygon with this many sides.
DIRECTIONS = 36
# A few trawls often lie beyond the tows, in place or in time.
MIN_TRAWLS_BEYOND = 2
MIN_SHARE_BEYOND = 0.1
# The tows stop early if trawls go on for this much longer, and this share of the tows at the end still have eggs.
MIN_EARLY_DAYS = 2
END_SHARE = 0.1
MIN_SHARE_WITH_EGGS = 0.2

TRAWLS_WITHOUT_FISH = plural_message_type(
    "lost_rows.fish",
    "{count:,} trawl ({names}) has a catch or a count of fish, but no fish. Rows of fish may be missing.",
    "{count:,} trawls ({names}) have a catch or a count of fish, but no fish. Rows of fish may be missing.",
)
MISSING_FISH = message_type(
    "lost_rows.fish_numbers",
    "The fish are numbered consecutively, but {count:,} numbers are missing in these trawls: {names}. Rows of fish may "
    "be missing. Every fish of the random sample is needed, also the females that have no POFs.",
)
MISSING_NUMBERS = message_type(
    "lost_rows.numbers",
    "The tows are numbered consecutively, but {count:,} numbers are missing ({names}). Rows of tows may be missing.",
)
TRAWLS_OUTSIDE = message_type(
    "lost_rows.trawls_outside",
    "{count:,} trawls ({names}) are outside the area of the tows. Rows of tows may be missing, or the egg "
    "survey may not cover the stock.",
)
TOWS_END_EARLY = message_type(
    "lost_rows.end",
    "The tows end on {day}, while there are still eggs, but {count:,} trawls are later. "
    "Rows may be missing at the end of the tows.",
)
TOWS_START_LATE = message_type(
    "lost_rows.start",
    "The tows start on {day}, where there are already eggs, but {count:,} trawls are earlier. "
    "Rows may be missing at the start of the tows.",
)


def _lost_rows(survey: Survey) -> Iterator[Flag]:
    yield from _trawls_without_fish(survey)
    yield from _missing_fish_numbers(survey.fish)
    yield from _missing_numbers(survey)
    # With CUFES, the net is towed only where the eggs are dense.
    if not len(survey.cufes) and not split_by_sign(survey, survey.tows):
        yield from _trawls_outside(survey) or _tows_cut_short(survey)


def _trawls_without_fish(survey: Survey) -> Iterator[Flag]:
    trawls = survey.trawls
    with_fish = set(survey.fish.of_every_record("trawl"))
    has_catch = (trawls["catch_kg"] > 0) | (trawls["females_counted"] > 0)
    is_lacking = has_catch & np.array([trawl not in with_fish for trawl in trawls["trawl"]], bool)
    if with_fish and is_lacking.any():
        is_small = trawls["catch_kg"] < SMALL_CATCH_SHARE * median(trawls["catch_kg"][~is_lacking])
        is_serious = bool((is_lacking & (~is_small | (trawls["females_counted"] >= MIN_RECORDS))).any())
        message = TRAWLS_WITHOUT_FISH(count=is_lacking.sum(), names=listed(trawls["trawl"][is_lacking]))
        yield survey.fish.column_flag(["trawl"], message, is_serious)


def _missing_fish_numbers(fish: Records) -> Iterator[Flag]:
    # A laboratory that records only its females leaves the males' numbers out.
    if not (fish["sex"] == "M").any():
        return
    trawls, codes = pd.factorize(fish.of_every_record("trawl"), use_na_sentinel=False)
    order = np.lexsort((fish.numbers_of_every_record, trawls))
    steps = np.diff(fish.numbers_of_every_record[order])
    steps = np.where((np.diff(trawls[order]) == 0) & (steps <= MAX_FISH_STEP), steps, 0)
    count = int((steps[steps > 1] - 1).sum())
    is_consecutive = (steps == 1).sum() >= MIN_CONSECUTIVE_FISH_SHARE * len(steps)
    if is_consecutive and count >= max(MIN_RECORDS, MIN_MISSING_FISH_SHARE * len(steps)):
        names = listed(codes[np.unique(trawls[order][1:][steps > 1])])
        yield fish.column_flag(["fish"], MISSING_FISH(count=count, names=names))


def _missing_numbers(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    numbers = np.unique(tows.numbers_of_every_record)
    numbers = numbers[np.isfinite(numbers)].astype(np.int64)
    steps = np.diff(numbers)
    if len(numbers) < MIN_RECORDS or (steps == 1).mean() < MIN_CONSECUTIVE_SHARE:
        return
    # A new leg or a new line often starts at a round number, such as 101.
    is_new_series = (steps > len(numbers)) | ((numbers[1:] % 100 <= 1) & (steps > MIN_RECORDS))
    gaps = where((steps > 1) & ~is_new_series)
    count = int((steps[gaps] - 1).sum())
    if count >= max(MIN_MISSING_NUMBERS, MIN_MISSING_SHARE * len(numbers)):
        ranges = [(numbers[gap] + 1, numbers[gap + 1] - 1) for gap in gaps]
        names = listed(str(first) if first == last else f"{first}–{last}" for first, last in ranges)
        # Calculated areas stretch over a few missing stations, but given ones leave their sea out.
        has_areas = bool(np.isfinite(tows["station_area_km2"]).any())
        has_wide_gap = bool(steps[gaps].max() > WIDE_GAP_SHARE * len(numbers))
        has_many = count > SERIOUS_MISSING_SHARE * len(numbers)
        loses_eggs = has_many or _share_of_eggs_in_runs(survey, numbers, gaps) > SERIOUS_EGG_SHARE
        is_serious = has_wide_gap or (has_areas and loses_eggs)
        yield tows.column_flag(["tow"], MISSING_NUMBERS(count=count, names=names), is_serious)


def _share_of_eggs_in_runs(survey: Survey, numbers: np.ndarray, gaps: list[int]) -> float:
    """Return the share of the eggs that runs of missing tows would hold, if they were like the tows around them."""
    density = np.nan_to_num(survey.eggs_per_m2)
    eggs = 0.0
    for gap in gaps:
        before, after = numbers[gap : gap + 2]
        count = after - before - 1
        is_near = (survey.tows.numbers > before - count) & (survey.tows.numbers < after + count)
        if count >= MIN_RUN and is_near.any():
            eggs += count * density[is_near].mean()
    return float(eggs / density.sum())


def _are_many(is_beyond: BoolArray) -> bool:
    return bool(is_beyond.sum() >= max(MIN_TRAWLS_BEYOND, MIN_SHARE_BEYOND * len(is_beyond)))


def _trawls_outside(survey: Survey) -> list[Flag]:
    tows = survey.tows
    trawls = survey.trawls
    tows_km = tows.points_km[tows.has_position]
    if len(tows_km) < MIN_RECORDS or not trawls.has_position.any():
        return []
    # Some of the tows are enough to show their spacing.
    spacing_km = median(nearest(tows_km[:: len(tows_km) // 100 + 1], tows_km, 3)[0][:, 2])
    # The two axes along which the tows spread most make a flat map of the survey.
    _, axes = np.linalg.eigh(np.cov(tows_km.T))
    angles = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False)
    directions = axes[:, 1:] @ np.array([np.cos(angles), np.sin(angles)])
    trawls_km = trawls.points_km[trawls.has_position]
    beyond_km = (trawls_km @ directions - (tows_km @ directions).max(axis=0)).max(axis=1)
    is_outside = beyond_km > max(MIN_OUTSIDE_KM, spacing_km)
    if not _are_many(is_outside):
        return []
    names = listed(trawls["trawl"][trawls.has_position][is_outside])
    return [trawls.column_flag(["latitude", "longitude"], TRAWLS_OUTSIDE(count=is_outside.sum(), names=names))]


def _tows_cut_short(survey: Survey) -> list[Flag]:
    """Flag an egg survey that starts or ends inside the spawning ground, while the trawling went on."""
    tows = survey.tows
    timed = np.flatnonzero(np.isfinite(tows.hours + survey.eggs))
    if len(timed) < MIN_RECORDS:
        return []
    in_order = timed[np.argsort(tows.hours[timed])]
    flags = []
    for declaration, sign in ((TOWS_END_EARLY, 1), (TOWS_START_LATE, -1)):
        end_tows = in_order[::sign][-max(MIN_RECORDS, int(END_SHARE * len(timed))) :]
        days_beyond = sign * (survey.trawls.hours - tows.hours[end_tows[-1]]) / 24
        # Trawls that are further off than the survey is long have a wrong date, or are of another survey.
        is_beyond = (days_beyond > MIN_EARLY_DAYS) & (days_beyond < np.ptp(tows.hours[timed]) / 24)
        if _are_many(is_beyond) and (survey.eggs[end_tows] > 0).mean() >= MIN_SHARE_WITH_EGGS:
            message = declaration(day=tows["time"][end_tows[-1]].date(), count=is_beyond.sum())
            flags.append(tows.column_flag(["tow"], message))
    return flags


LOST_ROWS = Check(
    "lost_rows",
    gettext_lazy("Records that may be missing"),
    gettext_lazy("Some records seem to be missing."),
    _lost_rows,
)
