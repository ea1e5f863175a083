"""The net tows of the high-density stratum, as each transect's mean in half-day age groups."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.methods.common.larvae import incubation_days, larvae_by_length
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.track import Track
from estimation.methods.daily.eggs.densities import Counts, sampled_areas_m2
from estimation.methods.daily.eggs.egg_days import observations
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray, IntArray
from surveys.domain.cruise import CruiseTables

# A tow further than this from every sample was not made on the track.
FARTHEST_TOW_KM = 10.0
# A tow at the boundary of the strata was made because of the rich sample.
BOUNDARY_KM = 1.0
MAX_UNTOWED = 0.2
YOLK_SAC = "Yolk-sac larvae"


@dataclass(frozen=True)
class AgeGroups:
    names: list[str]
    # A row for each transect and a column for each group; NaN where it has no observation.
    per_m2: FloatArray
    age_days: FloatArray
    tows: IntArray


def transects_of_tows(tows: pd.DataFrame, track: Track, warning_log: WarningLog) -> IntArray:
    """The transect of each tow in the high-density stratum, and -1 for the others."""
    line, is_high = track.samples.line.to_numpy(), track.samples.is_high.to_numpy()
    distance_km = np.where(line >= 0, track.distances_km(tows), np.inf)
    nearest = (distance_km - BOUNDARY_KM * is_high).argmin(axis=1)
    is_near = distance_km.min(axis=1) <= FARTHEST_TOW_KM
    far = f"It is over {FARTHEST_TOW_KM:g} km from every transect."
    warning_log.leave_out("tow", tows.tow[~is_near], "the mortality curve", far)
    warning_log.warn_about_text(
        "tows_left_out",
        "tow",
        tows.tow[~is_near],
        "No transect passes {}. Check the positions, and the samples' transects.",
    )
    low = tows.tow[is_near & ~is_high[nearest]]
    warning_log.leave_out("tow", low, "the mortality curve", "It is in the low-density stratum.")
    high = is_high & (line >= 0)
    if high.any() and (untowed := float((distance_km[:, high].min(axis=0) > FARTHEST_TOW_KM).mean())) > MAX_UNTOWED:
        warning_log.warn_text(
            "stratum_not_towed",
            f"{untowed:.0%} of the high-density samples are over {FARTHEST_TOW_KM:g} km from any net tow, "
            "but take the tows' P₀. "
            "If the threshold is lower than the one used at sea, that overstates production.",
        )
    return np.where(is_near & is_high[nearest], line[nearest], -1)


def age_groups(
    cruise: CruiseTables,
    counts: Counts,
    line: IntArray,
    transects: int,
    settings: CufesSettings,
    daily: Settings,
    warning_log: WarningLog,
) -> AgeGroups:
    """`cruise` and `counts` hold only the tows of the high-density stratum. Raises EstimateError if none is aged."""
    tows = cruise.tows.assign(region=WHOLE_SURVEY, stratum=1, station_area_km2=1.0)
    days = observations(cruise, tows, counts, daily, warning_log)[0]
    half_day = ((days.age_h - settings.min_age_h) // 12).astype(int)
    starts_h = settings.min_age_h + 12 * np.unique(half_day)
    names = [f"Eggs of {start:g}–{start + 12:g} h" for start in starts_h]
    points = pd.DataFrame(
        {
            "line": line[pd.Index(tows.tow).get_indexer(days.tow)],
            "group": np.unique(half_day, return_inverse=True)[1],
            "per_m2": days.eggs_per_m2,
            "age_days": days.age_h / 24,
        }
    )
    if (larvae := _yolk_sac_larvae(cruise, line, settings, warning_log)) is not None:
        points, names = pd.concat([points, larvae.assign(group=len(names))]), [*names, YOLK_SAC]
    means = points.groupby(["line", "group"]).mean()
    per_m2, age_days = (
        means[name].unstack().reindex(range(transects)).to_numpy(float) for name in ("per_m2", "age_days")
    )
    return AgeGroups(names, per_m2, age_days, np.bincount(points.group))


def _yolk_sac_larvae(
    cruise: CruiseTables, line: IntArray, settings: CufesSettings, warning_log: WarningLog
) -> pd.DataFrame | None:
    """Their daily production is their density over the stage's duration, at the middle of the stage."""
    tows, eggs_only = cruise.tows, "The curve is fitted to eggs alone, so Z is less precise."
    larvae, share = larvae_by_length(cruise, np.array([0, settings.yolk_sac_mm]))
    area_m2 = (sampled_areas_m2(cruise) * tows.fraction_sorted * share).to_numpy(float)
    hatching_days = incubation_days(cruise.species, tows.temperature_c.to_numpy())
    assert hatching_days is not None
    usable = np.isfinite(area_m2 + hatching_days) & tows.left_out.isna().to_numpy()
    if not larvae[usable].any():
        warning_log.lack("Yolk-sac larvae", eggs_only, "Measure the net tows' larvae, on the cruise's Larvae page.")
    if not settings.yolk_sac_days:
        warning_log.lack("Duration of the yolk-sac stage", eggs_only, "Give it in the settings (yolk_sac_days).")
    if not (settings.yolk_sac_days and larvae[usable].any()):
        return None
    unusable = tows.tow[~usable & tows.left_out.isna()]
    warning_log.leave_out(
        "tow", unusable, "the yolk-sac point", "Its larvae's lengths, area or temperature is not known."
    )
    warning_log.warn_about_text(
        "larvae_unknown", "tow", unusable, "The yolk-sac point leaves out {}. If a tow had no larvae, enter 0."
    )
    per_m2, age_days = larvae[:, 0] / area_m2 / settings.yolk_sac_days, hatching_days + settings.yolk_sac_days / 2
    return pd.DataFrame({"line": line, "per_m2": per_m2, "age_days": age_days})[usable]
