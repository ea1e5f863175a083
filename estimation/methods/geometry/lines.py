"""The parallel lines that a survey was steamed along, found from its track."""

import numpy as np

from estimation.methods.statistics.estimates import FloatArray, IntArray
from surveys.domain.positions import EARTH_RADIUS_KM, middle_longitude, unwrapped

# A step within this angle of the lines' direction runs along a line.
ALONG_RAD = np.radians(25)


def mercator_km(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """A map on which a steady course is straight. Its scale is true at the mean latitude."""
    north = np.arcsinh(np.tan(np.radians(np.clip(latitude, -89, 89))))
    east = np.radians(unwrapped(longitude, middle_longitude(longitude)))
    return EARTH_RADIUS_KM * np.cos(np.radians(latitude.mean())) * np.column_stack([east, north])


def turn_from(steps_km: FloatArray, direction: float) -> FloatArray:
    """Anticlockwise from the direction, within ±90°, because a line is steamed either way."""
    return (np.arctan2(steps_km[:, 1], steps_km[:, 0]) - direction + np.pi / 2) % np.pi - np.pi / 2


def main_direction(steps_km: FloatArray) -> float:
    """The commonest direction of the steps, in radians anticlockwise from east."""
    if not len(steps_km := steps_km[steps_km.any(axis=1)]):
        return 0.0
    trials = np.radians(np.arange(0, 180, 2))
    best = trials[np.argmax([np.exp(-((turn_from(steps_km, t) / (ALONG_RAD / 3)) ** 2)).sum() for t in trials])]
    turns = turn_from(steps_km, best)
    return float(best + np.median(turns[np.abs(turns) < ALONG_RAD]))


def along_and_across(xy_km: FloatArray, direction: float) -> FloatArray:
    """As two rows."""
    return np.array([[np.cos(direction), np.sin(direction)], [-np.sin(direction), np.cos(direction)]]) @ xy_km.T


def line_numbers(across_km: FloatArray, least_gap_km: float) -> IntArray:
    """From 0, in their order across the survey."""
    order = np.argsort(across_km)
    numbers = np.empty(len(order), np.intp)
    numbers[order] = np.cumsum(np.diff(across_km[order], prepend=across_km[order[:1]]) > least_gap_km)
    return numbers
