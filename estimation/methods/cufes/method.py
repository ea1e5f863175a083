"""The CUFES method, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.data_warnings import TOW_TABLES, DataUsed
from estimation.methods.common.method import Method
from estimation.methods.cufes.analysis import analyse_cufes
from estimation.methods.cufes.result import CufesResult
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.simulation import simulate_cufes
from estimation.methods.daily.adults.given import adult_tables_used


def _data_used(settings: CufesSettings) -> DataUsed:
    tables = (*TOW_TABLES, "cufes", "larvae", *adult_tables_used(settings.daily_settings()))
    return DataUsed(tables, unused_columns=("station_area_km2",))


METHOD = Method(
    title=_("CUFES survey"),
    description=_("Estimates spawning biomass from an adaptive survey with the continuous underway fish egg sampler."),
    default_settings=CufesSettings(fecundity_line="automatic"),
    start_label=_("Analyse the CUFES survey"),
    required_table="cufes",
    result_model=CufesResult,
    calculate=analyse_cufes,
    data_used=_data_used,
    simulate=simulate_cufes,
)
