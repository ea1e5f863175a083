"""Statistics that a few mistakes do not move. Values that are not finite are ignored."""

import numpy as np

from surveys.domain.plausibility.records import BoolArray, FloatArray

# With fewer records, there is no usual value for one of them to differ from.
MIN_RECORDS = 10
# A value is an outlier if it is this many robust standard deviations from what is expected.
OUTLIER_SDS = 4.5
# The standard deviation of a normal distribution over its median absolute deviation.
_SD_PER_MAD = 1.482602218505602


def median(values: FloatArray, min_count: int = 1) -> float:
    """Return the median, or NaN if there are too few values."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) >= min_count else np.nan


def robust_sd(values: FloatArray) -> float:
    """Return the standard deviation that the median absolute deviation implies."""
    return _SD_PER_MAD * median(np.abs(values - median(values)))


def is_outlying_ratio(ratios: FloatArray, min_factor: float) -> BoolArray:
    """Return which ratios are over this factor from 1, and also far beyond the scatter of the others."""
    log_ratios = np.log(ratios)
    limit = np.fmax(np.log(min_factor), OUTLIER_SDS * robust_sd(log_ratios))
    return np.isfinite(log_ratios) & (np.abs(log_ratios) > limit)


def differs_by(ratios: FloatArray, factor: float) -> BoolArray:
    """Return which ratios are over this factor from 1, either way."""
    return (ratios > factor) | (ratios < 1 / factor)


def rounded(value: float) -> float:
    """Return a value to three significant digits, for a message."""
    return float(f"{value:.3g}")
