"""Two checks of a total by Sette and Ahlstrom (1948): the error of single hauls, and what half of the tows give."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.geometry.lines import along_and_across, line_numbers, main_direction, mercator_km
from estimation.methods.seasonal.result import Alternates, HaulError
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.statistics.estimates import FloatArray, IntArray

# The fewest degrees of freedom that a haul error is calculated from. Each repeated tow with eggs gives one.
MIN_REPEATS = 10
# Stations are on different lines if the gap between them, across the lines, exceeds this share of the usual step.
MIN_LINE_GAP_STEPS = 0.3

HAUL_ERROR = gettext_lazy("Haul error")
HAUL_ERROR_UNKNOWN = message_type(
    "season.haul_error_unknown", "The share of the error that is due to single hauls is not known."
)
GIVE_HAUL_ERROR = message_type(
    "season.give_haul_error", "It needs at least {minimum} repeated tows with eggs, or a value in the settings."
)


class HaulMoments(NamedTuple):
    """The mean and the standard deviation of a haul's catch, as multiples of its median."""

    mean: float
    sd: float


class Halves(NamedTuple):
    """Two ways to split a cruise in half. Each array says for each tow whether it is in half 0 or half 1."""

    # Alternate stations along each line, staggered from line to line like the squares of a chessboard.
    by_station: IntArray
    by_line: IntArray
    line_count: int


def haul_moments(sd_log10: float) -> HaulMoments:
    """Return the moments of a catch whose log₁₀ is normal about 0, with this standard deviation."""
    variance_of_ln = (sd_log10 * math.log(10)) ** 2
    return HaulMoments(
        mean=math.exp(variance_of_ln / 2), sd=math.sqrt(math.exp(variance_of_ln) * math.expm1(variance_of_ln))
    )


def sd_of_repeats(stations: Sequence[IntArray], catches: Sequence[FloatArray]) -> float | None:
    """Return the standard deviation of log₁₀ catch between hauls at one station, or None if there are too few.

    It is pooled over the cruises, and only hauls that caught eggs count.

    Args:
        stations: For each cruise, the number of each tow's station.
        catches: For each cruise, each tow's catch.
    """
    sum_of_squares = 0.0
    degrees_of_freedom = 0
    for station_of_tow, catch in zip(stations, catches, strict=True):
        has_eggs = catch > 0
        log_catches = pd.Series(np.log10(catch[has_eggs]))
        station_means = log_catches.groupby(station_of_tow[has_eggs]).transform("mean")
        sum_of_squares += float(((log_catches - station_means) ** 2).sum())
        degrees_of_freedom += len(log_catches) - len(set(station_of_tow[has_eggs]))
    if degrees_of_freedom < MIN_REPEATS:
        return None
    return math.sqrt(sum_of_squares / degrees_of_freedom)


def haul_error(season: Season, settings: SeasonalSettings, warning_log: WarningLog) -> HaulError | None:
    """Return the error of the surveyed period's eggs that is due to single hauls, or None if it is not known."""
    catches = [cruise.spawning[settings.measure].fillna(0).to_numpy() for cruise in season.cruises]
    stations = [cruise.stations.layout.station_of_tow for cruise in season.cruises]
    sd_log10 = settings.haul_sd_log10 or sd_of_repeats(stations, catches)
    if sd_log10 is None:
        warning_log.add_missing_input(HAUL_ERROR, HAUL_ERROR_UNKNOWN(), GIVE_HAUL_ERROR(minimum=MIN_REPEATS))
        return None
    # For each cruise, the eggs that each of its tows adds to the total.
    eggs_by_tow = []
    for mean, catch, m2_days in zip(season.means_in_use(settings), catches, season.areas_m2 * season.days, strict=True):
        eggs_by_tow.append(mean.shares * catch * m2_days)
    # The hauls' errors are independent, and each is in proportion to its eggs.
    se = haul_moments(sd_log10).sd * float(np.linalg.norm(np.concatenate(eggs_by_tow)))
    total_eggs = float(sum(eggs.sum() for eggs in eggs_by_tow))
    return HaulError(sd_log10=sd_log10, se=se, cv=se / total_eggs)


def halves_of(tows: pd.DataFrame, station_of_tow: IntArray) -> Halves:
    """Split a cruise's tows by alternate stations and by alternate lines. The tows of one station stay together.

    The lines are CalCOFI's if every tow has one. Otherwise they are found from the ships' course.
    """
    xy_km = mercator_km(tows.latitude.to_numpy(), tows.longitude.to_numpy())
    steps_km = _steps_between_stations(tows, xy_km, station_of_tow)
    along_km, across_km = along_and_across(xy_km, main_direction(steps_km))
    if tows.calcofi_line.notna().all():
        _, line_of_tow = np.unique(tows.calcofi_line, return_inverse=True)
    else:
        line_of_tow = line_numbers(across_km, _min_line_gap_km(steps_km))

    # Each tow takes the place of the first tow at its station.
    places = pd.DataFrame({"line": line_of_tow, "along_km": along_km}).groupby(station_of_tow).transform("first")
    line = places.line.to_numpy()
    rank_on_line = places.groupby("line").along_km.rank(method="dense").to_numpy().astype(np.intp)
    return Halves(by_station=(rank_on_line + line) % 2, by_line=line % 2, line_count=int(line_of_tow.max()) + 1)


def _steps_between_stations(tows: pd.DataFrame, xy_km: FloatArray, station_of_tow: IntArray) -> FloatArray:
    """Return the ships' moves from station to station: in order of time if that is known, or else of the rows."""
    order = tows.index
    if tows.time.notna().all():
        order = tows.sort_values(["ship", "time"], kind="stable").index
    changes_station = np.diff(station_of_tow[order]) != 0
    return np.diff(xy_km[order], axis=0)[changes_station]


def _min_line_gap_km(steps_km: FloatArray) -> float:
    if len(steps_km) == 0:
        # All the tows are at one station, so any gap serves.
        return 1
    return MIN_LINE_GAP_STEPS * float(np.median(np.hypot(*steps_km.T)))


def alternates(season: Season, settings: SeasonalSettings) -> Alternates:
    """Return the eggs that each half of the tows gives, with equal weights, as in Sette and Ahlstrom's Table III."""
    halves = [halves_of(cruise.stations.tows, cruise.stations.layout.station_of_tow) for cruise in season.cruises]
    spawning = [cruise.spawning[settings.measure] for cruise in season.cruises]

    def eggs_of_half(half_of_tow: list[IntArray], half: int) -> list[float | None]:
        selected = [values[halves == half] for values, halves in zip(spawning, half_of_tow, strict=True)]
        return _eggs_and_their_sum(season, selected)

    by_station = [cruise_halves.by_station for cruise_halves in halves]
    by_line = [cruise_halves.by_line for cruise_halves in halves]
    return Alternates(
        lines=[cruise_halves.line_count for cruise_halves in halves],
        all=_eggs_and_their_sum(season, spawning),
        stations_1=eggs_of_half(by_station, 0),
        stations_2=eggs_of_half(by_station, 1),
        lines_1=eggs_of_half(by_line, 0),
        lines_2=eggs_of_half(by_line, 1),
    )


def _eggs_and_their_sum(season: Season, spawning: Sequence[pd.Series]) -> list[float | None]:
    """Raise the mean of some tows of each cruise to the cruise's area and days, and add the sum at the end.

    A cruise with a single line has no tows in one half. Its eggs are then None, and so is the sum.
    """
    means_per_m2 = np.array([values.mean() for values in spawning])
    eggs = means_per_m2 * season.areas_m2 * season.days
    return [None if np.isnan(value) else float(value) for value in (*eggs, eggs.sum())]
