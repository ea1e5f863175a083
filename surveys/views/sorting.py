"""The sorter's pages."""

from itertools import islice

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
from surveys.views.benches import LISTED, find, held_tow, queue_context


@allow(SORTING)
@require_safe
def sorting(request: HttpRequest) -> HttpResponse:
    context = queue_context(request, queues.SORTING)
    expected = expected_eggs(context["cruise"]) if context["cruise"] else {}
    tows = Tow.objects.in_bulk(list(islice(expected, LISTED)))
    jars = [(tows[pk], eggs) for pk, eggs in islice(expected.items(), LISTED)]
    return render(request, "surveys/sorting.html", context | {"jars": jars, "waiting": len(expected)})


@allow(SORTING)
@require_safe
def find_jar(request: HttpRequest) -> HttpResponse:
    return find(request, queues.SORTING, tows_labelled)


@entry_view(SORTING)
def sort(request: HttpRequest, pk: int) -> HttpResponse:
    tow = held_tow(request, pk)
    queues.SORTING.note_opened(request, pk)
    return entry_page(request, SortingForm(request, tow), "surveys/sort.html", tow=tow)
