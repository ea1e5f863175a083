"""From the counts in a jar to the eggs under a square metre of sea."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epmsite.text import plural_message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.columns import stage_names
from surveys.domain.counts import counts_differ, is_beyond_miscount
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.nets import area_from_gear_m2

DISINTEGRATED_BLANK = plural_message_type(
    "disintegrated_blank",
    "The number of disintegrated eggs is blank in {count:,} tow ({names}), so only its staged eggs are counted.",
    "The number of disintegrated eggs is blank in {count:,} tows ({names}), so only their staged eggs are counted.",
)
COUNTS_DIFFER = plural_message_type(
    "counts_differ",
    "The staged and disintegrated eggs do not add up to total_eggs in {count:,} tow ({names}). "
    "EPM used the stage counts.",
    "The staged and disintegrated eggs do not add up to total_eggs in {count:,} tows ({names}). "
    "EPM used the stage counts.",
)
COUNTS_DIFFER_SLIGHTLY = plural_message_type(
    "counts_differ_slightly",
    "The staged and disintegrated eggs differ slightly from total_eggs in {count:,} tow ({names}). "
    "EPM used the stage counts.",
    "The staged and disintegrated eggs differ slightly from total_eggs in {count:,} tows ({names}). "
    "EPM used the stage counts.",
)


@dataclass(frozen=True)
class Counts:
    """The eggs of a cruise. Each array has a row for each tow, and what was not counted or measured is NaN."""

    # A column for each stage.
    staged: FloatArray
    # Here a blank counts as 0.
    disintegrated: FloatArray
    # The area of sea surface whose eggs were counted: sampled area × fraction sorted × net retention.
    effective_area_m2: FloatArray
    has_eggs: BoolArray
    # Whether the stages that the estimate needs were counted.
    is_counted: BoolArray
    # Whether a biologist excluded the tow. It is then treated as one that was never counted.
    is_excluded: BoolArray
    # Whether the tow counts as having no stage 1 eggs, even if its fraction sorted or its sampled area is blank.
    needs_no_area: BoolArray


def tow_counts(cruise: CruiseTables, settings: Settings, warning_log: WarningLog) -> Counts:
    """Return the egg counts of the cruise's tows, and warn of counts that are incomplete or do not add up."""
    tows = cruise.tows.copy()
    stage_columns = stage_names(len(cruise.species.stages))
    is_excluded = tows.left_out.notna().to_numpy()
    tows.loc[is_excluded, [*stage_columns, "disintegrated", "total_eggs", "fraction_sorted"]] = np.nan

    staged = tows[stage_columns].to_numpy(copy=True)
    disintegrated = tows.disintegrated.fillna(0).to_numpy()
    has_eggs = (np.nansum(staged, axis=1) + disintegrated > 0) | (tows.total_eggs > 0).to_numpy()
    # An empty jar never reaches the stager, so its blank stages are true zeros.
    is_empty = (tows.total_eggs == 0).to_numpy() & ~has_eggs
    staged[is_empty] = 0

    # A species that spawns round the clock needs only stage 1.
    needed_stages = staged if cruise.species.has_daily_peak else staged[:, :1]
    is_counted = ~np.isnan(needed_stages).any(axis=1)
    # If every tow has a blank, the laboratory does not record disintegrated eggs, and there is nothing to check.
    if cruise.species.has_daily_peak and tows.disintegrated.notna().any():
        warning_log.warn_about(DISINTEGRATED_BLANK, tows.tow[is_counted & ~is_empty & tows.disintegrated.isna()])
    _warn_of_differing_totals(tows, staged, disintegrated, warning_log)

    effective_area_m2 = sampled_areas_m2(cruise) * tows.fraction_sorted * _net_retention(cruise, settings)
    # On a grid, the cell of an empty tow that was dropped would be filled with its neighbours' eggs.
    keeps_empty_tows = settings.uses_grid(cruise) and not cruise.species.has_daily_peak
    return Counts(
        staged=staged,
        disintegrated=disintegrated,
        effective_area_m2=effective_area_m2.to_numpy(dtype=float),
        has_eggs=has_eggs,
        is_counted=is_counted,
        is_excluded=is_excluded,
        needs_no_area=keeps_empty_tows & (staged[:, 0] == 0),
    )


def _warn_of_differing_totals(
    tows: pd.DataFrame, staged: FloatArray, disintegrated: FloatArray, warning_log: WarningLog
) -> None:
    """Warn of the tows in which the stager's counts disagree with the sorter's total."""
    has_every_stage = ~np.isnan(staged).any(axis=1)
    stagers_total = np.nansum(staged, axis=1) + np.where(has_every_stage, disintegrated, 0)
    totals_differ = counts_differ(stagers_total, tows.total_eggs.to_numpy(), has_every_stage)
    is_serious = (totals_differ & is_beyond_miscount(stagers_total, tows.total_eggs.to_numpy())).any()
    warning_log.warn_about(COUNTS_DIFFER if is_serious else COUNTS_DIFFER_SLIGHTLY, tows.tow[totals_differ])


def _net_retention(cruise: CruiseTables, settings: Settings) -> float | pd.Series:
    """Return the share of eggs that the mesh keeps: that of the settings, or else of each tow's gear, or else 1."""
    if settings.net_retention:
        return settings.net_retention
    retention_by_gear = cruise.gears.set_index("gear").egg_retention
    return cruise.tows.gear.map(retention_by_gear).fillna(1)


def sampled_areas_m2(cruise: CruiseTables) -> pd.Series:
    """Return the area of sea surface that each tow sampled.

    It is the given area, or else volume over depth, or else what the gear's readings give, or else NaN.
    """
    tows = cruise.tows
    area_m2 = tows.sampled_area_m2.fillna(tows.volume_m3 / tows.depth_m)
    needs_gear = area_m2.isna() & tows.gear.notna()
    if needs_gear.any():
        gears = {gear["gear"]: gear for gear in rows_of(cruise.gears)}
        area_m2[needs_gear] = [
            area_from_gear_m2(tow, gears[tow["gear"]]) or np.nan for tow in rows_of(tows[needs_gear])
        ]
    return area_m2


def eggs_of_all_stages(cruise: CruiseTables) -> FloatArray:
    """Return each tow's number of eggs: the stager's sum if every stage was counted, or else the sorter's total."""
    tows = cruise.tows
    staged_total = tows[stage_names(len(cruise.species.stages))].to_numpy().sum(axis=1)
    return np.where(np.isnan(staged_total), tows.total_eggs, staged_total + np.nan_to_num(tows.disintegrated))


def stage_1_per_m2(counts: Counts) -> FloatArray:
    """Return each tow's density of stage 1 eggs."""
    return np.where(counts.needs_no_area, 0, counts.staged[:, 0] / counts.effective_area_m2)


def mapped_eggs_per_m2(cruise: CruiseTables, counts: Counts) -> FloatArray:
    """Return the density that a map shows for each tow: all eggs, or stage 1 if the species spawns round the clock."""
    if not cruise.species.has_daily_peak:
        return stage_1_per_m2(counts)
    stagers_total = counts.staged.sum(axis=1) + counts.disintegrated
    eggs = np.where(counts.is_counted, stagers_total, cruise.tows.total_eggs)
    return eggs / counts.effective_area_m2


def with_disintegrated_shared(staged: FloatArray, disintegrated: FloatArray, stratum_total: FloatArray) -> FloatArray:
    """Return the stage counts, with each tow's disintegrated eggs shared among its stages in proportion.

    Args:
        staged: Shape (tow, stage).
        disintegrated: For each tow.
        stratum_total: The whole stratum's count of each stage. A tow with no staged egg takes these proportions.
    """
    has_staged_eggs = staged.sum(axis=1, keepdims=True) > 0
    pattern = np.where(has_staged_eggs, staged, stratum_total)
    return staged + disintegrated[:, None] * pattern / pattern.sum(axis=1, keepdims=True)
