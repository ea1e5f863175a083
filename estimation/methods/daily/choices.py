"""The warnings that other defensible choices move the biomass by more than the half width of its interval."""

from collections.abc import Sequence

from epmsite.text import Message, message_type
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.rule_choices import (
    RegionSamples,
    joined,
    relative_half_width,
    warn_if_rules_differ,
)
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.result import SensitivityRow
from surveys.domain.plausibility.robust import rounded

OTHER_CHOICES_DIFFER = message_type(
    "other_choices_differ",
    "These choices of the sensitivity table move the biomass by more than the half width of its interval, which is "
    "{half_width:.0%} of the estimate: {outcomes}.",
)
OUTCOME = message_type("alternative.outcome", "“{alternative}” gives {biomass_t:,.10g} t")

# The rules for S have a warning of their own. To omit the day-0 correction shows its size, but is not defensible.
_SETTINGS_OF_S = {"spawning_fraction", "day_0_correction"}


def warn_if_choices_differ(
    analysis: Analysis,
    biomass_t: Quantity | None,
    sensitivity: Sequence[SensitivityRow] | None,
    warning_log: WarningLog,
) -> None:
    """Warn of the rules for S and, if there is a sensitivity table, of its other choices."""
    trawls = analysis.cruise.trawls
    regions = [
        RegionSamples(eggs.eggs_per_day.value, trawls[analysis.stations.trawl_regions == name], _ground(analysis, name))
        for name, eggs in analysis.production.regions.items()
        if eggs.eggs_per_day
    ]
    warn_if_rules_differ(biomass_t, analysis.adults, regions, analysis.settings, warning_log)
    message = other_choices_that_differ(biomass_t, sensitivity)
    if message:
        warning_log.warn(message)


def _ground(analysis: Analysis, region: str) -> Ground | None:
    weighting = analysis.parameters[region].egg_weighting
    return weighting.ground if weighting else None


def other_choices_that_differ(
    biomass_t: Quantity | None, sensitivity: Sequence[SensitivityRow] | None
) -> Message | None:
    """Return the message that names the settings which move the biomass that far, or None if none does."""
    if not (biomass_t and biomass_t.estimate):
        return None
    half_width = relative_half_width(biomass_t)
    outcomes = []
    for row in sensitivity or ():
        is_other_choice = bool(row.settings) and _SETTINGS_OF_S.isdisjoint(row.settings)
        if is_other_choice and row.biomass_t and abs(row.biomass_t.estimate / biomass_t.estimate - 1) > half_width:
            outcomes.append(OUTCOME(alternative=row.alternative, biomass_t=rounded(row.biomass_t.estimate)))
    return OTHER_CHOICES_DIFFER(half_width=half_width, outcomes=joined(outcomes)) if outcomes else None
