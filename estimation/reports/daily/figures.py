"""The figures of a cruise's estimate."""

import numpy as np

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, ngettext, sentences
from estimation.methods.common.results import RecordKind
from estimation.methods.daily.plot_data.models import EggDays, FecundityPlot, P0ByZ, TowProductions
from estimation.methods.daily.result import DailyResult
from estimation.reports.daily.mortality_figures import mortality_figures, residual_figure
from estimation.reports.daily.staging import fragility_figures
from estimation.reports.figures.grid_map import grid_map_figure
from estimation.reports.figures.parts import band
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Layer, Line, Points
from estimation.reports.figures.survey_map import survey_map_figure
from estimation.reports.numbers import MINUS, rounded
from estimation.reports.record_tables import record_name

_FECUNDITY_FORMULAS = {
    "linear": "{a} {sign_of_b} {size_of_b}·w",
    "weighted": "{a} {sign_of_b} {size_of_b}·w",
    "power": "{a}·w^{b}",
    "exponential": "{a}·exp({b}·w)",
    "gamma": "exp({a} {sign_of_b} {size_of_b}·w)",
    "negative_binomial": "exp({a} {sign_of_b} {size_of_b}·w)",
    "gamma_power": "exp({a} {sign_of_b} {size_of_b}·ln w)",
}
_P0_METHOD_LABELS = {
    "count": gettext_lazy("Count model"),
    "nonlinear": gettext_lazy("Least squares"),
    "stage_density": gettext_lazy("Stage densities"),
    "first_stage": gettext_lazy("Stage 1, corrected for deaths"),
}


def result_figures(result: DailyResult) -> list[Figure]:
    """Return each figure that a result has the data for."""
    plot_data = result.evidence
    observations = plot_data.egg_observations
    figures = [survey_map_figure(plot_data.map, result.survey.trawls, has_daily_peak=result.survey.has_daily_peak)]
    if result.grid:
        figures.append(grid_map_figure(result.grid))
    if isinstance(observations, EggDays):
        figures += mortality_figures(result, observations)
        if observations.fitted_per_m2 is not None:
            figures.append(residual_figure(observations))
    else:
        figures.append(_concentration_figure(observations))
    if plot_data.p0_by_z:
        figures.append(_p0_by_z_figure(plot_data.p0_by_z))
    figures += fragility_figures(result)
    if plot_data.fecundity:
        figures.append(fecundity_figure(plot_data.fecundity))
    return figures


def _p0_by_z_figure(plot: P0ByZ) -> Figure:
    used = plot.used
    top = 1.05 * max(used.p0_per_m2, *map(max, plot.lines.values()))
    layers: list[Layer] = []
    if used.z_se_per_day:
        z_range = [used.z_per_day - used.z_se_per_day, used.z_per_day + used.z_se_per_day]
        layers.append(band(_("Z ± 1 standard error"), z_range, [0, 0], [top, top], opacity=0.12))
    for place, (method, p0_per_m2) in enumerate(plot.lines.items()):
        is_main = place == 0
        colour = BLUE if is_main else GREY
        layers.append(Line(_P0_METHOD_LABELS[method], plot.z_per_day, p0_per_m2, colour, dashed=not is_main))
    hover = _("Z {z} per day, P₀ {p0} eggs/m² per day").format(z=rounded(used.z_per_day), p0=rounded(used.p0_per_m2))
    layers.append(
        Points(_("This estimate"), [used.z_per_day], [used.p0_per_m2], ORANGE, size=9, marker="diamond", hover=[hover])
    )
    return Figure(
        key="p0-by-z",
        title=_("P₀ against Z"),
        caption=_("This is the P₀ that these tows give if Z is fixed at each value. Biomass is proportional to P₀."),
        x=Axis(_("Egg mortality, Z (per day)"), (plot.z_per_day[0] - 0.02, plot.z_per_day[-1])),
        y=Axis(_("P₀ (eggs/m² per day)"), (0, top)),
        layers=layers,
    )


def _concentration_figure(tows: TowProductions) -> Figure:
    """Show how much of the production rests on a few tows, for a species that has no mortality curve."""
    production = np.multiply(tows.eggs_per_m2_per_day, tows.station_area_km2)
    richest_first = np.argsort(-production, kind="stable")
    codes = [tows.tow[row] for row in richest_first]
    percentages = 100 * production[richest_first] / production.sum()
    cumulative = np.cumsum(percentages).tolist()
    ranks = list(range(1, len(codes) + 1))
    tows_for_half = sum(percentage < 50 for percentage in cumulative) + 1

    hover_text = _("Tow {tow}: {percentage:.1f}%")
    hover = [hover_text.format(tow=code, percentage=share) for code, share in zip(codes, percentages, strict=True)]
    half_text = ngettext(
        "Half of the production comes from the richest tow of {total:,}.",
        "Half of the production comes from the richest {count:,} tows of {total:,}.",
        tows_for_half,
    )
    caption = sentences(
        _("This species spawns at all hours, so no mortality curve is fitted."),
        _("Production is the stage 1 eggs divided by the duration of that stage."),
        half_text.format(count=tows_for_half, total=len(codes)),
    )
    return Figure(
        key="concentration",
        title=_("Egg production by tow"),
        caption=caption,
        x=Axis(_("Tows, richest first"), (0, len(codes) * 1.02)),
        y=Axis(_("Cumulative share of production (%)"), (0, 104)),
        layers=[
            Line(_("Cumulative share"), [0, *ranks], [0, *cumulative], BLUE),
            Points(_("Tows"), ranks, cumulative, INK, size=3.5, hover=hover, records=[("tow", code) for code in codes]),
        ],
    )


def fecundity_figure(plot: FecundityPlot) -> Figure:
    """Return the batch fecundity regression, with the females that it was fitted to."""
    females = plot.females
    a, b = plot.coefficients
    formula = _FECUNDITY_FORMULAS[plot.form].format(
        a=rounded(a, digits=4),
        b=rounded(b, digits=4),
        sign_of_b=MINUS if b < 0 else "+",
        size_of_b=rounded(abs(b), digits=4),
    )
    count = len(females.label)
    caption = sentences(
        _("Eggs per batch = {formula}, where w is the live ovary-free weight in g.").format(formula=formula),
        ngettext("It is fitted to {count:,} female.", "It is fitted to {count:,} females.", count).format(count=count),
    )
    hover = [
        _("{batch:,.0f} eggs ({fish})").format(batch=batch, fish=record_name(RecordKind.FISH, label))
        for label, batch in zip(females.label, females.batch_fecundity, strict=True)
    ]
    points = Points(
        _("Females"),
        females.ovary_free_g,
        females.batch_fecundity,
        INK,
        opacity=0.65,
        hover=hover,
        records=[("fish", label) for label in females.label],
    )
    curve = plot.curve
    return Figure(
        key="fecundity",
        title=_("Batch fecundity regression"),
        caption=caption,
        x=Axis(_("Ovary-free weight (g)")),
        y=Axis(_("Batch fecundity (eggs)")),
        layers=[points, band(_("95% band"), curve.x, curve.low, curve.high), Line(_("Fit"), curve.x, curve.y, BLUE)],
    )
