"""How the pump compares with the net, and how the ship's counts compare with the laboratory's."""

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.result import (
    CatchPairs,
    CatchRatio,
    CountComparison,
    CountPairs,
    StageSelectivity,
    StratumCounts,
)
from estimation.methods.cufes.tows import MAX_PAIR_DISTANCE_KM, MAX_PAIR_INTERVAL_H, TowSamplePairs
from estimation.methods.cufes.track import HIGH, LOW, ROW_OF_STRATUM, Track
from estimation.methods.daily.eggs.densities import Counts, eggs_of_all_stages
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity, skewed_quantity
from estimation.methods.statistics.sampling import UnitMean, weighted_mean
from estimation.methods.statistics.significance import chi_squared_test, p_between_groups
from surveys.domain.columns import stage_names
from surveys.domain.cruise import CruiseTables

# Lo, Hunter and Charter (2001) give the catch ratio for a tow of the CalVET net, whose mouth has this area.
CALVET_M2 = 0.05
MIN_PAIRED_TOWS_WITH_EGGS = 3

PAIRS_INPUT = gettext_lazy("Tows paired with samples")
NO_CATCH_RATIO = message_type("cufes.no_catch_ratio", "There is no catch ratio.")
NEEDS_PAIRS = message_type(
    "cufes.catch_ratio_needs",
    "The catch ratio needs {minimum} tows with eggs, each within {km:g} km and {hours:g} h of a sample.",
)
STAGED_SAMPLES_INPUT = gettext_lazy("Staged CUFES samples")
NO_SELECTIVITY = message_type("cufes.no_selectivity", "Stage selectivity is not tested.")
STAGE_SAMPLES = message_type(
    "cufes.stage_samples", "Stage the eggs of some samples that have a net tow, and enter a count for every stage."
)
LABORATORY_COUNTS_INPUT = gettext_lazy("Laboratory counts")
SHIP_COUNTS_INPUT = gettext_lazy("Counts at sea")
COUNTS_NOT_COMPARED = message_type(
    "cufes.counts_not_compared", "The ship's counts are not compared with the laboratory's."
)
ENTER_BOTH_COUNTS = message_type("cufes.enter_both_counts", "Enter both counts for some CUFES samples.")


def catch_ratio(
    cruise: CruiseTables, counts: Counts, track: Track, pairs: TowSamplePairs, warning_log: WarningLog
) -> CatchRatio | None:
    """Return the pump's eggs per minute for each egg in a CalVET tow. None with too few pairs."""
    eggs_per_tow = np.asarray(CALVET_M2 * eggs_of_all_stages(cruise) / counts.effective_area_m2)
    catches = pd.DataFrame(
        {
            "tow": cruise.tows.tow.to_numpy()[pairs.tow_rows],
            "sample": track.samples["sample"].to_numpy()[pairs.sample_rows],
            "eggs_per_tow": eggs_per_tow[pairs.tow_rows],
            "eggs_per_min": track.samples.eggs_per_min.to_numpy()[pairs.sample_rows],
        }
    ).dropna()
    catches = catches[catches.eggs_per_tow + catches.eggs_per_min > 0]
    if (catches.eggs_per_tow > 0).sum() < MIN_PAIRED_TOWS_WITH_EGGS:
        remedy = NEEDS_PAIRS(minimum=MIN_PAIRED_TOWS_WITH_EGGS, km=MAX_PAIR_DISTANCE_KM, hours=MAX_PAIR_INTERVAL_H)
        warning_log.add_missing_input(PAIRS_INPUT, NO_CATCH_RATIO(), remedy)
        return None
    ratio = slope_through_origin(catches.eggs_per_tow.to_numpy(), catches.eggs_per_min.to_numpy())
    interval = confidence_interval(ratio, skewed=True)
    return CatchRatio(ratio=quantity(ratio, interval), pairs=CatchPairs.from_frame(catches))


def slope_through_origin(x: FloatArray, y: FloatArray) -> Estimate:
    """Return Σxy/Σx², with a variance that allows the scatter to grow with x."""
    count = len(x)
    slope = float(x @ y / (x @ x))
    residuals = x * (y - slope * x) / (x @ x)
    return Estimate(slope, float(residuals @ residuals) * count / (count - 1), degrees_of_freedom=count - 1)


def stage_selectivity(
    cruise: CruiseTables, counts: Counts, track: Track, pairs: TowSamplePairs, warning_log: WarningLog
) -> StageSelectivity | None:
    """Test whether paired tows and samples have the same stage composition. None if too few of them are staged."""
    stages = list(cruise.species.stages)
    staged_samples = track.samples[stage_names(len(stages))].to_numpy()
    both_are_staged = np.isfinite(counts.staged[pairs.tow_rows] + staged_samples[pairs.sample_rows]).all(axis=1)
    net_eggs = _without_empty_rows(counts.staged[pairs.tow_rows[both_are_staged]])
    # A sample that is paired with several tows counts only once.
    pump_eggs = _without_empty_rows(staged_samples[pd.unique(pairs.sample_rows[both_are_staged])])

    net_totals = net_eggs.sum(axis=0)
    pump_totals = pump_eggs.sum(axis=0)
    stages_with_eggs = np.count_nonzero(net_totals + pump_totals)
    if len(net_eggs) == 0 or len(pump_eggs) == 0 or stages_with_eggs < 2:
        warning_log.add_missing_input(STAGED_SAMPLES_INPUT, NO_SELECTIVITY(), STAGE_SAMPLES())
        return None

    test = chi_squared_test(np.array([net_totals, pump_totals]))
    sampler_of_row = np.repeat([0, 1], [len(net_eggs), len(pump_eggs)])
    return StageSelectivity(
        stages=stages,
        net=net_totals.tolist(),
        pump=pump_totals.tolist(),
        pairs=int(both_are_staged.sum()),
        chi2=test.chi_squared,
        freedom=test.degrees_of_freedom,
        p=test.p_value,
        p_between_samples=p_between_groups(np.vstack([net_eggs, pump_eggs]), sampler_of_row),
    )


def _without_empty_rows(eggs_by_stage: FloatArray) -> FloatArray:
    return eggs_by_stage[eggs_by_stage.sum(axis=1) > 0]


def compare_counts(track: Track, areas_km2: FloatArray | None, warning_log: WarningLog) -> CountComparison | None:
    """Compare the two counts of the samples that have both. None if no sample does.

    A stratum's ratio is the mean of its transects' ratios, weighted by their minutes.
    """
    samples = track.samples
    has_both = samples.eggs_at_sea.notna() & samples.total_eggs.notna()
    if not has_both.any():
        missing_counts = LABORATORY_COUNTS_INPUT if samples.eggs_at_sea.notna().any() else SHIP_COUNTS_INPUT
        warning_log.add_missing_input(missing_counts, COUNTS_NOT_COMPARED(), ENTER_BOTH_COUNTS())
        return None

    ship_eggs = track.sums(samples.eggs_at_sea.where(has_both))
    laboratory_eggs = track.sums(samples.total_eggs.where(has_both))
    minutes = track.sums(samples.minutes.where(has_both))
    transect_ratios = laboratory_eggs / np.where(ship_eggs > 0, ship_eggs, np.nan)
    mean_ratios = {row: weighted_mean(transect_ratios[row], minutes[row]) for row in (LOW, HIGH)}
    strata = [
        StratumCounts(
            name=name,
            ship_per_min=ship_eggs[row].sum() / minutes[row].sum(),
            laboratory_per_min=laboratory_eggs[row].sum() / minutes[row].sum(),
            ratio=skewed_quantity(_estimate_of(mean_ratios[row])),
        )
        for name, row in ROW_OF_STRATUM.items()
        if minutes[row].any()
    ]
    paired = samples[has_both]
    return CountComparison(
        strata=strata,
        ratio=skewed_quantity(_mean_by_area(mean_ratios[LOW], mean_ratios[HIGH], areas_km2)),
        zeros=_presence_table(paired),
        equal=int((paired.eggs_at_sea == paired.total_eggs).sum()),
        crossings=_count_threshold_crossings(paired, track.threshold_per_min),
        pairs=CountPairs.from_frame(paired),
    )


def _estimate_of(mean: UnitMean | None) -> Estimate | None:
    return mean.estimate if mean else None


def _mean_by_area(low: UnitMean | None, high: UnitMean | None, areas_km2: FloatArray | None) -> Estimate | None:
    if low is None or high is None or areas_km2 is None:
        return None
    area_shares = areas_km2 / areas_km2.sum()
    residuals = area_shares @ np.array([low.residuals, high.residuals])
    return Estimate(float(area_shares @ [low.value, high.value]), float(residuals @ residuals))


def _presence_table(samples: pd.DataFrame) -> list[list[int]]:
    """Return the table that `CountComparison.zeros` describes."""
    at_sea = samples.eggs_at_sea > 0
    in_laboratory = samples.total_eggs > 0
    return [
        [int((~at_sea & ~in_laboratory).sum()), int((~at_sea & in_laboratory).sum())],
        [int((at_sea & ~in_laboratory).sum()), int((at_sea & in_laboratory).sum())],
    ]


def _count_threshold_crossings(samples: pd.DataFrame, threshold_per_min: float) -> int:
    is_high_at_sea = samples.eggs_at_sea / samples.minutes >= threshold_per_min
    is_high_in_laboratory = samples.total_eggs / samples.minutes >= threshold_per_min
    return int((is_high_at_sea != is_high_in_laboratory).sum())
