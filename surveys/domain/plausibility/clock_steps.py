"""The check for a change of clock during a survey, which shows as a step between two consecutive tows.

The egg stages show only a large shift of many tows. The ship's progress shows where any shift starts or ends.
"""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.ranges import Range
from surveys.domain.plausibility.records import FloatArray, where
from surveys.domain.plausibility.robust import median
from surveys.domain.plausibility.survey import Survey

MIN_TOWS = 20
# A larger step is a wrong date, or another ship's series of numbers.
STEP_H = Range(1.75, 14)
# With more steps back in time, the tows were not numbered in the order in which they were made.
MAX_STEPS_BACK = 2
# A leg is too fast if it is this many times faster than all but a tenth of the legs.
MAX_SPEED_FACTOR = 1.6
# A leg that is this many times the usual length is a passage, which is fast because it has no stations.
MAX_LENGTH_FACTOR = 2
# The step at the other end of the shifted tows has the same size to within this share.
MATCH_SHARE = 0.3

CLOCK_STEP = message_type(
    "clock_step.back",
    "“Time” (time) seems to step back by about {hours:.0f} hours between tow {before} ({before_time}) and tow {after} "
    "({after_time}), which are {distance_km:,.0f} km apart. The tows on one side may be on another clock or in another "
    "time zone.",
)


def _clock_steps(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    if not survey.species.has_daily_peak:
        return
    known = np.flatnonzero(np.isfinite(tows.numbers + tows.hours) & tows.has_position)
    order = known[np.argsort(tows.numbers[known], kind="stable")]
    legs_h = np.diff(tows.hours[order])
    if len(order) < MIN_TOWS or (legs_h < 0).sum() > MAX_STEPS_BACK:
        return
    legs_km = np.linalg.norm(np.diff(tows.points_km[order], axis=0), axis=1)
    paces = np.where(legs_km > 0, legs_h / legs_km, np.nan)
    if not median(paces) > 0:
        return
    saved_h = legs_km * median(paces) - legs_h
    is_too_fast = (paces * MAX_SPEED_FACTOR < np.nanquantile(paces, 0.1)) & (legs_km > median(legs_km) / 2)
    is_step = is_too_fast & STEP_H.holds(saved_h) & (legs_km < MAX_LENGTH_FACTOR * median(legs_km))
    ships = tows["ship"][order]
    for leg in where(is_step & (ships[1:] == ships[:-1])):
        if _is_lasting(saved_h, legs_h, leg):
            before, after = order[leg : leg + 2]
            message = CLOCK_STEP(
                hours=round(saved_h[leg]),
                before=tows["tow"][before],
                before_time=f"{tows['time'][before]:%Y-%m-%d %H:%M}",
                after=tows["tow"][after],
                after_time=f"{tows['time'][after]:%Y-%m-%d %H:%M}",
                distance_km=legs_km[leg],
            )
            yield tows.column_flag(["time"], message)


def _is_lasting(saved_h: FloatArray, legs_h: FloatArray, leg: int) -> bool:
    """Whether the time that a leg saves is not lost again in the legs beside it, as it is for one odd tow."""
    is_undone = (median(legs_h) - legs_h[max(leg - 1, 0) : leg + 2]).sum() < saved_h[leg] / 2
    # A ship may merely have hurried, unless time ran backwards or a leg elsewhere loses as much.
    has_other_end = (np.abs(saved_h + saved_h[leg]) < MATCH_SHARE * saved_h[leg]).any()
    return not is_undone and bool(has_other_end or legs_h[leg] <= 0)


CLOCK_STEPS = Check(
    "clock_step",
    gettext_lazy("A change of clock during the survey"),
    gettext_lazy("The clock seems to have changed during the survey, so some eggs may have been aged wrongly."),
    _clock_steps,
)
