"""The parts of the result that describe the survey: its strata, transects, age groups and map."""

import math

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.map_data import COORDINATE_DECIMALS, Polygons, rings_of
from estimation.methods.cufes.age_groups import AgeGroups
from estimation.methods.cufes.mortality import survey_points
from estimation.methods.cufes.result import (
    AgeGroupMean,
    StratumOutlines,
    StratumSummary,
    TrackMap,
    TrackSamples,
    TrackTows,
    TransectSummary,
)
from estimation.methods.cufes.strata import TransectDensities
from estimation.methods.cufes.track import HIGH, LOW, ROW_OF_STRATUM, Track
from estimation.methods.cufes.transects import NO_TRANSECT
from estimation.methods.statistics.estimates import FloatArray, IntArray
from surveys.domain.positions import unwrapped

# An outline is widened to close the cracks between its polygons, and simplified. Its long sides are then divided,
# so that they bend as they should when they are converted to degrees.
OUTLINE_BUFFER_KM = 0.05
OUTLINE_TOLERANCE_KM = 0.2
MAX_OUTLINE_SIDE_KM = 50


def summarise_strata(track: Track, areas_km2: FloatArray | None, transect_of_tow: IntArray) -> list[StratumSummary]:
    """Return the high-density stratum and then the low-density one. Only the tows that are used are counted."""
    samples = track.samples
    sample_counts = track.sums(pd.Series(1, samples.index)).sum(axis=1)
    positive_counts = track.sums(samples.eggs > 0).sum(axis=1)
    minutes = track.sums(samples.minutes).sum(axis=1)
    eggs = track.sums(samples.eggs).sum(axis=1)
    tows_in_use = int((transect_of_tow != NO_TRANSECT).sum())
    return [
        StratumSummary(
            name=name,
            area_km2=None if areas_km2 is None else areas_km2[row],
            samples=int(sample_counts[row]),
            positive_samples=int(positive_counts[row]),
            minutes=minutes[row],
            eggs_per_min=eggs[row] / minutes[row] if minutes[row] else None,
            tows=tows_in_use if row == HIGH else 0,
        )
        for name, row in ROW_OF_STRATUM.items()
    ]


def summarise_transects(track: Track, densities: TransectDensities, transect_of_tow: IntArray) -> list[TransectSummary]:
    """Return the transects in their order across the survey."""
    minutes = track.sums(track.samples.minutes).sum(axis=0)
    gaps_km = np.append(track.gaps_km, np.nan)
    return [
        TransectSummary(
            transect=name,
            samples=int((track.transects.index_of_sample == index).sum()),
            minutes=minutes[index],
            high_per_min=_none_if_nan(densities.eggs_per_min[HIGH, index]),
            low_per_min=_none_if_nan(densities.eggs_per_min[LOW, index]),
            tows=int((transect_of_tow == index).sum()),
            to_next_km=_none_if_nan(gaps_km[index]),
        )
        for index, name in enumerate(track.transects.names)
    ]


def _none_if_nan(value: float) -> float | None:
    return None if math.isnan(value) else value


def summarise_age_groups(groups: AgeGroups, densities: TransectDensities) -> list[AgeGroupMean]:
    """Return the age groups that were found on at least two transects."""
    points = survey_points(groups, densities.weights[HIGH])
    transect_counts = np.isfinite(groups.per_m2).sum(axis=0)
    return [
        AgeGroupMean(
            group=name,
            age_days=points.age_days[index],
            per_m2=points.per_m2[index],
            se_per_m2=np.sqrt(points.variance[index]),
            transects=int(transect_counts[index]),
            tows=int(groups.tow_counts[index]),
        )
        for index, name in enumerate(groups.names)
        if np.isfinite(points.per_m2[index])
    ]


def track_map(track: Track, tows: pd.DataFrame) -> TrackMap:
    """Return the samples, the tows and the outlines of the strata, in degrees."""
    longitude, latitude = track.projection.to_degrees(track.segments.middle_km).round(COORDINATE_DECIMALS).T
    transect_names = dict(enumerate(track.transects.names))
    transect_of_sample = [transect_names.get(index) for index in track.transects.index_of_sample]
    samples = track.samples.assign(longitude=longitude, latitude=latitude, transect=transect_of_sample)
    tows = tows.assign(longitude=unwrapped(tows.longitude, track.projection.centre_longitude))
    outlines = StratumOutlines(low=_outline(track, ~samples.is_high), high=_outline(track, samples.is_high))
    return TrackMap(samples=TrackSamples.from_frame(samples), tows=TrackTows.from_frame(tows), outlines=outlines)


def _outline(track: Track, in_stratum: pd.Series) -> Polygons:
    shape = shapely.union_all(track.polygons[in_stratum])
    shape = shape.buffer(OUTLINE_BUFFER_KM).simplify(OUTLINE_TOLERANCE_KM).segmentize(MAX_OUTLINE_SIDE_KM)
    return rings_of(shapely.transform(shape, track.projection.to_degrees))
