"""The check of the tows' temperatures."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type, sentences
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.ranges import Range
from surveys.domain.plausibility.records import FloatArray, where
from surveys.domain.plausibility.robust import OUTLIER_SDS, median, robust_sd
from surveys.domain.plausibility.survey import Survey

NEIGHBOURS = 6
# A temperature is never an outlier if it is this close to that of its neighbours.
MIN_GAP_C = 3.0
# Fronts and upwelling make real gaps of less than this, and one tow's eggs are then hardly aged wrongly.
SERIOUS_GAP_C = 5.0

OUTLIER = message_type(
    "quality.temperature_outlier", "The temperature is {temperature_c:g} °C, but nearby tows have {nearby_c:.1f} °C."
)
OUT_OF_RANGE = message_type(
    "quality.temperature_out_of_range",
    "The temperature of {temperature_c:g} °C is outside the valid temperature range of the development curve, "
    "{low_c:g} to {high_c:g} °C.",
)
MOST_OUT_OF_RANGE = message_type(
    "temperature.column",
    "In most tows, “Temperature” (temperature_c) is outside the valid temperature range of the development curve, "
    "{low_c:g} to {high_c:g} °C. Its median is {median_c:g} °C.",
)
FAHRENHEIT = message_type("temperature.fahrenheit", "The temperatures may be in °F. They must be in °C.")
OTHER_COLUMN = message_type("temperature.other", "Check the decimal mark, and that the column holds temperatures.")


def _doubtful_temperatures(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    temperatures_c = tows["temperature_c"]
    curve = survey.species.development
    limits = {"low_c": curve.min_temperature_c, "high_c": curve.max_temperature_c}
    valid = Range(curve.min_temperature_c, curve.max_temperature_c)
    is_out = valid.excludes(temperatures_c)
    median_c = median(temperatures_c)
    if survey.is_most(is_out, np.isfinite(temperatures_c)):
        may_be_fahrenheit = median_c > valid.high and valid.holds((median_c - 32) / 1.8)
        cause = FAHRENHEIT if may_be_fahrenheit else OTHER_COLUMN
        # A cold or a warm year is only a little outside the range.
        is_far = max(valid.low - median_c, median_c - valid.high) > MIN_GAP_C
        message = sentences(MOST_OUT_OF_RANGE(**limits, median_c=median_c), cause() if is_far else None)
        yield tows.column_flag(["temperature_c"], message)
        is_out[:] = False

    nearby_c = _nearby_temperatures_c(survey)
    gaps_c = np.abs(temperatures_c - nearby_c)
    is_outlier = gaps_c > np.fmax(MIN_GAP_C, OUTLIER_SDS * robust_sd(temperatures_c - nearby_c))
    for index in where(is_outlier | is_out):
        temperature_c = float(temperatures_c[index])
        if is_outlier[index]:
            message = OUTLIER(temperature_c=temperature_c, nearby_c=nearby_c[index])
        else:
            message = OUT_OF_RANGE(temperature_c=temperature_c, **limits)
        is_serious = bool(is_outlier[index] and gaps_c[index] > SERIOUS_GAP_C)
        yield tows.flag(index, ["temperature_c"], message, values=[temperature_c], affects_estimate=is_serious)


def _nearby_temperatures_c(survey: Survey) -> FloatArray:
    """Return for each tow the median temperature of itself and its nearest tows."""
    tows = survey.tows
    nearby_c = np.full(len(tows), np.nan)
    is_known = tows.has_position & np.isfinite(tows["temperature_c"])
    if is_known.sum() > 2:
        points_km = tows.points_km[is_known]
        _, neighbours = nearest(points_km, points_km, NEIGHBOURS + 1)
        nearby_c[is_known] = np.median(tows["temperature_c"][is_known][neighbours], axis=1)
    return nearby_c


TEMPERATURES = Check(
    "temperature",
    gettext_lazy("Temperature outliers"),
    gettext_lazy("Some temperatures look like mistakes."),
    _doubtful_temperatures,
    at_entry=("tows",),
    released_code="odd_temperature",
    yields_to_earlier=False,
)
