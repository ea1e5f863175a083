"""The daily egg production method, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.data_warnings import TOW_TABLES, DataUsed
from estimation.methods.common.method import Method
from estimation.methods.daily.adults.given import adult_tables_used
from estimation.methods.daily.calculation import estimate_cruise
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import DEFAULT_PRESET, PRESETS, Settings
from estimation.methods.daily.simulation import simulate_example


def _data_used(settings: Settings) -> DataUsed:
    return DataUsed((*TOW_TABLES, *adult_tables_used(settings)), unused_columns=("larvae",))


METHOD = Method(
    title=_("Daily egg production"),
    description=_("Estimates spawning biomass from the net tows and the trawls of one cruise."),
    default_settings=PRESETS[DEFAULT_PRESET],
    presets=PRESETS,
    presets_help=_(
        "The classic preset is the method of Lasker (1985). "
        "The wgmegs preset has the rules for adults of the ICES mackerel egg survey."
    ),
    start_label=_("Estimate biomass"),
    result_model=DailyResult,
    calculate=estimate_cruise,
    has_sensitivity=True,
    data_used=_data_used,
    simulate=simulate_example,
)
