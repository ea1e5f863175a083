"""The priors of Z and of S that the stock's other surveys give. `statistics/hierarchical.py` has the model.

Z is modelled as it is, because a survey's own Z can be negative. S is modelled as its square root, on which scale the
error of a count does not depend on its size. Otherwise a survey whose S is low by chance would seem more precise.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.methods.daily.adults.spawning_fraction import RULES_WITH_DAY_2
from estimation.methods.daily.series.entries import s_entries, z_entries
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_sum
from estimation.methods.statistics.hierarchical import Combined, Covariate, Prediction, predict

# The scale of the prior of the standard deviation of Z between surveys, per day.
Z_SCALE_PER_DAY = 0.1
# The standard deviation of the prior of the slope of Z, per day and °C.
Z_SLOPE_SD = 0.1
# The same scale for the square root of S, as a share of its mean. S itself varies by twice this share.
ROOT_S_SCALE = 0.1


def egg_temperature_c(observations: pd.DataFrame) -> float:
    """Return the mean temperature of the fitted eggs' tows, each weighted by its area, among those that have eggs."""
    tows = observations[observations.eggs_per_m2 > 0].drop_duplicates("tow")
    return float(np.average(tows.temperature_c, weights=tows.station_area_km2))


def z_prediction(settings: Settings, temperature_c: float | None) -> Prediction:
    """Return what the other surveys predict of Z in a survey at this temperature. None stands for their own mean."""
    entries = z_entries(settings.series_z or "")
    covariate = None
    if settings.z_by_temperature:
        temperatures_c = np.array([entry.temperature_c for entry in entries], float)
        own_c = temperatures_c.mean() if temperature_c is None else temperature_c
        covariate = Covariate((temperatures_c - own_c).tolist(), Z_SLOPE_SD)
    return predict([Estimate(entry.value, entry.se**2) for entry in entries], Z_SCALE_PER_DAY, covariate)


def least_root_variance(spawning_fraction: float, females_read: int, settings: Settings) -> float:
    """Return the binomial variance of the square root of S. A few trawls can agree more closely only by chance."""
    days_averaged = 2 if settings.spawning_fraction in (*RULES_WITH_DAY_2, "days_0_1") else 1
    return max(1 - spawning_fraction, 0.5) / (4 * days_averaged * max(females_read, 1))


def root_variance(spawning_fraction: Estimate, least: float) -> float:
    """Return the variance of the square root of S, by the delta method, but no less than `least`."""
    return max(spawning_fraction.variance / (4 * spawning_fraction.value), least) if spawning_fraction.value else least


def _root(spawning_fraction: float, variance_of_root: float) -> Estimate:
    """Return the square root of S. Its variance is added first, because a plain root is too low on average."""
    return Estimate(math.sqrt(spawning_fraction + variance_of_root), variance_of_root)


def squared(root: Estimate) -> Estimate:
    """Return S from its square root."""
    return replace(root, value=root.value**2, variance=4 * root.value**2 * root.variance)


def root_s_prediction(settings: Settings) -> Prediction:
    """Return what the other surveys predict of the square root of S."""
    roots = [_root(entry.value, entry.se**2 / (4 * entry.value)) for entry in s_entries(settings.series_s or "")]
    return predict(roots, ROOT_S_SCALE * float(np.mean([root.value for root in roots])))


@dataclass(frozen=True)
class JointS:
    """A region's spawning fraction, drawn toward those of the other surveys."""

    own: Estimate
    least_root_variance: float
    # Of the square root of S.
    prediction: Prediction

    @cached_property
    def _own_root(self) -> Estimate:
        return _root(self.own.value, root_variance(self.own, self.least_root_variance))

    @cached_property
    def root(self) -> Combined:
        """The posterior of the square root of S."""
        return self.prediction.combined_with(self._own_root)

    @property
    def slope(self) -> float:
        """How far the joint S moves with the survey's own."""
        return (1 - self.root.weight) * self.root.estimate.value / self._own_root.value

    @property
    def borrowed_cv(self) -> float:
        """The part of the CV of S that comes from the other surveys. A survey's regions share that error."""
        return 2 * self.root.weight * self.root.prior.se / self.root.estimate.value

    @property
    def estimate(self) -> Estimate:
        """The joint S."""
        joint = squared(self.root.estimate)
        from_trawls = self.slope**2 * self.own.variance
        parts = [(from_trawls, self.own.degrees_of_freedom), (max(joint.variance - from_trawls, 0), math.inf)]
        return Estimate(min(joint.value, 1), joint.variance, degrees_of_freedom_of_sum(parts))

    def replicates(self, own_replicates: FloatArray, normal_errors: FloatArray) -> FloatArray:
        """Return the joint S in each bootstrap replicate. The error that the trawls do not give is lognormal."""
        joint = self.estimate
        from_trawls = self.slope * (own_replicates - self.own.value)
        other_cv = math.sqrt(max(joint.variance - self.slope**2 * self.own.variance, 0)) / joint.value
        return np.maximum(joint.value + from_trawls, 0) * np.exp(other_cv * normal_errors - other_cv**2 / 2)
