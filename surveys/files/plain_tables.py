"""One small table that is no part of a cruise, such as an experiment's, read by the rules for a cruise's files."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC

import pandas as pd

from epmsite.text import quoted
from surveys.domain.columns import Table, egg_column, plain, stage_names
from surveys.domain.cruise import frame_of
from surveys.domain.keys import is_number
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species
from surveys.files.mapping.headings import ROMAN, sheet_of
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.suggest import exact_part, known_headings
from surveys.files.mapping.values import read_values
from surveys.files.sheets import limits
from surveys.files.sheets.delimited import decode, write_unguarded
from surveys.files.sheets.grids import GridReader, is_table

NAME, MAX_CHARACTERS = "The table", 2_000_000


def text_of_file(name: str, content: bytes) -> str:
    """As it would be pasted. A GeoJSON polygon gives its corners."""
    if len(content) > limits.MAX_BYTES:
        raise CruiseFileError([Problem(name, limits.TOO_LARGE)])
    if name.lower().endswith((".geojson", ".json")):
        return _corners(name, decode(content, name, Findings()))
    if not is_table(name):
        raise CruiseFileError([Problem(name, "Give a CSV file or a spreadsheet.")])
    findings = Findings()
    grids = [grid for grid in GridReader(findings).read(name, content) if any(grid.rows)]
    if len(grids) != 1 or findings.problems:
        raise CruiseFileError(
            findings.problems or [Problem(name, f"It should hold one table, and holds {len(grids)}.")]
        )
    return write_unguarded([list(map(str, row)) for row in grids[0].rows]).decode()


def _corners(name: str, text: str) -> str:
    try:
        found = [json.loads(text)]
        for key in ("features", "geometry"):
            found = [
                inner
                for outer in found
                for inner in (outer.get(key) if key == "features" and key in outer else [outer.get(key, outer)])
            ]
        (shape,) = found
        ((ring,),) = shape["coordinates"] if shape["type"] == "MultiPolygon" else [shape["coordinates"]]
        if not all(is_number(degrees) for corner in ring for degrees in corner[:2]):
            raise ValueError
        return "latitude,longitude\n" + "".join(f"{corner[1]},{corner[0]}\n" for corner in ring)
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError):
        raise CruiseFileError(
            [Problem(name, "It should be GeoJSON with one polygon that has no holes, in degrees.")]
        ) from None


def read_table(text: str, table: Table, species: Species) -> tuple[pd.DataFrame, list[str]]:
    """The rows, indexed by their numbers in the text, and notes on the reading. Raises CruiseFileError.

    `stage` comes as a number. Where the table has `stage` and `eggs`, the stages may be columns.
    """
    findings, stages = Findings(), stage_names(len(species.stages))
    by_column = [egg_column(name) for name in stages] if {"stage", "eggs"} <= set(table.names) else []
    columns = (
        *(replace(c, required=False) if by_column and c.name in ("stage", "eggs") else c for c in table.columns),
        *by_column,
    )
    layout = Layout(table.name, replace(table, columns=columns), columns)
    (grid,) = GridReader(findings).read("table.csv", text.encode(errors="replace"))
    sheet = sheet_of(replace(grid, name=NAME), known_headings([layout]), must_match=layout)
    part = exact_part(sheet, layout, species)
    is_wide = bool(by_column) and "stage" not in part.rules and bool(part.rules.keys() & set(stages))
    if absent := [
        c.name
        for c in table.columns
        if c.required and c.name not in part.rules and not (is_wide and c.name in ("stage", "eggs"))
    ]:
        raise CruiseFileError(
            [Problem(NAME, f"It needs a column headed {' and one headed '.join(absent)}.", sheet.header_row)]
        )
    values = read_values(sheet, part, layout, [], UTC, {}, findings, lambda *_: None)
    problems, rows = [replace(problem, setting="") for problem in findings.problems], {}
    for number, row in values.rows():
        try:
            parts = (
                [row | {"stage": n, "eggs": row.get(name)} for n, name in enumerate(stages, 1)] if is_wide else [row]
            )
            for index, one in enumerate(parts):
                if blank := next((c.name for c in table.columns if c.required and one.get(c.name) is None), None) or (
                    is_wide and one["eggs"] is None and "eggs"
                ):
                    raise ValueError(
                        f"A count of stage {species.stages[index]} is needed; write 0 for none."
                        if is_wide and blank == "eggs"
                        else f"{blank} is blank."
                    )
                rows[number, index] = one | (
                    {"stage": _stage(str(one["stage"]), species.stages, is_wide)} if "stage" in one else {}
                )
        except ValueError as error:
            problems += [Problem(NAME, str(error), number)] * all(problem.row != number for problem in problems)
    if problems or not rows:
        raise CruiseFileError(
            sorted(problems, key=lambda problem: problem.row or 0) or [Problem(NAME, "It has no rows.")]
        )
    frame = frame_of(table, rows.values()).set_axis([number for number, _ in rows])
    return frame.astype({"stage": float}) if "stage" in frame else frame, list(map(str, findings.notes))


def _stage(text: str, stages: Sequence[str], is_number: bool) -> float:
    """By name or number. Two that were pooled, as VIII/IX, lie halfway between."""
    numbers = {plain(name): n for n, name in enumerate(ROMAN[: len(stages)], 1)} | {
        str(n + 1): n + 1 for n in range(len(stages))
    }
    numbers |= {} if is_number else {plain(name): n for n, name in enumerate(stages, 1)}
    parts = [text] if text in stages else re.split("[/+]", text)
    found = [
        numbers.get(plain(part).removeprefix("stage")) or numbers.get(plain(part))
        if "." not in part or part in stages
        else None
        for part in parts
    ]
    if None in found or len(found) > 2:
        raise ValueError(f"Stage {quoted(text)} is not one of the species': {', '.join(stages)}.")
    return sum(filter(None, found)) / len(found)
