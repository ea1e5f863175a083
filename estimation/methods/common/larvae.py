"""When eggs hatch, and what was measured of the larvae."""

import numpy as np
import pandas as pd

from estimation.methods.daily.eggs.cohorts import stage_ends_h
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species


def incubation_days(species: Species, temperature_c: FloatArray) -> FloatArray | None:
    """By the profile's curve of incubation time, or else the end of its last stage. None if it has neither."""
    larvae = species.larvae
    if larvae.incubation_days_at_0c is not None and larvae.incubation_rate_per_c is not None:
        return larvae.incubation_days_at_0c * np.exp(larvae.incubation_rate_per_c * temperature_c)
    return stage_ends_h(species, temperature_c)[:, -1] / 24 if species.has_daily_peak else None


def larvae_by_length(cruise: CruiseTables, limits_mm: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each tow, the larvae measured between each pair of limits, and the share of its larvae that was measured.

    The share is NaN where nothing is known of their lengths. A class holds its upper limit.
    """
    tows, own = cruise.tows, cruise.larvae[cruise.larvae.species.isna()]
    row = pd.Index(tows.tow).get_indexer(own.tow)
    row, length_mm, larvae = row[row >= 0], own.length_mm.to_numpy()[row >= 0], own.larvae.to_numpy()[row >= 0]
    counts = np.zeros((len(tows), len(limits_mm) + 1))
    np.add.at(counts, (row, np.searchsorted(limits_mm, length_mm)), larvae)
    measured, is_listed = counts.sum(axis=1), np.bincount(row, minlength=len(tows)) > 0
    total = np.fmax(tows.larvae.to_numpy(), np.where(is_listed, measured, np.nan))
    share = np.where(total == 0, 1, measured / np.where(total > 0, total, 1))
    return counts[:, 1:-1], np.where(share > 0, share, np.nan)
