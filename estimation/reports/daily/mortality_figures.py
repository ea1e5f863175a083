"""The figures of the egg mortality curve, and of the scatter around it."""

from typing import NamedTuple

import numpy as np

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.methods.daily.plot_data.models import EggDays, MortalityPlot
from estimation.methods.daily.result import DailyResult, Region
from estimation.reports.figures.parts import band, root_axis, roots
from estimation.reports.figures.shapes import BLUE, GREY, ORANGE, Axis, Figure, Layer, Line, Marker, Points
from estimation.reports.numbers import rounded

# The axis ends at this many times the highest half-day mean. A few rich patches would otherwise press the curve flat.
_MAX_TIMES_THE_MEAN = 6
_RESIDUAL_CLASS_H = 6


class _Sample(NamedTuple):
    tow: str
    age_h: float
    eggs_per_m2: float


def mortality_figures(result: DailyResult, days: EggDays) -> list[Figure]:
    """Return the mortality curve of each region that has one."""
    regions = {region.name: region for region in result.regions}
    return [
        _mortality_figure(f"mortality-{number}", plot, regions[plot.region], days)
        for number, plot in enumerate(result.evidence.mortality, start=1)
    ]


def _mortality_figure(key: str, plot: MortalityPlot, region: Region, days: EggDays) -> Figure:
    curve = plot.curve
    means = plot.means
    samples = [
        _Sample(days.tow[row], days.age_h[row], days.eggs_per_m2[row])
        for row, region_name in enumerate(days.region)
        if region_name == region.name
    ]
    richest = max(sample.eggs_per_m2 for sample in samples)
    top = max(min(richest, _MAX_TIMES_THE_MEAN * max(means.eggs_per_m2)), *curve.high)
    on_scale = [sample for sample in samples if sample.eggs_per_m2 <= top]
    above_scale = [sample for sample in samples if sample.eggs_per_m2 > top]

    layers: list[Layer] = []
    if on_scale:
        layers.append(_sample_points(_("Samples"), on_scale, top, size=3.5, marker="circle"))
    if above_scale:
        layers.append(_sample_points(_("Above the scale"), above_scale, top, size=5, marker="triangle"))
    mean_hover = [_("Mean: {eggs} eggs/m²").format(eggs=rounded(eggs)) for eggs in means.eggs_per_m2]
    layers += [
        band(_("95% band"), curve.x, roots(curve.low), roots(curve.high)),
        Line(_("Fitted curve"), curve.x, roots(curve.y), BLUE),
        Points(
            _("Half-day means"),
            means.age_h,
            roots(means.eggs_per_m2),
            ORANGE,
            size=8,
            marker="diamond",
            hover=mean_hover,
        ),
    ]

    title = _("Egg mortality curve")
    if region.name != WHOLE_SURVEY:
        title = _("Egg mortality curve: {region}").format(region=region.name)
    return Figure(
        key=key,
        title=title,
        caption=_mortality_caption(region, len(samples), above_scale, is_by_stage=days.stage is not None),
        x=Axis(_("Age (h)"), (0, max(curve.x) * 1.02)),
        y=root_axis(_("Eggs per m² (square-root scale)"), top),
        layers=layers,
    )


def _sample_points(name: str, samples: list[_Sample], top: float, size: float, marker: Marker) -> Points:
    hover = _("Tow {tow}: {eggs} eggs/m² at {age:.0f} h")
    return Points(
        name=name,
        x=[sample.age_h for sample in samples],
        y=roots([min(sample.eggs_per_m2, top) for sample in samples]),
        colour=GREY,
        size=size,
        marker=marker,
        opacity=0.6,
        hover=[hover.format(tow=sample.tow, eggs=rounded(sample.eggs_per_m2), age=sample.age_h) for sample in samples],
        records=[("tow", sample.tow) for sample in samples],
    )


def _mortality_caption(region: Region, point_count: int, above_scale: list[_Sample], *, is_by_stage: bool) -> Text:
    assert region.p0_per_m2
    assert region.z_per_day
    fit = ngettext(
        "P₀ = {p0} eggs/m² per day and Z = {z} per day, from {count:,} tow.",
        "P₀ = {p0} eggs/m² per day and Z = {z} per day, from {count:,} tows.",
        region.tows_used,
    )
    parts = [
        fit.format(p0=rounded(region.p0_per_m2.estimate), z=rounded(region.z_per_day.estimate), count=region.tows_used)
    ]
    points = ngettext("The figure shows {count:,} point.", "The figure shows {count:,} points.", point_count)
    parts.append(points.format(count=point_count))
    if is_by_stage:
        parts.append(_("Each point is the eggs of one stage in one tow, divided by the days that the stage lasts."))
    else:
        parts.append(_("Each point is the eggs of one night in one tow."))
    if above_scale:
        text = ngettext(
            "{count:,} point is above the scale, at {highest} eggs/m².",
            "{count:,} points are above the scale, up to {highest} eggs/m².",
            len(above_scale),
        )
        highest = max(sample.eggs_per_m2 for sample in above_scale)
        parts.append(text.format(count=len(above_scale), highest=rounded(highest)))
    return sentences(*parts)


def residual_figure(days: EggDays) -> Figure:
    """Return the ratio of observed to fitted eggs against age, with its weighted mean in each class of age."""
    assert days.fitted_per_m2 is not None
    assert days.present is not None
    fitted_by_row = {row: fitted for row, fitted in enumerate(days.fitted_per_m2) if fitted}
    tows = [days.tow[row] for row in fitted_by_row]
    ages_h = [days.age_h[row] for row in fitted_by_row]
    ratios = [days.eggs_per_m2[row] / fitted for row, fitted in fitted_by_row.items()]
    weights = np.array([days.station_area_km2[row] * days.present[row] for row in fitted_by_row])

    _starts, age_class = np.unique((np.array(ages_h) - min(ages_h)) // _RESIDUAL_CLASS_H, return_inverse=True)
    class_weights = np.bincount(age_class, weights)
    mean_ages_h = (np.bincount(age_class, weights * ages_h) / class_weights).tolist()
    mean_ratios = (np.bincount(age_class, weights * ratios) / class_weights).tolist()

    hover_text = _("Tow {tow}: {ratio:.1f} times the curve")
    samples = Points(
        _("Samples"),
        ages_h,
        roots(ratios),
        GREY,
        size=3.5,
        opacity=0.6,
        hover=[hover_text.format(tow=tow, ratio=ratio) for tow, ratio in zip(tows, ratios, strict=True)],
        records=[("tow", tow) for tow in tows],
    )
    means = Points(
        _("{hours} h means").format(hours=_RESIDUAL_CLASS_H),
        mean_ages_h,
        roots(mean_ratios),
        ORANGE,
        size=7,
        marker="diamond",
        hover=[_("Mean: {ratio:.2f}").format(ratio=ratio) for ratio in mean_ratios],
    )
    oldest_h = max(ages_h) * 1.02
    return Figure(
        key="residuals",
        title=_("Residuals"),
        caption=_(
            "Each point is the observed eggs divided by the fitted eggs. Patchy eggs give many zeros and a few high "
            "values. The means should stay near 1."
        ),
        x=Axis(_("Age (h)"), (0, oldest_h)),
        y=root_axis(_("Observed / fitted (square-root scale)"), max(*ratios, 2)),
        layers=[samples, Line(_("On the curve"), [0, oldest_h], [1, 1], BLUE), means],
    )
