"""Pages for seasons and historical series."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, Max, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, REPORTS, allow
from estimation.forms.cruise_sets import CruiseSetForm
from estimation.models import SET_METHODS, CruiseSet
from surveys.forms.saving import entry_page, entry_view


@allow(BIOLOGY)
@require_safe
def cruise_sets(request: HttpRequest) -> HttpResponse:
    counts = {"cruise_count": Count("cruises", distinct=True), "run_count": Count("runs", distinct=True)}
    found = list(CruiseSet.objects.select_related("profile").annotate(**counts).order_by("-pk"))
    by_method = {method: [one for one in found if one.method == method] for method in SET_METHODS}
    return render(request, "estimation/cruise_sets.html", by_method)


@allow(REPORTS)
@require_safe
def cruise_set(request: Any, pk: int) -> HttpResponse:
    found = get_object_or_404(CruiseSet, pk=pk)
    cruises = found.cruises.annotate(first=Min("tows__time_utc"), last=Max("tows__time_utc"), tow_count=Count("tows"))
    runs = found.runs.with_standing() if request.user.holds(*BIOLOGY) else found.runs.approved()
    return render(
        request, "estimation/cruise_set.html", {"set": found, "cruises": cruises.order_by("first"), "runs": runs}
    )


@allow(BIOLOGY)
def delete_cruise_set(request: HttpRequest, pk: int) -> HttpResponse:
    """Only one with no estimate, because a run is kept for good."""
    found = get_object_or_404(CruiseSet, pk=pk)
    if request.method != "POST" or found.runs.exists():
        return redirect(found)
    found.delete()
    messages.success(request, f"Deleted {found}. Its cruises remain.")
    return redirect("sets")


@entry_view(BIOLOGY)
def edit_cruise_set(request: HttpRequest, pk: int | None = None, method: str = "") -> HttpResponse:
    if pk:
        record = get_object_or_404(
            CruiseSet.objects.select_for_update() if request.method == "POST" else CruiseSet, pk=pk
        )
    elif method in SET_METHODS:
        record = CruiseSet(method=method, changed_at=timezone.now())
    else:
        raise Http404
    return entry_page(request, CruiseSetForm(request, None, record), "estimation/cruise_set_form.html", set=record)
