"""The tool that fits Manly's model to samples through one spawning pulse."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Layer, Line, Points
from estimation.reports.numbers import MISSING, rounded
from estimation.reports.quantities import with_se
from estimation.studies.input_tables import STAGE, example_text, input_table
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import Inputs, NoSettings, Tool
from estimation.workbench.manly import ManlyFit, counts_in_stage_or_later, fit_manly
from estimation.workbench.tools.parts import EGGS, symmetric_quantity
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of

COUNTS_MISSING = message_type(
    "manly.counts_missing",
    "Every day needs a count of each stage that is in the table, and no stages may be pooled. "
    "Write 0 where there were no eggs.",
)
EGGS_PER_DAY = message_type("manly.eggs_per_day", "{eggs} per day")
STAGE_AND_LATER = message_type("manly.stage_and_later", "{stage} and later")
ASSUMPTIONS = _(
    "The model assumes that spawning is one pulse with the shape of a normal curve, and that all stages have the same "
    "mortality. The numbers of eggs are in the table's unit."
)


def _fit_pulse(inputs: Inputs[NoSettings]) -> Outcome:
    table = inputs.required_rows.pivot_table(values="eggs", index="day", columns="stage")
    has_pooled_stages = (table.columns % 1).any()
    if table.isna().any(axis=None) or has_pooled_stages:
        raise EstimateError(COUNTS_MISSING())
    days = table.index.to_numpy()
    counts = table.to_numpy()
    stages = [inputs.species.stages[int(number) - 1] for number in table.columns]
    fit = fit_manly(days, counts)
    # The height of a normal curve at its mean.
    peak_eggs_per_day = fit.entering[0].value / fit.sd_days[0] / np.sqrt(2 * np.pi)
    return Outcome(
        figures=[
            KeyFigure(_("Eggs spawned (SE)"), _with_se(fit.entering[0])),
            KeyFigure(_("Eggs spawned at the peak"), EGGS_PER_DAY(eggs=rounded(peak_eggs_per_day))),
            KeyFigure(_("Z per day (SE)"), _with_se(fit.z_per_day)),
        ],
        points=[Paragraph(WHAT_IT_MEANS, ASSUMPTIONS)],
        blocks=[_figure(fit, stages, days, counts), _table(fit, stages)],
        data={"stages": _data_rows(fit, stages)},
    )


def _with_se(estimate: Estimate) -> str:
    return with_se(symmetric_quantity(estimate))


def _figure(fit: ManlyFit, stages: Sequence[str], days: FloatArray, counts: FloatArray) -> Figure:
    curve_days = np.linspace(days.min(), days.max(), 120)
    fitted = fit.in_stage_or_later(curve_days)
    observed = counts_in_stage_or_later(counts)
    colours = cycle((BLUE, ORANGE, INK, GREY))
    layers: list[Layer] = []
    for column, stage in enumerate(stages):
        colour = next(colours)
        layers.append(Line(stage, curve_days.tolist(), fitted[:, column].tolist(), colour, in_legend=False))
        layers.append(Points(STAGE_AND_LATER(stage=stage), days.tolist(), observed[:, column].tolist(), colour, size=4))
    return Figure(
        key="manly",
        title=_("Eggs in each stage or a later one"),
        caption=_("The lines are the model, and the points are the samples."),
        x=Axis(_("Day")),
        y=Axis(_("Eggs")),
        layers=layers,
    )


def _table(fit: ManlyFit, stages: Sequence[str]) -> TextTable:
    durations = [*map(_with_se, fit.duration_days), MISSING]
    rows = [
        [stage, _with_se(fit.entering[row]), _with_se(fit.mean_day[row]), rounded(fit.sd_days[row]), durations[row]]
        for row, stage in enumerate(stages)
    ]
    headings = [_("Stage"), _("Eggs entering (SE)"), _("Mean day (SE)"), _("SD (days)"), _("Duration in days (SE)")]
    return numbers_table(_("Stages"), headings, rows)


def _data_rows(fit: ManlyFit, stages: Sequence[str]) -> list[DataRow]:
    mean_day = [estimate.value for estimate in fit.mean_day]
    columns = {
        "stage": stages,
        "entering": [estimate.value for estimate in fit.entering],
        "mean_day": mean_day,
        "sd_days": fit.sd_days,
        "duration_days": np.append(np.diff(mean_day), np.nan),
        "z_per_day": fit.z_per_day.value,
    }
    return rows_of(pd.DataFrame(columns))


def _example() -> str:
    """Simulate 2,000 eggs that are spawned around day 10 and die at 0.2 per day. Two stages last 2 and 3 days."""
    random = np.random.default_rng(1)
    days = np.arange(0, 36, 1.5)
    age_days = days[:, None] - random.normal(10, 3, (len(days), 2000))
    is_alive = random.exponential(1 / 0.2, age_days.shape) > age_days
    # Stage 0 holds the eggs that are dead or not yet spawned.
    stage_of_egg = np.where(is_alive, np.digitize(age_days, (0, 2, 5)), 0)
    rows = []
    for day, stages in zip(days, stage_of_egg, strict=True):
        rows += [(day, str(stage), (stages == stage).sum()) for stage in (1, 2, 3)]
    return example_text(pd.DataFrame(rows, columns=["day", "stage", "eggs"]), is_simulated=True)


MANLY = Tool(
    title=_("Manly's model"),
    about=_(
        "Estimates the eggs spawned, their mortality and the stage durations from samples through one spawning pulse. "
        "It is for a species with no daily peak of spawning."
    ),
    calculate=_fit_pulse,
    settings_class=NoSettings,
    table=input_table(Column("day", _("Day"), low=-1000, high=1000, required=True), STAGE, EGGS),
    table_help=_(
        "Give the mean eggs per m² of each stage on each day. The last stage must include everything older, even "
        "larvae. You may give each stage a column of its own."
    ),
    example=_example,
)
