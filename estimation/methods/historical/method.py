"""The historical egg production method, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.data_warnings import TOW_TABLES, DataUsed
from estimation.methods.common.method import Method
from estimation.methods.historical.analysis import analyse_historical
from estimation.methods.historical.result import HistoricalResult
from estimation.methods.historical.settings import HistoricalSettings
from estimation.methods.historical.simulation import simulate_historical

METHOD = Method(
    title=_("Historical series"),
    description=_("Calculates egg production for each year from unstaged eggs and from larvae by length."),
    default_settings=HistoricalSettings(),
    result_model=HistoricalResult,
    calculate=analyse_historical,
    start_label=_("New historical series"),
    is_of_cruise_set=True,
    cruises_help=_("Tick the cruises of every year. Each estimate chooses its own months."),
    is_index=True,
    data_used=lambda _settings: DataUsed((*TOW_TABLES, "larvae"), unused_columns=("station_area_km2", "stratum")),
    simulate=simulate_historical,
)
