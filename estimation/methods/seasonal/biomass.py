"""The biomass that spawned a season's eggs, B = k·P/(F·R), and where its fecundity and sex ratio come from."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from epmsite.text import Text, gettext_lazy, message_type
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.biomass import spawning_biomass
from estimation.methods.daily.parameters import F, P, R
from estimation.methods.fecundity.for_season import has_females, realised_fecundity, warn_of_stated_fecundity
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.statistics.estimates import Estimate
from surveys.domain.cruise import CruiseTables

ANNUAL_FECUNDITY = gettext_lazy("Annual fecundity")
SEX_RATIO = gettext_lazy("Sex ratio")
FECUNDITY_CV = gettext_lazy("CV of annual fecundity")
SEX_RATIO_CV = gettext_lazy("CV of the sex ratio")
NO_BIOMASS = message_type("season.no_biomass", "There is no biomass.")
GIVE_WITH_CV = message_type("season.give_with_cv", "Give it in the settings, with its CV.")
INTERVAL_TOO_NARROW = message_type(
    "season.interval_too_narrow", "The interval of the biomass omits this error, so it is too narrow."
)
GIVE_CV = message_type("season.give_cv", "Give it in the settings ({setting}).")
FEMALES_NOT_USED = message_type(
    "females_not_used", "The cruises have females for realised fecundity, but setting {setting} is used in their place."
)


class AnnualAdults(NamedTuple):
    """What turns a season's eggs into biomass. A value that is not known is None."""

    fecundity_per_g: Estimate | None
    # Whether the fecundity comes from the cruises' own females, and not from the settings.
    is_fecundity_measured: bool
    sex_ratio: Estimate | None
    factor: float

    def biomass_t(self, eggs: Estimate) -> Estimate | None:
        """Return the biomass that spawned these eggs, or None unless fecundity and the sex ratio are known."""
        if self.fecundity_per_g is None or self.sex_ratio is None:
            return None
        if not eggs.value:
            return Estimate(0.0, 0.0)
        return spawning_biomass({P: eggs, F: self.fecundity_per_g, R: self.sex_ratio}).estimate.times(self.factor)


def annual_adults(
    cruises: Sequence[CruiseTables], egg_years: Collection[int], settings: SeasonalSettings, warning_log: WarningLog
) -> AnnualAdults:
    """Return the adult parameters, and log what they lack. A stated fecundity overrules that of any females."""
    fecundity = _stated(settings.annual_fecundity_per_g, settings.annual_fecundity_cv)
    is_measured = fecundity is None and has_females(cruises)
    if is_measured:
        fecundity = realised_fecundity(cruises, warning_log, egg_years)
    elif fecundity is None:
        warning_log.add_missing_input(ANNUAL_FECUNDITY, NO_BIOMASS(), GIVE_WITH_CV())
    else:
        warn_of_stated_fecundity(cruises[0].species, fecundity.value, settings.fecundity_doubts, warning_log)
        if has_females(cruises):
            warning_log.warn(FEMALES_NOT_USED(setting=setting_name("annual_fecundity_per_g")))

    sex_ratio = _stated(settings.sex_ratio, settings.sex_ratio_cv)
    if sex_ratio is None:
        warning_log.add_missing_input(SEX_RATIO, NO_BIOMASS(), GIVE_WITH_CV())
    elif fecundity is not None:
        if not is_measured and settings.annual_fecundity_cv is None:
            _note_missing_cv(FECUNDITY_CV, "annual_fecundity_cv", warning_log)
        if settings.sex_ratio_cv is None:
            _note_missing_cv(SEX_RATIO_CV, "sex_ratio_cv", warning_log)
    return AnnualAdults(fecundity, is_measured, sex_ratio, settings.biomass_factor)


def _stated(value: float | None, cv: float | None) -> Estimate | None:
    return None if value is None else Estimate.from_cv(value, cv or 0)


def _note_missing_cv(label: Text, setting: str, warning_log: WarningLog) -> None:
    warning_log.add_missing_input(label, INTERVAL_TOO_NARROW(), GIVE_CV(setting=setting_name(setting)))
