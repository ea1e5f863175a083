"""The ship's track: its samples, with their transects, strata and areas."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.result import StratumName
from estimation.methods.cufes.sample_areas import sample_areas, transect_hulls
from estimation.methods.cufes.samples import Segments, segments_of, usable_samples
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.transects import Transects, find_transects
from estimation.methods.daily.stations import refuse_far_places
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.cufes import USUAL_THRESHOLD_PER_MIN

# The rows of any array that has one for each stratum. They are also the codes in a sample's `stratum` column.
LOW = 0
HIGH = 1
# In the order in which results list the strata.
ROW_OF_STRATUM: dict[StratumName, int] = {"high": HIGH, "low": LOW}


@dataclass(frozen=True, kw_only=True)
class Track:
    """The usable samples of a survey, placed on a map."""

    # The cruise's columns, and also `minutes`, `eggs`, `eggs_per_min`, `is_high` and `area_km2`.
    samples: pd.DataFrame
    threshold_per_min: float
    projection: EqualAreaMap
    segments: Segments
    transects: Transects
    # The shortest distance between each transect and the next.
    gaps_km: FloatArray
    # Each sample's polygon of sea, or None if it has none.
    polygons: np.ndarray

    def sums(self, values: pd.Series) -> FloatArray:
        """Sum a value of the samples by stratum (rows) and transect (columns). A missing value adds nothing."""
        on_transect = self.transects.is_on_transect
        rows = np.where(self.samples.is_high, HIGH, LOW)[on_transect]
        columns = self.transects.index_of_sample[on_transect]
        sums = np.zeros((len(ROW_OF_STRATUM), self.transects.count))
        np.add.at(sums, (rows, columns), values[on_transect].fillna(0).to_numpy(float))
        return sums

    def distances_km(self, places: pd.DataFrame) -> FloatArray:
        """Return the distance from each place (rows) to each sample's stretch of track (columns)."""
        points = shapely.points(self.projection.to_km(places[["longitude", "latitude"]].to_numpy()))
        stretches = shapely.linestrings(np.stack([self.segments.start_km, self.segments.stop_km], axis=1))
        return shapely.distance(points[:, None], stretches)


def build_track(
    cruise: CruiseTables, settings: CufesSettings, land_within: LandSource, warning_log: WarningLog
) -> Track:
    """Give each usable sample its transect, its stratum and its area.

    Raises:
        EstimateError: If no sample can be used, or if the positions cannot be right.
    """
    samples = usable_samples(cruise, settings, warning_log)
    refuse_far_places(samples, "sample")
    projection = EqualAreaMap(samples.latitude.to_numpy(), samples.longitude.to_numpy())
    segments = segments_of(samples, projection, warning_log)
    transects = find_transects(samples, segments, warning_log)

    threshold_per_min = settings.threshold_per_min or cruise.cufes_threshold_per_min or USUAL_THRESHOLD_PER_MIN
    is_high = _is_high_density(samples, transects, threshold_per_min, settings.bridged_samples)
    hulls = transect_hulls(segments, transects)
    areas = sample_areas(segments, transects, hulls, projection, land_within)
    return Track(
        samples=samples.assign(is_high=is_high, area_km2=areas.area_km2),
        threshold_per_min=threshold_per_min,
        projection=projection,
        segments=segments,
        transects=transects,
        gaps_km=shapely.distance(hulls[:-1], hulls[1:]),
        polygons=areas.polygons,
    )


def _is_high_density(
    samples: pd.DataFrame, transects: Transects, threshold_per_min: float, max_gap_samples: int
) -> BoolArray:
    """Return which samples are in the high-density stratum. A stratum that a biologist has set overrules the counts."""
    # The ship's count comes first, because it decided where the net tows were made.
    eggs = samples.eggs_at_sea.fillna(samples.total_eggs)
    reaches_threshold = (eggs / samples.minutes >= threshold_per_min).to_numpy()
    is_high = _with_gaps_bridged(reaches_threshold, transects, max_gap_samples)
    return np.where(samples.stratum.isna(), is_high, samples.stratum == HIGH)


def _with_gaps_bridged(reaches_threshold: BoolArray, transects: Transects, max_gap_samples: int) -> BoolArray:
    """Add the short runs of samples that lie on a transect between two samples that reach the threshold."""
    is_high = reaches_threshold.copy()
    for index in range(transects.count):
        members = np.flatnonzero(transects.index_of_sample == index)
        members_in_order = members[np.argsort(transects.along_km[members])]
        for before, after in pairwise(np.flatnonzero(reaches_threshold[members_in_order])):
            gap = members_in_order[before + 1 : after]
            if len(gap) <= max_gap_samples:
                is_high[gap] = True
    return is_high
