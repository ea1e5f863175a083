"""Checks of where the hauls were made. A haul is a plankton tow or a trawl."""

from collections.abc import Iterator
from datetime import UTC

import numpy as np

from epmsite.text import Message, gettext_lazy, listed, message_type, plural_message_type, sentences
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.neighbours import nearest
from surveys.domain.plausibility.records import FloatArray, Records, where
from surveys.domain.plausibility.robust import MIN_RECORDS, median
from surveys.domain.plausibility.survey import MIN_FOR_COLUMN, Survey
from surveys.domain.positions import EARTH_RADIUS_KM, distance_km, sphere_km

POSITION = ("latitude", "longitude")
MAX_SPEED_KM_PER_H = 20 * 1.852
# Positions and clocks are rounded, so two hauls at one minute may be this far apart.
POSITION_TOLERANCE_KM = 2
# If over this share of the legs are too fast, and no haul names its ship, several ships were at work.
SEVERAL_SHIPS_SHARE = 0.1
# A tow is isolated if its nearest neighbour is this many times further than usual, and also over this far.
MAX_DISTANCE_FACTOR = 10
MIN_ISOLATED_KM = 200
# A haul is astray if it is this many times further from the middle of the survey than usual, and also over this far.
MAX_RADIUS_FACTOR = 5
MIN_ASTRAY_KM = 1000
# A changed sign or a swap is named as the cause if it brings the haul this many times closer.
MIN_IMPROVEMENT = 4
# If this share of the hauls have the other sign, the middle of the survey cannot be trusted.
MIN_SPLIT_SHARE = 0.2

ON_LAND = message_type("quality.on_land", "The position {latitude:.4f}° N, {longitude:.4f}° E is on land.")
FAR_FROM_TOW = message_type(
    "quality.far_from_tow", "This tow is {distance_km:,.0f} km from tow {code}, which was made {hours:.1f} h earlier."
)
FAR_FROM_TRAWL = message_type(
    "quality.far_from_trawl",
    "This trawl is {distance_km:,.0f} km from trawl {code}, which was made {hours:.1f} h earlier.",
)
FAR_FROM_NEXT_TOW = message_type(
    "position.far_from_next_tow",
    "This tow is {distance_km:,.0f} km from tow {code}, which was made {hours:.1f} h later.",
)
FAR_FROM_NEXT_TRAWL = message_type(
    "position.far_from_next_trawl",
    "This trawl is {distance_km:,.0f} km from trawl {code}, which was made {hours:.1f} h later.",
)
ISOLATED_TOWS = plural_message_type(
    "lonely_tow",
    "{count:,} tow ({names}) is far from every other tow. Check its latitude and longitude, and their signs.",
    "{count:,} tows ({names}) are far from every other tow. Check their latitudes and longitudes, and the signs.",
)
FAR_AWAY = message_type(
    "position.far_away",
    "The position (latitude {latitude:.10g}, longitude {longitude:.10g}) is {distance_km:,.0f} km from the rest of "
    "the cruise.",
)
LATITUDE_SIGN = message_type("position.latitude_sign", "The sign of the latitude looks wrong. South is negative.")
LONGITUDE_SIGN = message_type("position.longitude_sign", "The sign of the longitude looks wrong. West is negative.")
BOTH_SIGNS = message_type(
    "position.both_signs", "The signs of both the latitude and the longitude look wrong. South and west are negative."
)
TWO_SIGNS = message_type(
    "position.two_signs",
    "{column} has another sign in {count:,} records ({names}) than in the other {others:,}. "
    "That puts the two groups {distance_km:,.0f} km apart.",
)
SWAPPED = message_type("position.swapped", "The latitude and the longitude look swapped.")
TRAWLS_ELSEWHERE = message_type(
    "position.trawls_elsewhere",
    "The trawls are {distance_km:,.0f} km from the tows. Check “Latitude” (latitude) and “Longitude” (longitude) "
    "in both tables.",
)


def _positions_on_land(survey: Survey) -> Iterator[Flag]:
    if survey.on_land is None:
        return
    for hauls in (survey.tows, survey.trawls):
        located = np.flatnonzero(hauls.has_position & (survey.is_whole | survey.is_entered(hauls)))
        is_on_land = survey.on_land(hauls["latitude"][located], hauls["longitude"][located])
        flags = [
            hauls.flag(index, POSITION, ON_LAND(**hauls.row(index, POSITION)), affects_estimate=hauls is survey.tows)
            for index in located[is_on_land]
        ]
        yield from survey.one_or_each(flags, len(located))


def _impossible_steaming(survey: Survey) -> Iterator[Flag]:
    """Flag the hauls that are further from the ship's previous one than it could have travelled."""
    # Tows and trawls are often made by different ships, and so are followed separately.
    for hauls in (survey.tows, survey.trawls):
        located = np.flatnonzero(hauls.has_position & np.isfinite(hauls.hours))
        ships = np.array([ship or "" for ship in hauls["ship"][located]], str)
        order = np.lexsort((hauls.hours[located], ships))
        track = located[order]
        legs_km = _along_surface_km(np.linalg.norm(np.diff(hauls.points_km[track], axis=0), axis=1))
        reach_km = POSITION_TOLERANCE_KM + MAX_SPEED_KM_PER_H * np.diff(hauls.hours[track])
        is_too_fast = (legs_km > reach_km) & (ships[order][1:] == ships[order][:-1])
        is_fleet = is_too_fast.sum() > max(2, SEVERAL_SHIPS_SHARE * len(legs_km)) and not any(ships)
        if survey.is_whole and is_fleet:
            continue
        is_entered = survey.is_entered(hauls)
        for leg in where(is_too_fast):
            previous, index = track[leg : leg + 2].tolist()
            if is_entered[previous] and not is_entered[index]:
                yield _too_far(hauls, previous, index)
            else:
                yield _too_far(hauls, index, previous)


def _too_far(hauls: Records, index: int, other: int) -> Flag:
    start, end = ([*hauls.row(haul, POSITION).values()] for haul in (other, index))
    hours = hauls.hours[index] - hauls.hours[other]
    if hauls.table.name == "tows":
        declaration = FAR_FROM_NEXT_TOW if hours < 0 else FAR_FROM_TOW
    else:
        declaration = FAR_FROM_NEXT_TRAWL if hours < 0 else FAR_FROM_TRAWL
    leg_km = distance_km((start[0], start[1]), (end[0], end[1]))
    message = declaration(distance_km=leg_km, code=hauls.keys[other][0], hours=abs(hours))
    start.append(str(hauls["time"][other].astimezone(UTC)))
    end.append(str(hauls["time"][index].astimezone(UTC)))
    # A slip that is large enough to matter also fails the check of stray positions or of the order of the times.
    return hauls.flag(index, [*POSITION, "time"], message, values=[start, end], affects_estimate=False)


def _along_surface_km(straight_km: FloatArray) -> FloatArray:
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(straight_km / (2 * EARTH_RADIUS_KM), 1))


def _isolated_tows(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    located = np.flatnonzero(tows.has_position)
    positions = tows["latitude"][located] + 1j * tows["longitude"][located]
    _, first_tows, position_of_tow = np.unique(positions, return_index=True, return_inverse=True)
    if len(first_tows) < MIN_RECORDS:
        return
    points_km = tows.points_km[located[first_tows]]
    distances_km, _ = nearest(points_km, points_km, 2)
    # The nearest position to each one is itself.
    neighbour_km = distances_km[position_of_tow, 1]
    is_isolated = neighbour_km > max(MIN_ISOLATED_KM, MAX_DISTANCE_FACTOR * np.median(distances_km[:, 1]))
    for index, gap_km in zip(located[is_isolated], neighbour_km[is_isolated], strict=True):
        yield _far_away(tows, index, gap_km, np.median(points_km, axis=0))


def _stray_positions(survey: Survey) -> Iterator[Flag]:
    """Flag the hauls that are far outside the survey, even if there are several of them together."""
    if not survey.is_whole:
        yield from _stray_entries(survey)
        return
    middles_km = {}
    for hauls in (survey.tows, survey.trawls, survey.cufes):
        points_km = hauls.points_km[hauls.has_position]
        if len(points_km) < 3:
            continue
        middle_km = middles_km[hauls.table.name] = np.median(points_km, axis=0)
        if split := split_by_sign(survey, hauls):
            del middles_km[hauls.table.name]
            yield split
            continue
        radii_km = np.linalg.norm(hauls.points_km - middle_km, axis=1)
        for index in where(radii_km > max(MIN_ASTRAY_KM, MAX_RADIUS_FACTOR * median(radii_km))):
            yield _far_away(hauls, index, radii_km[index], middle_km)
    if "tows" in middles_km and "trawls" in middles_km:
        tows_km, trawls_km = (hauls.points_km[hauls.has_position] for hauls in (survey.tows, survey.trawls))
        gap_km = np.median(nearest(trawls_km, tows_km, 1)[0])
        if gap_km > MIN_ASTRAY_KM:
            cause = _likely_cause(survey.trawls, where(survey.trawls.has_position)[0], middles_km["tows"])
            message = sentences(TRAWLS_ELSEWHERE(distance_km=_along_surface_km(np.array(gap_km))), cause)
            yield survey.trawls.column_flag(POSITION, message, spoils=True)


def split_by_sign(survey: Survey, hauls: Records) -> Flag | None:
    """Return a flag if a large part of the hauls lies far off, and would join the rest with the other sign."""
    for name, cause in (("latitude", LATITUDE_SIGN), ("longitude", LONGITUDE_SIGN)):
        signs = np.where(hauls.has_position, np.sign(hauls[name]), 0)
        if min((signs > 0).sum(), (signs < 0).sum()) < max(MIN_FOR_COLUMN, MIN_SPLIT_SHARE * np.abs(signs).sum()):
            continue
        # The other tables show which sign is right. Without them it is the negative one, which is the one to get lost.
        others = [np.sign(other[name]) for other in (survey.tows, survey.trawls, survey.cufes) if other is not hauls]
        is_wrong = signs == (-1 if np.nansum(np.concatenate(others)) > 0 else 1)
        right_km = hauls.points_km[(signs != 0) & ~is_wrong]
        mirrored_km = sphere_km(*(hauls[each][is_wrong] * (-1 if each == name else 1) for each in POSITION))
        gap_km, mirrored_gap_km = (nearest(km, right_km, 1)[0].min() for km in (hauls.points_km[is_wrong], mirrored_km))
        if gap_km > max(MIN_ASTRAY_KM, MIN_IMPROVEMENT * mirrored_gap_km):
            fact = TWO_SIGNS(
                column=hauls.label(name),
                count=is_wrong.sum(),
                names=listed(hauls.keys[index][0] for index in where(is_wrong)),
                others=len(right_km),
                distance_km=float(_along_surface_km(np.array(gap_km))),
            )
            return hauls.column_flag([name], sentences(fact, cause()), spoils=True)
    return None


def _stray_entries(survey: Survey) -> Iterator[Flag]:
    """Flag each entered haul that is far from every haul that was there before."""
    tables = (survey.tows, survey.trawls, survey.cufes)
    earlier_km = np.concatenate([hauls.points_km[hauls.has_position & ~survey.is_entered(hauls)] for hauls in tables])
    if not len(earlier_km):
        return
    for hauls in tables:
        for index in where(hauls.has_position & survey.is_entered(hauls)):
            gaps_km = np.linalg.norm(earlier_km - hauls.points_km[index], axis=1)
            closest_km = earlier_km[gaps_km.argmin()]
            has_cause = gaps_km.min() > MIN_ISOLATED_KM and _likely_cause(hauls, index, closest_km)
            if gaps_km.min() > MIN_ASTRAY_KM or has_cause:
                yield _far_away(hauls, index, gaps_km.min(), closest_km)


def _far_away(hauls: Records, index: int, gap_km: float, expected_km: FloatArray) -> Flag:
    fact = FAR_AWAY(**hauls.row(index, POSITION), distance_km=_along_surface_km(np.array(gap_km)))
    cause = _likely_cause(hauls, index, expected_km)
    columns = POSITION[::-1] if cause == LONGITUDE_SIGN() else POSITION
    return hauls.flag(index, columns, sentences(fact, cause), values=list(hauls.row(index, POSITION).values()))


def _likely_cause(hauls: Records, index: int, expected_km: FloatArray) -> Message | None:
    """Return the slip whose correction would bring a haul much closer to where it is expected, if there is one."""
    latitude, longitude = hauls.row(index, POSITION).values()
    corrections = sphere_km(
        [latitude, -latitude, latitude, longitude, -latitude], [longitude, longitude, -longitude, latitude, -longitude]
    )
    as_written_km, *corrected_km = np.linalg.norm(corrections - expected_km, axis=1)
    best = int(np.argmin(corrected_km))
    if corrected_km[best] * MIN_IMPROVEMENT < as_written_km:
        return (LATITUDE_SIGN, LONGITUDE_SIGN, SWAPPED, BOTH_SIGNS)[best]()
    return None


LAND = Check(
    "land",
    gettext_lazy("Positions on land"),
    gettext_lazy("Some tows are on land."),
    _positions_on_land,
    at_entry=("tows", "trawls"),
    released_code="tow_on_land",
    yields_to_earlier=False,
)
STEAMING = Check(
    "steaming",
    gettext_lazy("Too far for the ship to have travelled"),
    gettext_lazy("Some hauls are further apart than the ship could have travelled."),
    _impossible_steaming,
    at_entry=("tows", "trawls"),
    yields_to_earlier=False,
)
ISOLATED = Check(
    "lonely_tow",
    gettext_lazy("Tows far from all the others"),
    gettext_lazy("Some tows are far from all the others."),
    _isolated_tows,
    at_entry=("tows",),
    released_warning=ISOLATED_TOWS,
    yields_to_earlier=False,
)
STRAY_POSITIONS = Check(
    "stray_position",
    gettext_lazy("Positions far outside the survey"),
    gettext_lazy("Some positions are far outside the survey."),
    _stray_positions,
    at_entry=("tows", "trawls", "cufes"),
)
