"""Pages that list a cruise's records: one page for each of its tables, and one for its regions."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.core.paginator import Paginator
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import BIOLOGY, FISH_WORK, SORTING, Role, allow, forbidden_page
from surveys.domain.columns import Column
from surveys.domain.cruise import Row, layout_for
from surveys.domain.value_labels import shown_value
from surveys.forms.fields import Label
from surveys.models import Cruise, Region
from surveys.stored_tables import records_of, stored_rows
from surveys.views.cruises import find_cruise
from surveys.views.species_choice import species_in_view

ROWS_PER_PAGE = 100
MAX_DECIMALS = 6


@dataclass(frozen=True)
class Search:
    """How a list is searched: by the start of a code."""

    # The lookup from a listed record to that code.
    lookup: str
    prompt: Label
    nothing_found: Label


@dataclass(frozen=True)
class RecordList:
    """The page that lists one table of a cruise."""

    title: Label
    roles: tuple[Role, ...]
    # The name of the route to the page on which a row is edited.
    record_route: str
    search: Search
    empty_text: Label
    # The route and the button that add a record. They are empty for records that are entered at a bench.
    add_route: str = ""
    add_label: Label = ""


def _search_by_tow(lookup: str) -> Search:
    return Search(lookup, _("Find by tow"), _("No tow's code begins with that."))


def _search_by_trawl(lookup: str) -> Search:
    return Search(lookup, _("Find by trawl"), _("No trawl's code begins with that."))


# By the name of the table, which is also part of the page's address.
RECORD_LISTS = {
    "tows": RecordList(
        title=_("Tows"),
        roles=BIOLOGY,
        record_route="tow",
        search=_search_by_tow("code"),
        empty_text=_("This cruise has no tows yet."),
        add_route="new-tow",
        add_label=_("Add a tow"),
    ),
    "gears": RecordList(
        title=_("Gears"),
        roles=BIOLOGY,
        record_route="gear",
        search=Search("code", _("Find by gear"), _("No gear's name begins with that.")),
        empty_text=_("This cruise has no gears yet."),
        add_route="new-gear",
        add_label=_("Add a gear"),
    ),
    "trawls": RecordList(
        title=_("Trawls"),
        roles=FISH_WORK,
        record_route="trawl",
        search=_search_by_trawl("code"),
        empty_text=_("This cruise has no trawls yet."),
        add_route="new-trawl",
        add_label=_("Add a trawl"),
    ),
    "fish": RecordList(
        title=_("Fish"),
        roles=FISH_WORK,
        record_route="fish",
        search=_search_by_trawl("trawl__code"),
        empty_text=_("This cruise has no fish yet."),
    ),
    "ovary_samples": RecordList(
        title=_("Ovary samples"),
        roles=FISH_WORK,
        record_route="ovary",
        search=_search_by_trawl("fish__trawl__code"),
        empty_text=_("This cruise has no ovary samples yet."),
    ),
    "larvae": RecordList(
        title=_("Larvae by length"),
        roles=BIOLOGY,
        record_route="measure",
        search=_search_by_tow("tow__code"),
        empty_text=_("This cruise has no larvae by length yet."),
    ),
    "cufes": RecordList(
        title=_("CUFES samples"),
        roles=SORTING,
        record_route="cufessample",
        search=Search("code", _("Find by sample"), _("No sample's code begins with that.")),
        empty_text=_("This cruise has no CUFES samples yet."),
        add_route="new-cufessample",
        add_label=_("Add a sample"),
    ),
}


class ListedRow(NamedTuple):
    """The text of a row's cells, and the address of the page on which it is edited."""

    url: str
    cells: list[str]


class RegionRow(NamedTuple):
    """A region, with the number of its tows and trawls."""

    region: Region
    tows: int
    trawls: int


@allow((*SORTING, *FISH_WORK))
@require_safe
def record_list(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    """List one page of the cruise's table `name`, with only the columns that have a value on that page."""
    cruise = species_in_view(request, find_cruise(pk))
    if name not in RECORD_LISTS:
        raise Http404
    listing = RECORD_LISTS[name]
    if not signed_in_user(request).has_role(*listing.roles):
        return forbidden_page(request, listing.roles)
    record_ids = records_of(cruise, name).prefetch_related(None).values_list("pk", flat=True)
    # PostgreSQL refuses text that holds a null character.
    query = request.GET.get("q", "").strip().replace("\0", "")
    if query:
        record_ids = record_ids.filter(**{f"{listing.search.lookup}__istartswith": query})
    page = Paginator(record_ids, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    table = next(table for table in layout_for(cruise.profile.as_species()) if table.name == name)
    rows = stored_rows(cruise, table, list(page))
    columns = [column for column in table.columns if _has_any_value(column, rows)]
    context = {
        "cruise": cruise,
        "tab": name,
        "listing": listing,
        "query": query,
        "page": page,
        "columns": columns,
        "rows": [_listed_row(cruise, row, columns, listing.record_route) for row in rows],
    }
    return render(request, "surveys/records.html", context)


def _has_any_value(column: Column, rows: list[Row]) -> bool:
    return any(row[column.name] is not None for row in rows)


def _listed_row(cruise: Cruise, row: Row, columns: list[Column], route: str) -> ListedRow:
    # An ovary sample is edited on its fish's page, and a count of larvae on its tow's.
    edited_pk = row.get("parent_pk", row["pk"])
    cells = [_cell_text(column, row[column.name]) for column in columns]
    return ListedRow(cruise.url(route, edited_pk), cells)


def _cell_text(column: Column, value: str | float | datetime | None) -> str:
    if isinstance(value, float):
        value = round(value, MAX_DECIMALS)
    return shown_value(column.kind, value)


@allow(BIOLOGY)
@require_safe
def region_list(request: HttpRequest, pk: int) -> HttpResponse:
    """List a cruise's regions, with the number of tows and trawls in each."""
    cruise = species_in_view(request, find_cruise(pk))
    tows_by_region_id = dict(cruise.tows.values_list("region").annotate(Count("pk")))
    trawls_by_region_id = dict(cruise.trawls.values_list("region").annotate(Count("pk")))
    rows = [
        RegionRow(region, tows=tows_by_region_id.get(region.pk, 0), trawls=trawls_by_region_id.get(region.pk, 0))
        for region in cruise.regions.order_by("pk")
    ]
    return render(request, "surveys/regions.html", {"cruise": cruise, "tab": "regions", "rows": rows})
