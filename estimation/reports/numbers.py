"""Numbers as readers see them."""

import math

MISSING = "–"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def rounded(value: float | None, digits: int = 3, like: float | None = None) -> str:
    """To significant digits, or to the decimal place that gives `like` as many."""
    if value is None:
        return MISSING
    scale = abs(like or value)
    if scale == 0 or abs(value) < 1e-9 * scale:
        return "0"
    places = min(digits - 1 - math.floor(math.log10(scale)), 9)
    if value and not round(value, places) and like:
        return rounded(value, 1)
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}".replace("-", "−")


def percent(share: float | None) -> str:
    return MISSING if share is None else f"{round(100 * share) + 0:,}%".replace("-", "−")


def power_of_ten(value: float) -> tuple[float, str]:
    """A multiple of a thousand to divide a large value by, and how to write it."""
    exponent = 3 * math.floor(math.log10(value) / 3) if value >= 1e6 else 0
    return 10.0**exponent, f"10{str(exponent).translate(_SUPERSCRIPTS)} " if exponent else ""
