"""The points of the fitted curves that the figures show: mortality, P₀ against Z, and batch fecundity."""

import numpy as np
import pandas as pd

from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.residuals import fitted_days
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, Refits
from estimation.methods.daily.eggs.egg_days import eggs_at_age
from estimation.methods.daily.eggs.mortality import half_day_means
from estimation.methods.daily.eggs.production import Production
from estimation.methods.daily.eggs.round_the_clock import rates_at
from estimation.methods.daily.plot_data.models import (
    EggDays,
    FecundityPlot,
    FittedCurve,
    HalfDayMeans,
    HydratedFemales,
    MortalityPlot,
    P0ByZ,
    P0Method,
    TowProductions,
    UsedZ,
)
from estimation.methods.statistics.estimates import Z_95, Estimate, FloatArray

CURVE_POINTS = 41
# The plot of P₀ against Z spans 0 to 1 per day, and at least this many standard errors each side of the Z used.
Z_SPAN_IN_SE = 2.5
# A vaguer Z would stretch that plot until nothing could be read from it.
MAX_PLOTTED_Z_SE_PER_DAY = 1.0


def egg_observations(analysis: Analysis) -> EggDays | TowProductions:
    """Return the observations that egg production was estimated from, with the fitted value of each if it has one."""
    observations = analysis.production.observations
    if not analysis.cruise.species.has_daily_peak:
        return TowProductions.from_frame(observations)
    return EggDays.from_frame(observations.assign(fitted_per_m2=fitted_days(analysis).fitted))


def mortality_plots(production: Production) -> list[MortalityPlot]:
    """Return the mortality curve of each region that has one, with its mean densities by half day."""
    youngest_h, oldest_h = production.ages_h
    age_h = np.linspace(0, oldest_h, CURVE_POINTS)
    plots = []
    for name, region in production.regions.items():
        if region.curve is None:
            continue
        eggs_per_m2, se = region.curve.at(age_h / 24, region.group)
        means = half_day_means(eggs_at_age(production.observations, [name]), youngest_h / 24, oldest_h / 24)
        plot = MortalityPlot(
            region=name,
            curve=curve_with_band(age_h, eggs_per_m2, se),
            means=HalfDayMeans(age_h=(24 * means.age_days).tolist(), eggs_per_m2=means.eggs_per_m2.tolist()),
        )
        plots.append(plot)
    return plots


def p0_by_z(analysis: Analysis) -> P0ByZ:
    """Return what P₀ would be if Z were fixed at each value, averaged by area over the regions that have eggs."""
    production = analysis.production
    p0_per_m2 = {}
    for name, region in production.regions.items():
        if region.p0_per_m2 and region.p0_per_m2.value:
            p0_per_m2[name] = region.p0_per_m2.value
    names = list(p0_per_m2)
    regions = [production.regions[name] for name in names]
    areas_km2 = np.array([region.area_km2 for region in regions])
    area_shares = areas_km2 / areas_km2.sum()

    regional_z = [region.z for region in regions if region.z]
    largest_se = max((z.se for z in regional_z), default=0)
    used = UsedZ(
        z_per_day=float(area_shares @ [z.value for z in regional_z]) if regional_z else 0.0,
        z_se_per_day=min(largest_se, MAX_PLOTTED_Z_SE_PER_DAY),
        p0_per_m2=float(area_shares @ list(p0_per_m2.values())),
    )
    reach = Z_SPAN_IN_SE * used.z_se_per_day
    z_per_day = np.linspace(min(used.z_per_day - reach, 0), max(used.z_per_day + reach, 1), CURVE_POINTS)

    lines: dict[P0Method, list[float]]
    if production.by_stage is None:
        stated_z = regional_z[0] if regional_z else None
        lines = {"first_stage": _p0_from_first_stage(production, names, area_shares, stated_z, z_per_day)}
    else:
        lines = _p0_from_refits(analysis, names, area_shares, used.z_per_day, z_per_day)
    return P0ByZ(z_per_day=z_per_day.tolist(), lines=lines, used=used)


def _p0_from_first_stage(
    production: Production, names: list[str], area_shares: FloatArray, stated_z: Estimate | None, z_per_day: FloatArray
) -> list[float]:
    tows = production.observations[production.observations.region.isin(names)]
    share_of_region = tows.station_area_km2 / tows.groupby("region").station_area_km2.transform("sum")
    weights = share_of_region * tows.region.map(dict(zip(names, area_shares, strict=True)))
    return (rates_at(tows, stated_z, z_per_day) @ weights.to_numpy()).tolist()


def _p0_from_refits(
    analysis: Analysis, names: list[str], area_shares: FloatArray, used_z_per_day: float, z_per_day: FloatArray
) -> dict[P0Method, list[float]]:
    """Return P₀ by stage densities, and by the run's own fit unless that is a shortcut which cannot take a Z."""
    production = analysis.production
    assert production.by_stage is not None
    observations_by_fit: dict[P0Method, pd.DataFrame] = {}
    own_fit = analysis.settings.mortality_fit
    if own_fit == "count" or own_fit == "nonlinear":
        observations_by_fit[own_fit] = production.observations
    observations_by_fit["stage_density"] = production.by_stage
    lines: dict[P0Method, list[float]] = {}
    for fit, observations in observations_by_fit.items():
        refits = Refits(eggs_at_age(observations, names), VARIANCE_POWERS[fit], used_z_per_day)
        lines[fit] = (refits.p0_per_m2(refits.with_all_tows, z_per_day) @ area_shares).tolist()
    return lines


def fecundity_plot(adults: Adults | None) -> FecundityPlot | None:
    """Return the batch fecundity regression with the females that it was fitted to, or None if there is none."""
    if adults is None or adults.fecundity is None:
        return None
    regression = adults.fecundity
    female_weights_g = adults.batches.ovary_free_g
    weight_g = np.linspace(female_weights_g.min(), female_weights_g.max(), CURVE_POINTS)
    batch_fecundity, gradient = regression.at(weight_g)
    variance = ((gradient @ regression.fit.covariance) * gradient).sum(axis=1)
    return FecundityPlot(
        form=regression.form,
        coefficients=regression.fit.coefficients.tolist(),
        females=HydratedFemales.from_frame(adults.batches),
        curve=curve_with_band(weight_g, batch_fecundity, np.sqrt(np.maximum(variance, 0))),
    )


def curve_with_band(x: FloatArray, y: FloatArray, se: FloatArray) -> FittedCurve:
    """Return a curve with its 95% band. The band goes below zero only where the curve does."""
    low = np.maximum(y - Z_95 * se, np.minimum(y, 0))
    high = y + Z_95 * se
    return FittedCurve(x=x.tolist(), y=y.tolist(), low=low.tolist(), high=high.tolist())
