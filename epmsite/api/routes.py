"""The API's routes. A token reads what its owner may read in the browser."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import re_path
from ninja import NinjaAPI, Query, Swagger
from ninja.errors import HttpError
from ninja.security import HttpBearer

from epmsite.accounts.models import Token, User
from epmsite.accounts.roles import BIOLOGY, REPORTS, allow
from epmsite.api.schemas import CruiseOut, EstimateInFull, EstimateOut, Page, Paging, SeriesOut, row_schema
from estimation.models import PublishedEstimate, Run, Stock
from estimation.runs import completed
from estimation.stocks import series_of, standing_runs
from surveys.domain.built_in_species import built_in_species
from surveys.domain.columns import Table
from surveys.domain.cruise import layout_for
from surveys.models import Cruise
from surveys.stored_tables import lists_of, records_of, stored_rows
from surveys.views.cruises import find_cruise


class PersonalToken(HttpBearer):
    def authenticate(self, request: Any, token: str) -> User | None:
        user = User.objects.filter(tokens__digest=Token.digest_of(token), is_active=True).first()
        return user if user and user.holds(*REPORTS) else None


api = NinjaAPI(
    title="EPM",
    version="1",
    description="Cruises, their records, and estimates. Make a token on the application's API page.",
    urls_namespace="api",
    auth=PersonalToken(),
    # Swagger would otherwise send the page's address to a validator on another host.
    docs=Swagger(settings={"validatorUrl": None}),
)


def _no_such_route(request: Any) -> JsonResponse:
    return JsonResponse({"detail": "There is no such route. See /api/v1/docs."}, status=404)


def api_urls() -> Any:
    """The routes check tokens themselves. The reference is for those who are signed in."""
    urls: Any = api.urls
    urls[0].append(re_path(".+", _no_such_route, name="no-such-route"))
    for route in urls[0]:
        view = route.callback
        (allow(REPORTS) if route.name in ("openapi-view", "api-root") else login_not_required)(view)
    return urls


def _page(
    request: Any, paging: Paging, found: Any, items: Callable[[Sequence[Any]], list[Any]], by: str = ""
) -> dict[str, Any]:
    if unknown := set(request.GET) - {"limit", "offset", by}:
        raise HttpError(422, f"This route has no parameter {min(unknown)}.")
    count, end, query = (
        len(found) if isinstance(found, list) else found.count(),
        paging.offset + paging.limit,
        request.GET.copy(),
    )
    query["offset"] = str(end)
    later = request.build_absolute_uri(f"?{query.urlencode()}") if end < count else None
    return {"count": count, "next": later, "items": items(list(found[paging.offset : end]))}


def _cruise(cruise: Cruise) -> dict[str, Any]:
    return vars(cruise) | {"species": cruise.profile.species.key, "stages": cruise.profile.stages}


@api.get("/cruises", response=Page[CruiseOut], tags=["Cruises"])
def cruises(request: Any, paging: Query[Paging], code: str | None = None) -> Any:
    found = Cruise.objects.listed().select_related("profile__species").order_by("pk")
    found = found if code is None else found.filter(code=code.replace("\0", ""))
    return _page(request, paging, found, lambda page: list(map(_cruise, page)), "code")


@api.get("/cruises/{int:id}", response=CruiseOut, tags=["Cruises"])
def cruise(request: Any, id: int) -> Any:
    return _cruise(find_cruise(id))


def _add_table(declared: Table) -> None:
    name = declared.name

    def rows(request: Any, id: int, paging: Query[Paging]) -> Any:
        """For biologists."""
        if not request.auth.holds(*BIOLOGY):
            raise HttpError(403, "Only a biologist's token reads a cruise's records.")
        found = find_cruise(id)
        table = next(table for table in layout_for(found.profile.as_species()) if table.name == name)
        pks, names = records_of(found, name).prefetch_related(None).values_list("pk", flat=True), table.names
        return _page(
            request, paging, pks, lambda page: [{n: row[n] for n in names} for row in stored_rows(found, table, page)]
        )

    response = Page[row_schema(declared, bool(lists_of(name, 0)))]  # type: ignore[misc,valid-type]
    about: dict[str, Any] = {"operation_id": name, "url_name": name, "summary": name.replace("_", " ").capitalize()}
    api.get(f"/cruises/{{int:id}}/{name}", response=response, tags=["Records"], **about)(rows)


for _table in layout_for(replace(built_in_species()["northern-anchovy"], stages=())):
    _add_table(_table)


def _runs(request: Any) -> Any:
    runs = Run.objects.with_standing() if request.auth.holds(*BIOLOGY) else Run.objects.approved()
    return runs.select_related("cruise").order_by("pk")


def _estimate(run: Any) -> dict[str, Any]:
    return {
        **{name: getattr(run, name) for name in ("id", "cruise_id", "method", "preset", "created_at", "biomass_t")},
        **{name: getattr(run, f"biomass_{name}") for name in ("cv", "low_t", "high_t")},
        "cruise": str(run.subject),
        "status": str(run.status),
        "superseded": run.is_superseded,
        "simulated": run.subject.simulated,
    }


@api.get("/estimates", response=Page[EstimateOut], tags=["Estimates"])
def estimates(request: Any, paging: Query[Paging], cruise_id: int | None = None) -> Any:
    """A manager's token reads only approved ones."""
    found = _runs(request) if cruise_id is None else _runs(request).filter(cruise__pk=cruise_id)
    return _page(request, paging, found, lambda page: list(map(_estimate, page)), "cruise_id")


@api.get("/estimates/{int:id}", response=EstimateInFull, tags=["Estimates"])
def estimate(request: Any, id: int) -> Any:
    run = get_object_or_404(_runs(request), pk=id)
    return _estimate(run) | {"result": completed(run).typed_result.to_public_record()}


@api.get("/series", response=Page[SeriesOut], tags=["Estimates"])
def series(request: Any, paging: Query[Paging]) -> Any:
    """Every stock's approved and published biomasses."""
    points = series_of(standing_runs(), PublishedEstimate.objects.all())
    rows = [
        vars(point)
        | {"stock": stock.name, "simulated": stock.simulated, "survey_date": point.day, "estimate_id": point.run}
        for stock in Stock.objects.all()
        for point in points.get(stock.pk, ())
    ]
    return _page(request, paging, rows, list)
