"""The survey grid of a cruise or of a season: its map and counts, and the ways to change it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import BIOLOGY, allow
from estimation.forms.grids import CopyGridForm, GenerateGridForm, GridForm, RemoveGridForm, UploadGridForm
from estimation.grids import set_grid, stored_grid
from estimation.methods.daily.grid.preview import GridPreview, preview_grid
from estimation.models import CruiseSet
from estimation.reports.figures.grid_map import grid_map_figure
from estimation.reports.renderers.plotly_figure import plotly_figure
from surveys.domain.shoreline import land_within
from surveys.files.sheets.delimited import write_frame
from surveys.history.log import EditError
from surveys.models import ChangeSet, Cruise
from surveys.stored_tables import cruise_tables
from surveys.views.cruises import find_cruise
from surveys.views.downloads import download
from surveys.views.species_choice import species_in_view


class GridRow(NamedTuple):
    """One cruise in the table of a grid page."""

    cruise: Cruise
    preview: GridPreview
    has_grid: bool


@allow(BIOLOGY)
@never_cache
def cruise_grid(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and change the grid of one cruise."""
    cruise = species_in_view(request, find_cruise(pk))
    return _grid_page(request, [cruise], "estimation/cruise_grid.html", cruise=cruise, tab="grid")


@allow(BIOLOGY)
@never_cache
def set_grid_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and change the grids of a season's cruises."""
    cruise_set = get_object_or_404(CruiseSet, pk=pk)
    species_key = cruise_set.profile.species.key
    cruises = [
        cruise.of_species(species_key) if cruise.has_species(species_key) else cruise
        for cruise in cruise_set.cruises.order_by("component", "start_date", "code")
    ]
    return _grid_page(request, cruises, "estimation/set_grid.html", set=cruise_set)


@allow(BIOLOGY)
@require_safe
def download_grid(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Download a cruise's grid as a grid.csv. Without a grid, go to the page that adds one."""
    cruise = find_cruise(pk)
    table = stored_grid(cruise)
    if table.empty:
        return redirect("grid", cruise.pk)
    return download(write_frame(table), f"{cruise.code}-grid", ".csv")


def _grid_page(request: HttpRequest, cruises: Sequence[Cruise], template: str, **context: Any) -> HttpResponse:
    form_classes = (UploadGridForm, GenerateGridForm, CopyGridForm, RemoveGridForm)
    forms = {form_class.action: form_class(request, cruises) for form_class in form_classes}
    sent_form = forms.get(request.POST.get("action", ""))
    if sent_form and sent_form.is_valid() and _saved(request, sent_form):
        return redirect(request.get_full_path())

    rows = [_row(cruise) for cruise in cruises]
    with_grid = [row for row in rows if row.has_grid]
    chosen = [row for row in with_grid if str(row.cruise.pk) == request.GET.get("cruise")]
    shown = next(iter(chosen or with_grid), None)
    context |= {
        "forms": forms,
        "rows": rows,
        "shown": shown,
        "without_grid": [row.cruise.code for row in rows if not row.has_grid],
    }
    if shown and shown.preview.summary:
        figure = grid_map_figure(shown.preview.summary, whole=True)
        context |= {"figure": plotly_figure(figure), "caption": figure.caption}
    return render(request, template, context)


def _row(cruise: Cruise) -> GridRow:
    if not cruise.grid.exists():
        return GridRow(cruise, GridPreview(None, []), has_grid=False)
    return GridRow(cruise, preview_grid(cruise_tables(cruise), land_within), has_grid=True)


def _saved(request: HttpRequest, form: GridForm) -> bool:
    """Make the change that a valid form asks for. If it is refused, put the reason in the form and return False."""
    try:
        change_sets = set_grid(form.cruises, form.table, signed_in_user(request))
    except EditError as error:
        form.add_error(None, _("Nothing was changed. {reason}").format(reason=error))
        return False
    messages.success(request, _notice(change_sets))
    for note in form.notes:
        messages.warning(request, note)
    return True


def _notice(change_sets: Sequence[ChangeSet]) -> str:
    if not change_sets:
        return _("Nothing had changed, so there was nothing to save.")
    first = change_sets[0]
    if len(change_sets) == 1:
        link = format_html('<a href="{}">{}</a>', first.get_absolute_url(), _("Review or undo"))
        return format_html("{} {} {}", _("Saved."), first.message, link)
    text = ngettext(
        "This was saved for {count} cruise, and can be undone in its history.",
        "This was saved for {count} cruises, and can be undone in the history of each.",
        len(change_sets),
    )
    return format_html("{} {}", first.message, text.format(count=len(change_sets)))
