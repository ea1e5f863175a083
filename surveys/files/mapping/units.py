"""The units that a file may use, how files spell them, and how to convert them to EPM's own units.

The names of the units are stored in mappings, so they never change. `unit_label` gives the words to show.
"""

from collections.abc import Callable

from epmsite.text import gettext_lazy
from surveys.domain.columns import Column
from surveys.domain.table_types import normalised_heading

Conversion = Callable[[float], float]

# The "units" of a time.
UTC = "UTC"
UNIX = "seconds since 1970"
# The unit of a proportion from 0 to 1, and the fields that are one.
_SHARE = "share"
_SHARE_FIELDS = ("fraction_sorted", "egg_retention")
_KM_PER_NAUTICAL_MILE = 1.852


def _multiply_by(factor: float) -> Conversion:
    return lambda value: value * factor


# For each of EPM's units, the conversion from each other unit.
_CONVERSIONS: dict[str, dict[str, Conversion]] = {
    "°C": {
        "°F": lambda fahrenheit: (fahrenheit - 32) / 1.8,
        "K": lambda kelvin: kelvin - 273.15,
        "tenths of °C": _multiply_by(0.1),
    },
    "g": {"kg": _multiply_by(1e3), "mg": _multiply_by(1e-3)},
    "kg": {"g": _multiply_by(1e-3), "t": _multiply_by(1e3)},
    "mm": {"cm": _multiply_by(10), "m": _multiply_by(1e3), "µm": _multiply_by(1e-3)},
    "m": {"ft": _multiply_by(0.3048), "fathoms": _multiply_by(1.8288)},
    "m²": {"cm²": _multiply_by(1e-4)},
    "km²": {"m²": _multiply_by(1e-6), "ha": _multiply_by(0.01), "nmi²": _multiply_by(_KM_PER_NAUTICAL_MILE**2)},
    "m³": {"L": _multiply_by(1e-3)},
    "m³/min": {"L/min": _multiply_by(1e-3)},
    "s": {"min": _multiply_by(60)},
    "min": {"s": _multiply_by(1 / 60), "h": _multiply_by(60)},
    "°E": {"°W": _multiply_by(-1)},
    "°N": {"°S": _multiply_by(-1)},
    _SHARE: {"%": _multiply_by(0.01), "raising factor": lambda factor: 1 / factor},
}
# The units whose names are words. The others are symbols, which are the same in every language.
_LABELS = {
    UNIX: gettext_lazy("seconds since 1970"),
    _SHARE: gettext_lazy("share"),
    "tenths of °C": gettext_lazy("tenths of °C"),
    "fathoms": gettext_lazy("fathoms"),
    "raising factor": gettext_lazy("raising factor"),
}
# Other ways to write each unit, normalised, with spaces between them.
_SPELLINGS = {
    "°C": "c degc celsius degreescelsius degreesc degreec",
    "°F": "degf fahrenheit degreesfahrenheit",
    "g": "gram grams gr",
    "kg": "kilograms",
    "m": "meters metres meter metre",
    "mm": "millimeters millimetres",
    "cm": "centimeters centimetres",
    "m²": "meters2 sqm",
    "m³": "meters3",
    "km²": "sqkm",
    "nmi²": "nm2 sqnm",
    "m³/min": "m3perminute m3permin",
    "L": "litres liters",
    "µm": "um microns",
    "s": "sec seconds",
    "min": "minutes",
    "%": "percent pct",
    "°E": "degreeseast dege",
    "°W": "degreeswest degw",
    "°N": "degreesnorth degn",
    "°S": "degreessouth degs",
    UTC: "gmt datetimeutc",
    UNIX: "secondssince19700101t000000z",
}
_HEMISPHERE_LETTERS = ("N", "S", "E", "W")
# These must be written exactly, because normalising would remove their sign: "°S" would become "s", for seconds.
_SIGN_UNITS = ("%", "°N", "°S", "°E", "°W")
# These words show that a row is a row of units, but they call for no conversion.
_UNIT_WORDS = {
    *("degrees", "deg", "decimaldegrees", "dd"),
    *("count", "counts", "eggs", "number", "fraction"),
    *("days", "local", "localtime", "yyyymmdd", "hhmm"),
}
_BRACKETS = "()[] "


def _units_by_spelling() -> dict[str, str]:
    all_units = [UTC, UNIX]
    for epm_unit, conversions in _CONVERSIONS.items():
        all_units += [epm_unit, *conversions]
    units_by_spelling = {normalised_heading(unit): unit for unit in all_units if unit not in (*_SIGN_UNITS, _SHARE)}
    for unit, spellings in _SPELLINGS.items():
        units_by_spelling |= dict.fromkeys(spellings.split(), unit)
    return units_by_spelling


_UNITS_BY_SPELLING = _units_by_spelling()


def unit_named(text: str) -> str:
    """Return the unit that a text such as "(kilograms)" names, or "" if it names no unit that EPM knows."""
    text = text.strip(_BRACKETS)
    if text in _HEMISPHERE_LETTERS:
        return f"°{text}"
    if text in _SIGN_UNITS:
        return text
    return _UNITS_BY_SPELLING.get(normalised_heading(text), "")


def is_unit(text: str) -> bool:
    """Return whether a text belongs in a row of units, even if it calls for no conversion."""
    return bool(unit_named(text)) or normalised_heading(text) in _UNIT_WORDS or text.strip(_BRACKETS) == "°"


def unit_label(unit: str) -> str:
    """Return the name of a unit as it is shown to a user."""
    return _LABELS.get(unit, unit)


def own_unit(column: Column) -> str:
    """Return the unit in which EPM stores a column."""
    return _SHARE if column.name in _SHARE_FIELDS else column.unit


def other_units(column: Column) -> list[str]:
    """Return the units that EPM can convert a column from."""
    if column.kind == "time":
        return [UTC, UNIX]
    return list(_CONVERSIONS.get(own_unit(column), ()))


def converter(column: Column, unit: str) -> Conversion | None:
    """Return the function that converts a column's values from this unit, or None if there is none."""
    return _CONVERSIONS.get(own_unit(column), {}).get(unit)
