"""The egg production of a species that spawns at one time of day, which is its mortality curve's intercept."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epmsite.text import Message, as_message, gettext_lazy, message_type, plural_message_type, sentences
from estimation.methods.common.results import RecordKind
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, fit_count_model
from estimation.methods.daily.eggs.densities import Counts, mapped_eggs_per_m2
from estimation.methods.daily.eggs.egg_days import (
    MORTALITY_CURVE,
    egg_day_identifiers,
    egg_observations,
    eggs_at_age,
    youngest_age_h,
)
from estimation.methods.daily.eggs.mortality import (
    EggsAtAge,
    MortalityCurve,
    fit_half_days,
    fit_least_squares,
    fit_log_linear,
    half_day_means,
)
from estimation.methods.daily.eggs.production import M2_PER_KM2, ZERO_PRODUCTION, AgeLimits, Production, RegionEggs
from estimation.methods.daily.eggs.stated_z import is_z_fixed, stated_z
from estimation.methods.daily.eggs.z_weights import z_weights
from estimation.methods.daily.grid.coverage import report_coverage
from estimation.methods.daily.series.priors import egg_temperature_c, z_prediction
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.methods.statistics.regression import FitError
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species

# A fitted Z above this is not plausible.
STEEP_Z_PER_DAY = 1.5
# With no oldest age in the settings, the span of ages ends this far beyond the oldest egg, so that it is never empty.
AGE_MARGIN_H = 1e-3

LOG_LINEAR_FIT = gettext_lazy("the log-linear fit")

NO_EGGS = message_type("no_eggs.stratum_1", "No tow of stratum 1 has an egg, so egg production and biomass are zero.")
NO_EGGS_IN_AGE_LIMITS = message_type(
    "no_eggs_in_age_limits",
    "No usable tow has an egg aged {youngest_h:.3g}–{oldest_h:.3g} h, so no mortality curve can be fitted.",
)
FIT_FAILED = message_type("mortality_fit_failed", "The mortality fit failed. {cause} {eggs} {advice}")
EGGS_OF_ONE_AGE = plural_message_type(
    "mortality_fit_failed.one_age",
    "The eggs come from {count:,} tow, and are {age_h:.0f} h old.",
    "The eggs come from {count:,} tows, and are {age_h:.0f} h old.",
)
EGGS_OF_SEVERAL_AGES = plural_message_type(
    "mortality_fit_failed.ages",
    "The eggs come from {count:,} tow, and are {youngest_h:.0f}–{oldest_h:.0f} h old.",
    "The eggs come from {count:,} tows, and are {youngest_h:.0f}–{oldest_h:.0f} h old.",
)
WIDEN_AGES = message_type(
    "mortality_fit_failed.widen_ages",
    "The fit needs eggs over a wider span of ages, so check the times, the stages and the age limits.",
)
SHARE_Z = message_type("mortality_fit_failed.share_z", "You can also use one Z for all regions.")
STATE_Z = message_type("mortality_fit_failed.state_z", "With a stated Z ({setting}), the ages need not differ.")
NEGATIVE_Z = message_type(
    "negative_z.daily",
    "Egg mortality Z is negative ({z_per_day:.3g} per day). This means that there are more old eggs than young ones, "
    "which cannot be true in the sea. P₀ and biomass are probably too low. Check the times, the time zone and the "
    "staging. If they are right, use a stated Z or the Z of earlier surveys as a prior ({setting}).",
)
STEEP_Z = message_type(
    "steep_z.daily",
    "Egg mortality Z is {z_per_day:.3g} per day. Such a steep curve is usually caused by a few tows with very many "
    "young eggs, and P₀ and biomass may be far too high. Look at the mortality curve.",
)
ZEROS_SCALED = plural_message_type(
    "zeros_in_log_fit.scaled",
    "The log-linear fit cannot use {count:,} of the {total:,} egg days, because it has no eggs. "
    "EPM multiplied P₀ by the share of egg days that have eggs. The least squares fit uses every egg day.",
    "The log-linear fit cannot use {count:,} of the {total:,} egg days, because they have no eggs. "
    "EPM multiplied P₀ by the share of egg days that have eggs. The least squares fit uses every egg day.",
)
ZEROS_DROPPED = plural_message_type(
    "zeros_in_log_fit.dropped",
    "The log-linear fit cannot use {count:,} of the {total:,} egg days, because it has no eggs. "
    "Excluding it makes P₀ too high. The least squares fit uses every egg day.",
    "The log-linear fit cannot use {count:,} of the {total:,} egg days, because they have no eggs. "
    "Excluding them makes P₀ too high. The least squares fit uses every egg day.",
)
HALF_DAY_VARIANCE = message_type(
    "half_day_variance",
    "The standard errors of the half-day fit come from only a few means, and are not realistic "
    "(Picquelle and Stauffer 1985).",
)
NO_LOGARITHM = message_type("unused.no_logarithm", "It has no eggs, and zero has no logarithm.")


def production_from_mortality(
    cruise: CruiseTables, stations: Stations, counts: Counts, settings: Settings, warning_log: WarningLog
) -> Production:
    """Age the eggs, fit the mortality curve, and return each region's daily egg production.

    A region whose curve cannot be fitted gets a warning and no estimate.

    Raises:
        EstimateError: If stratum 1 has no usable tow, or no staged egg.
    """
    tows = stations.tows
    days, by_stage, staging = egg_observations(cruise, tows, counts, settings, warning_log, stations.is_outside_grid)
    if settings.mortality_fit == "count" and settings.z_weighting == "neighbours":
        days = days.assign(z_weight=z_weights(days, tows, stations.layout))
    ages_h = _age_limits(days, cruise.species, settings)
    regions = {
        name: _region_before_fit(name, region_tows, days[days.region == name], counts, ages_h, warning_log)
        for name, region_tows in tows.groupby("region", sort=False)
    }

    for names in _regions_fitted_together(days, settings):
        curve = _fit_or_warn(days[days.region.isin(names)], names, ages_h, settings, warning_log)
        if curve is None:
            continue
        for group, name in enumerate(names):
            region = regions[name]
            p0_per_m2 = curve.p0(group)
            eggs_per_day = stratified_production(p0_per_m2, region.area_km2, tows[tows.region == name], settings)
            regions[name] = replace(
                region, p0_per_m2=p0_per_m2, eggs_per_day=eggs_per_day, curve=curve, group=group, z=curve.z
            )
    eggs_per_m2 = mapped_eggs_per_m2(cruise, counts)
    grid = report_coverage(stations, _p0_at_each_tow(tows, regions), warning_log, densities=eggs_per_m2)
    return Production(
        regions, eggs_per_m2, observations=days, by_stage=by_stage, ages_h=ages_h, grid=grid, staging=staging
    )


def _p0_at_each_tow(tows: pd.DataFrame, regions: dict[str, RegionEggs]) -> FloatArray:
    """Return the eggs spawned per m² and day in each tow's area: its region's P₀ in stratum 1, and otherwise zero."""
    p0_by_region = {name: region.p0_per_m2.value for name, region in regions.items() if region.p0_per_m2}
    return np.where(tows.stratum == 1, tows.region.map(p0_by_region).astype(float), 0)


def stratified_production(
    p0_per_m2: Estimate, stratum_1_km2: float, region_tows: pd.DataFrame, settings: Settings
) -> Estimate:
    """Return a region's eggs per day, which is P₀ multiplied by the area of stratum 1."""
    eggs_per_day = p0_per_m2.times(stratum_1_km2 * M2_PER_KM2)
    # The strata are drawn after the survey, which adds to the variance.
    variance_factor = 1 + 1 / len(region_tows)
    if settings.production_variance == "printed":
        # Picquelle and Stauffer (1985) print stratum 1's share of the area without its square.
        variance_factor *= region_tows.station_area_km2.sum() / stratum_1_km2
    return replace(eggs_per_day, variance=eggs_per_day.variance * variance_factor)


def fit_curve(
    eggs: EggsAtAge, ages_h: AgeLimits, settings: Settings, temperature_c: float | None = None
) -> MortalityCurve:
    """Fit the mortality curve as the settings choose. Only a series uses the temperature. Raises FitError."""
    fit = settings.mortality_fit
    if fit == "log_linear":
        return fit_log_linear(eggs, scale_for_zeros=settings.log_linear_zeros == "scale")
    if fit == "half_day":
        return fit_half_days(_half_day_means(eggs, ages_h))
    if fit == "nonlinear" and settings.z_source == "fitted":
        return fit_least_squares(eggs)
    # Stage densities, and least squares with a stated Z, are the count model with other variance powers.
    return fit_count_model(
        eggs,
        VARIANCE_POWERS[fit],
        z_prediction(settings, temperature_c) if settings.z_source == "series" else stated_z(settings),
        is_z_fixed=is_z_fixed(settings),
        correct_p0=fit == "count" and settings.p0_correction,
    )


def _age_limits(days: pd.DataFrame, species: Species, settings: Settings) -> AgeLimits:
    youngest_h = 0 if settings.mortality_fit == "stage_density" else youngest_age_h(species, settings)
    if settings.max_age_h:
        return AgeLimits(youngest_h, settings.max_age_h)
    oldest_egg_h = float(np.max(days.age_h.to_numpy(), initial=youngest_h))
    return AgeLimits(youngest_h, oldest_egg_h + AGE_MARGIN_H)


def _region_before_fit(
    name: str, tows: pd.DataFrame, days: pd.DataFrame, counts: Counts, ages_h: AgeLimits, warning_log: WarningLog
) -> RegionEggs:
    """Return a region's area and number of tows. If it was counted and has no eggs, its production is zero."""
    stratum_1 = tows[tows.stratum == 1]
    region = RegionEggs(area_km2=float(stratum_1.station_area_km2.sum()), tows_used=days.tow.nunique())
    has_eggs = counts.has_eggs[stratum_1.index].any()
    was_counted = counts.is_counted[tows.index].any()
    if was_counted and not has_eggs:
        warning_log.warn(NO_EGGS(), name)
        return replace(region, p0_per_m2=ZERO_PRODUCTION, eggs_per_day=ZERO_PRODUCTION)
    if not days.eggs_per_m2.any():
        warning_log.warn(NO_EGGS_IN_AGE_LIMITS(youngest_h=ages_h.youngest_h, oldest_h=ages_h.oldest_h), name)
    return region


def _regions_fitted_together(days: pd.DataFrame, settings: Settings) -> list[list[str]]:
    """Return the regions of each curve that is to be fitted. A region without eggs has no curve."""
    regions_with_eggs = list(days.region[days.eggs_per_m2 > 0].unique())
    has_one_z = settings.regional_z == "shared" or is_z_fixed(settings)
    if regions_with_eggs and has_one_z:
        return [regions_with_eggs]
    return [[name] for name in regions_with_eggs]


def _fit_or_warn(
    days: pd.DataFrame, regions: list[str], ages_h: AgeLimits, settings: Settings, warning_log: WarningLog
) -> MortalityCurve | None:
    """Return the curve of these regions, or None if the fit fails. Warn of that, and of an implausible Z."""
    place = regions[0] if len(regions) == 1 else WHOLE_SURVEY
    eggs = eggs_at_age(days, regions)
    if settings.mortality_fit == "log_linear":
        _log_zeros_of_log_linear_fit(days, settings, warning_log, place)
    if settings.mortality_fit == "half_day":
        _log_limits_of_half_day_fit(_half_day_means(eggs, ages_h), warning_log, place)

    try:
        curve = fit_curve(eggs, ages_h, settings, egg_temperature_c(days) if settings.z_by_temperature else None)
    except FitError as error:
        could_share_z = place != WHOLE_SURVEY and settings.regional_z != "shared"
        warning_log.warn(_failure_message(error, days, could_share_z), place)
        return None

    if curve.z_per_day < 0:
        warning_log.warn(NEGATIVE_Z(z_per_day=curve.z_per_day, setting=setting_name("z_source")), place)
    elif curve.z_per_day > STEEP_Z_PER_DAY and not is_z_fixed(settings):
        warning_log.warn(STEEP_Z(z_per_day=curve.z_per_day), place)
    return curve


def _failure_message(error: FitError, days: pd.DataFrame, could_share_z: bool) -> Message:
    """Say why the fit failed, which eggs it had, and what the user can do."""
    days_with_eggs = days[days.eggs_per_m2 > 0]
    tow_count = days_with_eggs.tow.nunique()
    youngest_h = days_with_eggs.age_h.min()
    oldest_h = days_with_eggs.age_h.max()
    if round(youngest_h) == round(oldest_h):
        eggs = EGGS_OF_ONE_AGE(count=tow_count, age_h=youngest_h)
    else:
        eggs = EGGS_OF_SEVERAL_AGES(count=tow_count, youngest_h=youngest_h, oldest_h=oldest_h)
    advice = sentences(WIDEN_AGES(), SHARE_Z() if could_share_z else None, STATE_Z(setting=setting_name("z_source")))
    return FIT_FAILED(cause=as_message(error), eggs=eggs, advice=advice)


def _log_zeros_of_log_linear_fit(days: pd.DataFrame, settings: Settings, warning_log: WarningLog, place: str) -> None:
    empty_days = egg_day_identifiers(days[days.eggs_per_m2 == 0])
    if not empty_days:
        return
    warning_log.exclude(RecordKind.EGG_DAY, empty_days, LOG_LINEAR_FIT, NO_LOGARITHM())
    warning = ZEROS_SCALED if settings.log_linear_zeros == "scale" else ZEROS_DROPPED
    warning_log.warn(warning(count=len(empty_days), total=len(days)), place)


def _log_limits_of_half_day_fit(means: EggsAtAge, warning_log: WarningLog, place: str) -> None:
    # These are identifiers, which results store untranslated.
    empty_half_days = [f"around {24 * age_days:.0f} h" for age_days in means.age_days[means.eggs_per_m2 == 0]]
    warning_log.exclude(RecordKind.HALF_DAY, empty_half_days, MORTALITY_CURVE, NO_LOGARITHM())
    warning_log.warn(HALF_DAY_VARIANCE(), place)


def _half_day_means(eggs: EggsAtAge, ages_h: AgeLimits) -> EggsAtAge:
    return half_day_means(eggs, youngest_days=ages_h.youngest_h / 24, oldest_days=ages_h.oldest_h / 24)
