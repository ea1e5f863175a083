"""What each person may do. Every view names its roles with `allow`, and a view that names none is closed to all."""

from collections.abc import Callable
from typing import TypeVar

from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext_lazy as _

View = TypeVar("View", bound=Callable[..., object])


class Role(models.TextChoices):
    """A kind of work that an administrator can give to a person. A person may have several roles."""

    SORTER = "sorter", _("Sorter")
    STAGER = "stager", _("Stager")
    FISH_TECHNICIAN = "fish_technician", _("Fish technician")
    BIOLOGIST = "biologist", _("Biologist")
    MANAGER = "manager", _("Manager")
    ADMINISTRATOR = "administrator", _("Administrator")


# The roles that may do each kind of work. A biologist is responsible for the data, and so may correct any of it.
BIOLOGY = (Role.BIOLOGIST,)
SORTING = (Role.SORTER, Role.BIOLOGIST)
STAGING = (Role.STAGER, Role.BIOLOGIST)
FISH_WORK = (Role.FISH_TECHNICIAN, Role.BIOLOGIST)
LABORATORY = (Role.SORTER, Role.STAGER, Role.FISH_TECHNICIAN, Role.BIOLOGIST)
REPORTS = (Role.MANAGER, Role.BIOLOGIST)
ADMINISTRATION = (Role.ADMINISTRATOR,)
EVERYONE = tuple(Role)

# The same, by the names that templates use with `User.may`.
ROLES_BY_WORK: dict[str, tuple[Role, ...]] = {
    "biology": BIOLOGY,
    "sorting": SORTING,
    "staging": STAGING,
    "fish_work": FISH_WORK,
    "laboratory": LABORATORY,
    "reports": REPORTS,
    "administration": ADMINISTRATION,
}


def allow(roles: tuple[Role, ...]) -> Callable[[View], View]:
    """Return a decorator that opens a view to the people who have at least one of these roles."""

    def mark(view: View) -> View:
        view.roles = roles  # type: ignore[attr-defined]
        return view

    return mark


def forbidden_page(request: HttpRequest, roles: tuple[Role, ...]) -> HttpResponse:
    """Return the page, with status 403, that says which roles the request needs."""
    role_names = [role.label for role in roles]
    return render(request, "403.html", {"role_names": role_names}, status=403)


class RoleMiddleware(MiddlewareMixin):
    """Refuses a request unless its user has one of the roles that the view allows."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., object], args: object, kwargs: object
    ) -> HttpResponse | None:
        """Return the refusal, or None to let Django call the view."""
        # Django's `login_not_required` sets this attribute.
        if not getattr(view, "login_required", True):
            return None
        allowed_roles = getattr(view, "roles", ())
        if request.user.is_authenticated and request.user.has_role(*allowed_roles):
            return None
        return forbidden_page(request, allowed_roles)
