"""What the benches share: choosing a cruise's queue, and finding a sample by its label."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from epmsite.text import quoted
from surveys.forms.saving import held
from surveys.laboratory.labels import record_number
from surveys.laboratory.queues import Queue
from surveys.models import Cruise, Tow
from surveys.views.cruises import CRUISES

LISTED = 50


def asked_cruise(request: HttpRequest) -> Cruise | None:
    pk = record_number(request.GET.get("cruise", ""))
    return CRUISES.filter(pk=pk).first() if pk else None


def queue_context(request: HttpRequest, *queues: Queue) -> dict[str, Any]:
    """The cruise asked for, or else the latest with work waiting; and every open cruise with its backlog."""
    waiting = sum((Counter(queue.counts(request.user)) for queue in queues), Counter[int]())
    cruises = list(CRUISES.filter(locked=False).order_by("-pk"))
    chosen = asked_cruise(request) or max(cruises, key=lambda cruise: bool(waiting[cruise.pk]), default=None)
    return {"cruise": chosen, "cruises": [(cruise, waiting[cruise.pk]) for cruise in cruises]}


def held_tow(request: HttpRequest, pk: int) -> Tow:
    return held(request, Tow.objects.select_related("cruise__profile__species"), "cruise", pk=pk)


def find(
    request: HttpRequest,
    queue: Queue,
    labelled: Callable[[str, Cruise | None], Sequence[Any]],
    route_of: Callable[[Any], str] | None = None,
) -> HttpResponse:
    """Open the sample of that label; with no label, the next in the queue."""
    cruise, label = asked_cruise(request), request.GET.get("label", "").strip()
    back = queue.page_url(cruise)
    if not label.strip("#"):
        return redirect(queue.next_url(request.user, cruise) if cruise else back)
    found = [
        (record, reverse(route_of(record) if route_of else queue.route, args=[record.pk]))
        for record in labelled(label, cruise)
    ]
    if not found:
        messages.error(
            request, f"No sample has the label {quoted(label)}. Check it, and that its tow or fish has been entered."
        )
        return redirect(back)
    choices = [(record, getattr(record, "trawl", record).cruise, url) for record, url in found]
    # A bare number from another cruise is more likely a slip than a jar on the wrong bench.
    if len(found) == 1 and (choices[0][1] == cruise or cruise is None or (label.startswith("#") and "/" in label)):
        return redirect(found[0][1])
    return render(request, "surveys/choose.html", {"label": label, "choices": choices, "back": back})
