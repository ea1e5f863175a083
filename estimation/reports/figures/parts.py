"""Axes and layers that several figures share."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from epmsite.text import Text, gettext_lazy
from estimation.methods.common.results import Quantity
from estimation.reports.figures.shapes import BLUE, Area, Axis, Line, Marker, Points
from estimation.reports.numbers import rounded
from estimation.reports.quantities import interval_text

INTERVALS_ARE_CUT = gettext_lazy("One or more intervals extend beyond the scale.")
_ROUND_DIGITS = (1, 2, 5)
_MAX_ROOT_TICKS = 14
_MAX_YEAR_TICKS = 12
# Stands for zero, which has no logarithm.
_TINY = 1e-300


def roots(values: Iterable[float]) -> list[float]:
    """Return the places of these values on a square-root axis."""
    return [math.sqrt(max(value, 0)) for value in values]


def root_axis(title: Text, highest: float) -> Axis:
    """Return a square-root axis from zero, whose ticks are round values far enough apart to be read."""
    top = math.sqrt(highest)
    highest_exponent = math.ceil(math.log10(highest))
    ticks = {0.0: "0"}
    for value in _round_values(_ROUND_DIGITS, range(highest_exponent - 3, highest_exponent + 1)):
        is_clear_of_last_tick = math.sqrt(value) - max(ticks) > top / _MAX_ROOT_TICKS
        if value <= highest and is_clear_of_last_tick:
            ticks[math.sqrt(value)] = f"{value:,.10g}"
    return Axis(title, (-top / 40, top * 1.04), ticks)


def logs(values: Iterable[float]) -> list[float]:
    """Return the places of these values on a logarithmic axis."""
    return [math.log10(max(value, _TINY)) for value in values]


def log_axis(title: Text, lowest: float, highest: float) -> Axis:
    """Return a logarithmic axis. Over three decades or more, it has ticks only at the powers of ten."""
    bottom = math.log10(lowest) - 0.1
    top = math.log10(highest) + 0.1
    digits = _ROUND_DIGITS if top - bottom < 3 else (1,)
    values = _round_values(digits, range(math.floor(bottom), math.ceil(top)))
    ticks = {math.log10(value): f"{value:,.10g}" for value in values if bottom <= math.log10(value) <= top}
    return Axis(title, (bottom, top), ticks)


def _round_values(digits: Sequence[int], exponents: range) -> list[float]:
    return [digit * 10.0**exponent for exponent in exponents for digit in digits]


def year_axis(first: int, last: int, margin: float) -> Axis:
    """Return an axis of years, with a margin in years at each end."""
    step = next(step for step in (1, 2, 5, 10, 20, 50) if (last - first) / step <= _MAX_YEAR_TICKS)
    first_tick = math.ceil(first / step) * step
    ticks = {float(year): str(year) for year in range(first_tick, last + 1, step)}
    return Axis(gettext_lazy("Year"), (first - margin, last + margin), ticks)


def band(name: Text, x: Sequence[float], low: Sequence[float], high: Sequence[float], opacity: float = 0.2) -> Area:
    """Return the area between two curves, such as a confidence band."""
    lower_edge = list(zip(x, low, strict=True))
    upper_edge = list(zip(x, high, strict=True))
    return Area(name, [[*lower_edge, *reversed(upper_edge)]], BLUE, opacity=opacity)


def upright_bars(name: Text, x: Sequence[float], spans: Sequence[Sequence[float]], colour: str) -> Line:
    """Return an error bar at each x, from the low to the high end of its span."""
    bar_x: list[float | None] = []
    bar_y: list[float | None] = []
    for place, (low, high) in zip(x, spans, strict=True):
        bar_x += [place, place, None]
        bar_y += [low, high, None]
    return Line(name, bar_x, bar_y, colour, in_legend=False)


def with_intervals(
    name: Text,
    quantities_at: Sequence[tuple[float, Quantity | None]],
    colour: str,
    marker: Marker = "circle",
    divisor: float = 1,
) -> list[Line | Points]:
    """Return estimates with their error bars, each at its place on the x axis. Those that are None are skipped."""
    known = [(place, quantity) for place, quantity in quantities_at if quantity]
    if not known:
        return []
    x = [place for place, _quantity in known]
    y = [quantity.estimate / divisor for _place, quantity in known]
    spans = [(quantity.low / divisor, quantity.high / divisor) for _place, quantity in known]
    hover = [f"{rounded(value)} ({interval_text(*span)})" for value, span in zip(y, spans, strict=True)]
    return [upright_bars(name, x, spans, colour), Points(name, x, y, colour, size=6, marker=marker, hover=hover)]


class CutAxis(NamedTuple):
    """An axis, and a sentence for the caption if it cuts an interval short. Otherwise the sentence is empty."""

    axis: Axis
    note: str


def from_zero(title: Text, quantities: Sequence[Quantity | None], divisor: float = 1) -> CutAxis:
    """Return an axis from zero. It ends at twice the largest estimate, so that one wide interval flattens nothing."""
    known = [quantity for quantity in quantities if quantity]
    highest_limit = max(quantity.high for quantity in known) / divisor
    ceiling = 2 * max(quantity.estimate for quantity in known) / divisor
    top = 1.06 * min(highest_limit, ceiling)
    note = str(INTERVALS_ARE_CUT) if highest_limit > ceiling else ""
    return CutAxis(Axis(title, (0, top or 1)), note)
