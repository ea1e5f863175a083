"""The fish technician's pages for realised fecundity: the list of a cruise's females, and the forms of each."""

import math
from typing import NamedTuple

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import FISH_WORK, allow
from surveys.domain import fecundity
from surveys.domain.value_labels import shown_value
from surveys.forms.base import RecordForm
from surveys.forms.fecundity import AtresiaForm, FemaleForm, OocyteCountForm
from surveys.forms.hauls import next_code
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.laboratory.fecundity_work import TASKS, Task, females_of
from surveys.models import Cruise, FecundityFemale
from surveys.views.cruises import CRUISES, find_cruise
from surveys.views.species_choice import species_in_view

ROWS_PER_PAGE = 100
# The key in TASKS of the work on each screen, so that its search box opens the same screen of another female.
_WORK_OF_SCREEN = {"count": "count", "atresia": "stereology"}
_ANSWERS = ("passed_histology", "passed_whole_mount", "spawning", "early_alpha_atresia")


class FemaleRow(NamedTuple):
    """A female in the list, with what follows from her measurements and the work that she still needs."""

    female: FecundityFemale
    # Her screenings and her histology, in the order of `_ANSWERS`.
    answers: list[str]
    potential_per_g: float | None
    intensity_per_g: float | None
    tasks: list[Task]


@allow(FISH_WORK)
@require_safe
def female_list(request: HttpRequest, pk: int) -> HttpResponseBase:
    """List a cruise's females. `needs` keeps those who need one kind of work, and `q` those whose names begin so."""
    cruise = species_in_view(request, find_cruise(pk))
    needs = request.GET.get("needs", "")
    task = TASKS.get(needs)
    females = task.waiting(cruise) if task else females_of(cruise)
    # PostgreSQL refuses text that holds a null character.
    query = request.GET.get("q", "").strip().replace("\0", "")
    if query:
        if named := females_of(cruise).filter(code=query).first():
            return redirect(task.route if task else "fecundityfemale", named.pk)
        females = females.filter(code__istartswith=query)
    page = Paginator(females, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    waiting = {name: set(each.waiting(cruise).values_list("pk", flat=True)) for name, each in TASKS.items()}
    total = females_of(cruise).count()
    filters = [("", _("All females: {count:,}").format(count=total))]
    filters += [(name, each.backlog_text.format(count=len(waiting[name]))) for name, each in TASKS.items()]
    context = {
        "cruise": cruise,
        "tab": "fecundity",
        "total": total,
        "filters": filters,
        "needs": needs if task else "",
        "query": query,
        "page": page,
        "rows": [_row(female, [TASKS[name] for name in TASKS if female.pk in waiting[name]]) for female in page],
        "coefficient": fecundity.MACKEREL_STEREOLOGY_COEFFICIENT,
    }
    return render(request, "surveys/fecundity/list.html", context)


def _row(female: FecundityFemale, tasks: list[Task]) -> FemaleRow:
    values = vars(female)
    potential_per_g = float(fecundity.potential_fecundity_per_g(values))
    intensity_per_g = float(fecundity.atretic_oocytes_per_g(values, fecundity.MACKEREL_STEREOLOGY_COEFFICIENT))
    return FemaleRow(
        female,
        answers=[shown_value("yes_no", values[name]) for name in _ANSWERS],
        potential_per_g=None if math.isnan(potential_per_g) else potential_per_g,
        intensity_per_g=None if math.isnan(intensity_per_g) else intensity_per_g,
        tasks=tasks,
    )


@entry_view(FISH_WORK)
def add_female(request: HttpRequest, cruise_pk: int) -> HttpResponse:
    """Add a female. She starts with the next name, and with the haul and the year of the previous one."""
    cruise = species_in_view(request, get_for_editing(request, CRUISES, "pk", pk=cruise_pk))
    female = FecundityFemale(cruise=cruise, further_species=cruise.further_species)
    if previous := females_of(cruise).last():
        female.code = next_code(previous.code)
        female.haul = previous.haul
        female.year = previous.year
    elif cruise.start_date:
        female.year = cruise.start_date.year
    return _page(request, FemaleForm(request, cruise, female), "female", _("New female"))


@entry_view(FISH_WORK)
def edit_female(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit a female's size and histology."""
    cruise, female = _get_female_for_editing(request, pk)
    return _page(request, FemaleForm(request, cruise, female), "female", _("Female {code}").format(code=female.code))


@entry_view(FISH_WORK)
def count_oocytes(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter a female's whole-mount screening and her oocyte count."""
    cruise, female = _get_female_for_editing(request, pk)
    title = _("Oocyte count of female {code}").format(code=female.code)
    return _page(request, OocyteCountForm(request, cruise, female), "count", title)


@entry_view(FISH_WORK)
def read_atresia(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter the stereology of a female's slide."""
    cruise, female = _get_female_for_editing(request, pk)
    title = _("Atresia of female {code}").format(code=female.code)
    return _page(request, AtresiaForm(request, cruise, female), "atresia", title)


def _get_female_for_editing(request: HttpRequest, pk: int) -> tuple[Cruise, FecundityFemale]:
    female = get_for_editing(request, FecundityFemale.objects.select_related("cruise__profile"), "cruise", pk=pk)
    return female.cruise.of_species(female.further_species), female


def _page(request: HttpRequest, form: RecordForm, screen: str, title: str) -> HttpResponse:
    return entry_page(
        request,
        form,
        f"surveys/fecundity/{screen}.html",
        female=form.record,
        screen=screen,
        work=_WORK_OF_SCREEN.get(screen, ""),
        title=title,
        coefficient=fecundity.MACKEREL_STEREOLOGY_COEFFICIENT,
    )
