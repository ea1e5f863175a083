"""The tools that give a biomass from stated means, from the means of hauls, or from weight classes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epmsite.text import Text, message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.results import Quantity
from estimation.methods.daily.parameters import ADULT_PARAMETERS, BIOMASS, P0, D, F, P, Parameter, W
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.parts import upright_bars
from estimation.reports.figures.shapes import BLUE, Axis, Figure, Points
from estimation.reports.numbers import MISSING, percent, power_of_ten, rounded
from estimation.reports.quantities import ESTIMATE_HEADINGS
from estimation.studies.input_tables import example_text
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import SIMULATED_EXAMPLE, Inputs, Tool
from estimation.summaries.biomass import biomass_from
from estimation.summaries.columns import ANY_ROWS, CLASS_ROWS, HAUL_ROWS, PARAMETER_COLUMNS, REGION_ROWS
from estimation.summaries.reading import summary_rows
from estimation.summaries.result import BareValue, BiomassResult, BiomassTotal
from estimation.summaries.settings import BiomassSettings
from estimation.summaries.tools.parts import WITH_UNIT, checks_among, region_label, value_cells, value_row
from estimation.summaries.tools.weight_classes import CLASSES_ASSUMED, class_blocks, class_rows, classes_example

_NAMED = message_type("summaries.named", "{label}, {symbol}")
_SCALED_UNIT = message_type("summaries.scaled_unit", "{prefix}{unit}")
_FEMALES_IN = message_type("summaries.females_in", "Mature females ({power})")
LARGEST_SOURCE = message_type("summaries.largest_source", "{symbol} gives {share} of the variance, which is the most.")
FORMULA = _("Biomass is P₀·A·W/(R·F·S), where A is the spawning area. Its error is by the delta method (Parker 1985).")
STATED_MEANS = _("Stated means are taken as independent of each other, because their covariances are not given.")
HAUL_MEANS = _("The means of the hauls give their own errors and covariances (Picquelle and Stauffer 1985).")
NOT_CHECKED = _("EPM has not seen the tows or the fish, so it could not check them.")

_INPUTS = (P0, P, *ADULT_PARAMETERS, D)
_EXAMPLE_HAULS = 20


def biomass_outcome(result: BiomassResult) -> Outcome:
    """Return a result in words, tables and a figure."""
    estimate, _se, cv, interval = value_cells(result.total.biomass_t)
    figures = [KeyFigure(BIOMASS.label, WITH_UNIT(number=estimate, unit=BIOMASS.unit))]
    if isinstance(result.total.biomass_t, Quantity):
        figures += [KeyFigure(_("95% interval"), WITH_UNIT(number=interval, unit=BIOMASS.unit)), KeyFigure(_("CV"), cv)]
    has_hauls = any(region.hauls for region in result.regions)
    by_region = [_figure(result)] if len(result.regions) > 1 else []
    classes = class_rows(result)
    assumed = sentences(CLASSES_ASSUMED if classes else None, HAUL_MEANS if has_hauls else STATED_MEANS, NOT_CHECKED)
    return Outcome(
        figures=figures,
        points=[
            Paragraph(WHAT_IT_MEANS, sentences(FORMULA, _largest_source(result.total))),
            Paragraph(_("What is assumed"), assumed),
        ],
        blocks=[_biomass_table(result), *by_region, _parameters_table(result), *class_blocks(result)],
        data={"estimates": _data_rows(result), **({"weight_classes": classes} if classes else {})},
        checks=checks_among(result.warnings),
    )


def _largest_source(total: BiomassTotal) -> Text | None:
    shares = {source: share for source, share in (total.variance_shares or {}).items() if isinstance(source, Parameter)}
    if not shares:
        return None
    largest = max(shares, key=lambda source: shares[source])
    return LARGEST_SOURCE(symbol=largest.symbol, share=percent(shares[largest]))


def _biomass_table(result: BiomassResult) -> TextTable:
    def row(name: Text, area_km2: float | None, totals: BiomassTotal) -> list[Text]:
        females = rounded(totals.females.estimate / scale.divisor) if totals.females else MISSING
        return [name, rounded(area_km2, 4), *value_cells(totals.biomass_t), females]

    scale = power_of_ten(result.total.females.estimate if result.total.females else 0)
    rows = [row(region_label(region.name), region.spawning_area_km2, region) for region in result.regions]
    has_total = len(rows) > 1
    if has_total:
        areas = [region.spawning_area_km2 for region in result.regions]
        rows.append(row(_("Total"), sum(filter(None, areas)) if all(areas) else None, result.total))
    females_heading = _FEMALES_IN(power=scale.prefix.strip()) if scale.prefix else _("Mature females")
    headings = [_("Region"), _("Area (km²)"), _("Biomass (t)"), _("SE (t)"), _("CV"), _("95% interval (t)")]
    return numbers_table(_("Spawning biomass"), [*headings, females_heading], rows, with_total=has_total)


def _parameters_table(result: BiomassResult) -> TextTable:
    rows: list[list[Text]] = []
    for region in result.regions:
        name = region_label(region.name)
        for parameter in _INPUTS:
            if value := getattr(region, parameter.value):
                scale = power_of_ten(value.estimate)
                label = _NAMED(label=parameter.label, symbol=parameter.symbol)
                unit = _SCALED_UNIT(prefix=scale.prefix, unit=parameter.unit)
                rows.append([name, label, unit, *value_cells(value, scale.divisor)])
                name = ""
    headings = [_("Region"), _("Quantity"), _("Unit"), *ESTIMATE_HEADINGS]
    note = _("These are the values as EPM understood them. Compare them with your source.")
    return TextTable(_("Parameters"), headings, rows, "lllrrrr", note, wide=(1,))


def _figure(result: BiomassResult) -> Figure:
    values = [region.biomass_t for region in result.regions]
    places = [float(place) for place in range(len(values))]
    spans = [(value.estimate,) * 2 if isinstance(value, BareValue) else (value.low, value.high) for value in values]
    tonnes = [value.estimate for value in values]
    names = {place: region.name for place, region in zip(places, result.regions, strict=True)}
    return Figure(
        key="biomass",
        title=_("Biomass by region"),
        caption=_("Each bar is a 95% interval."),
        x=Axis(_("Region"), (-0.5, len(values) - 0.5), names),
        y=Axis(_("Biomass (t)"), (0, 1.05 * max(high for _low, high in spans) or 1)),
        layers=[
            upright_bars(BIOMASS.label, places, spans, BLUE),
            Points(BIOMASS.label, places, tonnes, BLUE, size=7, hover=[rounded(value) for value in tonnes]),
        ],
    )


def _data_rows(result: BiomassResult) -> list[DataRow]:
    parts: list[tuple[str, BiomassTotal]] = [(region.name, region) for region in result.regions]
    return [
        value_row(region_name, name, value)
        for region_name, part in [*parts, ("Total", result.total)]
        for name, value in part
        if isinstance(value, Quantity | BareValue)
    ]


def _calculate(inputs: Inputs[BiomassSettings]) -> Outcome:
    return biomass_outcome(biomass_from(inputs.rows, inputs.settings, inputs.warning_log))


def _means_example() -> str:
    """Made-up regions, with values like those of an anchovy."""
    regions = {
        "region": ["North", "Centre", "South"],
        "area_km2": [20000, 65000, 60000],
        "p0_per_m2": [35, 140, 100],
        "p0_cv": [0.45, 0.15, 0.3],
        "female_weight_g": [13.1, 11.4, 9.8],
        "female_weight_se": [1.2, 0.8, 0.4],
        "batch_fecundity": [6300, 5300, 4400],
        "batch_fecundity_se": [750, 460, 250],
        "spawning_fraction": [0.08, 0.1, 0.13],
        "spawning_fraction_cv": [0.35, 0.17, 0.2],
        "sex_ratio": [0.52, 0.56, 0.55],
        "sex_ratio_cv": [0.09, 0.07, 0.11],
    }
    return example_text(pd.DataFrame(regions), is_simulated=True)


def _hauls_example() -> str:
    """Hauls from a population with W = 14 g, F = 7,000, S = 0.13 and R = 0.5."""
    random = np.random.default_rng(1)
    females = random.integers(10, 31, _EXAMPLE_HAULS)
    weight_g = random.normal(14, 2.5, _EXAMPLE_HAULS)
    hauls = {
        "haul": np.arange(1, _EXAMPLE_HAULS + 1),
        "mature_females": females,
        "sample_weight_g": (50 * weight_g).round(),
        "female_weight_g": weight_g.round(1),
        "batch_fecundity": (500 * weight_g * random.normal(1, 0.05, _EXAMPLE_HAULS)).round(),
        "spawning_fraction": (random.binomial(females, 0.13) / females).round(2),
        "sex_ratio": random.beta(6, 6, _EXAMPLE_HAULS).round(2),
    }
    return example_text(pd.DataFrame(hauls), is_simulated=True)


FROM_MEANS = Tool(
    title=_("Biomass from means"),
    about=_("Calculates spawning biomass from a stated P₀ and area, and the adults' means with their errors."),
    calculate=_calculate,
    settings_class=BiomassSettings,
    table=REGION_ROWS,
    read_rows=lambda text, settings, warning_log: summary_rows([text], ANY_ROWS, settings, warning_log),
    table_help=_(
        "For one region, leave this empty and type the values. For several, give a row for each. "
        "The headings may be symbols, such as P0, W, W_se, F_cv and S_var."
    ),
    needs_data=False,
    example=_means_example,
    example_source=SIMULATED_EXAMPLE,
)
FROM_HAULS = replace(
    FROM_MEANS,
    title=_("Biomass from haul means"),
    about=_("Calculates spawning biomass from a stated P₀ and area, and a table with the means of each haul."),
    table=HAUL_ROWS,
    table_help=_(
        "Give a row for each haul, and type P₀ and the area. For several regions, give each region's P₀ and area "
        "beside any of its hauls. Type any of W, F, S and R that the hauls lack."
    ),
    needs_data=True,
    example=_hauls_example,
    example_settings={"p0_per_m2": 110, "p0_cv": 0.2, "area_km2": 100000},
)
FROM_CLASSES = replace(
    FROM_MEANS,
    title=_("Biomass from weight classes"),
    about=_("Calculates the females and the biomass of each weight class (DEPMWt), from a stated P₀, area, S and R."),
    table=CLASS_ROWS,
    omitted_settings=tuple(column.name for parameter in (W, F) for column in PARAMETER_COLUMNS[parameter]),
    table_help=_(
        "Give a row for each weight class, with its mid-weight, the mature females sampled and their batch fecundity. "
        "Type P₀, the area, S and R. For several regions, give those beside any of a region's classes."
    ),
    needs_data=True,
    example=classes_example,
    example_settings={
        "p0_per_m2": 2,
        "p0_cv": 0.2,
        "area_km2": 3000,
        "spawning_fraction": 0.7,
        "spawning_fraction_cv": 0.08,
        "sex_ratio": 0.45,
        "sex_ratio_cv": 0.1,
    },
)
