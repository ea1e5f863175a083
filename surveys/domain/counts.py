"""When a jar's two counts, the sorter's and the stager's, disagree."""

from typing import Any

# Counts may be fractional, and were rounded when they were written.
TOLERANCE_EGGS = 0.01


def counts_differ(staged_eggs: Any, sorted_eggs: Any, is_complete: Any) -> Any:
    """For numbers or arrays. With a stage uncounted, the staged eggs may fall short but not exceed."""
    excess = staged_eggs - sorted_eggs
    return (excess > TOLERANCE_EGGS) | (is_complete & (excess < -TOLERANCE_EGGS))
