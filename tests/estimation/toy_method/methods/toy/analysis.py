"""The calculation of the toy method."""

from estimation.methods.toy.result import ToyResult
from estimation.methods.toy.settings import ToySettings

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EVERYTHING, records_in_use
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import RecordKind, Total
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import WarningLog
from estimation.methods.statistics.estimates import Estimate, confidence_interval, quantity

TOO_FEW_TOWS = message_type("too_few_tows.toy", "The method needs at least 2 tows whose eggs are counted.")
NOT_COUNTED = message_type("unused.not_counted.toy", "Its eggs are not counted.")
UNCOUNTED_TOWS = plural_message_type(
    "uncounted_tows.toy",
    "The eggs of tow {names} are not counted, so it is not used.",
    "The eggs of tows {names} are not counted, so they are not used.",
)


def calculate_mean(inputs: MethodInput[ToySettings]) -> ToyResult:
    """Return the mean number of eggs in a tow. Raises EstimateError if there are too few tows."""
    (cruise,) = inputs.cruises
    warning_log = WarningLog()
    tows = records_in_use(cruise, warning_log).tows
    # `records_in_use` logs the excluded tows but keeps them, because the daily method needs their areas.
    tows = tows[tows.left_out.isna()]
    uncounted = tows.tow[tows.total_eggs.isna()]
    # Every record that is not used goes into the report's table. A warning also draws the reader's attention to it.
    warning_log.exclude(RecordKind.TOW, uncounted, EVERYTHING, NOT_COUNTED())
    warning_log.warn_about(UNCOUNTED_TOWS, uncounted)
    eggs = tows.total_eggs.dropna() * inputs.settings.raising_factor
    if len(eggs) < 2:
        raise EstimateError(TOO_FEW_TOWS())
    mean = Estimate(eggs.mean(), variance=eggs.var() / len(eggs), degrees_of_freedom=len(eggs) - 1)
    return ToyResult(
        settings=inputs.settings,
        total=Total(biomass_t=None),
        eggs_per_tow=quantity(mean, confidence_interval(mean, skewed=True)),
        **common_fields(inputs, warning_log),
    )
