"""A tool's inputs as a form, built from its declaration."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from django import forms

from estimation.forms.settings import in_labels, option_field
from estimation.methods.common.settings import SettingError
from estimation.studies.tool import Tool
from surveys.domain.problems import CruiseFileError
from surveys.domain.species import Species
from surveys.files.plain_tables import MAX_CHARACTERS, text_of_file
from surveys.forms.fields import text_field
from surveys.models import Cruise


class StudyForm(forms.Form):
    """Once valid, `facts` holds fields of the study."""

    def __init__(self, request: Any, tool: Tool, species: Species | None, start_from: Mapping[str, Any]) -> None:
        super().__init__(*((request.POST.copy(), request.FILES) if request.method == "POST" else ()))
        self.tool, self.facts = tool, dict[str, Any]()
        self.fields["name"] = text_field("Name of this study", 200, help_text="Blank takes the page's title.")
        if tool.table:
            self.fields["table"] = forms.CharField(
                label="Table",
                help_text=tool.table_help,
                required=False,
                strip=False,
                widget=forms.Textarea({"rows": 12, "wrap": "off", "placeholder": ", ".join(tool.table.names[:-1])}),
            )
            self.fields["file"] = forms.FileField(label="Or a file, which replaces it", required=False)
        if tool.most_cruises and (codes := _cruise_codes(species)):
            self.fields["cruise_codes"] = (
                forms.MultipleChoiceField(
                    label="Or from cruises", choices=codes, required=False, widget=forms.CheckboxSelectMultiple
                )
                if tool.most_cruises > 1
                else forms.ChoiceField(label="Earlier cruise", choices=[("", "–"), *codes], required=tool.needs_data)
            )
        self.fields.update({name: option_field(option) for name, option in tool.options.items()})
        for name, option in tool.options.items():
            self.fields[name].required &= not option.only_if
        self.initial = tool.defaults | start_from.get("settings", {}) | dict(start_from)

    def inputs(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.tool.options]

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        grouped = groupby(self.tool.options, lambda name: self.tool.options[name].group)
        return [(title, [self[name] for name in names]) for title, names in grouped]

    def clean(self) -> None:
        values = self.cleaned_data
        table = values.get("table", "").replace("\r\n", "\n")
        try:
            table = text_of_file(file.name, file.read()) if (file := values.get("file")) else table
        except CruiseFileError as error:
            self.add_error("file", [str(problem) for problem in error.problems[: error.SHOWN]])
        table = table.removeprefix("\ufeff")
        if len(table) > MAX_CHARACTERS or "\0" in table:
            self.add_error("file", f"A table should be text, of at most {MAX_CHARACTERS:,} characters.")
        elif values.get("file"):
            # A browser does not keep the file, so the page that comes back holds its text.
            self.data["table"] = table  # type: ignore[index]
        if self.errors:
            return
        # A field that the page has hidden is not sent, and keeps its default.
        chosen = {name: values[name] for name in self.tool.options if name in self.data}
        try:
            settings = self.tool.settings_from(
                {name: " ".join(value.split()) if isinstance(value, str) else value for name, value in chosen.items()}
            )
        except SettingError as error:
            self.add_error(error.name, in_labels(str(error), self.tool.options))
            return
        codes = values.get("cruise_codes") or []
        self.facts = {
            "name": values["name"] or self.tool.title,
            "table": table if table.strip() else "",
            "cruise_codes": [codes] if isinstance(codes, str) else codes,
            "settings": settings,
        }


def _cruise_codes(species: Species | None) -> list[tuple[str, str]]:
    cruises = Cruise.objects.listed().order_by("-pk")
    if species:
        cruises = cruises.filter(profile__species__key=species.key, profile__stages=list(species.stages))
    return [(c.code, c.code + " (simulated)" * (c.simulated and "simulated" not in c.code)) for c in cruises]
