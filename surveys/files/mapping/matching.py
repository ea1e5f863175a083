"""Find the columns whose headings name a field.

Headings are compared through `normalised_heading`, which sees the English text of a lazy label. So a file is read in
the same way whatever the reader's language. Never pass a label through `str` or an f-string here.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from epmsite.text import message_type
from surveys.domain import units, vocabulary
from surveys.domain.columns import Column
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.declared import ZONE_ABBREVIATION
from surveys.files.mapping.headings import Sheet, without_repeat_suffix
from surveys.files.mapping.layouts import TRAWL_PREFIX, Layout
from surveys.files.mapping.split_headings import split_heading

CONFLICTING_UNITS = message_type(
    "import.conflicting_units", "The heading says {heading_unit}, but the row of units says {row_unit}."
)

# For each field, the English headings that mean the same as its label. `vocabulary` has those of other languages.
_SYNONYMS = {
    "temperature_c": "watertemperature watertemp",
    "volume_m3": "filteredvolume volfilt volfiltered volumesampled waterfiltered",
    "depth_m": "sampledepth samplingdepth sampleddepth netdepth geardepth hauldepth",
    "sampled_area_m2": "areasampled",
    "random_sample": "random",
    "weight_g": "bodyweight bodywt totalweight totalwt fishweight",
    "gonad_weight_g": "gonadwt gonadsweight ovaryweight ovarywt",
    "total_eggs": "totaleggs eggstotal",
}
# These name a field only together with one of its units, as in "Temp (°F)".
_SHORT_NAMES = {
    "temperature_c": ("temp", "t", "sst", "tsm"),
    "volume_m3": ("vol",),
    "weight_g": ("wt", "w"),
    "gonad_weight_g": ("gonad", "gonads", "ovary"),
}
# Such a column may be the depth of the sea bed, so any other heading for the depth of the tow comes before it.
BARE_DEPTH_NAMES = ("depth", "profundidad", "profundidade", "profondeur", "prof")
# A depth that says whose it is, in any of the languages and perhaps cut short: "Max. net depth" or "Prof. muestreo".
_DEEPEST = r"(max(imum|ima|imale)?)?"
_OF_TOW = (
    r"(net|gear|tow|haul|sampl(e|ed|ing)|red|lance|arrastre|muestreo|rede|lanco|arrasto|amostragem|col(h?ei|e)ta|filet"
    r"|trait|prelevement|echantillonnage)"
)
_DEPTH = rf"({'|'.join(BARE_DEPTH_NAMES)})"
_TOW_DEPTH = re.compile(rf"{_DEEPEST}({_OF_TOW}{_DEEPEST}{_DEPTH}|{_DEPTH}{_DEEPEST}(of|d[aeou]?|dela?)?{_OF_TOW})")
# For each field, the headings that are likely enough to suggest to a person, but not certain enough to read a cruise
# folder by. The certain ones are the `aliases` in `surveys.domain.columns`.
_LIKELY_HEADINGS = {
    "tow": "id uniqueid haul haulid sample sampleid station stn townumber towno",
    "trawl": "haulid haulno set station",
    "fish": "id nfish fishno fishnumber specimen individual",
    "latitude": "declat latdd startlatitude",
    "longitude": "declon lng londd startlongitude",
    "temperature_c": "temp sst temp20m surfacetemperature",
    "volume_m3": "volume vol",
    "depth_m": "sdepth",
    "station_area_km2": "area",
    "ship": "vessel",
    "note": "notes comment comments remarks",
    "length_mm": "length tl sl",
    "weight_g": "wt",
    "gonad_weight_g": "wov gonad ovary",
    "mature": "mat maturity",
    "pof": "pofage",
    "batch_fecundity": "batch fecundity",
}
# Such as "Weight (kg)".
_ENDS_IN_BRACKETS = re.compile(r"(?P<name>.+?)\s*\((?P<ending>.+)\)")
# What stands between the name and the unit in "weight_kg", "Weight, kg" or "Weight in kg".
_BEFORE_UNIT = re.compile(r"[\s_.,]+(?:(?:in|en|em)[\s_]+)?")
_UTC_OFFSET = re.compile(r"(UTC|GMT)?\s*[+-][\d:]+")


@dataclass(frozen=True)
class Heading:
    """The heading of one column, taken apart. The examples are for "Body weight (kg)"."""

    # As in `Sheet.headings`.
    text: str
    # "bodyweightkg".
    whole: str
    # "bodyweight".
    name: str
    # "kg", or "" if it ends in no known unit.
    unit: str
    # The known unit under it in the row of units, or "".
    unit_below: str


class Certainty(IntEnum):
    """How well a heading names a field. A field takes the column that names it best."""

    # The field's name, its heading or an alias.
    EXACT = 1
    # The same in other words or in another language, or the field's label without its unit.
    SYNONYM = 2
    # A word such as "Depth" or "Split", which `meanings` then tests against the values.
    GENERAL = 3
    # Good enough to suggest to a person, but not to read a cruise folder by.
    LIKELY = 4


class Match(NamedTuple):
    """A column that holds a field."""

    heading: str
    # The unit that the column must be converted from, if any.
    unit: str = ""


class _NameAndUnit(NamedTuple):
    name: str
    unit: str


def known_headings(layouts: Iterable[Layout]) -> set[str]:
    """Return every heading that certainly names a field of these layouts."""
    headings = {"date"}
    for layout in layouts:
        for field in layout.fields:
            headings |= _certain_names(field) | _translated_names(field, layout)
    return headings


def _certain_names(field: Column) -> set[str]:
    return {normalised_heading(name) for name in (field.name, field.heading, *field.aliases)}


def _in_vocabulary(field: Column, layout: Layout) -> tuple[str, str]:
    """Return the table and the name under which the vocabulary lists a field."""
    if field.name.startswith(TRAWL_PREFIX):
        return "trawls", field.name.removeprefix(TRAWL_PREFIX)
    return layout.table.name, field.name


def _translated_names(field: Column, layout: Layout) -> frozenset[str]:
    return vocabulary.headings(*_in_vocabulary(field, layout))


def _own_names(field: Column) -> set[str]:
    """Return a field's label and its name, without their unit."""
    return {normalised_heading(field.label), _split_off_unit(field.name.removeprefix(TRAWL_PREFIX)).name}


def synonyms(field: Column, layout: Layout) -> set[str]:
    """Return the headings, without a unit, that say which field a column holds."""
    listed = _SYNONYMS.get(field.name.removeprefix(TRAWL_PREFIX), "").split()
    names = {*_certain_names(field), *_own_names(field), *_translated_names(field, layout), *listed}
    return names - {*BARE_DEPTH_NAMES, "depthm"}


def likely_names(field: Column, layout: Layout) -> set[str]:
    """Return the headings, without a unit, that often mean a field."""
    listed = _LIKELY_HEADINGS.get(field.name.removeprefix(TRAWL_PREFIX), "").split()
    return {*listed, *vocabulary.likely_headings(*_in_vocabulary(field, layout))}


def parse_headings(sheet: Sheet) -> list[Heading]:
    """Return the heading of each column of a sheet, taken apart."""
    headings = []
    for index, (text, cell_below) in enumerate(zip(sheet.headings, sheet.units, strict=True)):
        as_written = without_repeat_suffix(text)
        name, unit = _split_off_unit(as_written)
        unit_below = units.unit_named(cell_below) or _unit_of_number_format(sheet, index)
        headings.append(Heading(text, normalised_heading(as_written), name, unit, unit_below))
    return headings


def _unit_of_number_format(sheet: Sheet, index: int) -> str:
    """Return the unit that a workbook shows beside the numbers of a column, if it shows exactly one."""
    shown_units = set(map(units.unit_named, sheet.grid.format_units.get(index, ())))
    return shown_units.pop() if len(shown_units) == 1 else ""


def _split_off_unit(heading: str) -> _NameAndUnit:
    name, unit = _name_and_unit_as_written(heading)
    return _NameAndUnit(normalised_heading(name), unit)


def _name_and_unit_as_written(heading: str) -> _NameAndUnit:
    if parts := _ENDS_IN_BRACKETS.fullmatch(heading):
        ending = parts["ending"]
        # A clock is not a unit here. `declared.apply_declared_units` reads it.
        is_clock = ZONE_ABBREVIATION.fullmatch(ending) or _UTC_OFFSET.fullmatch(ending)
        if is_clock or units.is_unit(ending):
            return _NameAndUnit(parts["name"], units.unit_named(ending))
        return _NameAndUnit(heading, "")
    gaps = [gap for gap in _BEFORE_UNIT.finditer(heading) if gap.start()]
    for gap in gaps:
        unit = units.unit_named(heading[gap.end() :])
        # Only a density, such as "per 10 m2", takes several words.
        if unit in units.DENSITIES or (unit and gap is gaps[-1]):
            return _NameAndUnit(heading[: gap.start()], unit)
    return _NameAndUnit(heading, "")


def unit_for(field: Column, heading: Heading) -> str:
    """Return the unit that a column must be converted from to give a field, or "" if there is none."""
    other_units = units.other_units(field)
    return next((unit for unit in (heading.unit, heading.unit_below) if unit in other_units), "")


def match_field(
    field: Column, layout: Layout, sheet: Sheet, headings: list[Heading], certainty: Certainty
) -> list[Match]:
    """Return the columns whose headings name a field with this certainty, from left to right.

    Raises CruiseFileError if a heading and the row of units disagree.
    """
    if field.name == "fraction_sorted" and certainty == Certainty.GENERAL:
        splits = [(heading, split_heading(heading.text)) for heading in headings]
        return [
            Match(heading.text, split.unit or unit_for(field, heading))
            for heading, split in splits
            if split and split.is_certain
        ]
    if certainty == Certainty.EXACT:
        named = _exact_headings(field, headings)
    elif certainty == Certainty.GENERAL:
        named = [heading for heading in headings if _is_general_name(field, heading)]
    else:
        names = synonyms(field, layout) | (likely_names(field, layout) if certainty == Certainty.LIKELY else set())
        named = [heading for heading in headings if heading.name in names or _is_tow_depth(field, heading)]
    # A heading is compared without its signs, but "% females" is no count.
    if field.unit in ("fish", units.EGGS):
        named = [heading for heading in named if "%" not in heading.text]
    # Only the ratios of the trawls' weights matter, so "Acoustic biomass (t)" needs no conversion.
    has_any_unit = field.name.endswith("haul_weight")
    # A person may be shown "Temp 20 m" as a temperature, but "Lat min" is not a latitude.
    if not has_any_unit and certainty != Certainty.EXACT and (certainty != Certainty.LIKELY or field.kind == "degrees"):
        named = [heading for heading in named if may_have_unit(field, heading.unit)]
    for heading in named:
        _check_units_agree(field, heading, sheet)
    return [Match(heading.text, unit_for(field, heading)) for heading in named]


def _is_tow_depth(field: Column, heading: Heading) -> bool:
    return field.name == "depth_m" and bool(_TOW_DEPTH.fullmatch(heading.name))


def _is_general_name(field: Column, heading: Heading) -> bool:
    if field.name == "depth_m":
        return heading.name in BARE_DEPTH_NAMES
    return bool(heading.unit) and heading.name in _SHORT_NAMES.get(field.name, ())


def may_have_unit(field: Column, unit: str) -> bool:
    """Return whether a unit in a heading suits a field. Having none suits every field."""
    # In "Stage 3 (N)", N is a number and not north.
    is_number_of_eggs = unit == "°N" and units.own_unit(field) == units.EGGS
    return is_number_of_eggs or unit in ("", units.own_unit(field), *units.other_units(field))


def _exact_headings(field: Column, headings: list[Heading]) -> list[Heading]:
    certain_names = _certain_names(field)
    # These are exact only together with a unit that suits the field: "Weight (kg)", but not "Weight".
    names_with_unit = certain_names | _own_names(field)
    exact_headings = []
    for heading in headings:
        unit = heading.unit or heading.unit_below
        if field.name == "depth_m" and is_bare_depth(heading):
            continue
        has_exact_name = heading.name in (names_with_unit if unit else certain_names)
        if heading.whole in certain_names or (has_exact_name and may_have_unit(field, unit)):
            exact_headings.append(heading)
    return exact_headings


def is_bare_depth(heading: Heading) -> bool:
    """Return whether a heading says "depth" without saying of what. EPM's own depth_m is that of the tow."""
    return heading.name in BARE_DEPTH_NAMES and without_repeat_suffix(heading.text).lower() != "depth_m"


def _check_units_agree(field: Column, heading: Heading, sheet: Sheet) -> None:
    if heading.unit and heading.unit == units.own_unit(field) and heading.unit_below in units.other_units(field):
        message = CONFLICTING_UNITS(heading_unit=heading.unit, row_unit=units.unit_label(heading.unit_below))
        raise CruiseFileError([Problem(sheet.name, message, sheet.rows_before_data, heading.text)])
