"""The managers' pages: each stock's series, and its published values."""

import secrets
from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import REPORTS, allow
from estimation.forms.annual_series import SeriesChoicesForm
from estimation.forms.published import PublishedForm, StockForm
from estimation.methods.registry import SPATIAL
from estimation.models import PublishedEstimate, Run, Stock
from estimation.reports.document import SIMULATED_MARK
from estimation.reports.figures.series import series_figure
from estimation.reports.figures.shapes import Figure
from estimation.reports.numbers import MISSING, percent
from estimation.reports.quantities import interval_text
from estimation.reports.renderers.plotly_figure import PlotlyJson, plotly_figure
from estimation.reports.renderers.series_files import FILE_WRITERS
from estimation.stock_series import MIN_SURVEYS, analyses_of, surveys_of
from estimation.stocks import current_approved_runs, has_interval_caution, published_point, series_of
from estimation.views.locking import get_locked_on_post
from surveys.files.sheets.workbooks import write_workbook
from surveys.forms.base import RecordForm
from surveys.forms.saving import entry_page, entry_view
from surveys.history.display import shown_changes
from surveys.history.log import owner_of
from surveys.models import Change
from surveys.views.downloads import download


@dataclass(frozen=True)
class SeriesRow:
    """One row of a stock's table: an approved run, or a published value."""

    day: date
    biomass: str
    interval: str
    cv: str
    run: Run | None = None
    published: PublishedEstimate | None = None
    # Whether the limits were not published, and come from the CV.
    has_calculated_limits: bool = False

    @property
    def has_interval_caution(self) -> bool:
        return self.run is not None and has_interval_caution(self.run)


@dataclass(frozen=True)
class ShownSeries:
    """A stock's figure and table, for `estimation/series.html`."""

    stock: Stock
    figure: Figure | None
    # Newest first.
    rows: list[SeriesRow]

    @property
    def drawing(self) -> PlotlyJson | None:
        return plotly_figure(self.figure) if self.figure else None

    @property
    def has_calculated_limits(self) -> bool:
        return any(row.has_calculated_limits for row in self.rows)

    @property
    def has_interval_cautions(self) -> bool:
        return any(row.has_interval_caution for row in self.rows)


def _shown_series(stocks: list[Stock], *, with_outdated: bool) -> list[ShownSeries]:
    """Return each stock's series. With `with_outdated`, its table also has the superseded and withdrawn values."""
    runs = list(Run.objects.approved().filter(review__stock__in=stocks).exclude(method=SPATIAL))
    published = list(PublishedEstimate.objects.filter(stock__in=stocks))
    points = series_of([run for run in runs if not run.is_superseded], published)

    rows: dict[int, list[SeriesRow]] = defaultdict(list)
    for run in runs:
        if with_outdated or not run.is_superseded:
            row = SeriesRow(run.review.survey_date, run.biomass_text, run.interval_text, run.cv_text, run=run)
            rows[run.review.stock_id].append(row)
    for value in published:
        if with_outdated or not value.withdrawn:
            rows[value.stock_id].append(_published_row(value))

    return [
        ShownSeries(
            stock=stock,
            figure=series_figure(stock.name, points[stock.pk], f"series-{stock.pk}") if stock.pk in points else None,
            rows=sorted(rows[stock.pk], key=lambda row: row.day, reverse=True),
        )
        for stock in stocks
    ]


def _published_row(published: PublishedEstimate) -> SeriesRow:
    point = published_point(published)
    interval = MISSING
    if point.low_t is not None and point.high_t is not None:
        interval = interval_text(point.low_t, point.high_t, like=point.biomass_t)
    return SeriesRow(
        day=point.day,
        biomass=f"{point.biomass_t:,.10g}",
        interval=interval,
        cv=percent(point.cv),
        published=published,
        has_calculated_limits=point.low_t is not None and published.low_t is None,
    )


@allow(REPORTS)
@require_safe
def reports(request: HttpRequest) -> HttpResponse:
    """Show the current series of every stock."""
    stocks = _shown_series(list(Stock.objects.all()), with_outdated=False)
    return render(request, "estimation/reports.html", {"stocks": stocks})


@allow(REPORTS)
@require_safe
def stock_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show one stock's whole series."""
    (shown,) = _shown_series([get_object_or_404(Stock, pk=pk)], with_outdated=True)
    form = SeriesChoicesForm(request.GET, shown.stock)
    context: dict[str, object] = {
        "shown": shown,
        "form": form,
        "analyses": analyses_of(shown.stock).defer("result"),
        "can_fit_jointly": surveys_of(shown.stock).count() >= MIN_SURVEYS,
        "token": secrets.token_hex(16),
    }
    if form.is_valid():
        context |= {"annual": form.series, "annual_table": form.series.text_table()}
    return render(request, "estimation/stock.html", context)


@allow(REPORTS)
@require_safe
def annual_series_file(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    """Download a stock's series with one row a year, as "csv" or "xlsx"."""
    stock = get_object_or_404(Stock, pk=pk)
    form = SeriesChoicesForm(request.GET, stock)
    if not form.is_valid():
        # The stock's page says what is wrong with the choices.
        return redirect(f"{stock.get_absolute_url()}?{request.GET.urlencode()}#annual")
    return download(FILE_WRITERS[kind](form.series), _("{stock} by year").format(stock=stock), f".{kind}")


@allow(REPORTS)
@require_safe
def stock_workbook(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Download a stock's current series."""
    stock = get_object_or_404(Stock, pk=pk)
    points = series_of(current_approved_runs().filter(review__stock=stock), stock.published.all()).get(stock.pk, [])
    rows: list[list[object]] = [["survey_date", "biomass_t", "low_t", "high_t", "cv", "kind", "source"]]
    for point in points:
        kind = "approved" if point.run else "published"
        rows.append([point.day.isoformat(), point.biomass_t, point.low_t, point.high_t, point.cv, kind, point.source])
    page_mark = str(SIMULATED_MARK) if stock.simulated else ""
    return download(write_workbook({"series": rows}, page_mark), _("{stock} series").format(stock=stock), ".xlsx")


@entry_view(REPORTS)
def edit_stock(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Rename the stock with this key, or add a new one."""
    if pk is None:
        return _form_page(request, StockForm(request, None, Stock()), _("New stock"), stock=None)
    stock = get_locked_on_post(request, Stock, pk)
    return _form_page(request, StockForm(request, None, stock), _("Rename the stock"), stock)


@entry_view(REPORTS)
def edit_published(request: HttpRequest, pk: int | None = None, stock_pk: int = 0) -> HttpResponse:
    """Edit the published value with this key, or add one to a stock."""
    if pk is None:
        published = PublishedEstimate(stock=get_locked_on_post(request, Stock, stock_pk))
    else:
        published = get_locked_on_post(request, PublishedEstimate, pk)
    return _form_page(request, PublishedForm(request, None, published), _("Published value"), published.stock)


def _form_page(request: HttpRequest, form: RecordForm, title: str, stock: Stock | None) -> HttpResponse:
    """Show a form above the history of its record."""
    changes = Change.objects.filter(owner=owner_of(form.record)).select_related("change_set__user").order_by("-pk")
    history = [(shown.change.change_set, [shown]) for shown in shown_changes(changes, signed_in_user(request))]
    return entry_page(request, form, "estimation/stock_form.html", title=title, stock=stock, history=history)
