"""The daily egg production of each region, in the form that both kinds of spawner give it."""

from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.methods.common.grid_data import GridSummary
from estimation.methods.daily.eggs.mortality import MortalityCurve
from estimation.methods.daily.eggs.staging import Staging
from estimation.methods.statistics.estimates import Estimate, FloatArray, sum_of

M2_PER_KM2 = 1e6
# The production of a region in which no egg was found.
ZERO_PRODUCTION = Estimate(value=0.0, variance=0.0)


class AgeLimits(NamedTuple):
    """The span of egg ages that a mortality curve is fitted to."""

    youngest_h: float
    oldest_h: float


class SharedCurve(NamedTuple):
    """A mortality curve, with the regions that it was fitted to in the order of its groups."""

    curve: MortalityCurve
    regions: list[str]


@dataclass(frozen=True)
class RegionEggs:
    """One region's egg production. An estimate is None if the region's tows cannot give it."""

    # The area that P₀ applies to.
    area_km2: float
    tows_used: int
    p0_per_m2: Estimate | None = None
    eggs_per_day: Estimate | None = None
    # The mortality curve, and which of its groups this region is.
    curve: MortalityCurve | None = None
    group: int = 0
    # The Z that was used, whether fitted or stated.
    z: Estimate | None = None
    # Where no curve is fitted: how far one standard error of a stated Z moves `eggs_per_day`.
    eggs_per_z_error: float = 0.0


@dataclass(frozen=True)
class Production:
    """A survey's egg production, with the observations that it was estimated from."""

    regions: dict[str, RegionEggs]
    # For each tow, the density that the map shows.
    eggs_per_m2: FloatArray
    # A row for each egg day or stage that was fitted. If the species spawns round the clock, a row for each tow.
    observations: pd.DataFrame = field(repr=False)
    # A row for each stage of the same tows. None if the species spawns round the clock.
    by_stage: pd.DataFrame | None = field(default=None, repr=False)
    ages_h: AgeLimits = AgeLimits(0.0, 0.0)  # noqa: RUF009
    # None if the station areas do not come from a grid.
    grid: GridSummary | None = field(default=None, repr=False)
    # None if the species spawns round the clock.
    staging: Staging | None = field(default=None, repr=False)

    @property
    def total(self) -> Estimate | None:
        """The eggs spawned each day in all the regions. None if any region has no estimate."""
        parts = [region.eggs_per_day for region in self.regions.values() if region.eggs_per_day]
        if len(parts) < len(self.regions):
            return None
        return sum_of(parts, variance=float(self.covariance.sum()))

    @property
    def curves(self) -> list[SharedCurve]:
        """Each fitted curve once, with its regions."""
        # Regions that were fitted together hold the same object.
        by_identity: dict[int, SharedCurve] = {}
        for name, region in self.regions.items():
            if region.curve:
                shared = by_identity.setdefault(id(region.curve), SharedCurve(region.curve, []))
                shared.regions.append(name)
        for shared in by_identity.values():
            shared.regions.sort(key=lambda name: self.regions[name].group)
        return list(by_identity.values())

    @property
    def covariance(self) -> FloatArray:
        """The covariance matrix of the regions' `eggs_per_day`. Regions that share a Z also share its error."""
        regions = list(self.regions.values())
        se = np.array([region.eggs_per_day.se if region.eggs_per_day else 0.0 for region in regions])
        correlation = np.eye(len(regions))
        for i, j in permutations(range(len(regions)), 2):
            if se[i] * se[j] > 0:
                correlation[i, j] = _p0_correlation(regions[i], regions[j])

        error_from_z = np.array([region.eggs_per_z_error for region in regions])
        from_stated_z = np.outer(error_from_z, error_from_z)
        # Each region's own variance already includes this error.
        np.fill_diagonal(from_stated_z, 0)
        return correlation * np.outer(se, se) + from_stated_z


def _p0_correlation(first: RegionEggs, second: RegionEggs) -> float:
    """Return the correlation of two regions' P₀, which is zero unless they share a curve or a series."""
    curve = first.curve
    if curve is None or curve is not second.curve:
        return _correlation_with_series(first) * _correlation_with_series(second)
    return curve.covariance[first.group, second.group] / (curve.p0(first.group).se * curve.p0(second.group).se)


def _correlation_with_series(region: RegionEggs) -> float:
    """Return the correlation of a region's P₀ with the error of the Z that the stock's other surveys predict."""
    curve = region.curve
    if curve is None or not curve.log_p0_errors_from_series:
        return 0.0
    return curve.log_p0_errors_from_series[region.group] / curve.p0(region.group).cv
