"""Errors from a jackknife, which repeats the whole estimate without one transect at a time.

The bootstrap of Lo, Hunter and Charter (2001) holds the areas of the strata fixed. But they are drawn from the same
transects as the densities, and a transect that crosses more of the high-density stratum tends to be richer there too.
So here an omitted transect also takes its part of each stratum with it.

A variance is the sum of the squared changes from the survey's own estimate, without the usual factor (n − 1)/n. With
so few transects, and such uneven ones, the smaller forms give intervals that are too narrow.
"""

import numpy as np

from estimation.methods.cufes.age_groups import AgeGroups
from estimation.methods.cufes.mortality import fit_replicates, replicate_points
from estimation.methods.cufes.result import FitParameter
from estimation.methods.cufes.strata import TransectDensities
from estimation.methods.cufes.track import HIGH, LOW
from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_residuals


def jackknife_estimates(
    values: dict[FitParameter, float],
    groups: AgeGroups,
    densities: TransectDensities,
    areas_km2: FloatArray | None,
    *,
    weighted: bool,
) -> dict[FitParameter, Estimate] | None:
    """Return these values with their jackknife errors. None if there is a transect without which they have no fit."""
    has_samples = densities.sizes.any(axis=0)
    draw_counts = 1 - np.eye(densities.sizes.shape[1])[has_samples]
    fits = fit_replicates(replicate_points(groups, densities.weights[HIGH], draw_counts), weighted=weighted)
    q = densities.replicates_of_q(draw_counts)
    replicates: dict[FitParameter, FloatArray] = {
        "p0_high_per_m2": fits.p0_per_m2,
        "z_per_day": fits.z_per_day,
        "q": q,
        "p0_low_per_m2": fits.p0_per_m2 * q,
    }
    if areas_km2 is not None:
        low_share = _low_shares(densities.sizes, areas_km2, draw_counts)
        replicates["p0_per_m2"] = fits.p0_per_m2 * (1 - low_share + low_share * q)
    if not all(np.isfinite(replicates[name]).all() for name in values):
        return None

    most_degrees_of_freedom = float(groups.transect_has_tows.sum() - 1)
    estimates = {}
    for name, value in values.items():
        changes = replicates[name] - value
        if name != "z_per_day" and value > 0 and (replicates[name] > 0).all():
            # The interval of an amount is on the log scale, so its error is measured there.
            changes = value * np.log(replicates[name] / value)
        degrees_of_freedom = min(degrees_of_freedom_of_residuals(changes), most_degrees_of_freedom)
        estimates[name] = Estimate(value, float(changes @ changes), degrees_of_freedom)
    return estimates


def _low_shares(sizes: FloatArray, areas_km2: FloatArray, draw_counts: FloatArray) -> FloatArray:
    """Return the low-density stratum's share of the area in each replicate.

    Each stratum shrinks as its part of the track does, which also serves for areas that the settings give.
    """
    totals = sizes.sum(axis=1)
    kept_shares = np.where(totals > 0, draw_counts @ sizes.T / np.where(totals > 0, totals, 1), 1)
    kept_km2 = kept_shares * areas_km2
    return np.asarray(kept_km2[:, LOW] / kept_km2.sum(axis=1))
