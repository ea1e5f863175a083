"""Read tables that are not in the layout of a cruise folder, through a mapping."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from epmsite.text import LazyMessage, gettext_lazy, listed, message_type, quoted
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.folder import cruises_of
from surveys.files.mapping.companions import built_in_grid_part, codes_of_season, companion_part
from surveys.files.mapping.date_lists import with_date_order
from surveys.files.mapping.destinations import Destinations
from surveys.files.mapping.drafts import Draft, StoredKeys
from surveys.files.mapping.filters import widened_filter
from surveys.files.mapping.formats import (
    built_in_formats,
    default_species,
    detect_sheet,
    is_built_in,
    joint_description,
    match_formats,
    sheet_for,
    without_absent_columns,
)
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.ices_records import split_record_types
from surveys.files.mapping.layouts import CRUISE_DATES, LOOKUP, SKIP
from surveys.files.mapping.model import FileMapping, Part
from surveys.files.mapping.preparing.editing import rule_headings
from surveys.files.mapping.reading import read_parts
from surveys.files.mapping.result import Reading
from surveys.files.mapping.rows import MappedSheet
from surveys.files.mapping.species_columns import for_species
from surveys.files.mapping.suggest import suggested_part
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets.grids import Grid, GridReader
from surveys.files.sheets.uploads import is_table
from surveys.files.unfitted import unfitted_table_notes

NOT_A_TABLE = message_type("mapped.not_a_table", "This file is not a table, so it was not read.")
NO_TABLES = message_type("mapped.no_tables", "There is no table here. Give CSV files or spreadsheets.")
NO_FILTER_COLUMN = message_type("mapped.no_filter_column", "No file has a column {heading}.")
CRUISE_COLUMN_IGNORED = message_type(
    "mapped.cruise_column_ignored", "Every row goes into cruise {code}, whichever cruise the row names."
)
NO_CRUISE_CODE = message_type(
    "mapped.no_cruise_code", "Give the cruise's code (--code), because no column is matched to the cruise."
)
SOME_NAME_NO_CRUISE = message_type(
    "mapped.some_name_no_cruise",
    "No column of {files} names the cruise, so a cruise code (--code) is needed. A code also puts every row of the "
    "other files into that cruise. So filter those to one cruise, or import them first without a code, and then add "
    "the rest with the code of one of their cruises.",
)
ANSWERS_FROM_MAPPING = message_type(
    "mapped.answers_from_mapping", "These reading settings were saved with the mapping, and apply here too: {settings}."
)
UNKNOWN_LAYOUT = message_type(
    "mapped.unknown_layout",
    "This is neither a cruise folder nor a known layout that names its cruises. "
    "Import it, and then export it as a cruise folder.",
)
SIMILAR_SHEET_SKIPPED = message_type(
    "doubtful_reading.similar_sheet",
    "This was not read. It has most of the headings of {other}, but not {headings}. Its records may be missing.",
)
NO_SPECIES = message_type("mapped.no_species", "The mapping names no species that has a profile. Give --species.")
NO_TIME_ZONE = message_type("mapped.no_time_zone", "The mapping names no time zone. Give --timezone.")
NO_CELLS = message_type("mapped.no_cells", "This file has no cells.")
THE_CRUISE = gettext_lazy("The cruise")
THE_MAPPING = gettext_lazy("The mapping")

# Pairs of a heading and a filter, as --keep gives them.
Filters = Iterable[tuple[str, str]]
_MAX_FILE_LIST_LENGTH = 200
# A sheet is like another if it has this share of its headings.
_MIN_SHARED_HEADINGS = 0.7


def grids_of(files: Mapping[str, bytes], findings: Findings) -> list[Grid]:
    """Return the grids in all the table files, and note the other files. Raises CruiseFileError if all are empty."""
    reader = GridReader(findings)
    grids = []
    for name in filter(is_table, files):
        grids += reader.read(name, files[name])
    findings.notes += [Problem(quoted(name), NOT_A_TABLE()) for name in files if not is_table(name)]
    if not any(any(grid.rows) for grid in grids):
        raise CruiseFileError([Problem(_file_list(files), NO_TABLES())])
    return split_record_types(grids)


def _file_list(files: Mapping[str, bytes]) -> str:
    return ", ".join(files)[:_MAX_FILE_LIST_LENGTH]


def mapping_for(
    grids: Sequence[Grid], mappings: Iterable[FileMapping], offered: Mapping[str, Species], suggest: bool = True
) -> FileMapping:
    """Return a mapping with one part for each grid, in the same order.

    Args:
        grids: The tables to be read.
        mappings: The formats to recognise them by. The first that fits a grid is used.
        offered: The species that a format may name, by their keys.
        suggest: Whether to guess from its headings the part of a grid that no format fits. Otherwise it is skipped.
    """
    matches = match_formats(grids, mappings)
    if not all(matches) and all(match.part.holds == "grid" for match in matches if match):
        # A grid fits anyone's tows, so it says nothing about the species or the clock of the other files.
        matches = [None] * len(grids)
    formats_by_identity = {id(match.mapping): match.mapping for match in matches if match}
    mapping = _combined_without_parts(list(formats_by_identity.values()))
    species = offered.get(mapping.species) or default_species()

    matched_grids = list(zip(grids, matches, strict=True))
    lookup_sheets = [detect_sheet(grid) for grid, match in matched_grids if match and match.part.holds == LOOKUP]
    for grid, match in matched_grids:
        if match and is_built_in(match.mapping):
            part = without_absent_columns(match.part, [sheet_for(grid, match.part), *lookup_sheets])
        elif match:
            part = match.part
        elif suggest:
            part = built_in_grid_part(grid) or suggested_part(detect_sheet(grid), species)
        else:
            part = (companion_part(grid) if any(matches) else None) or Part(SKIP)
        # A mapping that a person saved keeps the order of day and month that it states.
        is_users_own = match and not is_built_in(match.mapping)
        mapping.parts.append(part if is_users_own else with_date_order(part, grid))
    return mapping


def _combined_without_parts(formats: list[FileMapping]) -> FileMapping:
    """Return the names, notes and settings of several formats as one mapping. Where they differ, the first wins."""
    description = joint_description(formats)
    combined = FileMapping(name=description.name, note=description.note)
    for mapping in reversed(formats):
        combined.species = mapping.species or combined.species
        combined.timezone = mapping.timezone or combined.timezone
        combined.reading |= mapping.reading
    return combined


def keep_only(mapping: FileMapping, grids: Sequence[Grid], filters: Filters) -> None:
    """Add each filter to the parts whose grids have its heading. Raises CruiseFileError if no grid has it."""
    for heading, filter_text in filters:
        found = [
            (part, sheet, sheet_heading)
            for grid, part in zip(grids, mapping.parts, strict=True)
            if (sheet_heading := (sheet := detect_sheet(grid, part.header_row)).find(heading))
        ]
        if not found:
            raise CruiseFileError([Problem("--keep", NO_FILTER_COLUMN(heading=heading))])
        for part, sheet, sheet_heading in found:
            # Choosing some periods must not lose the limits of their season.
            part.keep[sheet_heading] = widened_filter(filter_text, codes_of_season(part, sheet, sheet_heading))


def read_mapped(
    grids: Sequence[Grid],
    mapping: FileMapping,
    into: Draft,
    answers: Mapping[str, object],
    findings: Findings,
    stored_keys: StoredKeys | None = None,
    on_progress: OnProgress | None = None,
    destinations: Destinations | None = None,
) -> Reading:
    """Read grids by a mapping that has one part for each of them. `reading.read_parts` describes the other parameters.

    `into` is an empty draft. If it has a code, that overrules any column that names the cruises. If it has none, every
    file of records must have such a column, or `destinations` a default code, or CruiseFileError is raised.
    """
    parts = [for_species(part, into.species) for part in mapping.parts]
    sheets = [MappedSheet(sheet_for(grid, part), part) for grid, part in zip(grids, parts, strict=True)]
    for sheet, _part in sheets:
        # A file was chosen by the person who imports it, but a workbook's sheet may just have come with the others.
        sheet.is_certain = not isinstance(sheet.name, LazyMessage) or len(_siblings(sheet, sheets)) < 2
    findings.notes += _notes_on_similar_sheets(sheets)
    if into.code:
        for sheet, part in sheets:
            # With a filter, the user has probably chosen the rows of one cruise.
            if "cruise" in part.rules and not part.keep and part.holds != CRUISE_DATES:
                findings.notes.append(Problem(sheet.name, CRUISE_COLUMN_IGNORED(code=into.code)))
        sheets = [MappedSheet(sheet, _without_cruise_rule(part)) for sheet, part in sheets]
    elif not (_names_its_cruises(mapping) or (destinations and destinations.default_code)):
        lacking = [sheet.name for sheet, part in sheets if part.needs_a_cruise and "cruise" not in part.rules]
        do_some_name_it = any("cruise" in part.rules for part in mapping.parts if part.needs_a_cruise)
        message = SOME_NAME_NO_CRUISE(files=listed(lacking)) if do_some_name_it else NO_CRUISE_CODE()
        raise CruiseFileError([Problem(THE_CRUISE, message)])

    saved_answers = [f"{name}={answer}" for name, answer in mapping.reading.items() if name not in answers]
    if saved_answers:
        findings.notes.append(Problem(THE_MAPPING, ANSWERS_FROM_MAPPING(settings=saved_answers)))
    return read_parts(sheets, into, {**mapping.reading, **answers}, findings, stored_keys, on_progress, destinations)


def _siblings(sheet: Sheet, sheets: Sequence[MappedSheet]) -> list[MappedSheet]:
    """Return the sheets of records that have most of a sheet's headings, including itself if it is one."""
    headings = {normalised_heading(heading) for heading in sheet.headings if heading not in sheet.unnamed}
    siblings = []
    for other in sheets:
        shared = headings.intersection(map(normalised_heading, other.sheet.headings))
        if other.part.has_records and len(shared) >= _MIN_SHARED_HEADINGS * len(other.sheet.headings):
            siblings.append(other)
    return siblings


def _notes_on_similar_sheets(sheets: Sequence[MappedSheet]) -> Iterator[Problem]:
    """Warn of each sheet that is skipped only because it lacks a column or two of one that is read."""
    for sheet, part in sheets:
        if part.holds != SKIP or sheet.grid.is_hidden or not any(sheet.data_rows):
            continue
        for other in _siblings(sheet, sheets)[:1]:
            used_headings = [heading for rule in other.part.rules.values() for heading in rule_headings(rule)]
            needed = dict.fromkeys(filter(other.sheet.find, (*other.part.recognise, *used_headings)))
            if lacking := [quoted(heading) for heading in needed if not sheet.find(heading)]:
                yield Problem(sheet.name, SIMILAR_SHEET_SKIPPED(other=other.sheet.name, headings=listed(lacking)))


def _without_cruise_rule(part: Part) -> Part:
    if part.holds == CRUISE_DATES:
        return part
    return replace(part, rules={name: rule for name, rule in part.rules.items() if name != "cruise"})


def _names_its_cruises(mapping: FileMapping) -> bool:
    return all("cruise" in part.rules for part in mapping.parts if part.needs_a_cruise)


def read_known_layout(
    files: Mapping[str, bytes], answers: Mapping[str, object], filters: Filters, species: Species | None = None
) -> list[CruiseTables]:
    """Return the cruises in files of a built-in format that names its cruises. Raises CruiseFileError.

    Without `species`, the format must name the species too.
    """
    return read_tables(files, answers, filters, species)


def read_tables(
    files: Mapping[str, bytes],
    answers: Mapping[str, object],
    filters: Filters,
    species: Species | None = None,
    *,
    chosen: FileMapping | None = None,
    mappings: Iterable[FileMapping] | None = None,
    offered: Mapping[str, Species] | None = None,
    code: str = "",
    default_code: str = "",
    timezone: str = "",
) -> list[CruiseTables]:
    """Return the cruises in loose tables, without storing them. Raises CruiseFileError.

    Args:
        files: The content of each file, by its name.
        answers: The reading settings.
        filters: They choose the rows of each file that has their heading.
        species: The species to read, in place of the mapping's own.
        chosen: The mapping to read by. Without it, each file is read by the first of `mappings` that fits it.
        mappings: By default, the built-in formats.
        offered: The species that a mapping may name, by their keys. By default, the built-in ones.
        code: The one cruise that every row goes into, whichever it names.
        default_code: The cruise of the files that name none. If the others name exactly one, they join that.
        timezone: The time zone, in place of the mapping's own.
    """
    findings = Findings()
    offered = offered or built_in_species()
    grids = grids_of(files, findings)
    candidates = [chosen] if chosen else mappings or built_in_formats().values()
    mapping = mapping_for(grids, candidates, offered, suggest=False)
    species = species or offered.get(mapping.species)
    timezone = timezone or mapping.timezone
    is_recognised = any(part.has_records for part in mapping.parts)
    if not is_recognised or not (code or default_code or (species and _names_its_cruises(mapping))):
        raise CruiseFileError([Problem(_file_list(files), UNKNOWN_LAYOUT())])
    if not (species and timezone):
        raise CruiseFileError([Problem(THE_MAPPING, NO_TIME_ZONE() if species else NO_SPECIES())])
    keep_only(mapping, grids, filters)
    findings.notes += unfitted_table_notes(grids, mapping, chosen, species)
    template = Draft(code=code, species=species, header={"timezone": timezone})
    reading = read_mapped(
        grids, mapping, template, answers, findings, destinations=Destinations(default_code=default_code)
    )
    return [
        replace(cruise, notes=tuple(note.to_message() for note in reading.notes_for(cruise.code)))
        for cruise in cruises_of(reading)
    ]


def read_grid(name: str, content: bytes) -> tuple[pd.DataFrame, list[Problem]]:
    """Return the table of cells in one grid file, and the notes of reading it. Raises CruiseFileError."""
    findings = Findings()
    grids = grids_of({name: content}, findings)
    species = default_species()
    sheet = detect_sheet(next(grid for grid in grids if any(grid.rows)))
    part = built_in_grid_part(sheet.grid) or suggested_part(sheet, species, "grid")
    template = Draft(name, species, {"timezone": "UTC"})
    reading = read_parts([MappedSheet(sheet, part)], template, {}, findings)
    cruises = cruises_of(reading)
    if not cruises:
        raise CruiseFileError([Problem(name, NO_CELLS())])
    return cruises[0].grid, reading.notes
