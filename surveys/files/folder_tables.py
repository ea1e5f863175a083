"""Tell which of a cruise's tables each file and sheet of a cruise folder holds, by its name and its headings."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePosixPath

from epmsite.text import message_type, quoted
from surveys.domain import vocabulary
from surveys.domain.cruise import layout_for
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.headings import Sheet, numbered_heading, sheet_of
from surveys.files.mapping.layouts import Layout, layouts_for
from surveys.files.mapping.matching import known_headings
from surveys.files.mapping.other_tables import is_other_table
from surveys.files.mapping.preparing.editing import rule_columns
from surveys.files.mapping.preparing.stated_species import without_other_species
from surveys.files.mapping.rows import MappedSheet
from surveys.files.mapping.sheet_words import words_of
from surveys.files.mapping.stages import is_stage_field
from surveys.files.mapping.suggest import exact_part, suggested_part
from surveys.files.sheets.grids import Grid

HIDDEN_TWIN_SKIPPED = message_type(
    "import.hidden_twin_skipped", "The column {heading} is hidden, and a visible one holds the same. It was not read."
)

# The names, normalised, of a file that lists the counts of the tows with a row for each stage.
COUNT_LIST_STEMS = ("eggs", "eggcounts", "stages", "counts")
# "Lance" names a tow or a trawl, so a sheet with only that and positions could be either table.
TOWS_OR_TRAWLS = "tows or trawls"
# Any table of samples may have these, so they do not show which table it is.
_COMMON_FIELDS = frozenset(
    {"time", "latitude", "longitude", "calcofi_line", "calcofi_station", "region", "ship", "note", "left_out"}
)
# The tables of an estimate, which may be saved beside the cruise, have such a heading and no counts of stages.
_RESULT_HEADING = re.compile(r"(eggs|larvae|fitted|production|p0)\w*_per_(m2|m3|min)\w*")
_ROWS_WITH_HEADER = 10
_COUNT_HEADING = re.compile(r"st(age)?[ _]?1|I|total_eggs", re.IGNORECASE)
# A sheet whose name says nothing must have this many fields of a table, besides its identifiers.
_MIN_FIELDS = 2


class TableFinder:
    """Matches grids to the tables of a cruise of one species."""

    def __init__(self, species: Species) -> None:
        self.species = species
        all_layouts = layouts_for(species)
        self.layouts = {table.name: all_layouts[table.name] for table in layout_for(species)}
        self._tables_by_stem = {normalised_heading(name): name for name in self.layouts}
        self._tables_by_stem |= dict.fromkeys(COUNT_LIST_STEMS, "tows")
        self._known_headings = {name: known_headings([layout]) for name, layout in self.layouts.items()}

    def table_named(self, stem: str) -> str | None:
        """Return the table that has exactly this name in a cruise folder, if there is one."""
        return None if "/" in stem else self._tables_by_stem.get(normalised_heading(stem))

    def table_hinted(self, stem: str) -> str | None:
        """Return the table that a name such as "tows_leg2", "leg2/tows" or "peces" suggests, if there is one."""
        name = PurePosixPath(stem).name
        tables = {**vocabulary.meanings("tables"), **self._tables_by_stem}
        words = words_of(name)
        phrases = [vocabulary.folded(name), *map("".join, pairwise(words)), *words]
        table = next((tables[phrase] for phrase in phrases if phrase in tables), None)
        return "tows" if table == "counts" else table

    def mapped_as(self, grid: Grid, table: str) -> MappedSheet:
        """Return a grid with the mapping that reads it as this table. Raises CruiseFileError."""
        layout = self.layouts[table]
        sheet = sheet_of(grid, self._known_headings[table], must_match=layout)
        sheet = without_other_species(sheet, self.species)
        try:
            return MappedSheet(sheet, exact_part(sheet, layout, self.species))
        except CruiseFileError:
            if not grid.hidden_columns:
                raise
        return self._mapped_without_hidden_twins(sheet, layout)

    def _mapped_without_hidden_twins(self, sheet: Sheet, layout: Layout) -> MappedSheet:
        """Return the mapping of a sheet in which a hidden column holds the same field as a visible one."""
        hidden_columns = {column for column in sheet.grid.hidden_columns if column < len(sheet.headings)}
        visible_fields = exact_part(_without_headings(sheet, hidden_columns), layout, self.species).rules
        twins = set()
        for column in sorted(hidden_columns):
            others = set(range(len(sheet.headings))) - {column}
            # Bare numerals are stages only in a series, so they are compared by their headings.
            is_repeated = any(heading.startswith(f"{sheet.headings[column]} (") for heading in sheet.headings)
            own_fields = exact_part(_without_headings(sheet, others), layout, self.species).rules
            if is_repeated or not visible_fields.keys().isdisjoint(own_fields):
                twins.add(column)
        notes = [Problem(sheet.name, HIDDEN_TWIN_SKIPPED(heading=quoted(sheet.headings[twin]))) for twin in twins]
        sheet = replace(_without_headings(sheet, twins), notes=[*sheet.notes, *notes])
        return MappedSheet(sheet, exact_part(sheet, layout, self.species))

    def table_by_headings(self, grid: Grid, stems: list[str]) -> str | None:
        """Return the table whose headings a grid has, or None. `stems` are the names of its sheet and its file."""
        if is_result_table(grid):
            return None
        hints = set(map(self.table_hinted, stems))
        scores = {}
        for table, layout in self.layouts.items():
            fields = self._fields_in(grid, layout)
            if self._fits(layout, fields, is_hinted=table in hints):
                own_fields = fields - _COMMON_FIELDS
                scores[table] = (len(own_fields), table in hints, len(fields))
        if not scores:
            return None
        best = max(scores, key=scores.__getitem__)
        is_tied = sum(score == scores[best] for score in scores.values()) > 1
        return TOWS_OR_TRAWLS if is_tied and {"tows", "trawls"} <= scores.keys() and scores[best][0] <= 1 else best

    def _fields_in(self, grid: Grid, layout: Layout) -> set[str]:
        """Return the fields of a table that a grid has columns for, even if it has two columns for one."""
        try:
            sheet = sheet_of(grid, self._known_headings[layout.name], must_match=layout)
        except CruiseFileError:
            return set()
        try:
            part = exact_part(sheet, layout, self.species)
        except CruiseFileError:
            part = suggested_part(sheet, self.species, layout.name)
        if is_other_table(sheet, part):
            return set()
        return {name for name, rule in part.rules.items() if rule_columns(rule, sheet)}

    def _fits(self, layout: Layout, fields: set[str], *, is_hinted: bool) -> bool:
        required = {column.name for column in layout.table.columns if column.required}
        # The trawl of some fish and the tow of some counts may be in the sheet's name or title.
        is_list_of_counts = layout.name == "tows" and {"stage", "count"} <= fields
        if layout.name in ("fish", "ovary_samples") or is_list_of_counts:
            required -= {"trawl", "tow"}
        details = fields - required - {"trawl", "tow"}
        min_fields = 0 if is_hinted or len(required) > _MIN_FIELDS else _MIN_FIELDS
        if required <= fields and len(details) >= min_fields:
            return len(fields) > 1
        # A sheet with most of a table's columns is that table, and its missing identifier is a fault to report.
        return len(details - _COMMON_FIELDS) > 2 * _MIN_FIELDS and any(map(is_stage_field, fields)) == (
            layout.name == "tows"
        )


def is_result_table(grid: Grid) -> bool:
    """Return whether a grid is one of the tables that EPM writes of an estimate."""
    headings = [str(cell) for row in grid.rows[:_ROWS_WITH_HEADER] for cell in row]
    return any(map(_RESULT_HEADING.fullmatch, headings)) and not any(map(_COUNT_HEADING.fullmatch, headings))


def _without_headings(sheet: Sheet, columns: set[int]) -> Sheet:
    """Return a sheet in which some columns go by their numbers, so that no field matches them."""
    headings = [
        f"{numbered_heading(column + 1)} (hidden)" if column in columns else heading
        for column, heading in enumerate(sheet.headings)
    ]
    return replace(sheet, headings=headings)
