"""What the pages of the laboratory's benches share: choosing a cruise's queue, and finding a sample by its label."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from epmsite.accounts.models import signed_in_user
from epmsite.text import Message, quoted
from surveys.forms.saving import get_for_editing
from surveys.laboratory.labels import BARCODE_PREFIX, record_number
from surveys.laboratory.queues import Queue
from surveys.models import Cruise, Fish, Tow
from surveys.models.titles import record_title
from surveys.views.cruises import CRUISES

Sample = TypeVar("Sample", Tow, Fish)

# A queue's page lists at most this many samples.
MAX_LISTED = 50


class CruiseBacklog(NamedTuple):
    """A cruise that is not locked, and the number of its samples that wait at a bench."""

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
    return CRUISES.filter(pk=pk).first() if pk else None


def choose_cruise(request: HttpRequest, *queues: Queue) -> CruiseChoice:
    """Choose the cruise that was requested, or else the newest with work in these queues, or else the newest."""
    waiting_by_cruise_id: Counter[int] = Counter()
    for queue in queues:
        waiting_by_cruise_id.update(queue.counts(signed_in_user(request)))
    open_cruises = list(CRUISES.filter(locked=False).order_by("-pk"))
    cruises_with_work = [cruise for cruise in open_cruises if waiting_by_cruise_id[cruise.pk]]
    default_cruise = next(iter(cruises_with_work or open_cruises), None)
    return CruiseChoice(
        cruise=requested_cruise(request) or default_cruise,
        backlogs=[CruiseBacklog(cruise, waiting_by_cruise_id[cruise.pk]) for cruise in open_cruises],
    )


def get_tow_for_editing(request: HttpRequest, pk: int) -> Tow:
    """Return a tow with its cruise and species, as `get_for_editing` does."""
    return get_for_editing(request, Tow.objects.select_related("cruise__profile__species"), "cruise", pk=pk)


def open_sample_by_label(
    request: HttpRequest,
    queue: Queue,
    samples_labelled: Callable[[str, Cruise | None], Sequence[Sample]],
    route_of: Callable[[Sample], str] | None = None,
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
        route = route_of(sample) if route_of else queue.route
        matches.append(LabelMatch(record_title(sample), _cruise_of(sample), reverse(route, args=[sample.pk])))
    if not matches:
        error = _("No sample has the label {label}. Check the label, and check that its tow or fish has been entered.")
        messages.error(request, error.format(label=quoted(label)))
        return redirect(queue_url)
    if len(matches) == 1 and _is_certain(matches[0], label, cruise):
        return redirect(matches[0].url)
    return render(request, "surveys/choose.html", {"label": label, "matches": matches, "queue_url": queue_url})


def _cruise_of(sample: Tow | Fish) -> Cruise:
    """Return the cruise on which a sample was taken."""
    return sample.trawl.cruise if isinstance(sample, Fish) else sample.cruise


def _is_certain(match: LabelMatch, label: str, current_cruise: Cruise | None) -> bool:
    """Return whether a match can be opened without asking.

    A plain number that only another cruise has is more likely a typing error than a jar on the wrong bench.
    """
    is_barcode = label.startswith(BARCODE_PREFIX) and "/" in label
    return is_barcode or current_cruise is None or match.cruise == current_cruise
