"""The figures of a season."""

from datetime import date
from itertools import pairwise

from estimation.methods.daily.parameters import P
from estimation.methods.daily.result import Result
from estimation.reports.figures.map import chart_around
from estimation.reports.figures.parts import from_zero, rows_in, with_intervals
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, PALE_BLUE, Area, Axis, Figure, Line, Points
from estimation.reports.numbers import power_of_ten

_BANDS = ("#eef1f3", "#fdebd3", "#fbd3a3", "#f6b06a", "#e5873a", "#c25f14", "#853a06")


def curve_figure(result: Result) -> Figure:
    cruises, settings = result["cruises"], result["settings"]
    year = date.fromisoformat(cruises[0]["first_day"]).year

    def day_of(text: str) -> float:
        return float((date.fromisoformat(text) - date(year, 1, 1)).days)

    divisor, power = power_of_ten(max(cruise[P]["estimate"] for cruise in cruises))
    middles = [(day_of(cruise["first_day"]) + day_of(cruise["last_day"]) + 1) / 2 for cruise in cruises]
    rates = [cruise[P]["estimate"] / divisor for cruise in cruises]
    spans = [(cruise["from_day"], cruise["from_day"] + cruise["days"]) for cruise in cruises]
    blocks = [
        [(start, 0), (start, rate), (end, rate), (end, 0), (start, 0)]
        for (start, end), rate in zip(spans, rates, strict=True)
    ]
    layers: list[Area | Line | Points] = [Area("The days that a cruise stands for", blocks, PALE_BLUE, GREY)]
    first, last = spans[0][0], spans[-1][1]
    if settings["outside"] == "dates":
        first, last = day_of(settings["season_start"]), day_of(settings["season_end"]) + 1
        x, y = [first, middles[0], None, middles[-1], last], [0, rates[0], None, rates[-1], 0]
        layers.append(Line("To the season's dates", x, y, ORANGE, dashed=True))
    layers += with_intervals(
        "Cruise", list(zip(middles, (cruise[P] for cruise in cruises), strict=True)), BLUE, divisor=divisor
    )
    months = (date(year + month // 12, month % 12 + 1, 1) for month in range(-12, 36))
    ticks = {at: f"1 {month:%b}" for month in months if first <= (at := day_of(month.isoformat())) <= last}
    axis, cut = from_zero(f"Production ({power}eggs/day)", [cruise[P] for cruise in cruises], divisor)
    caption = f"The shaded area is the total for the surveyed period. Bars are 95% intervals.{cut}"
    return Figure(
        "curve", "Production curve", caption, Axis(f"Date in {year}", (first - 2, last + 2), ticks), axis, layers
    )


def isoline_figure(result: Result) -> Figure:
    stations, levels = rows_in(result["evidence"]["stations"]), [b["from_per_m2"] for b in result["isolines"]["bands"]]
    names = [*(f"{low:,.10g}–{high:,.10g}" for low, high in pairwise(levels)), f"{levels[-1]:,.10g} or more"]
    bands = [
        Area(f"{name} eggs/m²", [ring for polygon in outline for ring in polygon], colour, GREY)
        for name, outline, colour in zip(names, result["evidence"]["outlines"], _BANDS, strict=False)
    ]
    x, y = ([station[key] for station in stations] for key in ("longitude", "latitude"))
    hover = [f"Tow {station['tow']} of {station['cruise']}" for station in stations]
    words = "isolines", "Isolines of the eggs spawned", "Eggs spawned under each m² during the surveyed period."
    return chart_around(stations, words, bands, [Points("Tow", x, y, INK, 1.5, opacity=0.5, hover=hover)])
