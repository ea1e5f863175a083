"""The method for realised fecundity, as the registry lists it."""

from epmsite.text import gettext_lazy as _
from estimation.methods.common.data_warnings import DataUsed
from estimation.methods.common.method import Method
from estimation.methods.fecundity.analysis import analyse_fecundity
from estimation.methods.fecundity.result import FecundityResult
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.fecundity.simulation import simulate_fecundity

METHOD = Method(
    title=_("Realised fecundity"),
    description=_("Gives the eggs that a gram of female spawns in a season, from oocyte counts and atresia."),
    default_settings=FecunditySettings(),
    result_model=FecundityResult,
    calculate=analyse_fecundity,
    start_label=_("New realised fecundity"),
    required_table="fecundity_females",
    is_of_cruise_set=True,
    cruises_help=_("Tick the cruises that have the females of one season. One cruise is enough."),
    data_used=lambda _settings: DataUsed(("fecundity_females",)),
    simulate=simulate_fecundity,
    example_species="atlantic-mackerel",
)
