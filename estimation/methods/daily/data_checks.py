"""The check of the values from elsewhere against the cruise's own fish. They are used, with a warning."""

from dataclasses import replace

from epmsite.text import message_type
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.given import given_parameters, without_given_values
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import differ_significantly
from surveys.domain.cruise import CruiseTables

GIVEN_VALUE_CONFLICTS = message_type(
    "given_conflicts",
    "The value of “{parameter}” from elsewhere is {given:,.6g} {unit}, but this cruise's fish give "
    "{measured:,.10g} (CV {cv:.0%}). Check the value.",
)


def warn_of_doubtful_given(cruise: CruiseTables, settings: Settings, warning_log: WarningLog) -> None:
    """Warn of each value from elsewhere that the cruise's own fish contradict, with all its regions together."""
    given = given_parameters(settings)
    if not given or cruise.fish.empty:
        return
    # Weighting by subsample needs no catches, so it cannot fail.
    measuring = replace(without_given_values(settings), trawl_weighting="subsample")
    adults = prepare_adults(cruise, measuring, WarningLog())
    measured_parameters = adult_parameters(adults, cruise.trawls, WHOLE_SURVEY, measuring, WarningLog())
    for parameter, given_estimate in given.items():
        measured = measured_parameters.estimate(parameter)
        if measured and differ_significantly(measured, given_estimate):
            message = GIVEN_VALUE_CONFLICTS(
                parameter=parameter.label,
                given=given_estimate.value,
                unit=parameter.unit,
                measured=float(f"{measured.value:.3g}"),
                cv=measured.cv,
            )
            warning_log.warn(message)
