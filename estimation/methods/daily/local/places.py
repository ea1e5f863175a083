"""Each region's egg production by tow, with the positions of its tows and trawls."""

import numpy as np
import pandas as pd

from estimation.methods.daily.eggs.daily_peak import STEEP_Z_PER_DAY
from estimation.methods.daily.eggs.production import Production
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations
from estimation.methods.statistics.estimates import FloatArray


def grounds_of(
    trawls: pd.DataFrame, stations: Stations, production: Production, settings: Settings
) -> dict[str, Ground]:
    """Return the ground of each region that has egg production, or none unless the eggs are to weight the trawls."""
    if settings.trawl_weighting != "eggs":
        return {}
    tows = stations.tows.set_index("tow")
    grounds = {}
    for name, eggs in production.regions.items():
        if not (eggs.eggs_per_day and eggs.eggs_per_day.value > 0):
            continue
        observations = production.observations[production.observations.region == name]
        rates = _tow_rates(observations, eggs.z.value if eggs.z else 0)
        region_tows = tows.loc[rates.index]
        area_km2 = region_tows.station_area_km2.to_numpy(float)
        amounts = area_km2 * rates.to_numpy(float)
        has_eggs = amounts > 0
        grounds[name] = Ground(
            tow_xy_km=_xy_km(region_tows[has_eggs], stations),
            tow_area_km2=area_km2[has_eggs],
            egg_shares=amounts[has_eggs] / amounts[has_eggs].sum(),
            trawl_xy_km=_xy_km(trawls[stations.trawl_regions == name], stations),
        )
    return grounds


def _tow_rates(observations: pd.DataFrame, z_per_day: float) -> pd.Series:
    """Return the eggs that were spawned per m² and day at each tow, by its identifier."""
    if "eggs_per_m2_per_day" in observations:
        return observations.set_index("tow").eggs_per_m2_per_day
    # An impossible Z would let the tows with the oldest or the youngest eggs decide the weights.
    survival = np.exp(-np.clip(z_per_day, 0, STEEP_Z_PER_DAY) * observations.age_h / 24)
    by_night = pd.DataFrame(
        {"found": observations.present * observations.eggs_per_m2, "of_one_egg": observations.present * survival}
    )
    sums = by_night.groupby(observations.tow, sort=False).sum()
    return sums.found / sums.of_one_egg


def _xy_km(records: pd.DataFrame, stations: Stations) -> FloatArray:
    degrees = records[["longitude", "latitude"]].to_numpy(float, na_value=np.nan)
    xy_km = np.full(degrees.shape, np.nan)
    is_placed = np.isfinite(degrees).all(axis=1)
    if is_placed.any():
        xy_km[is_placed] = stations.layout.map.to_km(degrees[is_placed])
    return xy_km
