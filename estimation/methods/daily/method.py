"""The daily egg production method, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.method import Method
from estimation.methods.daily.calculation import estimate_cruise
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import DEFAULT_PRESET, PRESETS
from estimation.methods.daily.simulation import simulate_example

METHOD = Method(
    title=_("Daily egg production"),
    description=_("Estimates spawning biomass from the net tows and the trawls of one cruise."),
    default_settings=PRESETS[DEFAULT_PRESET],
    presets=PRESETS,
    presets_help=_("The classic preset is the method of Lasker (1985)."),
    start_label=_("Estimate biomass"),
    result_model=DailyResult,
    calculate=estimate_cruise,
    has_sensitivity=True,
    simulate=simulate_example,
)
