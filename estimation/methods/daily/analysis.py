"""The steps of the daily method in their order, from a cruise's tables to its biomass."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from epmsite.text import Message, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.survey import warn_of_reading_notes
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.estimates import AdultParameters, adult_parameters
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.regions import adults_of
from estimation.methods.daily.biomass import COVARIANCES, ZERO_BIOMASS, Biomass, spawning_biomass, total_biomass
from estimation.methods.daily.data_checks import warn_of_doubtful_given
from estimation.methods.daily.derived_checks import (
    warn_of_implausible_adults,
    warn_of_implausible_production,
    warn_of_missing_ranges,
)
from estimation.methods.daily.eggs.daily_peak import production_from_mortality
from estimation.methods.daily.eggs.densities import Counts, tow_counts
from estimation.methods.daily.eggs.production import Production, RegionEggs
from estimation.methods.daily.eggs.round_the_clock import production_from_first_stage, tows_with_a_rate
from estimation.methods.daily.local.places import grounds_of
from estimation.methods.daily.parameters import D, F, P, S, VarianceSource, W
from estimation.methods.daily.settings import AdultSettings, AreaSettings, EggSettings, MortalitySettings, Settings
from estimation.methods.daily.stations import Stations, place_stations
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables

# The codes of the warnings that say why a region has no egg production.
NO_PRODUCTION_CODES = ("no_eggs", "no_eggs_in_age_limits", "mortality_fit_failed", "too_few_tows")
# The codes of the warnings that say why there is egg production but no total biomass.
NO_BIOMASS_CODES = (
    "no_adults",
    "no_hydrated_females",
    "fecundity_fit_failed",
    "too_few_trawls",
    "no_spawning_females",
    "one_sex_only",
    "not_positive",
    "no_total",
)

# The settings that each of the two halves of the analysis depends on.
_SETTINGS_OF_EGGS = {
    *AreaSettings.options(),
    *EggSettings.options(),
    *MortalitySettings.options(),
    "series_z",
    "z_by_temperature",
}
_SETTINGS_OF_ADULTS = {*AdultSettings.options(), "regions", "fecundity_variance", "s_source", "series_s"}
# Any justification excludes a tow. This one is never shown.
_TRIAL_JUSTIFICATION = "trial"

NO_DEVELOPMENT_CURVE = message_type(
    "daily.no_development_curve", "{species} has no development curve, so its eggs cannot be aged."
)
NO_TOWS = message_type("daily.no_tows", "The cruise has no tows, so there is no egg production to estimate.")
FISH_ALONE = message_type(
    "daily.fish_alone",
    "For W, F, S and R from its fish, choose “Estimate the adults alone” on the cruise's page, or run epm adults.",
)
NO_EGGS = plural_message_type(
    "daily.no_eggs",
    "No tow has an egg, out of {count:,} tow, so there is no egg production to estimate.",
    "No tow has an egg, out of {count:,} tows, so there is no egg production to estimate.",
)
UNCOUNTED_TOWS = plural_message_type(
    "daily.uncounted_tows",
    "{count:,} tow is excluded or has blank stage counts.",
    "{count:,} tows are excluded or have blank stage counts.",
)
NO_TOTAL = plural_message_type(
    "no_total",
    "There is no total biomass, because {count:,} region ({names}) has no biomass estimate. "
    "Pooling the regions (regions=pooled) may give one.",
    "There is no total biomass, because {count:,} regions ({names}) have no biomass estimate. "
    "Pooling the regions (regions=pooled) may give one.",
)


@dataclass(frozen=True)
class Analysis:
    """What each step of the daily method gave for one cruise. Its dictionaries are by the name of the region."""

    # Without its failed and excluded records, except that an excluded tow keeps its place.
    cruise: CruiseTables
    settings: Settings
    counts: Counts
    stations: Stations
    production: Production
    # None if no adult parameter is measured on the cruise's fish.
    adults: Adults | None
    parameters: dict[str, AdultParameters]
    biomasses: dict[str, Biomass | None]
    # None unless every region has a biomass. `why_no_biomass` then gives the reasons.
    total: Biomass | None


class EggAnalysis(NamedTuple):
    """What the steps for the eggs gave."""

    counts: Counts
    stations: Stations
    production: Production


class _Biomasses(NamedTuple):
    by_region: dict[str, Biomass | None]
    total: Biomass | None


def analyse(
    cruise: CruiseTables,
    settings: Settings,
    land_within: LandSource,
    warning_log: WarningLog,
    earlier_stations: Stations | None = None,
) -> Analysis:
    """Estimate a cruise's egg production, adult parameters and biomass, with their variances by formula.

    `earlier_stations` are those of a cruise with the same positions in the same order. Their geometry is reused.

    Raises:
        EstimateError: If there is no egg production.
    """
    if cruise.species.development.form == "none":
        raise EstimateError(NO_DEVELOPMENT_CURVE(species=cruise.species.name))
    if cruise.tows.empty:
        raise EstimateError(sentences(NO_TOWS(), None if cruise.fish.empty else FISH_ALONE()))
    warn_of_reading_notes([cruise], warning_log)
    cruise = records_in_use(cruise, warning_log)
    counts, stations, production = analyse_eggs(cruise, settings, land_within, warning_log, earlier_stations)
    grounds = grounds_of(cruise.trawls, stations, production, settings)
    adults, parameters = adults_of(cruise, stations.trawl_regions, stations.regions, settings, warning_log, grounds)
    warn_of_doubtful_given(cruise, settings, warning_log)
    biomasses, total = _biomasses(production, adults, parameters, settings, warning_log)
    for name, eggs in production.regions.items():
        warn_of_implausible_adults(cruise.species, parameters[name], name, warning_log)
        warn_of_implausible_production(cruise.species, eggs.p0_per_m2, parameters[name], warning_log, name)
    if total:
        warn_of_missing_ranges(cruise.species, warning_log)
    return Analysis(cruise, settings, counts, stations, production, adults, parameters, biomasses, total)


def reanalyse(
    earlier: Analysis,
    settings: Settings,
    land_within: LandSource,
    warning_log: WarningLog,
    without_tow: str | None = None,
) -> Analysis:
    """Analyse the same cruise under other settings, or without one tow. Only the affected steps are repeated.

    Raises:
        EstimateError: If there is no egg production.
    """
    changed_settings = settings.changes_from(earlier.settings).keys()
    cruise = earlier.cruise
    if without_tow is not None:
        justifications = cruise.tows.left_out.mask(cruise.tows.tow == without_tow, _TRIAL_JUSTIFICATION)
        cruise = replace(cruise, tows=cruise.tows.assign(left_out=justifications))
    analysis = replace(earlier, cruise=cruise, settings=settings)

    if without_tow is not None or changed_settings & _SETTINGS_OF_EGGS:
        eggs = analyse_eggs(cruise, settings, land_within, warning_log, earlier.stations)
        analysis = replace(analysis, counts=eggs.counts, stations=eggs.stations, production=eggs.production)
    have_weights_changed = settings.trawl_weighting == "eggs" and analysis.production is not earlier.production
    if have_weights_changed or changed_settings & _SETTINGS_OF_ADULTS:
        stations = analysis.stations
        grounds = grounds_of(cruise.trawls, stations, analysis.production, settings)
        adults, parameters = adults_of(cruise, stations.trawl_regions, stations.regions, settings, warning_log, grounds)
        analysis = replace(analysis, adults=adults, parameters=parameters)
    biomasses, total = _biomasses(analysis.production, analysis.adults, analysis.parameters, settings, warning_log)
    return replace(analysis, biomasses=biomasses, total=total)


def weighted_by_subsample(earlier: Analysis, adults: Adults) -> Analysis:
    """Analyse the same eggs and the same prepared fish, with each trawl weighted by the size of its subsample."""
    settings = replace(earlier.settings, trawl_weighting="subsample")
    trawls = earlier.cruise.trawls
    warning_log = WarningLog()
    parameters = {
        name: adult_parameters(adults, trawls[earlier.stations.trawl_regions == name], name, settings, warning_log)
        for name in earlier.parameters
    }
    biomasses, total = _biomasses(earlier.production, adults, parameters, settings, warning_log)
    return replace(earlier, settings=settings, parameters=parameters, biomasses=biomasses, total=total)


def why_no_biomass(warning_log: WarningLog) -> list[Message]:
    """Return the warnings in an analysis's log that say why it has no total biomass, the first cause first."""
    return warning_log.messages_with_code(*NO_BIOMASS_CODES)


def analyse_eggs(
    cruise: CruiseTables,
    settings: Settings,
    land_within: LandSource,
    warning_log: WarningLog,
    earlier_stations: Stations | None = None,
) -> EggAnalysis:
    """Estimate the egg production of a cruise's `records_in_use`. Raises EstimateError if there is none."""
    counts = tow_counts(cruise, settings, warning_log)
    _require_eggs(counts)
    if cruise.species.has_daily_peak:
        # A mortality curve serves its whole stratum, so even an unusable tow keeps its polygon.
        has_polygon = np.ones(len(cruise.tows), bool)
        stations = place_stations(cruise, counts, has_polygon, settings, land_within, warning_log, earlier_stations)
        production = production_from_mortality(cruise, stations, counts, settings, warning_log)
    else:
        # In a sum of the tows' rates, each polygon needs a rate of its own.
        has_polygon = tows_with_a_rate(cruise, counts, warning_log)
        stations = place_stations(cruise, counts, has_polygon, settings, land_within, warning_log, earlier_stations)
        production = production_from_first_stage(cruise.species, stations, counts, settings, warning_log)
    if not any(region.eggs_per_day and region.eggs_per_day.value > 0 for region in production.regions.values()):
        raise EstimateError(sentences(*warning_log.messages_with_code(*NO_PRODUCTION_CODES)))
    return EggAnalysis(counts, stations, production)


def _require_eggs(counts: Counts) -> None:
    if counts.has_eggs.any():
        return
    message = NO_EGGS(count=len(counts.has_eggs))
    uncounted = int((~counts.is_counted).sum())
    if uncounted:
        message = sentences(message, UNCOUNTED_TOWS(count=uncounted))
    raise EstimateError(message)


def region_biomass(eggs: RegionEggs, adults: AdultParameters) -> Biomass | None:
    """Return a region's biomass, or None if a parameter is lacking. A region without eggs needs no adults."""
    if eggs.eggs_per_day is None:
        return None
    if eggs.eggs_per_day.value == 0:
        return ZERO_BIOMASS
    if D in adults.given:
        return spawning_biomass({P: eggs.eggs_per_day, D: adults.given[D]})
    adult_estimates = adults.all_four()
    if adult_estimates is None:
        return None
    return spawning_biomass({P: eggs.eggs_per_day, **adult_estimates}, adults.covariances())


def _biomasses(
    production: Production,
    adults: Adults | None,
    parameters: dict[str, AdultParameters],
    settings: Settings,
    warning_log: WarningLog,
) -> _Biomasses:
    by_region = {name: region_biomass(eggs, parameters[name]) for name, eggs in production.regions.items()}
    estimated = [biomass for biomass in by_region.values() if biomass]
    lacking_regions = [name for name, biomass in by_region.items() if biomass is None]
    if lacking_regions:
        if any(biomass.tonnes for biomass in estimated):
            warning_log.warn_about(NO_TOTAL, lacking_regions)
        return _Biomasses(by_region, total=None)
    shared = _covariances_between_regions(production, adults, [parameters[name] for name in by_region], settings)
    return _Biomasses(by_region, total_biomass(estimated, shared))


def _covariances_between_regions(
    production: Production, adults: Adults | None, regions: list[AdultParameters], settings: Settings
) -> dict[VarianceSource, FloatArray]:
    """Return the relative covariances between the regions' biomasses, for each source of error that they share."""
    # Regions may share Z. A region without eggs has no biomass for its errors to scale, so any divisor serves there.
    eggs_per_day = np.array([eggs.eggs_per_day.value or 1 for eggs in production.regions.values() if eggs.eggs_per_day])
    shared: dict[VarianceSource, FloatArray] = {P: production.covariance / np.outer(eggs_per_day, eggs_per_day)}

    # A value from elsewhere has the very same error in every region.
    given = given_parameters(settings)
    every_pair = np.ones((len(regions), len(regions)))
    for parameter, estimate in given.items():
        shared[parameter] = estimate.cv**2 * every_pair
    if settings.given_correlation:
        # W multiplies and F divides, so errors in the same direction cancel.
        shared[COVARIANCES] = -2 * settings.given_correlation * given[W].cv * given[F].cv * every_pair

    borrowed_cvs = np.array([region.joint_s.borrowed_cv if region.joint_s else 0 for region in regions])
    if borrowed_cvs.any():
        shared[S] = np.outer(borrowed_cvs, borrowed_cvs)

    # One batch fecundity regression serves all the regions.
    if adults and adults.fecundity and F not in given:
        gradients = np.array([_relative_fecundity_gradient(region) for region in regions])
        shared[F] = gradients @ adults.fecundity.fit.covariance @ gradients.T
    return shared


def _relative_fecundity_gradient(region: AdultParameters) -> FloatArray:
    """Return the derivatives of log F by the regression's coefficients. They are zero in a region that has no F."""
    if F not in region.means:
        return region.regression_gradient
    return region.regression_gradient / region.means[F].value
