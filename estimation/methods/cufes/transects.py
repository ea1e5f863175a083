"""Which transect each CUFES sample lies on: by the name that it carries, or else by the ship's course."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.samples import Segments, lengths_of
from estimation.methods.geometry.lines import ALONG_RAD, along_and_across, line_numbers, main_direction, turn_from
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray

# The transect index of a sample or a tow that is on none.
NO_TRANSECT = -1
MIN_SAMPLES_ON_TRANSECT = 3
# Samples that are this share of a sample's length apart, across the survey, are on different transects.
MIN_GAP_STEPS = 0.6
# A named transect is reported if it is wider than both of these.
MAX_WIDTH_STEPS = 3
MAX_WIDTH_KM = 20
# Some samples are pumped between transects, but more than this share suggests that the naming is unfinished.
MAX_UNNAMED_SHARE = 1 / 3

TRANSECT_ESTIMATES = gettext_lazy("the strata, q and the variogram")
BLANK_TRANSECT = message_type("cufes.blank_transect", "Its transect is blank.")
OFF_TRANSECT = message_type("cufes.off_transect", "The ship was not on a transect.")
TRANSECTS_FROM_COURSE = plural_message_type(
    "transects_found",
    "No sample names its transect, so EPM found {count} transect from the ship's course. Check it on the map.",
    "No sample names its transect, so EPM found {count} transects from the ship's course. Check them on the map.",
)
ODD_TRANSECTS = plural_message_type(
    "odd_transects",
    "{count:,} transect ({names}) has fewer than {minimum} samples, or has samples that are far from one straight "
    "line. Check the transect names of its samples.",
    "{count:,} transects ({names}) have fewer than {minimum} samples, or have samples that are far from one straight "
    "line. Check the transect names of their samples.",
)
MANY_UNNAMED = plural_message_type(
    "transects_unfinished",
    "{count:,} of the {total:,} samples names no transect, so its area is not in the estimate. "
    "Name the transect of every sample, or of none.",
    "{count:,} of the {total:,} samples name no transect, so their area is not in the estimate. "
    "Name the transect of every sample, or of none.",
)


@dataclass(frozen=True)
class Transects:
    """The parallel lines of a survey, and the samples on each."""

    # In their order across the survey.
    names: list[str]
    # In radians anticlockwise from east.
    direction: float
    # For each sample: an index into `names`, or NO_TRANSECT.
    index_of_sample: IntArray
    # For each sample: the position of its middle in the direction of the transects.
    along_km: FloatArray

    @property
    def count(self) -> int:
        """The number of transects."""
        return len(self.names)

    @property
    def is_on_transect(self) -> BoolArray:
        """Whether each sample is on a transect."""
        return self.index_of_sample != NO_TRANSECT


def find_transects(samples: pd.DataFrame, segments: Segments, warning_log: WarningLog) -> Transects:
    """Return the transects that the samples name. If no sample names one, they are found from the ship's course."""
    steps_km = segments.steps_km()
    is_named = samples.transect.notna().to_numpy()
    direction = main_direction(steps_km[is_named] if is_named.any() else steps_km)
    along_km, across_km = along_and_across(segments.middle_km, direction)

    if is_named.any():
        mean_across_km = pd.Series(across_km).groupby(samples.transect).mean()
        names = list(mean_across_km.sort_values().index)
        index_of_sample = pd.Index(names).get_indexer(samples.transect)
        _check_transect_names(samples, across_km, steps_km, warning_log)
        reason = BLANK_TRANSECT()
    else:
        index_of_sample = _transects_from_course(steps_km, across_km, direction)
        names = [str(index + 1) for index in range(index_of_sample.max() + 1)]
        warning_log.warn(TRANSECTS_FROM_COURSE(count=len(names)))
        reason = OFF_TRANSECT()

    off_transect = samples["sample"][index_of_sample == NO_TRANSECT]
    warning_log.exclude(RecordKind.CUFES_SAMPLE, off_transect, TRANSECT_ESTIMATES, reason)
    return Transects(names, direction, index_of_sample, along_km)


def _transects_from_course(steps_km: FloatArray, across_km: FloatArray, direction: float) -> IntArray:
    """Return each sample's transect index. A transect is a line of enough samples that follow the main direction."""
    has_moved = steps_km.any(axis=1)
    follows_direction = has_moved & (np.abs(turn_from(steps_km, direction)) < ALONG_RAD)
    index_of_sample = np.full(len(steps_km), NO_TRANSECT, np.intp)
    if not follows_direction.any():
        return index_of_sample

    median_step_km = float(np.median(lengths_of(steps_km[follows_direction])))
    line_of_sample = line_numbers(across_km[follows_direction], MIN_GAP_STEPS * median_step_km)
    is_long_enough = np.bincount(line_of_sample) >= MIN_SAMPLES_ON_TRANSECT
    index_of_line = np.where(is_long_enough, np.cumsum(is_long_enough) - 1, NO_TRANSECT)
    index_of_sample[follows_direction] = index_of_line[line_of_sample]
    return index_of_sample


def _check_transect_names(
    samples: pd.DataFrame, across_km: FloatArray, steps_km: FloatArray, warning_log: WarningLog
) -> None:
    """Warn of names that look mistyped, and of a cruise whose samples are only partly named."""
    across_km_by_name = pd.Series(across_km).groupby(samples.transect)
    max_width_km = max(MAX_WIDTH_STEPS * float(np.median(lengths_of(steps_km))), MAX_WIDTH_KM)
    is_too_short = across_km_by_name.size() < MIN_SAMPLES_ON_TRANSECT
    is_too_wide = across_km_by_name.max() - across_km_by_name.min() > max_width_km
    is_odd = is_too_short | is_too_wide
    warning_log.warn_about(ODD_TRANSECTS, is_odd.index[is_odd], minimum=MIN_SAMPLES_ON_TRANSECT)

    unnamed_count = int(samples.transect.isna().sum())
    if unnamed_count / len(samples) > MAX_UNNAMED_SHARE:
        warning_log.warn(MANY_UNNAMED(count=unnamed_count, total=len(samples)))
