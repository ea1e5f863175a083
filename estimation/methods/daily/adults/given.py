"""Adult parameters that the cruise did not measure: entered by hand, or taken from another cruise."""

from collections.abc import Iterable

from epmsite.text import gettext as _
from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.parameters import D, F, Parameter, R, S, W
from estimation.methods.daily.result import DailyResult, Region
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate

GIVEN_SETTINGS = {
    W: ("given_female_weight_g", "given_female_weight_cv"),
    F: ("given_batch_fecundity", "given_batch_fecundity_cv"),
    S: ("given_spawning_fraction", "given_spawning_fraction_cv"),
    R: ("given_sex_ratio", "given_sex_ratio_cv"),
    D: ("given_daily_fecundity_per_g", "given_daily_fecundity_cv"),
}

NOTHING_TO_BORROW = message_type(
    "borrow.not_estimated", "Cruise {cruise} has no estimate of “{parameter}”, so it cannot be taken from there."
)


def given_parameters(settings: Settings) -> dict[Parameter, Estimate]:
    """Return the adult parameters that the settings take from elsewhere."""
    given = {}
    for parameter, (value_name, cv_name) in GIVEN_SETTINGS.items():
        value = getattr(settings, value_name)
        if value is not None:
            given[parameter] = Estimate.from_cv(value, getattr(settings, cv_name))
    return given


def settings_that_borrow(donor: DailyResult, keys: Iterable[str], source: str) -> dict[str, SettingValue]:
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
    for parameter, (value_name, cv_name) in GIVEN_SETTINGS.items():
        if parameter not in wanted:
            continue
        quantity = region.quantity(parameter)
        if quantity is None or quantity.cv is None:
            raise EstimateError(NOTHING_TO_BORROW(cruise=donor.cruise, parameter=parameter.label))
        settings[value_name] = _to_six_digits(quantity.estimate)
        settings[cv_name] = _to_six_digits(quantity.cv)
    correlation = _correlation_of_w_and_f(region)
    if {W, F} <= wanted and correlation is not None:
        settings["given_correlation"] = round(correlation, 4)
    if donor.survey.simulated:
        source = _("{source}, which is simulated").format(source=source)
    settings["given_source"] = source
    return settings


def _to_six_digits(value: float) -> float:
    return float(f"{value:.6g}")


def _correlation_of_w_and_f(region: Region) -> float | None:
    return next((pair.correlation for pair in region.covariances if set(pair.between) == {W, F}), None)
