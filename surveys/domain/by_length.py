"""A quantity that varies with a larva's length, written as "2.5: 0.4; 5.75: 1"."""

import re

import numpy as np
from numpy.typing import NDArray

from epmsite.text import message_type, quoted

MAX_LENGTH_MM = 500
_POINT = re.compile(r"(\d+\.?\d*|\.\d+)\s*:\s*(\d+\.?\d*|\.\d+)", re.ASCII)

NOT_A_POINT = message_type(
    "by_length.not_a_point", "{entry} should be a length in mm, a colon and a value, as in 2.5: 0.4; 5.75: 1."
)
BAD_LENGTH = message_type("by_length.bad_length", "The length in {entry} should be above 0 and at most {high} mm.")
BAD_VALUE = message_type("by_length.bad_value", "The value in {entry} should be from {low:g} to {high:g}.")
LENGTHS_MUST_RISE = message_type("by_length.lengths_must_rise", "{entry} is out of order. The lengths should increase.")
BOTH_MUST_RISE = message_type(
    "by_length.both_must_rise", "{entry} is out of order. The lengths and the values should both increase."
)
NO_POINTS = message_type("by_length.no_points", "{text} holds no length and value. Write them as 2.5: 0.4; 5.75: 1.")
NO_HATCHING = message_type(
    "by_length.no_hatching",
    "Give the length at hatching with 0 days, and at least one more length, as in 2.9: 0; 4.5: 5.",
)


def points_by_length(text: str, low: float, high: float, rising: bool = False) -> NDArray[np.float64]:
    """Return two rows: the lengths in mm, and their values.

    Each value must be from `low` to `high`. The lengths must increase, and with `rising` so must the values.
    Raises ValueError with a message that says what is wrong.
    """
    lengths_mm: list[float] = []
    values: list[float] = []
    entries = [entry.strip() for entry in text.split(";") if entry.strip()]
    if not entries:
        raise ValueError(NO_POINTS(text=quoted(text)))
    for entry in entries:
        length_mm, value = _parse_point(entry, low, high)
        is_longer = not lengths_mm or length_mm > lengths_mm[-1]
        is_greater = not values or value > values[-1]
        if rising and not (is_longer and is_greater):
            raise ValueError(BOTH_MUST_RISE(entry=quoted(entry)))
        if not is_longer:
            raise ValueError(LENGTHS_MUST_RISE(entry=quoted(entry)))
        lengths_mm.append(length_mm)
        values.append(value)
    return np.array([lengths_mm, values])


def _parse_point(entry: str, low: float, high: float) -> tuple[float, float]:
    """Return the length in mm and the value of one entry."""
    match = _POINT.fullmatch(entry)
    if not match:
        raise ValueError(NOT_A_POINT(entry=quoted(entry)))
    length_mm, value = map(float, match.groups())
    if not 0 < length_mm <= MAX_LENGTH_MM:
        raise ValueError(BAD_LENGTH(entry=quoted(entry), high=MAX_LENGTH_MM))
    if not low <= value <= high:
        raise ValueError(BAD_VALUE(entry=quoted(entry), low=low, high=high))
    return length_mm, value


def growth_points(text: str) -> NDArray[np.float64]:
    """Return two rows: live lengths in mm, and the days from hatching to each. Raises ValueError."""
    points = points_by_length(text, low=0, high=1000, rising=True)
    _, days = points
    if len(days) < 2 or days[0] != 0:
        raise ValueError(NO_HATCHING())
    return points
