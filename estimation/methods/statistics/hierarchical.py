"""A quantity that varies between surveys around a common mean, and what the other surveys say of it in one survey.

The model
---------
Survey j measures yⱼ with the known variance vⱼ. Its true value is θⱼ = μ + β·xⱼ + τ·εⱼ, where ε is standard normal and
x is an optional covariate. μ has a flat prior, β a normal one, and τ a half-Cauchy one. So a short series, which says
little about τ, does not claim that τ is zero.

For a given τ, generalised least squares gives the normal distribution of θ in another survey, and the restricted
likelihood of that τ. Over a grid of τ, the prediction is therefore a mixture of normals. It carries the variance
between surveys, the error of the mean and the slope, and the uncertainty of τ itself.

The survey that is being estimated may also be an unusual one, whose θ has a much larger variance. That doubles the
mixture's parts. Its own measurement then updates each part and the parts' weights, by Bayes' rule. A survey that is
far from the others thus keeps more of its own value.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from estimation.methods.statistics.estimates import Estimate, FloatArray

GRID_POINTS = 200
# The prior of τ is cut off at this many times its scale, which keeps the prediction's variance finite.
MAX_SD_IN_SCALES = 10
# The prior probability that a survey is unusual, and the standard deviation that this adds, in scales of τ.
UNUSUAL_SHARE = 0.05
UNUSUAL_SD_IN_SCALES = 4
# A measurement is far from the others if one so far out has less than this two-sided probability in a usual survey.
FAR_PROBABILITY = 0.01


class Covariate(NamedTuple):
    """What the quantity may depend on."""

    # Each other survey's value, less that of the survey which is predicted.
    differences: Sequence[float]
    # The standard deviation of the slope's prior, whose mean is zero.
    slope_sd: float


class Combined(NamedTuple):
    """The posterior of one survey's true value."""

    estimate: Estimate
    # The weight of the other surveys, from 0 to 1.
    weight: float
    # The value that has this weight. Its variance is what the posterior has beyond the survey's own weighted error.
    prior: Estimate
    is_far: bool


@dataclass(frozen=True)
class Prediction:
    """The distribution of a survey's true value before its own data are seen. Each array has an entry for each τ."""

    probabilities: FloatArray
    means: FloatArray
    # In a usual survey.
    variances: FloatArray
    # What is added to them in an unusual one.
    unusual_variance: float
    # The posterior median of τ.
    sd_between: float
    # None without a covariate.
    slope: Estimate | None

    @property
    def expected(self) -> Estimate:
        """The mean and the variance of the whole distribution."""
        return _moments(self.probabilities, self.means, self.variances + UNUSUAL_SHARE * self.unusual_variance)

    def combined_with(self, own: Estimate) -> Combined:
        """Return the posterior, given the survey's own measurement."""
        means = np.tile(self.means, 2)
        variances = np.concatenate([self.variances, self.variances + self.unusual_variance])
        priors = np.outer([1 - UNUSUAL_SHARE, UNUSUAL_SHARE], self.probabilities).ravel()
        total_variances = variances + own.variance
        log_likelihoods = -(np.log(total_variances) + (own.value - means) ** 2 / total_variances) / 2
        probabilities = _normalised(priors, log_likelihoods)

        weights = own.variance / total_variances
        posterior = _moments(probabilities, weights * means + (1 - weights) * own.value, weights * variances)
        weight = float(probabilities @ weights)
        prior = self.expected
        if weight > 0:
            beyond_own = max(posterior.variance - (1 - weight) ** 2 * own.variance, 0)
            prior = Estimate(float(probabilities @ (weights * means)) / weight, beyond_own / weight**2)

        below = self.probabilities @ ndtr((own.value - self.means) / np.sqrt(self.variances + own.variance))
        return Combined(posterior, weight, prior, is_far=bool(2 * min(below, 1 - below) < FAR_PROBABILITY))


def predict(others: Sequence[Estimate], scale: float, covariate: Covariate | None = None) -> Prediction:
    """Return what one or more other surveys predict. `scale` is that of the half-Cauchy prior of τ.

    Example:
        >>> prediction = predict([Estimate(0.2, 0.01), Estimate(0.4, 0.01)], scale=0.1)
        >>> round(prediction.expected.value, 2), prediction.expected.variance > 0.01 / 2
        (0.3, True)
    """
    # These are the prior's quantiles, so each has the same prior probability.
    sds = scale * np.tan((np.arange(GRID_POINTS) + 0.5) / GRID_POINTS * np.arctan(MAX_SD_IN_SCALES))
    values = np.array([other.value for other in others])
    precisions = 1 / (np.array([other.variance for other in others]) + sds[:, np.newaxis] ** 2)

    # The intercept is the mean at the predicted survey's own covariate.
    design = np.ones((len(values), 1))
    prior_precision = np.zeros((1, 1))
    if covariate:
        design = np.column_stack([design, covariate.differences])
        prior_precision = np.diag([0, covariate.slope_sd**-2])
    information = np.einsum("tj,ja,jb->tab", precisions, design, design) + prior_precision
    covariances = np.linalg.inv(information)
    coefficients = np.einsum("tab,tb->ta", covariances, (precisions * values) @ design)

    squares = (precisions * (values - coefficients @ design.T) ** 2).sum(axis=1)
    squares += coefficients**2 @ np.diag(prior_precision)
    log_likelihoods = (np.log(precisions).sum(axis=1) - np.linalg.slogdet(information).logabsdet - squares) / 2
    probabilities = _normalised(np.ones(GRID_POINTS), log_likelihoods)
    return Prediction(
        probabilities=probabilities,
        means=coefficients[:, 0],
        variances=covariances[:, 0, 0] + sds**2,
        unusual_variance=(UNUSUAL_SD_IN_SCALES * scale) ** 2,
        sd_between=float(sds[np.searchsorted(probabilities.cumsum(), 0.5)]),
        slope=_moments(probabilities, coefficients[:, 1], covariances[:, 1, 1]) if covariate else None,
    )


def _normalised(priors: FloatArray, log_likelihoods: FloatArray) -> FloatArray:
    """Return the posterior probabilities. The likelihoods are scaled first, so that not all of them underflow."""
    with np.errstate(divide="ignore"):
        logs = np.log(priors) + log_likelihoods
    products = np.exp(logs - logs.max())
    return products / products.sum()


def _moments(probabilities: FloatArray, means: FloatArray, variances: FloatArray) -> Estimate:
    """Return the mean and the variance of a mixture."""
    mean = float(probabilities @ means)
    return Estimate(mean, float(probabilities @ (variances + (means - mean) ** 2)))
