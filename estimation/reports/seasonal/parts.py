"""A result divided by component, in one form for runs that have components and for those that do not."""

from datetime import date, timedelta
from typing import NamedTuple

from estimation.methods.seasonal.result import CruiseResult, GapResult, SeasonalResult


class Part(NamedTuple):
    """One component's season."""

    # Empty if it is the only one.
    name: str
    cruises: list[CruiseResult]
    gaps: list[GapResult]
    # ISO dates, or None on a side that has no limit.
    season_start: str | None
    season_end: str | None
    season_eggs: float


def parts_of(result: SeasonalResult) -> list[Part]:
    """Return the season of each component. A run of release 1 has one, whose limits are in its settings."""
    if not result.components:
        settings = result.settings
        eggs = result.total.season_eggs.estimate
        return [Part("", result.cruises, [], settings.season_start, settings.season_end, eggs)]
    return [
        Part(
            name=component.component if len(result.components) > 1 else "",
            cruises=result.cruises_of(component.component),
            gaps=component.gaps,
            season_start=component.season_start,
            season_end=component.season_end,
            season_eggs=component.season_eggs.estimate,
        )
        for component in result.components
    ]


def first_year(result: SeasonalResult) -> int:
    """Return the year from whose first day the result counts its days."""
    return date.fromisoformat(result.cruises[0].first_day).year


def date_at(result: SeasonalResult, day_number: float) -> date:
    """Return the date that starts at one of the result's times, such as a `from_day`."""
    return date(first_year(result), 1, 1) + timedelta(days=day_number)
