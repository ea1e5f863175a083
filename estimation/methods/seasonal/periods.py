"""The days that each cruise stands for, and the spawning outside them. Days are numbered as `date.toordinal` does."""

from datetime import date

import numpy as np

from estimation.methods.common.warnings import EstimateError
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.statistics.estimates import FloatArray


def boundaries(first_days: FloatArray, last_days: FloatArray, settings: SeasonalSettings) -> FloatArray:
    """Each cruise has its own days and half of each gap beside it. The outer two take as much on their far side."""
    half_gaps = (first_days[1:] - (last_days[:-1] + 1)) / 2
    outer = np.maximum(half_gaps[[0, -1]], 0)
    edges = np.array([first_days[0] - outer[0], *(first_days[1:] - half_gaps), last_days[-1] + 1 + outer[1]])
    if settings.outside == "dates":
        start, end = _season(settings)
        if start > first_days[0] or end < last_days[-1] + 1:
            first, last = (date.fromordinal(int(day)) for day in (first_days[0], last_days[-1]))
            raise EstimateError(f"The season's dates should enclose its cruises, which run from {first} to {last}.")
        edges[[0, -1]] = max(edges[0], start), min(edges[-1], end)
    return edges


def _season(settings: SeasonalSettings) -> tuple[int, int]:
    start, end = (date.fromisoformat(text or "").toordinal() for text in (settings.season_start, settings.season_end))
    return start, end + 1


def season_days(edges: FloatArray, middles: FloatArray, settings: SeasonalSettings) -> FloatArray:
    """What each cruise's daily production is multiplied by to give the whole season."""
    days = np.diff(edges)
    if settings.outside == "shares":
        return whole_season(days, (settings.share_before or 0) + (settings.share_after or 0))
    if settings.outside == "dates":
        for end, day in zip((0, -1), _season(settings), strict=True):
            days[end] += (edges[end] - day) ** 2 / (2 * abs(middles[end] - day))
    return days


def whole_season(surveyed: FloatArray, share_outside: float) -> FloatArray:
    """The paper says that it adds the share, but its totals divide by the rest."""
    return surveyed / (1 - share_outside)
