"""When a jar's two counts, the sorter's and the stager's, disagree."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Counts may be fractional, and were rounded when they were written.
TOLERANCE_EGGS = 0.01
# Two people who count one jar often differ by up to this many eggs, or this share.
MISCOUNT_EGGS = 2
MISCOUNT_SHARE = 0.05


def counts_differ(staged_eggs: Any, sorted_eggs: Any, is_complete: Any) -> Any:
    """Whether the stager's count disagrees with the sorter's. The arguments are numbers, or arrays of one length.

    `is_complete` says that every stage was counted. If not, the staged eggs may be fewer than the sorted, but not more.
    """
    excess_eggs = staged_eggs - sorted_eggs
    has_too_many = excess_eggs > TOLERANCE_EGGS
    has_too_few = excess_eggs < -TOLERANCE_EGGS
    return has_too_many | (is_complete & has_too_few)


def is_beyond_miscount(staged_eggs: NDArray[np.float64], sorted_eggs: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return whether the two counts of each jar are further apart than those of two careful people may be."""
    return np.abs(staged_eggs - sorted_eggs) > np.fmax(MISCOUNT_EGGS, MISCOUNT_SHARE * sorted_eggs)
