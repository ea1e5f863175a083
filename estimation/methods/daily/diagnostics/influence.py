"""How far daily egg production moves when one tow is excluded."""

import numpy as np
import pandas as pd

from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, Refits
from estimation.methods.daily.eggs.egg_days import eggs_at_age
from estimation.methods.daily.eggs.mortality import MortalityCurve
from estimation.methods.statistics.estimates import FloatArray, ratio


def tow_influence(analysis: Analysis) -> pd.Series:
    """Return the relative change in total production without each tow that was used, by tow, the largest first."""
    production = analysis.production
    observations = production.observations
    eggs_per_day = {
        name: region.eggs_per_day.value for name, region in production.regions.items() if region.eggs_per_day
    }
    changes = []
    if analysis.cruise.species.has_daily_peak:
        for curve, names in production.curves:
            change = _relative_changes_in_p0(analysis, curve, names) @ [eggs_per_day[name] for name in names]
            changes.append(pd.Series(change, index=observations.tow[observations.region.isin(names)].unique()))
    else:
        for name, tows in observations[observations.region.isin(eggs_per_day)].groupby("region"):
            changes.append(_relative_changes_in_mean_rate(tows) * eggs_per_day[name])
    relative_changes = pd.concat(changes).dropna() / sum(eggs_per_day.values())
    return relative_changes.sort_values(key=np.abs, ascending=False, kind="stable")


def _relative_changes_in_mean_rate(tows: pd.DataFrame) -> pd.Series:
    """Return how a region's mean production per area changes without each tow. The region keeps its area."""
    area_km2 = tows.station_area_km2.to_numpy()
    eggs = area_km2 * tows.eggs_per_m2_per_day.to_numpy()
    other_eggs = eggs.sum() - eggs
    other_area_km2 = area_km2.sum() - area_km2
    ratio_of_means = ratio(other_eggs * area_km2.sum(), eggs.sum() * other_area_km2)
    return pd.Series(ratio_of_means - 1, index=tows.tow)


def _relative_changes_in_p0(analysis: Analysis, curve: MortalityCurve, names: list[str]) -> FloatArray:
    """Return how P₀ changes without each tow (a row) in each region of one curve (a column)."""
    # The log-linear and half-day shortcuts are judged by least squares, whose variance power is 0.
    variance_power = VARIANCE_POWERS.get(analysis.settings.mortality_fit, 0)
    refits = Refits(eggs_at_age(analysis.production.observations, names), variance_power, curve.z_per_day)
    # The first row is the whole survey.
    totals = np.concatenate([refits.with_all_tows, refits.without_each_tow()])
    fitted_z = np.clip(refits.fitted_z(totals), refits.z_grid[0], refits.z_grid[-1])
    # A stated Z does not move, so the Z that is used moves only by the survey's share.
    used_z = curve.z_per_day + (1 - curve.stated_z_weight) * (fitted_z - fitted_z[0])
    p0_per_m2 = refits.p0_per_m2(totals, used_z)
    return p0_per_m2[1:] / p0_per_m2[0] - 1
