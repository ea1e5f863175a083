"""What follows from the measurements of each female that is sampled for realised fecundity.

Each function takes the columns of `FECUNDITY_FEMALES` by name, and gives NaN for a female who lacks what it needs.
"""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from surveys.domain.fecundity_columns import ATRESIA_CLASSES

FloatArray = NDArray[np.float64]

# The coefficient for the size and shape of mackerel's oocytes, as the ICES mackerel egg survey (WGMEGS) uses it.
MACKEREL_STEREOLOGY_COEFFICIENT = 0.72
_MG_PER_G = 1000
_MM_PER_CM = 10


class Females(Protocol):
    """A frame of females, the records of a check, or the row of one female."""

    def __getitem__(self, name: str, /) -> Any:
        """Return one column."""


def numbers(females: Females, name: str) -> FloatArray:
    """Return a column of numbers, with NaN for its blanks."""
    return np.asarray(females[name], float)


def has_any(females: Females, names: Iterable[str]) -> NDArray[np.bool_]:
    """Return whether each female has a value in any of these columns of numbers."""
    return np.any([~np.isnan(numbers(females, name)) for name in names], axis=0)


def has_all(females: Females, names: Iterable[str]) -> NDArray[np.bool_]:
    """Return whether each female has a value in all of these columns of numbers."""
    return np.all([~np.isnan(numbers(females, name)) for name in names], axis=0)


def fulton_k(females: Females) -> FloatArray:
    """Return Fulton's condition factor: 100 × the weight in g, over the cube of the length in cm."""
    length_cm = numbers(females, "length_mm") / _MM_PER_CM
    return 100 * numbers(females, "weight_g") / length_cm**3


def gonad_index_percent(females: Females) -> FloatArray:
    """Return the weight of the ovary as a percentage of the weight of the fish."""
    return 100 * _ovary_share(females)


def oocytes_per_g_of_ovary(females: Females) -> FloatArray:
    """Return the density of oocytes in the tissue that was counted."""
    return _MG_PER_G * numbers(females, "oocytes") / numbers(females, "tissue_weight_mg")


def potential_fecundity_per_g(females: Females) -> FloatArray:
    """Return the oocytes in the whole ovary, for each gram of the fish."""
    return oocytes_per_g_of_ovary(females) * _ovary_share(females)


def atretic_oocytes_per_g(females: Females, coefficient: float) -> FloatArray:
    """Return the atretic oocytes of all classes in the whole ovary, for each gram of the fish.

    A class has coefficient × (profiles per cm²)^1.5 / √(share of the grid points) oocytes in each gram of ovary.
    A class with no profile has none. One with profiles but no point has no finite number, and gives NaN.
    """
    area_cm2 = numbers(females, "field_area_cm2") * numbers(females, "pictures")
    per_g_of_ovary = np.zeros_like(area_cm2)
    for name in ATRESIA_CLASSES:
        profiles_per_cm2 = numbers(females, f"{name}_profiles") / area_cm2
        volume_share = numbers(females, f"{name}_points") / numbers(females, "usable_points")
        is_absent = (profiles_per_cm2 == 0) & (volume_share == 0)
        root_of_share = np.sqrt(np.where(volume_share == 0, np.nan, volume_share))
        per_g_of_ovary = per_g_of_ovary + np.where(is_absent, 0, coefficient * profiles_per_cm2**1.5 / root_of_share)
    return per_g_of_ovary * _ovary_share(females)


def points_hit(females: Females) -> FloatArray:
    """Return the grid points that fell on atretic oocytes of any class. A blank class adds none."""
    return np.nansum([numbers(females, f"{name}_points") for name in ATRESIA_CLASSES], axis=0)


def _ovary_share(females: Females) -> FloatArray:
    return numbers(females, "gonad_weight_g") / numbers(females, "weight_g")
