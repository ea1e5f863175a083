"""Read one small table that is not part of a cruise, such as an experiment's, by the rules for a cruise's files."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC
from typing import Any, NamedTuple

import pandas as pd

from epmsite.text import Message, gettext_lazy, message_type, plural_message_type, quoted
from surveys.domain.columns import Table, stage_column, stage_names
from surveys.domain.cruise import Row, frame_of
from surveys.domain.key_rules import is_number
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.headings import Sheet, sheet_of
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.matching import known_headings
from surveys.files.mapping.preparing.editing import SheetEditor
from surveys.files.mapping.preparing.stated_units import apply_stated_units
from surveys.files.mapping.preparing.text_rows import drop_text_rows
from surveys.files.mapping.rows import MappedSheet
from surveys.files.mapping.stages import ROMAN_NUMERALS
from surveys.files.mapping.suggest import exact_part
from surveys.files.mapping.values import ReadingContext, SheetValues, read_values
from surveys.files.sheets import limits
from surveys.files.sheets.delimited import write_unguarded
from surveys.files.sheets.encodings import decode
from surveys.files.sheets.grids import Grid, GridReader
from surveys.files.sheets.uploads import is_table

NOT_A_TABLE = message_type("plain_table.not_a_table", "Give a CSV file or a spreadsheet.")
NOT_ONE_TABLE = message_type("plain_table.not_one_table", "This file should hold one table, but it holds {tables}.")
HAS_HIDDEN_ROWS = message_type(
    "plain_table.has_hidden_rows", "Some rows are hidden. Show them or delete them, or paste only the rows to use."
)
NOT_A_POLYGON = message_type(
    "plain_table.not_a_polygon", "This file should be GeoJSON with one polygon that has no holes, in degrees."
)
COLUMNS_MISSING = plural_message_type(
    "plain_table.columns_missing", "It needs a column headed {names}.", "It needs columns with these headings: {names}."
)
NO_ROWS = message_type("plain_table.no_rows", "It has no rows.")
BLANK_CELL = message_type("plain_table.blank_cell", "{name} is blank.")
BLANK_COUNT = message_type("plain_table.blank_count", "A count of stage {stage} is needed. Write 0 if there were none.")
UNKNOWN_STAGE = message_type(
    "plain_table.unknown_stage", "Stage {text} is not one of this species' stages, which are {stages}."
)
THE_TABLE = gettext_lazy("The table")

MAX_CHARACTERS = 2_000_000
# A table with both of these columns may instead be in wide format, with a column of eggs for each stage.
_LONG_FORMAT_COLUMNS = ("stage", "eggs")
_MAX_POOLED_STAGES = 2


class PlainTable(NamedTuple):
    """A table that has been read."""

    # Indexed by the number of each row in the text.
    rows: pd.DataFrame
    # What was skipped or assumed.
    notes: list[Message]


def text_of_file(name: str, content: bytes) -> str:
    """Return an uploaded table as CSV text, as if it had been pasted. Raises CruiseFileError.

    A GeoJSON polygon gives the latitude and longitude of its corners.
    """
    if len(content) > limits.MAX_BYTES:
        raise CruiseFileError([Problem(name, limits.TOO_LARGE)])
    if name.lower().endswith((".geojson", ".json")):
        return _polygon_as_csv(name, decode(content, name, Findings()))
    if not is_table(name):
        raise CruiseFileError([Problem(name, NOT_A_TABLE())])
    grids = [grid for grid in GridReader(Findings()).read(name, content) if any(grid.rows)]
    grids = [grid for grid in grids if not grid.is_hidden] or grids
    if len(grids) != 1:
        raise CruiseFileError([Problem(name, NOT_ONE_TABLE(tables=len(grids)))])
    if any(grids[0].rows[index] for index in grids[0].hidden_rows):
        raise CruiseFileError([Problem(name, HAS_HIDDEN_ROWS())])
    return write_unguarded([list(map(str, row)) for row in grids[0].rows]).decode()


def _polygon_as_csv(name: str, text: str) -> str:
    try:
        lines = ["latitude,longitude\n"]
        for corner in _only_ring(json.loads(text)):
            longitude, latitude = corner[:2]
            if not (is_number(latitude) and is_number(longitude)):
                raise ValueError
            lines.append(f"{latitude},{longitude}\n")
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError):
        raise CruiseFileError([Problem(name, NOT_A_POLYGON())]) from None
    return "".join(lines)


def _only_ring(geojson: Any) -> Any:
    """Return the corners of a geometry, feature or feature collection. Raises ValueError unless it has one ring."""
    (feature,) = geojson.get("features", [geojson])
    geometry = feature.get("geometry", feature)
    if geometry["type"] == "MultiPolygon":
        (rings,) = geometry["coordinates"]
    else:
        rings = geometry["coordinates"]
    (ring,) = rings
    return ring


def read_table(text: str, table: Table, species: Species) -> PlainTable:
    """Return the rows of some delimited text, and notes on how it was read. Raises CruiseFileError.

    `table` declares the columns. A column `stage` is returned as a number, counted from 1. If the table has both
    `stage` and `eggs`, the text may instead have a column for each stage, and each of its rows then gives several.
    """
    findings = Findings()
    sheet = sheet_with_header(grid_of_text(text, findings), table, species)
    return read_sheet(sheet, table, species, findings, answers={})


def grid_of_text(text: str, findings: Findings) -> Grid:
    """Return the cells of some delimited text. Raises CruiseFileError."""
    (grid,) = GridReader(findings).read("table.csv", text.encode(errors="replace"))
    return replace(grid, name=THE_TABLE)


def sheet_with_header(grid: Grid, table: Table, species: Species, heading_names: Iterable[str] = ()) -> Sheet:
    """Find the row that names a table's columns, or that has any of these other headings. Raises CruiseFileError."""
    layout = _layout_of(table, species)
    return sheet_of(grid, known_headings([layout]) | set(map(normalised_heading, heading_names)), must_match=layout)


def read_sheet(
    sheet: Sheet, table: Table, species: Species, findings: Findings, answers: Mapping[str, str]
) -> PlainTable:
    """Read a sheet as `read_table` does, with these reading settings. Raises CruiseFileError."""
    layout = _layout_of(table, species)
    part = exact_part(sheet, layout, species)

    has_stage_columns = any(name in part.rules for name in stage_names(len(species.stages)))
    is_wide = _may_be_wide(table) and has_stage_columns and "stage" not in part.rules
    present_names = {*part.rules, *_LONG_FORMAT_COLUMNS} if is_wide else set(part.rules)
    absent_names = [column.name for column in table.columns if column.required and column.name not in present_names]
    if absent_names:
        message = COLUMNS_MISSING(count=len(absent_names), names=absent_names)
        raise CruiseFileError([Problem(THE_TABLE, message, sheet.header_row)])

    editor = SheetEditor(MappedSheet(sheet, part), layout, answers={})
    drop_text_rows(editor)
    apply_stated_units(editor)
    findings.problems += editor.findings.problems
    findings.notes += editor.findings.notes
    values = read_values(
        editor.sheet, editor.part, layout, ReadingContext(zone=UTC, answers=answers, findings=findings)
    )
    # A user cannot give a cruise's reading settings here, so an ambiguous cell is simply a fault.
    problems = [replace(problem, setting="") for problem in findings.problems]
    frame = _frame(values, table, species, problems, is_wide=is_wide)
    return PlainTable(frame, [note.to_message() for note in findings.notes])


def _may_be_wide(table: Table) -> bool:
    return all(name in table.names for name in _LONG_FORMAT_COLUMNS)


def _layout_of(table: Table, species: Species) -> Layout:
    """Return the table's layout, with the columns of both formats if it may be in wide format."""
    if _may_be_wide(table):
        columns = [
            replace(column, required=False) if column.name in _LONG_FORMAT_COLUMNS else column
            for column in table.columns
        ]
        columns += map(stage_column, range(1, len(species.stages) + 1))
        table = replace(table, columns=tuple(columns))
    return Layout(table.name, table, table.columns)


def _frame(
    values: SheetValues, table: Table, species: Species, problems: list[Problem], *, is_wide: bool
) -> pd.DataFrame:
    """Return the values in long format. Raises CruiseFileError with `problems` and any further ones."""
    faulty_rows = {problem.row for problem in problems}
    row_numbers = []
    records = []
    for number, row in values.rows():
        try:
            new_records = _records_of_wide_row(row, table, species) if is_wide else [_record(row, table, species)]
        except ValueError as error:
            if number not in faulty_rows:
                problems.append(Problem(THE_TABLE, error, number))
            continue
        records += new_records
        row_numbers += [number] * len(new_records)
    if problems:
        raise CruiseFileError(sorted(problems, key=lambda problem: problem.row or 0))
    if not records:
        raise CruiseFileError([Problem(THE_TABLE, NO_ROWS())])
    frame = frame_of(table, records).set_axis(row_numbers)
    return frame.astype({"stage": float}) if "stage" in frame else frame


def _record(row: Row, table: Table, species: Species) -> Row:
    _check_required(row, table)
    if "stage" in row:
        return row | {"stage": _stage_number(str(row["stage"]), species.stages)}
    return row


def _records_of_wide_row(row: Row, table: Table, species: Species) -> list[Row]:
    _check_required(row, table, except_for=_LONG_FORMAT_COLUMNS)
    records = []
    for number, column in enumerate(stage_names(len(species.stages)), 1):
        if column not in row:
            raise ValueError(BLANK_COUNT(stage=species.stages[number - 1]))
        records.append(row | {"stage": number, "eggs": row[column]})
    return records


def _check_required(row: Row, table: Table, except_for: Sequence[str] = ()) -> None:
    for column in table.columns:
        if column.required and column.name not in row and column.name not in except_for:
            raise ValueError(BLANK_CELL(name=column.name))


def _stage_number(text: str, stages: Sequence[str]) -> float:
    """Return the number of a stage. Two stages that were pooled, such as VIII/IX, give the number halfway between."""
    names = [text] if text in stages else re.split("[/+]", text)
    numbers = [_single_stage_number(name, stages) for name in names]
    known_numbers = [number for number in numbers if number is not None]
    if len(known_numbers) < len(numbers) or len(numbers) > _MAX_POOLED_STAGES:
        raise ValueError(UNKNOWN_STAGE(text=quoted(text), stages=stages))
    return sum(known_numbers) / len(known_numbers)


def _single_stage_number(name: str, stages: Sequence[str]) -> int | None:
    """Return the number of a stage that is given by its name, a Roman numeral or a number, or None."""
    # Normalising would remove the point, and so read 1.1 as 11.
    if "." in name and name not in stages:
        return None
    numbers = {normalised_heading(numeral): number for number, numeral in enumerate(ROMAN_NUMERALS[: len(stages)], 1)}
    numbers |= {str(number): number for number in range(1, len(stages) + 1)}
    numbers |= {normalised_heading(stage): number for number, stage in enumerate(stages, 1)}
    return numbers.get(normalised_heading(name).removeprefix("stage")) or numbers.get(normalised_heading(name))
