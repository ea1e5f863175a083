"""The figure of a stock's biomass over the years."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.reports.figures.parts import INTERVALS_ARE_CUT, upright_bars, year_axis
from estimation.reports.figures.shapes import BLUE, GREY, Axis, Figure, Layer, Marker, Points
from estimation.reports.numbers import rounded

# The axis ends at this many times the largest biomass. One very wide interval would otherwise flatten the rest.
_MAX_TIMES_THE_LARGEST = 3
_DAYS_PER_YEAR = 365.25


@dataclass(frozen=True)
class SeriesPoint:
    """One survey of a stock: an approved estimate, or a value published before EPM."""

    day: date
    biomass_t: float
    low_t: float | None
    high_t: float | None
    cv: float | None
    source: str
    # The number of the approved run. None for a published value.
    run: int | None = None
    # Whether the run's report says that its interval may not earn its 95%.
    has_interval_caution: bool = False

    @property
    def year(self) -> float:
        """The date as a year with a fraction."""
        days_passed = self.day.timetuple().tm_yday - 1
        return self.day.year + days_passed / _DAYS_PER_YEAR


def interval_note(points: Sequence[SeriesPoint]) -> Text | None:
    """Return a note that names the surveys whose reports have a caution beside the interval, if there are any."""
    dates = [f"{point.day:%Y-%m}" for point in points if point.has_interval_caution]
    if not dates:
        return None
    return ngettext(
        "The interval of {dates} may hold the truth less often than 95%. Its report says why.",
        "The intervals of {dates} may hold the truth less often than 95%. Their reports say why.",
        len(dates),
    ).format(dates=", ".join(dates))


def series_figure(stock: Text, points: Sequence[SeriesPoint], key: str = "series") -> Figure:
    """Return the figure of a stock's surveys. There must be at least one."""
    published = [point for point in points if point.run is None]
    approved = [point for point in points if point.run is not None]
    years = [point.day.year for point in points]
    highest_limit_t = max(point.high_t or point.biomass_t for point in points)
    ceiling_t = _MAX_TIMES_THE_LARGEST * max(point.biomass_t for point in points)
    top_t = 1.06 * min(highest_limit_t, ceiling_t)
    caption = _("Each survey is shown at its date. The bars are 95% intervals, where those are known.")
    return Figure(
        key=key,
        title=_("Spawning biomass: {stock}").format(stock=stock),
        caption=sentences(caption, INTERVALS_ARE_CUT if highest_limit_t > ceiling_t else None, interval_note(points)),
        x=year_axis(min(years), max(years) + 1, margin=0.25),
        y=Axis(_("Spawning biomass (t)"), (0, top_t or 1)),
        layers=[
            *_layers(_("Published"), published, GREY, "diamond"),
            *_layers(_("Approved"), approved, BLUE, "circle"),
        ],
    )


def _layers(name: str, points: list[SeriesPoint], colour: str, marker: Marker) -> list[Layer]:
    """Return the error bars and the markers of some surveys."""
    if not points:
        return []
    bar_years = []
    spans_t = []
    for point in points:
        if point.low_t is not None and point.high_t is not None:
            bar_years.append(point.year)
            spans_t.append((point.low_t, point.high_t))
    markers = Points(
        name=name,
        x=[point.year for point in points],
        y=[point.biomass_t for point in points],
        colour=colour,
        size=8,
        marker=marker,
        hover=[f"{point.day:%Y-%m}: {rounded(point.biomass_t)} t. {point.source}" for point in points],
        records=[("run", str(point.run)) for point in points if point.run],
    )
    return [upright_bars(name, bar_years, spans_t, colour), markers] if spans_t else [markers]
