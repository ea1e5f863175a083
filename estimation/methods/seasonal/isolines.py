"""The season's eggs under each m² as a surface, with its isolines and its integral."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from scipy.interpolate import griddata
from scipy.ndimage import distance_transform_edt
from scipy.spatial import QhullError

from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.plot_data import rings_of
from estimation.methods.geometry.layout import EqualAreaMap
from estimation.methods.statistics.estimates import FloatArray

CELLS, LEVELS = 200, 6
# A cruise's tows as longitude and latitude, their eggs per m² in its days, and the sea that it covers.
Sheet = tuple[FloatArray, FloatArray, shapely.Geometry]


def isolines(sheets: Sequence[Sheet]) -> dict[str, Any] | None:
    """Each cruise is interpolated linearly between its stations, and counts only over its own sea."""
    places = np.vstack([degrees for degrees, _, _ in sheets])
    chart = EqualAreaMap(places[:, 1], places[:, 0])
    seas = [shapely.make_valid(shapely.transform(sea, chart.to_km), method="structure") for _, _, sea in sheets]
    west, south, east, north = shapely.total_bounds(seas)
    cell_km = max(east - west, north - south) / CELLS
    x, y = np.meshgrid(
        *(np.arange(low - cell_km, high + 2 * cell_km, cell_km) for low, high in ((west, east), (south, north)))
    )
    surface, is_covered = np.zeros(x.shape), np.zeros(x.shape, bool)
    for (degrees, eggs_per_m2, _), sea in zip(sheets, seas, strict=True):
        inside = shapely.contains_xy(sea, x, y)
        surface[inside] += _interpolated(chart.to_km(degrees), eggs_per_m2, np.column_stack([x[inside], y[inside]]))
        is_covered |= inside
    if not surface.any():
        return None
    steps = [digit * 10.0**power for power in range(-12, 15) for digit in (1, 2, 5)]
    top = np.quantile(surface[surface > 0], 0.995)
    levels = [step for step in steps if step < top][-LEVELS:]
    band, cell_m2 = np.searchsorted(levels, surface[is_covered], side="right"), cell_km**2 * M2_PER_KM2
    # Carried on past the survey's edge, so that isolines meet it and are cut there.
    beyond = surface[tuple(distance_transform_edt(~is_covered, return_distances=False, return_indices=True))]
    contours, covered = contour_generator(x, y, beyond, fill_type=FillType.OuterOffset), shapely.union_all(seas)

    def drawn(shape: shapely.Geometry) -> list[Any]:
        return rings_of(shapely.transform(shape.simplify(cell_km / 6).segmentize(50), chart.to_degrees))

    shapes = [covered, *(_at_or_above(contours, level).intersection(covered) for level in levels)]
    return {
        "eggs": float(surface.sum() * cell_m2),
        "bands": [
            {
                "from_per_m2": level,
                "area_km2": float((band == number).sum() * cell_km**2),
                "eggs": float(surface[is_covered][band == number].sum() * cell_m2),
            }
            for number, level in enumerate([0.0, *levels])
        ],
        "outlines": list(map(drawn, shapes)),
        "centre_longitude": chart.centre_longitude,
    }


def _interpolated(xy_km: FloatArray, values: FloatArray, at_km: FloatArray) -> FloatArray:
    """Beyond the outer stations, the nearest one's value."""
    places_km, place = np.unique(xy_km.round(3), axis=0, return_inverse=True)
    means = np.bincount(place, values) / np.bincount(place)
    nearest = griddata(places_km, means, at_km, "nearest")
    try:
        linear = griddata(places_km, means, at_km, "linear")
    except QhullError:
        return nearest
    return np.maximum(np.where(np.isnan(linear), nearest, linear), 0)


def _at_or_above(contours: Any, level: float) -> shapely.Geometry:
    polygons = []
    for points, offsets in zip(*contours.filled(level, np.inf), strict=True):
        outer, *holes = np.split(points, offsets[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(outer, holes), method="structure", keep_collapsed=False))
    return shapely.union_all(polygons)
