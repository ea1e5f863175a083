"""The field sea: a stock whose egg production is a smooth random field, and what can be chosen about its survey.

The field fills a rectangle of open sea, and the survey covers exactly that rectangle. Each seed has its own field, so
the true values are that field's own integrals.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.simulation.world import (
    G_PER_TONNE,
    M2_PER_KM2,
    MEAN_OVARY_FREE_G,
    MEAN_P0_PER_M2,
    OUT_OF_RANGE,
    OVARY_RATIO,
    SEX_RATIO,
    SPAWNING_FRACTION,
    START,
    World,
    mean_batch_fecundity,
    offshore_and_alongshore_km,
)
from estimation.methods.statistics.estimates import FloatArray

# The rectangle's inshore and southern corner, and its size, in km offshore and km alongshore.
CORNER_KM = np.array([50.0, -180.0])
SIZE_KM = np.array([240.0, 360.0])
CELL_KM = 2.0
# The days that the planned lines take. Extra lines make the cruise longer.
SURVEY_DAYS = 18

FIELD_RANGES: dict[str, tuple[float, float]] = {
    "p0_per_m2": (1, 2000),
    "field_sd": (0, 2),
    "smoothing_km": (2, 60),
    "z_density_power": (-1, 1),
    "fragile_share": (0, 1),
    "misread_share": (0, 1),
    "reread_share": (0, 1),
    "offshore_weight_ratio": (0.25, 4),
    "offshore_spawning_ratio": (0.25, 4),
    "trawl_reach": (0.05, 1),
    "spawning_fraction": (0.01, 0.3),
    "year": (1950, 2100),
}


@dataclass(frozen=True)
class FieldWorld(World):
    """What can be chosen about a survey of a field. Making one raises EstimateError if a number is out of range."""

    # 20 lines of 24 stations.
    tows: int = 480
    trawls: int = 45
    aged_share: float = 0
    # The mean of daily egg production over all fields, and the standard deviation of its logarithm.
    p0_per_m2: float = MEAN_P0_PER_M2
    field_sd: float = 1.0
    # The standard deviation of the Gaussian kernel that smooths the field.
    smoothing_km: float = 15.0
    # Z is proportional to the local production to this power, as if the adults ate their own eggs.
    z_density_power: float = 0
    # Whether eggs are spawned in dense patches, which then spread.
    patchy_young: bool = False
    # Whether a line with many eggs is followed by another, halfway to the next.
    extra_lines: bool = False
    # The share of the eggs of the first three stages that disintegrate, beyond the few of every stage that do.
    fragile_share: float = 0
    # The share of the staged eggs that are read one stage off, and the share of the jars with eggs that are read twice.
    misread_share: float = 0
    reread_share: float = 0
    # The fish's weight and their spawning fraction at the offshore edge, over those at the inshore edge.
    offshore_weight_ratio: float = 1
    offshore_spawning_ratio: float = 1
    # Trawls keep to this share of the sea's width, on the inshore side.
    trawl_reach: float = 1
    # Halfway across the sea.
    spawning_fraction: float = SPAWNING_FRACTION
    year: int = START.year

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, (low, high) in FIELD_RANGES.items():
            value = getattr(self, name)
            if not low <= value <= high:
                raise EstimateError(OUT_OF_RANGE(name=name, low=low, high=high, value=value))

    def z_per_day_at(self, p0_per_m2: FloatArray) -> FloatArray:
        """Return the egg mortality where the daily production is this."""
        return self.z_per_day * (p0_per_m2 / self.p0_per_m2) ** self.z_density_power

    def ovary_free_g_at(self, offshore_km: FloatArray) -> FloatArray:
        """Return the mean ovary-free weight of the fish that lie this far offshore."""
        return MEAN_OVARY_FREE_G * self.offshore_weight_ratio ** _widths_from_middle(offshore_km)

    def spawning_fraction_at(self, offshore_km: FloatArray) -> FloatArray:
        """Return the mean spawning fraction of the fish that lie this far offshore."""
        return self.spawning_fraction * self.offshore_spawning_ratio ** _widths_from_middle(offshore_km)


# The usual size of each feature, by the name that `epm simulate --with` knows it by.
FEATURES: dict[str, dict[str, Any]] = {
    "patchy-young": {"patchy_young": True},
    "extra-lines": {"extra_lines": True},
    "damaged-eggs": {"fragile_share": 0.3, "misread_share": 0.2},
    "second-readings": {"reread_share": 0.2},
    "offshore-adults": {"offshore_weight_ratio": 1.6, "offshore_spawning_ratio": 1.7, "trawl_reach": 0.5},
}


@dataclass(frozen=True)
class EggField:
    """The true daily egg production, in square cells with sides of CELL_KM."""

    # Rows run offshore, and columns alongshore.
    p0_per_m2: FloatArray

    @property
    def centres_km(self) -> FloatArray:
        """The km offshore and km alongshore of each cell (rows), in the order of `p0_per_m2.ravel()`."""
        cells = np.indices(self.p0_per_m2.shape).reshape(2, -1).T
        return CORNER_KM + (cells + 0.5) * CELL_KM

    @property
    def eggs_per_day(self) -> FloatArray:
        """The production of each cell, in the order of `centres_km`."""
        return self.p0_per_m2.ravel() * CELL_KM**2 * M2_PER_KM2

    def at_km(self, xy_km: FloatArray) -> FloatArray:
        """Return the eggs per m² per day at points (rows) in km offshore and alongshore. Outside the sea it is 0."""
        cells = np.floor((xy_km - CORNER_KM) / CELL_KM).astype(int)
        is_inside = ((cells >= 0) & (cells < self.p0_per_m2.shape)).all(axis=1)
        p0_per_m2 = np.zeros(len(cells))
        p0_per_m2[is_inside] = self.p0_per_m2[cells[is_inside, 0], cells[is_inside, 1]]
        return p0_per_m2

    def at_degrees(self, longitude_latitude: FloatArray) -> FloatArray:
        """Return the eggs per m² per day at positions (rows)."""
        return self.at_km(offshore_and_alongshore_km(longitude_latitude))


def true_field(world: FieldWorld, seed: int) -> EggField:
    """Return the field of the cruise that has this seed. It does not depend on how the sea is surveyed."""
    random = np.random.default_rng(seed)
    across, along = (_smoother(length_km, world.smoothing_km) for length_km in SIZE_KM)
    standard_normal = across @ random.normal(size=(across.shape[1], along.shape[1])) @ along.T
    return EggField(world.p0_per_m2 * np.exp(world.field_sd * standard_normal - world.field_sd**2 / 2))


def true_field_values(world: FieldWorld, field: EggField) -> dict[str, float]:
    """Return the true value of each quantity that the daily method estimates, by its key in the result.

    Each cell has the females that its eggs need. W is their mean weight, S the share of them that spawns each day, and
    F the mean batch of those that do. So P·W/(R·F·S) is the integral of the eggs over the local daily fecundity.
    """
    offshore_km = field.centres_km[:, 0]
    ovary_free_g = world.ovary_free_g_at(offshore_km)
    spawning_females = field.eggs_per_day / mean_batch_fecundity(ovary_free_g)
    females = spawning_females / world.spawning_fraction_at(offshore_km)
    females_g = (females * ovary_free_g).sum() * (1 + OVARY_RATIO)
    return {
        "biomass_t": float(females_g / SEX_RATIO / G_PER_TONNE),
        "daily_egg_production": float(field.eggs_per_day.sum()),
        "z_per_day": _mean_z_per_day(world, field),
        "female_weight_g": float(females_g / females.sum()),
        "batch_fecundity": float(field.eggs_per_day.sum() / spawning_females.sum()),
        "spawning_fraction": float(spawning_females.sum() / females.sum()),
        "sex_ratio": SEX_RATIO,
    }


def _mean_z_per_day(world: FieldWorld, field: EggField) -> float:
    """Return the mean mortality of the eggs that are spawned."""
    if not world.z_density_power:
        return world.z_per_day
    return float(np.average(world.z_per_day_at(field.p0_per_m2), weights=field.p0_per_m2))


def _widths_from_middle(offshore_km: FloatArray) -> FloatArray:
    return (offshore_km - CORNER_KM[0]) / SIZE_KM[0] - 0.5


def _smoother(length_km: float, smoothing_km: float) -> FloatArray:
    """Return the matrix that smooths white noise along one side of the sea, and leaves each cell a variance of 1."""
    cell_count = round(length_km / CELL_KM)
    # The noise reaches beyond the sea, so that the field is no different at its edges.
    margin = round(4 * smoothing_km / CELL_KM)
    distance_km = CELL_KM * (np.arange(cell_count)[:, None] - np.arange(-margin, cell_count + margin))
    kernel = np.exp(-((distance_km / smoothing_km) ** 2) / 2)
    return kernel / np.linalg.norm(kernel, axis=1, keepdims=True)
