"""The tools, by their keys. A key is part of a page's address and is saved with each study, so it must not change."""

from typing import Any

from estimation.planning.tools.effort import EFFORT
from estimation.planning.tools.stations import STATIONS
from estimation.planning.tools.trawls import TRAWLS
from estimation.studies.tool import Tool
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
TOOLS = PLANNING | WORKBENCH
# The species that the tools' examples describe.
EXAMPLE_SPECIES = "northern-anchovy"
