"""The maps of a cruise: its progress, and its strata, regions and exclusions."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, EVERYONE, allow
from estimation.methods.daily.plot_data.maps import preview_map
from estimation.reports.figures.progress import progress_figure
from estimation.reports.figures.survey_map import survey_map_figure
from estimation.reports.renderers.plotly_figure import plotly_figure
from surveys.domain.shoreline import land_within
from surveys.forms.saving import entry_page, entry_view, held
from surveys.forms.selection import KINDS, SelectionForm
from surveys.laboratory.progress import places_of
from surveys.stored_tables import cruise_tables
from surveys.views.cruises import CRUISES, find_cruise


@allow(EVERYONE)
@require_safe
def progress_map(request: HttpRequest, pk: int) -> JsonResponse:
    places = places_of(find_cruise(pk))
    return JsonResponse(plotly_figure(progress_figure(places)) if places else {})


@allow(BIOLOGY)
@require_safe
def areas_map(request: HttpRequest, pk: int) -> JsonResponse:
    cruise = find_cruise(pk)
    if not cruise.tows.filter(failed=False).exists():
        return JsonResponse({})
    tables = cruise_tables(cruise)
    survey_map = preview_map(tables, land_within)
    figure = survey_map_figure(survey_map, len(tables.trawls), has_daily_peak=tables.species.has_daily_peak)
    return JsonResponse(plotly_figure(figure))


@entry_view(BIOLOGY)
def areas(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = held(request, CRUISES, "pk", pk=pk)
    form = SelectionForm(request, cruise)
    left_out = [
        (name, kind, record) for name, kind in KINDS.items() for record in form.records[name].exclude(left_out=None)
    ]
    without_region = cruise.tows.filter(region=None).count() if cruise.tows.exclude(region=None).exists() else 0
    return entry_page(
        request, form, "estimation/areas.html", tab="areas", left_out=left_out, without_region=without_region
    )
