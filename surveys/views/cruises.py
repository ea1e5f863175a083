"""Pages that list, show, make and import cruises."""

from zoneinfo import available_timezones

from django.contrib import messages
from django.db.models import Count, Min, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, EVERYONE, allow
from surveys.domain.species import CLOCKS
from surveys.forms.cruise import CruiseForm, LockForm
from surveys.forms.saving import entry_page, entry_view, held
from surveys.laboratory.labels import record_number
from surveys.laboratory.progress import steps_of
from surveys.models import ChangeSet, Cruise, Fish, LarvaCount, Tow, Trawl

CRUISES = Cruise.objects.select_related("profile__species")


def find_cruise(pk: int) -> Cruise:
    return get_object_or_404(CRUISES, pk=pk)


@allow(EVERYONE)
@require_safe
def cruises(request: HttpRequest) -> HttpResponse:
    tows, trawls = (model.objects.filter(cruise=OuterRef("pk")).values("cruise") for model in (Tow, Trawl))
    listed = (
        Cruise.objects.listed()
        .select_related("profile")
        .annotate(
            tow_count=Subquery(tows.annotate(n=Count("pk")).values("n")),
            trawl_count=Subquery(trawls.annotate(n=Count("pk")).values("n")),
            first_tow=Subquery(tows.annotate(first=Min("time_utc")).values("first")),
        )
    )
    return render(request, "surveys/cruises.html", {"cruises": listed.order_by("-pk")})


@allow(EVERYONE)
@require_safe
def cruise(request: HttpRequest, pk: int) -> HttpResponse:
    found = find_cruise(pk)
    timed = (found.tows if found.tows.exists() else found.cufes).filter(time_utc__isnull=False).order_by("time_utc")
    may = getattr(request.user, "may", {})
    if "received" in request.GET:
        entry = found.change_sets.filter(pk=record_number(request.GET["received"]) or 0).first()
        messages.success(request, str(entry.message) if entry else "Everything in that file was here already.")
    context = {
        "cruise": found,
        "tab": "overview",
        "clock": CLOCKS[found.profile.spawning_clock],
        "is_outdated": found.profile.species.profiles.exclude(created_by=None)
        .filter(version__gt=found.profile.version, stages=found.profile.stages)
        .exists(),
        "imported": found.change_sets.filter(kind__in=ChangeSet.IMPORT_KINDS, undone_by=None).order_by("pk").last(),
        "steps": [(step, may[step.work]) for step in steps_of(found)],
        "counts": {
            "tows": found.tows.count(),
            "failed": found.tows.filter(failed=True).count(),
            "cufes": found.cufes.count(),
            "larvae": LarvaCount.objects.filter(tow__cruise=found).count(),
            "trawls": found.trawls.count(),
            "fish": Fish.objects.filter(trawl__cruise=found).count(),
        },
        "dates": [tow.time.date() for tow in (timed.first(), timed.last()) if tow and tow.time],
    }
    return render(request, "surveys/cruise.html", context)


@entry_view(BIOLOGY)
def edit_cruise(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    record = held(request, CRUISES, "pk", pk=pk) if pk else Cruise()
    form = CruiseForm(request, record if pk else None, record)
    title = "Edit the cruise" if pk else "New cruise"
    return entry_page(request, form, "surveys/cruise_form.html", title=title, zones=sorted(available_timezones()))


@entry_view(BIOLOGY)
def lock_cruise(request: HttpRequest, pk: int, lock: bool) -> HttpResponse:
    return entry_page(request, LockForm(request, held(request, CRUISES, "pk", pk=pk), lock), "surveys/lock.html")
