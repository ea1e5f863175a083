"""The maps of a cruise: its progress, and its strata, regions and exclusions."""

from typing import NamedTuple

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, EVERYONE, allow
from epmsite.text import Message
from estimation.methods.daily.plot_data.maps import preview_map
from estimation.reports.figures.progress import Place, progress_figure
from estimation.reports.figures.survey_map import survey_map_figure
from estimation.reports.renderers.plotly_figure import plotly_figure
from surveys.domain.shoreline import land_within
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.forms.selection import ROUTE_BY_FIELD, Selectable, SelectionForm
from surveys.laboratory.progress import places_of
from surveys.models.titles import record_title
from surveys.stored_tables import cruise_tables
from surveys.views.cruises import CRUISES, find_cruise
from surveys.views.species_choice import species_in_view


class ExcludedRow(NamedTuple):
    """A record in the table of exclusions."""

    record: Selectable
    title: Message
    # The field of the form that selects it, and the name of the route to its page.
    field_name: str
    route: str


@allow(EVERYONE)
@require_safe
def progress_map(request: HttpRequest, pk: int) -> JsonResponse:
    """Give the map of how far a cruise's samples have come. It is empty if no sample has a position."""
    places = [
        Place(place["name"], place["latitude"], place["longitude"], place["state"])
        for place in places_of(species_in_view(request, find_cruise(pk)))
        if place["latitude"] is not None and place["longitude"] is not None
    ]
    return JsonResponse(plotly_figure(progress_figure(places)) if places else {})


@allow(BIOLOGY)
@require_safe
def areas_map(request: HttpRequest, pk: int) -> JsonResponse:
    """Give the map of a cruise's strata and regions, as an estimate would have them."""
    cruise = species_in_view(request, find_cruise(pk))
    if not cruise.tows.filter(failed=False).exists():
        return JsonResponse({})
    tables = cruise_tables(cruise)
    survey_map = preview_map(tables, land_within)
    figure = survey_map_figure(survey_map, len(tables.trawls), has_daily_peak=tables.species.has_daily_peak)
    return JsonResponse(plotly_figure(figure))


@entry_view(BIOLOGY)
def areas(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the map on which a biologist selects records, to set their stratum or region or to exclude them."""
    cruise = species_in_view(request, get_for_editing(request, CRUISES, "pk", pk=pk))
    form = SelectionForm(request, cruise)
    excluded = []
    for field_name, route in ROUTE_BY_FIELD.items():
        for record in form.records[field_name].exclude(left_out=None):
            excluded.append(ExcludedRow(record, record_title(record), field_name, route))
    has_regions = cruise.tows.exclude(region=None).exists()
    without_region = cruise.tows.filter(region=None).count() if has_regions else 0
    return entry_page(
        request, form, "estimation/areas.html", tab="areas", excluded=excluded, without_region=without_region
    )
