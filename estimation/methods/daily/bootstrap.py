"""The bootstrap: tows and trawls are drawn with replacement within their regions, and every fit is made again.

Strata, station areas and each tow's egg ages belong to the survey's design or to the tow, and stay as they are. A value
from elsewhere is drawn from its own error. Replicates are rows of arrays, so that a thousand take one pass.
"""

from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.random import Generator

from estimation.methods.daily.adults.fish import corrected_weights, predicted_batches
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.samples import TrawlSamples
from estimation.methods.daily.adults.trawl_values import TrawlValues, trawl_values
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, Refits
from estimation.methods.daily.eggs.daily_peak import fit_curve
from estimation.methods.daily.eggs.egg_days import eggs_at_age
from estimation.methods.daily.eggs.mortality import RUNAWAY_Z_PER_DAY, EggsAtAge, MortalityCurve
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.eggs.round_the_clock import rates_at
from estimation.methods.daily.eggs.stated_z import stated_z
from estimation.methods.daily.parameters import BIOMASS, P0, D, F, P, Parameter, R, S, W, Z
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray, ratio
from estimation.methods.statistics.regression import FitError

# For each region's name and parameter, the value in each replicate. It is NaN in a replicate that failed.
Replicates: TypeAlias = dict[tuple[str | None, Parameter], FloatArray]
# In place of a region's name, this stands for the sum over the regions.
TOTAL = None
# The limit of replicates times records in one pass, which bounds the memory.
MAX_CELLS_PER_PASS = 500_000


class _RefittedCurves(NamedTuple):
    # A row for each replicate, and a column for each region of the curve.
    p0_per_m2: FloatArray
    z_per_day: FloatArray


def replicates_of(analysis: Analysis) -> Replicates:
    """Return every parameter in each bootstrap replicate. The settings give the seed and the number of replicates."""
    count = analysis.settings.bootstrap
    assert count
    random = np.random.default_rng(analysis.settings.seed)
    record_count = max(len(analysis.cruise.fish), len(analysis.cruise.tows))
    pass_size = max(MAX_CELLS_PER_PASS // record_count, 1)
    passes = [_one_pass(analysis, min(pass_size, count - done), random) for done in range(0, count, pass_size)]
    return {key: np.concatenate([replicates[key] for replicates in passes]) for key in passes[0]}


def _one_pass(analysis: Analysis, count: int, random: Generator) -> Replicates:
    replicates = egg_replicates(analysis, count, random) | adult_replicates(analysis, count, random)
    replicates |= _joint_s_replicates(analysis, replicates, count, random)
    regions = analysis.production.regions
    unknown = np.full(count, np.nan)
    for name, eggs in regions.items():
        if (name, P0) not in replicates:
            # A region has no replicates if it has no eggs, or if it has no estimate.
            replicates[name, P0] = np.zeros(count) if eggs.p0_per_m2 else unknown
        if (name, D) not in replicates:
            adults = {parameter: replicates.get((name, parameter), unknown) for parameter in (W, F, S, R)}
            replicates[name, D] = ratio(adults[R] * adults[F] * adults[S], adults[W])
        eggs_per_day = replicates[name, P0] * eggs.area_km2 * M2_PER_KM2
        tonnes = ratio(eggs_per_day, replicates[name, D]) / GRAMS_PER_TONNE
        replicates[name, P] = eggs_per_day
        replicates[name, BIOMASS] = np.where(eggs_per_day == 0, 0, tonnes)
    for parameter in (P, BIOMASS):
        replicates[TOTAL, parameter] = np.sum([replicates[name, parameter] for name in regions], axis=0)
    return replicates


def _times_drawn(groups: pd.Series | FloatArray, count: int, random: Generator, effort: float) -> FloatArray:
    """Return how often each unit (a column) is drawn in each replicate (a row).

    Each group keeps its number of units. But a survey of another size, `effort` times this one, ignores the groups.
    """
    unit_count = len(groups)
    if effort != 1:
        equal_chances = np.full(unit_count, 1 / unit_count)
        return random.multinomial(round(effort * unit_count), equal_chances, count).astype(float)

    group_of_unit, _ = pd.factorize(groups, use_na_sentinel=False)
    drawn_units = np.empty((count, unit_count), np.intp)
    for group in np.unique(group_of_unit):
        members = np.flatnonzero(group_of_unit == group)
        drawn_units[:, members] = members[random.integers(len(members), size=(count, len(members)))]
    # With its own range of numbers for each replicate, one call counts the draws of all of them.
    cell_numbers = drawn_units + unit_count * np.arange(count)[:, None]
    return np.bincount(cell_numbers.ravel(), minlength=drawn_units.size).reshape(drawn_units.shape).astype(float)


def egg_replicates(analysis: Analysis, count: int, random: Generator, effort: float = 1) -> Replicates:
    """Return P₀ and Z of each region that has eggs, in `count` replicates with `effort` times as many tows."""
    if not analysis.cruise.species.has_daily_peak:
        return _first_stage_replicates(analysis, count, random, effort)
    replicates: Replicates = {}
    # Regions share the error of the other surveys.
    series_errors = random.normal(size=count if analysis.settings.z_source == "series" else 0)
    for curve, names in analysis.production.curves:
        eggs = eggs_at_age(analysis.production.observations, names)
        stated_z_per_day = _stated_z_draws(analysis.settings, count, random)
        if curve.series_z:
            stated_z_per_day = curve.series_z.value + curve.series_z.se * series_errors
        refitted = _refitted_curves(analysis, curve, eggs, stated_z_per_day, random, effort)
        for group, name in enumerate(names):
            replicates[name, P0] = refitted.p0_per_m2[:, group]
            replicates[name, Z] = refitted.z_per_day
    return replicates


def _stated_z_draws(settings: Settings, count: int, random: Generator) -> FloatArray:
    z = stated_z(settings)
    return random.normal(z.value, z.se, count) if z else np.zeros(count)


def _first_stage_replicates(analysis: Analysis, count: int, random: Generator, effort: float) -> Replicates:
    """Return the replicates of a species that spawns at all hours, whose P₀ is a mean of its tows' rates."""
    tows = analysis.production.observations
    z_per_day = _stated_z_draws(analysis.settings, count, random)
    rates = rates_at(tows, stated_z(analysis.settings), z_per_day)
    drawn_km2 = _times_drawn(tows.region, count, random, effort) * tows.station_area_km2.to_numpy()
    replicates: Replicates = {}
    for name, eggs in analysis.production.regions.items():
        if eggs.p0_per_m2:
            region_km2 = np.where((tows.region == name).to_numpy(), drawn_km2, 0)
            replicates[name, P0] = ratio((region_km2 * rates).sum(axis=1), region_km2.sum(axis=1))
            replicates[name, Z] = z_per_day
    return replicates


def _refitted_curves(
    analysis: Analysis,
    curve: MortalityCurve,
    eggs: EggsAtAge,
    stated_z_per_day: FloatArray,
    random: Generator,
    effort: float,
) -> _RefittedCurves:
    mortality_fit = analysis.settings.mortality_fit
    refits = Refits(eggs, VARIANCE_POWERS.get(mortality_fit, 0), curve.z_per_day)
    times_drawn = _times_drawn(refits.group_of_tow.astype(float), len(stated_z_per_day), random, effort)
    if mortality_fit not in VARIANCE_POWERS:
        return _refitted_one_by_one(analysis, curve, eggs, times_drawn)

    totals = refits.reweighted(times_drawn)
    z_per_day = curve.stated_z_weight * stated_z_per_day
    if curve.stated_z_weight < 1:
        z_per_day = z_per_day + (1 - curve.stated_z_weight) * refits.fitted_z(totals)
    has_converged = np.abs(z_per_day) < RUNAWAY_Z_PER_DAY
    p0_per_m2 = refits.p0_per_m2(totals, z_per_day) / np.array(curve.corrections or 1)
    return _RefittedCurves(
        p0_per_m2=np.where(has_converged[:, None], p0_per_m2, np.nan),
        z_per_day=np.where(has_converged, z_per_day, np.nan),
    )


def _refitted_one_by_one(
    analysis: Analysis, curve: MortalityCurve, eggs: EggsAtAge, times_drawn: FloatArray
) -> _RefittedCurves:
    """Refit the log-linear or half-day shortcut, which has no form that fits all replicates at once."""
    p0_per_m2 = np.full((len(times_drawn), len(curve.p0_per_m2)), np.nan)
    z_per_day = np.full(len(times_drawn), np.nan)
    for replicate, repeats in enumerate(times_drawn.astype(np.intp)):
        with suppress(FitError):
            fit = fit_curve(eggs.repeated(repeats), analysis.production.ages_h, analysis.settings)
            p0_per_m2[replicate] = fit.p0_per_m2
            z_per_day[replicate] = fit.z_per_day
    return _RefittedCurves(p0_per_m2, z_per_day)


def adult_replicates(analysis: Analysis, count: int, random: Generator, effort: float = 1) -> Replicates:
    """Return the adult parameters of each region, in `count` replicates with `effort` times as many trawls."""
    replicates: Replicates = {}
    for parameter, draws in _given_replicates(analysis.settings, count, random).items():
        for name in analysis.parameters:
            replicates[name, parameter] = draws
    adults = analysis.adults
    if adults is None:
        return replicates

    trawls = analysis.cruise.trawls
    trawl_regions = analysis.stations.trawl_regions
    trawl_times = _times_drawn(trawl_regions, count, random, effort)
    fish_times = trawl_times[:, pd.Index(trawls.trawl).get_indexer(adults.fish.trawl)]
    weights = corrected_weights(adults.fish, fish_times)
    batch = predicted_batches(adults, weights.ovary_free_g, fish_times)
    # Sums by trawl read a fish's replicates together, and would otherwise copy the arrays each time.
    weight_g = np.asfortranarray(weights.weight_g)
    if batch is not None:
        batch = np.asfortranarray(batch)

    for name, parameters in analysis.parameters.items():
        in_region = (trawl_regions == name).to_numpy()
        samples = TrawlSamples(trawls[in_region], adults.fish)
        by_trawl = trawl_values(samples, weight_g, batch, analysis.settings, trawl_times[:, in_region])
        for parameter in parameters.means:
            replicates[name, parameter] = _mean_of_each_replicate(by_trawl[parameter])
        if parameters.egg_weighting and parameters.egg_weighting.local:
            factors = parameters.egg_weighting.local.replicate_factors(by_trawl, parameters.means, random)
            for parameter, factor in factors.items():
                replicates[name, parameter] = replicates[name, parameter] * factor
    return replicates


def _joint_s_replicates(analysis: Analysis, own: Replicates, count: int, random: Generator) -> Replicates:
    """Return each S that is fitted jointly with other surveys. Regions share the error of those."""
    joint_s = {name: adults.joint_s for name, adults in analysis.parameters.items() if adults.joint_s}
    series_errors = random.normal(size=count if joint_s else 0)
    return {(name, S): joint.replicates(own[name, S], series_errors) for name, joint in joint_s.items()}


def _mean_of_each_replicate(by_trawl: TrawlValues) -> FloatArray:
    contributes = np.isfinite(by_trawl.values) & (by_trawl.sizes > 0)
    sizes = np.where(contributes, by_trawl.sizes, 0)
    return ratio((sizes * np.nan_to_num(by_trawl.values)).sum(axis=1), sizes.sum(axis=1))


def _given_replicates(settings: Settings, count: int, random: Generator) -> dict[Parameter, FloatArray]:
    """Draw each value from elsewhere from a lognormal distribution with its mean and CV, so that none is negative."""
    # All five are always drawn, so that the later draws do not depend on which are given.
    parameters = (W, F, S, R, D)
    normal_errors = dict(zip(parameters, random.normal(size=(len(parameters), count)), strict=True))
    correlation = settings.given_correlation or 0
    normal_errors[F] = correlation * normal_errors[W] + np.sqrt(1 - correlation**2) * normal_errors[F]
    draws = {}
    for parameter, estimate in given_parameters(settings).items():
        log_variance = np.log1p(estimate.cv**2)
        draws[parameter] = estimate.value * np.exp(np.sqrt(log_variance) * normal_errors[parameter] - log_variance / 2)
    return draws
