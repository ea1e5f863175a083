"""Classes of equal width, and sums over the fish of each trawl and class."""

import numpy as np

from estimation.methods.statistics.estimates import FloatArray, IntArray


def class_numbers(values: FloatArray, width: float) -> FloatArray:
    """Return how many widths from zero each value's class starts. A value on an edge is in the class above it."""
    # Rounded, so that floating-point error does not move a value from an edge into the class below.
    return np.floor(np.round(values / width, 9))


def class_edges(number: float, width: float) -> tuple[float, float]:
    """Return the lower and the upper edge of a class."""
    return round(number * width, 9), round((number + 1) * width, 9)


def sums_by(rows: IntArray, columns: IntArray, values: FloatArray, shape: tuple[int, int]) -> FloatArray:
    """Return a table of the sums of the values, each of which has a row and a column."""
    sums = np.bincount(rows * shape[1] + columns, weights=values, minlength=shape[0] * shape[1])
    return sums.reshape(shape).astype(float)
