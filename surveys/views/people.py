"""The pages about people and their passwords. They are in this app because they write to its history."""

from http import HTTPStatus

from axes.utils import reset as reset_failed_sign_ins
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.first_start import is_valid_setup_token
from epmsite.accounts.models import User, signed_in_user
from epmsite.accounts.roles import ADMINISTRATION, EVERYONE, Role, allow
from epmsite.text import message_type
from surveys.forms.people import FirstAdministratorForm, PersonForm
from surveys.forms.saving import entry_page, entry_view
from surveys.history.log import editing
from surveys.models import Cruise

FIRST_ADMINISTRATOR_ADDED = message_type("people.first_administrator", "Added {person}, the first administrator.")
PASSWORD_SET = message_type("people.password_set", "Set a new password for {person}.")

# The URL name of each role's start page. A person with several roles starts on the first of them in this order.
START_PAGES = {
    Role.BIOLOGIST: "review",
    Role.SORTER: "sorting",
    Role.STAGER: "staging",
    Role.FISH_TECHNICIAN: "fish-work",
    Role.MANAGER: "reports",
    Role.ADMINISTRATOR: "people",
}


@allow(EVERYONE)
def home(request: HttpRequest) -> HttpResponse:
    """Send a person to the start page of their role."""
    user = signed_in_user(request)
    first_role = next(role for role in START_PAGES if user.has_role(role))
    if first_role == Role.BIOLOGIST and not Cruise.objects.exists():
        # There is nothing to review until there is a cruise.
        return redirect("cruises")
    return redirect(START_PAGES[first_role])


@login_not_required
@transaction.atomic
def create_first_administrator(request: HttpRequest, token: str) -> HttpResponse:
    """Create a new installation's first account, from the one-time link that `epm serve` prints."""
    if not is_valid_setup_token(token):
        return render(request, "accounts/link_used.html", status=HTTPStatus.NOT_FOUND)
    form = FirstAdministratorForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "accounts/setup.html", {"form": form})
    administrator = form.save(commit=False)
    # Every role, so that one person with a laptop can do the whole job.
    administrator.roles = Role.values
    with editing(None, administrator, FIRST_ADMINISTRATOR_ADDED(person=administrator)) as edit:
        edit.save(administrator)
    login(request, administrator, backend="django.contrib.auth.backends.ModelBackend")
    return redirect("home")


@allow(ADMINISTRATION)
@require_safe
def list_people(request: HttpRequest) -> HttpResponse:
    """List everyone who has an account, with the inactive ones last."""
    people = User.objects.order_by("-is_active", "username")
    return render(request, "accounts/people.html", {"people": people})


@entry_view(ADMINISTRATION)
def edit_person(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Add a person, or change one."""
    if request.method == "POST":
        # This locks every account's row, so that two administrators cannot each remove the other at the same moment.
        list(User.objects.select_for_update(no_key=True).order_by("pk"))
    person = get_object_or_404(User, pk=pk) if pk else User()
    return entry_page(request, PersonForm(request, None, person), "accounts/person.html")


@allow(ADMINISTRATION)
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    """Let an administrator set anyone's password, without knowing the old one."""
    person = get_object_or_404(User, pk=pk)
    form = SetPasswordForm(person, request.POST or None)
    title = _("Reset the password of {person}").format(person=person)
    return _password_page(request, form, title, next_page="people")


@allow(EVERYONE)
def change_password(request: HttpRequest) -> HttpResponse:
    """Let people change their own password."""
    form = PasswordChangeForm(signed_in_user(request), request.POST or None)
    return _password_page(request, form, _("Change your password"), next_page="home")


def _password_page(request: HttpRequest, form: SetPasswordForm, title: str, next_page: str) -> HttpResponse:
    if not form.is_valid():
        return render(request, "accounts/password.html", {"form": form, "title": title})
    person = form.save(commit=False)
    summary = PASSWORD_SET(person=person)
    with editing(None, request.user, summary) as edit:
        person.save(update_fields=["password"])
        # The history says that the password changed, but never holds its hash.
        edit.log(person, before={}, after={})
    reset_failed_sign_ins(username=person.username)
    if person == request.user:
        # A new password ends all of a person's sessions. This keeps the present one.
        update_session_auth_hash(request, person)
    messages.success(request, str(summary))
    return redirect(next_page)
