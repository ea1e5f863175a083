"""Egg production of a species that spawns at one time of day: the mortality curve's intercept."""

from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog, counted
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, fit_by_tow
from estimation.methods.daily.eggs.densities import Counts, mapped_eggs_per_m2
from estimation.methods.daily.eggs.egg_days import day_names, eggs_at_age, observations, youngest_h
from estimation.methods.daily.eggs.mortality import (
    EggsAtAge,
    MortalityCurve,
    fit_half_days,
    fit_least_squares,
    fit_log_linear,
    half_day_means,
)
from estimation.methods.daily.eggs.production import M2_PER_KM2, NOTHING, Production, RegionEggs
from estimation.methods.daily.eggs.stated_z import is_z_fixed, stated_z
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.regression import FitError
from surveys.domain.cruise import CruiseTables

STEEP_Z_PER_DAY = 1.5


def production_from_mortality(
    cruise: CruiseTables, stations: Stations, counts: Counts, settings: Settings, warning_log: WarningLog
) -> Production:
    tows = stations.tows
    days, by_stage = observations(cruise, tows, counts, settings, warning_log)
    youngest = 0 if days is by_stage else youngest_h(cruise.species, settings)
    ages_h = (youngest, settings.max_age_h or float(np.max(days.age_h.to_numpy(), initial=youngest)) + 1e-3)
    regions = {}
    for name, here in tows.groupby("region", sort=False):
        ground, seen = here[here.stratum == 1], days[days.region == name]
        region = regions[name] = RegionEggs(float(ground.station_area_km2.sum()), seen.tow.nunique())
        if not counts.has_eggs[ground.index].any() and counts.is_counted[here.index].any():
            warning_log.warn_text(
                "no_eggs", "No tow of stratum 1 has an egg, so production and biomass are zero.", name
            )
            regions[name] = replace(region, p0_per_m2=NOTHING, eggs_per_day=NOTHING)
        elif not seen.eggs_per_m2.any():
            warning_log.warn_text(
                "no_eggs_in_age_limits",
                f"No usable tow has an egg aged {ages_h[0]:.3g}–{ages_h[1]:.3g} h, "
                "so no mortality curve can be fitted.",
                name,
            )

    with_eggs = list(days.region[days.eggs_per_m2 > 0].unique())
    together = with_eggs and (settings.regional_z == "shared" or is_z_fixed(settings))
    for names in [with_eggs] if together else [[name] for name in with_eggs]:
        curve = _fit_curve(days[days.region.isin(names)], names, ages_h, settings, warning_log)
        for group, name in enumerate(names if curve else ()):
            assert curve
            p0 = curve.p0(group)
            total = stratified_production(p0, regions[name].area_km2, tows[tows.region == name], settings)
            regions[name] = replace(
                regions[name], p0_per_m2=p0, eggs_per_day=total, curve=curve, group=group, z=curve.z
            )

    return Production(regions, mapped_eggs_per_m2(cruise, counts), days, by_stage, ages_h)


def stratified_production(p0_per_m2: Estimate, ground_km2: float, tows: pd.DataFrame, settings: Settings) -> Estimate:
    """P₀ times the area of stratum 1. The factor 1 + 1/n pays for drawing the strata after the survey."""
    total = p0_per_m2.times(ground_km2 * M2_PER_KM2)
    factor = 1 + 1 / len(tows)
    if settings.production_variance == "printed":
        factor *= tows.station_area_km2.sum() / ground_km2
    return replace(total, variance=total.variance * factor)


def _fit_curve(
    days: pd.DataFrame, regions: list[str], ages_h: tuple[float, float], settings: Settings, warning_log: WarningLog
) -> MortalityCurve | None:
    place = regions[0] if len(regions) == 1 else WHOLE_SURVEY
    try:
        eggs = eggs_at_age(days, regions)
        _report_shortcuts(days, eggs, ages_h, settings, warning_log, place)
        curve = fit_curve(eggs, ages_h, settings)
    except FitError as error:
        positive = days[days.eggs_per_m2 > 0]
        ages = "–".join(dict.fromkeys(f"{age_h:.0f}" for age_h in (positive.age_h.min(), positive.age_h.max())))
        sharing = "" if place == WHOLE_SURVEY or settings.regional_z == "shared" else ", or share Z between regions"
        warning_log.warn_text(
            "mortality_fit_failed",
            f"The mortality fit failed: {error}. Its eggs come from {counted(positive.tow.nunique(), 'tow')}, "
            f"aged {ages} h. It needs eggs over a wider span of ages: check the times, stages and age limits{sharing}. "
            "A stated Z (z_source) needs no such span.",
            place,
        )
        return None
    if curve.z_per_day < 0:
        warning_log.warn_text(
            "negative_z",
            f"Egg mortality Z is negative ({curve.z_per_day:.3g} per day): old eggs outnumber young ones, which "
            "cannot be true of the sea. P₀ and biomass are then probably too low. Check times, time zone and staging; "
            "if they are right, draw Z toward a stated value or earlier surveys (z_source).",
            place,
        )
    elif curve.z_per_day > STEEP_Z_PER_DAY and not is_z_fixed(settings):
        warning_log.warn_text(
            "steep_z",
            f"Egg mortality Z is {curve.z_per_day:.3g} per day. So steep a curve usually follows a few rich tows "
            "of young eggs, and P₀ and biomass may be far too high. Look at the mortality curve.",
            place,
        )
    return curve


def fit_curve(eggs: EggsAtAge, ages_h: tuple[float, float], settings: Settings) -> MortalityCurve:
    fit = settings.mortality_fit
    if fit == "log_linear":
        return fit_log_linear(eggs, settings.log_linear_zeros == "scale")
    if fit == "half_day":
        return fit_half_days(half_day_means(eggs, ages_h[0] / 24, ages_h[1] / 24))
    if fit == "nonlinear" and settings.z_source == "fitted":
        return fit_least_squares(eggs)
    corrected = fit == "count" and settings.p0_correction
    return fit_by_tow(eggs, VARIANCE_POWERS[fit], stated_z(settings), is_z_fixed(settings), corrected)


def _report_shortcuts(
    days: pd.DataFrame,
    eggs: EggsAtAge,
    ages_h: tuple[float, float],
    settings: Settings,
    warning_log: WarningLog,
    place: str,
) -> None:
    if settings.mortality_fit == "log_linear" and (zeros := day_names(days[days.eggs_per_m2 == 0])):
        warning_log.leave_out("egg day", zeros, "the log-linear line", "It has no eggs, and so no logarithm.")
        scaled = settings.log_linear_zeros == "scale"
        outcome = "P₀ was scaled by the share of days with eggs" if scaled else "Dropping them overstates P₀"
        message = f"The log-linear fit cannot use {len(zeros):,} of {len(days):,} egg days, which have no eggs."
        warning_log.warn_text("zeros_in_log_fit", f"{message} {outcome}; least squares uses them all.", place)
    if settings.mortality_fit == "half_day":
        means = half_day_means(eggs, ages_h[0] / 24, ages_h[1] / 24)
        empty = [f"around {24 * age_days:.0f} h" for age_days in means.age_days[means.eggs_per_m2 == 0]]
        warning_log.leave_out("half day", empty, "the mortality curve", "It has no eggs, and so no logarithm.")
        warning_log.warn_text(
            "half_day_variance",
            "The half-day fit's standard errors rest on a handful of means and are not realistic "
            "(Picquelle and Stauffer 1985).",
            place,
        )
