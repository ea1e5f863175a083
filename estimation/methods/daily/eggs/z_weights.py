"""Weights that let every part of the spawning ground tell as much about Z.

Z is read from the balance of young and old eggs. Patchiness scatters a catch in proportion to its mean, so a tow in
rich water tells little more about that balance than one in poor water. Yet it has many times the eggs, and in a sum by
area the few richest tows decide Z. So in the equation for Z, a tow is divided by the density that is expected there.
P₀ is still a sum by area.

The expected density comes from the neighbouring stations alone. A weight that depended on the tow's own catch would
count a dense patch of young eggs for less, and so make Z too low.

1. A station's level is u = ln(its density / the mean over the region's stations + LEVEL_FLOOR).
2. v is the mean level of its neighbours, with the weights 1 − (distance / reach)². The reach is the distance to the
   first station beyond the NEIGHBOURS nearest. A weight falls to zero there, so ties in distance do not matter.
3. b is the slope of u on v over the region, limited to between 0 and 1. It is near 0 where the neighbours say nothing
   about a station, and then all the weights are alike.
4. The weight is exp(−b·v), scaled to a mean of 1 over the region's stations.

The weights take Z to be the same in rich water as in poor.
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from estimation.methods.geometry.layout import Layout
from estimation.methods.statistics.estimates import FloatArray, IntArray

NEIGHBOURS = 12
# As a share of the mean density. It gives an empty station a level, and bounds the weight of poor water.
LEVEL_FLOOR = 0.1
# With fewer stations in a region, the slope is too uncertain, and all the weights are 1.
MIN_STATIONS = 30
# Levels that differ by less than this are rounding error.
MIN_LEVEL_SD = 1e-9


def z_weights(days: pd.DataFrame, tows: pd.DataFrame, layout: Layout) -> FloatArray:
    """Return the weight of each egg day in the equation for Z. The days of one station have the same weight.

    Args:
        days: The egg days that are fitted.
        tows: All the cruise's tows, in the order of the layout.
        layout: It gives the stations.
    """
    station = layout.station_of_tow[pd.Index(tows.tow).get_indexer(days.tow)]
    present = days.present.to_numpy()
    caught_per_m2 = present * days.eggs_per_m2.to_numpy()
    weights = np.ones(len(days))
    for rows in days.groupby("region").indices.values():
        stations, station_of_day = np.unique(station[rows], return_inverse=True)
        eggs_per_m2 = _mean_by_station(station_of_day, caught_per_m2[rows], present[rows])
        weights[rows] = station_weights(layout.xy_km[stations], eggs_per_m2)[station_of_day]
    return weights


def station_weights(xy_km: FloatArray, eggs_per_m2: FloatArray) -> FloatArray:
    """Return the weight of each station of one region, by the steps of this module's docstring."""
    if len(xy_km) < MIN_STATIONS or not eggs_per_m2.any():
        return np.ones(len(xy_km))
    level = np.log(eggs_per_m2 / eggs_per_m2.mean() + LEVEL_FLOOR)
    level_around = _mean_of_neighbours(xy_km, level)
    level_around -= level_around.mean()
    if level_around.std() < MIN_LEVEL_SD:
        return np.ones(len(xy_km))
    slope = np.clip(level_around @ level / (level_around @ level_around), 0, 1)
    weights = np.exp(-slope * level_around)
    return weights / weights.mean()


def _mean_by_station(station_of_day: IntArray, caught_per_m2: FloatArray, present: FloatArray) -> FloatArray:
    """Return each station's density of one whole night's eggs."""
    return np.bincount(station_of_day, caught_per_m2) / np.bincount(station_of_day, present)


def _mean_of_neighbours(xy_km: FloatArray, level: FloatArray) -> FloatArray:
    # The first column is the station itself, and the last gives the reach.
    distance_km, nearest = KDTree(xy_km).query(xy_km, NEIGHBOURS + 2)
    closeness = 1 - (distance_km[:, 1:-1] / distance_km[:, -1:]) ** 2
    # At the centre of a ring every neighbour is at the reach. They then count alike.
    closeness[~closeness.any(axis=1)] = 1
    return np.average(level[nearest[:, 1:-1]], weights=closeness, axis=1)
