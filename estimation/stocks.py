"""Each stock's series: the approved estimates that stand, and published values."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.text import capfirst

from estimation.methods.statistics.estimates import Estimate, limits
from estimation.models import PublishedEstimate, Review, Run, Stock
from estimation.reports.figures.series import SeriesPoint


def standing_runs() -> QuerySet[Run]:
    """The latest approved run of each cruise, and of each set of cruises."""
    return Run.objects.approved().filter(is_superseded=False).order_by("review__survey_date")


def suggested_stock(run: Run) -> str:
    subject = run.subject
    alike = Review.objects.filter(stock__species=subject.profile.species_id, stock__simulated=subject.simulated)
    if last := alike.filter(run__cruise=run.cruise_id, run__cruise_set=run.cruise_set_id).order_by("pk").last():
        return last.stock.name
    stocks = Stock.objects.filter(species=subject.profile.species_id, simulated=subject.simulated)[:2]
    if stocks:
        # Among several, a guess could put the estimate in the wrong series.
        return stocks[0].name if len(stocks) == 1 else ""
    return subject.profile.name + " (simulated)" * subject.simulated


def run_point(run: Run, review: Review) -> SeriesPoint:
    assert run.biomass_t is not None
    numbers = (run.biomass_t, run.biomass_low_t, run.biomass_high_t, run.biomass_cv)
    return SeriesPoint(review.survey_date, *numbers, f"{capfirst(run.subject_text)}, estimate {run.pk}", run.pk)


def published_point(value: PublishedEstimate) -> SeriesPoint:
    low_t, high_t = value.low_t, value.high_t
    if low_t is None and value.cv is not None:
        low_t, high_t = limits(Estimate.from_cv(value.biomass_t, value.cv), skewed=False)
    return SeriesPoint(value.survey_date, value.biomass_t, low_t, high_t, value.cv, value.source)


def series_of(runs: Iterable[Run], published: Iterable[PublishedEstimate]) -> dict[int, list[SeriesPoint]]:
    """By stock, oldest first."""
    points = defaultdict(list)
    for run in runs:
        if run.biomass_t is not None:
            points[run.review.stock_id].append(run_point(run, run.review))
    for value in published:
        if not value.withdrawn:
            points[value.stock_id].append(published_point(value))
    return {stock: sorted(found, key=lambda point: point.day) for stock, found in points.items()}
