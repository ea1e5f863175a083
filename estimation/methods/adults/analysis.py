"""From a cruise's trawls and fish to its `AdultsResult`."""

import math
from dataclasses import replace

import pandas as pd

from epmsite.text import message_type, sentences
from estimation.methods.adults.result import AdultRegion, AdultsEvidence, AdultsResult, RuleOutcome
from estimation.methods.adults.settings import AdultsSettings
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import exclusions_of, records_in_use
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import Quantity, Total
from estimation.methods.common.survey import warn_of_reading_notes
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import AdultParameters, adult_parameters
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.adults.regions import adults_of
from estimation.methods.daily.adults.rule_choices import defensible_rules, relative_half_width
from estimation.methods.daily.adults.scale_sources import follicle_table_source, maturity_scale_source
from estimation.methods.daily.analysis import why_no_biomass
from estimation.methods.daily.calculation import adult_covariances
from estimation.methods.daily.derived_checks import warn_of_implausible_adults
from estimation.methods.daily.parameters import D, F, Parameter, R, S, W
from estimation.methods.daily.plot_data.curves import fecundity_plot
from estimation.methods.daily.result import AdultSurveyFacts
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import confidence_interval, quantity
from surveys.domain.cruise import CruiseTables

NO_FISH = message_type("adults.no_fish", "The cruise has no fish, so there are no adult parameters to estimate.")
RULES_DIFFER = message_type(
    "choices_differ.adults",
    "The choice of rule for the spawning fraction matters more than the interval shows. Defensible rules give "
    "{lowest:.3f} to {highest:.3f} per day, so the highest is {spread:.0%} above the lowest, but the half width of "
    "the interval is {half_width:.0%} of the estimate. Say which rule was used, and keep to one rule in a series.",
)


def estimate_adults(inputs: MethodInput[AdultsSettings]) -> AdultsResult:
    """Estimate W, F, S, R and D from all of a cruise's trawls together. Raises EstimateError if they give none."""
    (whole_cruise,) = inputs.cruises
    settings = inputs.settings.daily_settings()
    warning_log = WarningLog()
    warn_of_reading_notes([whole_cruise], warning_log)
    # Without its tows, the report does not list those that failed or were excluded.
    whole_cruise = replace(whole_cruise, tows=whole_cruise.tows[:0])
    cruise = records_in_use(whole_cruise, warning_log)
    trawl_regions = pd.Series(WHOLE_SURVEY, cruise.trawls.index)
    adults, by_region = adults_of(cruise, trawl_regions, [WHOLE_SURVEY], settings, warning_log)
    parameters = by_region[WHOLE_SURVEY]
    if adults is None:
        raise EstimateError(NO_FISH())
    if not parameters.means:
        raise EstimateError(sentences(*why_no_biomass(warning_log)))
    warn_of_implausible_adults(cruise.species, parameters, WHOLE_SURVEY, warning_log)

    region = _region(parameters, settings)
    other_rules = _other_rules(adults, cruise.trawls, settings)
    _warn_if_rules_differ(region.spawning_fraction, other_rules, warning_log)
    return AdultsResult(
        method=inputs.method,
        name=inputs.name,
        version=inputs.version,
        settings=inputs.settings,
        survey=_survey_facts(whole_cruise),
        total=Total(biomass_t=None),
        warnings=warning_log.warnings,
        left_out=warning_log.left_out,
        exclusions=exclusions_of(whole_cruise),
        missing=[],
        cruise=cruise.code,
        preset=inputs.preset,
        regions=[region],
        other_rules=other_rules,
        evidence=AdultsEvidence(fecundity=fecundity_plot(adults)),
    )


def _survey_facts(cruise: CruiseTables) -> AdultSurveyFacts:
    """Return what was sampled. The survey's first and last day are those of its trawls."""
    days = [time.date().isoformat() for time in cruise.trawls.time.dropna()]
    return AdultSurveyFacts(
        cruises=[cruise.code],
        species=cruise.species.name,
        simulated=cruise.simulated,
        # Only these have an estimate to be compared with.
        truth={key: value for key, value in cruise.truth.items() if key in (W, F, S, R, D)},
        first_tow=min(days, default=None),
        last_tow=max(days, default=None),
        tows=0,
        weights=cruise.weights,
        trawls=len(cruise.trawls),
        fish=len(cruise.fish),
        maturity_scale_source=maturity_scale_source(cruise),
        follicle_table_source=follicle_table_source(cruise),
    )


def _region(parameters: AdultParameters, settings: Settings) -> AdultRegion:
    return AdultRegion(
        name=WHOLE_SURVEY,
        female_weight_g=_quantity(parameters, W, settings),
        batch_fecundity=_quantity(parameters, F, settings),
        spawning_fraction=_quantity(parameters, S, settings),
        sex_ratio=_quantity(parameters, R, settings),
        daily_fecundity_per_g=_quantity(parameters, D, settings),
        covariances=adult_covariances(parameters),
        trawls_used={parameter: mean.units for parameter, mean in parameters.means.items()},
    )


def _quantity(parameters: AdultParameters, parameter: Parameter, settings: Settings) -> Quantity | None:
    estimate = parameters.estimate(parameter)
    if estimate is None:
        return None
    ceiling = 1 if parameter in (S, R) else math.inf
    return quantity(estimate, confidence_interval(estimate, skewed=settings.intervals == "skewed", ceiling=ceiling))


def _other_rules(adults: Adults, trawls: pd.DataFrame, settings: Settings) -> list[RuleOutcome]:
    """Return what each of the other rules for S gives, if it gives an S."""
    outcomes = []
    for rule in defensible_rules(adults, trawls, settings):
        parameters = adult_parameters(adults, trawls, WHOLE_SURVEY, replace(settings, **rule.changes), WarningLog())
        if fraction := _quantity(parameters, S, settings):
            eggs_per_g = _quantity(parameters, D, settings)
            outcomes.append(RuleOutcome(rule=rule.name, spawning_fraction=fraction, daily_fecundity_per_g=eggs_per_g))
    return outcomes


def _warn_if_rules_differ(fraction: Quantity | None, other_rules: list[RuleOutcome], warning_log: WarningLog) -> None:
    if fraction is None:
        return
    fractions = [fraction.estimate, *(outcome.spawning_fraction.estimate for outcome in other_rules)]
    spread = max(fractions) / min(fractions) - 1
    half_width = relative_half_width(fraction)
    if spread > half_width:
        message = RULES_DIFFER(lowest=min(fractions), highest=max(fractions), spread=spread, half_width=half_width)
        warning_log.warn(message)
