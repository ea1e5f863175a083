"""From counts in the jar to eggs under a square metre of sea."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.columns import stage_names
from surveys.domain.counts import counts_differ
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.nets import area_from_gear_m2


@dataclass(frozen=True)
class Counts:
    """A row for each tow. What was not counted or measured is NaN."""

    staged: FloatArray
    disintegrated: FloatArray
    # The sea surface whose eggs ended up under the microscope.
    effective_area_m2: FloatArray
    has_eggs: BoolArray
    # Whether the stages that the estimate needs were counted.
    is_counted: BoolArray
    # Left out by a biologist. Such a tow is treated as one that was never counted.
    set_aside: BoolArray


def tow_counts(cruise: CruiseTables, settings: Settings, warning_log: WarningLog) -> Counts:
    tows, stages = cruise.tows.copy(), stage_names(len(cruise.species.stages))
    set_aside = tows.left_out.notna().to_numpy()
    tows.loc[set_aside, [*stages, "disintegrated", "total_eggs", "fraction_sorted"]] = np.nan
    staged = tows[stages].to_numpy(copy=True)
    disintegrated = tows.disintegrated.fillna(0).to_numpy()
    has_eggs = (np.nansum(staged, axis=1) + disintegrated > 0) | (tows.total_eggs > 0).to_numpy()
    needed = slice(None) if cruise.species.has_daily_peak else slice(1)

    # An empty jar never reaches the stager.
    empty = (tows.total_eggs == 0).to_numpy() & ~has_eggs
    staged[empty] = 0
    is_counted = ~np.isnan(staged[:, needed]).any(axis=1)
    if cruise.species.has_daily_peak and tows.disintegrated.notna().any():
        warning_log.warn_about_text(
            "disintegrated_blank",
            "tow",
            tows.tow[is_counted & ~empty & tows.disintegrated.isna()],
            "Disintegrated eggs are blank in {}, so only the staged eggs count there.",
        )
    is_complete = ~np.isnan(staged).any(axis=1)
    eggs = np.nansum(staged, axis=1) + np.where(is_complete, disintegrated, 0)
    unreconciled = counts_differ(eggs, tows.total_eggs.to_numpy(), is_complete)
    warning_log.warn_about_text(
        "counts_differ",
        "tow",
        tows.tow[unreconciled],
        "The stages and disintegrated eggs do not add up to total_eggs in {}. The stage counts were used.",
    )

    retention = settings.net_retention or tows.gear.map(cruise.gears.set_index("gear").egg_retention).fillna(1)
    effective_area_m2 = (sampled_areas_m2(cruise) * tows.fraction_sorted * retention).to_numpy(dtype=float)
    return Counts(staged, disintegrated, effective_area_m2, has_eggs, is_counted, set_aside)


def sampled_areas_m2(cruise: CruiseTables) -> pd.Series:
    tows = cruise.tows
    area_m2 = tows.sampled_area_m2.fillna(tows.volume_m3 / tows.depth_m)
    if (from_gear := area_m2.isna() & tows.gear.notna()).any():
        gears = {gear["gear"]: gear for gear in rows_of(cruise.gears)}
        area_m2[from_gear] = [area_from_gear_m2(tow, gears[tow["gear"]]) or np.nan for tow in rows_of(tows[from_gear])]
    return area_m2


def eggs_of_all_stages(cruise: CruiseTables) -> FloatArray:
    """The stagers' sum where every stage was counted, and otherwise the sorter's count."""
    tows = cruise.tows
    staged = tows[stage_names(len(cruise.species.stages))].to_numpy().sum(axis=1)
    return np.where(np.isnan(staged), tows.total_eggs, staged + np.nan_to_num(tows.disintegrated))


def mapped_eggs_per_m2(cruise: CruiseTables, counts: Counts) -> FloatArray:
    """The eggs that an estimate uses: all of them, or stage 1 of a species that spawns round the clock."""
    if not cruise.species.has_daily_peak:
        return counts.staged[:, 0] / counts.effective_area_m2
    eggs = np.where(counts.is_counted, counts.staged.sum(axis=1) + counts.disintegrated, cruise.tows.total_eggs)
    return eggs / counts.effective_area_m2


def with_disintegrated_shared(staged: FloatArray, disintegrated: FloatArray, stratum_total: FloatArray) -> FloatArray:
    """Disintegrated eggs go to a tow's stages in proportion; with no staged egg, in the stratum's proportions."""
    pattern = np.where(staged.sum(axis=1, keepdims=True) > 0, staged, stratum_total)
    return staged + disintegrated[:, None] * pattern / pattern.sum(axis=1, keepdims=True)
