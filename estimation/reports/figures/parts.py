"""Axes and layers that several figures share."""

import math
from collections.abc import Sequence
from typing import Any

from estimation.reports.figures.shapes import Axis, Line, Points
from estimation.reports.numbers import rounded


def roots(values: Sequence[float]) -> list[float]:
    return [math.sqrt(max(value, 0)) for value in values]


def root_axis(title: str, highest: float) -> Axis:
    """Round values, far enough apart on a square-root scale to be read."""
    top = math.sqrt(highest)
    power = math.ceil(math.log10(highest))
    ticks = {0.0: "0"}
    for value in (digit * 10.0**exponent for exponent in range(power - 3, power + 1) for digit in (1, 2, 5)):
        if value <= highest and math.sqrt(value) - max(ticks) > top / 14:
            ticks[math.sqrt(value)] = f"{value:,.10g}"
    return Axis(title, (-top / 40, top * 1.04), ticks)


def logs(values: Any) -> list[float]:
    return [math.log10(max(value, 1e-300)) for value in values]


def log_axis(title: str, lowest: float, highest: float) -> Axis:
    low, high = math.log10(lowest) - 0.1, math.log10(highest) + 0.1
    digits = (1, 2, 5) if high - low < 3 else (1,)
    values = (digit * 10.0**power for power in range(math.floor(low), math.ceil(high)) for digit in digits)
    return Axis(title, (low, high), {math.log10(v): f"{v:,.10g}" for v in values if low <= math.log10(v) <= high})


def year_axis(first: int, last: int, margin: float) -> Axis:
    step = next(step for step in (1, 2, 5, 10, 20, 50) if (last - first) / step <= 12)
    ticks = {float(year): str(year) for year in range(math.ceil(first / step) * step, last + 1, step)}
    return Axis("Year", (first - margin, last + margin), ticks)


def upright_bars(name: str, x: Sequence[float], spans: Sequence[Sequence[float]], colour: str) -> Line:
    ends = [end for low, high in spans for end in (low, high, None)]
    return Line(name, [value for at in x for value in (at, at, None)], ends, colour, in_legend=False)


def with_intervals(
    name: str, found: Sequence[tuple[float, Any]], colour: str, marker: str = "circle", divisor: float = 1
) -> list[Line | Points]:
    """Quantities at their places on the x axis. Those that are None are passed over."""
    x, known = [at for at, quantity in found if quantity], [quantity for _, quantity in found if quantity]
    y, spans = [q["estimate"] / divisor for q in known], [(q["low"] / divisor, q["high"] / divisor) for q in known]
    hover = [
        f"{rounded(value)} ({rounded(low)} to {rounded(high)})" for value, (low, high) in zip(y, spans, strict=True)
    ]
    return [upright_bars(name, x, spans, colour), Points(name, x, y, colour, 6, marker, hover=hover)] if x else []


def from_zero(title: str, quantities: Sequence[Any], divisor: float = 1) -> tuple[Axis, str]:
    """With a sentence for the caption, if one very wide interval would otherwise flatten the rest."""
    highest, largest = (max(q[key] for q in quantities if q) / divisor for key in ("high", "estimate"))
    cut = " One or more run beyond the scale." * (highest > 2 * largest)
    return Axis(title, (0, 1.06 * min(highest, 2 * largest) or 1)), cut


def rows_in(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
