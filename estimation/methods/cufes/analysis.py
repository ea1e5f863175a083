"""Calculate a CUFES survey from its track to its biomass, giving whatever its data allow."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, message_type
from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.method import MethodInput
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.cufes.age_groups import find_age_groups
from estimation.methods.cufes.comparisons import catch_ratio, compare_counts, stage_selectivity
from estimation.methods.cufes.patch_size import estimate_patch_size
from estimation.methods.cufes.production import EggProduction, estimate_production
from estimation.methods.cufes.result import AgeGroupMean, CufesPlotData, CufesResult, CufesTotal
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.strata import TransectDensities, estimate_q, stratum_areas_km2, transect_densities
from estimation.methods.cufes.summaries import summarise_age_groups, summarise_strata, summarise_transects, track_map
from estimation.methods.cufes.tows import pair_tows_with_samples, transects_of_tows
from estimation.methods.cufes.track import Track, build_track
from estimation.methods.daily.adults.estimates import AdultParameters
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.regions import NO_ADULTS, adults_of
from estimation.methods.daily.adults.rule_choices import RegionSamples, warn_if_rules_differ
from estimation.methods.daily.analysis import region_biomass
from estimation.methods.daily.derived_checks import (
    warn_of_implausible_adults,
    warn_of_implausible_production,
    warn_of_missing_ranges,
)
from estimation.methods.daily.eggs.densities import Counts, tow_counts
from estimation.methods.daily.eggs.production import M2_PER_KM2, RegionEggs
from estimation.methods.daily.parameters import D, Parameter
from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray, skewed_quantity
from surveys.domain.cruise import CruiseTables

FECUNDITY_INPUT = gettext_lazy("Daily specific fecundity")
NO_BIOMASS = message_type("cufes.no_biomass", "There is no biomass.")
ENTER_FISH = message_type(
    "cufes.enter_fish",
    "Enter the cruise's fish. You can also enter the value in the settings, or take it there from another cruise.",
)


@dataclass(frozen=True)
class _Survey:
    """A cruise's records in use, placed on its transects and in its strata."""

    cruise: CruiseTables
    track: Track
    densities: TransectDensities
    areas_km2: FloatArray | None
    tow_counts: Counts
    # Only the tows of the high-density stratum have a transect.
    transect_of_tow: IntArray


@dataclass(frozen=True)
class _Eggs:
    """What the eggs give."""

    age_groups: list[AgeGroupMean]
    production: EggProduction
    q: Estimate | None
    # Over the whole surveyed area.
    eggs_per_day: Estimate | None


def analyse_cufes(inputs: MethodInput[CufesSettings]) -> CufesResult:
    """Estimate egg production, biomass and patch size, and compare the pump with the net.

    Raises:
        EstimateError: If no sample can be used, or if the positions cannot be right.
    """
    settings = inputs.settings
    warning_log = WarningLog()
    survey = _place_records(inputs, warning_log)
    cruise = survey.cruise
    track = survey.track

    inputs.on_progress(0.3, _("Fitting the mortality curve"))
    eggs = _estimate_eggs(survey, settings, warning_log)
    estimates = eggs.production.estimates
    prepared_fish, adults = _estimate_adults(cruise, settings, warning_log)
    total = _total(eggs.eggs_per_day, adults)
    if eggs.eggs_per_day:
        regions = [RegionSamples(eggs.eggs_per_day.value, cruise.trawls)]
        warn_if_rules_differ(total.biomass_t, prepared_fish, regions, settings.daily_settings(), warning_log)
    warn_of_implausible_adults(cruise.species, adults, WHOLE_SURVEY, warning_log)
    warn_of_implausible_production(
        cruise.species, estimates.get("p0_high_per_m2"), adults, warning_log, is_densest_part=True
    )
    if adults.estimate(D):
        warn_of_missing_ranges(cruise.species, warning_log)

    inputs.on_progress(0.6, _("Calculating the variograms"))
    pairs = pair_tows_with_samples(cruise.tows, track)
    return CufesResult(
        settings=settings,
        cruise=cruise.code,
        total=total,
        p0_per_m2=skewed_quantity(estimates.get("p0_per_m2")),
        p0_high_per_m2=skewed_quantity(estimates.get("p0_high_per_m2")),
        p0_low_per_m2=skewed_quantity(estimates.get("p0_low_per_m2")),
        q=skewed_quantity(eggs.q),
        z_per_day=skewed_quantity(estimates.get("z_per_day"), floor=-np.inf),
        variance_instead=eggs.production.variance_instead,
        female_weight_g=skewed_quantity(adults.estimate(Parameter.FEMALE_WEIGHT)),
        batch_fecundity=skewed_quantity(adults.estimate(Parameter.BATCH_FECUNDITY)),
        spawning_fraction=skewed_quantity(adults.estimate(Parameter.SPAWNING_FRACTION)),
        sex_ratio=skewed_quantity(adults.estimate(Parameter.SEX_RATIO)),
        daily_fecundity_per_g=skewed_quantity(adults.estimate(Parameter.DAILY_FECUNDITY)),
        given=list(given_parameters(settings.daily_settings())),
        threshold_per_min=track.threshold_per_min,
        samples=len(cruise.cufes),
        strata=summarise_strata(track, survey.areas_km2, survey.transect_of_tow),
        transects=summarise_transects(track, survey.densities, survey.transect_of_tow),
        age_groups=eggs.age_groups,
        fits=eggs.production.fits,
        catch_ratio=catch_ratio(cruise, survey.tow_counts, track, pairs, warning_log),
        ship_against_laboratory=compare_counts(track, survey.areas_km2, warning_log),
        stage_selectivity=stage_selectivity(cruise, survey.tow_counts, track, pairs, warning_log),
        variogram=estimate_patch_size(track, settings, warning_log),
        evidence=CufesPlotData(map=track_map(track, cruise.tows)),
        **common_fields(inputs, warning_log),
    )


def _place_records(inputs: MethodInput[CufesSettings], warning_log: WarningLog) -> _Survey:
    settings = inputs.settings
    cruise = records_in_use(inputs.cruises[0], warning_log)
    track = build_track(cruise, settings, inputs.land_within, warning_log)
    return _Survey(
        cruise=cruise,
        track=track,
        densities=transect_densities(track, settings),
        areas_km2=stratum_areas_km2(track, settings, warning_log),
        tow_counts=tow_counts(cruise, settings.daily_settings(), warning_log),
        transect_of_tow=transects_of_tows(cruise.tows, track, warning_log),
    )


def _estimate_eggs(survey: _Survey, settings: CufesSettings, warning_log: WarningLog) -> _Eggs:
    q = estimate_q(survey.densities, survey.track, warning_log)
    transect_count = survey.track.transects.count
    groups = find_age_groups(survey.cruise, survey.transect_of_tow, transect_count, settings, warning_log)
    if groups is None:
        return _Eggs(age_groups=[], production=EggProduction(), q=q, eggs_per_day=None)

    production = estimate_production(groups, survey.densities, q, survey.areas_km2, settings, warning_log)
    p0_per_m2 = production.estimates.get("p0_per_m2")
    eggs_per_day = None
    if p0_per_m2 and survey.areas_km2 is not None:
        eggs_per_day = p0_per_m2.times(float(survey.areas_km2.sum()) * M2_PER_KM2)
    return _Eggs(
        age_groups=summarise_age_groups(groups, survey.densities),
        production=production,
        # If the fit in use succeeded, q has the same kind of error as the fit's other estimates.
        q=production.estimates.get("q", q),
        eggs_per_day=eggs_per_day,
    )


def _estimate_adults(
    cruise: CruiseTables, settings: CufesSettings, warning_log: WarningLog
) -> tuple[Adults | None, AdultParameters]:
    """Estimate the adult parameters as the daily method does, with all the trawls in one region."""
    region_of_trawl = pd.Series(WHOLE_SURVEY, cruise.trawls.index)
    regional_adults = adults_of(cruise, region_of_trawl, [WHOLE_SURVEY], settings.daily_settings(), warning_log)
    adults = regional_adults.parameters[WHOLE_SURVEY]
    # This method reports a lack of fish as a missing input, in place of the daily method's warning.
    warning_log.warnings = [warning for warning in warning_log.warnings if not NO_ADULTS.matches(warning.message)]
    if adults.estimate(Parameter.DAILY_FECUNDITY) is None:
        warning_log.add_missing_input(FECUNDITY_INPUT, NO_BIOMASS(), ENTER_FISH())
    return regional_adults.adults, adults


def _total(eggs_per_day: Estimate | None, adults: AdultParameters) -> CufesTotal:
    # Of a region's eggs, the biomass needs only their number per day.
    biomass = region_biomass(RegionEggs(area_km2=0, tows_used=0, eggs_per_day=eggs_per_day), adults)
    return CufesTotal(
        biomass_t=skewed_quantity(biomass.estimate) if biomass else None,
        daily_egg_production=skewed_quantity(eggs_per_day),
    )
