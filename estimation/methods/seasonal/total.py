"""The season's eggs with their variance, and the biomass that spawned them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from epmsite.text import gettext_lazy, message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.biomass import spawning_biomass
from estimation.methods.daily.parameters import F, P, R
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.statistics.estimates import (
    Estimate,
    degrees_of_freedom_of_residuals,
    degrees_of_freedom_of_sum,
)

ANNUAL_FECUNDITY = gettext_lazy("Annual fecundity")
SEX_RATIO = gettext_lazy("Sex ratio")
NO_BIOMASS = message_type("season.no_biomass", "There is no biomass.")
GIVE_WITH_CV = message_type("season.give_with_cv", "Give it in the settings, with its CV.")


def daily_productions(season: Season, settings: SeasonalSettings) -> list[Estimate]:
    """Return each cruise's eggs per day, by the measure and the weights in use."""
    productions = []
    for mean, area_m2 in zip(season.means_in_use(settings), season.areas_m2.tolist(), strict=True):
        per_m2 = Estimate(mean.value, mean.estimate.variance, degrees_of_freedom_of_residuals(mean.residuals))
        productions.append(per_m2.times(area_m2))
    return productions


def season_eggs(season: Season, productions: Sequence[Estimate], settings: SeasonalSettings) -> Estimate:
    """Return the eggs of the whole season, from each cruise's eggs per day.

    The cruises' sampling errors are independent. The error of a stated egg mortality is common to them all.
    """
    days = season.season_days.tolist()
    cruise_eggs = [production.times(cruise_days) for production, cruise_days in zip(productions, days, strict=True)]
    variances = [eggs.variance for eggs in cruise_eggs]
    degrees_of_freedom = [eggs.degrees_of_freedom for eggs in cruise_eggs]
    if settings.z_per_day is not None and settings.z_se_per_day:
        # Half of the change from Z − SE to Z + SE is the standard error that Z gives to the total.
        lower = _eggs_at_mortality(season, settings.z_per_day - settings.z_se_per_day, settings)
        upper = _eggs_at_mortality(season, settings.z_per_day + settings.z_se_per_day, settings)
        variances.append((upper - lower) ** 2 / 4)
        degrees_of_freedom.append(math.inf)
    return Estimate(
        value=sum(eggs.value for eggs in cruise_eggs),
        variance=sum(variances),
        degrees_of_freedom=degrees_of_freedom_of_sum(zip(variances, degrees_of_freedom, strict=True)),
    )


def _eggs_at_mortality(season: Season, z_per_day: float, settings: SeasonalSettings) -> float:
    cruises = [cruise.with_mortality(z_per_day, settings) for cruise in season.cruises]
    means = replace(season, cruises=cruises).means_in_use(settings)
    return float((season.season_days * season.areas_m2) @ [mean.value for mean in means])


def annual_biomass_t(eggs: Estimate, settings: SeasonalSettings, warning_log: WarningLog) -> Estimate | None:
    """Return B = P/(F·R), where P is the season's eggs and F is annual fecundity. None unless F and R are stated."""
    if settings.annual_fecundity_per_g is None:
        warning_log.add_missing_input(ANNUAL_FECUNDITY, NO_BIOMASS(), GIVE_WITH_CV())
    if settings.sex_ratio is None:
        warning_log.add_missing_input(SEX_RATIO, NO_BIOMASS(), GIVE_WITH_CV())
    if settings.annual_fecundity_per_g is None or settings.sex_ratio is None:
        return None
    fecundity = Estimate.from_cv(settings.annual_fecundity_per_g, settings.annual_fecundity_cv or 0)
    sex_ratio = Estimate.from_cv(settings.sex_ratio, settings.sex_ratio_cv or 0)
    return spawning_biomass({P: eggs, F: fecundity, R: sex_ratio}).estimate
