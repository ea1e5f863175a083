"""The figures of a season: its production curve, and its isoline map."""

from datetime import date
from itertools import pairwise

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, sentences
from estimation.methods.seasonal.result import CruiseResult, Isolines, PlotData, SeasonalResult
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
from estimation.reports.seasonal.tables import production_scale

# From the lowest density to the highest.
_BAND_COLOURS = ("#eef1f3", "#fdebd3", "#fbd3a3", "#f6b06a", "#e5873a", "#c25f14", "#853a06")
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


def curve_figure(result: SeasonalResult) -> Figure:
    """Return each cruise's daily production over time. The x axis is in days after 1 January of the first cruise."""
    cruises = result.cruises
    settings = result.settings
    year = date.fromisoformat(cruises[0].first_day).year
    scale = production_scale(result)
    productions = [cruise.daily_egg_production for cruise in cruises]
    heights = [production.estimate / scale.divisor for production in productions]
    middles = [_middle_of(cruise, year) for cruise in cruises]

    rectangles = [_rectangle(cruise, height) for cruise, height in zip(cruises, heights, strict=True)]
    layers: list[Layer] = [Area(_("The days that a cruise represents"), rectangles, PALE_BLUE, GREY)]
    start = cruises[0].from_day
    end = cruises[-1].from_day + cruises[-1].days
    if settings.season_start and settings.season_end:
        start = _days_into(year, settings.season_start)
        end = _days_into(year, settings.season_end) + 1
        tail_x = [start, middles[0], None, middles[-1], end]
        tail_y = [0, heights[0], None, heights[-1], 0]
        layers.append(Line(_("To the season's dates"), tail_x, tail_y, ORANGE, dashed=True))
    layers += with_intervals(_("Cruise"), list(zip(middles, productions, strict=True)), BLUE, divisor=scale.divisor)

    y_title = _("Production ({unit})").format(unit=scale.unit(EGGS_PER_DAY))
    y_axis, cut_note = from_zero(y_title, productions, scale.divisor)
    caption = _("The shaded area is the total for the surveyed period. Bars are 95% intervals.")
    return Figure(
        key="curve",
        title=_("Production curve"),
        caption=sentences(caption, cut_note),
        x=_date_axis(year, start, end),
        y=y_axis,
        layers=layers,
    )


def _days_into(year: int, iso_date: str) -> float:
    """Return the days from the start of a year to the start of a date, which may be in another year."""
    return float((date.fromisoformat(iso_date) - date(year, 1, 1)).days)


def _middle_of(cruise: CruiseResult, year: int) -> float:
    start = _days_into(year, cruise.first_day)
    end = _days_into(year, cruise.last_day) + 1
    return (start + end) / 2


def _rectangle(cruise: CruiseResult, height: float) -> list[tuple[float, float]]:
    start = cruise.from_day
    end = cruise.from_day + cruise.days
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
