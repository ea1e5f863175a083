"""What a species profile says of an egg's age. Both the staging screen and the estimators use it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from surveys.domain.species import Species

FloatArray = NDArray[np.float64]


class StageTiming(NamedTuple):
    """When each stage is expected. Each array has a row for each tow and a column for each stage."""

    mean_age_h: FloatArray
    # How long after the stage's expected hour of the day the tow was made, from −12 to 12.
    lag_h: FloatArray
    # G of Lo (1985): how far from its expected hour the stage is normally seen.
    max_lag_h: FloatArray


def mean_stage_ages_h(species: Species, temperature_c: FloatArray) -> FloatArray:
    """Return the mean age of each stage (columns) at each temperature (rows), by Lo (1985, Eq. 4)."""
    coefficients = species.development.coefficients
    stage = np.arange(1, len(species.stages) + 1)
    exponent = coefficients["temperature_rate"] * temperature_c[:, None] + coefficients["stage_rate"] * stage
    return coefficients["scale_h"] * np.exp(exponent) * stage ** coefficients["stage_power"]


def first_stage_duration_h(species: Species, temperature_c: FloatArray) -> FloatArray:
    """Return how long the first stage lasts at each temperature. It is a power law, and so is NaN at or below 0 °C."""
    coefficients = species.development.coefficients
    log_temperature = np.log(np.where(temperature_c > 0, temperature_c, np.nan))
    return np.exp(coefficients["intercept"] + coefficients["log_temperature_slope"] * log_temperature)


def stage_timing_h(species: Species, temperature_c: FloatArray, clock_h: FloatArray) -> StageTiming:
    """Return when each stage is expected in each tow, for a species with a daily spawning peak.

    `clock_h` is each tow's hour of the day, on the clock that the spawning hour is given on.
    """
    assert species.spawning_hour is not None
    mean_age_h = mean_stage_ages_h(species, temperature_c)
    hours_since_expected = clock_h[:, None] - species.spawning_hour - mean_age_h
    lag_h = (hours_since_expected + 12) % 24 - 12
    max_lag_h = np.minimum(2 * np.array(species.stage_age_sd_h), mean_age_h)
    return StageTiming(mean_age_h, lag_h, max_lag_h)
