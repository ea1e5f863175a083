"""The pages for measuring larvae."""

from django.core.paginator import Paginator
from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import SORTING, allow
from surveys.forms.larvae import LarvaeForm, unmeasured_jars
from surveys.forms.saving import entry_page, entry_view
from surveys.models import Cruise, EggCount, LarvaCount
from surveys.views.benches import get_count_for_editing
from surveys.views.cruises import find_cruise
from surveys.views.species_choice import species_in_view

JARS_PER_PAGE = 100


@allow(SORTING)
@require_safe
def jar_list(request: HttpRequest, pk: int) -> HttpResponse:
    """List a cruise's jars, with the number of larvae counted and measured in each."""
    cruise = species_in_view(request, find_cruise(pk))
    waiting_jars = unmeasured_jars(cruise)
    paginator = Paginator(_jars_with_measured_larvae(cruise), JARS_PER_PAGE)
    context = {
        "cruise": cruise,
        "tab": "larvae",
        "page": paginator.get_page(request.GET.get("page")),
        "waiting": waiting_jars.count(),
        "next_jar": waiting_jars.first(),
    }
    return render(request, "surveys/larvae.html", context)


def _jars_with_measured_larvae(cruise: Cruise) -> QuerySet[EggCount]:
    """Return the jar of each tow that did not fail. Its attribute `measured` is the sum of its larvae by length."""
    species_id = cruise.profile.species_id
    larva_counts = LarvaCount.objects.filter(tow=OuterRef("tow"), species=species_id)
    measured = larva_counts.values("tow").annotate(total=Sum("larvae")).values("total")
    jars = EggCount.objects.filter(tow__cruise=cruise, tow__failed=False, species=species_id)
    return jars.select_related("tow").annotate(measured=Subquery(measured)).order_by("tow_id")


@entry_view(SORTING)
def measure_larvae(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter the lengths of one tow's larvae."""
    count = get_count_for_editing(request, pk)
    return entry_page(request, LarvaeForm(request, count), "surveys/measure.html", tow=count.tow)
