"""The routes under /api/v1/estimates and /api/v1/series.

A route's docstring goes into the OpenAPI document. Generated clients name their functions by the operation ids, so
those stay as they were released.
"""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Query, Router

from epmsite.accounts.models import User
from epmsite.accounts.roles import BIOLOGY
from epmsite.api.authentication import ApiRequest
from epmsite.api.paging import Page, PageData, Paging, paginate
from estimation.models import PublishedEstimate, Run, Stock
from estimation.read_api.schemas import EstimateInFull, EstimateOut, SeriesOut
from estimation.reports.figures.series import SeriesPoint
from estimation.runs import complete_result
from estimation.stocks import current_approved_runs, series_of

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
        simulated=stock.simulated,
        survey_date=point.day,
        biomass_t=point.biomass_t,
        cv=point.cv,
        low_t=point.low_t,
        high_t=point.high_t,
        source=str(point.source),
        estimate_id=point.run,
    )
