"""What is known of egg mortality before the survey: a stated value, or the values of earlier surveys."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from epmsite.text import message_type, quoted
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import setting_name
from estimation.methods.statistics.estimates import Estimate

if TYPE_CHECKING:
    # The settings are checked with this module's functions, so it cannot import them when it runs.
    from estimation.methods.daily.settings import Settings

# The limit for both a survey's Z and its standard error.
MAX_PER_DAY = 10
# The least standard error that does not round to zero when `survey_entry` writes it.
MIN_WRITTEN_SE_PER_DAY = 1e-4

_NUMBER = r"\d+\.?\d*|\.\d+"
_SURVEY_ENTRY = re.compile(
    rf"""
    (?: (?P<name>.*) : )? \s*
    (?P<minus>[-−]?) (?P<z>{_NUMBER})
    \s* (?: \+/?- | ± ) \s*
    (?P<se>{_NUMBER})
    """,
    re.VERBOSE,
)

UNREADABLE_SURVEY = message_type(
    "earlier_z.unreadable",
    "Setting {setting} has {entry}, but each survey should read like “1982: 0.16 +- 0.10”. The standard error must be "
    "above 0, and neither number may be beyond {limit} per day. Put a semicolon between one survey and the next.",
)
TOO_FEW_SURVEYS = message_type(
    "earlier_z.too_few",
    "Setting {setting} needs at least two surveys, to show how much Z varies between surveys. "
    "If you have only one, give its Z as a stated value, and set {source_setting} to prior.",
)


class EarlierSurvey(NamedTuple):
    """The egg mortality that an earlier survey found. Its name may be empty."""

    name: str
    z: Estimate


def is_z_fixed(settings: "Settings") -> bool:
    """Whether the stated Z is used as it is, with no weight on the survey's own."""
    return settings.z_source == "fixed" or settings.mortality_fit == "stage_density"


def stated_z(settings: "Settings") -> Estimate | None:
    """Return the Z that the settings state, if any. Raises EstimateError if the earlier surveys cannot be read."""
    if settings.z_source == "earlier":
        surveys = earlier_surveys(settings.earlier_z or "")
        return next_survey([survey.z for survey in surveys])
    if settings.z_per_day is None or settings.z_se_per_day is None:
        return None
    return Estimate(settings.z_per_day, variance=settings.z_se_per_day**2)


def earlier_surveys(text: str) -> list[EarlierSurvey]:
    """Read the setting `earlier_z`. Raises EstimateError unless it lists at least two surveys.

    Example:
        >>> [(survey.name, survey.z.value) for survey in earlier_surveys("1982: 0.16 +- 0.10; 0.18 +- 0.08")]
        [('1982', 0.16), ('', 0.18)]
    """
    entries = [entry.strip() for entry in text.split(";")]
    surveys = [_read_survey(entry) for entry in entries if entry]
    if len(surveys) < 2:
        raise EstimateError(TOO_FEW_SURVEYS(setting=setting_name("earlier_z"), source_setting=setting_name("z_source")))
    return surveys


def _read_survey(entry: str) -> EarlierSurvey:
    match = _SURVEY_ENTRY.fullmatch(entry)
    if match:
        z_per_day = -float(match["z"]) if match["minus"] else float(match["z"])
        se_per_day = float(match["se"])
        if abs(z_per_day) <= MAX_PER_DAY and 0 < se_per_day <= MAX_PER_DAY:
            name = (match["name"] or "").strip()
            return EarlierSurvey(name, Estimate(z_per_day, variance=se_per_day**2))
    raise EstimateError(UNREADABLE_SURVEY(setting=setting_name("earlier_z"), entry=quoted(entry), limit=MAX_PER_DAY))


def survey_entry(name: str, z: Estimate) -> str:
    """Write one survey's Z in the form that `earlier_surveys` reads."""
    # A semicolon would end the entry.
    safe_name = name.replace(";", ",")
    se_per_day = max(z.se, MIN_WRITTEN_SE_PER_DAY)
    return f"{safe_name}: {z.value:.4f} +- {se_per_day:.4f}"


def next_survey(earlier_z: Sequence[Estimate]) -> Estimate:
    """Return the Z to expect in another survey, from those of at least two earlier ones.

    The true Z varies between surveys, so this is a random-effects mean. Its variance is that of the mean plus the
    variance between surveys, which is estimated by the method of moments.
    """
    values = np.array([z.value for z in earlier_z])
    variances = np.array([z.variance for z in earlier_z])

    # Cochran's Q would be n − 1 on average if every survey had the same true Z. Any excess is put down to real change.
    precisions = 1 / variances
    cochran_q = precisions @ (values - np.average(values, weights=precisions)) ** 2
    excess = cochran_q - (len(values) - 1)
    excess_per_unit_variance = precisions.sum() - precisions @ precisions / precisions.sum()
    variance_between = max(excess / excess_per_unit_variance, 0)

    weights = 1 / (variances + variance_between)
    variance_of_mean = 1 / weights.sum()
    return Estimate(float(np.average(values, weights=weights)), float(variance_between + variance_of_mean))
