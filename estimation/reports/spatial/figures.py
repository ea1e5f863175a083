"""The maps of kriged production and of its error, and the variogram."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from epmsite.text import Text
from epmsite.text import gettext as _
from estimation.methods.common.map_data import Polygons, rings_of
from estimation.methods.common.results import RecordKind
from estimation.methods.spatial.result import SpatialEvidence, SpatialResult
from estimation.methods.spatial.variogram import Variogram
from estimation.reports.figures.map import frame_around, map_figure
from estimation.reports.figures.shapes import BLUE, INK, ORANGE, Area, Axis, Figure, Line, Points
from estimation.reports.numbers import rounded
from surveys.domain.positions import unwrapped

# From the lowest class to the highest. They darken evenly, so that they also read in grey.
_PRODUCTION_COLOURS = ("#fdf1d6", "#fcdea3", "#f8c471", "#ee9b3f", "#cf6a1c", "#93380a")
_ERROR_COLOURS = ("#e8f1f8", "#cfe3f0", "#aacce4", "#7fb1d4", "#4a8bba", "#1b6390")
# The highest class begins below this percentile of the cells, so that one rich tow does not leave the rest pale.
_TOP_PERCENTILE = 98
_CURVE_POINTS = 60


def production_map(result: SpatialResult) -> Figure:
    """Return the map of the kriged production, with its centre."""
    evidence = result.evidence
    centre = result.centre
    centre_mark = Points(
        name=_("Centre of spawning"),
        x=[unwrapped(centre.longitude, evidence.tows.longitude[0])],
        y=[centre.latitude],
        colour=BLUE,
        size=10,
        marker="diamond",
        hover=[_("Centre of spawning")],
    )
    caption = _("The colour is the eggs spawned under each m² in a day. Kriging smooths, so the true peaks are higher.")
    classes = _classes(evidence, evidence.cells.eggs_per_m2_per_day, _PRODUCTION_COLOURS)
    return _map(evidence, "production", _("Daily egg production (eggs/m² per day)"), caption, classes, [centre_mark])


def error_map(result: SpatialResult) -> Figure:
    """Return the map of the kriged production's standard error."""
    evidence = result.evidence
    caption = _(
        "The error is larger far from a tow, and where neighbouring tows differ much. It is a guide to where the map "
        "is weak, and gives no 95% interval: an unsampled patch can lie many standard errors above the map."
    )
    classes = _classes(evidence, evidence.cells.se, _ERROR_COLOURS)
    return _map(evidence, "production-error", _("Standard error of the map (eggs/m² per day)"), caption, classes, [])


def _map(
    evidence: SpatialEvidence, key: str, title: Text, caption: Text, classes: list[Area], marks: list[Points]
) -> Figure:
    tows = evidence.tows
    hover = _("Tow {tow}: {eggs} eggs/m² per day")
    tow_marks = Points(
        name=_("Tow"),
        x=tows.longitude,
        y=tows.latitude,
        colour=INK,
        size=2,
        opacity=0.6,
        hover=[
            hover.format(tow=tow, eggs=rounded(eggs))
            for tow, eggs in zip(tows.tow, tows.eggs_per_m2_per_day, strict=True)
        ],
        records=[(RecordKind.TOW.value, tow) for tow in tows.tow],
    )
    corners = evidence.drawn_area[0][0] if evidence.drawn_area else []
    drawn = Line(_("Drawn area"), [corner[0] for corner in corners], [corner[1] for corner in corners], INK)
    frame = frame_around(evidence.cells.longitude, evidence.cells.latitude)
    return map_figure(
        frame, key=key, title=title, caption=caption, below_land=classes, above_land=[tow_marks, drawn, *marks]
    )


def class_limits(values: Sequence[float], count: int) -> list[float]:
    """Return so many limits from the series 1, 2, 5, 10 and so on, which end just below the highest values."""
    top = float(np.percentile(values, _TOP_PERCENTILE)) or max(values) or 1
    exponent = math.floor(math.log10(top))
    round_values = [digit * 10.0**power for power in range(exponent - count, exponent + 1) for digit in (1, 2, 5)]
    return [value for value in round_values if value <= top][-count:]


def _classes(evidence: SpatialEvidence, values: Sequence[float], colours: Sequence[str]) -> list[Area]:
    """Return a layer for each colour. Its cells are merged and cut to the sea, which keeps the figure light."""
    limits = class_limits(values, len(colours) - 1)
    names = [
        _("Under {high:,.10g}").format(high=limits[0]),
        *(f"{low:,.10g}–{high:,.10g}" for low, high in pairwise(limits)),
        _("{low:,.10g} or more").format(low=limits[-1]),
    ]
    size = np.array([evidence.cell_width_degrees, evidence.cell_height_degrees])
    middles = np.column_stack([evidence.cells.longitude, evidence.cells.latitude])
    origin = middles.min(axis=0) - size / 2
    # Counted in whole cells, neighbours share their sides exactly.
    column, row = ((middles - origin) // size).T
    boxes = shapely.box(column, row, column + 1, row + 1)
    class_of_cell = np.searchsorted(limits, values, side="right")
    sea = _shape_of(evidence.sea)
    layers = []
    for number, (name, colour) in enumerate(zip(names, colours, strict=True)):
        merged = shapely.union_all(boxes[class_of_cell == number]).simplify(0)
        shape = shapely.transform(merged, lambda cells: origin + cells * size).intersection(sea)
        layers.append(Area(name, [ring for polygon in rings_of(shape) for ring in polygon], colour))
    return layers


def _shape_of(polygons: Polygons) -> shapely.Geometry:
    shape = shapely.MultiPolygon([(outer, holes) for outer, *holes in polygons])
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def variogram_figure(result: SpatialResult) -> Figure:
    """Return the observed variogram with the fitted one."""
    lags = result.evidence.lags
    fit = result.variogram
    distance_km = np.linspace(0, 1.05 * max(lags.distance_km), _CURVE_POINTS)
    fitted = Variogram(fit.nugget, fit.partial_sill, fit.range_km).semivariance(distance_km)
    hover = [_("Pairs of stations: {count:,}").format(count=count) for count in lags.pairs]
    caption = _(
        "Each point is half the mean squared difference between the square roots of two stations' production. "
        "The nugget is {share:.0%} of the sill, and the range is {range} km. "
        "The fit is limited to a long range and a small nugget, so that the map follows the nearby tows."
    )
    return Figure(
        "variogram",
        _("Variogram"),
        caption.format(share=fit.nugget / (fit.nugget + fit.partial_sill), range=rounded(fit.range_km)),
        Axis(_("Distance between stations (km)"), (0, float(distance_km[-1]))),
        Axis(_("Semivariance (eggs/m² per day)"), (0, 1.1 * max(*lags.semivariance, float(fitted[-1])))),
        [
            Line(_("Fitted"), distance_km.tolist(), fitted.tolist(), BLUE),
            Points(_("Observed"), lags.distance_km, lags.semivariance, ORANGE, hover=hover),
        ],
    )
