"""Pages that show changes, and undo them."""

from itertools import groupby
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import (
    ADMINISTRATION,
    BIOLOGY,
    FISH_WORK,
    LABORATORY,
    SORTING,
    STAGING,
    Role,
    allow,
    refusal,
)
from epmsite.jobs.views import start
from surveys.history.display import shown_changes
from surveys.history.log import EditError
from surveys.history.undo import MAX_QUICK_CHANGES, undo, undo_job, why_not_undoable
from surveys.models import Change, ChangeSet
from surveys.views.cruises import find_cruise

PER_PAGE = 100
READERS = {
    "tow": (Role.SORTER, *STAGING),
    "trawl": FISH_WORK,
    "fish": FISH_WORK,
    "cufessample": SORTING,
    "gear": BIOLOGY,
    "region": BIOLOGY,
    "cruise": BIOLOGY,
    "user": ADMINISTRATION,
}
# Besides a biologist, who may undo their own changes to each model.
WRITERS = {
    "surveys.eggcount": (*SORTING, *STAGING),
    **dict.fromkeys(("surveys.larvacount", "surveys.cufessample"), SORTING),
    "surveys.secondreading": STAGING,
    **dict.fromkeys(("surveys.trawl", "surveys.fish", "surveys.ovarysample"), FISH_WORK),
}


def _grouped(request: Any, changes: Any) -> dict[str, Any]:
    page = Paginator(changes.select_related("change_set__user"), PER_PAGE).get_page(request.GET.get("page"))
    shown = shown_changes(page, request.user)
    return {"page": page, "sets": [(key, list(group)) for key, group in groupby(shown, lambda s: s.change.change_set)]}


@allow((*LABORATORY, *ADMINISTRATION))
@require_safe
def record_history(request: Any, kind: str, pk: int) -> HttpResponse:
    if kind not in READERS or pk >= 2**63:
        raise Http404
    if not request.user.holds(*READERS[kind]):
        return refusal(request, READERS[kind])
    changes = Change.objects.filter(fish_id=pk) if kind == "fish" else Change.objects.filter(owner=f"{kind}:{pk}")
    own = changes.filter(model__endswith=f".{kind}").order_by("pk").last()
    if own is None:
        raise Http404
    context = {"title": own.label, "cruise": own.change_set.cruise}
    return render(
        request, "surveys/history.html", context | _grouped(request, changes.order_by("-change_set_id", "pk"))
    )


@allow(LABORATORY)
@require_safe
def cruise_history(request: Any, pk: int) -> HttpResponse:
    cruise = find_cruise(pk)
    sets = cruise.change_sets.select_related("user", "undone_by").order_by("-pk")
    page = Paginator(sets if request.user.holds(*BIOLOGY) else sets.filter(user=request.user), PER_PAGE)
    context = {"cruise": cruise, "tab": "history", "page": page.get_page(request.GET.get("page"))}
    return render(request, "surveys/cruise_history.html", context)


@allow((*LABORATORY, *ADMINISTRATION))
@never_cache
def change(request: Any, pk: int) -> HttpResponse:
    change_set, user = get_object_or_404(ChangeSet, pk=pk), request.user
    overseers = BIOLOGY if change_set.cruise else ADMINISTRATION
    models = change_set.changes.values_list("model", flat=True).distinct()
    is_own = change_set.user == user and all(user.holds(*WRITERS.get(model, ())) for model in models)
    if not (is_own or user.holds(*overseers)):
        return refusal(request, overseers)
    refused = ""
    if request.method == "POST":
        if change_set.changes.count() > MAX_QUICK_CHANGES:
            return start(request, "Undoing a large change", undo_job, pk=pk)
        try:
            undone = undo(change_set, user)
        except EditError as error:
            refused = str(error)
        else:
            messages.success(request, "Undone.")
            return redirect(undone)
    context = {"change_set": change_set, "cruise": change_set.cruise, "tab": "history", "refused": refused}
    context |= {"obstacle": why_not_undoable(change_set)} | _grouped(request, change_set.changes.order_by("pk"))
    return render(request, "surveys/change.html", context)
