"""The tool that fits the development curve to an incubation experiment."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import LazyText, Text, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.cohorts import MIN_DEVELOPMENT_CV, ends_from_means_h
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import Fit
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import Figure
from estimation.reports.numbers import MISSING, percent, rounded
from estimation.studies.input_tables import STAGE, example_text, input_table, positive_column
from estimation.studies.outcome import Outcome
from estimation.studies.tool import Inputs, NoSettings, Tool
from estimation.workbench.incubation import (
    StageModel,
    fit_mean_ages,
    fit_stage_model,
    mean_age_h,
    mean_ages_from_counts,
)
from estimation.workbench.published_tables import los_table_1
from estimation.workbench.tools.incubation_figures import ages_figure, residuals_figure, shares_figure
from surveys.domain.columns import TEMPERATURE, Column
from surveys.domain.cruise import rows_of
from surveys.domain.species import CURVES, Species
from surveys.files.mapping.stages import ROMAN_NUMERALS

# A mean age is an outlier if its residual on the log scale exceeds both of these.
OUTLIER_SDS = 4.5
OUTLIER_LOG_RATIO = 0.3
# The standard deviation of a normal distribution, divided by its median absolute deviation.
_SD_PER_MAD = 1.4826

LOS_CURVE = _("Lo's curve")
STAGE_MODEL = _("Stage-probability model")
# In the order of `StageModel.values`.
_VALUE_NAMES = (
    _("Scale (h)"),
    _("Rate by temperature (per °C)"),
    _("Rate by stage"),
    _("Power of the stage"),
    _("CV of age within a stage"),
)

COUNT_MISSING = message_type(
    "incubation.count_missing", "Row {row} needs a count of eggs and a single stage, because the table has counts."
)
SPREAD_NOT_MEASURED = message_type(
    "incubation.spread_not_measured",
    "Mean ages do not show how much the eggs differ from each other. EPM uses their scatter about the curve instead. "
    "Counts by stage would measure it.",
)
OUTLIERS = plural_message_type(
    "incubation.outliers",
    "The age in {count:,} row ({names}) is far from the curve. "
    "Check it, or exclude the row with a justification in the column left_out.",
    "The ages in {count:,} rows ({names}) are far from the curve. "
    "Check them, or exclude the rows with a justification in the column left_out.",
)
NO_SPAWNING_HOUR = message_type(
    "incubation.no_spawning_hour",
    "The profile has no spawning hour, so it can use only the duration of the first stage. "
    "If the species spawns at one time of day, enter that hour in the profile, and fit the curve again.",
)
AGES_FALL = message_type(
    "incubation.ages_fall",
    "The fitted ages decrease after stage {stage}. Check the stages, and add ages of the later stages.",
)
NO_FASTER_WHEN_WARM = message_type(
    "incubation.no_faster_when_warm",
    "In these data, eggs develop no faster in warmer water. Check the temperatures, or widen their range.",
)
STAGES_NOT_SEEN = plural_message_type(
    "incubation.stages_not_seen",
    "The experiment has no data for {count:,} stage ({names}), so its ages come only from the curve.",
    "The experiment has no data for {count:,} stages ({names}), so their ages come only from the curve.",
)
HATCHING_AT = message_type("incubation.hatching_at", "Hatching at {temperature_c:.3g} °C")
VALID_RANGE = plural_message_type(
    "incubation.valid_range",
    "The curve is valid from {min_c:g} to {max_c:g} °C, and is based on {count:,} mean age.",
    "The curve is valid from {min_c:g} to {max_c:g} °C, and is based on {count:,} mean ages.",
)


class _Fits(NamedTuple):
    """What the experiment gave."""

    # The model that goes into the profile.
    model: StageModel
    # Every model that was fitted, by its name.
    models: dict[LazyText, StageModel]
    extra_figures: list[Figure]


class _TemperatureRange(NamedTuple):
    """The lowest and the highest temperature of the experiment."""

    min_c: float
    max_c: float

    @property
    def middle_c(self) -> float:
        return (self.min_c + self.max_c) / 2


def _fit_development(inputs: Inputs[NoSettings]) -> Outcome:
    species = inputs.species
    rows = inputs.required_rows
    has_counts = bool(rows.eggs.notna().any())
    means = _means_of_counted_samples(rows) if has_counts else rows[["temperature_c", "stage", "age_h"]]
    temperature_c, stage, age_h = means.to_numpy().T
    curve = fit_mean_ages(temperature_c, stage, age_h)
    fits = _fit_counts(curve, rows, species) if has_counts else _fit_scatter(curve, means, inputs.warning_log)
    model = fits.model

    span = _TemperatureRange(float(temperature_c.min()), float(temperature_c.max()))
    middle_ages_h = mean_age_h(model.coefficients, np.array(span.middle_c), np.arange(1.0, len(species.stages) + 1))
    _check_curve(model, middle_ages_h, species.stages)
    _warn_of_gaps(stage, species, inputs.warning_log)
    means = means.assign(fitted_h=mean_age_h(model.coefficients, temperature_c, stage))
    hatching_h = float(ends_from_means_h(middle_ages_h[None])[0, -1])
    valid_range = VALID_RANGE(min_c=span.min_c, max_c=span.max_c, count=len(means))
    return Outcome(
        figures=[
            KeyFigure(HATCHING_AT(temperature_c=span.middle_c), f"{rounded(hatching_h)} h"),
            KeyFigure(_("Change in age per °C"), percent(np.expm1(model.temperature_rate))),
            KeyFigure(_("CV of age"), percent(model.cv)),
        ],
        points=[Paragraph(_("Valid temperature range"), valid_range)],
        blocks=[
            ages_figure(model, means, species.stages),
            residuals_figure(means, species.stages),
            *fits.extra_figures,
            _coefficients_table(fits.models),
        ],
        data={"coefficients": _coefficient_rows(fits.models), "mean_ages": rows_of(means)},
        profile=_profile_values(model, middle_ages_h, span, species),
    )


def _means_of_counted_samples(rows: pd.DataFrame) -> pd.DataFrame:
    has_pooled_stages = rows.stage % 1 > 0
    unusable_rows = rows.index[rows.eggs.isna() | has_pooled_stages]
    if len(unusable_rows):
        raise EstimateError(COUNT_MISSING(row=unusable_rows[0]))
    return mean_ages_from_counts(rows)


def _as_model(curve: Fit, cv: float) -> StageModel:
    return StageModel(curve.coefficients, cv, se=np.append(np.sqrt(np.diag(curve.covariance)), np.nan))


def _fit_counts(curve: Fit, rows: pd.DataFrame, species: Species) -> _Fits:
    """Fit the stage-probability model, which measures the spread of ages, starting from Lo's curve."""
    samples = rows.pivot_table(values="eggs", index=["temperature_c", "age_h"], columns="stage", aggfunc="sum")
    # A sample lists the stages that it holds, so it has no eggs of the others.
    samples = samples.reindex(columns=range(1, len(species.stages) + 1)).fillna(0)
    samples = samples[samples.sum(axis=1) > 0]
    model = fit_stage_model(
        temperature_c=samples.index.get_level_values("temperature_c").to_numpy(),
        age_h=samples.index.get_level_values("age_h").to_numpy(),
        eggs=samples.to_numpy(),
        start=curve.coefficients,
    )
    return _Fits(model, {LOS_CURVE: _as_model(curve, cv=np.nan), STAGE_MODEL: model}, [shares_figure(model, samples)])


def _fit_scatter(curve: Fit, means: pd.DataFrame, warning_log: WarningLog) -> _Fits:
    """Take the scatter of the mean ages about Lo's curve as the spread of ages, and warn of outliers."""
    temperature_c, stage, age_h = means.to_numpy().T
    log_distances = np.abs(np.log(age_h / mean_age_h(curve.coefficients, temperature_c, stage)))
    cv = max(_SD_PER_MAD * float(np.median(log_distances)), MIN_DEVELOPMENT_CV)
    warning_log.warn(SPREAD_NOT_MEASURED())
    is_outlier = log_distances > max(OUTLIER_SDS * cv, OUTLIER_LOG_RATIO)
    warning_log.warn_about(OUTLIERS, map(str, means.index[is_outlier]))
    model = _as_model(curve, cv)
    return _Fits(model, {LOS_CURVE: model}, [])


def _check_curve(model: StageModel, ages_h: FloatArray, stages: Sequence[str]) -> None:
    next_is_no_older = np.diff(ages_h) <= 0
    if next_is_no_older.any():
        raise EstimateError(AGES_FALL(stage=stages[int(next_is_no_older.argmax())]))
    if model.temperature_rate >= 0:
        raise EstimateError(NO_FASTER_WHEN_WARM())


def _warn_of_gaps(observed_stages: FloatArray, species: Species, warning_log: WarningLog) -> None:
    # A pooled stage, such as 8.5, counts for both of its neighbours.
    seen_numbers = {*np.floor(observed_stages), *np.ceil(observed_stages)}
    unseen = [name for number, name in enumerate(species.stages, start=1) if number not in seen_numbers]
    warning_log.warn_about(STAGES_NOT_SEEN, unseen)
    if species.spawning_hour is None:
        warning_log.warn(NO_SPAWNING_HOUR())


def _coefficients_table(models: Mapping[LazyText, StageModel]) -> TextTable:
    headings: list[Text] = [_("Coefficient")]
    rows: list[list[Text]] = [[name] for name in _VALUE_NAMES]
    for model_name, model in models.items():
        headings += [model_name, _("SE")]
        for row, value, se in zip(rows, model.values, model.se.tolist(), strict=True):
            row += [_cell(value, digits=4), _cell(se, digits=2)]
    note = sentences(
        _("The mean age of stage i at temperature T is scale × exp(rate × T + rate × i) × i^power."),
        _("The profile uses the stage-probability model.") if STAGE_MODEL in models else None,
    )
    return numbers_table(_("Coefficients"), headings, rows, note)


def _cell(value: float, digits: int) -> str:
    return MISSING if np.isnan(value) else rounded(value, digits)


def _coefficient_rows(models: Mapping[LazyText, StageModel]) -> list[DataRow]:
    rows = [[name.english, *model.values] for name, model in models.items()]
    return rows_of(pd.DataFrame(rows, columns=["fit", *CURVES["stage_age"], "cv"]))


def _profile_values(
    model: StageModel, middle_ages_h: FloatArray, span: _TemperatureRange, species: Species
) -> dict[str, Any]:
    """Return the keys of the profile's TOML document that the fit gives."""
    valid_range = {"min_temperature_c": span.min_c, "max_temperature_c": span.max_c}
    if species.spawning_hour is None:
        return {"development": {"form": "first_stage_duration", **_first_stage_curve(model, span), **valid_range}}
    named_coefficients = zip(CURVES["stage_age"], model.coefficients, strict=True)
    coefficients = {name: float(f"{value:.6g}") for name, value in named_coefficients}
    return {
        "development": {"form": "stage_age", **coefficients, **valid_range},
        "stage_age_sd_h": (model.cv * middle_ages_h).round(2).tolist(),
    }


def _first_stage_curve(model: StageModel, span: _TemperatureRange) -> dict[str, float]:
    """Return the line of ln(duration of the first stage) against ln(temperature) that is closest to the model."""
    # The logarithm needs temperatures above 0 °C.
    temperature_c = np.linspace(max(span.min_c, 0.5), max(span.max_c, 1.5), 20)
    first_two_ages_h = mean_age_h(model.coefficients, temperature_c[:, None], np.array([1.0, 2.0]))
    duration_h = ends_from_means_h(first_two_ages_h)[:, 0]
    slope, intercept = np.polyfit(np.log(temperature_c), np.log(duration_h), 1).round(4).tolist()
    return {"intercept": intercept, "log_temperature_slope": slope}


def _example() -> str:
    table = los_table_1()
    is_misprint = (table.stage == 6) & (table.temperature_c == 20.8)
    table["left_out"] = is_misprint.map({True: "Misprint"})
    stage_names = dict[float, str](enumerate(ROMAN_NUMERALS, start=1)) | {8.5: "VIII/IX"}
    return example_text(table.assign(stage=table.stage.map(stage_names)), is_simulated=False)


INCUBATION = Tool(
    title=_("Incubation experiment"),
    about=_("Fits the development curve of Lo (1985) and the stage-probability model, which give the eggs their ages."),
    calculate=_fit_development,
    settings_class=NoSettings,
    table=input_table(
        replace(TEMPERATURE, required=True),
        STAGE,
        positive_column("age_h", _("Age"), "h", 5000, aliases=("age", "hours")),
        Column("eggs", _("Eggs"), aliases=("count",)),
    ),
    table_help=_(
        "Give each stage's mean age at each temperature, in decimal hours. Or give the eggs of each stage in samples "
        "of known age. Counts may have a column for each stage. Write two pooled stages as VIII/IX."
    ),
    example=_example,
    example_source=_("Lo 1985, Table 1"),
)
