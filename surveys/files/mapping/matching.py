"""Find the columns whose headings name a field.

Headings are compared through `normalised_heading`, which sees the English text of a lazy label. So a file is read in
the same way whatever the reader's language. Never pass a label through `str` or an f-string here.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import message_type
from surveys.domain import units
from surveys.domain.columns import Column
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.declared import ZONE_ABBREVIATION
from surveys.files.mapping.headings import Sheet, without_repeat_suffix
from surveys.files.mapping.layouts import TRAWL_PREFIX, Layout
from surveys.files.mapping.stages import ROMAN_NUMERALS, stage_number

CONFLICTING_UNITS = message_type(
    "import.conflicting_units", "The heading says {heading_unit}, but the row of units says {row_unit}."
)

# For each field, the headings that are likely enough to suggest to a person, but not certain enough to read a cruise
# folder by. The certain ones are the `aliases` in `surveys.domain.columns`.
_LIKELY_HEADINGS = {
    "tow": "id uniqueid haul haulid sample sampleid station stn townumber towno",
    "trawl": "haulid haulno set station",
    "fish": "id nfish fishno fishnumber specimen individual",
    "latitude": "declat latdd startlatitude",
    "longitude": "declon lng londd startlongitude",
    "temperature_c": "temp sst watertemperature temp20m surfacetemperature",
    "volume_m3": "volume vol volfilt volumesampled",
    "depth_m": "depth sdepth sampledepth towdepth",
    "sampled_area_m2": "areasampled",
    "fraction_sorted": "fraction proportionsorted split",
    "ship": "vessel",
    "note": "notes comment comments remarks",
    "length_mm": "length tl sl",
    "weight_g": "weight wt bodyweight",
    "gonad_weight_g": "wov gonad ovary ovaryweight",
    "mature": "mat maturity",
    "pof": "pofage",
    "batch_fecundity": "batch fecundity",
}
# Such as "Weight (kg)".
_ENDS_IN_BRACKETS = re.compile(r"(?P<name>.+?)\s*\((?P<ending>.+)\)")
# Such as "weight_kg" or "Weight kg".
_ENDS_IN_WORD = re.compile(r"(?P<name>.+)[\s_.](?P<ending>[^\s_.]+)")
_UTC_OFFSET = re.compile(r"(UTC|GMT)?\s*[+-][\d:]+")
_STAGE_HEADING_SUFFIX = re.compile(r"\s*\((eggs|column \d+)\)$")
# A lone I, V or X may well mean something else, but XI and above can only be a stage.
_LAST_DOUBTFUL_NUMERAL = 10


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
            headings |= _certain_names(field)
    return headings


def _certain_names(field: Column) -> set[str]:
    return {normalised_heading(name) for name in (field.name, field.heading, *field.aliases)}


def parse_headings(sheet: Sheet) -> list[Heading]:
    """Return the heading of each column of a sheet, taken apart."""
    headings = []
    for text, cell_below in zip(sheet.headings, sheet.units, strict=True):
        as_written = without_repeat_suffix(text)
        name, unit = _split_off_unit(as_written)
        headings.append(Heading(text, normalised_heading(as_written), name, unit, units.unit_named(cell_below)))
    return headings


def _split_off_unit(heading: str) -> _NameAndUnit:
    if parts := _ENDS_IN_BRACKETS.fullmatch(heading):
        ending = parts["ending"]
        # A clock is not a unit here. `declared.apply_declared_units` reads it.
        is_clock = ZONE_ABBREVIATION.fullmatch(ending) or _UTC_OFFSET.fullmatch(ending)
        if is_clock or units.is_unit(ending):
            return _NameAndUnit(normalised_heading(parts["name"]), units.unit_named(ending))
    elif (parts := _ENDS_IN_WORD.fullmatch(heading)) and units.unit_named(parts["ending"]):
        return _NameAndUnit(normalised_heading(parts["name"]), units.unit_named(parts["ending"]))
    return _NameAndUnit(normalised_heading(heading), "")


def match_field(field: Column, sheet: Sheet, headings: list[Heading], *, accept_likely: bool) -> list[Match]:
    """Return the columns that hold a field, from left to right.

    With `accept_likely`, a likely heading counts too, if no match lies to its left. Raises CruiseFileError if a
    heading and the row of units disagree.
    """
    own_unit = units.own_unit(field)
    other_units = units.other_units(field)
    certain_names = _certain_names(field)
    unprefixed_name = field.name.removeprefix(TRAWL_PREFIX)
    # These are certain only together with a unit that suits the field: "Weight (kg)", but not "Weight".
    names_without_unit = {normalised_heading(field.label), _split_off_unit(unprefixed_name).name}
    likely_names = names_without_unit | set(_LIKELY_HEADINGS.get(unprefixed_name, "").split())

    matches: list[Match] = []
    for heading in headings:
        unit = heading.unit or heading.unit_below
        if heading.whole in certain_names:
            is_certain = True
            if own_unit and heading.unit == own_unit and heading.unit_below in other_units:
                message = CONFLICTING_UNITS(heading_unit=own_unit, row_unit=units.unit_label(heading.unit_below))
                raise CruiseFileError([Problem(sheet.name, message, sheet.rows_before_data, heading.text)])
            if heading.unit not in other_units:
                unit = heading.unit_below
        elif unit:
            unit_suits_field = unit == own_unit or unit in other_units
            is_certain = unit_suits_field and (heading.name in certain_names or heading.name in names_without_unit)
        else:
            is_certain = heading.name in certain_names
        if is_certain or (accept_likely and not matches and heading.name in likely_names):
            matches.append(Match(heading.text, unit if unit in other_units else ""))
    return matches


def match_stages(sheet: Sheet, species: Species) -> dict[str, list[Match]]:
    """Return the columns that hold the eggs of each stage, by the stage's field, such as stage_3.

    A heading without the word "stage", such as "II", counts only if the first two stages are both headed like that.
    """
    numbers = {heading: stage_number(_STAGE_HEADING_SUFFIX.sub("", heading), species) for heading in sheet.headings}
    bare_numbers = {number for heading, number in numbers.items() if not _says_stage(heading)}
    has_bare_series = {1, 2} <= bare_numbers

    matches: dict[str, list[Match]] = {}
    for heading, number in numbers.items():
        if not number:
            continue
        is_high_numeral = heading in ROMAN_NUMERALS[1:] and number > _LAST_DOUBTFUL_NUMERAL
        is_beyond_scale = number > len(species.stages)
        if _says_stage(heading) or has_bare_series or (is_high_numeral and is_beyond_scale):
            matches.setdefault(f"stage_{number}", []).append(Match(heading))
    return matches


def _says_stage(heading: str) -> bool:
    return "st" in heading.lower()
