"""Manly's model of one spawning pulse: normal times of entry to each stage, with one mortality for all stages.

The model's parameters are one vector. It holds the eggs that enter each stage, then each stage's mean day of entry,
then each stage's standard deviation of that day, and last Z.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, least_squares
from scipy.special import log_ndtr

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import Estimate, FloatArray

MIN_DAYS = 5
MIN_DAYS_PER_STAGE = 3
_MAX_CONDITION_NUMBER = 1e6
_MAX_EVALUATIONS = 400
# Keeps exp() finite while the search tries impossible values.
_MAX_EXPONENT = 50
# The search starts from each of these values of Z × the span of the days, and the best result is kept.
_STARTING_MORTALITIES = (1.0, 5.0, 20.0)

TOO_FEW_DAYS = message_type(
    "manly.too_few_days",
    "Manly's model needs samples on at least {days} days, with each stage found on at least {days_per_stage} of them.",
)
NOT_CONVERGED = message_type(
    "manly.not_converged",
    "Manly's model did not converge. It needs samples from before the eggs appear until they are nearly gone.",
)


@dataclass(frozen=True)
class ManlyFit:
    """The fitted model. Each list has an item for each stage, except that the last stage has no duration."""

    entering: list[Estimate]
    mean_day: list[Estimate]
    sd_days: FloatArray
    duration_days: list[Estimate]
    z_per_day: Estimate

    def in_stage_or_later(self, days: FloatArray) -> FloatArray:
        """Return the eggs that are in each stage (columns) or in a later one, on each day (rows)."""
        entering = np.array([estimate.value for estimate in self.entering])
        mean_day = np.array([estimate.value for estimate in self.mean_day])
        return _in_stage_or_later(days[:, None], entering, mean_day, self.sd_days, self.z_per_day.value)


def _in_stage_or_later(
    day: FloatArray, entering: FloatArray, mean_day: FloatArray, sd_days: FloatArray, z_per_day: float
) -> FloatArray:
    """Return Manly's integral. The closed form in Smith and Hewitt (1985) omits how deaths shift the mean."""
    days_since = day - mean_day
    log_share_entered = log_ndtr(days_since / sd_days - z_per_day * sd_days)
    exponent = -z_per_day * days_since + (z_per_day * sd_days) ** 2 / 2 + log_share_entered
    return entering * np.exp(np.minimum(exponent, _MAX_EXPONENT))


def counts_in_stage_or_later(counts: FloatArray) -> FloatArray:
    """Return the sum of each stage's count (columns) and those of all later stages."""
    return np.cumsum(counts[:, ::-1], axis=1)[:, ::-1]


def fit_manly(days: FloatArray, counts: FloatArray) -> ManlyFit:
    """Fit the model to counts by day (rows) and stage, by least squares on their square roots. Raises EstimateError."""
    if len(days) < MIN_DAYS or (np.count_nonzero(counts, axis=0) < MIN_DAYS_PER_STAGE).any():
        raise EstimateError(TOO_FEW_DAYS(days=MIN_DAYS, days_per_stage=MIN_DAYS_PER_STAGE))
    stage_count = counts.shape[1]
    span_days = float(np.ptp(days))
    peak_counts = counts_in_stage_or_later(counts).max(axis=0)
    solution = _best_scaled_fit(days, counts, peak_counts)
    if not _is_well_determined(solution):
        raise EstimateError(NOT_CONVERGED())

    scale = np.concatenate([peak_counts, np.full(2 * stage_count, span_days), [1 / span_days]])
    parameters = solution.x * scale + _parameter_vector(stage_count, entering=0, mean_day=days.min(), sd=0, z=0)
    residual_variance = 2 * solution.cost / (counts.size - len(parameters))
    covariance = np.linalg.inv(solution.jac.T @ solution.jac) * residual_variance * np.outer(scale, scale)

    def estimate(weights: FloatArray) -> Estimate:
        """Return a weighted sum of the parameters."""
        return Estimate(float(weights @ parameters), float(weights @ covariance @ weights))

    # Each row picks one parameter.
    picks = np.eye(len(parameters))
    picks_entering = picks[:stage_count]
    picks_mean_day = picks[stage_count : 2 * stage_count]
    return ManlyFit(
        entering=[estimate(weights) for weights in picks_entering],
        mean_day=[estimate(weights) for weights in picks_mean_day],
        sd_days=parameters[2 * stage_count : -1],
        duration_days=[estimate(weights) for weights in np.diff(picks_mean_day, axis=0)],
        z_per_day=estimate(picks[-1]),
    )


def _parameter_vector(
    stage_count: int, entering: float, mean_day: float | FloatArray, sd: float, z: float
) -> FloatArray:
    by_stage = [np.full(stage_count, value, dtype=float) for value in (entering, mean_day, sd)]
    return np.concatenate([*by_stage, [z]])


def _best_scaled_fit(days: FloatArray, counts: FloatArray, peak_counts: FloatArray) -> OptimizeResult:
    """Search with parameters near 1: eggs as shares of each stage's peak, and times as shares of the days' span."""
    stage_count = counts.shape[1]
    first_day = days.min()
    span_days = float(np.ptp(days))

    def smooth_root(eggs: FloatArray) -> FloatArray:
        """Return nearly the square root. The true one is infinitely steep at zero, which would stall the search."""
        return eggs / np.sqrt(np.abs(eggs) + 1e-3 * peak_counts[0])

    def residuals(scaled: FloatArray) -> FloatArray:
        entering, mean_day, sd = scaled[:-1].reshape(3, stage_count)
        in_stage_or_later = _in_stage_or_later(
            days[:, None],
            entering=entering * peak_counts,
            mean_day=first_day + span_days * mean_day,
            sd_days=span_days * sd,
            z_per_day=scaled[-1] / span_days,
        )
        in_stage = -np.diff(in_stage_or_later, append=0)
        return (smooth_root(in_stage) - smooth_root(counts)).ravel()

    lower_bounds = _parameter_vector(stage_count, entering=0, mean_day=-1, sd=0.005, z=0)
    upper_bounds = _parameter_vector(stage_count, entering=1e4, mean_day=2, sd=2, z=300)
    mean_day_caught = ((days - first_day) @ counts / counts.sum(axis=0) / span_days).clip(0.01, 1)
    solutions = []
    for z in _STARTING_MORTALITIES:
        start = _parameter_vector(stage_count, entering=1 + z / 3, mean_day=mean_day_caught * 0.9, sd=0.12, z=z)
        solutions.append(
            least_squares(residuals, start, bounds=(lower_bounds, upper_bounds), max_nfev=_MAX_EVALUATIONS)
        )
    return min(solutions, key=lambda solution: solution.cost)


def _is_well_determined(solution: OptimizeResult) -> bool:
    # Only Z may rest on a bound, since it may be zero.
    is_at_bound = solution.active_mask[:-1].any()
    if not solution.success or is_at_bound:
        return False
    column_norms = np.linalg.norm(solution.jac, axis=0).clip(1e-300)
    return bool(np.linalg.cond(solution.jac / column_norms) <= _MAX_CONDITION_NUMBER)
