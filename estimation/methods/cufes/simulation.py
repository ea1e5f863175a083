"""A simulated adaptive survey with known truth. Its figures are made up, apart from the anchovy's development curve."""

from datetime import timedelta

import numpy as np

from estimation.methods.common.method import SimulatedExample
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

TRANSECTS, SPACING_KM, OFFSHORE_KM, SAMPLE_KM, SAMPLE_MIN = 11, 33, (60, 300), 6, 20
PATCH_KM, PATCH_SD, CELL_KM, CELLS = 24.0, 0.8, 3, 192
PEAK_P0_PER_M2, WORLD = 420.0, World(trawls=50)
# Eggs a minute for each egg spawned under a m² in a day, and how the pump's depth scatters that.
PUMP_CATCH, PUMP_SD, SEEN_AT_SEA = 0.03, 0.3, 0.85
HATCHING_DAYS, YOLK_SAC_DAYS = 2.8, 3.0


def simulate_cufes(species: Species, seed: int, _: LandSource) -> SimulatedExample:
    """The cruise, and the settings that it needs."""
    random = np.random.default_rng(seed)
    p0_per_m2, rows = _spawning(random), dict[str, list[Row]](cufes=[], tows=[], larvae=[])
    minute, cells = 0.0, SAMPLE_KM // CELL_KM
    for transect in range(TRANSECTS):
        line = p0_per_m2[:, (2 * transect + 1) * SPACING_KM // CELL_KM // 2]
        alongshore_km, way = (transect - (TRANSECTS - 1) / 2) * SPACING_KM, -1 if transect % 2 else 1
        for step in range(len(line) // cells)[::way]:
            ends_km = OFFSHORE_KM[0] + SAMPLE_KM * np.array([step, step + 1])[::way]
            start, stop = positions_at(np.column_stack([ends_km, [alongshore_km] * 2]))
            here = line[step * cells : (step + 1) * cells]
            sample = _sample(species, here.mean(), minute, random) | start | {f"stop_{k}": v for k, v in stop.items()}
            rows["cufes"].append(sample | {"sample": str(len(rows["cufes"]) + 1), "transect": str(transect + 1)})
            minute += SAMPLE_MIN
            if sample["eggs_at_sea"] >= 2 * SAMPLE_MIN:
                middle = {key: round((start[key] + stop[key]) / 2, 4) for key in start}
                _add_tow(rows, species, random.choice(here), minute, middle, random)
                minute += 15
        minute += random.integers(110, 1400)
    rows["trawls"], rows["fish"] = simulated_adults(WORLD, random)
    truth, eggs_per_day = true_values(WORLD), float(p0_per_m2.sum()) * CELL_KM**2 * 1e6
    truth["biomass_t"] *= eggs_per_day / truth["daily_egg_production"]
    cruise = CruiseTables(
        code=f"simulated-cufes-{seed}",
        name="Simulated adaptive survey off California",
        species=species,
        timezone="America/Los_Angeles",
        simulated=True,
        truth=truth
        | {"daily_egg_production": eggs_per_day, "p0_per_m2": float(p0_per_m2.mean()), "patch_km": PATCH_KM},
        **frames_of(species, rows),
    )
    return SimulatedExample([cruise], {"yolk_sac_days": YOLK_SAC_DAYS})


def _spawning(random: np.random.Generator) -> FloatArray:
    """Eggs per m² and day in each cell: a broad ground, times patches whose logarithm has a spherical covariance."""
    offset_km = CELL_KM * np.minimum(np.arange(CELLS), CELLS - np.arange(CELLS))
    share = np.minimum(np.hypot(*np.meshgrid(offset_km, offset_km)) / PATCH_KM, 1)
    spectrum = np.maximum(np.fft.fft2(1 - 1.5 * share + 0.5 * share**3).real, 0)
    field = np.fft.ifft2(np.sqrt(spectrum) * np.fft.fft2(random.normal(size=share.shape))).real
    offshore_km = np.arange(*OFFSHORE_KM, CELL_KM) + CELL_KM / 2
    alongshore_km = np.arange(0, TRANSECTS * SPACING_KM, CELL_KM) + (CELL_KM - TRANSECTS * SPACING_KM) / 2
    ground = 0.02 + np.exp(-(((offshore_km[:, None] - 160) / 55) ** 2) - (alongshore_km / 125) ** 2)
    return PEAK_P0_PER_M2 * ground * np.exp(PATCH_SD * field[: len(ground), : len(alongshore_km)] - PATCH_SD**2 / 2)


def _sample(species: Species, p0_per_m2: float, minute: float, random: np.random.Generator) -> Row:
    eggs = random.poisson(PUMP_CATCH * p0_per_m2 * SAMPLE_MIN * random.lognormal(-(PUMP_SD**2) / 2, PUMP_SD))
    sample = {
        "time": START + timedelta(minutes=float(minute)),
        "stop_time": START + timedelta(minutes=float(minute + SAMPLE_MIN)),
        "eggs_at_sea": random.binomial(eggs, SEEN_AT_SEA),
        "total_eggs": eggs,
    }
    if eggs >= 2 * SAMPLE_MIN:
        # New eggs are still too deep for the pump.
        mix = _caught(species, 5000, minute, random)[:-1] * np.minimum(np.arange(1, len(species.stages) + 1) / 3, 1)
        mix += 1e-9
        sample |= dict(zip(stage_names(len(mix)), random.multinomial(eggs, mix / mix.sum()), strict=True))
    return sample


def _caught(species: Species, p0_per_m2: float, minute: float, random: np.random.Generator) -> FloatArray:
    p0, temperature_c, clock_h = np.array([[p0_per_m2], [WORLD.temperature_c], [minute / 60 % 24]], float)
    return eggs_caught(species, WORLD, p0, temperature_c, clock_h, random)[0]


def _add_tow(
    rows: dict[str, list[Row]],
    species: Species,
    p0_per_m2: float,
    minute: float,
    place: Row,
    random: np.random.Generator,
) -> None:
    code, oldest_days = str(len(rows["tows"]) + 1), 2 * YOLK_SAC_DAYS
    hatched = random.poisson(NET_MOUTH_M2 * p0_per_m2 * oldest_days * random.gamma(1))
    since_days = random.uniform(0, oldest_days, hatched)
    since_days = since_days[random.exponential(size=hatched) > WORLD.z_per_day * (HATCHING_DAYS + since_days)]
    # They pass 5.25 mm, and so are written as over 5, when the yolk-sac stage ends.
    lengths_mm, larvae = np.unique(np.round(2 * (2.5 + 2.75 * since_days / YOLK_SAC_DAYS)) / 2, return_counts=True)
    rows["larvae"] += [{"tow": code, "length_mm": mm, "larvae": n} for mm, n in zip(lengths_mm, larvae, strict=True)]
    tow = {"tow": code, "time": START + timedelta(minutes=float(minute)), "temperature_c": WORLD.temperature_c}
    tow |= {"sampled_area_m2": NET_MOUTH_M2, "fraction_sorted": 1, "larvae": len(since_days)}
    rows["tows"].append(tow | place | staged_row(_caught(species, p0_per_m2, minute, random)))
