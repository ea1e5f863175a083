"""Recognise a survey that is there twice, perhaps under another code, so that it never draws on itself."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, TypeVar

import pandas as pd

from surveys.domain.cruise import CruiseTables

# Two cruises are the same survey if they share more than this share of the smaller one's tows that have eggs.
MAX_SHARED_TOWS = 0.5
_POSITION_DECIMALS = 3

Key = TypeVar("Key", bound=Hashable)


class Catch(NamedTuple):
    """One tow, and its eggs by stage."""

    time: datetime | None
    latitude: float | None
    longitude: float | None
    counts: Sequence[float | None]


def catches_of(cruise: CruiseTables) -> list[Catch]:
    """Return the catch of each of a cruise's tows."""
    tows = cruise.tows
    counts = tows.filter(regex=r"^stage_").astype(float).to_numpy().tolist()
    return [Catch(*parts) for parts in zip(tows.time, tows.latitude, tows.longitude, counts, strict=True)]


def repeats_among(surveys: Mapping[Key, Iterable[Catch]]) -> dict[Key, Key]:
    """Return, for each survey that repeats an earlier one, the key of that one.

    A copy is often made to correct the clock or the positions, so the counts and either of those are enough.
    """
    originals: dict[Key, tuple[set[Hashable], set[Hashable]]] = {}
    repeats = {}
    for key, catches in surveys.items():
        marks = _marks(catches)
        matches = [earlier for earlier, theirs in originals.items() if any(map(_overlap, marks, theirs))]
        if matches:
            repeats[key] = matches[0]
        else:
            originals[key] = marks
    return repeats


def _marks(catches: Iterable[Catch]) -> tuple[set[Hashable], set[Hashable]]:
    """Return the counts of each tow that has staged eggs: once with its time, and once with its position."""
    by_time: set[Hashable] = set()
    by_position: set[Hashable] = set()
    for time, latitude, longitude, counts in catches:
        eggs = tuple((stage, count) for stage, count in enumerate(counts) if count and count > 0)
        if not eggs:
            continue
        if time is not None and pd.notna(time):
            by_time.add((time.timestamp(), eggs))
        if latitude is not None and longitude is not None and pd.notna(latitude + longitude):
            by_position.add((round(latitude, _POSITION_DECIMALS), round(longitude, _POSITION_DECIMALS), eggs))
    return by_time, by_position


def _overlap(first: set[Hashable], second: set[Hashable]) -> bool:
    return len(first & second) > MAX_SHARED_TOWS * min(len(first), len(second))
