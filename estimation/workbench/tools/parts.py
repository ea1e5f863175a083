"""The columns, tables and figure layers that several of the workbench's tools share."""

from collections.abc import Sequence

from epmsite.text import Text, message_type
from epmsite.text import gettext_lazy as _
from estimation.methods.common.results import Quantity
from estimation.methods.daily.diagnostics.verdict import p_value
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.figures.parts import upright_bars
from estimation.reports.figures.shapes import BLUE, PALE_BLUE, Area, Layer, Points
from estimation.reports.numbers import rounded
from estimation.studies.input_tables import positive_column
from estimation.workbench.anova import Term
from surveys.domain.columns import Column

# The most cruises that a tool which pools them can take.
MAX_CRUISES = 100

EGGS = Column("eggs", _("Eggs"), required=True, aliases=("count", "mean"))
SAMPLE_WEIGHT = positive_column("sample_weight_g", _("Sample weight"), "g", 1e4)
GONAD_WEIGHT = positive_column("gonad_weight_g", _("Gonad weight"), "g", 1e6, aliases=("ovary_weight_g",))

FISH_TITLE = message_type("workbench.fish", "Fish {name}")
_ESTIMATE_AND_INTERVAL = message_type("workbench.estimate_and_interval", "{estimate} ({low} to {high})")


def symmetric_quantity(estimate: Estimate) -> Quantity:
    """Return an estimate with a 95% interval by Student's t that is the same width on both sides."""
    return quantity(estimate, confidence_interval(estimate, skewed=True, floor=float("-inf")))


def anova_table(title: Text, terms: Sequence[Term], note: Text) -> TextTable:
    """Return an analysis of variance as a table."""
    rows: list[list[Text]] = [
        [
            term.name,
            f"{term.degrees_of_freedom:,}",
            rounded(term.sum_of_squares, 4),
            "" if term.f is None else f"{term.f:,.2f}",
            "" if term.p is None else p_value(term.p),
        ]
        for term in terms
    ]
    headings = [_("Source"), _("Degrees of freedom"), _("Sum of squares"), "F", _("Test")]
    return numbers_table(title, headings, rows, note)


def bars(name: Text, starts: FloatArray, widths: FloatArray, heights: FloatArray) -> Area:
    """Return the bars of a histogram."""
    rings = []
    for start, end, height in zip(starts.tolist(), (starts + widths).tolist(), heights.tolist(), strict=True):
        rings.append([(start, 0), (start, height), (end, height), (end, 0), (start, 0)])
    return Area(name, rings, PALE_BLUE, edge=BLUE)


def means_with_intervals(x: Sequence[float], means: Sequence[Quantity]) -> list[Layer]:
    """Return a point with an error bar at each x. Its hover text is a message, so that it can be stored."""
    name = _("Mean")
    hover = [
        _ESTIMATE_AND_INTERVAL(estimate=rounded(mean.estimate), low=rounded(mean.low), high=rounded(mean.high))
        for mean in means
    ]
    return [
        upright_bars(name, x, [(mean.low, mean.high) for mean in means], BLUE),
        Points(name, x, [mean.estimate for mean in means], BLUE, size=6, hover=hover),
    ]
