"""The figures of a season: its production curves, its grids, and its isoline map."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, sentences
from estimation.methods.seasonal.result import CruiseResult, GapResult, Isolines, PlotData, SeasonalResult
from estimation.reports.figures.grid_map import grid_map_figure
from estimation.reports.figures.map import frame_around, map_figure
from estimation.reports.figures.parts import from_zero, with_intervals
from estimation.reports.figures.shapes import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    Area,
    Axis,
    Figure,
    Layer,
    Line,
    Points,
)
from estimation.reports.seasonal.labels import EGGS_PER_DAY
from estimation.reports.seasonal.parts import Part, first_year
from estimation.reports.seasonal.tables import production_scale

# From the lowest density to the highest.
_BAND_COLOURS = ("#eef1f3", "#fdebd3", "#fbd3a3", "#f6b06a", "#e5873a", "#c25f14", "#853a06")
_PALE_ORANGE = "#fdebd3"
_MARGIN_DAYS = 2
_FIRST_DAYS_OF_MONTHS = (
    gettext_lazy("1 Jan"),
    gettext_lazy("1 Feb"),
    gettext_lazy("1 Mar"),
    gettext_lazy("1 Apr"),
    gettext_lazy("1 May"),
    gettext_lazy("1 Jun"),
    gettext_lazy("1 Jul"),
    gettext_lazy("1 Aug"),
    gettext_lazy("1 Sep"),
    gettext_lazy("1 Oct"),
    gettext_lazy("1 Nov"),
    gettext_lazy("1 Dec"),
)


def curve_figure(result: SeasonalResult, part: Part, number: int) -> Figure:
    """Return one component's daily production over time. `number` counts the components from 0."""
    year = first_year(result)
    scale = production_scale(result)
    productions = [cruise.daily_egg_production for cruise in part.cruises]
    heights = [production.estimate / scale.divisor for production in productions]
    middles = [_middle_of(cruise, year) for cruise in part.cruises]
    first_knots = [(_days_into(year, part.season_start), 0.0)] if part.season_start else []
    last_knots = [(_days_into(year, part.season_end) + 1, 0.0)] if part.season_end else []
    knots = list(zip(middles, heights, strict=True))

    rectangles = [_rectangle(cruise, height) for cruise, height in zip(part.cruises, heights, strict=True)]
    layers: list[Layer] = [Area(_("The days that a cruise represents"), rectangles, PALE_BLUE, GREY)]
    caption = _("The shaded area is the total for the surveyed period. Bars are 95% intervals.")
    if result.settings.gaps == "midpoints":
        gaps = [_rectangle(gap, gap.daily_egg_production / scale.divisor) for gap in part.gaps if gap.days > 0]
        layers.append(Area(_("Interpolated days"), gaps, _PALE_ORANGE, GREY))
        layers.append(_dashed_line(_("Lines between midpoints"), [*first_knots, *knots, *last_knots]))
        caption = _("The shaded areas add up to the total. Bars are 95% intervals.")
    elif first_knots or last_knots:
        tails = [*first_knots, knots[0], (None, None), knots[-1], *last_knots]
        layers.append(_dashed_line(_("To the season's dates"), tails))
    layers += with_intervals(_("Cruise"), list(zip(middles, productions, strict=True)), BLUE, divisor=scale.divisor)

    start = first_knots[0][0] if first_knots else part.cruises[0].from_day
    end = last_knots[0][0] if last_knots else part.cruises[-1].from_day + part.cruises[-1].days
    y_title = _("Production ({unit})").format(unit=scale.unit(EGGS_PER_DAY))
    y_axis, cut_note = from_zero(y_title, productions, scale.divisor)
    title = _("Production curve of component {component}") if part.name else _("Production curve")
    return Figure(
        key=f"curve-{number + 1}" if number else "curve",
        title=title.format(component=part.name),
        caption=sentences(caption, cut_note),
        x=_date_axis(year, start, end),
        y=y_axis,
        layers=layers,
    )


def _dashed_line(name: str, points: Sequence[tuple[float | None, float | None]]) -> Line:
    return Line(name, [x for x, _y in points], [y for _x, y in points], ORANGE, dashed=True)


def _days_into(year: int, iso_date: str) -> float:
    """Return the days from the start of a year to the start of a date, which may be in another year."""
    return float((date.fromisoformat(iso_date) - date(year, 1, 1)).days)


def _middle_of(cruise: CruiseResult, year: int) -> float:
    start = _days_into(year, cruise.first_day)
    end = _days_into(year, cruise.last_day) + 1
    return (start + end) / 2


def _rectangle(period: CruiseResult | GapResult, height: float) -> list[tuple[float, float]]:
    start = period.from_day
    end = period.from_day + period.days
    return [(start, 0), (start, height), (end, height), (end, 0), (start, 0)]


def _date_axis(year: int, start: float, end: float) -> Axis:
    """Return an axis with a tick at the first day of each month."""
    ticks = {}
    # A season may start in the year before its first cruise, and may end in a later year.
    for tick_year in range(year - 1, year + 3):
        for month, label in enumerate(_FIRST_DAYS_OF_MONTHS, start=1):
            position = _days_into(year, date(tick_year, month, 1).isoformat())
            if start <= position <= end:
                ticks[position] = str(label)
    return Axis(_("Date in {year}").format(year=year), (start - _MARGIN_DAYS, end + _MARGIN_DAYS), ticks)


def grid_figures(result: SeasonalResult) -> list[Figure]:
    """Return the map of each cruise's grid. Those of one component have the same frame and colours."""
    figures = []
    for number, cruise in enumerate(result.cruises, start=1):
        if cruise.grid:
            among = [other.grid for other in result.cruises_of(cruise.component) if other.grid]
            title = _("Grid of cruise {cruise}").format(cruise=cruise.cruise)
            figures.append(grid_map_figure(cruise.grid, key=f"grid-{number}", title=title, among=among))
    return figures


def isoline_figure(isolines: Isolines, plot_data: PlotData) -> Figure:
    """Return the map of the eggs spawned under each m², with the tows of all the cruises."""
    # There may be fewer bands than colours. Each band is drawn over the one before it.
    bands = []
    for name, outline, colour in zip(_band_names(isolines), plot_data.outlines or [], _BAND_COLOURS, strict=False):
        rings = [ring for polygon in outline for ring in polygon]
        bands.append(Area(name, rings, colour, GREY))

    tows = plot_data.stations
    tow_name = _("Tow {tow} of {cruise}")
    hover = [tow_name.format(tow=tow, cruise=cruise) for tow, cruise in zip(tows.tow, tows.cruise, strict=True)]
    return map_figure(
        frame_around(tows.longitude, tows.latitude),
        key="isolines",
        title=_("Isolines of the eggs spawned"),
        caption=_("The map shows the eggs spawned under each m² of sea during the surveyed period."),
        below_land=bands,
        above_land=[Points(_("Tow"), tows.longitude, tows.latitude, INK, size=1.5, opacity=0.5, hover=hover)],
    )


def _band_names(isolines: Isolines) -> list[str]:
    limits = [band.from_per_m2 for band in isolines.bands]
    names = [_("{low:,.10g}–{high:,.10g} eggs/m²").format(low=low, high=high) for low, high in pairwise(limits)]
    names.append(_("{low:,.10g} or more eggs/m²").format(low=limits[-1]))
    return names
