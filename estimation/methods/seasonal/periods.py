"""The days that each cruise stands for, and the spawning between and outside them.

Time is in days, numbered as `date.toordinal` does. Day n runs from the time n to the time n + 1. Under either rule for
the gaps, the season's eggs are a weighted sum of the cruises' daily productions, so a rule only gives the weights.
"""

from datetime import date
from typing import NamedTuple

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import FloatArray

SEASON_TOO_SHORT = message_type(
    "season.dates_too_short",
    "The season's dates should enclose its cruises, which run from {first_day} to {last_day}.",
)


class Limits(NamedTuple):
    """The first and the last day of spawning. Nothing is counted beyond the cruises on a side that has none."""

    first_day: date | None = None
    last_day: date | None = None

    @property
    def start(self) -> int | None:
        """The time at which spawning begins."""
        return self.first_day.toordinal() if self.first_day else None

    @property
    def end(self) -> int | None:
        """The time at which spawning ends."""
        return self.last_day.toordinal() + 1 if self.last_day else None


NO_LIMITS = Limits()


class Gap(NamedTuple):
    """Days of the season that no cruise stands for."""

    start: float
    # Negative where two cruises overlap.
    days: float
    # Its daily production is the sum of the cruises' productions, each multiplied by its weight.
    weights: FloatArray


class Periods(NamedTuple):
    """How a season's days are divided. Each array has an entry for each cruise."""

    starts: FloatArray
    days: FloatArray
    # What the cruise's daily production is multiplied by, so that the sum is the whole season's eggs.
    season_days: FloatArray
    # Empty unless the rule treats the gaps apart from the cruises.
    gaps: list[Gap]


def check_limits(starts: FloatArray, ends: FloatArray, limits: Limits) -> None:
    """Raise EstimateError unless the limits enclose the cruises, which start and end at these times."""
    starts_late = limits.start is not None and limits.start > starts[0]
    ends_early = limits.end is not None and limits.end < ends[-1]
    if starts_late or ends_early:
        first_day = date.fromordinal(int(starts[0]))
        last_day = date.fromordinal(int(ends[-1]) - 1)
        raise EstimateError(SEASON_TOO_SHORT(first_day=first_day, last_day=last_day))


def periods_with_half_gaps(starts: FloatArray, ends: FloatArray, limits: Limits) -> Periods:
    """Give each cruise its own days and half of each gap beside it, as Sette and Ahlstrom (1948) do.

    The first and last cruises take as much on their outer side as on their inner side, but no time beyond the limits.
    """
    # A gap is negative where two cruises overlap.
    half_gaps = (starts[1:] - ends[:-1]) / 2
    start = starts[0] - max(half_gaps[0], 0)
    end = ends[-1] + max(half_gaps[-1], 0)
    if limits.start is not None:
        start = max(start, limits.start)
    if limits.end is not None:
        end = min(end, limits.end)
    boundaries = np.array([start, *(starts[1:] - half_gaps), end])

    middles = (starts + ends) / 2
    season_days = np.diff(boundaries)
    if limits.start is not None:
        season_days[0] += _days_in_tail(limits.start, start, middles[0])
    if limits.end is not None:
        season_days[-1] += _days_in_tail(limits.end, end, middles[-1])
    return Periods(boundaries[:-1], np.diff(boundaries), season_days, gaps=[])


def _days_in_tail(season_limit: float, period_limit: float, cruise_middle: float) -> float:
    """Return the spawning from the surveyed period's limit to the season's, in days of the nearest cruise's eggs.

    Production falls in a straight line from the middle of the cruise to zero at the season's limit. The tail is a
    triangle with a base of `tail_days`, and a height of `tail_days / slope_days` times the cruise's production.
    """
    tail_days = abs(period_limit - season_limit)
    slope_days = abs(cruise_middle - season_limit)
    return tail_days**2 / (2 * slope_days)


def periods_with_midpoint_lines(starts: FloatArray, ends: FloatArray, limits: Limits) -> Periods:
    """Give each cruise its own days only, and interpolate the gaps, as WGMEGS does.

    Straight lines join the cruises' midpoints, and fall to zero at the limits. A gap takes the value at its midpoint.
    """
    knot_times = list((starts + ends) / 2)
    # For each knot, the weight of each cruise's production in the line's value there.
    knot_weights = list(np.eye(len(starts)))
    spans = list(zip(ends[:-1], starts[1:], strict=True))
    if limits.start is not None:
        knot_times.insert(0, limits.start)
        knot_weights.insert(0, np.zeros(len(starts)))
        spans.insert(0, (limits.start, starts[0]))
    if limits.end is not None:
        knot_times.append(limits.end)
        knot_weights.append(np.zeros(len(starts)))
        spans.append((ends[-1], limits.end))

    gaps = []
    for start, end in spans:
        if end != start:
            weights = [np.interp((start + end) / 2, knot_times, line) for line in np.transpose(knot_weights)]
            gaps.append(Gap(float(start), float(end - start), np.array(weights)))
    days = ends - starts
    return Periods(starts, days, days + sum(gap.days * gap.weights for gap in gaps), gaps)


def whole_season(surveyed: FloatArray, share_outside: float) -> FloatArray:
    """Raise amounts of the surveyed period to the whole season, given the season's share outside that period.

    Sette and Ahlstrom (1948) write that they add the share, but their totals are divided by the remaining share.
    """
    return surveyed / (1 - share_outside)
