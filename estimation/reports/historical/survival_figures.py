"""The figures of a historical series that show production against age, on a logarithmic scale."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epmsite.text import gettext as _
from estimation.methods.historical.result import LengthClass, SeriesNumber, YearResult
from estimation.reports.figures.parts import log_axis, logs, upright_bars
from estimation.reports.figures.shapes import BLUE, GREY, INK, Axis, Figure, Label, Line, Points
from estimation.reports.historical.figures import SERIES_STYLES
from estimation.reports.numbers import rounded

CURVE_POINTS = 40
# An error bar ends at this share of its value, because zero has no place on a logarithmic axis.
MIN_BAR_SHARE = 0.1


class _SurvivalCurve(NamedTuple):
    """One year's production per m² and day, from spawning to the oldest length class."""

    year: int
    age_days: list[float]
    production: list[float]


def _survival_curve(year: YearResult, series_number: SeriesNumber) -> _SurvivalCurve:
    """Return a curve that is exponential up to the critical age, and Pareto after it."""
    series = year.series(series_number)
    assert series is not None, "Only a series that was solved has a curve."
    assert year.beta is not None, "A series is solved from the larval curve."
    critical_days = series.critical_age_days
    # The exponential part is straight on a logarithmic axis, so it needs only its two ends.
    age_days = np.concatenate([[0], np.geomspace(critical_days, year.classes[-1].oldest_days, CURVE_POINTS)])
    early_survival = np.exp(-series.alpha_per_day.estimate * np.minimum(age_days, critical_days))
    later_survival = np.maximum(age_days / critical_days, 1) ** -year.beta.estimate
    production = series.p0_per_m2.estimate * early_survival * later_survival
    return _SurvivalCurve(year.year, age_days.tolist(), production.tolist())


def survival_figure(year: YearResult) -> Figure:
    """Return one year's eggs and length classes with its curves. The year must have at least one series."""
    assert year.p0_without_deaths_per_m2 is not None, "A year with a series has eggs."
    assert year.incubation_days is not None, "A year with a series has an incubation time."
    eggs = year.p0_without_deaths_per_m2.estimate
    classes = [length_class for length_class in year.classes if length_class.production_per_m2]
    plotted_values = [eggs, *(length_class.production_per_m2 for length_class in classes)]

    layers: list[Line | Points] = []
    for number, style in SERIES_STYLES.items():
        if year.series(number):
            curve = _survival_curve(year, number)
            layers.append(Line(style.name, curve.age_days, logs(curve.production), style.colour, style.is_dashed))
            plotted_values += curve.production
    layers += _length_class_layers(classes)
    middle_days = year.incubation_days / 2
    layers.append(Points(_("Eggs"), [middle_days], logs([eggs]), INK, size=7, marker="diamond", hover=[rounded(eggs)]))

    caption = _(
        "The bars of the larvae are ± 1 standard error. The point for the eggs is their standing stock divided by the "
        "{days:.2f} days of incubation, and is drawn at the middle of that time."
    )
    lowest = min(value for value in plotted_values if value)
    return Figure(
        key=f"survival-{year.year}",
        title=_("Survival of eggs and larvae in {year}").format(year=year.year),
        caption=caption.format(days=year.incubation_days),
        x=Axis(_("Age (days)"), (0, 1.02 * year.classes[-1].oldest_days)),
        y=log_axis(_("Production (per m² and day)"), lowest, max(plotted_values)),
        layers=layers,
    )


def _length_class_layers(classes: Sequence[LengthClass]) -> list[Line | Points]:
    ages_days = [length_class.mean_age_days for length_class in classes]
    production = [length_class.production_per_m2 for length_class in classes]
    spans = [_error_bar(length_class) for length_class in classes]
    hover = [f"{length_class.from_mm:g}–{length_class.to_mm:g} mm" for length_class in classes]
    return [
        upright_bars(_("Larvae"), ages_days, spans, INK),
        Points(_("Larvae"), ages_days, logs(production), INK, size=6, hover=hover),
    ]


def _error_bar(length_class: LengthClass) -> list[float]:
    production = length_class.production_per_m2
    low = max(production - length_class.se_per_m2, MIN_BAR_SHARE * production)
    return logs([low, production + length_class.se_per_m2])


def all_curves_figure(years: Sequence[YearResult]) -> Figure:
    """Return the curves of series 1 for these years, which must all have it."""
    curves = [_survival_curve(year, 1) for year in years]
    # The curves are one line, with a break after each, so that the legend lists them once.
    x: list[float | None] = []
    y: list[float | None] = []
    for curve in curves:
        x += [*curve.age_days, None]
        y += [*logs(curve.production), None]
    starting_points = Points(
        "P₀",
        x=[curve.age_days[0] for curve in curves],
        y=logs(curve.production[0] for curve in curves),
        colour=BLUE,
        hover=[str(curve.year) for curve in curves],
    )

    oldest_days = max(curve.age_days[-1] for curve in curves)
    lowest = min(min(curve.production) for curve in curves)
    highest = max(max(curve.production) for curve in curves)
    by_survivors = sorted(curves, key=lambda curve: curve.production[-1])
    labelled_curves = [by_survivors[0], by_survivors[-1]]
    return Figure(
        key="survival",
        title=_("Survival curves of all the years"),
        caption=_(
            "The curves are series 1. The labels name the years in which the most and the fewest larvae survived."
        ),
        x=Axis(_("Age (days)"), (-0.02 * oldest_days, 1.12 * oldest_days)),
        y=log_axis(_("Production (per m² and day)"), lowest, highest),
        layers=[Line(_("One year"), x, y, GREY), starting_points],
        labels=[Label(str(curve.year), 1.06 * oldest_days, logs(curve.production)[-1]) for curve in labelled_curves],
    )
