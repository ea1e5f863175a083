"""Each stock's series: its current approved estimates, and its published values."""

from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from estimation.methods.daily.ages.result import StockAtAge
from estimation.methods.registry import ADULTS, SPATIAL
from estimation.methods.statistics.estimates import Estimate, confidence_interval
from estimation.models import PublishedEstimate, Review, Run, Stock
from estimation.reports.annual_series import AnnualSeries, SeriesChoices, SurveyValue, annual_series
from estimation.reports.figures.series import SeriesPoint
from estimation.reports.method_report import method_report_of

# A result is large and a run never changes, so each is loaded only once for this.
_has_caution_by_uid: dict[UUID, bool] = {}


def current_approved_runs() -> QuerySet[Run]:
    """Return the latest approved run of each cruise and of each set of cruises, oldest survey first."""
    return Run.objects.current_approved().order_by("review__survey_date")


def run_that_it_replaces(run: Run) -> Run | None:
    """Return the current approved run of the same cruise or set, unless that is this run."""
    of_same_subject = current_approved_runs().filter(
        cruise=run.cruise_id, cruise_set=run.cruise_set_id, further_species=run.further_species
    )
    if run.method in (ADULTS, SPATIAL):
        of_same_subject = of_same_subject.filter(method=run.method)
    else:
        of_same_subject = of_same_subject.exclude(method=SPATIAL)
    # A cruise can have a current biomass, and also a later run of its adults alone.
    return min(of_same_subject.exclude(pk=run.pk), key=lambda other: other.method == ADULTS, default=None)


def stocks_open_to(run: Run) -> QuerySet[Stock]:
    """Return the stocks whose series a run may join: those of its species, and real or simulated as it is."""
    return Stock.objects.filter(species=run.subject.profile.species_id, simulated=run.subject.simulated)


def suggested_stock(run: Run) -> str:
    """Return the name of the stock that a run most likely belongs to, or "" if that would be a guess."""
    stocks = stocks_open_to(run)
    reviews_of_subject = Review.objects.filter(
        stock__in=stocks, run__cruise=run.cruise_id, run__cruise_set=run.cruise_set_id
    )
    last_review = reviews_of_subject.order_by("pk").last()
    if last_review:
        return last_review.stock.name
    names = list(stocks.values_list("name", flat=True)[:2])
    if len(names) > 1:
        return ""
    if names:
        return names[0]
    species = run.subject.profile.name
    return _("{species} (simulated)").format(species=species) if run.subject.simulated else species


def published_point(published: PublishedEstimate) -> SeriesPoint:
    """Return a published value for the series. If it has a CV but no limits, they are ± 1.96 standard errors."""
    low_t = published.low_t
    high_t = published.high_t
    if low_t is None and published.cv is not None:
        low_t, high_t = confidence_interval(Estimate.from_cv(published.biomass_t, published.cv), skewed=False)
    return SeriesPoint(published.survey_date, published.biomass_t, low_t, high_t, published.cv, published.source)


def has_interval_caution(run: Run) -> bool:
    """Return whether the run's report has a caution beside the interval of its biomass."""
    if run.biomass_low_t is None:
        return False
    # The report is asked, and not the stored warnings, because a run of an earlier version has none for this.
    if run.uid not in _has_caution_by_uid:
        _has_caution_by_uid[run.uid] = bool(method_report_of(run.typed_result).interval_cautions())
    return _has_caution_by_uid[run.uid]


def _run_point(run: Run, biomass_t: float) -> SeriesPoint:
    return SeriesPoint(
        day=run.review.survey_date,
        biomass_t=biomass_t,
        low_t=run.biomass_low_t,
        high_t=run.biomass_high_t,
        cv=run.biomass_cv,
        source=_("{subject}, estimate {number}").format(subject=run.subject_text, number=run.pk),
        run=run.pk,
        has_interval_caution=has_interval_caution(run),
    )


def series_of(runs: Iterable[Run], published: Iterable[PublishedEstimate]) -> dict[int, list[SeriesPoint]]:
    """Return each stock's series by the stock's key, oldest first. It has no run without a biomass."""
    points = defaultdict(list)
    for run in runs:
        if run.biomass_t is not None:
            points[run.review.stock_id].append(_run_point(run, run.biomass_t))
    for value in published:
        if not value.withdrawn:
            points[value.stock_id].append(published_point(value))
    return {stock_id: sorted(series, key=lambda point: point.day) for stock_id, series in points.items()}


def annual_series_of(stock: Stock, choices: SeriesChoices) -> AnnualSeries:
    """Return a stock's series with one row a year. Raises EstimateError if the choices do not fit it."""
    values = []
    for published in stock.published.filter(withdrawn=False).order_by("survey_date", "pk"):
        values.append(SurveyValue(published_point(published)))
    runs = current_approved_runs().filter(review__stock=stock)
    # Only this part of each result is loaded, because a whole one is large.
    stored_ages = dict(runs.values_list("pk", "result__at_age"))
    for run in runs.order_by("review__approved_at"):
        if run.biomass_t is not None:
            at_age = StockAtAge.from_stored(stored_ages[run.pk]) if stored_ages[run.pk] else None
            values.append(SurveyValue(_run_point(run, run.biomass_t), at_age, run.settings.get("plus_group")))
    return annual_series(values, choices, is_simulated=stock.simulated)
