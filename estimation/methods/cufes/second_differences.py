"""The spherical model of the patches, fitted to second differences along the transects.

A smooth surface never removes all of the spawning ground's own shape, and an ordinary variogram takes what is left for
wide patches. A second difference, z(x − h) − 2·z(x) + z(x + h), is blind to any trend that is straight over 2h. If the
semivariance is γ, its variance is 8·γ(h) − 2·γ(2h). A sixth of that is used here, so that a nugget counts once.
"""

import numpy as np

from estimation.methods.cufes.result import DirectionalVariogram, SphericalModel, spherical_rise
from estimation.methods.cufes.variogram import best_model, robust_variogram
from estimation.methods.statistics.estimates import FloatArray, IntArray

# One more than the model has coefficients.
MIN_SECOND_DIFFERENCE_LAGS = 5
# Three samples are used only if neither gap between them is more than this many times the other.
MAX_GAP_RATIO = 2


def second_difference_variogram(
    transect_of_sample: IntArray, along_km: FloatArray, values: FloatArray, lag_km: float, longest_km: float
) -> DirectionalVariogram:
    """Return a sixth of the robust variance of the second differences, by the mean gap between their three samples.

    Where the gaps differ, the middle sample is compared with the straight line between the outer two. Those two are
    at most `longest_km` apart.
    """
    order = np.lexsort((along_km, transect_of_sample))
    transect = transect_of_sample[order]
    along_km = along_km[order]
    values = values[order]
    gaps_km = [np.empty(0)]
    differences = [np.empty(0)]
    for step in range(1, (int(np.bincount(transect).max()) + 1) // 2):
        middle = np.arange(step, len(values) - step)
        before_km = along_km[middle] - along_km[middle - step]
        after_km = along_km[middle + step] - along_km[middle]
        is_even = np.maximum(before_km, after_km) < MAX_GAP_RATIO * np.minimum(before_km, after_km)
        is_used = (transect[middle - step] == transect[middle + step]) & is_even & (before_km + after_km <= longest_km)
        middle = middle[is_used]
        before_km = before_km[is_used]
        after_km = after_km[is_used]
        span_km = before_km + after_km
        on_line = (after_km * values[middle - step] + before_km * values[middle + step]) / span_km
        gaps_km.append(span_km / 2)
        differences.append(2 * (on_line - values[middle]))

    gap_km = np.concatenate(gaps_km)
    lag_of_triple = np.maximum(np.round(gap_km / lag_km).astype(int), 1)
    # The estimator gives half of a variance, so dividing the differences by √3 makes it a sixth.
    root_differences = np.sqrt(np.abs(np.concatenate(differences)) / np.sqrt(3))
    return robust_variogram(0, lag_of_triple, gap_km, root_differences)


def fit_second_differences(
    variogram: DirectionalVariogram, sample_km: float, shortest_range_km: float, longest_range_km: float
) -> SphericalModel | None:
    """Fit the model by least squares, with weights of triples over distance². None with too few distance classes.

    Each sample averages the patches over `sample_km`. A further term in h² takes up the bends of the trend.
    """
    lag_km = np.array(variogram.lag_km)
    if len(lag_km) < MIN_SECOND_DIFFERENCE_LAGS or not any(variogram.semivariance):
        return None

    def terms_at(range_km: float) -> list[FloatArray]:
        at_gap, at_span = spherical_rise(np.array([lag_km, 2 * lag_km]), range_km, sample_km)
        return [(4 * at_gap - at_span) / 3, (lag_km / lag_km[-1]) ** 2]

    model = best_model(variogram, terms_at, shortest_range_km, longest_range_km)
    return model.model_copy(update={"sample_km": sample_km})
