"""Each tow's own daily production, at the Z of the design-based estimate, and the error that Z gives to a sum of them.

A tow's rate is the count model's P₀ for that tow alone (Eq. 3 in `count_model.py`), with its region's Z and correction.
For a species that spawns round the clock, it is the rate that the design-based estimate sums.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.daily.eggs.production import Production
from estimation.methods.daily.eggs.round_the_clock import rates_at
from estimation.methods.daily.stations import Stations
from estimation.methods.statistics.estimates import BoolArray, Estimate, FloatArray, degrees_of_freedom_of_sum

# The step in Z over which a rate's slope is measured.
Z_STEP_PER_DAY = 1e-4


class SharedZ(NamedTuple):
    """A Z that some tows' rates depend on."""

    z: Estimate
    # For each tow, the derivative of its rate by this Z.
    slopes: FloatArray
    # For each tow, its rate times the covariance of Z with the logarithm of its region's P₀ at a fixed Z. The tows that
    # raise one also move the other, as when young eggs are the patchiest.
    covariances: FloatArray


@dataclass(frozen=True)
class TowRates:
    """The daily production at each of a cruise's tows."""

    # NaN for a tow that gives none.
    eggs_per_m2_per_day: FloatArray
    # What a tow counts for in the design-based mean, beside its area. It is greater if more nights were seen.
    exposure: FloatArray
    # What the rate was divided by, to remove the bias that the error in Z gives it.
    correction: FloatArray
    shared_z: list[SharedZ]

    @property
    def is_known(self) -> BoolArray:
        """Whether each tow has a rate."""
        return np.isfinite(self.eggs_per_m2_per_day)

    def with_error_of_z(self, at_fixed_z: Estimate, tow_weights: FloatArray) -> Estimate:
        """Return a sum of the rates, which has these weights, with the error of Z added to its own."""
        parts = [(at_fixed_z.variance, at_fixed_z.degrees_of_freedom)]
        covariance = 0.0
        for z, slopes, covariances in self.shared_z:
            slope = float(tow_weights @ slopes)
            parts.append((slope**2 * z.variance, z.degrees_of_freedom))
            # No correlation lies beyond ±1.
            limit = at_fixed_z.se * z.se / math.sqrt(len(self.shared_z))
            covariance += slope * float(np.clip(tow_weights @ covariances, -limit, limit))
        eggs = np.abs(tow_weights) * np.nan_to_num(self.eggs_per_m2_per_day)
        return Estimate(
            value=at_fixed_z.value,
            variance=sum(variance for variance, _degrees in parts) + 2 * covariance,
            degrees_of_freedom=degrees_of_freedom_of_sum(parts),
            correction=float(np.average(self.correction, weights=eggs)) if eggs.any() else 1.0,
        )

    def relative_variance_from_z(self) -> FloatArray:
        """Return for each tow the squared CV that the error of its Z gives to the production around it."""
        variances = np.zeros(len(self.exposure))
        for z, slopes, _covariances in self.shared_z:
            if slopes.any():
                variances[slopes != 0] = (slopes.sum() / self.eggs_per_m2_per_day[slopes != 0].sum()) ** 2 * z.variance
        return variances


def tow_rates(counts: Counts, stations: Stations, production: Production, mortality_fit: str) -> TowRates:
    """Return the rates of a cruise in which every region has a design-based estimate."""
    if production.by_stage is None:
        return _rates_from_first_stage(stations.tows, production)
    return _rates_from_nights(
        counts, stations, production, VARIANCE_POWERS.get(mortality_fit, VARIANCE_POWERS["count"])
    )


def _rates_from_first_stage(tows: pd.DataFrame, production: Production) -> TowRates:
    observations = production.observations
    rows = pd.Index(tows.tow).get_indexer(observations.tow)
    rates = np.full(len(tows), np.nan)
    rates[rows] = observations.eggs_per_m2_per_day
    shared_z = []
    z = next((region.z for region in production.regions.values() if region.z), None)
    if z:
        (at_higher_z,) = rates_at(observations, z, np.array([z.value + Z_STEP_PER_DAY]))
        slopes = np.zeros(len(tows))
        slopes[rows] = (at_higher_z - rates[rows]) / Z_STEP_PER_DAY
        shared_z.append(SharedZ(z, slopes, covariances=np.zeros(len(tows))))
    return TowRates(rates, exposure=np.ones(len(tows)), correction=np.ones(len(tows)), shared_z=shared_z)


def _rates_from_nights(counts: Counts, stations: Stations, production: Production, power: float) -> TowRates:
    tows = stations.tows
    nights = production.observations
    tow_of_night = pd.Index(tows.tow).get_indexer(nights.tow)
    age_days = nights.age_h.to_numpy() / 24
    regions = production.regions
    z_per_day = tows.region.map({name: eggs.z.value if eggs.z else 0.0 for name, eggs in regions.items()}).to_numpy()
    corrections = {name: eggs.p0_per_m2.correction if eggs.p0_per_m2 else 1.0 for name, eggs in regions.items()}
    correction = tows.region.map(corrections).to_numpy(float)

    def rates_and_exposure(z_of_tow: FloatArray) -> tuple[FloatArray, FloatArray]:
        decay = z_of_tow[tow_of_night] * age_days
        present = nights.present.to_numpy()
        observed = np.bincount(tow_of_night, present * nights.eggs_per_m2 * np.exp((power - 1) * decay), len(tows))
        expected = np.bincount(tow_of_night, present * np.exp((power - 2) * decay), len(tows))
        return observed / np.where(expected > 0, expected, np.nan) / correction, expected.astype(float)

    rates, exposure = rates_and_exposure(z_per_day)
    at_higher_z, _exposure = rates_and_exposure(z_per_day + Z_STEP_PER_DAY)
    slopes = np.nan_to_num(at_higher_z - rates) / Z_STEP_PER_DAY
    # As in the design-based estimate, stratum 0 has no production. But a tow that was not counted does not show that.
    is_empty = (tows.stratum == 0).to_numpy() & counts.is_counted & ~stations.is_outside_grid
    rates[is_empty] = 0
    exposure[is_empty] = 1

    shared_z = []
    weights = tows.station_area_km2.to_numpy() * exposure
    for curve, names in production.curves:
        covariances = np.zeros(len(tows))
        for group, name in enumerate(names):
            is_member = (tows.region == name).to_numpy() & (rates > 0)
            mean_age_days = weights[is_member] @ slopes[is_member] / (weights[is_member] @ rates[is_member])
            with_log_p0 = curve.covariance[group, -1] / curve.p0(group).value
            covariances[is_member] = rates[is_member] * (with_log_p0 - mean_age_days * curve.z.variance)
        shared_z.append(SharedZ(curve.z, np.where(tows.region.isin(names), slopes, 0), covariances))
    return TowRates(rates, exposure, correction, shared_z)
