"""The season's eggs by every measure and weighting, and the reasons why the data do not allow some measures."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from epmsite.text import Message, Text, gettext_lazy, listed, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.seasonal.result import MeasureTotals
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import MEASURES, WEIGHTS, Measure, SeasonalSettings

INCUBATION_TIME = gettext_lazy("Incubation time")
GIVE_INCUBATION_TIME = message_type(
    "season.give_incubation_time", "Give the curve of incubation time in the species profile or in the settings."
)
DAILY_PEAK = gettext_lazy("A daily peak of spawning")
NO_DAILY_PEAK = message_type(
    "season.no_daily_peak", "The profile of {species} has no daily peak, so its eggs do not form daily age groups."
)
TOWS_WITH_MEASURE = message_type("season.tows_with_measure", "Tows that give the measure, in {cruises}")
NEEDS_TWO_TOWS = message_type(
    "season.needs_two_tows", "Each cruise needs at least 2 counted tows, and some eggs of that age."
)
MEASURES_NOT_GIVEN = plural_message_type(
    "season.measures_not_given", "This measure is not given: {measures}.", "These measures are not given: {measures}."
)
MEASURE_LACKS_INPUT = message_type(
    "season.measure_lacks_input", "The measure in use ({measure}) lacks an input. {input}: {remedy}"
)
OTHER_MEASURES = plural_message_type(
    "season.other_measures", "The data allow this measure: {measures}.", "The data allow these measures: {measures}."
)


class _Lack(NamedTuple):
    """An input that a measure lacks, and how to supply it."""

    input: Text
    remedy: Message


def totals_by_measure(season: Season) -> list[MeasureTotals]:
    """Return the season's eggs by each measure and weighting that every cruise gives."""
    estimates = []
    for measure, weights in product(MEASURES, WEIGHTS):
        means = [cruise.mean_per_m2(measure, weights) for cruise in season.cruises]
        totals = season.totals([mean.value if mean else None for mean in means])
        if totals is None:
            continue
        estimate = MeasureTotals(
            measure=measure,
            weights=weights,
            cruises=totals.cruises,
            survey_eggs=totals.survey_eggs,
            season_eggs=totals.season_eggs,
        )
        estimates.append(estimate)
    return estimates


def note_missing_measures(
    season: Season, estimates: Sequence[MeasureTotals], settings: SeasonalSettings, warning_log: WarningLog
) -> None:
    """Log the input that each absent measure lacks. Raises EstimateError if the measure in use is absent."""
    available = [estimate.measure for estimate in estimates if estimate.weights == settings.weights]
    if settings.measure not in available:
        lack = _lack_of(settings.measure, season, settings)
        message = MEASURE_LACKS_INPUT(measure=settings.measure, input=lack.input, remedy=lack.remedy)
        if available:
            message = sentences(message, OTHER_MEASURES(count=len(available), measures=available))
        raise EstimateError(message)

    labels_by_lack: dict[_Lack, list[str]] = {}
    for measure, label in MEASURES.items():
        if measure not in available:
            labels_by_lack.setdefault(_lack_of(measure, season, settings), []).append(label)
    for lack, labels in labels_by_lack.items():
        consequence = MEASURES_NOT_GIVEN(count=len(labels), measures=labels)
        warning_log.add_missing_input(lack.input, consequence, lack.remedy)


def _lack_of(measure: Measure, season: Season, settings: SeasonalSettings) -> _Lack:
    species = season.cruises[0].tables.species
    if not species.has_daily_peak:
        if measure == "all_eggs" and species.larvae.incubation_days_at_0c is None:
            return _Lack(INCUBATION_TIME, GIVE_INCUBATION_TIME())
        stage_1_serves = measure == "youngest" and species.development.form != "none"
        if measure != "all_eggs" and not stage_1_serves:
            return _Lack(DAILY_PEAK, NO_DAILY_PEAK(species=species.name))
    lacking = [cruise for cruise in season.cruises if cruise.mean_per_m2(measure, settings.weights) is None]
    codes = listed(cruise.code for cruise in lacking)
    return _Lack(TOWS_WITH_MEASURE(cruises=codes), lacking[0].gaps or NEEDS_TWO_TOWS())
