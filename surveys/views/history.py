"""The pages that show the history, and undo a change set."""

from itertools import groupby
from typing import NamedTuple, TypedDict

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from epmsite.accounts.models import User, signed_in_user
from epmsite.accounts.roles import (
    ADMINISTRATION,
    BIOLOGY,
    FISH_WORK,
    LABORATORY,
    SORTING,
    STAGING,
    Role,
    allow,
    forbidden_page,
)
from epmsite.jobs.views import start
from epmsite.text import message_type
from surveys.history.display import ShownChange, shown_changes
from surveys.history.log import EditError
from surveys.history.undo import MAX_QUICK_CHANGES, undo, undo_job, why_not_undoable
from surveys.models import Change, ChangeSet
from surveys.views.cruises import find_cruise
from surveys.views.species_choice import species_in_view

ROWS_PER_PAGE = 100
# The largest number that a database takes as a primary key.
_MAX_PRIMARY_KEY = 2**63 - 1

# The kinds of record that have a history page, and the roles that may read it.
READER_ROLES = {
    "tow": (Role.SORTER, *STAGING),
    "trawl": FISH_WORK,
    "fish": FISH_WORK,
    "fecundityfemale": FISH_WORK,
    "cufessample": SORTING,
    "gear": BIOLOGY,
    "region": BIOLOGY,
    "cruise": BIOLOGY,
    "user": ADMINISTRATION,
}
# The roles that may undo their own changes to each model. A biologist may undo anyone's changes to a cruise.
WRITER_ROLES = {
    "surveys.eggcount": (*SORTING, *STAGING),
    "surveys.larvacount": SORTING,
    "surveys.cufessample": SORTING,
    "surveys.cufescount": SORTING,
    "surveys.secondreading": STAGING,
    "surveys.trawl": FISH_WORK,
    "surveys.catch": FISH_WORK,
    "surveys.fish": FISH_WORK,
    "surveys.fecundityfemale": FISH_WORK,
    "surveys.ovarysample": FISH_WORK,
}

UNDOING_JOB = message_type("undo.job", "Undoing a large change")


class ChangeGroup(NamedTuple):
    """The changes on one page that belong to one change set."""

    change_set: ChangeSet
    changes: list[ShownChange]


class _PageOfChanges(TypedDict):
    page: "Page[Change]"
    groups: list[ChangeGroup]


@allow((*LABORATORY, *ADMINISTRATION))
@require_safe
def record_history(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    """Show every change to one record and to the records that belong to it, even if it has been deleted."""
    if kind not in READER_ROLES or pk > _MAX_PRIMARY_KEY:
        raise Http404
    if not signed_in_user(request).has_role(*READER_ROLES[kind]):
        return forbidden_page(request, READER_ROLES[kind])
    # A fish's owner is its trawl, so its own page finds its changes in another way.
    changes = Change.objects.filter(fish_id=pk) if kind == "fish" else Change.objects.filter(owner=f"{kind}:{pk}")
    last_own_change = changes.filter(model__endswith=f".{kind}").order_by("pk").last()
    if last_own_change is None:
        raise Http404
    context = {
        "title": last_own_change.title,
        "cruise": last_own_change.change_set.cruise,
        **_page_of_changes(request, changes.order_by("-change_set_id", "pk")),
    }
    return render(request, "surveys/history.html", context)


@allow(LABORATORY)
@require_safe
def cruise_history(request: HttpRequest, pk: int) -> HttpResponse:
    """List a cruise's change sets: all of them for a biologist, and their own for anyone else."""
    cruise = species_in_view(request, find_cruise(pk))
    change_sets = cruise.change_sets.select_related("user", "undone_by").order_by("-pk")
    if not signed_in_user(request).has_role(*BIOLOGY):
        change_sets = change_sets.filter(user=signed_in_user(request))
    page = Paginator(change_sets, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "surveys/cruise_history.html", {"cruise": cruise, "tab": "history", "page": page})


@allow((*LABORATORY, *ADMINISTRATION))
@never_cache
def change(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show one change set. A POST undoes it."""
    change_set = get_object_or_404(ChangeSet, pk=pk)
    supervisor_roles = BIOLOGY if change_set.cruise else ADMINISTRATION
    if not (
        signed_in_user(request).has_role(*supervisor_roles) or _may_undo_as_author(signed_in_user(request), change_set)
    ):
        return forbidden_page(request, supervisor_roles)

    undo_error = None
    if request.method == "POST":
        if change_set.changes.count() > MAX_QUICK_CHANGES:
            return start(request, UNDOING_JOB(), undo_job, pk=pk)
        try:
            reversal = undo(change_set, signed_in_user(request))
        except EditError as error:
            undo_error = str(error)
        else:
            messages.success(request, _("The change has been undone."))
            return redirect(reversal)
    context = {
        "change_set": change_set,
        "cruise": change_set.cruise,
        "tab": "history",
        "undo_error": undo_error,
        "why_not_undoable": why_not_undoable(change_set),
        **_page_of_changes(request, change_set.changes.order_by("pk")),
    }
    return render(request, "surveys/change.html", context)


def _may_undo_as_author(user: User, change_set: ChangeSet) -> bool:
    """Whether this person made a change set, and still has the roles to write everything in it."""
    if change_set.user != user:
        return False
    model_labels = change_set.changes.values_list("model", flat=True).distinct()
    return all(user.has_role(*WRITER_ROLES.get(label, ())) for label in model_labels)


def _page_of_changes(request: HttpRequest, changes: QuerySet[Change]) -> _PageOfChanges:
    page = Paginator(changes.select_related("change_set__user"), ROWS_PER_PAGE).get_page(request.GET.get("page"))
    by_change_set = groupby(shown_changes(page, signed_in_user(request)), lambda shown: shown.change.change_set)
    groups = [ChangeGroup(change_set, list(group)) for change_set, group in by_change_set]
    return {"page": page, "groups": groups}
