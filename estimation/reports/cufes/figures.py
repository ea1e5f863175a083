"""The graphs of a CUFES report: the mortality curve, the variograms, and the two comparisons of counts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, ngettext, sentences
from estimation.methods.cufes.result import (
    AgeGroupMean,
    CatchRatio,
    CountComparison,
    CufesResult,
    DirectionalVariogram,
    Variogram,
)
from estimation.reports.cufes.labels import FIT_LABELS
from estimation.reports.figures.parts import root_axis, roots, upright_bars
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Line, Marker, Points
from estimation.reports.numbers import rounded

MODEL_POINTS = 60


class _DirectionStyle(NamedTuple):
    """How the variogram of one direction is drawn."""

    name: str
    colour: str
    size: float
    marker: Marker


# By degrees clockwise from the transects.
_DIRECTION_STYLES = {
    0: _DirectionStyle(gettext_lazy("0°, along"), BLUE, 7, "circle"),
    45: _DirectionStyle("45°", GREY, 5, "diamond"),
    90: _DirectionStyle(gettext_lazy("90°, across"), ORANGE, 6, "triangle"),
    135: _DirectionStyle("135°", GREY, 5, "cross"),
}


def mortality_figure(result: CufesResult) -> Figure:
    """Return the age groups with the fitted curves. The result must have an age group."""
    layers: list[Line | Points] = []
    for name, fit in result.fits.items():
        is_in_use = name == result.settings.fit
        colour = BLUE if is_in_use else GREY
        layers.append(Line(FIT_LABELS[name], fit.curve.age_days, fit.curve.per_m2, colour, dashed=not is_in_use))
    eggs = [group for group in result.age_groups if not group.is_yolk_sac]
    larvae = [group for group in result.age_groups if group.is_yolk_sac]
    layers += _age_group_layers(_("Eggs"), eggs, INK, "circle")
    layers += _age_group_layers(_("Yolk-sac larvae"), larvae, ORANGE, "diamond")

    oldest_days = max(group.age_days for group in result.age_groups)
    highest = max(value for layer in layers for value in layer.y if value is not None)
    return Figure(
        key="mortality",
        title=_("Mortality curve in the high-density stratum"),
        caption=_("The points are means over the transects, ± 1 standard error. The solid line is the fit in use."),
        x=Axis(_("Age (days)"), (0, 1.08 * oldest_days)),
        y=Axis(_("Production (per m² and day)"), (0, 1.05 * highest or 1)),
        layers=layers,
    )


def _age_group_layers(name: str, groups: Sequence[AgeGroupMean], colour: str, marker: Marker) -> list[Line | Points]:
    if not groups:
        return []
    ages_days = [group.age_days for group in groups]
    production = [group.per_m2 for group in groups]
    spans = [(max(group.per_m2 - group.se_per_m2, 0), group.per_m2 + group.se_per_m2) for group in groups]
    hover_text = _("{group}: {production} per m²")
    hover = [hover_text.format(group=group.group, production=rounded(group.per_m2)) for group in groups]
    return [
        upright_bars(name, ages_days, spans, colour),
        Points(name, ages_days, production, colour, size=7, marker=marker, hover=hover),
    ]


def variogram_figure(variogram: Variogram) -> Figure:
    """Return the variogram of each direction, with the model that was fitted along the transects."""
    directions = [direction for direction in variogram.directions if direction.lag_km]
    layers: list[Line | Points] = [_direction_layer(direction) for direction in directions]
    # An axis with no data, or with only zeros, runs to 1.
    longest_km = max((max(direction.lag_km) for direction in directions), default=0) or 1
    highest = max((max(direction.semivariance) for direction in directions), default=0) or 1
    if variogram.spherical:
        lag_km = np.linspace(0, longest_km, MODEL_POINTS)
        layers.append(Line(_("Spherical fit"), lag_km.tolist(), variogram.spherical.at(lag_km).tolist(), BLUE))

    caption = _(
        "Directions are clockwise from the transects, which run {bearing:.0f}° from north. "
        "The curve is fitted along the transects, and it becomes level at the patch size."
    )
    if variogram.fitted_to == "second_differences":
        caption = _(
            "Directions are clockwise from the transects, which run {bearing:.0f}° from north. The curve is that of "
            "the patches alone, from second differences along the transects, and it becomes level just beyond the "
            "patch size. Points above it also hold some of the spawning ground's shape."
        )
    return Figure(
        key="variogram",
        title=_("Variograms of the detrended log density"),
        caption=caption.format(bearing=variogram.bearing_deg),
        x=Axis(_("Distance (km)"), (0, 1.03 * longest_km)),
        y=Axis(_("Semivariance of ln(eggs/min + 1)"), (0, 1.1 * highest)),
        layers=layers,
    )


def _direction_layer(direction: DirectionalVariogram) -> Points:
    style = _DIRECTION_STYLES[direction.degrees]
    pair_counts = [round(count) for count in direction.pairs]
    hover = [ngettext("{count:,} pair", "{count:,} pairs", count).format(count=count) for count in pair_counts]
    return Points(
        style.name, direction.lag_km, direction.semivariance, style.colour, style.size, style.marker, hover=hover
    )


def catch_figure(catch_ratio: CatchRatio) -> Figure:
    """Return the pump's catch against the net's, with the line of the catch ratio."""
    pairs = catch_ratio.pairs
    slope = catch_ratio.ratio.estimate
    caption = ngettext(
        "The figure shows {count:,} tow with its nearest sample. The slope of the line is Σxy/Σx² = {ratio}.",
        "The figure shows {count:,} tows, each with its nearest sample. The slope of the line is Σxy/Σx² = {ratio}.",
        len(pairs.tow),
    )
    return Figure(
        key="catch",
        title=_("CUFES against the net"),
        caption=caption.format(count=len(pairs.tow), ratio=rounded(slope)),
        x=root_axis(_("Net, eggs per 0.05 m² (square-root scale)"), _axis_end(pairs.eggs_per_tow)),
        y=root_axis(_("CUFES, eggs/min"), _axis_end(pairs.eggs_per_min)),
        layers=[
            _pairs_layer(pairs.eggs_per_tow, pairs.eggs_per_min, pairs.sample),
            _line_through_origin(_("Catch ratio"), slope, _axis_end(pairs.eggs_per_tow)),
        ],
    )


def counts_figure(comparison: CountComparison) -> Figure:
    """Return the ship's counts against the laboratory's, with the line on which they are equal."""
    pairs = comparison.pairs
    shown = ngettext("The figure shows {count:,} sample.", "The figure shows {count:,} samples.", len(pairs.sample))
    equal = ngettext(
        "The two counts are equal in {count:,} sample.",
        "The two counts are equal in {count:,} samples.",
        comparison.equal,
    )
    return Figure(
        key="counts",
        title=_("Ship against laboratory"),
        caption=sentences(shown.format(count=len(pairs.sample)), equal.format(count=comparison.equal)),
        x=root_axis(_("Laboratory, eggs (square-root scale)"), _axis_end(pairs.total_eggs)),
        y=root_axis(_("At sea, eggs"), _axis_end(pairs.eggs_at_sea)),
        layers=[
            _pairs_layer(pairs.total_eggs, pairs.eggs_at_sea, pairs.sample),
            _line_through_origin(_("Equal counts"), 1, _axis_end(pairs.total_eggs)),
        ],
    )


def _axis_end(values: Sequence[float]) -> float:
    return max(values) or 1


def _pairs_layer(x: Sequence[float], y: Sequence[float], sample_codes: Sequence[str]) -> Points:
    hover_text = _("Sample {sample}")
    hover = [hover_text.format(sample=code) for code in sample_codes]
    records = [("sample", code) for code in sample_codes]
    return Points(_("Pairs"), roots(x), roots(y), GREY, size=4, opacity=0.7, hover=hover, records=records)


def _line_through_origin(name: str, slope: float, x_end: float) -> Line:
    """Such a line is still straight when both axes have square-root scales."""
    return Line(name, roots([0, x_end]), roots([0, slope * x_end]), BLUE)
