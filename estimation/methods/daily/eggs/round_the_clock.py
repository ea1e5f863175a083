"""The egg production of a species that spawns at all hours.

If spawning is steady, stage 1 holds all the eggs that were spawned during that stage's duration. So a tow's daily rate
of production is its density of stage 1 eggs divided by that duration in days. No mortality curve is fitted.
"""

import math

import numpy as np
import pandas as pd
from scipy.special import exprel

from epmsite.text import gettext_lazy, listed, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EGG_PRODUCTION
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import Counts, stage_1_per_m2
from estimation.methods.daily.eggs.production import M2_PER_KM2, ZERO_PRODUCTION, Production, RegionEggs
from estimation.methods.daily.eggs.stated_z import stated_z
from estimation.methods.daily.eggs.usable_tows import usable_tows, warn_of_extrapolation, warn_of_unusable_tows
from estimation.methods.daily.grid.coverage import report_coverage
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations
from estimation.methods.statistics.estimates import (
    BoolArray,
    Estimate,
    FloatArray,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
)
from estimation.methods.statistics.sampling import weighted_mean
from surveys.domain.cruise import CruiseTables
from surveys.domain.development import first_stage_duration_h
from surveys.domain.species import Species

OBSERVATION_COLUMNS = ["tow", "region", "station_area_km2", "eggs_per_m2_per_day", "stage_1_days"]

EGG_PRODUCTION_IN_PART = gettext_lazy("egg production, in part")

FREEZING_TOWS = plural_message_type(
    "temperature_out_of_range.freezing",
    "The temperature of {count:,} tow ({names}) is 0 °C or less, where the development curve has no value. "
    "Check the reading.",
    "The temperatures of {count:,} tows ({names}) are 0 °C or less, where the development curve has no value. "
    "Check the readings.",
)
NO_STAGE_1_EGGS = message_type(
    "stage_1.no_eggs", "No usable tow has a stage 1 egg, so there is no egg production to estimate."
)
NO_EGGS_IN_REGION = message_type("no_eggs.stage_1", "No tow has a stage 1 egg, so egg production and biomass are zero.")
TOO_FEW_TOWS = plural_message_type(
    "too_few_tows.stage_1",
    "Egg production needs at least 2 usable tows, but there is {count}.",
    "Egg production needs at least 2 usable tows, but there are {count}.",
)
TOWS_EXCLUDED = plural_message_type(
    "tows_left_out.stage_1",
    "The estimate excludes {count:,} tow ({names}).",
    "The estimate excludes {count:,} tows ({names}).",
)
TOWS_AND_SEA_EXCLUDED = plural_message_type(
    "tows_left_out.with_area",
    "The estimate excludes {count:,} tow ({names}), and the {area_km2:,.0f} km² of sea that it represents. "
    "If EPM calculates the station areas, they will cover this gap.",
    "The estimate excludes {count:,} tows ({names}), and the {area_km2:,.0f} km² of sea that they represent. "
    "If EPM calculates the station areas, they will cover these gaps.",
)
NO_DURATION = message_type("unused.freezing", "The development curve gives no duration at or below 0 °C.")
DISINTEGRATED_NOT_USED = message_type(
    "unused.disintegrated", "Its disintegrated eggs are not counted, because only stage 1 is used."
)


def tows_with_a_rate(cruise: CruiseTables, counts: Counts, warning_log: WarningLog) -> BoolArray:
    """Return which tows give a daily rate of production. Raises EstimateError if none of them has a stage 1 egg."""
    tows = cruise.tows
    is_usable = usable_tows(
        cruise.species, tows, counts, is_candidate=np.ones(len(tows), bool), warning_log=warning_log
    )
    is_freezing = is_usable & (tows.temperature_c <= 0).to_numpy()
    freezing_tows = list(tows.tow[is_freezing])
    warning_log.exclude(RecordKind.TOW, freezing_tows, EGG_PRODUCTION, NO_DURATION())
    warning_log.warn_about(FREEZING_TOWS, freezing_tows)

    has_rate = is_usable & ~is_freezing
    if not (counts.staged[has_rate, 0] > 0).any():
        cause = FREEZING_TOWS(count=len(freezing_tows), names=listed(freezing_tows)) if freezing_tows else None
        raise EstimateError(sentences(NO_STAGE_1_EGGS(), cause))
    return has_rate


def spawned_per_surviving_egg(z_per_day: float | FloatArray, duration_days: FloatArray) -> FloatArray:
    """Return how many eggs were spawned for each one that is found in stage 1.

    The stage holds eggs of every age up to its duration d. Their mean survival is (1 − exp(−Z·d)) / (Z·d).
    """
    return 1 / exprel(-z_per_day * duration_days)


def production_from_first_stage(
    species: Species, stations: Stations, counts: Counts, settings: Settings, warning_log: WarningLog
) -> Production:
    """Return each region's daily egg production: the sum of its tows' daily rates, weighted by station area.

    `stations` must have polygons for just the `tows_with_a_rate`.
    """
    tows = stations.tows
    has_rate = stations.has_polygon & ~stations.is_outside_grid
    z = stated_z(settings)
    eggs_per_m2 = stage_1_per_m2(counts)
    duration_days = first_stage_duration_h(species, tows.temperature_c.to_numpy()) / 24
    daily_rate = eggs_per_m2 / duration_days * spawned_per_surviving_egg(z.value if z else 0, duration_days)
    used_tows = tows.assign(eggs_per_m2_per_day=daily_rate, stage_1_days=duration_days)[has_rate]

    warn_of_extrapolation(used_tows, species, warning_log)
    with_disintegrated = tows.tow[has_rate & (counts.disintegrated > 0)]
    warning_log.exclude(RecordKind.TOW, with_disintegrated, EGG_PRODUCTION_IN_PART, DISINTEGRATED_NOT_USED())
    # Excluding a tow says nothing about its sea, so that area stays, and takes the mean rate of the other tows.
    keeps_area = stations.has_polygon | counts.is_excluded
    lost_km2 = tows.station_area_km2[~keeps_area].sum()
    warning = TOWS_AND_SEA_EXCLUDED if lost_km2 else TOWS_EXCLUDED
    warn_of_unusable_tows(warning, species, tows, counts, ~keeps_area, warning_log, area_km2=lost_km2)

    regions = {}
    for name in stations.regions:
        area_km2 = float(tows.station_area_km2[keeps_area & (tows.region == name)].sum())
        regions[name] = _region_eggs(name, used_tows[used_tows.region == name], area_km2, z, warning_log)
    grid = report_coverage(stations, daily_rate, warning_log)
    return Production(regions, eggs_per_m2, observations=used_tows[OBSERVATION_COLUMNS], grid=grid)


def rates_at(tows: pd.DataFrame, z: Estimate | None, other_z_per_day: FloatArray) -> FloatArray:
    """Return the daily rate of production of each tow (columns) under other values of Z (rows).

    Args:
        tows: Rows of the `observations` that `production_from_first_stage` gave.
        z: The stated Z that their rates were calculated with, if any.
        other_z_per_day: The values to use in its place.
    """
    duration_days = tows.stage_1_days.to_numpy()
    used_factor = spawned_per_surviving_egg(z.value if z else 0, duration_days)
    rate_without_mortality = tows.eggs_per_m2_per_day.to_numpy() / used_factor
    return rate_without_mortality * spawned_per_surviving_egg(other_z_per_day[:, None], duration_days)


def _region_eggs(
    name: str, tows: pd.DataFrame, area_km2: float, z: Estimate | None, warning_log: WarningLog
) -> RegionEggs:
    """Return one region's production, from its tows that have a rate."""
    if len(tows) and not tows.eggs_per_m2_per_day.any():
        warning_log.warn(NO_EGGS_IN_REGION(), name)
        return RegionEggs(area_km2, tows_used=len(tows), p0_per_m2=ZERO_PRODUCTION, eggs_per_day=ZERO_PRODUCTION)
    mean_rate = weighted_mean(tows.eggs_per_m2_per_day.to_numpy(), tows.station_area_km2.to_numpy())
    if mean_rate is None:
        warning_log.warn(TOO_FEW_TOWS(count=len(tows)), name)
        return RegionEggs(area_km2, tows_used=len(tows))

    se_from_z = 0.0
    if z:
        p0_at_low_z, p0_at_high_z = rates_at(tows, z, z.value + np.array([-z.se, z.se])) @ mean_rate.shares
        se_from_z = float((p0_at_high_z - p0_at_low_z) / 2)
    sampling_variance = mean_rate.estimate.variance
    from_tows = (sampling_variance, degrees_of_freedom_of_residuals(mean_rate.residuals))
    from_stated_z = (se_from_z**2, math.inf)
    p0_per_m2 = Estimate(
        value=mean_rate.value,
        variance=sampling_variance + se_from_z**2,
        degrees_of_freedom=degrees_of_freedom_of_sum([from_tows, from_stated_z]),
    )
    area_m2 = area_km2 * M2_PER_KM2
    return RegionEggs(
        area_km2=area_km2,
        tows_used=len(tows),
        p0_per_m2=p0_per_m2,
        eggs_per_day=p0_per_m2.times(area_m2),
        z=z,
        eggs_per_z_error=se_from_z * area_m2,
    )
