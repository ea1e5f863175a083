"""The hour that the egg stages tell, for a species that spawns at one time of day.

A tow's time, less the mean age of a stage in it, should be the spawning hour. What is left over is the stage's lag.
Lags lie on a circle of 24 hours, so each is held as a complex number of length 1. A tow's *reading* is the weighted
mean of its stages' lags: its angle says how far ahead of the eggs the recorded time is, and its length how well the
stages agree. A tow's *score* under a supposed shift is the part of its reading that points that way.

Every tow has about the same weight, however many eggs it has, because the eggs of a patch are not independent.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from surveys.domain.plausibility.records import BoolArray, FloatArray, IntArray

ComplexArray = NDArray[np.complex128]

RADIANS_PER_HOUR = 2 * np.pi / 24
# The factors on the curve's ages that are tried. Those between the limits are an ordinary error of a curve.
AGE_FACTORS = np.exp(np.arange(-24, 25) * 0.03)
MAX_ORDINARY_AGE_FACTOR = 1.28
# An error in the spawning hour, or in where a laboratory draws the lines between stages, can give this much.
MAX_ORDINARY_SHIFT_H = 2.5
# Tows that follow each other share their errors, so a part of a survey is allowed more.
MAX_ORDINARY_SHIFT_OF_PART_H = 3.5
# Eggs differ in their speed by about this much, so the older stages tell the hour less well.
AGE_CV = 0.08
# With fewer tows that have eggs, nothing is concluded.
MIN_TOWS = 6
# A tow with this many eggs has half of the greatest weight.
HALF_WEIGHT_EGGS = 2
# A part of a survey is looked for between at most this many evenly spaced tows.
MAX_CUTS = 120
# The age factor is found from runs of this many tows, each of which may have a shift of its own.
TOWS_IN_RUN = 10


class Fit(NamedTuple):
    """A supposed shift and age factor, with each tow's score under them."""

    # How far the recorded times are ahead of the eggs, from −12 to 12.
    shift_h: float
    age_factor: float
    scores: FloatArray


@dataclass(frozen=True)
class StageClock:
    """The staged eggs of some tows. Each array has a row for each tow."""

    # A column for each stage.
    counts: FloatArray
    mean_age_h: FloatArray
    hours_since_peak: FloatArray

    def with_counts(self, counts: FloatArray) -> "StageClock":
        """Return the same tows with their eggs in other stages."""
        return StageClock(counts, self.mean_age_h, self.hours_since_peak)

    @cached_property
    def weights(self) -> FloatArray:
        """The weight of each stage in each tow. A tow's weights add up to nearly 1, unless it has very few eggs."""
        return self.counts / (self.counts.sum(axis=1, keepdims=True) + HALF_WEIGHT_EGGS)

    @cached_property
    def sharpness(self) -> FloatArray:
        """How well each stage can tell the hour, from 0 to 1. A stage that lasts a whole day tells nothing."""
        duration_h = np.gradient(self.mean_age_h, axis=1)
        spread_radians = RADIANS_PER_HOUR * AGE_CV * self.mean_age_h
        return np.sinc(np.minimum(duration_h / 24, 1)) * np.exp(-(spread_radians**2) / 2)

    @cached_property
    def best_possible_scores(self) -> FloatArray:
        """Each tow's expected score if the curve, the times and the staging were all perfect."""
        return (self.weights * self.sharpness**2).sum(axis=1)

    @cached_property
    def readings(self) -> ComplexArray:
        """The reading of each tow (columns) under each of AGE_FACTORS (rows)."""
        # Most stages of a tow have no eggs, so only the others are calculated.
        tow, stage = np.nonzero(self.counts)
        lag_h = self.hours_since_peak[tow] - AGE_FACTORS[:, None] * self.mean_age_h[tow, stage]
        of_stages = (self.weights * self.sharpness)[tow, stage] * np.exp(1j * RADIANS_PER_HOUR * lag_h)
        tows_with_eggs, starts = np.unique(tow, return_index=True)
        readings = np.zeros((len(AGE_FACTORS), len(self.counts)), complex)
        if len(starts):
            readings[:, tows_with_eggs] = np.add.reduceat(of_stages, starts, axis=1)
        return readings

    def best_fit(self, max_shift_h: float = 12, max_age_factor: float = np.inf) -> Fit:
        """Return the shift and the age factor, within these limits, that give the highest sum of scores."""
        totals = self.readings.sum(axis=1)
        shifts_h = np.clip(shift_of(totals), -max_shift_h, max_shift_h)
        total_scores = np.where(_is_within(max_age_factor), scores_at(totals, shifts_h), -np.inf)
        best = int(total_scores.argmax())
        return Fit(float(shifts_h[best]), float(AGE_FACTORS[best]), scores_at(self.readings[best], shifts_h[best]))

    def readings_whatever_the_shifts(self, order: IntArray) -> ComplexArray:
        """Return the readings under the ordinary age factor that best fits short runs of the tows in this order."""
        run_totals = np.add.reduceat(self.readings[:, order], np.arange(0, len(order), TOWS_IN_RUN), axis=1)
        agreement = np.where(_is_within(MAX_ORDINARY_AGE_FACTOR), np.abs(run_totals).sum(axis=1), -np.inf)
        return self.readings[agreement.argmax()]

    def readings_whatever_the_half_day(self) -> ComplexArray:
        """Return the readings under the ordinary age factor that fits best if any tow may be 12 hours out."""
        agreement = np.abs(self.readings.real).sum(axis=1)
        return self.readings[np.where(_is_within(MAX_ORDINARY_AGE_FACTOR), agreement, -np.inf).argmax()]


def _is_within(max_age_factor: float) -> BoolArray:
    return np.abs(np.log(AGE_FACTORS)) <= np.log(max_age_factor)


def shift_of(reading: ComplexArray | complex) -> FloatArray:
    """Return the shift in hours that a reading, or a sum of readings, points to."""
    return np.asarray(np.angle(reading) / RADIANS_PER_HOUR)


def scores_at(readings: ComplexArray, shift_h: FloatArray | float) -> FloatArray:
    """Return the scores of readings under a supposed shift."""
    return np.real(readings * np.exp(-1j * RADIANS_PER_HOUR * shift_h))


def t_statistic(differences: FloatArray) -> float:
    """Return how many standard errors the mean of the tows' values is above zero. It is 0 with too few tows."""
    if len(differences) < MIN_TOWS or not differences.std():
        return 0.0
    return float(differences.mean() / differences.std(ddof=1) * np.sqrt(len(differences)))


def gains_from_shift(readings: ComplexArray) -> FloatArray:
    """Return what each tow of a part gains from the part's best shift, over the best ordinary one."""
    shift_h = shift_of(readings.sum())
    ordinary_h = np.clip(shift_h, -MAX_ORDINARY_SHIFT_OF_PART_H, MAX_ORDINARY_SHIFT_OF_PART_H)
    return scores_at(readings, shift_h) - scores_at(readings, ordinary_h)


def most_shifted_run(readings: ComplexArray) -> slice:
    """Return the run of consecutive tows that gains most from a shift of its own."""
    cuts = np.unique(np.linspace(0, len(readings), MAX_CUTS).round().astype(int))
    sums = np.concatenate([[0], np.cumsum(readings)])[cuts]
    totals = np.triu(sums[None, :] - sums[:, None])
    ordinary_h = np.clip(shift_of(totals), -MAX_ORDINARY_SHIFT_OF_PART_H, MAX_ORDINARY_SHIFT_OF_PART_H)
    gains = np.abs(totals) - scores_at(totals, ordinary_h)
    first, last = np.unravel_index(gains.argmax(), gains.shape)
    return slice(cuts[first], cuts[last])
