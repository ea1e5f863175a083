"""The tool that fits P₀ and Z to densities at age."""

import numpy as np
import pandas as pd

from epmsite.text import Text, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.daily.parameters import P0, Z
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable
from estimation.reports.figures.shapes import BLUE, GREY, Axis, Figure, Line, Points
from estimation.reports.quantities import ESTIMATE_HEADINGS
from estimation.studies.input_tables import example_text
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import Inputs, Tool
from estimation.summaries.mortality import (
    DENSITY_ROWS,
    FittedMortality,
    FittedRegion,
    MortalityFitSettings,
    mortality_from,
)
from estimation.summaries.reading import summary_rows
from estimation.summaries.result import MortalityResult
from estimation.summaries.tools.parts import OF_REGION, WITH_UNIT, checks_among, region_label, value_cells, value_row

CURVE = _("The eggs of one day have the density P₀·exp(−Z·t) at the age t, so P₀ is the curve's value at spawning.")
_FIT_SENTENCES = {
    "count": _("The curve was fitted by the count model, with errors from a jackknife."),
    "nonlinear": _("The curve was fitted by nonlinear least squares (Picquelle and Stauffer 1985)."),
    "log_linear": _("A line was fitted to the logarithms, and P₀ was scaled for the densities that are 0."),
}
Z_WAS_STATED = _("Z was stated, so only P₀ was fitted. Its error is from a jackknife, and includes that of Z.")
NEXT_STEP = _("For a biomass, enter P₀ in “Biomass from means”, with the area that these densities are the mean of.")

_CURVE_POINTS = 50
_MAX_REGIONS_IN_SUMMARY = 3
_MAX_FIGURES = 12


def mortality_outcome(fitted: FittedMortality) -> Outcome:
    """Return a fit in words, a table and a figure for each region."""
    result = fitted.result
    z_source = None if result.settings["z_per_day"] is None else Z_WAS_STATED
    is_divided = len(result.regions) > 1
    figures = [_figure(region, number, is_divided) for number, region in enumerate(fitted.regions[:_MAX_FIGURES])]
    return Outcome(
        figures=_key_figures(result),
        points=[
            Paragraph(WHAT_IT_MEANS, sentences(CURVE, _FIT_SENTENCES[result.fit], z_source)),
            Paragraph(_("Next"), NEXT_STEP),
        ],
        blocks=[_table(result), *figures],
        data={
            "estimates": [
                value_row(region.name, parameter.value, getattr(region, parameter.value))
                for region in result.regions
                for parameter in (P0, Z)
            ]
        },
        checks=checks_among(result.warnings),
    )


def _key_figures(result: MortalityResult) -> list[KeyFigure]:
    is_divided = len(result.regions) > 1
    figures = []
    for parameter in (P0, Z):
        values = {region.name: getattr(region, parameter.value) for region in result.regions[:_MAX_REGIONS_IN_SUMMARY]}
        is_one_value = not is_divided or (parameter == Z and result.settings["regional_z"] == "shared")
        for name, value in list(values.items())[: 1 if is_one_value else None]:
            label = parameter.symbol if is_one_value else OF_REGION(text=parameter.symbol, region=name)
            figures.append(KeyFigure(label, WITH_UNIT(number=value_cells(value)[0], unit=parameter.unit)))
    return figures


def _table(result: MortalityResult) -> TextTable:
    rows: list[list[Text]] = []
    for region in result.regions:
        rows.append([region_label(region.name), P0.symbol, P0.unit, *value_cells(region.p0_per_m2)])
        rows.append(["", Z.symbol, Z.unit, *value_cells(region.z_per_day)])
    headings = [_("Region"), _("Quantity"), _("Unit"), *ESTIMATE_HEADINGS]
    return TextTable(_("Egg production and mortality"), headings, rows, "lllrrrr")


def _figure(region: FittedRegion, number: int, is_divided: bool) -> Figure:
    rows = region.rows
    age_days = np.linspace(0, rows.age_days.max(), _CURVE_POINTS)
    eggs_per_m2, _se = region.curve.at(age_days, region.group)
    title = _("Egg mortality curve")
    return Figure(
        key=f"mortality-{number}",
        title=OF_REGION(text=title, region=region.name) if is_divided else title,
        caption=_("Each point is a row of the table. The curve starts at P₀."),
        x=Axis(_("Age (days)")),
        y=Axis(_("Eggs/m²"), (0, 1.05 * float(max(rows.eggs_per_m2.max(), eggs_per_m2.max())))),
        layers=[
            Points(_("Observed"), rows.age_days.tolist(), rows.eggs_per_m2.tolist(), GREY),
            Line(_("Fitted"), age_days.tolist(), eggs_per_m2.tolist(), BLUE),
        ],
    )


def _calculate(inputs: Inputs[MortalityFitSettings]) -> Outcome:
    return mortality_outcome(mortality_from(inputs.required_rows, inputs.settings, inputs.warning_log))


def _example() -> str:
    """The anchovy of 1980, per 0.05 m², in half days from the age of 10 h."""
    rows = {"age_days": 0.4167 + np.arange(5) / 2, "density": [9.34, 9.22, 6.34, 4.71, 5.14]}
    return example_text(pd.DataFrame(rows).round(4), is_simulated=False)


FROM_DENSITIES = Tool(
    title=_("P₀ and Z from densities"),
    about=_("Fits the egg mortality curve to a table of egg densities at age."),
    calculate=_calculate,
    settings_class=MortalityFitSettings,
    table=DENSITY_ROWS,
    read_rows=lambda text, settings, warning_log: summary_rows([text], DENSITY_ROWS, settings, warning_log),
    table_help=_(
        "Give the mean density at each age, or each tow's density of each day's eggs, with the zeros. "
        "A density is of the eggs that were spawned in one day."
    ),
    example=_example,
    example_source=_("Lo 1985, historical egg production, Table 1"),
    example_settings={"unit_area_m2": 0.05},
)
