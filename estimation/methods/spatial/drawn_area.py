"""An area that a biologist has drawn: its corners, and its design-based production."""

import math
import re
from dataclasses import replace

import numpy as np
import shapely
from shapely.affinity import translate

from epmsite.text import message_type, quoted
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.stations import Stations
from estimation.methods.spatial.cells import on_map, station_shapes_km
from estimation.methods.spatial.rates import TowRates
from estimation.methods.statistics.estimates import Estimate, FloatArray, degrees_of_freedom_of_residuals
from surveys.domain.positions import middle_longitude, unwrapped

# A drawn area is cut to within this distance of the surveyed sea, because the map fails on the far side of the globe.
MARGIN_DEGREES = 5
# A tow whose polygon has less than this share in the area only touches it.
MIN_SHARE_INSIDE = 1e-6

_NUMBER = r"[-+−]?(?:\d+\.?\d*|\.\d+)"
_CORNER = re.compile(rf"({_NUMBER})(?:\s*,\s*|\s+)({_NUMBER})")

UNREADABLE_CORNER = message_type(
    "drawn_area.unreadable",
    "{corner} is not a corner. Write its latitude and then its longitude in degrees, as “35.5, -122.25”. "
    "South and west are negative. Put a semicolon between one corner and the next.",
)
TOO_FEW_CORNERS = message_type("drawn_area.too_few", "An area needs at least 3 corners that are not on one line.")
EDGE_CROSSES_ITSELF = message_type(
    "drawn_area.crossed", "The edge of the area crosses itself. List the corners in their order around it."
)


def read_area(text: str) -> shapely.Polygon:
    """Return the polygon of the setting `area`, in degrees. It may cross 180°. Raises ValueError for a bad one.

    Example:
        >>> read_area("10, 179; 10, -179; 11, -179; 11, 179").area
        2.0
    """
    corners = [_read_corner(entry.strip()) for entry in re.split(r"[;\n]", text) if entry.strip()]
    if len(corners) < 3:
        raise ValueError(TOO_FEW_CORNERS())
    latitude, longitude = np.array(corners).T
    area = shapely.Polygon(np.column_stack([unwrapped(longitude, middle_longitude(longitude)), latitude]))
    if area.convex_hull.area == 0:
        raise ValueError(TOO_FEW_CORNERS())
    if not area.is_valid:
        raise ValueError(EDGE_CROSSES_ITSELF())
    return area


def _read_corner(entry: str) -> tuple[float, float]:
    match = _CORNER.fullmatch(entry)
    if match:
        latitude, longitude = (float(number.replace("−", "-")) for number in match.groups())
        if abs(latitude) <= 90 and abs(longitude) <= 360:
            return latitude, longitude
    raise ValueError(UNREADABLE_CORNER(corner=quoted(entry)))


def near_longitude(area: shapely.Geometry, longitude: float) -> shapely.Geometry:
    """Return an area in degrees, moved by whole turns to lie within 180° of this longitude."""
    return translate(area, 360 * round((longitude - area.centroid.x) / 360))


def area_on_map(area: shapely.Polygon, stations: Stations, sea_km: shapely.Geometry) -> shapely.Geometry:
    """Return the part of a drawn area that is near the surveyed sea, on the survey's map."""
    projection = stations.layout.map
    near_sea = shapely.transform(sea_km, projection.to_degrees).envelope.buffer(MARGIN_DEGREES, join_style="mitre")
    return on_map(near_longitude(area, stations.centre_longitude).intersection(near_sea), projection).buffer(0)


def design_areas_km2(area: shapely.Polygon, area_km: shapely.Geometry, stations: Stations) -> FloatArray:
    """Return the part of each tow's station area that lies in a drawn area, given in degrees and on the map."""
    tows = stations.tows
    inside_km2 = np.zeros(len(tows))
    if stations.grid:
        grid = stations.grid.grid
        parts = shapely.intersection(grid.boxes, near_longitude(area, grid.centre_longitude))
        shares = shapely.area(parts) / shapely.area(grid.boxes)
        cut = replace(stations.grid, grid=replace(grid, sea_ratio=grid.sea_ratio * shares))
        inside_km2[stations.has_polygon] = cut.tow_own_km2() + cut.tow_lent_km2()
        return inside_km2
    assert stations.polygons
    shapes = station_shapes_km(stations)
    whole_km2 = shapely.area(shapes)
    shares = shapely.area(shapely.intersection(shapes, area_km)) / np.where(whole_km2 > 0, whole_km2, np.inf)
    shares[shares < MIN_SHARE_INSIDE] = 0
    tow_shares = shares[stations.polygons.layout.station_of_tow]
    inside_km2[stations.has_polygon] = tow_shares * tows.station_area_km2[stations.has_polygon]
    return inside_km2


def design_total(inside_km2: FloatArray, stations: Stations, rates: TowRates, *, has_strata: bool) -> Estimate | None:
    """Return the eggs per day in a drawn area, from only the tows whose station areas reach into it.

    In each region, their weighted mean rate is multiplied by their area inside it. As in the survey, a tow without
    a rate takes the mean of the others. Returns None unless two tows have a rate, and one in each region.
    """
    tows = stations.tows
    if (rates.is_known & (inside_km2 > 0)).sum() < 2:
        return None
    counts_km2 = np.where(tows.stratum == 1, inside_km2, 0) if has_strata else inside_km2
    values = np.nan_to_num(rates.eggs_per_m2_per_day)
    weights = np.zeros(len(tows))
    residuals = np.zeros(len(tows))
    for name in stations.regions:
        areas_km2 = np.where(tows.region == name, counts_km2, 0)
        if not areas_km2.any():
            continue
        shares = areas_km2 * rates.exposure * rates.is_known
        if not shares.any():
            return None
        region_weights = shares / shares.sum() * areas_km2.sum() * M2_PER_KM2
        weights += region_weights
        count = np.count_nonzero(shares)
        # A lone tow has no others to differ from, so its error is taken to be as large as itself.
        deviations = (
            (values - np.average(values, weights=shares)) * math.sqrt(count / (count - 1)) if count > 1 else values
        )
        residuals += region_weights * deviations
    used = residuals[weights > 0]
    degrees_of_freedom = degrees_of_freedom_of_residuals(used) if len(used) > 1 else 1.0
    at_fixed_z = Estimate(float(weights @ values), float(used @ used), degrees_of_freedom)
    return rates.with_error_of_z(at_fixed_z, weights)
