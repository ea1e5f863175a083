"""Checks of the days on which the hauls were made. A haul is a plankton tow or a trawl."""

from collections.abc import Iterator
from datetime import UTC, date

import numpy as np

from epmsite.text import gettext_lazy, message_type, sentences
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import FloatArray, where
from surveys.domain.plausibility.survey import Survey

# A haul is astray this long before or after the middle half of the hauls.
STRAY_DAYS = 60
# The daily method takes a survey as one moment of the spawning season.
MAX_SURVEY_DAYS = 100
# The adults are of another time if most of them were caught this long before the first tow or after the last.
MAX_ADULT_GAP_DAYS = 25
# With fewer hauls, none of them can be called the stray one.
MIN_HAULS = 3
MONTHS = 12

BEFORE_FIRST_DAY = message_type("quality.before_first_day", "The date {day} is before the cruise's first day, {limit}.")
AFTER_LAST_DAY = message_type("quality.after_last_day", "The date {day} is after the cruise's last day, {limit}.")
LONG_BEFORE = message_type("quality.long_before", "The date {day} is long before the other tows and trawls.")
LONG_AFTER = message_type("quality.long_after", "The date {day} is long after the other tows and trawls.")
TOO_LONG = message_type(
    "survey_dates.too_long",
    "By “Time” (time), the tows run from {first} to {last}, which is {days:,} days. That is too long for one survey.",
)
DAY_AND_MONTH = message_type("survey_dates.day_and_month", "The day and the month may be swapped in some dates.")
SEVERAL_SURVEYS = message_type(
    "survey_dates.several", "Check the dates. If these are several surveys, make a cruise of each."
)
ADULTS_APART = message_type(
    "survey_dates.adults_apart",
    "By “Time” (time), the trawls are from {first_trawl} to {last_trawl}, but the tows are from {first_tow} to "
    "{last_tow}. The adults must be sampled at the same time as the eggs.",
)


def _known(days: FloatArray) -> FloatArray:
    return np.sort(days[np.isfinite(days)])


def _without_strays(days: FloatArray) -> FloatArray:
    """Return the known days in order, without those that `_stray_dates` flags one by one."""
    days = _known(days)
    if not len(days):
        return days
    earliest, latest = _usual_days(days)
    kept = days[(days >= earliest) & (days <= latest)]
    is_few = len(days) - len(kept) <= max(MIN_HAULS, len(days) / 10)
    return kept if is_few else days


def _usual_days(days: FloatArray) -> tuple[float, float]:
    """Return the first and the last day that is not astray. `days` are in order."""
    return days[round((len(days) - 1) / 4)] - STRAY_DAYS, days[round((len(days) - 1) * 3 / 4)] + STRAY_DAYS


def _date(day: float) -> date:
    return date.fromordinal(int(day))


def _dates_of_survey(survey: Survey) -> Iterator[Flag]:
    tow_days = _without_strays(survey.tows.days)
    if not len(tow_days):
        return
    first, last = tow_days[[0, -1]]
    if last - first > MAX_SURVEY_DAYS:
        dates = [_date(day) for day in np.unique(tow_days)]
        # A swap scatters the first twelve days of one month over the same day of every month.
        months_by_day = np.bincount([day.day for day in dates])
        cause = DAY_AND_MONTH if months_by_day[: MONTHS + 1].max(initial=0) > MONTHS / 2 else SEVERAL_SURVEYS
        message = sentences(TOO_LONG(first=_date(first), last=_date(last), days=int(last - first)), cause())
        yield survey.tows.column_flag(["time"], message, spoils=True)

    trawl_days = _known(survey.trawls.days)
    is_apart = (trawl_days < first - MAX_ADULT_GAP_DAYS) | (trawl_days > last + MAX_ADULT_GAP_DAYS)
    if is_apart.sum() > len(trawl_days) / 2:
        trawl_days = _without_strays(trawl_days)
        message = ADULTS_APART(
            first_trawl=_date(trawl_days[0]),
            last_trawl=_date(trawl_days[-1]),
            first_tow=_date(first),
            last_tow=_date(last),
        )
        yield survey.trawls.column_flag(["time"], message, spoils=True)


def _stray_dates(survey: Survey) -> Iterator[Flag]:
    """Flag the hauls that are outside the cruise's dates, or far in time from the others."""
    first_day = survey.start_date.toordinal() if survey.start_date else -np.inf
    last_day = survey.end_date.toordinal() if survey.end_date else np.inf
    earliest = -np.inf
    latest = np.inf
    others = [hauls.days[~survey.is_entered(hauls)] for hauls in (survey.tows, survey.trawls)]
    # The tows define the survey, if there are enough of them.
    days = _known(others[0] if np.isfinite(others[0]).sum() >= MIN_HAULS else np.concatenate(others))
    # An import takes the cruise's dates from its hauls, so dates that are far apart vouch for nothing.
    if len(days) and last_day - first_day > MAX_SURVEY_DAYS:
        earliest, latest = _usual_days(days)
    for hauls in (survey.tows, survey.trawls):
        flags = []
        for index in where((hauls.days < max(first_day, earliest)) | (hauls.days > min(last_day, latest))):
            day = hauls.days[index]
            if day < first_day:
                message = BEFORE_FIRST_DAY(day=_date(day), limit=survey.start_date)
            elif day > last_day:
                message = AFTER_LAST_DAY(day=_date(day), limit=survey.end_date)
            else:
                message = (LONG_BEFORE if day < earliest else LONG_AFTER)(day=_date(day))
            values = [str(hauls["time"][index].astimezone(UTC))]
            # A cruise often runs a few days over its planned dates.
            is_far = (
                not max(first_day - MAX_ADULT_GAP_DAYS, earliest) <= day <= min(last_day + MAX_ADULT_GAP_DAYS, latest)
            )
            flags.append(hauls.flag(index, ["time"], message, values=values, affects_estimate=is_far))
        yield from survey.one_or_each(flags, np.isfinite(hauls.days).sum())


SURVEY_DATES = Check(
    "survey_dates",
    gettext_lazy("Dates that are not of one survey"),
    gettext_lazy("The eggs and the adults were not all sampled in one survey."),
    _dates_of_survey,
)
STRAY_DATES = Check(
    "times",
    gettext_lazy("Times outside the cruise"),
    gettext_lazy("Some tows or trawls have a date far outside the survey."),
    _stray_dates,
    at_entry=("tows", "trawls"),
    released_code="stray_date",
    yields_to_earlier=False,
)
