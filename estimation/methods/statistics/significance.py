"""The significance tests that the diagnostics use."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr

from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray


def contingency(counts: FloatArray) -> tuple[float, int, float]:
    """Pearson's χ², its degrees of freedom and P. Empty rows and columns do not count."""
    counts = counts[counts.sum(axis=1) > 0][:, counts.sum(axis=0) > 0]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    chi2, degrees_of_freedom = (
        float(((counts - expected) ** 2 / expected).sum()),
        (len(counts) - 1) * (counts.shape[1] - 1),
    )
    return chi2, degrees_of_freedom, float(chdtrc(degrees_of_freedom, chi2)) if degrees_of_freedom else 1.0


def p_between_groups(counts: FloatArray, group: IntArray) -> float | None:
    """P for a difference between groups of trawls (rows), judged against that between the trawls of one group.

    Fish of one school are alike, so χ² on pooled fish finds a difference far too often. None without replication.
    """
    by_group = np.eye(group.max() + 1)[group].T @ counts
    between, degrees_of_freedom, _ = contingency(by_group)
    classes = np.count_nonzero(counts.sum(axis=0))
    spare = (len(counts) - len(by_group)) * (classes - 1)
    if not (degrees_of_freedom and spare):
        return None
    shares = by_group[group] / by_group[group].sum(axis=1, keepdims=True)
    expected = shares * counts.sum(axis=1, keepdims=True)
    within = float(((counts - expected) ** 2 / np.where(expected > 0, expected, 1)).sum())
    return float(fdtrc(degrees_of_freedom, spare, between / degrees_of_freedom / max(within / spare, 1)))


def mean_against_zero(values: FloatArray) -> tuple[float, float]:
    """Student's t and its two-sided P."""
    se = float(values.std(ddof=1)) / np.sqrt(len(values))
    t = float(values.mean()) / max(se, 1e-9 * abs(float(values.mean())), 1e-300)
    return t, float(2 * stdtr(len(values) - 1, -abs(t)))


def p_of_equal_means(means: Sequence[Estimate]) -> float:
    """Welch's test, which does not assume equal variances."""
    value, variance, degrees_of_freedom = np.array(
        [(mean.value, mean.variance, mean.degrees_of_freedom) for mean in means]
    ).T
    k, weights = len(means), 1 / np.maximum(variance, 1e-18 * np.abs(value).max() ** 2 + 1e-300)
    spread = max(float(((1 - weights / weights.sum()) ** 2 / degrees_of_freedom).sum()), 1e-9)
    between = weights @ (value - np.average(value, weights=weights)) ** 2 / (k - 1)
    return float(fdtrc(k - 1, (k**2 - 1) / (3 * spread), between / (1 + 2 * (k - 2) / (k**2 - 1) * spread)))
