"""The sorter's pages: the queue of jars, and the counts of one jar."""

from itertools import islice
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import SORTING, allow
from surveys.forms.saving import entry_page, entry_view
from surveys.forms.sorting import SortingForm
from surveys.laboratory import queues
from surveys.laboratory.labels import tows_labelled
from surveys.laboratory.sorting_priority import expected_eggs
from surveys.models import Tow
from surveys.views.benches import MAX_LISTED, choose_cruise, get_count_for_editing, open_sample_by_label


class WaitingJar(NamedTuple):
    """A jar in the queue, and the number of eggs that it is expected to hold, if that is known."""

    tow: Tow
    expected_eggs: float | None


@allow(SORTING)
@require_safe
def sorting_queue(request: HttpRequest) -> HttpResponse:
    """List one cruise's jars to sort, starting with those that are expected to hold the most eggs."""
    choice = choose_cruise(request, queues.SORTING)
    eggs_by_tow_id = expected_eggs(choice.cruise) if choice.cruise else {}
    listed_tow_ids = list(islice(eggs_by_tow_id, MAX_LISTED))
    tows_by_id = Tow.objects.in_bulk(listed_tow_ids)
    context = {
        "cruise": choice.cruise,
        "backlogs": choice.backlogs,
        "jars": [WaitingJar(tows_by_id[tow_id], eggs_by_tow_id[tow_id]) for tow_id in listed_tow_ids],
        "waiting": len(eggs_by_tow_id),
    }
    return render(request, "surveys/sorting.html", context)


@allow(SORTING)
@require_safe
def find_jar(request: HttpRequest) -> HttpResponse:
    """Open the jar whose label was scanned or typed, or the next one in the queue."""
    return open_sample_by_label(request, queues.SORTING, tows_labelled)


@entry_view(SORTING)
def sort_jar(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter the eggs and larvae that were found in one tow's jar."""
    count = get_count_for_editing(request, pk)
    queues.SORTING.note_opened(request, pk)
    return entry_page(request, SortingForm(request, count), "surveys/sort.html", tow=count.tow)
