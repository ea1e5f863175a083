"""A quantity that varies with a larva's length, written as "2.5: 0.4; 5.75: 1"."""

import re

import numpy as np
from numpy.typing import NDArray

from epmsite.text import quoted

_POINT = re.compile(r"(\d+\.?\d*|\.\d+)\s*:\s*(\d+\.?\d*|\.\d+)", re.ASCII)
LONGEST_MM = 500


def points_by_length(text: str, low: float, high: float, rising: bool = False) -> NDArray[np.float64]:
    """The lengths in mm and their values, as two rows. A ValueError says what is wrong."""
    points: list[tuple[float, float]] = []
    for entry in filter(None, map(str.strip, text.split(";"))):
        if not (found := _POINT.fullmatch(entry)):
            raise ValueError(f"{quoted(entry)} should be a length in mm, a colon and a value, as in 2.5: 0.4; 5.75: 1.")
        length_mm, value = map(float, found.groups())
        if not 0 < length_mm <= LONGEST_MM:
            raise ValueError(f"The length in {quoted(entry)} should be above 0 and at most {LONGEST_MM} mm.")
        if not low <= value <= high:
            raise ValueError(f"The value in {quoted(entry)} should be from {low:g} to {high:g}.")
        if points and (length_mm <= points[-1][0] or (rising and value <= points[-1][1])):
            raise ValueError(f"{quoted(entry)} is out of order. The lengths{' and values' * rising} should rise.")
        points.append((length_mm, value))
    if not points:
        raise ValueError(f"{quoted(text)} holds no length and value. Write them as 2.5: 0.4; 5.75: 1.")
    return np.array(points).T


def growth_points(text: str) -> NDArray[np.float64]:
    """Live lengths, and the days from hatching to each."""
    points = points_by_length(text, 0, 1000, rising=True)
    if points.shape[1] < 2 or points[1, 0]:
        raise ValueError("It needs the length at hatching with 0 days, and at least one more, as in 2.9: 0; 4.5: 5.")
    return points
