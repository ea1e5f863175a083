"""Where the net tows lie in relation to the CUFES track."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.track import Track
from estimation.methods.cufes.transects import NO_TRANSECT
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray

# A tow that is farther than this from every sample was not made on the track.
MAX_TOW_DISTANCE_KM = 10.0
# High-density samples count as this much nearer, because a tow at the strata's boundary was made because of them.
BOUNDARY_KM = 1.0
# More than this share of high-density samples with no tow nearby is reported.
MAX_SHARE_WITHOUT_TOWS = 0.2
# A tow is paired with a sample that is within both of these.
MAX_PAIR_DISTANCE_KM = 5.0
MAX_PAIR_INTERVAL_H = 3.0

MORTALITY_CURVE = gettext_lazy("the mortality curve")
FAR_FROM_TRANSECTS = message_type("cufes.tow_far_from_transects", "It is more than {km:g} km from every transect.")
IN_LOW_STRATUM = message_type("cufes.tow_in_low_stratum", "It is in the low-density stratum.")
TOWS_OFF_TRACK = plural_message_type(
    "tows_left_out.cufes",
    "No transect passes near {count:,} tow ({names}). Check its position, and the transects of the samples.",
    "No transect passes near {count:,} tows ({names}). Check their positions, and the transects of the samples.",
)
STRATUM_NOT_TOWED = message_type(
    "stratum_not_towed",
    "{share:.0%} of the high-density samples are more than {km:g} km from any net tow, but they are given the P₀ of "
    "the tows. If the threshold is lower than the one that was used at sea, the egg production is too high.",
)


class TowSamplePairs(NamedTuple):
    """Tows and the samples that were pumped beside them, as row numbers. Several tows may share a sample."""

    tow_rows: IntArray
    sample_rows: IntArray


def transects_of_tows(tows: pd.DataFrame, track: Track, warning_log: WarningLog) -> IntArray:
    """Return the transect index of each tow in the high-density stratum, and NO_TRANSECT for the others."""
    if tows.empty:
        return np.empty(0, np.intp)
    on_transect = track.transects.is_on_transect
    is_high_sample = track.samples.is_high.to_numpy()
    distances_km = np.where(on_transect, track.distances_km(tows), np.inf)
    nearest_sample = (distances_km - BOUNDARY_KM * is_high_sample).argmin(axis=1)
    is_on_track = distances_km.min(axis=1) <= MAX_TOW_DISTANCE_KM
    is_high_tow = is_high_sample[nearest_sample]

    off_track = tows.tow[~is_on_track]
    warning_log.exclude(RecordKind.TOW, off_track, MORTALITY_CURVE, FAR_FROM_TRANSECTS(km=MAX_TOW_DISTANCE_KM))
    warning_log.warn_about(TOWS_OFF_TRACK, off_track)
    warning_log.exclude(RecordKind.TOW, tows.tow[is_on_track & ~is_high_tow], MORTALITY_CURVE, IN_LOW_STRATUM())
    _check_stratum_was_towed(distances_km, is_high_sample & on_transect, warning_log)
    return np.where(is_on_track & is_high_tow, track.transects.index_of_sample[nearest_sample], NO_TRANSECT)


def _check_stratum_was_towed(distances_km: FloatArray, in_high_stratum: BoolArray, warning_log: WarningLog) -> None:
    if not in_high_stratum.any():
        return
    nearest_tow_km = distances_km[:, in_high_stratum].min(axis=0)
    share_without_tows = float((nearest_tow_km > MAX_TOW_DISTANCE_KM).mean())
    if share_without_tows > MAX_SHARE_WITHOUT_TOWS:
        warning_log.warn(STRATUM_NOT_TOWED(share=share_without_tows, km=MAX_TOW_DISTANCE_KM))


def pair_tows_with_samples(tows: pd.DataFrame, track: Track) -> TowSamplePairs:
    """Pair each tow with the nearest sample that was pumped at about that time. A missing time prevents no pair."""
    if tows.empty:
        return TowSamplePairs(np.empty(0, np.intp), np.empty(0, np.intp))
    half_duration_h = track.samples.minutes.to_numpy() / 120
    since_start_h = _hours_since_1970(tows.time)[:, None] - _hours_since_1970(track.samples.time)
    from_middle_h = np.abs(since_start_h - half_duration_h)
    is_at_other_time = from_middle_h > MAX_PAIR_INTERVAL_H + half_duration_h
    distances_km = np.where(is_at_other_time, np.inf, track.distances_km(tows))

    is_paired = (distances_km.min(axis=1) <= MAX_PAIR_DISTANCE_KM) & tows.left_out.isna().to_numpy()
    return TowSamplePairs(np.flatnonzero(is_paired), distances_km.argmin(axis=1)[is_paired])


def _hours_since_1970(times: pd.Series) -> FloatArray:
    return np.array([time.timestamp() / 3600 if pd.notna(time) else np.nan for time in times])
