"""The tows of all the cruises in one table, with their years, regions and catches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import Message, MessageType, message_type, plural_message_type, sentences
from epmsite.text import gettext as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EVERYTHING, EXCLUDED_BY_BIOLOGIST, FAILED_TOW
from estimation.methods.common.larvae import larvae_by_length
from estimation.methods.common.method import OnProgress
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.eggs.densities import eggs_of_all_stages, sampled_areas_m2
from estimation.methods.historical.corrections import with_egg_raising_factors
from estimation.methods.historical.list_settings import Region, read_class_limits_mm, read_entries
from estimation.methods.historical.settings import HistoricalSettings
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.columns import LARVAL_CORRECTIONS
from surveys.domain.cruise import CruiseTables, rows_of

# The share of the whole calculation that is done once the cruises are in one table.
PROGRESS_AFTER_READING = 0.6
MONTHS_PER_YEAR = 12

_TOW_COLUMNS = [
    "time",
    "latitude",
    "longitude",
    "calcofi_line",
    "calcofi_station",
    "temperature_c",
    "gear",
    "region",
    "failed",
    "left_out",
]
_GEAR_COLUMNS = ["egg_retention", "egg_retention_cv", *(column.name for column in LARVAL_CORRECTIONS)]

NO_TOWS = message_type("historical.no_tows", "The cruises have no tows.")
NO_USABLE_TOWS = plural_message_type(
    "historical.no_usable_tows", "The {count:,} tow cannot be used.", "None of the {count:,} tows can be used."
)
TOWS_WITH_REASON = plural_message_type(
    "historical.tows_with_reason", "{count:,} tow: {reason}", "{count:,} tows: {reason}"
)
NO_TIME = message_type("historical.tow_without_time", "It has no time, so its year is not known.")
OUT_OF_SEASON = message_type("historical.tow_out_of_season", "It is outside the chosen months.")
OTHER_GEAR = message_type("historical.tow_of_other_gear", "Its gear is not one of the chosen gears.")
NO_REGION = message_type("historical.tow_without_region", "It is in none of the regions.")
NO_AREA = message_type("historical.tow_without_area", "Its sampled area or fraction sorted is not known.")
TOWS_WITHOUT_TIME = plural_message_type(
    "tows_left_out.historical_time",
    "The series excludes {count:,} tow ({names}). It has no time, so its year is not known.",
    "The series excludes {count:,} tows ({names}). They have no time, so their year is not known.",
)
TOWS_WITHOUT_REGION = plural_message_type(
    "tows_left_out.historical_region",
    "The series excludes {count:,} tow ({names}). It is in none of the regions.",
    "The series excludes {count:,} tows ({names}). They are in none of the regions.",
)
TOWS_WITHOUT_AREA = plural_message_type(
    "tows_left_out.historical_area",
    "The series excludes {count:,} tow ({names}). Its sampled area or fraction sorted is not known.",
    "The series excludes {count:,} tows ({names}). Their sampled area or fraction sorted is not known.",
)


@dataclass(frozen=True)
class Catches:
    """Tows with what they caught.

    Besides `_TOW_COLUMNS` and `_GEAR_COLUMNS`, the table of tows has:

    - `identifier`: "cruise/tow".
    - `year`: the year in which the tow's season ends.
    - `sorted_area_m2`: the sampled area multiplied by the fraction sorted.
    - `eggs` and `larvae`: the counts, which are NaN if there is none.
    - `measured_share`: the share of the larvae that was measured, which is NaN if no length is known.
    - The columns that `with_egg_raising_factors` adds.
    """

    tows: pd.DataFrame
    # The number of measured larvae, with a row for each tow and a column for each length class.
    larvae_by_class: FloatArray
    class_limits_mm: FloatArray

    def subset(self, is_selected: BoolArray) -> "Catches":
        """Return the catches of the selected tows."""
        tows = self.tows[is_selected].reset_index(drop=True)
        return Catches(tows, self.larvae_by_class[is_selected], self.class_limits_mm)


class _ExclusionRule(NamedTuple):
    """A reason not to use some tows."""

    applies: pd.Series | BoolArray
    reason: Message
    # Only a fault in the data has a warning. What the user chose does not.
    warning: MessageType | None = None


def collect_catches(
    cruises: Sequence[CruiseTables],
    settings: HistoricalSettings,
    regions: list[Region],
    warning_log: WarningLog,
    on_progress: OnProgress,
) -> Catches:
    """Return the usable tows of all the cruises, and log the others. Raises EstimateError if none is usable."""
    class_limits_mm = read_class_limits_mm(settings.class_limits_mm)
    cruises_with_tows = [cruise for cruise in cruises if len(cruise.tows)]
    if not cruises_with_tows:
        raise EstimateError(NO_TOWS())
    by_cruise = []
    for cruises_done, cruise in enumerate(cruises_with_tows):
        progress = PROGRESS_AFTER_READING * cruises_done / len(cruises)
        on_progress(progress, _("Cruise {code}").format(code=cruise.code))
        by_cruise.append(_catches_of_cruise(cruise, class_limits_mm))

    tows = pd.concat([catches.tows for catches in by_cruise], ignore_index=True)
    tows = tows.astype({"egg_retention": float, "egg_retention_cv": float})
    larvae_by_class = np.vstack([catches.larvae_by_class for catches in by_cruise])
    calendar_year, month = _years_and_months(tows.time)
    season_spans_new_year = settings.first_month > settings.last_month
    belongs_to_next_year = season_spans_new_year & (month >= settings.first_month)
    tows["year"] = np.where(belongs_to_next_year, calendar_year + 1, calendar_year)
    tows["region"] = _region_of_each_tow(tows, regions)

    is_usable = _apply_exclusion_rules(tows, _exclusion_rules(tows, month, settings), warning_log)
    usable_tows = with_egg_raising_factors(tows[is_usable].reset_index(drop=True), settings, warning_log)
    return Catches(usable_tows, larvae_by_class[is_usable], class_limits_mm)


def _catches_of_cruise(cruise: CruiseTables, class_limits_mm: FloatArray) -> Catches:
    tows = cruise.tows
    # A class is added at each end, so that the tow's total includes the larvae outside the limits.
    larvae_by_class, measured_share = larvae_by_length(cruise, np.array([0, *class_limits_mm, np.inf]))
    tow_columns = {name: tows[name] for name in _TOW_COLUMNS}
    catch_columns = {
        "identifier": [f"{cruise.code}/{tow}" for tow in tows.tow],
        "sorted_area_m2": sampled_areas_m2(cruise) * tows.fraction_sorted,
        "eggs": eggs_of_all_stages(cruise),
        "larvae": np.fmax(tows.larvae, larvae_by_class.sum(axis=1) / measured_share),
        "measured_share": measured_share,
    }
    gears_by_name = {gear["gear"]: gear for gear in rows_of(cruise.gears)}
    gear_of_tow = [gears_by_name.get(name, {}) for name in tows.gear]
    gear_columns = {name: [gear.get(name) for gear in gear_of_tow] for name in _GEAR_COLUMNS}
    table = pd.DataFrame(tow_columns | catch_columns | gear_columns)
    return Catches(table, larvae_by_class[:, 1:-1], class_limits_mm)


def _years_and_months(times: pd.Series) -> FloatArray:
    """Return a row of years and a row of months, with NaN for a missing time."""
    pairs = [(time.year, time.month) if pd.notna(time) else (np.nan, np.nan) for time in times]
    return np.array(pairs, float).T


def _region_of_each_tow(tows: pd.DataFrame, regions: list[Region]) -> pd.Series:
    """Return the name of the first region that holds each tow, or None if none does."""
    if not regions:
        return pd.Series(WHOLE_SURVEY, tows.index, object)
    names = pd.Series(None, tows.index, object)
    # The first region is written last, so that it wins where regions overlap.
    for region in reversed(regions):
        if region.bounds:
            is_in_range = [tows[column].between(bound.low, bound.high) for column, bound in region.bounds.items()]
            names[np.all(is_in_range, axis=0)] = region.name
        else:
            names[tows.region == region.name] = region.name
    return names


def _exclusion_rules(tows: pd.DataFrame, month: FloatArray, settings: HistoricalSettings) -> list[_ExclusionRule]:
    months_into_season = (month - settings.first_month) % MONTHS_PER_YEAR
    is_in_season = months_into_season <= (settings.last_month - settings.first_month) % MONTHS_PER_YEAR
    if settings.gears:
        has_other_gear = ~tows.gear.isin(read_entries(settings.gears)).to_numpy()
    else:
        has_other_gear = np.zeros(len(tows), bool)
    return [
        _ExclusionRule(tows.failed.fillna(False), FAILED_TOW()),
        _ExclusionRule(tows.left_out.notna(), EXCLUDED_BY_BIOLOGIST()),
        _ExclusionRule(np.isnan(month), NO_TIME(), TOWS_WITHOUT_TIME),
        _ExclusionRule(~is_in_season, OUT_OF_SEASON()),
        _ExclusionRule(has_other_gear, OTHER_GEAR()),
        _ExclusionRule(tows.region.isna(), NO_REGION(), TOWS_WITHOUT_REGION),
        _ExclusionRule(tows.sorted_area_m2.isna(), NO_AREA(), TOWS_WITHOUT_AREA),
    ]


def _apply_exclusion_rules(tows: pd.DataFrame, rules: list[_ExclusionRule], warning_log: WarningLog) -> BoolArray:
    """Return which tows no rule applies to. Each other tow is logged under the first rule that applies."""
    is_usable = np.ones(len(tows), bool)
    reasons = []
    for rule in rules:
        is_excluded = is_usable & np.asarray(rule.applies, bool)
        identifiers = tows.identifier[is_excluded].tolist()
        if not identifiers:
            continue
        warning_log.exclude(RecordKind.TOW, identifiers, EVERYTHING, rule.reason)
        if rule.warning:
            warning_log.warn_about(rule.warning, identifiers)
        reasons.append(TOWS_WITH_REASON(count=len(identifiers), reason=rule.reason))
        is_usable &= ~is_excluded
    if not is_usable.any():
        raise EstimateError(sentences(NO_USABLE_TOWS(count=len(tows)), *reasons))
    return is_usable
