"""From the values of single females to realised fecundity."""

import math
from typing import NamedTuple

import numpy as np

from estimation.methods.fecundity.screening import FemaleSample
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.statistics.estimates import FloatArray


class Averages(NamedTuple):
    """Realised fecundity and its parts. One that the sample does not give is NaN."""

    potential_fecundity_per_g: float
    atresia_prevalence: float
    atresia_intensity_per_g: float
    atretic_loss_per_g: float
    realised_fecundity_per_g: float


def averages_of(sample: FemaleSample, settings: FecunditySettings) -> Averages:
    """Return potential fecundity less the oocytes that atresia takes while a female is spawning."""
    potential_per_g = _potential(known(sample.potential_per_g), settings)
    prevalence = _mean(known(sample.is_atretic))
    intensity_per_g = _intensity(known(sample.intensity_per_g), settings)
    # Where no female is atretic, there is no intensity to measure.
    standing_per_g = 0.0 if prevalence == 0 else prevalence * intensity_per_g
    loss_per_g = standing_per_g * settings.spawning_days / settings.atresia_days
    return Averages(potential_per_g, prevalence, intensity_per_g, loss_per_g, potential_per_g - loss_per_g)


def known(values: FloatArray) -> FloatArray:
    """Return the values that are not NaN."""
    return values[~np.isnan(values)]


def _potential(values: FloatArray, settings: FecunditySettings) -> float:
    if settings.potential_average == "median" and len(values):
        return float(np.median(values))
    return _mean(values)


def _intensity(values: FloatArray, settings: FecunditySettings) -> float:
    if settings.intensity_average == "arithmetic":
        return _mean(values)
    if settings.zero_intensity_per_g is None:
        values = values[values > 0]
    else:
        values = np.where(values > 0, values, settings.zero_intensity_per_g)
    return math.exp(_mean(np.log(values)))


def _mean(values: FloatArray) -> float:
    return float(values.sum() / len(values)) if len(values) else math.nan
