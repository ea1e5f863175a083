"""The units that a value may be given in, how people spell them, and how to convert them to EPM's own units.

The names of the units are stored in mappings, so they never change. `unit_label` gives the words to show.
"""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

from epmsite.text import gettext_lazy
from surveys.domain.table_types import Column
from surveys.domain.vocabulary import folded, without_accents

Conversion = Callable[[float], float]

# The "units" of a time.
UTC = "UTC"
UNIX = "seconds since 1970"
# The unit of a proportion from 0 to 1, and the other ways to state one.
SHARE = "share"
PERCENT = "%"
RAISING_FACTOR = "raising factor"
HALVINGS = "halvings"
SHARE_OR_PERCENT = "share or %"
SHARE_OR_FACTOR = "share or raising factor"
EGGS = "eggs"
THOUSANDS = "thousands"
MILLIONS = "millions"
RAISED = "raised"

_SHARE_FIELDS = ("fraction_sorted", "egg_retention", "sea_ratio", "land_ratio")
# These are counts too, though their columns declare no unit.
_COUNT_FIELDS = ("count", "larvae", "hydrated_oocytes")
_JAR_COUNT_FIELD = re.compile(r"stage_\d+|disintegrated|total_eggs|larvae|count")
_KM_PER_NAUTICAL_MILE = 1.852
_G_PER_POUND = 453.59237
_MAX_HALVINGS = 30


class Density(NamedTuple):
    """A unit of a count that has been raised to the whole jar, and then to some area or volume of sea."""

    per: Literal["m²", "m³", "jar"]
    amount: float


# Turning one of these into a count takes the other values of the row, so they have no `converter`.
DENSITIES = {
    "per m²": Density("m²", 1),
    "per 10 m²": Density("m²", 10),
    "per m³": Density("m³", 1),
    "per 10 m³": Density("m³", 10),
    "per 100 m³": Density("m³", 100),
    "per 1000 m³": Density("m³", 1000),
    RAISED: Density("jar", 1),
}


def _multiply_by(factor: float) -> Conversion:
    return lambda value: value * factor


def _share_after_halvings(halvings: float) -> float:
    # Zero is outside the range of a share, so an impossible number of halvings is refused.
    return 0.5**halvings if halvings in range(_MAX_HALVINGS) else 0


# For each of EPM's units, the conversion from each other unit.
_CONVERSIONS: dict[str, dict[str, Conversion]] = {
    "°C": {
        "°F": lambda fahrenheit: (fahrenheit - 32) / 1.8,
        "K": lambda kelvin: kelvin - 273.15,
        "tenths of °C": _multiply_by(0.1),
    },
    "g": {
        "kg": _multiply_by(1e3),
        "dg": _multiply_by(0.1),
        "mg": _multiply_by(1e-3),
        "lb": _multiply_by(_G_PER_POUND),
        "oz": _multiply_by(_G_PER_POUND / 16),
    },
    "mg": {"g": _multiply_by(1e3)},
    "µm": {"mm": _multiply_by(1e3)},
    "cm²": {"mm²": _multiply_by(1e-2), "µm²": _multiply_by(1e-8)},
    "kg": {"g": _multiply_by(1e-3), "t": _multiply_by(1e3), "lb": _multiply_by(_G_PER_POUND / 1e3)},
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
    EGGS: {THOUSANDS: _multiply_by(1e3), MILLIONS: _multiply_by(1e6)},
    SHARE: {
        PERCENT: _multiply_by(0.01),
        RAISING_FACTOR: lambda factor: 1 / factor,
        HALVINGS: _share_after_halvings,
        SHARE_OR_PERCENT: lambda value: value if value <= 1 else value / 100,
        SHARE_OR_FACTOR: lambda value: value if value <= 1 else 1 / value,
    },
}
# The units whose names are words. The others are symbols, which are the same in every language.
_LABELS = {
    UNIX: gettext_lazy("seconds since 1970"),
    SHARE: gettext_lazy("share"),
    "tenths of °C": gettext_lazy("tenths of °C"),
    "fathoms": gettext_lazy("fathoms"),
    RAISING_FACTOR: gettext_lazy("raising factor"),
    HALVINGS: gettext_lazy("number of halvings"),
    SHARE_OR_PERCENT: gettext_lazy("share, or % if above 1"),
    SHARE_OR_FACTOR: gettext_lazy("share, or raising factor if above 1"),
    EGGS: gettext_lazy("number counted"),
    THOUSANDS: gettext_lazy("thousands"),
    MILLIONS: gettext_lazy("millions"),
    "per m²": gettext_lazy("number per m²"),
    "per 10 m²": gettext_lazy("number per 10 m²"),
    "per m³": gettext_lazy("number per m³"),
    "per 10 m³": gettext_lazy("number per 10 m³"),
    "per 100 m³": gettext_lazy("number per 100 m³"),
    "per 1000 m³": gettext_lazy("number per 1000 m³"),
    RAISED: gettext_lazy("number raised to the whole jar"),
}
# Other ways to write each unit, without accents or punctuation, and with spaces between them.
_SPELLINGS = {
    "°C": "c oc degc celsius degreescelsius degreesc degreec centigrade gradosc gradoscentigrados grausc degresc",
    "°F": "degf fahrenheit degreesfahrenheit degreesf",
    "K": "kelvin",
    "g": "gram grams gr grs gramme grammes gramos gramas",
    "kg": "kgs kilo kilos kilogram kilograms kilogrammes kilogramos quilos quilogramas",
    "mg": "milligrams milligrammes miligramos miligramas",
    "t": "tonne tonnes toneladas",
    "lb": "lbs pounds",
    "oz": "ounces",
    "m": "meters metres meter metre metros",
    "mm": "millimeters millimetres milimetros",
    "cm": "centimeters centimetres centimetros",
    "ft": "feet pies pieds",
    "fathoms": "fathom fm brazas bracas brasses",
    "m²": "meters2 metres2 sqm squaremeters squaremetres metroscuadrados metrosquadrados metrescarres",
    "m³": "meters3 metres3 cubicmeters cubicmetres metroscubicos metrescubes",
    "km²": "sqkm squarekm squarekilometers squarekilometres",
    "ha": "hectares hectareas",
    "nmi²": "nm2 mn2 sqnm sqnmi squarenauticalmiles millasnauticas2 millasnauticascuadradas "
    "milhasnauticasquadradas millesnautiquescarres millesmarinscarres",
    "m³/min": "m3perminute m3permin",
    "L": "litre litres liter liters litros",
    "µm": "um microns micras",
    "s": "sec seconds segundos secondes",
    "min": "minutes minutos",
    "h": "hours horas heures",
    PERCENT: "percent pct percentage porcentaje porciento percentagem porcentagem pourcentage pourcent",
    "°E": "degreeseast dege",
    "°W": "degreeswest degw",
    "°N": "degreesnorth degn",
    "°S": "degreessouth degs",
    RAISED: "raisedcount raisedcounts raisedeggs",
    UTC: "gmt datetimeutc",
    UNIX: "secondssince19700101t000000z",
}
_HEMISPHERE_LETTERS = ("N", "S", "E", "W")
# These must be written exactly, because normalising would remove their sign: "°S" would become "s", for seconds.
_SIGN_UNITS = (PERCENT, "°N", "°S", "°E", "°W")
# What is counted, or the word "number".
_COUNTED = (
    r"(?:eggs?|huevos?|ovos?|oeufs?|oocytes?|ovocitos?|oocitos?|ovocytes?|larvae|larvas|larves|ind|indiv|individuals"
    r"|numbers?|numeros?|nombres?|num|nos?|nr|nb|n|counts?|density|densidade?|densite|abundance|abundancia|abondance)"
)
_FILLER = re.compile(rf"(?<![a-z])(?:{_COUNTED}|in|en|em|of|de|d)(?![a-z])|[\s_.,'’#°()\[\]·]")
_MULTIPLES = {
    THOUSANDS: re.compile(r"[x×*]?(1?000s?|10\^?3|1?e\+?0?3)|thousands?|mil|miles|millares|milhares|milliers?|mille"),
    MILLIONS: re.compile(r"[x×*]?(1000000s?|10\^?6|1?e\+?0?6)|millions?|millones|milhoes"),
}
# Such as "/m2", "per10m2" or "100m-3", once the filler is gone.
_DENSITY = re.compile(
    r"(?P<per>/|per|por|par|pour|under|bajo)?(?P<amount>10*)?(?:m\^?(?P<minus>-)?(?P<power>[23])|(?P<square>sqm))"
)
# A square or a cubic metre in words, once the filler is gone.
_METRES_IN_WORDS = {
    "m2": re.compile(r"squaremet(er|re)s?|metros?[cq]uadrados?|metres?carres?"),
    "m3": re.compile(r"cubicmet(er|re)s?|metros?cubicos?|metres?cubes?"),
}
# These words show that a row is a row of units, but they call for no conversion.
_UNIT_WORDS = re.compile(
    rf"({_COUNTED}(of|de|d)?)+(counted|perfemale|female|perbatch|batch)?|(decimal)?(degrees?|deg)|dd|(grados|graus|degres)"
    r"(decimales|decimais|decimaux)?|fraction|fraccion|fracao|proportion|days|dias|jours|local|localtime|yyyymmdd|hhmm"
    r"|fish|revs?|revolutions"
)
_BRACKETS = "()[] "


def _plain(text: str) -> str:
    """Return a text in lower case, without accents, and with raised digits lowered."""
    return without_accents(text.replace("º", "°")).replace("−", "-")


def _spelling(text: str) -> str:
    return folded(_plain(text))


def _units_by_spelling() -> dict[str, str]:
    all_units = [UTC, UNIX, RAISED]
    for epm_unit, conversions in _CONVERSIONS.items():
        all_units += [epm_unit, *conversions]
    unspelt = (*_SIGN_UNITS, SHARE, EGGS, SHARE_OR_PERCENT)
    units_by_spelling = {_spelling(unit): unit for unit in all_units if unit not in unspelt}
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
    return _unit_of_count(text) or _UNITS_BY_SPELLING.get(_spelling(text), "")


def _unit_of_count(text: str) -> str:
    """Return the multiple or the density that a text such as "x1000" or "Eggs per 10 m²" names, or ""."""
    plain = _plain(text)
    bare = _FILLER.sub("", plain)
    for unit, pattern in _MULTIPLES.items():
        if pattern.fullmatch(bare):
            return unit
    for symbol, pattern in _METRES_IN_WORDS.items():
        bare = pattern.sub(symbol, bare)
    density = _DENSITY.fullmatch(bare)
    names_what_is_counted = re.match(rf"{_COUNTED}(?![a-z])", plain)
    if not density or not (density["per"] or density["minus"] or names_what_is_counted):
        return ""
    wanted = ("m³" if density["power"] == "3" else "m²", int(density["amount"] or 1))
    return next((unit for unit, definition in DENSITIES.items() if definition == wanted), "")


def is_unit(text: str) -> bool:
    """Return whether a text belongs in a row of units, even if it calls for no conversion."""
    return bool(unit_named(text)) or is_plain_unit(text)


def is_plain_unit(text: str) -> bool:
    """Return whether a text such as "count" or "degrees" only says that the values are what they seem."""
    return bool(_UNIT_WORDS.fullmatch(_spelling(text))) or text.strip(_BRACKETS) in ("°", "º", "#")


def unit_label(unit: str) -> str:
    """Return the name of a unit as it is shown to a user."""
    return _LABELS.get(unit, unit)


def own_unit(column: Column) -> str:
    """Return the unit in which EPM stores a column."""
    if column.name in _SHARE_FIELDS:
        return SHARE
    return EGGS if column.name in _COUNT_FIELDS else column.unit


def is_jar_count(name: str) -> bool:
    """Return whether the field of this name counts what was in a jar, and so may be given as a density."""
    return bool(_JAR_COUNT_FIELD.fullmatch(name))


def other_units(column: Column) -> list[str]:
    """Return the units that EPM can convert a column from."""
    if column.kind == "time":
        return [UTC, UNIX]
    densities = DENSITIES if is_jar_count(column.name) else ()
    return [*_CONVERSIONS.get(own_unit(column), ()), *densities]


def converter(column: Column, unit: str) -> Conversion | None:
    """Return the function that converts a column's values from this unit, or None if there is none."""
    return _CONVERSIONS.get(own_unit(column), {}).get(unit)
