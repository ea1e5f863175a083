"""Checks of the tows' times of day, which the ages of the eggs depend on if the species has a daily peak."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, listed, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import IntArray, where
from surveys.domain.plausibility.robust import MIN_RECORDS
from surveys.domain.plausibility.survey import Survey

NOON_HOUR = 12
# This many tows, in this many different hours, would not all miss the afternoon and the evening by chance.
MIN_TOWS_FOR_CLOCK = 20
MIN_DIFFERENT_HOURS = 10
# Midnight stands for a missing time if it is this many times as frequent as any other time of day.
MIDNIGHT_FACTOR = 3
MIN_MIDNIGHTS = 4
# The tows were numbered in the order of their times if at least this share of them follow it.
MIN_ORDERED_SHARE = 0.95
# A tow is out of order if it is this far outside the times of the tows that are numbered before and after it.
MIN_DISORDER_H = 3

ONE_CLOCK_TIME = message_type(
    "one_clock_time",
    "The time of every tow is {time}. This happens when a spreadsheet keeps only the date. "
    "The ages of the eggs depend on the time of day, so check the times.",
)
TWELVE_HOUR_CLOCK = message_type(
    "time_of_day.twelve_hours",
    "No tow has a “Time” (time) from 13:00 to 23:59. The times may be on a 12-hour clock, without AM and PM. "
    "The ages of the eggs depend on the time of day, so write the times on a 24-hour clock.",
)
MANY_MIDNIGHTS = message_type(
    "time_of_day.midnights",
    "“Time” (time) is exactly 00:00 in {count:,} tows ({names}). This happens when only the date was recorded.",
)
OUT_OF_ORDER = message_type(
    "time_of_day.out_of_order",
    "The time is {time}, but tow {before} was made at {before_time}, and tow {after} at {after_time}. "
    "The other tows are numbered in the order of their times.",
)


def _minutes_of_day(survey: Survey) -> IntArray:
    """Return each tow's time of day in minutes, or −1 if it is blank."""
    return np.array([60 * time.hour + time.minute if time else -1 for time in survey.tows["time"]], np.intp)


def _one_clock_time(survey: Survey) -> Iterator[Flag]:
    if not survey.species.has_daily_peak:
        return
    minutes = _minutes_of_day(survey)
    minutes = minutes[minutes >= 0]
    if len(minutes) >= MIN_RECORDS and np.ptp(minutes) == 0:
        hour, minute = divmod(minutes[0], 60)
        yield survey.tows.column_flag(["time"], ONE_CLOCK_TIME(time=f"{hour:02}:{minute:02}"), spoils=True)


def _doubtful_times(survey: Survey) -> Iterator[Flag]:
    if not survey.species.has_daily_peak:
        return
    tows = survey.tows
    if not survey.is_whole:
        yield from _times_out_of_order(survey)
        return
    minutes = _minutes_of_day(survey)
    known = minutes[minutes >= 0]
    hours = set((known // 60).tolist())
    if len(known) >= MIN_TOWS_FOR_CLOCK and len(hours) >= MIN_DIFFERENT_HOURS and max(hours) <= NOON_HOUR:
        yield tows.column_flag(["time"], TWELVE_HOUR_CLOCK(), spoils=True)
    midnights, *others = np.bincount(known, minlength=2).tolist()
    if midnights >= max(MIN_MIDNIGHTS, MIDNIGHT_FACTOR * max(others)):
        message = MANY_MIDNIGHTS(count=midnights, names=listed(tows["tow"][minutes == 0]))
        yield tows.column_flag(["time"], message, spoils=True)
    yield from _times_out_of_order(survey)


def _times_out_of_order(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    numbered = np.flatnonzero(np.isfinite(tows.numbers + tows.hours))
    order = numbered[np.argsort(tows.numbers[numbered], kind="stable")]
    hours = tows.hours[order]
    if len(order) < MIN_TOWS_FOR_CLOCK or (np.diff(hours) >= 0).mean() < MIN_ORDERED_SHARE:
        return
    before, middle, after = np.lib.stride_tricks.sliding_window_view(hours, 3).T
    disorder_h = np.where(before <= after, np.maximum(before - middle, middle - after), 0)
    for place in where(disorder_h > MIN_DISORDER_H):
        trio = order[place : place + 3]
        before_time, time, after_time = (f"{time:%Y-%m-%d %H:%M}" for time in tows["time"][trio])
        before_code, _, after_code = tows["tow"][trio]
        message = OUT_OF_ORDER(
            time=time, before=before_code, before_time=before_time, after=after_code, after_time=after_time
        )
        # The time of a tow without eggs ages nothing.
        yield tows.flag(trio[1], ["time"], message, affects_estimate=bool(survey.eggs[trio[1]] > 0))


ONE_TIME = Check(
    "one_clock_time",
    gettext_lazy("One time of day for every tow"),
    gettext_lazy("All tows have the same time of day."),
    _one_clock_time,
)
TIMES_OF_DAY = Check(
    "time_of_day",
    gettext_lazy("Doubtful times of day"),
    gettext_lazy("The times of some tows are doubtful, so their eggs may have been aged wrongly."),
    _doubtful_times,
    at_entry=("tows",),
)
