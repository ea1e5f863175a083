"""Mappings that come with EPM or were saved, and fitting them to the files at hand."""

import tomllib
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache
from importlib import resources

from surveys.domain.built_in_species import built_in_species
from surveys.domain.cells import NUMBER
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.headings import Sheet, sheet_of
from surveys.files.mapping.layouts import LOOKUP, SKIP, layouts_for
from surveys.files.mapping.model import FileMapping, Part, parse_mapping
from surveys.files.mapping.suggest import known_headings
from surveys.files.sheets.grids import Grid


@cache
def built_in_formats() -> dict[str, FileMapping]:
    files = sorted((resources.files("surveys.files") / "formats").iterdir(), key=lambda file: file.name)
    return {f.name.removesuffix(".toml"): parse_mapping(tomllib.loads(f.read_text("utf-8")), f.name) for f in files}


def any_sheet(grid: Grid, header_row: int | None = None) -> Sheet:
    return sheet_of(grid, _every_heading(), header_row)


@cache
def _every_heading() -> set[str]:
    return known_headings(layouts_for(built_in_species()["northern-anchovy"]).values())


def sheet_for(grid: Grid, part: Part) -> Sheet:
    """A part that goes by position numbers the columns, whatever heads them."""
    sheet = any_sheet(grid, part.header_row)
    if part.width:
        sheet.headings = [f"Column {number}" for number in range(1, len(sheet.headings) + 1)]
    return sheet


def fits(part: Part, sheet: Sheet) -> bool:
    if part.width:
        row = next(filter(None, sheet.grid.rows[sheet.skipped :]), [])
        is_named = not sheet.header_row or all(sheet.find(heading) for heading in part.recognise)
        return is_named and sum(map(bool, row)) == part.width and all(NUMBER.fullmatch(cell) for cell in row if cell)
    return all(sheet.find(heading) for heading in part.recognise or _sources(part))


def _sources(part: Part) -> set[str]:
    return {name for rule in part.rules.values() for formula in formulas_of(rule.source) for name in formula.columns}


def matched(grids: Sequence[Grid], mappings: Iterable[FileMapping]) -> list[tuple[Part, FileMapping] | None]:
    """For each grid, the first part that fits it. A mapping that fits only in its lookup table does not count."""
    found: list[tuple[Part, FileMapping] | None] = [None] * len(grids)
    for mapping in mappings:
        parts = [
            None if done else next((p for p in mapping.parts if fits(p, any_sheet(grid, p.header_row))), None)
            for grid, done in zip(grids, found, strict=True)
        ]
        if any(part and part.holds != LOOKUP for part in parts):
            found = [(deepcopy(part), mapping) if part else done for done, part in zip(found, parts, strict=True)]
    return found


def reusable(mapping: FileMapping, grids: Sequence[Grid]) -> FileMapping:
    """A mapping made for these grids, whose parts know their files by the headings that they use."""
    parts = []
    for grid, part in zip(grids, mapping.parts, strict=True):
        sheet = sheet_for(grid, part)
        used = [
            heading
            for heading in sheet.headings
            if any(sheet.find(n) == heading for n in (*_sources(part), *part.keep, part.key))
        ]
        if part.width or not sheet.header_row:
            parts.append(replace(part, width=part.width or len(sheet.headings)))
        elif used:
            parts.append(replace(part, recognise=used))
    return replace(mapping, parts=[part for part in parts if part.holds != SKIP])


def without_absent_columns(part: Part, sheets: Sequence[Sheet]) -> Part:
    """A download may hold only some of a format's columns, and its lookup table may not have come."""

    def is_there(heading: str) -> bool:
        return any(sheet.find(heading) for sheet in sheets)

    rules = {}
    for name, rule in part.rules.items():
        if usable := [f.text for f in formulas_of(rule.source) if all(map(is_there, f.columns))]:
            rules[name] = replace(rule, source=" | ".join(usable))
    return replace(part, rules=rules, share_by=part.share_by if "station_area_km2" in rules else "")
