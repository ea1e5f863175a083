"""Ask about a column that is read, but whose heading leaves open its unit."""

import re
from dataclasses import replace
from statistics import median

from epmsite.text import message_type, quoted
from surveys.domain import units
from surveys.domain.columns import Column
from surveys.domain.numbers import NUMBER
from surveys.domain.questions.numbers import ALL_STAGES, IGNORE, READ, units_by_answer
from surveys.files.mapping.headings import without_repeat_suffix
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.stages import is_stage_field

UNIT_NOT_STATED = message_type("ambiguous.unit_not_stated", "This column has no unit, and more than one is usual.")
UNIT_OF_OTHER_COUNTS = message_type(
    "ambiguous.unit_of_other_counts", "This column has no unit, but other counts in the file are in {unit}."
)
UNIT_NOT_UNDERSTOOD = message_type(
    "ambiguous.unit_not_understood", "EPM does not know {text} as a unit of this column."
)
UNIT_ASSUMED = message_type("import.unit_assumed", "This column has no unit, and was read as {unit}.")

# A fish that is shorter than this is probably measured in cm. The threshold is our own.
_MIN_LENGTH_MM = 60
# The depth at which a temperature was taken, or the number of a net.
_NOT_A_UNIT = re.compile(r"\d+ ?m|(net|red|rede|filet) ?\w", re.IGNORECASE)
_ENDS_IN_DEPTH = re.compile(r"\d[ _]?m$")
# The fields for which a note says which unit was assumed.
_MEASURES = ("weight_g", "gonad_weight_g", "sample_weight_g", "length_mm", "volume_m3", "sampled_area_m2", "catch_kg")


def apply_unit_answers(review: ColumnReview) -> None:
    """Give each rule the unit that the user has chosen for its column, or drop it if the column is to be ignored."""
    for name, rule in list(review.rules.items()):
        field = review.layout.field(name)
        headings = review.headings_of(name)
        answers = [review.answers.get(_unit_setting(name, heading, review)) for heading in headings]
        answers += [review.answers.get(review.setting("column", heading, name)) for heading in headings[:1]]
        if IGNORE in answers:
            del review.rules[name]
            review.claimed.update(headings)
        elif field and (answer := next((answer for answer in answers if answer not in (None, READ)), None)):
            review.rules[name] = replace(rule, unit=units_by_answer(field)[answer])
            review.settled_units.add(name)


def _unit_setting(name: str, heading: str, review: ColumnReview) -> str:
    """Return the setting for the unit of a column. The stages share one."""
    if is_stage_field(name):
        return review.setting("unit", ALL_STAGES, ALL_STAGES)
    return review.setting("unit", heading, name)


def question_measures(review: ColumnReview) -> None:
    """Ask about the units that a sheet leaves open."""
    if not review.is_guessed:
        return
    units_of_counts = [rule.unit for name, rule in review.rules.items() if rule.unit and units.is_jar_count(name)]
    for name in list(review.rules):
        field = review.layout.field(name)
        heading = review.heading_of(name)
        if field and heading and name in review.chosen_fields and name not in review.settled_units:
            _question_unknown_unit(field, heading, review)
        if field and heading and not _has_unit(field, heading, review):
            _question_unit(field, heading, units_of_counts, review)


def _question_unknown_unit(field: Column, heading: str, review: ColumnReview) -> None:
    """Ask about the unit of a column that the user has named as a field, if it states one that is not understood."""
    in_brackets = re.findall(r"\(([^()]+)\)$", without_repeat_suffix(heading))
    declared_below = review.sheet.units[review.sheet.headings.index(heading)]
    known_units = (units.own_unit(field), review.rules[field.name].unit)
    at_end = "" if _ENDS_IN_DEPTH.search(heading) else review.headings[heading].unit
    for text in filter(None, (*in_brackets, declared_below, at_end)):
        is_understood = units.is_plain_unit(text) or (units.unit_named(text) or text) in known_units
        if field.kind == "number" and not is_understood and not _NOT_A_UNIT.fullmatch(text):
            review.ask(_unit_setting(field.name, heading, review), heading, UNIT_NOT_UNDERSTOOD(text=quoted(text)))
            return


def _has_unit(field: Column, heading: str, review: ColumnReview) -> bool:
    declared_below = review.sheet.units[review.sheet.headings.index(heading)]
    parsed = review.headings[heading]
    if review.rules[field.name].unit or field.name in review.settled_units or declared_below:
        return True
    has_own_name = parsed.whole == field.name.replace("_", "") and not units.is_jar_count(field.name)
    return bool(parsed.unit or parsed.unit_below or heading.endswith(")") or has_own_name)


def _question_unit(field: Column, heading: str, units_of_counts: list[str], review: ColumnReview) -> None:
    is_beside_densities = units_of_counts and units.is_jar_count(field.name)
    if not (is_beside_densities or field.name in (*_MEASURES, "station_area_km2")):
        return
    numbers = [number for number in map(_positive_number, review.filled_cells(heading)) if number]
    if not numbers:
        return
    setting = _unit_setting(field.name, heading, review)
    may_be_cm = field.name == "length_mm" and review.layout.table.name == "fish" and median(numbers) < _MIN_LENGTH_MM
    if is_beside_densities:
        review.ask(setting, heading, UNIT_OF_OTHER_COUNTS(unit=units.unit_label(units_of_counts[0])))
    elif may_be_cm or field.name == "station_area_km2":
        review.ask(setting, heading, UNIT_NOT_STATED())
    else:
        review.note(heading, UNIT_ASSUMED(unit=field.unit))


def _positive_number(cell: str) -> float | None:
    text = cell.replace(",", ".")
    return float(text) if NUMBER.fullmatch(text) and 0 < float(text) < float("inf") else None
