"""The net tows of the high-density stratum, as each transect's mean in half-day age groups."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epmsite.text import Message, as_message, gettext_lazy, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.larvae import incubation_days, larvae_by_length
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.cufes.result import EGG_GROUP, YOLK_SAC_GROUP
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.strata import NO_PRODUCTION
from estimation.methods.cufes.transects import NO_TRANSECT
from estimation.methods.daily.eggs.densities import sampled_areas_m2, tow_counts
from estimation.methods.daily.eggs.egg_days import egg_observations
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray
from surveys.domain.cruise import CruiseTables

GROUP_WIDTH_H = 12

EGG_AGES_INPUT = gettext_lazy("Ages of the eggs")
COMPLETE_PROFILE = message_type(
    "cufes.complete_profile", "The profile of {species} needs a spawning hour and the mean age of each stage."
)
STAGED_TOWS_INPUT = gettext_lazy("Staged net tows in the high-density stratum")
STAGE_TOWS = message_type(
    "cufes.stage_tows", "Enter or import the tows that were made on the transects, and stage their eggs."
)
EGGS_ONLY = message_type("cufes.eggs_only", "The curve is fitted to the eggs only, so Z is less precise.")
LARVAE_INPUT = gettext_lazy("Yolk-sac larvae")
MEASURE_LARVAE = message_type(
    "cufes.measure_larvae", "Measure the larvae of the net tows, and enter them on the cruise's Larvae page."
)
DURATION_INPUT = gettext_lazy("Duration of the yolk-sac stage")
ENTER_DURATION = message_type("cufes.enter_duration", "Enter it in the settings (yolk_sac_days).")
YOLK_SAC_POINT = gettext_lazy("the yolk-sac point")
LARVAE_UNUSABLE = message_type(
    "cufes.larvae_unusable", "The lengths of its larvae, its sampled area or its temperature is not known."
)
TOWS_WITHOUT_LARVAE = plural_message_type(
    "larvae_unknown.cufes",
    "The yolk-sac point excludes {count:,} tow ({names}). If a tow had no larvae, enter 0.",
    "The yolk-sac point excludes {count:,} tows ({names}). If a tow had no larvae, enter 0.",
)


@dataclass(frozen=True)
class AgeGroups:
    """Each transect's (rows) mean in each age group (columns). It is NaN where the transect has no observation."""

    names: list[Message]
    # The daily production at the group's age.
    per_m2: FloatArray
    age_days: FloatArray
    # The number of tows in each group.
    tow_counts: IntArray

    @property
    def transect_has_tows(self) -> BoolArray:
        """Whether each transect has an observation in any group."""
        return np.asarray(np.isfinite(self.per_m2).any(axis=1))


def find_age_groups(
    cruise: CruiseTables,
    transect_of_tow: IntArray,
    transect_count: int,
    settings: CufesSettings,
    warning_log: WarningLog,
) -> AgeGroups | None:
    """Age the eggs of the tows that have a transect, and add the yolk-sac larvae. None if no egg can be aged."""
    if not cruise.species.has_daily_peak:
        warning_log.add_missing_input(EGG_AGES_INPUT, NO_PRODUCTION(), COMPLETE_PROFILE(species=cruise.species.name))
        return None
    has_transect = transect_of_tow != NO_TRANSECT
    tows = cruise.tows.assign(transect_index=transect_of_tow)[has_transect].reset_index(drop=True)
    cruise = replace(cruise, tows=tows)
    try:
        eggs = _aged_eggs(cruise, settings, warning_log)
    except EstimateError as error:
        warning_log.add_missing_input(STAGED_TOWS_INPUT, NO_PRODUCTION(), as_message(error))
        return None

    half_day = ((eggs.age_h - settings.min_age_h) // GROUP_WIDTH_H).astype(int)
    half_days, group_of_observation = np.unique(half_day, return_inverse=True)
    starts_h = settings.min_age_h + GROUP_WIDTH_H * half_days
    names = [EGG_GROUP(youngest_h=start_h, oldest_h=start_h + GROUP_WIDTH_H) for start_h in starts_h]
    points = pd.DataFrame(
        {
            "transect_index": tows.transect_index.to_numpy()[pd.Index(tows.tow).get_indexer(eggs.tow)],
            "group": group_of_observation,
            "per_m2": eggs.eggs_per_m2,
            "age_days": eggs.age_h / 24,
        }
    )
    larvae = _yolk_sac_points(cruise, settings, warning_log)
    if larvae is not None:
        points = pd.concat([points, larvae.assign(group=len(names))])
        names.append(YOLK_SAC_GROUP())
    return _means_by_transect(points, names, transect_count)


def _aged_eggs(cruise: CruiseTables, settings: CufesSettings, warning_log: WarningLog) -> pd.DataFrame:
    """Return a row for each tow and night of spawning, as the daily method ages them. Raises EstimateError."""
    daily_settings = settings.daily_settings()
    # The counts of all the cruise's tows have been checked already, so this log is discarded.
    counts = tow_counts(cruise, daily_settings, WarningLog())
    if not counts.has_eggs.any():
        raise EstimateError(STAGE_TOWS())
    # The daily method needs a region, a stratum and an area for each tow. Here only the transects have weights.
    tows = cruise.tows.assign(region=WHOLE_SURVEY, stratum=1, station_area_km2=1.0)
    return egg_observations(cruise, tows, counts, daily_settings, warning_log).to_fit


def _yolk_sac_points(cruise: CruiseTables, settings: CufesSettings, warning_log: WarningLog) -> pd.DataFrame | None:
    """Return each tow's daily production of yolk-sac larvae, or None if there are no larvae or no stage duration.

    The production is their density divided by the duration of the stage, and its age is the middle of the stage.
    """
    tows = cruise.tows
    larvae_by_class, measured_share = larvae_by_length(cruise, np.array([0, settings.yolk_sac_mm]))
    larvae = larvae_by_class[:, 0]
    area_m2 = (sampled_areas_m2(cruise) * tows.fraction_sorted * measured_share).to_numpy(float)
    hatching_days = incubation_days(cruise.species, tows.temperature_c.to_numpy())
    assert hatching_days is not None, "A species whose eggs can be aged has a time of hatching."
    is_included = tows.left_out.isna().to_numpy()
    is_usable = is_included & np.isfinite(area_m2 + hatching_days)

    has_larvae = larvae[is_usable].any()
    stage_days = settings.yolk_sac_days
    if not has_larvae:
        warning_log.add_missing_input(LARVAE_INPUT, EGGS_ONLY(), MEASURE_LARVAE())
    if not stage_days:
        warning_log.add_missing_input(DURATION_INPUT, EGGS_ONLY(), ENTER_DURATION())
    if not (has_larvae and stage_days):
        return None

    unusable_tows = tows.tow[is_included & ~is_usable]
    warning_log.exclude(RecordKind.TOW, unusable_tows, YOLK_SAC_POINT, LARVAE_UNUSABLE())
    warning_log.warn_about(TOWS_WITHOUT_LARVAE, unusable_tows)
    points = pd.DataFrame(
        {
            "transect_index": tows.transect_index,
            "per_m2": larvae / area_m2 / stage_days,
            "age_days": hatching_days + stage_days / 2,
        }
    )
    return points[is_usable]


def _means_by_transect(points: pd.DataFrame, names: list[Message], transect_count: int) -> AgeGroups:
    means = points.groupby(["transect_index", "group"]).mean()

    def as_matrix(column: pd.Series) -> FloatArray:
        return column.unstack().reindex(range(transect_count)).to_numpy(float)

    return AgeGroups(names, as_matrix(means.per_m2), as_matrix(means.age_days), np.bincount(points.group))
