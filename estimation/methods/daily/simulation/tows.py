"""The plankton tows of a simulated cruise: where and when they are made, and what they catch."""

from collections.abc import Callable
from datetime import timedelta

import numpy as np
import shapely

from estimation.methods.daily.simulation.eggs import NET_MOUTH_M2, eggs_caught, staged_row
from estimation.methods.daily.simulation.world import (
    CRUISE_DAYS,
    GROUND_CENTRE_KM,
    GROUND_RADII_KM,
    MEAN_P0_PER_M2,
    START,
    UTC_OFFSET_H,
    World,
    offshore_and_alongshore_km,
    positions_at,
)
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import Row
from surveys.domain.species import Species

MINUTES_PER_DAY = 24 * 60
TEMPERATURE_SD_C = 0.6

# The lines end this far offshore, and are spread over this length of coast.
LINE_END_KM = 270.0
COAST_LENGTH_KM = 360.0
# The number of lines over the number of stations on each.
LINES_PER_STATION = 0.65
# A line starts this far beyond any land that lies within this distance of it.
COAST_CLEARANCE_KM = 2
# The west, south, east and north limits of the land that matters, and how far inland and offshore it reaches.
LAND_BOX_DEGREES = (-126, 32, -118, 40)
LAND_INLAND_KM = 200
LAND_OFFSHORE_KM = 100


def simulated_tows(
    species: Species,
    world: World,
    random: np.random.Generator,
    land_within: LandSource,
    first_day: int = 0,
    days: int = CRUISE_DAYS,
    strength: Callable[[FloatArray], FloatArray] = np.ones_like,
) -> list[Row]:
    """Return the rows of a simulated cruise's table of tows.

    Args:
        species: It spawns at one time of day.
        world: The size of the survey, and the conditions in the sea.
        random: The source of the random draws.
        land_within: The source of the shoreline.
        first_day: When the cruise starts, in days after START.
        days: How long it lasts.
        strength: Takes times in days after START, and returns the factor by which spawning is scaled at each.
    """
    xy_km, area_km2 = _stations(world.tows, land_within)
    positions = positions_at(xy_km)
    minutes = _minutes_into_cruise(xy_km, days, random) + first_day * MINUTES_PER_DAY
    temperature_c = temperatures_c(species, world, world.tows, random)

    # The radius r is 1 at the edge of the ellipse. Spawning thins as 1 − r⁴, whose mean over the ellipse is 2/3.
    squared_radius = (((xy_km - GROUND_CENTRE_KM) / GROUND_RADII_KM) ** 2).sum(axis=1)
    central_p0_per_m2 = MEAN_P0_PER_M2 * 3 / 2
    p0_per_m2 = central_p0_per_m2 * np.maximum(1 - squared_radius**2, 0) * strength(minutes / 60 / 24)
    clock_h = spawning_clock_h(species, minutes, positions)
    counts = eggs_caught(species, world, p0_per_m2, temperature_c, clock_h, random)
    return [
        {
            "tow": str(tow + 1),
            "time": START + timedelta(minutes=int(minutes[tow])),
            **position,
            "temperature_c": temperature_c[tow],
            "sampled_area_m2": NET_MOUTH_M2,
            "fraction_sorted": 1,
            "stratum": int(squared_radius[tow] < 1),
            "station_area_km2": round(area_km2[tow], 3),
            **staged_row(counts[tow]),
        }
        for tow, position in enumerate(positions)
    ]


def _stations(tow_count: int, land_within: LandSource) -> tuple[FloatArray, FloatArray]:
    """Return the stations' positions in the order of steaming, and their areas. Lines start just off the coast."""
    land_km = shapely.transform(land_within(*LAND_BOX_DEGREES), offshore_and_alongshore_km)
    line_count = round(np.sqrt(tow_count * LINES_PER_STATION))
    line_gap_km = COAST_LENGTH_KM / line_count
    positions_km = []
    areas_km2 = []
    for line, tows_of_line in enumerate(np.array_split(np.arange(tow_count), line_count)):
        station_count = len(tows_of_line)
        alongshore_km = (line + 0.5) * line_gap_km - COAST_LENGTH_KM / 2
        start_km = _line_start_km(land_km, alongshore_km)
        station_gap_km = (LINE_END_KM - start_km) / station_count
        offshore_km = start_km + (np.arange(station_count) + 0.5) * station_gap_km
        # The ship steams out along one line, and back along the next.
        if line % 2:
            offshore_km = offshore_km[::-1]
        for distance_km in offshore_km:
            positions_km.append((distance_km, alongshore_km))
            areas_km2.append(station_gap_km * line_gap_km)
    return np.array(positions_km), np.array(areas_km2)


def _line_start_km(land_km: shapely.Geometry, alongshore_km: float) -> float:
    """Return how far offshore a line starts."""
    land_near_line = shapely.clip_by_rect(
        land_km,
        xmin=-LAND_INLAND_KM,
        ymin=alongshore_km - COAST_CLEARANCE_KM,
        xmax=LAND_OFFSHORE_KM,
        ymax=alongshore_km + COAST_CLEARANCE_KM,
    )
    _xmin, _ymin, coast_km, _ymax = land_near_line.bounds
    return coast_km + COAST_CLEARANCE_KM


def _minutes_into_cruise(xy_km: FloatArray, days: int, random: np.random.Generator) -> FloatArray:
    """Return when each tow is made. The cruise's time goes to steaming, and to a varying stay at each station."""
    leg_km = np.linalg.norm(np.diff(xy_km, axis=0, prepend=xy_km[:1]), axis=1)
    # A stay is measured as the distance that the ship could have steamed in that time.
    stay_km = leg_km.mean() * random.random(len(xy_km))
    elapsed = np.cumsum(leg_km + stay_km)
    last_minute = days * MINUTES_PER_DAY - 1
    return (elapsed / elapsed[-1] * last_minute).round()


def temperatures_c(species: Species, world: World, tow_count: int, random: np.random.Generator) -> FloatArray:
    """Return each tow's temperature, within the valid temperature range of the development curve."""
    temperature_c = random.normal(world.temperature_c, TEMPERATURE_SD_C, tow_count)
    curve = species.development
    return np.clip(temperature_c, curve.min_temperature_c, curve.max_temperature_c).round(1)


def spawning_clock_h(species: Species, minutes: FloatArray, positions: list[Row]) -> FloatArray:
    """Return the hour of each tow on the clock of the species' spawning hour. `minutes` count from START."""
    ahead_of_standard_h: float | FloatArray = 0
    if species.spawning_clock == "utc":
        ahead_of_standard_h = -UTC_OFFSET_H
    elif species.spawning_clock == "solar":
        longitude = np.array([position["longitude"] for position in positions])
        # The sun crosses 15° of longitude in an hour.
        ahead_of_standard_h = -UTC_OFFSET_H + longitude / 15
    return (minutes / 60 + ahead_of_standard_h) % 24
