"""The check for rows that were lost, where the other records show it."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, listed, message_type, plural_message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.records import BoolArray, Records, where
from surveys.domain.plausibility.robust import MIN_RECORDS, median
from surveys.domain.plausibility.survey import Survey

# The tows are numbered consecutively if at least this share of their numbers follow on from another.
MIN_CONSECUTIVE_SHARE = 0.5
# Stations are often skipped, so fewer missing numbers than this, or than this share, say nothing.
MIN_MISSING_NUMBERS = 2
MIN_MISSING_SHARE = 0.02
WIDE_GAP_SHARE = 0.05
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
    yield from _missing_numbers(survey.tows)
    # With CUFES, the net is towed only where the eggs are dense.
    if not len(survey.cufes):
        yield from _trawls_outside(survey) or _tows_cut_short(survey)


def _trawls_without_fish(survey: Survey) -> Iterator[Flag]:
    trawls = survey.trawls
    with_fish = set(survey.fish.of_every_record("trawl"))
    has_catch = (trawls["catch_kg"] > 0) | (trawls["females_counted"] > 0)
    lacking = [trawl for trawl in trawls["trawl"][has_catch] if trawl not in with_fish]
    if with_fish and lacking:
        yield survey.fish.column_flag(["trawl"], TRAWLS_WITHOUT_FISH(count=len(lacking), names=listed(lacking)))


def _missing_numbers(tows: Records) -> Iterator[Flag]:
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
        yield tows.column_flag(["tow"], MISSING_NUMBERS(count=count, names=names), has_areas or has_wide_gap)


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
