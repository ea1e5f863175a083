"""The season's eggs with their variance, and how much of them was interpolated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.seasonal.components import Stock
from estimation.methods.seasonal.result import InterpolatedShares, StandardErrors
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import SeasonalSettings, Variance
from estimation.methods.seasonal.wgmegs import MIN_REPEATED_CELLS, WgmegsVariance, wgmegs_variance
from estimation.methods.statistics.estimates import (
    Estimate,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
)

NO_WGMEGS_VARIANCE = message_type(
    "no_wgmegs_variance",
    "The variance of WGMEGS needs a survey grid, and {minimum} cells in each component with several tows that have "
    "eggs. The intervals use the variance between stations.",
)


@dataclass(frozen=True)
class SeasonEggs:
    """The eggs of one component, or of the whole stock, by both variances."""

    # Each cruise's eggs per day, with the variance between its stations.
    productions: list[Estimate]
    # The whole season's, with the sampling variance between stations.
    sampled: Estimate
    # None if the data do not allow the variance of WGMEGS.
    wgmegs: WgmegsVariance | None
    # The standard error that a stated egg mortality gives to the total. It is common to all the cruises.
    mortality_se: float

    def estimate(self, variance: Variance) -> Estimate:
        """Return the season's eggs with this sampling variance, and with the error of a stated mortality."""
        sampled = self.sampled
        if variance == "wgmegs":
            assert self.wgmegs is not None
            sampled = Estimate(sampled.value, self.wgmegs.season_variance)
        parts = [(sampled.variance, sampled.degrees_of_freedom), (self.mortality_se**2, math.inf)]
        return Estimate(sampled.value, sampled.variance + self.mortality_se**2, degrees_of_freedom_of_sum(parts))

    def daily_estimates(self, variance: Variance) -> list[Estimate]:
        """Return each cruise's eggs per day with this sampling variance."""
        if variance == "stations":
            return self.productions
        assert self.wgmegs is not None
        pairs = zip(self.productions, self.wgmegs.daily_variances.tolist(), strict=True)
        return [Estimate(production.value, daily_variance) for production, daily_variance in pairs]

    @property
    def standard_errors(self) -> StandardErrors:
        """The standard error of the season's eggs by each variance."""
        return StandardErrors(
            stations=self.estimate("stations").se, wgmegs=self.estimate("wgmegs").se if self.wgmegs else None
        )


def component_eggs(season: Season, settings: SeasonalSettings) -> SeasonEggs:
    """Return the eggs of one component. The cruises' sampling errors are independent."""
    productions = _daily_productions(season, settings)
    days = season.season_days.tolist()
    cruise_eggs = [production.times(cruise_days) for production, cruise_days in zip(productions, days, strict=True)]
    return SeasonEggs(
        productions=productions,
        sampled=_independent_sum(cruise_eggs),
        wgmegs=wgmegs_variance(season, settings.measure),
        mortality_se=_mortality_se(season, settings),
    )


def stock_eggs(components: Sequence[SeasonEggs]) -> SeasonEggs:
    """Return the sum of the components' eggs."""
    variances = [component.wgmegs for component in components if component.wgmegs]
    wgmegs = None
    if len(variances) == len(components):
        wgmegs = WgmegsVariance(
            tow_cvs=np.concatenate([variance.tow_cvs for variance in variances]),
            daily_variances=np.concatenate([variance.daily_variances for variance in variances]),
            season_variance=sum(variance.season_variance for variance in variances),
        )
    return SeasonEggs(
        productions=[production for component in components for production in component.productions],
        sampled=_independent_sum([component.sampled for component in components]),
        wgmegs=wgmegs,
        mortality_se=sum(component.mortality_se for component in components),
    )


def variance_in_use(eggs: SeasonEggs, settings: SeasonalSettings, warning_log: WarningLog) -> Variance:
    """Return the variance that the settings chose, or else warn that the data do not allow it."""
    if settings.variance == "wgmegs" and eggs.wgmegs is None:
        warning_log.warn(NO_WGMEGS_VARIANCE(minimum=MIN_REPEATED_CELLS))
        return "stations"
    return settings.variance


def _independent_sum(parts: Sequence[Estimate]) -> Estimate:
    return Estimate(
        value=sum(part.value for part in parts),
        variance=sum(part.variance for part in parts),
        degrees_of_freedom=degrees_of_freedom_of_sum((part.variance, part.degrees_of_freedom) for part in parts),
    )


def _daily_productions(season: Season, settings: SeasonalSettings) -> list[Estimate]:
    """Return each cruise's eggs per day, by the measure and the weights in use.

    On a grid, a tow's weight includes the area that filled cells lend to it. So a filled cell adds to the error of the
    tows that fill it, and does not count as another sample.
    """
    productions = []
    for mean, area_m2 in zip(season.means_in_use(settings), season.areas_m2.tolist(), strict=True):
        per_m2 = Estimate(mean.value, mean.estimate.variance, degrees_of_freedom_of_residuals(mean.residuals))
        productions.append(per_m2.times(area_m2))
    return productions


def _mortality_se(season: Season, settings: SeasonalSettings) -> float:
    """Return half of the change in the season's eggs from Z − SE to Z + SE."""
    if settings.z_per_day is None or not settings.z_se_per_day:
        return 0.0
    lower = _eggs_at_mortality(season, settings.z_per_day - settings.z_se_per_day, settings)
    upper = _eggs_at_mortality(season, settings.z_per_day + settings.z_se_per_day, settings)
    return (upper - lower) / 2


def _eggs_at_mortality(season: Season, z_per_day: float, settings: SeasonalSettings) -> float:
    cruises = [cruise.with_mortality(z_per_day, settings) for cruise in season.cruises]
    means = replace(season, cruises=cruises).means_in_use(settings)
    return float((season.season_days * season.areas_m2) @ [mean.value for mean in means])


def interpolated_shares(season: Season, eggs: SeasonEggs) -> InterpolatedShares | None:
    """Return the shares of the eggs from filled cells, and from days without a cruise. None if there are none."""
    total = eggs.sampled.value
    if not total:
        return None
    productions = np.array([production.value for production in eggs.productions])
    coverages = [cruise.coverage for cruise in season.cruises]
    filled_shares = np.array([coverage.interpolated_production_share if coverage else 0 for coverage in coverages])
    # Where cruises overlap, one stands for fewer days than it ran.
    own_days = np.minimum([cruise.duration_days for cruise in season.cruises], season.season_days)
    in_filled_cells = float(season.season_days @ (productions * filled_shares))
    observed = float(own_days @ (productions * (1 - filled_shares)))
    return InterpolatedShares(
        in_space=in_filled_cells / total if any(coverages) else None,
        in_time=max(1 - float(own_days @ productions) / total, 0),
        in_space_or_time=max(1 - observed / total, 0),
    )


def eggs_by_other_gap_rule(stock: Stock, eggs: SeasonEggs, settings: SeasonalSettings) -> float:
    """Return the stock's eggs if the days between its cruises follow the rule that the settings did not choose."""
    other = replace(settings, gaps="halves" if settings.gaps == "midpoints" else "midpoints")
    season_days = np.concatenate([season.under(other).season_days for season in stock.components.values()])
    return float(season_days @ [production.value for production in eggs.productions])
