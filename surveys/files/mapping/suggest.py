"""Make the mapping of a sheet from its headings alone."""

import re
from typing import NamedTuple

from epmsite.text import message_type, quoted
from surveys.domain.columns import Column
from surveys.domain.fecundity_columns import are_fecundity_columns
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.headings import Sheet, without_repeat_suffix
from surveys.files.mapping.layouts import (
    COMPONENT_FIELD,
    CRUISE_DATES,
    FISH_AND_TRAWLS,
    GRID_EDGES,
    LONG_FORMAT_NAMES,
    OTOLITH_AGES,
    RAISED_STAGE_1,
    SECONDARY_FIELDS,
    SKIP,
    TRAWL_PREFIX,
    Layout,
    layouts_for,
)
from surveys.files.mapping.matching import Certainty, Match, match_field, parse_headings
from surveys.files.mapping.model import Part, Rule
from surveys.files.mapping.other_tables import is_other_table
from surveys.files.mapping.split_columns import time_and_position_rules
from surveys.files.mapping.stage_headings import match_stages

REPEATED_COLUMN = message_type("import.repeated_column", "{heading} repeats this column.")

_STAGE_FIELD_NAME = re.compile(r"stage_\d+")
# A count is in long format only if one of these says what was counted.
_LONG_FORMAT_CATEGORIES = ("stage", "length_mm", "species")


def exact_part(sheet: Sheet, layout: Layout, species: Species) -> Part:
    """Return the mapping of a file in a cruise folder, in which only headings that are certain are read.

    Raises CruiseFileError if two columns hold the same field.
    """
    builder = _PartBuilder(sheet, layout, species)
    part = builder.build(accept_likely=False)
    if builder.repeated_columns:
        raise CruiseFileError(builder.repeated_columns)
    return Part(SKIP) if layout.name == "grid" and not _describes_cells(part) else part


def _describes_cells(part: Part) -> bool:
    """Return whether a sheet that is called a grid is one of cells, and not, say, the plan of the stations."""
    return not part.rules.keys().isdisjoint((*GRID_EDGES, "cell", "sea_ratio", "width_deg"))


def suggested_part(sheet: Sheet, species: Species, holds: str | None = None) -> Part:
    """Return a likely mapping of a sheet, for a person to correct.

    `holds` names the sheet's layout. Without it, the layout that fits best is used, or SKIP if none fits.
    """
    layouts = layouts_for(species)
    if holds:
        return _likely_part(sheet, layouts[holds], species)
    if otolith_list := otolith_list_part(sheet, species):
        return otolith_list
    parts = [_likely_part(sheet, layout, species) for layout in layouts.values() if layout.name != OTOLITH_AGES]
    # Any sheet of fish has the sizes of such females, so those alone do not show that it lists them.
    parts = [part for part in parts if part.holds != "fecundity_females" or are_fecundity_columns(part.rules)]
    best_part = max(parts, key=lambda part: _fit(part, sheet))
    if not sheet.header_row or (len(best_part.rules) > 1 and not is_other_table(sheet, best_part)):
        return best_part
    return Part(SKIP)


def otolith_list_part(sheet: Sheet, species: Species) -> Part | None:
    """Return the mapping of an age reader's list, or None if the sheet numbers its fish or is anything else."""
    layouts = layouts_for(species)
    part = _likely_part(sheet, layouts[OTOLITH_AGES], species)
    if not {"otolith", "age_years"} <= part.rules.keys():
        return None
    # The ages of a whole sheet of fish must not be taken without the rest of it.
    fish_fields = _likely_part(sheet, layouts["fish"], species).rules.keys()
    return part if fish_fields.isdisjoint(("fish", "sex", "weight_g")) else None


def _likely_part(sheet: Sheet, layout: Layout, species: Species) -> Part:
    try:
        return _PartBuilder(sheet, layout, species).build(accept_likely=True)
    except CruiseFileError:
        return Part(layout.name, ask_about_unread=True)


class _Fit(NamedTuple):
    """How well a layout fits a sheet. The criteria are in order of importance."""

    is_named_for_layout: bool
    # False for FISH_AND_TRAWLS where only the trawls are described.
    has_own_records: bool
    matched_fields: int
    # False for FISH_AND_TRAWLS where nothing describes the trawls, so that the plain layout of fish wins.
    is_simplest_layout: bool


def _fit(part: Part, sheet: Sheet) -> _Fit:
    has_trawl_fields = any(name.startswith(TRAWL_PREFIX) for name in part.rules)
    return _Fit(
        is_named_for_layout=normalised_heading(sheet.grid.stem) == normalised_heading(part.holds),
        has_own_records=part.holds != FISH_AND_TRAWLS or not part.rules.keys().isdisjoint(("fish", "sex")),
        matched_fields=len(part.rules),
        is_simplest_layout=has_trawl_fields or part.holds != FISH_AND_TRAWLS,
    )


class _PartBuilder:
    """Matches the columns of one sheet to the fields of one layout."""

    def __init__(self, sheet: Sheet, layout: Layout, species: Species) -> None:
        self.sheet = sheet
        self.layout = layout
        self.headings = parse_headings(sheet)
        self.stage_matches = match_stages(self.headings, species) if "stage_1" in layout.table.names else {}
        self.rules: dict[str, Rule] = {}
        self.used_headings: set[str] = set()
        # A problem for each column that holds the same field as an earlier one.
        self.repeated_columns: list[Problem] = []

    def build(self, *, accept_likely: bool) -> Part:
        """Return the part. Raises CruiseFileError if a heading and the row of units disagree."""
        self.rules = time_and_position_rules(self.sheet, self.layout)
        for rule in self.rules.values():
            self.used_headings.update(heading for formula in formulas_of(rule.source) for heading in formula.columns)
        # The more certain matches come first, so that a less certain one cannot take their column.
        certainties = [certainty for certainty in Certainty if accept_likely or certainty != Certainty.LIKELY]
        for is_secondary in (False, True):
            fields = [field for field in self.layout.fields if (field.name in SECONDARY_FIELDS) == is_secondary]
            for certainty in certainties:
                self._match_fields(fields, certainty)
        self._settle_station()
        self._match_stages_beyond_scale()
        if self.layout.name == "tows" and not self._is_long_format():
            self._drop_long_format_fields(accept_likely=accept_likely)
        return Part(self.layout.name, self.rules, ask_about_unread=True)

    def _match_fields(self, fields: list[Column], certainty: Certainty) -> None:
        for field in fields:
            if self._is_never_guessed(field) or (field.name in self.rules and certainty != Certainty.EXACT):
                continue
            matches = self._unused_matches(field, certainty)
            if matches and field.name not in self.rules:
                first_match = matches.pop(0)
                self.rules[field.name] = Rule.for_column(first_match.heading, first_match.unit)
                self.used_headings.add(first_match.heading)
            elif not self._is_one_column(field.name):
                continue
            # Any other column that competes for a field is asked about when the sheet is read.
            for repeat in matches if certainty == Certainty.EXACT and field.name not in SECONDARY_FIELDS else ():
                message = REPEATED_COLUMN(heading=quoted(without_repeat_suffix(repeat.heading)))
                self.repeated_columns.append(Problem(self.sheet.name, message, self.sheet.header_row, field.name))

    def _is_never_guessed(self, field: Column) -> bool:
        # Splitting a file into several cruises is for a person to decide, but a list of dates is about cruises.
        return self.layout.name != CRUISE_DATES and field.name in ("cruise", COMPONENT_FIELD.name, RAISED_STAGE_1)

    def _is_one_column(self, name: str) -> bool:
        return name in self.rules and all(formula.is_one_column for formula in formulas_of(self.rules[name].source))

    def _unused_matches(self, field: Column, certainty: Certainty) -> list[Match]:
        if _STAGE_FIELD_NAME.fullmatch(field.name):
            matches = self.stage_matches.get(field.name, [])
        else:
            matches = match_field(field, self.layout, self.sheet, self.headings, certainty)
        return [match for match in matches if match.heading not in self.used_headings]

    def _settle_station(self) -> None:
        """Deal with a "station" that no CalCOFI line goes with. It identifies the tow, if nothing else does."""
        prefix = TRAWL_PREFIX if self.layout.name == FISH_AND_TRAWLS else ""
        station = self.rules.get(f"{prefix}calcofi_station")
        if not station or f"{prefix}calcofi_line" in self.rules:
            return
        if self.layout.name == "tows" and "tow" not in self.rules:
            self.rules["tow"] = self.rules.pop("calcofi_station")
        elif "station" not in normalised_heading(station.source):
            del self.rules[f"{prefix}calcofi_station"]

    def _match_stages_beyond_scale(self) -> None:
        for name, matches in self.stage_matches.items():
            if name not in self.rules and self.layout.field(name):
                self.rules[name] = Rule.for_column(*matches[-1])

    def _is_long_format(self) -> bool:
        return "count" in self.rules and any(name in self.rules for name in _LONG_FORMAT_CATEGORIES)

    def _drop_long_format_fields(self, *, accept_likely: bool) -> None:
        # With one row for each tow, a column such as "eggs" is probably the total.
        if accept_likely and "count" in self.rules and "eggs" in normalised_heading(self.rules["count"].source):
            self.rules.setdefault("total_eggs", self.rules["count"])
        for name in LONG_FORMAT_NAMES:
            self.rules.pop(name, None)
