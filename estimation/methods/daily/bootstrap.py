"""Tows and trawls drawn with replacement within their regions, and every fit made again.

Strata, station areas and each tow's ages belong to the survey's design or to the tow, and stay as they are. A value
from elsewhere is drawn from its own error. Replicates are rows of arrays, so that a thousand take one pass.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from estimation.methods.daily.adults.fecundity import fit_fecundity
from estimation.methods.daily.adults.fish import Adults, corrected_weights
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.trawl_values import Trawls, ratio, trawl_values
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, Refits
from estimation.methods.daily.eggs.daily_peak import fit_curve
from estimation.methods.daily.eggs.egg_days import eggs_at_age
from estimation.methods.daily.eggs.mortality import RUNAWAY_Z_PER_DAY, EggsAtAge, MortalityCurve
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.eggs.round_the_clock import rates_at
from estimation.methods.daily.eggs.stated_z import stated_z
from estimation.methods.daily.parameters import ADULT_PARAMETERS, BIOMASS, P0, D, F, P, R, S, W, Z
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import FitError, weighted_lines

# (region, or None for the total; parameter) -> a value for each replicate, NaN where it failed.
Replicates = dict[tuple[str | None, str], FloatArray]
TOTAL = None
# Replicates times records in one pass, which bounds the memory.
CELLS = 500_000


def replicates_of(analysis: Analysis) -> Replicates:
    settings, cruise = analysis.settings, analysis.cruise
    assert settings.bootstrap
    random = np.random.default_rng(settings.seed)
    most = max(CELLS // max(len(cruise.fish), len(cruise.tows)), 1)
    passes = [
        _one_pass(analysis, min(most, settings.bootstrap - done), random) for done in range(0, settings.bootstrap, most)
    ]
    return {key: np.concatenate([values[key] for values in passes]) for key in passes[0]}


def _one_pass(analysis: Analysis, count: int, random: np.random.Generator) -> Replicates:
    values = egg_replicates(analysis, count, random) | adult_replicates(analysis, count, random)
    regions = analysis.production.regions
    for name, eggs in regions.items():
        p0_per_m2 = values.setdefault((name, P0), np.full(count, 0.0 if eggs.p0_per_m2 else np.nan))
        production = values[name, P] = p0_per_m2 * eggs.area_km2 * M2_PER_KM2
        if (name, D) not in values:
            w, f, s, r = (values.get((name, key), np.full(count, np.nan)) for key in ADULT_PARAMETERS)
            values[name, D] = ratio(r * f * s, w)
        values[name, BIOMASS] = np.where(production == 0, 0, ratio(production, values[name, D]) / 1e6)
    return values | {(None, key): np.sum([values[name, key] for name in regions], axis=0) for key in (P, BIOMASS)}


def _times_drawn(groups: pd.Series | FloatArray, count: int, random: np.random.Generator, effort: float) -> FloatArray:
    """How often each unit (columns) is drawn in each replicate (rows), of a survey `effort` times the size."""
    group = pd.factorize(groups, use_na_sentinel=False)[0]
    if effort != 1:
        return random.multinomial(round(effort * len(group)), np.full(len(group), 1 / len(group)), count).astype(float)
    drawn = np.empty((count, len(group)), np.intp)
    for members in (np.flatnonzero(group == number) for number in np.unique(group)):
        drawn[:, members] = members[random.integers(len(members), size=(count, len(members)))]
    cells = drawn + len(group) * np.arange(count)[:, None]
    return np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)


def egg_replicates(analysis: Analysis, count: int, random: np.random.Generator, effort: float = 1) -> Replicates:
    production, stated = analysis.production, stated_z(analysis.settings)
    seen, values = production.observations, Replicates()

    def draw_z() -> FloatArray:
        return random.normal(stated.value, stated.se, count) if stated else np.zeros(count)

    if not analysis.cruise.species.has_daily_peak:
        z_per_day = draw_z()
        rates = rates_at(seen, stated, z_per_day)
        areas_km2 = _times_drawn(seen.region, count, random, effort) * seen.station_area_km2.to_numpy()
        for name in (name for name, eggs in production.regions.items() if eggs.p0_per_m2):
            here = areas_km2 * (seen.region == name).to_numpy()
            values |= {(name, P0): ratio((here * rates).sum(axis=1), here.sum(axis=1)), (name, Z): z_per_day}
    for curve, names in production.curves:
        eggs = eggs_at_age(seen, names)
        p0_per_m2, z_per_day = _refitted(analysis, curve, eggs, draw_z(), random, effort)
        for group, name in enumerate(names):
            values |= {(name, P0): p0_per_m2[:, group], (name, Z): z_per_day}
    return values


def _refitted(
    analysis: Analysis,
    curve: MortalityCurve,
    eggs: EggsAtAge,
    stated_z: FloatArray,
    random: np.random.Generator,
    effort: float,
) -> tuple[FloatArray, FloatArray]:
    settings, count = analysis.settings, len(stated_z)
    refits = Refits(eggs, VARIANCE_POWERS.get(settings.mortality_fit, 0), curve.z_per_day)
    times = _times_drawn(refits.group_of_tow.astype(float), count, random, effort)
    if settings.mortality_fit not in VARIANCE_POWERS:
        fits = np.full((count, len(curve.p0_per_m2) + 1), np.nan)
        for replicate, row in enumerate(times.astype(np.intp)):
            with suppress(FitError):
                fit = fit_curve(eggs.repeated(row), analysis.production.ages_h, settings)
                fits[replicate] = [*fit.p0_per_m2, fit.z_per_day]
        return fits[:, :-1], fits[:, -1]
    totals, share = refits.reweighted(times), curve.stated_share
    z_per_day = share * stated_z + ((1 - share) * refits.fitted_z(totals) if share < 1 else 0)
    converged = np.abs(z_per_day) < RUNAWAY_Z_PER_DAY
    p0_per_m2 = refits.p0_per_m2(totals, z_per_day) / np.array(curve.corrections or 1)
    return np.where(converged[:, None], p0_per_m2, np.nan), np.where(converged, z_per_day, np.nan)


def adult_replicates(analysis: Analysis, count: int, random: np.random.Generator, effort: float = 1) -> Replicates:
    adults, trawls, settings = analysis.adults, analysis.cruise.trawls, analysis.settings
    given = _given_replicates(settings, count, random)
    values: Replicates = {(name, key): draws for name in analysis.parameters for key, draws in given.items()}
    if adults is None:
        return values
    regions = analysis.stations.trawl_regions
    times = _times_drawn(regions, count, random, effort)
    fish_times = times[:, pd.Index(trawls.trawl).get_indexer(adults.fish.trawl)]
    weight_g, ovary_free_g, _ = corrected_weights(adults.fish, fish_times)
    batch = _batches(adults, ovary_free_g, fish_times[:, adults.batches.index])
    # Sums by trawl read a fish's replicates together, and would otherwise copy the arrays each time.
    weight_g, batch = np.asfortranarray(weight_g), None if batch is None else np.asfortranarray(batch)
    for name, parameters in analysis.parameters.items():
        here = (regions == name).to_numpy()
        by = Trawls(trawls[here], adults.fish)
        for key, (of_trawls, sizes) in trawl_values(by, weight_g, batch, settings, times[:, here]).items():
            if key in parameters.means:
                sizes = np.where(np.isfinite(of_trawls) & (sizes > 0), sizes, 0)
                values[name, key] = ratio((sizes * np.nan_to_num(of_trawls)).sum(axis=1), sizes.sum(axis=1))
    return values


def _batches(adults: Adults, ovary_free_g: FloatArray, times: FloatArray) -> FloatArray | None:
    """Each fish's batch, by the line through the hydrated females of the trawls drawn."""
    if adults.fecundity is None:
        return None
    weight_g, batch = adults.batches.ovary_free_g.to_numpy(), adults.batches.batch_fecundity.to_numpy()
    if adults.fecundity.form == "linear":
        intercept, slope = weighted_lines(weight_g, batch, times)
        return intercept + slope * ovary_free_g
    batches = np.full(ovary_free_g.shape, np.nan)
    for replicate, row in enumerate(times.astype(np.intp)):
        with suppress(FitError):
            line = fit_fecundity(adults.fecundity.form, weight_g.repeat(row), batch.repeat(row))
            batches[replicate] = line.at(ovary_free_g[replicate])[0]
    return batches


def _given_replicates(settings: Settings, count: int, random: np.random.Generator) -> dict[str, FloatArray]:
    """Lognormal, so that no draw is negative."""
    errors = dict(zip((W, F, S, R, D), random.normal(size=(5, count)), strict=True))
    correlation = settings.given_correlation or 0
    errors[F] = correlation * errors[W] + np.sqrt(1 - correlation**2) * errors[F]
    draws = {}
    for key, estimate in given_parameters(settings).items():
        variance = np.log1p(estimate.cv**2)
        draws[key] = estimate.value * np.exp(np.sqrt(variance) * errors[key] - variance / 2)
    return draws
