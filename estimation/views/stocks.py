"""The managers' pages: each stock's series, and its published values."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import REPORTS, allow
from estimation.forms.published import PublishedForm, StockForm
from estimation.models import PublishedEstimate, Run, Stock
from estimation.reports.figures.series import series_figure
from estimation.reports.numbers import MISSING, percent, rounded
from estimation.reports.renderers.plotly_figure import plotly_figure
from estimation.stocks import published_point, series_of
from surveys.files.sheets.workbooks import write_workbook
from surveys.forms.saving import entry_page, entry_view
from surveys.history.display import shown_changes
from surveys.history.log import owner_of
from surveys.models import Change
from surveys.views.downloads import download


def _approved(stocks: list[Stock]) -> list[Any]:
    return list(Run.objects.approved().filter(review__stock__in=stocks))


def _shown(stocks: list[Stock], in_full: bool) -> list[dict[str, Any]]:
    """Each stock's figure and rows, newest first. In full, the rows include what no longer stands."""
    runs, published = _approved(stocks), list(PublishedEstimate.objects.filter(stock__in=stocks))
    series = series_of((run for run in runs if not run.is_superseded), published)
    rows: dict[int, list[dict[str, Any]]] = {stock.pk: [] for stock in stocks}
    for run in (run for run in runs if in_full or not run.is_superseded):
        texts = {"biomass": run.biomass_text, "interval": run.interval_text, "cv": run.cv_text}
        rows[run.review.stock_id].append({"day": run.review.survey_date, "run": run, **texts})
    for value in (value for value in published if in_full or not value.withdrawn):
        point = published_point(value)
        low, high = (rounded(limit, like=point.biomass_t) for limit in (point.low_t, point.high_t))
        texts = {
            "biomass": f"{point.biomass_t:,.10g}",
            "interval": MISSING if point.low_t is None else f"{low} to {high}" + "*" * (value.low_t is None),
        }
        rows[value.stock_id].append({"day": point.day, "published": value, "cv": percent(point.cv), **texts})
    shown = []
    for stock in stocks:
        figure = series_figure(stock.name, series[stock.pk], f"series-{stock.pk}") if stock.pk in series else None
        newest = sorted(rows[stock.pk], key=lambda row: row["day"], reverse=True)
        computed = any(row["interval"].endswith("*") for row in newest)
        shown.append(
            {
                "stock": stock,
                "has_computed_limits": computed,
                "figure": figure,
                "drawing": figure and plotly_figure(figure),
                "rows": newest,
            }
        )
    return shown


@allow(REPORTS)
@require_safe
def reports(request: HttpRequest) -> HttpResponse:
    return render(request, "estimation/reports.html", {"stocks": _shown(list(Stock.objects.all()), in_full=False)})


@allow(REPORTS)
@require_safe
def stock(request: HttpRequest, pk: int) -> HttpResponse:
    return render(
        request, "estimation/stock.html", {"shown": _shown([get_object_or_404(Stock, pk=pk)], in_full=True)[0]}
    )


@allow(REPORTS)
@require_safe
def stock_workbook(request: HttpRequest, pk: int) -> Any:
    found = get_object_or_404(Stock, pk=pk)
    points = series_of((run for run in _approved([found]) if not run.is_superseded), found.published.all()).get(pk, [])
    rows: list[list[Any]] = [
        ["survey_date", "biomass_t", "low_t", "high_t", "cv", "kind", "source"],
        *(
            [p.day.isoformat(), p.biomass_t, p.low_t, p.high_t, p.cv, "approved" if p.run else "published", p.source]
            for p in points
        ),
    ]
    return download(write_workbook({"series": rows}, "SIMULATED DATA" * found.simulated), f"{found} series", ".xlsx")


def _form_page(request: HttpRequest, form: Any, title: str, stock: Stock | None) -> HttpResponse:
    changes = Change.objects.filter(owner=owner_of(form.record)).select_related("change_set__user").order_by("-pk")
    history = [(shown.change.change_set, [shown]) for shown in shown_changes(changes, request.user)]
    return entry_page(request, form, "estimation/stock_form.html", title=title, stock=stock, history=history)


def _held(request: HttpRequest, model: Any, pk: int) -> Any:
    return get_object_or_404(model.objects.select_for_update() if request.method == "POST" else model, pk=pk)


@entry_view(REPORTS)
def edit_stock(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    record = _held(request, Stock, pk) if pk else Stock()
    return _form_page(
        request, StockForm(request, None, record), "Rename the stock" if pk else "New stock", record if pk else None
    )


@entry_view(REPORTS)
def published(request: HttpRequest, pk: int | None = None, stock_pk: int = 0) -> HttpResponse:
    record = _held(request, PublishedEstimate, pk) if pk else PublishedEstimate(stock=_held(request, Stock, stock_pk))
    return _form_page(request, PublishedForm(request, None, record), "Published value", record.stock)
