"""Recognise the files that are read exactly as they stand: a run's inputs, and what release 1 exported.

These must give the same numbers in every version. So the rules that repair or question what people type, such as
reading a blank stage as zero, are turned off for them by the `as_written` answer of each question.

Later exports have the key `format`, and are read like any other folder. They state the answers that they need.
"""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import tomli_w

from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import layout_for
from surveys.domain.problems import CruiseFileError, Findings
from surveys.domain.questions import QUESTIONS
from surveys.domain.questions.blanks import codes_questions
from surveys.domain.setting_keys import PRESET, SAVED_RUN
from surveys.domain.species import Species
from surveys.domain.table_types import Table
from surveys.files.documents import read_key_sheet, read_toml
from surveys.files.mapping.drafts import Draft
from surveys.files.sheets.grids import Grid
from surveys.files.sheets.uploads import is_table

HEADER_FILE = "cruise.toml"
PROFILE_FILE = "species.toml"
# The keys of cruise.toml that release 1 wrote, in its order.
_RELEASE_1_KEYS = (
    "code",
    "name",
    "species",
    "timezone",
    "start_date",
    "end_date",
    "weights",
    "cufes_threshold_per_min",
    "simulated",
    "settings",
    "truth",
)
_RELEASE_1_PRESETS = ("recommended", "classic")
# A table's header is far shorter than this.
_MAX_HEADER_BYTES = 20_000
_STAGE_NUMBER = re.compile(r"stage_\d+$")


def as_written_answers() -> dict[str, str]:
    """Return the reading settings that take every cell exactly as it stands."""
    questions = QUESTIONS | codes_questions()
    return {name: question.as_written for name, question in questions.items() if question.as_written}


def answers_for_run_inputs(files: Mapping[str, bytes], *, is_in_bundle: bool = False) -> dict[str, str]:
    """Return `as_written_answers` if these files of a cruise folder are a run's inputs, and otherwise no answers.

    A run's cruise.toml names species.toml and has no `format` and no [reading] table. That of a daily run also has a
    preset. Any other run keeps its settings in the analysis.toml of a bundle.
    """
    header = _header_of(files)
    settings = header.get("settings")
    has_preset = isinstance(settings, dict) and PRESET in settings
    is_export = "format" in header or "reading" in header
    has_run_header = header.get("species") == PROFILE_FILE and not is_export and (has_preset or is_in_bundle)
    if has_run_header and all(_is_written_table(name, files[name]) for name in files if is_table(name)):
        return as_written_answers()
    return {}


def marked_if_saved_run(draft: Draft, files: Mapping[str, bytes]) -> Draft:
    """Return a folder's cruise, with `saved_run` among its settings if it is the inputs of a daily run of release 1.

    Those inputs name a preset and the changes from it, and mean the preset as it was then. Later ones are marked.
    """
    settings = draft.header.get("settings", {})
    if settings.get(PRESET) not in _RELEASE_1_PRESETS or SAVED_RUN in settings:
        return draft
    header = {key: value for key, value in _header_of(files).items() if key != "doubtful_readings"}
    if not (_is_release_1_header(header) and answers_for_run_inputs(files)):
        return draft
    return replace(draft, header=draft.header | {"settings": {**settings, SAVED_RUN: True}})


def answers_for_written_files(files: Mapping[str, bytes], workbook: Sequence[Grid], species: Species) -> dict[str, str]:
    """Return `as_written_answers` if a cruise folder is a run's inputs or an export of release 1, and otherwise none.

    `workbook` holds the sheets of a cruise that is one workbook, and is empty for any other.
    """
    if workbook:
        is_old_export = sum(map(is_table, files)) == 1 and _is_release_1_workbook(workbook, species)
    else:
        is_old_export = _is_release_1_folder(files, species)
    return as_written_answers() if is_old_export else answers_for_run_inputs(files)


def _is_release_1_folder(files: Mapping[str, bytes], species: Species) -> bool:
    header = _header_of(files)
    if not (PROFILE_FILE in files and _is_release_1_header(header)):
        return False
    if files[HEADER_FILE] != tomli_w.dumps(header).encode():
        return False
    tables = {table.file: table for table in layout_for(species)}
    try:
        return all(
            name in tables and _is_exported_table(tables[name], _csv_rows(files[name]))
            for name in filter(is_table, files)
        )
    except (csv.Error, UnicodeDecodeError):
        return False


def _csv_rows(content: bytes) -> Iterable[list[str]]:
    return csv.reader(io.TextIOWrapper(io.BytesIO(content), encoding="utf-8-sig", newline=""))


def _is_release_1_workbook(grids: Sequence[Grid], species: Species) -> bool:
    if (grids[0].sheet_name, grids[-1].sheet_name) != ("cruise", "species"):
        return False
    if any(grid.is_hidden or grid.hidden_rows or grid.hidden_columns or grid.merged_ranges for grid in grids):
        return False
    tables = {table.name: table for table in layout_for(species)}
    return _is_release_1_header(read_key_sheet(grids[0])) and all(
        grid.sheet_name in tables and _is_exported_table(tables[grid.sheet_name], grid.rows) for grid in grids[1:-1]
    )


def _is_release_1_header(header: Mapping[str, Any]) -> bool:
    """Return whether a header has only the keys that release 1 exported, in order. A template's order is another."""
    written_keys = [key for key in _RELEASE_1_KEYS if header.get(key)]
    return list(header) == written_keys and "weights" in header and header.get("species") == PROFILE_FILE


def _is_exported_table(table: Table, rows: Iterable[Sequence[str]]) -> bool:
    """Return whether some rows have only a table's own headings, in its order, and a value under each."""
    remaining_rows = iter(rows)
    headings = list(next(remaining_rows, []))
    if not headings or headings != [name for name in table.names if name in headings]:
        return False
    empty_columns = set(range(len(headings)))
    for row in remaining_rows:
        empty_columns = {column for column in empty_columns if column >= len(row) or not row[column]}
        if not empty_columns:
            return True
    return False


def _header_of(files: Mapping[str, bytes]) -> dict[str, Any]:
    """Return the keys of cruise.toml, or none if it has a fault, which reading the folder will report."""
    try:
        return read_toml(files.get(HEADER_FILE, b""), HEADER_FILE, Findings())
    except CruiseFileError:
        return {}


def _is_written_table(name: str, content: bytes) -> bool:
    """Return whether a file has the name of one of a cruise's tables, and only that table's own headings."""
    tables = {table.file: table for table in layout_for(built_in_species()["northern-anchovy"])}
    if name not in tables:
        return False
    first_line = content[:_MAX_HEADER_BYTES].removeprefix(codecs.BOM_UTF8).partition(b"\n")[0]
    headings = first_line.decode(errors="replace").removesuffix("\r").split(",")
    # Species differ in their number of stages, so every stage is compared as the first.
    return all(_STAGE_NUMBER.sub("stage_1", heading) in tables[name].names for heading in headings)
