"""The tool that compares curves of batch fecundity, and gives the females and the tissue samples that are needed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic.dataclasses import dataclass

from epmsite.text import Message, Text, message_type, plural_message_type
from epmsite.text import gettext_lazy as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.common.warnings import WarningLog
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import FitError
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Layer, Line, Points
from estimation.reports.numbers import percent, rounded
from estimation.studies.input_tables import FISH, example_text, input_table, positive_column
from estimation.studies.outcome import Outcome, StudyBlock
from estimation.studies.tool import SETTINGS, Inputs, Tool
from estimation.workbench import batches
from estimation.workbench.batches import FORMULAS, CurveForm
from estimation.workbench.tools.fecundity_samples import batches_in, rows_from_cruises
from estimation.workbench.tools.fecundity_years import compare_years
from estimation.workbench.tools.parts import FISH_TITLE, GONAD_WEIGHT, MAX_CRUISES, SAMPLE_WEIGHT
from estimation.workbench.tools.tissue_samples import (
    FISH_COST_OPTION,
    FUNDS_OPTION,
    SAMPLES_PER_OVARY,
    inflation_table,
)
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of

# A curve is clearly better if its mean squared error is at most this share of the straight line's.
CLEARLY_BETTER_SHARE = 0.9
# The survey's mean weight is assumed to be this many standard deviations from that of the hydrated females.
WEIGHT_OFFSET_SD = 0.5
_FEMALES_IN_TABLE = (10, 20, 30, 50, 75, 100, 150)
_CURVE_NAMES = {
    "linear": _("Linear"),
    "logarithmic": _("Logarithmic"),
    "power": _("Power"),
    "exponential": _("Exponential"),
}
_CURVE_COLOURS = {"linear": BLUE, "logarithmic": INK, "power": ORANGE, "exponential": GREY}

CURVE_FAILED = message_type("fecundity_study.curve_failed", "The curve {formula} cannot be fitted. {cause}")
NO_LINE = message_type(
    "fecundity_study.no_line", "No straight line can be fitted to these females. It needs a wider range of weights."
)
LINE_IS_GOOD = plural_message_type(
    "fecundity_study.line_is_good",
    "The straight line fits as well as any curve, based on {count:,} female.",
    "The straight line fits as well as any curve, based on {count:,} females.",
)
CURVE_IS_BETTER = plural_message_type(
    "fecundity_study.curve_is_better",
    "The curve {formula} fits clearly better than the straight line, based on {count:,} female.",
    "The curve {formula} fits clearly better than the straight line, based on {count:,} females.",
)
SAMPLE_SCATTER = message_type(
    "fecundity_study.sample_scatter",
    "The tissue samples of one ovary have a standard deviation of {eggs} eggs, which is {share} of a batch.",
)
OFFSET_HEADING = message_type("fecundity_study.offset_heading", "CV at {offset_g} g from their mean weight")
FEMALES_NOTE = message_type(
    "fecundity_study.females_note",
    "The target is {cv:.1%}. These CVs include only the error of the regression, and treat the females as independent.",
)
FEMALE_OF_CRUISE = message_type("fecundity_study.female", "Cruise {cruise}, trawl {trawl}, fish {fish}")
NO_REPEATED_SAMPLES = _("To measure the variance within ovaries, take two or more tissue samples from some ovaries.")
SAMPLES_EXPLAIN_ALL = _(
    "The variation between tissue samples explains all the scatter about the regression. "
    "Count more of each ovary, and count more females."
)


@dataclass(frozen=True)
class FecunditySettings(MethodSettings):
    """The target precision, and the costs."""

    target_cv: float = setting(
        0.05,
        Option(
            SETTINGS,
            _("Target CV of mean fecundity"),
            _("Hunter, Lo and Leong (1985) advise 0.05."),
            low=0.005,
            high=0.5,
        ),
    )
    funds: float = setting(200, FUNDS_OPTION)
    fish_cost: float = setting(0, FISH_COST_OPTION)


class _Curve(NamedTuple):
    """One fitted curve of batch fecundity against weight."""

    form: CurveForm
    a: float
    b: float
    mean_squared_error: float
    # None if the variance within ovaries is unknown, or explains all the scatter.
    theta: float | None
    drawn_weights_g: FloatArray
    drawn_batches: FloatArray


def _compare_curves(inputs: Inputs[FecunditySettings]) -> Outcome:
    settings = inputs.settings
    rows = rows_from_cruises(inputs.cruises, inputs.warning_log) if inputs.rows is None else inputs.rows
    tissue_samples, females = batches_in(rows)
    within_variance = batches.within_ovary_variance(tissue_samples.female, tissue_samples.batch)
    curves = _fit_curves(females, within_variance, inputs.warning_log)
    line = curves[0]
    residual_sd = line.mean_squared_error**0.5
    mean_batch = float(females.batch.mean())
    females_needed = batches.females_for(settings.target_cv, residual_sd, mean_batch, WEIGHT_OFFSET_SD)

    figures = [KeyFigure(_("Females needed"), f"{females_needed:,}")]
    blocks: list[StudyBlock] = [
        _figure(females, curves, is_from_cruises=inputs.rows is None),
        _curves_table(curves),
        _females_table(females, residual_sd, settings.target_cv),
    ]
    if line.theta is not None:
        samples = batches.best_samples(line.theta, settings.funds, settings.fish_cost)
        figures.append(KeyFigure(SAMPLES_PER_OVARY, str(samples) if samples else _("The funds are too small")))
        blocks.append(inflation_table(line.theta))
    years = compare_years(females)
    return Outcome(
        figures=figures,
        points=[
            Paragraph(_("Curves"), _best_curve_text(curves, len(females))),
            Paragraph(_("Within ovaries"), _within_ovaries_text(within_variance, line.theta, mean_batch)),
            Paragraph(_("Years"), years.conclusion),
        ],
        blocks=[*blocks, *years.tables],
        data={"curves": [_data_row(curve) for curve in curves], "females": rows_of(females)},
    )


def _fit_curves(females: pd.DataFrame, within_variance: float | None, warning_log: WarningLog) -> list[_Curve]:
    """Return the curves that can be fitted, with the straight line first. Raises EstimateError if that one fails."""
    weight_g = females.ovary_free_g.to_numpy()
    drawn_weights_g = np.linspace(weight_g.min(), weight_g.max(), 40)
    curves = []
    for form, formula in FORMULAS.items():
        try:
            fit, drawn_batches = batches.fit_curve(form, weight_g, females.batch.to_numpy(), drawn_weights_g)
        except FitError as error:
            if form == "linear":
                raise EstimateError(NO_LINE()) from None
            warning_log.warn(CURVE_FAILED(formula=formula, cause=error))
            continue
        a, b = fit.coefficients.tolist()
        theta = _theta(within_variance, fit.residual_variance, females.samples)
        curves.append(_Curve(form, a, b, fit.residual_variance, theta, drawn_weights_g, drawn_batches))
    return curves


def _theta(within_variance: float | None, residual_variance: float, samples_per_female: pd.Series) -> float | None:
    if within_variance is None:
        return None
    # A female's batch is the mean of her samples, so part of the scatter about the curve is sampling error.
    true_variance = residual_variance - within_variance * float((1 / samples_per_female).mean())
    return within_variance / true_variance if true_variance > 0 else None


def _best_curve_text(curves: Sequence[_Curve], female_count: int) -> Message:
    best = min(curves, key=lambda curve: curve.mean_squared_error)
    if best.mean_squared_error > CLEARLY_BETTER_SHARE * curves[0].mean_squared_error:
        return LINE_IS_GOOD(count=female_count)
    return CURVE_IS_BETTER(formula=FORMULAS[best.form], count=female_count)


def _within_ovaries_text(within_variance: float | None, theta: float | None, mean_batch: float) -> Text:
    if within_variance is None:
        return NO_REPEATED_SAMPLES
    if theta is None:
        return SAMPLES_EXPLAIN_ALL
    within_sd = within_variance**0.5
    return SAMPLE_SCATTER(eggs=rounded(within_sd), share=percent(within_sd / mean_batch))


def _data_row(curve: _Curve) -> DataRow:
    formula = FORMULAS[curve.form]
    return {"curve": formula, "a": curve.a, "b": curve.b, "mse": curve.mean_squared_error, "theta": curve.theta}


def _figure(females: pd.DataFrame, curves: Sequence[_Curve], *, is_from_cruises: bool) -> Figure:
    hover = [_female_title(name, is_from_cruises=is_from_cruises) for name in females.fish]
    layers: list[Layer] = [
        Points(_("Females"), females.ovary_free_g.tolist(), females.batch.tolist(), GREY, size=4, hover=hover)
    ]
    for curve in curves:
        line = Line(
            name=_CURVE_NAMES[curve.form],
            x=curve.drawn_weights_g.tolist(),
            y=curve.drawn_batches.tolist(),
            colour=_CURVE_COLOURS[curve.form],
            dashed=curve.form != "linear",
        )
        layers.append(line)
    return Figure(
        key="curves",
        title=_("The four curves"),
        caption=_("Each curve is fitted by least squares."),
        x=Axis(_("Ovary-free weight, w (g)")),
        y=Axis(_("Batch fecundity (eggs)")),
        layers=layers,
    )


def _female_title(name: str, *, is_from_cruises: bool) -> Message:
    # If a code has a slash of its own, the parts of "cruise/trawl/fish" cannot be told apart.
    if is_from_cruises and name.count("/") == 2:
        cruise, trawl, fish = name.split("/")
        return FEMALE_OF_CRUISE(cruise=cruise, trawl=trawl, fish=fish)
    return FISH_TITLE(name=name)


def _curves_table(curves: Sequence[_Curve]) -> TextTable:
    error_of_line = curves[0].mean_squared_error or 1
    rows = [
        [
            FORMULAS[curve.form],
            rounded(curve.a, 4),
            rounded(curve.b, 4),
            rounded(curve.mean_squared_error**0.5),
            f"{curve.mean_squared_error / error_of_line:.2f}",
            rounded(curve.theta, 2),
        ]
        for curve in curves
    ]
    return numbers_table(
        title=_("Comparison of the curves"),
        headings=[_("Curve"), "a", "b", _("Residual SD (eggs)"), _("MSE relative to the line"), "θ"],
        rows=rows,
        note=_("θ is the variance within ovaries, divided by the variance of the true batches about the curve."),
    )


def _females_table(females: pd.DataFrame, residual_sd: float, target_cv: float) -> TextTable:
    mean_batch = float(females.batch.mean())
    rows = []
    for count in _FEMALES_IN_TABLE:
        cv_at_mean = batches.cv_of_mean_batch(count, residual_sd, mean_batch, weight_offset_sd=0)
        cv_at_offset = batches.cv_of_mean_batch(count, residual_sd, mean_batch, WEIGHT_OFFSET_SD)
        rows.append([str(count), f"{cv_at_mean:.1%}", f"{cv_at_offset:.1%}"])
    offset_g = WEIGHT_OFFSET_SD * females.ovary_free_g.std(ddof=1)
    headings: list[Text] = [_("Females"), _("CV at their mean weight"), OFFSET_HEADING(offset_g=rounded(offset_g, 2))]
    return numbers_table(_("Number of females"), headings, rows, FEMALES_NOTE(cv=target_cv))


def _example() -> str:
    """Simulate three tissue samples from each of 60 females, in two years that differ in slope."""
    random = np.random.default_rng(1)
    weight_g = random.uniform(8, 26, 60).round(1)
    year = np.repeat([2019, 2020], 30)
    eggs_per_g = np.where(year == 2019, 600, 480)
    batch = (eggs_per_g * weight_g - 1000 + random.normal(0, 900, 60)).repeat(3)
    gonad_g = (0.15 * weight_g).round(2).repeat(3)
    sample_g = random.uniform(0.03, 0.05, 180).round(4)
    columns = {
        "year": year.repeat(3),
        "fish": np.arange(1, 61).repeat(3),
        "ovary_free_g": weight_g.repeat(3),
        "gonad_weight_g": gonad_g,
        "sample_weight_g": sample_g,
        "hydrated_oocytes": random.poisson(batch * sample_g / gonad_g),
    }
    return example_text(pd.DataFrame(columns), is_simulated=True)


FECUNDITY = Tool(
    title=_("Fecundity curves and sample sizes"),
    about=_(
        "Compares four curves of batch fecundity, and compares years. It also gives the variance within ovaries, and "
        "the numbers of females and tissue samples that are needed."
    ),
    calculate=_compare_curves,
    settings_class=FecunditySettings,
    table=input_table(
        FISH,
        Column("year", _("Year"), "text"),
        positive_column("ovary_free_g", _("Ovary-free weight"), "g", 1e6),
        Column("batch_fecundity", _("Batch fecundity"), unit="eggs"),
        replace(GONAD_WEIGHT, required=False),
        replace(SAMPLE_WEIGHT, required=False),
        Column("hydrated_oocytes", _("Hydrated oocytes")),
    ),
    table_help=_("Give a row for each tissue sample. Or give a row for each female, with her batch fecundity."),
    max_cruises=MAX_CRUISES,
    example=_example,
)
