"""The figures of a historical series."""

from typing import Any

import numpy as np

from estimation.methods.daily.result import Result
from estimation.reports.figures.parts import from_zero, log_axis, logs, upright_bars, with_intervals, year_axis
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Label, Line, Points
from estimation.reports.numbers import rounded

Year = dict[str, Any]
BARS = "Bars are 95% intervals."


def _years(result: Result) -> Axis:
    return year_axis(result["years"][0]["year"], result["years"][-1]["year"], 0.7)


def stock_figure(result: Result) -> Figure:
    found = [(year["year"], year["eggs_per_m2"]) for year in result["years"]]
    axis, cut = from_zero("Eggs per m²", [quantity for _, quantity in found])
    return Figure(
        "stock", "ReviewStatus stock of eggs", BARS + cut, _years(result), axis, with_intervals("Eggs", found, BLUE)
    )


def _both_series(result: Result, key: str) -> tuple[list[Line | Points], list[Any]]:
    layers, quantities = [], []
    for number, shift, colour, marker in ((1, -0.12, BLUE, "circle"), (2, 0.12, ORANGE, "diamond")):
        found = [(year["year"] + shift, (year[f"series_{number}"] or {}).get(key)) for year in result["years"]]
        layers += with_intervals(f"Series {number}", found, colour, marker)
        quantities += [quantity for _, quantity in found]
    return layers, quantities


def production_figure(result: Result) -> Figure:
    layers, quantities = _both_series(result, "p0_per_m2")
    axis, cut = from_zero("P₀ (eggs/m² per day)", quantities)
    return Figure("production", "Historical egg production", BARS + cut, _years(result), axis, layers)


def alpha_figure(result: Result) -> Figure:
    years = _years(result)
    layers = [Line("Zero", years.range or (), [0, 0], GREY, True, False), *_both_series(result, "alpha_per_day")[0]]
    return Figure(
        "alpha", "Egg mortality, α", f"{BARS} The sea can give no α below zero.", years, Axis("α (per day)"), layers
    )


def beta_figure(result: Result) -> Figure:
    layers = with_intervals("β", [(year["year"], year["beta"]) for year in result["years"]], BLUE)
    caption = f"A larva of t days dies at the rate β/t. {BARS}"
    return Figure("beta", "Larval mortality coefficient, β", caption, _years(result), Axis("β"), layers)


def census_figure(result: Result) -> Figure:
    found = [(year["year"], year["census_per_m2"]) for year in result["years"]]
    layers, (axis, cut) = (
        with_intervals("Measured", found, BLUE),
        from_zero("Larvae per m², as caught", [q for _, q in found]),
    )
    if projected := [year for year in result["years"] if year["projected_census_per_m2"] is not None]:
        x, y = [year["year"] + 0.12 for year in projected], [year["projected_census_per_m2"] for year in projected]
        layers.append(Points("Projected", x, y, ORANGE, 6, "diamond", hover=list(map(rounded, y))))
        axis = Axis(axis.title, (0, max((axis.range or (0, 0))[1], 1.06 * max(y))))
    return Figure("census", "Larval census", BARS + cut, _years(result), axis, layers)


def _joined(year: Year, number: int) -> tuple[list[float], list[float]]:
    """Exponential up to the critical age, and Pareto after it."""
    series = year[f"series_{number}"]
    critical_days, oldest_days = series["critical_age_days"], year["classes"][-1]["oldest_days"]
    age_days = np.concatenate([[0], np.geomspace(critical_days, oldest_days, 40)])
    survival = np.exp(-series["alpha_per_day"]["estimate"] * np.minimum(age_days, critical_days))
    survival *= np.maximum(age_days / critical_days, 1) ** -year["beta"]["estimate"]
    return age_days.tolist(), (series["p0_per_m2"]["estimate"] * survival).tolist()


def survival_figure(year: Year) -> Figure:
    curves = {number: _joined(year, number) for number in (1, 2) if year[f"series_{number}"]}
    classes = [found for found in year["classes"] if found["production_per_m2"]]
    x, y = [(c["youngest_days"] + c["oldest_days"]) / 2 for c in classes], [c["production_per_m2"] for c in classes]
    spans = [logs((max(p - c["se_per_m2"], p / 10), p + c["se_per_m2"])) for p, c in zip(y, classes, strict=True)]
    eggs = year["p0_without_deaths_per_m2"]["estimate"]
    heights = [*y, eggs, *(value for _, values in curves.values() for value in values)]
    return Figure(
        f"survival-{year['year']}",
        f"Survival of eggs and larvae in {year['year']}",
        f"Larvae are ± 1 standard error. Eggs are their standing stock over {year['incubation_days']:.2f} days of "
        "incubation, drawn at its middle.",
        Axis("Age (days)", (0, 1.02 * year["classes"][-1]["oldest_days"])),
        log_axis("Production (per m² and day)", min(filter(None, heights)), max(heights)),
        [
            *(
                Line(f"Series {n}", age, logs(values), BLUE if n == 1 else ORANGE, n == 2)
                for n, (age, values) in curves.items()
            ),
            upright_bars("Larvae", x, spans, INK),
            Points("Larvae", x, logs(y), INK, 6, hover=[f"{c['from_mm']:g}–{c['to_mm']:g} mm" for c in classes]),
            Points("Eggs", [year["incubation_days"] / 2], logs([eggs]), INK, 7, "diamond", hover=[rounded(eggs)]),
        ],
    )


def all_curves_figure(years: list[Year]) -> Figure:
    curves = [_joined(year, 1) for year in years]
    heights = [value for _, values in curves for value in values]
    x = [value for age_days, _ in curves for value in (*age_days, None)]
    y = [value for _, values in curves for value in (*logs(values), None)]
    starts = Points(
        "P₀",
        [0] * len(years),
        logs(values[0] for _, values in curves),
        BLUE,
        hover=[str(year["year"]) for year in years],
    )
    oldest_days = max(age_days[-1] for age_days, _ in curves)
    order = sorted(range(len(years)), key=lambda n: curves[n][1][-1])
    return Figure(
        "survival",
        "Survival curves of all the years",
        "Series 1. The labels name the years in which most and fewest larvae survived.",
        Axis("Age (days)", (-0.02 * oldest_days, 1.12 * oldest_days)),
        log_axis("Production (per m² and day)", min(heights), max(heights)),
        [Line("A year", x, y, GREY), starts],
        [Label(str(years[n]["year"]), 1.06 * oldest_days, logs(curves[n][1])[-1]) for n in (order[0], order[-1])],
    )
