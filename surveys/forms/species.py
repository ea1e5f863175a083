"""The form for a species profile. Saving it makes a new version of the profile."""

import re
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from epmsite.text import Message, message_type, quoted
from surveys.domain.problems import CruiseFileError
from surveys.domain.profile_document import parse_species
from surveys.domain.species import COLDEST_SEA_C, CURVES, WARMEST_SEA_C, Species, species_without_curve
from surveys.domain.validation import with_key_labels
from surveys.forms.base import EntryForm, FieldGroup
from surveys.forms.profile_fields import flat_profile, profile_sections
from surveys.history.log import Edit
from surveys.profiles import latest_species, new_version

PROFILE_SAVED = message_type("entry.profile_saved", "Added version {version} of the profile of {species}.")

# The field in which the user chooses the form of the development curve.
CURVE_FIELD = "development.form"
# A profile needs a valid temperature range even if it has no curve. This is the whole range that a tow may have.
ANY_TEMPERATURE = {"min_temperature_c": COLDEST_SEA_C, "max_temperature_c": WARMEST_SEA_C}


def _curves_by_field() -> dict[str, tuple[str, ...]]:
    """Return, for each field that only some forms of development curve use, those forms."""
    curves: dict[str, tuple[str, ...]] = {"stage_age_sd_h": ("stage_age",)}
    for curve, coefficients in CURVES.items():
        for coefficient in coefficients:
            curves[f"development.{coefficient}"] = (curve,)
    for name in ("min_temperature_c", "max_temperature_c", "source"):
        curves[f"development.{name}"] = ("stage_age", "first_stage_duration")
    return curves


CURVES_BY_FIELD = _curves_by_field()


def _applies_to_curve(field_name: str, curve: str) -> bool:
    return field_name not in CURVES_BY_FIELD or curve in CURVES_BY_FIELD[field_name]


class SpeciesForm(EntryForm):
    """A whole species profile.

    If `is_new` is true, the form makes a new species, which is a copy of `start_from` if that is given. Otherwise it
    makes a new version of `start_from`.
    """

    def __init__(self, request: HttpRequest, start_from: Species | None, is_new: bool) -> None:
        self.start_from = start_from
        self.is_new = is_new
        self.sections = profile_sections(None if is_new else start_from)
        super().__init__(request, None)

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        for section in self.sections.values():
            fields |= section
        for name, curves in CURVES_BY_FIELD.items():
            # The page's script shows the field only while one of these curves is chosen.
            fields[name].widget.attrs["data-only-if"] = " ".join([CURVE_FIELD, *curves])
        return fields

    def stored(self) -> dict[str, Any]:
        if not self.start_from:
            return {CURVE_FIELD: "none", "spawning_clock": "standard"}
        curve = self.start_from.development.form
        all_values = flat_profile(self.start_from)
        values = {name: value for name, value in all_values.items() if _applies_to_curve(name, curve)}
        if self.is_new:
            values["name"] = ""
            values["scientific_name"] = ""
            values["note"] = _("Copied from {species}").format(species=self.start_from.name)
        return values

    def groups(self) -> list[FieldGroup]:
        """Return the fields under their headings, for the page."""
        return [FieldGroup(heading, [self[name] for name in names]) for heading, names in self.sections.items()]

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["spawning_hour"] is not None and self.cleaned_data["spawning_half_width_h"] is None:
            error = _("To calculate the age of eggs, EPM needs this as well as the spawning hour.")
            self.add_error("spawning_half_width_h", error)
            return
        try:
            self.species = parse_species(self._document(self._species_key()), "")
        except forms.ValidationError as error:
            self.add_error("name", error)
        except CruiseFileError as error:
            self._show_problems(error)

    def _document(self, species_key: str) -> dict[str, Any]:
        """Return the typed values in the shape of a profile's TOML file."""
        curve = self.cleaned_data[CURVE_FIELD]
        document: dict[str, Any] = {"key": species_key}
        for name, value in self.cleaned_data.items():
            if value is None or name == "note" or not _applies_to_curve(name, curve):
                continue
            table_name, _dot, key = name.rpartition(".")
            table = document.setdefault(table_name, {}) if table_name else document
            table[key] = value
        if curve == "none":
            document["development"] |= ANY_TEMPERATURE
        return document

    def _species_key(self) -> str:
        """Return the key of the species. Raise ValidationError if a new species' names give no unused key."""
        if self.start_from and not self.is_new:
            return self.start_from.key
        name = self.cleaned_data["name"]
        # A name in another script takes its key from the scientific name.
        name_for_key = name if re.search("[A-Za-z]", name) else self.cleaned_data["scientific_name"]
        try:
            key = species_without_curve(name_for_key or "").key
        except ValueError:
            raise forms.ValidationError(_("Give this or the scientific name in Latin letters.")) from None
        existing_species = latest_species()
        existing_names = {species.name.lower() for species in existing_species.values()}
        if key in existing_species or name.lower() in existing_names:
            error = _("There is already a species with this name. Edit that one, or choose another name.")
            raise forms.ValidationError(error)
        return key

    def _show_problems(self, error: CruiseFileError) -> None:
        """Put each fault of the profile beside its field, with the fields' labels in place of the file's keys."""
        labels = {name: quoted(field.label) for name, field in self.fields.items()}
        for problem in error.problems:
            field_name = problem.key if problem.key in self.fields else None
            self.add_error(field_name, str(with_key_labels(problem.message, labels)))

    def save(self, edit: Edit) -> Message:
        profile = new_version(self.species, self.user, self.cleaned_data["note"] or "")
        return PROFILE_SAVED(species=profile.name, version=profile.version)

    def next_url(self) -> str:
        return reverse("profile", args=[self.species.key])
