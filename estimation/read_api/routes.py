"""The routes under /api/v1/estimates, /api/v1/series and /api/v1/stocks.

A route's docstring goes into the OpenAPI document. Generated clients name their functions by the operation ids, so
those stay as they were released.
"""

from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Query, Router
from ninja.errors import HttpError

from epmsite.accounts.models import User
from epmsite.accounts.roles import BIOLOGY
from epmsite.api.authentication import ApiRequest
from epmsite.api.paging import Page, PageData, Paging, paginate
from estimation.methods.common.errors import EstimateError
from estimation.models import PublishedEstimate, Run, Stock
from estimation.read_api.schemas import AnnualSeriesQuery, EstimateInFull, EstimateOut, SeriesOut, StockOut
from estimation.reports.annual_series import SeriesChoices
from estimation.reports.figures.series import SeriesPoint
from estimation.runs import complete_result
from estimation.stocks import annual_series_of, current_approved_runs, series_of

router = Router()


@router.get("/estimates", response=Page[EstimateOut], tags=["Estimates"], operation_id="epmsite_api_routes_estimates")
def estimates(request: ApiRequest, paging: Query[Paging], cruise_id: int | None = None) -> PageData[EstimateOut]:
    """List the saved runs. A manager's token reads only the approved ones."""
    runs = _readable_runs(request.auth)
    if cruise_id is not None:
        runs = runs.filter(cruise__pk=cruise_id)
    return paginate(request, paging, runs, _estimates_out, filter_names=["cruise_id"])


@router.get(
    "/estimates/{int:id}", response=EstimateInFull, tags=["Estimates"], operation_id="epmsite_api_routes_estimate"
)
def estimate(request: ApiRequest, id: int) -> EstimateInFull:
    """Get one saved run, with its whole result."""
    run = get_object_or_404(_readable_runs(request.auth), pk=id)
    result = complete_result(run).to_public_record()
    return EstimateInFull(**_estimate_out(run).model_dump(), result=result)


@router.get("/series", response=Page[SeriesOut], tags=["Estimates"], operation_id="epmsite_api_routes_series")
def series(request: ApiRequest, paging: Query[Paging]) -> PageData[SeriesOut]:
    """List the approved and the published biomasses of every stock."""
    points_by_stock = series_of(current_approved_runs(), PublishedEstimate.objects.all())
    items = []
    for stock in Stock.objects.all():
        for point in points_by_stock.get(stock.pk, ()):
            items.append(_series_out(stock, point))
    return paginate(request, paging, items, list)


@router.get("/stocks", response=Page[StockOut], tags=["Estimates"], operation_id="stocks")
def stocks(request: ApiRequest, paging: Query[Paging], name: str | None = None) -> PageData[StockOut]:
    """List the stocks, or find the one that has a name."""
    found = Stock.objects.select_related("species")
    if name is not None:
        found = found.filter(name=name)
    return paginate(request, paging, found, _stocks_out, filter_names=["name"])


@router.get("/stocks/{int:id}/series", response=Page[dict[str, Any]], tags=["Estimates"], operation_id="annual_series")
def annual_series(
    request: ApiRequest, id: int, paging: Query[Paging], choices: Query[AnnualSeriesQuery]
) -> PageData[dict[str, Any]]:
    """List a stock's series with one row a year: biomass, CV, log-scale SE, and numbers and weights at age.

    The keys are the columns that `epm series` writes. A row's `note` names any other value of its year.
    """
    stock = get_object_or_404(Stock, pk=id)
    try:
        found = annual_series_of(stock, SeriesChoices(choices.plus_group, choices.use, choices.approved_only))
    except EstimateError as error:
        raise HttpError(HTTPStatus.UNPROCESSABLE_ENTITY, str(error)) from None
    return paginate(request, paging, list(found.data_table().rows), list, filter_names=AnnualSeriesQuery.model_fields)


def _stocks_out(found: list[Stock]) -> list[StockOut]:
    return [
        StockOut(id=stock.pk, name=stock.name, species=stock.species.key, simulated=stock.simulated) for stock in found
    ]


def _readable_runs(user: User) -> QuerySet[Run]:
    runs = Run.objects.with_status() if user.has_role(*BIOLOGY) else Run.objects.approved()
    return runs.select_related("cruise").order_by("pk")


def _estimates_out(runs: list[Run]) -> list[EstimateOut]:
    return [_estimate_out(run) for run in runs]


def _estimate_out(run: Run) -> EstimateOut:
    return EstimateOut(
        id=run.pk,
        cruise_id=run.cruise_id,
        cruise=str(run.subject),
        species=run.subject.profile.species.key,
        method=run.method,
        status=run.status.value,
        superseded=run.is_superseded,
        simulated=run.subject.simulated,
        preset=run.preset,
        created_at=run.created_at,
        biomass_t=run.biomass_t,
        cv=run.biomass_cv,
        low_t=run.biomass_low_t,
        high_t=run.biomass_high_t,
    )


def _series_out(stock: Stock, point: SeriesPoint) -> SeriesOut:
    return SeriesOut(
        stock=stock.name,
        stock_id=stock.pk,
        simulated=stock.simulated,
        survey_date=point.day,
        biomass_t=point.biomass_t,
        cv=point.cv,
        low_t=point.low_t,
        high_t=point.high_t,
        source=str(point.source),
        estimate_id=point.run,
    )
