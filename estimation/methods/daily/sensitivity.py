"""The sensitivity table: the biomass under each reasonable alternative to a run's settings, one at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from epmsite.text import Message, as_message, message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import Quantity
from estimation.methods.common.settings import SettingValue
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.rule_choices import defensible_rules
from estimation.methods.daily.analysis import Analysis, reanalyse, why_no_biomass
from estimation.methods.daily.parameters import F, S
from estimation.methods.daily.result import SensitivityRow
from estimation.methods.daily.settings import (
    OPTIONS,
    PRESETS,
    EggSettings,
    GivenAdultSettings,
    MortalitySettings,
    Settings,
    UncertaintySettings,
)
from estimation.methods.daily.settings.mortality import MAX_STATED_Z_PER_DAY, SHORTCUT_FITS
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import Estimate, confidence_interval, quantity

# How far the age limits are moved inward.
YOUNGEST_AGE_STEP_H = 8
OLDEST_AGE_STEP_H = 12
# An alternative Z is rounded, so that a user can type it to repeat the alternative.
Z_DECIMALS = 3

_FECUNDITY_FORMS = ("linear", "weighted", "power", "gamma_power")
_Z_OF_SURVEY: dict[str, SettingValue] = {
    "z_source": "fitted",
    "z_per_day": None,
    "z_se_per_day": None,
    "earlier_z": None,
}
# The settings that are tried as each preset has them. The net and the bootstrap are no part of a preset's approach.
_PRESET_SETTINGS = [
    name
    for name in EggSettings.options() | MortalitySettings.options() | UncertaintySettings.options()
    if name not in ("net_retention", "bootstrap", "seed")
]

OTHER_CHOICE = message_type("alternative.choice", "{setting}: {choice}")
OTHER_RULE = message_type("alternative.rule_for_s", "Spawning fraction by {rule}")
WITHOUT_TOW = message_type("alternative.without_tow", "Without tow {tow}, the most influential")
Z_FROM_SURVEY = message_type("alternative.z_from_survey", "Z from this survey alone")
NO_DEATHS_IN_STAGE_1 = message_type("alternative.no_deaths", "No deaths within stage 1")
AS_IN_PRESET = message_type("alternative.preset", "Eggs and errors as in the {preset} preset")
YOUNGEST_AGE = message_type("alternative.youngest_age", "Youngest age {age_h:g} h")
OLDEST_AGE = message_type("alternative.oldest_age", "Oldest age {age_h:g} h")
HATCHED_SHARE = message_type("alternative.hatched_share", "Nights with up to {share:.0%} of their eggs hatched")
FIXED_Z = message_type("alternative.fixed_z", "Z fixed at {z_per_day:g} per day")
STAGE_DENSITIES = message_type("alternative.stage_densities", "Stage densities, with Z of {z_per_day:g} per day")
S_FROM_SURVEY = message_type("alternative.s_from_survey", "S from this survey alone")
MEASURED_ADULTS = message_type("alternative.measured_adults", "Adults from this cruise alone")
NO_BIOMASS = message_type("alternative.no_biomass", "It gives no biomass.")


class _Alternative(NamedTuple):
    label: Message
    changes: dict[str, SettingValue]
    without_tow: str | None = None


def sensitivity_of(analysis: Analysis, influence: pd.Series, land_within: LandSource) -> list[SensitivityRow]:
    """Repeat an analysis under each alternative that changes a setting, and then without its most influential tow.

    `influence` is what `tow_influence` gives. The errors are by formula, even if the run has a bootstrap.
    """
    current = analysis.settings.as_dict()
    settings_tried = [current]
    alternatives = []
    for alternative in (*_egg_alternatives(analysis), *_area_alternatives(analysis), *_adult_alternatives(analysis)):
        settings = current | alternative.changes
        if settings not in settings_tried:
            settings_tried.append(settings)
            alternatives.append(alternative)
    if not influence.empty:
        tow = influence.index[0]
        alternatives.append(_Alternative(WITHOUT_TOW(tow=tow), changes={}, without_tow=tow))
    return [_row(analysis, alternative, land_within) for alternative in alternatives]


def _row(analysis: Analysis, alternative: _Alternative, land_within: LandSource) -> SensitivityRow:
    warning_log = WarningLog()
    biomass_t = None
    eggs_per_day = None
    reason = as_message("")
    try:
        settings = analysis.settings.with_changes(alternative.changes)
        outcome = reanalyse(analysis, settings, land_within, warning_log, alternative.without_tow)
    except EstimateError as error:
        reason = as_message(error)
    else:
        if outcome.production.total:
            eggs_per_day = _with_interval(outcome.production.total, settings)
        if outcome.total:
            biomass_t = _with_interval(outcome.total.estimate, settings)
        else:
            reasons = why_no_biomass(warning_log)
            reason = reasons[0] if reasons else NO_BIOMASS()
    return SensitivityRow(
        alternative=alternative.label,
        settings=alternative.changes,
        biomass_t=biomass_t,
        daily_egg_production=eggs_per_day,
        error=reason,
    )


def _with_interval(estimate: Estimate, settings: Settings) -> Quantity:
    return quantity(estimate, confidence_interval(estimate, skewed=settings.intervals == "skewed"))


def _each_choice(name: str, *values: SettingValue) -> Iterator[_Alternative]:
    """Yield an alternative for each of these values of a setting. Without values, all its choices are used."""
    option = OPTIONS[name]
    for value in values or option.choices:
        yield _Alternative(OTHER_CHOICE(setting=option.label, choice=option.choices[value]), {name: value})


def _egg_alternatives(analysis: Analysis) -> Iterator[_Alternative]:
    settings = analysis.settings
    has_daily_peak = analysis.cruise.species.has_daily_peak
    uses_stage_densities = settings.mortality_fit == "stage_density"
    if settings.z_source != "fitted" and not uses_stage_densities:
        yield _Alternative(Z_FROM_SURVEY() if has_daily_peak else NO_DEATHS_IN_STAGE_1(), _Z_OF_SURVEY)
    if has_daily_peak:
        for name in ("recommended", "classic"):
            changes = {setting: getattr(PRESETS[name], setting) for setting in _PRESET_SETTINGS}
            yield _Alternative(AS_IN_PRESET(preset=name), changes)
    if has_daily_peak and not uses_stage_densities:
        yield from _each_choice("ageing")
        yield from _each_choice("mortality_fit", "count", "nonlinear")
        if settings.mortality_fit == "count":
            yield from _each_choice("z_weighting")
        yield from _age_limit_alternatives(analysis)
    yield from _staging_alternatives(analysis)
    yield from _z_alternatives(analysis)


def _staging_alternatives(analysis: Analysis) -> Iterator[_Alternative]:
    """Yield the other ways to treat disintegrated and misread eggs, where the survey's counts make them differ."""
    staging = analysis.production.staging
    if staging is None:
        return
    if staging.fragility and staging.fragility.goes_with_stages:
        yield from _each_choice("disintegrated_eggs")
    if staging.confusion and analysis.settings.ageing == "probability":
        yield from _each_choice("misread_stages")


def _age_limit_alternatives(analysis: Analysis) -> Iterator[_Alternative]:
    settings = analysis.settings
    fitted_from_h, _ = analysis.production.ages_h
    youngest_h = fitted_from_h + YOUNGEST_AGE_STEP_H
    yield _Alternative(YOUNGEST_AGE(age_h=youngest_h), {"min_age_h": youngest_h})
    if settings.max_age_h and settings.max_age_h > youngest_h + OLDEST_AGE_STEP_H:
        oldest_h = settings.max_age_h - OLDEST_AGE_STEP_H
        yield _Alternative(OLDEST_AGE(age_h=oldest_h), {"max_age_h": oldest_h})
    # Ageing by probability usually has the recommended limit of 0.1, so it gets one on each side of that.
    shares = (0.01, 0.5) if settings.ageing == "probability" else (0.1,)
    for share in shares:
        yield _Alternative(HATCHED_SHARE(share=share), {"max_hatched_share": share})


def _z_alternatives(analysis: Analysis) -> Iterator[_Alternative]:
    """Yield Z fixed one standard error below and above its estimate, and stage densities with that estimate."""
    z = _z_of_most_productive_region(analysis)
    if z is None:
        return
    fixed_z = _Z_OF_SURVEY | {"z_source": "fixed", "z_se_per_day": 0.0}
    if analysis.settings.mortality_fit in SHORTCUT_FITS:
        fixed_z["mortality_fit"] = "nonlinear"
    se_per_day = _as_setting(z.se)
    if se_per_day:
        for z_per_day in (_as_setting(z.value - z.se), _as_setting(z.value + z.se)):
            yield _Alternative(FIXED_Z(z_per_day=z_per_day), fixed_z | {"z_per_day": z_per_day})
    if analysis.cruise.species.has_daily_peak:
        z_per_day = _as_setting(z.value)
        changes = fixed_z | {"mortality_fit": "stage_density", "z_per_day": z_per_day, "z_se_per_day": se_per_day}
        yield _Alternative(STAGE_DENSITIES(z_per_day=z_per_day), changes)


def _z_of_most_productive_region(analysis: Analysis) -> Estimate | None:
    regions = [region for region in analysis.production.regions.values() if region.z]
    if not regions:
        return None
    return max(regions, key=lambda region: region.eggs_per_day.value if region.eggs_per_day else 0).z


def _as_setting(per_day: float) -> float:
    """Return a Z, or its standard error, rounded and within the range that the settings allow."""
    return round(min(max(per_day, 0), MAX_STATED_Z_PER_DAY), Z_DECIMALS)


def _area_alternatives(analysis: Analysis) -> Iterator[_Alternative]:
    tows = analysis.cruise.tows
    has_daily_peak = analysis.cruise.species.has_daily_peak
    if tows.station_area_km2.notna().any():
        yield from _each_choice("station_areas")
    if not analysis.cruise.grid.empty and not analysis.settings.grid_cell_degrees:
        yield from _each_choice("grid")
    if has_daily_peak and tows.stratum.notna().any():
        yield from _each_choice("strata")
    if tows.region.nunique() > 1:
        yield from _each_choice("regions")
    if has_daily_peak and len(analysis.production.regions) > 1 and analysis.settings.z_source != "fixed":
        yield from _each_choice("regional_z")


def _adult_alternatives(analysis: Analysis) -> Iterator[_Alternative]:
    cruise = analysis.cruise
    given = given_parameters(analysis.settings)
    if given and not cruise.fish.empty:
        yield _Alternative(MEASURED_ADULTS(), dict.fromkeys(GivenAdultSettings.options()))
    if analysis.adults is None or analysis.total is None:
        return
    yield from _each_choice("trawl_weighting", "eggs", "subsample", "equal")
    if cruise.trawls.catch_kg.any():
        yield from _each_choice("trawl_weighting", "catch")
    if cruise.trawls.haul_weight.any():
        yield from _each_choice("trawl_weighting", "given")
    if S not in given:
        yield from _spawning_fraction_alternatives(analysis, analysis.adults)
    if F not in given and analysis.adults.fecundity:
        forms = [form for form in _FECUNDITY_FORMS if form != analysis.adults.fecundity.form]
        yield from _each_choice("fecundity_line", *forms)
    if cruise.species.maturity.stages and cruise.fish.maturity_stage.notna().any():
        yield from _each_choice("maturity_from")
    if cruise.fish.atretic_state.notna().any():
        yield from _each_choice("mature_atretic_states", "recorded", "0-2")


def _spawning_fraction_alternatives(analysis: Analysis, adults: Adults) -> Iterator[_Alternative]:
    cruise = analysis.cruise
    if analysis.settings.s_source == "series":
        yield _Alternative(S_FROM_SURVEY(), {"s_source": "measured"})
    yield from _each_choice("spawning_fraction", "day_1")
    if adults.fish.day_2.any():
        yield from _each_choice("spawning_fraction", "days_1_2")
    if analysis.settings.spawning_fraction in ("day_1", "days_1_2"):
        yield from _each_choice("day_0_correction")
    for rule in defensible_rules(adults, cruise.trawls, analysis.settings):
        yield _Alternative(OTHER_RULE(rule=rule.name), rule.changes)
    if cruise.species.follicles.table and (cruise.fish.follicle_stage.notna() & cruise.fish.pof.notna()).any():
        yield from _each_choice("spawning_day_from")
