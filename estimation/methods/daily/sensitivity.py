"""Biomass under each reasonable alternative to a run's settings, one at a time."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from estimation.methods.common.warnings import EstimateError, WarningLog
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.analysis import Analysis, reanalyse
from estimation.methods.daily.parameters import BIOMASS, F, P, S
from estimation.methods.daily.presets import settings_from
from estimation.methods.daily.settings import EGGS, ERRORS, GIVEN, MORTALITY, OPTIONS, PRESETS
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import limits, quantity

Alternative = tuple[str, dict[str, Any]]
_OWN_Z: dict[str, Any] = {"z_source": "fitted", "z_per_day": None, "z_se_per_day": None, "earlier_z": None}
_KEPT = ("net_retention", "bootstrap", "seed")
# Why an alternative that gave egg production gave no biomass.
_EXPLAINS = ("Biomass cannot", "nor biomass", "no total biomass")


def sensitivity_of(analysis: Analysis, influence: pd.Series, land_within: LandSource) -> list[dict[str, Any]]:
    """Errors are by formula, whether or not the run has a bootstrap."""
    current = asdict(analysis.settings)
    rows, tried = [], [current]
    for label, changes in (*_of_eggs(analysis), *_of_areas(analysis), *_of_adults(analysis)):
        if current | changes not in tried:
            tried.append(current | changes)
            rows.append(_outcome(analysis, label, changes, land_within))
    for tow in influence.index[:1]:
        rows.append(_outcome(analysis, f"Without tow {tow}, the most influential", {}, land_within, tow))
    return rows


def _outcome(
    analysis: Analysis, label: str, changes: dict[str, Any], land_within: LandSource, without_tow: str | None = None
) -> dict[str, Any]:
    row: dict[str, Any] = {"alternative": label, "settings": changes, BIOMASS: None, P: None, "error": ""}
    warning_log = WarningLog()
    try:
        settings = settings_from("classic", asdict(analysis.settings) | changes)
        other = reanalyse(analysis, settings, land_within, warning_log, without_tow)
    except EstimateError as error:
        return row | {"error": str(error)}
    for key, estimate in ((BIOMASS, other.total.estimate if other.total else None), (P, other.production.total)):
        row[key] = quantity(estimate, limits(estimate, settings.intervals == "skewed")) if estimate else None
    reasons = [
        str(entry.message) for entry in warning_log.warnings if any(words in str(entry.message) for words in _EXPLAINS)
    ]
    return row if other.total else row | {"error": next(iter(reasons), "It gives no biomass.")}


def _each_choice(name: str, *values: Any) -> Iterator[Alternative]:
    option = OPTIONS[name]
    for value in values or option.choices:
        choice = option.choices[value]
        yield f"{option.label}: {choice[0].lower()}{choice[1:]}", {name: value}


def _of_eggs(analysis: Analysis) -> Iterator[Alternative]:
    settings, regions = analysis.settings, [region for region in analysis.production.regions.values() if region.z]
    z = max(regions, key=lambda region: region.eggs_per_day.value if region.eggs_per_day else 0).z if regions else None
    by_clock = analysis.cruise.species.has_daily_peak
    if settings.z_source != "fitted" and settings.mortality_fit != "stage_density":
        yield "Z from this survey alone" if by_clock else "No deaths within stage 1", _OWN_Z
    if by_clock:
        for preset, usual in PRESETS.items():
            names = (name for name, option in OPTIONS.items() if option.group in (EGGS, MORTALITY, ERRORS))
            yield f"Eggs and errors as in the {preset} preset", {n: getattr(usual, n) for n in names if n not in _KEPT}
    if by_clock and settings.mortality_fit != "stage_density":
        yield from _each_choice("ageing")
        yield from _each_choice("mortality_fit", "count", "nonlinear")
        youngest_h = analysis.production.ages_h[0] + 8
        yield f"Youngest age {youngest_h:g} h", {"min_age_h": youngest_h}
        if settings.max_age_h and settings.max_age_h > youngest_h + 12:
            yield f"Oldest age {settings.max_age_h - 12:g} h", {"max_age_h": settings.max_age_h - 12}
        for share in (0.01, 0.5) if settings.ageing == "probability" else (0.1,):
            yield f"Nights up to {share:.0%} hatched", {"max_hatched_share": share}
    if z:
        se = min(round(z.se, 3), 5)
        fixed = _OWN_Z | {"z_source": "fixed", "z_se_per_day": 0.0}
        if settings.mortality_fit in ("log_linear", "half_day"):
            fixed["mortality_fit"] = "nonlinear"
        low, middle, high = (round(min(max(z.value + steps * z.se, 0), 5), 3) for steps in (-1, 0, 1))
        for value in (low, high) if se else ():
            yield f"Z fixed at {value:g} per day", fixed | {"z_per_day": value}
        if by_clock:
            by_stage = {"mortality_fit": "stage_density", "z_per_day": middle, "z_se_per_day": se}
            yield f"Stage densities, with Z of {middle:g} per day", fixed | by_stage


def _of_areas(analysis: Analysis) -> Iterator[Alternative]:
    tows, by_clock = analysis.cruise.tows, analysis.cruise.species.has_daily_peak
    if tows.station_area_km2.notna().any():
        yield from _each_choice("station_areas")
    if by_clock and tows.stratum.notna().any():
        yield from _each_choice("strata")
    if tows.region.nunique() > 1:
        yield from _each_choice("regions")
    if by_clock and len(analysis.production.regions) > 1 and analysis.settings.z_source != "fixed":
        yield from _each_choice("regional_z")


def _of_adults(analysis: Analysis) -> Iterator[Alternative]:
    cruise, given = analysis.cruise, given_parameters(analysis.settings)
    if given and len(cruise.fish):
        yield "Adults from this cruise alone", {name: None for name, option in OPTIONS.items() if option.group == GIVEN}
    if analysis.adults is None or analysis.total is None:
        return
    yield from _each_choice("trawl_weighting", "subsample", "equal", *["catch"] * bool(cruise.trawls.catch_kg.any()))
    if S not in given:
        yield from _each_choice("spawning_fraction", "day_1", *["days_1_2"] * bool((cruise.fish.pof == "2").any()))
        if analysis.settings.spawning_fraction != "day_0":
            yield from _each_choice("day_0_correction")
    if F not in given:
        yield from _each_choice("fecundity_line", "linear", "weighted", "power")
    if cruise.fish.atretic_state.notna().any():
        yield from _each_choice("mature_atretic_states", "recorded", "0-2")
