"""The tool that calculates how long each stage lasts from its abundance at sea."""

import numpy as np
import pandas as pd
from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.daily.eggs.cohorts import stage_ends_h
from estimation.methods.statistics.estimates import FloatArray
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.figures.shapes import Axis, Figure
from estimation.reports.numbers import rounded
from estimation.studies.input_tables import STAGE, example_text, input_table
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import SETTINGS, Inputs, Tool
from estimation.workbench.field_ages import stage_durations_h
from estimation.workbench.published_tables import TABLE_8
from estimation.workbench.tools.parts import EGGS, MAX_CRUISES, bars
from estimation.workbench.tools.staged_tows import staged_tows
from surveys.domain.cruise import rows_of

INCUBATION_NEEDED = message_type(
    "durations.incubation_needed",
    "Abundance gives only each stage's share of the incubation time. Type the incubation time in the settings.",
)
PER_DAY = message_type("durations.per_day", "{z} per day")
Z_WAS_FITTED = message_type(
    "durations.z_fitted",
    "Z was fitted as if all stages lasted equally long. That is only a first approximation, so the durations may not "
    "add up to the {incubation_h:.3g} h of incubation.",
)
Z_WAS_TYPED = _("Z was typed in the settings.")
PRINCIPLE = _(
    "A stage is caught in proportion to how long it lasts, and to the share of eggs that survives until then."
)


@dataclass(frozen=True)
class DurationSettings(MethodSettings):
    """The incubation time and the mortality, if they are known."""

    incubation_h: float | None = setting(
        None,
        Option(
            SETTINGS,
            _("Incubation time (h)"),
            _("Smith and Hewitt (1985) assumed 66 h for anchovy."),
            low=1,
            high=5000,
            blank=_("From the curve, for cruises"),
        ),
    )
    z_per_day: float | None = setting(
        None,
        Option(
            SETTINGS,
            _("Egg mortality (per day)"),
            _("If you give it, the durations are exact. If not, it is fitted as in Smith and Hewitt (1985, Table 8)."),
            high=5,
            blank=_("Fitted"),
        ),
    )


def _calculate_durations(inputs: Inputs[DurationSettings]) -> Outcome:
    abundance, incubation_h = _abundance_and_incubation_h(inputs)
    if incubation_h is None:
        raise EstimateError(INCUBATION_NEEDED())
    durations_h, z_per_day = stage_durations_h(abundance, incubation_h, inputs.settings.z_per_day)
    starts_h = np.cumsum(durations_h) - durations_h
    stages = pd.DataFrame(
        {
            "stage": inputs.species.stages,
            "eggs": abundance,
            "duration_h": durations_h,
            "from_h": starts_h,
            "mid_age_h": starts_h + durations_h / 2,
        }
    )
    longest = stages.iloc[int(durations_h.argmax())]
    source_of_z = Z_WAS_FITTED(incubation_h=incubation_h) if inputs.settings.z_per_day is None else Z_WAS_TYPED
    return Outcome(
        figures=[
            KeyFigure(_("Longest stage"), f"{longest.stage}, {rounded(longest.duration_h, 2)} h"),
            KeyFigure(_("All stages"), f"{rounded(durations_h.sum())} h"),
            KeyFigure("Z", PER_DAY(z=rounded(z_per_day, 2))),
        ],
        points=[Paragraph(WHAT_IT_MEANS, sentences(PRINCIPLE, source_of_z))],
        blocks=[_figure(starts_h, durations_h, abundance), _table(stages)],
        data={"durations": rows_of(stages)},
    )


def _abundance_and_incubation_h(inputs: Inputs[DurationSettings]) -> tuple[FloatArray, float | None]:
    species = inputs.species
    stage_count = len(species.stages)
    incubation_h = inputs.settings.incubation_h
    if inputs.rows is not None:
        means = inputs.rows.groupby("stage").eggs.mean()
        # A stage with no row gets a zero, which `stage_durations_h` refuses.
        return means.reindex(range(1, stage_count + 1), fill_value=0).to_numpy(), incubation_h
    tows = staged_tows(inputs.cruises, species, stage_count, inputs.warning_log)
    temperature_c = tows.mean_temperature_c()
    if incubation_h is None and species.has_daily_peak and temperature_c is not None:
        incubation_h = float(stage_ends_h(species, np.array([temperature_c]))[0, -1])
    return tows.eggs_per_m2.mean(axis=0), incubation_h


def _figure(starts_h: FloatArray, durations_h: FloatArray, abundance: FloatArray) -> Figure:
    return Figure(
        key="stages",
        title=_("Stages by age"),
        caption=_("Each bar is a stage. Its width is the duration, and its area is the abundance."),
        x=Axis(_("Age (h)")),
        y=Axis(_("Eggs per day of age")),
        layers=[bars(_("Stage"), starts_h, durations_h, heights=24 * abundance / durations_h)],
    )


def _table(stages: pd.DataFrame) -> TextTable:
    return numbers_table(
        title=_("Durations"),
        headings=[_("Stage"), _("Mean eggs"), _("Duration (h)"), _("Start (h)"), _("Middle (h)")],
        rows=[[stage, *map(rounded, numbers)] for stage, *numbers in stages.itertuples(index=False)],
        note=_("Compare these with the ages from the incubation experiment."),
    )


def _example() -> str:
    stages = [str(number) for number in range(1, len(TABLE_8) + 1)]
    return example_text(pd.DataFrame({"stage": stages, "eggs": TABLE_8}), is_simulated=False)


DURATIONS = Tool(
    title=_("Stage durations"),
    about=_("Calculates how long each stage lasts from how common it is at sea."),
    calculate=_calculate_durations,
    settings_class=DurationSettings,
    table=input_table(STAGE, EGGS),
    table_help=_("Give each stage's mean eggs per tow, from tows at all hours of the day."),
    max_cruises=MAX_CRUISES,
    example=_example,
    example_source=_("Smith and Hewitt 1985, Table 8"),
    example_settings={"incubation_h": 66},
)
