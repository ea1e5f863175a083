"""What a species profile says of an egg's age. Both the staging screen and the estimators ask."""

import numpy as np
from numpy.typing import NDArray

from surveys.domain.species import Species

FloatArray = NDArray[np.float64]


def mean_stage_ages_h(species: Species, temperature_c: FloatArray) -> FloatArray:
    """Mean age of each stage (columns) at each temperature (rows), by Lo (1985, Eq. 4)."""
    curve = species.development.coefficients
    stage = np.arange(1, len(species.stages) + 1)
    exponent = curve["temperature_rate"] * temperature_c[:, None] + curve["stage_rate"] * stage
    return curve["scale_h"] * np.exp(exponent) * stage ** curve["stage_power"]


def first_stage_duration_h(species: Species, temperature_c: FloatArray) -> FloatArray:
    """A power law in temperature, so there is no duration at or below 0 °C."""
    curve = species.development.coefficients
    log_temperature = np.log(np.where(temperature_c > 0, temperature_c, np.nan))
    return np.exp(curve["intercept"] + curve["log_temperature_slope"] * log_temperature)


def stage_timing_h(
    species: Species, temperature_c: FloatArray, clock_h: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each tow and stage: the mean age, how long after the stage's expected hour the tow was, and Lo's G.

    G is how far from that hour the stage is normally seen.
    """
    assert species.spawning_hour is not None
    mean_age_h = mean_stage_ages_h(species, temperature_c)
    lag_h = (clock_h[:, None] - species.spawning_hour - mean_age_h + 12) % 24 - 12
    return mean_age_h, lag_h, np.minimum(2 * np.array(species.stage_age_sd_h), mean_age_h)
