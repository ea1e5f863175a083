"""Read sheets by their mappings into drafts of cruises. This is the entry point of the package."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from epmsite.text import gettext as _
from epmsite.text import listed, message_type, plural_message_type, sentences
from surveys.domain.clock import zone_named
from surveys.domain.problems import Findings, Problem
from surveys.domain.species import Species
from surveys.files.mapping.answers import checked_answers
from surveys.files.mapping.assembly import assemble
from surveys.files.mapping.checks import TIME_REQUIRED
from surveys.files.mapping.destinations import Destinations
from surveys.files.mapping.drafts import Draft, StoredKeys
from surveys.files.mapping.layouts import LOOKUP, OTOLITH_AGES, SKIP, layouts_for
from surveys.files.mapping.midnight import move_stops_past_midnight
from surveys.files.mapping.otolith_lists import as_fish
from surveys.files.mapping.preparing.steps import prepared_sheets
from surveys.files.mapping.result import Reading
from surveys.files.mapping.rows import MappedSheet
from surveys.files.mapping.unread_ages import set_aside_unread_ages
from surveys.files.mapping.values import OnProgress, ReadingContext, SheetValues, read_values
from surveys.files.mapping.weighing import weighing_notes

FILE_SKIPPED = message_type("import.file_skipped", "This file was not read.")
NO_POSITION_COLUMNS = message_type(
    "import.no_position_columns",
    "This file needs the columns latitude and longitude, or the columns calcofi_line and calcofi_station.",
)
ALSO_ELSEWHERE = plural_message_type(
    "import.also_elsewhere",
    "The same question arises in {count:,} more place.",
    "The same question arises in {count:,} more places.",
)
ALSO_IN_FILES = message_type("import.also_in_files", "The answer also applies to {files}.")

# The share of the progress bar for reading the cells. The rest is for building and checking the records.
_SHARE_FOR_CELLS = 0.7


def read_parts(
    sheets: Sequence[MappedSheet],
    template: Draft,
    answers: Mapping[str, object],
    findings: Findings,
    stored_keys: StoredKeys | None = None,
    on_progress: OnProgress | None = None,
    destinations: Destinations | None = None,
) -> Reading:
    """Return the cruises in some sheets, with every problem and note.

    Args:
        sheets: Each sheet, with the part of a mapping that reads it.
        template: An empty draft with the species and the header. Its code is used for rows that name no cruise.
        answers: The reading settings. A wrong one raises CruiseFileError.
        findings: The problems and notes so far, which the result includes.
        stored_keys: Gives the records that a cruise already has, which the files may refer to or add to.
        on_progress: Is told how far the reading has come.
        destinations: Where the rows that make no cruise of their own may go, if the template has no code.
    """
    on_progress = on_progress or (lambda share, text: None)
    lookups = [mapped for mapped in sheets if mapped.part.holds == LOOKUP]
    context = ReadingContext(
        answers=checked_answers(answers),
        zone=zone_named(template.header["timezone"]),
        findings=findings,
        # The first table with a heading lends it, and a hidden one may be an old copy.
        lookups=sorted(lookups, key=lambda mapped: mapped.sheet.grid.is_hidden),
    )
    record_sheets = prepared_sheets(sheets, template.species, context.answers, findings)
    values = _read_sheets(record_sheets, template.species, context, on_progress)
    findings.notes += [Problem(sheet.name, FILE_SKIPPED()) for sheet, part in sheets if part.holds == SKIP]
    findings.notes += [note for sheet_values in values for note in weighing_notes(sheet_values, template)]
    findings.problems += _missing_tow_columns(values, template, stored_keys)
    for index, sheet_values in enumerate(values):
        if sheet_values.layout.name == OTOLITH_AGES:
            stored = stored_keys(template.code) if stored_keys else {}
            values[index] = as_fish(sheet_values, template.code, stored, findings)

    reading = Reading(drafts=[], problems=findings.problems, dependants=[], notes=list(findings.notes), values=values)
    if not any(problem.is_fatal or problem.row is None for problem in reading.problems):
        on_progress(_SHARE_FOR_CELLS, _("Checking the records"))
        assemble(reading, template, context.answers, stored_keys, destinations or Destinations())
    reading.problems = _in_order(reading.problems)
    return reading


def _read_sheets(
    sheets: Sequence[MappedSheet], species: Species, context: ReadingContext, on_progress: OnProgress
) -> list[SheetValues]:
    layouts = layouts_for(species)
    total_rows = sum(len(mapped.sheet.grid.rows) for mapped in sheets) or 1

    def report(mapped: MappedSheet, rows_before: int, share_of_sheet: float) -> None:
        rows_done = rows_before + share_of_sheet * len(mapped.sheet.grid.rows)
        on_progress(_SHARE_FOR_CELLS * rows_done / total_rows, _("Reading {file}").format(file=mapped.sheet.name))

    values = []
    rows_before = 0
    for mapped in sheets:
        layout = layouts[mapped.part.holds]
        values.append(read_values(mapped.sheet, mapped.part, layout, context, partial(report, mapped, rows_before)))
        set_aside_unread_ages(values[-1], context.findings)
        move_stops_past_midnight(values[-1], context.findings)
        rows_before += len(mapped.sheet.grid.rows)
    return values


def _missing_tow_columns(
    all_values: list[SheetValues], template: Draft, stored_keys: StoredKeys | None
) -> list[Problem]:
    """Return a problem for each column that every new tow needs and no file has, rather than one for every row."""
    tow_sheets = [values for values in all_values if values.layout.name == "tows" and values.row_numbers]
    if not tow_sheets:
        return []
    fields = {name for values in tow_sheets for name in values.part.rules}
    adds_to_stored_cruise = stored_keys and "cruise" not in fields and stored_keys(template.code)
    if adds_to_stored_cruise:
        return []

    problems = []
    file = tow_sheets[0].sheet.name
    if not ({"latitude", "longitude"} <= fields or {"calcofi_line", "calcofi_station"} <= fields):
        problems.append(Problem(file, NO_POSITION_COLUMNS()))
    if template.species.has_daily_peak and "time" not in fields:
        problems.append(Problem(file, TIME_REQUIRED(species=template.species.name), column="time"))
    return problems


def _in_order(problems: list[Problem]) -> list[Problem]:
    """Return one problem for each question that needs an answer, and then the faults by file and row."""
    faults = []
    ambiguities_by_setting = defaultdict(list)
    for problem in problems:
        if problem.setting:
            ambiguities_by_setting[problem.setting].append(problem)
        else:
            faults.append(problem)

    questions = []
    for first, *others in ambiguities_by_setting.values():
        if others:
            first = replace(first, message=sentences(first.message, ALSO_ELSEWHERE(count=len(others))))
        # The answer settles all of them, so the question names every file that it is about.
        other_files = list(dict.fromkeys(other.file for other in others if other.file != first.file))
        if other_files:
            first = replace(first, message=sentences(first.message, ALSO_IN_FILES(files=listed(other_files))))
        questions.append(first)
    return questions + sorted(faults, key=lambda fault: (fault.file, fault.row or 0))
