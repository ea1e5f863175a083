"""The check of the given station areas against the spacing of the stations."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epmsite.text import gettext_lazy, listed, message_type, sentences
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.records import FloatArray, IntArray, where
from surveys.domain.plausibility.robust import MIN_RECORDS, differs_by, median, robust_sd, rounded
from surveys.domain.plausibility.survey import Survey
from surveys.domain.positions import EARTH_RADIUS_KM, middle_longitude, unwrapped

# The areas disagree with the spacing if the median ratio of the two is beyond this factor.
MAX_COLUMN_FACTOR = 1.8
# One station's area is doubtful if it is this many times more than every area near it, or less than every one.
MAX_LARGER_FACTOR = 3
MAX_SMALLER_FACTOR = 6
NEIGHBOURS = 6
# A group of stations is doubtful if their areas are beyond this factor from both their spacing and the usual area.
MAX_BLOCK_FACTOR = 2.5
USUAL_SPACING_FACTOR = 1.5
# Fewer may be stations that a coast cuts off.
MIN_BLOCK_STATIONS = 4
MIN_BLOCK_SHARE = 0.04
# Each unit in km², and how far from it a ratio may be for that unit to be named.
UNITS_KM2 = {"m²": 1e-6, "ha": 0.01, "nmi²": 1.852**2, "1,000 km²": 1000}
UNIT_TOLERANCE = 1.4
# The stations are a regular grid if the logarithms of their ratios scatter less than this.
MAX_REGULAR_SD = 0.1
# In a grid, a triangle between stations that is this many times their area spans a hole. It is normally half of it.
HOLE_FACTOR = 1.4

AREAS_AGAINST_SPACING = message_type(
    "station_area.column",
    "The median of “Station area” (station_area_km2) is {given_km2:,.10g} km², but the spacing of the stations gives "
    "about {spaced_km2:,.10g} km².",
)
OTHER_UNIT = message_type("station_area.unit", "The areas look like {unit}. They must be in km².")
UNIT_OR_ROWS = message_type(
    "station_area.unit_or_rows", "Check the unit, the decimal mark and the positions, and that no tows are missing."
)
UNUSUAL_AREA = message_type(
    "station_area.unusual",
    "“Station area” (station_area_km2) is {area_km2:,.10g} km², but nearby stations have {nearby_km2:,.10g} km².",
)
BLOCK_OF_AREAS = message_type(
    "station_area.block",
    "“Station area” (station_area_km2) is about {area_km2:,.10g} km² in {count:,} tows ({names}), but they are spaced "
    "like the others, which gives about {spaced_km2:,.10g} km². Check the unit and the decimal mark.",
)
HOLE = message_type(
    "station_area.hole",
    "The grid of stations has a hole near {latitude:.2f}° N, {longitude:.2f}° E, beside tow {tow}. No “Station area” "
    "(station_area_km2) covers it. Unless it is land, tows may be missing.",
)


class _Mesh(NamedTuple):
    """The Delaunay triangles between the stations."""

    # For each triangle (rows), the indices of its three stations, and of the triangles beside it, or −1 at the edge.
    corners: IntArray
    adjacent: IntArray
    areas_km2: FloatArray
    # A third of each triangle that touches a station. NaN on the edge of the survey.
    station_areas_km2: FloatArray


def _mesh(latitude: FloatArray, longitude: FloatArray) -> _Mesh | None:
    """Return the triangles between these positions, or None if they lie on one line."""
    # Imported here, so that commands which check no cruise start faster.
    from scipy.spatial import Delaunay, QhullError

    middle = middle_longitude(longitude)
    # The sinusoidal projection keeps areas.
    east = np.radians(unwrapped(longitude, middle) - middle) * np.cos(np.radians(latitude))
    xy_km = EARTH_RADIUS_KM * np.column_stack([east, np.radians(latitude)])
    try:
        triangles = Delaunay(xy_km)
    except QhullError:
        return None
    first, second, third = xy_km[triangles.simplices].transpose(1, 2, 0)
    ax, ay = second - first
    bx, by = third - first
    areas_km2 = np.abs(ax * by - ay * bx) / 2
    station_areas_km2 = np.bincount(triangles.simplices.ravel(), np.repeat(areas_km2 / 3, 3), len(xy_km)).astype(float)
    station_areas_km2[triangles.convex_hull.ravel()] = np.nan
    station_areas_km2[station_areas_km2 == 0] = np.nan
    return _Mesh(triangles.simplices, triangles.neighbors, areas_km2, station_areas_km2)


def _doubtful_station_areas(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    has_area = tows.has_position & np.isfinite(tows["station_area_km2"])
    if has_area.sum() < MIN_RECORDS:
        return
    if survey.is_whole:
        yield from _areas_against_spacing(survey)
    indices = np.flatnonzero(has_area)
    areas_km2 = tows["station_area_km2"][indices]
    _, neighbours = nearest(tows.points_km[indices], tows.points_km[indices], NEIGHBOURS + 1)
    nearby_km2 = np.sort(areas_km2[neighbours], axis=1)
    # The station is among its own neighbours, so an extreme one is compared with the next.
    is_unusual = (areas_km2 > MAX_LARGER_FACTOR * nearby_km2[:, -3]) | (
        areas_km2 * MAX_SMALLER_FACTOR < nearby_km2[:, 2]
    )
    for place in where(is_unusual):
        message = UNUSUAL_AREA(area_km2=areas_km2[place], nearby_km2=rounded(np.median(nearby_km2[place])))
        yield tows.flag(indices[place], ["station_area_km2"], message)


def _areas_against_spacing(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    # An excluded or failed tow still marks its station.
    latitude, longitude, given_km2 = map(tows.of_every_record, ("latitude", "longitude", "station_area_km2"))
    located = np.flatnonzero(np.isfinite(latitude + longitude))
    mesh = _mesh(latitude[located], longitude[located])
    if mesh is None:
        return
    given_km2 = given_km2[located]
    ratios = mesh.station_areas_km2 / given_km2
    ratio = median(ratios, MIN_RECORDS // 2)
    if differs_by(np.array(ratio), MAX_COLUMN_FACTOR):
        usual_km2 = median(given_km2)
        units = [unit for unit, km2 in UNITS_KM2.items() if not differs_by(np.array(ratio / km2), UNIT_TOLERANCE)]
        fact = AREAS_AGAINST_SPACING(given_km2=rounded(usual_km2), spaced_km2=rounded(usual_km2 * ratio))
        cause = OTHER_UNIT(unit=units[0]) if units else UNIT_OR_ROWS()
        yield tows.column_flag(["station_area_km2"], sentences(fact, cause), spoils=True)
        return

    # Stations that are spaced as usual should have the usual area, even if their neighbours have the same slip.
    is_spaced_as_usual = ~differs_by(mesh.station_areas_km2 / median(mesh.station_areas_km2), USUAL_SPACING_FACTOR)
    is_odd = is_spaced_as_usual & differs_by(ratios, MAX_BLOCK_FACTOR)
    is_odd &= differs_by(given_km2 / median(given_km2), MAX_BLOCK_FACTOR)
    if is_odd.sum() >= max(MIN_BLOCK_STATIONS, MIN_BLOCK_SHARE * np.isfinite(ratios).sum()):
        message = BLOCK_OF_AREAS(
            count=is_odd.sum(),
            names=listed(tows.of_every_record("tow")[located[is_odd]]),
            area_km2=rounded(median(given_km2[is_odd])),
            spaced_km2=rounded(median(mesh.station_areas_km2[is_odd])),
        )
        yield tows.column_flag(["station_area_km2"], message, spoils=True)
    elif robust_sd(np.log(ratios)) < MAX_REGULAR_SD:
        for triangle in _holes(mesh, given_km2)[:1]:
            corners = located[mesh.corners[triangle]]
            centre = {"latitude": latitude[corners].mean(), "longitude": middle_longitude(longitude[corners])}
            if survey.on_land and survey.on_land(*(np.array([degrees]) for degrees in centre.values()))[0]:
                continue
            yield tows.column_flag(["station_area_km2"], HOLE(**centre, tow=tows.of_every_record("tow")[corners[0]]))


def _holes(mesh: _Mesh, given_km2: FloatArray) -> IntArray:
    """Return the triangles that span a hole inside the grid, largest first. A bay in its outline is not a hole."""
    sizes = mesh.areas_km2 / given_km2[mesh.corners].max(axis=1)
    # Triangles of about the usual size wall a hole in. Slivers along the edge do not.
    is_passable = differs_by(2 * sizes, HOLE_FACTOR) | np.isnan(sizes)
    # The last entry stands for the outside, whose index is −1.
    is_outside = np.append(np.zeros(len(sizes), bool), True)
    while (is_reached := is_passable & ~is_outside[:-1] & is_outside[mesh.adjacent].any(axis=1)).any():
        is_outside[:-1] |= is_reached
    holes = np.flatnonzero((sizes > HOLE_FACTOR) & ~is_outside[:-1])
    return holes[np.argsort(-sizes[holes])]


STATION_AREAS = Check(
    "station_area",
    gettext_lazy("Station areas that do not fit the positions"),
    gettext_lazy("The station areas do not agree with the spacing of the stations."),
    _doubtful_station_areas,
)
