"""The spatial model, as the registry lists it."""

from dataclasses import replace

from epmsite.text import gettext_lazy as _
from estimation.methods.common.data_warnings import TOW_TABLES, DataUsed
from estimation.methods.common.method import Method, SimulatedExample
from estimation.methods.daily.settings import DEFAULT_PRESET
from estimation.methods.daily.simulation import World, simulate_cruise
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.spatial.analysis import map_production
from estimation.methods.spatial.result import SpatialResult
from estimation.methods.spatial.settings import PRESETS
from surveys.domain.species import Species

# The northern half of the simulated spawning ground.
_EXAMPLE_AREA = "35.3, -122.2; 34.6, -123.7; 36, -124.7; 36.7, -123.1"


def _simulate(species: Species, seed: int, land_within: LandSource) -> SimulatedExample:
    """Return the tows of a simulated cruise, and an area to sum over."""
    cruise = simulate_cruise(species, World(tows=300, trawls=0), seed, land_within)
    return SimulatedExample([replace(cruise, code=f"simulated-spatial-{seed}")], {"area": _EXAMPLE_AREA})


METHOD = Method(
    title=_("Map of egg production"),
    description=_("Maps daily egg production by kriging, and sums it over the survey or a drawn area."),
    default_settings=PRESETS[DEFAULT_PRESET],
    presets=PRESETS,
    presets_help=_("The presets have the settings for eggs of the biomass estimate's presets."),
    start_label=_("Map egg production"),
    result_model=SpatialResult,
    calculate=map_production,
    data_used=lambda _settings: DataUsed(TOW_TABLES, unused_columns=("larvae",)),
    simulate=_simulate,
)
