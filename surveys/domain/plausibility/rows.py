"""Checks for rows that are there twice under different identifiers, and for rows that were lost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, listed, message_type, plural_message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.records import BoolArray, FloatArray, IntArray, Records, where
from surveys.domain.plausibility.robust import MIN_RECORDS, median
from surveys.domain.plausibility.survey import Survey

# More doubled tows than this get one flag together.
MAX_SINGLE_COPIES = 5
# A trawl's fish are copies if at least this many, and this share of them, are the same as an earlier fish.
MIN_FISH_COPIES = 5
MIN_COPIED_SHARE = 0.3
# That shows copying only if less than this share of a typical trawl's fish have a match in the next trawl.
MAX_CHANCE_SHARE = 0.05
# A run of this many fish in the same order as another run is a copy, even if their measurements are coarse.
RUN_LENGTH = 8
# The tows are numbered consecutively if at least this share of their numbers follow on from another.
MIN_CONSECUTIVE_SHARE = 0.5
# Stations are often skipped, so fewer missing numbers than this, or than this share, say nothing.
MIN_MISSING_NUMBERS = 2
MIN_MISSING_SHARE = 0.02
# A trawl is outside the egg survey if it is this many times the spacing of the tows from any of them, and this far.
OUTSIDE_FACTOR = 4
MIN_OUTSIDE_KM = 50
MIN_OUTSIDE_SHARE = 0.15

SAME_AS_TOW = message_type(
    "doubled_rows.tow", "The tow has the same time, position and counts as tow {other}. It may be there twice."
)
DOUBLED_TOWS = message_type(
    "doubled_rows.tows",
    "{count:,} tows ({names}) have the same time, position and counts as another tow. The rows may be there twice.",
)
DOUBLED_FISH = plural_message_type(
    "doubled_rows.fish",
    "In {count:,} trawl ({names}), many fish have exactly the same measurements as other fish. "
    "The rows may be there twice.",
    "In {count:,} trawls ({names}), many fish have exactly the same measurements as other fish. "
    "The rows may be there twice.",
)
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
    "{count:,} trawls ({names}) are over {distance_km:,.0f} km from any tow. Rows of tows may be missing, or the egg "
    "survey may not cover the stock.",
)


def _first_alike(columns: list[FloatArray]) -> IntArray:
    """Return for each row the index of the first row that has the same values, where a blank equals a blank."""
    groups = np.zeros(len(columns[0]), np.int64)
    for values in columns:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        groups, _ = pd.factorize(groups * len(distinct) + codes)
    return np.unique(groups, return_index=True)[1][groups]


def _doubled_tows(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    names = ("latitude", "longitude", "temperature_c", "volume_m3", "flowmeter_end", "fraction_sorted")
    first = _first_alike([tows.hours, *(tows[name] for name in names)])
    is_copy = (first != np.arange(len(tows))) & tows.has_position & np.isfinite(survey.eggs)
    is_copy &= (np.nan_to_num(survey.staged) == np.nan_to_num(survey.staged[first])).all(axis=1)
    is_copy &= (survey.eggs == survey.eggs[first]) & (tows["gear"] == tows["gear"][first])
    # The two nets of a pair are often both empty, or have the same few eggs. Then most pairs differ.
    if is_copy.sum() <= (first != np.arange(len(tows))).sum() / 2 or not (survey.eggs[is_copy] > 0).any():
        is_copy &= survey.eggs >= MIN_RECORDS
    if survey.is_whole and is_copy.sum() > MAX_SINGLE_COPIES:
        yield tows.column_flag(["tow"], DOUBLED_TOWS(count=is_copy.sum(), names=listed(tows["tow"][is_copy])))
        return
    for index in where(is_copy):
        other = tows["tow"][first[index]]
        yield tows.flag(index, ["tow"], SAME_AS_TOW(other=other), values=[other])


def _doubled_fish(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    weighed = np.flatnonzero(np.isfinite(fish["weight_g"]))
    if len(weighed) < MIN_RECORDS:
        return
    names = ("weight_g", "gonad_weight_g", "length_mm", "batch_fecundity")
    kinds = _first_alike([fish[name][weighed] for name in names])
    trawls, codes = pd.factorize(fish["trawl"][weighed], use_na_sentinel=False)
    # A weight alone is too often the same by chance.
    is_detailed = np.isfinite(fish["gonad_weight_g"][weighed])
    is_copied = _is_in_repeated_run(kinds)
    is_copied |= _is_repeated_in_trawl(kinds, trawls, is_detailed)
    copied_trawls = codes[np.unique(trawls[is_copied])]
    if len(copied_trawls):
        yield fish.column_flag(["fish"], DOUBLED_FISH(count=len(copied_trawls), names=listed(copied_trawls)))


def _is_in_repeated_run(kinds: IntArray) -> BoolArray:
    """Return the rows that start a run of different fish which is also found earlier in the table."""
    runs = np.lib.stride_tricks.sliding_window_view(kinds, RUN_LENGTH)
    is_repeat = _first_alike(list(runs.T)) != np.arange(len(runs))
    # Fish that are listed by size make the same rising runs by chance.
    is_varied = (np.diff(np.sort(runs, axis=1), axis=1) != 0).sum(axis=1) >= RUN_LENGTH - 2
    return np.append(is_repeat & is_varied, np.zeros(RUN_LENGTH - 1, bool))


def _is_repeated_in_trawl(kinds: IntArray, trawls: IntArray, is_detailed: BoolArray) -> BoolArray:
    """Return the fish of each trawl that has far more identical fish than chance gives."""
    pairs = trawls * len(kinds) + kinds
    is_repeat = is_detailed & (_first_alike([pairs]) != np.arange(len(pairs)))
    is_in_next_trawl = is_detailed & np.isin(pairs + len(kinds), pairs)
    if is_in_next_trawl.sum() > MAX_CHANCE_SHARE * is_detailed.sum():
        return np.zeros(len(kinds), bool)
    repeats = np.bincount(trawls, is_repeat)
    return (repeats >= np.maximum(MIN_FISH_COPIES, MIN_COPIED_SHARE * np.bincount(trawls, is_detailed)))[trawls]


def _doubled_rows(survey: Survey) -> Iterator[Flag]:
    if len(survey.tows):
        yield from _doubled_tows(survey)
    yield from _doubled_fish(survey)


def _lost_rows(survey: Survey) -> Iterator[Flag]:
    yield from _trawls_without_fish(survey)
    yield from _missing_numbers(survey.tows)
    yield from _trawls_outside(survey)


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
        # Calculated areas stretch over the missing stations, but given ones leave their sea out.
        has_areas = bool(np.isfinite(tows["station_area_km2"]).any())
        yield tows.column_flag(["tow"], MISSING_NUMBERS(count=count, names=names), affects_estimate=has_areas)


def _trawls_outside(survey: Survey) -> Iterator[Flag]:
    tows_km = survey.tows.points_km[survey.tows.has_position]
    trawls = survey.trawls
    if len(tows_km) < MIN_RECORDS or not trawls.has_position.any():
        return
    spacing_km = median(nearest(tows_km[:: len(tows_km) // 100 + 1], tows_km, 3)[0][:, 2])
    limit_km = max(MIN_OUTSIDE_KM, OUTSIDE_FACTOR * spacing_km)
    is_outside = nearest(trawls.points_km[trawls.has_position], tows_km, 1)[0][:, 0] > limit_km
    if is_outside.sum() >= max(2, MIN_OUTSIDE_SHARE * len(is_outside)):
        names = listed(trawls["trawl"][trawls.has_position][is_outside])
        message = TRAWLS_OUTSIDE(count=is_outside.sum(), names=names, distance_km=limit_km)
        yield trawls.column_flag(["latitude", "longitude"], message)


DOUBLED_ROWS = Check(
    "doubled_rows",
    gettext_lazy("Records that may be there twice"),
    gettext_lazy("Some records seem to be there twice."),
    _doubled_rows,
)
LOST_ROWS = Check(
    "lost_rows",
    gettext_lazy("Records that may be missing"),
    gettext_lazy("Some records seem to be missing."),
    _lost_rows,
)
