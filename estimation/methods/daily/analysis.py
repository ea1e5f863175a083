"""The estimators in their order, from a cruise's tables to its biomass."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.warnings import EstimateError, WarningLog, counted
from estimation.methods.daily.adults.estimates import AdultParameters, adult_parameters
from estimation.methods.daily.adults.fish import Adults, prepare_adults
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.biomass import COVARIANCES, NO_BIOMASS, Biomass, spawning_biomass, total_biomass
from estimation.methods.daily.data_checks import warn_of_doubtful_fish, warn_of_doubtful_given, warn_of_doubtful_tows
from estimation.methods.daily.eggs.daily_peak import production_from_mortality
from estimation.methods.daily.eggs.densities import Counts, tow_counts
from estimation.methods.daily.eggs.production import Production, RegionEggs
from estimation.methods.daily.eggs.round_the_clock import production_from_first_stage, tows_with_a_rate
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, F, P, W, name_of
from estimation.methods.daily.settings import ADULTS, AREA, EGGS, GIVEN, MORTALITY, OPTIONS, Settings
from estimation.methods.daily.stations import Stations, place_stations
from estimation.methods.geometry.polygons import LandSource
from surveys.domain.cruise import CruiseTables

# The warnings that say why a region has no egg production.
FATAL = {"no_eggs", "no_eggs_in_age_limits", "mortality_fit_failed", "too_few_tows"}


@dataclass(frozen=True)
class Analysis:
    # Without the records that are failed or left out, except that a tow left out keeps its place.
    cruise: CruiseTables
    settings: Settings
    counts: Counts
    stations: Stations
    production: Production
    adults: Adults | None
    parameters: dict[str, AdultParameters]
    biomasses: dict[str, Biomass | None]
    total: Biomass | None


def analyse(cruise: CruiseTables, settings: Settings, land_within: LandSource, warning_log: WarningLog) -> Analysis:
    """Raises EstimateError if there is no egg production."""
    if cruise.species.development.form == "none":
        raise EstimateError(f"{cruise.species.name} has no development curve, so its eggs cannot be aged.")
    if cruise.tows.empty:
        raise EstimateError("The cruise has no tows, so there is no egg production to estimate.")
    for note in cruise.notes:
        warning_log.warn_text("file_note", str(note))
    cruise = records_in_use(cruise, warning_log)
    counts, stations, production = _eggs(cruise, settings, land_within, warning_log)
    adults, parameters = adults_of(cruise, stations.trawl_regions, stations.regions, settings, warning_log)
    warn_of_doubtful_given(cruise, settings, warning_log)
    biomasses, total = _biomasses(production, adults, parameters, settings, warning_log)
    return Analysis(cruise, settings, counts, stations, production, adults, parameters, biomasses, total)


def reanalyse(
    earlier: Analysis,
    settings: Settings,
    land_within: LandSource,
    warning_log: WarningLog,
    without_tow: str | None = None,
) -> Analysis:
    """The same cruise under other settings, repeating only the steps that they touch."""
    changed = {name for name in OPTIONS if getattr(settings, name) != getattr(earlier.settings, name)}
    groups = {OPTIONS[name].group for name in changed}
    cruise, counts, stations, production = earlier.cruise, earlier.counts, earlier.stations, earlier.production
    adults, parameters = earlier.adults, earlier.parameters
    if without_tow is not None:
        reasons = cruise.tows.left_out.mask(cruise.tows.tow == without_tow, "As a trial.")
        cruise = replace(cruise, tows=cruise.tows.assign(left_out=reasons))
    if without_tow is not None or groups & {AREA, EGGS, MORTALITY}:
        counts, stations, production = _eggs(cruise, settings, land_within, warning_log, stations)
    if changed & {"regions", "fecundity_variance"} or groups & {ADULTS, GIVEN}:
        adults, parameters = adults_of(cruise, stations.trawl_regions, stations.regions, settings, warning_log)
    biomasses, total = _biomasses(production, adults, parameters, settings, warning_log)
    return Analysis(cruise, settings, counts, stations, production, adults, parameters, biomasses, total)


def _eggs(
    cruise: CruiseTables,
    settings: Settings,
    land_within: LandSource,
    warning_log: WarningLog,
    like: Stations | None = None,
) -> tuple[Counts, Stations, Production]:
    counts = tow_counts(cruise, settings, warning_log)
    _refuse_without_eggs(counts)
    warn_of_doubtful_tows(cruise, counts, warning_log)
    by_clock = cruise.species.has_daily_peak
    # A mortality curve serves its whole stratum, so an unusable tow keeps its polygon. A sum of rates cannot.
    has_polygon = np.ones(len(cruise.tows), bool) if by_clock else tows_with_a_rate(cruise, counts, warning_log)
    stations = place_stations(cruise, counts, has_polygon, settings, land_within, warning_log, like)
    if by_clock:
        production = production_from_mortality(cruise, stations, counts, settings, warning_log)
    else:
        production = production_from_first_stage(cruise.species, stations, counts, settings, warning_log)
    if not any(eggs.eggs_per_day and eggs.eggs_per_day.value > 0 for eggs in production.regions.values()):
        raise EstimateError(
            " ".join(str(warning.message) for warning in warning_log.warnings if warning["code"] in FATAL)
        )
    return counts, stations, production


def _refuse_without_eggs(counts: Counts) -> None:
    if not counts.has_eggs.any():
        uncounted = int((~counts.is_counted).sum())
        blanks = f" The stage counts are blank, or left out, in {counted(uncounted, 'tow')}." if uncounted else ""
        raise EstimateError(
            f"No tow has an egg, out of {counted(len(counts.has_eggs), 'tow')}, "
            f"so there is no egg production to estimate.{blanks}"
        )


def adults_of(
    cruise: CruiseTables, trawl_regions: pd.Series, regions: list[str], settings: Settings, warning_log: WarningLog
) -> tuple[Adults | None, dict[str, AdultParameters]]:
    given = given_parameters(settings)
    unmeasured = {name: AdultParameters(given, settings.given_correlation or 0) for name in regions}
    if (W in given) != (F in given):
        warning_log.warn_text(
            "weight_and_fecundity_apart",
            "Only one of female weight and batch fecundity is from elsewhere. Fecundity rises with weight, so biomass "
            "is wrong unless the females there were the size of these. Giving both is safer.",
        )
    if D in given or given.keys() >= set(ADULT_PARAMETERS):
        warning_log.leave_out("trawl", cruise.trawls.trawl, "adult parameters", "They are all given from elsewhere.")
        return None, unmeasured
    if cruise.fish.empty:
        lacking = ", ".join(name_of(key) for key in ADULT_PARAMETERS if key not in given)
        warning_log.warn_text(
            "no_adults",
            "The cruise has no fish, so it gives egg production but no biomass. "
            f"The settings can take these from elsewhere: {lacking}.",
        )
        return None, unmeasured
    warn_of_doubtful_fish(cruise, warning_log)
    adults, trawls = prepare_adults(cruise, settings, warning_log), cruise.trawls
    has_counts = trawls.females_counted.notna() & trawls.males_counted.notna()
    if trawls.females_counted.notna().any() or trawls.males_counted.notna().any():
        warning_log.warn_about_text(
            "sex_counts_blank",
            "trawl",
            trawls.trawl[~has_counts],
            "A count of females or males is blank in {}, so the sex ratio uses the weighed fish there.",
        )
    has_fish = trawls.trawl.isin(adults.fish.trawl[adults.fish.random])
    warning_log.leave_out(
        "trawl", trawls.trawl[~has_fish & has_counts], "W, F and S", "It has no random sample of fish."
    )
    warning_log.leave_out(
        "trawl", trawls.trawl[~has_fish & ~has_counts], "W, F, S and R", "It has no random sample of fish."
    )
    return adults, {
        name: adult_parameters(adults, trawls[trawl_regions == name], name, settings, warning_log) for name in regions
    }


def region_biomass(eggs: RegionEggs, adults: AdultParameters) -> Biomass | None:
    if eggs.eggs_per_day is None:
        return None
    if eggs.eggs_per_day.value == 0:
        return NO_BIOMASS
    if D in adults.given:
        return spawning_biomass({P: eggs.eggs_per_day, D: adults.given[D]})
    estimates = {name: estimate for name in ADULT_PARAMETERS if (estimate := adults.estimate(name))}
    if len(estimates) < len(ADULT_PARAMETERS):
        return None
    covariances = {pair: adults.covariance(*pair) for pair in combinations(ADULT_PARAMETERS, 2)}
    return spawning_biomass({P: eggs.eggs_per_day, **estimates}, covariances)


def _biomasses(
    production: Production,
    adults: Adults | None,
    parameters: dict[str, AdultParameters],
    settings: Settings,
    warning_log: WarningLog,
) -> tuple[dict[str, Biomass | None], Biomass | None]:
    biomasses = {name: region_biomass(eggs, parameters[name]) for name, eggs in production.regions.items()}
    known = [biomass for biomass in biomasses.values() if biomass]
    if len(known) < len(biomasses):
        if any(biomass.tonnes for biomass in known):
            warning_log.warn_about_text(
                "no_total",
                "region",
                (name for name, biomass in biomasses.items() if not biomass),
                "There is no total biomass, because {} gave none. Pooling the regions (regions=pooled) may give one.",
            )
        return biomasses, None
    # A region without eggs has no biomass for its errors to scale, so any divisor serves there.
    eggs = np.array([region.eggs_per_day.value or 1 for region in production.regions.values() if region.eggs_per_day])
    given, every_pair = given_parameters(settings), np.ones((len(known), len(known)))
    shared = {P: production.covariance / np.outer(eggs, eggs)}
    shared |= {key: estimate.cv**2 * every_pair for key, estimate in given.items()}
    if settings.given_correlation:
        shared[COVARIANCES] = -2 * settings.given_correlation * given[W].cv * given[F].cv * every_pair
    if adults and adults.fecundity and F not in given:
        regions = [parameters[name] for name in biomasses]
        gradients = np.array([p.line_gradient / (p.means[F].value if F in p.means else 1) for p in regions])
        shared[F] = gradients @ adults.fecundity.fit.covariance @ gradients.T
    return biomasses, total_biomass(known, shared)
