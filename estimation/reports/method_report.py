"""What the reports of the CUFES, historical and seasonal methods are built from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from estimation.methods.daily.result import Result
from estimation.methods.statistics.estimates import Quantity
from estimation.reports.daily.tables import TextTable, estimate_cells
from estimation.reports.numbers import percent, power_of_ten, rounded

# A kind, and its content: heading (text), paragraphs and bullets (pairs of lead-in and text), table, figure.
Block = tuple[str, Any]
Pairs = list[tuple[str, str]]
# Its name, its unit, the quantity, and its simulated truth.
Named = tuple[str, str, Quantity | None, float | None]
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class MethodReport:
    """How one method's results are told."""

    subtitle: str
    # The leading figures and what they mean, for the summary.
    headline: Callable[[Result], tuple[Pairs, Pairs]]
    effort: Callable[[Result], str]
    # What was taken from elsewhere.
    borrowed: Callable[[Result], list[str]]
    quantities: Callable[[Result], list[Named]]
    blocks: Callable[[Result], list[Block]]
    methods: Callable[[Result], Pairs]
    # Unrounded.
    data: Callable[[Result], dict[str, Rows]]


def large(value: float, unit: str, like: float | None = None) -> str:
    divisor, power = power_of_ten(like or value)
    return f"{rounded(value / divisor)} {'× ' * bool(power)}{power}{unit}"


def leading_figures(label: str, unit: str, quantity: Any) -> Pairs:
    divisor, power = power_of_ten(quantity["estimate"]) if unit != "t" else (1, "")
    value, _, cv, interval = estimate_cells(quantity, divisor)
    unit = f"{'× ' * bool(power)}{power}{unit}"
    if " per " in unit:
        return [(f"{label} ({unit})", value), ("95% interval", interval), ("CV", cv)]
    return [(label, f"{value} {unit}"), ("95% interval", f"{interval} {unit}"), ("CV", cv)]


def with_se(quantity: Quantity | None, divisor: float = 1) -> str:
    value, se, _, _ = estimate_cells(quantity, divisor)
    return f"{value} ({se})" if quantity else value


def stated(name: str, value: float, unit: str, cv: float) -> str:
    return f"{name} ({value:,.10g} {unit}, CV {percent(cv)})"


def quantities_table(title: str, quantities: Iterable[Named], note: str = "") -> TextTable:
    known = [(name, unit, quantity, truth) for name, unit, quantity, truth in quantities if quantity]
    has_truth, rows = any(truth is not None for *_, truth in known), []
    for name, unit, quantity, truth in known:
        divisor, power = power_of_ten(quantity["estimate"] or 0) if unit != "t" else (1, "")
        true = ["" if truth is None else rounded(truth / divisor)] * has_truth
        rows.append([name, power + unit, *estimate_cells(quantity, divisor), *true])
    headings = ["Quantity", "Unit", "Estimate", "SE", "CV", "95% interval", *["Simulated truth"] * has_truth]
    return TextTable(title, headings, rows, "ll" + "r" * (len(headings) - 2), note)


def numbers_table(title: str, headings: list[str], rows: list[list[str]], note: str = "", total: bool = False) -> Block:
    """The first column names the rows."""
    return "table", TextTable(title, headings, rows, "l" + "r" * (len(headings) - 1), note, total)


def flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested values side by side, without the lists."""
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= flat(value, f"{prefix}{key}_")
        elif not isinstance(value, list) and (value is not None or not prefix):
            cells[f"{prefix}{key}".removesuffix("_estimate")] = value
    return cells
