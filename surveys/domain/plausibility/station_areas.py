"""The check of the given station areas against the spacing of the stations."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epmsite.text import Message, gettext_lazy, listed, message_type, sentences
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.records import BoolArray, FloatArray, IntArray, where
from surveys.domain.plausibility.repeated_stations import repeats_of_excluded
from surveys.domain.plausibility.robust import MIN_RECORDS, differs_by, median, robust_sd, rounded
from surveys.domain.plausibility.survey import Survey
from surveys.domain.positions import EARTH_RADIUS_KM, middle_longitude, sphere_km, unwrapped

# The areas disagree with the spacing if the median ratio of the two is beyond this factor.
MAX_COLUMN_FACTOR = 1.8
# One station's area is doubtful if it is this many times more than every area near it, or less than every one.
MAX_LARGER_FACTOR = 3
MAX_SMALLER_FACTOR = 6
NEIGHBOURS = 6
# A group of stations is doubtful if their areas are beyond this factor from both their spacing and the usual area.
MAX_BLOCK_FACTOR = 2.2
USUAL_SPACING_FACTOR = 1.5
# Fewer may be stations that a coast cuts off.
MIN_BLOCK_STATIONS = 4
MIN_BLOCK_SHARE = 0.04
# The usual area is that of the stations which fit their spacing, if at least this share of them do.
MIN_FITTING_SHARE = 0.15
# Tows at one position each have its whole area if together they have this many times more than a single tow.
MIN_SHARED_FACTOR = 1.6
MIN_SHARED_POSITIONS = 3
# Each unit in km², and how far from it a ratio may be for that unit to be named.
UNITS_KM2 = {"m²": 1e-6, "ha": 0.01, "nmi²": 1.852**2, "mi²": 1.609344**2, "1,000 km²": 1000}
UNIT_TOLERANCE = 1.4
# The stations are a regular grid if the logarithms of their ratios scatter less than this.
MAX_REGULAR_SD = 0.1
# In a grid, a triangle between stations that is this many times their area spans a hole. It is normally half of it.
HOLE_FACTOR = 1.4
# Holes affect an estimate if the triangles that span them would hold this share of the eggs.
SERIOUS_HOLE_SHARE = 0.05

AREAS_AGAINST_SPACING = message_type(
    "station_area.column",
    "The median of “Station area” (station_area_km2) is {given_km2:,.10g} km², but the spacing of the stations gives "
    "about {spaced_km2:,.10g} km².",
)
OTHER_UNIT = message_type("station_area.unit", "The areas look like {unit}. They must be in km².")
UNIT_OR_ROWS = message_type(
    "station_area.unit_or_rows",
    "Check the unit, the decimal mark and the positions, and that no tows are missing or there twice.",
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
SHARED_POSITIONS = message_type(
    "station_area.shared",
    "{count:,} tows ({names}) are at the same position as an earlier tow, and each has a whole “Station area” "
    "(station_area_km2). That sea is counted twice. The rows may be there twice. If not, divide each station's area "
    "among its tows.",
)
REPEATS_EXCLUDED = message_type(
    "station_area.repeats_excluded",
    "It is at the station of tow {excluded}, which is excluded, and each has the whole “Station area” "
    "(station_area_km2). An excluded tow keeps its area, so that sea is counted twice. Mark tow {excluded} as "
    "“Failed” (failed), and only tow {repeat} will count.",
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
    if survey.is_whole:
        yield from _repeats_of_excluded_tows(survey)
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


def _repeats_of_excluded_tows(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    has_not_failed = tows.of_every_record("failed") != 1
    codes, latitude, longitude, areas_km2, left_out = (
        tows.of_every_record(name)[has_not_failed]
        for name in ("tow", "latitude", "longitude", "station_area_km2", "left_out")
    )
    is_excluded = left_out.astype(bool)
    index_among_judged = np.cumsum(~is_excluded) - 1
    for excluded, repeat in repeats_of_excluded(sphere_km(latitude, longitude), areas_km2, is_excluded).items():
        message = REPEATS_EXCLUDED(excluded=codes[excluded], repeat=codes[repeat])
        values = [codes[excluded], float(areas_km2[excluded])]
        yield tows.flag(index_among_judged[repeat], ["station_area_km2", "failed"], message, values=values)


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
    codes = tows.of_every_record("tow")[located]
    # A failed tow brings no area, and an excluded one that is repeated has a flag of its own.
    is_used = (tows.of_every_record("failed") != 1) & ~tows.of_every_record("left_out").astype(bool)
    used_km2 = np.where(is_used[located], given_km2, np.nan)
    is_repeat = _repeats_with_whole_areas(mesh, latitude[located] + 1j * longitude[located], used_km2)
    is_odd = _odd_block(mesh, given_km2)
    if is_repeat.any():
        message = SHARED_POSITIONS(count=is_repeat.sum(), names=listed(codes[is_repeat]))
        yield tows.column_flag(["station_area_km2", "tow"], message)
    if is_odd.any():
        fact = BLOCK_OF_AREAS(
            count=is_odd.sum(),
            names=listed(codes[is_odd]),
            area_km2=rounded(median(given_km2[is_odd])),
            spaced_km2=rounded(median(mesh.station_areas_km2[is_odd])),
        )
        yield tows.column_flag(["station_area_km2"], sentences(fact, _other_unit(median(ratios[is_odd]))), spoils=True)
    elif differs_by(np.array(ratio), MAX_COLUMN_FACTOR):
        usual_km2 = median(given_km2)
        fact = AREAS_AGAINST_SPACING(given_km2=rounded(usual_km2), spaced_km2=rounded(usual_km2 * ratio))
        yield tows.column_flag(["station_area_km2"], sentences(fact, _other_unit(ratio) or UNIT_OR_ROWS()), spoils=True)
    elif robust_sd(np.log(ratios)) < MAX_REGULAR_SD:
        holes = _holes(mesh, given_km2)
        for triangle in holes[:1]:
            corners = located[mesh.corners[triangle]]
            centre = {"latitude": latitude[corners].mean(), "longitude": middle_longitude(longitude[corners])}
            if survey.on_land and survey.on_land(*(np.array([degrees]) for degrees in centre.values()))[0]:
                continue
            density_of = dict(zip(tows["tow"], np.nan_to_num(survey.eggs_per_m2), strict=True))
            density = np.array([density_of.get(code, 0) for code in codes])
            eggs_in_holes = mesh.areas_km2[holes] @ density[mesh.corners[holes]].mean(axis=1)
            is_serious = bool(eggs_in_holes > SERIOUS_HOLE_SHARE * np.nansum(given_km2 * density))
            message = HOLE(**centre, tow=tows.of_every_record("tow")[corners[0]])
            yield tows.column_flag(["station_area_km2"], message, is_serious)


def _other_unit(ratio: float) -> Message | None:
    """Return the sentence that names the unit which would make the spacing this many times the given areas."""
    unit = min(UNITS_KM2, key=lambda unit: abs(np.log(ratio / UNITS_KM2[unit])))
    return None if differs_by(np.array(ratio / UNITS_KM2[unit]), UNIT_TOLERANCE) else OTHER_UNIT(unit=unit)


def _repeats_with_whole_areas(mesh: _Mesh, positions: np.ndarray, given_km2: FloatArray) -> BoolArray:
    """Return the tows that repeat a position, if the tows of such positions do not share its area."""
    _, first_tows, station, tow_counts = np.unique(positions, True, True, True)
    # The mesh gives a position's whole area to one of its tows.
    spaced_km2 = np.bincount(station, np.nan_to_num(mesh.station_areas_km2))
    cover = np.bincount(station, np.nan_to_num(given_km2)) / spaced_km2
    usual_cover = np.nan_to_num(median(cover[tow_counts == 1], MIN_RECORDS), nan=1)
    is_doubled = median(cover[tow_counts > 1], MIN_SHARED_POSITIONS) > MIN_SHARED_FACTOR * usual_cover
    return is_doubled & (first_tows[station] != np.arange(len(positions))) & np.isfinite(given_km2)


def _odd_block(mesh: _Mesh, given_km2: FloatArray) -> BoolArray:
    """Return the stations that are spaced as usual but lack the usual area, if there are many. They may be half."""
    ratios = mesh.station_areas_km2 / given_km2
    is_known = np.isfinite(ratios)
    is_judged = is_known & ~differs_by(mesh.station_areas_km2 / median(mesh.station_areas_km2), USUAL_SPACING_FACTOR)
    is_fitting = is_judged & ~differs_by(ratios, USUAL_SPACING_FACTOR)
    is_odd = is_judged & differs_by(ratios, MAX_BLOCK_FACTOR)
    is_odd &= differs_by(given_km2 / median(given_km2[is_fitting]), MAX_BLOCK_FACTOR)
    has_usual_area = is_fitting.sum() >= MIN_FITTING_SHARE * is_known.sum()
    return is_odd & has_usual_area & (is_odd.sum() >= max(MIN_BLOCK_STATIONS, MIN_BLOCK_SHARE * is_known.sum()))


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
    at_entry=("tows",),
)
