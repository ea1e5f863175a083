"""Adult parameters that the cruise did not measure: entered by hand, or taken from another cruise."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from epmsite.text import gettext as _
from epmsite.text import message_type
from estimation.methods.common.data_warnings import ADULT_TABLES
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, F, Parameter, W
from estimation.methods.daily.result import DailyResult, Region
from estimation.methods.daily.settings import GIVEN_SETTINGS, GivenAdultSettings, Settings
from estimation.methods.statistics.estimates import Estimate

if TYPE_CHECKING:
    from estimation.methods.adults.result import AdultRegion, AdultsResult

NOTHING_TO_BORROW = message_type(
    "borrow.not_estimated", "Cruise {cruise} has no estimate of “{parameter}”, so it cannot be taken from there."
)


def given_parameters(settings: GivenAdultSettings) -> dict[Parameter, Estimate]:
    """Return the adult parameters that the settings take from elsewhere."""
    given = {}
    for parameter, names in GIVEN_SETTINGS.items():
        value = getattr(settings, names.value)
        if value is not None:
            given[parameter] = Estimate.from_cv(value, getattr(settings, names.cv))
    return given


def parameters_to_measure(settings: GivenAdultSettings) -> list[Parameter]:
    """Return those of W, F, S and R that must come from the cruise's own fish."""
    given = given_parameters(settings)
    return [] if D in given else [parameter for parameter in ADULT_PARAMETERS if parameter not in given]


def adult_tables_used(settings: GivenAdultSettings) -> tuple[str, ...]:
    """Return the tables that the adult parameters come from."""
    return ADULT_TABLES if parameters_to_measure(settings) else ()


def without_given_values(settings: Settings) -> Settings:
    """Return the settings with every adult parameter measured on the cruise's own fish."""
    return replace(settings, **dict.fromkeys(GivenAdultSettings.options()))  # type: ignore[arg-type]


def settings_that_borrow(
    donor: "DailyResult | AdultsResult", keys: Iterable[str], source: str
) -> dict[str, SettingValue]:
    """Return the settings that take some adult parameters from another cruise.

    Args:
        donor: The other cruise's result. It must have a single region.
        keys: The parameters to take.
        source: Where the values come from, as the report is to print it.

    Raises:
        EstimateError: If the donor has no estimate of one of them.
    """
    (region,) = donor.regions
    wanted = set(keys)
    settings: dict[str, SettingValue] = {}
    for parameter, names in GIVEN_SETTINGS.items():
        if parameter not in wanted:
            continue
        quantity = region.quantity(parameter)
        if quantity is None or quantity.cv is None:
            raise EstimateError(NOTHING_TO_BORROW(cruise=donor.cruise, parameter=parameter.label))
        settings[names.value] = _to_six_digits(quantity.estimate)
        settings[names.cv] = _to_six_digits(quantity.cv)
    correlation = _correlation_of_w_and_f(region)
    if {W, F} <= wanted and correlation is not None:
        settings["given_correlation"] = round(correlation, 4)
    if donor.survey.simulated:
        source = _("{source}, which is simulated").format(source=source)
    settings["given_source"] = source
    return settings


def _to_six_digits(value: float) -> float:
    return float(f"{value:.6g}")


def _correlation_of_w_and_f(region: "Region | AdultRegion") -> float | None:
    return next((pair.correlation for pair in region.covariances if set(pair.between) == {W, F}), None)
