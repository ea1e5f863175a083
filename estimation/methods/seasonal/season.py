"""A season's cruises in order of time, with the area and the days that each one stands for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.seasonal.cruise import SeasonCruise
from estimation.methods.seasonal.limits import MAX_SEASON_DAYS, limits_of
from estimation.methods.seasonal.periods import (
    NO_LIMITS,
    Gap,
    Limits,
    Periods,
    check_limits,
    periods_with_half_gaps,
    periods_with_midpoint_lines,
    whole_season,
)
from estimation.methods.seasonal.result import EggTotals
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.stated_dates import warn_of_doubtful_dates
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.sampling import UnitMean

# If the largest cruise's area is more than this many times the smallest, there is a warning.
MAX_AREA_RATIO = 1.25

MORE_THAN_ONE_SEASON = message_type(
    "season.too_long", "The cruises run from {first_day} to {last_day}, which is more than one season."
)
SIMULTANEOUS_CRUISES = message_type(
    "season.simultaneous_cruises",
    "Cruises {earlier} and {later} ran at the same time, but a season's cruises must follow each other. "
    "Import cruises that share a period as one cruise, or give the cruises of each area a component of their own.",
)
CRUISES_OVERLAP = plural_message_type(
    "cruises_overlap",
    "Cruises {earlier} and {later} overlap by {count} day, which is shared between them.",
    "Cruises {earlier} and {later} overlap by {count} days, which are shared between them.",
)
UNEVEN_OWN_AREAS = message_type(
    "areas_uneven.own",
    "The cruises cover {smallest_km2:,.0f} to {largest_km2:,.0f} km². "
    "Eggs outside the area of each cruise are not counted.",
)
UNEVEN_ADJUSTED_AREAS = message_type(
    "areas_uneven.adjusted",
    "The cruises cover {smallest_km2:,.0f} to {largest_km2:,.0f} km². "
    "With such different areas, the adjustment to a common area is only approximate.",
)
SOME_WITHOUT_GRID = plural_message_type(
    "grid_lacking",
    "Other cruises use a survey grid, but {count} cruise ({names}) has none, so its area is not comparable.",
    "Other cruises use a survey grid, but {count} cruises ({names}) have none, so their areas are not comparable.",
)


@dataclass(frozen=True)
class Season:
    """The cruises of one season, in order of time. Each array has an entry for each cruise."""

    cruises: list[SeasonCruise]
    # The area that the cruise's mean is raised to: its own, or the common one.
    areas_m2: FloatArray
    # When the cruise's period starts, numbered as `date.toordinal` does.
    period_starts: FloatArray
    # The length of its period.
    days: FloatArray
    # The same, with days added for the spawning outside the surveyed period.
    season_days: FloatArray
    limits: Limits = NO_LIMITS
    gaps: Sequence[Gap] = ()

    def sea(self) -> shapely.Geometry:
        """Return the sea that any of the cruises stands for, in degrees."""
        return shapely.union_all([shapely.make_valid(cruise.sea) for cruise in self.cruises])

    def under(self, settings: SeasonalSettings) -> "Season":
        """Return this season of one component, with its days divided by the rule of other settings."""
        periods = _periods(self.cruises, self.limits, settings)
        return replace(
            self, period_starts=periods.starts, days=periods.days, season_days=periods.season_days, gaps=periods.gaps
        )

    def means_in_use(self, settings: SeasonalSettings) -> list[UnitMean]:
        """Return each cruise's eggs per m² and day, by the measure and weights in use, which all must give."""
        means = []
        for cruise in self.cruises:
            mean = cruise.mean_per_m2(settings.measure, settings.weights)
            assert mean is not None
            means.append(mean)
        return means

    def totals(self, eggs_per_m2_day: Sequence[float | None]) -> EggTotals | None:
        """Raise each cruise's eggs per m² and day to its area and its days. None unless every cruise has a value."""
        eggs_per_day = np.array(eggs_per_m2_day, float) * self.areas_m2
        if not np.isfinite(eggs_per_day).all():
            return None
        eggs = eggs_per_day * self.days
        return EggTotals(
            cruises=eggs.tolist(), survey_eggs=float(eggs.sum()), season_eggs=float(eggs_per_day @ self.season_days)
        )


def season_of(cruises: Sequence[SeasonCruise], settings: SeasonalSettings, warning_log: WarningLog) -> Season:
    """Sort cruises by time, and give each its area and days. Raises EstimateError if they are not one season."""
    cruises = sorted(cruises, key=_middle_time)
    _check_length(cruises)
    for earlier, later in pairwise(cruises):
        _check_overlap(earlier, later, warning_log)
    limits = limits_of([cruise.tables for cruise in cruises], settings, warning_log)
    warn_of_doubtful_dates(cruises, limits, warning_log)
    periods = _periods(cruises, limits, settings)
    return Season(
        cruises=cruises,
        areas_m2=_areas_km2(cruises, settings, warning_log) * M2_PER_KM2,
        period_starts=periods.starts,
        days=periods.days,
        season_days=periods.season_days,
        limits=limits,
        gaps=periods.gaps,
    )


def _periods(cruises: Sequence[SeasonCruise], limits: Limits, settings: SeasonalSettings) -> Periods:
    starts = np.array([cruise.first_day.toordinal() for cruise in cruises], float)
    ends = starts + [cruise.duration_days for cruise in cruises]
    check_limits(starts, ends, limits)
    rule = periods_with_half_gaps if settings.gaps == "halves" else periods_with_midpoint_lines
    periods = rule(starts, ends, limits)
    if settings.outside == "shares":
        return periods._replace(season_days=whole_season(periods.season_days, settings.share_outside))
    return periods


def _middle_time(cruise: SeasonCruise) -> float:
    return cruise.first_day.toordinal() + cruise.duration_days / 2


def _check_length(cruises: Sequence[SeasonCruise]) -> None:
    first_day = min(cruise.first_day for cruise in cruises)
    last_day = max(cruise.last_day for cruise in cruises)
    if (last_day - first_day).days > MAX_SEASON_DAYS:
        raise EstimateError(MORE_THAN_ONE_SEASON(first_day=first_day, last_day=last_day))


def _check_overlap(earlier: SeasonCruise, later: SeasonCruise, warning_log: WarningLog) -> None:
    """Warn if two cruises overlap. Raise EstimateError if they overlap by more than half of the shorter one."""
    overlap_days = (earlier.last_day - later.first_day).days + 1
    if overlap_days > min(earlier.duration_days, later.duration_days) / 2:
        raise EstimateError(SIMULTANEOUS_CRUISES(earlier=earlier.code, later=later.code))
    if overlap_days > 0:
        warning_log.warn(CRUISES_OVERLAP(earlier=earlier.code, later=later.code, count=overlap_days))


def _areas_km2(cruises: Sequence[SeasonCruise], settings: SeasonalSettings, warning_log: WarningLog) -> FloatArray:
    """Return the area that each cruise stands for, and warn if the cruises covered very different areas."""
    own_areas_km2 = np.array([cruise.area_km2 for cruise in cruises])
    without_grid = [cruise.code for cruise in cruises if cruise.grid is None]
    if len(without_grid) < len(cruises):
        warning_log.warn_about(SOME_WITHOUT_GRID, without_grid)
    # A survey on a grid follows the spawning from period to period, and its maps show which cells were left empty.
    is_by_design = not without_grid and settings.common_area == "own"
    if own_areas_km2.max() > MAX_AREA_RATIO * own_areas_km2.min() and not is_by_design:
        warning = UNEVEN_OWN_AREAS if settings.common_area == "own" else UNEVEN_ADJUSTED_AREAS
        warning_log.warn(warning(smallest_km2=own_areas_km2.min(), largest_km2=own_areas_km2.max()))
    if settings.common_area == "own":
        return own_areas_km2
    common_area_km2 = own_areas_km2.mean() if settings.common_area == "mean" else settings.common_area_km2
    return np.full(len(cruises), common_area_km2, float)
