"""Analysis of variance by comparing least-squares fits, which also serves unbalanced data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from estimation.methods.statistics.estimates import FloatArray


@dataclass(frozen=True)
class Term:
    name: str
    degrees_of_freedom: int
    squares: float
    # None for the residual, and for a term that cannot be tested.
    f: float | None = None
    p: float | None = None


def indicators(labels: pd.Series) -> FloatArray:
    codes, names = pd.factorize(labels)
    return np.eye(len(names))[codes]


def sequential_anova(observed: FloatArray, terms: dict[str, FloatArray]) -> list[Term]:
    """Each term after those before it, and then the residual."""
    design, steps = np.ones((len(observed), 1)), [(1, float(((observed - observed.mean()) ** 2).sum()))]
    for columns in terms.values():
        design = np.column_stack([design, columns])
        coefficients, _, rank, _ = np.linalg.lstsq(design, observed)
        steps.append((int(rank), float(((observed - design @ coefficients) ** 2).sum())))
    residual, found = Term("Residual", len(observed) - steps[-1][0], steps[-1][1]), []
    can_test = residual.degrees_of_freedom > 0 and residual.squares > 1e-18 * float(observed @ observed)
    for name, before, after in zip(terms, steps, steps[1:], strict=False):
        degrees_of_freedom, squares = after[0] - before[0], max(before[1] - after[1], 0)
        f = (
            squares / degrees_of_freedom / (residual.squares / residual.degrees_of_freedom)
            if degrees_of_freedom and can_test
            else None
        )
        found.append(
            Term(
                name,
                degrees_of_freedom,
                squares,
                f,
                None if f is None else float(fdtrc(degrees_of_freedom, residual.degrees_of_freedom, f)),
            )
        )
    return [*found, residual]
