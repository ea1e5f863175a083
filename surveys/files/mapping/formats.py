"""Formats, which are mappings that come with EPM or that a user saved, and how files are recognised by them.

Every TOML file in `surveys/files/formats` is a built-in format. `scripts/extract-messages` collects its name and its
note for translation.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import cache
from importlib import resources
from typing import NamedTuple

from epmsite.text import LazyText
from surveys.domain.built_in_species import built_in_species
from surveys.domain.numbers import NUMBER
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.questions import is_about_one_file
from surveys.domain.species import Species
from surveys.files.documents import read_toml
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.headings import Sheet, numbered_heading, sheet_of
from surveys.files.mapping.ices_records import sheet_of_records
from surveys.files.mapping.layouts import LOOKUP, RAISED_STAGE_1, SKIP, layouts_for
from surveys.files.mapping.matching import known_headings
from surveys.files.mapping.model import FileMapping, Part, Rule, parse_mapping
from surveys.files.sheets.grids import Grid

# It stands between the names of formats that are used together. It is stored, so it is a sign and not a word.
_NAME_SEPARATOR = " + "
_FORMATS_FOLDER = resources.files("surveys.files") / "formats"


class Description(NamedTuple):
    """The name of a mapping, and its note for the user."""

    name: str
    note: str


class FormatMatch(NamedTuple):
    """The format that a grid was recognised by."""

    mapping: FileMapping
    # A copy of the part that fits the grid, which may be changed.
    part: Part


def built_in_format_names() -> list[str]:
    """Return the names of the built-in formats' files without .toml, in the order in which they are tried."""
    file_names = sorted(file.name for file in _FORMATS_FOLDER.iterdir())
    return [name.removesuffix(".toml") for name in file_names if name.endswith(".toml")]


@cache
def built_in_formats() -> dict[str, FileMapping]:
    """Return the built-in formats by their names, in order. Raises CruiseFileError if a file has a slip."""
    return {name: _read_format(f"{name}.toml") for name in built_in_format_names()}


def _read_format(file: str) -> FileMapping:
    mapping = parse_mapping(read_toml((_FORMATS_FOLDER / file).read_bytes(), file, Findings()), file)
    for part in mapping.parts:
        for field, rule in (entry for rules in (part.rules, *part.by_species.values()) for entry in rules.items()):
            try:
                formulas_of(rule.source)
            except ValueError as error:
                raise CruiseFileError([Problem(file, error, column=field)]) from None
    return mapping


def is_built_in(mapping: FileMapping) -> bool:
    """Return whether a mapping is one of the built-in formats itself, and not a saved copy."""
    return any(mapping is built_in for built_in in built_in_formats().values())


def joint_description(formats: Sequence[FileMapping | Description]) -> Description:
    """Return one name and one note for formats that are used together."""
    name = _NAME_SEPARATOR.join(mapping.name for mapping in formats)
    note = " ".join(mapping.note for mapping in formats).strip()
    return Description(name, note)


def shown_description(mapping: FileMapping) -> Description:
    """Return a mapping's name and note: translated if they are those of built-in formats, and otherwise as typed."""
    as_typed = Description(mapping.name, mapping.note)
    built_in_by_name = {built_in.name: built_in for built_in in built_in_formats().values()}
    names = mapping.name.split(_NAME_SEPARATOR)
    formats = [built_in_by_name[name] for name in names if name in built_in_by_name]
    if joint_description(formats) != as_typed:
        return as_typed
    translated = [Description(str(LazyText(built_in.name)), str(LazyText(built_in.note))) for built_in in formats]
    return joint_description(translated)


def default_species() -> Species:
    """Return the species whose stages are looked for in the headings, until the real species is known."""
    return built_in_species()["northern-anchovy"]


def detect_sheet(grid: Grid, header_row: int | None = None) -> Sheet:
    """Return a grid with its header found, without knowing what kind of file it is."""
    return sheet_of_records(grid) or sheet_of(grid, _headings_of_all_layouts(), header_row)


@cache
def _headings_of_all_layouts() -> set[str]:
    return known_headings(layouts_for(default_species()).values())


def sheet_for(grid: Grid, part: Part) -> Sheet:
    """Return a grid with the headings that a part's rules use. A part with a `width` numbers the columns."""
    sheet = detect_sheet(grid, part.header_row)
    if part.width:
        sheet.headings = [numbered_heading(number) for number in range(1, len(sheet.headings) + 1)]
    return sheet


def match_formats(grids: Sequence[Grid], formats: Iterable[FileMapping]) -> list[FormatMatch | None]:
    """Return, for each grid, the first format that fits it, or None.

    A format is not used if only its lookup table is among the grids.
    """
    matches: dict[int, FormatMatch] = {}
    for mapping in formats:
        new_matches = {}
        for index, grid in enumerate(grids):
            part = None if index in matches else _first_fitting_part(mapping, grid)
            if part:
                new_matches[index] = FormatMatch(mapping, deepcopy(part))
        if any(match.part.holds != LOOKUP for match in new_matches.values()):
            matches |= new_matches
    return [matches.get(index) for index in range(len(grids))]


def _first_fitting_part(mapping: FileMapping, grid: Grid) -> Part | None:
    return next((part for part in mapping.parts if fits(part, detect_sheet(grid, part.header_row))), None)


def fits(part: Part, sheet: Sheet) -> bool:
    """Return whether a sheet has the headings, or else the columns of numbers, that a part is recognised by."""
    if not part.width:
        return all(map(sheet.find, part.recognise or _headings_in_rules(part)))
    # A file that goes by position may or may not have a header. Its first row of data must be that many numbers.
    if sheet.header_row and not all(map(sheet.find, part.recognise)):
        return False
    first_row = next((row for row in sheet.data_rows if row), [])
    filled_cells = [cell for cell in first_row if cell]
    return len(filled_cells) == part.width and all(map(NUMBER.fullmatch, filled_cells))


def _headings_in_rules(part: Part) -> set[str]:
    headings: set[str] = set()
    for rule in part.rules.values():
        # A wrong formula is reported when the file is read.
        with suppress(ValueError):
            headings.update(heading for formula in formulas_of(rule.source) for heading in formula.columns)
    return headings


def reusable(mapping: FileMapping, grids: Sequence[Grid]) -> FileMapping:
    """Return a mapping that was made for these grids as a format, which recognises files by the headings it uses."""
    parts = []
    for grid, part in zip(grids, mapping.parts, strict=True):
        if part.holds == SKIP:
            continue
        sheet = sheet_for(grid, part)
        used_headings = set(map(sheet.find, (*_headings_in_rules(part), *part.keep, part.key)))
        recognise = [heading for heading in sheet.headings if heading in used_headings]
        if part.width or (not sheet.header_row and sheet.unnamed):
            parts.append(replace(part, width=part.width or len(sheet.headings)))
        elif recognise:
            parts.append(replace(part, recognise=recognise))
    answers = {name: answer for name, answer in mapping.reading.items() if not is_about_one_file(name)}
    return replace(mapping, parts=parts, reading=answers)


def without_absent_columns(part: Part, sheets: Sequence[Sheet]) -> Part:
    """Return a part without the formulas that need a column which none of these sheets has.

    A download may hold only some of a format's columns, and its lookup table may not have come with it.
    """

    def is_present(heading: str) -> bool:
        return any(sheet.find(heading) for sheet in sheets)

    def usable(rules: Mapping[str, Rule]) -> dict[str, Rule]:
        usable_rules = {}
        for name, rule in rules.items():
            formulas = formulas_of(rule.source)
            usable_formulas = [formula for formula in formulas if all(map(is_present, formula.columns))]
            # The 0 of "[Raised] | 0" says what a blank means, and not what an absent column does.
            has_lost_its_columns = name == RAISED_STAGE_1 and not any(formula.columns for formula in usable_formulas)
            if usable_formulas and not has_lost_its_columns:
                usable_rules[name] = replace(rule, source=" | ".join(formula.text for formula in usable_formulas))
        return usable_rules

    rules = usable(part.rules)
    by_species = {key: usable(own_rules) for key, own_rules in part.by_species.items() if usable(own_rules)}
    share_by = part.share_by if "station_area_km2" in rules else ""
    return replace(part, rules=rules, by_species=by_species, share_by=share_by)
