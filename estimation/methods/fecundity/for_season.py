"""How a season gets its realised fecundity: from the females of its own cruises, or from a saved run."""

from collections.abc import Collection, Sequence

from epmsite.text import Message, Text, gettext_lazy, listed, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import SettingValue
from estimation.methods.common.warnings import WarningLog
from estimation.methods.fecundity.analysis import fit_fecundity
from estimation.methods.fecundity.data_checks import MACKEREL_FECUNDITY_PER_G, SERIOUS_WARNINGS, is_mackerel
from estimation.methods.fecundity.females import has_females
from estimation.methods.fecundity.result import FecundityResult
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.statistics.estimates import Estimate
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species

__all__ = ["SERIOUS_WARNINGS", "has_females", "realised_fecundity", "season_settings", "warn_of_stated_fecundity"]

OTHER_YEARS = message_type(
    "female_years.other", "The females for realised fecundity are of {female_years}, but the eggs are of {egg_years}."
)
YEAR_UNKNOWN = message_type(
    "female_year_unknown",
    "The females of cruise {cruise} state no year, and it has no tows. Check that they belong to the season of "
    "{egg_years}.",
)
HAS_CHECKS = plural_message_type(
    "fecundity.has_checks",
    "The estimate that it was taken from has {count:,} Check.",
    "The estimate that it was taken from has {count:,} Checks.",
)
DOUBTED = message_type("fecundity_doubted", "The annual fecundity is in doubt. {doubts}")
UNUSUAL_STATED = message_type(
    "unusual_fecundity.stated",
    "The annual fecundity is {value:,.6g} eggs/g of female, but {low:,g} to {high:,g} is plausible for Atlantic "
    "mackerel. Check its unit.",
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
    named_egg_years = _named(egg_years)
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
        warning_log.warn(OTHER_YEARS(female_years=_named(female_years), egg_years=named_egg_years))


def warn_of_stated_fecundity(
    species: Species, fecundity_per_g: float, doubts: str | None, warning_log: WarningLog
) -> None:
    """Warn of the doubts that came with a season's stated fecundity, and of a value that mackerel do not have."""
    if doubts:
        warning_log.warn(DOUBTED(doubts=doubts))
    limits = MACKEREL_FECUNDITY_PER_G
    if is_mackerel(species) and not limits.low <= fecundity_per_g <= limits.high:
        warning_log.warn(UNUSUAL_STATED(value=fecundity_per_g, low=limits.low, high=limits.high))


def season_settings(
    result: FecundityResult, source: str, egg_years: Collection[int] = (), other_doubts: Sequence[Text] = ()
) -> dict[str, SettingValue]:
    """Return the settings by which a season takes a run's realised fecundity, with every reason to doubt it.

    `egg_years` are the years of the season's tows. Raises EstimateError if the run has no realised fecundity.
    """
    realised = result.realised_fecundity_per_g
    if realised is None:
        raise EstimateError(NOT_REALISED())
    doubts = list(other_doubts)
    if check_count := sum(bool(warning.is_check) for warning in result.warnings):
        doubts.append(HAS_CHECKS(count=check_count))
    if egg_years and set(result.years) - set(egg_years):
        doubts.append(OTHER_YEARS(female_years=_named(result.years), egg_years=_named(egg_years)))
    return {
        "annual_fecundity_per_g": realised.estimate,
        "annual_fecundity_cv": realised.cv,
        "fecundity_source": source,
        "fecundity_doubts": str(sentences(*doubts)) if doubts else None,
    }


def _named(years: Collection[int]) -> Message:
    return listed(map(str, sorted(years)))
