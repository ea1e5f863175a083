"""The method for the adult parameters alone, as the registry lists it."""

from dataclasses import replace

from epmsite.text import gettext_lazy as _
from estimation.methods.adults.analysis import estimate_adults
from estimation.methods.adults.result import AdultsResult
from estimation.methods.adults.settings import PRESETS
from estimation.methods.common.data_warnings import ADULT_TABLES, DataUsed
from estimation.methods.common.method import Method, SimulatedExample
from estimation.methods.daily.method import METHOD as DAILY_METHOD
from estimation.methods.daily.simulation import World, simulate_cruise
from estimation.methods.geometry.polygons import LandSource
from surveys.domain.species import Species


def _simulate(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Return the trawls and the fish of a simulated cruise."""
    cruise = simulate_cruise(species, World(tows=100, trawls=30), seed, land_within)
    return SimulatedExample([replace(cruise, code=f"simulated-adults-{seed}", tows=cruise.tows[:0])], {})


METHOD = Method(
    title=_("Adult parameters"),
    description=_("Estimates female weight, batch fecundity, spawning fraction and sex ratio from fish alone."),
    default_settings=PRESETS[DAILY_METHOD.default_preset],
    presets=PRESETS,
    presets_help=DAILY_METHOD.presets_help,
    start_label=_("Estimate the adults alone"),
    result_model=AdultsResult,
    calculate=estimate_adults,
    data_used=lambda _settings: DataUsed(ADULT_TABLES),
    simulate=_simulate,
)
