"""The tool that estimates batch fecundity from the sizes of a female's oocytes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import BLUE, GREY, INK, Axis, Figure, Line, Points
from estimation.reports.numbers import rounded
from estimation.studies.input_tables import FISH, example_text, input_table, positive_column
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import SETTINGS, Inputs, Tool
from estimation.workbench.oocyte_modes import Modes, fit_modes, oocytes_by_class
from estimation.workbench.tools.parts import FISH_TITLE, GONAD_WEIGHT, SAMPLE_WEIGHT
from surveys.domain.columns import Column

MAX_FISH_DRAWN = 6
# If no fish gives a batch, the error gives the cause for this many of them.
MAX_CAUSES_SHOWN = 3

WEIGHTS_DIFFER = message_type(
    "oocytes.weights_differ", "Its rows have different weights. Pool its tissue samples, and add up their weights."
)
NO_BATCH = message_type("oocytes.no_batch", "Fish {fish} gives no batch. {cause}")
UNRIPE = plural_message_type(
    "oocytes.unripe",
    "The advanced mode of {count:,} fish ({names}) is under {min_mm:g} mm, which tends to overestimate the batch.",
    "The advanced modes of {count:,} fish ({names}) are under {min_mm:g} mm, which tends to overestimate the batch.",
)
EGGS = message_type("oocytes.eggs", "{eggs} eggs")
FEMALES_USED = message_type("oocytes.females_used", "{used:,} of {total:,}")
FIGURE_TITLE = message_type("oocytes.figure", "Oocytes of fish {fish}")
FIGURE_CAPTION = message_type("oocytes.caption", "Her batch is {eggs} eggs.")
TABLE_NOTE = message_type("oocytes.table_note", "The figures show at most the first {fish} fish.")
MEANING = _(
    "The advanced mode is the next batch. Enter each batch as that female's batch fecundity, on the page of her ovary "
    "or by importing a file."
)


@dataclass(frozen=True)
class OocyteSettings(MethodSettings):
    """The size from which a mode is trusted."""

    least_mm: float = setting(
        0.5, Option(SETTINGS, _("Minimum size of a ripe mode (mm)"), _("For anchovy, use 0.5."), high=20)
    )


class _Female(NamedTuple):
    """A female whose oocytes give a batch."""

    name: str
    # Indexed by the diameter of each size class.
    oocytes: pd.Series
    modes: Modes
    batch_fecundity: float


def _estimate_batches(inputs: Inputs[OocyteSettings]) -> Outcome:
    rows_by_fish = inputs.required_rows.groupby("fish", sort=False)
    females = []
    failures = []
    for fish_done, (name, rows) in enumerate(rows_by_fish):
        inputs.on_progress(fish_done / len(rows_by_fish), str(FISH_TITLE(name=name)))
        try:
            females.append(_female(name, rows))
        except EstimateError as error:
            failures.append(NO_BATCH(fish=name, cause=error))
    if not females:
        raise EstimateError(sentences(*failures[:MAX_CAUSES_SHOWN]))
    for failure in failures:
        inputs.warning_log.warn(failure)
    min_mm = inputs.settings.least_mm
    unripe = [female.name for female in females if female.modes.advanced_mean_mm < min_mm]
    inputs.warning_log.warn_about(UNRIPE, unripe, min_mm=min_mm)

    mean_batch = float(np.mean([female.batch_fecundity for female in females]))
    figures = [_figure(f"sizes-{index}", female) for index, female in enumerate(females[:MAX_FISH_DRAWN])]
    return Outcome(
        figures=[
            KeyFigure(_("Mean batch"), EGGS(eggs=rounded(mean_batch))),
            KeyFigure(_("Females"), FEMALES_USED(used=len(females), total=len(rows_by_fish))),
        ],
        points=[Paragraph(WHAT_IT_MEANS, MEANING)],
        blocks=[_table(females), *figures],
        data={"batches": [_data_row(female) for female in females]},
    )


def _female(name: str, rows: pd.DataFrame) -> _Female:
    if rows.sample_weight_g.nunique() > 1 or rows.gonad_weight_g.nunique() > 1:
        raise EstimateError(WEIGHTS_DIFFER())
    oocytes = oocytes_by_class(rows)
    modes = fit_modes(oocytes.index.to_numpy(), oocytes.to_numpy())
    batch = modes.advanced_oocytes * rows.gonad_weight_g.iloc[0] / rows.sample_weight_g.iloc[0]
    return _Female(name, oocytes, modes, float(batch))


def _data_row(female: _Female) -> DataRow:
    return {
        "fish": female.name,
        "oocytes": float(female.oocytes.sum()),
        "advanced": female.modes.advanced_oocytes,
        "advanced_mm": female.modes.advanced_mean_mm,
        "batch_fecundity": female.batch_fecundity,
    }


def _table(females: Sequence[_Female]) -> TextTable:
    rows = []
    for female in females:
        name, *numbers = _data_row(female).values()
        rows.append([name, *map(rounded, numbers)])
    headings = [
        _("Fish"),
        _("Oocytes measured"),
        _("In the advanced mode"),
        _("Mean of that mode (mm)"),
        _("Batch (eggs)"),
    ]
    return numbers_table(_("Batches"), headings, rows, TABLE_NOTE(fish=MAX_FISH_DRAWN))


def _figure(key: str, female: _Female) -> Figure:
    diameters_mm = female.oocytes.index.tolist()
    return Figure(
        key=key,
        title=FIGURE_TITLE(fish=female.name),
        caption=FIGURE_CAPTION(eggs=rounded(female.batch_fecundity)),
        x=Axis(_("Diameter (mm)")),
        y=Axis(_("Oocytes")),
        layers=[
            Line(_("Smaller mode"), diameters_mm, female.modes.smaller.tolist(), GREY),
            Line(_("Advanced mode"), diameters_mm, female.modes.advanced.tolist(), BLUE),
            Points(_("Counted"), diameters_mm, female.oocytes.tolist(), INK, size=4),
        ],
    )


def _example() -> str:
    """Simulate four females. Each sample is 1% of the ovary and has 120 advanced oocytes, so each batch is 12,000."""
    random = np.random.default_rng(1)
    rows = []
    for fish, advanced_mean_mm in enumerate((0.62, 0.68, 0.72, 0.66), start=1):
        smaller_mm = random.normal(0.25, 0.1, 900)
        advanced_mm = random.normal(advanced_mean_mm, 0.06, 120)
        # The classes are 0.05 mm wide, and start at 0.3 mm.
        classes_mm = np.round(np.append(smaller_mm, advanced_mm) * 20) / 20
        diameters_mm, counts = np.unique(classes_mm[classes_mm >= 0.3], return_counts=True)
        rows += [
            (fish, 0.8, 0.008, diameter_mm, count) for diameter_mm, count in zip(diameters_mm, counts, strict=True)
        ]
    columns = ["fish", "gonad_weight_g", "sample_weight_g", "diameter_mm", "oocytes"]
    return example_text(pd.DataFrame(rows, columns=columns), is_simulated=True)


OOCYTE_SIZES = Tool(
    title=_("Batch from oocyte sizes"),
    about=_("Counts the most advanced mode of oocytes. Use it when there are too few hydrated females."),
    calculate=_estimate_batches,
    settings_class=OocyteSettings,
    table=input_table(
        FISH,
        GONAD_WEIGHT,
        SAMPLE_WEIGHT,
        positive_column("diameter_mm", _("Diameter"), "mm", 50),
        Column("oocytes", _("Oocytes"), required=True, aliases=("count",)),
    ),
    table_help=_("Give a row for each fish and size class. Start well below the size of the advanced oocytes."),
    example=_example,
)
