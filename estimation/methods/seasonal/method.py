"""The method for a season's total, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.data_warnings import TOW_TABLES, DataUsed
from estimation.methods.common.method import Method
from estimation.methods.seasonal.analysis import analyse_season
from estimation.methods.seasonal.result import SeasonalResult
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.simulation import simulate_season

METHOD = Method(
    title=_("Season"),
    description=_("Sums the eggs of several cruises over one spawning season."),
    default_settings=SeasonalSettings(),
    result_model=SeasonalResult,
    calculate=analyse_season,
    start_label=_("New season"),
    is_of_cruise_set=True,
    cruises_help=_("Tick the cruises that followed each other through one season."),
    # One cruise cannot show how spawning rose and fell.
    min_cruises=2,
    data_used=lambda _settings: DataUsed(TOW_TABLES, unused_columns=("larvae",)),
    simulate=simulate_season,
)
