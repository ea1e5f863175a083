"""Analysis of variance by comparing least-squares fits, which also suits unbalanced data."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from epmsite.text import LazyText, gettext_lazy
from estimation.methods.statistics.estimates import FloatArray

SIGNIFICANCE_LEVEL = 0.05
RESIDUAL = gettext_lazy("Residual")
# A smaller share of the total sum of squares is only rounding error.
_MIN_RESIDUAL_SHARE = 1e-18


@dataclass(frozen=True)
class Term:
    """One row of an analysis of variance."""

    name: LazyText
    degrees_of_freedom: int
    sum_of_squares: float
    # Both are None for the residual, and for a term that cannot be tested.
    f: float | None = None
    p: float | None = None

    @property
    def is_significant(self) -> bool:
        return self.p is not None and self.p < SIGNIFICANCE_LEVEL


class _ModelFit(NamedTuple):
    """The number of independent coefficients in a model, and the sum of squares that it leaves unexplained."""

    rank: int
    residual_squares: float


def indicators(labels: pd.Series) -> FloatArray:
    """Return a column of ones and zeros for each different label, in the order of their first appearance."""
    codes, names = pd.factorize(labels)
    return np.eye(len(names))[codes]


def sequential_anova(observed: FloatArray, columns_by_term: Mapping[LazyText, FloatArray]) -> list[Term]:
    """Test each term after allowing for those before it (type I sums of squares). The residual is the last row."""
    design = np.ones((len(observed), 1))
    fits = [_ModelFit(1, float(((observed - observed.mean()) ** 2).sum()))]
    for columns in columns_by_term.values():
        design = np.column_stack([design, columns])
        coefficients, _, rank, _ = np.linalg.lstsq(design, observed)
        fits.append(_ModelFit(int(rank), float(((observed - design @ coefficients) ** 2).sum())))

    residual = Term(RESIDUAL, len(observed) - fits[-1].rank, fits[-1].residual_squares)
    has_scatter = residual.sum_of_squares > _MIN_RESIDUAL_SHARE * float(observed @ observed)
    terms = []
    for name, (before, after) in zip(columns_by_term, pairwise(fits), strict=True):
        term = Term(name, after.rank - before.rank, max(before.residual_squares - after.residual_squares, 0))
        can_test = has_scatter and term.degrees_of_freedom > 0 and residual.degrees_of_freedom > 0
        terms.append(_with_f_test(term, residual) if can_test else term)
    return [*terms, residual]


def _with_f_test(term: Term, residual: Term) -> Term:
    f = (term.sum_of_squares / term.degrees_of_freedom) / (residual.sum_of_squares / residual.degrees_of_freedom)
    p = float(fdtrc(term.degrees_of_freedom, residual.degrees_of_freedom, f))
    return Term(term.name, term.degrees_of_freedom, term.sum_of_squares, f, p)
