"""The data and fitted curves behind a result, so that its figures can be drawn from the result alone."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.warnings import EstimateError, WarningLog
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.curve import fitted_days
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, Refits
from estimation.methods.daily.eggs.densities import Counts, mapped_eggs_per_m2, tow_counts
from estimation.methods.daily.eggs.egg_days import eggs_at_age
from estimation.methods.daily.eggs.mortality import half_day_means
from estimation.methods.daily.eggs.round_the_clock import rates_at
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations, place_stations
from estimation.methods.geometry.layout import station_layout
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import Z_95, FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.positions import unwrapped

CURVE_POINTS = 41


def survey_facts(cruise: CruiseTables) -> dict[str, Any]:
    times = cruise.tows.time.dropna().tolist()
    return {
        "name": cruise.name,
        "species": cruise.species.name,
        "scientific_name": cruise.species.scientific_name,
        "has_daily_peak": cruise.species.has_daily_peak,
        "development_source": cruise.species.development.source,
        "weights": cruise.weights,
        "simulated": cruise.simulated,
        "truth": cruise.truth,
        "first_tow": min(times).date().isoformat() if times else None,
        "last_tow": max(times).date().isoformat() if times else None,
        "tows": len(cruise.tows),
        "given_station_areas": float(cruise.tows.station_area_km2.notna().mean()),
        "given_strata": float(cruise.tows.stratum.notna().mean()),
        "trawls": len(cruise.trawls),
        "fish": len(cruise.fish),
    }


def egg_evidence(analysis: Analysis) -> dict[str, Any]:
    production, curves = analysis.production, []
    observations, (youngest_h, oldest_h) = production.observations, production.ages_h
    for name, region in production.regions.items():
        if region.curve:
            age_h = np.linspace(0, oldest_h, CURVE_POINTS)
            means = half_day_means(eggs_at_age(observations, [name]), youngest_h / 24, oldest_h / 24)
            curves.append(
                {
                    "region": name,
                    "curve": band_of(age_h, *region.curve.at(age_h / 24, region.group)),
                    "means": {"age_h": (24 * means.age_days).tolist(), "eggs_per_m2": means.eggs_per_m2.tolist()},
                }
            )
    if curves:
        observations = observations.assign(fitted_per_m2=fitted_days(analysis).fitted)
    return {"egg_observations": columns_of(observations), "mortality": curves, "p0_by_z": _p0_by_z(analysis)}


def _p0_by_z(analysis: Analysis) -> dict[str, Any]:
    """P₀ over the regions with eggs, had Z been fixed at each value: by this run's fit, and by stage densities."""
    production = analysis.production
    regions = {
        name: region for name, region in production.regions.items() if region.p0_per_m2 and region.p0_per_m2.value
    }
    areas_km2 = np.array([region.area_km2 for region in regions.values()])
    shares, stated = areas_km2 / areas_km2.sum(), [region.z for region in regions.values() if region.z]
    used_z = float(shares @ [z.value for z in stated]) if stated else 0.0
    se = min(max((z.se for z in stated), default=0), 1)
    z_per_day = np.linspace(min(used_z - 2.5 * se, 0), max(used_z + 2.5 * se, 1), CURVE_POINTS)
    lines = {}
    if production.by_stage is None:
        tows = production.observations[production.observations.region.isin(regions)]
        weights = tows.station_area_km2 / tows.groupby("region").station_area_km2.transform("sum")
        weights *= tows.region.map(dict(zip(regions, shares, strict=True)))
        lines["first_stage"] = rates_at(tows, next(iter(stated), None), z_per_day) @ weights.to_numpy()
    else:
        fits = {analysis.settings.mortality_fit: production.observations, "stage_density": production.by_stage}
        for fit in filter(VARIANCE_POWERS.__contains__, fits):
            refits = Refits(eggs_at_age(fits[fit], list(regions)), VARIANCE_POWERS[fit], used_z)
            lines[fit] = refits.p0_per_m2(refits.whole, z_per_day) @ shares
    return {
        "z_per_day": z_per_day.tolist(),
        "lines": {fit: p0_per_m2.tolist() for fit, p0_per_m2 in lines.items()},
        "used": [
            used_z,
            se,
            float(shares @ [region.p0_per_m2.value for region in regions.values() if region.p0_per_m2]),
        ],
    }


def fecundity_evidence(adults: Adults | None) -> dict[str, Any] | None:
    if not adults or not adults.fecundity:
        return None
    line, weights_g = adults.fecundity, adults.batches.ovary_free_g
    weight_g = np.linspace(weights_g.min(), weights_g.max(), CURVE_POINTS)
    batch, gradient = line.at(weight_g)
    se = np.sqrt(np.maximum(((gradient @ line.fit.covariance) * gradient).sum(axis=1), 0))
    return {
        "form": line.form,
        "coefficients": line.fit.coefficients.tolist(),
        "females": columns_of(adults.batches),
        "curve": band_of(weight_g, batch, se),
    }


def map_evidence(cruise: CruiseTables, stations: Stations, eggs_per_m2: FloatArray) -> dict[str, Any]:
    """Longitudes run on past ±180° where the survey crosses it."""
    tows = stations.tows.assign(eggs_per_m2=eggs_per_m2)
    trawls = cruise.trawls.assign(region=stations.trawl_regions).dropna(subset="latitude")
    tows, trawls = (t.assign(longitude=unwrapped(t.longitude, stations.centre_longitude)) for t in (tows, trawls))
    outlines = []
    if stations.polygons:
        drawn = tows[stations.has_polygon]
        for (region, stratum), group in drawn.groupby(["region", "stratum"]):
            shape = stations.polygons.outline(drawn.index.isin(group.index))
            outlines.append({"region": region, "stratum": int(stratum), "polygons": rings_of(shape)})
    names = ["tow", "latitude", "longitude", "region", "stratum", "station_area_km2", "eggs_per_m2", "left_out"]
    return {
        "tows": columns_of(tows[names]),
        "trawls": columns_of(trawls[["trawl", "latitude", "longitude", "region", "left_out"]]),
        "outlines": outlines,
    }


def survey_chart(cruise: CruiseTables, land_within: LandSource) -> dict[str, Any]:
    cruise, counts, stations = survey_stations(cruise, land_within)
    return map_evidence(cruise, stations, mapped_eggs_per_m2(cruise, counts))


def survey_stations(cruise: CruiseTables, land_within: LandSource) -> tuple[CruiseTables, Counts, Stations]:
    """The sound tows as the next estimate would place them, even in a cruise that cannot be estimated yet."""
    cruise = replace(cruise, tows=cruise.tows[~cruise.tows.failed.fillna(False).astype(bool)].reset_index(drop=True))
    tows, settings, warning_log = cruise.tows, Settings(), WarningLog()
    counts, every = tow_counts(cruise, settings, warning_log), np.ones(len(tows), bool)
    try:
        stations = place_stations(cruise, counts, every, settings, land_within, warning_log)
    except EstimateError:
        layout = station_layout(tows.latitude.to_numpy(), tows.longitude.to_numpy())
        stations = Stations(tows, cruise.trawls.region, layout, None, every)
    return cruise, counts, stations


def rings_of(shape: shapely.Geometry) -> list[list[list[list[float]]]]:
    """Polygons as GeoJSON nests them: each an outer ring, then its holes, wound the other way."""
    polygons = [part for part in shapely.get_parts(shape) if part.geom_type == "Polygon" and not part.is_empty]
    return [
        [
            shapely.get_coordinates(ring).round(4).tolist()
            for ring in shapely.get_rings(shapely.orient_polygons(polygon))
        ]
        for polygon in polygons
    ]


def band_of(x: FloatArray, y: FloatArray, se: FloatArray) -> dict[str, list[float]]:
    return {
        "x": x.tolist(),
        "y": y.tolist(),
        "low": np.maximum(y - Z_95 * se, np.minimum(y, 0)).tolist(),
        "high": (y + Z_95 * se).tolist(),
    }


def columns_of(frame: pd.DataFrame) -> dict[str, list[Any]]:
    return {str(name): cells.astype(object).where(cells.notna(), None).tolist() for name, cells in frame.items()}
