"""Pages that list a cruise's records, and add, edit or delete one."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Max
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, FISH_WORK, SORTING, allow, refusal
from surveys.domain.cells import format_value
from surveys.domain.cruise import layout_for
from surveys.forms.cruise import GearForm, RegionForm
from surveys.forms.cufes import CufesForm
from surveys.forms.hauls import TowForm, TrawlForm, next_code
from surveys.forms.saving import entry_page, entry_view, held
from surveys.history.log import EditError, editing, owner_of, title_of
from surveys.laboratory.labels import record_number
from surveys.laboratory.planned_stations import Plan
from surveys.models import Change, CufesSample, Fish, Gear, Region, Tow, Trawl
from surveys.stored_tables import records_of, stored_rows
from surveys.views.cruises import CRUISES, find_cruise

ROWS_PER_PAGE = 100
# Table -> who may see it, the route of one record, and the route that adds one.
LISTS = {
    "tows": (BIOLOGY, "tow", "new-tow"),
    "gears": (BIOLOGY, "gear", "new-gear"),
    "trawls": (FISH_WORK, "trawl", "new-trawl"),
    "fish": (FISH_WORK, "fish", ""),
    "ovary_samples": (FISH_WORK, "ovary", ""),
    "larvae": (BIOLOGY, "measure", ""),
    "cufes": (SORTING, "cufessample", "new-cufessample"),
}
# Kind -> its model, the way to its cruise, who may delete it, and what goes with it.
DELETABLE: dict[str, tuple[Any, str, Any, str]] = {
    "tow": (Tow, "cruise", BIOLOGY, "Its counts go with it. A tow that went wrong should be marked as failed instead."),
    "cufessample": (CufesSample, "cruise", BIOLOGY, ""),
    "gear": (Gear, "cruise", BIOLOGY, ""),
    "region": (Region, "cruise", BIOLOGY, ""),
    "trawl": (Trawl, "cruise", FISH_WORK, "Its fish go with it."),
    "fish": (Fish, "trawl__cruise", FISH_WORK, "Its ovary samples go with it."),
}


@allow((*SORTING, *FISH_WORK))
@require_safe
def records(request: Any, pk: int, name: str) -> HttpResponse:
    cruise = find_cruise(pk)
    if name not in LISTS:
        raise Http404
    roles, route, add_route = LISTS[name]
    if not request.user.holds(*roles):
        return refusal(request, roles)
    table = next(table for table in layout_for(cruise.profile.as_species()) if table.name == name)
    found = records_of(cruise, name).prefetch_related(None).values_list("pk", flat=True)
    if query := request.GET.get("q", "").strip().replace("\0", ""):
        by = {"fish": "trawl__code", "larvae": "tow__code", "ovary_samples": "fish__trawl__code"}.get(name, "code")
        found = found.filter(**{f"{by}__istartswith": query})
    page = Paginator(found, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    rows = stored_rows(cruise, table, list(page))
    columns = [column for column in table.columns if any(row[column.name] is not None for row in rows)]
    context = {
        "cruise": cruise,
        "tab": name,
        "title": {"cufes": "CUFES samples", "larvae": "larvae by length"}.get(name, name.replace("_", " ")),
        "searched_by": table.columns[0].name,
        "query": query,
        "add_route": add_route,
        "page": page,
        "columns": columns,
        "rows": [
            (reverse(route, args=[row.get("parent_pk", row["pk"])]), [_cell(row[c.name]) for c in columns])
            for row in rows
        ],
    }
    return render(request, "surveys/records.html", context)


def _cell(value: Any) -> str:
    return format_value(round(value, 6) if isinstance(value, float) else value)


@allow(BIOLOGY)
@require_safe
def regions(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = find_cruise(pk)
    tows, trawls = (dict(hauls.values_list("region").annotate(Count("pk"))) for hauls in (cruise.tows, cruise.trawls))
    rows = [(region, tows.get(region.pk, 0), trawls.get(region.pk, 0)) for region in cruise.regions.order_by("pk")]
    return render(request, "surveys/regions.html", {"cruise": cruise, "tab": "regions", "rows": rows})


def _record_page(request: HttpRequest, form_class: Any, record: Any, tab: str, **context: Any) -> HttpResponse:
    kind = record._meta.model_name
    title = title_of(record) if record.pk else f"New {record._meta.verbose_name}"
    form = form_class(request, record.cruise, record)
    return entry_page(request, form, "surveys/record_form.html", title=title, kind=kind, tab=tab, **context)


def _found(request: HttpRequest, model: Any, pk: int | None, cruise_pk: int | None) -> Any:
    if pk:
        return held(request, model.objects.select_related("cruise__profile"), "cruise", pk=pk)
    return model(cruise=held(request, CRUISES, "pk", pk=cruise_pk))


def _suggest(haul: Any, last: Any, *carried: str) -> None:
    """A new haul starts from the last one's number, ship and region."""
    if last:
        haul.code = next_code(last.code)
        for name in ("region", "ship", *carried):
            setattr(haul, name, getattr(last, name))


@entry_view(BIOLOGY)
def tow(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    record = _found(request, Tow, pk, cruise_pk)
    if not pk:
        tows, repeat = record.cruise.tows, record_number(request.GET.get("repeat", ""))
        record.gear = record.cruise.gears.first()
        _suggest(record, last := tows.last(), "gear")
        plan = Plan(record.cruise, last, request.GET.get("station", ""))
        if failed := tows.filter(pk=repeat).first():
            record.repeat_of = failed
            for name in (
                "latitude",
                "longitude",
                "calcofi_line",
                "calcofi_station",
                "region",
                "gear",
                "stratum",
                "station_area_km2",
            ):
                setattr(record, name, getattr(failed, name))
        plan.prefill(record)
        return _record_page(request, TowForm, record, "tows", plan=plan)
    return _record_page(request, TowForm, record, "tows", repeats=record.repeats.all())


@entry_view(FISH_WORK)
def trawl(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    record = _found(request, Trawl, pk, cruise_pk)
    if not pk:
        _suggest(record, record.cruise.trawls.last())
    return _record_page(request, TrawlForm, record, "trawls")


@entry_view(SORTING)
def cufes_sample(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    return _record_page(request, CufesForm, _found(request, CufesSample, pk, cruise_pk), "cufes")


@entry_view(BIOLOGY)
def gear(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    return _record_page(request, GearForm, _found(request, Gear, pk, cruise_pk), "gears")


@entry_view(BIOLOGY)
def region(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    return _record_page(request, RegionForm, _found(request, Region, pk, cruise_pk), "regions")


@entry_view(FISH_WORK)
def delete(request: Any, kind: str, pk: int) -> HttpResponse:
    if kind not in DELETABLE:
        raise Http404
    model, cruise_path, roles, consequence = DELETABLE[kind]
    if not request.user.holds(*roles):
        return refusal(request, roles)
    record = held(request, model.objects.all(), cruise_path, pk=pk)
    cruise, title = (record.trawl if kind == "fish" else record).cruise, title_of(record)
    changes = Change.objects.filter(fish_id=pk) if kind == "fish" else Change.objects.filter(owner=owner_of(record))
    version, refused = str(changes.aggregate(last=Max("pk"))["last"]), ""
    if request.method == "POST":
        try:
            if request.POST.get("version") != version:
                raise EditError(
                    "Someone has changed it since you opened this page. Read its history before you delete it."
                )
            with editing(cruise, request.user, f"Deleted {title[0].lower()}{title[1:]}.") as edit:
                edit.delete([record])
        except EditError as error:
            refused = str(error)
        else:
            assert edit.change_set
            messages.success(request, edit.summary)
            return redirect(edit.change_set)
    context = {"cruise": cruise, "title": title, "kind": kind, "record": record, "consequence": consequence}
    return render(request, "surveys/delete.html", context | {"version": version, "refused": refused})
