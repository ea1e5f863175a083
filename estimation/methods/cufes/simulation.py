"""A simulated adaptive survey with known truth. Apart from the anchovy's development curve, its figures are made up."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from estimation.methods.common.method import SimulatedExample
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.simulation import (
    NET_MOUTH_M2,
    START,
    World,
    eggs_caught,
    positions_at,
    simulated_adults,
    staged_row,
    true_values,
)
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.columns import stage_names
from surveys.domain.cruise import CruiseTables, Row, frames_of
from surveys.domain.species import Species

WORLD = World(trawls=50)

# The transects run straight out from the coast.
TRANSECT_COUNT = 11
TRANSECT_SPACING_KM = 33
NEAREST_KM = 60
FARTHEST_KM = 300
SAMPLE_KM = 6
SAMPLE_MIN = 20
TOW_MIN = 15
# The time between transects varies, so that the tows are made at all hours of the day.
TRANSIT_RANGE_MIN = (110, 1400)
# The eggs in a sample at the threshold of 2 eggs/min.
THRESHOLD_EGGS = 2 * SAMPLE_MIN

# Spawning is given on a grid of square cells. The patches are drawn on a square that is wider than the survey.
CELL_KM = 3
PATCH_GRID_CELLS = 192
PATCH_KM = 24.0
PATCH_LOG_SD = 0.8
# The spawning ground is bell-shaped, on top of a background that is a share of its peak.
PEAK_P0_PER_M2 = 420.0
BACKGROUND_SHARE = 0.02
GROUND_OFFSHORE_KM = 160
GROUND_HALF_WIDTH_KM = 55
GROUND_HALF_LENGTH_KM = 125

# The pump's eggs per minute, for each egg that is spawned under 1 m² in a day.
PUMP_CATCH = 0.03
# How much that varies, as the eggs' depth does.
PUMP_LOG_SD = 0.3
SHARE_SEEN_AT_SEA = 0.85
# Younger eggs are still too deep for the pump to catch them all.
FIRST_FULLY_PUMPED_STAGE = 3
# A tow at this production has enough eggs to show the stage composition.
COMPOSITION_P0_PER_M2 = 5000

HATCHING_DAYS = 2.8
YOLK_SAC_DAYS = 3.0
HATCHING_MM = 2.5
# A larva passes 5.25 mm as its yolk-sac stage ends, and from then on is recorded as longer than 5 mm.
YOLK_SAC_GROWTH_MM = 2.75


def simulate_cufes(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Return the cruise, and the settings that it needs. The track is all at sea, so no land is used."""
    random = np.random.default_rng(seed)
    p0_per_m2 = _spawning_field(random)
    ship = _Ship(species, random)
    for transect_index in range(TRANSECT_COUNT):
        ship.survey_transect(transect_index, p0_per_m2)
    trawls, fish = simulated_adults(WORLD, random)

    rows = {"cufes": ship.samples, "tows": ship.tows, "larvae": ship.larvae, "trawls": trawls, "fish": fish}
    cruise = CruiseTables(
        code=f"simulated-cufes-{seed}",
        name="Simulated adaptive survey off California",
        species=species,
        timezone="America/Los_Angeles",
        simulated=True,
        truth=_truth(p0_per_m2),
        **frames_of(species, rows),
    )
    return SimulatedExample([cruise], {"yolk_sac_days": YOLK_SAC_DAYS})


def _truth(p0_per_m2: FloatArray) -> dict[str, float]:
    """Return the true values: the adults of the daily method's simulation, in the number that spawns these eggs."""
    truth = true_values(WORLD)
    eggs_per_day = float(p0_per_m2.sum()) * CELL_KM**2 * M2_PER_KM2
    truth["biomass_t"] *= eggs_per_day / truth["daily_egg_production"]
    truth["daily_egg_production"] = eggs_per_day
    truth["p0_per_m2"] = float(p0_per_m2.mean())
    truth["patch_km"] = PATCH_KM
    return truth


def _spawning_field(random: np.random.Generator) -> FloatArray:
    """Return the eggs per m² and day in each cell, with rows going offshore and columns going along the coast."""
    coast_km = TRANSECT_COUNT * TRANSECT_SPACING_KM
    offshore_km = np.arange(NEAREST_KM, FARTHEST_KM, CELL_KM) + CELL_KM / 2
    alongshore_km = np.arange(0, coast_km, CELL_KM) + (CELL_KM - coast_km) / 2
    across_ground = (offshore_km[:, None] - GROUND_OFFSHORE_KM) / GROUND_HALF_WIDTH_KM
    along_ground = alongshore_km / GROUND_HALF_LENGTH_KM
    ground = BACKGROUND_SHARE + np.exp(-(across_ground**2) - along_ground**2)

    normal_field = _correlated_normal_field(random)[: len(offshore_km), : len(alongshore_km)]
    patchiness = np.exp(PATCH_LOG_SD * normal_field - PATCH_LOG_SD**2 / 2)
    return PEAK_P0_PER_M2 * ground * patchiness


def _correlated_normal_field(random: np.random.Generator) -> FloatArray:
    """Return standard normal values with a spherical covariance, by filtering white noise in Fourier space."""
    cells = np.arange(PATCH_GRID_CELLS)
    # The grid wraps around at its edges, as the Fourier transform assumes.
    offset_km = CELL_KM * np.minimum(cells, PATCH_GRID_CELLS - cells)
    distance_km = np.hypot(*np.meshgrid(offset_km, offset_km))
    share_of_range = np.minimum(distance_km / PATCH_KM, 1)
    covariance = 1 - 1.5 * share_of_range + 0.5 * share_of_range**3
    spectrum = np.maximum(np.fft.fft2(covariance).real, 0)
    white_noise = random.normal(size=covariance.shape)
    return np.fft.ifft2(np.sqrt(spectrum) * np.fft.fft2(white_noise)).real


@dataclass
class _Ship:
    """Steams along the transects, and records a row for each sample, tow and length of larva."""

    species: Species
    random: np.random.Generator
    # Since the survey started, at midnight.
    elapsed_min: float = 0.0
    samples: list[Row] = field(default_factory=list)
    tows: list[Row] = field(default_factory=list)
    larvae: list[Row] = field(default_factory=list)

    def survey_transect(self, transect_index: int, p0_per_m2: FloatArray) -> None:
        """Pump along one transect, make a tow after each sample that reaches the threshold, and steam to the next."""
        column = (2 * transect_index + 1) * TRANSECT_SPACING_KM // CELL_KM // 2
        cells_by_sample = p0_per_m2[:, column].reshape(-1, SAMPLE_KM // CELL_KM)
        alongshore_km = (transect_index - (TRANSECT_COUNT - 1) / 2) * TRANSECT_SPACING_KM
        # The ship goes out on one transect, and comes back on the next.
        heading = 1 if transect_index % 2 == 0 else -1

        for step in range(len(cells_by_sample))[::heading]:
            ends_km = NEAREST_KM + SAMPLE_KM * np.array([step, step + 1])[::heading]
            start, stop = positions_at(np.column_stack([ends_km, [alongshore_km, alongshore_km]]))
            sample = self._pump(cells_by_sample[step].mean(), start, stop)
            self.samples.append({"sample": str(len(self.samples) + 1), "transect": str(transect_index + 1), **sample})
            if sample["eggs_at_sea"] >= THRESHOLD_EGGS:
                middle = {coordinate: round((start[coordinate] + stop[coordinate]) / 2, 4) for coordinate in start}
                self._tow(self.random.choice(cells_by_sample[step]), middle)
        self.elapsed_min += int(self.random.integers(*TRANSIT_RANGE_MIN))

    def _pump(self, p0_per_m2: float, start: Row, stop: Row) -> Row:
        """Return a sample's times, positions and counts. Only a sample that reaches the threshold is staged."""
        depth_effect = self.random.lognormal(-(PUMP_LOG_SD**2) / 2, PUMP_LOG_SD)
        eggs = self.random.poisson(PUMP_CATCH * p0_per_m2 * SAMPLE_MIN * depth_effect)
        sample = {
            **start,
            **{f"stop_{coordinate}": value for coordinate, value in stop.items()},
            "time": self._time(),
            "eggs_at_sea": self.random.binomial(eggs, SHARE_SEEN_AT_SEA),
            "total_eggs": eggs,
        }
        if eggs >= THRESHOLD_EGGS:
            sample |= self._stages_of_pumped_eggs(eggs)
        self.elapsed_min += SAMPLE_MIN
        sample["stop_time"] = self._time()
        return sample

    def _stages_of_pumped_eggs(self, eggs: int) -> Row:
        stage_count = len(self.species.stages)
        eggs_in_water = self._net_catch(COMPOSITION_P0_PER_M2)[:stage_count]
        share_pumped = np.minimum(np.arange(1, stage_count + 1) / FIRST_FULLY_PUMPED_STAGE, 1)
        # The tiny addition keeps the shares defined if that tow happened to be empty.
        composition = eggs_in_water * share_pumped + 1e-9
        counts = self.random.multinomial(eggs, composition / composition.sum())
        return dict(zip(stage_names(stage_count), counts, strict=True))

    def _tow(self, p0_per_m2: float, position: Row) -> None:
        code = str(len(self.tows) + 1)
        lengths_mm = self._lengths_of_larvae_mm(p0_per_m2)
        for length_mm, count in zip(*np.unique(lengths_mm, return_counts=True), strict=True):
            self.larvae.append({"tow": code, "length_mm": length_mm, "larvae": count})
        tow = {
            "tow": code,
            "time": self._time(),
            "temperature_c": WORLD.temperature_c,
            "sampled_area_m2": NET_MOUTH_M2,
            "fraction_sorted": 1,
            "larvae": len(lengths_mm),
            **position,
            **staged_row(self._net_catch(p0_per_m2)),
        }
        self.tows.append(tow)
        self.elapsed_min += TOW_MIN

    def _lengths_of_larvae_mm(self, p0_per_m2: float) -> FloatArray:
        """Return the length of each larva in a tow, to the nearest 0.5 mm. Larvae die at the same rate as eggs."""
        max_days_since_hatching = 2 * YOLK_SAC_DAYS
        spawned = self.random.poisson(NET_MOUTH_M2 * p0_per_m2 * max_days_since_hatching * self.random.gamma(1))
        days_since_hatching = self.random.uniform(0, max_days_since_hatching, spawned)
        survives = self.random.exponential(size=spawned) > WORLD.z_per_day * (HATCHING_DAYS + days_since_hatching)
        lengths_mm = HATCHING_MM + YOLK_SAC_GROWTH_MM * days_since_hatching[survives] / YOLK_SAC_DAYS
        return np.round(2 * lengths_mm) / 2

    def _net_catch(self, p0_per_m2: float) -> FloatArray:
        """Return the eggs that one tow catches now: a count for each stage, and then one of those with no stage."""
        p0 = np.array([p0_per_m2], float)
        temperature_c = np.array([WORLD.temperature_c], float)
        clock_h = np.array([self.elapsed_min / 60 % 24])
        return eggs_caught(self.species, WORLD, p0, temperature_c, clock_h, self.random)[0]

    def _time(self) -> datetime:
        return START + timedelta(minutes=self.elapsed_min)
