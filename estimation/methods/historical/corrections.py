"""Corrections for what a net does to its catch: extrusion through the mesh, avoidance by day, and shrinkage."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import Message, MessageType, listed, message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.historical.list_settings import ANY_GEAR, RaisingFactor, read_raising_factors
from estimation.methods.historical.settings import HistoricalSettings, LarvalCorrection
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.by_length import points_by_length

SECONDS_PER_DAY = 86_400
DAYS_PER_YEAR = 365.2422
EARTH_TILT_DEG = 23.44
DAYS_FROM_SOLSTICE_TO_NEW_YEAR = 10

NAMED_GEAR = message_type("historical.named_gear", "gear {gear}")
NO_GEAR = message_type("historical.no_gear", "tows with no gear")
GIVE_CORRECTION = message_type(
    "historical.give_correction", "Enter it on each gear's page, or in the settings ({setting})."
)
UNUSED_RAISING_FACTOR = message_type(
    "raising_unused", "No tow in use has gear {gear} in the years of that gear's raising factor."
)
EGG_EXTRUSION = message_type("historical.egg_extrusion", "Extrusion of eggs ({gears})")
NO_EGG_EXTRUSION = message_type("historical.no_egg_extrusion", "The eggs are not corrected, so there are too few.")
EGG_EXTRUSION_ERROR = message_type("historical.egg_extrusion_error", "Error of the extrusion of eggs ({gears})")
NO_EGG_EXTRUSION_ERROR = message_type(
    "historical.no_egg_extrusion_error", "The intervals do not include this error, so they are too narrow."
)


class _MissingCorrection(NamedTuple):
    """What the report says of a correction that nobody gave."""

    name: MessageType
    consequence: MessageType


_MISSING_CORRECTIONS: dict[LarvalCorrection, _MissingCorrection] = {
    "larva_retention": _MissingCorrection(
        message_type("historical.larval_extrusion", "Extrusion of larvae ({gears})"),
        message_type(
            "historical.no_larval_extrusion", "Small larvae are not corrected, so α is too high and β is too low."
        ),
    ),
    "day_catch": _MissingCorrection(
        message_type("historical.avoidance", "Avoidance by day ({gears})"),
        message_type("historical.no_avoidance", "Large larvae are not corrected, so β is too high."),
    ),
    "live_length_mm": _MissingCorrection(
        message_type("historical.shrinkage", "Shrinkage ({gears})"),
        message_type(
            "historical.no_shrinkage", "Preserved lengths are used as live lengths, so the larvae's ages are too low."
        ),
    ),
}


def with_egg_raising_factors(tows: pd.DataFrame, settings: HistoricalSettings, warning_log: WarningLog) -> pd.DataFrame:
    """Return the tows with the columns `raising_factor`, `raising_cv` and `raising_group`.

    The tows of one group share a factor, and so they share its error. A factor that nobody gave is 1, and is logged.
    """
    tows = tows.assign(
        raising_factor=1 / tows.egg_retention,
        raising_cv=tows.egg_retention_cv,
        raising_group=tows.gear.fillna(""),
    )
    if settings.egg_raising:
        _overrule_raising_factors(tows, read_raising_factors(settings.egg_raising), warning_log)

    remedy = GIVE_CORRECTION(setting="egg_raising")
    lacks_factor = tows.raising_factor.isna()
    if lacks_factor.any():
        name = EGG_EXTRUSION(gears=_gears_of(tows[lacks_factor]))
        warning_log.add_missing_input(name, NO_EGG_EXTRUSION(), remedy)
    lacks_error = ~lacks_factor & tows.raising_cv.isna() & (tows.raising_factor != 1)
    if lacks_error.any():
        name = EGG_EXTRUSION_ERROR(gears=_gears_of(tows[lacks_error]))
        warning_log.add_missing_input(name, NO_EGG_EXTRUSION_ERROR(), remedy)
    return tows.fillna({"raising_factor": 1.0, "raising_cv": 0.0})


def _overrule_raising_factors(tows: pd.DataFrame, factors: list[RaisingFactor], warning_log: WarningLog) -> None:
    """Write the settings' factors into the table. The first is written last, so that it wins where several apply."""
    for position, entry in reversed(list(enumerate(factors))):
        has_gear = (tows.gear == entry.gear) | (entry.gear == ANY_GEAR)
        applies = has_gear & tows.year.between(entry.years.low, entry.years.high)
        cv = np.nan if entry.se is None else entry.se / entry.factor
        # No gear's name starts with a line break, so this group differs from those of the gears.
        group = f"\n{position}"
        tows.loc[applies, ["raising_factor", "raising_cv", "raising_group"]] = [entry.factor, cv, group]
        if not applies.any():
            warning_log.warn(UNUSED_RAISING_FACTOR(gear=entry.gear))


def larval_correction(
    tows: pd.DataFrame,
    name: LarvalCorrection,
    preserved_mm: FloatArray,
    settings: HistoricalSettings,
    warning_log: WarningLog,
) -> FloatArray:
    """Return a correction as a factor, with a row for each tow and a column for each preserved length.

    It is interpolated between the lengths that were given, and is constant beyond them. Where nobody gave it, it is 1
    and is logged. The factor of "live_length_mm" is the live length divided by the preserved length.
    """
    from_settings: str | None = getattr(settings, name)
    text_of_tow = pd.Series(from_settings, tows.index, object) if from_settings else tows[name]
    factors = np.full((len(tows), len(preserved_mm)), np.nan)
    for text in text_of_tow.dropna().unique():
        given_mm, given_values = points_by_length(text, 0, np.inf)
        if name == "live_length_mm":
            given_values = given_values / given_mm
        factors[text_of_tow == text] = np.interp(preserved_mm, given_mm, given_values)

    is_uncorrected = np.isnan(factors[:, 0]) & tows.measured_share.notna()
    if is_uncorrected.any():
        texts = _MISSING_CORRECTIONS[name]
        input_name = texts.name(gears=_gears_of(tows[is_uncorrected]))
        warning_log.add_missing_input(input_name, texts.consequence(), GIVE_CORRECTION(setting=name))
    return np.nan_to_num(factors, nan=1)


def _gears_of(tows: pd.DataFrame) -> Message:
    gears = tows.gear.fillna("").unique()
    return listed(NAMED_GEAR(gear=gear) if gear else NO_GEAR() for gear in gears)


def is_daylight(tows: pd.DataFrame) -> BoolArray:
    """Return whether the sun was above the horizon at each tow, to within about a quarter of an hour."""
    days_since_1970 = np.array([time.timestamp() for time in tows.time]) / SECONDS_PER_DAY
    angle_from_solstice = 2 * np.pi * (days_since_1970 + DAYS_FROM_SOLSTICE_TO_NEW_YEAR) / DAYS_PER_YEAR
    declination = np.radians(-EARTH_TILT_DEG) * np.cos(angle_from_solstice)
    days_from_greenwich_noon = days_since_1970 % 1 - 0.5
    hour_angle = 2 * np.pi * days_from_greenwich_noon + np.radians(tows.longitude)
    latitude = np.radians(tows.latitude)
    seasonal_term = np.sin(latitude) * np.sin(declination)
    daily_term = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    sine_of_elevation = seasonal_term + daily_term
    return np.asarray(sine_of_elevation > 0)
