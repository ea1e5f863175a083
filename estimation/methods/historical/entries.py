"""The settings that are lists: regions, raising factors for extrusion, and length classes."""

import math
import re
from dataclasses import dataclass

import numpy as np

from epmsite.text import quoted
from estimation.methods.statistics.estimates import FloatArray

_SIZE = r"(?:\d+\.?\d*|\.\d+)"
_BOUNDED = {"lines": "calcofi_line", "stations": "calcofi_station", "latitudes": "latitude", "longitudes": "longitude"}
_BOUND = re.compile(rf"({'|'.join(_BOUNDED)})\s+(-?{_SIZE})\s+to\s+(-?{_SIZE})", re.ASCII)
_RAISING = re.compile(
    rf"(.+?)(?:\s+(\d{{4}})\s+to\s+(\d{{4}}))?\s*:\s*({_SIZE})(?:\s*(?:\+/?-|±)\s*({_SIZE}))?", re.ASCII
)
ANY_GEAR = "*"


@dataclass(frozen=True)
class Region:
    name: str
    area_km2: float
    # A tow's column -> the span that it lies in. With none, the region holds the tows that carry its name.
    bounds: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Raising:
    gear: str
    years: tuple[float, float]
    factor: float
    # None where it was not given.
    se: float | None


def entries_of(text: str) -> list[str]:
    if not (entries := list(filter(None, map(str.strip, text.split(";"))))):
        raise ValueError("It lists nothing.")
    return entries


def read_regions(text: str) -> list[Region]:
    regions: list[Region] = []
    for entry in entries_of(text):
        name, _, rest = entry.rpartition(":")
        area, *spans = map(str.strip, rest.split(","))
        bounds = [found for span in spans if (found := _BOUND.fullmatch(span))]
        if not (name and re.fullmatch(_SIZE, area, re.ASCII) and 0 < float(area) < 1e8) or len(bounds) < len(spans):
            raise ValueError(
                f"{quoted(entry)} should be a name and its km², as North: 68960. It may go on with spans of "
                f"{', '.join(_BOUNDED)}, as North: 68960, lines 76 to 84, stations 20 to 60."
            )
        if name.strip() in (region.name for region in regions):
            raise ValueError(f"Region {quoted(name)} is there twice.")
        ends = {_BOUNDED[found[1]]: (float(found[2]), float(found[3])) for found in bounds}
        regions.append(Region(name.strip(), float(area), {key: (min(two), max(two)) for key, two in ends.items()}))
    return regions


def read_raisings(text: str) -> list[Raising]:
    raisings = []
    for entry in entries_of(text):
        found = _RAISING.fullmatch(entry)
        if not found or not 0.1 <= float(found[4]) <= 1000 or float(found[5] or 0) > 1000:
            raise ValueError(
                f"{quoted(entry)} should be a gear and a factor from 0.1 to 1,000, as CB: 12.76. "
                "It may have years and a standard error, as C1 1951 to 1968: 3.6 +- 0.9."
            )
        years = (float(found[2]), float(found[3])) if found[2] else (-math.inf, math.inf)
        raisings.append(Raising(found[1], years, float(found[4]), float(found[5]) if found[5] else None))
    return raisings


def read_limits_mm(text: str) -> FloatArray:
    entries = entries_of(text)
    limits_mm = np.array([float(entry) if re.fullmatch(_SIZE, entry, re.ASCII) else np.nan for entry in entries])
    if not (4 <= len(entries) <= 60 and (np.diff(limits_mm) > 0).all() and limits_mm[-1] <= 500):
        raise ValueError("It should list 4 to 60 rising lengths in mm, as 1.75; 3.25; 4.25; 5.25.")
    return limits_mm
