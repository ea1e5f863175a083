"""Pages that add or edit one record of a cruise: a tow, a trawl, a CUFES sample, a gear or a region.

Each view edits the record `pk`. With no `pk`, it adds a record to the cruise `cruise_pk`.
"""

from typing import TypeVar
from urllib.parse import quote, urlencode

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy

from epmsite.accounts.roles import BIOLOGY, FISH_WORK, SORTING
from surveys.forms.base import RecordForm
from surveys.forms.cruise import GearForm, RegionForm
from surveys.forms.cufes import CufesForm
from surveys.forms.hauls import TowForm, TrawlForm, next_code
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.forms.selection import ROUTE_BY_FIELD, Use, typed_code
from surveys.laboratory.labels import record_number
from surveys.laboratory.planned_stations import Plan
from surveys.models import CufesSample, Gear, Region, Tow, Trawl
from surveys.models.titles import record_title
from surveys.views.cruises import CRUISES
from surveys.views.species_choice import species_in_view

Record = TypeVar("Record", Tow, Trawl, CufesSample, Gear, Region)

# The heading of the page that adds a record, by the name of its model.
NEW_RECORD_TITLES = {
    "tow": gettext_lazy("New tow"),
    "trawl": gettext_lazy("New trawl"),
    "cufessample": gettext_lazy("New CUFES sample"),
    "gear": gettext_lazy("New gear"),
    "region": gettext_lazy("New region"),
}
# A tow that repeats a failed one starts with these values of it.
COPIED_TO_REPEAT = (
    "latitude",
    "longitude",
    "calcofi_line",
    "calcofi_station",
    "region",
    "gear",
    "stratum",
    "station_area_km2",
)


@entry_view(BIOLOGY)
def edit_tow(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    """Add or edit a tow."""
    tow = _stored_or_new(request, Tow, pk, cruise_pk)
    cruise = species_in_view(request, tow.cruise)
    if pk:
        return record_page(request, TowForm(request, cruise, tow), tab="tows", repeats=tow.repeats.all())
    plan = _prefill_tow(request, tow)
    return record_page(request, TowForm(request, cruise, tow), tab="tows", plan=plan)


def _prefill_tow(request: HttpRequest, tow: Tow) -> Plan:
    """Suggest a new tow's values, and return the cruise's plan of stations.

    The values come from the previous tow, then from the failed tow that this one repeats, and then from the plan.
    """
    cruise = tow.cruise
    previous_tow = cruise.tows.last()
    if previous_tow:
        _continue_from(previous_tow, tow)
        tow.gear = previous_tow.gear
    else:
        tow.gear = cruise.gears.first()
    failed_tow_id = record_number(request.GET.get("repeat", ""))
    failed_tow = cruise.tows.filter(pk=failed_tow_id).first() if failed_tow_id else None
    if failed_tow:
        tow.repeat_of = failed_tow
        for name in COPIED_TO_REPEAT:
            setattr(tow, name, getattr(failed_tow, name))
    plan = Plan(cruise, previous_tow, request.GET.get("station", ""))
    plan.prefill(tow)
    return plan


@entry_view(FISH_WORK)
def edit_trawl(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    """Add or edit a trawl."""
    trawl = _stored_or_new(request, Trawl, pk, cruise_pk)
    previous_trawl = None if pk else trawl.cruise.trawls.last()
    if previous_trawl:
        _continue_from(previous_trawl, trawl)
    return record_page(request, TrawlForm(request, species_in_view(request, trawl.cruise), trawl), tab="trawls")


@entry_view(SORTING)
def edit_cufes_sample(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    """Add or edit a CUFES sample."""
    sample = _stored_or_new(request, CufesSample, pk, cruise_pk)
    return record_page(request, CufesForm(request, species_in_view(request, sample.cruise), sample), tab="cufes")


@entry_view(BIOLOGY)
def edit_gear(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    """Add or edit a gear."""
    gear = _stored_or_new(request, Gear, pk, cruise_pk)
    return record_page(request, GearForm(request, species_in_view(request, gear.cruise), gear), tab="gears")


@entry_view(BIOLOGY)
def edit_region(request: HttpRequest, pk: int | None = None, cruise_pk: int | None = None) -> HttpResponse:
    """Add or rename a region."""
    region = _stored_or_new(request, Region, pk, cruise_pk)
    return record_page(request, RegionForm(request, species_in_view(request, region.cruise), region), tab="regions")


def record_page(request: HttpRequest, form: RecordForm, tab: str, **context: object) -> HttpResponse:
    """Save or show the form of one record, under a tab of its cruise's page."""
    # The name of the model is also that of the route to the record's page.
    kind = form.record._meta.model_name
    return entry_page(
        request,
        form,
        "surveys/record_form.html",
        title=NEW_RECORD_TITLES[kind] if form.is_new else record_title(form.record),
        kind=kind,
        tab=tab,
        exclusion_url=_exclusion_url(form, kind),
        **context,
    )


def _exclusion_url(form: RecordForm, kind: str) -> str | None:
    """Return the address of the form that excludes the record or includes it again, if that form can select it."""
    field_by_kind = {route: field for field, route in ROUTE_BY_FIELD.items()}
    if form.is_new or form.cruise is None or kind not in field_by_kind:
        return None
    query = {
        field_by_kind[kind]: typed_code(form.record),
        "use": Use.INCLUDE if form.record.left_out else Use.EXCLUDE,
    }
    return (
        reverse("areas", args=[form.cruise.pk])
        + "?"
        + urlencode(query, quote_via=quote)
        + form.cruise.species_parameter
    )


def _stored_or_new(request: HttpRequest, model: type[Record], pk: int | None, cruise_pk: int | None) -> Record:
    """Return the stored record `pk`, or else an unsaved record of the cruise `cruise_pk`."""
    if pk:
        return get_for_editing(request, model.objects.select_related("cruise__profile"), "cruise", pk=pk)
    return model(cruise=get_for_editing(request, CRUISES, "pk", pk=cruise_pk))


def _continue_from(previous_haul: Tow | Trawl, new_haul: Tow | Trawl) -> None:
    """Give a new haul the next number, and the region and the ship of the previous one."""
    new_haul.code = next_code(previous_haul.code)
    new_haul.region = previous_haul.region
    new_haul.ship = previous_haul.ship
