"""The routes under /api/v1/cruises.

A route's docstring goes into the OpenAPI document. Generated clients name their functions by the operation ids, so
those stay as they were released.
"""

from dataclasses import replace
from http import HTTPStatus

from django.utils.translation import gettext as _
from ninja import Query, Router
from ninja.errors import HttpError

from epmsite.accounts.roles import BIOLOGY
from epmsite.api.authentication import ApiRequest
from epmsite.api.paging import Page, PageData, Paging, paginate
from surveys.api.schemas import CruiseOut, FurtherSpeciesOut, row_schema
from surveys.domain.built_in_species import built_in_species
from surveys.domain.columns import Table
from surveys.domain.cruise import Row, layout_for
from surveys.models import Cruise
from surveys.stored_tables import lists_of, records_of, stored_rows
from surveys.views.cruises import find_cruise
from surveys.views.species_choice import species_in_view

router = Router()


@router.get("/cruises", response=Page[CruiseOut], tags=["Cruises"], operation_id="epmsite_api_routes_cruises")
def cruises(request: ApiRequest, paging: Query[Paging], code: str | None = None) -> PageData[CruiseOut]:
    """List the cruises, or find the one that has a code."""
    listed_cruises = Cruise.objects.listed().select_related("profile__species").order_by("pk")
    listed_cruises = listed_cruises.prefetch_related("further_records__profile")
    if code is not None:
        # PostgreSQL refuses text that holds a null character.
        listed_cruises = listed_cruises.filter(code=code.replace("\0", ""))
    return paginate(request, paging, listed_cruises, _cruises_out, filter_names=["code"])


@router.get("/cruises/{int:id}", response=CruiseOut, tags=["Cruises"], operation_id="epmsite_api_routes_cruise")
def cruise(request: ApiRequest, id: int) -> CruiseOut:
    """Get one cruise."""
    return _cruise_out(find_cruise(id))


def _cruises_out(cruises: list[Cruise]) -> list[CruiseOut]:
    return [_cruise_out(cruise) for cruise in cruises]


def _cruise_out(cruise: Cruise) -> CruiseOut:
    return CruiseOut(
        id=cruise.pk,
        code=cruise.code,
        name=cruise.name,
        species=cruise.profile.species.key,
        stages=list(cruise.profile.stages),
        further_species=[
            FurtherSpeciesOut(species=further.key, stages=further.profile.stages, weights=further.weights)
            for further in cruise.further
        ],
        timezone=cruise.timezone,
        start_date=cruise.start_date,
        end_date=cruise.end_date,
        weights=cruise.weights,
        simulated=cruise.simulated,
        locked=cruise.locked,
    )


def _page_of_rows(request: ApiRequest, paging: Paging, cruise: Cruise, table_name: str) -> PageData[Row]:
    """Return a page of one of a cruise's tables, with the stage columns of the cruise's own species."""
    table = next(table for table in layout_for(cruise.profile.as_species()) if table.name == table_name)
    column_names = table.names

    def rows_of(primary_keys: list[int]) -> list[Row]:
        # A stored row also has database keys, which the API does not give.
        return [{name: row[name] for name in column_names} for row in stored_rows(cruise, table, primary_keys)]

    all_primary_keys = records_of(cruise, table_name).prefetch_related(None).values_list("pk", flat=True)
    return paginate(request, paging, all_primary_keys, rows_of, filter_names=["species"])


def _add_table_route(table: Table) -> None:
    """Add the route that gives the rows of one table, such as /cruises/ID/tows."""
    has_stages = bool(lists_of(table.name, 0))
    row_model = row_schema(table, has_stages=has_stages)

    @router.get(
        f"/cruises/{{int:id}}/{table.name}",
        response=Page[row_model],  # type: ignore[valid-type]
        tags=["Records"],
        operation_id=table.name,
        url_name=table.name,
        summary=table.name.replace("_", " ").capitalize(),
    )
    def rows(request: ApiRequest, id: int, paging: Query[Paging], species: str = "") -> PageData[Row]:
        """List this table of a cruise, for its first species or the one named. This needs a biologist's token."""
        if not request.auth.has_role(*BIOLOGY):
            raise HttpError(HTTPStatus.FORBIDDEN, _("Only a biologist's token can read a cruise's records."))
        return _page_of_rows(request, paging, species_in_view(request, find_cruise(id)), table.name)


def _add_table_routes() -> None:
    # Every species has the same tables and columns, apart from its stages.
    species_without_stages = replace(built_in_species()["northern-anchovy"], stages=())
    for table in layout_for(species_without_stages):
        _add_table_route(table)


_add_table_routes()
