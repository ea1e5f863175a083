"""The tables and the figures of a biomass from weight classes."""

import numpy as np
import pandas as pd

from epmsite.text import Text
from epmsite.text import gettext_lazy as _
from estimation.methods.common.results import Quantity
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.parts import upright_bars
from estimation.reports.figures.shapes import BLUE, Axis, Figure, Points
from estimation.reports.numbers import percent, rounded
from estimation.studies.input_tables import example_text
from estimation.summaries.result import BiomassRegion, BiomassResult
from estimation.summaries.tools.parts import OF_REGION, value_cells

CLASSES_ASSUMED = _(
    "W and F are the means over the weight classes, and one curve is taken to give every class its fecundity. "
    "The females are taken as a random sample. If a haul's fish are alike, the errors are too small."
)
_TITLE = _("Females by weight class")
_FIGURE_TITLE = _("Mature females at weight")
_WEIGHT = _("Mid-weight (g)")
_FEMALES = _("Mature females")


def class_blocks(result: BiomassResult) -> list[TextTable | Figure]:
    """Return a table and a figure for each region that has weight classes."""
    blocks: list[TextTable | Figure] = []
    for number, region in enumerate(result.regions):
        if region.weight_classes:
            titles: list[Text] = [_TITLE, _FIGURE_TITLE]
            if len(result.regions) > 1:
                titles = [OF_REGION(text=title, region=region.name) for title in titles]
            blocks += [_table(region, titles[0]), _figure(region, titles[1], number)]
    return blocks


def class_rows(result: BiomassResult) -> list[DataRow]:
    """Return the weight classes as rows of the workbook."""
    return [
        {
            "region": region.name,
            "class_weight_g": each.weight_g,
            "share": each.share,
            "batch_fecundity": each.batch_fecundity,
            "females": each.females.estimate,
            "females_se": each.females.se,
            "biomass_t": each.biomass_t.estimate,
            "biomass_se_t": each.biomass_t.se,
        }
        for region in result.regions
        for each in region.weight_classes
    ]


def _table(region: BiomassRegion, title: Text) -> TextTable:
    rows: list[list[Text]] = []
    for each in region.weight_classes:
        females, _se, females_cv, _interval = value_cells(each.females)
        tonnes, _se, tonnes_cv, _interval = value_cells(each.biomass_t)
        stated: list[Text] = [f"{each.weight_g:,g}", percent(each.share), rounded(each.batch_fecundity)]
        rows.append([*stated, females, females_cv, tonnes, tonnes_cv])
    headings = [_WEIGHT, _("Share"), _("Batch fecundity"), _FEMALES, _("CV"), _("Biomass (t)"), _("CV")]
    return numbers_table(title, headings, rows)


def _figure(region: BiomassRegion, title: Text, number: int) -> Figure:
    weights_g = [each.weight_g for each in region.weight_classes]
    values = [each.females for each in region.weight_classes]
    spans = [(value.low, value.high) if isinstance(value, Quantity) else (value.estimate,) * 2 for value in values]
    females = [value.estimate for value in values]
    return Figure(
        key=f"weight-classes-{number}",
        title=title,
        caption=_("Each bar is a 95% interval."),
        x=Axis(_WEIGHT, (0, weights_g[0] + weights_g[-1])),
        y=Axis(_FEMALES, (0, 1.05 * max(high for _low, high in spans))),
        layers=[
            upright_bars(_FEMALES, weights_g, spans, BLUE),
            Points(_FEMALES, weights_g, females, BLUE, size=7, hover=[rounded(value) for value in females]),
        ],
    )


def classes_example() -> str:
    """Made-up classes of a large fish that spawns 65 eggs for each gram."""
    weight_g = np.arange(250, 4000, 500)
    classes = {
        "class_weight_g": weight_g,
        "mature_females": [9, 31, 44, 38, 27, 15, 8, 3],
        "batch_fecundity": 65 * weight_g,
        "batch_fecundity_cv": 0.05,
    }
    return example_text(pd.DataFrame(classes), is_simulated=True)
