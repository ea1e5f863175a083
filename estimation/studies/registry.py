"""The tools, by their keys. A key is part of a page's address and is saved with each study, so it must not change."""

from typing import Any

from estimation.planning.tools.effort import EFFORT
from estimation.planning.tools.stations import STATIONS
from estimation.planning.tools.trawls import TRAWLS
from estimation.studies.tool import Tool
from estimation.summaries.tools.biomass import FROM_CLASSES, FROM_HAULS, FROM_MEANS
from estimation.summaries.tools.mortality import FROM_DENSITIES
from estimation.workbench.tools.durations import DURATIONS
from estimation.workbench.tools.fecundity import FECUNDITY
from estimation.workbench.tools.incubation import INCUBATION
from estimation.workbench.tools.manly import MANLY
from estimation.workbench.tools.maturity import MATURITY
from estimation.workbench.tools.oocyte_sizes import OOCYTE_SIZES
from estimation.workbench.tools.ovary_position import OVARY_POSITION
from estimation.workbench.tools.preservation import PRESERVATION
from estimation.workbench.tools.spawning_hour import SPAWNING_HOUR
from estimation.workbench.tools.tissue_samples import TISSUE_SAMPLES

PLANNING: dict[str, Tool[Any]] = {"stations": STATIONS, "trawls": TRAWLS, "effort": EFFORT}
# Each of these is used with a species.
WORKBENCH: dict[str, Tool[Any]] = {
    "incubation": INCUBATION,
    "spawning-hour": SPAWNING_HOUR,
    "durations": DURATIONS,
    "manly": MANLY,
    "fecundity": FECUNDITY,
    "position": OVARY_POSITION,
    "tissue-samples": TISSUE_SAMPLES,
    "oocyte-sizes": OOCYTE_SIZES,
    "preservation": PRESERVATION,
    "maturity": MATURITY,
}
# These start from a report's figures, and need no species.
SUMMARIES: dict[str, Tool[Any]] = {
    "means": FROM_MEANS,
    "haul-means": FROM_HAULS,
    "weight-classes": FROM_CLASSES,
    "densities": FROM_DENSITIES,
}
TOOLS = PLANNING | WORKBENCH | SUMMARIES
# The species that the tools' examples describe.
EXAMPLE_SPECIES = "northern-anchovy"
