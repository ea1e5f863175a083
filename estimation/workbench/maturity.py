"""Size at maturity, by logistic regression."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from estimation.methods.common.warnings import EstimateError
from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray

MIN_EACH, MIN_TRAWLS = 5, 10


@dataclass(frozen=True)
class Ogive:
    centre: float
    coefficients: FloatArray
    covariance: FloatArray
    degrees_of_freedom: float

    def at(self, size: FloatArray) -> FloatArray:
        return expit(self.coefficients[0] + self.coefficients[1] * (size - self.centre))

    def size_at(self, share: float) -> Estimate:
        beyond = (logit(share) - self.coefficients[0]) / self.coefficients[1]
        gradient = np.array([1, beyond]) / self.coefficients[1]
        return Estimate(
            self.centre + float(beyond), float(gradient @ self.covariance @ gradient), self.degrees_of_freedom
        )


def fit_ogive(size: FloatArray, is_mature: FloatArray, trawl: IntArray) -> Ogive:
    """With enough trawls they are the units of the errors, because one trawl's fish are alike."""
    mature, immature = size[is_mature == 1], size[is_mature == 0]
    if min(len(mature), len(immature)) < MIN_EACH:
        raise EstimateError(
            f"It needs {MIN_EACH} mature and {MIN_EACH} immature fish, and has {len(mature):,} and {len(immature):,}."
        )
    if mature.mean() <= immature.mean():
        raise EstimateError("The mature fish are no larger than the immature ones. Check the two columns.")
    if immature.max() <= mature.min():
        raise EstimateError(
            f"Every fish up to {immature.max():g} is immature and every one from {mature.min():g} is mature, "
            "so half mature between them. "
            "A curve needs more fish of about that size."
        )
    design, coefficients = np.column_stack([np.ones(len(size)), size - size.mean()]), np.zeros(2)
    for _ in range(50):
        fitted = expit(design @ coefficients)
        inverse = np.linalg.pinv(design.T * (fitted * (1 - fitted)) @ design)
        coefficients = coefficients + inverse @ design.T @ (is_mature - fitted)
    if coefficients[1] < 2 * np.sqrt(inverse[1, 1]):
        raise EstimateError(
            "These fish do not show that maturity rises with size. It needs more, "
            "from clearly immature to fully mature."
        )
    if (trawls := int(trawl.max()) + 1) < MIN_TRAWLS:
        return Ogive(float(size.mean()), coefficients, inverse, np.inf)
    scores = inverse @ np.array([np.bincount(trawl, column * (is_mature - fitted)) for column in design.T])
    return Ogive(float(size.mean()), coefficients, scores @ scores.T * trawls / (trawls - 1), trawls - 1)
