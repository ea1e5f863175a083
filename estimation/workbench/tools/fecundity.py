"""The fecundity curves, the variance within ovaries, the sample sizes that follow, and differences between years."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.survey import days_sampled
from estimation.methods.common.warnings import EstimateError, WarningLog, counted
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.diagnostics.verdict import p_text
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import skewed_quantity
from estimation.methods.statistics.regression import FitError, fit_linear
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Line, Points
from estimation.reports.legacy import Block, Pairs, numbers_table, with_se
from estimation.reports.numbers import percent, rounded
from estimation.studies.tool import FISH, Inputs, Outcome, Tool, as_text, number, positive, table_of
from estimation.workbench import batches
from estimation.workbench.anova import Term, indicators, sequential_anova
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of

MIN_FEMALES = 5
_COSTS = {
    "funds": number("Funds, in tissue samples", 200, 10, 1e7, "What can be spent, over the cost of one tissue sample."),
    "fish_cost": number("Cost of a fish, in tissue samples", 0, 0, 1000, "0 if the fish are caught anyway."),
}


def anova_table(title: str, terms: list[Term], note: str = "") -> Block:
    rows = [
        [
            t.name,
            f"{t.degrees_of_freedom:,}",
            rounded(t.squares, 4),
            "" if t.f is None else f"{t.f:,.2f}",
            "" if t.p is None else p_text(t.p),
        ]
        for t in terms
    ]
    return numbers_table(title, ["Source", "Degrees of freedom", "Sum of squares", "F", "Test"], rows, note)


def _from_cruises(inputs: Inputs) -> pd.DataFrame:
    parts = []
    for cruise in (cruise for cruise in inputs.cruises if len(cruise.fish)):
        own, every = WarningLog(), WarningLog()
        cruise = records_in_use(cruise, own)
        females = prepare_adults(cruise, Settings(), every).batches
        own.left_out = [
            entry
            for entry in (*own.left_out, *every.left_out)
            if entry["of"] in ("everything", "the fecundity line") and entry["record"] != "tow"
        ]
        inputs.warning_log.add_cruise(cruise.code, own)
        fish = cruise.fish.loc[females.index].assign(label=females.label, ovary_free_g=females.ovary_free_g)
        samples = fish.merge(cruise.ovary_samples, "left", ["trawl", "fish"])
        days = [time.date() for time in cruise.trawls.time.dropna()] or days_sampled(cruise)
        parts.append(
            samples.assign(fish=cruise.code + "/" + samples.label, year=str(min(days).year) if days else cruise.code)
        )
    if not parts:
        raise EstimateError("The cruises have no fish.")
    return pd.concat(parts, ignore_index=True)


def _samples(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each tissue sample's estimate of its batch; and each female's weight, batch and number of samples."""
    rows = _from_cruises(inputs) if inputs.rows is None else inputs.rows
    rows = rows.assign(
        year=rows.year.fillna("Not given"), of_sample=rows.hydrated_oocytes / rows.sample_weight_g * rows.gonad_weight_g
    )
    rows = rows.assign(batch=rows.batch_fecundity.fillna(rows.of_sample), key=rows.year + "\n" + rows.fish)
    if len(blank := rows.index[rows.batch.isna()]):
        raise EstimateError(
            f"Row {blank[0]} needs batch_fecundity, or else gonad_weight_g, sample_weight_g and hydrated_oocytes."
        )
    by_fish = rows.groupby("key", sort=False)
    if len(unsure := rows.fish[by_fish.ovary_free_g.transform("nunique") > 1]):
        raise EstimateError(f"Fish {unsure.iloc[0]} has more than one weight. Give each female a name of her own.")
    females = by_fish.agg(
        fish=("fish", "first"),
        year=("year", "first"),
        ovary_free_g=("ovary_free_g", "first"),
        batch=("batch", "mean"),
        samples=("batch", "size"),
    )
    if len(females) < MIN_FEMALES or females.ovary_free_g.nunique() < 3:
        raise EstimateError(
            f"It needs the batches of {MIN_FEMALES} hydrated females of different weights, and has {len(females)}."
        )
    if females.batch.nunique() < 2 or abs(females.batch.corr(females.ovary_free_g)) > 1 - 1e-7:
        raise EstimateError("The batches lie exactly on a line, as if computed. It needs counted ones, which scatter.")
    return rows[rows.batch_fecundity.isna()], females


def _fecundity(inputs: Inputs) -> Outcome:
    samples, females = _samples(inputs)
    weight_g, batch, values = females.ovary_free_g.to_numpy(), females.batch.to_numpy(), inputs.values
    within, at_g = (
        batches.within_ovary_variance(samples.key, samples.batch),
        np.linspace(weight_g.min(), weight_g.max(), 40),
    )
    layers: list[Line | Points] = [
        Points("Females", weight_g.tolist(), batch.tolist(), GREY, 4, hover=[f"Fish {name}" for name in females.fish])
    ]
    curves: list[dict[str, Any]] = []
    for (form, formula), colour in zip(batches.CURVES.items(), (BLUE, INK, ORANGE, GREY), strict=True):
        try:
            fit, fitted = batches.fit_curve(form, weight_g, batch, at_g)
        except FitError as error:
            inputs.warning_log.warn_text("fit_failed", f"The {form} curve failed: {error}.")
            continue
        layers.append(Line(form.capitalize(), at_g.tolist(), fitted.tolist(), colour, form != "linear"))
        about = fit.residual_variance - (within or 0) * float((1 / females.samples).mean())
        theta = within / about if within is not None and about > 0 else None
        curves.append(
            {
                "curve": formula,
                "a": float(fit.coefficients[0]),
                "b": float(fit.coefficients[1]),
                "mse": fit.residual_variance,
                "theta": theta,
            }
        )
    if not curves or curves[0]["curve"] != batches.CURVES["linear"]:
        raise EstimateError("No line fits these females. It needs a wider range of weights.")
    line, best = curves[0], min(curves, key=lambda curve: curve["mse"])
    cells = [
        [
            c["curve"],
            rounded(c["a"], 4),
            rounded(c["b"], 4),
            rounded(c["mse"] ** 0.5),
            f"{c['mse'] / (line['mse'] or 1):.2f}",
            rounded(c["theta"], 2),
        ]
        for c in curves
    ]
    needed, sizes = _females_needed(line["mse"] ** 0.5, weight_g, batch, values["target_cv"])
    verdict = (
        "The straight line does as well as any"
        if best["mse"] > 0.9 * line["mse"]
        else f"The curve {best['curve']} fits clearly better than the line"
    )
    figures, points = (
        [("Females needed", f"{needed:,}")],
        [("Curves", f"{verdict}, on {counted(len(females), 'female')}.")],
    )
    blocks: list[Block] = [
        (
            "figure",
            Figure(
                "curves",
                "The four curves",
                "Fitted by least squares.",
                Axis("Ovary-free weight, w (g)"),
                Axis("Batch fecundity (eggs)"),
                layers,
            ),
        ),
        numbers_table(
            "Comparison of the curves",
            ["Curve", "a", "b", "Scatter (eggs)", "MSE over the line's", "θ"],
            cells,
            "θ is the variance within ovaries over that of true batches about the curve.",
        ),
        sizes,
    ]
    if (theta := line["theta"]) is not None and within is not None:
        figures.append(
            (
                "Tissue samples per ovary",
                str(batches.best_samples(theta, values["funds"], values["fish_cost"]) or "Funds too small"),
            )
        )
        points.append(
            (
                "Within ovaries",
                f"Tissue samples scatter by {rounded(within**0.5)} eggs, "
                f"or {percent(within**0.5 / batch.mean())} of a batch.",
            )
        )
        blocks.append(_inflation_table(theta))
    else:
        points.append(
            (
                "Within ovaries",
                "It needs two or more tissue samples from some ovaries."
                if within is None
                else (
                    "Tissue samples explain all the scatter about the line. Count more of each ovary, in more females."
                ),
            )
        )
    years, sentence = _years(females)
    return Outcome(figures, points + sentence, blocks + years, {"curves": curves, "females": rows_of(females)})


def _females_needed(sd: float, weight_g: np.ndarray, batch: np.ndarray, target_cv: float) -> tuple[int, Block]:
    mean = float(batch.mean())
    rows = [
        [str(n), *(f"{batches.cv_of_mean_batch(n, sd, mean, off):.1%}" for off in (0, 0.5))]
        for n in (10, 20, 30, 50, 75, 100, 150)
    ]
    note = f"The target is {target_cv:.1%}. It counts only the line's error, and takes the females as independent."
    headings = ["Females", "CV at their mean weight", f"CV {rounded(weight_g.std(ddof=1) / 2, 2)} g from it"]
    return batches.females_for(target_cv, sd, mean, 0.5), numbers_table("Number of females", headings, rows, note)


def _inflation_table(theta: float) -> Block:
    rows = [[str(samples), f"{batches.inflation(theta, samples):.2f}"] for samples in range(1, 7)]
    note = f"K is the variance about the line, over that if whole ovaries were counted. θ is {rounded(theta, 2)}."
    return numbers_table("What more tissue samples buy", ["Samples per ovary", "K"], rows, note)


def _years(females: pd.DataFrame) -> tuple[list[Block], Pairs]:
    females = females[females.groupby("year").ovary_free_g.transform("nunique") >= 3].sort_values("year", kind="stable")
    if females.year.nunique() < 2:
        return [], [("Years", "Comparing years needs two, each with 3 females of different weights.")]
    weight_g, batch, groups = females.ovary_free_g.to_numpy(), females.batch.to_numpy(), indicators(females.year)
    terms = sequential_anova(
        batch, {"Weight": weight_g, "Level by year": groups, "Slope by year": groups * weight_g[:, None]}
    )
    rows = []
    for (year, own), mean in zip(
        females.groupby("year"), batches.adjusted_means(females.year, weight_g, batch), strict=True
    ):
        line = fit_linear(np.column_stack([np.ones(len(own)), own.ovary_free_g]), own.batch.to_numpy())
        rows.append([year, f"{len(own):,}", *map(rounded, line.coefficients), with_se(skewed_quantity(mean))])
    differ = [
        name for name, term in zip(("level", "slope"), terms[1:3], strict=True) if term.p is not None and term.p < 0.05
    ]
    sentence = (
        f"They differ in {' and '.join(differ)}, so each survey needs its own line."
        if differ
        else "No difference between them is shown."
    )
    headings = ["Year", "Females", "a (eggs)", "b (eggs/g)", f"Eggs at {rounded(weight_g.mean())} g (SE)"]
    note = "A year with under 3 weights is not compared. Females count as independent, which flatters the tests."
    return [numbers_table("Lines by year", headings, rows), anova_table("Analysis of covariance", terms, note)], [
        ("Years", sentence)
    ]


def _tissue_samples(inputs: Inputs) -> Outcome:
    theta, funds, fish_cost = (inputs.values[name] for name in ("theta", "funds", "fish_cost"))
    if (samples := batches.best_samples(theta, funds, fish_cost)) is None:
        raise EstimateError(f"The funds should pay for 3 fish with 2 samples each, which is {3 * (fish_cost + 2):g}.")
    grid = [
        {
            "theta": ratio,
            "funds": total,
            **{f"fish_cost_{cost}": batches.best_samples(ratio, total, cost) for cost in (0, 4, 8)},
        }
        for ratio in (0.5, 1, 2, 3, 4, 5)
        for total in (50, 200, 10_000)
    ]
    headings = ["θ", "Funds", "Fish cost 0", "Fish cost 4", "Fish cost 8"]
    table = numbers_table(
        "Best samples per ovary",
        headings,
        [[f"{value:,g}" for value in row.values()] for row in grid],
        "Their Table 2, worked out from their Eq. 8.",
    )
    return Outcome(
        [("Tissue samples per ovary", str(samples)), ("Females", f"{funds // (fish_cost + samples):,.0f}")],
        [
            (
                "What it means",
                "This split of the funds measures the scatter of true batches about the line most precisely.",
            )
        ],
        [_inflation_table(theta), table],
        {"best_samples": grid},
    )


def _example() -> str:
    random = np.random.default_rng(1)
    weight_g, year = random.uniform(8, 26, 60).round(1), np.repeat([2019, 2020], 30)
    batch = (np.where(year == 2019, 600, 480) * weight_g - 1000 + random.normal(0, 900, 60)).repeat(3)
    gonad_g, sample_g = (0.15 * weight_g).round(2).repeat(3), random.uniform(0.03, 0.05, 180).round(4)
    columns = {
        "year": year.repeat(3),
        "fish": np.arange(1, 61).repeat(3),
        "ovary_free_g": weight_g.repeat(3),
        "gonad_weight_g": gonad_g,
    }
    return as_text(
        pd.DataFrame(
            columns | {"sample_weight_g": sample_g, "hydrated_oocytes": random.poisson(batch * sample_g / gonad_g)}
        )
    )


SAMPLE_WEIGHT = positive("sample_weight_g", "Sample weight", "g", 1e4)
OVARY_WEIGHT = positive("gonad_weight_g", "Gonad weight", "g", 1e6, True, "ovary_weight_g")
FECUNDITY = Tool(
    "Fecundity curves and sample sizes",
    "Compares the four curves and the years, and gives the variance within ovaries and the females and tissue "
    "samples needed.",
    _fecundity,
    {
        "target_cv": number("Target CV of mean fecundity", 0.05, 0.005, 0.5, "Hunter, Lo and Leong advise 0.05."),
        **_COSTS,
    },
    table_of(
        FISH,
        Column("year", "Year", "text"),
        positive("ovary_free_g", "Ovary-free weight", "g", 1e6),
        Column("batch_fecundity", "Batch fecundity", unit="eggs"),
        *(replace(column, required=False) for column in (OVARY_WEIGHT, SAMPLE_WEIGHT)),
        Column("hydrated_oocytes", "Hydrated oocytes"),
    ),
    "A row for each tissue sample; or for each female, with her batch.",
    100,
    example=_example,
)
TISSUE_SAMPLES = Tool(
    "Tissue samples per ovary",
    "The best number for a known θ and costs, before any are counted.",
    _tissue_samples,
    {
        "theta": number(
            "θ", 0.5, 0.001, 100, "Variance within ovaries over that about the line. Anchovy's was 0.5 to 0.6."
        ),
        **_COSTS,
    },
    needs_data=False,
)
