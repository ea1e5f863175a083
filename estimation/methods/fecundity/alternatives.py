"""Realised fecundity under the other defensible ways of averaging."""

import math
from collections.abc import Iterator
from dataclasses import replace

from estimation.methods.fecundity.averages import averages_of
from estimation.methods.fecundity.result import Alternative, Choice
from estimation.methods.fecundity.screening import FemaleSample
from estimation.methods.fecundity.settings import FecunditySettings

# The value for a zero is tried this many times smaller, and this many times larger.
ZERO_FACTOR = 10


def alternatives_of(sample: FemaleSample, settings: FecunditySettings) -> list[Alternative]:
    """Return the estimates with one choice changed at a time. There are none without a realised fecundity."""
    alternatives = []
    for choice, changed in _other_settings(sample, settings):
        averages = averages_of(sample, changed)
        if math.isnan(averages.realised_fecundity_per_g):
            continue
        intensity_per_g = averages.atresia_intensity_per_g
        alternatives.append(
            Alternative(
                choice=choice,
                zero_intensity_per_g=changed.zero_intensity_per_g if choice == "zeros_replaced" else None,
                potential_fecundity_per_g=averages.potential_fecundity_per_g,
                atresia_intensity_per_g=None if math.isnan(intensity_per_g) else intensity_per_g,
                atretic_loss_per_g=averages.atretic_loss_per_g,
                realised_fecundity_per_g=averages.realised_fecundity_per_g,
            )
        )
    return alternatives


def _other_settings(sample: FemaleSample, settings: FecunditySettings) -> Iterator[tuple[Choice, FecunditySettings]]:
    if settings.intensity_average == "arithmetic":
        yield "geometric_intensity", replace(settings, intensity_average="geometric")
    else:
        if (sample.intensity_per_g == 0).any():
            yield from _other_zeros(settings)
        yield "arithmetic_intensity", replace(settings, intensity_average="arithmetic")
    if settings.potential_average == "median":
        yield "mean", replace(settings, potential_average="mean")
    else:
        yield "median", replace(settings, potential_average="median")


def _other_zeros(settings: FecunditySettings) -> Iterator[tuple[Choice, FecunditySettings]]:
    value = settings.zero_intensity_per_g
    if value is None:
        yield "zeros_replaced", replace(settings, zero_intensity_per_g=FecunditySettings().zero_intensity_per_g)
        return
    yield "zeros_replaced", replace(settings, zero_intensity_per_g=value / ZERO_FACTOR)
    yield "zeros_replaced", replace(settings, zero_intensity_per_g=value * ZERO_FACTOR)
    yield "zeros_excluded", replace(settings, zero_intensity_per_g=None)
