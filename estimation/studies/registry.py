"""The tools, by the keys that saved studies name them with."""

from estimation.planning.tools.effort import EFFORT, TRAWLS
from estimation.planning.tools.stations import STATIONS
from estimation.workbench.tools.adults import MATURITY, PRESERVATION
from estimation.workbench.tools.fecundity import FECUNDITY, TISSUE_SAMPLES
from estimation.workbench.tools.field_ages import DURATIONS, MANLY, SPAWNING_HOUR
from estimation.workbench.tools.incubation import INCUBATION
from estimation.workbench.tools.ovaries import POSITION, SIZES

PLANNING = {"stations": STATIONS, "trawls": TRAWLS, "effort": EFFORT}
WORKBENCH = {
    "incubation": INCUBATION,
    "spawning-hour": SPAWNING_HOUR,
    "durations": DURATIONS,
    "manly": MANLY,
    "fecundity": FECUNDITY,
    "position": POSITION,
    "tissue-samples": TISSUE_SAMPLES,
    "oocyte-sizes": SIZES,
    "preservation": PRESERVATION,
    "maturity": MATURITY,
}
TOOLS = PLANNING | WORKBENCH
