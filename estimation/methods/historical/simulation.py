"""Simulated years of eggs and larvae with known truth. Apart from the incubation time, the figures are made up.

Each egg is followed through death, hatching, growth, shrinkage and the net.
"""

from datetime import datetime, timedelta, timezone

import numpy as np

from estimation.methods.common.method import SimulatedExample
from estimation.methods.daily.simulation import positions_at
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables, Row, frames_of
from surveys.domain.species import Species

# Year -> mean eggs per m² and day, α and β.
YEARS = {
    2011: (40, 0.3, 1.4),
    2012: (70, 0.25, 1.8),
    2013: (150, 0.4, 2.0),
    2014: (110, 0.35, 1.2),
    2015: (55, 0.2, 1.6),
    2016: (90, 0.45, 1.5),
}
# Name -> km offshore, its share of the area, its density over the mean, and its tows. The richest gets the most.
REGIONS = {
    "Inshore": ((50, 95), 0.2, 2.5, 70),
    "Middle": ((95, 160), 0.3, 1.25, 45),
    "Offshore": ((160, 270), 0.5, 0.25, 35),
}
AREA_KM2, OLDEST_DAYS, EGG_RETENTION, SHRINKAGE = 80_000, 30, 0.3, 0.85
HATCHING_MM, LONGEST_MM, GROWTH_PER_DAY = 2.9, 27.0, 0.045
GEAR = {
    "gear": "Bongo",
    "vertical": False,
    "egg_retention": EGG_RETENTION,
    "egg_retention_cv": 0,
    "larva_retention": "2.75: 0.5; 5.75: 1",
    "day_catch": "2.75: 1; 8.75: 0.4",
    "live_length_mm": f"{4 * SHRINKAGE:g}: 4",
}


def _live_mm(since_days: FloatArray) -> FloatArray:
    """A Gompertz curve."""
    return LONGEST_MM * (HATCHING_MM / LONGEST_MM) ** np.exp(-GROWTH_PER_DAY * since_days)


def simulate_historical(species: Species, seed: int, _: LandSource) -> SimulatedExample:
    """A cruise for each year, and the settings that they need."""
    random, days = np.random.default_rng(seed), np.arange(0, 25, 3, dtype=float)
    cruises = []
    for year, (p0_per_m2, alpha, beta) in YEARS.items():
        rows: dict[str, list[Row]] = {"gears": [GEAR], "tows": [], "larvae": []}
        temperature_c = round(random.normal(14.5, 0.7), 1)
        for region, (offshore_km, _share, density, tows) in REGIONS.items():
            for place in positions_at(random.uniform((offshore_km[0], -180), (offshore_km[1], 180), (tows, 2))):
                tow = place | {"tow": str(len(rows["tows"]) + 1), "region": region, "temperature_c": temperature_c}
                rows["larvae"] += _catch(tow, year, p0_per_m2 * density, alpha, beta, random)
                rows["tows"].append(tow)
        cruises.append(
            CruiseTables(
                code=f"simulated-{year}-{seed}",
                name=f"Simulated larval survey of {year}",
                species=species,
                timezone="America/Los_Angeles",
                simulated=True,
                truth={"p0_per_m2": p0_per_m2, "alpha_per_day": alpha, "beta": beta},
                **frames_of(species, rows),
            )
        )
    return SimulatedExample(
        cruises,
        {
            "regions": "; ".join(f"{name}: {AREA_KM2 * region[1]:g}" for name, region in REGIONS.items()),
            "growth": "; ".join(f"{mm:.2f}: {day:g}" for mm, day in zip(_live_mm(days), days, strict=True)),
        },
    )


def _catch(tow: Row, year: int, p0_per_m2: float, alpha: float, beta: float, random: np.random.Generator) -> list[Row]:
    """Fills in the tow, and gives its larvae by length."""
    # Away from dawn and dusk, so that day and night are plain.
    by_day, area_m2 = random.random() < 0.5, round(random.uniform(1.5, 3), 2)
    hour = random.uniform(9, 15) + 12 * (not by_day)
    time = datetime(year, 2, 1, tzinfo=timezone(timedelta(hours=-8))) + timedelta(
        random.integers(50).item(), 60 * round(60 * hour)
    )
    hatching_days = 18.73 * np.exp(-0.125 * tow["temperature_c"])
    patch = random.gamma(1, size=OLDEST_DAYS) * random.lognormal(-0.32, 0.8)
    age_days = np.repeat(np.arange(OLDEST_DAYS), random.poisson(area_m2 * p0_per_m2 * patch)).astype(float)
    age_days += random.random(len(age_days))
    hazard = alpha * np.minimum(age_days, hatching_days) + beta * np.log(np.maximum(age_days / hatching_days, 1))
    age_days = age_days[random.exponential(size=len(age_days)) > hazard]
    preserved_mm = SHRINKAGE * _live_mm(age_days[age_days > hatching_days] - hatching_days)
    caught = np.interp(preserved_mm, (2.75, 5.75), (0.5, 1)) * np.interp(preserved_mm * by_day, (2.75, 8.75), (1, 0.4))
    lengths_mm, larvae = np.unique(
        np.round(2 * preserved_mm[random.random(len(caught)) < caught]) / 2, return_counts=True
    )
    tow |= {
        "time": time,
        "gear": GEAR["gear"],
        "sampled_area_m2": area_m2,
        "fraction_sorted": 1,
        "larvae": larvae.sum(),
    }
    tow["total_eggs"] = random.binomial(int((age_days <= hatching_days).sum()), EGG_RETENTION)
    return [{"tow": tow["tow"], "length_mm": mm, "larvae": n} for mm, n in zip(lengths_mm, larvae, strict=True)]
