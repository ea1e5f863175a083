"""The parallel lines that a survey was steamed along, found from its track.

A step is the move from one position to the next, in km east and north. A direction is in radians anticlockwise from
east.
"""

import numpy as np

from estimation.methods.statistics.estimates import FloatArray, IntArray
from surveys.domain.positions import EARTH_RADIUS_KM, middle_longitude, unwrapped

# A step within this angle of the lines' direction runs along a line.
ALONG_RAD = np.radians(25)
# The directions that are tried in the search for the commonest one.
TRIAL_DIRECTIONS = np.radians(np.arange(0, 180, 2))
# The Mercator projection has no poles.
MAX_LATITUDE = 89


def mercator_km(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """Return positions on a Mercator map, where a steady course is straight. Its scale is true at the mean latitude."""
    latitude_rad = np.radians(np.clip(latitude, -MAX_LATITUDE, MAX_LATITUDE))
    north = np.arcsinh(np.tan(latitude_rad))
    east = np.radians(unwrapped(longitude, middle_longitude(longitude)))
    km_per_radian = EARTH_RADIUS_KM * np.cos(np.radians(latitude.mean()))
    return km_per_radian * np.column_stack([east, north])


def turn_from(steps_km: FloatArray, direction: float) -> FloatArray:
    """Return each step's angle anticlockwise from a direction, within ±90° because a line is steamed either way."""
    heading = np.arctan2(steps_km[:, 1], steps_km[:, 0])
    return (heading - direction + np.pi / 2) % np.pi - np.pi / 2


def main_direction(steps_km: FloatArray) -> float:
    """Return the commonest direction of the steps, or east if the ship never moved."""
    steps_km = steps_km[steps_km.any(axis=1)]
    if not len(steps_km):
        return 0.0
    support = [_support_for(direction, steps_km) for direction in TRIAL_DIRECTIONS]
    best_trial = TRIAL_DIRECTIONS[np.argmax(support)]
    turns = turn_from(steps_km, best_trial)
    turns_along_lines = turns[np.abs(turns) < ALONG_RAD]
    return float(best_trial + np.median(turns_along_lines))


def along_and_across(xy_km: FloatArray, direction: float) -> FloatArray:
    """Return two rows: each point's distance along a direction, and its distance to the left of that direction."""
    cosine = np.cos(direction)
    sine = np.sin(direction)
    rotation = np.array([[cosine, sine], [-sine, cosine]])
    return rotation @ xy_km.T


def line_numbers(across_km: FloatArray, min_gap_km: float) -> IntArray:
    """Return each point's line, numbered from 0 across the survey. A gap of more than `min_gap_km` starts a line."""
    order = np.argsort(across_km)
    sorted_km = across_km[order]
    starts_line = np.diff(sorted_km, prepend=sorted_km[:1]) > min_gap_km
    numbers = np.empty(len(order), np.intp)
    numbers[order] = np.cumsum(starts_line)
    return numbers


def _support_for(direction: float, steps_km: FloatArray) -> float:
    """Count the steps that run in a direction. A step counts for less the more it turns from that direction."""
    bandwidth = ALONG_RAD / 3
    return np.exp(-((turn_from(steps_km, direction) / bandwidth) ** 2)).sum()
