"""Pages for sets of cruises, such as seasons and historical series."""

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import BIOLOGY, REPORTS, allow
from estimation.forms.cruise_sets import CruiseSetForm
from estimation.forms.season_dates import SeasonDatesForm
from estimation.methods.registry import METHODS
from estimation.models import CruiseSet
from estimation.models.cruise_sets import SEASON, cruise_set_methods
from estimation.views.locking import get_locked_on_post
from surveys.forms.saving import entry_page, entry_view


@allow(BIOLOGY)
@require_safe
def cruise_set_list(request: HttpRequest) -> HttpResponse:
    """List the sets of cruises under each method that takes one."""
    all_sets = CruiseSet.objects.select_related("profile").annotate(
        cruise_count=Count("cruises", distinct=True), run_count=Count("runs", distinct=True)
    )
    newest_first = list(all_sets.order_by("-pk"))
    groups = [
        {"key": key, "method": method, "sets": [entry for entry in newest_first if entry.method == key]}
        for key, method in cruise_set_methods().items()
    ]
    return render(request, "estimation/cruise_sets.html", {"groups": groups})


@allow(REPORTS)
@require_safe
def cruise_set_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a set's runs and cruises. A manager sees only the approved runs."""
    cruise_set = get_object_or_404(CruiseSet, pk=pk)
    cruises = cruise_set.members()
    if cruise_set.is_season:
        cruises.sort(key=lambda cruise: cruise.component)
    is_biologist = signed_in_user(request).has_role(*BIOLOGY)
    runs = cruise_set.runs.with_status() if is_biologist else cruise_set.runs.approved()
    context = {"set": cruise_set, "cruises": cruises, "runs": runs}
    return render(request, "estimation/cruise_set.html", context)


@allow(BIOLOGY)
def delete_cruise_set(request: HttpRequest, pk: int) -> HttpResponse:
    """Delete a set that has no run. A run is kept for good, and so is its set."""
    cruise_set = get_object_or_404(CruiseSet, pk=pk)
    if request.method != "POST" or cruise_set.runs.exists():
        return redirect(cruise_set)
    cruise_set.delete()
    messages.success(request, _("Deleted {name}. Its cruises remain.").format(name=cruise_set))
    return redirect("sets")


@entry_view(BIOLOGY)
def edit_cruise_set(request: HttpRequest, pk: int | None = None, method: str = "") -> HttpResponse:
    """Edit the set with this key, or make a new one for this method."""
    if pk:
        cruise_set = get_locked_on_post(request, CruiseSet, pk)
    elif method in cruise_set_methods():
        cruise_set = CruiseSet(method=method, changed_at=timezone.now())
    else:
        raise Http404
    form = CruiseSetForm(request, cruise_set)
    return entry_page(
        request, form, "estimation/cruise_set_form.html", set=cruise_set, method=METHODS[cruise_set.method]
    )


@entry_view(BIOLOGY)
def edit_season_dates(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit the components, the periods and the limits of spawning of a season's cruises."""
    season = get_locked_on_post(request, CruiseSet, pk)
    if season.method != SEASON:
        raise Http404
    return entry_page(request, SeasonDatesForm(request, season), "estimation/season_dates.html", set=season)
