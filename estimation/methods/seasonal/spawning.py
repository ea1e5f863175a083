"""The four measures of the eggs spawned in a day under a m² at each tow."""

import numpy as np
import pandas as pd
from scipy.special import exprel

from estimation.methods.common.larvae import incubation_days
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.ageing import ages_by_night_h
from estimation.methods.daily.eggs.densities import Counts, eggs_of_all_stages, with_disintegrated_shared
from estimation.methods.daily.eggs.egg_days import spawning_clock_h
from estimation.methods.seasonal.settings import MEASURES, SeasonalSettings
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.development import first_stage_duration_h, mean_stage_ages_h
from surveys.domain.species import Species


def complete_groups(
    species: Species, temperature_c: FloatArray, clock_h: FloatArray, eggs: FloatArray, settings: SeasonalSettings
) -> tuple[FloatArray, FloatArray]:
    """Each tow's eggs by night of spawning, youngest first and NaN where incomplete; and the nights' ages in days.

    The first night is the latest whose spawning is over. An empty group is incomplete if it would have been hatching.
    """
    assert species.spawning_hour is not None
    first_h = (clock_h - species.spawning_hour - settings.complete_after_h) % 24 + settings.complete_after_h
    night = np.round((ages_by_night_h(species, temperature_c, clock_h) - first_h[:, None]) / 24).astype(int)
    belongs = night[..., None] == np.arange(max(night.max() + 1, 2))
    by_night, age_h = np.einsum("tsn,ts->tn", belongs, eggs), first_h[:, None] + 24 * np.arange(belongs.shape[2])
    is_hatching = np.where(
        by_night > 0,
        belongs[:, -1] * eggs[:, -1:] >= settings.hatching_share * by_night,
        age_h >= mean_stage_ages_h(species, temperature_c)[:, -1:],
    )
    return np.where(belongs.any(axis=1) & ~is_hatching, by_night, np.nan), age_h / 24


def daily_spawning(
    cruise: CruiseTables, counts: Counts, settings: SeasonalSettings, z_per_day: float, warning_log: WarningLog
) -> pd.DataFrame:
    """A column for each measure, NaN where a tow does not give it; and `standing`, which the shortcut needs."""
    species, tows = cruise.species, cruise.tows
    temperature_c, area_m2 = tows.temperature_c.to_numpy(), counts.effective_area_m2
    measures = pd.DataFrame(np.nan, tows.index, list(MEASURES))
    all_eggs, first_stage = _densities(cruise, counts)
    if (days := incubation_days(species, temperature_c)) is not None:
        measures["all_eggs"] = all_eggs / days / exprel(-z_per_day * days)
    usable = counts.is_counted & np.isfinite(temperature_c + area_m2)
    if species.has_daily_peak and usable.any():
        staged = counts.staged[usable]
        eggs = with_disintegrated_shared(staged, counts.disintegrated[usable], staged.sum(axis=0) + 1e-12)
        clock_h = spawning_clock_h(cruise, tows, warning_log)[usable]
        groups, age_days = complete_groups(species, temperature_c[usable], clock_h, eggs, settings)
        groups = pd.DataFrame(groups * np.exp(z_per_day * age_days) / area_m2[usable, None])
        measures.loc[usable, ["youngest", "second", "complete"]] = np.array(
            [groups[0], groups[1], groups.mean(axis=1)]
        ).T
    elif species.development.form == "first_stage_duration":
        stage_days = first_stage_duration_h(species, temperature_c) / 24
        measures["youngest"] = first_stage / stage_days / exprel(-z_per_day * stage_days)
    return measures.assign(standing=all_eggs if days is not None else first_stage)


def _densities(cruise: CruiseTables, counts: Counts) -> tuple[FloatArray, FloatArray]:
    """Of all eggs and of stage 1. No eggs are none, whatever the area."""
    all_eggs = np.where(counts.set_aside, np.nan, eggs_of_all_stages(cruise))
    of_all, of_first = (
        np.where(eggs == 0, 0, eggs / counts.effective_area_m2) for eggs in (all_eggs, counts.staged[:, 0])
    )
    return of_all, of_first


def with_gaps_filled(measures: pd.DataFrame, cruise: CruiseTables, counts: Counts) -> pd.DataFrame:
    """Only jars with eggs need stages and temperatures, so passing over the unfinished ones would leave too many zeros.

    A tow that was counted takes its density times the ratio in the others; with none, the mean of those with eggs.
    """
    all_eggs, first_stage = _densities(cruise, counts)
    filled = measures.copy()
    for name in (name for name in MEASURES if measures[name].notna().any()):
        known = measures[name].to_numpy()
        by_stage = name == "youngest" and not cruise.species.has_daily_peak
        for density in (*[first_stage] * by_stage, all_eggs, np.where(counts.has_eggs, 1.0, np.nan)):
            both = np.isfinite(known) & (density > 0)
            ratio = known[both].sum() / density[both].sum() if both.any() else np.nan
            filled[name] = filled[name].fillna(pd.Series(np.where(density == 0, 0, density * ratio)))
        if filled[name][counts.has_eggs].isna().any():
            filled[name] = np.nan
    return filled


def shortcut_per_m2(species: Species, standing: pd.Series, temperature_c: pd.Series, z_per_day: float) -> float | None:
    """The mean catch over the incubation time at the mean temperature. Without that time, stage 1 over its own."""
    mean_c = np.array([temperature_c.mean()])
    if (days := incubation_days(species, mean_c)) is None and species.development.form == "first_stage_duration":
        days = first_stage_duration_h(species, mean_c) / 24
    rate = np.nan if days is None else float(standing.mean() / days[0] / exprel(-z_per_day * days[0]))
    return rate if np.isfinite(rate) else None
