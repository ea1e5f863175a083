"""The otolith reader's pages: how far each trawl has been read, finding an otolith, and a trawl's grid of ages."""

from typing import NamedTuple

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import FISH_WORK, allow
from surveys.forms.otoliths import AgeGridForm
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.laboratory.labels import fish_labelled, record_number
from surveys.laboratory.queues import Queue
from surveys.models import Cruise, Fish, Trawl
from surveys.views.benches import MAX_LISTED, choose_cruise
from surveys.views.species_choice import species_in_view

_IS_UNREAD = Q(otolith__gt="", age_years=None)
# It only counts each cruise's work. Otoliths are read by the trawl, so nobody claims a single one.
_OTOLITHS = Queue(
    route="age-grid",
    page="otoliths",
    waiting=lambda _user: Fish.objects.filter(_IS_UNREAD),
    cruise_lookup="trawl__cruise",
    id_field="pk",
)


class TrawlProgress(NamedTuple):
    """How many of a trawl's fish of one species have been aged."""

    code: str
    url: str
    fish: int
    aged: int
    # The fish that have an otolith number but no age.
    unread: int


class Match(NamedTuple):
    """A fish that has the label that was searched for, and the address of its row."""

    fish: Fish
    url: str


@allow(FISH_WORK)
@require_safe
def otoliths(request: HttpRequest) -> HttpResponse:
    """List a cruise's trawls with their aged fish. With the parameter `label`, open the fish that has it."""
    choice = choose_cruise(request, _OTOLITHS)
    context: dict[str, object] = {"cruise": choice.cruise, "backlogs": choice.backlogs}
    if choice.cruise:
        if "label" in request.GET:
            label = request.GET["label"].strip()
            matches = [Match(fish, _row_url(fish)) for fish in _fish_found(label, choice.cruise)]
            if len(matches) == 1:
                return redirect(matches[0].url)
            context |= {"has_searched": True, "label": label, "matches": matches}
        context["trawls"] = _progress(choice.cruise)
    return render(request, "surveys/otoliths.html", context)


def _fish_found(label: str, cruise: Cruise) -> list[Fish]:
    """Return the cruise's fish that have this otolith number or this label. With no label, the next to be read."""
    every_fish = Fish.objects.filter(trawl__cruise=cruise).select_related("trawl__cruise").order_by("pk")
    if not label:
        # An otolith that could not be read has a note, and must not come up again before the others.
        unread = every_fish.filter(_IS_UNREAD, further_species=cruise.further_species)
        return list(unread.filter(note="")[:1] or unread[:1])
    if not label.isprintable():
        return []
    with_number = list(every_fish.filter(otolith__iexact=label)[:MAX_LISTED])
    return with_number or [fish for fish in fish_labelled(label, cruise) if fish.trawl.cruise_id == cruise.pk]


def _row_url(fish: Fish) -> str:
    return fish.cruise.url("age-grid", fish.trawl_id, fish=fish.pk)


def _progress(cruise: Cruise) -> list[TrawlProgress]:
    by_trawl = cruise.fish().values_list("trawl_id", "trawl__code").order_by("trawl_id")
    counted = by_trawl.annotate(Count("pk"), Count("age_years"), unread=Count("pk", filter=_IS_UNREAD))
    return [TrawlProgress(code, cruise.url("age-grid", pk), *counts) for pk, code, *counts in counted]


@entry_view(FISH_WORK)
def age_grid(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter the otolith numbers and the ages of one trawl's fish."""
    trawl = get_for_editing(request, Trawl.objects.select_related("cruise"), "cruise", pk=pk)
    cruise = species_in_view(request, trawl.cruise)
    form = AgeGridForm(request, cruise, trawl, first_pk=record_number(request.GET.get("fish", "")))
    return entry_page(request, form, "surveys/age_grid.html", trawl=trawl)
