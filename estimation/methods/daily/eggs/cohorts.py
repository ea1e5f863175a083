"""Eggs shared among the nights of spawning by probability, for a species that spawns at one time of day.

One night's eggs are a cohort. A tow holds several cohorts, and an egg's stage only suggests which one it is from.

1. At the tow's temperature, an average egg leaves stage s at the age e_s. Eggs differ in speed by a lognormal factor
   with the spread σ. So an egg of age t has not yet left stage s with the probability Φ(ln(e_s / t) / σ). The
   difference between two neighbouring stages is P(stage | age).
2. The time of the tow gives the age of each night's peak. Eggs are spawned on a normal curve around that peak.
   Averaging P(stage | age) over that curve gives P(stage | night).
3. Every night is taken as equally likely beforehand. Bayes' rule then gives
   P(night | stage) = P(stage | night) / Σ P(stage | each night), and each stage's eggs are shared out in these parts.
4. The sum of P(stage | night) over the stages is the share of the cohort that is *present*: already spawned, and not
   yet hatched. The night's eggs are divided by it, so that hatching is not mistaken for death.

Where second readings give the chance that stage s is read as stage r, step 3 uses P(read stage | night), which is
Σ P(s | night)·P(r | s). Misread eggs make the nights overlap more. Equal chances beforehand would then move eggs from
the fuller young nights to the older ones, and flatten the curve. So each night's chance beforehand is its survival.

Arrays have the axes (tow, night, stage), or those of them that they need, in that order.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from estimation.methods.daily.eggs.ageing import AGE_DECIMALS
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.species import Species

# The curve of a night's spawning is summed over this many moments.
SPAWNING_MOMENTS = 9
# A profile's half width of spawning is this many standard deviations of that curve.
HALF_WIDTH_SDS = 2
# Nights are followed back until an egg that is this many standard deviations slow has hatched.
SLOWEST_EGG_SDS = 3
MIN_DEVELOPMENT_CV = 0.02

# Stagers make mistakes, so no stage is impossible. A small and wide curve of probability is added around each stage's
# mean age. It puts an egg that fits no night into the least unlikely one.
MISSTAGING_PROBABILITY = 1e-4
MISSTAGING_SD_H = 8.0
# A smaller P(night | stage) is set to zero. Otherwise a night with no eggs would hold a trace of every other night's.
MIN_NIGHT_PROBABILITY = 1e-4
# A night is listed if more than this share of its cohort is present, or if it holds more than this share of the tow.
MIN_LISTED_SHARE = 0.01

# These keep logarithms and quotients finite.
MIN_AGE_H = 1e-9
MIN_DURATION_H = 1e-6
MIN_PRESENT = 1e-9

# The rough Z that weights the nights beforehand is fitted to those with at least this share present, in these many
# steps, and is kept between zero and this limit.
ROUGH_Z_MIN_PRESENT = 0.9
ROUGH_Z_STEPS = 8
MAX_ROUGH_Z_PER_DAY = 1.5


class Nights(NamedTuple):
    """The nights of spawning that can have left eggs in each tow, and the stages that those eggs have reached."""

    # Night 0 had the latest peak. Night −1 has the next one, and its spawning may have begun.
    number: FloatArray
    # The time since each night's peak.
    age_h: FloatArray
    stage_given_night: FloatArray
    # The share of each night's eggs that was spawned before the tow.
    spawned: FloatArray
    # Shape (tow, stage).
    mean_stage_age_h: FloatArray

    @property
    def present(self) -> FloatArray:
        """The share of each night's eggs that is spawned and not yet hatched."""
        return np.maximum(self.stage_given_night.sum(axis=2), MIN_PRESENT)

    def survival(self, z_per_day: float) -> FloatArray:
        """Return the share of each night's eggs that this mortality leaves."""
        return np.exp(-z_per_day * np.maximum(self.age_h, 0) / 24)

    def night_given_stage(self, z_per_day: float = 0) -> FloatArray:
        """Return P(night | stage) by Bayes' rule (step 3). With a Z, nights are weighted by their survival."""
        from_mean_age_h = self.age_h[..., None] - self.mean_stage_age_h[:, None, :]
        misstaged = MISSTAGING_PROBABILITY * np.exp(-((from_mean_age_h / MISSTAGING_SD_H) ** 2) / 2)
        likelihood = (self.stage_given_night + misstaged) * self.survival(z_per_day)[..., None]
        probabilities = likelihood / likelihood.sum(axis=1, keepdims=True)
        probabilities[probabilities < MIN_NIGHT_PROBABILITY] = 0
        return probabilities / probabilities.sum(axis=1, keepdims=True)

    def rough_z_per_day(self, eggs: FloatArray) -> float:
        """Return the Z at which the eggs (tow, stage) of the whole nights have the mean age that survival expects."""
        is_whole = (self.present > ROUGH_Z_MIN_PRESENT) & (self.age_h > 0)
        age_days = self.age_h[is_whole] / 24
        present = self.present[is_whole]
        by_stage = self.night_given_stage()
        z_per_day = 0.0
        for _step in range(ROUGH_Z_STEPS):
            survival = self.survival(z_per_day)
            weighted = by_stage * survival[..., None]
            caught = np.einsum("tns,ts->tn", weighted, eggs / weighted.sum(axis=1))[is_whole]
            if not caught.any() or np.ptp(age_days) < 1 / 24:
                break
            expected = present * survival[is_whole]
            expected_age = np.average(age_days, weights=expected)
            age_variance = np.average((age_days - expected_age) ** 2, weights=expected)
            # Newton's step: the expected mean age falls with Z at the rate of the ages' variance.
            z_per_day += (expected_age - np.average(age_days, weights=caught)) / age_variance
            z_per_day = float(np.clip(z_per_day, 0, MAX_ROUGH_Z_PER_DAY))
        return z_per_day


def stage_ends_h(species: Species, temperature_c: FloatArray) -> FloatArray:
    """Return the age at which each stage (columns) ends at each temperature (rows). The last is the age at hatching."""
    return ends_from_means_h(mean_stage_ages_h(species, temperature_c))


def ends_from_means_h(mean_age_h: FloatArray) -> FloatArray:
    """Return the age at which each stage (columns) ends, from the stages' mean ages.

    A stage ends halfway to the mean age of the next. The last stage ends as far after its mean age as it starts before.
    """
    # A development curve may turn down at the last stages, but a later stage cannot be younger.
    mean_age_h = np.maximum.accumulate(mean_age_h, axis=1)
    if mean_age_h.shape[1] == 1:
        return 2 * mean_age_h
    gaps_h = np.diff(mean_age_h)
    return mean_age_h + np.column_stack([gaps_h, gaps_h[:, -1]]) / 2


def development_cv(species: Species) -> float:
    """Return how much eggs differ in their speed of development, which is σ in this module's docstring.

    It is the slope, through the origin, of the profile's standard deviations of age on the stages' mean ages. Those are
    taken at the middle of the valid temperature range.
    """
    curve = species.development
    middle_temperature_c = (curve.min_temperature_c + curve.max_temperature_c) / 2
    mean_age_h = mean_stage_ages_h(species, np.array([middle_temperature_c]))[0]
    slope = float(mean_age_h @ species.stage_age_sd_h / (mean_age_h @ mean_age_h))
    return max(slope, MIN_DEVELOPMENT_CV)


def stage_probabilities(age_h: FloatArray, ends_h: FloatArray, cv: float) -> FloatArray:
    """Return P(stage | age), in the shape (tow, age, stage).

    The sum over the stages is under 1 where eggs have hatched, and is 0 at a negative age.

    Args:
        age_h: Shape (tow, age).
        ends_h: The age at which each stage ends. Shape (tow, stage).
        cv: How much eggs differ in speed.
    """
    log_end = np.log(ends_h)[:, None, :]
    log_age = np.log(np.maximum(age_h, MIN_AGE_H))[..., None]
    in_this_stage_or_earlier = ndtr((log_end - log_age) / cv)
    probabilities = np.diff(in_this_stage_or_earlier, prepend=0)
    probabilities[age_h < 0] = 0
    return probabilities


def nights_of(species: Species, temperature_c: FloatArray, clock_h: FloatArray) -> Nights:
    """Return the nights of tows with these temperatures, and these hours on the clock of the species' spawning."""
    assert species.spawning_hour is not None
    ends_h = stage_ends_h(species, temperature_c)
    cv = development_cv(species)
    oldest_egg_h = ends_h.max() * np.exp(SLOWEST_EGG_SDS * cv)
    night = np.arange(-1, np.ceil(oldest_egg_h / 24))
    since_latest_peak_h = (clock_h - species.spawning_hour) % 24
    age_h = since_latest_peak_h[:, None] + 24 * night
    stage_given_night, spawned = _stage_given_night(species, age_h, ends_h, cv)
    return Nights(night, age_h, stage_given_night, spawned, mean_stage_ages_h(species, temperature_c))


def nights_by_probability(
    species: Species,
    temperature_c: FloatArray,
    clock_h: FloatArray,
    eggs_per_m2: FloatArray,
    read_as: FloatArray | None = None,
) -> pd.DataFrame:
    """Share each tow's eggs among the nights of spawning.

    Args:
        species: It spawns at one time of day.
        temperature_c: For each tow.
        clock_h: The hour of each tow, on the clock of the species' spawning hour.
        eggs_per_m2: Shape (tow, stage).
        read_as: The chance that each stage is read as each stage, in the shape (tow, stage, read stage), if known.

    Returns:
        A row for each tow and night that can have left eggs, with the columns of `ageing.egg_days` and two more.
        `present` is the share of that night's eggs that is spawned and not yet hatched, and `eggs_per_m2` has been
        divided by it. `hatched` is the share that has hatched.
    """
    cohorts = nights_of(species, temperature_c, clock_h)
    age_h = cohorts.age_h
    present = cohorts.present
    z_per_day = 0.0
    if read_as is not None:
        cohorts = cohorts._replace(stage_given_night=cohorts.stage_given_night @ read_as)
        z_per_day = cohorts.rough_z_per_day(eggs_per_m2)
    caught_per_m2 = np.einsum("tns,ts->tn", cohorts.night_given_stage(z_per_day), eggs_per_m2)

    tow_count, night_count = age_h.shape
    nights = pd.DataFrame(
        {
            "row": np.repeat(np.arange(tow_count), night_count),
            "day": np.tile(cohorts.number.astype(int), tow_count),
            "age_h": age_h.ravel().round(AGE_DECIMALS),
            "eggs_per_m2": (caught_per_m2 / present).ravel(),
            "present": present.ravel(),
            "hatched": np.maximum(cohorts.spawned - present, 0).ravel(),
        }
    )
    can_have_eggs = present > MIN_LISTED_SHARE
    # A night that cannot have eggs, but seems to, is listed too, so that its exclusion from the fit is reported.
    seems_to_have_eggs = caught_per_m2 > MIN_LISTED_SHARE * caught_per_m2.sum(axis=1, keepdims=True)
    return nights[(can_have_eggs | seems_to_have_eggs).ravel()]


def _stage_given_night(
    species: Species, peak_age_h: FloatArray, ends_h: FloatArray, cv: float
) -> tuple[FloatArray, FloatArray]:
    """Return P(stage | night), and the share of each night's eggs that was spawned before the tow (step 2)."""
    assert species.spawning_half_width_h is not None
    # The middles of equal slices of the spawning, in standard deviations after its peak.
    slice_middles = (np.arange(SPAWNING_MOMENTS) + 0.5) / SPAWNING_MOMENTS
    moments_sd = slice_middles * 2 * HALF_WIDTH_SDS - HALF_WIDTH_SDS
    moments_h = moments_sd * species.spawning_half_width_h / HALF_WIDTH_SDS
    heights = np.exp(-(moments_sd**2) / 2)
    shares = heights / heights.sum()

    stage_given_night = np.zeros((*peak_age_h.shape, ends_h.shape[1]))
    spawned = np.zeros(peak_age_h.shape)
    for after_peak_h, share in zip(moments_h, shares, strict=True):
        stage_given_night += share * stage_probabilities(peak_age_h - after_peak_h, ends_h, cv)
        spawned[peak_age_h >= after_peak_h] += share
    return stage_given_night, spawned


def hatched_share(species: Species, temperature_c: FloatArray, age_h: FloatArray) -> FloatArray:
    """Return the share that has hatched of eggs that all have one age, as the rules of Lo (1985) assume."""
    hatching_age_h = stage_ends_h(species, temperature_c)[:, -1]
    return ndtr(np.log(np.maximum(age_h, MIN_AGE_H) / hatching_age_h) / development_cv(species))


def stage_densities(species: Species, temperature_c: FloatArray, eggs_per_m2: FloatArray) -> pd.DataFrame:
    """Return a row for each tow and stage, with the stage's eggs per m² divided by its duration in days.

    `present` is the stage's share of the incubation time, and serves as its weight. The weighted mean of these
    densities, each multiplied by exp(Z·age), is P₀ by the method of stage densities (McGarvey et al. 2018).
    """
    ends_h = stage_ends_h(species, temperature_c)
    duration_h = np.maximum(np.diff(ends_h, prepend=0), MIN_DURATION_H)
    incubation_h = ends_h[:, -1:]
    tow_count, stage_count = ends_h.shape
    return pd.DataFrame(
        {
            "row": np.repeat(np.arange(tow_count), stage_count),
            "stage": np.tile(np.arange(stage_count) + 1, tow_count),
            "age_h": mean_stage_ages_h(species, temperature_c).ravel(),
            "eggs_per_m2": (eggs_per_m2 * 24 / duration_h).ravel(),
            "present": (duration_h / incubation_h).ravel(),
        }
    )
