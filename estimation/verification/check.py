"""One comparison of a value that EPM calculates with the value that it should have."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, TypedDict


class CheckRecord(TypedDict):
    """A check as `epm verify --json` prints it. These keys are released."""

    source: str
    quantity: str
    # The expected value. A paper printed it only if `printed_in_paper` is true.
    published: float
    computed: float | None
    tolerance: float
    agrees: bool
    printed_in_paper: bool


@dataclass(frozen=True)
class Check:
    """A value that EPM has just calculated, and the value that it should have."""

    # The paper or the survey. Checks with the same source are shown in one table.
    source: str
    # What the value is, with its unit.
    quantity: str
    _: KW_ONLY
    expected: float
    # NaN if EPM gave no value, which counts as not agreeing.
    calculated: float
    # The largest difference that agrees. For a paper's example, it allows for the rounding of the printed numbers.
    tolerance: float
    # False if the expected value comes from anywhere else, even from a paper's inputs.
    printed_in_paper: bool = True
    # The name that release 1 gave the quantity, if it has been reworded. The JSON keeps it, since scripts may use it.
    released_name: str = ""

    @property
    def agrees(self) -> bool:
        """Whether the calculated value is within the tolerance of the expected one."""
        return bool(abs(self.calculated - self.expected) <= self.tolerance)

    def to_record(self) -> CheckRecord:
        """Return the check as plain values for JSON."""
        return CheckRecord(
            source=self.source,
            quantity=self.released_name or self.quantity,
            published=self.expected,
            computed=self.calculated if math.isfinite(self.calculated) else None,
            tolerance=self.tolerance,
            agrees=self.agrees,
            printed_in_paper=self.printed_in_paper,
        )


class PrintedCurve(NamedTuple):
    """An egg mortality curve as a paper prints it. P₀ is in eggs per 0.05 m², and Z is per day."""

    p0: float
    p0_se: float
    z: float
    z_se: float
