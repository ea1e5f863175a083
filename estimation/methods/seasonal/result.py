"""A season's total from its cruises, by every measure that their data allow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ConfigDict

from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import MethodResult
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import EstimateError, WarningLog, listed
from estimation.methods.daily.biomass import spawning_biomass
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.parameters import BIOMASS, F, P, R
from estimation.methods.daily.plot_data import columns_of
from estimation.methods.daily.result import Result
from estimation.methods.seasonal import periods, reliability
from estimation.methods.seasonal.cruise import Survey, survey_of
from estimation.methods.seasonal.isolines import isolines
from estimation.methods.seasonal.settings import MEASURES, WEIGHTS, SeasonalSettings
from estimation.methods.seasonal.spawning import daily_spawning, shortcut_per_m2, with_gaps_filled
from estimation.methods.statistics.estimates import (
    Estimate,
    FloatArray,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
    skewed_quantity,
)
from surveys.domain.positions import unwrapped

SEASON_EGGS = "season_eggs"
# Of the peak. An outer cruise above this shows that the season ran on beyond it.
OPEN_END = 0.2
UNEVEN_AREAS, LONGEST_SEASON_DAYS = 1.25, 400


@dataclass(frozen=True)
class Season:
    surveys: list[Survey]
    # For each cruise: the area that it is raised to, its own days, and those with the unsurveyed spawning added.
    areas_m2: FloatArray
    days: FloatArray
    season_days: FloatArray

    def totals(self, per_m2: Sequence[float | None]) -> Result | None:
        """From each cruise's eggs per m² and day. None unless every cruise has a value."""
        if not np.isfinite(daily := np.array(per_m2, float) * self.areas_m2).all():
            return None
        eggs = daily * self.days
        return {
            "cruises": eggs.tolist(),
            "survey_eggs": float(eggs.sum()),
            SEASON_EGGS: float(daily @ self.season_days),
        }


class SeasonalResult(MethodResult):
    model_config = ConfigDict(extra="allow")  # TEMPORARY: declare every field

    settings: SeasonalSettings
    total: Any  # TEMPORARY: declare it


def analyse_season(inputs: MethodInput[SeasonalSettings]) -> SeasonalResult:
    cruises, land_within, on_progress = inputs.cruises, inputs.land_within, inputs.on_progress
    if len(cruises) < 2:
        raise EstimateError("A season needs at least 2 cruises, to tell how spawning rose and fell.")
    settings, warning_log, surveys = inputs.settings, WarningLog(), []
    for number, cruise in enumerate(cruises):
        on_progress(0.8 * number / len(cruises), f"Cruise {cruise.code}")
        own, cruise = WarningLog(), replace(cruise, species=settings.applied_to(cruise.species))
        try:
            surveys.append(survey_of(cruise, settings, land_within, own))
        except EstimateError as error:
            raise EstimateError(f"Cruise {cruise.code}: {error}") from None
        warning_log.add_cruise(cruise.code, own)
    surveys.sort(key=lambda survey: survey.first_day.toordinal() + survey.last_day.toordinal())
    season, edges = _season(surveys, settings, warning_log)
    estimates = {
        (measure, weights): season.totals([m.value if m else None for m in (s.mean(measure, weights) for s in surveys)])
        for measure, weights in product(MEASURES, WEIGHTS)
    }
    _name_missing(surveys, estimates, settings, warning_log)
    means = [mean for survey in surveys if (mean := survey.mean(settings.measure, settings.weights))]
    rates = [
        Estimate(mean.value, mean.estimate.variance, degrees_of_freedom_of_residuals(mean.residuals)).times(area_m2)
        for mean, area_m2 in zip(means, season.areas_m2.tolist(), strict=True)
    ]
    total = _total(season, rates, settings)
    _warn_of_open_ends(surveys, rates, settings, warning_log)
    z_per_day = settings.z_per_day or 0
    shortcut = [
        shortcut_per_m2(s.cruise.species, s.spawning.standing, s.cruise.tows.temperature_c, z_per_day) for s in surveys
    ]
    on_progress(0.85, "Drawing the isolines")
    surface = _isolines(season, settings, warning_log)
    numbers_found = {
        "total": {
            SEASON_EGGS: skewed_quantity(total),
            BIOMASS: skewed_quantity(_biomass(total, settings, warning_log)),
        },
        "survey_eggs": float(season.days @ [rate.value for rate in rates]),
        "cruises": [
            {
                "cruise": survey.cruise.code,
                "first_day": survey.first_day.isoformat(),
                "last_day": survey.last_day.isoformat(),
                "from_day": float(edges[n] - date(surveys[0].first_day.year, 1, 1).toordinal()),
                "days": float(season.days[n]),
                "tows": len(survey.cruise.tows),
                "area_km2": survey.area_km2,
                "area_factor": float(season.areas_m2[n] / M2_PER_KM2 / survey.area_km2),
                P: skewed_quantity(rates[n]),
                "eggs": rates[n].value * float(season.days[n]),
            }
            for n, survey in enumerate(surveys)
        ],
        "estimates": [{"measure": m, "weights": w, **found} for (m, w), found in estimates.items() if found],
        "shortcut": season.totals(shortcut),
        "at_mean_area": float(season.areas_m2.mean() * (season.season_days @ [mean.value for mean in means])),
        "isolines": surface and {key: surface[key] for key in ("eggs", "bands")},
        "haul_error": _haul_error(season, settings, warning_log),
        "alternates": _alternates(season, settings),
        "has_daily_peak": cruises[0].species.has_daily_peak,
        "evidence": {"outlines": surface and surface["outlines"], "stations": _stations(surveys, surface)},
    }
    return SeasonalResult.model_validate({**numbers_found, "settings": settings, **common_fields(inputs, warning_log)})


def _season(surveys: list[Survey], settings: SeasonalSettings, warning_log: WarningLog) -> tuple[Season, FloatArray]:
    first, last = np.array([(s.first_day.toordinal(), s.last_day.toordinal()) for s in surveys], float).T
    if last.max() - first.min() > LONGEST_SEASON_DAYS:
        span = f"{min(s.first_day for s in surveys)} to {max(s.last_day for s in surveys)}"
        raise EstimateError(f"The cruises run from {span}, which is more than one season.")
    for one, other in pairwise(surveys):
        both = f"Cruises {one.cruise.code} and {other.cruise.code}"
        shared, shorter = (
            (one.last_day - other.first_day).days + 1,
            min((s.last_day - s.first_day).days + 1 for s in (one, other)),
        )
        if shared > shorter / 2:
            raise EstimateError(
                f"{both} ran at the same time, but a season's cruises must follow each other. "
                "Import cruises that share a period as one, or make a season for each area."
            )
        if shared > 0:
            warning_log.warn_text("cruises_overlap", f"{both} overlap by {shared} days, which are shared between them.")
    edges = periods.boundaries(first, last, settings)
    areas_km2 = np.array([survey.area_km2 for survey in surveys])
    common_km2 = {"own": areas_km2, "mean": areas_km2.mean(), "stated": settings.common_area_km2}[settings.common_area]
    if areas_km2.max() > UNEVEN_AREAS * areas_km2.min():
        effect = (
            "Eggs beyond each cruise's own sea are not counted"
            if settings.common_area == "own"
            else "Adjusting so much is rough"
        )
        warning_log.warn_text(
            "areas_uneven", f"The cruises cover {areas_km2.min():,.0f} to {areas_km2.max():,.0f} km². {effect}."
        )
    areas_m2 = np.broadcast_to(np.array(common_km2, float), len(surveys)) * M2_PER_KM2
    return Season(
        surveys, areas_m2, np.diff(edges), periods.season_days(edges, (first + last + 1) / 2, settings)
    ), edges


def _name_missing(
    surveys: list[Survey],
    estimates: Mapping[tuple[str, str], Result | None],
    settings: SeasonalSettings,
    warning_log: WarningLog,
) -> None:
    species, reasons = surveys[0].cruise.species, {}
    for measure in (measure for measure in MEASURES if not estimates[measure, settings.weights]):
        lacking = [survey for survey in surveys if not survey.mean(measure, settings.weights)]
        if measure == "all_eggs" and not species.has_daily_peak and species.larvae.incubation_days_at_0c is None:
            reason = "Incubation time", "Give its curve in the species' profile or in the settings."
        elif (
            measure != "all_eggs"
            and not species.has_daily_peak
            and (measure != "youngest" or species.development.form == "none")
        ):
            reason = (
                "A daily peak of spawning",
                f"The profile of {species.name} has none, so its eggs form no daily groups.",
            )
        else:
            what = f"Tows that give the measure, in {listed([survey.cruise.code for survey in lacking])}"
            reason = what, lacking[0].gaps or "It needs 2 counted tows, with eggs of that age among them."
        reasons[measure] = reason
    for what, remedy in dict.fromkeys(reasons.values()):
        names = "; ".join(MEASURES[measure].lower() for measure in reasons if reasons[measure] == (what, remedy))
        warning_log.lack(what, f"These measures are not given: {names}.", remedy)
    if settings.measure in reasons:
        (what, remedy), others = reasons[settings.measure], [measure for measure in MEASURES if measure not in reasons]
        hint = f" The data do allow: {', '.join(others)}." if others else ""
        raise EstimateError(f"The measure in use ({settings.measure}) lacks an input. {what}: {remedy}{hint}")
    if settings.z_per_day is None:
        remedy = "State it in the settings (z_per_day), as from a daily estimate of the same stock."
        warning_log.lack(
            "Egg mortality", "Eggs that died before they were caught are not counted, as in the paper.", remedy
        )


def _total(season: Season, rates: list[Estimate], settings: SeasonalSettings) -> Estimate:
    parts = [rate.times(days) for rate, days in zip(rates, season.season_days.tolist(), strict=True)]
    variances = [(part.variance, part.degrees_of_freedom) for part in parts]
    if settings.z_per_day is not None and settings.z_se_per_day:
        ends = []
        for z_per_day in (settings.z_per_day + side * settings.z_se_per_day for side in (-1, 1)):
            spawning = (
                with_gaps_filled(
                    daily_spawning(s.cruise, s.counts, settings, z_per_day, WarningLog()), s.cruise, s.counts
                )
                for s in season.surveys
            )
            means = map(lambda s, table: s.mean(settings.measure, settings.weights, table), season.surveys, spawning)
            ends.append(season.season_days * season.areas_m2 @ [mean.value for mean in means if mean])
        variances.append((float(ends[1] - ends[0]) ** 2 / 4, math.inf))
    return Estimate(
        sum(part.value for part in parts), sum(v for v, _ in variances), degrees_of_freedom_of_sum(variances)
    )


def _warn_of_open_ends(
    surveys: list[Survey], rates: list[Estimate], settings: SeasonalSettings, warning_log: WarningLog
) -> None:
    if not (peak := max(rate.value for rate in rates)):
        raise EstimateError("No cruise has an egg by the measure in use, so there is no total to give.")
    for end, word in ((0, "first"), (-1, "last")):
        if settings.outside == "none" and rates[end].value > OPEN_END * peak:
            warning_log.warn_text(
                "open_end",
                f"The {word} cruise, {surveys[end].cruise.code}, had {rates[end].value / peak:.0%} of the peak's "
                "production, so spawning ran on beyond it. The settings can allow for that (outside).",
            )


def _biomass(total: Estimate, settings: SeasonalSettings, warning_log: WarningLog) -> Estimate | None:
    """B = P/(F·R)."""
    stated = {
        F: ("Annual fecundity", settings.annual_fecundity_per_g, settings.annual_fecundity_cv),
        R: ("Sex ratio", settings.sex_ratio, settings.sex_ratio_cv),
    }
    for name, value, _ in stated.values():
        if value is None:
            warning_log.lack(name, "There is no biomass.", "Give it in the settings, with its CV.")
    adults = {key: Estimate.from_cv(value, cv or 0) for key, (_, value, cv) in stated.items() if value}
    return spawning_biomass({P: total, **adults}).estimate if len(adults) == len(stated) else None


def _haul_error(season: Season, settings: SeasonalSettings, warning_log: WarningLog) -> Result | None:
    catches = [survey.spawning[settings.measure].fillna(0).to_numpy() for survey in season.surveys]
    stations = [survey.stations.layout.station_of_tow for survey in season.surveys]
    if (sd_log10 := settings.haul_sd_log10 or reliability.sd_of_repeats(stations, catches)) is None:
        remedy = f"It needs {reliability.MIN_REPEATS} repeated tows with eggs, or a value in the settings."
        warning_log.lack("Haul error", "The share of the error that is due to single hauls is not known.", remedy)
        return None
    means = [mean for survey in season.surveys if (mean := survey.mean(settings.measure, settings.weights))]
    parts = [
        mean.shares * catch * size
        for mean, catch, size in zip(means, catches, season.areas_m2 * season.days, strict=True)
    ]
    se = reliability.haul_moments(sd_log10)[1] * float(np.linalg.norm(np.concatenate(parts)))
    return {"sd_log10": sd_log10, "se": se, "cv": se / float(sum(part.sum() for part in parts))}


def _alternates(season: Season, settings: SeasonalSettings) -> Result:
    """By equal weights, as in the paper's Table III."""
    halves: dict[str, list[float]] = {name: [] for name in ("all", "stations_1", "stations_2", "lines_1", "lines_2")}
    lines = []
    for survey in season.surveys:
        *sides, count = reliability.alternates(survey.stations.tows, survey.stations.layout.station_of_tow)
        values = survey.spawning[settings.measure]
        chosen = [values, *(values[side == half] for side in sides for half in (0, 1))]
        for means, part in zip(halves.values(), chosen, strict=True):
            means.append(part.mean())
        lines.append(count)
    eggs = {name: np.array(means) * season.areas_m2 * season.days for name, means in halves.items()}
    # The last of each is the sum, which one cruise with a single line leaves unknown.
    return {"lines": lines} | columns_of(pd.DataFrame({name: [*found, found.sum()] for name, found in eggs.items()}))


def _isolines(season: Season, settings: SeasonalSettings, warning_log: WarningLog) -> Result | None:
    sheets = []
    for survey, days, area_m2 in zip(season.surveys, season.days, season.areas_m2, strict=True):
        tows, polygons, values = survey.stations.tows, survey.stations.polygons, survey.spawning[settings.measure]
        sea = polygons and polygons.outline(np.ones(len(tows), bool))
        if not sea or sea.is_empty:
            what = f"Stations that span a stretch of sea, in {survey.cruise.code}"
            warning_log.lack(what, "There is no isoline map.", "It needs more than one line of stations.")
            return None
        eggs_per_m2 = values.dropna().to_numpy() * days * area_m2 / M2_PER_KM2 / survey.area_km2
        sheets.append((tows.loc[values.notna(), ["longitude", "latitude"]].to_numpy(), eggs_per_m2, sea))
    return isolines(sheets)


def _stations(surveys: list[Survey], surface: Result | None) -> dict[str, list[Any]]:
    names = ["tow", "latitude", "longitude", "station_area_km2"]
    table = pd.concat(
        s.stations.tows[names].assign(cruise=s.cruise.code)[["cruise", *names]].join(s.spawning[list(MEASURES)])
        for s in surveys
    )
    return columns_of(table.assign(longitude=unwrapped(table.longitude, surface["centre_longitude"] if surface else 0)))
