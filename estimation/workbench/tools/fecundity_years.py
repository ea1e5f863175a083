"""The comparison of batch fecundity regressions between years, by analysis of covariance."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import Text, message_type
from epmsite.text import gettext_lazy as _
from estimation.methods.statistics.estimates import skewed_quantity
from estimation.methods.statistics.regression import fit_linear
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.numbers import rounded
from estimation.reports.quantities import with_se
from estimation.workbench.anova import Term, indicators, sequential_anova
from estimation.workbench.batches import adjusted_means
from estimation.workbench.tools.fecundity_samples import MIN_DIFFERENT_WEIGHTS, NO_YEAR
from estimation.workbench.tools.parts import anova_table

TOO_FEW_YEARS = message_type(
    "fecundity_years.too_few", "A comparison needs two years, each with {weights} females of different weights."
)
ANOVA_NOTE = message_type(
    "fecundity_years.note",
    "A year with fewer than {weights} different weights is not compared. The females are treated as independent, so "
    "the P values are probably too small.",
)
MEAN_HEADING = message_type("fecundity_years.mean_heading", "Eggs at {weight_g} g (SE)")


class YearComparison(NamedTuple):
    """Whether the years differ, and the tables that show it. There are no tables if no two years can be compared."""

    conclusion: Text
    tables: list[TextTable]


def compare_years(females: pd.DataFrame) -> YearComparison:
    """Test whether the linear regressions of `batch` on `ovary_free_g` differ by `year`, in level or in slope."""
    has_enough_weights = females.groupby("year").ovary_free_g.transform("nunique") >= MIN_DIFFERENT_WEIGHTS
    females = females[has_enough_weights].sort_values("year", kind="stable")
    if females.year.nunique() < 2:
        return YearComparison(TOO_FEW_YEARS(weights=MIN_DIFFERENT_WEIGHTS), [])
    weight_g = females.ovary_free_g.to_numpy()
    years = indicators(females.year)
    columns_by_term = {_("Weight"): weight_g, _("Level by year"): years, _("Slope by year"): years * weight_g[:, None]}
    terms = sequential_anova(females.batch.to_numpy(), columns_by_term)
    _weight, level, slope, _residual = terms
    tests = anova_table(_("Analysis of covariance"), terms, ANOVA_NOTE(weights=MIN_DIFFERENT_WEIGHTS))
    return YearComparison(_conclusion(level, slope), [_regressions_table(females), tests])


def _conclusion(level: Term, slope: Term) -> Text:
    if level.is_significant and slope.is_significant:
        return _("The years differ in level and in slope, so each survey needs its own regression.")
    if level.is_significant:
        return _("The years differ in level, so each survey needs its own regression.")
    if slope.is_significant:
        return _("The years differ in slope, so each survey needs its own regression.")
    return _("The data show no difference between the years.")


def _regressions_table(females: pd.DataFrame) -> TextTable:
    weight_g = females.ovary_free_g.to_numpy()
    means = adjusted_means(females.year, weight_g, females.batch.to_numpy())
    rows: list[list[Text]] = []
    for (year, females_of_year), mean in zip(females.groupby("year"), means, strict=True):
        design = np.column_stack([np.ones(len(females_of_year)), females_of_year.ovary_free_g])
        intercept, slope = fit_linear(design, females_of_year.batch.to_numpy()).coefficients
        rows.append(
            [
                _("Not given") if year == NO_YEAR else year,
                f"{len(females_of_year):,}",
                rounded(intercept),
                rounded(slope),
                with_se(skewed_quantity(mean)),
            ]
        )
    headings: list[Text] = [_("Year"), _("Females"), _("a (eggs)"), _("b (eggs/g)")]
    headings.append(MEAN_HEADING(weight_g=rounded(weight_g.mean())))
    return numbers_table(_("Regressions by year"), headings, rows)
