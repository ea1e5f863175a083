"""The settings of a run as a form, built from their declarations."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from epmsite.text import Message, as_message
from estimation.forms.fecundity_runs import FecundityRuns
from estimation.forms.option_fields import option_field
from estimation.forms.other_cruises import OtherCruises
from estimation.methods.common.errors import EstimateError, SettingError
from estimation.methods.common.settings import SettingValue, parse_option, with_labels
from estimation.methods.daily.parameters import Parameter
from estimation.methods.daily.settings import GIVEN_SETTINGS
from estimation.methods.registry import METHODS
from estimation.models import CruiseSet, Subject
from estimation.runs import Recipe
from surveys.models import Cruise

# The first of the settings that hold adult values from elsewhere.
_FIRST_GIVEN_SETTING = "given_female_weight_g"
# The form's own fields, which fill in settings from elsewhere. Each stands before the setting that it names.
_SETTING_AFTER = {
    "earlier_runs": "earlier_z",
    "donor": _FIRST_GIVEN_SETTING,
    "take": _FIRST_GIVEN_SETTING,
    "fecundity_run": "annual_fecundity_per_g",
}
_LINE_BREAK = re.compile(r"[;\s]*\n\s*")


@dataclass(frozen=True)
class SettingsGroup:
    """The fields under one heading."""

    heading: str
    fields: list[forms.BoundField]

    @property
    def has_given_values(self) -> bool:
        """Whether this is the group of adult values from elsewhere, each of which stands beside its CV."""
        return any(field.name == _FIRST_GIVEN_SETTING for field in self.fields)


class SettingsForm(forms.Form):
    """The settings of any method.

    Attributes:
        settings: Once the form is valid, the value of every setting.
        unusable: Why each starting value that could not be filled in was refused.
    """

    def __init__(
        self, data: QueryDict | None, subject: Subject, recipe: Recipe, start_from: Mapping[str, object]
    ) -> None:
        """`start_from` holds the values that the form shows in place of the preset's."""
        super().__init__(data)
        self.recipe = recipe
        self.method = METHODS[recipe.method]
        self.options = self.method.options
        self.settings: dict[str, SettingValue] = {}
        self.unusable: list[Message] = []
        self.other_cruises = OtherCruises(subject) if isinstance(subject, Cruise) else None
        self.fecundity_runs = FecundityRuns(subject) if isinstance(subject, CruiseSet) and subject.is_season else None
        self._add_fields(has_daily_peak=subject.profile.spawning_hour is not None)
        self.initial = self._starting_values(start_from)

    def _add_fields(self, *, has_daily_peak: bool) -> None:
        own_fields = _fields_for_other_cruises(self.other_cruises) if self.other_cruises else {}
        if self.fecundity_runs:
            own_fields |= _field_for_fecundity_runs(self.fecundity_runs)
        for name, option in self.options.items():
            if option.needs_daily_peak and not has_daily_peak:
                continue
            for own_name, field in own_fields.items():
                if _SETTING_AFTER[own_name] == name:
                    self.fields[own_name] = field
            self.fields[name] = option_field(option)

    def _starting_values(self, start_from: Mapping[str, object]) -> dict[str, SettingValue]:
        values = self.method.preset_settings(self.recipe.preset or None).as_dict()
        for name, value in start_from.items():
            try:
                values[name] = parse_option(self.options, name, value)
            except EstimateError as error:
                self.unusable.append(as_message(error))
        return values

    def groups(self) -> list[SettingsGroup]:
        """Return the fields under their headings."""

        return [SettingsGroup(str(heading), list(fields)) for heading, fields in groupby(self, self._heading_of)]

    def _heading_of(self, field: forms.BoundField) -> str:
        setting_name = _SETTING_AFTER.get(field.name, field.name)
        return self.options[setting_name].group

    def clean(self) -> None:
        donor_key = self.cleaned_data.get("donor")
        taken = [Parameter(key) for key in self.cleaned_data.get("take", ())]
        if bool(donor_key) != bool(taken):
            self.add_error("take" if donor_key else "donor", _("Choose both a cruise and what to take from it."))
        if self.errors:
            return
        changes = self._typed_settings()
        try:
            if donor_key and self.other_cruises:
                changes |= self.other_cruises.borrowed_settings(donor_key, taken, changes, self.recipe.preset)
            if self.fecundity_runs and self.cleaned_data.get("fecundity_run"):
                changes |= self.fecundity_runs.settings_from(self.cleaned_data["fecundity_run"])
            elif self.fecundity_runs and self.fecundity_runs.is_misattributed(changes):
                self.add_error("fecundity_source", _("F is no longer that of this estimate. Change this text too."))
            self.settings = self.method.settings_from(changes, self.recipe.preset or None).as_dict()
        except SettingError as error:
            field_name = error.name if error.name in self.fields else None
            self.add_error(field_name, str(with_labels(as_message(error), self.options)))
        except EstimateError as error:
            self.add_error(None, str(error))

    def _typed_settings(self) -> dict[str, Any]:
        # A field that the page has hidden is not sent, and keeps the preset's value.
        typed = {name: value for name, value in self.cleaned_data.items() if name in self.options and name in self.data}
        for name, value in typed.items():
            if self.options[name].reader:
                # A list may be typed with one entry on each line.
                typed[name] = _LINE_BREAK.sub("; ", value)
        ticked_entries = self.cleaned_data.get("earlier_runs")
        if ticked_entries:
            typed_entries = [entry.strip() for entry in typed.get("earlier_z", "").split(";") if entry.strip()]
            typed["earlier_z"] = "; ".join(dict.fromkeys([*typed_entries, *ticked_entries]))
        return typed


def _field_for_fecundity_runs(fecundity_runs: FecundityRuns) -> dict[str, forms.Field]:
    choices = fecundity_runs.choices()
    if not choices:
        return {}
    field = forms.ChoiceField(
        label=_("Take F from an estimate"),
        help_text=_("This replaces the fecundity, its CV, its source and its doubts that are typed below."),
        choices=[("", "–"), *choices],
        required=False,
    )
    return {"fecundity_run": field}


def _fields_for_other_cruises(other_cruises: OtherCruises) -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {}
    z_choices = other_cruises.earlier_z_choices()
    if z_choices:
        fields["earlier_runs"] = forms.MultipleChoiceField(
            label=_("Add the Z of approved estimates"),
            choices=z_choices,
            widget=forms.CheckboxSelectMultiple({"data-only-if": "z_source earlier"}),
            required=False,
        )
    donor_choices = other_cruises.donor_choices()
    if donor_choices:
        fields["donor"] = forms.ChoiceField(
            label=_("Take from another cruise"), choices=[("", "–"), *donor_choices], required=False
        )
        fields["take"] = forms.MultipleChoiceField(
            label=_("What to take"),
            help_text=_("These replace the values that are typed below."),
            choices=[(parameter.value, f"{parameter.label}, {parameter.symbol}") for parameter in GIVEN_SETTINGS],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
    return fields
