"""The simulated sea and its stock: where and when it is surveyed, and the true values that an estimate should find."""

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import TypeVar

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.geometry.projection import EqualAreaMap
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import Row

# Pacific Standard Time.
UTC_OFFSET_H = -8
START = datetime(2020, 2, 1, tzinfo=timezone(timedelta(hours=UTC_OFFSET_H)))
CRUISE_DAYS = 30

# Positions are in km offshore and km alongshore from a point on the Big Sur coast. The coast runs 30° west of north.
_MAP = EqualAreaMap(latitude=np.array([35.9]), longitude=np.array([-121.5]))
# The offshore and the alongshore direction (rows), as km east and north on the map.
_COAST_AXES = np.array([[-np.sqrt(0.75), -0.5], [-0.5, np.sqrt(0.75)]])

# The spawning ground is an ellipse.
GROUND_CENTRE_KM = np.array([140.0, 0.0])
GROUND_RADII_KM = np.array([95.0, 160.0])
MEAN_P0_PER_M2 = 160.0

MEAN_OVARY_FREE_G = 13.4
# The weight of an ovary that is not hydrated, over the ovary-free weight.
OVARY_RATIO = 0.05
# The batch fecundity regression of Hunter, Lo and Leong (1985), for all years together.
BATCH_INTERCEPT = -1104.0
BATCH_PER_G = 614.0
SPAWNING_FRACTION = 0.13
SEX_RATIO = 0.5

M2_PER_KM2 = 1e6
G_PER_TONNE = 1e6

# The least and the greatest value of each number of a World.
RANGES: dict[str, tuple[float, float]] = {
    "tows": (20, 100_000),
    "trawls": (0, 5000),
    "temperature_c": (-2.5, 40),
    "z_per_day": (0, 3),
    "development_speed": (0.5, 2),
    "development_cv": (0, 0.3),
    "aged_share": (0, 1),
}

_Weight = TypeVar("_Weight", float, FloatArray)

OUT_OF_RANGE = message_type("simulation.out_of_range", "{name} should be from {low:,g} to {high:,g}, not {value:g}.")


@dataclass(frozen=True)
class World:
    """What can be chosen about a simulated survey. Making one raises EstimateError if a number is out of range."""

    tows: int = 900
    trawls: int = 70
    # The mean over the tows.
    temperature_c: float = 15.0
    z_per_day: float = 0.3
    # Whether the eggs are gathered into fewer and denser patches.
    very_patchy: bool = False
    # The eggs' speed relative to the species' curve, and how much they differ in it. The estimators are told neither.
    development_speed: float = 1.0
    development_cv: float = 0.07
    # The share of each trawl's weighed fish that are aged. At 0, no fish has an age or a length.
    aged_share: float = 0.4
    # Whether the fish to be aged are picked evenly from the length classes, and not at random.
    ageing_by_length: bool = False

    def __post_init__(self) -> None:
        for name, (low, high) in RANGES.items():
            value = getattr(self, name)
            if not low <= value <= high:
                raise EstimateError(OUT_OF_RANGE(name=name, low=low, high=high, value=value))


def true_values(world: World) -> dict[str, float]:
    """Return the true value of each quantity that the daily method estimates, by its key in the result."""
    eggs_per_day = float(MEAN_P0_PER_M2 * np.pi * GROUND_RADII_KM.prod() * M2_PER_KM2)
    female_weight_g = MEAN_OVARY_FREE_G * (1 + OVARY_RATIO)
    batch_fecundity = mean_batch_fecundity(MEAN_OVARY_FREE_G)
    biomass_g = eggs_per_day * female_weight_g / (SEX_RATIO * batch_fecundity * SPAWNING_FRACTION)
    return {
        "biomass_t": biomass_g / G_PER_TONNE,
        "daily_egg_production": eggs_per_day,
        "z_per_day": world.z_per_day,
        "female_weight_g": female_weight_g,
        "batch_fecundity": batch_fecundity,
        "spawning_fraction": SPAWNING_FRACTION,
        "sex_ratio": SEX_RATIO,
    }


def mean_batch_fecundity(ovary_free_g: _Weight) -> _Weight:
    """Return the mean number of eggs in the batch of a female that has this ovary-free weight."""
    return BATCH_INTERCEPT + BATCH_PER_G * ovary_free_g


def positions_at(xy_km: FloatArray) -> list[Row]:
    """Return the `longitude` and `latitude` cells of points that are given in km offshore and km alongshore."""
    degrees = _MAP.to_degrees(xy_km @ _COAST_AXES).round(4)
    return [{"longitude": longitude, "latitude": latitude} for longitude, latitude in degrees.tolist()]


def offshore_and_alongshore_km(longitude_latitude: FloatArray) -> FloatArray:
    """Return how far offshore and alongshore each position (rows) is."""
    return _MAP.to_km(longitude_latitude) @ _COAST_AXES.T
