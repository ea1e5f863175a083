"""The section of a report that sets the stock's adults beside those of the trawls."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.methods.daily.local.result import GradientPlot, RegionEggWeighting
from estimation.methods.daily.parameters import BIOMASS, S, W
from estimation.methods.daily.result import DailyResult
from estimation.reports.blocks import Block, Heading, TextTable
from estimation.reports.daily.tables import name_and_symbol
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Layer, Line, Points
from estimation.reports.numbers import MINUS, percent, rounded
from estimation.reports.quantities import interval_text

# The richest tows that make up this share of the eggs are drawn larger.
RICH_SHARE = 0.5


def egg_weighting_blocks(result: DailyResult) -> list[Block]:
    """Return the section, or nothing if the eggs did not weight the adults."""
    if result.egg_weighting is None:
        return []
    blocks: list[Block] = [Heading(_("Adults over the sea"))]
    for number, region in enumerate(result.egg_weighting.regions, start=1):
        if region.gradients:
            blocks.append(_table(result, region))
            blocks += [_figure(region, number, plot) for plot in region.gradients]
    return blocks


def trawl_weighted_sentence(result: DailyResult) -> Text:
    """Give the biomass that the trawls' own means give. It is empty if the eggs did not weight the adults."""
    biomass = result.egg_weighting.trawl_weighted_biomass_t if result.egg_weighting else None
    if biomass is None:
        return ""
    text = _(
        "The adults count by the eggs that were spawned where they live. If they count by the size of each trawl's "
        "subsample instead, the biomass is {biomass} t (95% interval {interval} t)."
    )
    interval = interval_text(biomass.low, biomass.high, like=biomass.estimate)
    return text.format(biomass=rounded(biomass.estimate), interval=interval)


def egg_weighting_sentences(result: DailyResult) -> Iterator[Text]:
    """Say, for a methods section, how the trawls' means became the stock's."""
    if result.egg_weighting is None:
        return
    regions = result.egg_weighting.regions
    modelled = dict.fromkeys(plot.parameter for region in regions for plot in region.gradients)
    text = _(
        "These parameters were then modelled over position, as a plane plus a smooth field on the log scale, shrunk "
        "toward the mean: {parameters}."
    )
    yield text.format(parameters=", ".join(parameter.symbol for parameter in modelled))
    if W in modelled:
        yield _("Batch fecundity followed female weight.")
    yield _(
        "Each tow's egg production was divided by the local daily fecundity, and the reported parameters are those of "
        "the stock that this gives. Their errors include those of the model."
    )


def _table(result: DailyResult, weighting: RegionEggWeighting) -> TextTable:
    pairs = {parameter: (mean, weighting.stock_means[parameter]) for parameter, mean in weighting.trawl_means.items()}
    region = next(region for region in result.regions if region.name == weighting.name)
    biomass = region.biomass_t
    used_s = region.spawning_fraction
    has_joint_s = S in pairs and used_s is not None and used_s.estimate != weighting.stock_means[S]
    if biomass and weighting.trawl_weighted_biomass_t:
        pairs[BIOMASS] = (weighting.trawl_weighted_biomass_t.estimate, biomass.estimate)
    rows = [
        [name_and_symbol(parameter), parameter.unit, rounded(by_trawls), rounded(by_eggs), _change(by_eggs / by_trawls)]
        for parameter, (by_trawls, by_eggs) in pairs.items()
    ]
    headings = [_("Parameter"), _("Unit"), _("Weighted by trawls"), _("Weighted by eggs"), _("Change")]
    note = sentences(
        _("The estimate uses the values that are weighted by eggs. The sex ratio is the same in both."),
        _("S is shown as it was before the stock's other surveys were given their weight.") if has_joint_s else None,
        _("The share of the egg production that lies far from any trawl is {share}.").format(
            share=percent(weighting.far_share)
        ),
    )
    title = _in_region(_("The trawls and the stock"), weighting)
    return TextTable(title, headings, rows, "llrrr", note, last_is_total=BIOMASS in pairs)


def _change(ratio: float) -> str:
    return f"{ratio - 1:+.1%}".replace("-", MINUS)


def _in_region(title: str, region: RegionEggWeighting) -> str:
    return title if region.name == WHOLE_SURVEY else f"{title}: {region.name}"


def _figure(region: RegionEggWeighting, number: int, plot: GradientPlot) -> Figure:
    parameter = plot.parameter
    tow_km = np.array(plot.tow_km)
    tow_values = np.array(plot.tow_values)
    richest_first = np.argsort(-np.array(plot.egg_shares), kind="stable")
    rich_count = int(np.searchsorted(np.cumsum(np.array(plot.egg_shares)[richest_first]), RICH_SHARE)) + 1
    rich, others = np.split(richest_first, [rich_count])
    span_km = [min(*plot.tow_km, *plot.trawl_km), max(*plot.tow_km, *plot.trawl_km)]
    hover = [
        _("Trawl {trawl}: {value} {unit}").format(trawl=trawl, value=rounded(value), unit=parameter.unit)
        for trawl, value in zip(plot.trawl, plot.trawl_values, strict=True)
    ]
    layers: list[Layer] = [
        Points(_("Model"), tow_km[others].tolist(), tow_values[others].tolist(), BLUE, size=3, opacity=0.3),
        Points(_("At rich tows"), tow_km[rich].tolist(), tow_values[rich].tolist(), BLUE, size=6, opacity=0.7),
        Points(
            _("Trawls"),
            plot.trawl_km,
            plot.trawl_values,
            INK,
            marker="triangle",
            opacity=0.75,
            hover=hover,
            records=[("trawl", trawl) for trawl in plot.trawl],
        ),
        Line(_("Trawl mean"), span_km, [region.trawl_means[parameter]] * 2, GREY, dashed=True),
        Line(_("Stock"), span_km, [region.stock_means[parameter]] * 2, ORANGE),
    ]
    title = _("Female weight over the sea") if parameter == W else _("Spawning fraction over the sea")
    x_title = _("Distance from the middle of the eggs, toward {bearing:03.0f}° (km)")
    return Figure(
        key=f"gradient-{parameter.symbol.lower()}-{number}",
        title=_in_region(title, region),
        caption=sentences(
            _("Distance is along the direction in which the model rises most, so even chance gives it some slope."),
            _("The model is drawn at each tow, and the rich tows hold half of the egg production."),
            _("Beyond the trawls, the model is an extrapolation."),
        ),
        x=Axis(x_title.format(bearing=plot.bearing_degrees)),
        y=Axis(f"{name_and_symbol(parameter)} ({parameter.unit})"),
        layers=layers,
    )
