"""The other units that a column may be written in."""

from collections.abc import Callable

from surveys.domain.columns import Column, plain

UTC, UNIX = "UTC", "seconds since 1970"


def _times(factor: float) -> Callable[[float], float]:
    return lambda value: value * factor


# EPM's unit -> another -> how to convert from it.
_CONVERSIONS: dict[str, dict[str, Callable[[float], float]]] = {
    "°C": {"°F": lambda f: (f - 32) / 1.8, "K": lambda k: k - 273.15, "tenths of °C": _times(0.1)},
    "g": {"kg": _times(1e3), "mg": _times(1e-3)},
    "kg": {"g": _times(1e-3), "t": _times(1e3)},
    "mm": {"cm": _times(10), "m": _times(1e3), "µm": _times(1e-3)},
    "m": {"ft": _times(0.3048), "fathoms": _times(1.8288)},
    "m²": {"cm²": _times(1e-4)},
    "km²": {"m²": _times(1e-6), "ha": _times(0.01), "nmi²": _times(1.852**2)},
    "m³": {"L": _times(1e-3)},
    "m³/min": {"L/min": _times(1e-3)},
    "s": {"min": _times(60)},
    "min": {"s": _times(1 / 60), "h": _times(60)},
    "°E": {"°W": _times(-1)},
    "°N": {"°S": _times(-1)},
    "share": {"%": _times(0.01), "raising factor": lambda factor: 1 / factor},
}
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
_BY_SPELLING = {plain(unit): unit for units in _CONVERSIONS.values() for unit in units if unit not in ("°S", "%")}
_BY_SPELLING |= {plain(unit): unit for unit in (*_CONVERSIONS, UTC, UNIX) if unit not in ("°E", "°N", "share")}
_BY_SPELLING |= {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
del _BY_SPELLING["w"]
# They mark a row of units, but convert nothing.
_UNIT_WORDS = "degrees deg decimaldegrees dd count counts eggs number days local localtime yyyymmdd hhmm fraction"


def unit_named(text: str) -> str:
    """Empty if it is no unit that EPM knows."""
    bare = text.strip("()[] ")
    bare = f"°{bare}" if bare in ("N", "S", "E", "W") else bare
    return bare if bare in ("%", "°S", "°W", "°E", "°N") else _BY_SPELLING.get(plain(bare), "")


def is_unit(text: str) -> bool:
    return bool(unit_named(text)) or plain(text) in _UNIT_WORDS.split() or text.strip("()[] ") == "°"


def own_unit(column: Column) -> str:
    return "share" if column.name in ("fraction_sorted", "egg_retention") else column.unit


def other_units(column: Column) -> list[str]:
    return [UTC, UNIX] if column.kind == "time" else list(_CONVERSIONS.get(own_unit(column), ()))


def converter(column: Column, unit: str) -> Callable[[float], float] | None:
    return _CONVERSIONS.get(own_unit(column), {}).get(unit)
