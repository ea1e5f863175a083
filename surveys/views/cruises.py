"""Pages that list, show, edit and lock cruises."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple
from zoneinfo import available_timezones

from django.contrib import messages
from django.db.models import Count, Min, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import BIOLOGY, EVERYONE, allow
from surveys.domain.species import CLOCKS
from surveys.forms.cruise import CruiseForm, LockForm
from surveys.forms.further_species import FurtherSpeciesForm
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.importing.previews import Preview, stored_preview
from surveys.laboratory.labels import record_number
from surveys.laboratory.progress import steps_of
from surveys.models import ChangeSet, Cruise, FurtherSpecies, Import, SpeciesProfile, Tow, Trawl
from surveys.stored_tables import records_of
from surveys.views.species_choice import species_in_view

# Nearly every page of a cruise needs its species.
CRUISES = Cruise.objects.select_related("profile__species")


@dataclass(frozen=True)
class RecordCounts:
    """How many records of each kind a cruise has."""

    tows: int
    failed_tows: int
    cufes_samples: int
    larva_counts: int
    trawls: int
    fish: int
    fecundity_females: int


class DateRange(NamedTuple):
    """The first and the last day of a cruise."""

    first: date
    last: date


def find_cruise(pk: int) -> Cruise:
    """Return the cruise with this primary key, with its species loaded, or raise Http404."""
    return get_object_or_404(CRUISES, pk=pk)


@allow(EVERYONE)
@require_safe
def cruise_list(request: HttpRequest) -> HttpResponse:
    """List the cruises, newest first."""
    # These are subqueries, because joining both tables would multiply their rows.
    tows = Tow.objects.filter(cruise=OuterRef("pk")).values("cruise")
    trawls = Trawl.objects.filter(cruise=OuterRef("pk")).values("cruise")
    cruises = Cruise.objects.listed().select_related("profile").order_by("-pk")
    cruises = cruises.prefetch_related("further_records__profile").annotate(
        tow_count=Subquery(tows.annotate(count=Count("pk")).values("count")),
        trawl_count=Subquery(trawls.annotate(count=Count("pk")).values("count")),
        first_tow=Subquery(tows.annotate(first=Min("time_utc")).values("first")),
    )
    return render(request, "surveys/cruises.html", {"cruises": cruises})


@allow(EVERYONE)
@require_safe
def cruise_overview(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a cruise's progress, its map, its estimates and its species."""
    cruise = species_in_view(request, find_cruise(pk))
    if "received" in request.GET:
        _announce_transfer(request, cruise)
    user_may = signed_in_user(request).may
    imports = cruise.change_sets.filter(kind__in=ChangeSet.IMPORT_KINDS, undone_by=None)
    last_import = imports.order_by("pk").last()
    context = {
        "cruise": cruise,
        "tab": "overview",
        "spawning_clock": CLOCKS[cruise.profile.spawning_clock],
        "edit_species_url": _edit_species_url(cruise),
        "has_newer_profile": _has_newer_version(cruise.profile),
        "last_import": last_import,
        # The flags may tell a vial's first reading, so they are for biologists only.
        "doubtful_preview": _doubtful_preview(cruise, last_import) if user_may["biology"] else None,
        "steps": [(step, user_may[step.work]) for step in steps_of(cruise)],
        "counts": _count_records(cruise),
        "dates": _date_range(cruise),
    }
    return render(request, "surveys/cruise.html", context)


def _edit_species_url(cruise: Cruise) -> str:
    """Return the address of the form on which the profile of the cruise's species is chosen."""
    for record in cruise.further:
        if record.key == cruise.further_species:
            return reverse("furtherspecies", args=[record.pk])
    return reverse("edit-cruise", args=[cruise.pk])


def _doubtful_preview(cruise: Cruise, last_import: ChangeSet | None) -> Preview | None:
    """Return the preview of a cruise's last import, if that left values in doubt and nothing has been done since."""
    if last_import is None or cruise.change_sets.filter(pk__gt=last_import.pk).exists():
        return None
    record = Import.objects.filter(change_sets=last_import).only("preview").first()
    if record is None or record.change_sets.count() > 1:
        # The preview of several cruises is not this one's alone.
        return None
    preview = stored_preview(record)
    return preview if preview and preview.has_doubts else None


def _announce_transfer(request: HttpRequest, cruise: Cruise) -> None:
    """Say what a transfer file added. The address names its change set in the parameter `received`."""
    change_set_id = record_number(request.GET["received"]) or 0
    change_set = cruise.change_sets.filter(pk=change_set_id).first()
    if change_set:
        messages.success(request, str(change_set.message))
    else:
        messages.success(request, _("Everything in that file was here already."))


def _has_newer_version(profile: SpeciesProfile) -> bool:
    """Return whether a person has made a later version of this profile that has the same stages."""
    versions = profile.species.profiles.exclude(created_by=None)
    return versions.filter(version__gt=profile.version, stages=profile.stages).exists()


def _count_records(cruise: Cruise) -> RecordCounts:
    return RecordCounts(
        tows=cruise.tows.count(),
        failed_tows=cruise.tows.filter(failed=True).count(),
        cufes_samples=cruise.cufes.count(),
        larva_counts=records_of(cruise, "larvae").count(),
        trawls=cruise.trawls.count(),
        fish=cruise.fish().count(),
        fecundity_females=records_of(cruise, "fecundity_females").count(),
    )


def _date_range(cruise: Cruise) -> DateRange | None:
    """Return the cruise's stated dates, or else those of its tows, or else those of its CUFES samples."""
    if cruise.start_date and cruise.end_date:
        return DateRange(cruise.start_date, cruise.end_date)
    samples = cruise.tows if cruise.tows.exists() else cruise.cufes
    timed_samples = samples.filter(time_utc__isnull=False).order_by("time_utc")
    first = timed_samples.first()
    last = timed_samples.last()
    if first and first.time and last and last.time:
        return DateRange(first.time.date(), last.time.date())
    return None


@entry_view(BIOLOGY)
def edit_cruise(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Edit a cruise, or add one if there is no `pk`."""
    if pk:
        cruise = get_for_editing(request, CRUISES, "pk", pk=pk)
        title = _("Edit the cruise")
    else:
        cruise = Cruise()
        title = _("New cruise")
    form = CruiseForm(request, cruise)
    return entry_page(request, form, "surveys/cruise_form.html", title=title, zones=sorted(available_timezones()))


@entry_view(BIOLOGY)
def edit_further_species(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    """Edit a further species of a cruise, or add one to the cruise `cruise_pk`."""
    if pk:
        record = get_for_editing(request, FurtherSpecies.objects.all(), "cruise", pk=pk)
        title = _("Edit the species")
    else:
        record = FurtherSpecies(cruise=get_for_editing(request, CRUISES, "pk", pk=cruise_pk))
        title = _("Add a species")
    return entry_page(request, FurtherSpeciesForm(request, record), "surveys/further_species_form.html", title=title)


@entry_view(BIOLOGY)
def lock_cruise(request: HttpRequest, pk: int, lock: bool) -> HttpResponse:
    """Lock a cruise, or unlock it if `lock` is false."""
    cruise = get_for_editing(request, CRUISES, "pk", pk=pk)
    return entry_page(request, LockForm(request, cruise, lock=lock), "surveys/lock.html")
