"""The different ways of calculating a season's eggs, which the summary and a table compare."""

from dataclasses import dataclass

from epmsite.text import Text
from epmsite.text import gettext as _
from estimation.methods.seasonal.result import MeasureTotals, SeasonalResult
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
    alternatives = [_by_measure(result, estimate) for estimate in result.estimates]
    if result.shortcut:
        name = _("Shortcut: the mean catch at the mean temperature")
        alternatives.append(Alternative(name, result.shortcut.survey_eggs, result.shortcut.season_eggs))
    if result.isolines:
        # The map is of the surveyed period, so it is raised to the season in the same ratio as the total in use.
        season_eggs = result.isolines.eggs * result.total.season_eggs.estimate / result.survey_eggs
        alternatives.append(Alternative(ISOLINE_INTEGRAL, result.isolines.eggs, season_eggs))
    if result.settings.common_area == "own":
        alternatives.append(Alternative(_("Adjusted to the cruises' mean area"), None, result.at_mean_area))
    return alternatives


def _by_measure(result: SeasonalResult, estimate: MeasureTotals) -> Alternative:
    name = _("{measure}; by polygon") if estimate.weights == "polygon" else _("{measure}; equal weights")
    return Alternative(
        name=name.format(measure=measure_label(result, estimate.measure)),
        survey_eggs=estimate.survey_eggs,
        season_eggs=estimate.season_eggs,
        is_in_use=estimate.measure == result.settings.measure and estimate.weights == result.settings.weights,
    )
