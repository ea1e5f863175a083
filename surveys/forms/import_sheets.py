"""The fields that match the columns of one sheet, as a part of `MatchForm`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from django import forms
from django.utils.translation import gettext as _

from epmsite.text import quoted
from surveys.domain.clock import zone_named
from surveys.domain.columns import Column
from surveys.domain.species import Species
from surveys.domain.units import other_units, own_unit, unit_label
from surveys.files.mapping.fields import FieldReader
from surveys.files.mapping.formats import sheet_for
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import CRUISE_DATES, GRID_EDGES, HOLDS_CHOICES, LOOKUP, SKIP, layouts_for
from surveys.files.mapping.model import MAX_RULE_LENGTH, REPEATS_CHOICES, Part, Rule
from surveys.files.mapping.suggest import suggested_part
from surveys.forms.fields import ParsedField, text_field

# The number of empty filters that are offered after those in use.
SPARE_FILTER_COUNT = 2
MAX_HEADER_ROW = 50
FIRST_ROW_COUNT = 3
# With these attributes, a change to an input makes the page's script submit the form as "Update this page".
RELOADS_PAGE = {"data-reload": ""}
_NO_COLUMN = {"": "–"}
# These fields are shown even when no column is matched to them. The others are under "Other fields".
_USUAL_FIELDS = {
    "tow",
    "time",
    "latitude",
    "longitude",
    "temperature_c",
    "volume_m3",
    "depth_m",
    "sampled_area_m2",
    "fraction_sorted",
    "station_area_km2",
    "stage_1",
    "sex",
    "weight_g",
    "gonad_weight_g",
    "mature",
    "hydrated",
    "pof",
    "batch_fecundity",
    *GRID_EDGES,
    "sea_ratio",
}


class FilterInputs(NamedTuple):
    """The two inputs of a filter, which keeps the rows that have certain values in one column."""

    column: forms.BoundField
    values: forms.BoundField


@dataclass
class FieldRow:
    """One of EPM's fields, as a row of the matching table."""

    column: Column
    # The column, the formula, the unit and the codes. The unit is None if there is only one.
    inputs: list[forms.BoundField | None]
    # The first values of the matched column.
    examples: str
    is_usual: bool


def add_field(form: forms.Form, name: str, field: forms.Field, initial: object) -> forms.BoundField:
    """Add an optional field to a form, and return it bound to that form."""
    field.required = False
    field.initial = initial
    form.fields[name] = field
    return form[name]


class SheetFields:
    """Adds the fields of one sheet to a form, and reads them back as that sheet's part of the mapping.

    Their names start with the sheet's number, as in "0-weight_g-column".
    """

    def __init__(
        self,
        form: forms.Form,
        number: int,
        sheet: Sheet,
        part: Part,
        species: Species,
        other_sheets: list[Sheet],
        lookup_sheets: list[Sheet],
    ) -> None:
        self.form = form
        self.prefix = f"{number}-"
        self.sheet = sheet
        self.part = part
        self.other_sheets = other_sheets
        self.lookup_sheets = lookup_sheets
        self.columns = _mappable_columns(part, species)
        # Set by `typed_part` if what was typed calls for other fields than these.
        self.is_outdated = False

        self.own_headings = _NO_COLUMN | {heading: heading for heading in sheet.headings}
        self.all_headings = self.own_headings | self._lookup_headings()
        self.options = self._add_options()
        self.filters = self._add_filters()
        self.rows = [self._add_row(column) for column in self.columns]

    @property
    def first_rows(self) -> list[list[str]]:
        """The first rows under the sheet's header."""
        start = self.sheet.rows_before_data
        return self.sheet.grid.rows[start : start + FIRST_ROW_COUNT]

    def typed_part(self, species: Species, is_only_reloading: bool) -> Part:
        """Return the sheet's part of the mapping as it was typed, and add any errors to the form."""
        holds = self._typed("holds")
        if holds not in HOLDS_CHOICES:
            holds = self.part.holds
        header_row = self.form.cleaned_data.get(f"{self.prefix}header_row")
        if holds != self.part.holds or header_row not in (None, self.sheet.header_row):
            self.is_outdated = True
            return self._suggested_part(holds, header_row, species)

        repeats = self._typed("repeats")
        part = replace(
            self.part,
            keep=self._typed_filters(),
            rules=self._typed_rules(),
            repeats=repeats if repeats in REPEATS_CHOICES else "refuse",
            share_by=self._typed("share_by"),
            key=self._typed("key"),
            matches=self._typed("matches"),
        )
        if holds == LOOKUP and not (part.key and part.matches) and not is_only_reloading:
            self._add_error("key", _("Choose the two columns that match each other."))
        return part

    # Adding the fields.

    def _add(self, name: str, field: forms.Field, initial: object) -> forms.BoundField:
        return add_field(self.form, f"{self.prefix}{name}", field, initial)

    def _add_text(self, name: str, label: str, initial: str) -> forms.BoundField:
        return self._add(name, text_field(label, MAX_RULE_LENGTH), initial)

    def _add_menu(
        self, name: str, label: str, options: Mapping[str, str], initial: str, reloads_page: bool = False
    ) -> forms.BoundField:
        choices = [(value, str(text)) for value, text in options.items()]
        if initial not in options:
            # A saved mapping may name a column that this file lacks. It must be seen, and not be dropped.
            choices.append((initial, initial))
        widget = forms.Select(RELOADS_PAGE if reloads_page else None, choices)
        return self._add(name, ParsedField(str, label=label, widget=widget), initial)

    def _lookup_headings(self) -> dict[str, str]:
        """Return the options for the columns that only the lookup tables have."""
        options = {}
        for lookup in self.lookup_sheets:
            for heading in lookup.headings:
                if heading not in self.own_headings:
                    options[heading] = _("{heading} (in {sheet})").format(heading=heading, sheet=lookup.name)
        return options

    def _add_options(self) -> list[forms.BoundField]:
        part = self.part
        header_row = forms.IntegerField(
            label=_("Header row"),
            help_text=_("Enter 0 if the file has no header."),
            min_value=0,
            max_value=MAX_HEADER_ROW,
            widget=forms.NumberInput(RELOADS_PAGE),
        )
        options = [
            self._add_menu("holds", _("What its rows are"), HOLDS_CHOICES, part.holds, reloads_page=True),
            self._add("header_row", header_row, self.sheet.header_row),
        ]
        if part.holds == LOOKUP:
            other_headings = {heading: heading for other in self.other_sheets for heading in other.headings}
            matches_label = _("Matching column of the other files")
            options.append(self._add_menu("key", _("Column of this file"), self.own_headings, part.key))
            options.append(self._add_menu("matches", matches_label, _NO_COLUMN | other_headings, part.matches))
        elif part.holds not in (SKIP, CRUISE_DATES):
            options.append(self._add_menu("repeats", _("If an identifier repeats"), REPEATS_CHOICES, part.repeats))
        if part.holds == "tows":
            options.append(self._add_menu("share_by", _("Share station areas by"), self.all_headings, part.share_by))
        return options

    def _add_filters(self) -> list[FilterInputs]:
        if self.part.holds == SKIP:
            return []
        spare_filters = [("", "") for _spare in range(SPARE_FILTER_COUNT)]
        filters = []
        for index, (heading, values) in enumerate([*self.part.keep.items(), *spare_filters]):
            column_label = _("Filter {number}: column").format(number=index + 1)
            values_label = _("Filter {number}: values").format(number=index + 1)
            column_input = self._add_menu(f"keep-{index}", column_label, self.all_headings, heading)
            values_input = self._add_text(f"values-{index}", values_label, values)
            filters.append(FilterInputs(column_input, values_input))
        return filters

    def _add_row(self, column: Column) -> FieldRow:
        name = column.name
        label = column.label
        rule = self.part.rules.get(name)
        source = rule.source if rule else ""
        heading = self._heading_named_by(source)
        formula = "" if heading else source

        column_label = _("{field}: column").format(field=label)
        column_input = self._add_menu(f"{name}-column", column_label, self.all_headings, heading)
        formula_input = self._add_text(f"{name}-formula", _("{field}: formula").format(field=label), formula)
        unit_input = self._add_unit_menu(column, rule.unit if rule else "")
        codes_label = _("{field}: codes").format(field=label)
        codes_input = self._add_text(f"{name}-codes", codes_label, rule.codes if rule else "")
        inputs = [column_input, formula_input, unit_input, codes_input]
        for bound_field in inputs:
            if bound_field is not None:
                # The table shows no label beside each input.
                bound_field.field.widget.attrs["aria-label"] = bound_field.label

        examples = ", ".join(self.sheet.examples(heading)) if heading in self.sheet.headings else ""
        is_usual = rule is not None or column.required or name in _USUAL_FIELDS
        return FieldRow(column, inputs, examples, is_usual)

    def _add_unit_menu(self, column: Column, initial: str) -> forms.BoundField | None:
        units = {unit: unit_label(unit) for unit in other_units(column)}
        # A day has no clock to choose.
        if not units or self.part.holds == CRUISE_DATES:
            return None
        default_unit = _("Local") if column.kind == "time" else unit_label(own_unit(column))
        label = _("{field}: unit").format(field=column.label)
        return self._add_menu(f"{column.name}-unit", label, {"": default_unit} | units, initial)

    def _heading_named_by(self, source: str) -> str:
        """Return the heading if a rule's source is just one column, such as "[Weight]", and otherwise empty text."""
        is_one_column = source.startswith("[") and source.endswith("]") and source.count("[") == 1
        if not is_one_column:
            return ""
        heading = source[1:-1]
        return self.sheet.find(heading) or heading

    # Reading the fields back.

    def _typed(self, name: str) -> str:
        return self.form.cleaned_data.get(f"{self.prefix}{name}") or ""

    def _add_error(self, name: str, error: str) -> None:
        self.form.add_error(f"{self.prefix}{name}", error)

    def _suggested_part(self, holds: str, header_row: int | None, species: Species) -> Part:
        """Start afresh, since the typed matches were for other headings or for another kind of row."""
        if header_row == self.sheet.header_row:
            # It was not changed, so a header that EPM found by itself is not fixed in the mapping.
            header_row = self.part.header_row
        part = Part(holds=holds, header_row=header_row)
        if holds in (LOOKUP, SKIP):
            return part
        suggestion = suggested_part(sheet_for(self.sheet.grid, part), species, holds)
        return replace(part, rules=suggestion.rules, ask_about_unread=True)

    def _typed_filters(self) -> dict[str, str]:
        filters: dict[str, str] = {}
        for index in range(len(self.filters)):
            heading = self._typed(f"keep-{index}")
            values = self._typed(f"values-{index}")
            if not heading and not values:
                continue
            if heading and values and heading not in filters:
                filters[heading] = values
            else:
                error = _("A filter needs a column that no other filter uses, and the values to keep.")
                self._add_error(f"values-{index}", error)
        return filters

    def _typed_rules(self) -> dict[str, Rule]:
        rules = {}
        for column in self.columns:
            heading = self._typed(f"{column.name}-column")
            formula = self._typed(f"{column.name}-formula")
            if not heading and not formula:
                continue
            rule = Rule(
                source=formula or f"[{heading}]",
                unit=self._typed(f"{column.name}-unit"),
                codes=self._typed(f"{column.name}-codes"),
            )
            rules[column.name] = rule
            error = self._error_in(rule, column)
            if error:
                self._add_error(f"{column.name}-formula", error)
        return rules

    def _error_in(self, rule: Rule, column: Column) -> str | None:
        try:
            FieldReader(column, rule, zone_named("UTC"), {})
        except ValueError as error:
            return str(error)
        sheets = (self.sheet, *self.lookup_sheets)
        for formula in formulas_of(rule.source):
            for heading in formula.columns:
                if not any(sheet.find(heading) for sheet in sheets):
                    return _("There is no column {heading}.").format(heading=quoted(heading))
        return None


def _mappable_columns(part: Part, species: Species) -> list[Column]:
    """Return the fields that this kind of sheet can fill, and any further ones that the part has rules for."""
    layout = layouts_for(species).get(part.holds)
    if layout is None:
        return []
    columns = list(layout.fields)
    listed_names = {column.name for column in columns}
    for name in part.rules:
        further_column = None if name in listed_names else layout.field(name)
        if further_column:
            columns.append(further_column)
    return columns
