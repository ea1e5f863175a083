"""The method for a season's total, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.data_warnings import TOW_TABLES, DataUsed
from estimation.methods.common.method import Method
from estimation.methods.seasonal.analysis import analyse_season
from estimation.methods.seasonal.components import MIN_CRUISES
from estimation.methods.seasonal.result import SeasonalResult
from estimation.methods.seasonal.settings import PRESETS, SeasonalSettings
from estimation.methods.seasonal.simulation import simulate_season


def _data_used(settings: SeasonalSettings) -> DataUsed:
    """A season uses its tows, and its females unless the settings state a fecundity."""
    females = ("fecundity_females",) if settings.annual_fecundity_per_g is None else ()
    return DataUsed((*TOW_TABLES, *females), unused_columns=("larvae",))


METHOD = Method(
    title=_("Season"),
    description=_("Sums the eggs of several cruises over one spawning season."),
    default_settings=SeasonalSettings(),
    result_model=SeasonalResult,
    calculate=analyse_season,
    presets=PRESETS,
    presets_help=_("“wgmegs” follows the ICES mackerel egg survey. It needs a grid, period dates and season limits."),
    start_label=_("New season"),
    is_of_cruise_set=True,
    cruises_help=_("Tick the cruises of one season. Any components that they name are integrated apart, and summed."),
    min_cruises=MIN_CRUISES,
    data_used=_data_used,
    simulate=simulate_season,
)
