"""The page that sets two runs side by side, or a run beside its cruise's data as they are now."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from estimation.models import Run
from estimation.reports.comparison import results_compared, settings_compared
from estimation.runs import changes_between, changes_since
from estimation.views.runs import find_run
from surveys.domain.differences import grouped
from surveys.laboratory.labels import record_number

PER_PAGE = 200


@allow(BIOLOGY)
@require_safe
def compare(request: Any, pk: int) -> HttpResponse:
    first, number = find_run(pk), record_number(request.GET.get("with", ""))
    second = find_run(number) if number else None
    names, tables = [str(first), str(second or "The data now")], []
    if second:
        tables = [
            compared(first.typed_result, second.typed_result, names)
            for compared in (results_compared, settings_compared)
        ]
        found = changes_between(first, second)
    else:
        found = changes_since(first)
    if first.cruise:
        alike = Run.objects.filter(cruise__profile__species=first.cruise.profile.species_id).select_related("cruise")
    else:
        alike = Run.objects.filter(method=first.method, cruise_set__profile__species=first.subject.profile.species_id)
    context = {
        "first": first,
        "second": second,
        "names": names,
        "tables": tables,
        "page": Paginator(grouped(found), PER_PAGE).get_page(request.GET.get("page")),
        "others": sorted(alike.exclude(pk=first.pk), key=lambda run: run.subject != first.subject),
    }
    return render(request, "estimation/compare.html", context)
