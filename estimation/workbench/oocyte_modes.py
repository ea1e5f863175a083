"""The most advanced mode in the sizes of an ovary's oocytes, which is the female's next batch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import ndtr

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import FloatArray

MIN_OOCYTES = 50
MIN_CLASSES = 6
MAX_CLASSES = 400
MIN_ADVANCED_OOCYTES = 10
# The two modes are separate if the fitted counts between them fall below this share of the lower peak.
MAX_VALLEY_SHARE = 0.8
# A diameter may be this share of a class's width away from the middle of its class.
_CLASS_TOLERANCE = 0.05
# The fit starts with the advanced mode at each of these shares of the range of sizes, and the best result is kept.
_ADVANCED_STARTS = (0.5, 0.7, 0.9)

UNEVEN_CLASSES = message_type(
    "oocytes.uneven_classes", "The diameters should be the middles of equal size classes, such as every 0.05 mm."
)
TOO_FEW_OOCYTES = message_type(
    "oocytes.too_few",
    "The fit needs {oocytes} oocytes in at least {classes} size classes, starting below the advanced oocytes.",
)
NO_SEPARATE_MODE = message_type(
    "oocytes.no_separate_mode",
    "The advanced oocytes do not form a separate mode. The fit needs a riper ovary, or measurements of smaller oocytes "
    "too.",
)


@dataclass(frozen=True)
class Modes:
    """Two normal curves, fitted to the oocytes of one tissue sample."""

    # The fitted number of oocytes of each mode, in each size class.
    smaller: FloatArray
    advanced: FloatArray
    advanced_mean_mm: float

    @property
    def advanced_oocytes(self) -> float:
        return float(self.advanced.sum())


def oocytes_by_class(rows: pd.DataFrame) -> pd.Series:
    """Return the sum of `oocytes` in evenly spaced classes of `diameter_mm`. A class that is not listed holds none."""
    counts = rows.groupby("diameter_mm").oocytes.sum()
    smallest_mm = counts.index[0]
    width_mm = float(np.diff(counts.index).min()) if len(counts) > 1 else 1
    class_numbers = (counts.index - smallest_mm) / width_mm
    is_uneven = np.abs(class_numbers - np.round(class_numbers)).max() > _CLASS_TOLERANCE
    if is_uneven or class_numbers.max() > MAX_CLASSES:
        raise EstimateError(UNEVEN_CLASSES())
    all_counts = np.bincount(np.round(class_numbers).astype(int), counts)
    return pd.Series(all_counts, index=smallest_mm + width_mm * np.arange(len(all_counts)))


def fit_modes(diameter_mm: FloatArray, oocytes: FloatArray) -> Modes:
    """Fit two normal curves to rising, evenly spaced size classes, by maximum likelihood. Raises EstimateError.

    Each curve is truncated to the classes, so the smaller mode may start below the first class.
    """
    if np.count_nonzero(oocytes) < MIN_CLASSES or oocytes.sum() < MIN_OOCYTES:
        raise EstimateError(TOO_FEW_OOCYTES(oocytes=MIN_OOCYTES, classes=MIN_CLASSES))
    width_mm = float(np.diff(diameter_mm).min())
    edges_mm = np.append(diameter_mm, diameter_mm[-1] + width_mm) - width_mm / 2
    low_mm = float(edges_mm[0])
    span_mm = float(np.ptp(edges_mm))

    def negative_log_likelihood(parameters: FloatArray) -> float:
        return float(-oocytes @ np.log(_expected_oocytes(parameters, edges_mm, oocytes.sum()).sum(axis=0)))

    sd_bounds = (width_mm / 3, span_mm)
    bounds = [(low_mm - span_mm, low_mm + span_mm), (low_mm, low_mm + span_mm), sd_bounds, sd_bounds, (0.001, 0.999)]
    fits = []
    for share in _ADVANCED_STARTS:
        start = [low_mm + 0.1 * span_mm, low_mm + share * span_mm, span_mm / 6, span_mm / 8, 0.4]
        fits.append(minimize(negative_log_likelihood, start, bounds=bounds))
    parameters = min(fits, key=lambda fit: fit.fun).x
    smaller, advanced = _expected_oocytes(parameters, edges_mm, oocytes.sum())
    modes = Modes(smaller, advanced, advanced_mean_mm=float(parameters[1]))
    if not _has_valley(modes) or modes.advanced_oocytes < MIN_ADVANCED_OOCYTES:
        raise EstimateError(NO_SEPARATE_MODE())
    return modes


def _expected_oocytes(parameters: FloatArray, edges_mm: FloatArray, total: float) -> FloatArray:
    """Return the oocytes of the smaller and the advanced mode (rows) in each class.

    The parameters are the two means, the two standard deviations, and the advanced mode's share of the oocytes.
    """
    means_mm = parameters[:2, None]
    sds_mm = parameters[2:4, None]
    mode_shares = np.array([[1 - parameters[4]], [parameters[4]]])
    # The small term keeps the logarithm finite far from both modes.
    class_shares = np.diff(ndtr((edges_mm - means_mm) / sds_mm)) + 1e-12
    return total * mode_shares * class_shares / class_shares.sum(axis=1, keepdims=True)


def _has_valley(modes: Modes) -> bool:
    advanced_peak = int(modes.advanced.argmax())
    if advanced_peak == 0:
        return False
    total = modes.smaller + modes.advanced
    valley = int(total[:advanced_peak].argmin())
    lower_peak = min(total[advanced_peak], total[: valley + 1].max())
    return bool(total[valley] < MAX_VALLEY_SHARE * lower_peak)
