"""The range that a quantity is expected to lie in, for one species."""

from typing import Any, NamedTuple

from surveys.domain.built_in_ranges import built_in_ranges
from surveys.domain.species import Species

# Our own limits for a species that states none. They span the fishes that have pelagic eggs, from anchovies to tunas.
WIDE_RANGES: dict[str, tuple[float, float]] = {
    "weight_g": (0.1, 700_000),
    "length_mm": (20, 4000),
    "eggs_per_g": (0.1, 5000),
    "eggs_per_m2": (0, 500_000),
    "spawning_fraction": (0.01, 1),
    "daily_specific_fecundity": (0.3, 500),
    "biomass_t_per_km2": (0.02, 150),
}
# Our own limits for the other species of a genus whose fish are much alike. The density of their stocks is not.
GENUS_RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "engraulis": {"weight_g": (0.5, 100), "length_mm": (30, 260), "eggs_per_g": (80, 2000)},
}


class Range(NamedTuple):
    """The lowest and the highest plausible value."""

    low: float
    high: float
    # Whether it is the species' own range, and not the wide one.
    is_stated: bool = False

    def excludes(self, values: Any) -> Any:
        """Whether a number, or each number of an array, is outside the range. NaN is not."""
        return (values < self.low) | (values > self.high)

    def holds(self, values: Any) -> Any:
        """Whether a number, or each number of an array, is inside the range. NaN is not."""
        return (values >= self.low) & (values <= self.high)


def range_of(species: Species, name: str) -> Range:
    """Return the range that the profile states, or else that of the built-in species, or else a wider one."""
    built_in = built_in_ranges(species.key, species.scientific_name)
    stated = getattr(species.plausible, name) or getattr(built_in, name)
    genus = species.scientific_name.casefold().strip().partition(" ")[0]
    low, high = stated or GENUS_RANGES.get(genus, {}).get(name) or WIDE_RANGES[name]
    return Range(low, high, is_stated=bool(stated))
