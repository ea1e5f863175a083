"""The effect of position in the ovary, and batches from the sizes of oocytes."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import EstimateError, counted
from estimation.methods.statistics.estimates import Estimate, skewed_quantity
from estimation.reports.figures.parts import with_intervals
from estimation.reports.figures.shapes import BLUE, GREY, INK, Axis, Figure, Line, Points
from estimation.reports.legacy import Block, numbers_table
from estimation.reports.numbers import rounded
from estimation.studies.tool import FISH, Inputs, Outcome, Tool, as_text, number, positive, table_of
from estimation.workbench.anova import indicators, sequential_anova
from estimation.workbench.batches import advanced_mode
from estimation.workbench.tools.fecundity import OVARY_WEIGHT, SAMPLE_WEIGHT, anova_table
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of

FIGURES_SHOWN, MAX_CLASSES, MAX_FISH = 6, 400, 2000


def _position(inputs: Inputs) -> Outcome:
    rows = inputs.rows
    assert rows is not None
    side = rows.side.fillna("")
    place, logs = (side + " " + rows.position).str.strip(), np.log(rows.hydrated_oocytes / rows.sample_weight_g)
    if (
        not 2 <= place.nunique() <= 30
        or (place.groupby(rows.fish).nunique() > 1).sum() < 3
        or rows.fish.nunique() > MAX_FISH
    ):
        raise EstimateError(f"It needs 3 to {MAX_FISH:,} fish, each sampled in 2 or more of the same few positions.")
    effects = {"Side": indicators(side), "Position": indicators(rows.position), "Side × position": indicators(place)}
    plain, paired = (
        sequential_anova(logs.to_numpy(), first | effects) for first in ({}, {"Fish": indicators(rows.fish)})
    )
    plain, paired = ([term for term in terms if term.degrees_of_freedom] for terms in (plain, paired))
    if all(term.p is None for term in paired[1:]):
        raise EstimateError("The samples of each fish do not vary, or are too few to test. Add more fish.")
    found = [term.name.lower() for term in paired[1:] if term.p is not None and term.p < 0.05]
    relative = (
        np.exp(logs - logs.groupby(rows.fish).transform("mean")).groupby(place).agg(["mean", "sem", "size"]).fillna(0)
    )
    means = [
        (n, skewed_quantity(Estimate(row[0], row[1] ** 2, max(row[2] - 1, 1))))
        for n, row in enumerate(relative.to_numpy().tolist())
    ]
    axis = Axis("Side and position", (-0.5, len(means) - 0.5), dict(enumerate(relative.index)))
    layers = [Line("Even", axis.range or (), [1, 1], GREY, True, False), *with_intervals("Mean", means, BLUE)]
    advice = (
        "Sample the same positions in every ovary, spread over it."
        if found
        else "Tissue can be taken from anywhere in the ovary."
    )
    return Outcome(
        [("Effect of position", "Shown" if found else "None shown")],
        [
            (
                "What it means",
                f"Oocytes per gram differ by {' and by '.join(found)}. " * bool(found)
                + f"{advice} This rests on {counted(rows.fish.nunique(), 'fish')}.",
            )
        ],
        [
            (
                "figure",
                Figure(
                    "positions",
                    "Oocytes per gram by position",
                    "Bars are 95% intervals.",
                    axis,
                    Axis("Over the ovary's mean"),
                    layers,
                ),
            ),
            anova_table(
                "Within fish", paired, "Of ln(oocytes per gram). The verdict is from this test, which is the keener."
            ),
            anova_table("As in Hunter, Lo and Leong", plain, "The differences between fish count as error here."),
        ],
        {
            "within_fish": list(map(asdict, paired)),
            "two_way": list(map(asdict, plain)),
            "positions": rows_of(relative.rename_axis("position").reset_index()),
        },
    )


def _classes(rows: pd.DataFrame) -> pd.Series:
    """Evenly spaced. A class between those listed held no oocytes."""
    counts = rows.groupby("diameter_mm").oocytes.sum()
    width_mm = float(np.diff(counts.index).min()) if len(counts) > 1 else 1
    steps = (counts.index - counts.index[0]) / width_mm
    if np.abs(steps - np.round(steps)).max() > 0.05 or steps.max() > MAX_CLASSES:
        raise EstimateError("its diameters should be the middles of equal classes, such as every 0.05 mm")
    every = np.bincount(np.round(steps).astype(int), counts)
    return pd.Series(every, counts.index[0] + width_mm * np.arange(len(every)))


def _sizes(inputs: Inputs) -> Outcome:
    assert inputs.rows is not None
    found, blocks, faults = [], list[Block](), []
    for done, (fish, rows) in enumerate(by_fish := inputs.rows.groupby("fish", sort=False)):
        inputs.on_progress(done / len(by_fish), f"Fish {fish}")
        try:
            if rows.sample_weight_g.nunique() > 1 or rows.gonad_weight_g.nunique() > 1:
                raise EstimateError("its rows differ in their weights; pool its tissue samples, and add their weights")
            counts = _classes(rows)
            modes = advanced_mode(counts.index.to_numpy(), counts.to_numpy())
        except EstimateError as error:
            faults.append(f"Fish {fish} gives no batch: {error}.")
            continue
        batch = float(modes.advanced_oocytes * rows.gonad_weight_g.iloc[0] / rows.sample_weight_g.iloc[0])
        found.append(
            {
                "fish": fish,
                "oocytes": float(counts.sum()),
                "advanced": modes.advanced_oocytes,
                "advanced_mm": modes.advanced_mm,
                "batch_fecundity": batch,
            }
        )
        x = counts.index.tolist()
        layers: list[Line | Points] = [
            Line("Smaller", x, modes.expected[0].tolist(), GREY),
            Line("Advanced", x, modes.expected[1].tolist(), BLUE),
            Points("Counted", x, counts.tolist(), INK, 4),
        ]
        figure = Figure(
            f"sizes-{done}",
            f"Oocytes of fish {fish}",
            f"Her batch is {rounded(batch)} eggs.",
            Axis("Diameter (mm)"),
            Axis("Oocytes"),
            layers,
        )
        blocks += [("figure", figure)] * (len(found) <= FIGURES_SHOWN)
    if not found:
        raise EstimateError(" ".join(faults[:3]))
    least_mm = inputs.values["least_mm"]
    unripe = (row["fish"] for row in found if row["advanced_mm"] < least_mm)
    inputs.warning_log.warn_about_text(
        "unripe",
        "fish",
        unripe,
        f"The advanced mode of {{}} is under {least_mm:g} mm, which tends to overstate the batch.",
    )
    cells = [[row["fish"], *map(rounded, list(row.values())[1:])] for row in found]
    table = numbers_table(
        "Batches",
        ["Fish", "Oocytes measured", "In the advanced mode", "Its mean (mm)", "Batch (eggs)"],
        cells,
        f"The first {FIGURES_SHOWN} fish are drawn.",
    )
    return Outcome(
        [
            ("Mean batch", f"{rounded(float(np.mean([row['batch_fecundity'] for row in found])))} eggs"),
            ("Females", f"{len(found):,} of {len(by_fish):,}"),
        ],
        [
            (
                "What it means",
                "The advanced mode is the next batch. Enter each as the female's batch fecundity, "
                "on her ovary's page or by import.",
            )
        ],
        [table, *blocks],
        {"batches": found},
        warnings=faults,
    )


def _position_example() -> str:
    random, places = (
        np.random.default_rng(1),
        pd.MultiIndex.from_product([range(1, 13), ("left", "right"), ("front", "middle", "back")]),
    )
    weight_g = random.uniform(0.02, 0.04, 72).round(4)
    oocytes = random.poisson(weight_g * random.normal(5200, 700, 12).repeat(6))
    return as_text(
        places.to_frame(False, ["fish", "side", "position"]).assign(sample_weight_g=weight_g, hydrated_oocytes=oocytes)
    )


def _sizes_example() -> str:
    """Each sample holds 120 advanced oocytes, so each batch is 12,000."""
    random, rows = np.random.default_rng(1), []
    for fish, mode_mm in enumerate((0.62, 0.68, 0.72, 0.66), 1):
        sizes_mm = np.round(np.append(random.normal(0.25, 0.1, 900), random.normal(mode_mm, 0.06, 120)) * 20) / 20
        rows += [
            (fish, 0.8, 0.008, *pair)
            for pair in zip(*np.unique(sizes_mm[sizes_mm >= 0.3], return_counts=True), strict=True)
        ]
    return as_text(pd.DataFrame(rows, columns=["fish", "gonad_weight_g", "sample_weight_g", "diameter_mm", "oocytes"]))


POSITION = Tool(
    "Position in the ovary",
    "Tests whether it matters where the tissue samples are cut.",
    _position,
    table=table_of(
        FISH,
        Column("side", "Side", "text"),
        Column("position", "Position", "text", required=True),
        SAMPLE_WEIGHT,
        positive("hydrated_oocytes", "Hydrated oocytes", "", 1e9),
    ),
    table_help="A row for each tissue sample. Hunter, Lo and Leong took three from each side of 12 ovaries.",
    example=_position_example,
)
SIZES = Tool(
    "Batch from oocyte sizes",
    "Finds the most advanced mode of oocytes, where hydrated females are too few.",
    _sizes,
    {"least_mm": number("Least size of a ripe mode (mm)", 0.5, 0, 20, "0.5 is for anchovy.")},
    table_of(
        FISH,
        OVARY_WEIGHT,
        SAMPLE_WEIGHT,
        positive("diameter_mm", "Diameter", "mm", 50),
        Column("oocytes", "Oocytes", required=True, aliases=("count",)),
    ),
    "A row for each fish and size class, starting well below the advanced oocytes.",
    example=_sizes_example,
)
