"""The assistant's forms: the upload, and the matching of columns."""

from dataclasses import dataclass, replace
from typing import Any

from django import forms

from epmsite.text import quoted
from surveys.domain.built_in_species import built_in_species
from surveys.domain.clock import zone_named
from surveys.domain.columns import IDENTIFIER_LENGTH, Column
from surveys.domain.problems import CruiseFileError, Findings
from surveys.domain.species import Species
from surveys.files.header import read_toml
from surveys.files.mapping.fields import FieldReader
from surveys.files.mapping.formats import sheet_for
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import HOLDINGS, LOOKUP, SKIP, layouts_for
from surveys.files.mapping.model import LONGEST_RULE, REPEATS, FileMapping, Part, Rule, parse_mapping
from surveys.files.mapping.suggest import suggested_part
from surveys.files.mapping.units import other_units, own_unit
from surveys.files.sheets import limits
from surveys.files.sheets.grids import READABLE, Grid, unpacked
from surveys.forms.fields import ParsedField, text_field
from surveys.importing.sources import UNPROFILED, Choices, known_mappings
from surveys.profiles import species_on_offer

SPARE_FILTERS = 2
# Shown even when no column is matched to them.
_USUAL = {
    *(
        "tow",
        "time",
        "latitude",
        "longitude",
        "temperature_c",
        "volume_m3",
        "depth_m",
        "sampled_area_m2",
        "fraction_sorted",
    ),
    *(
        "station_area_km2",
        "stage_1",
        "sex",
        "weight_g",
        "gonad_weight_g",
        "mature",
        "hydrated",
        "pof",
        "batch_fecundity",
    ),
}


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class UploadForm(forms.Form):
    uploads = forms.Field(
        label="The files, or a zip of them",
        help_text="CSV, Excel or OpenDocument, in any layout. Select all that belong together.",
        widget=FilesInput(attrs={"accept": ",".join(READABLE)}),
        required=False,
    )
    folder = forms.Field(label="Or a whole folder", widget=FilesInput(attrs={"webkitdirectory": True}), required=False)
    code = text_field(
        "Cruise code", IDENTIFIER_LENGTH, help_text="Optional. A stored cruise's code adds to that cruise."
    )
    mapping = forms.ChoiceField(label="Layout", required=False)
    mapping_file = forms.FileField(
        label="Or a mapping file", required=False, widget=forms.FileInput({"accept": ".toml"})
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.mappings = known_mappings()
        menu: Any = self.fields["mapping"]
        menu.choices = {
            "": "Recognise it",
            **{key: found.name for key, found in self.mappings.items()},
            "-": "Match the columns afresh",
        }

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        uploads = [*values["uploads"], *values["folder"]]
        if not uploads:
            raise forms.ValidationError("Choose the cruise's files or its folder.")
        if any(upload.name.lower().endswith(limits.TRANSFER_ENDING) for upload in uploads):
            raise forms.ValidationError("This is a cruise with its history. Choose “Receive a cruise”, above.")
        if sum(upload.size for upload in uploads) > limits.MAX_BYTES:
            raise forms.ValidationError(limits.TOO_LARGE)
        mapping = FileMapping("None") if values.get("mapping") == "-" else self.mappings.get(values.get("mapping", ""))
        try:
            if file := values.get("mapping_file"):
                mapping = parse_mapping(read_toml(file.read(2**20), file.name, Findings()), file.name)
            files = unpacked((upload.name, upload.read()) for upload in uploads)
        except CruiseFileError as error:
            raise forms.ValidationError([str(problem) for problem in error.problems[:10]]) from None
        return values | {"files": files, "document": mapping.document() if mapping else None}


@dataclass
class FieldRow:
    column: Column
    inputs: list[forms.BoundField | None]
    examples: str
    is_usual: bool


def _zone(name: str) -> str:
    zone_named(name)
    return name


class MatchForm(forms.Form):
    """A file's fields follow from what it holds, so a change to that, or to the species, shows the form again."""

    use_required_attribute = False

    def __init__(self, data: Any, grids: list[Grid], mapping: FileMapping, choices: Choices) -> None:
        super().__init__(data)
        self.grids, self.mapping, self.choices = grids, mapping, choices
        self.sheets = [sheet_for(grid, part) for grid, part in zip(grids, mapping.parts, strict=True)]
        self.species = self._species(choices)
        offered = {
            key: species.name + f", version {key.partition('/')[2]}" * ("/" in key)
            for key, species in species_on_offer().items()
        }
        has_no_profile = choices.species.startswith(UNPROFILED)
        self._add(
            "code",
            text_field("Cruise code", IDENTIFIER_LENGTH, help_text="Blank lets a column name the cruises."),
            choices.code,
        )
        self._add("name", text_field("Name", 200), choices.name)
        menu = forms.Select(
            {"data-reload": ""}, [("", "–"), *offered.items(), (UNPROFILED, "Another, with no profile")]
        )
        self._add(
            "species", ParsedField(str, label="Species", widget=menu), UNPROFILED if has_no_profile else choices.species
        )
        named = text_field("Its name", 200, widget=forms.TextInput({"data-only-if": f"species {UNPROFILED}"}))
        self._add("species_name", named, choices.species.removeprefix(UNPROFILED) * has_no_profile)
        zone = ParsedField(
            _zone, label="Time zone", widget=forms.TextInput({"list": "zones"}), help_text="The ship's clock."
        )
        self._add("timezone", zone, choices.timezone)
        self.files_shown = [
            self._add_file(number, *pair) for number, pair in enumerate(zip(self.sheets, mapping.parts, strict=True))
        ]

    @staticmethod
    def _species(choices: Choices) -> Species:
        try:
            return replace(choices, timezone="UTC").settled()[0]
        except CruiseFileError:
            return built_in_species()["northern-anchovy"]

    def _add(self, name: str, field: forms.Field, initial: Any) -> forms.BoundField:
        field.required, field.initial, self.fields[name] = False, initial, field
        return self[name]

    def _menu(self, name: str, label: str, choices: dict[str, str], initial: str, **attrs: str) -> forms.BoundField:
        options = choices | ({} if initial in choices else {initial: initial})
        return self._add(
            name, ParsedField(str, label=label, widget=forms.Select(attrs, list(options.items()))), initial
        )

    def _lookups(self) -> list[Sheet]:
        return [sheet for sheet, part in zip(self.sheets, self.mapping.parts, strict=True) if part.holds == LOOKUP]

    def _add_file(self, number: int, sheet: Sheet, part: Part) -> dict[str, Any]:
        at, own = f"{number}-", {"": "–"} | {heading: heading for heading in sheet.headings}
        looked_up = {heading: f"{heading} (in {other.name})" for other in self._lookups() for heading in other.headings}
        columns = own | {name: text for name, text in looked_up.items() if name not in own}
        header = forms.IntegerField(label="Header row", min_value=0, max_value=50, help_text="0 if there is none.")
        header.widget.attrs["data-reload"] = ""
        options = [
            self._menu(f"{at}holds", "Its rows are", HOLDINGS, part.holds, **{"data-reload": ""}),
            self._add(f"{at}header_row", header, sheet.header_row),
        ]
        if part.holds == LOOKUP:
            others = {h: h for other in self.sheets if other is not sheet for h in other.headings}
            options.append(self._menu(f"{at}key", "Its column", own, part.key))
            options.append(
                self._menu(f"{at}matches", "Matches the other files' column", {"": "–"} | others, part.matches)
            )
        elif part.holds != SKIP:
            options.append(self._menu(f"{at}repeats", "If an identifier repeats", REPEATS, part.repeats))
        if part.holds == "tows":
            options.append(self._menu(f"{at}share_by", "Share station areas by", columns, part.share_by))
        filters = [
            (
                self._menu(f"{at}keep-{n}", f"Filter {n + 1}: column", columns, heading),
                self._add(f"{at}values-{n}", text_field(f"Filter {n + 1}: values", LONGEST_RULE), values),
            )
            for n, (heading, values) in enumerate(
                [*part.keep.items(), *[("", "")] * SPARE_FILTERS] if part.holds != SKIP else ()
            )
        ]
        rows = [
            self._add_field(at, sheet, columns, column, part.rules.get(column.name)) for column in self._fields(part)
        ]
        return {
            "sheet": sheet,
            "options": options,
            "filters": filters,
            "rows": rows,
            "top": sheet.grid.rows[sheet.skipped : sheet.skipped + 3],
        }

    def _fields(self, part: Part) -> list[Column]:
        if not (layout := layouts_for(self.species).get(part.holds)):
            return []
        known = {column.name for column in layout.fields}
        return [*layout.fields, *filter(None, (layout.field(name) for name in part.rules if name not in known))]

    def _add_field(self, at: str, sheet: Sheet, columns: dict[str, str], column: Column, rule: Rule | None) -> FieldRow:
        name, label, source = f"{at}{column.name}", column.label, rule.source if rule else ""
        heading = (
            sheet.find(source[1:-1]) or source[1:-1]
            if source.startswith("[") and source.count("[") == 1 and source.endswith("]")
            else ""
        )
        units = {"": "Local" if column.kind == "time" else own_unit(column)} | {u: u for u in other_units(column)}
        inputs = [
            self._menu(f"{name}-column", f"{label}: column", columns, heading),
            self._add(f"{name}-formula", text_field(f"{label}: formula", LONGEST_RULE), "" if heading else source),
            self._menu(f"{name}-unit", f"{label}: unit", units, rule.unit if rule else "") if len(units) > 1 else None,
            self._add(f"{name}-codes", text_field(f"{label}: codes", LONGEST_RULE), rule.codes if rule else ""),
        ]
        for bound in filter(None, inputs):
            bound.field.widget.attrs["aria-label"] = bound.label
        examples = ", ".join(sheet.examples(heading)) if heading in sheet.headings else ""
        return FieldRow(column, inputs, examples, bool(rule) or column.required or column.name in _USUAL)

    def clean(self) -> None:
        """Leaves `mapping` and `choices` as typed, and `is_reshaped` if other fields are now called for."""
        values = self.cleaned_data
        species = values.get("species") or ""
        species += (values.get("species_name") or "") * (species == UNPROFILED)
        typed: dict[str, Any] = {key: values.get(key) or "" for key in ("code", "name", "timezone")}
        self.choices = replace(self.choices, species=species, **typed)
        now = self._species(self.choices)
        self.is_reshaped = now.stages != self.species.stages
        parts = [
            self._part(number, sheet, part, now)
            for number, (sheet, part) in enumerate(zip(self.sheets, self.mapping.parts, strict=True))
        ]
        self.mapping = replace(self.mapping, parts=parts)
        if self.is_reshaped or "reload" in self.data:
            return
        if not self.choices.code and any(
            "cruise" not in part.rules for part in parts if part.holds not in (LOOKUP, SKIP)
        ):
            self.add_error("code", "Give the cruise's code, or match a column to the cruise.")
        try:
            self.choices.settled()
        except CruiseFileError:
            lacking = "timezone" if species.removeprefix(UNPROFILED) and not self.choices.timezone else "species"
            if lacking not in self.errors:
                self.add_error(lacking, "A new cruise needs this.")

    def _part(self, number: int, sheet: Sheet, old: Part, species: Species) -> Part:
        def typed(name: str) -> str:
            return self.cleaned_data.get(f"{number}-{name}") or ""

        holds, header_row = (
            typed("holds") if typed("holds") in HOLDINGS else old.holds,
            self.cleaned_data.get(f"{number}-header_row"),
        )
        if holds != old.holds or header_row not in (None, sheet.header_row):
            self.is_reshaped, part = (
                True,
                Part(holds, header_row=header_row if header_row != sheet.header_row else old.header_row),
            )
            rules = (
                suggested_part(sheet_for(sheet.grid, part), species, holds).rules if holds not in (LOOKUP, SKIP) else {}
            )
            return replace(part, rules=rules)
        part = replace(old, rules={}, keep={}, share_by=typed("share_by"), key=typed("key"), matches=typed("matches"))
        part.repeats = typed("repeats") if typed("repeats") in REPEATS else "refuse"
        for n in range(len(old.keep) + SPARE_FILTERS):
            if bool(typed(f"keep-{n}")) != bool(typed(f"values-{n}")) or typed(f"keep-{n}") in part.keep:
                self.add_error(f"{number}-values-{n}", "A filter needs a column of its own, and the values to keep.")
            elif typed(f"keep-{n}"):
                part.keep[typed(f"keep-{n}")] = typed(f"values-{n}")
        for column in self._fields(old):
            heading, formula = typed(f"{column.name}-column"), typed(f"{column.name}-formula")
            if heading or formula:
                part.rules[column.name] = Rule(
                    formula or f"[{heading}]", typed(f"{column.name}-unit"), typed(f"{column.name}-codes")
                )
                if fault := self._fault(sheet, column, part.rules[column.name]):
                    self.add_error(f"{number}-{column.name}-formula", fault)
        if holds == LOOKUP and not (part.key and part.matches) and "reload" not in self.data:
            self.add_error(f"{number}-key", "Say which columns match.")
        return part

    def _fault(self, sheet: Sheet, column: Column, rule: Rule) -> str:
        try:
            FieldReader(column, rule, zone_named("UTC"), {})
        except ValueError as error:
            return str(error)
        named = (heading for formula in formulas_of(rule.source) for heading in formula.columns)
        absent = [heading for heading in named if not any(other.find(heading) for other in (sheet, *self._lookups()))]
        return f"There is no column {quoted(absent[0])}." if absent else ""
