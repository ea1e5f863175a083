"""The significance tests that the diagnostics use."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr

from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray

# Values that are all the same have no scatter to divide by. They are given this much, relative to their size.
MIN_RELATIVE_SE = 1e-9
# The same, for values that are all zero.
TINY = 1e-300


class ChiSquaredTest(NamedTuple):
    """The outcome of Pearson's χ² test."""

    chi_squared: float
    degrees_of_freedom: int
    p_value: float


class TTest(NamedTuple):
    """The outcome of Student's t test. The P value is two-sided."""

    t: float
    p_value: float


def chi_squared_test(counts: FloatArray) -> ChiSquaredTest:
    """Test whether the rows and the columns of a table of counts are independent. Empty ones are ignored."""
    row_has_counts = counts.sum(axis=1) > 0
    column_has_counts = counts.sum(axis=0) > 0
    counts = counts[row_has_counts][:, column_has_counts]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    chi_squared = float(((counts - expected) ** 2 / expected).sum())
    row_count, column_count = counts.shape
    degrees_of_freedom = (row_count - 1) * (column_count - 1)
    p_value = float(chdtrc(degrees_of_freedom, chi_squared)) if degrees_of_freedom else 1.0
    return ChiSquaredTest(chi_squared, degrees_of_freedom, p_value)


def p_between_groups(counts: FloatArray, group: IntArray) -> float | None:
    """Return the P value for a difference in composition between groups of samples, such as trawls.

    Fish of one school are alike, so χ² on pooled fish finds a difference far too often. This is an F test of the χ²
    between the groups against the χ² between the samples of one group.

    Args:
        counts: A row for each sample, and a column for each class.
        group: The group of each sample, numbered from 0.

    Returns:
        None if there is only one group or one class, or if no group has two samples.
    """
    membership = np.eye(group.max() + 1)[group]
    group_counts = membership.T @ counts
    between = chi_squared_test(group_counts)
    class_count = np.count_nonzero(counts.sum(axis=0))
    within_degrees_of_freedom = (len(counts) - len(group_counts)) * (class_count - 1)
    if not (between.degrees_of_freedom and within_degrees_of_freedom):
        return None

    group_shares = group_counts[group] / group_counts[group].sum(axis=1, keepdims=True)
    expected = group_shares * counts.sum(axis=1, keepdims=True)
    within_chi_squared = float(((counts - expected) ** 2 / np.where(expected > 0, expected, 1)).sum())
    # Samples cannot truly agree better than independent fish would.
    overdispersion = max(within_chi_squared / within_degrees_of_freedom, 1)
    f_ratio = between.chi_squared / between.degrees_of_freedom / overdispersion
    return float(fdtrc(between.degrees_of_freedom, within_degrees_of_freedom, f_ratio))


def one_sample_t_test(values: FloatArray) -> TTest:
    """Test whether the mean of these values differs from zero."""
    mean = float(values.mean())
    se = float(values.std(ddof=1)) / np.sqrt(len(values))
    t = mean / max(se, MIN_RELATIVE_SE * abs(mean), TINY)
    return TTest(t, p_value=float(2 * stdtr(len(values) - 1, -abs(t))))


def p_of_equal_means(means: Sequence[Estimate]) -> float:
    """Return the P value of Welch's analysis of variance, which does not assume that the variances are equal."""
    values = np.array([mean.value for mean in means])
    variances = np.array([mean.variance for mean in means])
    degrees_of_freedom = np.array([mean.degrees_of_freedom for mean in means])
    k = len(means)

    min_variance = (MIN_RELATIVE_SE * np.abs(values).max()) ** 2 + TINY
    weights = 1 / np.maximum(variances, min_variance)
    between_mean_square = weights @ (values - np.average(values, weights=weights)) ** 2 / (k - 1)
    # This term allows for the error in the weights. It would be zero if every variance were exact.
    weight_error = max(float(((1 - weights / weights.sum()) ** 2 / degrees_of_freedom).sum()), 1e-9)
    f_ratio = between_mean_square / (1 + 2 * (k - 2) / (k**2 - 1) * weight_error)
    denominator_degrees_of_freedom = (k**2 - 1) / (3 * weight_error)
    return float(fdtrc(k - 1, denominator_degrees_of_freedom, f_ratio))
