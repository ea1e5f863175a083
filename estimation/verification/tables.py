"""The checks as tables, for the page and for the terminal."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from epmsite.text import gettext as _
from estimation.reports.blocks import TextTable
from estimation.verification.check import Check

# Larger numbers, such as a day's egg production, are written with an exponent.
MAX_WITHOUT_EXPONENT = 1e7


class Section(NamedTuple):
    """The checks whose expected values have one kind of origin."""

    title: str
    explanation: str
    # One for each source.
    tables: list[TextTable]


def sections_of(checks: Sequence[Check]) -> list[Section]:
    """Return the checks of values that a paper printed, and then all the others."""
    printed = [check for check in checks if check.printed_in_paper]
    not_printed = [check for check in checks if not check.printed_in_paper]
    return [
        Section(
            title=_("Values that the papers printed"),
            explanation=_(
                "Each row checks one of EPM's formulas, with the inputs that its source gives. "
                "The tolerance allows for the rounding of the printed numbers."
            ),
            tables=_tables_by_source(printed, expected_heading=_("Published")),
        ),
        Section(
            title=_("Values that no paper printed"),
            explanation=_(
                "The simulated surveys go through the same calculation as your cruises. Their expected values come "
                "from separate programs in R, or are the true values of the simulation. In a table that names a paper, "
                "the expected value was derived from that paper, which prints another value or none. "
                "The CalCOFI position comes from the PROJ library."
            ),
            tables=_tables_by_source(not_printed, expected_heading=_("Expected")),
        ),
    ]


def _tables_by_source(checks: Iterable[Check], expected_heading: str) -> list[TextTable]:
    rows_by_source: dict[str, list[list[str]]] = defaultdict(list)
    for check in checks:
        rows_by_source[check.source].append(_row(check))
    headings = [_("Quantity"), expected_heading, _("Calculated"), _("Tolerance"), _("Agrees")]
    return [TextTable(source, headings, rows, align="lrrrl") for source, rows in rows_by_source.items()]


def _row(check: Check) -> list[str]:
    return [
        check.quantity,
        _number_text(check.expected, digits=6),
        _number_text(check.calculated, digits=6),
        f"±{_number_text(check.tolerance, digits=3)}",
        _("yes") if check.agrees else _("NO"),
    ]


def _number_text(value: float, digits: int) -> str:
    """Return a number with this many significant digits, or with all of its whole digits if it has more."""
    if math.isnan(value):
        return _("no result")
    if 10 ** (digits - 1) <= abs(value) < MAX_WITHOUT_EXPONENT:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"
