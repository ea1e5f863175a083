"""The errors of realised fecundity and of its parts, from resampling the females."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import gettext as _
from estimation.methods.common.method import OnProgress
from estimation.methods.fecundity.averages import Averages, averages_of, known
from estimation.methods.fecundity.screening import FemaleSample
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.statistics.estimates import MIN_DEGREES_OF_FREEDOM, Estimate, FloatArray, IntArray

_REPLICATES_BETWEEN_REPORTS = 500


class Bootstrap(NamedTuple):
    """The estimates that the sample gives, by their names in `Averages`, under each way of resampling."""

    by_female: dict[str, Estimate]
    # Empty if no haul is recorded.
    by_haul: dict[str, Estimate]

    def chosen(self, settings: FecunditySettings) -> dict[str, Estimate]:
        """Return the estimates with the errors that the settings ask for."""
        if settings.resampling == "females" or not self.by_haul:
            return self.by_female
        # A few hauls can agree by chance, and one haul always agrees with itself.
        return {
            name: max(self.by_haul[name], estimate, key=lambda candidate: candidate.variance)
            for name, estimate in self.by_female.items()
        }


def bootstrap(
    females: pd.DataFrame, sample: FemaleSample, settings: FecunditySettings, on_progress: OnProgress
) -> Bootstrap:
    """Resample the females one by one, and haul by haul. A female keeps all of her values together."""
    by_female = _estimates(sample, np.arange(len(females)), settings, on_progress, done_before=0.0)
    if females.haul.isna().all():
        return Bootstrap(by_female, {})
    return Bootstrap(by_female, _estimates(sample, _haul_numbers(females), settings, on_progress, done_before=0.5))


def _haul_numbers(females: pd.DataFrame) -> IntArray:
    """Return a number for each female's haul. A female with no haul has a number of her own."""
    alone = females.female.where(females.haul.isna())
    return females.assign(alone=alone).groupby(["cruise", "haul", "alone"], dropna=False).ngroup().to_numpy()


def _estimates(
    sample: FemaleSample, units: IntArray, settings: FecunditySettings, on_progress: OnProgress, done_before: float
) -> dict[str, Estimate]:
    """Return each average with the variance of its replicates. `units` numbers what is resampled, from 0."""
    random = np.random.default_rng(settings.seed)
    unit_count = int(units.max()) + 1
    everyone = np.arange(len(units))
    replicates = np.empty((settings.bootstrap, len(Averages._fields)))
    for replicate in range(settings.bootstrap):
        if replicate % _REPLICATES_BETWEEN_REPORTS == 0:
            on_progress(done_before + replicate / settings.bootstrap / 2, _("Resampling the females"))
        times_drawn = np.bincount(random.integers(unit_count, size=unit_count), minlength=unit_count)
        replicates[replicate] = averages_of(sample.take(everyone.repeat(times_drawn[units])), settings)

    # Each estimate is known only as well as its scarcest or its weightiest part.
    for_loss = sample.intensity_per_g if len(known(sample.intensity_per_g)) else sample.is_atretic
    parts = (sample.potential_per_g, sample.is_atretic, sample.intensity_per_g, for_loss, sample.potential_per_g)
    estimates = {}
    for name, value, values, part in zip(
        Averages._fields, averages_of(sample, settings), replicates.T, parts, strict=True
    ):
        if not math.isnan(value):
            estimates[name] = _estimate(value, known(values), units[~np.isnan(part)])
    return estimates


def _estimate(value: float, replicates: FloatArray, units: IntArray) -> Estimate:
    sizes = np.bincount(units)
    # Kish's effective number: a few large hauls tell less than as many equal ones.
    effective_units = float(sizes.sum() ** 2 / (sizes**2).sum())
    degrees_of_freedom = max(effective_units - 1, MIN_DEGREES_OF_FREEDOM)
    # Resampling n units gives (n − 1)/n of the variance.
    variance = float(replicates.var(ddof=1)) * (degrees_of_freedom + 1) / degrees_of_freedom
    return Estimate(value, variance, degrees_of_freedom)
