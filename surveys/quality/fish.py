"""Checks of the adult fish."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.stats import median_abs_deviation

from epmsite.text import message_type
from surveys.laboratory import queues
from surveys.quality.findings import OUTLIER_SDS, Finding, Records, unfinished_finding

FloatArray = NDArray[np.float64]

# With fewer fish, no length–weight relation is fitted.
MIN_FISH = 10
# A weight is never an outlier if it is within this factor of the expected one.
MIN_WEIGHT_RATIO = 1.3
# A slope is fitted only if the logarithms of the lengths span more than this, which is about 5%.
MIN_LOG_LENGTH_SPAN = 0.05
REFITS = 3

WEIGHT_OUTLIER = message_type(
    "quality.weight_outlier",
    "The fish weighs {weight_g:g} g, but a fish of {length_mm:g} mm usually weighs {expected_g:,.1f} g.",
)
HEAVY_GONAD = message_type(
    "quality.heavy_gonad", "The gonad weighs {gonad_weight_g:g} g, but the whole fish weighs {weight_g:g} g."
)
NO_FISH = message_type("quality.no_fish", "The trawl has no fish.")
NO_SEX_OR_WEIGHT = message_type("quality.no_sex_or_weight", "The sex or the weight is blank.")
SLIDE_NOT_READ = message_type("quality.slide_not_read", "The female's slide has not been read.")
NO_MATURITY = message_type("quality.no_maturity", "The female's maturity is blank.")
OVARY_NOT_COUNTED = message_type("quality.ovary_not_counted", "The female's hydrated oocytes have not been counted.")


def length_weight_outliers(records: Records) -> Iterator[Finding]:
    """Find the fish whose weight is far from what the cruise's other fish of that length weigh."""
    measured = [fish for fish in records.fish if fish.length_mm and fish.weight_g]
    if len(measured) < MIN_FISH:
        return
    log_length = np.log(np.array([fish.length_mm for fish in measured]))
    log_weight = np.log(np.array([fish.weight_g for fish in measured]))
    residuals, max_residual = _robust_residuals(log_length, log_weight)
    for fish, residual in zip(measured, residuals, strict=True):
        if abs(residual) > max_residual:
            expected_g = fish.weight_g / np.exp(residual)
            message = WEIGHT_OUTLIER(weight_g=fish.weight_g, length_mm=fish.length_mm, expected_g=expected_g)
            yield Finding(fish, "fish", message, [fish.length_mm, fish.weight_g])


def _robust_residuals(log_length: FloatArray, log_weight: FloatArray) -> tuple[FloatArray, float]:
    """Return the residuals of log weight on log length, and the size above which a residual is an outlier.

    Weight starts as the cube of length. The line is then refitted without the outliers, which would drag it.
    """
    log_condition = log_weight - 3 * log_length
    residuals = log_condition - np.median(log_condition)
    for _ in range(REFITS):
        robust_sd = median_abs_deviation(residuals, scale="normal")
        max_residual = max(OUTLIER_SDS * robust_sd, np.log(MIN_WEIGHT_RATIO))
        is_usual = np.abs(residuals) <= max_residual
        if is_usual.sum() > 2 and np.ptp(log_length[is_usual]) > MIN_LOG_LENGTH_SPAN:
            line = np.polyfit(log_length[is_usual], log_weight[is_usual], deg=1)
            residuals = log_weight - np.polyval(line, log_length)
    return residuals, max_residual


def heavy_gonads(records: Records) -> Iterator[Finding]:
    """Find the fish whose gonad weighs as much as the whole fish, or more."""
    for fish in records.fish:
        if fish.weight_g and (fish.gonad_weight_g or 0) >= fish.weight_g:
            message = HEAVY_GONAD(gonad_weight_g=fish.gonad_weight_g, weight_g=fish.weight_g)
            yield Finding(fish, "fish", message, [fish.gonad_weight_g, fish.weight_g])


def unfinished_fish(records: Records) -> Iterator[Finding]:
    """Find the trawls that have no fish, and the work that is still to be done on each fish."""
    trawls_with_fish = {fish.trawl_id for fish in records.fish}
    for trawl in records.trawls:
        if trawl.pk not in trawls_with_fish:
            yield Finding(trawl, "fish-grid", NO_FISH(), values=None)

    unread_slides = set(queues.SLIDES.in_order(None, records.cruise, after=0))
    uncounted_ovaries = set(queues.OVARIES.in_order(None, records.cruise, after=0))
    for fish in records.fish:
        if fish.sex is None or fish.weight_g is None:
            yield unfinished_finding(fish, "fish", NO_SEX_OR_WEIGHT())
        if fish.pk in unread_slides:
            yield unfinished_finding(fish, "slide", SLIDE_NOT_READ())
        if fish.sex == "F" and fish.pof is not None and fish.mature is None:
            yield unfinished_finding(fish, "slide", NO_MATURITY())
        if fish.pk in uncounted_ovaries:
            yield unfinished_finding(fish, "ovary", OVARY_NOT_COUNTED())
