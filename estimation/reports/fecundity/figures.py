"""The figures of realised fecundity."""

from collections.abc import Sequence

from epmsite.text import Text
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.fecundity.result import FecundityResult
from estimation.reports.figures.parts import root_axis, roots
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Layer, Line, Marker, Points
from estimation.reports.numbers import rounded

# A female's name, her weight in g, and her value.
Point = tuple[str, float, float]


def potential_figure(result: FecundityResult, potential: Quantity) -> Figure:
    """Return each counted female's potential fecundity against her weight, with those screened out set apart."""
    values = result.evidence
    used: list[Point] = []
    screened_out: list[Point] = []
    for female, weight_g, per_g, is_used in zip(
        values.female, values.weight_g, values.potential_fecundity_per_g, values.is_used_for_potential, strict=True
    ):
        if weight_g is not None and per_g is not None:
            (used if is_used else screened_out).append((female, weight_g, per_g))
    layers: list[Layer] = [_points(_("Used"), used, [point[2] for point in used], BLUE)]
    if screened_out:
        layers.append(_points(_("Screened out"), screened_out, [point[2] for point in screened_out], ORANGE, "cross"))
    average = _("Median") if result.settings.potential_average == "median" else _("Mean")
    layers.append(_level(average, used, potential.estimate, INK))
    highest = max(point[2] for point in (*used, *screened_out))
    return Figure(
        "potential-fecundity",
        _("Potential fecundity of each female"),
        _("One value stands for females of all sizes, so the points should show no strong trend with weight."),
        Axis(_("Weight of the female (g)")),
        Axis(_("Oocytes/g of female"), (0, 1.05 * highest)),
        layers,
    )


def intensity_figure(result: FecundityResult, intensity: Quantity) -> Figure:
    """Return each female's intensity of atresia against her weight, on a square-root scale that can show the zeros."""
    values = result.evidence
    points = [
        (female, weight_g, per_g)
        for female, weight_g, per_g in zip(values.female, values.weight_g, values.atresia_intensity_per_g, strict=True)
        if weight_g is not None and per_g is not None
    ]
    intensities = [point[2] for point in points]
    layers: list[Layer] = [_points(_("Female"), points, roots(intensities), BLUE)]
    mean_height, estimate_height = roots([sum(intensities) / len(intensities), intensity.estimate])
    if result.settings.intensity_average == "geometric":
        layers.append(_level(_("Geometric mean"), points, estimate_height, INK))
        layers.append(_level(_("Arithmetic mean"), points, mean_height, GREY, dashed=True))
    else:
        layers.append(_level(_("Arithmetic mean"), points, mean_height, INK))
    return Figure(
        "atresia-intensity",
        _("Intensity of atresia in each female"),
        _("The scale is that of square roots. A zero is a female in whose sections no atretic profile was counted."),
        Axis(_("Weight of the female (g)")),
        root_axis(_("Atretic oocytes/g of female"), max(*intensities, intensity.estimate, 1)),
        layers,
    )


def _points(
    name: Text, points: Sequence[Point], heights: Sequence[float], colour: str, marker: Marker = "circle"
) -> Points:
    hover = [
        _("Female {female}: {value} oocytes/g").format(female=female, value=rounded(per_g))
        for female, _weight_g, per_g in points
    ]
    return Points(name, [point[1] for point in points], heights, colour, 4, marker, opacity=0.7, hover=hover)


def _level(name: Text, points: Sequence[Point], height: float, colour: str, dashed: bool = False) -> Line:
    weights_g = [point[1] for point in points]
    return Line(name, [min(weights_g), max(weights_g)], [height, height], colour, dashed)
