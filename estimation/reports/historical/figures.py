"""The figures of a historical series that show a value for each year."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, sentences
from estimation.methods.common.results import Quantity
from estimation.methods.historical.result import SERIES_NUMBERS, HistoricalResult, SeriesNumber, YearResult
from estimation.reports.figures.parts import from_zero, with_intervals, year_axis
from estimation.reports.figures.shapes import BLUE, GREY, ORANGE, Axis, Figure, Line, Marker, Points
from estimation.reports.numbers import rounded

MARGIN_YEARS = 0.7
# Two values of one year are drawn this far to its sides, so that their bars do not hide each other.
OFFSET_YEARS = 0.12
BARS_ARE_INTERVALS = gettext_lazy("The bars are 95% intervals.")


class SeriesStyle(NamedTuple):
    """How one of the two series is drawn."""

    name: str
    colour: str
    marker: Marker
    is_dashed: bool
    offset_years: float


SERIES_STYLES: dict[SeriesNumber, SeriesStyle] = {
    1: SeriesStyle(gettext_lazy("Series 1"), BLUE, "circle", is_dashed=False, offset_years=-OFFSET_YEARS),
    2: SeriesStyle(gettext_lazy("Series 2"), ORANGE, "diamond", is_dashed=True, offset_years=OFFSET_YEARS),
}


def egg_stock_figure(result: HistoricalResult) -> Figure:
    """Return the standing stock of eggs. At least one year must have it."""
    y_axis = from_zero(_("Eggs per m²"), [year.eggs_per_m2 for year in result.years])
    return Figure(
        key="stock",
        title=_("Standing stock of eggs"),
        caption=sentences(BARS_ARE_INTERVALS, y_axis.note),
        x=_axis_of_years(result),
        y=y_axis.axis,
        layers=with_intervals(_("Eggs"), [(year.year, year.eggs_per_m2) for year in result.years], BLUE),
    )


def production_figure(result: HistoricalResult) -> Figure:
    """Return P₀ in both series. At least one year must have it."""
    values = [year.p0_per_m2(number) for year in result.years for number in SERIES_NUMBERS]
    y_axis = from_zero(_("P₀ (eggs/m² per day)"), values)
    return Figure(
        key="production",
        title=_("Historical egg production"),
        caption=sentences(BARS_ARE_INTERVALS, y_axis.note),
        x=_axis_of_years(result),
        y=y_axis.axis,
        layers=_layers_of_both_series(result, YearResult.p0_per_m2),
    )


def alpha_figure(result: HistoricalResult) -> Figure:
    """Return α in both series, with a line at zero."""
    x_axis = _axis_of_years(result)
    zero_line = Line(_("Zero"), x_axis.range or (), [0, 0], GREY, dashed=True, in_legend=False)
    return Figure(
        key="alpha",
        title=_("Egg mortality, α"),
        caption=sentences(BARS_ARE_INTERVALS, _("The true α cannot be below zero.")),
        x=x_axis,
        y=Axis(_("α (per day)")),
        layers=[zero_line, *_layers_of_both_series(result, YearResult.alpha_per_day)],
    )


def beta_figure(result: HistoricalResult) -> Figure:
    """Return the larval mortality coefficient."""
    return Figure(
        key="beta",
        title=_("Larval mortality coefficient, β"),
        caption=sentences(_("At an age of t days, larvae die at the rate β/t."), BARS_ARE_INTERVALS),
        x=_axis_of_years(result),
        y=Axis("β"),
        layers=with_intervals("β", [(year.year, year.beta) for year in result.years], BLUE),
    )


def census_figure(result: HistoricalResult) -> Figure:
    """Return the measured larval census beside the projected one. At least one year must have the measured one."""
    layers = with_intervals(_("Measured"), [(year.year, year.census_per_m2) for year in result.years], BLUE)
    y_axis, note = from_zero(_("Larvae per m², as caught"), [year.census_per_m2 for year in result.years])

    projected = {
        year.year: year.projected_census_per_m2 for year in result.years if year.projected_census_per_m2 is not None
    }
    if projected:
        x = [year + OFFSET_YEARS for year in projected]
        y = list(projected.values())
        hover = [rounded(value) for value in y]
        layers.append(Points(_("Projected"), x, y, ORANGE, size=6, marker="diamond", hover=hover))
        top_of_measured = y_axis.range[1] if y_axis.range else 0
        y_axis = replace(y_axis, range=(0, max(top_of_measured, 1.06 * max(y))))
    return Figure(
        key="census",
        title=_("Larval census"),
        caption=sentences(BARS_ARE_INTERVALS, note),
        x=_axis_of_years(result),
        y=y_axis,
        layers=layers,
    )


def _axis_of_years(result: HistoricalResult) -> Axis:
    return year_axis(result.years[0].year, result.years[-1].year, MARGIN_YEARS)


def _layers_of_both_series(
    result: HistoricalResult, value_of: Callable[[YearResult, SeriesNumber], Quantity | None]
) -> list[Line | Points]:
    layers = []
    for number, style in SERIES_STYLES.items():
        values = [(year.year + style.offset_years, value_of(year, number)) for year in result.years]
        layers += with_intervals(style.name, values, style.colour, style.marker)
    return layers
