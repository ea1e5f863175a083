"""The forms that add people and set their roles."""

from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.accounts.models import User
from epmsite.accounts.roles import Role
from epmsite.text import Message, message_type
from surveys.forms.base import RecordForm
from surveys.forms.fields import flag_field, text_field
from surveys.history.log import Edit

# The lengths of the columns of `User`.
MAX_USERNAME_LENGTH = 150
MAX_FULL_NAME_LENGTH = 200

ROLE_DESCRIPTIONS = {
    Role.SORTER: gettext_lazy("Sorts jars."),
    Role.STAGER: gettext_lazy("Stages eggs, and makes second readings."),
    Role.FISH_TECHNICIAN: gettext_lazy("Enters trawls and fish, reads slides, and counts oocytes in ovary samples."),
    Role.BIOLOGIST: gettext_lazy("Sets up and locks cruises, corrects any data, and runs estimates."),
    Role.MANAGER: gettext_lazy("Reads estimates and downloads reports."),
    Role.ADMINISTRATOR: gettext_lazy("Adds people and resets passwords."),
}


class FirstAdministratorForm(UserCreationForm):
    """Asks for the username and password of a new installation's first account."""

    class Meta:
        model = User
        fields = ["username"]


class PersonForm(RecordForm):
    """Adds a person, or changes a person's names and roles. Each role is a box to tick."""

    record: User
    sections = {
        gettext_lazy("Account"): ("username", "full_name", "password", "is_active"),
        gettext_lazy("Roles"): tuple(Role.values),
    }
    added_summary = message_type("people.added", "Added {record}.")
    changed_summary = message_type("people.changed", "Changed {record}.")

    def build(self) -> dict[str, forms.Field]:
        """Return the fields. Only a new person has a password here, and only an existing one can be made inactive."""
        fields: dict[str, forms.Field] = {
            "username": text_field(
                _("Username"), MAX_USERNAME_LENGTH, required=True, validators=[UnicodeUsernameValidator()]
            ),
            "full_name": text_field(_("Name"), MAX_FULL_NAME_LENGTH),
        }
        if self.is_new:
            fields["password"] = forms.CharField(
                label=_("First password"),
                help_text=_("Use at least 8 characters. The person can change it after signing in."),
                strip=False,
                widget=forms.PasswordInput({"autocomplete": "new-password"}),
            )
        else:
            fields["is_active"] = flag_field(
                _("May sign in"), _("EPM never deletes an account, because the history says who made each change.")
            )
        for role in Role:
            fields[role.value] = flag_field(role.label, ROLE_DESCRIPTIONS[role])
        return fields

    def stored(self) -> dict[str, Any]:
        """Return the person's stored values. The password's hash is never sent to the page."""
        ticked_roles = {role.value: self.record.has_role(role) for role in Role}
        return {**super().stored(), **ticked_roles, "password": ""}

    def clean(self) -> None:
        """Check what no field can check alone."""
        typed_username = self.cleaned_data.get("username") or ""
        if typed_username:
            self._check_username(typed_username)
        if self.cleaned_data.get("password"):
            self._check_password(typed_username)
        if not self._selected_roles():
            self.add_error(None, _("Choose at least one role."))
        if not self._leaves_an_administrator():
            self.add_error(None, _("At least one person who may sign in must remain an administrator."))

    def save(self, edit: Edit) -> Message:
        """Save the person, and return the summary for the history."""
        person = self.record
        person.username = self.cleaned_data["username"]
        person.full_name = self.cleaned_data["full_name"] or ""
        person.roles = self._selected_roles()
        person.is_active = self._may_sign_in()
        if self.is_new:
            person.set_password(self.cleaned_data["password"])
        edit.save(person)
        return self.summary()

    def next_url(self) -> str:
        """Return the address of the list of people."""
        return reverse("people")

    def _check_username(self, typed_username: str) -> None:
        username = User.normalize_username(typed_username)
        self.cleaned_data["username"] = username
        if self._other_people().filter(username__iexact=username).exists():
            error = _("Someone else already has the username {username}.")
            self.add_error("username", error.format(username=typed_username))

    def _check_password(self, username: str) -> None:
        try:
            password_validation.validate_password(self.cleaned_data["password"], User(username=username))
        except forms.ValidationError as error:
            self.add_error("password", error)

    def _leaves_an_administrator(self) -> bool:
        if Role.ADMINISTRATOR in self._selected_roles() and self._may_sign_in():
            return True
        return any(other.has_role(Role.ADMINISTRATOR) for other in self._other_people().filter(is_active=True))

    def _selected_roles(self) -> list[str]:
        return [role for role in Role.values if self.cleaned_data[role]]

    def _may_sign_in(self) -> bool:
        return self.is_new or self.cleaned_data["is_active"]

    def _other_people(self) -> QuerySet[User]:
        return User.objects.exclude(pk=self.record.pk)
