"""Finding the one slip behind several flags on what is being entered."""

from collections.abc import Sequence

import numpy as np

from surveys.domain.cruise import Row
from surveys.domain.plausibility.fish_columns import FISH_COLUMNS
from surveys.domain.plausibility.flags import Flag
from surveys.domain.plausibility.survey import Survey
from surveys.domain.species import Species

# The checks that say that a position is far from the cruise, and those that would then only add its effects.
_FAR_AWAY_CHECKS = ("lonely_tow", "stray_position")
_EFFECT_CHECKS = ("land", "steaming")


class _Batch(Survey):
    """Records that are saved together, judged as if there were no others."""

    @property
    def is_whole(self) -> bool:
        return True


def faulty_fish_columns(species: Species, fish: Sequence[Row]) -> list[Flag]:
    """Return the flags on whole columns of some fish, such as weights that were pasted in kilograms."""
    with np.errstate(all="ignore"):
        return list(FISH_COLUMNS.find(_Batch(species, {"fish": fish})))


def without_effects(flags: Sequence[Flag]) -> list[Flag]:
    """Return these flags without those that only follow from a position that is far from the cruise."""
    far_records = {(flag.table, flag.key) for flag in flags if flag.check in _FAR_AWAY_CHECKS}
    return [flag for flag in flags if flag.check not in _EFFECT_CHECKS or (flag.table, flag.key) not in far_records]
