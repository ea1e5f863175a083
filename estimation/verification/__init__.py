"""Published examples, recomputed by the estimators that cruises go through."""

from estimation.reports.blocks import TextTable
from estimation.verification.check import Check
from estimation.verification.daily import daily_checks
from estimation.verification.other_methods import cufes_checks, historical_checks, season_checks
from estimation.verification.planning import sampling_checks, species_checks


def published_checks() -> list[Check]:
    return [
        *daily_checks(),
        *cufes_checks(),
        *historical_checks(),
        *season_checks(),
        *sampling_checks(),
        *species_checks(),
    ]


def check_tables(checks: list[Check]) -> list[TextTable]:
    """One for each source."""
    rows: dict[str, list[list[str]]] = {}
    for c in checks:
        cells = [f"{c.published:,.8g}", f"{c.computed:,.6g}", f"±{c.tolerance:,.3g}", "yes" if c.agrees else "NO"]
        rows.setdefault(c.source, []).append([c.quantity, *cells])
    headings = ["Quantity", "Published", "Computed", "Rounding", "Agrees"]
    return [TextTable(source, headings, found, "lrrrl") for source, found in rows.items()]
