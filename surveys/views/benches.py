"""What the pages of the laboratory's benches share: choosing a cruise's queue, and finding a sample by its label."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from epmsite.accounts.models import signed_in_user
from epmsite.text import Message, quoted
from surveys.forms.saving import get_for_editing
from surveys.laboratory.labels import BARCODE_PREFIX, record_number
from surveys.laboratory.queues import Queue
from surveys.models import Cruise, EggCount, Fish, Tow
from surveys.models.titles import record_title
from surveys.views.cruises import CRUISES
from surveys.views.species_choice import species_in_view

Sample = TypeVar("Sample", Tow, Fish)

# A queue's page lists at most this many samples.
MAX_LISTED = 50


class CruiseBacklog(NamedTuple):
    """One species of a cruise that is not locked, and the number of its samples that wait at a bench."""

    cruise: Cruise
    waiting: int


@dataclass(frozen=True)
class CruiseChoice:
    """The cruise whose queue a page shows, if there is one, and the cruises that the user can switch to."""

    cruise: Cruise | None
    backlogs: list[CruiseBacklog]


@dataclass(frozen=True)
class LabelMatch:
    """A sample that has the label that was searched for, and the address of its entry screen."""

    title: Message
    cruise: Cruise
    url: str


def requested_cruise(request: HttpRequest) -> Cruise | None:
    """Return the cruise that the address names in its parameter `cruise`, if it exists."""
    pk = record_number(request.GET.get("cruise", ""))
    cruise = CRUISES.filter(pk=pk).first() if pk else None
    return species_in_view(request, cruise) if cruise else None


def choose_cruise(request: HttpRequest, *queues: Queue) -> CruiseChoice:
    """Choose the cruise that was requested, or else the newest with work in these queues, or else the newest."""
    waiting: Counter[tuple[int, str]] = Counter()
    for queue in queues:
        waiting.update(queue.counts(signed_in_user(request)))
    open_cruises = CRUISES.filter(locked=False).prefetch_related("further_records").order_by("-pk")
    backlogs = [
        CruiseBacklog(of_species, waiting[cruise.pk, of_species.further_species])
        for cruise in open_cruises
        for of_species in cruise.each_species()
    ]
    with_work = [backlog for backlog in backlogs if backlog.waiting]
    default_cruise = next((backlog.cruise for backlog in with_work or backlogs), None)
    return CruiseChoice(cruise=requested_cruise(request) or default_cruise, backlogs=backlogs)


def get_count_for_editing(request: HttpRequest, tow_pk: int) -> EggCount:
    """Return a tow's count of the species that the address names, as `get_for_editing` does."""
    tow = get_for_editing(request, Tow.objects.select_related("cruise__profile__species"), "cruise", pk=tow_pk)
    return count_of(tow, species_in_view(request, tow.cruise))


def count_of(tow: Tow, cruise: Cruise) -> EggCount:
    """Return a tow's count of the species that its cruise is seen as."""
    return tow.egg_counts.select_related("staged_by", "second_reading").get(species=cruise.profile.species_id)


def open_sample_by_label(
    request: HttpRequest,
    queue: Queue,
    samples_labelled: Callable[[str, Cruise | None], Sequence[Sample]],
    route_of: Callable[[Sample, Cruise], str] | None = None,
) -> HttpResponse:
    """Open the sample whose label was scanned or typed. With no label, open the next sample in the queue.

    `samples_labelled` finds the samples that have a label, preferring those of a cruise. `route_of` gives the name of
    the route to a sample's entry screen, which is otherwise that of the queue.
    """
    cruise = requested_cruise(request)
    label = request.GET.get("label", "").strip()
    queue_url = queue.page_url(cruise)
    if not label.strip(BARCODE_PREFIX):
        return redirect(queue.next_url(signed_in_user(request), cruise) if cruise else queue_url)
    matches = []
    for sample in samples_labelled(label, cruise):
        for of_species in _species_of(sample, cruise):
            route = route_of(sample, of_species) if route_of else queue.route
            matches.append(LabelMatch(record_title(sample), of_species, of_species.url(route, sample.pk)))
    if not matches:
        error = _("No sample has the label {label}. Check the label, and check that its tow or fish has been entered.")
        messages.error(request, error.format(label=quoted(label)))
        return redirect(queue_url)
    if len(matches) == 1 and _is_certain(matches[0], label, cruise):
        return redirect(matches[0].url)
    return render(request, "surveys/choose.html", {"label": label, "matches": matches, "queue_url": queue_url})


def _species_of(sample: Tow | Fish, current_cruise: Cruise | None) -> list[Cruise]:
    """Return a sample's cruise for each species that its label may mean. A jar's label does not name one."""
    if isinstance(sample, Fish):
        return [sample.cruise]
    if current_cruise and sample.cruise.has_species(current_cruise.species_key):
        return [sample.cruise.of_species(current_cruise.species_key)]
    return sample.cruise.each_species()


def _is_certain(match: LabelMatch, label: str, current_cruise: Cruise | None) -> bool:
    """Return whether a match can be opened without asking.

    A plain number that only another cruise has is more likely a typing error than a jar on the wrong bench.
    """
    is_barcode = label.startswith(BARCODE_PREFIX) and "/" in label
    if is_barcode or current_cruise is None:
        return True
    return match.cruise == current_cruise and match.cruise.further_species == current_cruise.further_species
