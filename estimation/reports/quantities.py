"""Estimates with their errors, as the cells of a table and as the figures of a summary."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import Text, gettext_lazy
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.reports.blocks import KeyFigure, TextTable
from estimation.reports.numbers import MISSING, UNSCALED, Scale, percent, power_of_ten, rounded

ESTIMATE_HEADINGS = (gettext_lazy("Estimate"), gettext_lazy("SE"), gettext_lazy("CV"), gettext_lazy("95% interval"))


@dataclass(frozen=True)
class NamedQuantity:
    """An estimate with the words that name it."""

    name: Text
    unit: Text
    # None if the data do not give it.
    quantity: Quantity | None
    # The true value, in a simulated survey.
    truth: float | None = None
    # False for a value that is always written in full, as tonnes are.
    uses_power_of_ten: bool = True

    @property
    def scale(self) -> Scale:
        if self.quantity is None or not self.uses_power_of_ten:
            return UNSCALED
        return power_of_ten(self.quantity.estimate)


def spawning_biomass(biomass_t: Quantity | None, truth_t: float | None = None) -> NamedQuantity:
    """Name an estimate of spawning biomass."""
    return NamedQuantity(_("Spawning biomass"), "t", biomass_t, truth_t, uses_power_of_ten=False)


def daily_egg_production(eggs_per_day: Quantity | None, truth: float | None = None) -> NamedQuantity:
    """Name an estimate of daily egg production."""
    return NamedQuantity(_("Daily egg production"), _("eggs/day"), eggs_per_day, truth)


class EstimateCells(NamedTuple):
    """An estimate as text, in the order of `ESTIMATE_HEADINGS`."""

    estimate: str
    se: str
    cv: str
    interval: str


def estimate_cells(quantity: Quantity | None, divisor: float = 1) -> EstimateCells:
    """Write an estimate and its errors, all rounded at the same decimal place."""
    if quantity is None:
        return EstimateCells(MISSING, MISSING, MISSING, MISSING)
    estimate = quantity.estimate / divisor
    se = quantity.se / divisor
    # An estimate close to zero would give its error far too many digits.
    precision_of = abs(estimate) if abs(estimate) > se / 10 else se
    return EstimateCells(
        estimate=rounded(estimate, like=precision_of),
        se=rounded(se, like=precision_of),
        cv=percent(quantity.cv),
        interval=interval_text(quantity.low / divisor, quantity.high / divisor, like=precision_of),
    )


def interval_text(low: float, high: float, like: float | None = None) -> str:
    """Write the limits of an interval. `like` is as in `rounded`."""
    return _("{low} to {high}").format(low=rounded(low, like=like), high=rounded(high, like=like))


def with_se(quantity: Quantity | None, divisor: float = 1) -> str:
    """Write an estimate with its standard error in brackets."""
    if quantity is None:
        return MISSING
    cells = estimate_cells(quantity, divisor)
    return f"{cells.estimate} ({cells.se})"


def key_figures(named: NamedQuantity, *, unit_in_label: bool = False) -> list[KeyFigure]:
    """Return an estimate, its interval and its CV, to lead a summary. A long unit reads better in the label."""
    scale = named.scale
    cells = estimate_cells(named.quantity, scale.divisor)
    if unit_in_label:
        estimate = KeyFigure(f"{named.name} ({scale.unit(named.unit)})", cells.estimate)
        interval = cells.interval
    else:
        estimate = KeyFigure(named.name, scale.with_unit(cells.estimate, named.unit))
        interval = scale.with_unit(cells.interval, named.unit)
    return [estimate, KeyFigure(_("95% interval"), interval), KeyFigure(_("CV"), cells.cv)]


def quantities_table(title: Text, quantities: Iterable[NamedQuantity], note: Text = "") -> TextTable:
    """Return a table of the quantities that the data give, with the simulated truth if any has one."""
    known = [named for named in quantities if named.quantity]
    has_truth = any(named.truth is not None for named in known)
    headings = [_("Quantity"), _("Unit"), *ESTIMATE_HEADINGS]
    if has_truth:
        headings.append(_("Simulated truth"))
    rows = []
    for named in known:
        scale = named.scale
        row = [named.name, scale.unit(named.unit), *estimate_cells(named.quantity, scale.divisor)]
        if has_truth:
            row.append("" if named.truth is None else rounded(named.truth / scale.divisor))
        rows.append(row)
    return TextTable(title, headings, rows, "ll".ljust(len(headings), "r"), note)
