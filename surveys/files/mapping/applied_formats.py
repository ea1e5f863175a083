"""Say which built-in format a sheet was read by, and keep its species from being stored as another.

A mapping can be edited, saved under another name or written by hand. So the format is found from the sheet's own
headings and the columns that the rules read, and not from the mapping's name.
"""

from collections.abc import Iterable
from typing import NamedTuple

from epmsite.text import LazyText, listed, message_type, plural_message_type, quoted
from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import Findings, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.formats import built_in_formats, fits
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.layouts import FISH_AND_TRAWLS
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.model import FileMapping, Part
from surveys.files.mapping.preparing.editing import rule_headings
from surveys.files.mapping.source_cells import headings_of
from surveys.files.mapping.species_columns import for_species, is_key_of, key_of_species
from surveys.files.mapping.values import SheetValues

FORMAT_APPLIED = message_type(
    "import.format_applied", "This file was read by the built-in layout “{layout}”, for the species {species}."
)
COLUMN_OF_OTHER_SPECIES = message_type(
    "import.column_of_other_species",
    "In the built-in layout “{layout}”, the column {heading} is of {layout_species}. It cannot be stored as {species}. "
    "Choose a cruise or a profile of {layout_species}, or match the columns of {species} on the Import page.",
)
NO_COLUMNS_FOR_SPECIES = message_type(
    "import.no_columns_for_species",
    "The mapping has columns for {keys}, but none for {species}. Choose one of those, or add a table by_species.{key}.",
)
FORMAT_OF_OTHER_SPECIES = message_type(
    "ambiguous.layout_species",
    "The built-in layout “{layout}” is for {layout_species}, but the cruise's species is {species}.",
)
SPECIES_IN_DOUBT = message_type(
    "ambiguous.layout_species_in_doubt",
    "This file has the headings of the built-in layout “{layout}”, but not its values. It may not be of {species}.",
)
SPECIES_NOT_NAMED = message_type(
    "ambiguous.layout_species_not_named",
    "The built-in layout “{layout}” has a column for the species, but this file lacks it. It may not be of {species}.",
)
FRACTION_NOT_GIVEN = message_type(
    "doubtful_reading.no_fraction_column",
    "The built-in layout “{layout}” gives the part of the jar that was sorted in the column {heading}. "
    "That column was not read, so every count was taken as that of a whole jar.",
)
EXCLUDED_BY_FLAG = plural_message_type(
    "import.excluded_by_flag",
    "{count:,} row is flagged as not to be trusted. It is stored with a justification, and is excluded.",
    "{count:,} rows are flagged as not to be trusted. They are stored with a justification, and are excluded.",
)


class AppliedFormat(NamedTuple):
    """A built-in format, and its part that a sheet fits."""

    mapping: FileMapping
    part: Part
    # Whether most of the sheet's rules are the format's own.
    is_followed: bool

    @property
    def name(self) -> LazyText:
        """The format's name, which is translated where it is shown."""
        return LazyText(self.mapping.name)


def applied_format(values: SheetValues) -> AppliedFormat | None:
    """Return the built-in format whose headings a sheet has, or None."""
    for mapping in built_in_formats().values():
        for listed_part in mapping.parts:
            part = for_species(listed_part, values.layout.species) if values.layout.species else listed_part
            if part.holds == values.part.holds and part.width == values.part.width and _fits(part, values):
                same_rules = sum(_is_rule_of(part, field, values) for field in values.columns)
                return AppliedFormat(mapping, part, is_followed=2 * same_rules > len(values.columns))
    return None


def _fits(part: Part, values: SheetValues) -> bool:
    # The columns of a part with a width are numbered by now, so its headings cannot be looked for.
    return bool(part.width) or fits(part, values.sheet)


def _is_rule_of(part: Part, field: str, values: SheetValues) -> bool:
    if field not in part.rules:
        return False
    headings = (heading for formula in formulas_of(part.rules[field].source) for heading in formula.columns)
    return _normalised(headings_of(values, field)) <= _normalised(headings)


def _normalised(headings: Iterable[str]) -> set[str]:
    return set(map(normalised_heading, headings))


def note_format(values: SheetValues, applied: AppliedFormat, species: Species, findings: Findings) -> None:
    """Say that the format was applied and to which species, and tell of a missing fraction and of flagged rows."""
    file = values.sheet.name
    findings.notes.append(Problem(file, FORMAT_APPLIED(layout=applied.name, species=species.name)))
    has_own_counts = any(is_count_field(field) and _is_rule_of(applied.part, field, values) for field in values.columns)
    fraction_rule = applied.part.rules.get("fraction_sorted")
    if fraction_rule and has_own_counts and "fraction_sorted" not in values.columns:
        heading = quoted(formulas_of(fraction_rule.source)[0].columns[0])
        findings.notes.append(Problem(file, FRACTION_NOT_GIVEN(layout=applied.name, heading=heading)))
    excluded_count = sum(map(bool, values.columns.get("left_out", ())))
    if excluded_count and "left_out" in applied.part.rules:
        note = EXCLUDED_BY_FLAG(count=excluded_count)
        findings.notes.append(Problem(file, note, column=values.source_headings["left_out"]))


def species_problem(
    values: SheetValues, applied: AppliedFormat, species: Species, answers: Answers, *, has_odd_values: bool
) -> Problem | None:
    """Return why a sheet may not be stored as the cruise's species, or None.

    A column whose heading names the format's species is refused for any other. Where the headings name none, another
    laboratory may use the same layout for its own species, so the user is asked.
    """
    has_observations = values.layout.name == FISH_AND_TRAWLS or any(map(is_count_field, values.columns))
    if "species" in values.columns or not has_observations:
        return None
    file = values.sheet.name
    names = {"layout": applied.name, "species": species.name}
    if "species" in applied.part.rules:
        is_settled = "layout_species" in answers or not applied.is_followed
        return None if is_settled else Problem(file, SPECIES_NOT_NAMED(**names), setting="layout_species")
    layout_species = built_in_species().get(applied.mapping.species)
    if not layout_species:
        return None

    is_same = is_key_of(applied.mapping.species, species)
    read_headings = _normalised(heading for field in values.columns for heading in headings_of(values, field))
    named_columns = _named_columns(applied)
    is_bound = applied.is_followed and not any(named_columns.values())
    for key, headings in named_columns.items():
        named_heading = next((heading for heading in headings if normalised_heading(heading) in read_headings), None)
        if named_heading is None:
            continue
        is_bound = True
        layout_species = built_in_species()[key]
        is_same = is_key_of(key, species)
        if is_same is False:
            refusal = COLUMN_OF_OTHER_SPECIES(
                heading=quoted(named_heading), layout_species=layout_species.name, **names
            )
            return Problem(file, refusal, is_fatal=True)

    if not is_bound or "layout_species" in answers:
        return None
    if not is_same:
        question = FORMAT_OF_OTHER_SPECIES(layout_species=layout_species.name, **names)
        return Problem(file, question, setting="layout_species")
    return Problem(file, SPECIES_IN_DOUBT(**names), setting="layout_species") if has_odd_values else None


def _named_columns(applied: AppliedFormat) -> dict[str, list[str]]:
    """Return the headings of a format that name a species, by that species' key."""
    if not applied.part.by_species:
        return {applied.mapping.species: applied.part.species_columns}
    return {
        key: [heading for rule in rules.values() for heading in rule_headings(rule)]
        for key, rules in applied.part.by_species.items()
    }


def unlisted_species_problem(values: SheetValues, species: Species) -> Problem | None:
    """Return a refusal if a mapping has columns by species, and none of those is the cruise's."""
    part = values.part
    if not part.species_in_rules or key_of_species(part.by_species, species):
        return None
    refusal = NO_COLUMNS_FOR_SPECIES(keys=listed(part.by_species), species=species.name, key=species.key)
    return Problem(values.sheet.name, refusal, is_fatal=True)
