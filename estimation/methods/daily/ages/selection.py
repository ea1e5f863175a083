"""A test of whether the fish that were aged were picked by their length."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from estimation.methods.daily.ages.classes import sums_by
from estimation.methods.daily.ages.spawners import Spawners
from estimation.methods.statistics.estimates import ratio

SIGNIFICANCE = 0.001
# The lengths are cut into this many groups of about equal numbers, so that none is too small for the test.
LENGTH_GROUPS = 5


def is_ageing_by_length(fish: Spawners) -> bool:
    """Whether a fish's chance of being aged depends on its length, within the trawls.

    This is the generalised Cochran-Mantel-Haenszel test, with the trawls as strata. The length groups are ranks within
    each trawl, because a fixed number for each length class favours the trawl's own smallest and largest fish.
    """
    is_measured = fish.is_sampled & (fish.maturity > 0) & np.isfinite(fish.length_class)
    rows = fish.trawl_row[is_measured]
    ranks = pd.Series(fish.length_class[is_measured]).groupby(rows).rank(pct=True).to_numpy()
    groups = np.ceil(ranks * LENGTH_GROUPS).astype(np.intp) - 1
    shape = (len(fish.trawls), LENGTH_GROUPS)
    measured = sums_by(rows, groups, np.ones(len(rows)), shape)
    aged = sums_by(rows, groups, np.isfinite(fish.age_years[is_measured]).astype(float), shape)

    fish_count = measured.sum(axis=1)
    aged_count = aged.sum(axis=1)
    shares = np.nan_to_num(ratio(measured, fish_count[:, None]))
    excess = aged.sum(axis=0) - aged_count @ shares
    # The variance of a draw without replacement.
    scale = np.nan_to_num(ratio(aged_count * (fish_count - aged_count), fish_count - 1))
    covariance = np.diag(scale @ shares) - (scale[:, None] * shares).T @ shares
    degrees_of_freedom = np.linalg.matrix_rank(covariance, tol=1e-9)
    if not degrees_of_freedom:
        return False
    statistic = excess @ np.linalg.pinv(covariance, rcond=1e-9) @ excess
    return bool(chdtrc(degrees_of_freedom, statistic) < SIGNIFICANCE)
