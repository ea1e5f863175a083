"""Read a table of summaries as a report prints it: with its own headings and units, and either way round."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import pandas as pd

from epmsite.text import Message, message_type, quoted
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.studies.input_tables import SIMULATED_TITLE, without_excluded
from estimation.summaries.columns import (
    AREA,
    PARAMETER_COLUMNS,
    TABLE_NUMBER,
    chosen_headings,
    column_named,
    name_and_unit,
    symbol_or_heading,
    with_headings,
)
from estimation.summaries.heading_units import Scale, may_be_percent, scale_of
from estimation.summaries.turning import turned
from surveys.domain import units
from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.table_types import Column, Table, normalised_heading
from surveys.files.mapping.headings import Sheet, numbered_heading
from surveys.files.plain_tables import THE_TABLE, grid_of_text, read_sheet, sheet_with_header

HEADING_NOT_FOUND = message_type(
    "summaries.heading_not_found",
    "The setting {setting} reads {name} from under {heading}, but no column has that heading.",
)
READ_AS = message_type("summaries.read_as", "It was read as {name}.")
COLUMN_REPLACED = message_type("summaries.column_replaced", "It was not read, because {heading} was chosen instead.")
TURNED = message_type("summaries.turned", "It has a row for each parameter, so its rows were read as its columns.")
CONVERTED = message_type("summaries.converted", "It was converted from {unit}.")
UNIT_OF_VALUE = message_type("summaries.unit_of_value", "It names no unit, so it was taken to follow {heading}.")
AREA_UNIT_ASSUMED = message_type("summaries.area_unit_assumed", "It names no unit, so it was read as km².")
UNKNOWN_UNIT = message_type("summaries.unknown_unit", "EPM cannot convert this column from {unit}.")
AGE_UNIT_NEEDED = message_type(
    "summaries.age_unit_needed", "These ages could be in days or in hours. Head the column age_days or age_h."
)
TWO_UNIT_AREAS = message_type(
    "summaries.two_unit_areas", "The heading gives eggs per {stated:g} m², but the setting {setting} is {chosen:g}."
)
SET_DECIMAL_MARK = message_type("summaries.set_decimal_mark", "Say which it is in the setting {setting}.")
SMALL_PERCENTAGES = message_type(
    "doubtful_reading.small_percentages",
    "It was read as percentages, as its heading says, but no value is above 1. They may be fractions.",
)
POINT_MAY_BE_THOUSANDS = message_type(
    "doubtful_reading.area_point",
    "The point in {text} was read as a decimal mark, but it could separate thousands. Say which in the setting "
    "{setting}.",
)

# The reader asks for a species, whose stages these tables do not have.
_ANY_SPECIES = "northern-anchovy"
_MAX_HEADER_ROW = 30
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_GROUPED_BY_POINTS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?")


class ReadingSettings(Protocol):
    """The settings that say how to read a table."""

    @property
    def columns(self) -> str | None:
        """The user's own headings."""

    @property
    def decimal_mark(self) -> str:
        """One of auto, point and comma."""

    @property
    def unit_area_m2(self) -> float:
        """The area that densities of eggs are for."""


def summary_rows(
    texts: Sequence[str], table: Table, settings: ReadingSettings, warning_log: WarningLog
) -> pd.DataFrame | None:
    """Return the included rows of some tables, in EPM's units, or None if there is no table.

    Each row is indexed by its number in its own table, and says under `TABLE_NUMBER` which table that is.
    Raises CruiseFileError or EstimateError.
    """
    readers = [_Reader(text, table, settings) for text in texts]
    for name, heading in chosen_headings(settings.columns or "", table).items():
        if not any(reader.sheet.find(heading) for reader in readers):
            raise EstimateError(HEADING_NOT_FOUND(setting=setting_name("columns"), name=name, heading=quoted(heading)))
    frames = [reader.rows(warning_log).assign(**{TABLE_NUMBER: number}) for number, reader in enumerate(readers)]
    return pd.concat(frames) if frames else None


@dataclass
class _Found:
    """A column of the sheet that holds one of the table's."""

    index: int
    heading: str
    # What its numbers are multiplied by. None if it names no unit.
    factor: float | None = None
    # Whether the cruise files' reader applies that factor itself, as it does for kg.
    is_converted: bool = False
    # Whether its cells have the unit, as "8%" does. That says nothing of another column.
    is_in_cells: bool = False


class _Reader:
    """Rewrites one sheet's headings into those that the cruise files' reader knows, and scales what that reads."""

    def __init__(self, text: str, table: Table, settings: ReadingSettings) -> None:
        self._settings = settings
        self._chosen = chosen_headings(settings.columns or "", table)
        self._table = with_headings(table, settings.columns)
        self._species = built_in_species()[_ANY_SPECIES]
        self._findings = Findings()
        self._found: dict[str, _Found] = {}
        # The title's line stays as a blank one, so that the rows keep their numbers.
        grid = grid_of_text(text.removeprefix(SIMULATED_TITLE), self._findings)
        turned_rows = turned(grid.rows, self._table)
        self._is_turned = turned_rows is not None
        if turned_rows:
            grid = replace(grid, rows=turned_rows)
            self._note(TURNED())
        self.sheet: Sheet = sheet_with_header(grid, self._table, self._species, heading_names=self._names_in(grid.rows))

    def _names_in(self, rows: list[list[str]]) -> list[str]:
        """Return the cells at the top that name a column together with a unit, so that their row can be the header."""
        cells = {cell for row in rows[:_MAX_HEADER_ROW] for cell in row}
        return [cell for cell in cells if column_named(name_and_unit(cell)[0], self._table)]

    def rows(self, warning_log: WarningLog) -> pd.DataFrame:
        """Return the included rows. Raises CruiseFileError or EstimateError."""
        for index in range(len(self.sheet.headings)):
            self._prepare_column(index)
        self._give_errors_their_units()
        factors = {name: found.factor for name, found in self._found.items() if found.factor and not found.is_converted}
        columns = (
            replace(each, high=each.high / factors[each.name], unit="") if each.name in factors else each
            for each in self._table.columns
        )
        mark = self._settings.decimal_mark
        answers = {} if mark == "auto" else {"decimal_mark": mark}
        try:
            rows, notes = read_sheet(
                self.sheet, replace(self._table, columns=tuple(columns)), self._species, self._findings, answers
            )
        except CruiseFileError as error:
            raise CruiseFileError(self._explained(error.problems)) from None
        for name, factor in factors.items():
            rows[name] *= factor
        return without_excluded(rows, notes, warning_log)

    def _explained(self, problems: Sequence[Problem]) -> list[Problem]:
        # The rows of a turned table are not the user's.
        explained = [replace(problem, row=None) if self._is_turned else problem for problem in problems]
        if any(problem.setting == "decimal_mark" for problem in self._findings.problems):
            explained.append(Problem(THE_TABLE, SET_DECIMAL_MARK(setting=setting_name("decimal_mark"))))
        return explained

    def _prepare_column(self, index: int) -> None:
        heading = self.sheet.headings[index]
        if not self._is_chosen(heading):
            heading = self.sheet.headings[index] = symbol_or_heading(heading, self._table)
        name, unit = name_and_unit(heading)
        column = column_named(heading, self._table)
        if column is None:
            column = column_named(name, self._table)
        elif normalised_heading(heading) == column.name.replace("_", "") and "_" in heading:
            # EPM's own name, such as p0_per_m2, leaves the unit area to the setting.
            name = heading
            unit = ""
        unit = unit or self.sheet.units[index].strip("()[] -")
        if column is None:
            if normalised_heading(heading) == "age" and not unit and "age_h" in self._table.names:
                self._refuse_bare_age(index)
            return
        chosen = self._chosen.get(column.name)
        if chosen and self.sheet.find(chosen) not in (None, heading) and not self._is_chosen(heading):
            self._note(COLUMN_REPLACED(heading=quoted(chosen)), heading)
            self._blank(index)
            return
        if chosen and self.sheet.find(chosen) == heading:
            self._note(READ_AS(name=column.name), heading)
        found = self._found.setdefault(column.name, _Found(index, heading))
        if column.kind != "text":
            self._settle_points(index, column)
        if column.kind == "number" and found.index == index:
            self._apply_unit(found, column, name, unit)

    def _is_chosen(self, heading: str) -> bool:
        return normalised_heading(heading) in map(normalised_heading, self._chosen.values())

    def _refuse_bare_age(self, index: int) -> None:
        named_ages = (column_named(heading, self._table) for heading in self.sheet.headings)
        if not any(column and column.name.startswith("age_") for column in named_ages):
            raise CruiseFileError([Problem(THE_TABLE, AGE_UNIT_NEEDED(), column=self.sheet.headings[index])])
        self._note(AGE_UNIT_NEEDED(), self.sheet.headings[index])
        self._blank(index)

    def _apply_unit(self, found: _Found, column: Column, name: str, unit: str) -> None:
        cells = self._cells(found.index)
        if may_be_percent(column) and cells:
            signs = [cell.endswith("%") for cell in cells.values()]
            if all(signs) or (any(signs) and unit == units.PERCENT):
                found.is_in_cells = not unit
                unit = units.PERCENT
                self._set_cells(found.index, {row: cell.rstrip("% ") for row, cell in cells.items()})
            elif unit == units.PERCENT and all(cell.startswith(("0", ".")) for cell in cells.values()):
                self._note(SMALL_PERCENTAGES(), found.heading)
        if not unit:
            if column.name == AREA.name and "km" not in found.heading.lower():
                self._note(AREA_UNIT_ASSUMED(), found.heading)
        elif convert := units.converter(column, units.unit_named(unit)):
            found.factor = convert(1)
            found.is_converted = True
        elif scale := scale_of(unit, column):
            found.factor = self._factor_of(scale, found.heading)
            self._rename(found.index, name if column_named(name, self._table) == column else column.name)
            if scale.factor != 1 or scale.per_m2 not in (None, 1):
                self._note(CONVERTED(unit=quoted(unit)), found.heading)
        elif self._is_chosen(found.heading):
            # Its brackets may hold anything, as in "P0 (Z = 0.4)". The reader still refuses a unit that it knows of.
            return
        elif column_named(found.heading, self._table) and name != found.heading and unit != units.PERCENT:
            # The brackets hold no unit, but a part of the name, as in SE(W).
            self._rename(found.index, column.name)
        elif scale_of("", column) and not units.is_plain_unit(unit):
            raise CruiseFileError([Problem(THE_TABLE, UNKNOWN_UNIT(unit=quoted(unit)), column=found.heading)])

    def _factor_of(self, scale: Scale, heading: str) -> float:
        """Return the factor that gives eggs per the unit area of the settings, which is divided out later."""
        chosen_m2 = self._settings.unit_area_m2
        if scale.per_m2 is None:
            return scale.factor
        if chosen_m2 not in (1, scale.per_m2):
            message = TWO_UNIT_AREAS(stated=scale.per_m2, setting=setting_name("unit_area_m2"), chosen=chosen_m2)
            raise CruiseFileError([Problem(THE_TABLE, message, column=heading)])
        return scale.factor * chosen_m2 / scale.per_m2

    def _give_errors_their_units(self) -> None:
        for columns in PARAMETER_COLUMNS.values():
            value = self._found.get(columns.value.name)
            if value is None or value.factor in (None, 1) or value.is_in_cells:
                continue
            for column, power in ((columns.se, 1), (columns.variance, 2)):
                error = self._found.get(column.name)
                if error and error.factor is None and value.factor:
                    error.factor = value.factor**power
                    self._note(UNIT_OF_VALUE(heading=quoted(value.heading)), error.heading)

    def _settle_points(self, index: int, column: Column) -> None:
        """Remove the points that separate thousands. In an area, no other check would show such a slip."""
        cells = self._cells(index)
        mark = self._settings.decimal_mark
        if mark == "comma":
            grouped = {row: cell for row, cell in cells.items() if _GROUPED_BY_POINTS.fullmatch(cell)}
            self._set_cells(index, {row: cell.replace(".", "") for row, cell in grouped.items()})
        elif mark == "auto" and column.name == AREA.name:
            with_point = [cell for cell in cells.values() if "." in cell]
            if with_point and all(map(_THREE_DECIMALS.fullmatch, with_point)):
                message = POINT_MAY_BE_THOUSANDS(text=quoted(with_point[0]), setting=setting_name("decimal_mark"))
                self._note(message, self.sheet.headings[index])

    def _cells(self, index: int) -> dict[int, str]:
        """Return a column's cells that hold a digit, by their rows."""
        rows = enumerate(self.sheet.data_rows, self.sheet.rows_before_data)
        return {number: row[index] for number, row in rows if index < len(row) and re.search(r"\d", row[index])}

    def _set_cells(self, index: int, cells: dict[int, str]) -> None:
        for number, cell in cells.items():
            self.sheet.grid.rows[number][index] = cell

    def _rename(self, index: int, heading: str) -> None:
        self.sheet.headings[index] = heading
        self.sheet.units[index] = ""

    def _blank(self, index: int) -> None:
        self._rename(index, numbered_heading(index + 1))
        self.sheet.unnamed.add(self.sheet.headings[index])
        for row in self.sheet.data_rows:
            row[index : index + 1] = [""] * len(row[index : index + 1])

    def _note(self, message: Message, heading: str | None = None) -> None:
        self._findings.notes.append(Problem(THE_TABLE, message, column=heading))
