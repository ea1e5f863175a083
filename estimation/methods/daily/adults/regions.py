"""The adult parameters of every region of a cruise, measured or taken from elsewhere."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.estimates import AdultParameters, adult_parameters
from estimation.methods.daily.adults.fish import Adults, prepare_adults
from estimation.methods.daily.adults.given import given_parameters, parameters_to_measure
from estimation.methods.daily.adults.trawl_values import has_sex_counts
from estimation.methods.daily.adults.weighting_checks import warn_if_weights_unused
from estimation.methods.daily.adults.wording import ADULT_ESTIMATES, W_F_AND_S, W_F_S_AND_R
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.parameters import F, W
from estimation.methods.daily.settings import Settings
from surveys.domain.cruise import CruiseTables

WEIGHT_AND_FECUNDITY_APART = message_type(
    "weight_and_fecundity_apart",
    "Only one of female weight and batch fecundity is taken from elsewhere. Fecundity rises with weight, so the "
    "biomass is wrong unless the females there were the same size as those of this cruise. It is safer to give both.",
)
GIVEN_DOUBTED = message_type("given_doubted", "The adult values from elsewhere are in doubt. {doubts}")
NO_ADULTS = message_type(
    "no_adults",
    "The cruise has no fish, so it gives egg production but no biomass. "
    "In the settings, you can take these values from elsewhere: {parameters}.",
)
SEX_COUNTS_BLANK = plural_message_type(
    "sex_counts_blank",
    "The count of females or of males is blank in {count:,} trawl ({names}), so the sex ratio uses its weighed fish.",
    "The count of females or of males is blank in {count:,} trawls ({names}), "
    "so the sex ratio uses their weighed fish.",
)
ALL_GIVEN = message_type("unused.adults_given", "All the adult parameters are taken from elsewhere.")
NO_RANDOM_SAMPLE = message_type("unused.no_random_sample", "It has no random sample of fish.")


class RegionalAdults(NamedTuple):
    """A cruise's prepared fish, and the adult parameters by the name of the region."""

    # None if the cruise has no fish, or if all the parameters are taken from elsewhere.
    adults: Adults | None
    parameters: dict[str, AdultParameters]


def adults_of(
    cruise: CruiseTables,
    trawl_regions: pd.Series,
    regions: list[str],
    settings: Settings,
    warning_log: WarningLog,
    grounds: Mapping[str, Ground] | None = None,
) -> RegionalAdults:
    """Estimate the adult parameters of each region.

    Args:
        cruise: The records in use.
        trawl_regions: The region of each of its trawls.
        regions: The names of the regions that have tows.
        settings: They may take some parameters from elsewhere.
        warning_log: It is told why any parameter is lacking.
        grounds: Where each region's eggs and trawls are, if the eggs are to weight the trawls.

    Raises:
        EstimateError: If the trawl weighting needs catches, and a region's trawls have none.
    """
    given = given_parameters(settings)
    if (W in given) != (F in given):
        warning_log.warn(WEIGHT_AND_FECUNDITY_APART())
    if given and settings.given_doubts:
        warning_log.warn(GIVEN_DOUBTED(doubts=settings.given_doubts))
    to_measure = parameters_to_measure(settings)
    if not to_measure:
        warning_log.exclude(RecordKind.TRAWL, cruise.trawls.trawl, ADULT_ESTIMATES, ALL_GIVEN())
        return _only_given(regions, settings)
    if cruise.fish.empty:
        warning_log.warn(NO_ADULTS(parameters=[parameter.label for parameter in to_measure]))
        return _only_given(regions, settings)

    adults = prepare_adults(cruise, settings, warning_log)
    _log_incomplete_trawls(cruise.trawls, adults, warning_log)
    warn_if_weights_unused(cruise.trawls, settings, warning_log)
    parameters = {
        region: adult_parameters(
            adults, cruise.trawls[trawl_regions == region], region, settings, warning_log, (grounds or {}).get(region)
        )
        for region in regions
    }
    return RegionalAdults(adults, parameters)


def _only_given(regions: list[str], settings: Settings) -> RegionalAdults:
    return RegionalAdults(adults=None, parameters={region: AdultParameters.given_by(settings) for region in regions})


def _log_incomplete_trawls(trawls: pd.DataFrame, adults: Adults, warning_log: WarningLog) -> None:
    has_counts = has_sex_counts(trawls)
    if trawls.females_counted.notna().any() or trawls.males_counted.notna().any():
        warning_log.warn_about(SEX_COUNTS_BLANK, trawls.trawl[~has_counts])
    has_sample = trawls.trawl.isin(adults.fish.trawl[adults.fish.random])
    warning_log.exclude(RecordKind.TRAWL, trawls.trawl[~has_sample & has_counts], W_F_AND_S, NO_RANDOM_SAMPLE())
    warning_log.exclude(RecordKind.TRAWL, trawls.trawl[~has_sample & ~has_counts], W_F_S_AND_R, NO_RANDOM_SAMPLE())
