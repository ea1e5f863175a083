"""Checks of the stated dates, which multiply each cruise's daily production. The thresholds are EPM's own."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.seasonal.cruise import SeasonCruise
from estimation.methods.seasonal.periods import Limits

# A cruise often runs this much over its planned dates.
GRACE_DAYS = 3
MAX_SHARE_OF_TOWS_OUTSIDE = 0.1
# A period may be a calendar month with a short cruise in it, but a slip in the month adds 28 days or more.
MAX_DAYS_WITHOUT_TOWS = 27
MAX_DAYS_TO_LIMIT = 100

TOWS_OUTSIDE = message_type(
    "doubtful_dates.tows_outside",
    "Cruise {code} is stated to last from {first_day} to {last_day}, but {share:.0%} of its tows are outside those "
    "days. Check its dates, because they multiply its daily production.",
)
FAR_BEYOND_TOWS = message_type(
    "doubtful_dates.beyond_tows",
    "Cruise {code} is stated to last from {first_day} to {last_day}, but its tows are from {first_tow} to {last_tow}. "
    "Check its dates, because they multiply its daily production.",
)
PERIODS_OVERLAP = message_type(
    "doubtful_dates.overlap",
    "The stated dates of cruises {earlier} and {later} overlap by {days:,} days, but their tows do not. Check them.",
)
LIMIT_FAR = message_type(
    "doubtful_dates.far_limit",
    "The season's limit {day} is {days:,} days from its nearest cruise, {code}. Check it, because spawning is "
    "interpolated for all those days.",
)


def warn_of_doubtful_dates(cruises: Sequence[SeasonCruise], limits: Limits, warning_log: WarningLog) -> None:
    """Warn of stated dates that the tows contradict, and of far limits. The cruises are in order of time."""
    tow_days = {cruise.code: [time.toordinal() for time in cruise.tables.tows.time.dropna()] for cruise in cruises}
    for cruise in cruises:
        if tow_days[cruise.code]:
            _compare_with_tows(cruise, tow_days[cruise.code], warning_log)
    for earlier, later in pairwise(cruises):
        overlap_days = (earlier.last_day - later.first_day).days + 1
        earlier_tows = tow_days[earlier.code]
        later_tows = tow_days[later.code]
        if overlap_days > GRACE_DAYS and earlier_tows and later_tows and max(earlier_tows) < min(later_tows):
            warning_log.warn(PERIODS_OVERLAP(earlier=earlier.code, later=later.code, days=overlap_days))

    first = cruises[0]
    last = cruises[-1]
    for limit, cruise, day in ((limits.first_day, first, first.first_day), (limits.last_day, last, last.last_day)):
        if limit and (days := abs((limit - day).days)) > MAX_DAYS_TO_LIMIT:
            warning_log.warn(LIMIT_FAR(day=limit, days=days, code=cruise.code))


def _compare_with_tows(cruise: SeasonCruise, tow_days: Sequence[int], warning_log: WarningLog) -> None:
    days_after_start = np.array(tow_days) - cruise.first_day.toordinal()
    days_before_end = cruise.last_day.toordinal() - np.array(tow_days)
    stated = {"code": cruise.code, "first_day": cruise.first_day, "last_day": cruise.last_day}
    share_outside = float((np.minimum(days_after_start, days_before_end) < -GRACE_DAYS).mean())
    if share_outside > MAX_SHARE_OF_TOWS_OUTSIDE:
        warning_log.warn(TOWS_OUTSIDE(share=share_outside, **stated))
    elif max(days_after_start.min(), days_before_end.min()) > MAX_DAYS_WITHOUT_TOWS:
        first_tow, last_tow = map(date.fromordinal, (min(tow_days), max(tow_days)))
        warning_log.warn(FAR_BEYOND_TOWS(first_tow=first_tow, last_tow=last_tow, **stated))
