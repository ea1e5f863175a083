"""When eggs hatch, and what was measured of the larvae."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.methods.daily.eggs.cohorts import stage_ends_h
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species


class LarvaeByLength(NamedTuple):
    """The measured larvae of each tow."""

    # Shape (tow, length class).
    counts: FloatArray
    # The share of each tow's larvae that was measured: 1 if it has none, and NaN if nothing is known of their lengths.
    share_measured: FloatArray


def incubation_days(species: Species, temperature_c: FloatArray) -> FloatArray | None:
    """Return the time from spawning to hatching at each temperature.

    It comes from the profile's curve of incubation time, or else from the end of the last egg stage. The result is
    None if the profile has neither.
    """
    days_at_0c = species.larvae.incubation_days_at_0c
    rate_per_c = species.larvae.incubation_rate_per_c
    if days_at_0c is not None and rate_per_c is not None:
        return days_at_0c * np.exp(rate_per_c * temperature_c)
    if species.has_daily_peak:
        return stage_ends_h(species, temperature_c)[:, -1] / 24
    return None


def larvae_by_length(cruise: CruiseTables, limits_mm: FloatArray) -> LarvaeByLength:
    """Count each tow's measured larvae of the cruise's species in length classes.

    Args:
        cruise: The result has a row for each of its tows.
        limits_mm: The limits between the classes, in rising order, with both outer limits. A class includes its upper
            limit. Larvae outside all the classes count only toward the share that was measured.
    """
    tows = cruise.tows
    # Only the rows of other species name their species.
    measurements = cruise.larvae[cruise.larvae.species.isna()]
    tow_index = pd.Index(tows.tow).get_indexer(measurements.tow)
    has_tow = tow_index >= 0
    tow_index = tow_index[has_tow]
    length_class = np.searchsorted(limits_mm, measurements.length_mm.to_numpy()[has_tow])

    # The first column is for larvae below the lowest limit, and the last is for those above the highest.
    counts = np.zeros((len(tows), len(limits_mm) + 1))
    np.add.at(counts, (tow_index, length_class), measurements.larvae.to_numpy()[has_tow])

    measured = counts.sum(axis=1)
    has_measurements = np.bincount(tow_index, minlength=len(tows)) > 0
    # A tow has at least as many larvae as were measured, even if its total is blank or lower.
    total = np.fmax(tows.larvae.to_numpy(), np.where(has_measurements, measured, np.nan))
    share = measured / np.where(total > 0, total, 1)
    share[total == 0] = 1
    return LarvaeByLength(counts=counts[:, 1:-1], share_measured=np.where(share > 0, share, np.nan))
