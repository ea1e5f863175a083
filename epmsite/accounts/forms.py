"""Forms that add people, set their roles and reset their passwords."""

from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.urls import reverse

from epmsite.accounts.models import User
from epmsite.accounts.roles import Role
from surveys.forms.base import RecordForm
from surveys.forms.fields import flag_field, text_field
from surveys.history.log import Edit

ROLE_WORK = {
    Role.SORTER: "Sorts jars.",
    Role.STAGER: "Stages eggs, and makes second readings.",
    Role.FISH_TECHNICIAN: "Enters trawls and fish, reads slides, counts ovaries.",
    Role.BIOLOGIST: "Sets up cruises, corrects any data, locks, and runs estimates.",
    Role.MANAGER: "Reads estimates and downloads reports.",
    Role.ADMINISTRATOR: "Adds people and resets passwords.",
}


class AdministratorForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]


class PersonForm(RecordForm):
    sections = {"Account": ("username", "full_name", "password", "is_active"), "Roles": tuple(Role.values)}

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {
            "username": text_field("Username", 150, required=True, validators=[UnicodeUsernameValidator()]),
            "full_name": text_field("Name", 200),
        }
        if self.is_new:
            widget = forms.PasswordInput({"autocomplete": "new-password"})
            hint = "At least 8 characters. They can change it once signed in."
            fields["password"] = forms.CharField(label="First password", strip=False, widget=widget, help_text=hint)
        else:
            fields["is_active"] = flag_field("May sign in", "People are never deleted, because the history names them.")
        return fields | {role.value: flag_field(role.label, ROLE_WORK[role]) for role in Role}

    def stored(self) -> dict[str, Any]:
        return super().stored() | {"password": ""} | {role.value: self.record.holds(role) for role in Role}

    def clean(self) -> None:
        values, others = self.cleaned_data, User.objects.exclude(pk=self.record.pk)
        if name := values.get("username"):
            values["username"] = User.normalize_username(name)
            if others.filter(username__iexact=values["username"]).exists():
                self.add_error("username", f"The username {name} is taken.")
        if values.get("password"):
            try:
                password_validation.validate_password(values["password"], User(username=name or ""))
            except forms.ValidationError as error:
                self.add_error("password", error)
        if not any(values[role] for role in Role.values):
            self.add_error(None, "Choose at least one role.")
        stays = values[Role.ADMINISTRATOR] and values.get("is_active", True)
        if not stays and not any(other.holds(Role.ADMINISTRATOR) for other in others.filter(is_active=True)):
            self.add_error(None, "Someone has to remain an administrator.")

    def save(self, edit: Edit) -> str:
        person, values = self.record, self.cleaned_data
        person.username, person.full_name = values["username"], values["full_name"] or ""
        person.roles = [role for role in Role.values if values[role]]
        person.is_active = values.get("is_active", True)
        if self.is_new:
            person.set_password(values["password"])
        edit.save(person)
        return f"{'Added' if self.is_new else 'Changed'} {person}."

    def next_url(self) -> str:
        return reverse("people")
