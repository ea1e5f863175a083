"""A tool's inputs as a form, which is built from the tool's declaration."""

from collections.abc import Mapping
from typing import Any, TypedDict

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _

from epmsite.text import as_message
from estimation.forms.option_fields import option_field
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import SettingValue, with_labels
from estimation.studies.tool import Tool
from surveys.domain.columns import Table
from surveys.domain.species import Species
from surveys.files.plain_tables import MAX_CHARACTERS
from surveys.forms.fields import text_field
from surveys.forms.table_upload import uploaded_table_text
from surveys.models import Cruise

MAX_NAME_LENGTH = 200
_BYTE_ORDER_MARK = "\ufeff"


class StudyFields(TypedDict):
    """The fields of a `Study` that its form gives."""

    name: str
    table: str
    cruise_codes: list[str]
    settings: dict[str, SettingValue]


class StudyForm(forms.Form):
    """The name, the data and the settings of a new study. Once it is valid, it has `study_fields`."""

    study_fields: StudyFields

    def __init__(
        self, request: HttpRequest, tool: Tool[Any], species: Species | None, initial: Mapping[str, Any]
    ) -> None:
        """Build the form, and bind it if the request is a POST. `initial` may hold any of the `StudyFields`."""
        if request.method == "POST":
            super().__init__(request.POST.copy(), request.FILES)
        else:
            super().__init__()
        self.tool = tool
        self.options = tool.options
        name_help = _("If you leave this blank, the study takes the title of this page.")
        self.fields["name"] = text_field(_("Name of this study"), MAX_NAME_LENGTH, help_text=name_help)
        if tool.table:
            self._add_table_fields(tool.table)
        if tool.max_cruises:
            self._add_cruise_field(species)
        for name, option in self.options.items():
            self.fields[name] = option_field(option)
            if option.only_if:
                # The page may hide it, and a hidden field is not sent.
                self.fields[name].required = False
        self.initial = {**tool.defaults, **initial.get("settings", {}), **initial}

    def _add_table_fields(self, table: Table) -> None:
        # The last column, `left_out`, is rarely needed.
        usual_headings = ", ".join(table.names[:-1])
        self.fields["table"] = forms.CharField(
            label=_("Table"),
            help_text=str(self.tool.table_help),
            required=False,
            strip=False,
            widget=forms.Textarea({"rows": 12, "wrap": "off", "placeholder": usual_headings}),
        )
        self.fields["file"] = forms.FileField(label=_("Or a file, which replaces the table"), required=False)

    def _add_cruise_field(self, species: Species | None) -> None:
        choices = _cruise_choices(species)
        if not choices:
            return
        if self.tool.max_cruises > 1:
            self.fields["cruise_codes"] = forms.MultipleChoiceField(
                label=_("Or use these cruises"), choices=choices, required=False, widget=forms.CheckboxSelectMultiple
            )
        else:
            self.fields["cruise_codes"] = forms.ChoiceField(
                label=_("Earlier cruise"), choices=[("", "–"), *choices], required=self.tool.needs_data
            )

    @property
    def lacks_earlier_cruise(self) -> bool:
        """Whether the tool's only source of data is a cruise, and there is none to choose."""
        return bool(self.tool.max_cruises) and not self.tool.table and "cruise_codes" not in self.fields

    def data_fields(self) -> list[forms.BoundField]:
        """Return the fields that are not settings."""
        return [field for field in self if field.name not in self.options]

    def settings_by_group(self) -> dict[str, list[forms.BoundField]]:
        """Return the fields of the settings, under their headings."""
        groups: dict[str, list[forms.BoundField]] = {}
        for name, option in self.options.items():
            groups.setdefault(str(option.group), []).append(self[name])
        return groups

    def clean(self) -> None:
        """Read the table and check the settings together."""
        table = self._clean_table_text()
        if self.errors:
            return
        try:
            settings = self.tool.settings_from(self._submitted_settings())
        except SettingError as error:
            self.add_error(error.name, str(with_labels(as_message(error), self.options)))
            return
        codes = self.cleaned_data.get("cruise_codes") or []
        self.study_fields = StudyFields(
            name=self.cleaned_data["name"] or str(self.tool.title),
            table=table if table.strip() else "",
            cruise_codes=[codes] if isinstance(codes, str) else codes,
            settings=settings.as_dict(),
        )

    def _clean_table_text(self) -> str:
        """Return the text of the uploaded file, or else what was typed. Its faults are added to the form."""
        text: str = self.cleaned_data.get("table", "").replace("\r\n", "\n")
        file = self.cleaned_data.get("file")
        if file:
            try:
                text = uploaded_table_text(file.name, file.read())
            except forms.ValidationError as error:
                self.add_error("file", error)
                return text
        text = text.removeprefix(_BYTE_ORDER_MARK)
        if len(text) > MAX_CHARACTERS or "\0" in text:
            message = _("A table should be text, with at most {characters:,} characters.")
            self.add_error("file", message.format(characters=MAX_CHARACTERS))
        elif file:
            # A browser does not keep the file, so the page that comes back holds its text.
            self.data["table"] = text  # type: ignore[index]
        return text

    def _submitted_settings(self) -> dict[str, object]:
        """Return the settings that were sent, with each text on one line. A hidden field keeps its default."""
        settings = {}
        for name in self.options:
            if name in self.data:
                value = self.cleaned_data[name]
                settings[name] = " ".join(value.split()) if isinstance(value, str) else value
        return settings


def _cruise_choices(species: Species | None) -> list[tuple[str, str]]:
    """Return the cruises that a tool can use: any for a plan, and otherwise those with the species' stages."""
    if species:
        of_species = (
            cruise.of_species(species.key) for cruise in Cruise.objects.with_species(species.key).order_by("-pk")
        )
        cruises = [cruise for cruise in of_species if cruise.profile.stages == list(species.stages)]
    else:
        cruises = list(Cruise.objects.listed().order_by("-pk"))
    return [(cruise.code, _cruise_label(cruise)) for cruise in cruises]


def _cruise_label(cruise: Cruise) -> str:
    # The simulator's own codes, such as "simulated-4", already say it.
    if cruise.simulated and "simulated" not in cruise.code:
        return _("{cruise} (simulated)").format(cruise=cruise.code)
    return cruise.code
