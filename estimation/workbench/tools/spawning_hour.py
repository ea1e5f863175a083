"""The tool that finds the spawning hour from the youngest eggs in field samples."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, plural_message_type
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.statistics.estimates import FloatArray
from estimation.reports.blocks import KeyFigure, Paragraph
from estimation.reports.figures.shapes import ORANGE, Axis, Figure, Layer, Line
from estimation.reports.numbers import rounded
from estimation.studies.input_tables import example_text, input_table
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import SETTINGS, Inputs, Tool
from estimation.workbench.field_ages import CLASS_H, DailyPeak, daily_peak
from estimation.workbench.published_tables import TABLE_4
from estimation.workbench.tools.parts import EGGS, MAX_CRUISES, bars
from estimation.workbench.tools.staged_tows import staged_tows
from surveys.domain.columns import Column
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.species import CLOCKS

# A weaker or less certain peak is not reported.
MIN_CONCENTRATION = 0.3
MAX_SE_H = 2.0
MIN_SPAWNING_SD_H = 0.5
MAX_HALF_WIDTH_H = 12

NO_PEAK = _(
    "The youngest eggs are found at all hours, or at two different hours, or in too few tows to show a peak. "
    "Add cruises. Or assume that the species spawns at all hours, and use Manly's model."
)
AGE_NEEDED = _(
    "Spawning is earlier than this peak by the mean age of those eggs. Type that age in the settings. "
    "If you use cruises, EPM takes it from the fitted development curve."
)
PEAK_MEANING = message_type(
    "spawning_hour.meaning",
    "Stage {stage} is most common at {time}, when it is about {age_h} h old. "
    "The half width of spawning is two standard deviations.",
)
FIGURE_TITLE = message_type("spawning_hour.figure", "Stage {stage} by hour")
SAMPLE_COUNT = plural_message_type(
    "spawning_hour.samples", "The figure is based on {count:,} sample.", "The figure is based on {count:,} samples."
)
HOUR_AXIS = message_type("spawning_hour.hour_axis", "Hour ({clock})")
CLASS_MEAN = message_type("spawning_hour.class_mean", "Mean of {hours} h")


@dataclass(frozen=True)
class SpawningHourSettings(MethodSettings):
    """The age of the eggs whose peak is found."""

    youngest_age_h: float | None = setting(
        None,
        Option(
            SETTINGS,
            _("Mean age of the youngest stage (h)"),
            _(
                "Smith and Hewitt (1985) assume that anchovy's stage I lasts about 1 h. "
                "The curve of Lo (1985) gives it a mean age of 2.5 h."
            ),
            high=12,
            blank=_("From the curve, for cruises"),
        ),
    )


class _YoungestEggs(NamedTuple):
    """The hour and the density of each sample, and the mean age of the stage if it is known."""

    clock_h: FloatArray
    density: FloatArray
    age_h: float | None


class _Conclusion(NamedTuple):
    """What the peak says about spawning. The profile's values are empty if it gives no spawning hour."""

    figures: list[KeyFigure]
    explanation: Paragraph
    profile: dict[str, float]


def _find_spawning_hour(inputs: Inputs[SpawningHourSettings]) -> Outcome:
    eggs = _youngest_eggs(inputs)
    peak = daily_peak(eggs.clock_h, eggs.density)
    conclusion = _conclusion(peak, eggs.age_h, inputs.species.stages[0])
    peak_row = {"youngest_peak_h": peak.hour.value, "se_h": peak.hour.se, "concentration": peak.concentration}
    hour_rows = [{"from_h": CLASS_H * index, "mean_eggs": mean} for index, mean in enumerate(peak.class_means.tolist())]
    return Outcome(
        figures=conclusion.figures,
        points=[conclusion.explanation],
        blocks=[_figure(inputs, peak, conclusion.profile.get("spawning_hour"), sample_count=len(eggs.clock_h))],
        data={"peak": [peak_row | conclusion.profile], "hours": hour_rows},
        profile=conclusion.profile,
    )


def _youngest_eggs(inputs: Inputs[SpawningHourSettings]) -> _YoungestEggs:
    age_h = inputs.settings.youngest_age_h
    if inputs.rows is not None:
        return _YoungestEggs(inputs.rows.hour.to_numpy(), inputs.rows.eggs.to_numpy(), age_h)
    tows = staged_tows(inputs.cruises, inputs.species, stage_count=1, warning_log=inputs.warning_log)
    temperature_c = tows.mean_temperature_c()
    if age_h is None and inputs.species.has_daily_peak and temperature_c is not None:
        age_h = float(mean_stage_ages_h(inputs.species, np.array([temperature_c]))[0, 0])
    return _YoungestEggs(tows.clock_h, tows.eggs_per_m2[:, 0], age_h)


def _conclusion(peak: DailyPeak, age_h: float | None, stage: str) -> _Conclusion:
    if peak.concentration < MIN_CONCENTRATION or peak.hour.se > MAX_SE_H:
        return _Conclusion([KeyFigure(_("Daily peak"), _("None found"))], Paragraph(WHAT_IT_MEANS, NO_PEAK), {})
    peak_time = _clock_text(peak.hour.value)
    if age_h is None:
        figure = KeyFigure(_("Peak of the youngest eggs"), peak_time)
        return _Conclusion([figure], Paragraph(_("What is needed"), AGE_NEEDED), {})

    spawning_hour = (peak.hour.value - age_h) % 24
    # Ages within the stage run evenly from 0 to twice the mean, which adds age² / 3 to the variance of spawning.
    spawning_variance = max(peak.sd_h**2 - age_h**2 / 3, MIN_SPAWNING_SD_H**2)
    half_width_h = min(2 * spawning_variance**0.5, MAX_HALF_WIDTH_H)
    return _Conclusion(
        figures=[
            KeyFigure(_("Peak of spawning"), _clock_text(spawning_hour)),
            KeyFigure(_("Standard error"), f"{rounded(peak.hour.se, 2)} h"),
            KeyFigure(_("Half width"), f"± {half_width_h:.1f} h"),
        ],
        explanation=Paragraph(WHAT_IT_MEANS, PEAK_MEANING(stage=stage, time=peak_time, age_h=rounded(age_h, 2))),
        profile={"spawning_hour": round(spawning_hour, 2), "spawning_half_width_h": round(half_width_h, 1)},
    )


def _clock_text(hour: float) -> str:
    hours, minutes = divmod(round(hour * 60), 60)
    return f"{hours % 24:02}:{minutes:02}"


def _figure(
    inputs: Inputs[SpawningHourSettings], peak: DailyPeak, spawning_hour: float | None, sample_count: int
) -> Figure:
    # The axis is centred on the peak, so that a peak at midnight is not cut in two.
    first_h = (round(peak.hour.value / CLASS_H) * CLASS_H + 12) % 24
    class_starts_h = (np.arange(0.0, 24, CLASS_H) - first_h) % 24
    layers: list[Layer] = [bars(CLASS_MEAN(hours=CLASS_H), class_starts_h, np.array(CLASS_H), peak.class_means)]
    if spawning_hour is not None:
        x = (spawning_hour - first_h) % 24
        layers.append(Line(_("Spawning"), [x, x], [0, float(peak.class_means.max())], ORANGE, dashed=True))
    ticks = {float(hours): _clock_text(first_h + hours) for hours in range(0, 25, 4)}
    return Figure(
        key="hours",
        title=FIGURE_TITLE(stage=inputs.species.stages[0]),
        caption=SAMPLE_COUNT(count=sample_count),
        x=Axis(HOUR_AXIS(clock=CLOCKS[inputs.species.spawning_clock]), (0, 24), ticks),
        y=Axis(_("Eggs per m²") if inputs.rows is None else _("Eggs (in the table's unit)")),
        layers=layers,
    )


def _example() -> str:
    return example_text(pd.DataFrame({"hour": np.arange(1.0, 24, 2), "eggs": TABLE_4}), is_simulated=False)


SPAWNING_HOUR = Tool(
    title=_("Spawning hour"),
    about=_("Finds the daily peak of spawning from the youngest eggs in field samples."),
    calculate=_find_spawning_hour,
    settings_class=SpawningHourSettings,
    table=input_table(Column("hour", _("Hour"), unit="h", high=24, required=True), EGGS),
    table_help=_(
        "Give the eggs of the youngest stage, for each tow or as a mean, with the decimal hour on the species' clock."
    ),
    max_cruises=MAX_CRUISES,
    example=_example,
    example_source=_("Smith and Hewitt 1985, Table 4"),
    example_settings={"youngest_age_h": 1.5},
)
