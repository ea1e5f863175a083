"""Numbers as readers see them."""

import math
from typing import NamedTuple

from epmsite.text import Text

MISSING = "–"
MINUS = "−"
_MAX_DECIMAL_PLACES = 9
# A smaller value is written in full, and a larger one with a power of ten.
_MIN_SCALED_VALUE = 1e6
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def rounded(value: float | None, digits: int = 3, like: float | None = None) -> str:
    """Write a value to this many significant digits.

    With `like`, round at the decimal place that gives that other value as many digits. An estimate and its limits
    then end at the same place.
    """
    if value is None:
        return MISSING
    magnitude = abs(like or value)
    if magnitude == 0 or abs(value) < 1e-9 * magnitude:
        return "0"
    places = min(digits - 1 - math.floor(math.log10(magnitude)), _MAX_DECIMAL_PLACES)
    would_vanish = round(value, places) == 0
    if like and would_vanish:
        return rounded(value, digits=1)
    # Adding zero turns −0.0 into 0.0.
    return formatted(round(value, places) + 0.0, f",.{max(places, 0)}f")


def formatted(value: float, format_spec: str) -> str:
    """Write a value by a Python format, with a typographic minus sign."""
    return format(value, format_spec).replace("-", MINUS)


def percent(share: float | None) -> str:
    """Write a share as a whole percentage: 0.25 is "25%"."""
    if share is None:
        return MISSING
    return formatted(round(100 * share), ",") + "%"


def relative_change(value: float | None, base: float | None) -> str:
    """Write how far a value lies above or below a base, as a whole percentage with its sign."""
    if value is None or not base:
        return MISSING
    change = (value - base) / abs(base)
    rounds_above_zero = change >= 0.005
    return "+" + percent(change) if rounds_above_zero else percent(change)


class Scale(NamedTuple):
    """A power of ten that large values are divided by."""

    divisor: float = 1.0
    # As it stands before a unit, such as "10¹² ". Empty if the divisor is 1.
    prefix: str = ""

    def unit(self, unit: Text) -> str:
        """Return the unit of the divided values, such as "10¹² eggs/day"."""
        return f"{self.prefix}{unit}"

    def with_unit(self, number: Text, unit: Text) -> str:
        """Return a divided value with its unit, such as "11.0 × 10¹² eggs/day"."""
        if self.prefix:
            return f"{number} × {self.unit(unit)}"
        return f"{number} {unit}"


UNSCALED = Scale()


def power_of_ten(value: float) -> Scale:
    """Return the scale for a value: a power of a thousand, or 1 for a value under a million."""
    if value < _MIN_SCALED_VALUE:
        return UNSCALED
    exponent = 3 * math.floor(math.log10(value) / 3)
    superscript = str(exponent).translate(_SUPERSCRIPTS)
    return Scale(10.0**exponent, f"10{superscript} ")


def large(value: float, unit: Text, like: float | None = None) -> str:
    """Write a value with its power of ten and its unit. With `like`, use the power of that other value."""
    scale = power_of_ten(like or value)
    return scale.with_unit(rounded(value / scale.divisor), unit)
