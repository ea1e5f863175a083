"""Egg production of a species that spawns at all hours: stage 1 eggs over the stage's duration."""

import math

import numpy as np
import pandas as pd
from scipy.special import exprel

from estimation.methods.common.warnings import EstimateError, WarningLog, named
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.daily.eggs.production import (
    M2_PER_KM2,
    NOTHING,
    Production,
    RegionEggs,
    usable_tows,
    warn_of_extrapolation,
)
from estimation.methods.daily.eggs.stated_z import stated_z
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations
from estimation.methods.statistics.estimates import (
    BoolArray,
    Estimate,
    FloatArray,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
)
from estimation.methods.statistics.sampling import UnitMean, weighted_mean
from surveys.domain.cruise import CruiseTables
from surveys.domain.development import first_stage_duration_h
from surveys.domain.species import Species


def tows_with_a_rate(cruise: CruiseTables, counts: Counts, warning_log: WarningLog) -> BoolArray:
    tows = cruise.tows
    usable = usable_tows(tows, counts, np.ones(len(tows), bool), warning_log)
    frozen = usable & (tows.temperature_c <= 0).to_numpy()
    warning_log.leave_out("tow", tows.tow[frozen], "egg production", "The curve gives no duration at or below 0 °C.")
    warning_log.warn_about_text(
        "temperature_out_of_range",
        "tow",
        tows.tow[frozen],
        "The temperature of {} is 0 °C or less, where the development curve has no value. Check the readings.",
    )
    usable &= ~frozen
    if not (counts.staged[usable, 0] > 0).any():
        why = f" The temperature of {named('tow', list(tows.tow[frozen]))} is 0 °C or less." if frozen.any() else ""
        raise EstimateError(f"No usable tow has a stage 1 egg, so there is no egg production to estimate.{why}")
    return usable


def spawned_per_egg_seen(z_per_day: float | FloatArray, duration_days: FloatArray) -> FloatArray:
    """Stage 1 holds eggs of every age up to its end, of which some have died."""
    return 1 / exprel(-z_per_day * duration_days)


def production_from_first_stage(
    species: Species, stations: Stations, counts: Counts, settings: Settings, warning_log: WarningLog
) -> Production:
    tows, usable = stations.tows, stations.has_polygon
    eggs_per_m2 = counts.staged[:, 0] / counts.effective_area_m2
    duration_days = first_stage_duration_h(species, tows.temperature_c.to_numpy()) / 24
    z = stated_z(settings)
    rate = eggs_per_m2 / duration_days * spawned_per_egg_seen(z.value if z else 0, duration_days)
    used = tows.assign(eggs_per_m2_per_day=rate, stage_1_days=duration_days)[usable]
    warn_of_extrapolation(used, species, warning_log)
    warning_log.leave_out(
        "tow",
        tows.tow[usable & (counts.disintegrated > 0)],
        "egg production, in part",
        "Its disintegrated eggs do not count, because only stage 1 is used.",
    )
    lost = ~usable & ~counts.set_aside
    lost_km2 = tows.station_area_km2[lost].sum()
    warning_log.warn_about_text(
        "tows_left_out",
        "tow",
        tows.tow[lost],
        "The estimate leaves out {}"
        + (
            f", and with that {lost_km2:,.0f} km² of sea. Computed station areas would cover the gaps."
            if lost_km2
            else "."
        ),
    )

    regions = {}
    for name in stations.regions:
        here = used[used.region == name]
        # Leaving a tow out says nothing of its sea, which takes the mean of the others.
        area_km2 = float(tows.station_area_km2[~lost & (tows.region == name)].sum())
        mean = weighted_mean(here.eggs_per_m2_per_day.to_numpy(), here.station_area_km2.to_numpy())
        if len(here) and not here.eggs_per_m2_per_day.any():
            warning_log.warn_text("no_eggs", "No tow has a stage 1 egg, so production and biomass are zero.", name)
            regions[name] = RegionEggs(area_km2, len(here), NOTHING, NOTHING)
        elif mean is None:
            warning_log.warn_text(
                "too_few_tows", f"Egg production needs at least 2 usable tows, not {len(here)}.", name
            )
            regions[name] = RegionEggs(area_km2, len(here))
        else:
            regions[name] = _region_eggs(here, mean, area_km2, z)
    columns = ["tow", "region", "station_area_km2", "eggs_per_m2_per_day", "stage_1_days"]
    return Production(regions, eggs_per_m2, used[columns])


def rates_at(tows: pd.DataFrame, z: Estimate | None, other_z_per_day: FloatArray) -> FloatArray:
    """Each tow's daily production (columns) under other values of Z (rows) than the one that it was worked out with."""
    days = tows.stage_1_days.to_numpy()
    seen = tows.eggs_per_m2_per_day.to_numpy() / spawned_per_egg_seen(z.value if z else 0, days)
    return seen * spawned_per_egg_seen(other_z_per_day[:, None], days)


def _region_eggs(tows: pd.DataFrame, mean: UnitMean, area_km2: float, z: Estimate | None) -> RegionEggs:
    from_z = float(np.diff(rates_at(tows, z, z.value + np.array([-z.se, z.se])) @ mean.shares)[0] / 2) if z else 0.0
    parts = [(mean.estimate.variance, degrees_of_freedom_of_residuals(mean.residuals)), (from_z**2, math.inf)]
    p0 = Estimate(mean.value, mean.estimate.variance + from_z**2, degrees_of_freedom_of_sum(parts))
    area_m2 = area_km2 * M2_PER_KM2
    return RegionEggs(area_km2, len(tows), p0, p0.times(area_m2), z=z, eggs_per_z_error=from_z * area_m2)
