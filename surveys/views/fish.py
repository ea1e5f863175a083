"""The fish technician's pages: the queues, a trawl's grid of fish, slides and ovary samples."""

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import FISH_WORK, allow
from surveys.forms.fish_grid import FishForm, FishGridForm
from surveys.forms.ovaries import OvarySamplesForm, SlideForm
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.laboratory import queues
from surveys.laboratory.labels import fish_labelled
from surveys.models import Cruise, Fish, Trawl
from surveys.views.benches import MAX_LISTED, choose_cruise, open_sample_by_label
from surveys.views.records import record_page
from surveys.views.species_choice import species_in_view


@allow(FISH_WORK)
@require_safe
def fish_queues(request: HttpRequest) -> HttpResponse:
    """List one cruise's slides to read, its ovaries to count, and its trawls."""
    user = signed_in_user(request)
    choice = choose_cruise(request, queues.SLIDES, queues.OVARIES)
    context: dict[str, object] = {"cruise": choice.cruise, "backlogs": choice.backlogs}
    if choice.cruise:
        slides = queues.SLIDES.of(user, choice.cruise).select_related("trawl")
        ovaries = queues.OVARIES.of(user, choice.cruise).select_related("trawl")
        context |= {
            "slides": slides[:MAX_LISTED],
            "slide_count": slides.count(),
            "ovaries": ovaries[:MAX_LISTED],
            "ovary_count": ovaries.count(),
            "trawls": _trawls_with_empty_ones_first(choice.cruise),
        }
    return render(request, "surveys/fish_work.html", context)


def _trawls_with_empty_ones_first(cruise: Cruise) -> list[Trawl]:
    is_of_species = Q(fish__further_species=cruise.further_species)
    trawls = cruise.trawls.annotate(fish_count=Count("fish", filter=is_of_species)).order_by("pk")
    return [*trawls.filter(fish_count=0), *trawls.filter(fish_count__gt=0)]


@allow(FISH_WORK)
@require_safe
def find_fish(request: HttpRequest, queue: queues.Queue) -> HttpResponse:
    """Open the slide or the ovary samples of the fish whose label was typed, or the next ones in `queue`."""
    return open_sample_by_label(request, queue, fish_labelled)


@entry_view(FISH_WORK)
def fish_grid(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter the measurements of all the fish of one trawl."""
    trawl = get_for_editing(request, Trawl.objects.select_related("cruise"), "cruise", pk=pk)
    cruise = species_in_view(request, trawl.cruise)
    return entry_page(request, FishGridForm(request, cruise, trawl), "surveys/fish_grid.html", trawl=trawl)


@entry_view(FISH_WORK)
def edit_fish(request: HttpRequest, pk: int) -> HttpResponse:
    """Correct the measurements of one fish."""
    fish = _get_fish_for_editing(request, pk)
    return record_page(request, FishForm(request, fish.cruise, fish), tab="fish")


@entry_view(FISH_WORK)
def read_slide(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter what the slide of one fish's ovary shows."""
    fish = _get_fish_for_editing(request, pk)
    queues.SLIDES.note_opened(request, pk)
    form = SlideForm(request, fish.cruise, fish)
    title = _("Slide of trawl {trawl}, fish {fish}").format(trawl=fish.trawl.code, fish=fish.code)
    return entry_page(request, form, "surveys/slide.html", fish=fish, title=title)


@entry_view(FISH_WORK)
def count_ovary(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter the ovary samples of one fish."""
    fish = _get_fish_for_editing(request, pk)
    queues.OVARIES.note_opened(request, pk)
    title = _("Ovary of trawl {trawl}, fish {fish}").format(trawl=fish.trawl.code, fish=fish.code)
    return entry_page(request, OvarySamplesForm(request, fish), "surveys/ovary.html", fish=fish, title=title)


def _get_fish_for_editing(request: HttpRequest, pk: int) -> Fish:
    return get_for_editing(request, Fish.objects.select_related("trawl__cruise"), "trawl__cruise", pk=pk)
