"""The figures of an incubation experiment.

`means` has a row for each mean age, with `temperature_c`, `stage` (a number from 1), `age_h` and `fitted_h`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epmsite.text import Message, Text, message_type
from epmsite.text import gettext_lazy as _
from estimation.methods.statistics.estimates import FloatArray
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Label, Layer, Line, Points
from estimation.workbench.incubation import StageModel, mean_age_h, shares_by_stage

MEAN_AGE = message_type("incubation.mean_age", "Stage {stage} at {temperature_c:g} °C: {age_h:.3g} h")
SHARES_TITLE = message_type("incubation.shares_title", "Share of each stage at {temperature_c:g} °C")


def ages_figure(model: StageModel, means: pd.DataFrame, stages: Sequence[str]) -> Figure:
    """Return each stage's fitted and observed ages against temperature."""
    min_c = float(means.temperature_c.min())
    max_c = float(means.temperature_c.max())
    margin_c = (max_c - min_c) / 14
    temperatures_c = np.linspace(min_c, max_c, 25)
    ages_h = mean_age_h(model.coefficients, temperatures_c, np.arange(1.0, len(stages) + 1)[:, None])
    labels = [Label(stage, min_c - margin_c, float(ages[0])) for stage, ages in zip(stages, ages_h, strict=True)]
    hover = _hover_texts(means, stages)
    return Figure(
        key="ages",
        title=_("Stage, temperature and age"),
        caption=_("Each line is one stage. Every second line is labelled."),
        x=Axis(_("Temperature (°C)"), (min_c - 1.6 * margin_c, max_c + margin_c / 2)),
        y=Axis(_("Mean age (h)"), (0, 1.08 * max(ages_h.max(), means.age_h.max()))),
        layers=[
            _curves(_("Fitted"), temperatures_c, ages_h, BLUE, in_legend=True),
            Points(_("Observed"), means.temperature_c.tolist(), means.age_h.tolist(), INK, size=4.5, hover=hover),
        ],
        labels=labels[::-2],
    )


def residuals_figure(means: pd.DataFrame, stages: Sequence[str]) -> Figure:
    """Return the residuals of the mean ages against their fitted values."""
    residuals_h = (means.age_h - means.fitted_h).tolist()
    hover = _hover_texts(means, stages)
    return Figure(
        key="residuals",
        title=_("Residuals"),
        caption=_("A bend or an isolated point means that the curve does not fit, or that a row is wrong."),
        x=Axis(_("Fitted age (h)")),
        y=Axis(_("Observed age minus fitted age (h)")),
        layers=[
            Line(_("Zero"), [0, float(means.fitted_h.max())], [0, 0], GREY, dashed=True, in_legend=False),
            Points(_("Mean ages"), means.fitted_h.tolist(), residuals_h, INK, size=4.5, hover=hover),
        ],
    )


def shares_figure(model: StageModel, samples: pd.DataFrame) -> Figure:
    """Return the fitted and observed shares of the stages, at the temperature that has the most samples.

    `samples` has a column of eggs for each stage, and is indexed by temperature and age.
    """
    temperature_c = float(samples.index.get_level_values("temperature_c").value_counts().idxmax())
    eggs = samples.loc[temperature_c]
    observed = eggs.div(eggs.sum(axis=1), axis=0)
    ages_h = np.linspace(0.01, eggs.index.max(), 150)
    fitted = shares_by_stage(model.coefficients, model.cv, eggs.shape[1], np.full(len(ages_h), temperature_c), ages_h)
    layers: list[Layer] = []
    for first_column, (name, colour) in enumerate([(_("Odd stages"), BLUE), (_("Even stages"), ORANGE)]):
        shares = observed.iloc[:, first_column::2].stack()
        shares = shares[shares > 0]
        layers.append(_curves(name, ages_h, fitted.T[first_column::2], colour, in_legend=False))
        layers.append(Points(name, shares.index.get_level_values("age_h").tolist(), shares.tolist(), colour, size=4))
    return Figure(
        key="shares",
        title=SHARES_TITLE(temperature_c=temperature_c),
        caption=_("The lines are the model, and the points are the samples."),
        x=Axis(_("Age (h)")),
        y=Axis(_("Share of the unhatched eggs"), (0, 1.05)),
        layers=layers,
    )


def _curves(name: Text, x: FloatArray, y_by_curve: FloatArray, colour: str, *, in_legend: bool) -> Line:
    """Return several curves over the same x as one line, which is broken between them."""
    all_x: list[float | None] = []
    all_y: list[float | None] = []
    for y in y_by_curve:
        all_x += [*x.tolist(), None]
        all_y += [*y.tolist(), None]
    return Line(name, all_x, all_y, colour, in_legend=in_legend)


def _hover_texts(means: pd.DataFrame, stages: Sequence[str]) -> list[Message]:
    return [
        MEAN_AGE(stage=stages[int(mean.stage) - 1], temperature_c=mean.temperature_c, age_h=mean.age_h)
        for mean in means.itertuples()
    ]
