"""The development curve, from an incubation experiment."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import EstimateError, WarningLog, counted
from estimation.methods.daily.eggs.cohorts import NARROWEST_CV, ends_from_means_h
from estimation.methods.statistics.estimates import FloatArray
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Label, Line, Points
from estimation.reports.legacy import Block, numbers_table
from estimation.reports.numbers import percent, rounded
from estimation.studies.tool import STAGE, Inputs, Outcome, Tool, as_text, positive, table_of
from estimation.workbench.incubation import (
    StageModel,
    fit_mean_ages,
    fit_stage_model,
    mean_age_h,
    means_of_counts,
    shares_by_stage,
)
from surveys.domain.columns import TEMPERATURE, Column
from surveys.domain.cruise import rows_of
from surveys.domain.species import CURVES, Species
from surveys.files.mapping.headings import ROMAN

FAR_OFF_SD, FAR_OFF_SHARE = 4.5, 0.3
_NAMES = (
    "Scale (h)",
    "Rate by temperature (per °C)",
    "Rate by stage",
    "Power of the stage",
    "CV of age within a stage",
)


def los_table_1(stage_vi_at_20_8_h: float = 9) -> pd.DataFrame:
    """In decimal hours, though headed hours and minutes. The earlier experiment pooled stages VIII and IX."""
    later_h = {
        13.9: (6.82, 16.36, 24.91, 35.88, 44.63, 49.64, 52.5, 61.1, 66.09, 69.79),
        15.2: (6.42, 13.55, 21.12, 30.7, 39.24, 47.13, 52.07, 56.28, 62.63, 65.65),
        16.2: (6.40, 13.14, 20.18, 25.56, 33.2, 38.56, 43.64, 50.48, 54.78, 56.1),
    }
    earlier_h = {
        3: (20, 15, 10, 9, 8, 6),
        6: (42, 35, 26, 24, 21, stage_vi_at_20_8_h),
        8.5: (58, 50, 39, 35, 33, 28),
        11: (78, 65, 55, 44, 39, 35),
    }
    rows: list[Any] = [(degrees, n, age) for degrees, ages in later_h.items() for n, age in enumerate(ages, 2)]
    rows += [
        (c, n, age)
        for n, ages in earlier_h.items()
        for c, age in zip((13.8, 15.2, 16.6, 18.0, 19.4, 20.8), ages, strict=True)
    ]
    return pd.DataFrame(rows, columns=["temperature_c", "stage", "age_h"], dtype=float)


def _example() -> str:
    table, names = los_table_1(), dict[float, str](enumerate(ROMAN, 1))
    table["left_out"] = ((table.stage == 6) & (table.temperature_c == 20.8)).map({True: "Misprint"})
    return as_text(table.assign(stage=[names.get(n, "VIII/IX") for n in table.stage]), simulated=False)


def _run(inputs: Inputs) -> Outcome:
    species, rows, warning_log = inputs.species, inputs.rows, inputs.warning_log
    assert rows is not None
    stages, has_counts = len(species.stages), bool(rows.eggs.notna().any())
    if has_counts and len(odd := rows.index[rows.eggs.isna() | (rows.stage % 1 > 0)]):
        raise EstimateError(f"Row {odd[0]} needs a count of eggs and a single stage, as the other rows have counts.")
    means = means_of_counts(rows) if has_counts else rows[["temperature_c", "stage", "age_h"]]
    temperature_c, stage, age_h = means.to_numpy().T
    curve = fit_mean_ages(temperature_c, stage, age_h)
    off = np.log(age_h / mean_age_h(curve.coefficients, temperature_c, stage))
    scatter = max(1.4826 * float(np.median(np.abs(off))), NARROWEST_CV)
    model, blocks = (
        StageModel(curve.coefficients, scatter, np.append(np.sqrt(np.diag(curve.covariance)), np.nan)),
        list[Block](),
    )
    fits = {"Lo's curve": replace(model, cv=np.nan if has_counts else scatter)}
    if has_counts:
        samples = (
            rows.pivot_table("eggs", ["temperature_c", "age_h"], "stage", "sum")
            .reindex(columns=range(1, stages + 1))
            .fillna(0)
        )
        samples = samples[samples.sum(axis=1) > 0]
        at_c, at_h = (samples.index.get_level_values(level).to_numpy() for level in (0, 1))
        model = fits["Stage-probability model"] = fit_stage_model(at_c, at_h, samples.to_numpy(), curve.coefficients)
        blocks.append(("figure", _shares_figure(model, samples, species)))
    else:
        warning_log.warn_text(
            "spread",
            "Mean ages do not show how much eggs differ. Their scatter about the curve stands in for it; "
            "counts by stage would measure it.",
        )
        far = np.abs(off) > max(FAR_OFF_SD * scatter, FAR_OFF_SHARE)
        warning_log.warn_about_text(
            "far_off",
            "row",
            map(str, means.index[far]),
            "The age in {} is far off the curve. Check it, or give a reason under left_out.",
        )
    span_c = float(temperature_c.min()), float(temperature_c.max())
    middle_h = mean_age_h(model.coefficients, np.array(np.mean(span_c)), np.arange(1.0, stages + 1))
    _check_order(model, middle_h, set(stage), species, warning_log)
    means = means.assign(fitted_h=mean_age_h(model.coefficients, temperature_c, stage))
    if species.spawning_hour is None:
        warning_log.warn_text(
            "no_peak",
            "The profile has no spawning hour, so it can take only the first stage's duration. "
            "If the species spawns at one time of day, enter that hour in the profile, and fit again.",
        )
    hatching_h = float(ends_from_means_h(middle_h[None])[0, -1])
    table = [
        [
            name,
            *(
                cell
                for fit in fits.values()
                for cell in (_shown([*fit.coefficients, fit.cv][n], 4), _shown(fit.se[n], 2))
            ),
        ]
        for n, name in enumerate(_NAMES)
    ]
    note = (
        "Mean age of stage i = scale × exp(rate × T + rate × i) × i^power."
        + " The profile takes the second fit." * has_counts
    )
    return Outcome(
        [
            (f"Hatching at {np.mean(span_c):.3g} °C", f"{rounded(hatching_h)} h"),
            ("Each °C warmer", percent(np.expm1(model.coefficients[1]))),
            ("CV of age", percent(model.cv)),
        ],
        [
            (
                "Range",
                f"The curve holds from {span_c[0]:g} to {span_c[1]:g} °C, "
                f"and rests on {counted(len(means), 'mean age')}.",
            )
        ],
        [
            ("figure", _chart(model, means, span_c, species)),
            ("figure", _residual_figure(means, species)),
            *blocks,
            numbers_table(
                "Coefficients", ["Coefficient", *(heading for name in fits for heading in (name, "SE"))], table, note
            ),
        ],
        {
            "coefficients": rows_of(
                pd.DataFrame(
                    [
                        {
                            "fit": name,
                            **dict(zip((*CURVES["stage_age"], "cv"), [*fit.coefficients, fit.cv], strict=True)),
                        }
                        for name, fit in fits.items()
                    ]
                )
            ),
            "mean_ages": rows_of(means),
        },
        _profile(model, middle_h, span_c, species),
    )


def _shown(value: float, digits: int) -> str:
    return rounded(None if np.isnan(value) else float(value), digits)


def _check_order(
    model: StageModel, middle_h: FloatArray, seen: set[float], species: Species, warning_log: WarningLog
) -> None:
    if (falls := np.diff(middle_h) <= 0).any():
        raise EstimateError(
            f"The fitted ages fall after stage {species.stages[int(falls.argmax())]}. Check the stages, "
            "and add ages of the later ones."
        )
    if model.coefficients[1] >= 0:
        raise EstimateError(
            "By these data, eggs develop no faster in warmer water. Check the temperatures, or widen their range."
        )
    unseen = (name for n, name in enumerate(species.stages, 1) if not any(abs(n - stage) < 1 for stage in seen))
    warning_log.warn_about_text(
        "unseen", "stage", unseen, "The experiment did not see {}, whose ages are only the curve's."
    )


def _profile(model: StageModel, middle_h: FloatArray, span_c: tuple[float, float], species: Species) -> dict[str, Any]:
    limits = {"min_temperature_c": span_c[0], "max_temperature_c": span_c[1]}
    if species.spawning_hour is not None:
        coefficients = {
            name: float(f"{value:.6g}") for name, value in zip(CURVES["stage_age"], model.coefficients, strict=True)
        }
        return {
            "development": {"form": "stage_age", **coefficients, **limits},
            "stage_age_sd_h": (model.cv * middle_h).round(2).tolist(),
        }
    temperature_c = np.linspace(max(span_c[0], 0.5), max(span_c[1], 1.5), 20)
    first_h = ends_from_means_h(mean_age_h(model.coefficients, temperature_c[:, None], np.array([1.0, 2.0])))[:, 0]
    slope, intercept = np.polyfit(np.log(temperature_c), np.log(first_h), 1).round(4).tolist()
    return {
        "development": {
            "form": "first_stage_duration",
            "intercept": intercept,
            "log_temperature_slope": slope,
            **limits,
        }
    }


def _hover(means: pd.DataFrame, species: Species) -> list[str]:
    return [
        f"Stage {species.stages[int(n) - 1]} at {c:g} °C: {h:.3g} h"
        for c, n, h in means[["temperature_c", "stage", "age_h"]].to_numpy()
    ]


def _chart(model: StageModel, means: pd.DataFrame, span_c: tuple[float, float], species: Species) -> Figure:
    at_c, margin = np.linspace(*span_c, 25), (span_c[1] - span_c[0]) / 14
    ages_h = mean_age_h(model.coefficients, at_c, np.arange(1.0, len(species.stages) + 1)[:, None])
    x, y = [c for _ in ages_h for c in (*at_c.tolist(), None)], [h for row in ages_h for h in (*row.tolist(), None)]
    return Figure(
        "ages",
        "Stage, temperature and age",
        "A line for each stage. Every other one is named.",
        Axis("Temperature (°C)", (span_c[0] - 1.6 * margin, span_c[1] + margin / 2)),
        Axis("Mean age (h)", (0, 1.08 * max(ages_h.max(), means.age_h.max()))),
        [
            Line("Fitted", x, y, BLUE),
            Points(
                "Observed", means.temperature_c.tolist(), means.age_h.tolist(), INK, 4.5, hover=_hover(means, species)
            ),
        ],
        [
            Label(name, span_c[0] - margin, float(row[0]))
            for name, row in list(zip(species.stages, ages_h, strict=True))[::-2]
        ],
    )


def _residual_figure(means: pd.DataFrame, species: Species) -> Figure:
    points = Points(
        "Mean ages",
        means.fitted_h.tolist(),
        (means.age_h - means.fitted_h).tolist(),
        INK,
        4.5,
        hover=_hover(means, species),
    )
    zero = Line("Zero", [0, float(means.fitted_h.max())], [0, 0], GREY, True, False)
    caption = "A bend or a lone point means that the curve does not suit, or that a row is wrong."
    return Figure(
        "residuals", "Residuals", caption, Axis("Fitted age (h)"), Axis("Observed less fitted (h)"), [zero, points]
    )


def _shares_figure(model: StageModel, samples: pd.DataFrame, species: Species) -> Figure:
    temperature_c = float(samples.index.get_level_values(0).value_counts().idxmax())
    seen = samples.loc[temperature_c]
    at_h = np.linspace(0.01, seen.index.max(), 150)
    fitted = shares_by_stage(model.coefficients, model.cv, len(species.stages), np.full(len(at_h), temperature_c), at_h)
    layers: list[Line | Points] = []
    for n, (name, colour) in enumerate((("Odd stages", BLUE), ("Even stages", ORANGE))):
        x, y = (
            [h for _ in fitted.T[n::2] for h in (*at_h.tolist(), None)],
            [p for row in fitted.T[n::2] for p in (*row.tolist(), None)],
        )
        shares = seen.div(seen.sum(axis=1), axis=0).iloc[:, n::2].stack().loc[lambda share: share > 0]
        layers += [
            Line(name, x, y, colour, in_legend=False),
            Points(name, shares.index.get_level_values(0).tolist(), shares.tolist(), colour, 4),
        ]
    caption = "Lines are the model, and points are the samples."
    return Figure(
        "shares",
        f"Share of each stage at {temperature_c:g} °C",
        caption,
        Axis("Age (h)"),
        Axis("Share of the unhatched eggs", (0, 1.05)),
        layers,
    )


INCUBATION = Tool(
    "Incubation experiment",
    "Fits Lo's development curve and the stage-probability model, which age the eggs.",
    _run,
    table=table_of(
        replace(TEMPERATURE, required=True),
        STAGE,
        positive("age_h", "Age", "h", 5000, True, "age", "hours"),
        Column("eggs", "Eggs", aliases=("count",)),
    ),
    table_help=(
        "Either each stage's mean age in decimal hours at each temperature, "
        "or the eggs of each stage in samples of known age. "
        "Counts may have a column for each stage. Write two pooled stages as VIII/IX."
    ),
    example=_example,
    example_source="Lo 1985, Table 1",
)
