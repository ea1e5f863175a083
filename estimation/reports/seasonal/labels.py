"""The names that the parts of a season's report share."""

from typing import NamedTuple

from epmsite.text import gettext_lazy as _
from estimation.methods.seasonal.result import Alternates, SeasonalResult
from estimation.methods.seasonal.settings import MEASURES, Measure

EGGS = _("eggs")
EGGS_PER_DAY = _("eggs/day")
SURVEYED_PERIOD = _("Surveyed period")
ISOLINE_INTEGRAL = _("Integral of the isoline map")
_STAGE_1 = _("Stage 1 divided by its duration")


class AlternatesColumn(NamedTuple):
    """The eggs that one selection of tows gives: for each cruise, and then their sum."""

    label: str
    csv_heading: str
    eggs: list[float | None]


def measure_label(result: SeasonalResult, measure: Measure) -> str:
    """Return the name of a measure. Without a daily peak of spawning, the youngest group is stage 1."""
    if measure == "youngest" and not result.has_daily_peak:
        return _STAGE_1
    return MEASURES[measure]


def alternates_columns(alternates: Alternates) -> list[AlternatesColumn]:
    """Return the columns of the table of alternate stations and lines."""
    return [
        AlternatesColumn(_("All tows"), "all_eggs", alternates.all),
        AlternatesColumn(_("Odd stations"), "stations_1_eggs", alternates.stations_1),
        AlternatesColumn(_("Even stations"), "stations_2_eggs", alternates.stations_2),
        AlternatesColumn(_("Odd lines"), "lines_1_eggs", alternates.lines_1),
        AlternatesColumn(_("Even lines"), "lines_2_eggs", alternates.lines_2),
    ]
