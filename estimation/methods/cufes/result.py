"""A CUFES survey from its track to its biomass, giving whatever its data allow."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ConfigDict

from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import MethodResult
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import WHOLE_SURVEY, EstimateError, WarningLog, counted, listed
from estimation.methods.cufes import comparisons, production, variogram
from estimation.methods.cufes.age_groups import AgeGroups, age_groups, transects_of_tows
from estimation.methods.cufes.production import Transects
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.track import Track, track_of
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.analysis import adults_of, region_biomass
from estimation.methods.daily.eggs.densities import Counts, tow_counts
from estimation.methods.daily.eggs.production import M2_PER_KM2, NOTHING, RegionEggs
from estimation.methods.daily.parameters import ADULT_PARAMETERS, BIOMASS, P0, D, P, Z
from estimation.methods.daily.plot_data import CURVE_POINTS, columns_of, rings_of
from estimation.methods.daily.result import MAX_FAILED, Result
from estimation.methods.daily.settings import Settings
from estimation.methods.geometry.lines import along_and_across
from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray, limits, quantity, skewed_quantity
from estimation.methods.statistics.regression import FitError
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.positions import unwrapped

P0_HIGH, P0_LOW, Q = "p0_high_per_m2", "p0_low_per_m2", "q"
FITS = ("unweighted", "weighted")
NO_PRODUCTION = "There is no egg production or biomass."
# A bias below this share of the standard error is negligible, by the paper's rule.
NEGLIGIBLE_BIAS = 0.25
MIN_TRANSECTS, MIN_SAMPLES = 5, 30
Estimates = dict[str, Estimate]


class CufesResult(MethodResult):
    model_config = ConfigDict(extra="allow")  # TEMPORARY: declare every field

    settings: CufesSettings
    total: Any  # TEMPORARY: declare it

    @property
    def random_seed(self) -> int | None:
        return self.settings.seed


def analyse_cufes(inputs: MethodInput[CufesSettings]) -> CufesResult:
    cruises, land_within, on_progress = inputs.cruises, inputs.land_within, inputs.on_progress
    settings, daily, warning_log = inputs.settings, inputs.settings.daily_settings(), WarningLog()
    cruise = records_in_use(cruises[0], warning_log)
    track = track_of(cruise, settings, land_within, warning_log)
    transects, areas_km2 = production.transects_of(track, settings.weighting), _areas_km2(track, settings, warning_log)
    counts = tow_counts(cruise, daily, warning_log)
    line = transects_of_tows(cruise.tows, track, warning_log) if len(cruise.tows) else np.empty(0, np.intp)
    pairs = comparisons.paired_samples(cruise.tows, track) if len(cruise.tows) else pd.Series(dtype=int)

    on_progress(0.3, "Fitting the mortality curve")
    q, groups = _ratio(transects, track, warning_log), _groups(cruise, line, track, settings, daily, warning_log)
    fits, estimates = _fits(groups, transects, q, areas_km2, settings, warning_log) if groups else ({}, {})
    estimates = ({Q: q} if q else {}) | estimates
    if P0 in estimates and areas_km2 is not None:
        estimates[P] = estimates[P0].times(float(areas_km2.sum()) * M2_PER_KM2)
    estimates |= _adults_and_biomass(cruise, estimates.get(P), daily, warning_log)
    shown = {key: skewed_quantity(estimates.get(key)) for key in (P0, P0_HIGH, P0_LOW, Q, *ADULT_PARAMETERS, D)}
    on_progress(0.6, "Working out the variograms")
    numbers_found = {
        "cruise": cruise.code,
        "total": {key: skewed_quantity(estimates.get(key)) for key in (BIOMASS, P)},
        **shown,
        Z: skewed_quantity(estimates.get(Z), -np.inf),
        "given": list(given_parameters(daily)),
        "threshold_per_min": track.threshold_per_min,
        "samples": len(cruise.cufes),
        "strata": _strata(track, areas_km2, line),
        "transects": _transects(track, transects, line),
        "age_groups": _points(groups, transects) if groups else [],
        "fits": fits,
        "catch_ratio": comparisons.catch_ratio(cruise, counts, track, pairs, warning_log),
        "ship_against_laboratory": comparisons.ship_against_laboratory(track, areas_km2, warning_log),
        "stage_selectivity": comparisons.stage_selectivity(cruise, counts, track, pairs, warning_log),
        "variogram": _variogram(track, settings, warning_log),
        "evidence": {"map": track_chart(track, cruise.tows)},
    }
    return CufesResult.model_validate({**numbers_found, "settings": settings, **common_fields(inputs, warning_log)})


def _areas_km2(track: Track, settings: CufesSettings, warning_log: WarningLog) -> FloatArray | None:
    """Of the low and the high stratum."""
    computed_km2 = track.by_transect(track.samples.area_km2).sum(axis=1)
    if settings.high_area_km2 is not None:
        given_km2 = np.array([settings.low_area_km2, settings.high_area_km2], float)
        if computed_km2.any() and not 1 / 3 < given_km2.sum() / computed_km2.sum() < 3:
            sums = f"{given_km2.sum():,.0f} km², but the track covers {computed_km2.sum():,.0f} km²"
            warning_log.warn_text("areas_differ", f"The given areas come to {sums}. Check that they are in km².")
        return given_km2
    if not computed_km2.any():
        remedy = "Name each sample's transect, or give both areas in the settings."
        warning_log.lack("Two transects side by side", f"The strata have no areas. {NO_PRODUCTION}", remedy)
    return computed_km2 if computed_km2.any() else None


def _ratio(transects: Transects, track: Track, warning_log: WarningLog) -> Estimate | None:
    has_low, has_high = np.isfinite(transects.eggs_per_min)
    if has_high.any() and not has_low.any():
        warning_log.warn_text(
            "no_low_stratum", "Every sample is in the high-density stratum, so eggs lie beyond the survey."
        )
        return NOTHING
    if not (q := production.density_ratio(transects)):
        remedy = f"It needs samples above and below {track.threshold_per_min:g} eggs/min, each on 2 transects."
        warning_log.lack("Transects in both strata", f"There is no q. {NO_PRODUCTION}", remedy)
    elif transects.by_own_ratios:
        unused = np.array(track.transects)[np.isnan(transects.ratios)]
        warning_log.leave_out("transect", unused.tolist(), "q", "It lies in one stratum only.")
    return q


def _groups(
    cruise: CruiseTables,
    line: IntArray,
    track: Track,
    settings: CufesSettings,
    daily: Settings,
    warning_log: WarningLog,
) -> AgeGroups | None:
    what, high = "Staged net tows in the high-density stratum", cruise.tows[line >= 0].reset_index(drop=True)
    if not cruise.species.has_daily_peak:
        remedy = f"The profile of {cruise.species.name} needs a spawning hour and the mean age of each stage."
        warning_log.lack("Ages of the eggs", NO_PRODUCTION, remedy)
        return None
    cruise = replace(cruise, tows=high)
    counts: Counts = tow_counts(cruise, daily, WarningLog())
    if not counts.has_eggs.any():
        warning_log.lack(what, NO_PRODUCTION, "Enter or import the tows made on the transects, and stage their eggs.")
        return None
    try:
        return age_groups(cruise, counts, line[line >= 0], len(track.transects), settings, daily, warning_log)
    except EstimateError as error:
        warning_log.lack(what, NO_PRODUCTION, str(error))
        return None


def _fits(
    groups: AgeGroups,
    transects: Transects,
    q: Estimate | None,
    areas_km2: FloatArray | None,
    settings: CufesSettings,
    warning_log: WarningLog,
) -> tuple[Result, Estimates]:
    """Both fits as the result gives them, and the estimates of the chosen one."""
    weights, towed = transects.weights[1], np.isfinite(groups.per_m2).any(axis=1)
    points = production.curve_points(groups, weights, np.ones((1, len(weights))))[:, 0]
    lonely = [name for name, mean in zip(groups.names, points[1], strict=True) if np.isnan(mean)]
    warning_log.leave_out("age group", lonely, "the mortality curve", "It was seen on one transect only.")
    in_q = np.isfinite(transects.ratios) if transects.by_own_ratios else transects.weights.any(axis=0)
    times = production.resampled(np.asarray(towed | in_q), settings.replicates, settings.seed)
    drawn_points = production.curve_points(groups, weights, times)
    drawn_q = np.zeros(len(times)) if q is NOTHING else production.replicate_ratios(transects, times)
    fits, chosen = {}, {}
    for name in FITS:
        try:
            curve = production.fit_points(points, name == "weighted")
        except FitError as error:
            remedy = f"The fit failed: {error}. Stage more tows, or add yolk-sac larvae."
            outcome = NO_PRODUCTION if name == settings.fit else "It is not the fit in use."
            warning_log.lack(f"Data for the {name} fit", outcome, remedy)
            continue
        p0_high, z = production.replicate_fits(drawn_points, name == "weighted")
        estimates, draws = {P0_HIGH: curve.p0(), Z: curve.z}, {P0_HIGH: p0_high, Z: z}
        if q:
            estimates |= {Q: q, P0_LOW: production.goodman(curve.p0(), q, 1)}
            draws |= {Q: drawn_q, P0_LOW: p0_high * drawn_q}
        if q and areas_km2 is not None:
            low_share = float(areas_km2[0] / areas_km2.sum())
            estimates[P0] = production.goodman(curve.p0(), q, low_share)
            draws[P0] = p0_high * (1 - low_share + low_share * drawn_q)
        age_days = np.linspace(0, np.nanmax(points[0]) * 1.05, CURVE_POINTS)
        summary = {key: _bootstrapped(estimate, draws[key]) for key, estimate in estimates.items()}
        fits[name] = {
            **{key: quantity(value, limits(value, False, -np.inf)) for key, value in estimates.items()},
            "bootstrap": summary,
            "failed": int(np.isnan(list(draws.values())).any(axis=0).sum()),
            "curve": {"age_days": age_days.tolist(), "per_m2": curve.at(age_days)[0].tolist()},
        }
        if name == settings.fit:
            _warn_of_fit(fits[name], int(towed.sum()), settings, warning_log)
            degrees_of_freedom = production.transect_freedom(groups, weights, name == "weighted")
            for key, estimate in estimates.items():
                drawn = summary[key] if settings.variance == "bootstrap" else None
                chosen[key] = Estimate(
                    estimate.value, drawn["se"] ** 2 if drawn else estimate.variance, degrees_of_freedom
                )
    return fits, chosen


def _bootstrapped(estimate: Estimate, draws: FloatArray) -> dict[str, float] | None:
    if len(draws := draws[np.isfinite(draws)]) < 2:
        return None
    bias = float(draws.mean()) - estimate.value
    return {
        "mean": float(draws.mean()),
        "se": float(draws.std(ddof=1)),
        "bias": bias,
        "corrected": estimate.value - bias,
    }


def _warn_of_fit(fit: Result, transects: int, settings: CufesSettings, warning_log: WarningLog) -> None:
    if fit[Z]["estimate"] < 0:
        message = "Egg mortality came out negative, so P₀ is probably too low. Yolk-sac larvae would steady the curve."
        warning_log.warn_text("negative_z", message)
    if transects < MIN_TRANSECTS:
        warning_log.warn_text(
            "few_transects", f"Only {counted(transects, 'transect')} have tows, so the errors are unreliable."
        )
    if fit["failed"] > MAX_FAILED * settings.replicates:
        failed = f"{fit['failed']:,} of {settings.replicates:,} bootstrap replicates gave no estimate"
        warning_log.warn_text("bootstrap_failures", f"{failed}. The errors come from the rest, and are too small.")
    if (drawn := fit["bootstrap"].get(P0)) and abs(drawn["bias"]) > NEGLIGIBLE_BIAS * drawn["se"]:
        bias = f"{drawn['bias'] / fit[P0]['estimate']:+.0%}, over a quarter of its standard error"
        warning_log.warn_text(
            "bootstrap_bias", f"The bootstrap puts the bias of P₀ at {bias}. P₀ is not corrected for it."
        )


def _adults_and_biomass(
    cruise: CruiseTables, eggs: Estimate | None, daily: Settings, warning_log: WarningLog
) -> Estimates:
    pooled = pd.Series(WHOLE_SURVEY, cruise.trawls.index)
    adults = adults_of(cruise, pooled, [WHOLE_SURVEY], daily, warning_log)[1][WHOLE_SURVEY]
    warning_log.warnings = [warning for warning in warning_log.warnings if warning["code"] != "no_adults"]
    estimates = {key: estimate for key in (*ADULT_PARAMETERS, D) if (estimate := adults.estimate(key))}
    if D not in estimates:
        remedy = "Enter the cruise's fish, or give it or take it from another cruise in the settings."
        warning_log.lack("Daily specific fecundity", "There is no biomass.", remedy)
    biomass = region_biomass(RegionEggs(0, 0, eggs_per_day=eggs), adults)
    return estimates | ({BIOMASS: biomass.estimate} if biomass else {})


def _strata(track: Track, areas_km2: FloatArray | None, line: IntArray) -> list[Result]:
    samples = track.samples
    number, minutes, eggs, positive = (
        track.by_transect(values).sum(axis=1)
        for values in (pd.Series(1.0, samples.index), samples.minutes, samples.eggs, (samples.eggs > 0).astype(float))
    )
    return [
        {
            "name": name,
            "area_km2": None if areas_km2 is None else float(areas_km2[n]),
            "samples": int(number[n]),
            "positive_samples": int(positive[n]),
            "minutes": float(minutes[n]),
            "eggs_per_min": float(eggs[n] / minutes[n]) if minutes[n] else None,
            "tows": int((line >= 0).sum()) * n,
        }
        for n, name in ((1, "high"), (0, "low"))
    ]


def _transects(track: Track, transects: Transects, line: IntArray) -> list[Result]:
    table = pd.DataFrame(
        {
            "transect": track.transects,
            "samples": track.samples.line.value_counts().reindex(range(len(track.transects))),
            "minutes": track.by_transect(track.samples.minutes).sum(axis=0),
            "high_per_min": transects.eggs_per_min[1],
            "low_per_min": transects.eggs_per_min[0],
            "tows": np.bincount(line[line >= 0], minlength=len(track.transects)),
            "to_next_km": np.append(track.gaps_km, np.nan)[: len(track.transects)],
        }
    )
    return rows_of(table)


def _points(groups: AgeGroups, transects: Transects) -> list[Result]:
    age, mean, variance = production.curve_points(groups, transects.weights[1], np.ones((1, len(groups.per_m2))))[:, 0]
    table = {"group": groups.names, "age_days": age, "per_m2": mean, "se_per_m2": np.sqrt(variance)}
    table |= {"transects": np.isfinite(groups.per_m2).sum(axis=0), "tows": groups.tows}
    return rows_of(pd.DataFrame(table).dropna())


def _variogram(track: Track, settings: CufesSettings, warning_log: WarningLog) -> Result | None:
    on_line = (track.samples.line >= 0).to_numpy()
    xy_km, samples = track.middle_km[on_line], track.samples[on_line]
    if len(samples) < MIN_SAMPLES or not samples.eggs.any():
        remedy = f"It needs {MIN_SAMPLES} samples on transects, some with eggs."
        warning_log.lack("Enough samples for a variogram", "There is no patch size.", remedy)
        return None
    along_km = pd.Series(along_and_across(xy_km, track.direction)[0]).sort_values()
    by_line = along_km.groupby(samples.line.to_numpy()[along_km.index])
    lag_km = settings.lag_km or max(float(np.nan_to_num(by_line.diff().median())), 0.1)
    longest_km = settings.longest_lag_km or max(float((by_line.max() - by_line.min()).median()) / 2, 6 * lag_km)
    log_density = np.log1p(samples.eggs_per_min.to_numpy())
    residuals = log_density - variogram.loess(xy_km, log_density, settings.loess_span)
    found = variogram.directional_variograms(xy_km, residuals, track.direction, lag_km, longest_km)
    model, lags_km = variogram.fit_spherical(*found[0]), found[0][0]
    state = "none" if not model else "flat" if model.range_km <= lags_km[0] or not model.sill else "fitted"
    if not model:
        remedy = f"It needs {variogram.MIN_LAGS} distance classes of {variogram.MIN_PAIRS} pairs along them."
        warning_log.lack("Longer transects", "There is no patch size.", remedy)
    elif state == "fitted":
        state = "rising" if model.range_km >= lags_km[-1] else state
        _warn_of_spacing(track, model.range_km, state == "rising", warning_log)
    return {
        "lag_km": lag_km,
        "bearing_deg": float((90 - np.degrees(track.direction)) % 180),
        "directions": [
            {"degrees": degrees, **dict(zip(("lag_km", "semivariance", "pairs"), rows.tolist(), strict=True))}
            for degrees, rows in zip(variogram.DIRECTIONS_DEG, found, strict=True)
        ],
        "state": state,
        "spherical": asdict(model) if model else None,
    }


def _warn_of_spacing(track: Track, range_km: float, is_least: bool, warning_log: WarningLog) -> None:
    close = [f"{track.transects[n]} and {track.transects[n + 1]}" for n in np.flatnonzero(track.gaps_km < range_km)]
    if close:
        warning_log.warn_text(
            "transects_too_close",
            f"Patches are {'at least ' * is_least}{range_km:.3g} km across, but transects {listed(close)} lie closer, "
            f"down to {track.gaps_km.min():.3g} km. They are not independent, so the errors may be too small.",
        )


def track_chart(track: Track, tows: pd.DataFrame) -> Result:
    longitude, latitude = track.map.to_degrees(track.middle_km).round(4).T
    samples = track.samples.assign(longitude=longitude, latitude=latitude)
    samples["transect"] = np.array([*track.transects, None], object)[samples.line]
    names = ["sample", "transect", "latitude", "longitude", "minutes", "eggs_per_min", "is_high", "area_km2"]
    tows = tows.assign(longitude=unwrapped(tows.longitude, track.map.centre_longitude))
    return {
        "samples": columns_of(samples[names]),
        "tows": columns_of(tows[["tow", "latitude", "longitude"]]),
        "outlines": {name: rings_of(track.outline(name == "high")) for name in ("low", "high")},
    }
