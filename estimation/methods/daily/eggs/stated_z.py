"""What is known of egg mortality before the survey: a stated value, or those of earlier surveys."""

import re

import numpy as np

from epmsite.text import quoted
from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate

_NUMBER = r"(\d+\.?\d*|\.\d+)"
_SURVEY = re.compile(rf"(?:(.*):)?\s*([-−]?){_NUMBER}\s*(?:\+/?-|±)\s*{_NUMBER}")
MAX_PER_DAY = 10


def is_z_fixed(settings: Settings) -> bool:
    return settings.z_source == "fixed" or settings.mortality_fit == "stage_density"


def stated_z(settings: Settings) -> Estimate | None:
    if settings.z_source == "earlier":
        return next_survey([z for _, z in earlier_surveys(settings.earlier_z or "")])
    if settings.z_per_day is None or settings.z_se_per_day is None:
        return None
    return Estimate(settings.z_per_day, settings.z_se_per_day**2)


def earlier_surveys(text: str) -> list[tuple[str, Estimate]]:
    """From text such as "1982: 0.16 +- 0.10; 0.18 +- 0.08"."""
    surveys = []
    for entry in filter(None, map(str.strip, text.split(";"))):
        found = _SURVEY.fullmatch(entry)
        if not found or not 0 < float(found[4]) <= MAX_PER_DAY or float(found[3]) > MAX_PER_DAY:
            raise EstimateError(
                f"Setting earlier_z has {quoted(entry)}, but each survey should read like 1982: 0.16 +- 0.10, "
                f"with a standard error above 0 and both numbers within {MAX_PER_DAY} per day. Semicolons part them."
            )
        z_per_day = float(found[3]) * (-1 if found[2] else 1)
        surveys.append(((found[1] or "").strip(), Estimate(z_per_day, float(found[4]) ** 2)))
    if len(surveys) < 2:
        raise EstimateError(
            "Setting earlier_z needs at least two surveys, to tell how much Z varies between them. "
            "With one, draw Z toward it as a stated value (z_source=prior)."
        )
    return surveys


def survey_entry(name: str, z: Estimate) -> str:
    """One survey as `earlier_surveys` reads it."""
    return f"{name.replace(';', ',')}: {z.value:.4f} +- {max(z.se, 1e-4):.4f}"


def next_survey(earlier: list[Estimate]) -> Estimate:
    """The Z to expect of another survey: a random-effects mean, whose variance adds that between surveys."""
    values, variances = np.array([(z.value, z.variance) for z in earlier]).T
    weights = 1 / variances
    scatter = weights @ (values - np.average(values, weights=weights)) ** 2
    between = max((scatter - (len(values) - 1)) / (weights.sum() - weights @ weights / weights.sum()), 0)
    weights = 1 / (variances + between)
    return Estimate(float(np.average(values, weights=weights)), float(between + 1 / weights.sum()))
