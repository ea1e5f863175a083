"""Find the excluded tows whose station was sampled again, and whose area would then be counted twice.

An excluded tow keeps its station area, and a failed one does not.
"""

import numpy as np

from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.records import BoolArray, FloatArray

# Two tows are at one station if they are closer than this share of the side of a square with the station's area.
MAX_SHARE_OF_SPACING = 0.2
# Together they have twice a nearby station's area if each has all of it, and once if they share it. This is between.
MIN_DOUBLED_FACTOR = 1.4
TOWS_COMPARED = 10


def repeats_of_excluded(points_km: FloatArray, areas_km2: FloatArray, is_excluded: BoolArray) -> dict[int, int]:
    """Return the index of each excluded tow whose area another tow already has, with the index of that other.

    Failed tows must not be given. A tow with NaN for its position or its area is passed over.
    """
    is_known = np.isfinite(points_km.sum(axis=1) + areas_km2)
    excluded = np.flatnonzero(is_known & is_excluded)
    used = np.flatnonzero(is_known & ~is_excluded)
    if not len(excluded) or len(used) < 2:
        return {}
    _, neighbours = nearest(points_km[excluded], points_km[used], TOWS_COMPARED)
    repeats = {}
    for index, near in zip(excluded, used[neighbours], strict=True):
        radius_km = MAX_SHARE_OF_SPACING * np.sqrt(areas_km2[index])
        is_at_station = np.linalg.norm(points_km[near] - points_km[index], axis=1) <= radius_km
        if not is_at_station[0] or is_at_station.all():
            continue
        are_together = np.linalg.norm(points_km[near, None] - points_km[near], axis=2) <= radius_km
        station_areas_km2 = are_together @ areas_km2[near]
        nearby_km2 = np.median(station_areas_km2[~is_at_station])
        is_whole_already = station_areas_km2[0] * MIN_DOUBLED_FACTOR > nearby_km2
        if is_whole_already and station_areas_km2[0] + areas_km2[index] > MIN_DOUBLED_FACTOR * nearby_km2:
            repeats[int(index)] = int(near[0])
    return repeats
