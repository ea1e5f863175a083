"""The CUFES method, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.method import Method
from estimation.methods.cufes.analysis import analyse_cufes
from estimation.methods.cufes.result import CufesResult
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.simulation import simulate_cufes

METHOD = Method(
    title=_("CUFES survey"),
    description=_("Estimates spawning biomass from an adaptive survey with the continuous underway fish egg sampler."),
    default_settings=CufesSettings(),
    start_label=_("Analyse the CUFES survey"),
    required_table="cufes",
    result_model=CufesResult,
    calculate=analyse_cufes,
    simulate=simulate_cufes,
)
