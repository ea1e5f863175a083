"""How far a cruise's total can be trusted: the error of single hauls, and what half of the stations would give."""

import math

import numpy as np
import pandas as pd

from estimation.methods.geometry.lines import along_and_across, line_numbers, main_direction, mercator_km
from estimation.methods.statistics.estimates import FloatArray, IntArray

MIN_REPEATS = 10


def haul_moments(sd_log10: float) -> tuple[float, float]:
    """The mean and standard deviation of a catch whose logarithm is normal about 0."""
    variance = (sd_log10 * math.log(10)) ** 2
    return math.exp(variance / 2), math.sqrt(math.exp(variance) * math.expm1(variance))


def sd_of_repeats(stations: list[IntArray], catches: list[FloatArray]) -> float | None:
    """Of log₁₀, pooled over each cruise's stations with several hauls that caught eggs."""
    squares, degrees_of_freedom = 0.0, 0
    for station, catch in zip(stations, catches, strict=True):
        logs = pd.Series(np.log10(catch[catch > 0]))
        squares += float(((logs - logs.groupby(station[catch > 0]).transform("mean")) ** 2).sum())
        degrees_of_freedom += len(logs) - len(set(station[catch > 0]))
    return math.sqrt(squares / degrees_of_freedom) if degrees_of_freedom >= MIN_REPEATS else None


def alternates(tows: pd.DataFrame, station: IntArray) -> tuple[IntArray, IntArray, int]:
    """For each tow, 0 or 1 by alternate stations and by alternate lines; and the number of lines."""
    xy_km = mercator_km(tows.latitude.to_numpy(), tows.longitude.to_numpy())
    order = tows.sort_values(["ship", "time"], kind="stable").index if tows.time.notna().all() else tows.index
    steps_km = np.diff(xy_km[order], axis=0)[np.diff(station[order]) != 0]
    along_km, across_km = along_and_across(xy_km, main_direction(steps_km))
    if tows.calcofi_line.notna().all():
        line = np.unique(tows.calcofi_line, return_inverse=True)[1]
    else:
        line = line_numbers(across_km, 0.3 * float(np.median(np.hypot(*steps_km.T))) if len(steps_km) else 1)
    place = pd.DataFrame({"line": line, "along": along_km}).groupby(station).transform("first")
    rank = place.groupby("line").along.rank(method="dense").to_numpy().astype(np.intp)
    return (rank + place.line.to_numpy()) % 2, place.line.to_numpy() % 2, int(line.max()) + 1
