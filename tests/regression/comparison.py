"""Compare a result with a stored one, and name each value that differs.

Numbers, structure, codes, identifiers and verdicts must stay. Keys may be added, and texts may be reworded.
"""

import math
import re

# Rounding can leave this much of a number that is zero in theory.
ABSOLUTE_TOLERANCE = 1e-12
# A bootstrap's bias is a small difference between fitted values, so it magnifies what differs between processors.
BIAS_TOLERANCE_FACTOR = 100

# A pattern is matched against the end of a path, in which each list index is written as [].
PROSE = re.compile(
    r"""
    ( \.(message|finding|next_step|title|of|consequence|remedy|input|alternative|error)
    | \.(given_source|fecundity_source|development_source|source)
    | \.(left_out|missing)\[\]\.reason
    | \.diagnostics\[\]\.columns(\[\])+
    | ^result\.name
    )$
    """,
    re.VERBOSE,
)
# Words around numbers, as in "tow 12 at 79 h". The words may change, but not the numbers.
LABEL = re.compile(r"\.(label|group|left_out\[\]\.identifiers\[\])$")
TABLE_CELL = re.compile(r"\.diagnostics\[\]\.rows\[\]\[\]$")
NUMBER = re.compile(r"\d+(?:\.\d+)?")
LETTER = re.compile(r"[^\W\d_]")


def differences(stored, actual, tolerance, path="result"):
    """Yield a sentence for each difference, which starts with its path, as in `result.regions[0].p0_per_m2.se`.

    `tolerance` is the relative difference that is allowed between two floating-point numbers.
    """
    if path == "result.version":
        return
    if isinstance(stored, dict) and isinstance(actual, dict):
        for key, value in stored.items():
            if key in actual:
                yield from differences(value, actual[key], tolerance, f"{path}.{key}")
            else:
                yield f"{path} has lost the key {key!r}"
    elif isinstance(stored, list) and isinstance(actual, list):
        if len(stored) != len(actual):
            yield f"{path} had {len(stored)} items, and now has {len(actual)}"
            return
        for index, value in enumerate(stored):
            yield from differences(value, actual[index], tolerance, f"{path}[{index}]")
    elif not _same_value(stored, actual, tolerance, path):
        yield f"{path} was {stored!r:.200}, and is now {actual!r:.200}"


def assert_same(stored, actual, tolerance, path="result"):
    """Fail with the paths of the first differences, if there are any."""
    found = list(differences(stored, actual, tolerance, path))
    if found:
        raise AssertionError("\n".join([f"Values that differ: {len(found)}", *found[:20]]))


def _same_value(stored, actual, tolerance, path):
    if _is_number(stored) and _is_number(actual):
        if path.endswith(".bias"):
            tolerance *= BIAS_TOLERANCE_FACTOR
        return math.isclose(stored, actual, rel_tol=tolerance, abs_tol=ABSOLUTE_TOLERANCE)
    if isinstance(stored, str) and isinstance(actual, str):
        return stored == actual or _is_rewording(stored, actual, path)
    return stored is actual


def _is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_rewording(stored, actual, path):
    if not stored.strip() or not actual.strip():
        return False
    pattern = re.sub(r"\[\d+\]", "[]", path)
    if PROSE.search(pattern):
        return True
    if LABEL.search(pattern):
        return NUMBER.findall(stored) == NUMBER.findall(actual)
    if TABLE_CELL.search(pattern):
        return bool(LETTER.search(stored)) or NUMBER.findall(stored) == NUMBER.findall(actual)
    return False
