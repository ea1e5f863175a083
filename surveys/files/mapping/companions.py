"""Recognise the files that go with anyone's tows, whatever mapping reads those: a grid, and a list of dates."""

from surveys.domain import vocabulary
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.formats import (
    built_in_formats,
    default_species,
    detect_sheet,
    match_formats,
    without_absent_columns,
)
from surveys.files.mapping.formulas import parse_codes
from surveys.files.mapping.layouts import CRUISE_DATES, GRID_EDGES
from surveys.files.mapping.model import Part
from surveys.files.mapping.sheet_words import words_of
from surveys.files.mapping.suggest import suggested_part
from surveys.files.sheets.grids import Grid


def built_in_grid_part(grid: Grid) -> Part | None:
    """Return the part of a built-in format that reads a table as a survey grid, if there is one."""
    [match] = match_formats([grid], built_in_formats().values())
    if not match or match.part.holds != "grid":
        return None
    return without_absent_columns(match.part, [detect_sheet(grid)])


def companion_part(grid: Grid) -> Part | None:
    """Return the part that reads a table as a survey grid or as dates, if its headings leave no doubt which it is."""
    if part := built_in_grid_part(grid):
        return part
    sheet = detect_sheet(grid)
    cells = suggested_part(sheet, default_species(), "grid")
    is_called_grid = any(vocabulary.meanings("tables").get(word, word) == "grid" for word in words_of(grid.stem))
    has_centres = cells.rules.keys() >= {"cell", "latitude", "longitude"}
    is_like_grid = is_called_grid or "sea_ratio" in cells.rules or len(cells.rules) == len(sheet.headings)
    if cells.rules.keys() >= set(GRID_EDGES) or (has_centres and is_like_grid):
        return cells
    dates = suggested_part(sheet, default_species(), CRUISE_DATES)
    has_little_else = 2 * len(dates.rules) >= len(sheet.headings)
    return dates if has_little_else and dates.rules.keys() >= {"cruise", "start_date", "end_date"} else None


def codes_of_season(part: Part, heading: str) -> list[str]:
    """Return the cells under a heading that mark the row of a whole season, in a list of dates."""
    rule = part.rules.get("is_season")
    if not rule or normalised_heading(rule.source) != normalised_heading(heading):
        return []
    return [code.removesuffix(".0") for code, meaning in parse_codes(rule.codes).items() if meaning == "yes"]
