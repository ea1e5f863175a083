"""The four measures of the eggs spawned in one day under a square metre, at each tow (Sette and Ahlstrom 1948).

An age group is the eggs of one night of spawning. A complete group is one day's production, so three measures use the
youngest complete group, the second, or their mean. The fourth divides all the eggs by the incubation time.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import exprel

from estimation.methods.common.larvae import incubation_days
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.ageing import ages_by_night_h
from estimation.methods.daily.eggs.densities import Counts, eggs_of_all_stages
from estimation.methods.daily.eggs.spawning_clock import spawning_clock_h
from estimation.methods.daily.eggs.staging import with_disintegrated
from estimation.methods.seasonal.settings import MEASURES, SeasonalSettings
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.development import first_stage_duration_h, mean_stage_ages_h
from surveys.domain.species import Species

HOURS_PER_DAY = 24
# The measures need a youngest and a second group, even if no tow has eggs that old.
MIN_AGE_GROUPS = 2
# Is added to each stage's total, so that disintegrated eggs can be shared even if the cruise has no staged egg.
_TINY_COUNT = 1e-12


class AgeGroups(NamedTuple):
    """Eggs by night of spawning. Each array has a row for each tow, and a column for each night, the latest first."""

    # NaN if the group is incomplete.
    eggs: FloatArray
    age_days: FloatArray


class _Densities(NamedTuple):
    """The eggs under a square metre at each tow."""

    all_stages: FloatArray
    first_stage: FloatArray


def complete_groups(
    species: Species, temperature_c: FloatArray, clock_h: FloatArray, eggs: FloatArray, settings: SeasonalSettings
) -> AgeGroups:
    """Group each tow's eggs by their night of spawning, starting with the latest night whose spawning is over.

    A group is incomplete if it has begun to hatch. An empty one is incomplete if it would be in the last stage.

    Args:
        species: It spawns at one time of day.
        temperature_c: For each tow.
        clock_h: Each tow's hour, on the clock of the species' spawning hour.
        eggs: Shape (tow, stage).
        settings: They say when spawning is over, and when hatching has begun.
    """
    assert species.spawning_hour is not None
    hours_since_complete = (clock_h - species.spawning_hour - settings.complete_after_h) % HOURS_PER_DAY
    youngest_age_h = (hours_since_complete + settings.complete_after_h)[:, None]

    # Shape (tow, stage). The eggs of a night whose spawning is not over get −1, and so belong to no group.
    stage_age_h = ages_by_night_h(species, temperature_c, clock_h)
    group_of_stage = np.round((stage_age_h - youngest_age_h) / HOURS_PER_DAY).astype(int)
    group_numbers = np.arange(max(group_of_stage.max() + 1, MIN_AGE_GROUPS))
    # Shape (tow, stage, group).
    is_in_group = group_of_stage[..., None] == group_numbers

    # From here on, the shape is (tow, group).
    group_eggs = np.einsum("tsg,ts->tg", is_in_group, eggs)
    age_h = youngest_age_h + HOURS_PER_DAY * group_numbers
    last_stage_eggs = is_in_group[:, -1] * eggs[:, -1:]
    last_stage_age_h = mean_stage_ages_h(species, temperature_c)[:, -1:]
    is_hatching = np.where(
        group_eggs > 0, last_stage_eggs >= settings.hatching_share * group_eggs, age_h >= last_stage_age_h
    )
    is_complete = is_in_group.any(axis=1) & ~is_hatching
    return AgeGroups(eggs=np.where(is_complete, group_eggs, np.nan), age_days=age_h / HOURS_PER_DAY)


def daily_spawning(
    cruise: CruiseTables, counts: Counts, settings: SeasonalSettings, z_per_day: float, warning_log: WarningLog
) -> pd.DataFrame:
    """Return the eggs spawned per m² and day, with a row for each tow and a column for each measure.

    A cell is NaN if the tow does not give that measure. Each measure is raised for a mortality of `z_per_day`.
    """
    species = cruise.species
    temperature_c = cruise.tows.temperature_c.to_numpy()
    densities = _densities(cruise, counts)
    spawning = pd.DataFrame(np.nan, index=cruise.tows.index, columns=list(MEASURES))

    hatching_days = incubation_days(species, temperature_c)
    if hatching_days is not None:
        spawning["all_eggs"] = _production(densities.all_stages, hatching_days, z_per_day)

    can_be_aged = counts.is_counted & np.isfinite(temperature_c + counts.effective_area_m2)
    can_be_aged &= cruise.tows.time.notna().to_numpy()
    if species.has_daily_peak and can_be_aged.any():
        stage_totals = counts.staged[can_be_aged].sum(axis=0) + _TINY_COUNT
        clock_h = spawning_clock_h(cruise, cruise.tows, warning_log)
        by_fragility = settings.disintegrated_eggs == "fragility"
        eggs, _fragility = with_disintegrated(
            cruise, counts, can_be_aged, clock_h, stage_totals, warning_log, by_fragility=by_fragility
        )
        groups = complete_groups(species, temperature_c[can_be_aged], clock_h[can_be_aged], eggs, settings)
        eggs_spawned = groups.eggs * np.exp(z_per_day * groups.age_days)
        spawned_per_m2 = eggs_spawned / counts.effective_area_m2[can_be_aged, None]
        spawning.loc[can_be_aged, "youngest"] = spawned_per_m2[:, 0]
        spawning.loc[can_be_aged, "second"] = spawned_per_m2[:, 1]
        # pandas' mean passes over the incomplete groups, and does not warn if all are incomplete.
        spawning.loc[can_be_aged, "complete"] = pd.DataFrame(spawned_per_m2).mean(axis=1).to_numpy()
    elif species.development.form == "first_stage_duration":
        first_stage_days = first_stage_duration_h(species, temperature_c) / HOURS_PER_DAY
        spawning["youngest"] = _production(densities.first_stage, first_stage_days, z_per_day)
    return spawning


def _production(eggs_per_m2: FloatArray | float, duration_days: FloatArray, z_per_day: float) -> FloatArray:
    """Return the steady daily production that leaves this many eggs that are younger than the duration."""
    # The mean survival over ages 0 to t is (1 − exp(−Zt))/(Zt). `exprel` gives that, and gives 1 if Z is 0.
    mean_survival = exprel(-z_per_day * duration_days)
    return eggs_per_m2 / duration_days / mean_survival


def _densities(cruise: CruiseTables, counts: Counts) -> _Densities:
    def per_m2(eggs: FloatArray) -> FloatArray:
        # A tow with no eggs has a density of zero, even if its sampled area is not known.
        return np.where(eggs == 0, 0, eggs / counts.effective_area_m2)

    all_eggs = np.where(counts.is_excluded, np.nan, eggs_of_all_stages(cruise))
    return _Densities(all_stages=per_m2(all_eggs), first_stage=per_m2(counts.staged[:, 0]))


def with_gaps_filled(spawning: pd.DataFrame, cruise: CruiseTables, counts: Counts) -> pd.DataFrame:
    """Return the table of `daily_spawning`, with values inferred for the tows that were counted but do not give them.

    Only jars with eggs need stages and temperatures, so passing over the unfinished ones would leave too many zeros.
    Such a tow takes its density of eggs, multiplied by the other tows' ratio of spawning to density. If it has no
    density, it takes the mean of the tows with eggs. A measure that is still unknown at a tow with eggs is all NaN.
    """
    densities = _densities(cruise, counts)
    # With this in place of a density, the ratio is the mean of the tows with eggs.
    one_if_eggs = np.where(counts.has_eggs, 1.0, np.nan)
    filled = spawning.copy()
    for measure in MEASURES:
        if spawning[measure].isna().all():
            continue
        # The best predictor comes first. Each fills only the gaps that the earlier ones left.
        predictors = [densities.all_stages, one_if_eggs]
        if measure == "youngest" and not cruise.species.has_daily_peak:
            predictors.insert(0, densities.first_stage)
        for predictor in predictors:
            predicted = _predicted_by_ratio(spawning[measure].to_numpy(), predictor)
            filled[measure] = filled[measure].fillna(pd.Series(predicted))
        if filled[measure][counts.has_eggs].isna().any():
            filled[measure] = np.nan
    return filled


def _predicted_by_ratio(values: FloatArray, predictor: FloatArray) -> FloatArray:
    """Return each tow's predictor, multiplied by the ratio of values to predictors in the tows that have both."""
    has_both = np.isfinite(values) & (predictor > 0)
    ratio = values[has_both].sum() / predictor[has_both].sum() if has_both.any() else np.nan
    return np.where(predictor == 0, 0, predictor * ratio)


def shortcut_per_m2(cruise: CruiseTables, counts: Counts, z_per_day: float) -> float | None:
    """Return a cruise's eggs per m² and day by the shortcut, or None if its data do not allow that.

    The shortcut divides the mean catch by the incubation time at the mean temperature. If the species has no incubation
    time, it divides the mean catch of stage 1 by the duration of that stage.
    """
    species = cruise.species
    densities = _densities(cruise, counts)
    mean_temperature_c = np.array([cruise.tows.temperature_c.mean()])
    duration_days = incubation_days(species, mean_temperature_c)
    if duration_days is not None:
        eggs_per_m2 = densities.all_stages
    elif species.development.form == "first_stage_duration":
        eggs_per_m2 = densities.first_stage
        duration_days = first_stage_duration_h(species, mean_temperature_c) / HOURS_PER_DAY
    else:
        return None
    mean_of_counted_tows = pd.Series(eggs_per_m2).mean()
    production = float(_production(mean_of_counted_tows, duration_days, z_per_day)[0])
    return production if np.isfinite(production) else None
