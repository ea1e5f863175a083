from typing import Any

from axes.utils import reset as reset_attempts
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from epmsite.accounts.first_start import is_valid_token
from epmsite.accounts.forms import AdministratorForm, PersonForm
from epmsite.accounts.models import User
from epmsite.accounts.roles import ADMINISTRATION, EVERYONE, Role, allow
from surveys.forms.saving import entry_page, entry_view
from surveys.history.log import editing
from surveys.models import Cruise

# Someone with several roles lands on the first of them here.
LANDINGS = {
    Role.BIOLOGIST: "review",
    Role.SORTER: "sorting",
    Role.STAGER: "staging",
    Role.FISH_TECHNICIAN: "fish-work",
    Role.MANAGER: "reports",
    Role.ADMINISTRATOR: "people",
}


class SignInView(LoginView):
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"nobody_yet": not User.objects.exists()}


@login_not_required
@transaction.atomic
def create_administrator(request: HttpRequest, token: str) -> HttpResponse:
    if not is_valid_token(token):
        return render(request, "accounts/link_used.html", status=404)
    form = AdministratorForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        person = form.save(commit=False)
        # Every role, so that one person with a laptop can do the whole job.
        person.roles = Role.values
        with editing(None, person, f"Added {person}, the first administrator.") as edit:
            edit.save(person)
        login(request, person, backend="django.contrib.auth.backends.ModelBackend")
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


@allow(EVERYONE)
def home(request: Any) -> HttpResponse:
    landing = next(page for role, page in LANDINGS.items() if request.user.holds(role))
    return redirect("cruises" if landing == "review" and not Cruise.objects.exists() else landing)


@allow(ADMINISTRATION)
@require_safe
def people(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/people.html", {"people": User.objects.order_by("-is_active", "username")})


@entry_view(ADMINISTRATION)
def person(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    if request.method == "POST":
        # Two administrators must not each remove the other at once.
        list(User.objects.select_for_update(no_key=True).order_by("pk"))
    record = get_object_or_404(User, pk=pk) if pk else User()
    return entry_page(request, PersonForm(request, None, record), "accounts/person.html")


@allow(ADMINISTRATION)
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(User, pk=pk)
    return _password_page(
        request, SetPasswordForm(found, request.POST or None), f"Reset the password of {found}", "people"
    )


@allow(EVERYONE)
def change_password(request: Any) -> HttpResponse:
    return _password_page(
        request, PasswordChangeForm(request.user, request.POST or None), "Change your password", "home"
    )


def _password_page(request: HttpRequest, form: Any, title: str, then: str) -> HttpResponse:
    if not form.is_valid():
        return render(request, "accounts/password.html", {"form": form, "title": title})
    with editing(None, request.user, f"Set a new password for {form.user}.") as edit:
        form.save(commit=False).save(update_fields=["password"])
        edit.log(form.user, {}, {})
    reset_attempts(username=form.user.username)
    if form.user == request.user:
        update_session_auth_hash(request, form.user)
    messages.success(request, edit.summary)
    return redirect(then)
