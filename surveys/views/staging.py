"""The stager's pages."""

from typing import Any

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import STAGING, Role, allow
from surveys.forms.saving import entry_page, entry_view
from surveys.forms.staging import SecondReadingForm, SettlingForm, StagingForm
from surveys.laboratory import agreement, queues
from surveys.laboratory.blind_reading import is_blind_to, may_read_second, note_sighting
from surveys.laboratory.labels import tows_labelled
from surveys.models import EggCount, SecondReading, Tow
from surveys.views.benches import LISTED, find, held_tow, queue_context
from surveys.views.cruises import find_cruise

READINGS = SecondReading.objects.select_related("egg_count__tow", "first_reader", "second_reader").order_by("pk")


def _count_of(tow: Tow) -> EggCount:
    return tow.egg_counts.select_related("staged_by", "second_reading").get(species=tow.cruise.profile.species_id)


@allow(STAGING)
@require_safe
def staging(request: Any) -> HttpResponse:
    context = queue_context(request, queues.STAGING, queues.SECOND_READING)
    if cruise := context["cruise"]:
        vials, seconds = (
            q.of(request.user, cruise).select_related("tow") for q in (queues.STAGING, queues.SECOND_READING)
        )
        mine = (
            Q() if request.user.holds(Role.BIOLOGIST) else Q(first_reader=request.user) | Q(second_reader=request.user)
        )
        context |= {
            "vials": vials[:LISTED],
            "waiting": vials.count(),
            "seconds": seconds[:LISTED] if request.user.holds(Role.STAGER) else [],
            "unsettled": READINGS.filter(mine, egg_count__tow__cruise=cruise, is_settled=False)[:LISTED],
        }
    return render(request, "surveys/staging.html", context)


@allow(STAGING)
@require_safe
def find_vial(request: HttpRequest) -> HttpResponse:
    def route_of(tow: Tow) -> str:
        count = _count_of(tow)
        return "second-reading" if count.wants_second_reading and may_read_second(request.user, count) else "stage"

    return find(request, queues.STAGING, tows_labelled, route_of)


@entry_view(STAGING)
def stage(request: HttpRequest, pk: int) -> HttpResponse:
    count = _count_of(held_tow(request, pk))
    # A stager who had the vial open before the other saved is still shown both versions.
    is_hidden = request.method != "POST" and is_blind_to(request.user, count)
    if is_hidden and "unsaved" not in request.GET:
        return redirect("second-reading", pk)
    if request.method == "POST" and count.is_staged:
        note_sighting(request.user, count)
    queues.STAGING.note_opened(request, pk)
    form = StagingForm(request, count)
    if is_hidden:
        form.initial = dict.fromkeys(form.initial, "")
    return entry_page(request, form, "surveys/stage.html", tow=count.tow, count=count)


@entry_view((Role.STAGER,))
def second_reading(request: HttpRequest, pk: int) -> HttpResponse:
    count = _count_of(held_tow(request, pk))
    if request.method != "POST" and not may_read_second(request.user, count) and "unsaved" not in request.GET:
        return redirect("stage", pk)
    return entry_page(
        request, SecondReadingForm(request, count), "surveys/second_reading.html", tow=count.tow, count=count
    )


@entry_view(STAGING)
def settle(request: HttpRequest, pk: int) -> HttpResponse:
    count = _count_of(held_tow(request, pk))
    if not hasattr(count, "second_reading"):
        raise Http404
    return entry_page(request, SettlingForm(request, count), "surveys/settle.html", tow=count.tow, count=count)


@allow(STAGING)
@require_safe
def readings(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = find_cruise(pk)
    both = list(READINGS.filter(egg_count__tow__cruise=cruise))
    context = {
        "cruise": cruise,
        "tab": "readings",
        "readings": sorted(both, key=lambda reading: reading.is_settled),
        "stages": agreement.by_stage(both, cruise.profile.stages),
        "readers": agreement.by_reader(both),
    }
    return render(request, "surveys/readings.html", context)
