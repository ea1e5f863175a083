"""An analysis as plain data that JSON can hold: its numbers, their errors, and all that a reviewer is shown."""

import math
from dataclasses import asdict, replace
from itertools import combinations
from typing import Any

import numpy as np
from pydantic import ConfigDict, model_validator

from estimation.methods.common.exclusions import exclusions_of
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import MethodResult
from estimation.methods.common.survey import cruise_title
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily import plot_data
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.analysis import Analysis, analyse
from estimation.methods.daily.biomass import Biomass
from estimation.methods.daily.bootstrap import Replicates, replicates_of
from estimation.methods.daily.diagnostics import diagnose
from estimation.methods.daily.diagnostics.influence import tow_influence
from estimation.methods.daily.eggs.stated_z import is_z_fixed, stated_z
from estimation.methods.daily.parameters import ADULT_PARAMETERS, BIOMASS, P0, D, P, R, S, Z
from estimation.methods.daily.sensitivity import sensitivity_of
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Z_95, Estimate, Quantity, limits, quantity

Result = dict[str, Any]

_BOUNDS = {Z: (-math.inf, math.inf), S: (0, 1), R: (0, 1)}
MAX_FAILED, MIN_REPLICATES = 0.05, 200


class _Errors:
    """Gives each estimate its standard error and interval: by formula, or from the bootstrap's replicates."""

    def __init__(self, settings: Settings, replicates: Replicates) -> None:
        self.skewed, self.replicates = settings.intervals == "skewed", replicates
        # These keep the errors that they were stated with.
        self.stated = {*given_parameters(settings), *[Z] * is_z_fixed(settings)}

    def of(self, region: str | None, key: str, estimate: Estimate | None) -> Quantity | None:
        if estimate is None:
            return None
        floor, ceiling = _BOUNDS.get(key, (0, math.inf))
        draws = self.replicates.get((region, key), np.empty(0))
        draws = draws[np.isfinite(draws)]
        if len(draws) < 2 or key in self.stated:
            return quantity(estimate, limits(estimate, self.skewed, floor, ceiling))
        estimate = replace(estimate, variance=float(draws.var(ddof=1)))
        low, high = limits(estimate, True, floor, ceiling) if self.skewed else np.percentile(draws, [2.5, 97.5])
        return quantity(estimate, (max(min(low, estimate.value), floor), min(max(high, estimate.value), ceiling)))


class DailyResult(MethodResult):
    model_config = ConfigDict(extra="allow")  # TEMPORARY: declare every field

    settings: Settings
    total: Any  # TEMPORARY: declare it
    survey: Any  # TEMPORARY: declare it
    preset: str

    @model_validator(mode="before")
    @classmethod
    def _add_common_fields(cls, stored: Any) -> Any:
        """Give a result that release 1 stored the fields that it lacks, which only the other methods then had."""
        if not isinstance(stored, dict) or "method" in stored:
            return stored
        code = stored["cruise"]
        survey = stored["survey"] | {"cruises": [code]}
        return stored | {"method": "daily", "name": cruise_title(code, survey["name"]), "missing": [], "survey": survey}

    @property
    def preset_name(self) -> str:
        return self.preset

    @property
    def random_seed(self) -> int | None:
        return self.settings.seed if self.settings.bootstrap else None

    @property
    def survey_z_per_day(self) -> Quantity | None:
        fitted = [region["fitted_z_per_day"] for region in self["regions"] if region["fitted_z_per_day"]]
        return Quantity.model_validate(fitted[0]) if len({z["estimate"] for z in fitted}) == 1 else None


def estimate_cruise(inputs: MethodInput[Settings]) -> DailyResult:
    """Raises EstimateError if there is no egg production."""
    (cruise,) = inputs.cruises
    settings, land_within, with_sensitivity = inputs.settings, inputs.land_within, inputs.with_sensitivity
    warning_log = WarningLog()
    analysis = analyse(cruise, settings, land_within, warning_log)
    errors = _Errors(settings, replicates_of(analysis) if settings.bootstrap else {})
    total = {**_biomass(errors, None, analysis.total), P: errors.of(None, P, analysis.production.total)}
    if total[BIOMASS] and total[BIOMASS]["cv"] > 1 / Z_95:
        warning_log.warn_text(
            "imprecise", f"The CV of biomass is {total[BIOMASS]['cv']:.0%}, so it is only a rough guide."
        )
    bootstrap = _bootstrap(analysis, errors.replicates, warning_log) if settings.bootstrap else None
    influence, stated = tow_influence(analysis), stated_z(settings)
    return DailyResult.model_validate(
        {
            "method": inputs.method,
            "name": inputs.name,
            "version": inputs.version,
            "missing": [],
            "cruise": cruise.code,
            "preset": inputs.preset,
            "total": total,
            "regions": [_region(analysis, errors, name) for name in analysis.production.regions],
            "warnings": warning_log.warnings,
            "left_out": warning_log.left_out,
            "exclusions": exclusions_of(cruise),
            "given": list(given_parameters(settings)),
            "stated_z": quantity(stated, limits(stated, False, -math.inf)) if stated else None,
            "bootstrap": bootstrap,
            "diagnostics": [asdict(diagnostic) for diagnostic in diagnose(analysis, influence)],
            "sensitivity": sensitivity_of(analysis, influence, land_within) if with_sensitivity else None,
            "settings": settings,
            "survey": plot_data.survey_facts(cruise) | {"cruises": [cruise.code]},
            "evidence": {
                **plot_data.egg_evidence(analysis),
                "fecundity": plot_data.fecundity_evidence(analysis.adults),
                "map": plot_data.map_evidence(analysis.cruise, analysis.stations, analysis.production.eggs_per_m2),
            },
        }
    )


def _bootstrap(analysis: Analysis, replicates: Replicates, warning_log: WarningLog) -> Result:
    """What the regions' and total's errors do not already tell."""
    settings = analysis.settings
    totals = {BIOMASS: analysis.total.estimate if analysis.total else None, P: analysis.production.total}
    summary: Result = {"replicates": settings.bootstrap, "seed": settings.seed, "failed": 0}
    for key, estimate in totals.items():
        draws, summary[key] = replicates[None, key], None
        good = draws[np.isfinite(draws)]
        if estimate:
            summary["failed"] = max(summary["failed"], len(draws) - len(good))
        if estimate and len(good) >= 2:
            low, high = np.percentile(good, [2.5, 97.5]).tolist()
            summary[key] = {"mean": float(good.mean()), "se": float(good.std(ddof=1)), "low": low, "high": high}
            summary[key]["formula_se"] = estimate.se
    if summary["replicates"] < MIN_REPLICATES:
        warning_log.warn_text(
            "few_replicates",
            f"With only {summary['replicates']} bootstrap replicates the errors are themselves unreliable. "
            f"Use at least {MIN_REPLICATES}; 1,000 is usual.",
        )
    if summary["failed"] > MAX_FAILED * summary["replicates"]:
        warning_log.warn_text(
            "bootstrap_failures",
            f"{summary['failed']:,} of {summary['replicates']:,} bootstrap replicates gave no estimate, because they "
            "drew too few eggs, spawning females or batches. The errors come from the rest, and are too small.",
        )
    return summary


def _biomass(errors: _Errors, region: str | None, biomass: Biomass | None) -> Result:
    return {
        BIOMASS: errors.of(region, BIOMASS, biomass.estimate if biomass else None),
        "biomass_bias_t": biomass.bias_t if biomass else None,
        "variance_shares": biomass.variance_shares if biomass else None,
    }


def _region(analysis: Analysis, errors: _Errors, name: str) -> Result:
    eggs, adults, stations = analysis.production.regions[name], analysis.parameters[name], analysis.stations
    tows, curve = stations.tows[stations.tows.region == name], eggs.curve
    estimates = {P0: eggs.p0_per_m2, Z: eggs.z, P: eggs.eggs_per_day}
    estimates |= {key: adults.estimate(key) for key in (*ADULT_PARAMETERS, D)}
    own_z = None
    if curve and not curve.stated_share:
        own_z = errors.of(name, Z, curve.z)
    elif curve and curve.fitted_z:
        own_z = quantity(curve.fitted_z, limits(curve.fitted_z, errors.skewed, -math.inf))
    return {
        "name": name,
        "spawning_area_km2": eggs.area_km2,
        "surveyed_area_km2": float(tows.station_area_km2.sum()),
        **{key: errors.of(name, key, estimate) for key, estimate in estimates.items()},
        **_biomass(errors, name, analysis.biomasses[name]),
        "fitted_z_per_day": own_z,
        "stated_z_weight": curve.stated_share if curve else float(bool(eggs.z)),
        "p0_correction": eggs.p0_per_m2.correction if eggs.p0_per_m2 else None,
        "covariances": [
            {"between": list(pair), "covariance": adults.covariance(*pair), "correlation": adults.correlation(*pair)}
            for pair in combinations((key for key in ADULT_PARAMETERS if estimates[key]), 2)
        ],
        "tows": len(tows),
        "tows_used": eggs.tows_used,
        "trawls": int((stations.trawl_regions == name).sum()),
        "trawls_used": {key: mean.units for key, mean in adults.means.items()},
    }
