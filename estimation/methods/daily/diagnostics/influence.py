"""How far daily egg production moves when one tow is left out."""

import numpy as np
import pandas as pd

from estimation.methods.daily.adults.trawl_values import ratio
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, Refits
from estimation.methods.daily.eggs.egg_days import eggs_at_age


def tow_influence(analysis: Analysis) -> pd.Series:
    """The relative change for each tow used, largest first. The 1985 shortcuts are judged by least squares."""
    production = analysis.production
    seen = production.observations
    eggs_per_day = {
        name: region.eggs_per_day.value for name, region in production.regions.items() if region.eggs_per_day
    }
    changes = []
    if not analysis.cruise.species.has_daily_peak:
        for name, tows in seen[seen.region.isin(eggs_per_day)].groupby("region"):
            area_km2 = tows.station_area_km2.to_numpy()
            eggs = area_km2 * tows.eggs_per_m2_per_day.to_numpy()
            without = ratio((eggs.sum() - eggs) * area_km2.sum(), eggs.sum() * (area_km2.sum() - area_km2))
            changes.append(pd.Series((without - 1) * eggs_per_day[name], tows.tow))
    for curve, names in production.curves:
        power = VARIANCE_POWERS.get(analysis.settings.mortality_fit, 0)
        refits = Refits(eggs_at_age(seen, names), power, curve.z_per_day)
        totals = np.concatenate([refits.whole, refits.without_each_tow()])
        own_z = np.clip(refits.fitted_z(totals), refits.z[0], refits.z[-1])
        p0_per_m2 = refits.p0_per_m2(totals, curve.z_per_day + (1 - curve.stated_share) * (own_z - own_z[0]))
        change = (p0_per_m2[1:] / p0_per_m2[0] - 1) @ [eggs_per_day[name] for name in names]
        changes.append(pd.Series(change, seen.tow[seen.region.isin(names)].unique()))
    relative = pd.concat(changes).dropna() / sum(eggs_per_day.values())
    return relative.sort_values(key=np.abs, ascending=False, kind="stable")
