"""The settings of an estimate as a form, built from their declarations."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from itertools import groupby
from typing import Any

from django import forms

from estimation.api import borrow
from estimation.methods.common.settings import Option, SettingError, parse_option
from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.adults.given import GIVEN_SETTINGS
from estimation.methods.daily.eggs.stated_z import survey_entry
from estimation.methods.daily.parameters import PARAMETERS, D, F, W
from estimation.methods.daily.presets import settings_from
from estimation.methods.daily.settings import GIVEN, OPTIONS, PRESETS
from estimation.methods.registry import DAILY, METHODS
from estimation.methods.statistics.estimates import Estimate
from estimation.models import Run, Subject
from estimation.runs import inputs_of
from estimation.stocks import standing_runs
from surveys.models import Cruise
from surveys.stored_tables import cruise_tables

# The form's own fields, and the setting that each is shown before.
_HELPERS = {"earlier_runs": "earlier_z", "donor": "given_female_weight_g", "take": "given_female_weight_g"}


class SettingsForm(forms.Form):
    """Once valid, `settings` holds what to run with."""

    def __init__(self, data: Any, subject: Subject, recipe: str, start_from: Mapping[str, Any]) -> None:
        """`recipe` is a preset of the daily method, or the name of another method."""
        super().__init__(data)
        self.recipe, self.method, self.settings = (
            recipe,
            None if recipe in PRESETS else METHODS[recipe],
            dict[str, Any](),
        )
        self.options = self.method.options if self.method else OPTIONS
        helpers = self._helpers(subject) if isinstance(subject, Cruise) else {}
        for name, option in self.options.items():
            if subject.profile.spawning_hour is not None or not option.needs_daily_peak:
                self.fields.update({key: field for key, field in helpers.items() if _HELPERS[key] == name})
                self.fields[name] = option_field(option)
        # Why a setting that came with the cruise could not be filled in.
        self.unusable: list[str] = []
        starting = self.method.default_settings.as_dict() if self.method else asdict(PRESETS[recipe])
        for name, value in start_from.items():
            try:
                starting[name] = parse_option(self.options, name, value)
            except EstimateError as error:
                self.unusable.append(str(error))
        self.initial = starting

    def _helpers(self, cruise: Cruise) -> dict[str, forms.Field]:
        alike = Cruise.objects.listed().filter(profile__species=cruise.profile.species_id).exclude(pk=cruise.pk)
        self.donors = {str(other.pk): other for other in (alike if cruise.simulated else alike.filter(simulated=False))}
        if not self.donors:
            return {}
        self.approved = {run.cruise_id: run for run in standing_runs().filter(cruise__in=alike, method=DAILY)}
        helpers: dict[str, forms.Field] = {}
        runs = [run for run in self.approved.values() if run.fitted_z_se_per_day and str(run.cruise_id) in self.donors]
        if runs:
            helpers["earlier_runs"] = forms.MultipleChoiceField(
                label="Add the Z of approved estimates",
                choices=[(entry, entry.replace("+-", "±")) for entry in map(_z_entry, runs)],
                widget=forms.CheckboxSelectMultiple({"data-only-if": "z_source earlier"}),
                required=False,
            )
        if self.donors:
            names = [
                (key, f"{other}, {'as approved' if other.pk in self.approved else 'its data as they are now'}")
                for key, other in self.donors.items()
            ]
            helpers["donor"] = forms.ChoiceField(
                label="Take from another cruise", choices=[("", "–"), *names], required=False
            )
            helpers["take"] = forms.MultipleChoiceField(
                label="What to take",
                help_text="These replace what is typed below.",
                choices=[(key, ", ".join(PARAMETERS[key][:2])) for key in GIVEN_SETTINGS],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
        return helpers

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        grouped = groupby(self, lambda field: self.options[_HELPERS.get(field.name, field.name)].group)
        return [(title, list(fields)) for title, fields in grouped]

    def clean(self) -> None:
        values = self.cleaned_data
        if bool(values.get("donor")) != bool(values.get("take")):
            self.add_error("take" if values.get("donor") else "donor", "Choose both a cruise and what to take from it.")
        if self.errors:
            return
        # A field that the page has hidden is not sent, and keeps the preset's value.
        chosen = {name: value for name, value in values.items() if name in self.options and name in self.data}
        # A list may be typed a line at a time.
        chosen |= {
            name: re.sub(r"[;\s]*\n\s*", "; ", text) for name, text in chosen.items() if self.options[name].reader
        }
        if ticked := values.get("earlier_runs"):
            typed = [entry.strip() for entry in (chosen.get("earlier_z") or "").split(";") if entry.strip()]
            chosen["earlier_z"] = "; ".join(dict.fromkeys([*typed, *ticked]))
        try:
            if values.get("donor"):
                chosen |= self._borrowed(self.donors[values["donor"]], values["take"], chosen)
            self.settings = (
                asdict(self.method.settings_from(chosen)) if self.method else asdict(settings_from(self.recipe, chosen))
            )
        except SettingError as error:
            self.add_error(
                error.name if error.name in self.fields else None,
                in_labels(str(error), self.options) if self.method else str(error),
            )
        except EstimateError as error:
            self.add_error(None, str(error))

    def _borrowed(self, donor: Cruise, keys: list[str], typed: dict[str, Any]) -> dict[str, Any]:
        run = self.approved.get(donor.pk)
        taken = borrow(inputs_of(run)[0] if run else cruise_tables(donor), keys)
        taken["given_source"] += f" (approved estimate {run.pk})" if run else " (not approved)"
        kept = [key for key, (name, _) in GIVEN_SETTINGS.items() if key not in keys and typed.get(name) is not None]
        if D in keys or D in kept:
            return {name: None for name, option in OPTIONS.items() if option.group == GIVEN} | taken
        if kept:
            ours, theirs = (", ".join(PARAMETERS[key][1] for key in part) for part in (keys, kept))
            taken["given_source"] = (
                f"{ours}: {taken['given_source']}; {theirs}: {typed.get('given_source') or 'not stated'}"
            )
        return ({"given_correlation": None} if {W, F} & set(keys) else {}) | taken


def in_labels(message: str, options: Mapping[str, Option]) -> str:
    """A form's reader sees labels, and not the names that the command line uses."""
    message = re.sub(r"^Setting \w+: ", "", message)
    return re.sub(r"\w+_\w+", lambda name: f"“{options[name[0]].label}”" if name[0] in options else name[0], message)


def _z_entry(run: Run) -> str:
    return survey_entry(str(run.subject), Estimate(run.fitted_z_per_day or 0, (run.fitted_z_se_per_day or 0) ** 2))


def option_field(option: Option) -> forms.Field:
    words: dict[str, Any] = {"label": option.label, "help_text": option.help}
    field: forms.Field
    if option.choices:
        field = forms.ChoiceField(**words, choices=list(option.choices.items()), required=not option.only_if)
    elif option.kind is str:
        field = forms.CharField(
            **words,
            required=False,
            widget=forms.Textarea({"rows": 2}) if option.reader and not option.only_if else None,
        )
    else:
        number = forms.IntegerField if option.kind is int else forms.FloatField
        field = number(
            **words, min_value=option.kind(option.low), max_value=option.kind(option.high), required=not option.blank
        )
    if option.blank and not option.only_if:
        field.widget.attrs["placeholder"] = option.blank
    if option.only_if:
        field.widget.attrs["data-only-if"] = " ".join([option.only_if[0], *option.only_if[1]])
    return field
