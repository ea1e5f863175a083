"""Simulated mackerel with a known realised fecundity. Their sizes and spread resemble those of a real survey."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.methods.common.method import SimulatedExample
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.geometry.polygons import LandSource
from surveys.domain.cruise import CruiseTables, Row, frames_of
from surveys.domain.fecundity_columns import ATRESIA_CLASSES
from surveys.domain.species import Species

YEAR = 2020
TISSUE_MG = 26.0
FIELD_AREA_CM2 = 0.1
PICTURES = 8
USABLE_POINTS = 3000
OOCYTES_PER_G_OF_OVARY = 22_000
# The share of the section that one atretic profile in each cm² covers. It sets the size of the oocytes.
SHARE_PER_PROFILE_PER_CM2 = 0.0012
# The share of the counted females who have already begun to spawn, and the share of their oocytes that they have left.
SHARE_BEGUN = 0.08
OOCYTES_LEFT = 0.6


@dataclass(frozen=True)
class Population:
    """The truth, and how it is sampled. Each spread is a standard deviation on the scale of logarithms."""

    hauls: int = 40
    females_per_haul: int = 24
    median_potential_per_g: float = 1300
    potential_sd_between_hauls: float = 0.12
    potential_sd_within_hauls: float = 0.2
    share_spawning: float = 0.6
    prevalence: float = 0.3
    # The two parameters of the beta distribution of the hauls' prevalences add up to this.
    prevalence_concentration: float = 12
    geometric_mean_intensity_per_g: float = 40
    intensity_sd: float = 0.7
    share_with_stereology: float = 0.4

    def truth(self) -> dict[str, float]:
        """Return the true values, by their keys in the result."""
        settings = FecunditySettings()
        turnovers = settings.spawning_days / settings.atresia_days
        loss_per_g = self.geometric_mean_intensity_per_g * self.prevalence * turnovers
        return {
            "potential_fecundity_per_g": self.median_potential_per_g,
            "atresia_prevalence": self.prevalence,
            "atresia_intensity_per_g": self.geometric_mean_intensity_per_g,
            "atretic_loss_per_g": loss_per_g,
            "realised_fecundity_per_g": self.median_potential_per_g - loss_per_g,
        }


def simulate_fecundity(species: Species, seed: int, _land_within: LandSource) -> SimulatedExample:
    """Return the example, which needs no settings."""
    return SimulatedExample([simulated_females(species, Population(), seed)], {})


def simulated_females(species: Species, population: Population, seed: int) -> CruiseTables:
    """Return a cruise that has only females."""
    random = np.random.default_rng(seed)
    rows: list[Row] = []
    for haul in range(1, population.hauls + 1):
        median_per_g = population.median_potential_per_g * random.lognormal(0, population.potential_sd_between_hauls)
        shares = np.array([population.prevalence, 1 - population.prevalence])
        prevalence = random.beta(*shares * population.prevalence_concentration)
        # Catches differ, so some hauls give many more females than others.
        female_count = 1 + random.negative_binomial(3, 3 / (population.females_per_haul + 2))
        for _female in range(female_count):
            row = _female_row(population, median_per_g, prevalence, random)
            rows.append({"female": f"F{len(rows) + 1:04}", "haul": str(haul), "year": YEAR, **row})
    return CruiseTables(
        code=f"simulated-fecundity-{seed}",
        name="Simulated females",
        species=species,
        timezone="UTC",
        simulated=True,
        truth=population.truth(),
        **frames_of(species, {"fecundity_females": rows}),
    )


def _female_row(population: Population, median_per_g: float, prevalence: float, random: np.random.Generator) -> Row:
    length_mm = round(random.normal(365, 25))
    weight_g = round(0.72 * random.lognormal(0, 0.07) * (length_mm / 10) ** 3 / 100)
    potential_per_g = median_per_g * random.lognormal(0, population.potential_sd_within_hauls)
    oocytes_per_g = OOCYTES_PER_G_OF_OVARY * random.lognormal(0, 0.2)
    ovary_g = round(weight_g * potential_per_g / oocytes_per_g, 1)
    is_spawning = random.random() < population.share_spawning
    is_atretic = is_spawning and random.random() < prevalence
    row: Row = {
        "length_mm": length_mm,
        "weight_g": weight_g,
        "gonad_weight_g": ovary_g,
        "passed_histology": not is_spawning,
        "spawning": is_spawning,
        "early_alpha_atresia": is_atretic,
    }
    if not is_spawning:
        has_begun = random.random() < SHARE_BEGUN
        expected_oocytes = oocytes_per_g * TISSUE_MG / 1000 * (OOCYTES_LEFT if has_begun else 1)
        row["passed_whole_mount"] = not has_begun
        row["oocyte_diameter_p95_um"] = round(random.normal(620, 80))
        row["tissue_weight_mg"] = TISSUE_MG
        row["oocytes"] = random.poisson(expected_oocytes)
    elif is_atretic and random.random() < population.share_with_stereology:
        intensity_per_g = population.geometric_mean_intensity_per_g * random.lognormal(0, population.intensity_sd)
        row |= _stereology(intensity_per_g * weight_g / ovary_g, random)
    return row


def _stereology(atretic_per_g_of_ovary: float, random: np.random.Generator) -> Row:
    """Return what a reader counts on the slide of an ovary with this many atretic oocytes."""
    row: Row = {"field_area_cm2": FIELD_AREA_CM2, "pictures": PICTURES, "usable_points": USABLE_POINTS}
    area_cm2 = FIELD_AREA_CM2 * PICTURES
    oocytes_per_profile = FecunditySettings().stereology_coefficient / math.sqrt(SHARE_PER_PROFILE_PER_CM2)
    for name, share in zip(ATRESIA_CLASSES, random.dirichlet([1, 2, 1]), strict=True):
        profiles = random.poisson(share * atretic_per_g_of_ovary / oocytes_per_profile * area_cm2)
        row[f"{name}_profiles"] = profiles
        row[f"{name}_points"] = round(USABLE_POINTS * SHARE_PER_PROFILE_PER_CM2 * profiles / area_cm2)
    return row
