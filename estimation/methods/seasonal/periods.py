"""The days that each cruise stands for, and the spawning outside them.

Time is in days, numbered as `date.toordinal` does. Day n runs from the time n to the time n + 1.
"""

from datetime import date
from typing import NamedTuple

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.statistics.estimates import FloatArray

SEASON_TOO_SHORT = message_type(
    "season.dates_too_short",
    "The season's dates should enclose its cruises, which run from {first_day} to {last_day}.",
)


class _TimeSpan(NamedTuple):
    start: int
    end: int


def period_boundaries(first_days: FloatArray, last_days: FloatArray, settings: SeasonalSettings) -> FloatArray:
    """Return the time at which each cruise's period starts, and then the time at which the last period ends.

    A cruise stands for its own days and half of each gap beside it. The first and last cruises take as much on their
    outer side as on their inner side, but no time outside the season's stated dates.

    Raises:
        EstimateError: If the season's stated dates do not enclose the cruises.
    """
    cruise_ends = last_days + 1
    # A gap is negative where two cruises overlap.
    half_gaps = (first_days[1:] - cruise_ends[:-1]) / 2
    start = first_days[0] - max(half_gaps[0], 0)
    end = cruise_ends[-1] + max(half_gaps[-1], 0)
    if settings.outside == "dates":
        season = _stated_season(settings)
        if season.start > first_days[0] or season.end < cruise_ends[-1]:
            first_day = date.fromordinal(int(first_days[0]))
            last_day = date.fromordinal(int(last_days[-1]))
            raise EstimateError(SEASON_TOO_SHORT(first_day=first_day, last_day=last_day))
        start = max(start, season.start)
        end = min(end, season.end)
    inner_boundaries = first_days[1:] - half_gaps
    return np.array([start, *inner_boundaries, end])


def _stated_season(settings: SeasonalSettings) -> _TimeSpan:
    assert settings.season_start is not None
    assert settings.season_end is not None
    first_day = date.fromisoformat(settings.season_start)
    last_day = date.fromisoformat(settings.season_end)
    return _TimeSpan(start=first_day.toordinal(), end=last_day.toordinal() + 1)


def season_days(boundaries: FloatArray, middles: FloatArray, settings: SeasonalSettings) -> FloatArray:
    """Return the days that each cruise's daily production is multiplied by, so that the sum is the whole season's eggs.

    Args:
        boundaries: What `period_boundaries` gave.
        middles: The time at the middle of each cruise.
        settings: They say how to allow for the spawning outside the surveyed period.
    """
    days = np.diff(boundaries)
    if settings.outside == "shares":
        return whole_season(days, settings.share_outside)
    if settings.outside == "dates":
        season = _stated_season(settings)
        days[0] += _days_in_tail(season.start, boundaries[0], middles[0])
        days[-1] += _days_in_tail(season.end, boundaries[-1], middles[-1])
    return days


def _days_in_tail(season_limit: float, period_limit: float, cruise_middle: float) -> float:
    """Return the spawning from the surveyed period's limit to the season's, in days of the nearest cruise's eggs.

    Production falls in a straight line from the middle of the cruise to zero at the season's limit. The tail is a
    triangle with a base of `tail_days`, and a height of `tail_days / slope_days` times the cruise's production.
    """
    tail_days = abs(period_limit - season_limit)
    slope_days = abs(cruise_middle - season_limit)
    return tail_days**2 / (2 * slope_days)


def whole_season(surveyed: FloatArray, share_outside: float) -> FloatArray:
    """Raise amounts of the surveyed period to the whole season, given the season's share outside that period.

    Sette and Ahlstrom (1948) write that they add the share, but their totals are divided by the remaining share.
    """
    return surveyed / (1 - share_outside)
