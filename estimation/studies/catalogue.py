"""The tools, by the keys that saved studies name them with."""

from estimation.studies.adults import MATURITY, PRESERVATION
from estimation.studies.effort import EFFORT, TRAWLS
from estimation.studies.fecundity import FECUNDITY, TISSUE_SAMPLES
from estimation.studies.field_ages import DURATIONS, MANLY, SPAWNING_HOUR
from estimation.studies.incubation import INCUBATION
from estimation.studies.ovaries import POSITION, SIZES
from estimation.studies.stations import STATIONS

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
