"""Recognise the files that go with anyone's tows, whatever mapping reads those: a grid, and a list of dates."""

from surveys.domain import vocabulary
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.date_lists import is_whole_season
from surveys.files.mapping.formats import (
    built_in_formats,
    default_species,
    detect_sheet,
    match_formats,
    without_absent_columns,
)
from surveys.files.mapping.formulas import parse_codes
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import CRUISE_DATES, GRID_EDGES
from surveys.files.mapping.model import Part
from surveys.files.mapping.sheet_words import words_of
from surveys.files.mapping.suggest import suggested_part
from surveys.files.sheets.grids import Grid

# A list of stations has positions too, so one sign is not enough.
_MIN_SIGNS_OF_GRID = 2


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
    has_centres = cells.rules.keys() >= {"latitude", "longitude"}
    tells_sea = not cells.rules.keys().isdisjoint(("sea_ratio", "land_ratio", "sea_area_km2"))
    signs_of_grid = (is_called_grid, "cell" in cells.rules, tells_sea, len(cells.rules) == len(sheet.headings))
    if cells.rules.keys() >= set(GRID_EDGES) or (has_centres and sum(signs_of_grid) >= _MIN_SIGNS_OF_GRID):
        return cells
    dates = suggested_part(sheet, default_species(), CRUISE_DATES)
    has_little_else = 2 * len(dates.rules) >= len(sheet.headings)
    names_cruises = not dates.rules.keys().isdisjoint(("cruise", "period"))
    return dates if has_little_else and names_cruises and dates.rules.keys() >= {"start_date", "end_date"} else None


def codes_of_season(part: Part, sheet: Sheet, heading: str) -> list[str]:
    """Return the cells under one of a sheet's headings that mark the row of a whole season, in a list of dates."""
    rules = {
        name: rule
        for name, rule in part.rules.items()
        if normalised_heading(rule.source) == normalised_heading(heading)
    }
    codes = []
    if "is_season" in rules:
        meanings = parse_codes(rules["is_season"].codes)
        codes += [code.removesuffix(".0") for code, meaning in meanings.items() if meaning == "yes"]
    if "period" in rules:
        column = sheet.headings.index(heading)
        codes += [cell for row in sheet.data_rows for cell in row[column : column + 1] if is_whole_season(cell)]
    return list(dict.fromkeys(codes))
