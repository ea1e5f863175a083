"""The first and the last day of a season's spawning: from the settings, or else from its cruises."""

from collections.abc import Sequence
from datetime import date

from epmsite.text import listed, message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.seasonal.periods import NO_LIMITS, Limits
from estimation.methods.seasonal.settings import SeasonalSettings
from surveys.domain.cruise import CruiseTables

# A season is a year at most, with some room for cruises that ran late.
MAX_SEASON_DAYS = 400

LIMITS_DIFFER = message_type(
    "season.limits_differ",
    "The cruises state different limits for the spawning season: {dates}. "
    "Make them agree, or give the date in the settings ({setting}).",
)
LIMIT_OF_CRUISE = message_type("season.limit_of_cruise", "{day} in {cruise}")
LIMIT_NEEDED = message_type(
    "season.limit_needed", "No cruise states the limits of the spawning season, so setting {setting} is needed."
)
LIMIT_OVERRULED = message_type(
    "season_limit_overruled", "Setting {setting} is {day}, and overrules the date that the cruises state ({stated})."
)
LIMITS_NOT_USED = message_type(
    "season_limits_unused", "The cruises state the limits of the spawning season, but setting {setting} ignores them."
)
LIMITS_FAR_APART = message_type(
    "long_season", "The spawning season runs from {first_day} to {last_day}, which is over a year. Check these dates."
)


def limits_of(cruises: Sequence[CruiseTables], settings: SeasonalSettings, warning_log: WarningLog) -> Limits:
    """Return the limits of one component's season, whose cruises are in order of time.

    Raises:
        EstimateError: If the cruises disagree, or if the settings require a limit that nothing states.
    """
    if not settings.uses_limits:
        if any(cruise.season_start or cruise.season_end for cruise in cruises):
            warning_log.warn(LIMITS_NOT_USED(setting=setting_name("outside")))
        return NO_LIMITS
    first_day = _limit("season_start", cruises, settings, warning_log)
    last_day = _limit("season_end", cruises, settings, warning_log)
    if first_day and last_day and (last_day - first_day).days > MAX_SEASON_DAYS:
        warning_log.warn(LIMITS_FAR_APART(first_day=first_day, last_day=last_day))
    return Limits(first_day, last_day)


def _limit(
    name: str, cruises: Sequence[CruiseTables], settings: SeasonalSettings, warning_log: WarningLog
) -> date | None:
    """Return one limit. `name` is both the setting and the cruises' field that can hold it."""
    cruise_by_day: dict[date, str] = {}
    for cruise in cruises:
        if getattr(cruise, name):
            cruise_by_day.setdefault(getattr(cruise, name), cruise.code)

    if getattr(settings, name):
        day = date.fromisoformat(getattr(settings, name))
        overruled = [stated.isoformat() for stated in cruise_by_day if stated != day]
        if overruled:
            warning_log.warn(LIMIT_OVERRULED(setting=setting_name(name), day=day, stated=listed(overruled)))
        return day
    if len(cruise_by_day) > 1:
        dates = listed(LIMIT_OF_CRUISE(day=day, cruise=code) for day, code in cruise_by_day.items())
        raise EstimateError(LIMITS_DIFFER(dates=dates, setting=setting_name(name)))
    if not cruise_by_day and settings.outside == "dates":
        raise EstimateError(LIMIT_NEEDED(setting=setting_name(name)))
    return next(iter(cruise_by_day), None)
