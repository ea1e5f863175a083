"""Size at maturity, by logistic regression."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray

# Of mature fish, and also of immature fish.
MIN_FISH = 5
# With this many trawls, they are the units of the errors.
MIN_TRAWLS = 10
_NEWTON_STEPS = 50

TOO_FEW_FISH = message_type(
    "maturity.too_few_fish",
    "The curve needs {needed} mature and {needed} immature fish, but there are {mature:,} and {immature:,}.",
)
MATURE_NOT_LARGER = message_type(
    "maturity.mature_not_larger", "The mature fish are no larger than the immature ones. Check the two columns."
)
NO_OVERLAP = message_type(
    "maturity.no_overlap",
    "Every fish up to a size of {largest_immature:g} is immature, and every fish from {smallest_mature:g} is mature. "
    "So the size at 50% maturity is between these two. A curve needs more fish of about that size.",
)
NO_RISE = message_type(
    "maturity.no_rise",
    "These fish do not show that maturity rises with size. The curve needs more fish, from clearly immature to fully "
    "mature.",
)


@dataclass(frozen=True)
class Ogive:
    """A logistic curve of the share of fish that is mature, against their size."""

    mean_size: float
    # The logit of the share at the mean size, and its slope.
    coefficients: FloatArray
    covariance: FloatArray
    degrees_of_freedom: float
    # Whether the errors take the trawls as independent. Otherwise they take the fish as independent.
    has_errors_by_trawl: bool

    def at(self, size: FloatArray) -> FloatArray:
        """Return the share that is mature at each size."""
        intercept, slope = self.coefficients
        return expit(intercept + slope * (size - self.mean_size))

    def size_at(self, share: float) -> Estimate:
        """Return the size at which this share is mature, with its variance by the delta method."""
        intercept, slope = self.coefficients
        above_mean = (logit(share) - intercept) / slope
        gradient = np.array([1, above_mean]) / slope
        variance = float(gradient @ self.covariance @ gradient)
        return Estimate(self.mean_size + float(above_mean), variance, self.degrees_of_freedom)


def fit_ogive(size: FloatArray, is_mature: FloatArray, trawl: IntArray) -> Ogive:
    """Fit the curve to single fish. Raises EstimateError if they do not determine it.

    `is_mature` is 1 or 0, and `trawl` numbers the trawls from 0. The fish of one trawl are alike, so the trawls are
    the units of the errors if there are enough of them.
    """
    _check_sizes(mature=size[is_mature == 1], immature=size[is_mature == 0])
    mean_size = float(size.mean())
    design = np.column_stack([np.ones(len(size)), size - mean_size])
    coefficients = np.zeros(2)
    for _step in range(_NEWTON_STEPS):
        fitted = expit(design @ coefficients)
        covariance = np.linalg.pinv(design.T * (fitted * (1 - fitted)) @ design)
        coefficients = coefficients + covariance @ design.T @ (is_mature - fitted)
    slope_se = np.sqrt(covariance[1, 1])
    if coefficients[1] < 2 * slope_se:
        raise EstimateError(NO_RISE())

    trawl_count = int(trawl.max()) + 1
    if trawl_count < MIN_TRAWLS:
        return Ogive(mean_size, coefficients, covariance, np.inf, has_errors_by_trawl=False)
    scores_by_trawl = np.array([np.bincount(trawl, column * (is_mature - fitted)) for column in design.T])
    influence = covariance @ scores_by_trawl
    sandwich_covariance = influence @ influence.T * trawl_count / (trawl_count - 1)
    return Ogive(mean_size, coefficients, sandwich_covariance, trawl_count - 1, has_errors_by_trawl=True)


def _check_sizes(mature: FloatArray, immature: FloatArray) -> None:
    if min(len(mature), len(immature)) < MIN_FISH:
        raise EstimateError(TOO_FEW_FISH(needed=MIN_FISH, mature=len(mature), immature=len(immature)))
    if mature.mean() <= immature.mean():
        raise EstimateError(MATURE_NOT_LARGER())
    if immature.max() <= mature.min():
        raise EstimateError(NO_OVERLAP(largest_immature=immature.max(), smallest_mature=mature.min()))
