"""Put every tow and every trawl in a region of the survey."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.wording import ADULT_ESTIMATES
from estimation.methods.daily.settings import Settings
from estimation.methods.geometry.projection import EqualAreaMap

# If a smaller share of the tows has a region, someone probably stopped halfway through entering them.
MIN_SHARE_WITH_REGION = 0.9

REGIONS_POOLED = message_type(
    "regions_pooled", "The trawls have regions, but the tows have none. So EPM pooled the whole survey into one region."
)
REGIONS_UNFINISHED = plural_message_type(
    "regions_unfinished",
    "Only {count:,} of the {total:,} tows has a region. Give a region to each of the other tows.",
    "Only {count:,} of the {total:,} tows have a region. Give a region to each of the other tows.",
)
TOW_REGIONS_ASSIGNED = plural_message_type(
    "region_assigned.tow",
    "The region is blank in {count:,} tow ({names}), so EPM used the region of the nearest tow.",
    "The region is blank in {count:,} tows ({names}), so EPM used the region of the nearest tow for each.",
)
TRAWL_REGIONS_ASSIGNED = plural_message_type(
    "region_assigned.trawl",
    "The region is blank in {count:,} trawl ({names}), so EPM used the region of the nearest tow.",
    "The region is blank in {count:,} trawls ({names}), so EPM used the region of the nearest tow for each.",
)
TRAWLS_WITHOUT_REGION = plural_message_type(
    "trawl_without_region",
    "The adults of {count:,} trawl ({names}) are excluded, because it is not in a region that has tows. "
    "Check the spelling of the regions.",
    "The adults of {count:,} trawls ({names}) are excluded, because they are not in a region that has tows. "
    "Check the spelling of the regions.",
)
NO_REGION_OR_POSITION = message_type(
    "unused.trawl_has_no_region", "It has no region, and it has no position from which to find one."
)
REGION_HAS_NO_TOWS = message_type("unused.region_has_no_tows", "Its region has no tows.")


def assign_regions(
    tows: pd.DataFrame, trawls: pd.DataFrame, projection: EqualAreaMap, settings: Settings, warning_log: WarningLog
) -> None:
    """Fill in the `region` column of both tables, in place.

    A tow or trawl with no region takes that of the nearest tow that has one. If no tow has one, or if the settings
    pool the regions, the whole survey is one region.
    """
    is_pooled = settings.regions == "pooled"
    if is_pooled or tows.region.isna().all():
        if not is_pooled and trawls.region.nunique() > 1:
            warning_log.warn(REGIONS_POOLED())
        tows["region"] = WHOLE_SURVEY
        trawls["region"] = WHOLE_SURVEY
        return

    tows_with_region = tows[tows.region.notna()]
    if len(tows_with_region) < MIN_SHARE_WITH_REGION * len(tows):
        warning_log.warn(REGIONS_UNFINISHED(count=len(tows_with_region), total=len(tows)))
    tow_was_filled = _fill_blank_regions(tows, tows_with_region, projection)
    warning_log.warn_about(TOW_REGIONS_ASSIGNED, tows.tow[tow_was_filled])
    trawl_was_filled = _fill_blank_regions(trawls, tows_with_region, projection)
    warning_log.warn_about(TRAWL_REGIONS_ASSIGNED, trawls.trawl[trawl_was_filled])
    _log_trawls_without_tows(tows, trawls, warning_log)


def _fill_blank_regions(records: pd.DataFrame, tows_with_region: pd.DataFrame, projection: EqualAreaMap) -> pd.Series:
    """Give each record that has no region that of the nearest tow. Return whether each record was given one."""
    is_blank = records.region.isna()
    if tows_with_region.region.nunique() == 1:
        # With one region, even a record that has no position can be placed.
        records.loc[is_blank, "region"] = tows_with_region.region.iloc[0]
        return is_blank

    can_be_placed = is_blank & records.latitude.notna()
    if can_be_placed.any():
        tow_xy_km = projection.to_km(tows_with_region[["longitude", "latitude"]].to_numpy())
        xy_km = projection.to_km(records.loc[can_be_placed, ["longitude", "latitude"]].to_numpy())
        # The search refuses the infinite coordinates that the map gives to the far side of the globe.
        _distances_km, nearest_tow = KDTree(tow_xy_km).query(np.nan_to_num(xy_km, posinf=0))
        records.loc[can_be_placed, "region"] = tows_with_region.region.to_numpy()[nearest_tow]
    return can_be_placed


def _log_trawls_without_tows(tows: pd.DataFrame, trawls: pd.DataFrame, warning_log: WarningLog) -> None:
    """Report the trawls whose adults serve no region."""
    has_region = trawls.region.notna()
    has_tows = trawls.region.isin(tows.region)
    unplaced_trawls = trawls.trawl[~has_region]
    misplaced_trawls = trawls.trawl[has_region & ~has_tows]
    warning_log.exclude(RecordKind.TRAWL, unplaced_trawls, ADULT_ESTIMATES, NO_REGION_OR_POSITION())
    warning_log.exclude(RecordKind.TRAWL, misplaced_trawls, ADULT_ESTIMATES, REGION_HAS_NO_TOWS())
    warning_log.warn_about(TRAWLS_WITHOUT_REGION, trawls.trawl[~has_tows])
