"""Readers of the settings that are typed as lists: regions, raising factors for eggs, and length classes.

Each reader raises ValueError, with a message for the user, if it cannot read its text.
"""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epmsite.text import message_type, quoted
from estimation.methods.statistics.estimates import FloatArray

ANY_GEAR = "*"
MAX_REGION_AREA_KM2 = 1e8
MIN_RAISING_FACTOR = 0.1
MAX_RAISING_FACTOR = 1000
MIN_CLASS_LIMITS = 4
MAX_CLASS_LIMITS = 60
MAX_LENGTH_MM = 500

# The words that a region's bounds are written with, and the tows' column that each stands for.
_COLUMN_OF_KEYWORD = {
    "lines": "calcofi_line",
    "stations": "calcofi_station",
    "latitudes": "latitude",
    "longitudes": "longitude",
}
_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)"
_UNSIGNED_NUMBER = re.compile(_UNSIGNED, re.ASCII)
# As in "lines 76 to 84".
_BOUND = re.compile(
    rf"(?P<keyword>{'|'.join(_COLUMN_OF_KEYWORD)})\s+(?P<start>-?{_UNSIGNED})\s+to\s+(?P<end>-?{_UNSIGNED})", re.ASCII
)
# As in "C1 1951 to 1968: 3.6 +- 0.9". The years and the standard error are optional.
_RAISING_FACTOR = re.compile(
    r"(?P<gear>.+?)"
    r"(?:\s+(?P<first_year>\d{4})\s+to\s+(?P<last_year>\d{4}))?"
    rf"\s*:\s*(?P<factor>{_UNSIGNED})"
    rf"(?:\s*(?:\+/?-|±)\s*(?P<se>{_UNSIGNED}))?",
    re.ASCII,
)

EMPTY_LIST = message_type("historical.empty_list", "The list is empty.")
UNREADABLE_REGION = message_type(
    "historical.unreadable_region",
    "{entry} should be a name and its area in km², as in “North: 68960”. You may add ranges of any of these: "
    "{keywords}. An example is “North: 68960, lines 76 to 84, stations 20 to 60”.",
)
REPEATED_REGION = message_type("historical.repeated_region", "Region {name} is listed twice.")
UNREADABLE_RAISING_FACTOR = message_type(
    "historical.unreadable_raising_factor",
    "{entry} should be a gear and a factor from {low:g} to {high:,}, as in “CB: 12.76”. "
    "You may add years and a standard error, as in “C1 1951 to 1968: 3.6 +- 0.9”.",
)
UNREADABLE_CLASS_LIMITS = message_type(
    "historical.unreadable_class_limits",
    "List {min_count} to {max_count} lengths in mm, from the shortest to the longest, as in “1.75; 3.25; 4.25; 5.25”.",
)


class Range(NamedTuple):
    """A range of values that includes both of its ends."""

    low: float
    high: float


@dataclass(frozen=True)
class Region:
    """A part of the survey area, whose mean is weighted by its area."""

    name: str
    area_km2: float
    # The range that a tow must lie in, by the tows' column. With none, the region holds the tows that carry its name.
    bounds: dict[str, Range]


@dataclass(frozen=True)
class RaisingFactor:
    """What a gear's catch of eggs is multiplied by, to allow for the eggs that pass through the mesh."""

    gear: str
    years: Range
    factor: float
    # None if it was not given.
    se: float | None


def read_entries(text: str) -> list[str]:
    """Return the entries of a list that is separated by semicolons."""
    parts = [part.strip() for part in text.split(";")]
    entries = [part for part in parts if part]
    if not entries:
        raise ValueError(EMPTY_LIST())
    return entries


def read_regions(text: str) -> list[Region]:
    """Read a list such as "North: 68960, lines 76 to 84; South: 31710"."""
    regions: dict[str, Region] = {}
    for entry in read_entries(text):
        region = _read_region(entry)
        if region.name in regions:
            raise ValueError(REPEATED_REGION(name=quoted(region.name)))
        regions[region.name] = region
    return list(regions.values())


def _read_region(entry: str) -> Region:
    unreadable = ValueError(UNREADABLE_REGION(entry=quoted(entry), keywords=list(_COLUMN_OF_KEYWORD)))
    name, _colon, description = entry.rpartition(":")
    area_text, *bound_texts = [part.strip() for part in description.split(",")]
    area_km2 = _number_or_nan(area_text)
    if not name or not 0 < area_km2 < MAX_REGION_AREA_KM2:
        raise unreadable

    bounds = {}
    for bound_text in bound_texts:
        match = _BOUND.fullmatch(bound_text)
        if match is None:
            raise unreadable
        ends = [float(match["start"]), float(match["end"])]
        bounds[_COLUMN_OF_KEYWORD[match["keyword"]]] = Range(min(ends), max(ends))
    return Region(name.strip(), area_km2, bounds)


def read_raising_factors(text: str) -> list[RaisingFactor]:
    """Read a list such as "C1 1951 to 1968: 3.6 +- 0.9; CB: 12.76"."""
    return [_read_raising_factor(entry) for entry in read_entries(text)]


def _read_raising_factor(entry: str) -> RaisingFactor:
    unreadable = ValueError(
        UNREADABLE_RAISING_FACTOR(entry=quoted(entry), low=MIN_RAISING_FACTOR, high=MAX_RAISING_FACTOR)
    )
    match = _RAISING_FACTOR.fullmatch(entry)
    if match is None:
        raise unreadable
    factor = float(match["factor"])
    if not MIN_RAISING_FACTOR <= factor <= MAX_RAISING_FACTOR:
        raise unreadable
    se = float(match["se"]) if match["se"] else None
    if se is not None and se > MAX_RAISING_FACTOR:
        raise unreadable

    if match["first_year"]:
        years = Range(float(match["first_year"]), float(match["last_year"]))
    else:
        years = Range(-math.inf, math.inf)
    return RaisingFactor(match["gear"], years, factor, se)


def read_class_limits_mm(text: str) -> FloatArray:
    """Read the limits of the length classes, such as "1.75; 3.25; 4.25; 5.25"."""
    limits_mm = np.array([_number_or_nan(entry) for entry in read_entries(text)])
    has_usable_count = MIN_CLASS_LIMITS <= len(limits_mm) <= MAX_CLASS_LIMITS
    is_rising = (np.diff(limits_mm) > 0).all()
    if not (has_usable_count and is_rising and limits_mm[-1] <= MAX_LENGTH_MM):
        raise ValueError(UNREADABLE_CLASS_LIMITS(min_count=MIN_CLASS_LIMITS, max_count=MAX_CLASS_LIMITS))
    return limits_mm


def _number_or_nan(text: str) -> float:
    return float(text) if _UNSIGNED_NUMBER.fullmatch(text) else math.nan
