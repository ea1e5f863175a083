"""The stager's pages: the queue of vials, the two readings of a vial, and how well readings agree."""

from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from epmsite.accounts.models import User, signed_in_user
from epmsite.accounts.roles import STAGING, Role, allow
from surveys.forms.saving import entry_page, entry_view
from surveys.forms.second_readings import ResolvingForm, SecondReadingForm
from surveys.forms.staging import ReadingForm, StagingForm
from surveys.laboratory import agreement, queues
from surveys.laboratory.blind_reading import is_blind_to, may_read_second, note_sighting
from surveys.laboratory.labels import tows_labelled
from surveys.models import Cruise, SecondReading, Tow
from surveys.views.benches import MAX_LISTED, choose_cruise, count_of, get_count_for_editing, open_sample_by_label
from surveys.views.cruises import find_cruise
from surveys.views.species_choice import CHOOSES_SPECIES, species_in_view


@allow(STAGING)
@require_safe
def staging_queue(request: HttpRequest) -> HttpResponse:
    """List one cruise's vials to stage, the second readings to make, and the differences to resolve."""
    user = signed_in_user(request)
    choice = choose_cruise(request, queues.STAGING, queues.SECOND_READING)
    context: dict[str, object] = {"cruise": choice.cruise, "backlogs": choice.backlogs}
    if choice.cruise:
        vials = queues.STAGING.of(user, choice.cruise).select_related("tow")
        context["vials"] = vials[:MAX_LISTED]
        context["waiting"] = vials.count()
        context["unresolved_readings"] = _readings_to_resolve(user, choice.cruise)[:MAX_LISTED]
        if user.has_role(Role.STAGER):
            vials_to_read_again = queues.SECOND_READING.of(user, choice.cruise).select_related("tow")
            context["vials_to_read_again"] = vials_to_read_again[:MAX_LISTED]
    return render(request, "surveys/staging.html", context)


@allow(STAGING)
@require_safe
def find_vial(request: HttpRequest) -> HttpResponse:
    """Open the vial whose label was scanned or typed, or the next one in the queue."""

    def route_of(tow: Tow, cruise: Cruise) -> str:
        egg_count = count_of(tow, cruise)
        if egg_count.wants_second_reading and may_read_second(signed_in_user(request), egg_count):
            return "second-reading"
        return "stage"

    return open_sample_by_label(request, queues.STAGING, tows_labelled, route_of)


@entry_view(STAGING)
def stage_vial(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter or correct the first reading of a vial. A stager who must not see it is sent to the second reading."""
    user = signed_in_user(request)
    egg_count = get_count_for_editing(request, pk)
    is_saving = request.method == "POST"
    hides_reading = not is_saving and is_blind_to(user, egg_count)
    if hides_reading and not _has_unsaved_draft(request):
        return redirect(egg_count.cruise.url("second-reading", pk))
    if egg_count.is_staged and not hides_reading:
        # That includes a stager who had the vial open before another one saved it, and is now shown both versions.
        note_sighting(user, egg_count)
    queues.STAGING.note_opened(request, pk)
    form = StagingForm(request, egg_count)
    if hides_reading:
        form.initial = dict.fromkeys(form.initial, "")
    return _reading_page(request, form, "surveys/stage.html")


@entry_view((Role.STAGER,))
def second_reading(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter the blind second reading of a vial. A stager who cannot make it is sent to the first reading."""
    egg_count = get_count_for_editing(request, pk)
    has_typed_counts = request.method == "POST" or _has_unsaved_draft(request)
    if not has_typed_counts and not may_read_second(signed_in_user(request), egg_count):
        return redirect(egg_count.cruise.url("stage", pk))
    return _reading_page(request, SecondReadingForm(request, egg_count), "surveys/second_reading.html")


@entry_view(STAGING)
def resolve_readings(request: HttpRequest, pk: int) -> HttpResponse:
    """Compare the two readings of a vial, and enter the counts that estimates will use."""
    egg_count = get_count_for_editing(request, pk)
    if not hasattr(egg_count, "second_reading"):
        raise Http404
    note_sighting(signed_in_user(request), egg_count)
    # Another species' vial of this tow may have no second reading.
    del request.META[CHOOSES_SPECIES]
    return _reading_page(request, ResolvingForm(request, egg_count), "surveys/resolve.html")


@allow(STAGING)
@require_safe
def reading_agreement(request: HttpRequest, pk: int) -> HttpResponse:
    """Show how well a cruise's first and second readings agree, by stage and by reader."""
    cruise = species_in_view(request, find_cruise(pk))
    readings = list(_second_readings_of(cruise))
    context = {
        "cruise": cruise,
        "tab": "readings",
        # Those that still have to be resolved come first.
        "readings": sorted(readings, key=lambda reading: reading.is_settled),
        "stages": agreement.by_stage(readings, cruise.profile.stages),
        "readers": agreement.by_reader(readings),
    }
    return render(request, "surveys/readings.html", context)


def _second_readings_of(cruise: Cruise) -> QuerySet[SecondReading]:
    readings = SecondReading.objects.filter(
        egg_count__tow__cruise=cruise, egg_count__further_species=cruise.further_species
    )
    return readings.select_related("egg_count__tow", "first_reader", "second_reader").order_by("pk")


def _readings_to_resolve(user: User, cruise: Cruise) -> QuerySet[SecondReading]:
    """Return the unresolved readings that a stager took part in, or all of them for a biologist."""
    unresolved = _second_readings_of(cruise).filter(is_settled=False)
    if user.has_role(Role.BIOLOGIST):
        return unresolved
    return unresolved.filter(Q(first_reader=user) | Q(second_reader=user))


def _has_unsaved_draft(request: HttpRequest) -> bool:
    """Return whether the user is coming back, after signing in again, to counts that the browser kept for this page."""
    return "unsaved" in request.GET


def _reading_page(request: HttpRequest, form: ReadingForm, template: str) -> HttpResponse:
    return entry_page(request, form, template, tow=form.tow, egg_count=form.egg_count)
