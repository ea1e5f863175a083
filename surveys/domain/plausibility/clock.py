"""The check of the tows' times against the hour that their egg stages tell. `stage_clock` has the arithmetic.

The same comparison shows stage columns that are out of order, and temperatures that do not suit the eggs' development.
Only the likeliest cause is flagged, because each of them spoils the evidence for the others.
"""

from collections.abc import Iterator
from datetime import timedelta
from itertools import combinations

import numpy as np

from epmsite.text import Message, listed, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from surveys.domain.clock import hour_on, standard_offset, zone_named
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.plausibility.clock_causes import shift_and_cause
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import IntArray
from surveys.domain.plausibility.stage_clock import (
    MAX_ORDINARY_AGE_FACTOR,
    MAX_ORDINARY_SHIFT_H,
    MIN_TOWS,
    ComplexArray,
    Fit,
    StageClock,
    gains_from_shift,
    most_shifted_run,
    scores_at,
    shift_of,
    t_statistic,
)
from surveys.domain.plausibility.survey import Survey

# How many standard errors an explanation must be better by. It is more where the best of many is chosen.
MIN_T = 2.5
MIN_T_OF_BEST = 4.5
# The stages and the times are unrelated if the scores are clearly below this share of those of a perfect survey.
MIN_AGREEMENT = 0.3
# Stages whose best possible mean score is lower last too long to tell the hour.
MIN_USEFUL_SCORE = 0.15
# Two stages count as swapped only if that moves each of them by this much.
MIN_SWAPPED_GAP_H = 3
# If an end column is empty, moved columns are named although they give only this share of the best score.
MIN_SHARE_OF_MOVED = 0.75
# Times that fall in this many different hours, and never after 12:59, look like those of a 12-hour clock.
MIN_HOURS_OF_HALF_DAY = 7
MIN_TOWS_OF_HALF_DAY = 12
# The stages confirm such times if at most this many tows, or this share, point to the other half of the day.
MAX_OPPOSED_TOWS = 2
MAX_OPPOSED_SHARE = 0.12
# A larger survey is thinned to this many tows with eggs, which is ample.
MAX_TOWS = 3000

TWELVE_HOUR_CLOCK = message_type(
    "clock_shift.twelve_hours",
    "No tow has a time after 12:59, so the column time seems to use a 12-hour clock without AM and PM. "
    "The ages of the eggs depend on the time of day. Write the times on a 24-hour clock.",
)
OPPOSED_TOWS = plural_message_type(
    "clock_shift.opposed_tows",
    "The egg stages of {count:,} tow ({names}) fit a time that is 12 hours earlier or later.",
    "The egg stages of {count:,} tows ({names}) fit a time that is 12 hours earlier or later.",
)
WHOLE_SURVEY = message_type("clock_shift.survey", "The egg stages do not fit the column time.")
RUN_OF_TOWS = message_type(
    "clock_shift.run",
    "The egg stages do not fit the column time in one part of the survey, from about tow {first} to about tow {last}.",
)
ONE_SHIP = message_type("clock_shift.ship", "The egg stages do not fit the column time in the tows of ship {name}.")
ONE_REGION = message_type(
    "clock_shift.region", "The egg stages do not fit the column time in the tows of region {name}."
)
STAGES_TOO_OLD = message_type(
    "clock_shift.stages_too_old",
    "The counts would fit the times if each belonged to the stage before. "
    "Check whether the columns {first} to {last} have moved by one.",
)
STAGES_TOO_YOUNG = message_type(
    "clock_shift.stages_too_young",
    "The counts would fit the times if each belonged to the next stage. "
    "Check whether the columns {first} to {last} have moved by one.",
)
STAGES_REVERSED = message_type(
    "clock_shift.stages_reversed",
    "The counts fit the tows' times only if the columns {first} to {last} are in reverse order. Check their headings.",
)
STAGES_SWAPPED = message_type(
    "clock_shift.stages_swapped",
    "The eggs in the column {first} were caught at the hours when those in {second} are expected, and the other way "
    "round. Check whether these two columns are swapped.",
)
WRONG_SPEED = message_type(
    "clock_shift.speed",
    "By the tows' times, the egg stages are about {factor:.1f} times as old as the development curve says. "
    "Check the column temperature_c, and the curve in the species profile.",
)
UNRELATED = message_type(
    "clock_shift.unrelated",
    "The egg stages do not follow the time of day, although this species spawns at one hour. Check the column time, "
    "the order of the columns {first} to {last}, and whether the counts are in the rows of their own tows.",
)


class _StagedTows:
    """The tows that have a time, a temperature and staged eggs."""

    def __init__(self, survey: Survey, timezone: str) -> None:
        self.survey = survey
        species = survey.species
        tows = survey.tows
        counts = np.nan_to_num(survey.staged).clip(min=0)
        is_known = np.isfinite(tows.hours + tows["temperature_c"] + tows["longitude"])
        rows = np.flatnonzero(is_known & (counts.sum(axis=1) > 0))
        self.rows = rows[:: len(rows) // MAX_TOWS + 1]
        self.timezone = timezone
        times = self["time"]
        standard = standard_offset(zone_named(timezone), min(times)) if len(times) else timedelta()
        places = zip(times, self["longitude"], strict=True)
        clock_h = np.array([hour_on(species.spawning_clock, time, standard, longitude) for time, longitude in places])
        mean_age_h = mean_stage_ages_h(species, self["temperature_c"])
        self.clock = StageClock(counts[self.rows], mean_age_h, clock_h - (species.spawning_hour or 0))

    def __getitem__(self, name: str) -> np.ndarray:
        return self.survey.tows[name][self.rows]

    @property
    def can_tell_the_hour(self) -> bool:
        """Whether there are enough tows, and stages that are short enough."""
        has_enough = len(self.rows) >= MIN_TOWS and len(self.survey.stage_names) > 1
        return has_enough and self.clock.best_possible_scores.mean() >= MIN_USEFUL_SCORE

    def shift_sentences(self, shift_h: float, part: IntArray | slice = slice(None)) -> Message:
        """Return how large a shift of these tows is, and what probably caused it."""
        is_whole = isinstance(part, slice)
        times = self["time"][part]
        return shift_and_cause(shift_h, times, self["longitude"][part], self.timezone, self.survey.species, is_whole)

    def flag(self, columns: list[str], *parts: Message | None) -> Flag:
        """Return a flag on these columns of the tows."""
        return self.survey.tows.column_flag(columns, sentences(*parts))


def _find(survey: Survey) -> Iterator[Flag]:
    if survey.cruise is None or not survey.species.has_daily_peak:
        return
    tows = _StagedTows(survey, survey.cruise.timezone)
    flag = _twelve_hour_clock(tows)
    if not flag and tows.can_tell_the_hour:
        flag = _shifted_part(tows) or _whole_survey(tows)
    if flag:
        yield flag


def _twelve_hour_clock(tows: _StagedTows) -> Flag | None:
    written_hours = [time.hour for time in tows.survey.tows["time"] if time]
    if len(written_hours) < MIN_TOWS_OF_HALF_DAY or max(written_hours) > 12:
        return None
    if len(set(written_hours)) < MIN_HOURS_OF_HALF_DAY:
        return None
    if not tows.can_tell_the_hour:
        return tows.flag(["time"], TWELVE_HOUR_CLOCK())
    is_opposed = tows.clock.readings_whatever_the_half_day().real < -tows.clock.best_possible_scores / 2
    if is_opposed.sum() <= max(MAX_OPPOSED_TOWS, MAX_OPPOSED_SHARE * len(is_opposed)):
        return None
    names = tows["tow"][is_opposed].tolist()
    return tows.flag(["time"], TWELVE_HOUR_CLOCK(), OPPOSED_TOWS(count=len(names), names=listed(names)))


def _shifted_part(tows: _StagedTows) -> Flag | None:
    """Return a flag on the ship, region or run of tows that gains most from a shift that the others do not have."""
    in_time_order = np.argsort(tows.survey.tows.hours[tows.rows], kind="stable")
    readings = tows.clock.readings_whatever_the_shifts(in_time_order)
    best_gain = 0.0
    flag = None
    for part, place in _parts(tows, readings, in_time_order):
        gain = gains_from_shift(readings[part]).sum()
        if gain > best_gain and _is_shifted_alone(readings, part):
            best_gain = gain
            shift_h = float(shift_of(readings[part].sum()))
            flag = tows.flag(["time"], place, tows.shift_sentences(shift_h, part))
    return flag


def _parts(tows: _StagedTows, readings: ComplexArray, in_time_order: IntArray) -> Iterator[tuple[IntArray, Message]]:
    """Yield the parts of the survey that may have had a clock of their own, each with the sentence that names it."""
    for column, sentence in (("ship", ONE_SHIP), ("region", ONE_REGION)):
        for name in dict.fromkeys(filter(None, tows[column])):
            yield np.flatnonzero(tows[column] == name), sentence(name=name)
    for order in (np.arange(len(readings)), in_time_order):
        run = order[most_shifted_run(readings[order])]
        if len(run):
            yield run, RUN_OF_TOWS(first=tows["tow"][run[0]], last=tows["tow"][run[-1]])


def _is_shifted_alone(readings: ComplexArray, part: IntArray) -> bool:
    """Whether the tows of a part agree on a shift, and the others agree on having none."""
    shift_h = shift_of(readings[part].sum())
    others = np.delete(readings, part)
    return (
        t_statistic(gains_from_shift(readings[part])) > MIN_T_OF_BEST
        and t_statistic(scores_at(readings[part], shift_h)) > MIN_T_OF_BEST
        and t_statistic(others.real - scores_at(others, shift_h)) > MIN_T
    )


def _whole_survey(tows: _StagedTows) -> Flag | None:
    """Return a flag if another clock, order of stages or speed of development fits the whole survey far better."""
    clock = tows.clock
    names = tows.survey.stage_names
    stage_span = {"first": names[0], "last": names[-1]}
    ordinary = _ordinary_fit(clock)
    best = clock.best_fit()

    reversed_fit = _ordinary_fit(clock.with_counts(clock.counts[:, ::-1]))
    if _is_believed(reversed_fit, best, MIN_T):
        return tows.flag(names, STAGES_REVERSED(**stage_span))
    if swapped := _swapped_stages(clock, ordinary, best):
        first, second = (names[stage] for stage in swapped)
        return tows.flag([first, second], STAGES_SWAPPED(first=first, second=second))
    if _is_believed(best, ordinary, MIN_T):
        return _flag_of_fit(tows, best)

    if t_statistic(MIN_AGREEMENT * clock.best_possible_scores - ordinary.scores) > MIN_T:
        return tows.flag(["time", *names], UNRELATED(**stage_span))
    return None


def _ordinary_fit(clock: StageClock) -> Fit:
    return clock.best_fit(MAX_ORDINARY_SHIFT_H, MAX_ORDINARY_AGE_FACTOR)


def _is_believed(fit: Fit, rival: Fit, min_t: float) -> bool:
    return t_statistic(fit.scores - rival.scores) > min_t and t_statistic(fit.scores) > MIN_T_OF_BEST


def _flag_of_fit(tows: _StagedTows, best: Fit) -> Flag:
    """Return the flag for a fit that is not ordinary, naming each cause that would explain it."""
    clock = tows.clock
    names = tows.survey.stage_names
    moved = _moved_stages(clock, best, names)
    shifted = clock.best_fit(max_age_factor=MAX_ORDINARY_AGE_FACTOR)
    needs_speed = t_statistic(best.scores - shifted.scores) > MIN_T or abs(shifted.shift_h) <= MAX_ORDINARY_SHIFT_H
    needs_shift = not needs_speed or t_statistic(best.scores - clock.best_fit(MAX_ORDINARY_SHIFT_H).scores) > MIN_T
    columns = []
    if needs_shift:
        columns.append("time")
    if needs_speed:
        columns.append("temperature_c")
    if moved:
        columns += names
    return tows.flag(
        columns,
        sentences(WHOLE_SURVEY(), tows.shift_sentences(best.shift_h)) if needs_shift else None,
        WRONG_SPEED(factor=best.age_factor) if needs_speed else None,
        moved,
    )


def _moved_stages(clock: StageClock, best: Fit, names: list[str]) -> Message | None:
    """Return a sentence if moving every count by one stage would explain the survey about as well as `best` does.

    Columns that have moved leave an end column that is empty, or that holds something else.
    """
    for step, vacated, sentence in ((-1, 0, STAGES_TOO_OLD), (1, -1, STAGES_TOO_YOUNG)):
        counts = np.roll(clock.counts, step, axis=1)
        counts[:, -1 - vacated] = 0
        moved = _ordinary_fit(clock.with_counts(counts))
        needed_share = 1 if clock.counts[:, vacated].any() else MIN_SHARE_OF_MOVED
        if moved.scores.sum() >= needed_share * best.scores.sum():
            return sentence(first=names[0], last=names[-1])
    return None


def _swapped_stages(clock: StageClock, ordinary: Fit, best: Fit) -> tuple[int, int] | None:
    """Return the two stages whose exchange explains the survey best, if each of them alone calls for it."""
    lag_h = clock.hours_since_peak[:, None] - ordinary.shift_h - ordinary.age_factor * clock.mean_age_h
    score_of_stage = clock.sharpness * scores_at(np.ones(1, complex), lag_h)
    median_age_h = np.median(clock.mean_age_h, axis=0)
    best_gain = best.scores.sum() - ordinary.scores.sum()
    swapped = None
    for first, second in combinations(range(len(median_age_h)), 2):
        change = score_of_stage[:, second] - score_of_stage[:, first]
        gains = [clock.weights[:, first] * change, -clock.weights[:, second] * change]
        total = gains[0] + gains[1]
        if total.sum() <= best_gain or median_age_h[second] - median_age_h[first] < MIN_SWAPPED_GAP_H:
            continue
        if min(gain.sum() for gain in gains) >= 0 and t_statistic(total[total != 0]) > MIN_T_OF_BEST:
            best_gain = total.sum()
            swapped = (first, second)
    return swapped


CLOCK = Check(
    key="clock_shift",
    title=_("Egg stages that do not fit the time of day"),
    summary=_("The egg stages do not fit the tows' times, so the eggs' ages may be wrong."),
    find=_find,
)
