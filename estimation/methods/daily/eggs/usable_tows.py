"""Which tows have all that an estimate of egg production needs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import Message, MessageType, listed, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EGG_PRODUCTION
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.statistics.estimates import BoolArray
from surveys.domain.species import Species

# A curve's range is stated to a tenth of a degree, so a reading that rounds to its limit is within it.
TEMPERATURE_ROUNDING_C = 0.05

STAGE_NOT_COUNTED = message_type("unused.stage_not_counted", "A stage that the estimate needs was not counted.")
NO_FRACTION_SORTED = message_type("unused.no_fraction_sorted", "The fraction sorted is blank.")
NO_SAMPLED_AREA = message_type(
    "unused.no_sampled_area", "Neither the sampled area nor the readings that give it are known."
)
NO_TEMPERATURE = message_type("unused.no_temperature", "The temperature is blank.")
NO_TIME = message_type("unused.no_time", "The time is blank.")

NO_USABLE_TOW = plural_message_type(
    "no_usable_tow.survey", "The only tow cannot be used.", "None of the {count:,} tows can be used."
)
NO_USABLE_TOW_IN_STRATUM = plural_message_type(
    "no_usable_tow.stratum",
    "The only tow of stratum 1 cannot be used.",
    "None of the {count:,} tows of stratum 1 can be used.",
)
TOWS_EXCLUDED = plural_message_type(
    "no_usable_tow.excluded", "A biologist excluded {count:,} tow.", "A biologist excluded {count:,} tows."
)
TOWS_NOT_COUNTED = plural_message_type(
    "no_usable_tow.not_counted",
    "A stage that the estimate needs was not counted in {count:,} tow.",
    "A stage that the estimate needs was not counted in {count:,} tows.",
)
TOWS_WITHOUT_FRACTION = plural_message_type(
    "no_usable_tow.fraction_sorted",
    "The fraction sorted is blank in {count:,} tow.",
    "The fraction sorted is blank in {count:,} tows.",
)
TOWS_WITHOUT_AREA = plural_message_type(
    "no_usable_tow.sampled_area",
    "Neither the sampled area nor the readings that give it are known in {count:,} tow.",
    "Neither the sampled area nor the readings that give it are known in {count:,} tows.",
)
TOWS_WITHOUT_TEMPERATURE = plural_message_type(
    "no_usable_tow.temperature",
    "The temperature is blank in {count:,} tow.",
    "The temperature is blank in {count:,} tows.",
)
TOWS_WITHOUT_TIME = plural_message_type(
    "no_usable_tow.time", "The time is blank in {count:,} tow.", "The time is blank in {count:,} tows."
)
WITH_CAUSES = message_type("tows_left_out.with_causes", "{warning} {causes}")

TOW_AT_TEMPERATURE = message_type("tow_at_temperature", "{tow} at {temperature_c:g} °C")
CURVE_EXTRAPOLATED = plural_message_type(
    "temperature_out_of_range.extrapolated",
    "The temperature of {count:,} tow ({names}) is outside the valid temperature range of the development curve, "
    "which is {low_c:g}–{high_c:g} °C. EPM extrapolated the curve. Check the reading.",
    "The temperatures of {count:,} tows ({names}) are outside the valid temperature range of the development curve, "
    "which is {low_c:g}–{high_c:g} °C. EPM extrapolated the curve. Check the readings.",
)


class _Requirement(NamedTuple):
    """Something that a tow must have to be used."""

    is_lacking: BoolArray
    # Why one such tow is excluded.
    reason: MessageType
    # How many such tows there are, for the error that is raised if no tow is left.
    summary: MessageType


def usable_tows(
    species: Species, tows: pd.DataFrame, counts: Counts, is_candidate: BoolArray, warning_log: WarningLog
) -> BoolArray:
    """Return which of the candidate tows can be used. Each of the others is logged, with the first thing that it lacks.

    Raises:
        EstimateError: If none can be used.
    """
    causes: list[Message] = []
    is_excluded = is_candidate & counts.is_excluded
    if is_excluded.any():
        causes.append(TOWS_EXCLUDED(count=is_excluded.sum()))

    is_usable = is_candidate & ~is_excluded
    for requirement in _unmet_requirements(species, tows, counts, is_usable):
        warning_log.exclude(RecordKind.TOW, tows.tow[requirement.is_lacking], EGG_PRODUCTION, requirement.reason())
        causes.append(requirement.summary(count=requirement.is_lacking.sum()))
        is_usable &= ~requirement.is_lacking

    if not is_usable.any():
        error = NO_USABLE_TOW if is_candidate.all() else NO_USABLE_TOW_IN_STRATUM
        raise EstimateError(sentences(error(count=is_candidate.sum()), *causes))
    return is_usable


def warn_of_unusable_tows(
    warning: MessageType,
    species: Species,
    tows: pd.DataFrame,
    counts: Counts,
    is_unusable: BoolArray,
    warning_log: WarningLog,
    **values: object,
) -> None:
    """Warn of these tows, if there are any, and say what they lack. The warning is given `count` and `names`."""
    if not is_unusable.any():
        return
    message = warning(count=is_unusable.sum(), names=listed(tows.tow[is_unusable]), **values)
    unmet = _unmet_requirements(species, tows, counts, is_unusable)
    causes = [requirement.summary(count=requirement.is_lacking.sum()) for requirement in unmet]
    warning_log.warn(WITH_CAUSES(warning=message, causes=sentences(*causes)) if causes else message)


def _unmet_requirements(
    species: Species, tows: pd.DataFrame, counts: Counts, is_judged: BoolArray
) -> list[_Requirement]:
    """Return the requirements that some of these tows do not meet. A tow is lacking only in the first that it fails."""
    needs_area = ~counts.needs_no_area
    requirements = [
        _Requirement(~counts.is_counted, STAGE_NOT_COUNTED, TOWS_NOT_COUNTED),
        _Requirement(needs_area & tows.fraction_sorted.isna().to_numpy(), NO_FRACTION_SORTED, TOWS_WITHOUT_FRACTION),
        _Requirement(needs_area & np.isnan(counts.effective_area_m2), NO_SAMPLED_AREA, TOWS_WITHOUT_AREA),
        _Requirement(tows.temperature_c.isna().to_numpy(), NO_TEMPERATURE, TOWS_WITHOUT_TEMPERATURE),
    ]
    if species.has_daily_peak:
        # A tow can have been stored without a time, under an earlier profile that needed none.
        requirements.append(_Requirement(tows.time.isna().to_numpy(), NO_TIME, TOWS_WITHOUT_TIME))
    unmet = []
    for requirement in requirements:
        is_lacking = is_judged & requirement.is_lacking
        if is_lacking.any():
            unmet.append(requirement._replace(is_lacking=is_lacking))
            is_judged = is_judged & ~is_lacking
    return unmet


def warn_of_extrapolation(tows: pd.DataFrame, species: Species, warning_log: WarningLog) -> None:
    """Warn of the tows whose temperature is outside the valid temperature range of the development curve."""
    low_c = species.development.min_temperature_c
    high_c = species.development.max_temperature_c
    is_too_cold = tows.temperature_c < low_c - TEMPERATURE_ROUNDING_C
    is_too_warm = tows.temperature_c > high_c + TEMPERATURE_ROUNDING_C
    outside = tows[is_too_cold | is_too_warm]
    names = [
        TOW_AT_TEMPERATURE(tow=tow, temperature_c=temperature_c)
        for tow, temperature_c in zip(outside.tow, outside.temperature_c, strict=True)
    ]
    warning_log.warn_about(CURVE_EXTRAPOLATED, names, low_c=low_c, high_c=high_c)
