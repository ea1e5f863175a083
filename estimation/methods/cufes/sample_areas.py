"""The area of sea that each CUFES sample stands for.

The surveyed area is what lies between the transects, and half a spacing beyond the outer two, without the land. Each
sample on a transect has the part of it that is nearer to that sample than to any other.
"""

from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.cufes.samples import Segments
from estimation.methods.cufes.transects import Transects
from estimation.methods.geometry.lines import along_and_across
from estimation.methods.geometry.polygons import MAX_GAP_STEPS, LandSource, bisector_polygons, land_around
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.statistics.estimates import FloatArray

# A strip with less area than this is only a line.
MIN_STRIP_KM2 = 1e-6
MIN_SHARE_AT_SEA = 0.25
# Samples whose positions in km agree to this many decimals share one polygon.
POSITION_DECIMALS = 2

TRACK_ON_LAND = message_type(
    "cufes.track_on_land",
    "Most of the track is on land. Check the signs of the positions: south and west are negative.",
)


class SampleAreas(NamedTuple):
    """Each sample's polygon and area. They are None and NaN off the transects, or with fewer than two transects."""

    polygons: np.ndarray
    area_km2: FloatArray


def transect_hulls(segments: Segments, transects: Transects) -> np.ndarray:
    """Return an array with the convex hull of each transect's stretches of track."""
    point_sets = []
    for index in range(transects.count):
        is_member = transects.index_of_sample == index
        ends_km = np.vstack([segments.start_km[is_member], segments.stop_km[is_member]])
        point_sets.append(shapely.multipoints(ends_km))
    return shapely.convex_hull(np.array(point_sets, object))


def sample_areas(
    segments: Segments, transects: Transects, hulls: np.ndarray, projection: EqualAreaMap, land_within: LandSource
) -> SampleAreas:
    """Divide the surveyed sea among the samples. Raises EstimateError if most of the surveyed area is land."""
    sample_count = len(transects.index_of_sample)
    polygons = np.full(sample_count, None, object)
    area_km2 = np.full(sample_count, np.nan)
    if transects.count < 2:
        return SampleAreas(polygons, area_km2)
    surveyed = _surveyed_area(hulls, transects.direction)
    if surveyed.is_empty:
        return SampleAreas(polygons, area_km2)

    sea = surveyed.difference(land_around(surveyed, projection, land_within))
    if sea.area < MIN_SHARE_AT_SEA * surveyed.area:
        raise EstimateError(TRACK_ON_LAND())

    on_transect = transects.is_on_transect
    middles_km = segments.middle_km[on_transect].round(POSITION_DECIMALS)
    places_km, place_of_sample = np.unique(middles_km, axis=0, return_inverse=True)
    polygons[on_transect] = shapely.intersection(bisector_polygons(places_km), sea)[place_of_sample]
    samples_sharing_polygon = np.bincount(place_of_sample)[place_of_sample]
    area_km2[on_transect] = shapely.area(polygons[on_transect]) / samples_sharing_polygon
    return SampleAreas(polygons, area_km2)


def _surveyed_area(hulls: np.ndarray, direction: float) -> shapely.Geometry:
    unit_across = np.array([-np.sin(direction), np.cos(direction)])
    across_km = shapely.get_coordinates(shapely.centroid(hulls)) @ unit_across
    first_edge = _shifted(hulls[0], unit_across * (across_km[0] - across_km[1]) / 2)
    last_edge = _shifted(hulls[-1], unit_across * (across_km[-1] - across_km[-2]) / 2)

    neighbours = pairwise([first_edge, *hulls, last_edge])
    strips = [shapely.GeometryCollection(pair).convex_hull for pair in neighbours]
    strips += _strips_past_short_transects(hulls, across_km, direction)
    return shapely.union_all([strip for strip in strips if strip.area > MIN_STRIP_KM2])


def _shifted(hull: shapely.Geometry, offset_km: FloatArray) -> shapely.Geometry:
    return shapely.multipoints(shapely.get_coordinates(hull) + offset_km)


def _strips_past_short_transects(hulls: np.ndarray, across_km: FloatArray, direction: float) -> list[shapely.Geometry]:
    """Return the rectangles between transects that are near each other, but are not neighbours.

    The sea between two long transects was surveyed, even if a shorter transect was added between them.
    """
    corners_along_km = [along_and_across(shapely.get_coordinates(hull), direction)[0] for hull in hulls]
    starts_km = [corners.min() for corners in corners_along_km]
    ends_km = [corners.max() for corners in corners_along_km]
    max_gap_km = MAX_GAP_STEPS * np.median(np.diff(across_km))

    def turned_back(corners_km: FloatArray) -> FloatArray:
        return along_and_across(corners_km, -direction).T

    strips = []
    for first, second in combinations(range(len(hulls)), 2):
        are_neighbours = second == first + 1
        is_near = across_km[second] - across_km[first] <= max_gap_km
        overlap_start_km = max(starts_km[first], starts_km[second])
        overlap_end_km = min(ends_km[first], ends_km[second])
        if is_near and not are_neighbours and overlap_start_km < overlap_end_km:
            rectangle = shapely.box(overlap_start_km, across_km[first], overlap_end_km, across_km[second])
            strips.append(shapely.transform(rectangle, turned_back))
    return strips
