"""How a season gets its realised fecundity: from the females of its own cruises, or from a saved run."""

from collections.abc import Collection, Sequence

from epmsite.text import gettext_lazy, listed, message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import SettingValue
from estimation.methods.common.warnings import WarningLog
from estimation.methods.fecundity.analysis import fit_fecundity
from estimation.methods.fecundity.data_checks import SERIOUS_WARNINGS
from estimation.methods.fecundity.females import has_females
from estimation.methods.fecundity.result import FecundityResult
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.statistics.estimates import Estimate
from surveys.domain.cruise import CruiseTables

__all__ = ["SERIOUS_WARNINGS", "has_females", "realised_fecundity", "season_settings"]

OTHER_YEARS = message_type(
    "female_years.other", "The females for realised fecundity are of {female_years}, but the eggs are of {egg_years}."
)
YEAR_UNKNOWN = message_type(
    "female_year_unknown",
    "The females of cruise {cruise} state no year, and it has no tows. Check that they belong to the season of "
    "{egg_years}.",
)
NOT_REALISED = message_type(
    "fecundity.not_realised", "That run has no realised fecundity, because an input is missing."
)


def realised_fecundity(
    cruises: Sequence[CruiseTables], warning_log: WarningLog, egg_years: Collection[int] = ()
) -> Estimate | None:
    """Return the eggs that a gram of female spawns, from the females of all these cruises, under the default settings.

    If they do not give it, the log says what is missing, and None is returned. `egg_years` are the years of the tows.
    """
    try:
        fit = fit_fecundity(cruises, FecunditySettings(), warning_log)
    except EstimateError as error:
        consequence = gettext_lazy("There is no biomass.")
        warning_log.add_missing_input(gettext_lazy("Realised fecundity"), consequence, error.reason)
        return None
    if egg_years:
        _warn_of_other_years(cruises, egg_years, warning_log)
    return fit.estimates.get("realised_fecundity_per_g")


def _warn_of_other_years(cruises: Sequence[CruiseTables], egg_years: Collection[int], warning_log: WarningLog) -> None:
    named_egg_years = listed(map(str, sorted(egg_years)))
    female_years: set[int] = set()
    for cruise in cruises:
        if cruise.fecundity_females.empty:
            continue
        years = {int(year) for year in cruise.fecundity_females.year.dropna()}
        years = years or {day.year for day in (cruise.start_date, cruise.end_date) if day}
        if not years and cruise.tows.empty:
            warning_log.warn(YEAR_UNKNOWN(cruise=cruise.code, egg_years=named_egg_years))
        female_years |= years
    if female_years - set(egg_years):
        warning_log.warn(OTHER_YEARS(female_years=listed(map(str, sorted(female_years))), egg_years=named_egg_years))


def season_settings(result: FecundityResult, source: str) -> dict[str, SettingValue]:
    """Return the settings by which a season takes a run's realised fecundity. Raises EstimateError if it has none."""
    realised = result.realised_fecundity_per_g
    if realised is None:
        raise EstimateError(NOT_REALISED())
    return {"annual_fecundity_per_g": realised.estimate, "annual_fecundity_cv": realised.cv, "fecundity_source": source}
