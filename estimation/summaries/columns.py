"""The columns of a table of regions, haul means or weight classes. A typed setting has the same name as its column."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from epmsite.text import LazyMessage, message_type, quoted
from epmsite.text import gettext_lazy as _
from estimation.methods.daily.parameters import ADULT_PARAMETERS, P0, D, F, P, Parameter, R, S, W
from estimation.studies.input_tables import input_table, positive_column
from surveys.domain.table_types import Column, Table, normalised_heading
from surveys.domain.units import PERCENT, unit_named

_SE_OF = message_type("summaries.se_of", "Standard error of {symbol}")
_CV_OF = message_type("summaries.cv_of", "CV of {symbol}, as a fraction")
_VARIANCE_OF = message_type("summaries.variance_of", "Variance of the estimate of {symbol}")
_WITH_SYMBOL = message_type("summaries.with_symbol", "{label}, {symbol}")
NOT_A_COLUMN_CHOICE = message_type(
    "summaries.not_a_column_choice", "{text} should read NAME=HEADING, with a semicolon before the next."
)
UNKNOWN_COLUMN = message_type("summaries.unknown_column", "There is no column {name}. Choose from: {choices}.")

# A larger one is a percentage, or is too large for the delta method to mean anything.
MAX_CV = 3.0
# About three times the Mediterranean. A larger number is an area in m².
MAX_AREA_KM2 = 1e7
# Rows that have been read get this column, which says which of several tables they are from.
TABLE_NUMBER = "table_number"

NAMES_AN_ERROR = re.compile(r"(?<![a-z])(cv|s\.?e|s\.?d|var|variance|ci|error|deviation)(?![a-z])", re.IGNORECASE)
_UNIT_IN_BRACKETS = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")
_WORD_GAP = re.compile(r"[\s_,]+|(?=/)")


class ParameterColumns(NamedTuple):
    """The column of a parameter's value, and those of the three ways to state its error."""

    value: Column
    se: Column
    cv: Column
    variance: Column

    @property
    def errors(self) -> tuple[Column, ...]:
        """The three columns of its error."""
        return self.se, self.cv, self.variance


def _columns_of(
    parameter: Parameter, stem: str, high: float, unit: str = "", aliases: tuple[str, ...] = ()
) -> ParameterColumns:
    symbol = parameter.symbol
    english = normalised_heading(parameter.label)
    spellings = tuple(dict.fromkeys((stem, parameter.value, symbol.replace("₀", "0"), english, *aliases)))

    def error_aliases(*words: str) -> tuple[str, ...]:
        return tuple(text for name in spellings for word in words for text in (f"{name}_{word}", f"{word}_{name}"))

    label = LazyMessage.of(_WITH_SYMBOL(label=parameter.label, symbol=symbol))
    se_label, cv_label, variance_label = (
        LazyMessage.of(text(symbol=symbol)) for text in (_SE_OF, _CV_OF, _VARIANCE_OF)
    )
    return ParameterColumns(
        # A region may have no eggs, and a haul no spawners or no females.
        Column(parameter.value, label, unit=unit, high=high, above_low=parameter in (W, F, D), aliases=spellings),
        Column(f"{stem}_se", se_label, unit=unit, high=high, aliases=error_aliases("se")),
        Column(f"{stem}_cv", cv_label, high=MAX_CV, aliases=error_aliases("cv")),
        Column(f"{stem}_variance", variance_label, high=high**2, aliases=error_aliases("var", "variance")),
    )


PARAMETER_COLUMNS = {
    P0: _columns_of(P0, "p0", 1e6),
    W: _columns_of(W, "female_weight", 1e6, "g", aliases=("W_g",)),
    F: _columns_of(F, "batch_fecundity", 1e9, aliases=("fecundity",)),
    S: _columns_of(S, "spawning_fraction", 1),
    R: _columns_of(R, "sex_ratio", 1),
    P: _columns_of(P, "daily_egg_production", 1e18, aliases=("Ptot",)),
    D: _columns_of(D, "daily_fecundity", 1e4, aliases=("DF",)),
}
REGION = Column("region", _("Region"), "text", aliases=("stratum",))
YEAR = Column("year", _("Year"), "text")
_AREA_ALIASES = ("area", "A", "spawning_area", "spawning_area_km2")
AREA = positive_column("area_km2", _("Spawning area"), "km²", MAX_AREA_KM2, required=False, aliases=_AREA_ALIASES)
HAUL = Column("haul", _("Haul"), "text", aliases=("trawl", "haul_id", "trawl_id", "haul_no"))
MATURE_FEMALES = Column(
    "mature_females", _("Mature females sampled"), "whole", high=1e6, aliases=("n", "n_females", "m", "n_mature")
)
SAMPLE_WEIGHT = Column("sample_weight_g", _("Weight of the fish that gave R"), unit="g")
HAUL_WEIGHT = Column("haul_weight", _("Given weight of the haul, such as its acoustic biomass"), high=1e15)
CLASS_WEIGHT = positive_column(
    "class_weight_g",
    _("Mid-weight of a weight class"),
    "g",
    1e6,
    required=False,
    aliases=("class_weight", "mid_weight", "weight_class", "class_midpoint"),
)
DENSITY = Column("eggs_per_m2", _("Density of one day's eggs"), required=True, aliases=("density", "eggs", "eggs_m2"))

_HAUL_COLUMNS = (MATURE_FEMALES, SAMPLE_WEIGHT, HAUL_WEIGHT)
_STATED_COLUMNS = tuple(column for columns in PARAMETER_COLUMNS.values() for column in columns)
# What is read. A row is of a haul if it names one, of a weight class if it has a mid-weight, and else of a region.
ANY_ROWS = input_table(REGION, YEAR, HAUL, *_HAUL_COLUMNS, CLASS_WEIGHT, AREA, *_STATED_COLUMNS)
# What each form lists.
REGION_ROWS = input_table(REGION, AREA, *_STATED_COLUMNS)
HAUL_ROWS = input_table(
    replace(HAUL, required=True),
    *_HAUL_COLUMNS,
    *(PARAMETER_COLUMNS[parameter].value for parameter in ADULT_PARAMETERS),
    REGION,
    AREA,
    *PARAMETER_COLUMNS[P0],
)
CLASS_ROWS = input_table(
    replace(CLASS_WEIGHT, required=True),
    replace(MATURE_FEMALES, required=True),
    *PARAMETER_COLUMNS[F],
    REGION,
    AREA,
    *(column for parameter in (P0, S, R) for column in PARAMETER_COLUMNS[parameter][:2]),
)


@lru_cache(maxsize=8)
def _columns_by_heading(table: Table) -> dict[str, Column]:
    return {normalised_heading(name): column for column in table.columns for name in (*column.aliases, column.name)}


def column_named(heading: str, table: Table) -> Column | None:
    """Return the column that a heading names, by its name or an alias and with no unit."""
    return _columns_by_heading(table).get(normalised_heading(heading))


def symbol_or_heading(heading: str, table: Table) -> str:
    """Return the symbol of a heading such as "Egg production (P0)", or else the heading itself."""
    parts = _UNIT_IN_BRACKETS.fullmatch(heading)
    symbol = column_named(parts[2], table) if parts else None
    if not parts or symbol is None or symbol.kind != "number" or NAMES_AN_ERROR.search(parts[1]):
        return heading
    # In "Duration (s)" the brackets hold a unit, though S is a symbol.
    is_symbol = parts[2][0].isupper() and column_named(parts[1], table) in (None, symbol) and len(parts[1].split()) > 1
    return parts[2] if is_symbol and symbol in (AREA, *_STATED_COLUMNS) else heading


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as "W (kg)", "CV %" or "eggs_per_10_m2". The unit is "" if it has none."""
    if in_brackets := _UNIT_IN_BRACKETS.fullmatch(heading):
        return in_brackets[1], in_brackets[2]
    if PERCENT in heading:
        return heading.replace(PERCENT, "").strip(" _,"), PERCENT
    for gap in _WORD_GAP.finditer(heading):
        unit = heading[gap.end() :].replace("_", " ")
        # A lone letter, as in "SE W", is a symbol and not a hemisphere.
        is_known = unit_named(unit) and unit.lower() not in ("w", "s")
        if gap.start() and (is_known or unit.startswith(("/", "per "))):
            return heading[: gap.start()], unit
    return heading, ""


def chosen_headings(text: str, table: Table) -> dict[str, str]:
    """Return the heading for each column's name, from a text such as "p0=P0 at Z 0.4; W=Mass". Raises ValueError."""
    headings = {}
    for choice in filter(str.strip, text.split(";")):
        name, _equals, heading = (part.strip() for part in choice.partition("="))
        if not heading or "=" in heading:
            raise ValueError(NOT_A_COLUMN_CHOICE(text=quoted(choice.strip())))
        column = column_named(name, table)
        if column is None:
            raise ValueError(UNKNOWN_COLUMN(name=quoted(name), choices=table.names))
        headings[column.name] = heading
    return headings


def with_headings(table: Table, text: str | None) -> Table:
    """Return a table whose columns also go by the headings that a user chose for them."""
    headings = chosen_headings(text or "", table)
    taken = set(map(normalised_heading, headings.values()))

    def aliases_of(column: Column) -> tuple[str, ...]:
        free = tuple(alias for alias in column.aliases if normalised_heading(alias) not in taken)
        if column.name in headings:
            return (headings[column.name], *free)
        return free

    return replace(table, columns=tuple(replace(column, aliases=aliases_of(column)) for column in table.columns))
