"""The parts of a season's result: each cruise, and each component with its gaps."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from estimation.methods.common.results import Quantity
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.seasonal.biomass import AnnualAdults
from estimation.methods.seasonal.components import Stock
from estimation.methods.seasonal.result import ComponentResult, CruiseResult, GapResult
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import Variance
from estimation.methods.seasonal.total import SeasonEggs, interpolated_shares
from estimation.methods.statistics.estimates import Estimate, confidence_interval, quantity, skewed_quantity


def with_interval(estimate: Estimate) -> Quantity:
    """Return an amount with its skewed interval."""
    return quantity(estimate, confidence_interval(estimate, skewed=True))


def cruise_results(season: Season, eggs: SeasonEggs, variance: Variance) -> list[CruiseResult]:
    """Return each cruise's part of the whole stock's season."""
    new_year = _new_year(season)
    results = []
    for index, (cruise, production) in enumerate(zip(season.cruises, eggs.daily_estimates(variance), strict=True)):
        days = float(season.days[index])
        result = CruiseResult(
            cruise=cruise.code,
            component=cruise.tables.component,
            first_day=cruise.first_day.isoformat(),
            last_day=cruise.last_day.isoformat(),
            has_stated_dates=cruise.has_stated_dates,
            from_day=float(season.period_starts[index] - new_year),
            days=days,
            tows=len(cruise.tables.tows),
            area_km2=cruise.area_km2,
            area_factor=float(season.areas_m2[index] / M2_PER_KM2 / cruise.area_km2),
            daily_egg_production=with_interval(production),
            eggs=production.value * days,
            grid=cruise.coverage,
            wgmegs_tow_cv=float(eggs.wgmegs.tow_cvs[index]) if eggs.wgmegs else None,
        )
        results.append(result)
    return results


def component_results(
    stock: Stock, eggs_by_component: Mapping[str, SeasonEggs], adults: AnnualAdults, variance: Variance
) -> list[ComponentResult]:
    """Return each component's eggs and biomass. All the components share one fecundity and one sex ratio."""
    new_year = _new_year(stock.whole)
    results = []
    for name, season in stock.components.items():
        eggs = eggs_by_component[name]
        first_day, last_day = season.limits
        result = ComponentResult(
            component=name,
            season_start=first_day.isoformat() if first_day else None,
            season_end=last_day.isoformat() if last_day else None,
            season_eggs=with_interval(eggs.estimate(variance)),
            biomass_t=skewed_quantity(adults.biomass_t(eggs.estimate(variance))),
            standard_errors=eggs.standard_errors,
            interpolated=interpolated_shares(season, eggs),
            gaps=_gap_results(season, eggs, new_year),
        )
        results.append(result)
    return results


def _gap_results(season: Season, eggs: SeasonEggs, new_year: int) -> list[GapResult]:
    productions = np.array([production.value for production in eggs.productions])
    results = []
    for gap in season.gaps:
        production = float(gap.weights @ productions)
        from_day = gap.start - new_year
        results.append(
            GapResult(from_day=from_day, days=gap.days, daily_egg_production=production, eggs=production * gap.days)
        )
    return results


def _new_year(season: Season) -> int:
    """Return the time from which a result counts its days: 1 January of its first cruise's year."""
    return date(season.cruises[0].first_day.year, 1, 1).toordinal()
