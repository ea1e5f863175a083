"""A stock's biomass over the years."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from estimation.reports.figures.parts import year_axis
from estimation.reports.figures.shapes import BLUE, GREY, Axis, Figure, Line, Points
from estimation.reports.numbers import rounded


@dataclass(frozen=True)
class SeriesPoint:
    day: date
    biomass_t: float
    low_t: float | None
    high_t: float | None
    cv: float | None
    source: str
    # The number of the approved run; None for a published value.
    run: int | None = None

    @property
    def year(self) -> float:
        return self.day.year + (self.day.timetuple().tm_yday - 1) / 365.25


def series_figure(stock: str, points: Sequence[SeriesPoint], key: str = "series") -> Figure:
    layers: list[Line | Points] = []
    for name, colour, marker, chosen in (
        ("Published", GREY, "diamond", [point for point in points if point.run is None]),
        ("Approved", BLUE, "circle", [point for point in points if point.run is not None]),
    ):
        if bars := [point for point in chosen if point.low_t is not None]:
            x = [year for point in bars for year in (point.year, point.year, None)]
            layers.append(Line(name, x, [t for p in bars for t in (p.low_t, p.high_t, None)], colour, in_legend=False))
        if chosen:
            hover = [f"{point.day:%Y-%m}: {rounded(point.biomass_t)} t. {point.source}" for point in chosen]
            records = [("run", str(point.run)) for point in chosen if point.run]
            years, tonnes = [point.year for point in chosen], [point.biomass_t for point in chosen]
            layers.append(Points(name, years, tonnes, colour, 8, marker, hover=hover, records=records))
    first, last = min(point.day.year for point in points), max(point.day.year for point in points) + 1
    # One very wide interval would otherwise flatten the rest.
    highest_t, largest_t = max(p.high_t or p.biomass_t for p in points), max(p.biomass_t for p in points)
    cut = " One or more run beyond the scale." if highest_t > 3 * largest_t else ""
    return Figure(
        key,
        f"Spawning biomass: {stock}",
        f"Each survey at its date. Bars are 95% intervals, where known.{cut}",
        year_axis(first, last, 0.25),
        Axis("Spawning biomass (t)", (0, 1.06 * min(highest_t, 3 * largest_t) or 1)),
        layers,
    )
