"""What the fish alone give, for a cruise that has no tows."""

from epmsite.text import Message, message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.given import without_given_values
from estimation.methods.daily.parameters import F, Parameter, R, S, W
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate
from surveys.domain.cruise import CruiseTables

FISH_ALONE = message_type(
    "adults.without_eggs",
    "Its fish alone give a female weight, W, of {weight_g:,.1f} g, a batch fecundity, F, of {batch:,.0f} eggs, "
    "a spawning fraction, S, of {fraction:.3f} per day, and a sex ratio, R, of {sex_ratio:.3f}.",
)
ADD_TOWS = message_type("adults.add_tows", "Add the tows to see the errors and the warnings of these values.")


def estimates_without_eggs(cruise: CruiseTables, settings: Settings) -> dict[Parameter, Estimate] | None:
    """Return W, F, S and R of all the trawls together, or None if any is lacking."""
    if cruise.fish.empty:
        return None
    unread_log = WarningLog()
    cruise = records_in_use(cruise, unread_log)
    settings = without_given_values(settings)
    try:
        adults = prepare_adults(cruise, settings, unread_log)
        return adult_parameters(adults, cruise.trawls, WHOLE_SURVEY, settings, unread_log).all_four()
    except EstimateError:
        return None


def adults_without_eggs(cruise: CruiseTables, settings: Settings) -> Message | None:
    """Return the sentences that give those four, or None if any is lacking."""
    estimates = estimates_without_eggs(cruise, settings)
    if estimates is None:
        return None
    values = FISH_ALONE(
        weight_g=estimates[W].value, batch=estimates[F].value, fraction=estimates[S].value, sex_ratio=estimates[R].value
    )
    return sentences(values, ADD_TOWS())
