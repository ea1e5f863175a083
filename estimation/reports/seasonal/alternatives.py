"""The different ways of calculating a season's eggs, which the summary and a table compare."""

from dataclasses import dataclass

from epmsite.text import Text
from epmsite.text import gettext as _
from estimation.methods.seasonal.result import MeasureTotals, SeasonalResult
from estimation.methods.seasonal.settings import WEIGHTS
from estimation.reports.seasonal.labels import ISOLINE_INTEGRAL, measure_label


@dataclass(frozen=True)
class Alternative:
    """The eggs by one way of calculating them."""

    name: Text
    # In the surveyed period. None if the result does not have it.
    survey_eggs: float | None
    season_eggs: float
    # Whether it is the way that the settings chose.
    is_in_use: bool = False


def alternatives_of(result: SeasonalResult) -> list[Alternative]:
    """Return every way of calculating the eggs that the data allowed, including the one in use."""
    # On a grid, tows crowd where the eggs are, so equal weights, which the shortcut also has, are no sound choice.
    shown_weights = {"polygon", result.settings.weights} if result.uses_grid else set(WEIGHTS)
    alternatives = [_by_measure(result, estimate) for estimate in result.estimates if estimate.weights in shown_weights]
    if result.shortcut and not result.uses_grid:
        name = _("Shortcut: the mean catch at the mean temperature")
        alternatives.append(Alternative(name, result.shortcut.survey_eggs, result.shortcut.season_eggs))
    if result.isolines:
        # The map is of the surveyed period, so it is raised to the season in the same ratio as the total in use.
        season_eggs = result.isolines.eggs * result.total.season_eggs.estimate / result.survey_eggs
        alternatives.append(Alternative(ISOLINE_INTEGRAL, result.isolines.eggs, season_eggs))
    if result.by_other_gap_rule is not None:
        alternatives.append(Alternative(_other_gap_rule(result), None, result.by_other_gap_rule))
    # The periods of a survey on a grid are not meant to cover the same sea.
    if result.settings.common_area == "own" and not result.uses_grid:
        alternatives.append(Alternative(_("Adjusted to the cruises' mean area"), None, result.at_mean_area))
    return alternatives


def _other_gap_rule(result: SeasonalResult) -> str:
    if result.settings.gaps == "halves":
        return _("With the gaps in time by the rule of WGMEGS")
    return _("With half of each gap in time given to each cruise")


def _by_measure(result: SeasonalResult, estimate: MeasureTotals) -> Alternative:
    name = _("{measure}; equal weights")
    if estimate.weights == "polygon":
        name = _("{measure}; by grid cell") if result.uses_grid else _("{measure}; by polygon")
    return Alternative(
        name=name.format(measure=measure_label(result, estimate.measure)),
        survey_eggs=estimate.survey_eggs,
        season_eggs=estimate.season_eggs,
        is_in_use=estimate.measure == result.settings.measure and estimate.weights == result.settings.weights,
    )
