"""The pages for measuring larvae."""

from django.core.paginator import Paginator
from django.db.models import OuterRef, Subquery, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import SORTING, allow
from surveys.forms.larvae import LarvaeForm, unmeasured
from surveys.forms.saving import entry_page, entry_view
from surveys.models import EggCount, LarvaCount
from surveys.views.benches import held_tow
from surveys.views.cruises import find_cruise

PER_PAGE = 100


@allow(SORTING)
@require_safe
def larvae(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = find_cruise(pk)
    species, waiting = cruise.profile.species_id, unmeasured(cruise)
    sums = LarvaCount.objects.filter(tow=OuterRef("tow"), species=species).values("tow").annotate(sum=Sum("larvae"))
    jars = EggCount.objects.filter(tow__cruise=cruise, tow__failed=False, species=species).select_related("tow")
    jars = jars.annotate(measured=Subquery(sums.values("sum"))).order_by("tow_id")
    page = Paginator(jars, PER_PAGE).get_page(request.GET.get("page"))
    context = {"cruise": cruise, "tab": "larvae", "page": page, "waiting": waiting.count(), "next": waiting.first()}
    return render(request, "surveys/larvae.html", context)


@entry_view(SORTING)
def measure(request: HttpRequest, pk: int) -> HttpResponse:
    tow = held_tow(request, pk)
    return entry_page(request, LarvaeForm(request, tow), "surveys/measure.html", tow=tow)
