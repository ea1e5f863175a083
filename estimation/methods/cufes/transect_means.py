"""Means with transects as the sampling units, for the survey and for its bootstrap replicates at once.

An array called `draw_counts` says how often each transect (columns) was drawn in each replicate (rows). The survey
itself is one row of ones.
"""

from typing import NamedTuple

import numpy as np

from estimation.methods.statistics.estimates import BoolArray, FloatArray

# A variance below this share of the squared mean is only rounding error.
MIN_RELATIVE_VARIANCE = 1e-12


class ReplicateMeans(NamedTuple):
    """Means and their variances, with a row for each replicate. They are NaN where fewer than two transects count."""

    mean: FloatArray
    variance: FloatArray


def each_transect_once(transect_count: int) -> FloatArray:
    """Return the `draw_counts` of the survey itself."""
    return np.ones((1, transect_count))


def draw_transects(can_be_drawn: BoolArray, replicates: int, seed: int) -> FloatArray:
    """Return the `draw_counts` of a bootstrap, in which these transects are drawn with replacement."""
    count = int(can_be_drawn.sum())
    return np.random.default_rng(seed).multinomial(count, can_be_drawn / count, replicates).astype(float)


def means_over_transects(values: FloatArray, weights: FloatArray, draw_counts: FloatArray) -> ReplicateMeans:
    """Return the weighted mean of each column of `values`, which has a row for each transect and NaN for no value.

    The mean is m = Σwx / Σw (Lo, Hunter and Charter 2001, Eq. 4), and its variance is n/(n − 1) · Σw²(x − m)² / (Σw)².
    The square is expanded to Σw²x² − 2m·Σw²x + m²·Σw², so that each sum is one matrix product for all the replicates.
    """
    weights = np.where(np.isfinite(values), weights[:, None], 0)
    values = np.nan_to_num(values)
    n = draw_counts @ (weights > 0)
    with np.errstate(all="ignore"):
        sum_w = np.where(n > 1, draw_counts @ weights, np.nan)
        mean = draw_counts @ (weights * values) / sum_w
        sum_w2_x2 = draw_counts @ (weights * values) ** 2
        sum_w2_x = draw_counts @ (weights**2 * values)
        sum_w2 = draw_counts @ weights**2
        variance = n / (n - 1) * (sum_w2_x2 - 2 * mean * sum_w2_x + mean**2 * sum_w2) / sum_w**2
    return ReplicateMeans(mean, np.where(variance < MIN_RELATIVE_VARIANCE * mean**2, 0, variance))
