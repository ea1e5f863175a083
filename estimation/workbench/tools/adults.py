"""The gain in weight on preservation, and size at maturity."""

import numpy as np
import pandas as pd

from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.results import Quantity
from estimation.methods.common.settings import Option
from estimation.methods.common.warnings import EstimateError, WarningLog, counted
from estimation.methods.statistics.estimates import Estimate, limits, quantity
from estimation.methods.statistics.sampling import weighted_mean
from estimation.reports.figures.parts import with_intervals
from estimation.reports.figures.shapes import BLUE, GREY, INK, Axis, Figure, Line, Points
from estimation.reports.legacy import Block, leading_figures, quantities_table
from estimation.studies.tool import FISH, SETTINGS, Inputs, Outcome, Tool, as_text, positive, table_of
from estimation.workbench.anova import sequential_anova
from estimation.workbench.maturity import MIN_TRAWLS, fit_ogive
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of

_SIZES = {"length_mm": ("Length", "mm"), "weight_g": ("Weight", "g")}


def mean_gain(fish: pd.Series, gain: pd.Series) -> Estimate | None:
    """Over all the weighings, with the fish as the units of its error."""
    by_fish = gain.groupby(fish).agg(["mean", "size"])
    mean = weighted_mean(by_fish["mean"].to_numpy(), by_fish["size"].to_numpy(float))
    return mean.estimate if mean else None


def _symmetric(estimate: Estimate | None) -> Quantity | None:
    return quantity(estimate, limits(estimate, True, -np.inf)) if estimate else None


def _preservation(inputs: Inputs) -> Outcome:
    assert inputs.rows is not None
    rows = inputs.rows.assign(gain=inputs.rows.preserved_weight_g / inputs.rows.live_weight_g)
    if len(odd := rows.index[~rows.gain.between(0.5, 2)]):
        raise EstimateError(
            f"The weight in row {odd[0]} is halved or doubled by preservation. Correct it, "
            "or give a reason under left_out."
        )
    if rows.fish.nunique() < 3 or not (gain := mean_gain(rows.fish, rows.gain)):
        raise EstimateError(
            f"It needs at least 3 fish weighed live and preserved, and has {rows.fish.nunique()}. Hunter used 55."
        )
    fish = rows.groupby("fish")[["live_weight_g", "gain"]].mean()
    p = sequential_anova(fish.gain.to_numpy(), {"Weight": fish.live_weight_g.to_numpy()})[0].p
    by_size = (
        "It changes with the fish's size, so one gain suits only fish like these."
        if p is not None and p < 0.05
        else "No change with the fish's size is shown."
    )
    x, ratio = fish.live_weight_g.tolist(), Axis("Preserved over live weight")
    layers: list[Line | Points] = [
        Points("Fish", x, fish.gain.tolist(), INK, 4, hover=list(fish.index)),
        Line("Mean", [min(x), max(x)], [gain.value] * 2, BLUE),
    ]
    blocks: list[Block] = [
        ("figure", Figure("size", "Gain by size", "Each fish's mean.", Axis("Live weight (g)"), ratio, layers))
    ]
    if (
        len(
            by_day := [
                (days, found)
                for days, own in rows.groupby("days")
                if (found := _symmetric(mean_gain(own.fish, own.gain)))
            ]
        )
        > 1
    ):
        caption = "Bars are 95% intervals. If it drifts, leave out the days at which survey fish are not weighed."
        blocks.append(
            (
                "figure",
                Figure(
                    "days",
                    "Gain by time in the preservative",
                    caption,
                    Axis("Days"),
                    ratio,
                    with_intervals("Mean", by_day, BLUE),
                ),
            )
        )
    return Outcome(
        [("Preservation gain", f"{gain.value:.3f}"), ("Standard error", f"{gain.se:.4f}")],
        [
            (
                "What it means",
                f"A preserved fish weighs {gain.value:.3f} times what it did alive, by {counted(len(fish), 'fish')}. "
                f"{by_size}",
            )
        ],
        blocks,
        {"gain": [{"gain": gain.value, "se": gain.se}], "weighings": rows_of(rows.drop(columns="left_out"))},
        {"preservation_gain": round(gain.value, 4)},
    )


def _maturity(inputs: Inputs) -> Outcome:
    size, rows = inputs.values["size"], inputs.rows
    if rows is None:
        parts = ((cruise.code, records_in_use(cruise, WarningLog()).fish) for cruise in inputs.cruises)
        rows = pd.concat(fish.assign(trawl=code + "/" + fish.trawl) for code, fish in parts)
        rows = rows[(rows.sex == "F") & rows.random_sample.fillna(True)].set_index(["trawl", "fish"], drop=False)
    blank, (name, unit) = rows[size].isna() | rows.mature.isna(), _SIZES[size]
    labels = ("/".join(key) if isinstance(key, tuple) else f"row {key}" for key in rows.index[blank])
    inputs.warning_log.leave_out("fish", labels, "", f"Its {name.lower()} or its maturity is blank.")
    if (rows := rows[~blank]).empty:
        raise EstimateError(f"No female has both a {name.lower()} and a maturity. Enter them, or change the measure.")
    trawl, is_mature = pd.factorize(rows.trawl.fillna(""))[0], rows.mature.to_numpy(float)
    ogive, at = fit_ogive(rows[size].to_numpy(), is_mature, trawl), np.linspace(rows[size].min(), rows[size].max(), 80)
    found = [
        (f"{name} at {share:.0%} mature", unit, _symmetric(ogive.size_at(share)), None) for share in (0.5, 0.05, 0.95)
    ]
    if not at[0] <= ogive.size_at(0.5).value <= at[-1]:
        inputs.warning_log.warn_text(
            "beyond", "Half mature at a size beyond those sampled, so it is an extrapolation. Sample fish of that size."
        )
    classes = pd.DataFrame({"size": rows[size].to_numpy(), "mature": is_mature}).groupby(
        pd.cut(rows[size].to_numpy(), 15), observed=True
    )
    seen, hover = classes.mean(), [counted(int(n), "fish") for n in classes.size()]
    layers: list[Line | Points] = [
        Points("Size classes", seen["size"].tolist(), seen.mature.tolist(), GREY, 6, hover=hover),
        Line("Logistic curve", at.tolist(), ogive.at(at).tolist(), BLUE),
    ]
    errors = (
        "Trawls are the units of the errors."
        if trawl.max() + 1 >= MIN_TRAWLS
        else f"With under {MIN_TRAWLS} trawls the fish count as independent, which flatters the errors."
    )
    females = "Randomly sampled females only. " * (inputs.rows is None)
    return Outcome(
        leading_figures(found[0][0], unit, found[0][2]),
        [("Basis", f"{females}{counted(len(rows), 'fish')}, of which {is_mature.sum():,.0f} mature. {errors}")],
        [
            (
                "figure",
                Figure(
                    "ogive",
                    "Maturity by size",
                    "The curve is fitted to single fish.",
                    Axis(f"{name} ({unit})"),
                    Axis("Share mature", (-0.03, 1.03)),
                    layers,
                ),
            ),
            ("table", quantities_table("Sizes", found)),
        ],
        {"sizes": [{"quantity": label, "unit": unit, **dict(value or {})} for label, _, value, _ in found]},
    )


def _preservation_example() -> str:
    random = np.random.default_rng(1)
    live_g = random.uniform(5, 27, 30).round(1).repeat(3)
    preserved_g = (live_g * (random.normal(1.04, 0.015, 30).repeat(3) + random.normal(0, 0.005, 90))).round(2)
    return as_text(
        pd.DataFrame(
            {
                "fish": np.arange(1, 31).repeat(3),
                "live_weight_g": live_g,
                "days": [1, 21, 84] * 30,
                "preserved_weight_g": preserved_g,
            }
        )
    )


def _maturity_example() -> str:
    """Half are mature at 96 mm."""
    random = np.random.default_rng(1)
    length_mm = random.uniform(70, 135, 240).round()
    return as_text(
        pd.DataFrame(
            {
                "trawl": np.arange(240) % 12 + 1,
                "length_mm": length_mm,
                "mature": length_mm > random.logistic(96, 4, 240),
            }
        )
    )


PRESERVATION = Tool(
    "Preservation gain",
    "Calibrates preserved weights against live ones.",
    _preservation,
    table=table_of(
        FISH,
        positive("live_weight_g", "Live weight", "g", 1e6),
        positive("preserved_weight_g", "Preserved weight", "g", 1e6),
        Column("days", "Days", high=1e4),
    ),
    table_help="A row for each weighing of a preserved fish, with its days in the preservative if known.",
    example=_preservation_example,
)
MATURITY = Tool(
    "Size at maturity",
    "Fits the share of females that is mature against length or weight.",
    _maturity,
    {
        "size": (
            "length_mm",
            Option(SETTINGS, "Size", "", {key: f"{name} ({unit})" for key, (name, unit) in _SIZES.items()}),
        )
    },
    table_of(
        Column("mature", "Mature", "yes_no", required=True),
        positive("length_mm", "Length", "mm", 5000, False),
        positive("weight_g", "Weight", "g", 1e6, False),
        Column("trawl", "Trawl", "text"),
    ),
    "A row for each female.",
    100,
    example=_maturity_example,
)
