"""The fish technician's pages."""

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import FISH_WORK, allow
from surveys.forms.fish_grid import FishForm, FishGridForm
from surveys.forms.ovaries import SlideForm, TissueForm
from surveys.forms.saving import entry_page, entry_view, held
from surveys.history.log import title_of
from surveys.laboratory import queues
from surveys.laboratory.labels import fish_labelled
from surveys.models import Fish, Trawl
from surveys.views.benches import LISTED, find, queue_context


def _held_fish(request: HttpRequest, pk: int) -> Fish:
    return held(request, Fish.objects.select_related("trawl__cruise"), "trawl__cruise", pk=pk)


@allow(FISH_WORK)
@require_safe
def fish_work(request: HttpRequest) -> HttpResponse:
    context = queue_context(request, queues.SLIDES, queues.OVARIES)
    if cruise := context["cruise"]:
        slides, ovaries = (q.of(request.user, cruise).select_related("trawl") for q in (queues.SLIDES, queues.OVARIES))
        context |= {
            "slides": slides[:LISTED],
            "slide_count": slides.count(),
            "ovaries": ovaries[:LISTED],
            "ovary_count": ovaries.count(),
            "trawls": sorted(cruise.trawls.annotate(fish_count=Count("fish")), key=lambda t: (t.fish_count > 0, t.pk)),
        }
    return render(request, "surveys/fish_work.html", context)


@allow(FISH_WORK)
@require_safe
def find_fish(request: HttpRequest, queue: queues.Queue) -> HttpResponse:
    return find(request, queue, fish_labelled)


@entry_view(FISH_WORK)
def fish_grid(request: HttpRequest, pk: int) -> HttpResponse:
    trawl = held(request, Trawl.objects.select_related("cruise"), "cruise", pk=pk)
    return entry_page(request, FishGridForm(request, trawl), "surveys/fish_grid.html", trawl=trawl)


@entry_view(FISH_WORK)
def fish(request: HttpRequest, pk: int) -> HttpResponse:
    found = _held_fish(request, pk)
    form = FishForm(request, found.trawl.cruise, found)
    return entry_page(request, form, "surveys/record_form.html", title=title_of(found), kind="fish", tab="fish")


@entry_view(FISH_WORK)
def slide(request: HttpRequest, pk: int) -> HttpResponse:
    found = _held_fish(request, pk)
    queues.SLIDES.note_opened(request, pk)
    return entry_page(request, SlideForm(request, found.trawl.cruise, found), "surveys/slide.html", fish=found)


@entry_view(FISH_WORK)
def ovary(request: HttpRequest, pk: int) -> HttpResponse:
    found = _held_fish(request, pk)
    queues.OVARIES.note_opened(request, pk)
    return entry_page(request, TissueForm(request, found), "surveys/ovary.html", fish=found)
