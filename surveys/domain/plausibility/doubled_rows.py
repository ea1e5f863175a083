"""The check for rows that are there twice, under different identifiers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, listed, message_type, plural_message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.records import BoolArray, FloatArray, IntArray, where
from surveys.domain.plausibility.robust import MIN_RECORDS
from surveys.domain.plausibility.survey import Survey

# More doubled tows than this get one flag together.
MAX_SINGLE_COPIES = 5
MIN_STAGES = 3
# A copy whose position was rounded or converted is within this distance. Counts of fewer stages agree by chance,
# so they show copying only in this many tows, and in most of those that have so close a neighbour.
MAX_COPY_DISTANCE_KM = 2
MIN_MOVED_COPIES = 3
# A trawl's fish are copies if at least this many, and this share of them, are the same as an earlier fish.
MIN_FISH_COPIES = 5
MIN_COPIED_SHARE = 0.3
# That shows copying only if less than this share of a typical trawl's fish have a match in the next trawl.
MAX_CHANCE_SHARE = 0.05
# A run of this many fish in the same order as another run is a copy, even if their measurements are coarse.
RUN_LENGTH = 8

SAME_AS_TOW = message_type(
    "doubled_rows.tow", "The tow has the same time, position and counts as tow {other}. It may be there twice."
)
DOUBLED_TOWS = message_type(
    "doubled_rows.tows",
    "{count:,} tows ({names}) have the same time, position and counts as another tow. The rows may be there twice.",
)
RETIMED_TOWS = plural_message_type(
    "doubled_rows.retimed",
    "{count:,} tow ({names}) has the same position and the same count of every stage as another tow. "
    "The row may be there twice.",
    "{count:,} tows ({names}) have the same position and the same count of every stage as another tow. "
    "The rows may be there twice.",
)
MOVED_TOWS = plural_message_type(
    "doubled_rows.moved",
    "{count:,} tow ({names}) has the same count of every stage as another tow within {distance_km:,} km. "
    "The row may be there twice.",
    "{count:,} tows ({names}) have the same count of every stage as another tow within {distance_km:,} km. "
    "The rows may be there twice.",
)
DOUBLED_FISH = plural_message_type(
    "doubled_rows.fish",
    "In {count:,} trawl ({names}), many fish have exactly the same measurements as other fish. "
    "The rows may be there twice.",
    "In {count:,} trawls ({names}), many fish have exactly the same measurements as other fish. "
    "The rows may be there twice.",
)


def _first_alike(columns: list[FloatArray | IntArray]) -> IntArray:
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
    # A copy whose time was changed still has the same counts, which two tows with several stages never have.
    first_at_any_time = _first_alike([tows["latitude"], tows["longitude"], *survey.staged.T])
    is_rich = tows.has_position & (survey.eggs >= MIN_RECORDS) & ((survey.staged > 0).sum(axis=1) >= MIN_STAGES)
    is_retimed = is_rich & ~is_copy & (first_at_any_time != np.arange(len(tows))) & (first == np.arange(len(tows)))
    if is_retimed.any():
        yield tows.column_flag(
            ["tow"], RETIMED_TOWS(count=is_retimed.sum(), names=listed(tows["tow"][is_retimed])), spoils=True
        )
    moved = _moved_copies(survey, is_rich)
    if len(moved):
        message = MOVED_TOWS(count=len(moved), names=listed(tows["tow"][moved]), distance_km=MAX_COPY_DISTANCE_KM)
        yield tows.column_flag(["tow"], message, spoils=True)
    if survey.is_whole and is_copy.sum() > MAX_SINGLE_COPIES:
        yield tows.column_flag(
            ["tow"], DOUBLED_TOWS(count=is_copy.sum(), names=listed(tows["tow"][is_copy])), spoils=True
        )
        return
    for index in where(is_copy):
        other = tows["tow"][first[index]]
        yield tows.flag(index, ["tow"], SAME_AS_TOW(other=other), values=[other])


def _moved_copies(survey: Survey, is_rich: BoolArray) -> IntArray:
    """Return the indices of the tows that have the counts of an earlier tow which is close by, but not at one spot."""
    judged = np.flatnonzero(survey.tows.has_position & (survey.eggs >= MIN_RECORDS))
    if len(judged) < 2:
        return judged[:0]
    points_km = survey.tows.points_km[judged]
    distances_km, indices = nearest(points_km, points_km, 2)
    distance_km = distances_km[:, 1]
    neighbour = indices[:, 1]
    is_close = (distance_km > 0) & (distance_km <= MAX_COPY_DISTANCE_KM) & (neighbour < np.arange(len(judged)))
    kinds = _first_alike([survey.eggs[judged], *survey.staged[judged].T])
    is_copy = is_close & (kinds == kinds[neighbour])
    if is_copy.sum() < MIN_MOVED_COPIES or is_copy.sum() <= is_close.sum() / 2:
        is_copy &= is_rich[judged]
    return judged[is_copy]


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


DOUBLED_ROWS = Check(
    "doubled_rows",
    gettext_lazy("Records that may be there twice"),
    gettext_lazy("Some records seem to be there twice."),
    _doubled_rows,
)
